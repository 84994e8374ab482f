//! How a walker's eye trails its body, so that steps do not jolt the view.

use glam::DVec3;

/// The rates, in 1/s, at which the eye catches up after a step of a metre, and on fine ground.
const EASING_RATE: f64 = 14.0;
const SPRING_RATE: f64 = 18.0;

#[derive(Clone, Copy, Debug, Default)]
pub struct EyeLag {
    /// From the eye to its place in the body, in metres.
    pub offset: DVec3,
    velocity: DVec3,
}

impl EyeLag {
    /// Catches up at once and ever more slowly, which suits a few high steps.
    pub fn ease(&mut self, seconds: f64) {
        self.offset -= self.offset * (1.0 - (-EASING_RATE * seconds).exp());
    }

    /// Catches up as a critically damped spring. Its speed never jumps, so many small steps blend
    /// into a slope.
    pub fn spring(&mut self, seconds: f64) {
        let pull = (self.velocity + SPRING_RATE * self.offset) * seconds;
        let decay = (-SPRING_RATE * seconds).exp();
        self.offset = (self.offset + pull) * decay;
        self.velocity = (self.velocity - SPRING_RATE * pull) * decay;
    }
}
