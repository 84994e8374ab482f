//! Boxes along the axes, in floating point.

use farvox_world::{VoxelBox, VoxelSize};
use glam::{DAffine3, DVec3};

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Bounds {
    pub min: DVec3,
    pub max: DVec3,
}

impl Bounds {
    pub const EMPTY: Self = Self { min: DVec3::INFINITY, max: DVec3::NEG_INFINITY };

    pub fn around(centre: DVec3, half_size: DVec3) -> Self {
        Self { min: centre - half_size, max: centre + half_size }
    }

    pub fn is_empty(self) -> bool {
        !self.min.cmplt(self.max).all()
    }

    pub fn size(self) -> DVec3 {
        self.max - self.min
    }

    pub fn centre(self) -> DVec3 {
        (self.min + self.max) / 2.0
    }

    pub fn union(self, other: Self) -> Self {
        Self { min: self.min.min(other.min), max: self.max.max(other.max) }
    }

    pub fn intersection(self, other: Self) -> Self {
        Self { min: self.min.max(other.min), max: self.max.min(other.max) }
    }

    /// A box around this one after `transform`.
    pub fn transformed(self, transform: DAffine3) -> Self {
        if self.is_empty() {
            return Self::EMPTY;
        }
        let half_size = transform.matrix3.abs() * self.size() / 2.0;
        Self::around(transform.transform_point3(self.centre()), half_size)
    }

    /// The voxels that it touches, if it is in metres. They end at the sides of the world.
    pub fn voxels(self, size: VoxelSize) -> VoxelBox {
        let end = f64::from(size.limits().max.x);
        let whole = |corner: DVec3| corner.map(|at| at.clamp(-end, end)).as_ivec3();
        let [min, max] = [self.min, self.max].map(|corner| size.to_voxels(corner));
        match self.is_empty() {
            true => VoxelBox::EMPTY,
            false => VoxelBox::new(whole(min.floor()), whole(max.ceil())),
        }
    }
}

impl From<VoxelBox> for Bounds {
    fn from(voxels: VoxelBox) -> Self {
        Self { min: voxels.min.as_dvec3(), max: voxels.max.as_dvec3() }
    }
}
