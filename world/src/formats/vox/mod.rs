//! MagicaVoxel's `.vox`.

pub mod export;
mod file;
mod palette;
mod scene;
mod teardown;

use std::path::Path;

use glam::I64Vec3;

pub use file::{VoxFile, is_slab};

use super::buffer::ImportBuffer;
use super::options::{ImportOptions, ImportReport};
use crate::error::Result;
use crate::world::World;

/// The longest side of a model, since a voxel's coordinates in it are single bytes.
const MAX_MODEL_SIDE: i32 = 256;

/// The largest file, since the lengths in it are signed 32-bit numbers.
const MAX_FILE_BYTES: u64 = 1 << 31;

/// MagicaVoxel has Z up. This is a quarter turn: swapping two axes would mirror the scene.
fn to_y_up(cell: I64Vec3) -> I64Vec3 {
    I64Vec3::new(cell.x, cell.z, -1 - cell.y)
}

pub fn import(world: &World, path: &Path, options: &ImportOptions) -> Result<ImportReport> {
    let file = VoxFile::read(path)?;
    world.import(|sink| {
        let models =
            world.update_materials(|materials| file.frame_models(options.frame, materials))?;
        let mut buffer = ImportBuffer::default();
        models.paint(options.at, sink.limits(), |voxel, material| {
            buffer.set(voxel, material);
            if buffer.is_full() { buffer.flush(sink) } else { Ok(()) }
        })?;
        buffer.flush(sink)
    })?;
    Ok(ImportReport { frames: Some(file.frame_count()), ..ImportReport::default() })
}
