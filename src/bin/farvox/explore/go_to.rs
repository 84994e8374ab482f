//! Reading the position that the user wants to go to.

use anyhow::{bail, ensure};
use farvox::glam::{DVec3, Vec3Swizzles};
use farvox::world::World;

/// Going to a column puts the eye this many metres above it.
pub const ARRIVAL_HEIGHT: f64 = 25.0;

/// Where the eye goes for `X, Y, Z`, or for `X, Z`, in metres. Over a column with no ground it keeps
/// its height.
pub fn destination(text: &str, eye: DVec3, world: &World) -> anyhow::Result<DVec3> {
    let words = text.split([',', ' ']).filter(|word| !word.is_empty());
    let numbers: Option<Vec<f64>> = words.map(|word| word.parse().ok()).collect();
    let (point, has_height) = match numbers.as_deref() {
        Some(&[x, y, z]) => (DVec3::new(x, y, z), true),
        Some(&[x, z]) => (DVec3::new(x, eye.y, z), false),
        _ => bail!("\"{text}\" is no position: type X, Y, Z or X, Z"),
    };
    let size = world.voxel_size();
    let reach = size.limits().max / size.per_metre();
    ensure!(
        point.is_finite() && size.limits().contains(size.voxel_at(point)),
        "{text} is outside the world: X and Z must be within ±{} m, and Y within ±{} m",
        reach.x,
        reach.y
    );
    if has_height {
        return Ok(point);
    }
    let top = world.surface_height(size.voxel_at(point).xz())?;
    Ok(top.map_or(point, |top| point.with_y(top * size.metres() + ARRIVAL_HEIGHT)))
}
