//! The camera as a person steers it: flying, on foot, or carried along a fly-through.

use std::f64::consts::FRAC_PI_2;
use std::ops::RangeInclusive;
use std::sync::Arc;

use anyhow::Context;
use farvox::glam::{DVec2, DVec3, Vec3Swizzles};
use farvox::world::{Viewpoint, VoxelBox, VoxelSize, World};

use super::landing;
use farvox::scene::{Body, Scene, Walker};
use farvox::{Camera, Flight};

/// Just short of straight up and down, where the heading would be lost.
const MAX_PITCH: f64 = FRAC_PI_2 - 1e-4;
/// Metres a second.
const WALKING_SPEED: f64 = 4.5;
const RUNNING_SPEED: f64 = 8.5;
const FLYING_SPEED: f64 = 20.0;
const FLYING_SPEEDS: (f64, f64) = (0.5, 10_000.0);
const FAST_FLYING: f64 = 5.0;
/// Whoever falls this many metres below a finite world starts to fly.
const MAX_FALL: f64 = 64.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Travel {
    Flying,
    Walking,
    Touring,
}

/// What the keys ask for.
#[derive(Clone, Copy, Default)]
pub struct Steering {
    /// To the right, up and forward, each from -1 to 1.
    pub direction: DVec3,
    pub is_fast: bool,
}

enum Motion {
    Flying { velocity: DVec3 },
    Walking(Walker),
    Touring { flight: Flight, metres: f64 },
}

impl Motion {
    const HOVERING: Self = Self::Flying { velocity: DVec3::ZERO };
}

pub struct Player {
    eye: DVec3,
    /// In radians: 0 is north (-Z), and a quarter turn east (+X).
    yaw: f64,
    pitch: f64,
    pub fov_degrees: f64,
    /// Of flying, in metres a second.
    speed: f64,
    motion: Motion,
    voxel_size: VoxelSize,
}

impl Player {
    /// The degrees that the window lets the user choose.
    pub const FIELDS_OF_VIEW: RangeInclusive<f64> = 10.0..=120.0;

    pub fn new(camera: &Camera, world: &World) -> Self {
        let (bounds, voxel_size) = (world.bounds(), world.voxel_size());
        let side =
            bounds.filter(|bounds| !bounds.is_empty()).map(|bounds| bounds.size().max_element());
        // A small model would be left behind at a touch of a key.
        let speed = side.map_or(FLYING_SPEED, |side| {
            (f64::from(side) * voxel_size.metres() / 4.0).clamp(WALKING_SPEED, FLYING_SPEED)
        });
        let mut player = Self {
            eye: DVec3::ZERO,
            yaw: 0.0,
            pitch: 0.0,
            fov_degrees: camera.fov_degrees(),
            speed,
            motion: Motion::HOVERING,
            voxel_size,
        };
        player.follow(camera);
        player
    }

    /// Takes the place and the direction of `camera`.
    pub fn follow(&mut self, camera: &Camera) {
        let forward = camera.forward();
        self.eye = camera.position();
        self.pitch = forward.y.clamp(-1.0, 1.0).asin().clamp(-MAX_PITCH, MAX_PITCH);
        if forward.xz() != DVec2::ZERO {
            self.yaw = forward.x.atan2(-forward.z);
        }
    }

    fn forward(&self) -> DVec3 {
        let (east, north) = self.yaw.sin_cos();
        (DVec3::new(east, 0.0, -north) * self.pitch.cos()).with_y(self.pitch.sin())
    }

    pub fn viewpoint(&self) -> Viewpoint {
        // A far point keeps the direction exact at the edge of the world.
        Viewpoint { position: self.eye, look_at: self.eye + 1024.0 * self.forward() }
    }

    pub fn camera(&self) -> Camera {
        let Viewpoint { position, look_at } = self.viewpoint();
        Camera::new(position, look_at, self.fov_degrees).expect("the eye is kept within the world")
    }

    pub fn travel(&self) -> Travel {
        match self.motion {
            Motion::Flying { .. } => Travel::Flying,
            Motion::Walking(_) => Travel::Walking,
            Motion::Touring { .. } => Travel::Touring,
        }
    }

    /// The metres a second of flying, or of the fly-through.
    pub fn speed(&self) -> f64 {
        let is_touring = self.travel() == Travel::Touring;
        self.speed * if is_touring { Flight::DEFAULT_SPEED / FLYING_SPEED } else { 1.0 }
    }

    /// The voxels that nothing may be placed in.
    pub fn body(&self) -> VoxelBox {
        match &self.motion {
            Motion::Walking(walker) => walker.voxels(),
            _ => VoxelBox::cell(self.voxel_size.voxel_at(self.eye)),
        }
    }

    /// Turns to the right and down by `angles`, in radians.
    pub fn turn(&mut self, angles: DVec2) {
        if self.travel() != Travel::Touring {
            self.yaw += angles.x;
            self.pitch = (self.pitch - angles.y).clamp(-MAX_PITCH, MAX_PITCH);
        }
    }

    pub fn change_speed(&mut self, wheel_steps: f64) {
        self.speed =
            (self.speed * 1.25_f64.powf(wheel_steps)).clamp(FLYING_SPEEDS.0, FLYING_SPEEDS.1);
    }

    /// Hovers at `eye`.
    pub fn go_to(&mut self, eye: DVec3) {
        (self.eye, self.motion) = (within_the_world(eye, self.voxel_size), Motion::HOVERING);
    }

    /// Walking starts on the ground below, or else in the middle of a finite world.
    pub fn set_travel(&mut self, travel: Travel, scene: &Scene) -> anyhow::Result<()> {
        self.motion = match travel {
            Travel::Flying => Motion::HOVERING,
            Travel::Walking => {
                let body = Body::default();
                let below = landing::below(scene, body, self.eye);
                let feet = below.or_else(|| landing::within_bounds(scene, body));
                let mut walker =
                    Walker::new(body, feet.context("there is no ground below to walk on")?)?;
                // This tells it the size of the voxels.
                walker.advance(scene, DVec2::ZERO, 0.0, 0.0);
                if below.is_none() {
                    // A view from outside looks down at the model, and would now show only its floor.
                    self.pitch = 0.0;
                }
                self.eye = within_the_world(walker.eye(), self.voxel_size);
                Motion::Walking(walker)
            }
            Travel::Touring => {
                let flight = Flight::new(Arc::clone(scene.world()), self.camera());
                Motion::Touring { flight, metres: 0.0 }
            }
        };
        Ok(())
    }

    pub fn advance(&mut self, steering: Steering, seconds: f64, scene: &Scene) {
        let Steering { direction, is_fast } = steering;
        let right = DVec2::from_angle(self.yaw);
        let (forward, speed) =
            (self.forward(), self.speed() * if is_fast { FAST_FLYING } else { 1.0 });
        match &mut self.motion {
            Motion::Flying { velocity } => {
                let wish = direction.z * forward
                    + DVec3::new(direction.x * right.x, direction.y, direction.x * right.y);
                let wish = speed * wish.normalize_or_zero();
                *velocity = velocity.lerp(wish, 1.0 - (-12.0 * seconds).exp());
                // It comes to a true rest, so that the picture can settle.
                if wish == DVec3::ZERO && velocity.length() < 0.01 * speed {
                    *velocity = DVec3::ZERO;
                }
                self.eye += *velocity * seconds;
            }
            Motion::Walking(walker) => {
                let wish = (direction.x * right - direction.z * right.perp()).normalize_or_zero()
                    * if is_fast { RUNNING_SPEED } else { WALKING_SPEED };
                walker.advance(scene, wish, direction.y, seconds);
                self.eye = walker.eye();
                let lowest = |bounds: VoxelBox| f64::from(bounds.min.y) * self.voxel_size.metres();
                let floor = scene.world().bounds().map(|bounds| lowest(bounds) - MAX_FALL);
                if self.eye != within_the_world(self.eye, self.voxel_size)
                    || floor.is_some_and(|y| self.eye.y < y)
                {
                    self.motion = Motion::HOVERING;
                }
            }
            Motion::Touring { flight, metres } => {
                *metres += speed * seconds;
                match flight.camera_at(*metres) {
                    Ok(camera) if direction == DVec3::ZERO => self.follow(&camera),
                    _ => self.motion = Motion::HOVERING,
                }
            }
        }
        self.eye = within_the_world(self.eye, self.voxel_size);
    }
}

fn within_the_world(point: DVec3, size: VoxelSize) -> DVec3 {
    let VoxelBox { min, max } = size.limits();
    point.clamp(size.to_metres(min.as_dvec3()), size.to_metres(max.as_dvec3()) - 1.0)
}
