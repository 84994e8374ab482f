//! The terrain of a blank world.

use super::{HeightSample, HeightTile, Terrain, TileKey};
use crate::chunk::Chunk;
use crate::coords::{ChunkKey, VoxelBox};
use crate::voxel_size::VoxelSize;

/// Nothing but air, in voxels of any size.
pub struct Empty(pub VoxelSize);

impl Terrain for Empty {
    fn chunk(&self, _: ChunkKey) -> Chunk {
        Chunk::AIR
    }

    fn height_tile(&self, _: TileKey) -> HeightTile {
        Box::new([HeightSample::NOTHING; _])
    }

    fn voxel_size(&self) -> VoxelSize {
        self.0
    }

    fn bounds(&self) -> Option<VoxelBox> {
        Some(VoxelBox::EMPTY)
    }
}
