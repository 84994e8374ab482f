//! Worlds on a user's own terrain.

mod files;
mod mistakes;
mod sizes;
mod voxels;

use std::ops::Range;

use farvox_world::glam::{IVec2, IVec3, Vec3Swizzles};
use farvox_world::{ChunkBuilder, CustomTerrain, MaterialId};

/// The hills' range of Y. It takes in their soil.
const HILLS: Range<i32> = -44..41;

/// The Y of the hills' surface.
fn height(column: IVec2) -> i32 {
    let place = column.as_dvec2();
    (30.0 * (place.x / 70.0).sin() + 10.0 * (place.y / 45.0).cos()).floor() as i32
}

/// Grass with a flower in some columns, on three voxels of soil, on rock of a plain colour.
const LAYERS: [&str; 4] = ["red-flower", "grass", "soil", "#605850"];

fn has_flower(column: IVec2) -> bool {
    (column.x ^ column.y) & 2 == 0
}

fn hill_voxel(voxel: IVec3, [flower, grass, soil, rock]: [MaterialId; 4]) -> MaterialId {
    match height(voxel.xz()) - voxel.y {
        0 if has_flower(voxel.xz()) => flower,
        ..=0 => MaterialId::AIR,
        1 => grass,
        2..=4 => soil,
        _ => rock,
    }
}

fn hills_named(name: &str, version: u32) -> CustomTerrain {
    CustomTerrain::from_voxels(name, version, HILLS, |materials| {
        let ids = LAYERS.map(|name| materials.resolve(name).unwrap());
        Ok(move |voxel| hill_voxel(voxel, ids))
    })
}

fn hills() -> CustomTerrain {
    hills_named("hills", 1)
}

/// The same voxels as [`hills`].
fn hills_by_chunk() -> CustomTerrain {
    CustomTerrain::from_chunks("hills", 1, HILLS, |materials| {
        let [flower, grass, soil, rock] = LAYERS.map(|name| materials.resolve(name).unwrap());
        Ok(move |chunk: &mut ChunkBuilder| {
            for column in chunk.columns() {
                let top = height(column);
                chunk.fill_column(column, i32::MIN..top - 4, rock);
                chunk.fill_column(column, top - 4..top - 1, soil);
                chunk.set(IVec3::new(column.x, top - 1, column.y), grass);
                if has_flower(column) {
                    chunk.set(IVec3::new(column.x, top, column.y), flower);
                }
            }
        })
    })
}

/// Stone wherever `is_solid` says so.
fn stone_where(y_range: Range<i32>, is_solid: fn(IVec3) -> bool) -> CustomTerrain {
    CustomTerrain::from_voxels("stone", 1, y_range, move |materials| {
        let stone = materials.resolve("stone")?;
        Ok(move |voxel| if is_solid(voxel) { stone } else { MaterialId::AIR })
    })
}
