//! The terrain of a world, whoever wrote it.

use glam::DVec2;

use super::custom::Sampler;
use super::heightmap::HeightmapTerrain;
use super::{HeightTile, Terrain, TileKey};
use crate::chunk::Chunk;
use crate::coords::{ChunkKey, Viewpoint, VoxelBox};
use crate::error::Result;
use crate::material::MaterialId;
use crate::voxel_size::VoxelSize;

/// Has the methods of [`Terrain`], but reading can fail, because a user's function can, and so can
/// reading a landscape's blocks.
pub enum AnyTerrain {
    Infallible(Box<dyn Terrain>),
    Heightmap(Box<HeightmapTerrain>),
    Custom(Box<Sampler>),
}

impl AnyTerrain {
    pub fn heightmap(&self) -> Option<&HeightmapTerrain> {
        match self {
            Self::Heightmap(terrain) => Some(terrain),
            Self::Infallible(_) | Self::Custom(_) => None,
        }
    }

    pub fn chunk(&self, key: ChunkKey) -> Result<Chunk> {
        match self {
            Self::Infallible(terrain) => Ok(terrain.chunk(key)),
            Self::Heightmap(terrain) => terrain.checked(terrain.chunk(key)),
            Self::Custom(sampler) => sampler.chunk(key),
        }
    }

    pub fn height_tile(&self, key: TileKey) -> Result<HeightTile> {
        match self {
            Self::Infallible(terrain) => Ok(terrain.height_tile(key)),
            Self::Heightmap(terrain) => terrain.checked(terrain.height_tile(key)),
            Self::Custom(sampler) => sampler.height_tile(key),
        }
    }

    pub fn voxel_size(&self) -> VoxelSize {
        match self {
            Self::Infallible(terrain) => terrain.voxel_size(),
            Self::Heightmap(terrain) => terrain.voxel_size(),
            Self::Custom(sampler) => sampler.voxel_size(),
        }
    }

    pub fn sea_level(&self) -> Option<i32> {
        match self {
            Self::Infallible(terrain) => terrain.sea_level(),
            Self::Heightmap(terrain) => terrain.sea_level(),
            Self::Custom(sampler) => sampler.sea_level(),
        }
    }

    pub fn sea_material(&self) -> Option<MaterialId> {
        match self {
            Self::Infallible(terrain) => terrain.sea_material(),
            Self::Heightmap(terrain) => terrain.sea_material(),
            Self::Custom(sampler) => sampler.sea.map(|sea| sea.material),
        }
    }

    pub fn river_material(&self) -> Option<MaterialId> {
        match self {
            Self::Infallible(terrain) => terrain.river_material(),
            Self::Heightmap(terrain) => terrain.river_material(),
            Self::Custom(_) => None,
        }
    }

    pub fn bounds(&self) -> Option<VoxelBox> {
        match self {
            Self::Infallible(terrain) => terrain.bounds(),
            Self::Heightmap(terrain) => terrain.bounds(),
            Self::Custom(sampler) => sampler.bounds(),
        }
    }

    pub fn villages(&self, corners: [DVec2; 2]) -> Vec<DVec2> {
        match self {
            Self::Infallible(terrain) => terrain.villages(corners),
            Self::Heightmap(_) | Self::Custom(_) => Vec::new(),
        }
    }

    pub fn viewpoint(&self) -> Option<Viewpoint> {
        match self {
            Self::Infallible(terrain) => terrain.viewpoint(),
            Self::Heightmap(terrain) => terrain.viewpoint(),
            Self::Custom(sampler) => sampler.viewpoint(),
        }
    }
}
