//! Puts a heightmap into a world.

use std::path::Path;

use rayon::prelude::*;

use super::{Heightmap, HeightmapFormat, HeightmapTerrain};
use crate::coords::ChunkKey;
use crate::error::{Error, Result};
use crate::formats::options::{ImportOptions, ImportReport};
use crate::material::MaterialTable;
use crate::terrain::Terrain;
use crate::world::World;

/// The most chunks that a heightmap may cover when it has to be stored as voxels.
const MAX_STAMPED_CHUNKS: u64 = 1 << 20;

/// It becomes the world's terrain. Where the world has terrain already, it is laid over that.
pub fn import(
    world: &mut World,
    path: &Path,
    format: HeightmapFormat,
    options: &ImportOptions,
) -> Result<ImportReport> {
    let heightmap = Heightmap::read(path, format, options)?;
    let report = ImportReport { heightmap: Some(heightmap.summary()), ..ImportReport::default() };
    let mut materials = MaterialTable::clone(&world.materials());
    let terrain = HeightmapTerrain::import(heightmap, path, options, &mut materials)?;
    if world.has_terrain() {
        stamp(world, &terrain, materials, path, options)?;
    } else {
        let bytes = terrain.to_bytes()?;
        world.set_heightmap(Box::new(terrain), &bytes, materials)?;
    }
    Ok(report)
}

fn stamp(
    world: &World,
    terrain: &HeightmapTerrain,
    materials: MaterialTable,
    path: &Path,
    options: &ImportOptions,
) -> Result<()> {
    let bounds = terrain.layout.bounds;
    let total = bounds.chunk_positions(0).volume();
    if total > MAX_STAMPED_CHUNKS {
        let reason = format!(
            "the world has terrain already, and this would be {total} chunks laid over it (the \
             limit is {MAX_STAMPED_CHUNKS}): import it into a new world, or lower its scale"
        );
        return Err(Error::file(path, reason));
    }
    let keys: Vec<ChunkKey> = bounds.chunks(0).collect();
    world.import(|sink| {
        world.replace_materials(materials);
        let mut done = 0;
        for batch in keys.chunks(1024) {
            batch.par_iter().try_for_each(|&key| sink.merge(key.position, terrain.chunk(key)))?;
            done += batch.len() as u64;
            options.progress.report(done, total);
        }
        Ok(())
    })
}
