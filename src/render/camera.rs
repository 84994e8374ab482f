//! Where the picture is taken from, and the ray through each pixel.

use std::ops::RangeInclusive;

use farvox_world::internal::WORLD_LIMITS;
use farvox_world::{Ray, Viewpoint, VoxelBox, VoxelSize, World};
use glam::{DVec2, DVec3, IVec3, UVec2, Vec2, Vec3};

use crate::error::{Error, ensure_valid};
use crate::gpu::shader_struct;

/// A camera, which is a pinhole until [`Camera::with_focus`] opens it. Up is +Y, or -Z when it looks straight up or down.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Camera {
    position: DVec3,
    forward: DVec3,
    fov_degrees: f64,
    exposure_stops: f64,
    /// The metres to the plane that is sharp, and the width of the lens in metres.
    focus: f64,
    aperture: f64,
    /// Added to every ray's direction. Off the middle of the lens, it aims the rays back at the sharp plane.
    shear: DVec3,
}

shader_struct! {
    /// The camera in local space. The ray through a point `p` of the image, counted in pixels from
    /// its top left corner, runs along `corner + p.x * right + p.y * down`.
    #[doc(hidden)]
    pub struct Lens {
        pub origin: Vec3,
        /// The angle that a pixel covers in the middle of the image, in radians.
        pub pixel_angle: f32,
        pub corner: Vec3,
        _pad0: u32,
        pub right: Vec3,
        _pad1: u32,
        pub down: Vec3,
        _pad2: u32,
    }
}

impl Lens {
    /// The unit direction through `point`, as `lens_direction` in `lib/lens.glsl` works it out.
    pub fn direction(&self, point: Vec2) -> Vec3 {
        (self.corner + point.x * self.right + point.y * self.down).normalize()
    }
}

impl Camera {
    /// The vertical field of view where none is given, in degrees.
    pub const DEFAULT_FOV: f64 = 60.0;
    /// The stops that [`Camera::with_exposure`] takes.
    pub const EXPOSURES: RangeInclusive<f64> = -10.0..=10.0;
    /// The metres that [`Camera::with_focus`] takes for the distance.
    pub const FOCUS_DISTANCES: RangeInclusive<f64> = 0.05..=1e6;
    /// The metres that it takes for the aperture.
    pub const APERTURES: RangeInclusive<f64> = 0.0..=16.0;

    /// A camera at `position` with `look_at` in the middle of a view `fov_degrees` high.
    ///
    /// # Errors
    /// Where a number is not finite or out of range, or the two points are the same.
    pub fn new(position: DVec3, look_at: DVec3, fov_degrees: f64) -> Result<Self, Error> {
        if !(position.is_finite() && WORLD_LIMITS.contains(position.floor().as_ivec3())) {
            return Err(Error::Invalid(format!(
                "the camera at {position} is outside the world, which is the box {WORLD_LIMITS}"
            )));
        }
        if !(0.01..=179.0).contains(&fov_degrees) {
            return Err(Error::Invalid(format!(
                "the field of view is {fov_degrees} degrees, but must be from 0.01 to 179"
            )));
        }
        let forward = (look_at - position).try_normalize().ok_or_else(|| {
            Error::Invalid(format!(
                "a camera at {position} cannot look at {look_at}: choose another point"
            ))
        })?;
        let (exposure_stops, focus, aperture, shear) = (0.0, 1.0, 0.0, DVec3::ZERO);
        Ok(Self { position, forward, fov_degrees, exposure_stops, focus, aperture, shear })
    }

    /// The same camera with pictures that are so many stops brighter than it makes them by itself. Each stop
    /// doubles the light.
    ///
    /// # Errors
    /// Where that is outside [`Camera::EXPOSURES`].
    pub fn with_exposure(self, stops: f64) -> Result<Self, Error> {
        check_within("the exposure", stops, Self::EXPOSURES)?;
        Ok(Self { exposure_stops: stops, ..self })
    }

    /// The same camera with a lens that is `aperture` metres wide, and sharp on the plane `distance` metres ahead.
    /// Stills blur all else, the more the wider it is. Frames of a moving picture stay sharp.
    ///
    /// # Errors
    /// Where one is outside [`Camera::FOCUS_DISTANCES`] or [`Camera::APERTURES`].
    pub fn with_focus(self, distance: f64, aperture: f64) -> Result<Self, Error> {
        check_within("the distance of the focus", distance, Self::FOCUS_DISTANCES)?;
        check_within("the aperture", aperture, Self::APERTURES)?;
        Ok(Self { focus: distance, aperture, ..self })
    }

    /// What the light is multiplied by, after the automatic exposure.
    pub(crate) fn gain(&self) -> f32 {
        self.exposure_stops.exp2() as f32
    }

    pub(crate) fn is_pinhole(&self) -> bool {
        self.aperture == 0.0
    }

    /// The pinhole at a `point` of the lens, which is the unit disc. The mean of the pictures through all its points
    /// has depth of field (Haeberli and Akeley, "The Accumulation Buffer", 1990).
    pub(crate) fn through(&self, point: DVec2) -> Self {
        let offset = (point.x * self.right() + point.y * self.up()) * self.aperture / 2.0;
        Self { position: self.position + offset, shear: -offset / self.focus, ..*self }
    }

    /// The world's own viewpoint, or else one that frames all of it in a picture of `aspect`, the
    /// width over the height.
    ///
    /// # Errors
    /// As for [`Camera::new`].
    pub fn overlooking(world: &World, fov_degrees: f64, aspect: f64) -> Result<Self, Error> {
        Self::at_or_framing(
            world.viewpoint(),
            world.bounds(),
            world.voxel_size(),
            fov_degrees,
            aspect,
        )
    }

    #[doc(hidden)]
    pub fn at_or_framing(
        view: Option<Viewpoint>,
        bounds: Option<VoxelBox>,
        voxel_size: VoxelSize,
        fov_degrees: f64,
        aspect: f64,
    ) -> Result<Self, Error> {
        let view = view.unwrap_or_else(|| frame(bounds, voxel_size, fov_degrees, aspect));
        Self::new(view.position, view.look_at, fov_degrees)
    }

    /// The eye.
    pub fn position(&self) -> DVec3 {
        self.position
    }

    /// The unit direction of the middle of the view.
    pub fn forward(&self) -> DVec3 {
        self.forward
    }

    /// The unit direction to the right in the picture.
    pub fn right(&self) -> DVec3 {
        right_and_up(self.forward).0
    }

    /// The unit direction upwards in the picture.
    pub fn up(&self) -> DVec3 {
        right_and_up(self.forward).1
    }

    /// The ray through a point of a picture of `size`, with a unit direction and no end. `point` is in pixels
    /// from the top left corner, so the middle of the first pixel is (0.5, 0.5).
    pub fn ray_through(&self, point: DVec2, size: UVec2) -> Ray {
        let off_centre = (point - size.as_dvec2() / 2.0) * self.pixel_angle(size.y);
        let direction = self.forward + off_centre.x * self.right() - off_centre.y * self.up();
        Ray { origin: self.position, direction: direction.normalize(), max_distance: f64::INFINITY }
    }

    /// Where a place in the world shows in a picture of `size`, counted as [`Camera::ray_through`] does. It may
    /// be outside the picture. `None` for a place that is not ahead of the camera.
    pub fn project(&self, place: DVec3, size: UVec2) -> Option<DVec2> {
        let offset = place - self.position;
        let pixel = offset.dot(self.forward) * self.pixel_angle(size.y);
        let off_centre = DVec2::new(offset.dot(self.right()), -offset.dot(self.up())) / pixel;
        (pixel > 0.0).then(|| size.as_dvec2() / 2.0 + off_centre)
    }

    /// The vertical field of view, in degrees.
    pub fn fov_degrees(&self) -> f64 {
        self.fov_degrees
    }

    /// The same view in a space that counts in voxels of `size`.
    ///
    /// # Errors
    /// Where the camera is outside a world of that size.
    pub(crate) fn in_voxels(&self, size: VoxelSize) -> Result<Self, Error> {
        if !size.is_within_limits(self.position) {
            let ([_, DVec3 { x, y, .. }], position) = (size.corners(size.limits()), self.position);
            return Err(Error::Invalid(format!(
                "the camera at {position} is outside the world: with voxels of {size} m, X and Z must be \
                 within ±{x} m, and Y within ±{y} m"
            )));
        }
        Ok(Self { position: size.to_voxels(self.position), ..*self })
    }

    /// The camera's position, rounded down. Shaders see positions relative to it, so that they are as
    /// precise a billion metres out as at the origin.
    pub(crate) fn anchor(&self) -> IVec3 {
        self.position.floor().as_ivec3()
    }

    /// The radians that the middle pixel spans in a picture of so many rows.
    pub(crate) fn pixel_angle(&self, rows: u32) -> f64 {
        2.0 * (self.fov_degrees / 2.0).to_radians().tan() / f64::from(rows)
    }

    /// The rays of an image of `size`, in the local space of `anchor`.
    pub(crate) fn lens(&self, size: UVec2, anchor: IVec3) -> Lens {
        let (right, up) = right_and_up(self.forward);
        let pixel = self.pixel_angle(size.y);
        let half = size.as_dvec2() * pixel / 2.0;
        let origin = (self.position - anchor.as_dvec3()).as_vec3();
        Lens {
            // Rounding must not move the camera into the next voxel.
            origin: origin.min(((self.anchor() - anchor).as_vec3() + 1.0).map(f32::next_down)),
            pixel_angle: pixel as f32,
            corner: (self.forward + self.shear - half.x * right + half.y * up).as_vec3(),
            right: (right * pixel).as_vec3(),
            down: (-up * pixel).as_vec3(),
            ..bytemuck::Zeroable::zeroed()
        }
    }
}

fn check_within(what: &str, value: f64, range: RangeInclusive<f64>) -> Result<(), Error> {
    let (least, most) = (range.start(), range.end());
    ensure_valid!(range.contains(&value), "{what} is {value}, but must be from {least} to {most}");
    Ok(())
}

fn right_and_up(forward: DVec3) -> (DVec3, DVec3) {
    let is_upright = forward.x.hypot(forward.z) < 1e-9;
    let right = forward.cross(if is_upright { DVec3::NEG_Z } else { DVec3::Y }).normalize();
    (right, right.cross(forward))
}

/// A three-quarter view from the front, just far enough away to hold every corner of `bounds`.
fn frame(bounds: Option<VoxelBox>, size: VoxelSize, fov_degrees: f64, aspect: f64) -> Viewpoint {
    const MARGIN: f64 = 1.08;
    let bounds = bounds
        .filter(|bounds| !bounds.is_empty())
        .unwrap_or(VoxelBox::new(IVec3::splat(-8), IVec3::splat(8)));
    let half = bounds.size().as_dvec3() / 2.0;
    let back = DVec3::new(0.55, 0.5, 0.8).normalize();
    let (right, up) = right_and_up(-back);
    let slope = (fov_degrees / 2.0).to_radians().tan() / MARGIN;
    let corners = || {
        VoxelBox::new(IVec3::ZERO, IVec3::splat(2))
            .iter()
            .map(|corner| (2 * corner - 1).as_dvec3() * half)
    };
    // Two opposite sides of the view are pushed in until they touch: the eye is where they meet.
    let fit = |axis: DVec3, slope: f64| {
        let touch = |side: DVec3| {
            corners().map(|corner| corner.dot(side + slope * back)).fold(f64::MIN, f64::max)
        };
        ((touch(axis) + touch(-axis)) / (2.0 * slope), axis * (touch(axis) - touch(-axis)) / 2.0)
    };
    let (across, upwards) = (fit(right, slope * aspect), fit(up, slope));
    let distance = across.0.max(upwards.0);
    let look_at = bounds.min.as_dvec3() + half + across.1 + upwards.1;
    let position = (look_at + distance * back)
        .clamp(size.limits().min.as_dvec3(), size.limits().max.as_dvec3() - 1.0);
    Viewpoint { position: size.to_metres(position), look_at: size.to_metres(look_at) }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn lens(look_at: DVec3) -> Lens {
        Camera::new(DVec3::ZERO, look_at, 90.0).unwrap().lens(UVec2::new(200, 100), IVec3::ZERO)
    }

    #[test]
    fn the_view_is_right_handed_with_a_vertical_field_of_view() {
        let top_right = lens(DVec3::NEG_Z).direction(Vec2::new(200.0, 0.0));
        assert!(top_right.abs_diff_eq(Vec3::new(2.0, 1.0, -1.0).normalize(), 1e-6));
    }

    #[test]
    fn a_pixel_s_ray_is_the_one_that_shaders_trace_and_projects_back_onto_it() {
        let camera =
            Camera::new(DVec3::new(1e9, 5.0, 2.0), DVec3::new(1e9 - 3.0, 4.0, 9.0), 70.0).unwrap();
        let (point, size) = (DVec2::new(50.5, 300.5), UVec2::new(640, 360));
        let Ray { origin, direction, .. } = camera.ray_through(point, size);
        let traced = camera.lens(size, camera.anchor()).direction(point.as_vec2());
        assert!(direction.abs_diff_eq(traced.as_dvec3(), 1e-6));
        assert!(camera.project(origin + 40.0 * direction, size).unwrap().abs_diff_eq(point, 1e-3));
        assert_eq!(camera.project(origin - direction, size), None);
    }

    #[test]
    fn the_rays_of_a_pixel_from_all_over_the_lens_meet_on_the_sharp_plane() {
        let pinhole =
            Camera::new(DVec3::new(3.5, 2.0, 1.0), DVec3::new(9.0, 0.0, -4.0), 50.0).unwrap();
        let camera = pinhole.with_focus(7.0, 0.8).unwrap();
        let at_depth = |point: [f64; 2], depth: f32| {
            let lens = camera.through(point.into()).lens(UVec2::new(200, 100), IVec3::ZERO);
            let direction = lens.direction(Vec2::new(31.0, 77.0));
            lens.origin + direction * depth / direction.dot(camera.forward.as_vec3())
        };
        for point in [[1.0, 0.0], [-0.6, 0.8]] {
            assert!(at_depth(point, 7.0).distance(at_depth([0.0; 2], 7.0)) < 1e-5);
            assert!((at_depth(point, 14.0).distance(at_depth([0.0; 2], 14.0)) - 0.4).abs() < 1e-4);
        }
        assert!(pinhole.with_focus(0.0, 1.0).is_err() && pinhole.with_exposure(f64::NAN).is_err());
    }

    #[test]
    fn looking_straight_up_or_down_puts_negative_z_at_the_top() {
        for look_at in [DVec3::Y, DVec3::NEG_Y] {
            assert!(lens(look_at).direction(Vec2::new(100.0, 0.0)).z < -0.7);
        }
    }

    #[test]
    fn a_framed_box_fills_the_picture_and_stays_inside_it() {
        for size in [IVec3::ONE, IVec3::new(300, 4, 20), IVec3::new(3, 90, 3)] {
            let view = frame(Some(VoxelBox::new(IVec3::ZERO, size)), VoxelSize::METRE, 60.0, 2.0);
            let forward = (view.look_at - view.position).normalize();
            let (right, up) = right_and_up(forward);
            let off_centre = VoxelBox::new(IVec3::ZERO, IVec3::splat(2)).iter().map(|corner| {
                let offset = (corner * size).as_dvec3() - view.position;
                (offset.dot(right).abs() / 2.0).max(offset.dot(up).abs()) / offset.dot(forward)
            });
            let fill = off_centre.fold(0.0, f64::max) / 30_f64.to_radians().tan();
            assert!((0.9..1.0).contains(&fill), "{size} fills {fill}");
        }
    }

    #[test]
    fn cameras_that_make_no_sense_are_refused() {
        assert!(Camera::new(DVec3::NAN, DVec3::X, 60.0).is_err());
        assert!(Camera::new(DVec3::ZERO, DVec3::NAN, 60.0).is_err());
        assert!(Camera::new(DVec3::X, DVec3::X, 60.0).is_err());
        assert!(Camera::new(DVec3::splat(1e12), DVec3::X, 60.0).is_err());
        assert!(Camera::new(DVec3::ZERO, DVec3::X, 180.0).is_err());
    }
}
