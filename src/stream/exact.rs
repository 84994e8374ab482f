//! Loads a region once, with every voxel at full detail.

use std::sync::atomic::{AtomicU64, Ordering};

use farvox_world::{
    CHUNK_SIZE, Chunk, ChunkKey, MaterialId, MaterialTable, VoxelBox, VoxelSize, World,
};
use glam::{DVec3, IVec3};
use rayon::prelude::*;

use super::grid::{GridPlacement, GridUpdate, MAX_LODS, MAX_TABLE_SIDE, VoxelGrid};
use super::lamps::Lamp;
use super::pack::{GridTexel, PackedChunk};
use super::pool::{Pool, PoolLimits, SLOT_BYTES};
use super::prepare::{ChunkPreparer, PreparedChunk};
use super::table::{Entry, Table};
use super::{Progress, distance_to};
use crate::error::{Error, Result, ensure_valid};
use crate::gpu::{Commands, Gpu};

/// Limits the time that a load can take, since every chunk in the region is visited.
const MAX_CHUNKS: u64 = 4 << 20;
/// The longest side, in voxels, of a finite world that is loaded whole by default.
const MAX_WHOLE_SIDE: i32 = 4096;
const DEFAULT_DISTANCE: f64 = 512.0;
/// The radius that stands for a whole world, in voxels. Much farther out, `f32` no longer tells one voxel
/// from the next.
const MAX_DISTANCE: f64 = 4e6;
/// Chunks are uploaded in batches of about this size, which bounds the staging memory.
pub(super) const UPLOAD_BYTES: usize = 32 << 20;

/// The voxels to load: those of `bounds` within `radius` of `centre`, in whole chunks.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ExactRegion {
    pub bounds: VoxelBox,
    pub centre: DVec3,
    pub radius: f64,
}

impl ExactRegion {
    pub fn whole(bounds: VoxelBox) -> Self {
        Self { bounds, centre: DVec3::ZERO, radius: f64::INFINITY }
    }

    /// What an exact picture sees from `centre`. With no distance given, that is all of a finite world that is
    /// not too large, and otherwise 512 voxels. The arguments are in metres.
    pub fn around(world: &World, centre: DVec3, view_distance: Option<f64>) -> Self {
        let size = world.voxel_size();
        let bounds = world.bounds().unwrap_or(size.terrain_limits());
        let whole = bounds.size().max_element() <= MAX_WHOLE_SIDE
            && bounds.chunk_positions(0).volume() <= MAX_CHUNKS;
        let default = if whole { MAX_DISTANCE } else { DEFAULT_DISTANCE };
        let radius = view_distance.map_or(default, |metres| metres / size.metres());
        Self { bounds, centre: size.to_voxels(centre), radius }
    }

    fn chunk_positions(self) -> VoxelBox {
        let (low, high) =
            ((self.centre - self.radius).floor(), (self.centre + self.radius).floor() + 1.0);
        self.bounds.intersection(VoxelBox::new(low.as_ivec3(), high.as_ivec3())).chunk_positions(0)
    }
}

/// A grid that never changes. It has only LOD 0, unless [`ExactGrid::load_rings`] made it.
pub struct ExactGrid {
    pub grid: VoxelGrid,
    pub solid_voxels: u64,
    pub lamps: Vec<Lamp>,
}

struct Loaded {
    key: ChunkKey,
    chunk: PackedChunk,
    lamps: Vec<Lamp>,
}

impl ExactGrid {
    /// Gets the region's chunks from `source` on all cores, and uploads them within `budget_bytes`.
    pub fn load(
        gpu: &Gpu,
        source: impl Fn(ChunkKey) -> farvox_world::Result<Chunk> + Sync,
        materials: &MaterialTable,
        region: ExactRegion,
        budget_bytes: u64,
        progress: Progress<'_>,
    ) -> Result<Self> {
        let over_budget = || {
            let mib = budget_bytes >> 20;
            format!(
                "every voxel in view takes over {mib} MiB on the GPU: lower `Settings::view_distance` or raise `Settings::gpu_budget`"
            )
        };
        let positions = region.chunk_positions();
        let too_large = |chunks: VoxelBox| {
            let [x, y, z] = (chunks.size().as_i64vec3() * i64::from(CHUNK_SIZE)).to_array();
            format!(
                "{x}×{y}×{z} voxels are too many to hold at full detail: lower `Settings::view_distance`"
            )
        };
        ensure_valid!(positions.volume() <= MAX_CHUNKS, "{}", too_large(positions));

        // Only full detail is loaded, and that has lamps at every size.
        let preparer = ChunkPreparer::new(materials, VoxelSize::METRE);
        let (bytes, columns_done) = (AtomicU64::new(0), AtomicU64::new(0));
        let columns: Vec<IVec3> =
            VoxelBox::new(positions.min, positions.max.with_y(positions.min.y + 1))
                .iter()
                .collect();
        let load_column = |foot: &IVec3| {
            let mut loaded = Vec::new();
            let keys = (positions.min.y..positions.max.y).map(|y| ChunkKey::new(foot.with_y(y)));
            for key in keys.filter(|key| distance_to(key.bounds(), region.centre) <= region.radius)
            {
                let PreparedChunk { chunk, lamps } = preparer.prepare(key, &source(key)?);
                if let PackedChunk::Bricks(bricks) = &chunk {
                    let added = SLOT_BYTES + 4 * bricks.records.len() as u64;
                    ensure_valid!(
                        bytes.fetch_add(added, Ordering::Relaxed) <= budget_bytes,
                        "{}",
                        over_budget()
                    );
                }
                if !matches!(chunk, PackedChunk::Uniform(MaterialId::AIR)) || !lamps.is_empty() {
                    loaded.push(Loaded { key, chunk, lamps });
                }
            }
            progress(columns_done.fetch_add(1, Ordering::Relaxed) + 1, columns.len() as u64);
            Ok(loaded)
        };
        let loaded: Vec<Vec<Loaded>> =
            columns.par_iter().map(load_column).collect::<Result<_>>()?;
        let loaded: Vec<Loaded> = loaded.into_iter().flatten().collect();

        let (mut bounds, mut slots, mut record_words) = (VoxelBox::EMPTY, 0, 0);
        for Loaded { key, chunk, .. } in &loaded {
            let mut occupied = key.bounds();
            if let PackedChunk::Bricks(bricks) = chunk {
                occupied = VoxelBox::new(
                    occupied.min + bricks.occupied.min,
                    occupied.min + bricks.occupied.max,
                );
                slots += 1;
                record_words += bricks.records.len() as u64;
            }
            bounds = bounds.union(occupied);
        }
        if bounds.is_empty() {
            bounds = VoxelBox::cell(region.centre.as_ivec3());
        }
        // Rays are clipped to this box. A margin of air means that the walk finds every hit, and the clipping
        // none.
        let bounds = VoxelBox::new(bounds.min - 1, bounds.max + 1);
        let interior = bounds.chunk_positions(0);
        let mut table = Table::new(interior, Entry::Beyond);
        ensure_valid!(table.size().max_element() <= MAX_TABLE_SIDE, "{}", too_large(interior));
        let table_bytes =
            table.size().as_u64vec3().element_product() * size_of::<GridTexel>() as u64;
        let size = PoolLimits::of(gpu).at_least(slots, record_words).ok_or_else(|| {
            let advice = "lower `Settings::view_distance`";
            Error::Invalid(format!(
                "every voxel in view is more than this device can hold: {advice}"
            ))
        })?;
        ensure_valid!(table_bytes + size.bytes() <= budget_bytes, "{}", over_budget());

        let grid = VoxelGrid::new(gpu, 1, table.size(), size)?;
        let mut exact = Self { grid, solid_voxels: 0, lamps: Vec::new() };
        let (mut pool, mut commands) = (Pool::new(size), Commands::new(gpu)?);
        interior.iter().for_each(|position| table.set(position, Entry::Air));
        for Loaded { key, chunk, lamps } in loaded {
            let placed = pool.place(&chunk).expect("the pools were sized for these chunks");
            table.set(key.position, pool.entry(&placed));
            exact.solid_voxels += u64::from(chunk.solid_voxels());
            exact.lamps.extend(lamps);
            if pool.pending_bytes() >= UPLOAD_BYTES {
                let update = GridUpdate { pool: pool.take_patches(), ..GridUpdate::default() };
                commands.run(|commands| exact.grid.apply(commands, &update))?;
            }
        }
        let placement = GridPlacement { corners: [table.corner(); MAX_LODS], bounds };
        let mut update = GridUpdate {
            pool: pool.take_patches(),
            placement: Some(placement),
            ..GridUpdate::default()
        };
        table.find_boxes(None);
        table.send_in_place_of(None, 0, &mut update.table);
        commands.run(|commands| exact.grid.apply(commands, &update))?;
        Ok(exact)
    }
}
