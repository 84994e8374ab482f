//! Where each frame's rays pass through their pixels, and through the lens.

use std::f64::consts::TAU;

use glam::{DVec2, UVec2, Vec2};

/// The offset of frame `index`'s rays from the middles of their pixels, from -0.5 to 0.5. It is the R2
/// sequence (Roberts, "The Unreasonable Effectiveness of Quasirandom Sequences", 2018) in 32-bit fixed point,
/// and starts at 0.
pub fn jitter(index: u32) -> Vec2 {
    let bits = UVec2::new(0xc13f_a9a9, 0x91e1_0da5).wrapping_mul(UVec2::splat(index)).as_ivec2();
    bits.as_vec2() / 2_f32.powi(32)
}

/// The jitter for a camera at rest: the Halton sequence in bases 2 and 3 (Halton, "On the Efficiency of
/// Certain Quasi-Random Sequences of Points in Evaluating Multi-Dimensional Integrals", 1960). R2 would not
/// do, because the shaders' random numbers follow it too, so each full-size pixel would get the same ones
/// every time.
pub fn rest_jitter(index: u32) -> Vec2 {
    Vec2::new(radical_inverse(index, 2), radical_inverse(index, 3)) - 0.5
}

/// The point of the unit disc that frame `index` of a still looks through. It starts in the middle, and goes on
/// evenly by the Halton sequence in two more bases.
pub fn lens_point(index: u32) -> DVec2 {
    let [area, turn] = [5, 7].map(|base| f64::from(radical_inverse(index, base)));
    DVec2::from_angle(TAU * turn) * area.sqrt()
}

/// The digits of `index`, mirrored at the point.
fn radical_inverse(index: u32, base: u32) -> f32 {
    let digits =
        std::iter::successors(Some(index), |rest| Some(rest / base).filter(|&rest| rest > 0));
    (1..).zip(digits).map(|(place, rest)| (rest % base) as f32 / (base as f32).powi(place)).sum()
}
