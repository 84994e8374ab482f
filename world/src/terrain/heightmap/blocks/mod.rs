//! A landscape that is too large for memory: every level of its pyramids, in square blocks that are
//! read as they are needed.

mod packing;
mod tiling;

use std::fmt;
use std::path::PathBuf;
use std::sync::{Arc, OnceLock};

use glam::{DVec2, IVec2};

use super::grid::{Grid, bicubic};
use crate::cache::{Cache, get_or_compute, new_cache};
use crate::error::{Error, Result};
pub use packing::{pack_block, unpack_block};
pub use tiling::{Rectangle, Tiling};

/// Samples along each side of a block.
pub const BLOCK_SIZE: i32 = 256;

/// 128 MiB of samples. A view needs about a dozen blocks on each level.
const CACHED_BLOCKS: usize = 512;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Layer {
    /// The ground's Y in metres.
    Heights,
    /// The mean rise over run. It has no level 0.
    Slopes,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct BlockKey {
    pub layer: Layer,
    /// Each sample stands for a square of 2^level of the finest.
    pub level: u8,
    pub position: IVec2,
}

/// The name of the block's property in a saved world.
impl fmt::Display for BlockKey {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let layer = match self.layer {
            Layer::Heights => "heights",
            Layer::Slopes => "slopes",
        };
        write!(f, "{layer}/{}/{}/{}", self.level, self.position.x, self.position.y)
    }
}

/// Where packed blocks are kept.
pub trait BlockStore: Send + Sync {
    fn packed(&self, key: BlockKey) -> Result<Vec<u8>>;

    /// What messages call it.
    fn name(&self) -> PathBuf;
}

pub struct Blocks {
    pub tiling: Tiling,
    pub store: Arc<dyn BlockStore>,
    /// `None` stands for a block that does not exist or could not be read.
    cache: Cache<BlockKey, Option<Arc<Grid<f32>>>>,
    /// Why the first block that could not be read could not.
    failure: OnceLock<String>,
}

impl Blocks {
    pub fn new(tiling: Tiling, store: Arc<dyn BlockStore>) -> Self {
        Self { tiling, store, cache: new_cache(CACHED_BLOCKS), failure: OnceLock::new() }
    }

    /// Every block that exists.
    pub fn keys(&self) -> impl Iterator<Item = BlockKey> {
        [(Layer::Heights, 0), (Layer::Slopes, 1)].into_iter().flat_map(move |(layer, first)| {
            (first..=self.tiling.top_level()).flat_map(move |level| {
                let key = move |position| BlockKey { layer, level, position };
                self.tiling.blocks(level).into_iter().map(key)
            })
        })
    }

    /// The bicubic surface of a level, at a point that counts in that level's samples. A block that
    /// cannot be read counts as zeros, so whatever is made of this needs [`Self::check_reads`].
    pub fn bicubic(&self, layer: Layer, level: u8, point: DVec2) -> f32 {
        let last = self.tiling.area(level).max - 1;
        // Nearly always, all sixteen samples are in one block.
        let (mut held, mut block) = (IVec2::MIN, None);
        bicubic(point, |sample| {
            let sample = sample.clamp(IVec2::ZERO, last);
            let position = sample / BLOCK_SIZE;
            if position != held {
                (held, block) = (position, self.cached(BlockKey { layer, level, position }));
            }
            block.as_ref().map_or(0.0, |block| block.samples[block.index(sample % BLOCK_SIZE)])
        })
    }

    /// Fails if any block could not be read so far. It goes on failing, since what was worked out
    /// from that block may be in caches.
    pub fn check_reads(&self) -> Result<()> {
        self.failure.get().map_or(Ok(()), |reason| Err(Error::file(&self.store.name(), reason)))
    }

    /// Reads a block that exists, past the cache.
    pub fn read(&self, key: BlockKey) -> Result<Grid<f32>> {
        let size = self.tiling.block_area(key.level, key.position).size();
        unpack_block(&self.store.packed(key)?, size).ok_or_else(|| {
            Error::file(
                &self.store.name(),
                format!("its {key} record is damaged: restore a backup"),
            )
        })
    }

    fn cached(&self, key: BlockKey) -> Option<Arc<Grid<f32>>> {
        if !self.tiling.has_block(key.level, key.position) {
            return None;
        }
        get_or_compute(&self.cache, key, || {
            let remember = |error| {
                self.failure.get_or_init(|| match error {
                    Error::File { reason, .. } => reason,
                    other => other.to_string(),
                });
            };
            self.read(key).map(Arc::new).map_err(remember).ok()
        })
    }
}
