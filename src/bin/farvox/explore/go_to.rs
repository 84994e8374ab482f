//! Reading the position that the user wants to go to.

use anyhow::{bail, ensure};
use farvox::glam::{DVec2, DVec3, Vec3Swizzles};
use farvox::world::World;

/// Going to a column puts the eye this many metres above it.
pub const ARRIVAL_HEIGHT: f64 = 25.0;

/// Where the eye goes for `X, Y, Z`, or for `X, Z`, in metres. Over a column with no ground it keeps
/// its height.
pub fn destination(text: &str, eye: DVec3, world: &World) -> anyhow::Result<DVec3> {
    let words = text.split([',', ' ']).filter(|word| !word.is_empty());
    let numbers: Option<Vec<f64>> = words.map(|word| word.parse().ok()).collect();
    match numbers.as_deref() {
        Some(&[x, y, z]) => within(DVec3::new(x, y, z), world),
        Some(&[x, z]) => above(DVec2::new(x, z), eye, world),
        _ => bail!("\"{text}\" is no position: type X, Y, Z or X, Z"),
    }
}

/// Where the eye goes for a `place` that has only X and Z.
pub fn above(place: DVec2, eye: DVec3, world: &World) -> anyhow::Result<DVec3> {
    let (point, size) = (within(DVec3::new(place.x, eye.y, place.y), world)?, world.voxel_size());
    let top = world.surface_height(size.voxel_at(point).xz())?;
    Ok(top.map_or(point, |top| point.with_y(top * size.metres() + ARRIVAL_HEIGHT)))
}

fn within(point: DVec3, world: &World) -> anyhow::Result<DVec3> {
    let size = world.voxel_size();
    let reach = size.limits().max / size.per_metre();
    ensure!(
        point.is_finite() && size.limits().contains(size.voxel_at(point)),
        "{point:.0} is outside the world: X and Z must be within ±{} m, and Y within ±{} m",
        reach.x,
        reach.y
    );
    Ok(point)
}
