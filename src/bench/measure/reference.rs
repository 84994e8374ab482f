//! The host's copy of a scene, which rays are checked against. It shares no code with the packing.

use std::ops::Range;

use farvox_world::internal::cast_ray;
use farvox_world::{Chunk, ChunkKey, Hit, MaterialId, Ray, VoxelBox};
use glam::IVec3;
use rustc_hash::FxHashMap;
use xxhash_rust::xxh3::Xxh3;

/// The index of a run's last voxel, and its material.
type Run = [u16; 2];

/// A run-length encoded chunk, which takes far less memory than its voxels.
pub struct Runs(Box<[Run]>);

impl Runs {
    /// `None` for a chunk of air.
    pub fn new(chunk: &Chunk) -> Option<Self> {
        const LAST: u16 = farvox_world::internal::CHUNK_VOLUME as u16 - 1;
        match chunk.uniform() {
            Some(MaterialId::AIR) => None,
            Some(material) => Some(Self([[LAST, material.0]].into())),
            None => {
                let mut end = 0;
                let runs = chunk.voxels()?.chunk_by(PartialEq::eq).map(|run| {
                    end += run.len() as u16;
                    [end - 1, run[0].0]
                });
                Some(Self(runs.collect()))
            }
        }
    }

    /// The indices of each run of voxels that are not air.
    pub fn solid(&self) -> impl Iterator<Item = Range<usize>> {
        let mut next = 0;
        self.0.iter().filter_map(move |&[last, material]| {
            let start = std::mem::replace(&mut next, usize::from(last) + 1);
            (MaterialId(material) != MaterialId::AIR).then_some(start..next)
        })
    }

    fn get(&self, voxel: IVec3) -> MaterialId {
        let index = Chunk::index(voxel) as u16;
        MaterialId(self.0[self.0.partition_point(|&[last, _]| last < index)][1])
    }
}

#[derive(Default)]
pub struct Reference {
    /// No two overlap.
    chunks: FxHashMap<ChunkKey, Runs>,
    /// A box around the chunks of each level of detail, in that level's own cells.
    bounds: Vec<VoxelBox>,
}

impl Reference {
    pub fn insert(&mut self, key: ChunkKey, runs: Runs) {
        self.chunks.insert(key, runs);
        let lod = usize::from(key.lod);
        self.bounds.resize(self.bounds.len().max(lod + 1), VoxelBox::EMPTY);
        self.bounds[lod] = self.bounds[lod].union(ChunkKey::new(key.position).bounds());
    }

    /// The nearest hit, whose `voxel` is the lowest full-detail one in the cell. Each level is walked by itself,
    /// so nothing here knows of handing a ray from one to the next.
    pub fn cast(&self, ray: Ray) -> Option<Hit> {
        let levels = (0..).zip(&self.bounds).filter(|(_, bounds)| !bounds.is_empty());
        levels.fold(None, |nearest: Option<Hit>, (lod, &bounds)| {
            let max_distance = nearest.map_or(ray.max_distance, |hit| hit.distance);
            self.cast_in_level(Ray { max_distance, ..ray }, lod, bounds).or(nearest)
        })
    }

    fn cast_in_level(&self, ray: Ray, lod: u8, bounds: VoxelBox) -> Option<Hit> {
        let side = f64::from(1 << lod);
        let in_cells = Ray { origin: ray.origin / side, direction: ray.direction / side, ..ray };
        let mut last = None;
        let mut hit = cast_ray(in_cells, bounds, |cell| {
            let key = ChunkKey::containing(cell << lod, lod);
            let known = last.filter(|&(known, _)| known == key);
            let (_, runs) = *last.insert(known.unwrap_or_else(|| (key, self.chunks.get(&key))));
            runs.map_or(MaterialId::AIR, |runs: &Runs| runs.get(cell))
        })?;
        hit.voxel <<= lod;
        Some(hit)
    }

    /// Every chunk that is not air, in a fixed order.
    pub fn chunks(&self) -> Vec<(ChunkKey, &Runs)> {
        let mut chunks: Vec<_> = self.chunks.iter().map(|(&key, runs)| (key, runs)).collect();
        chunks.sort_by_key(|(key, _)| (key.lod, key.position.to_array()));
        chunks
    }

    /// Adds every voxel's position and material to `hasher`.
    pub fn hash(&self, hasher: &mut Xxh3) {
        for (key, runs) in self.chunks() {
            // Full detail adds no byte, so that scenes with no other level keep their released checksums.
            if key.lod > 0 {
                hasher.update(&[key.lod]);
            }
            hasher.update(bytemuck::bytes_of(&key.position));
            hasher.update(bytemuck::cast_slice(&runs.0));
        }
    }
}
