//! Where a world differs from its terrain, as rectangles on a map.

use std::collections::BTreeSet;

use glam::{DVec2, IVec2, Vec3Swizzles};

use crate::error::Result;
use crate::world::World;

/// Edits that are about this many pixels apart, or less, share a rectangle.
const CELL_PIXELS: f64 = 8.0;

/// A rectangle for each group of edited chunks within `corners`, on a map whose pixels are `spacing` metres wide.
pub fn rectangles(world: &World, [min, max]: [DVec2; 2], spacing: f64) -> Result<Vec<[DVec2; 2]>> {
    if !world.has_terrain() {
        return Ok(Vec::new());
    }
    let size = world.voxel_size();
    let footprints = Vec::from_iter(
        (world.stored_chunks()?.into_iter())
            .map(|key| size.corners(key.bounds()).map(|corner| corner.xz()))
            .filter(|[low, high]| low.cmplt(max).all() && high.cmpgt(min).all()),
    );
    let Some([low, high]) = footprints.first() else { return Ok(Vec::new()) };
    let side = (high.x - low.x).max(CELL_PIXELS * spacing);
    let mut cells = BTreeSet::from_iter(
        footprints.iter().map(|[low, _]| (*low / side).floor().as_ivec2().to_array()),
    );

    // Each round takes one group of touching cells out of the set.
    let mut rectangles = Vec::new();
    while let Some(first) = cells.pop_first().map(IVec2::from) {
        let (mut least, mut most, mut frontier) = (first, first, vec![first]);
        while let Some(cell) = frontier.pop() {
            (least, most) = (least.min(cell), most.max(cell));
            let around = (0..9).map(|index| cell + IVec2::new(index % 3, index / 3) - 1);
            frontier.extend(around.filter(|near| cells.remove(&near.to_array())));
        }
        rectangles.push([least, most + 1].map(|cell| cell.as_dvec2() * side));
    }
    Ok(rectangles)
}
