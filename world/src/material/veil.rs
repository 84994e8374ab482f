//! Coarse voxels that stop only some of the rays that meet them.

use super::MaterialId;

/// How much a coarse voxel hides of what is behind it: all, a half, a quarter or an eighth.
///
/// A wire or a twig fills little of the coarse voxel that stands for it. As a veil it grows fainter
/// with each level of detail, where an opaque voxel would grow fatter. Only worlds that are finer
/// than 1 m have veils, in the top two bits of the ids in their coarse chunks.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Veil {
    halvings: u16,
}

impl Veil {
    /// The lowest of its bits in an id.
    pub const SHIFT: u16 = 14;

    /// The highest id that leaves those bits free.
    pub const LAST_MATERIAL: MaterialId = MaterialId((1 << Self::SHIFT) - 1);

    /// No veil at all.
    pub const OPAQUE: Self = Self { halvings: 0 };

    /// The veil that is nearest in ratio to `opacity`, or `None` for one that is too faint to keep.
    pub fn nearest(opacity: f32) -> Option<Self> {
        let least = |halvings: u16| std::f32::consts::FRAC_1_SQRT_2 * Self { halvings }.opacity();
        (0..4).find(|&halvings| opacity >= least(halvings)).map(|halvings| Self { halvings })
    }

    /// The veil and the material of a coarse voxel.
    pub fn split(voxel: MaterialId) -> (Self, MaterialId) {
        (Self { halvings: voxel.0 >> Self::SHIFT }, MaterialId(voxel.0 & Self::LAST_MATERIAL.0))
    }

    /// The coarse voxel that is this veil of `material`.
    pub fn of(self, material: MaterialId) -> MaterialId {
        MaterialId(material.0 | self.halvings << Self::SHIFT)
    }

    /// The share of rays that it stops.
    pub fn opacity(self) -> f32 {
        1.0 / f32::from(1_u16 << self.halvings)
    }
}
