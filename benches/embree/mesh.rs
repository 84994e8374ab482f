//! Greedy meshing: neighbouring faces of one material merge, across the whole scene.

use farvox::internal::Scene;
use farvox::world::{CHUNK_SIZE, Chunk, ChunkKey, MaterialId, VoxelBox};
use glam::IVec3;
use rayon::prelude::*;
use rustc_hash::FxHashMap;

/// A face as the farvox benchmark stores it: material | face << 16, or 0 for none.
pub type Surface = u32;

#[derive(Default)]
pub struct Mesh {
    pub vertices: Vec<[f32; 3]>,
    pub quads: Vec<[u32; 4]>,
    /// For each quad.
    pub surfaces: Vec<Surface>,
}

type Chunks = FxHashMap<IVec3, Chunk>;

impl Mesh {
    /// The scene must start at the origin, and end on chunk borders.
    pub fn of(scene: &Scene) -> anyhow::Result<Self> {
        let size = scene.region.bounds.max;
        let keys: Vec<ChunkKey> = scene.region.bounds.chunks(0).collect();
        let chunks =
            keys.par_iter().map(|&key| Ok((key.position, (scene.source)(key)?.compacted())));
        let chunks: Chunks = chunks.collect::<anyhow::Result<_>>()?;
        let planes: Vec<(usize, i32)> =
            (0..3).flat_map(|axis| (0..=size[axis]).map(move |depth| (axis, depth))).collect();
        let quads: Vec<_> = (planes.par_iter())
            .flat_map_iter(|&(axis, depth)| mesh_plane(&chunks, size, axis, depth))
            .collect();

        let mut mesh = Self::default();
        let mut indices = FxHashMap::default();
        for (corners, surface) in quads {
            mesh.surfaces.push(surface);
            mesh.quads.push(corners.map(|corner| {
                *indices.entry(corner).or_insert_with(|| {
                    mesh.vertices.push(corner.as_vec3().to_array());
                    mesh.vertices.len() as u32 - 1
                })
            }));
        }
        Ok(mesh)
    }
}

fn mesh_plane(chunks: &Chunks, size: IVec3, axis: usize, depth: i32) -> Vec<([IVec3; 4], Surface)> {
    let [normal, across, along] = [0, 1, 2].map(|turn| IVec3::AXES[(axis + turn) % 3]);
    let (width, length) = (size.dot(across) as usize, size.dot(along) as usize);
    let point = |u: usize, v: usize| depth * normal + u as i32 * across + v as i32 * along;

    let mut faces: Vec<Surface> = vec![0; width * length];
    let slab = VoxelBox::new(point(0, 0), point(width, length) + normal);
    for part in slab.chunks(0).map(|key| key.bounds().intersection(slab)) {
        let [behind, ahead] = [part.min - normal, part.min].map(|voxel| {
            let position = voxel.div_euclid(IVec3::splat(CHUNK_SIZE));
            chunks.get(&position).unwrap_or(const { &Chunk::AIR })
        });
        if behind.voxels().is_none() && ahead.voxels().is_none() && behind == ahead {
            continue;
        }
        for voxel in part.iter() {
            let negative_face = 2 * axis as u32;
            faces[voxel.dot(across) as usize + width * voxel.dot(along) as usize] =
                match (behind.get(voxel - normal), ahead.get(voxel)) {
                    (MaterialId::AIR, MaterialId::AIR) => 0,
                    (MaterialId::AIR, MaterialId(id)) => u32::from(id) | negative_face << 16,
                    (MaterialId(id), MaterialId::AIR) => u32::from(id) | (negative_face + 1) << 16,
                    _ => 0,
                };
        }
    }

    let mut quads = Vec::new();
    for first in 0..faces.len() {
        let (surface, u, v) = (faces[first], first % width, first / width);
        if surface != 0 {
            let run = faces[first..first + width - u].iter().take_while(|&&f| f == surface).count();
            let rows = faces[first..].chunks_mut(width).map(|row| &mut row[..run]);
            let rows = rows.take_while(|row| row.iter().all(|&face| face == surface));
            let height = rows.map(|row| row.fill(0)).count();
            let corners = [(0, 0), (run, 0), (run, height), (0, height)];
            quads.push((corners.map(|(du, dv)| point(u + du, v + dv)), surface));
        }
    }
    quads
}
