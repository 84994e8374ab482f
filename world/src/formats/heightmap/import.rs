//! Puts a heightmap into a world.

use std::fs::File;
use std::io::BufReader;
use std::path::Path;

use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::layout::Plan;
use super::raster::{Census, Facts, Raster};
use super::search::Found;
use super::source::Source;
use super::{landscape, picture, voids};
use crate::coords::ChunkKey;
use crate::error::{Error, Result};
use crate::formats::colours::reduce_colours;
use crate::formats::detect::Format;
use crate::formats::options::{ImportOptions, ImportReport};
use crate::formats::tree::FileTree;
use crate::material::MaterialTable;
use crate::terrain::Terrain;
use crate::terrain::heightmap::grid::Grid;
use crate::terrain::heightmap::{ColourMap, HeightmapTerrain, Heights};
use crate::voxel_size::VoxelSize;
use crate::world::World;

/// The most chunks that a heightmap may cover when it has to be stored as voxels.
const MAX_STAMPED_CHUNKS: u64 = 1 << 20;
/// The most colours kept of a colour map. Each becomes one of the world's materials.
const MAX_COLOURS: usize = 2048;

/// A map's finished heights, and how they came about.
pub struct Prepared {
    pub heights: Heights,
    pub plan: Plan,
    pub facts: Facts,
}

/// The files that `path` is or holds become the world's terrain. Where the world has terrain already,
/// they are laid over that.
pub fn import(
    world: &mut World,
    path: &Path,
    found: &Found,
    options: &ImportOptions,
) -> Result<ImportReport> {
    let size = world.voxel_size();
    let colour_map = options.colour_map.as_deref().map(read_colour_map).transpose()?;
    let Prepared { heights, plan, facts } = match &found.files[..] {
        [file] => prepare(file, options, size)?,
        files => landscape::prepare(path, files, options, size)?,
    };
    options.warn_if_unused(path, Format::Heightmap(facts.format));
    let notices = [Vec::from_iter(found.notice.clone()), facts.notices, plan.notices].concat();
    notices.iter().for_each(|notice| tracing::warn!("{}: {notice}", path.display()));
    let (mut materials, summary) = (MaterialTable::clone(&world.materials()), Some(plan.summary));
    let terrain =
        HeightmapTerrain::new(plan.layout, heights, summary, colour_map, size, &mut materials)?;
    if world.has_terrain() {
        stamp(world, &terrain, materials, path, options)?;
    } else {
        world.set_heightmap(terrain, materials)?;
    }
    Ok(ImportReport { heightmap: summary, notices, ..ImportReport::default() })
}

/// One file, all in memory.
fn prepare(path: &Path, options: &ImportOptions, size: VoxelSize) -> Result<Prepared> {
    let refuse = |reason| Error::file(path, reason);
    let Raster { mut grid, mut facts } =
        Raster::read(Source { tree: &FileTree::around(path)?, path }, options)?;
    let mut census = Census::of(&grid);
    if voids::judge_zeros(&mut facts, census, options) {
        voids::clear(&mut grid, 0.0);
        census = census.without_zeros();
    }
    let mut plan = Plan::new(&facts, grid.size, census, options, size).map_err(refuse)?;
    grid.fill_voids();
    grid.samples.iter_mut().for_each(|sample| *sample = plan.to_world(*sample));
    if let Some(sea) = plan.flat_sea {
        sea.dig(&mut grid, plan.layout.spacing);
    }
    plan.enclose(grid.range()).map_err(refuse)?;
    Ok(Prepared { heights: Heights::whole(grid), plan, facts })
}

fn read_colour_map(path: &Path) -> Result<ColourMap> {
    let file = BufReader::new(File::open(path).map_err(Error::io("read", path))?);
    let picture = picture::decode_colours(file).map_err(|reason| Error::file(path, reason))?;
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
            batch.par_iter().try_for_each(|&key| {
                sink.merge(key.position, terrain.checked(terrain.chunk(key))?)
            })?;
            done += batch.len() as u64;
            options.progress.report(done, total);
        }
        Ok(())
    })
}
