//! What is resident on the GPU, and how it gets there.
//!
//! Worker threads generate and pack what the camera needs, nearest first. They queue finished uploads in
//! order, so the render thread only records copies, and never waits.
//!
//! Positions and distances here count in full-detail voxels, so a fine world streams just as one of 1 m does,
//! with more levels of detail (LODs). A voxel of LOD n is 2^n of those wide. "Level" by itself means a level
//! of the height field.

mod budget;
mod clipmap;
mod empty_boxes;
mod exact;
mod grid;
mod height_field;
mod lamps;
mod lod_tables;
mod octree;
// `PackedChunk` is in `farvox::internal`, and would otherwise count as undocumented API.
#[doc(hidden)]
mod pack;
mod pool;
mod prepare;
mod residency;
mod snapshot;
mod source;
mod streamer;
mod table;
mod workers;

use std::sync::{Mutex, MutexGuard, PoisonError};

use farvox_world::internal::Veil;
use farvox_world::{VoxelBox, VoxelSize};
use glam::{DVec3, IVec3};

pub use budget::{BASE_DETAIL, Hardware, MAX_DETAIL, MIN_BUDGET_MIB, MIN_WANTED_DETAIL};
pub use clipmap::{ClipmapShape, surface_height};
pub use exact::{ExactGrid, ExactRegion};
pub use grid::{MAX_STEPS, VoxelGrid};
pub use height_field::HeightField;
pub use lamps::Lamp;
pub use pack::PackedChunk;
pub use residency::{Focus, StreamStats};
pub use snapshot::LodRings;
pub use source::WorldSource;
pub use streamer::{StreamSettings, Streamer};

use crate::gpu::{self, Bindings, Commands, ShaderLibrary};

/// A callback that takes the amount of work done and the total. Any thread may call it.
pub type Progress<'a> = &'a (dyn Fn(u64, u64) + Sync);

/// The facts about the resident world that shaders are compiled for. Finding them needs no device.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct WorldLayout {
    /// The number of voxel LODs, or 0 for no voxels.
    pub voxel_lods: u8,
    pub heights: Option<ClipmapShape>,
    pub voxel_size: VoxelSize,
}

impl WorldLayout {
    /// The layout of an [`ExactGrid`].
    pub fn exact(voxel_size: VoxelSize) -> Self {
        Self { voxel_lods: 1, heights: None, voxel_size }
    }

    pub fn has_voxels(self) -> bool {
        self.voxel_lods > 0
    }

    pub fn configure(self, library: &mut ShaderLibrary) {
        library.switch("HAS_VOXELS", self.has_voxels());
        library.switch("HAS_HEIGHTS", self.heights.is_some());
        library
            .define("METRE_LOD", self.voxel_size.metre_lod())
            .define("VEIL_SHIFT", u32::from(Veil::SHIFT));
        if self.has_voxels() {
            grid::configure(self.voxel_lods, library);
        }
        self.heights.into_iter().for_each(|shape| height_field::configure(shape, library));
    }
}

/// The part of the world that shaders can see.
#[derive(Default)]
pub struct WorldImages {
    pub grid: Option<VoxelGrid>,
    pub heights: Option<HeightField>,
    /// The lamps nearest to the camera, from which each frame chooses its point lights.
    pub lamps: Vec<Lamp>,
}

impl WorldImages {
    /// Binds the images for the shaders that follow, with world voxel `anchor` as their local origin.
    pub fn bind(
        &self,
        commands: &mut Commands,
        bindings: &mut Bindings,
        anchor: IVec3,
    ) -> gpu::Result<()> {
        self.heights.iter().for_each(|heights| heights.bind(bindings));
        self.grid.iter().try_for_each(|grid| grid.bind(commands, bindings, anchor))
    }

    /// The device memory that the images take, which is what the GPU budget limits.
    pub fn bytes(&self) -> u64 {
        self.grid.as_ref().map_or(0, VoxelGrid::bytes)
            + self.heights.as_ref().map_or(0, HeightField::bytes)
    }
}

/// The distance from `point` to the nearest part of `region`.
fn distance_to(region: VoxelBox, point: DVec3) -> f64 {
    point.distance(point.clamp(region.min.as_dvec3(), region.max.as_dvec3()))
}

/// A worker that panicked is noticed by `Workers::has_failed`, so the other threads need not panic too.
fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
