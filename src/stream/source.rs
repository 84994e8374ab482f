//! Reads a world for drawing: what cannot be read is reported once and left out.

use std::sync::{Arc, Mutex};

use farvox_world::internal::{HeightSample, TileKey};
use farvox_world::{Chunk, ChunkKey, MaterialTable, VoxelSize, World};

use super::clipmap::PackedTile;
use super::lock;
use super::prepare::ChunkPreparer;

/// Limits the messages that are kept, since a failing disk could give endless different ones.
const MAX_NOTICES: usize = 64;

/// In a fine world, heights that are closer than 2^this metres have no forest. They give the voxels under the
/// trees their slope, in which the edge of a canopy would show as a ridge.
pub const FINEST_FOREST_LEVEL: u8 = 3;

pub struct WorldSource {
    world: Arc<World>,
    /// The last that was asked for, with the materials that it was made from.
    preparer: Mutex<Option<(Arc<MaterialTable>, Arc<ChunkPreparer>)>>,
    notices: Mutex<Vec<String>>,
}

impl WorldSource {
    pub fn new(world: Arc<World>) -> Self {
        Self { world, preparer: Mutex::default(), notices: Mutex::default() }
    }

    pub fn world(&self) -> &World {
        &self.world
    }

    pub fn chunk(&self, key: ChunkKey) -> Chunk {
        self.world
            .veiled_chunk(key)
            .inspect_err(|error| self.leave_out(error))
            .unwrap_or(Chunk::AIR)
    }

    /// A preparer for the materials as they are now. It is made again only once those have changed.
    pub(super) fn preparer(&self) -> Arc<ChunkPreparer> {
        let materials = self.world.materials();
        let mut kept = lock(&self.preparer);
        kept.take_if(|(made_from, _)| !Arc::ptr_eq(made_from, &materials));
        let (_, preparer) = kept.get_or_insert_with(|| {
            let preparer = ChunkPreparer::new(&materials, self.world.voxel_size());
            (materials, Arc::new(preparer))
        });
        Arc::clone(preparer)
    }

    pub(super) fn tile(&self, key: TileKey) -> PackedTile {
        let tile = self.world.height_tile(key).inspect_err(|error| self.leave_out(error));
        let mut tile = tile.unwrap_or_else(|_| Box::new([HeightSample::NOTHING; _]));
        let size = self.world.voxel_size();
        if size != VoxelSize::METRE && key.level < size.metre_lod() + FINEST_FOREST_LEVEL {
            tile.iter_mut().for_each(|sample| sample.canopy_cover = 0);
        }
        PackedTile::new(&tile, &self.world.materials(), size, self.world.river_material().is_some())
    }

    fn leave_out(&self, error: &farvox_world::Error) {
        self.notify(format!("not drawn: {error}"));
    }

    /// Logs a warning for the user, unless the same one has been logged before.
    pub fn notify(&self, notice: String) {
        let mut notices = lock(&self.notices);
        if notices.len() < MAX_NOTICES && !notices.contains(&notice) {
            tracing::warn!("{notice}");
            notices.push(notice);
        }
    }

    /// The notices so far.
    pub fn notices(&self) -> Vec<String> {
        lock(&self.notices).clone()
    }
}
