//! Tracks how many earlier frames the next one may blend with.

use crate::render::Shot;

/// A camera that moves more than this many metres in one frame has jumped, and its history is of no use.
const JUMP_DISTANCE: f64 = 200.0;

/// A level of heights that has just arrived fades in over this many seconds, and at most this many frames.
const ARRIVAL_SECONDS: f64 = 0.4;
const ARRIVAL_FRAMES: f64 = 48.0;

#[derive(Clone, Copy, Default)]
pub struct History {
    pub last_shot: Option<Shot>,
    /// Counts frames, for the jitter and the random numbers.
    pub index: u32,
    /// How many frames have been blended into the finished picture.
    pub age: u32,
    /// How many frames the histories at the size of the rays hold. A new render scale resets this too.
    pub target_age: u32,
    /// How many frames the full-size picture of a camera at rest holds.
    pub rest_age: u32,
    /// The finest level of heights that is shown. A fraction is the share of pixels that still show the next.
    pub height_level: f64,
}

impl History {
    /// Resets the age of each history that `shot` cannot use.
    pub fn age_for(&mut self, shot: &Shot) {
        let Some(last) = self.last_shot else { return };
        if last.size != shot.size
            || last.camera.position().distance(shot.camera.position()) > JUMP_DISTANCE
        {
            self.age = 0;
        }
        if self.age == 0 || last.render_size() != shot.render_size() {
            self.target_age = 0;
        }
        if shot.rest_size.is_none() || last.rest_size != shot.rest_size {
            self.rest_age = 0;
        }
    }

    /// Moves the level that is shown towards the finest that is `loaded`, of `levels` in all. Only a level that
    /// replaces another fades in, and none does where there is no last frame to tell the difference.
    pub fn fade_heights_to(&mut self, loaded: u8, levels: u8, shot: &Shot) {
        let loaded = f64::from(loaded);
        let Some(last) = self.last_shot.filter(|_| self.age > 0) else {
            return self.height_level = loaded;
        };
        let step = ((shot.time - last.time).abs() / ARRIVAL_SECONDS).max(ARRIVAL_FRAMES.recip());
        self.height_level = (self.height_level - step).min(f64::from(levels) - 1.0).max(loaded);
    }

    /// Call this after an edit. The old frames still smooth edges, but no longer outweigh the new one.
    pub fn weaken(&mut self) {
        self.age = self.age.min(1);
        (self.target_age, self.rest_age) = (0, 0);
    }

    pub fn add(&mut self, shot: &Shot) {
        self.last_shot = Some(*shot);
        self.index = self.index.wrapping_add(1);
        // Shaders add 1 to an age for the frame that they are drawing, so it stops short of the maximum.
        for age in [&mut self.age, &mut self.target_age, &mut self.rest_age] {
            *age = (*age + 1).min(u32::MAX - 1);
        }
    }
}
