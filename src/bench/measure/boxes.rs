//! The boxes that the `ray-query` kernel searches. `shaders/bench/ray_query.glsl` describes them.

use farvox_world::internal::CHUNK_VOLUME;
use farvox_world::{CHUNK_SIZE, Chunk, ChunkKey, VoxelBox};
use glam::{IVec3, IVec4, U64Vec3, Vec3};
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::reference::{Reference, Runs};
use crate::gpu::{self, Bindings, BoxTree, Buffer, Commands, Corners, Gpu};
use crate::stream::VoxelGrid;

/// A box lies within a block of this many cells a side, which is two bricks. A box for each brick would take four
/// to eight times the memory, and one for each chunk would leave most of the search to the shader.
const BLOCK_SIZE: i32 = 8;
const CHUNK_BLOCKS: i32 = CHUNK_SIZE / BLOCK_SIZE;
/// The device sees each box larger by this many voxels, and by this share of its coordinates, so that it misses
/// none through rounding. That is less than the gap between a surface and the rays that leave it.
const MARGIN: f32 = 1.0 / 512.0;
const RELATIVE_MARGIN: f32 = 1.0 / (1 << 20) as f32;
/// A first build is slow, since the driver compiles its shaders and the GPU has been idle. So there are more,
/// until they have taken this long in all or there are this many, and the fastest counts.
const BUILDING_MS: f64 = 250.0;
const MOST_BUILDS: usize = 20;

/// What the `ray-query` kernel needs beyond the grid.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct StructureCost {
    pub boxes: usize,
    /// The compacted acceleration structure, and a record of each box.
    pub bytes: u64,
    pub build_ms: f64,
}

pub struct SceneBoxes {
    tree: BoxTree,
    records: Buffer,
    pub cost: StructureCost,
}

impl SceneBoxes {
    /// `reference` must hold the same voxels as `grid`.
    pub fn build(gpu: &Gpu, reference: &Reference, grid: &VoxelGrid) -> gpu::Result<Self> {
        gpu.check_ray_queries()?;
        let place = |(key, runs): (ChunkKey, &Runs)| {
            let corner = key.bounds().min - grid.corner();
            cell_boxes(runs).into_iter().map(move |cells| describe(corner, key.lod, cells))
        };
        let mut boxes: Vec<_> = reference.chunks().into_par_iter().flat_map_iter(place).collect();
        // Neighbours then have their records side by side, and end up in the same part of a large tree. It also
        // helps a driver that builds its hierarchy in the order given, as lavapipe does.
        boxes.par_sort_by_cached_key(|(record, _)| morton_code(record.truncate()));
        let (records, corners): (Vec<IVec4>, Vec<Corners>) = boxes.into_iter().unzip();
        let buffer = Buffer::of::<IVec4>(gpu, records.len())?;
        Commands::new(gpu)?.run(|commands| commands.write_buffer(&buffer, &records))?;

        // A single box is enough to have the driver's shaders compiled.
        let mut tree = BoxTree::build(gpu, &[[Vec3::ZERO, Vec3::ONE]])?;
        let mut times: Vec<f64> = Vec::new();
        while times.len() < MOST_BUILDS && times.iter().sum::<f64>() < BUILDING_MS {
            drop(tree);
            tree = BoxTree::build(gpu, &corners)?;
            times.push(tree.build_ms());
        }
        let cost = StructureCost {
            boxes: records.len(),
            bytes: tree.bytes() + buffer.bytes(),
            build_ms: times.into_iter().fold(f64::INFINITY, f64::min),
        };
        Ok(Self { tree, records: buffer, cost })
    }

    pub fn bind(&self, bindings: &mut Bindings) {
        bindings.set("box_tree", &self.tree).set("box_records", &self.records);
    }
}

/// Tight boxes around a chunk's voxels, in cells from its corner.
fn cell_boxes(runs: &Runs) -> Vec<VoxelBox> {
    let (mut blocks, mut solid) = ([VoxelBox::EMPTY; CHUNK_BLOCKS.pow(3) as usize], 0);
    for mut run in runs.solid() {
        solid += run.len();
        // Indices run along X first, so a run is cut into rows that each lie in one block.
        while !run.is_empty() {
            let first = Chunk::position(run.start);
            let length = (BLOCK_SIZE - first.x % BLOCK_SIZE).min(run.len() as i32);
            let index = (first / BLOCK_SIZE).dot(IVec3::new(1, CHUNK_BLOCKS, CHUNK_BLOCKS.pow(2)));
            let block = &mut blocks[index as usize];
            *block = block.union(VoxelBox::new(first, first + IVec3::new(length, 1, 1)));
            run.start += length as usize;
        }
    }
    if solid == CHUNK_VOLUME {
        return vec![VoxelBox::new(IVec3::ZERO, IVec3::splat(CHUNK_SIZE))];
    }
    blocks.into_iter().filter(|block| !block.is_empty()).collect()
}

/// A voxel's place along the Z-order curve: its coordinates, made positive, with their 21 bits interleaved.
fn morton_code(voxel: IVec3) -> u64 {
    let positive = (voxel + (1 << 20)).as_u64vec3();
    (0..21_u64).fold(0, |code, bit| {
        code | (((positive >> bit) & 1).dot(U64Vec3::new(1, 4, 2)) << (3 * bit))
    })
}

/// The record and the corners of a box of `cells` in the chunk of `lod` that starts at the voxel `corner`.
fn describe(corner: IVec3, lod: u8, cells: VoxelBox) -> (IVec4, Corners) {
    let [low, high] = [cells.min, cells.max].map(|cell| corner + (cell << lod));
    let sizes = (cells.size() - 1).dot(IVec3::new(1, 1 << 8, 1 << 16));
    let margin = MARGIN + RELATIVE_MARGIN * low.abs().max(high.abs()).max_element() as f32;
    (low.extend(sizes | (i32::from(lod) << 24)), [low.as_vec3() - margin, high.as_vec3() + margin])
}

#[cfg(test)]
mod tests {
    use farvox_world::MaterialId;

    use super::*;

    #[test]
    fn boxes_are_tight_end_at_blocks_and_take_a_solid_chunk_whole() {
        let span = |min: [i32; 3], max: [i32; 3]| VoxelBox::new(min.into(), max.into());
        let mut chunk = Chunk::AIR;
        let voxels = span([6, 1, 30], [11, 3, 31]).iter().chain([IVec3::new(31, 31, 31)]);
        voxels.for_each(|voxel| chunk.set(voxel, MaterialId(1 + voxel.x as u16 % 2)));
        let expected =
            [span([6, 1, 30], [8, 3, 31]), span([8, 1, 30], [11, 3, 31]), span([31; 3], [32; 3])];
        assert_eq!(cell_boxes(&Runs::new(&chunk).unwrap()), expected);

        let mut solid = Chunk::filled(MaterialId(1));
        solid.set(IVec3::ONE, MaterialId(2));
        assert_eq!(cell_boxes(&Runs::new(&solid).unwrap()), [span([0; 3], [32; 3])]);
    }
}
