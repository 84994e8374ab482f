//! Quick noise for what is only a few voxels wide. It is fixed in metres, so it is the same at every
//! voxel size.

use glam::{DVec2, IVec2, IVec3};

use crate::terrain::generator::maths::{floor_f64, lerp};
use crate::terrain::generator::random::Random;

/// Positions here count in "specks", of which this many make a metre: the finest voxels.
pub const SPECKS_PER_METRE: i32 = 16;

/// The speck that holds a point. Beyond 134,000 km it wraps round, which only repeats the noise.
#[inline]
pub fn speck_at(point: DVec2) -> IVec2 {
    let scaled = point * f64::from(SPECKS_PER_METRE);
    IVec2::new(floor_f64(scaled.x) as i32, floor_f64(scaled.y) as i32)
}

#[derive(Clone, Copy, Debug)]
pub struct Speckle(u32);

impl Speckle {
    pub fn new(mut random: Random) -> Self {
        Self(random.bits() as u32)
    }

    /// An unrelated one for each number.
    #[inline]
    pub fn other(self, number: u32) -> Self {
        Self(self.0.wrapping_add(number.wrapping_mul(0x3c6e_f372)))
    }

    #[inline]
    pub fn bits(self, cell: IVec3) -> u32 {
        let term = |at: i32, factor: u32| (at as u32).wrapping_mul(factor);
        let key = self.0
            ^ term(cell.x, 0x9e37_79b1)
            ^ term(cell.y, 0x85eb_ca77)
            ^ term(cell.z, 0xc2b2_ae3d);
        let mixed = (key ^ key >> 15).wrapping_mul(0x2c1b_3c6d);
        (mixed ^ mixed >> 13).wrapping_mul(0x297a_2d39)
    }

    /// From 0 up to but not including 1.
    #[inline]
    pub fn unit(self, cell: IVec3) -> f32 {
        (self.bits(cell) >> 8) as i32 as f32 / (1 << 24) as f32
    }

    /// From -1 to 1, and the same all over each square that is 2^`shift` specks wide.
    #[inline]
    pub fn square(self, speck: IVec2, shift: i32) -> f32 {
        2.0 * self.unit((speck >> shift).extend(shift)) - 1.0
    }

    /// Value noise from -1 to 1, whose bumps are 2^`shift` specks wide.
    #[inline]
    pub fn smooth(self, speck: IVec2, shift: i32) -> f32 {
        let side = 1 << shift;
        let within = ((speck & (side - 1)).as_vec2() + 0.5) / side as f32;
        let ease = within * within * (3.0 - 2.0 * within);
        let corner = |x, z| self.square(speck.wrapping_add(IVec2::new(x, z)), shift);
        let (near, far) = (
            lerp(corner(0, 0), corner(side, 0), ease.x),
            lerp(corner(0, side), corner(side, side), ease.x),
        );
        lerp(near, far, ease.y)
    }
}

/// A lattice that is turned by about 37° and a quarter finer, so that its cells do not line up with
/// the voxels.
#[inline]
pub fn turned(speck: IVec2) -> IVec2 {
    let part = |at: i32| (i64::from(at) * 3 / 4) as i32;
    IVec2::new(speck.x.wrapping_add(part(speck.y)), speck.y.wrapping_sub(part(speck.x)))
}
