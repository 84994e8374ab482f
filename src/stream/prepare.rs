//! Makes a chunk ready for the GPU: its bricks, and its lamps.

use farvox_world::internal::CHUNK_VOLUME;
use farvox_world::{Chunk, ChunkKey, MaterialId, MaterialTable, VoxelSize};

use super::lamps::{Lamp, LampFinder};
use super::pack::PackedChunk;

/// A chunk that is ready to be placed.
pub struct PreparedChunk {
    pub chunk: PackedChunk,
    pub lamps: Vec<Lamp>,
}

pub struct ChunkPreparer {
    lamp_finder: LampFinder,
    /// Whether each material is never drawn, by its id. It is empty if there is no such material.
    is_unseen: Vec<bool>,
}

impl ChunkPreparer {
    pub fn new(materials: &MaterialTable, voxel_size: VoxelSize) -> Self {
        let mut is_unseen = Vec::from_iter(materials.iter().map(|(_, it)| it.is_unseen()));
        if !is_unseen.contains(&true) {
            is_unseen.clear();
        }
        Self { lamp_finder: LampFinder::new(materials, voxel_size), is_unseen }
    }

    pub fn prepare(&self, key: ChunkKey, chunk: &Chunk) -> PreparedChunk {
        let packed = match self.is_unseen.is_empty() {
            true => PackedChunk::new(chunk),
            false => PackedChunk::new(&self.seen(chunk)),
        };
        PreparedChunk { chunk: packed, lamps: self.lamp_finder.find(key, chunk) }
    }

    /// With air for what is unseen, so that rays skip it.
    fn seen(&self, chunk: &Chunk) -> Chunk {
        let is_unseen = |id: MaterialId| self.is_unseen.get(usize::from(id.0)) == Some(&true);
        let Some(voxels) = chunk.voxels() else {
            return if chunk.uniform().is_some_and(is_unseen) { Chunk::AIR } else { chunk.clone() };
        };
        let mut seen = chunk.clone();
        for index in (0..CHUNK_VOLUME).filter(|&index| is_unseen(voxels[index])) {
            seen.set(Chunk::position(index), MaterialId::AIR);
        }
        seen
    }
}
