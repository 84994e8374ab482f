//! A path-traced picture that gets cleaner for as long as its view stays the same.

use crate::render::Shot;

/// Once the view rests, its rays are this many times as close as those of a moving one, up to one a pixel.
const SHARPENING: f64 = 3.0;

/// What the next frame is to be.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Step {
    /// The view has changed: a frame by itself, at the size that holds the frame rate.
    Move,
    /// One more path for each pixel, and with `is_first` the first, at this share of the window's size.
    Add { scale: f64, is_first: bool },
    /// The picture is finished.
    Keep,
}

/// All that a picture shows.
#[derive(Clone, Copy, PartialEq)]
pub struct Subject {
    pub shot: Shot,
    /// Of the world's voxels.
    pub revision: u64,
    pub is_loaded: bool,
}

#[derive(Default)]
pub struct Developing {
    subject: Option<Subject>,
    /// Fixed by the first path, since another size would start again.
    scale: f64,
    samples: u32,
}

impl Developing {
    /// How many paths each pixel has.
    pub fn samples(&self) -> u32 {
        self.samples.max(self.subject.is_some().into())
    }

    /// `moving_scale` is the share of the window's size at which the frame rate holds.
    pub fn next(&mut self, subject: Subject, wanted_samples: u32, moving_scale: f64) -> Step {
        // The exposure comes after the mean, so the paths so far stay good.
        let unexposed = |subject: Subject| {
            let camera = subject.shot.camera.with_exposure(0.0).unwrap_or(subject.shot.camera);
            Subject { shot: Shot { camera, ..subject.shot }, ..subject }
        };
        let last = self.subject.replace(subject);
        if last.map(unexposed) != Some(unexposed(subject)) {
            self.samples = 0;
            return Step::Move;
        } else if self.samples >= wanted_samples && last == Some(subject) {
            return Step::Keep;
        } else if self.samples == 0 {
            self.scale = (SHARPENING * moving_scale).min(moving_scale.max(1.0));
        }
        self.samples += 1;
        Step::Add { scale: self.scale, is_first: self.samples == 1 }
    }
}

#[cfg(test)]
mod tests {
    use glam::{DVec3, UVec2};

    use super::*;
    use crate::Camera;

    #[test]
    fn paths_add_up_through_a_change_of_exposure_and_start_again_after_any_other() {
        let camera = Camera::new(DVec3::ZERO, DVec3::X, 60.0).unwrap();
        let of =
            |camera| Subject { shot: Shot::new(camera, UVec2::ONE), revision: 0, is_loaded: true };
        let add = |is_first| Step::Add { scale: 0.75, is_first };
        for changed in [
            of(camera.with_focus(3.0, 0.1).unwrap()),
            Subject { revision: 1, ..of(camera) },
            Subject { is_loaded: false, ..of(camera) },
        ] {
            let mut developing = Developing::default();
            let steps = [0.25, 0.25, 0.5, 0.5].map(|scale| developing.next(of(camera), 2, scale));
            assert_eq!(steps, [Step::Move, add(true), add(false), Step::Keep]);
            assert_eq!(developing.next(of(camera.with_exposure(1.0).unwrap()), 2, 0.5), add(false));
            assert_eq!([0; 2].map(|_| developing.next(changed, 2, 0.25)), [Step::Move, add(true)]);
            assert_eq!(developing.samples(), 1);
        }
    }
}
