//! Chunks of a user's terrain, at every level of detail.
//!
//! A column of coarse voxels is made from just one of the fine columns in it, at that column's full
//! detail. So a chunk at `lod` 3 costs at most a 64th of its full-detail chunks, and still has the
//! right material on top and keeps floors that are one voxel thick.

use std::ops::Range;

use glam::Vec3Swizzles;

use super::Sampler;
use super::builder::Lattice;
use crate::cache::get_or_try;
use crate::chunk::Chunk;
use crate::coords::{CHUNK_SIZE, ChunkKey};
use crate::error::Result;
use crate::material::MaterialId;
use crate::voxel_size::VoxelSize;

const AIR: MaterialId = MaterialId::AIR;
const SIDE: usize = CHUNK_SIZE as usize;

/// For each `lod`, the X and Z within a voxel of the fine column that it is made from. Each is near
/// the middle, and is also used by the next finer `lod`, so that a pillar or a shaft does not
/// vanish at one distance and come back at the next.
const SAMPLED_COLUMN: [i32; VoxelSize::FINEST.max_lod() as usize + 1] = [0, 1, 1, 5, 5, 21, 21, 85];

impl Sampler {
    pub fn chunk(&self, key: ChunkKey) -> Result<Chunk> {
        let (region, size) = (key.bounds(), 1 << key.lod);
        let corner = region.min.xz() + SAMPLED_COLUMN[usize::from(key.lod)];
        let lattice = Lattice::new(corner, key.lod, self.limits);
        if lattice.len() == 0 || region.intersection(self.limits).is_empty() {
            return Ok(Chunk::AIR);
        }
        // A coarse voxel also depends on the fine ones in the coarse voxels above and below it.
        let margin = if key.lod == 0 { 0 } else { size };
        let wanted = region.min.y - margin..region.max.y + margin;
        let plain = self.sky_or_floor(key, lattice, &wanted)?;
        if let Some(chunk) = plain.and_then(|material| self.filled(key, material)) {
            return Ok(chunk);
        }

        // There is always a row to ask for: the floor for a deep chunk, the top row for a high one.
        let nearest_row = |y: i32| y.clamp(self.rows.start, self.rows.end - 1);
        let rows = nearest_row(wanted.start)..nearest_row(wanted.end - 1) + 1;
        let sampled = self.sample(lattice, rows.clone())?;
        // Ground that reaches the top of the range has air above it, which was not sampled.
        let only = sampled.uniform().filter(|&only| only == AIR || wanted.end <= self.rows.end);
        if let Some(chunk) = only.and_then(|material| self.filled(key, material)) {
            return Ok(chunk);
        }

        // `fine` holds the `wanted` part of one column: air outside the bounds, the floor repeated,
        // the rows that the function gave, then air.
        let offset = |y: i32| (y.clamp(wanted.start, wanted.end) - wanted.start) as usize;
        let under_floor = offset(self.limits.min.y)..offset(rows.start);
        let given = offset(rows.start)..offset(rows.end);
        // How many of the chunk's layers have their middle below a Y.
        let layers_under = |y: i32| ((y - region.min.y + size / 2) >> key.lod).clamp(0, CHUNK_SIZE);
        let sea_top = self.sea.map_or(self.limits.min.y, |sea| sea.level.min(self.limits.max.y));
        let flooded = layers_under(self.limits.min.y) as usize..layers_under(sea_top) as usize;

        let mut chunk = Chunk::AIR;
        let voxels = chunk.voxels_mut();
        let mut fine = vec![AIR; wanted.len()];
        for ((index, _), stack) in lattice.iter().zip(sampled.stacks()) {
            fine[under_floor.clone()].fill(stack[0]);
            fine[given.clone()].copy_from_slice(&stack[..given.len()]);
            let column = match <[MaterialId; SIDE]>::try_from(fine.as_slice()) {
                Ok(full_detail) => full_detail,
                Err(_) => self.coarsen(&fine[..given.end], &under_floor, wanted.start, key.lod),
            };
            for (y, material) in column.into_iter().enumerate() {
                voxels[y * SIDE * SIDE + index] = match self.sea {
                    Some(sea) if material == AIR && flooded.contains(&y) => sea.material,
                    _ => material,
                };
            }
        }
        Ok(chunk.compacted())
    }

    /// The material of a chunk that is plainly all sky or all floor, as most chunks are.
    fn sky_or_floor(
        &self,
        key: ChunkKey,
        lattice: Lattice,
        wanted: &Range<i32>,
    ) -> Result<Option<MaterialId>> {
        if key.bounds().min.y >= self.rows.end {
            Ok(Some(AIR))
        } else if wanted.end <= self.rows.start {
            get_or_try(&self.floors, (key.lod, key.position.xz()), || {
                Ok(self.sample(lattice, self.rows.start..self.rows.start + 1)?.uniform())
            })
        } else {
            Ok(None)
        }
    }

    /// The chunk in which the function gives only `material`, unless the sea's surface or the edge
    /// of the bounds runs through it.
    fn filled(&self, key: ChunkKey, material: MaterialId) -> Option<Chunk> {
        let region = key.bounds();
        let is_inside = region.intersection(self.limits) == region;
        let material = if key.lod == 0 { material } else { self.solids.of(material) };
        match self.sea {
            Some(sea) if material == AIR && region.min.y < sea.level => {
                (is_inside && region.max.y <= sea.level).then(|| Chunk::filled(sea.material))
            }
            _ => (is_inside || material == AIR).then(|| Chunk::filled(material)),
        }
    }

    /// One column of a coarse chunk. `fine` has its voxels from the Y `bottom` upwards, with a
    /// margin of one coarse voxel at each end, but may leave out the air at the top. Its rows
    /// `repeated` are all alike, and are not searched: at the coarsest `lod` they can be thousands.
    ///
    /// Each unbroken stretch of ground has its ends rounded to the nearest coarse voxel, as the
    /// built-in terrains have, but keeps at least one. Its top keeps the top's material.
    fn coarsen(
        &self,
        fine: &[MaterialId],
        repeated: &Range<usize>,
        bottom: i32,
        lod: u8,
    ) -> [MaterialId; SIDE] {
        let size = 1_usize << lod;
        let rounded = |row: usize| (row + size / 2) >> lod;
        let is_ground = |material: &MaterialId| self.solids.of(*material) != AIR;
        let mut coarse = [AIR; SIDE + 2];
        let mut end = repeated.end.saturating_sub(1).max(repeated.start);
        while let Some(gap) = fine[end..].iter().position(is_ground) {
            let start = end + gap;
            end = start + fine[start..].iter().take_while(|material| is_ground(material)).count();
            let start = if start < repeated.end { repeated.start } else { start };
            let (mut first, mut past) = (rounded(start), rounded(end));
            // Shallows keep one voxel of water, so that coasts do not move with the distance.
            if let Some(sea) = self.sea
                && bottom + (end as i32) < sea.level
            {
                past = past.min(((sea.level - bottom) >> lod) as usize - 1);
            }
            if first >= past {
                first = (end - 1) >> lod;
                past = first + 1;
            }
            for (cell, voxel) in coarse.iter_mut().enumerate().take(past - 1).skip(first) {
                *voxel = fine[cell * size + size / 2];
            }
            coarse[past - 1] = fine[end - 1];
        }
        std::array::from_fn(|y| coarse[y + 1])
    }
}
