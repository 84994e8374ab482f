//! Photographs and screenshots.

pub mod command;
pub mod files;

use farvox::Camera;
use farvox::glam::{DVec2, UVec2};
use farvox::scene::Scene;
use farvox::world::Ray;

/// Focusing looks this many metres ahead, and takes all that is farther to be at `FAR`.
const FOCUS_REACH: f64 = 1000.0;
const FAR: f64 = 10_000.0;

/// The metres to focus on, for what is in the middle of the view to be sharp.
pub fn distance_ahead(camera: &Camera, scene: &Scene) -> f64 {
    let ray =
        Ray { origin: camera.position(), direction: camera.forward(), max_distance: FOCUS_REACH };
    let distance = scene.pick(ray, |_| true).map_or(FAR, |contact| contact.distance);
    ((100.0 * distance).round() / 100.0).max(*Camera::FOCUS_DISTANCES.start())
}

/// How the next photograph is to be taken.
#[derive(Clone, Copy, Debug)]
pub struct Photo {
    /// In stops.
    pub exposure: f64,
    /// The width of the lens, and the distance that is sharp. Both are in metres.
    pub aperture: f64,
    pub focus: f64,
    pub samples: u32,
    /// `None` is the window's.
    pub size: Option<UVec2>,
}

impl Default for Photo {
    fn default() -> Self {
        Self { exposure: 0.0, aperture: 0.0, focus: 10.0, samples: 256, size: None }
    }
}

impl Photo {
    /// `camera` with this exposure and this lens.
    pub fn fit(&self, camera: Camera) -> Camera {
        let fitted = camera
            .with_exposure(self.exposure)
            .and_then(|it| it.with_focus(self.focus, self.aperture));
        fitted.unwrap_or(camera)
    }

    /// The share of a window's width and height that the photograph shows.
    pub fn frame_within(&self, window: DVec2) -> DVec2 {
        let fit = self.size.map_or(DVec2::ONE, |size| size.as_dvec2() / window.max(DVec2::ONE));
        fit / fit.max_element()
    }

    /// The camera that shows just what is within that frame.
    pub fn cropped(&self, camera: Camera, window: UVec2) -> Camera {
        let slope = (camera.fov_degrees() / 2.0).to_radians().tan()
            * self.frame_within(window.as_dvec2()).y;
        let fov = (2e3 * slope.atan().to_degrees()).round() / 1e3;
        let cropped = Camera::new(camera.position(), command::look_at(&camera), fov);
        self.fit(cropped.unwrap_or(camera))
    }
}

#[cfg(test)]
mod tests {
    use farvox::glam::DVec3;

    use super::*;

    #[test]
    fn a_photograph_of_any_shape_shows_what_its_frame_does() {
        let (camera, window) =
            (Camera::new(DVec3::ZERO, DVec3::X, 70.0).unwrap(), UVec2::new(1600, 900));
        for size in [[4000, 1000], [500, 900], [3200, 1800]].map(UVec2::from) {
            let photo = Photo { size: Some(size), ..Photo::default() };
            let corner = window.as_dvec2() * (1.0 - photo.frame_within(window.as_dvec2())) / 2.0;
            let (seen, taken) = (
                camera.ray_through(corner, window),
                photo.cropped(camera, window).ray_through(DVec2::ZERO, size),
            );
            assert!(seen.direction.abs_diff_eq(taken.direction, 1e-4), "{size}");
        }
    }
}
