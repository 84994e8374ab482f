//! Single octaves of noise, each on its own turned and shifted lattice.

use glam::{DVec2, DVec3, Vec2, Vec4};
use noise::core::perlin::{perlin_2d, perlin_3d};
use noise::permutationtable::NoiseHasher;

use super::random::Random;

/// The standard deviation of [`Octave::with_gradient`]'s value.
pub const DEVIATION: f32 = 0.4;

/// The mean square of its gradient, for a scale of 1.
pub const SQUARED_SLOPE: f32 = 1.85;

/// Large odd numbers that spread each axis over all 64 bits.
const AXIS_FACTORS: [u64; 3] =
    [0xa076_1d64_78bd_642f, 0xe703_7ed1_a0b4_28db, 0x8ebc_6af0_9c88_c6e3];

/// Hashes whole coordinates. The `noise` crate's own table would repeat every 256 cells.
#[derive(Clone, Copy, Debug)]
struct LatticeHasher(u64);

impl LatticeHasher {
    #[inline(always)]
    fn bits(self, cell: impl IntoIterator<Item = i64>) -> u32 {
        let terms = cell.into_iter().zip(AXIS_FACTORS);
        let sum = terms.fold(self.0, |sum, (at, by)| sum.wrapping_add(by.wrapping_mul(at as u64)));
        ((sum ^ sum >> 32).wrapping_mul(0xd6e8_feb8_6659_fd93) >> 32) as u32
    }
}

impl NoiseHasher for LatticeHasher {
    #[inline(always)]
    fn hash(&self, cell: &[isize]) -> usize {
        (self.bits(cell.iter().map(|&at| at as i64)) >> 24) as usize
    }
}

/// One octave.
#[derive(Clone, Copy, Debug)]
pub struct Octave {
    /// Metres between lattice points.
    pub scale: f32,
    /// The turn and scale from metres to lattice cells, as a complex factor.
    to_lattice: DVec2,
    shift: DVec2,
    hasher: LatticeHasher,
}

/// The lattice cell around a point.
pub struct Cell {
    /// Random bits for the corners (0, 0), (1, 0), (0, 1) and (1, 1).
    pub corners: [u32; 4],
    /// Where the point is in it, from 0 to 1.
    pub within: Vec2,
}

impl Cell {
    /// For each corner, the dot product of its vector (`x`, `y`) with the way to the point.
    #[inline(always)]
    pub fn ramps(&self, x: Vec4, y: Vec4) -> Vec4 {
        x * (self.within.x - Vec4::new(0.0, 1.0, 0.0, 1.0))
            + y * (self.within.y - Vec4::new(0.0, 0.0, 1.0, 1.0))
    }

    /// Blends values at the corners, with the weights of [`Cell::ease`].
    #[inline(always)]
    pub fn blend(corners: Vec4, ease: Vec2) -> f32 {
        let [a, b, c, d] = corners.to_array();
        let (near, far) = (a + (b - a) * ease.x, c + (d - c) * ease.x);
        near + (far - near) * ease.y
    }

    /// How much the far corners count along each axis: Perlin's quintic.
    #[inline(always)]
    pub fn ease(&self) -> Vec2 {
        let t = self.within;
        t * t * t * (t * (t * 6.0 - 15.0) + 10.0)
    }
}

impl Octave {
    pub fn new(scale: f32, random: &mut Random) -> Self {
        Self {
            scale,
            to_lattice: random.direction() / f64::from(scale),
            shift: random.in_square(),
            hasher: LatticeHasher(random.bits()),
        }
    }

    #[inline(always)]
    fn lattice_point(&self, point: DVec2) -> DVec2 {
        self.to_lattice.rotate(point) + self.shift
    }

    /// Perlin noise from -1 to 1, with a standard deviation of about 0.43.
    #[inline]
    pub fn value(&self, point: DVec2) -> f32 {
        perlin_2d(self.lattice_point(point).to_array().into(), &self.hasher) as f32
    }

    /// Perlin noise in space, from -1 to 1. It changes `squash` times as fast up as along.
    #[inline]
    pub fn value_in_space(&self, point: DVec3, squash: f64) -> f32 {
        let level = self.lattice_point(DVec2::new(point.x, point.z));
        let up = point.y * squash / f64::from(self.scale);
        perlin_3d([level.x, up, level.y].into(), &self.hasher) as f32
    }

    #[inline(always)]
    pub fn cell(&self, point: DVec2) -> Cell {
        /// Adding this rounds to a whole number, and leaves that number in the low bits.
        const ROUNDER: f64 = (3_u64 << 51) as f64;
        let point = self.lattice_point(point);
        let rounded = point + ROUNDER;
        let [x, y] = [rounded.x.to_bits() as i64, rounded.y.to_bits() as i64];
        let corner = |dx, dy| self.hasher.bits([x.wrapping_add(dx), y.wrapping_add(dy)]);
        Cell {
            corners: [corner(0, 0), corner(1, 0), corner(0, 1), corner(1, 1)],
            within: (point - (rounded - ROUNDER)).as_vec2() + 0.5,
        }
    }

    /// A direction in the world, as the lattice sees it.
    #[inline(always)]
    pub fn turned(&self, direction: Vec2) -> Vec2 {
        (self.to_lattice.as_vec2() * self.scale).rotate(direction)
    }

    /// Gradient noise, mostly from -1 to 1, and its exact change a metre, which erosion needs and
    /// the `noise` crate's Perlin does not give.
    #[inline(always)]
    pub fn with_gradient(&self, point: DVec2) -> (f32, Vec2) {
        const PER_STEP: f32 = 2.28 / (1_u32 << 31) as f32;
        let cell = self.cell(point);
        let [a, b, c, d] = cell.corners;
        let signed = |shift: u32| {
            let lane = |bits: u32| (bits << shift) as i32 as f32;
            Vec4::new(lane(a), lane(b), lane(c), lane(d)) * PER_STEP
        };
        let (x, y) = (signed(0), signed(16));
        let (ramps, ease) = (cell.ramps(x, y), cell.ease());

        let hump = cell.within * (1.0 - cell.within);
        let twist = ramps.x - ramps.y - ramps.z + ramps.w;
        let by_ease =
            Vec2::new(ramps.y - ramps.x + twist * ease.y, ramps.z - ramps.x + twist * ease.x);
        let gradient =
            Vec2::new(Cell::blend(x, ease), Cell::blend(y, ease)) + by_ease * hump * hump * 30.0;
        let to_world = self.to_lattice.as_vec2() * Vec2::new(1.0, -1.0);
        (Cell::blend(ramps, ease), to_world.rotate(gradient))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_gradient_is_exact_and_the_stated_statistics_hold_far_from_the_origin() {
        let mut random = Random::new(1);
        let octave = Octave::new(1.0, &mut random);
        let (mut variance, mut squared_slope) = (0.0, 0.0);
        for _ in 0..10_000 {
            let point = 1e9 + random.in_square() * 1e4;
            let (value, gradient) = octave.with_gradient(point);
            let step = random.direction() * 1e-3;
            let rise = octave.with_gradient(point + step).0 - value;
            assert!((rise - gradient.dot(step.as_vec2())).abs() < 2e-5);
            variance += value * value / 1e4;
            squared_slope += gradient.length_squared() / 1e4;
        }
        assert!((variance.sqrt() / DEVIATION - 1.0).abs() < 0.03, "{variance}");
        assert!((squared_slope / SQUARED_SLOPE - 1.0).abs() < 0.03, "{squared_slope}");
    }

    #[test]
    fn the_lattice_does_not_repeat_at_any_power_of_two() {
        let hasher = LatticeHasher(7);
        for period in (0..31).map(|power| 1 << power) {
            let same = |&x: &isize| hasher.hash(&[x, 3]) == hasher.hash(&[x + period, 3]);
            assert!((0..1000).filter(same).count() < 20, "{period}");
        }
    }
}
