//! The render scale that holds the frame rate.
//!
//! A change of size makes new images and loses some history, so the scale moves in coarse steps, and
//! only on the evidence of several frames.

use glam::UVec2;

use crate::gpu::DeviceKind;
use crate::render::Shot;

/// Each has about 70% of the pixels of the one before.
const SCALES: [f64; 12] = [1.0, 0.84, 0.7, 0.59, 0.5, 0.42, 0.35, 0.3, 0.25, 0.21, 0.18, 0.15];
/// Fewer rows of rays than this are no picture, however fast.
const MIN_ROWS: f64 = 120.0;
/// The milliseconds that a frame's passes may take: for 60 frames a second, or for 12 with no GPU.
const GPU_BUDGET_MS: f64 = 14.5;
const SOFTWARE_BUDGET_MS: f64 = 70.0;
/// The scale goes up only if the frame would then take at most this share of the budget.
const HEADROOM: f64 = 0.85;
/// Frames in flight were drawn at the old size, and the first at the new one makes its images.
const FRAMES_IGNORED: usize = 3;

pub struct Resolution {
    /// A scale that the user chose.
    pub fixed: Option<f64>,
    is_software: bool,
    step: usize,
    /// Milliseconds of the frames since the last decision.
    samples: Vec<f64>,
}

impl Resolution {
    pub fn new(fixed: Option<f64>, device: DeviceKind) -> Self {
        let is_software = device == DeviceKind::Software;
        let step = if is_software { SCALES.len() - 1 } else { 0 };
        Self { fixed, is_software, step, samples: Vec::new() }
    }

    pub fn scale(&self, window: UVec2) -> f64 {
        self.fixed.unwrap_or(SCALES[self.step.min(last_step(window))])
    }

    /// Sizes a shot that is of the window's size.
    pub fn fit(&self, shot: Shot) -> Shot {
        let scaled = Shot { render_scale: self.scale(shot.size), ..shot };
        // Temporal upscaling runs at the full size, which a CPU cannot afford: there the blit enlarges.
        if self.is_software && scaled.render_scale < 1.0 {
            return Shot { size: steady_size(scaled), render_scale: 1.0, ..shot };
        }
        scaled
    }

    /// Takes note of how long the passes of a frame took.
    pub fn observe(&mut self, ms: f64, window: UVec2) {
        if self.fixed.is_some() {
            return self.samples.clear();
        }
        self.samples.push(ms);
        let samples = self.samples.get_mut(FRAMES_IGNORED..).unwrap_or_default();
        if samples.len() < 3 || (samples.len() < 40 && samples.iter().sum::<f64>() < 600.0) {
            return;
        }
        samples.sort_by(f64::total_cmp);
        let (median, worst) = (samples[samples.len() / 2], samples[samples.len() * 9 / 10]);
        let budget = if self.is_software { SOFTWARE_BUDGET_MS } else { GPU_BUDGET_MS };
        let (last, scale) = (last_step(window), self.scale(window));
        let best_for = |ms: f64, budget: f64| {
            (0..last).find(|&step| ms * (SCALES[step] / scale).powi(2) <= budget).unwrap_or(last)
        };
        self.step = if median > budget {
            best_for(median, budget)
        } else {
            best_for(worst, HEADROOM * budget).min(self.step)
        };
        self.samples.clear();
    }
}

/// The size of a shot's rays, or one a little larger, such that no side of the frame's larger images is a
/// power of two. For those, lavapipe 22.3 would compile most of the shaders again.
fn steady_size(mut shot: Shot) -> UVec2 {
    let is_unsteady =
        |side: u32| [side, side.div_ceil(2), side / 4].iter().any(|part| part.is_power_of_two());
    while shot.render_size().to_array().into_iter().any(is_unsteady) {
        shot.render_scale *= 1.005;
    }
    shot.render_size().min(shot.size)
}

fn last_step(window: UVec2) -> usize {
    SCALES.iter().rposition(|scale| scale * f64::from(window.y) >= MIN_ROWS).unwrap_or(0)
}

#[cfg(test)]
mod tests {
    use super::*;

    const WINDOW: UVec2 = UVec2::new(1920, 1080);

    /// The scales of 400 frames on a device that takes about `full_ms` at the full size.
    fn scales(resolution: &mut Resolution, full_ms: f64) -> Vec<f64> {
        let frame = |frame: i32| {
            let scale = resolution.scale(WINDOW);
            let noise = if frame % 37 == 0 { 5.0 } else { 1.0 + 0.08 * f64::from(frame).sin() };
            resolution.observe(full_ms * scale * scale * noise, WINDOW);
            scale
        };
        (0..400).map(frame).collect()
    }

    #[test]
    fn the_scale_settles_within_the_budget_and_recovers() {
        for full_ms in (15..200).step_by(3).map(f64::from) {
            let mut resolution = Resolution::new(None, DeviceKind::Discrete);
            let mut seen = scales(&mut resolution, full_ms);
            let ms = full_ms * seen[399].powi(2);
            assert!((0.5..=1.05).contains(&(ms / GPU_BUDGET_MS)), "{ms} ms from {full_ms} ms");
            seen.dedup();
            assert!(seen.len() <= 3, "{seen:?} from {full_ms} ms");
            assert_eq!(scales(&mut resolution, 5.0)[399], 1.0);
        }
    }

    #[test]
    fn no_scale_gives_a_software_driver_a_side_that_is_a_power_of_two() {
        let camera = crate::render::Camera::new(glam::DVec3::ZERO, glam::DVec3::X, 60.0).unwrap();
        for scale in (10..100).map(|percent| f64::from(percent) / 100.0) {
            let size = Resolution::new(Some(scale), DeviceKind::Software)
                .fit(Shot::new(camera, WINDOW))
                .size;
            let sides = [size, (size + 1) / 2].map(|size| size.to_array()).concat();
            assert!(!sides.iter().any(|side| side.is_power_of_two()), "{size}");
            assert!((size.as_dvec2() / WINDOW.as_dvec2() / scale - 1.0).abs().max_element() < 0.05);
        }
    }

    #[test]
    fn a_chosen_scale_stays_and_a_small_window_keeps_its_rows() {
        assert_eq!(scales(&mut Resolution::new(Some(0.9), DeviceKind::Discrete), 500.0)[399], 0.9);
        assert_eq!(Resolution::new(None, DeviceKind::Software).scale(UVec2::new(320, 240)), 0.5);
    }
}
