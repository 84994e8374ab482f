//! Loads, once, the levels of detail that streaming would hold around a camera that stands still.

use farvox_world::{Chunk, ChunkKey, MaterialId};
use glam::DVec3;
use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};

use super::exact::{ExactGrid, UPLOAD_BYTES};
use super::grid::VoxelGrid;
use super::octree::{Octree, OctreeShape};
use super::pack::PackedChunk;
use super::pool::PoolLimits;
use super::prepare::PreparedChunk;
use crate::error::{Error, Result, ensure_valid};
use crate::gpu::{Commands, Gpu};

/// Rings of ever coarser voxels around a point.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct LodRings {
    /// In full-detail voxels.
    pub centre: DVec3,
    /// The number of levels of detail, from 2 to 8.
    pub lods: u8,
    /// How far full detail reaches, in voxels. Each coarser level reaches twice as far.
    pub detail: f64,
}

impl LodRings {
    /// All is loaded within this many voxels of the centre.
    pub fn radius(self) -> f64 {
        self.detail * f64::from(1 << (self.lods - 1))
    }
}

impl ExactGrid {
    /// Makes the tables that a [`Streamer`](super::Streamer) would. But it takes no more memory than the chunks
    /// need, and fails where streaming would give up detail, so the voxels are the same on every device.
    /// `source` is asked once for each chunk that is drawn, and for no other.
    pub fn load_rings(
        gpu: &Gpu,
        source: impl Fn(ChunkKey) -> farvox_world::Result<Chunk> + Sync,
        rings: LodRings,
        budget_bytes: u64,
    ) -> Result<Self> {
        let LodRings { centre, lods, detail } = rings;
        let shape = OctreeShape { lods, detail, view_distance: f64::INFINITY };
        let too_large =
            || Error::Invalid("these levels of detail are more than this device can hold".into());
        let limits = PoolLimits::of(gpu);

        // An octree with no room can still say which groups it wants.
        let plan = Octree::new(shape, limits.at_least(0, 0).ok_or_else(too_large)?, centre);
        let parents: Vec<ChunkKey> = plan.missing().map(|(parent, _)| parent).collect();
        let is_split: FxHashSet<ChunkKey> = parents.iter().copied().collect();
        let children = parents.iter().flat_map(|parent| parent.children());
        let drawn: Vec<ChunkKey> = children.filter(|key| !is_split.contains(key)).collect();
        let pack = |key| Ok((key, PackedChunk::new(&source(key)?)));
        let mut chunks: FxHashMap<ChunkKey, PackedChunk> =
            drawn.into_par_iter().map(pack).collect::<Result<_>>()?;

        let (mut slots, mut record_words, mut solid_voxels) = (0, 0, 0);
        for chunk in chunks.values() {
            solid_voxels += u64::from(chunk.solid_voxels());
            if let PackedChunk::Bricks(bricks) = chunk {
                slots += 1;
                record_words += bricks.records.len() as u64;
            }
        }
        let size = limits.at_least(slots, record_words).ok_or_else(too_large)?;
        let mut grid = VoxelGrid::new(gpu, lods, shape.table_size(), size)?;
        ensure_valid!(
            grid.bytes() <= budget_bytes,
            "these levels of detail take {} MiB on the GPU: raise `Settings::gpu_budget`",
            grid.bytes().div_ceil(1 << 20)
        );

        let (mut octree, mut commands) = (Octree::new(shape, size, centre), Commands::new(gpu)?);
        for parent in parents {
            // A chunk whose children are drawn in its place is never read, so air stands in for it.
            let prepare = |key| PreparedChunk {
                chunk: chunks.remove(&key).unwrap_or(PackedChunk::Uniform(MaterialId::AIR)),
                lamps: Vec::new(),
            };
            let group: Vec<PreparedChunk> = parent.children().map(prepare).collect();
            let is_placed = octree.insert(parent, &group).is_ok();
            assert!(is_placed, "the pools were sized for these chunks");
            if octree.pool().pending_bytes() >= UPLOAD_BYTES {
                commands.run(|commands| grid.apply(commands, &octree.flush()))?;
            }
        }
        let tables = octree.start_tables().run();
        let update = octree.finish_tables(tables).expect("no other build has been started");
        commands.run(|commands| grid.apply(commands, &update))?;
        Ok(Self { grid, solid_voxels, lamps: Vec::new() })
    }
}
