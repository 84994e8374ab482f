//! Finds the glowing voxels of a chunk, and gathers them into point lights.

use farvox_world::internal::{CHUNK_VOLUME, Veil};
use farvox_world::{
    CHUNK_SIZE, Chunk, ChunkKey, Face, MaterialId, MaterialTable, VoxelBox, VoxelSize,
};
use glam::{DVec3, IVec3};

/// Glowing voxels in the same aligned cube of this side make one light.
const CLUSTER_SIZE: i32 = 8;
const CLUSTERS: i32 = CHUNK_SIZE / CLUSTER_SIZE;

/// Glowing voxels near each other, as one light.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Lamp {
    /// The lowest corner of the glowing voxel that is nearest to their centroid, in world space.
    pub voxel: IVec3,
    pub lod: u8,
    pub material: MaterialId,
    /// How many glowing voxels of that LOD the lamp stands for. Only those that light can leave, or at the
    /// chunk's edge, count, and a veil counts as its opacity.
    pub count: f32,
}

impl Lamp {
    /// Keeps the `count` lamps nearest to `point`, nearest first. Ties go by position, so the result does not
    /// depend on the order in which the lamps came.
    pub fn keep_nearest(lamps: &mut Vec<Self>, point: DVec3, count: usize) {
        let rank = |lamp: &Self| {
            (lamp.voxel.as_dvec3().distance_squared(point) as u64, lamp.voxel.to_array())
        };
        if lamps.len() > count {
            lamps.select_nth_unstable_by_key(count, rank);
            lamps.truncate(count);
        }
        lamps.sort_unstable_by_key(rank);
    }
}

pub struct LampFinder {
    /// Whether each material emits light, indexed by its id.
    glows: Vec<bool>,
    /// Whether light gets into a cell of each material as it does into air.
    is_open: Vec<bool>,
    voxel_size: VoxelSize,
}

impl LampFinder {
    pub fn new(materials: &MaterialTable, voxel_size: VoxelSize) -> Self {
        let glows = materials.iter().map(|(_, material)| material.emission > 0.0).collect();
        let is_open = materials.iter().map(|(id, material)| {
            id == MaterialId::AIR || material.is_unseen() || !material.parts.is_empty()
        });
        Self { glows, is_open: is_open.collect(), voxel_size }
    }

    /// The lamps of a chunk whose voxels are at most 1 m wide; none for a coarser one.
    pub fn find(&self, key: ChunkKey, chunk: &Chunk) -> Vec<Lamp> {
        let is_fine = key.lod <= self.voxel_size.metre_lod();
        let Some(voxels) = chunk.voxels().filter(|_| is_fine) else { return Vec::new() };
        let split = |voxel| if key.lod == 0 { (Veil::OPAQUE, voxel) } else { Veil::split(voxel) };
        let glows =
            |index: &usize| self.glows.get(usize::from(split(voxels[*index]).1.0)) == Some(&true);
        let inside = VoxelBox::new(IVec3::ZERO, IVec3::splat(CHUNK_SIZE));
        let has_free_side = |voxel: &IVec3| {
            let neighbours = Face::ALL.into_iter().map(|face| voxel + face.normal());
            let is_open = |at: IVec3| self.is_open.get(usize::from(chunk.get(at).0)) == Some(&true);
            neighbours.chain([*voxel]).any(|at| !inside.contains(at) || is_open(at))
        };

        let mut clusters = [const { Vec::new() }; CLUSTERS.pow(3) as usize];
        for voxel in (0..CHUNK_VOLUME).filter(glows).map(Chunk::position).filter(has_free_side) {
            let cluster = voxel / CLUSTER_SIZE;
            clusters[(cluster.x + CLUSTERS * (cluster.y + CLUSTERS * cluster.z)) as usize]
                .push(voxel);
        }
        let lamp = |members: &Vec<IVec3>| {
            let (sum, count) = (members.iter().sum::<IVec3>(), members.len() as i32);
            let middle =
                *members.iter().min_by_key(|&&voxel| (voxel * count - sum).length_squared())?;
            Some(Lamp {
                voxel: key.bounds().min + (middle << key.lod),
                lod: key.lod,
                material: split(chunk.get(middle)).1,
                count: members.iter().map(|&voxel| split(chunk.get(voxel)).0.opacity()).sum(),
            })
        };
        clusters.iter().filter_map(lamp).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn neighbours_make_one_lamp_and_buried_ones_make_none() {
        let materials = MaterialTable::built_in();
        let [lamp, stone] = ["lamp", "stone"].map(|name| materials.find(name).unwrap());
        let key = ChunkKey::new(IVec3::NEG_X);
        let find = |surroundings| {
            let mut chunk = Chunk::filled(surroundings);
            (1..4).for_each(|x| chunk.set(IVec3::new(x, 5, 5), lamp));
            LampFinder::new(&materials, VoxelSize::METRE).find(key, &chunk)
        };
        assert_eq!(
            find(MaterialId::AIR),
            [Lamp { voxel: IVec3::new(-30, 5, 5), lod: 0, material: lamp, count: 3.0 }]
        );
        assert_eq!(find(stone), []);
    }
}
