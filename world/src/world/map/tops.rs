//! What lies on top at each pixel of a map.

use glam::{IVec3, Vec3};

use crate::chunk::Chunk;
use crate::coords::{CHUNK_SHIFT, CHUNK_SIZE, ChunkKey};
use crate::error::Result;
use crate::material::{MaterialId, MaterialTable, RenderType};
use crate::terrain::{HeightSample, NO_GROUND, TILE_SIZE, TileKey};
use crate::world::World;

/// With pixels up to this many metres wide, houses and trees are read from the voxels. Heights have their woods only
/// from twice that on.
const COARSEST_FROM_VOXELS: f32 = 4.0;
/// No tree or house stands more than this many metres above what the heights know of.
const HEADROOM: f32 = 48.0;
/// Heights have the surface of a river or a lake and not its bed, so it is drawn as if this many metres deep.
const FRESH_DEPTH: f32 = 5.0;

#[derive(Clone, Copy)]
pub struct Top {
    /// In metres, or [`NO_GROUND`].
    pub height: f32,
    /// Of what is solid there, in linear light.
    pub colour: Vec3,
    /// The share of the pixel that is water, and its depth in metres.
    pub wetness: f32,
    pub depth: f32,
}

impl Top {
    pub const NOTHING: Self = Self::dry(NO_GROUND, Vec3::ZERO);

    const fn dry(height: f32, colour: Vec3) -> Self {
        Self { height, colour, wetness: 0.0, depth: 0.0 }
    }
}

/// The tops at the samples of a height tile, in their order.
pub fn of_tile(world: &World, key: TileKey) -> Result<Vec<Top>> {
    let (materials, voxel) = (world.materials(), world.voxel_size().metres() as f32);
    let sea = world.sea_level().map(|level| level as f32).zip(world.sea_material());
    let tile = world.height_tile(key)?;
    let mut tops = Vec::from_iter(tile.iter().map(|it| from_afar(it, voxel, sea, &materials)));
    if voxel * (1 << key.level) as f32 <= COARSEST_FROM_VOXELS {
        look_at_voxels(world, key, &materials, &mut tops)?;
    }
    Ok(tops)
}

fn colour_of(id: MaterialId, materials: &MaterialTable) -> Vec3 {
    materials.get(id).map_or(Vec3::ZERO, |material| material.albedo())
}

fn is_water(id: MaterialId, materials: &MaterialTable) -> bool {
    materials.get(id).is_some_and(|material| material.render_type == RenderType::Water)
}

/// `voxel` is the width of one in metres, and `sea` has a level in metres.
fn from_afar(
    sample: &HeightSample,
    voxel: f32,
    sea: Option<(f32, MaterialId)>,
    materials: &MaterialTable,
) -> Top {
    if sample.ground == NO_GROUND {
        return Top::NOTHING;
    }
    let (height, cover) = (sample.ground * voxel, f32::from(sample.canopy_cover) / 255.0);
    let ground = colour_of(sample.material, materials);
    match sea.filter(|&(level, _)| height < level) {
        Some((level, sea)) if is_water(sea, materials) => {
            Top { height: level, colour: ground, wetness: 1.0, depth: level - height }
        }
        Some((level, sea)) => Top::dry(level, colour_of(sea, materials)),
        None if is_water(sample.material, materials) => {
            Top { height, colour: ground, wetness: 1.0, depth: FRESH_DEPTH }
        }
        None => {
            // A river that is far thinner than a pixel is drawn as a line, the fainter the thinner it is.
            let half_width = f32::from(sample.waterline.half_width) / 256.0;
            let on_line =
                (half_width.max(0.5) + 0.4 - sample.waterline.distance()).clamp(0.0, 0.6) / 0.6;
            Top {
                height,
                colour: ground.lerp(0.7 * colour_of(sample.canopy_material, materials), cover),
                wetness: on_line * (12.0 * half_width).sqrt().min(1.0),
                depth: FRESH_DEPTH,
            }
        }
    }
}

/// Goes down the column of chunks over a tile, and puts the first voxel under each pixel in place of its top.
fn look_at_voxels(
    world: &World,
    TileKey { level, position }: TileKey,
    materials: &MaterialTable,
    tops: &mut [Top],
) -> Result<()> {
    let width = world.voxel_size().metres() as f32 * (1 << level) as f32;
    let heights = || tops.iter().map(|top| top.height).filter(|&height| height != NO_GROUND);
    let (Some(lowest), Some(highest)) = (heights().reduce(f32::min), heights().reduce(f32::max))
    else {
        return Ok(());
    };
    let chunk_at = |metres: f32| (metres / width).floor() as i32 >> CHUNK_SHIFT;
    let mut open = Vec::from_iter(0..tops.len());
    for y in (chunk_at(lowest) - 1..=chunk_at(highest + HEADROOM)).rev() {
        if open.is_empty() {
            break;
        }
        let chunk = world
            .chunk(ChunkKey { lod: level, position: IVec3::new(position.x, y, position.y) })?;
        if chunk == Chunk::AIR {
            continue;
        }
        open.retain(|&index| {
            let (x, z) = (index as i32 % TILE_SIZE, index as i32 / TILE_SIZE);
            let mut column =
                (0..CHUNK_SIZE).rev().map(|row| (row, chunk.get(IVec3::new(x, row, z))));
            let is_seen =
                |id| id != MaterialId::AIR && materials.get(id).is_some_and(|it| !it.is_unseen());
            let Some((row, id)) = column.find(|&(_, id)| is_seen(id)) else { return true };
            let (top, height) = (&mut tops[index], (y * CHUNK_SIZE + row + 1) as f32 * width);
            *top = match is_water(id, materials) {
                true if top.wetness == 1.0 => Top { height, ..*top },
                true => Top { height, wetness: 1.0, depth: FRESH_DEPTH, ..*top },
                false => Top::dry(height, colour_of(id, materials)),
            };
            false
        });
    }
    Ok(())
}
