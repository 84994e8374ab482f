//! Erosion without a simulation: stripes that run down the slope, each octave turned by the last.
//!
//! An octave is a triangle wave across the slope, so it makes ridges and creases that run
//! downhill. The next, finer octave runs down the flanks of those, and so the gullies branch. On a
//! ridge or in a crease "downhill" flips, so there the finer octaves give way to the value so far,
//! which also keeps the lines crisp and unbroken.

use glam::{DVec2, Vec2, Vec4};

use super::Elevation;
use super::fractal::Fractal;
use crate::generate::maths::lerp;
use crate::generate::octave::{Cell, Octave};

/// On gentler slopes than this, gullies die away.
const FULL_SLOPE: f32 = 0.7;

/// The share of a flank, next to its ridge or crease, over which finer gullies die away.
const SHOULDER: f32 = 0.7;

/// How much of a ridge's height finer octaves hold there. All of it would raise thin fins.
const CARRY: f32 = 0.6;

/// The mean square of a wave's flank, and the mean share that it leaves to finer octaves.
const MEAN_FLANK: (f32, f32) = (0.7, 0.75);

/// The change of height from the first `count` octaves, on ground with this `gradient`. Level
/// ground, such as a summit, is raised by `crest` times as much as a ridge.
pub fn cut(fractal: &Fractal, count: usize, point: DVec2, gradient: Vec2, crest: f32) -> Elevation {
    let mut change = Elevation::default();
    let mut freedom = ease_out(gradient.length() / FULL_SLOPE);
    let mut value = crest;
    for (index, (octave, amplitude)) in fractal.octaves.iter().enumerate() {
        // A triangle wave rises by twice its amplitude in half its length.
        let steepness = 4.0 * amplitude / octave.scale * freedom;
        let (wave, flank_freedom) = if index < count {
            let across = (gradient + change.gradient).perp().normalize_or(Vec2::X);
            let (wave, flank) = stripes(octave, point, across);
            let flank_freedom = ease_out(flank.abs() / SHOULDER);
            change.gradient -= across * (steepness * flank_freedom.copysign(flank));
            (wave, flank_freedom)
        } else {
            change.unseen += steepness * steepness * MEAN_FLANK.0;
            (0.0, MEAN_FLANK.1)
        };
        value = lerp(value * CARRY, wave, freedom);
        change.height += value * amplitude;
        freedom = ease_out(freedom) * flank_freedom;
    }
    change
}

#[inline(always)]
fn ease_out(value: f32) -> f32 {
    let rest = 1.0 - value.min(1.0);
    1.0 - rest * rest
}

/// A triangle wave along `across`, and the same a quarter wave later, which is zero on its ridges
/// and creases. Each lattice point has a wave of its own phase, so the stripes stay short enough to
/// bend with the slope.
#[inline(always)]
fn stripes(octave: &Octave, point: DVec2, across: Vec2) -> (f32, f32) {
    let (cell, across) = (octave.cell(point), octave.turned(across));
    let [a, b, c, d] = cell.corners.map(|bits| (bits >> 16) as f32);
    let turns =
        cell.ramps(Vec4::splat(across.x), Vec4::splat(across.y)) + Vec4::new(a, b, c, d) / 65_536.0;
    let ease = cell.within * cell.within * (3.0 - 2.0 * cell.within);
    let (cosine, sine) = (Cell::blend(sines(turns + 0.25), ease), Cell::blend(sines(turns), ease));
    // Dividing by the taxicab length straightens the waves into triangles. Where neighbours cancel,
    // the floor lets the stripe fade instead.
    let length = (cosine.abs() + sine.abs()).max(0.6);
    (cosine / length, sine / length)
}

/// Parabolic sines of whole turns.
#[inline(always)]
fn sines(turns: Vec4) -> Vec4 {
    /// Adding this rounds to a whole number.
    const ROUNDER: f32 = (3 << 22) as f32;
    let wrapped = turns - ((turns + ROUNDER) - ROUNDER);
    wrapped * (8.0 - 16.0 * wrapped.abs())
}
