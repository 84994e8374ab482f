//! Many files as one landscape. Only one file, and a few blocks on each core, are in memory at a time.
//!
//! ```text
//! files ─► tiles, each in blocks of its own ─► merged blocks ─► pyramid: finished blocks
//! ```

mod lattice;
mod merge;
mod pyramid;
mod spool;
mod tiles;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::import::Prepared;
use super::layout::Plan;
use crate::error::{Error, Result};
use crate::formats::options::ImportOptions;
use crate::terrain::heightmap::Heights;
use crate::terrain::heightmap::blocks::Blocks;
use crate::voxel_size::VoxelSize;
use tiles::Tiles;
pub use tiles::names;

/// Puts together the `files` that were found in `folder`.
pub fn prepare(
    folder: &Path,
    files: &[PathBuf],
    options: &ImportOptions,
    voxel_size: VoxelSize,
) -> Result<Prepared> {
    let refuse = |reason| Error::file(folder, reason);
    // Reading the files takes about as long as merging them and as finishing the blocks.
    let steps = 3 * files.len() as u64;
    let progress = |thirds: u64| options.progress.report(thirds * steps / 3, steps);
    let mut tiles =
        Tiles::read(folder, files, options, |done| options.progress.report(done, steps))?;
    let size = tiles.tiling.size();
    let mut plan =
        Plan::new(&tiles.facts, size, tiles.census, options, voxel_size).map_err(refuse)?;
    let (merged, known) = merge::merge(&mut tiles, &plan)?;
    let Tiles { tiling, facts, spool, .. } = tiles;
    drop(spool);
    progress(2);
    let (finished, range) = pyramid::finish(&tiling, merged, &plan)?;
    progress(3);
    plan.enclose(range).map_err(refuse)?;
    plan.summary.tiles = tiling.tiles().len() as u32;
    plan.summary.nodata_count = size.as_u64vec2().element_product() - known;
    let heights = Heights::Tiled(Blocks::new(tiling, Arc::new(finished)).into());
    Ok(Prepared { heights, plan, facts })
}
