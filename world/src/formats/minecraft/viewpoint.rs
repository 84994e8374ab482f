//! Where to start looking in an imported save.

use glam::{DVec2, DVec3, IVec2, IVec3, Vec3Swizzles};

use super::column::SECTION_SIZE;
use crate::coords::Viewpoint;
use crate::error::Result;
use crate::material::MaterialId;
use crate::world::World;

/// The middle of the region that has the most chunks. The middle of the box around a whole save
/// would often be empty.
#[derive(Default)]
pub struct Heartland {
    chunks: usize,
    /// X and Z of a block that was imported.
    middle: IVec2,
}

impl Heartland {
    /// `chunks` are those of one region that have blocks.
    pub fn consider(&mut self, chunks: &[IVec2]) {
        let mean = chunks.iter().map(IVec2::as_dvec2).sum::<DVec2>() / chunks.len() as f64;
        let nearest = chunks.iter().min_by_key(|chunk| chunk.as_dvec2().distance(mean) as u32);
        if let Some(nearest) = nearest.filter(|_| chunks.len() > self.chunks) {
            *self =
                Self { chunks: chunks.len(), middle: nearest * SECTION_SIZE + SECTION_SIZE / 2 };
        }
    }
}

/// Above the spawn if it was imported, else over the heartland. `at` is the import's shift. The
/// result counts in voxels.
pub fn viewpoint(
    world: &World,
    spawn: Option<IVec3>,
    heartland: &Heartland,
    at: IVec3,
) -> Result<Option<Viewpoint>> {
    let middle = heartland.middle + at.xz();
    let spawn = spawn.map(|spawn| spawn.xz().saturating_add(at.xz()));
    if let Some(spawn) = spawn
        && let Some(ground) = surface(world, spawn)?
    {
        let heading = (middle - spawn).as_dvec2().normalize_or(DVec2::NEG_Y);
        let position = ground + DVec3::Y * 24.0;
        let look_at = position + DVec3::new(heading.x, -0.3, heading.y) * 64.0;
        return Ok(Some(Viewpoint { position, look_at }));
    }
    let Some(look_at) = surface(world, middle)? else { return Ok(None) };
    let roof = world.materials().find("minecraft:bedrock");
    if Some(world.voxel(look_at.floor().as_ivec3() - IVec3::Y)?) == roof
        && let Some(position) = cavern(world, look_at.as_ivec3())?
    {
        return Ok(Some(Viewpoint { position, look_at: position + DVec3::new(-8.0, -2.0, -8.0) }));
    }
    let width = (heartland.chunks as f64).sqrt() * f64::from(SECTION_SIZE);
    let mut position = look_at + DVec3::new(0.8, 0.6, 0.9) * (width * 0.5).clamp(40.0, 130.0);
    if let Some(ground) = surface(world, position.xz().floor().as_ivec2())? {
        position.y = position.y.max(ground.y + 24.0);
    }
    Ok(Some(Viewpoint { position, look_at }))
}

/// The middle of the top face of a column's highest block.
fn surface(world: &World, column: IVec2) -> Result<Option<DVec3>> {
    let Some(bounds) = world.bounds() else { return Ok(None) };
    for y in (bounds.min.y..bounds.max.y).rev() {
        let voxel = IVec3::new(column.x, y, column.y);
        if world.voxel(voxel)? != MaterialId::AIR {
            return Ok(Some(voxel.as_dvec3() + DVec3::new(0.5, 1.0, 0.5)));
        }
    }
    Ok(None)
}

/// The Nether is best seen from inside: the middle of the tallest gap under the `roof` nearby.
fn cavern(world: &World, roof: IVec3) -> Result<Option<DVec3>> {
    let (mut tallest, mut middle) = (3, None);
    for offset in (0..25).map(|n| IVec3::new(n % 5 - 2, 0, n / 5 - 2) * SECTION_SIZE) {
        let mut ceiling = None;
        for voxel in (1..=128).map(|depth| roof + offset - IVec3::Y * depth) {
            if world.voxel(voxel)? == MaterialId::AIR {
                continue;
            }
            let gap = ceiling.replace(voxel.y).map_or(0, |ceiling| ceiling - voxel.y);
            if gap > tallest {
                (tallest, middle) = (gap, Some((voxel + IVec3::Y * (gap / 2)).as_dvec3() + 0.5));
            }
        }
    }
    Ok(middle)
}
