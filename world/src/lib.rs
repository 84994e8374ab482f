//! The voxel worlds of farvox, with no GPU.
//!
//! Space is right-handed with Y up. Voxel (x, y, z) fills [x, x+1) × [y, y+1) × [z, z+1) times the
//! world's [`VoxelSize`], which is 1 m unless another is chosen. Whatever addresses voxels counts in
//! voxels. Cameras, rays and the sea's level are in metres.
//!
//! Start with [`World`], which has an example.
//!
//! | to | use |
//! |---|---|
//! | make or open a world | [`World::create`] or [`World::generate`] with a [`Preset`]; [`World::open`] |
//! | write your own terrain | [`CustomTerrain`], [`World::create_with`], [`World::open_with`] |
//! | name what voxels are made of | [`World::material`], [`Material`] |
//! | edit | [`World::fill`], [`World::fill_sphere`], [`World::paint`], [`Clip`], [`World::undo`] |
//! | read | [`World::voxel`], [`World::chunk`], [`World::cast_ray`], [`World::summary`] |
//! | find the way | [`World::map`], [`World::villages`], [`World::bookmarks`] |
//! | save and verify | [`World::save`], [`Autosaver`], [`World::check`] |
//! | exchange files with other programs | [`World::load`], [`World::import_file`], [`World::export`] |
//!
//! Vectors are those of [`glam`], which is re-exported. Items that this documentation does not show
//! serve the `farvox` crate, and may change in any release.

#![forbid(unsafe_code)]
#![warn(missing_docs)]

mod bytes;
mod cache;
mod chunk;
mod compression;
mod coords;
mod derived;
mod disk;
mod draft;
mod error;
mod formats;
mod material;
mod parallel;
mod raycast;
mod rows;
mod store;
mod sync;
mod terrain;
mod text;
mod voxel_size;
mod world;

pub use glam;

pub use chunk::Chunk;
pub use coords::{Bookmark, CHUNK_SIZE, ChunkKey, Face, Viewpoint, VoxelBox};
pub use error::{Error, Result};
pub use formats::{
    ChunkCounts, Clip, ExportReport, HeightEncoding, ImportOptions, ImportReport, MeshSummary,
    Progress, ResourcePack, Sea,
};
pub use material::{Material, MaterialId, MaterialTable, RenderType, Shape, Textures};
pub use raycast::{Hit, Ray};
pub use terrain::custom::{ChunkBuilder, CustomTerrain};
pub use terrain::generator::Preset;
pub use terrain::heightmap::{HeightmapSummary, ScaleSource};
pub use voxel_size::VoxelSize;
pub use world::{Autosaver, Checkup, Map, Saved, Summary, World};

/// What the `farvox` crate needs beyond the documented API. It may change in any release.
#[doc(hidden)]
pub mod internal {
    pub use crate::chunk::CHUNK_VOLUME;
    pub use crate::coords::{CHUNK_SHIFT, METRE_MAX_HEIGHT_LEVEL, METRE_MAX_LOD, WORLD_LIMITS};
    pub use crate::draft::{abandon_drafts, folder_of, write_atomically};
    pub use crate::formats::{Dressed, Frames, block_material};
    pub use crate::formats::{MAX_MESH_SIDE, MeshModel, VoxFile, is_mesh, is_saved_world};
    pub use crate::material::{
        FENCE_HEIGHT, MAX_PARTS, Part, PartFace, PlacedFace, PlacedPart, ShapeBox, Side, Veil,
        linear_colour, linear_to_srgb, parse_colour, srgb_to_linear,
    };
    pub use crate::parallel::try_map;
    pub use crate::raycast::cast_ray;
    pub use crate::terrain::generator::{Generator, GeneratorVersion, ways_upstairs};
    pub use crate::terrain::{
        HeightSample, HeightTile, NO_GROUND, TILE_SIZE, Terrain, TileKey, Waterline,
    };
    pub use crate::text::TextFile;
    pub use crate::world::{ChunkSink, EditListener, TerrainSource};
}

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct ReadmeExample;
