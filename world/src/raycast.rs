//! The reference ray cast: one voxel a step, in f64. Every GPU kernel is checked against it.
//!
//! It is the grid traversal of Amanatides and Woo, "A Fast Voxel Traversal Algorithm for Ray
//! Tracing", 1987.

use glam::{DVec3, IVec3};

use crate::coords::{Face, VoxelBox};
use crate::material::MaterialId;

/// A stretch of a straight line.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Ray {
    /// Where it starts.
    pub origin: DVec3,
    /// Which way it goes. Distances are counted in lengths of this vector.
    pub direction: DVec3,
    /// Where it ends; may be infinite.
    pub max_distance: f64,
}

/// The first voxel on a ray that is not air.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Hit {
    /// The voxel.
    pub voxel: IVec3,
    /// The side through which the ray entered; `None` where it started inside.
    pub face: Option<Face>,
    /// How far along the ray it entered.
    pub distance: f64,
    /// What the voxel is made of.
    pub material: MaterialId,
}

/// Finds the first voxel inside `bounds` on `ray` for which `material_at` is not air.
///
/// A ray that meets an edge exactly crosses X before Y before Z, so it never slips between two
/// voxels that share only that edge. A ray that is not finite or has no direction hits nothing.
pub fn cast_ray(
    ray: Ray,
    bounds: VoxelBox,
    mut material_at: impl FnMut(IVec3) -> MaterialId,
) -> Option<Hit> {
    let Ray { origin, direction, max_distance } = ray;
    if !origin.is_finite() || !direction.is_finite() || direction == DVec3::ZERO {
        return None;
    }
    let step = direction.signum().as_ivec3();
    let mut voxel = origin.floor().as_ivec3();
    let (mut distance, mut face) = (0.0, None);
    while distance <= max_distance {
        let gone_by = |axis: usize| {
            (voxel[axis] < bounds.min[axis] && direction[axis] <= 0.0)
                || (voxel[axis] >= bounds.max[axis] && direction[axis] >= 0.0)
        };
        if (0..3).any(gone_by) {
            break;
        }
        if bounds.contains(voxel) {
            let material = material_at(voxel);
            if material != MaterialId::AIR {
                return Some(Hit { voxel, face, distance, material });
            }
        }
        // Each crossing is worked out from the origin, so no error adds up along the way.
        let (axis, crossing) = (0..3)
            .filter(|&axis| direction[axis] != 0.0)
            .map(|axis| {
                let plane = f64::from(voxel[axis]) + f64::from(step[axis].max(0));
                (axis, ((plane - origin[axis]) / direction[axis]).abs())
            })
            .min_by(|a, b| a.1.total_cmp(&b.1))?;
        voxel[axis] += step[axis];
        distance = crossing;
        face = Some(Face::ALL[2 * axis + usize::from(step[axis] < 0)]);
    }
    None
}

#[cfg(test)]
mod tests {
    use super::*;

    fn cast(origin: [f64; 3], direction: [f64; 3], solid: &[[i32; 3]]) -> Option<Hit> {
        let ray =
            Ray { origin: origin.into(), direction: direction.into(), max_distance: f64::INFINITY };
        let bounds = VoxelBox::new(IVec3::splat(-8), IVec3::splat(8));
        cast_ray(ray, bounds, |voxel| MaterialId(solid.contains(&voxel.to_array()).into()))
    }

    #[test]
    fn every_face_is_hit_from_outside_the_bounds_at_the_known_distance() {
        for face in Face::ALL {
            let normal = face.normal().as_dvec3();
            let origin = DVec3::splat(-2.5) + 20.0 * normal;
            let hit = cast(origin.into(), (-normal).into(), &[[-3; 3]]).unwrap();
            assert_eq!((hit.voxel, hit.face, hit.distance), (IVec3::splat(-3), Some(face), 19.5));
        }
    }

    #[test]
    fn a_ray_that_starts_inside_hits_at_once() {
        let hit = cast([0.0; 3], [-1.0, 0.0, 0.0], &[[0; 3]]).unwrap();
        assert_eq!((hit.face, hit.distance), (None, 0.0));
    }

    #[test]
    fn no_ray_slips_through_a_shared_edge() {
        let hit = cast([0.5; 3], [1.0, 1.0, 0.0], &[[1, 0, 0], [0, 1, 0]]).unwrap();
        assert_eq!((hit.voxel, hit.face), (IVec3::X, Some(Face::NegX)));
    }

    #[test]
    fn rays_that_leave_or_make_no_sense_miss() {
        assert_eq!(cast([0.5; 3], [0.0, 1.0, 0.0], &[[1, 0, 0]]), None);
        assert_eq!(cast([0.5, 9.0, 0.5], [1.0, 0.0, 0.0], &[[0; 3]]), None);
        assert_eq!(cast([f64::NAN; 3], [1.0, 0.0, 0.0], &[[0; 3]]), None);
        assert_eq!(cast([0.5; 3], [0.0; 3], &[[0; 3]]), None);
    }
}
