//! A box of the world that is read once, for a brush that looks around each voxel.

use glam::IVec3;

use crate::chunk::Chunk;
use crate::coords::{CHUNK_SHIFT, CHUNK_SIZE, ChunkKey, VoxelBox};
use crate::error::Result;
use crate::material::MaterialId;
use crate::parallel;
use crate::rows::Rows;

pub struct Neighbourhood {
    region: VoxelBox,
    /// The positions of `chunks`, which are in the order of [`VoxelBox::iter`].
    positions: VoxelBox,
    chunks: Vec<Chunk>,
}

impl Neighbourhood {
    pub fn read(region: VoxelBox, read: impl Fn(ChunkKey) -> Result<Chunk> + Sync) -> Result<Self> {
        // Column by column, because chunks above one another share the work of generating them.
        let mut keys: Vec<ChunkKey> = region.chunks(0).collect();
        keys.sort_unstable_by_key(|&ChunkKey { position: at, .. }| [at.x, at.z, at.y]);
        let mut chunks = parallel::try_map(&keys, |&key| Ok((key.position, read(key)?)))?;
        chunks.sort_unstable_by_key(|(at, _)| [at.y, at.z, at.x]);
        let chunks = chunks.into_iter().map(|(_, chunk)| chunk).collect();
        Ok(Self { region, positions: region.chunk_positions(0), chunks })
    }

    pub fn region(&self) -> VoxelBox {
        self.region
    }

    /// The material of a voxel in the region.
    pub fn get(&self, voxel: IVec3) -> MaterialId {
        self.chunk_around(voxel).get(voxel)
    }

    fn chunk_around(&self, voxel: IVec3) -> &Chunk {
        let VoxelBox { min, max } = self.positions;
        let (at, size) = ((voxel >> CHUNK_SHIFT) - min, max - min);
        &self.chunks[(at.x + size.x * (at.z + size.z * at.y)) as usize]
    }
}

/// A summed-volume table, which counts the solid voxels of any box in eight look-ups (Crow,
/// "Summed-Area Tables for Texture Mapping", 1984).
pub struct SolidCounts {
    origin: IVec3,
    /// From one entry to the next along each axis.
    strides: IVec3,
    /// For each corner between voxels, the count in the box from `origin` to there.
    sums: Vec<u32>,
}

impl SolidCounts {
    pub fn new(voxels: &Neighbourhood, is_solid: impl Fn(MaterialId) -> bool) -> Self {
        let (VoxelBox { min, max }, corners) = (voxels.region, voxels.region.size() + 1);
        let strides = IVec3::new(1, corners.x * corners.z, corners.x);
        let (width, area) = (strides.z as usize, strides.y as usize);
        let mut sums = Vec::with_capacity(area * corners.y as usize);
        sums.resize(area, 0);
        // The counts in the present layer alone, up to the present row.
        let mut in_layer = vec![0_u32; width];
        for y in min.y..max.y {
            in_layer.fill(0);
            sums.extend_from_slice(&in_layer);
            for z in min.z..max.z {
                let (mut x, mut in_row) = (min.x, 0);
                while x < max.x {
                    let (first, end) =
                        (IVec3::new(x, y, z), ((x | (CHUNK_SIZE - 1)) + 1).min(max.x));
                    let local = (first & (CHUNK_SIZE - 1)).as_usizevec3();
                    let rows = Rows::of(voxels.chunk_around(first));
                    let ids = &rows.at(local.y, local.z)[local.x..][..(end - x) as usize];
                    for (sum, &id) in in_layer[(x - min.x) as usize + 1..].iter_mut().zip(ids) {
                        in_row += u32::from(is_solid(MaterialId(id)));
                        *sum += in_row;
                    }
                    x = end;
                }
                let row = sums.len();
                sums.extend_from_within(row - area..row - area + width);
                sums[row..].iter_mut().zip(&in_layer).for_each(|(sum, more)| *sum += more);
            }
        }
        Self { origin: min, strides, sums }
    }

    /// The solid voxels in a box that is within the neighbourhood.
    pub fn within(&self, part: VoxelBox) -> u32 {
        self.count(part.min, part.max - part.min)
    }

    /// The same for the box that goes `reach` past `voxel` on each side.
    #[inline(always)]
    pub fn around(&self, voxel: IVec3, reach: IVec3) -> u32 {
        self.count(voxel - reach, 2 * reach + 1)
    }

    #[inline(always)]
    fn count(&self, min: IVec3, size: IVec3) -> u32 {
        let low = (min - self.origin).dot(self.strides) as usize;
        let [x, y, z] = (size * self.strides).as_usizevec3().into();
        let sums = &self.sums[low..=low + x + y + z];
        let added = sums[x + y + z] + sums[x] + sums[y] + sums[z];
        added - sums[x + y] - sums[y + z] - sums[x + z] - sums[0]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn counts_agree_with_counting_across_the_borders_of_chunks() {
        let is_solid = |at: IVec3| at.y < -32 || (at.x * 7 + at.y * 3 + at.z * at.z) % 5 == 0;
        let region = VoxelBox::new(IVec3::new(-35, -40, -3), IVec3::new(33, 2, 9));
        let voxels = Neighbourhood::read(region, |key| {
            let mut chunk = Chunk::AIR;
            key.bounds().iter().for_each(|at| chunk.set(at, MaterialId(is_solid(at).into())));
            Ok(chunk.compacted())
        });
        let counts = SolidCounts::new(&voxels.unwrap(), |id| id != MaterialId::AIR);
        let inner = VoxelBox::new(IVec3::new(-33, -34, -1), IVec3::new(1, -5, 4));
        for part in [region, inner, VoxelBox::cell(region.min), VoxelBox::cell(region.max - 1)] {
            assert_eq!(
                counts.within(part) as usize,
                part.iter().filter(|&at| is_solid(at)).count()
            );
        }
    }
}
