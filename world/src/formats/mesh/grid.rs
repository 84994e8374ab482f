//! Where a mesh lies among the voxels.

use glam::{DVec3, IVec3};

use super::model::Mesh;
use crate::bytes::Decoded;
use crate::coords::{CHUNK_SHIFT, CHUNK_SIZE, VoxelBox, place};
use crate::formats::options::ImportOptions;
use crate::voxel_size::VoxelSize;

const DEFAULT_RESOLUTION: u32 = 512;

/// The most voxels along a side of a mesh.
pub const MAX_MESH_SIDE: u32 = 1 << 16;

/// The most that the triangles' areas and sides may add up to, in voxels. It bounds the work.
const MAX_SURFACE: f64 = (1_u64 << 32) as f64;

/// Vertices are rounded to this many parts of a voxel. A face that was meant to lie between two
/// layers of voxels then does so exactly, whatever its file's rounding.
const SNAP: f64 = 256.0;

/// Its space counts in voxels from the corner of the chunk `first_chunk`, so that numbers stay small.
pub struct Grid {
    pub first_chunk: IVec3,
    /// The voxels that the mesh's bounding box reaches into.
    pub cells: VoxelBox,
    /// The point of the mesh that is at `cells.min`.
    anchor: DVec3,
    /// Voxels for each unit of the mesh.
    scale: f64,
}

fn snap(point: DVec3) -> DVec3 {
    (point * SNAP).round() / SNAP
}

impl Grid {
    pub fn fit(mesh: &Mesh, options: &ImportOptions, voxel_size: VoxelSize) -> Decoded<Self> {
        let corners = mesh.triangles.iter().flat_map(|triangle| mesh.corners(triangle));
        let (min, max) =
            corners.fold((DVec3::MAX, DVec3::MIN), |(min, max), at| (min.min(at), max.max(at)));
        let default = options.voxel_size.is_none().then_some(DEFAULT_RESOLUTION);
        let (scale, corner, anchor) = match options.resolution.or(default) {
            Some(side @ 1..=MAX_MESH_SIDE) => {
                let scale = f64::from(side) / (max - min).max_element();
                (if scale.is_finite() { scale } else { 1.0 }, DVec3::ZERO, min)
            }
            Some(side) => {
                return Err(format!(
                    "`ImportOptions::resolution` is 1 to {MAX_MESH_SIDE}, not {side}"
                ));
            }
            None => {
                let scale = f64::from(voxel_size.per_metre());
                let corner = snap(min * scale).floor();
                (scale, corner, corner / scale)
            }
        };
        let size = snap((max - anchor) * scale).ceil().max(DVec3::ONE);
        if size.max_element() > f64::from(MAX_MESH_SIDE) {
            return Err(format!(
                "as metres it is {:.3e} voxels long, and the limit is {MAX_MESH_SIDE}: scale it with \
                 `ImportOptions::resolution`",
                size.max_element()
            ));
        }
        let corner = corner.as_ivec3().as_i64vec3() + options.at.as_i64vec3();
        let placed = place(corner, size.as_ivec3(), voxel_size.limits())?;
        let first = placed.min & (CHUNK_SIZE - 1);
        let cells = VoxelBox::new(first, first + placed.size());
        let grid = Self { first_chunk: placed.min >> CHUNK_SHIFT, cells, anchor, scale };

        let surface = grid.surface(mesh);
        if surface > MAX_SURFACE {
            return Err(format!(
                "its triangles would cover {surface:.0} voxels, and the limit is {MAX_SURFACE}: \
                 give a lower `ImportOptions::resolution`"
            ));
        }
        Ok(grid)
    }

    /// A point of the mesh, in the grid's space.
    pub fn point(&self, position: DVec3) -> DVec3 {
        snap((position - self.anchor) * self.scale) + self.cells.min.as_dvec3()
    }

    /// About how many voxels the triangles touch, with each counted for every triangle in it.
    fn surface(&self, mesh: &Mesh) -> f64 {
        let each = mesh.triangles.iter().map(|triangle| {
            let [a, b, c] = mesh.corners(triangle).map(|at| (at - self.anchor) * self.scale);
            ((b - a).cross(c - a).length() + a.distance(b) + b.distance(c) + c.distance(a)) / 2.0
        });
        each.sum()
    }
}
