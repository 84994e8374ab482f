//! Figures over the voxels of a box.

use glam::{DVec3, IVec3};
use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};
use xxhash_rust::xxh3::{xxh3_64, xxh3_64_with_seed};

use super::World;
use crate::chunk::Chunk;
use crate::coords::{CHUNK_SIZE, ChunkKey, VoxelBox};
use crate::error::{Error, Result};
use crate::material::{MaterialId, MaterialTable};
use crate::store::RecordKey;

/// The most chunks of terrain that one summary generates: 4,096 × 2,048 × 4,096 voxels.
const MAX_SUMMARY_CHUNKS: u64 = 1 << 20;

/// What a part of a world holds.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Summary {
    /// How many voxels are not air.
    pub voxels: u64,
    /// The tight box around them.
    pub bounds: Option<VoxelBox>,
    /// The mean of their centres.
    pub centroid: Option<DVec3>,
    /// How many different base colours they have.
    pub colours: usize,
    /// Their mean sRGB base colour, from 0 to 255.
    pub mean_rgb: Option<[f64; 3]>,
    /// Covers each voxel's position and its material's name and colour, but not the material's id
    /// or how the voxel is stored.
    pub checksum: u64,
    /// How many voxels each material has, the commonest first.
    pub materials: Vec<(MaterialId, u64)>,
}

impl World {
    /// Figures over `region`, terrain included, or with `None` over the chunks that are stored.
    /// A region may take in 1,048,576 chunks of terrain, and any number of stored ones.
    pub fn summary(&self, region: Option<VoxelBox>) -> Result<Summary> {
        let finite_terrain = self.terrain.uncached.bounds();
        let terrain = region.map_or(VoxelBox::EMPTY, |region| {
            region.intersection(finite_terrain.unwrap_or(self.voxel_size().limits()))
        });
        let terrain_chunks = terrain.chunk_positions(0);
        if terrain_chunks.volume() > MAX_SUMMARY_CHUNKS {
            return Err(Error::Invalid(format!(
                "the box {terrain} is too large: it has {} chunks of terrain, and the limit is \
                 {MAX_SUMMARY_CHUNKS}. Choose a smaller one",
                terrain_chunks.volume()
            )));
        }
        let mut positions: Vec<IVec3> = terrain_chunks.iter().collect();
        if region.is_none() || finite_terrain.is_some() {
            let wanted = region.map(|region| region.chunk_positions(0));
            positions.extend(self.store.chunk_positions()?.into_iter().filter(|&position| {
                wanted.is_none_or(|wanted| wanted.contains(position))
                    && !terrain_chunks.contains(position)
            }));
        }
        positions.sort_unstable_by_key(|&position| RecordKey::from(ChunkKey::new(position)));

        let tally = positions
            .into_par_iter()
            .try_fold(Tally::new, |mut tally, position| {
                let key = ChunkKey::new(position);
                // A stored chunk is read directly, even outside the world's extent, so that a
                // damaged position gives an error and is not skipped.
                let chunk = match terrain_chunks.contains(position) {
                    true => Some(self.chunk(key)?),
                    false => self.stored(key)?,
                };
                if let Some(chunk) = chunk {
                    tally.add_chunk(
                        &chunk,
                        key.bounds().intersection(region.unwrap_or(self.voxel_size().limits())),
                    );
                }
                Ok(tally)
            })
            .try_reduce(Tally::new, |a, b| Ok::<_, Error>(a.merge(b)))?;
        Ok(tally.summary(&self.materials()))
    }
}

/// The checksum is a sum with a term for each voxel: the product of this hash for each of its
/// coordinates, and a hash of its material. So voxels can be added in any order, and the sum over a
/// box of one material is just the product of three sums, one along each axis.
fn coordinate_hash(axis: usize, coordinate: i32) -> u64 {
    xxh3_64_with_seed(&coordinate.to_le_bytes(), axis as u64) | 1
}

#[derive(Clone, Copy, Default)]
struct Share {
    voxels: u64,
    position_hashes: u64,
}

impl Share {
    fn add(&mut self, other: Self) {
        self.voxels += other.voxels;
        self.position_hashes = self.position_hashes.wrapping_add(other.position_hashes);
    }
}

struct Tally {
    shares: FxHashMap<MaterialId, Share>,
    bounds: VoxelBox,
    /// Twice the sum of the voxels' centres. Centres lie on halves, so doubling keeps the sum an
    /// exact integer.
    doubled_centres: [i128; 3],
}

impl Tally {
    fn new() -> Self {
        Self { shares: FxHashMap::default(), bounds: VoxelBox::EMPTY, doubled_centres: [0; 3] }
    }

    /// Adds the voxels in `part`, which lies within the chunk.
    fn add_chunk(&mut self, chunk: &Chunk, part: VoxelBox) {
        if chunk.uniform() == Some(MaterialId::AIR) {
            return;
        }
        // For each axis, the sum of the hashes of the part's first 0, 1, 2... coordinates.
        let mut sums = [[0_u64; CHUNK_SIZE as usize + 1]; 3];
        for (axis, sums) in sums.iter_mut().enumerate() {
            for (index, coordinate) in (part.min[axis]..part.max[axis]).enumerate() {
                sums[index + 1] = sums[index].wrapping_add(coordinate_hash(axis, coordinate));
            }
        }
        let mut add = |material: MaterialId, run: VoxelBox| {
            let (voxels, from, to) = (run.volume(), run.min - part.min, run.max - part.min);
            let mut position_hashes = 1_u64;
            for (axis, sums) in sums.iter().enumerate() {
                let sum = sums[to[axis] as usize].wrapping_sub(sums[from[axis] as usize]);
                position_hashes = position_hashes.wrapping_mul(sum);
                let doubled_centre = i64::from(run.min[axis]) + i64::from(run.max[axis]);
                self.doubled_centres[axis] += i128::from(doubled_centre * voxels as i64);
            }
            self.shares.entry(material).or_default().add(Share { voxels, position_hashes });
            self.bounds = self.bounds.union(run);
        };

        let Some(voxels) = chunk.voxels() else { return add(chunk.get(part.min), part) };
        for mut start in VoxelBox::new(part.min, part.max.with_x(part.min.x + 1)).iter() {
            let row = &voxels[Chunk::index(start)..][..part.size().x as usize];
            for run in row.chunk_by(|a, b| a == b) {
                let end = start + IVec3::new(run.len() as i32, 1, 1);
                if run[0] != MaterialId::AIR {
                    add(run[0], VoxelBox::new(start, end));
                }
                start.x = end.x;
            }
        }
    }

    fn merge(mut self, other: Self) -> Self {
        for (material, share) in other.shares {
            self.shares.entry(material).or_default().add(share);
        }
        self.bounds = self.bounds.union(other.bounds);
        self.doubled_centres =
            [0, 1, 2].map(|i| self.doubled_centres[i] + other.doubled_centres[i]);
        self
    }

    fn summary(self, table: &MaterialTable) -> Summary {
        let (mut voxels, mut checksum, mut rgb) = (0, 0_u64, [0_u64; 3]);
        let (mut colours, mut materials) = (FxHashSet::default(), Vec::new());
        for (id, material) in table.iter() {
            let Some(share) = self.shares.get(&id) else { continue };
            voxels += share.voxels;
            let hash = xxh3_64(&[&material.colour, material.name.as_bytes()].concat()) | 1;
            checksum = checksum.wrapping_add(hash.wrapping_mul(share.position_hashes));
            rgb = [0, 1, 2].map(|i| rgb[i] + u64::from(material.colour[i]) * share.voxels);
            colours.insert(material.colour);
            materials.push((id, share.voxels));
        }
        materials.sort_by_key(|&(_, voxels)| std::cmp::Reverse(voxels));
        let count = (voxels > 0).then_some(voxels as f64);
        Summary {
            voxels,
            bounds: count.map(|_| self.bounds),
            centroid: count
                .map(|count| self.doubled_centres.map(|sum| sum as f64 / 2.0 / count).into()),
            colours: colours.len(),
            mean_rgb: count.map(|count| rgb.map(|sum| sum as f64 / count)),
            checksum: xxh3_64_with_seed(&checksum.to_le_bytes(), voxels),
            materials,
        }
    }
}
