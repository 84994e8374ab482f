//! How large the GPU memory budget is, and how it is shared among the heights, the tables and the pools.

use std::num::NonZero;

use farvox_world::VoxelBox;

use super::StreamSettings;
use super::clipmap::ClipmapShape;
use super::height_field::HeightField;
use super::octree::{MIN_DETAIL, OctreeShape};
use super::pack::GridTexel;
use super::pool::{PoolLimits, PoolSize, SLOT_BYTES};
use crate::gpu::{DeviceKind, Gpu};

pub const MIN_BUDGET_MIB: u64 = 16;
/// The least default reach of full detail, in voxels, and the budget that the built-in presets need for it
/// with `BASE_LODS`.
pub const BASE_DETAIL: f64 = 512.0;
const BASE_BUDGET_BYTES: u64 = 512 << 20;
const BASE_LODS: u8 = 4;
/// The least and the greatest reach that may be asked for, in voxels. Larger tables take too long to build
/// for a camera in flight.
pub const MIN_WANTED_DETAIL: f64 = 32.0;
pub const MAX_DETAIL: f64 = 1024.0;
/// The clipmap is never cut to fewer samples than this along a side.
const MIN_HEIGHT_SIDE: u32 = 256;
/// The share of the budget that is kept back for the padding that drivers add to images.
const PADDING_PERCENT: u64 = 6;
/// The brick pool's share of the two pools. The material records get the rest.
const BRICK_PERCENT: u64 = 62;
/// Chunks of room for edits, however small a finite world is.
const SPARE_CHUNKS: u64 = 6_000;

/// The facts about the GPU and the CPU that decide the default detail and budget.
#[derive(Clone, Copy, Debug)]
pub struct Hardware {
    pub kind: DeviceKind,
    pub memory_bytes: u64,
    /// The CPU's hardware threads, which generate the chunks.
    pub threads: usize,
}

impl Hardware {
    pub fn of(gpu: &Gpu) -> Self {
        let threads = std::thread::available_parallelism().map_or(1, NonZero::get);
        Self { kind: gpu.info().kind, memory_bytes: gpu.info().memory_bytes, threads }
    }

    /// The largest default budget. A third of the memory leaves room for the frame's images and for other
    /// programs.
    fn most_bytes(self) -> u64 {
        (self.memory_bytes / 3).max(MIN_BUDGET_MIB << 20)
    }

    /// How many voxels full detail should reach when a pixel spans `pixel_angle` radians. Ideally that is
    /// where the voxels of LOD 1 are two pixels wide, but only a discrete GPU with enough memory and CPU
    /// threads goes past `BASE_DETAIL`.
    pub fn detail_distance(self, pixel_angle: f64, lods: u8) -> f64 {
        // Memory and generation time both grow with the area, counted here in multiples of the area at
        // `BASE_DETAIL`. Each multiple needs two threads.
        let memory = self.most_bytes() as f64 / base_budget_bytes(lods);
        let areas = if self.kind == DeviceKind::Discrete {
            memory.min(self.threads as f64 / 2.0)
        } else {
            1.0
        };
        let affordable = BASE_DETAIL * areas.sqrt();
        pixel_angle.recip().min(affordable).clamp(BASE_DETAIL, MAX_DETAIL).round()
    }

    /// The default budget for full detail that reaches `detail_distance` voxels.
    pub fn budget_bytes(self, detail_distance: f64, lods: u8) -> u64 {
        let areas = (detail_distance / BASE_DETAIL).max(1.0).powi(2);
        ((base_budget_bytes(lods) * areas) as u64).min(self.most_bytes())
    }

    /// The default budget for an exact load. It is only a limit, since such a load allocates no more than it
    /// needs.
    pub fn exact_budget_bytes(self) -> u64 {
        let detail = if self.kind == DeviceKind::Discrete { MAX_DETAIL } else { BASE_DETAIL };
        self.budget_bytes(detail, BASE_LODS)
    }
}

/// Each LOD is a ring of about as many chunks as the next, so each takes the same room.
fn base_budget_bytes(lods: u8) -> f64 {
    BASE_BUDGET_BYTES as f64 * f64::from(lods.max(BASE_LODS)) / f64::from(BASE_LODS)
}

/// Halves the side until the clipmap takes at most a third of the budget, or is down to `MIN_HEIGHT_SIDE`.
pub fn fit_clipmap(settings: &StreamSettings) -> ClipmapShape {
    let StreamSettings { height_side: side, budget_bytes, .. } = *settings;
    let shape = ClipmapShape::new(settings);
    if side > MIN_HEIGHT_SIDE && HeightField::expected_bytes(shape) > budget_bytes / 3 {
        return fit_clipmap(&StreamSettings { height_side: side / 2, ..*settings });
    }
    shape
}

/// Cuts the detail of `shape` until its tables fit the device and a quarter of the budget, and gives the rest
/// of the budget to the pools. `world` is the bounds of a finite world, which may need less.
pub fn fit_octree(
    gpu: &Gpu,
    mut shape: OctreeShape,
    world: Option<VoxelBox>,
    budget_bytes: u64,
) -> (OctreeShape, PoolSize) {
    let budget_bytes = budget_bytes / 100 * (100 - PADDING_PERCENT);
    let table_bytes = |shape: OctreeShape| {
        shape.table_size().as_u64vec3().element_product()
            * u64::from(shape.lods)
            * size_of::<GridTexel>() as u64
    };
    let is_too_large = |shape: OctreeShape| {
        table_bytes(shape) > budget_bytes / 4
            || shape.table_size().z * u32::from(shape.lods) > gpu.max_image_3d()
    };
    while is_too_large(shape) && shape.detail > MIN_DETAIL {
        shape.detail *= 0.9;
    }

    let mut pool_bytes = budget_bytes.saturating_sub(table_bytes(shape));
    if let Some(world) = world {
        // Four slots' worth of bytes for each chunk is enough: the coarser LODs add a seventh, and a chunk's
        // records can take more room than its bricks.
        let chunks = world.chunk_positions(0).volume().saturating_add(SPARE_CHUNKS);
        pool_bytes = pool_bytes.min(chunks.saturating_mul(4 * SLOT_BYTES));
    }
    let limits = PoolLimits::of(gpu);
    let record_bytes = (pool_bytes / 100 * (100 - BRICK_PERCENT)).min(limits.most_record_bytes());
    (shape, limits.at_most(pool_bytes - record_bytes, record_bytes))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn detail_and_budget_grow_with_the_screen_as_far_as_the_machine_allows() {
        use DeviceKind::{Discrete, Integrated, Software};
        for (kind, gib, threads, rows, detail, budget_mib) in [
            (Discrete, 12, 16, 720, 624.0, 760),
            (Discrete, 12, 16, 1080, 935.0, 1707),
            (Discrete, 12, 16, 2160, 1024.0, 2048),
            (Discrete, 12, 4, 1080, 724.0, 1023),
            (Discrete, 2, 16, 1080, 591.0, 682),
            (Discrete, 1, 16, 1080, 512.0, 341),
            (Integrated, 16, 16, 2160, 512.0, 512),
            (Software, 2, 16, 1080, 512.0, 512),
        ] {
            let hardware = Hardware { kind, memory_bytes: gib << 30, threads };
            let found =
                hardware.detail_distance(2.0 * 30_f64.to_radians().tan() / f64::from(rows), 4);
            assert_eq!(
                (found, hardware.budget_bytes(found, 4) >> 20),
                (detail, budget_mib),
                "{hardware:?}"
            );
        }
    }
}
