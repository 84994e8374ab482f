//! Puts a heightmap into a world.

use std::path::Path;

use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::{Heightmap, HeightmapFormat, open, picture};
use crate::coords::ChunkKey;
use crate::error::{Error, Result};
use crate::formats::colours::reduce_colours;
use crate::formats::options::{ImportOptions, ImportReport};
use crate::material::MaterialTable;
use crate::terrain::Terrain;
use crate::terrain::heightmap::grid::Grid;
use crate::terrain::heightmap::{ColourMap, HeightmapTerrain};
use crate::world::World;

/// The most chunks that a heightmap may cover when it has to be stored as voxels.
const MAX_STAMPED_CHUNKS: u64 = 1 << 20;
/// The most colours kept of a colour map. Each becomes one of the world's materials.
const MAX_COLOURS: usize = 2048;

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
    let colour_map = options.colour_map.as_deref().map(read_colour_map).transpose()?;
    let size = world.voxel_size();
    let (heights, layout) =
        heightmap.lay_out(options, size).map_err(|why| Error::file(path, why))?;
    let terrain = HeightmapTerrain::new(layout, heights, colour_map, size, &mut materials)?;
    if world.has_terrain() {
        stamp(world, &terrain, materials, path, options)?;
    } else {
        let bytes = terrain.to_bytes()?;
        world.set_heightmap(Box::new(terrain), &bytes, materials)?;
    }
    Ok(report)
}

fn read_colour_map(path: &Path) -> Result<ColourMap> {
    let picture =
        picture::decode_colours(open(path)?).map_err(|reason| Error::file(path, reason))?;
    let mut counts = FxHashMap::default();
    picture.samples.iter().for_each(|&colour| *counts.entry(colour).or_insert(0) += 1);
    let (palette, places) = reduce_colours(counts, MAX_COLOURS);
    let samples = picture.samples.iter().map(|colour| places[colour] as u16).collect();
    Ok(ColourMap::new(palette, Grid { size: picture.size, samples }))
}

fn stamp(
    world: &World,
    terrain: &HeightmapTerrain,
    materials: MaterialTable,
    path: &Path,
    options: &ImportOptions,
) -> Result<()> {
    let bounds = terrain.footprint();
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
