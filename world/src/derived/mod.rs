//! What makes edits show at a distance: coarse chunks and heights.
//!
//! Both are functions of the terrain and the full-detail chunks, whatever the order of the edits,
//! so they can always be rebuilt. Both are stored only where they differ from the terrain's own.

mod coarse;
mod downsample;
mod edited;
mod heights;

use std::collections::{BTreeMap, BTreeSet};

use glam::{IVec2, IVec3, Vec3Swizzles};

pub use coarse::affects_chunk_above;
pub use edited::{CachedTerrain, EditedChunks};
pub use heights::apply_overrides;

use crate::coords::ChunkKey;
use crate::error::Result;
use crate::material::{MaterialTable, Solids};
use crate::parallel;
use crate::store::Batch;

/// A chunk that has new voxels.
#[derive(Clone, Copy)]
pub struct Changed {
    pub position: IVec3,
    /// Whether the change may reach the coarse voxels of the chunk above.
    pub affects_above: bool,
}

/// Brings the coarse chunks and heights over the `changed` full-detail chunks up to date.
pub fn update(
    batch: &dyn Batch,
    terrain: &CachedTerrain,
    materials: &MaterialTable,
    mut changed: Vec<Changed>,
) -> Result<()> {
    let edited = EditedChunks::new(batch, terrain, materials);
    let deriver = Deriver { batch, edited, solids: Solids::new(materials) };

    // Round n updates the height tiles of level n, and makes the chunks of `lod` n + 1 from those
    // of `lod` n. Both read the same chunks, so they are done together, two by two columns at a
    // time, while those chunks are in the cache.
    let mut tiles: Vec<IVec2> = changed.iter().map(|chunk| chunk.position.xz()).collect();
    for level in 0..=terrain.voxel_size.max_height_level() {
        changed.retain(|_| level < terrain.voxel_size.max_lod());
        let mut columns = BTreeMap::<[i32; 2], Stale>::new();
        for tile in tiles {
            columns.entry((tile >> 1_i32).into()).or_default().tiles.insert(tile.into());
        }
        for Changed { position, affects_above } in changed {
            let column = columns.entry((position.xz() >> 1_i32).into()).or_default();
            for child in [position].into_iter().chain(affects_above.then_some(position + IVec3::Y))
            {
                let octant = (child & 1).dot(IVec3::new(1, 4, 2));
                *column.parents.entry(child.y >> 1).or_default() |= 1 << octant;
            }
        }
        let outcomes = parallel::try_map(&Vec::from_iter(columns), |(column, stale)| {
            deriver.update_column(level, IVec2::from(*column), stale)
        })?;
        tiles = outcomes.iter().filter_map(|(tile, _)| *tile).collect();
        changed = outcomes.into_iter().flat_map(|(_, chunks)| chunks).collect();
    }
    Ok(())
}

/// What is out of date in a square of two by two chunk columns, in one round of [`update`].
#[derive(Default)]
struct Stale {
    /// The positions of the height tiles.
    tiles: BTreeSet<[i32; 2]>,
    /// The coarser chunks that cover the square, by their Y. Bit x + 2z + 4y is set if the child at
    /// (x, y, z) has changed, which is the order of `ChunkKey::children`.
    parents: BTreeMap<i32, u8>,
}

struct Deriver<'a> {
    batch: &'a dyn Batch,
    edited: EditedChunks<'a>,
    solids: Solids,
}

impl Deriver<'_> {
    /// Updates one square. Returns the work for the next round: the coarser tile if it is now out
    /// of date, and the coarser chunks that changed.
    fn update_column(
        &self,
        level: u8,
        column: IVec2,
        stale: &Stale,
    ) -> Result<(Option<IVec2>, Vec<Changed>)> {
        let (mut tile_changed, mut chunks) = (false, Vec::new());
        for &tile in &stale.tiles {
            tile_changed |= self.update_tile(level, tile.into())?;
        }
        for (&y, &octants) in &stale.parents {
            let key = ChunkKey { lod: level + 1, position: IVec3::new(column.x, y, column.y) };
            chunks.extend(self.update_coarse(key, octants)?);
        }
        Ok((tile_changed.then_some(column), chunks))
    }
}
