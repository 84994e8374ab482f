//! Counts what became of a save's chunks, and says why any were skipped.

use std::path::Path;

use crate::error::{Error, Result};
use crate::formats::options::ChunkCounts;

/// Unreadable chunks and regions that are reported one by one. The rest are only counted.
const REPORTED: usize = 10;

#[derive(Default)]
pub struct Tally {
    pub counts: ChunkCounts,
    /// Whether any chunk that was imported has a block.
    pub has_blocks: bool,
    /// Whether any unfinished chunk has one.
    pub has_unfinished_blocks: bool,
    /// Whether any chunk or region was left out for being too far from the spawn.
    pub has_distant: bool,
    /// Whether any chunk was one of entities or points of interest.
    pub has_other_data: bool,
    /// The first few errors. They are logged as warnings if anything can be imported. If nothing
    /// can, the first becomes the import's error.
    errors: Vec<Error>,
}

impl Tally {
    pub fn note_error(&mut self, error: Error) {
        if self.errors.len() < REPORTED {
            self.errors.push(error);
        }
    }

    /// Fails if the import of `path` has given nothing although the save has something.
    pub fn finish(mut self, path: &Path) -> Result<ChunkCounts> {
        let ChunkCounts { imported, unfinished, damaged, damaged_regions, .. } = self.counts;
        if !self.has_blocks {
            let refuse = |reason: &str| Err(Error::file(path, reason));
            if !self.errors.is_empty() {
                return Err(self.errors.swap_remove(0));
            } else if self.has_distant {
                return refuse(
                    "it has no blocks within `ImportOptions::spawn_radius` of the spawn, or of 0,0 \
                     where there is none: give a larger radius",
                );
            } else if self.has_unfinished_blocks {
                return refuse(&format!(
                    "its only blocks are in chunks that Minecraft has not finished generating \
                     ({unfinished}): visit them in the game, then try again"
                ));
            } else if self.has_other_data && imported == 0 {
                return refuse(
                    "it has entities or points of interest, but no blocks: \
                     give the save's region folder",
                );
            }
        }
        self.errors.iter().for_each(|error| tracing::warn!("skipped {error}"));
        let skipped = [
            (unfinished, "chunks that Minecraft has not finished generating"),
            (damaged, "unreadable chunks"),
            (damaged_regions, "unreadable regions"),
        ];
        for (count, what) in skipped.into_iter().filter(|&(count, _)| count > 0) {
            tracing::warn!("{}: {what}: {count} skipped", path.display());
        }
        if !self.has_blocks {
            tracing::warn!("{}: it has no blocks to import", path.display());
        }
        Ok(self.counts)
    }
}
