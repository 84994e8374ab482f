//! Parts as they stand in their cell: turned, cut off at its sides, and with their textures laid on.

use glam::{Affine3A, BVec3, Vec2, Vec3};

use super::part::{Part, Side, UNITS};

/// A sheet keeps this far inside its cell, so that it never ties with the face of a neighbour.
const SHEET_GAP: f32 = 1.0 / 512.0;

/// Lengths are counted in cells.
#[derive(Clone, Debug)]
pub struct PlacedPart<'a> {
    /// What it was made from.
    pub part: &'a Part,
    /// Its least and greatest corner.
    pub extent: [Vec3; 2],
    /// From the space that `extent` and `faces` are given in to the cell's, unless they are the same.
    pub slant: Option<Affine3A>,
    /// In the order of [`Side::ALL`]. One that is hidden is `None`.
    pub faces: [Option<PlacedFace<'a>>; 6],
}

/// A face's first and second axis are the two that it runs along, in the order X, Y, Z.
#[derive(Clone, Copy, Debug)]
pub struct PlacedFace<'a> {
    /// Which side it was before any turn.
    pub side: Side,
    /// Its own texture, or its part's.
    pub texture: Option<&'a str>,
    /// The texture's coordinates, from 0 to 1, at its least and its greatest corner.
    pub uv: [Vec2; 2],
    /// Whether U runs along its second axis, and V along its first.
    pub is_swapped: bool,
}

/// The directions in which a side's texture runs to the right and down, as seen from outside.
fn texture_axes(side: Side) -> [Vec3; 2] {
    match side {
        Side::West => [Vec3::Z, Vec3::NEG_Y],
        Side::East => [Vec3::NEG_Z, Vec3::NEG_Y],
        Side::Bottom => [Vec3::X, Vec3::NEG_Z],
        Side::Top => [Vec3::X, Vec3::Z],
        Side::North => [Vec3::NEG_X, Vec3::NEG_Y],
        Side::South => [Vec3::X, Vec3::NEG_Y],
    }
}

/// Where a point lies in a texture that covers one side of the whole cell.
fn projected(side: Side, point: Vec3) -> Vec2 {
    Vec2::from(texture_axes(side).map(|axis| axis.dot(point - 0.5))) + 0.5
}

fn side_towards(direction: Vec3) -> Side {
    let agreement = |side: &Side| side.normal().dot(direction);
    Side::ALL.into_iter().max_by(|a, b| agreement(a).total_cmp(&agreement(b))).unwrap_or(Side::Top)
}

/// Undoes the rounding of a turn, so that parts which should touch do.
fn snapped(point: Vec3) -> Vec3 {
    (point * 8192.0).round() / 8192.0
}

/// A box around the box `extent`, once that has been moved.
fn moved(extent: [Vec3; 2], by: Affine3A) -> [Vec3; 2] {
    let corner = |bits: u8| {
        let is_high = BVec3::from([1, 2, 4].map(|bit| bits & bit != 0));
        snapped(by.transform_point3(Vec3::select(is_high, extent[1], extent[0])))
    };
    (0..8).map(corner).fold([Vec3::MAX, Vec3::MIN], |[low, high], at| [low.min(at), high.max(at)])
}

/// The part of a box that is in the cell, unless that is none of its volume or, for a sheet, its area.
fn clipped([low, high]: [Vec3; 2]) -> Option<[Vec3; 2]> {
    let is_flat = low.cmpeq(high);
    let is_inside = (is_flat & low.cmpge(Vec3::ZERO) & low.cmple(Vec3::ONE))
        | (low.cmplt(Vec3::ONE) & high.cmpgt(Vec3::ZERO));
    let gap = Vec3::select(is_flat, Vec3::splat(SHEET_GAP), Vec3::ZERO);
    is_inside.all().then(|| [low, high].map(|corner| corner.clamp(gap, 1.0 - gap)))
}

impl Part {
    /// `None` where all of it is outside the cell.
    pub(crate) fn placed(&self) -> Option<PlacedPart<'_>> {
        let placement = self.placement();
        let in_cell = clipped(moved(self.extent(), placement))?;
        let is_square = Vec3::AXES
            .iter()
            .all(|&axis| placement.transform_vector3(axis).abs().max_element() > 1.0 - 1e-6);
        let (extent, slant, to_own) = match is_square {
            true => (in_cell, None, placement.inverse()),
            false => (self.extent(), Some(placement), Affine3A::IDENTITY),
        };
        let faces = Side::ALL.map(|towards| self.face(towards, extent, to_own));
        Some(PlacedPart { part: self, extent, slant, faces })
    }

    /// The face of the box `extent` that looks `towards` one side. `to_own` undoes that box's turn.
    fn face(&self, towards: Side, extent: [Vec3; 2], to_own: Affine3A) -> Option<PlacedFace<'_>> {
        let side = side_towards(to_own.transform_vector3(towards.normal()));
        let look = self.faces.get(&side);
        let [first, second] = [[1, 2], [0, 2], [0, 1]][towards as usize / 2];
        let size = extent[1] - extent[0];
        if look.is_some_and(|look| look.hidden) || size[first] * size[second] == 0.0 {
            return None;
        }
        let uv_at = |point: Vec3| self.uv(side, to_own.transform_point3(point));
        let uv = extent.map(uv_at);
        let along_first = (uv_at(extent[0] + size * Vec3::AXES[first]) - uv[0]).abs();
        let along_second = (uv_at(extent[0] + size * Vec3::AXES[second]) - uv[0]).abs();
        let is_swapped = along_first.y + along_second.x > along_first.x + along_second.y;
        let texture = look.and_then(|look| look.texture.as_deref()).or(self.texture.as_deref());
        Some(PlacedFace { side, texture, uv, is_swapped })
    }

    /// The texture's coordinates at a point of one side, before any turn.
    fn uv(&self, side: Side, point: Vec3) -> Vec2 {
        let look = self.faces.get(&side);
        let [a, b] = self.extent().map(|corner| projected(side, corner));
        let (top_left, bottom_right) = (a.min(b), a.max(b));
        let mut share = (projected(side, point) - top_left) / (bottom_right - top_left);
        for _ in 0..look.map_or(0, |look| look.quarters) {
            share = Vec2::new(share.y, 1.0 - share.x);
        }
        let [from, to] = look.and_then(|look| look.uv).map_or([top_left, bottom_right], |uv| {
            [0, 2].map(|first| Vec2::from_slice(&uv[first..]) / UNITS)
        });
        let uv = from + share * (to - from);
        if !self.locked {
            return uv;
        }
        // The texture is laid on the whole cell, and read again where the turn takes that place.
        let ([right, down], turning) = (texture_axes(side), self.turning());
        let on_cell = 0.5 + right * (uv.x - 0.5) + down * (uv.y - 0.5);
        projected(
            side_towards(turning.transform_vector3(side.normal())),
            turning.transform_point3(on_cell),
        )
    }
}

impl PlacedPart<'_> {
    /// A box around it, within the cell.
    pub fn bounds(&self) -> [Vec3; 2] {
        let around = self.slant.map_or(self.extent, |slant| moved(self.extent, slant));
        around.map(|corner| corner.clamp(Vec3::ZERO, Vec3::ONE))
    }

    /// Whether it is the whole cell, with every face there.
    pub fn is_cube(&self) -> bool {
        self.slant.is_none()
            && self.extent == [Vec3::ZERO, Vec3::ONE]
            && self.faces.iter().all(Option::is_some)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn part(text: &str) -> Part {
        toml::from_str(text).unwrap()
    }

    /// In sixteenths, as the left, top, right and bottom of a top face are.
    fn top_uv(text: &str) -> ([f32; 4], bool) {
        let part = part(text);
        let face = part.placed().unwrap().faces[Side::Top as usize].unwrap();
        let uv = [face.uv[0].x, face.uv[0].y, face.uv[1].x, face.uv[1].y];
        (uv.map(|at| (16.0 * at).round()), face.is_swapped)
    }

    #[test]
    fn quarter_turns_give_a_plain_box_with_its_faces_moved() {
        let plank =
            part("box = [0, 0, 0, 16, 8, 4]\nturn = [0, -90, 0]\nfaces.north.texture = 'a'");
        let placed = plank.placed().unwrap();
        assert_eq!(placed.extent, [Vec3::new(0.75, 0.0, 0.0), Vec3::new(1.0, 0.5, 1.0)]);
        assert!(placed.slant.is_none());
        let textured = placed.faces.map(|face| face.unwrap().texture.is_some());
        assert_eq!(textured, [false, true, false, false, false, false]);
    }

    #[test]
    fn a_texture_follows_a_turn_unless_it_is_locked() {
        let plank = "box = [0, 0, 0, 16, 8, 4]";
        assert_eq!(top_uv(plank), ([0.0, 0.0, 16.0, 4.0], false));
        let turned = format!("{plank}\nturn = [0, -90, 0]");
        assert_eq!(top_uv(&turned), ([0.0, 4.0, 16.0, 0.0], true));
        assert_eq!(top_uv(&format!("{turned}\nlocked = true")), ([12.0, 0.0, 16.0, 16.0], false));
        // After a quarter turn clockwise, the texture's bottom left corner is at the face's top left.
        let quartered = format!("{plank}\nfaces.top = {{ uv = [1, 2, 3, 4], quarters = 1 }}");
        assert_eq!(top_uv(&quartered), ([1.0, 4.0, 3.0, 2.0], true));
    }

    #[test]
    fn what_leaves_the_cell_is_cut_off_with_its_texture() {
        let long = "box = [8, 0, 0, 24, 8, 16]\nfaces.top.uv = [0, 0, 16, 16]";
        assert_eq!(top_uv(long), ([0.0, 0.0, 8.0, 16.0], false));
        assert!(part("box = [16, 0, 0, 20, 8, 8]").placed().is_none());
        let carpet = part("box = [0, 0, 0, 16, 0, 16]");
        assert_eq!(carpet.placed().unwrap().faces.iter().flatten().count(), 2);
    }
}
