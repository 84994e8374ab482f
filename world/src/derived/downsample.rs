//! The rules that make one coarse voxel of the eight in it, where an edit has changed those.

use crate::material::{MaterialId, Veil};

const AIR: MaterialId = MaterialId::AIR;

/// The eight voxels in a coarse one. Bit 0 of an index is X, bit 1 is Z and bit 2 is Y.
pub type Cell = [MaterialId; 8];

/// The coarse voxel for a changed cell in a world of 1 m, or `None` to keep the terrain's own.
///
/// If anything in the cell was built, the voxel is solid, so that a thin wall shows at every `lod`.
/// It takes the material that shows most from above. If the cell was only dug, the voxel becomes
/// air once half of what was there is gone.
pub fn downsample(now: Cell, natural: Cell) -> Option<MaterialId> {
    if now == [now[0]; 8] {
        return Some(now[0]);
    }
    let built = built_part(now, natural);
    if built == [AIR; 8] {
        return is_dug_out(now, natural).then_some(AIR);
    }
    let tops = tops(now);
    let rank = |&top: &usize| (built[top] != AIR, votes(now, tops, top), top);
    tops.into_iter().filter(|&top| now[top] != AIR).max_by_key(rank).map(|top| now[top])
}

/// The same in a finer world, which has so many levels of detail that the rule above would swell a
/// wire to 64 times its width. Here what was built hides as much as it did, as a [`Veil`] if that is
/// not everything, and colours the ground only if it covers half of it. `own` is the terrain's coarse
/// voxel.
pub fn downsample_finely(now: Cell, natural: Cell, own: MaterialId) -> Option<MaterialId> {
    if now == [now[0]; 8] && Veil::split(now[0]).0 == Veil::OPAQUE {
        return Some(now[0]);
    }
    let built = built_part(now, natural);
    let is_dug_out = natural != [AIR; 8] && is_dug_out(now, natural);
    let materials = built.map(|voxel| Veil::split(voxel).1);
    let commonest = || {
        let tops = tops(materials);
        let rank = |&top: &usize| (votes(materials, tops, top), top);
        let solid = tops.into_iter().filter(|&top| materials[top] != AIR);
        solid.max_by_key(rank).map(|top| materials[top])
    };
    if own == AIR || is_dug_out {
        let veiled = Veil::nearest(opacity(built)).zip(commonest());
        return veiled.map(|(veil, material)| veil.of(material)).or(is_dug_out.then_some(AIR));
    }
    // The first column breaks a tie, so that a pattern keeps its share of the ground on average.
    let covered = tops(now).map(|top| opacity_of(built[top]));
    (covered.iter().sum::<f32>() + 0.5 * covered[0] > 2.25).then(commonest).flatten()
}

/// The cell with air in place of all that the terrain put there.
fn built_part(now: Cell, natural: Cell) -> Cell {
    std::array::from_fn(|index| if now[index] == natural[index] { AIR } else { now[index] })
}

fn is_dug_out(now: Cell, natural: Cell) -> bool {
    let solid = |cell: Cell| cell.iter().filter(|&&material| material != AIR).count();
    2 * solid(now) <= solid(natural)
}

/// The index of what shows from above in each column.
fn tops(cell: Cell) -> [usize; 4] {
    [0, 1, 2, 3].map(|column| if cell[column + 4] == AIR { column } else { column + 4 })
}

fn votes(cell: Cell, tops: [usize; 4], top: usize) -> usize {
    tops.iter().filter(|&&other| cell[other] == cell[top]).count()
}

fn opacity_of(voxel: MaterialId) -> f32 {
    if voxel == AIR { 0.0 } else { Veil::split(voxel).0.opacity() }
}

/// The share of rays that the cell stops, along the axis where that is greatest. So a wall stays
/// opaque, however thin.
fn opacity(cell: Cell) -> f32 {
    let clear = cell.map(|voxel| 1.0 - opacity_of(voxel));
    let along = |axis_bit: usize| {
        let fronts = (0..8).filter(|index| index & axis_bit == 0);
        1.0 - fronts.map(|front| clear[front] * clear[front | axis_bit]).sum::<f32>() / 4.0
    };
    along(1).max(along(2)).max(along(4))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn coarse(now: [u16; 8], natural: [u16; 8], coarse: u16) -> u16 {
        downsample(now.map(MaterialId), natural.map(MaterialId)).map_or(coarse, |id| id.0)
    }

    #[test]
    fn what_shows_from_above_wins() {
        assert_eq!(coarse([1, 1, 1, 1, 2, 2, 2, 0], [0; 8], 0), 2);
        assert_eq!(coarse([1, 1, 1, 1, 2, 0, 0, 0], [0; 8], 0), 1);
        assert_eq!(coarse([3, 1, 1, 1, 1, 1, 1, 1], [1; 8], 1), 1, "buried");
    }

    #[test]
    fn one_built_voxel_outweighs_the_terrain_around_it() {
        assert_eq!(coarse([1, 1, 1, 1, 0, 3, 0, 0], [1, 1, 1, 1, 0, 0, 0, 0], 1), 3);
        assert_eq!(coarse([0, 0, 3, 0, 0, 0, 0, 0], [0; 8], 0), 3);
    }

    fn fine(now: [u16; 8], natural: [u16; 8], own: u16) -> (f32, u16) {
        let own = MaterialId(own);
        let voxel = downsample_finely(now.map(MaterialId), natural.map(MaterialId), own);
        let voxel = voxel.unwrap_or(own);
        (opacity_of(voxel), Veil::split(voxel).1.0)
    }

    #[test]
    fn a_sheet_stays_opaque_and_what_is_thinner_becomes_a_veil() {
        assert_eq!(fine([3, 0, 3, 0, 3, 0, 3, 0], [0; 8], 0), (1.0, 3));
        assert_eq!(fine([3, 0, 0, 0, 3, 0, 0, 0], [0; 8], 0), (0.5, 3));
        assert_eq!(fine([0, 0, 3, 0, 0, 0, 0, 0], [0; 8], 0), (0.25, 3));
        assert_eq!(fine([1, 1, 1, 1, 3, 0, 0, 0], [1, 1, 1, 1, 0, 0, 0, 0], 0), (0.25, 3));
    }

    #[test]
    fn a_little_on_fine_ground_does_not_colour_all_of_it() {
        let ground = [1, 1, 1, 1, 0, 0, 0, 0];
        assert_eq!(fine([1, 1, 1, 1, 3, 0, 0, 0], ground, 1), (1.0, 1));
        assert_eq!(fine([1, 3, 3, 3, 0, 0, 0, 0], ground, 1), (1.0, 3));
        assert_eq!(fine([0, 0, 1, 1, 0, 0, 0, 0], ground, 1), (0.0, 0));
    }

    #[test]
    fn digging_clears_a_voxel_from_half_way() {
        assert_eq!(coarse([1, 1, 1, 1, 1, 0, 0, 0], [1; 8], 2), 2);
        assert_eq!(coarse([1, 1, 1, 1, 0, 0, 0, 0], [1; 8], 2), 0);
    }
}
