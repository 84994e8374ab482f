//! The voxels whose centres are in a sphere, a row at a time.

use std::ops::Range;

use glam::{DVec3, IVec3};

use super::edit::{past_the_limits, with_limits_in_metres};
use crate::coords::VoxelBox;
use crate::error::{Error, Result};
use crate::voxel_size::VoxelSize;

/// It counts in voxels.
#[derive(Clone, Copy)]
pub struct Sphere {
    centre: DVec3,
    radius: f64,
}

impl Sphere {
    pub fn new(centre: DVec3, radius: f64, size: VoxelSize) -> Result<Self> {
        if !(centre.is_finite() && radius.is_finite() && radius >= 0.0) {
            return Err(Error::Invalid(format!(
                "a sphere needs a finite centre and a radius of 0 or more, not {centre} and {radius}"
            )));
        }
        let limits = size.limits();
        if centre.abs().cmpgt(limits.max.as_dvec3()).any() {
            return Err(with_limits_in_metres(past_the_limits(centre, limits), size));
        }
        Ok(Self { centre, radius })
    }

    pub fn bounds(self) -> VoxelBox {
        let Self { centre, radius } = self;
        let (min, max) = ((centre - radius - 0.5).ceil(), (centre + radius + 0.5).floor());
        VoxelBox::new(min.as_ivec3(), max.as_ivec3())
    }

    /// Whether it may hold a voxel of `part`.
    pub fn reaches(self, part: VoxelBox) -> bool {
        self.is_inside(DVec3::ZERO.clamp(self.offset(part.min), self.offset(part.max - 1)))
    }

    /// Whether it holds every voxel of `part`.
    pub fn covers(self, part: VoxelBox) -> bool {
        self.is_inside(self.offset(part.min).abs().max(self.offset(part.max - 1).abs()))
    }

    /// How far the centre of `voxel` is under the surface.
    pub fn depth(self, voxel: IVec3) -> f64 {
        self.radius - self.offset(voxel).length()
    }

    /// Its voxels in `part`, as rows along X that are one voxel high and deep.
    pub fn rows(self, part: VoxelBox) -> impl Iterator<Item = VoxelBox> {
        let firsts = VoxelBox::new(part.min, part.max.with_x(part.min.x + 1));
        firsts.iter().filter_map(move |first| {
            let Range { start, end } = self.span(first, part.max.x);
            (start < end).then(|| VoxelBox::new(first.with_x(start), (first + 1).with_x(end)))
        })
    }

    /// The X of its voxels in the row that goes from `first` to `end`.
    fn span(self, first: IVec3, end: i32) -> Range<i32> {
        let across = self.offset(first).with_x(0.0);
        let half = (self.radius * self.radius - across.length_squared()).max(0.0).sqrt();
        // The root is rounded, so the span starts a little too long and the exact test trims it.
        let mut span = ((self.centre.x - half - 2.0) as i32).max(first.x)
            ..((self.centre.x + half + 2.0) as i32).min(end);
        let holds = |x: i32| self.is_inside(self.offset(first.with_x(x)));
        while !span.is_empty() && !holds(span.start) {
            span.start += 1;
        }
        while !span.is_empty() && !holds(span.end - 1) {
            span.end -= 1;
        }
        span
    }

    fn offset(self, voxel: IVec3) -> DVec3 {
        voxel.as_dvec3() + 0.5 - self.centre
    }

    fn is_inside(self, offset: DVec3) -> bool {
        offset.length_squared() <= self.radius * self.radius
    }
}

#[cfg(test)]
mod tests {
    use glam::dvec3;

    use super::*;

    #[test]
    fn the_rows_hold_just_the_voxels_whose_centres_are_inside() {
        for centre in [DVec3::ZERO, DVec3::splat(-20.5), dvec3(-1e9 + 0.3, 7.9, 1e9 - 0.25)] {
            for radius in [0.0, 0.5, 1.0, 3_f64.sqrt(), 5.0, 13.0, 13.37] {
                let sphere = Sphere::new(centre, radius, VoxelSize::METRE).unwrap();
                let around = VoxelBox::new(sphere.bounds().min - 3, sphere.bounds().max + 3);
                let inside = around.iter().filter(|&voxel| sphere.is_inside(sphere.offset(voxel)));
                assert!(sphere.rows(around).flat_map(VoxelBox::iter).eq(inside), "{radius}");
            }
        }
    }
}
