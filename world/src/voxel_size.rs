//! How wide a world's voxels are, and what follows from that.

use std::fmt;
use std::str::FromStr;

use glam::{DVec3, IVec3};
use serde::{Deserialize, Serialize};

use crate::coords::{METRE_MAX_HEIGHT_LEVEL, METRE_MAX_LOD, VoxelBox, WORLD_LIMITS};
use crate::error::{Error, Result};

/// The limits of the finest worlds, which need more voxels than the others to reach 100,000 km.
const FINEST_LIMITS: VoxelBox = VoxelBox {
    min: IVec3::new(-(13 << 27), WORLD_LIMITS.min.y, -(13 << 27)),
    max: IVec3::new(13 << 27, WORLD_LIMITS.max.y, 13 << 27),
};

/// The width of a world's voxels: 1 m, or a half, quarter, eighth or sixteenth of that.
///
/// Voxel (x, y, z) fills [x, x+1) × [y, y+1) × [z, z+1) times this size.
///
/// ```
/// use farvox_world::{VoxelSize, glam::{DVec3, IVec3}};
///
/// let size = VoxelSize::new(0.125)?;
/// assert_eq!(size.voxel_at(DVec3::new(1.0, 0.3, -0.1)), IVec3::new(8, 2, -1));
/// # Ok::<(), farvox_world::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(try_from = "f64", into = "f64")]
pub struct VoxelSize {
    halvings: u8,
}

impl VoxelSize {
    /// 1 m, the default.
    pub const METRE: Self = Self { halvings: 0 };

    /// 6.25 cm.
    pub const FINEST: Self = Self { halvings: 4 };

    /// The size that is `metres` wide: 1, 0.5, 0.25, 0.125 or 0.0625.
    pub fn new(metres: f64) -> Result<Self> {
        Self::all().find(|size| size.metres() == metres).ok_or_else(|| unknown(metres))
    }

    /// Every size, from the coarsest to the finest.
    pub fn all() -> impl Iterator<Item = Self> {
        (0..=Self::FINEST.halvings).map(|halvings| Self { halvings })
    }

    /// The width in metres.
    pub fn metres(self) -> f64 {
        f64::from(self.per_metre()).recip()
    }

    /// How many voxels make a metre.
    pub const fn per_metre(self) -> i32 {
        1 << self.halvings
    }

    /// The voxel that holds a point which is given in metres.
    pub fn voxel_at(self, point: DVec3) -> IVec3 {
        self.to_voxels(point).floor().as_ivec3()
    }

    /// A point or a vector in metres, counted in voxels.
    pub fn to_voxels(self, metres: DVec3) -> DVec3 {
        metres * f64::from(self.per_metre())
    }

    /// A point or a vector that is counted in voxels, in metres.
    pub fn to_metres(self, voxels: DVec3) -> DVec3 {
        voxels * self.metres()
    }

    /// The coarsest level of detail. Its voxels are 8 m wide at every size.
    pub const fn max_lod(self) -> u8 {
        METRE_MAX_LOD + self.halvings
    }

    /// The level of detail whose voxels are 1 m wide.
    #[doc(hidden)]
    pub const fn metre_lod(self) -> u8 {
        self.halvings
    }

    /// The coarsest height level. Its samples are 4 km apart at every size.
    #[doc(hidden)]
    pub const fn max_height_level(self) -> u8 {
        METRE_MAX_HEIGHT_LEVEL + self.halvings
    }

    /// The corners of a box of voxels, in metres.
    #[doc(hidden)]
    pub fn corners(self, voxels: VoxelBox) -> [DVec3; 2] {
        [voxels.min, voxels.max].map(|corner| self.to_metres(corner.as_dvec3()))
    }

    /// Where cameras and edits may be, in voxels: at least 100,000 km each way, and 65 km up and
    /// down. It is [`World::LIMITS`](crate::World::LIMITS) at every size but the finest.
    pub const fn limits(self) -> VoxelBox {
        if self.halvings == Self::FINEST.halvings { FINEST_LIMITS } else { WORLD_LIMITS }
    }

    /// Terrain goes on past the limits, to fill the view from there, but ends here. Much farther
    /// out, the positions in a chunk would not fit in an `i32`.
    #[doc(hidden)]
    pub const fn terrain_limits(self) -> VoxelBox {
        let reach = if self.halvings == Self::FINEST.halvings { 15 << 27 } else { 3 << 29 };
        VoxelBox::new(IVec3::splat(-reach), IVec3::splat(reach))
    }

    /// Whether a point in metres is within the world's limits.
    #[doc(hidden)]
    pub fn is_within_limits(self, point: DVec3) -> bool {
        point.is_finite() && self.limits().contains(self.voxel_at(point))
    }
}

fn unknown(size: impl fmt::Display) -> Error {
    Error::Invalid(format!("a voxel is 1, 0.5, 0.25, 0.125 or 0.0625 metres wide, not {size}"))
}

/// The width in metres, with no unit.
impl fmt::Display for VoxelSize {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.metres().fmt(f)
    }
}

/// Reads a width in metres, with no unit.
impl FromStr for VoxelSize {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        Self::new(text.trim().parse().map_err(|_| unknown(text))?)
    }
}

impl TryFrom<f64> for VoxelSize {
    type Error = Error;

    fn try_from(metres: f64) -> Result<Self> {
        Self::new(metres)
    }
}

impl From<VoxelSize> for f64 {
    fn from(size: VoxelSize) -> Self {
        size.metres()
    }
}
