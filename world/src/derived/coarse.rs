//! Coarse chunks: the terrain's own, changed only where the level below differs from the terrain.
//!
//! The generator makes each level afresh instead of averaging the one below, so downsampling a whole
//! edited chunk would leave a seam around it.

use glam::IVec3;

use super::{Changed, Deriver, Solids};
use crate::chunk::{CHUNK_VOLUME, Chunk};
use crate::coords::{CHUNK_SIZE, ChunkKey};
use crate::error::Result;
use crate::material::MaterialId;

const AIR: MaterialId = MaterialId::AIR;

/// Coarse voxels along each side of the part of a chunk that one child covers.
const OCTANT_SIZE: i32 = CHUNK_SIZE / 2;

/// Coarse terrain can stand higher than the fine, and would lie over a pit or a road like a lid. So
/// up to this many coarse voxels above a change are cleared if there is only air in them.
const LID_REACH: i32 = 2;

/// Whether two versions of a chunk differ near enough to its top to lift a lid in the chunk above.
pub fn affects_chunk_above(before: &Chunk, after: &Chunk) -> bool {
    let top_layers =
        CHUNK_VOLUME - (2 * LID_REACH * CHUNK_SIZE * CHUNK_SIZE) as usize..CHUNK_VOLUME;
    top_layers.map(Chunk::position).any(|voxel| before.get(voxel) != after.get(voxel))
}

/// The eight voxels in a coarse one: the lower four, then the upper four.
type Cell = [MaterialId; 8];

fn cell(chunk: &Chunk, coarse: IVec3) -> Cell {
    const ROW: usize = CHUNK_SIZE as usize;
    const LAYER: usize = ROW * ROW;
    const OFFSETS: [usize; 8] =
        [0, 1, ROW, ROW + 1, LAYER, LAYER + 1, LAYER + ROW, LAYER + ROW + 1];
    match chunk.voxels() {
        Some(voxels) => {
            let first = Chunk::index(coarse * 2);
            OFFSETS.map(|offset| voxels[first + offset])
        }
        None => [chunk.get(IVec3::ZERO); 8],
    }
}

/// A chunk as it is, and as the terrain has it.
struct Versions {
    now: Chunk,
    natural: Chunk,
}

impl Versions {
    /// A coarse voxel's cell as it is and as the terrain has it, if they differ from afar.
    fn change(&self, coarse: IVec3, solids: &Solids) -> Option<(Cell, Cell)> {
        let (now, natural) = (cell(&self.now, coarse), cell(&self.natural, coarse));
        if now == natural {
            return None;
        }
        let (now, natural) = (now.map(|id| solids.of(id)), natural.map(|id| solids.of(id)));
        (now != natural).then_some((now, natural))
    }
}

/// The coarse voxel for a changed cell, where the terrain's own is `coarse`.
///
/// Anything built makes it solid, so that a thin wall lasts through every level. It takes the
/// material that shows most from above. Digging clears it once half of what was there is gone.
fn downsample(now: Cell, natural: Cell, coarse: MaterialId) -> MaterialId {
    if now == [now[0]; 8] {
        return now[0];
    }
    let is_built = |index: usize| now[index] != AIR && now[index] != natural[index];
    if !(0..8).any(is_built) {
        let solid = |cell: Cell| cell.iter().filter(|&&material| material != AIR).count();
        return if 2 * solid(now) <= solid(natural) { AIR } else { coarse };
    }
    let tops = [0, 1, 2, 3].map(|lower| if now[lower + 4] == AIR { lower } else { lower + 4 });
    let votes = |index: usize| tops.iter().filter(|&&top| now[top] == now[index]).count();
    let shown = tops.into_iter().filter(|&top| now[top] != AIR);
    shown.max_by_key(|&top| (is_built(top), votes(top), top)).map_or(AIR, |top| now[top])
}

impl Deriver<'_> {
    /// Works out afresh the parts of a coarse chunk whose bits are set in `octants`.
    pub(super) fn update_coarse(&self, key: ChunkKey, octants: u8) -> Result<Option<Changed>> {
        let natural = self.layers.ground.natural(key);
        let before = self.layers.chunk(key)?;
        let mut after = before.clone();
        for (octant, child) in key.children().enumerate() {
            if octants >> octant & 1 == 1 {
                self.update_octant(child, &natural, after.voxels_mut())?;
            }
        }
        if after == before {
            return Ok(None);
        }
        self.batch.put(key.into(), self.layers.ground.record(key, &after))?;
        Ok(Some(Changed {
            position: key.position,
            affects_above: affects_chunk_above(&before, &after),
        }))
    }

    fn update_octant(
        &self,
        child: ChunkKey,
        natural_parent: &Chunk,
        parent: &mut [MaterialId; CHUNK_VOLUME],
    ) -> Result<()> {
        let corner = (child.position & 1) * OCTANT_SIZE;
        let natural = self.layers.ground.natural(child);
        let versions = Versions { now: self.layers.chunk(child)?, natural };
        // Only a stored chunk has changes, and only terrain has lids.
        let under = ChunkKey { position: child.position - IVec3::Y, ..child };
        let under = match natural_parent.uniform() {
            Some(AIR) => None,
            _ => (self.layers.stored(under)?)
                .map(|now| Versions { now, natural: self.layers.ground.natural(under) }),
        };

        for (x, z) in (0..OCTANT_SIZE).flat_map(|z| (0..OCTANT_SIZE).map(move |x| (x, z))) {
            let mut last_change = under.as_ref().and_then(|under| {
                let is_changed = |y| under.change(IVec3::new(x, OCTANT_SIZE + y, z), &self.solids);
                (-LID_REACH..0).rfind(|&y| is_changed(y).is_some())
            });
            for y in 0..OCTANT_SIZE {
                let local = IVec3::new(x, y, z);
                let coarse = natural_parent.get(corner + local);
                let is_lid = |changed: i32| {
                    y - changed <= LID_REACH
                        && cell(&versions.now, local).iter().all(|&id| self.solids.of(id) == AIR)
                };
                parent[Chunk::index(corner + local)] = match versions.change(local, &self.solids) {
                    Some((now, natural)) => {
                        last_change = Some(y);
                        downsample(now, natural, coarse)
                    }
                    None if coarse != AIR && last_change.is_some_and(is_lid) => AIR,
                    None => coarse,
                };
            }
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn coarse(now: [u16; 8], natural: [u16; 8], coarse: u16) -> u16 {
        downsample(now.map(MaterialId), natural.map(MaterialId), MaterialId(coarse)).0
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

    #[test]
    fn digging_clears_a_voxel_from_half_way() {
        assert_eq!(coarse([1, 1, 1, 1, 1, 0, 0, 0], [1; 8], 2), 2);
        assert_eq!(coarse([1, 1, 1, 1, 0, 0, 0, 0], [1; 8], 2), 0);
    }
}
