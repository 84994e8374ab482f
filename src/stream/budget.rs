//! Shares the GPU memory budget among the heights, the tables and the pools.

use farvox_world::VoxelBox;

use super::clipmap::ClipmapShape;
use super::height_field::HeightField;
use super::octree::{MIN_DETAIL, OctreeShape};
use super::pack::Texel;
use super::pool::{PoolLimits, PoolSize, SLOT_BYTES};
use crate::gpu::Gpu;

pub const MIN_BUDGET_MIB: u64 = 16;
const DEFAULT_BUDGET_BYTES: u64 = 512 << 20;
const MIN_HEIGHT_SIDE: u32 = 256;
/// Kept back for the padding that drivers add to images.
const PADDING_PERCENT: u64 = 6;
const BRICK_PERCENT: u64 = 62;
/// Room to build in, however small a finite world is.
const SPARE_CHUNKS: u64 = 6_000;

/// 512 MiB, or a third of a small device's memory, which leaves room for the frame's images.
pub fn default_budget_bytes(gpu: &Gpu) -> u64 {
    DEFAULT_BUDGET_BYTES.min(gpu.info().memory_bytes / 3).max(MIN_BUDGET_MIB << 20)
}

/// The finest clipmap, from `side` down, that takes at most a third of the budget.
pub fn fit_clipmap(
    side: u32,
    first_level: u8,
    view_distance: f64,
    budget_bytes: u64,
) -> ClipmapShape {
    let shape = ClipmapShape::new(side, first_level, view_distance);
    if side > MIN_HEIGHT_SIDE && HeightField::expected_bytes(shape) > budget_bytes / 3 {
        return fit_clipmap(side / 2, first_level, view_distance, budget_bytes);
    }
    shape
}

/// The octree nearest to `shape` whose tables fit the device and the budget, and the pools for it.
pub fn fit_octree(
    gpu: &Gpu,
    mut shape: OctreeShape,
    world: Option<VoxelBox>,
    budget_bytes: u64,
) -> (OctreeShape, PoolSize) {
    let budget_bytes = budget_bytes / 100 * (100 - PADDING_PERCENT);
    let table_bytes = |shape: OctreeShape| {
        shape.table_size().as_u64vec3().element_product()
            * u64::from(shape.levels)
            * size_of::<Texel>() as u64
    };
    let is_too_large = |shape: OctreeShape| {
        table_bytes(shape) > budget_bytes / 4
            || shape.table_size().z * u32::from(shape.levels) > gpu.max_image_3d()
    };
    while is_too_large(shape) && shape.detail > MIN_DETAIL {
        shape.detail *= 0.9;
    }

    let mut pool_bytes = budget_bytes.saturating_sub(table_bytes(shape));
    if let Some(world) = world {
        // The coarser levels add a seventh; records can take more than the bricks do.
        let chunks = world.chunk_positions(0).volume().saturating_add(SPARE_CHUNKS);
        pool_bytes = pool_bytes.min(chunks.saturating_mul(4 * SLOT_BYTES));
    }
    let limits = PoolLimits::of(gpu);
    let record_bytes = (pool_bytes / 100 * (100 - BRICK_PERCENT)).min(limits.most_record_bytes());
    (shape, limits.at_most(pool_bytes - record_bytes, record_bytes))
}
