//! Gradient noise from an integer hash, in arithmetic that every platform agrees on.

use glam::{DVec2, Vec2};

use crate::terrain::generator::shared::{Random, floor_f64, lerp};

/// Turns each octave against the last and makes it 2.5 times as fine, so that no two lattices line
/// up.
const TWIST: DVec2 = DVec2::new(2.0, 1.5);
const FINER: f64 = 2.5;

/// A sum of octaves, mostly between -1 and 1 (Perlin, "Improving Noise", 2002).
#[derive(Clone, Copy)]
pub struct Noise {
    seed: u64,
    /// The side of the first octave's cells, in metres.
    cell: f64,
    octaves: u64,
    /// The strength of each octave against the one before.
    gain: f32,
}

impl Noise {
    pub fn new(mut random: Random, cell: f64, octaves: u64, gain: f32) -> Self {
        Self { seed: random.bits(), cell, octaves, gain }
    }

    /// The value at a point. Octaves that samples `step` metres apart would alias fade out.
    pub fn at(&self, point: DVec2, step: f64) -> f32 {
        let (mut point, mut cell) = (TWIST.rotate(point) / (FINER * self.cell), self.cell);
        let (mut sum, mut strength) = (0.0, 1.0);
        for octave in 0..self.octaves {
            if cell <= step {
                break;
            }
            let fade = (cell / step - 1.0).min(1.0) as f32;
            sum += fade * strength * gradient_noise(self.seed ^ octave, point + 0.37);
            (point, cell, strength) = (TWIST.rotate(point), cell / FINER, strength * self.gain);
        }
        sum
    }
}

fn gradient_noise(seed: u64, point: DVec2) -> f32 {
    let (x, z) = (floor_f64(point.x), floor_f64(point.y));
    let offset = (point - DVec2::new(x as f64, z as f64)).as_vec2();
    let corner = |east: i64, south: i64| {
        let key = ((x + east) as u64).wrapping_mul(0xd6e8_feb8_6659_fd93)
            ^ ((z + south) as u64).wrapping_mul(0xa076_1d64_78bd_642f);
        let bits = Random::new(seed ^ key).bits();
        let gradient = Vec2::new((bits as i16).into(), ((bits >> 16) as i16).into()) / 16_384.0;
        gradient.dot(offset - Vec2::new(east as f32, south as f32))
    };
    let blend = offset * offset * (3.0 - 2.0 * offset);
    let row = |south| lerp(corner(0, south), corner(1, south), blend.x);
    lerp(row(0), row(1), blend.y)
}
