//! A body on foot: gravity, collisions, steps, jumps and swimming. Lengths are metres.

use farvox_world::{VoxelBox, VoxelSize};
use glam::{DVec2, DVec3, Vec3Swizzles};

use super::eye::EyeLag;
use super::moving_box::TOUCH;
use super::way::{Way, foothold};
use super::{MAX_BOX_SIDE, Obstacle};
use crate::error::{Result, ensure_valid};
use crate::scene::{Bounds, Scene};

/// Stronger than the Earth's, at which a jump onto a voxel feels like floating.
const GRAVITY: f64 = 25.0;
const MAX_FALL_SPEED: f64 = 70.0;
const SWIM_SPEED: f64 = 3.5;
/// Nothing walks faster, and no call covers more seconds. These bound the work.
const MAX_SPEED: f64 = 500.0;
const MAX_SECONDS: f64 = 10.0;
/// A frame is worked out in ticks no longer than this, so that a jump is as high at any frame rate.
const TICK_SECONDS: f64 = 1.0 / 120.0;
/// It steps aside only if it goes this many times as fast ahead as sideways. Otherwise it would race
/// along a slanted wall that it walks straight at.
const HEADING: f64 = 1.5;

/// The measures of a [`Walker`], in metres. It is an upright box, and by default a person's.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Body {
    /// Along X and Z: 0.6.
    pub width: f64,
    /// 1.8.
    pub height: f64,
    /// Above the feet: 1.62.
    pub eye_height: f64,
    /// The highest ledge that it walks up: 1, at every voxel size.
    pub step_height: f64,
    /// How high a jump lifts its feet: 1.345.
    pub jump_height: f64,
}

impl Default for Body {
    fn default() -> Self {
        Self { width: 0.6, height: 1.8, eye_height: 1.62, step_height: 1.0, jump_height: 1.345 }
    }
}

impl Body {
    /// The same body with every measure `factor` times as large.
    #[must_use]
    pub fn scaled(self, factor: f64) -> Self {
        let [width, height, eye_height, step_height, jump_height] =
            self.measures().map(|it| it * factor);
        Self { width, height, eye_height, step_height, jump_height }
    }

    fn measures(self) -> [f64; 5] {
        [self.width, self.height, self.eye_height, self.step_height, self.jump_height]
    }

    /// The highest step that it walks down without falling, on fine ground.
    fn stair(self) -> f64 {
        self.step_height / 2.0
    }

    /// How far it moves aside to get past a corner.
    pub(super) fn shoulder(self) -> f64 {
        self.width / 3.0
    }

    /// Its box where its feet are at `feet`.
    pub(super) fn at(self, feet: DVec3) -> Bounds {
        let half = DVec3::new(self.width / 2.0, 0.0, self.width / 2.0);
        Bounds { min: feet - half, max: feet + half.with_y(self.height) }
    }
}

/// A body that walks, jumps, falls and swims, and stops at all that [`Scene::is_solid`].
///
/// One that is buried in voxels rises out of them. An object that rises under it lifts it, and any other
/// that it finds itself in lets it walk out.
///
/// Among voxels finer than 1 m it also keeps to the ground down steps of half its step height, and slips
/// past a corner or a door frame that catches up to a third of its width.
///
/// ```
/// use farvox::glam::{DVec2, DVec3};
/// use farvox::scene::{Body, Scene, Walker};
/// use farvox::world::{Preset, World};
///
/// let scene = Scene::new(World::generate(&Preset::load("flat")?, 0)?);
/// let mut mouse = Walker::new(Body::default().scaled(0.1), DVec3::Y * 5.0)?;
/// mouse.advance(&scene, DVec2::new(1.0, 0.0), 0.0, 3.0);
/// assert!(mouse.is_on_ground() && mouse.feet.x > 2.0);
/// # Ok::<(), farvox::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Walker {
    /// The middle of its soles. Set it to put the walker elsewhere.
    pub feet: DVec3,
    /// In metres a second. Add to it for a push.
    pub velocity: DVec3,
    body: Body,
    standing_on: Option<Obstacle>,
    eye_lag: EyeLag,
    /// Of the world that it last advanced in.
    voxel_size: VoxelSize,
}

impl Walker {
    /// A walker at rest.
    ///
    /// # Errors
    /// Where a measure is negative or over 64 metres, or the width or the height is under a centimetre.
    pub fn new(body: Body, feet: DVec3) -> Result<Self> {
        ensure_valid!(
            body.measures().iter().all(|measure| (0.0..=MAX_BOX_SIDE).contains(measure))
                && body.width.min(body.height) >= 0.01,
            "a body's measures are from 0 to {MAX_BOX_SIDE} metres, and its sides at least 0.01: {body:?}"
        );
        let (eye_lag, voxel_size) = Default::default();
        Ok(Self { feet, velocity: DVec3::ZERO, body, standing_on: None, eye_lag, voxel_size })
    }

    /// Its measures.
    pub fn body(&self) -> Body {
        self.body
    }

    /// Where to put a camera. It follows steps smoothly.
    pub fn eye(&self) -> DVec3 {
        self.feet + (DVec3::Y * self.body.eye_height - self.eye_lag.offset)
    }

    /// Whether it stands on something, and so can jump.
    pub fn is_on_ground(&self) -> bool {
        self.standing_on.is_some()
    }

    /// What it stands on. To have a moving object carry it sideways, add that object's movement to `feet`.
    pub fn standing_on(&self) -> Option<Obstacle> {
        self.standing_on
    }

    /// The voxels that its body reaches into, in the world that it last advanced in. Until then they are
    /// 1 m wide.
    pub fn voxels(&self) -> VoxelBox {
        let Bounds { min, max } = self.body.at(self.feet);
        Bounds { min: min + TOUCH, max: max - TOUCH }.voxels(self.voxel_size)
    }

    /// Lets up to ten `seconds` pass. `wish` is the velocity that it tries for along X and Z, in metres a
    /// second. `lift` is 1 to jump or swim up, -1 to dive, and otherwise 0. With a number that is not
    /// finite, it stays where it is.
    pub fn advance(&mut self, scene: &Scene, wish: DVec2, lift: f64, seconds: f64) {
        self.voxel_size = scene.world().voxel_size();
        if !(self.feet + self.velocity + wish.extend(lift) + seconds).is_finite() {
            return;
        }
        let (wish, lift) = (wish.clamp_length_max(MAX_SPEED), lift.clamp(-1.0, 1.0));
        self.velocity = self.velocity.clamp_length_max(MAX_SPEED);
        let seconds = seconds.clamp(0.0, MAX_SECONDS);
        let ticks = (seconds / TICK_SECONDS).ceil();

        // No object beyond this is within reach before the time is up.
        let fastest = self.velocity.length() + wish.length() + MAX_FALL_SPEED;
        let reach = fastest * seconds + self.body.measures().iter().sum::<f64>();
        let mut way = Way::new(scene, self.body, self.feet, reach);
        for _ in 0..ticks as u32 {
            self.tick(&mut way, wish, lift, seconds / ticks);
        }
    }

    fn tick(&mut self, way: &mut Way<'_>, wish: DVec2, lift: f64, seconds: f64) {
        let share = |rate: f64| 1.0 - (-rate * seconds).exp();
        match self.is_in_fine_world() {
            true => self.eye_lag.spring(seconds),
            false => self.eye_lag.ease(seconds),
        }
        if let Some(solids) = way.solids(self.feet, DVec3::ZERO) {
            // The buried rise by up to a metre in each tick.
            (self.feet.y, self.velocity) = (solids.max.y.min(solids.min.y + 1.0), DVec3::ZERO);
            return;
        }
        self.feet = way.free_of_objects(self.feet);

        let hips = self.feet + DVec3::Y * self.body.height / 3.0;
        let is_swimming = way.around.is_water(self.voxel_size.voxel_at(hips));
        let (wish, grip) = match (is_swimming, self.is_on_ground()) {
            (true, _) => (0.6 * wish, 6.0),
            (_, true) => (wish, 16.0),
            _ => (wish, 4.0),
        };
        let mut rise = self.velocity.y;
        if is_swimming {
            rise += (SWIM_SPEED * (lift - 0.2) - rise) * share(6.0);
        } else if self.is_on_ground() && lift > 0.0 {
            rise = (2.0 * GRAVITY * self.body.jump_height).sqrt();
        } else {
            rise = (rise - GRAVITY * seconds).max(-MAX_FALL_SPEED);
        }
        let level = self.velocity.xz().lerp(wish, share(grip));
        self.velocity = DVec3::new(level.x, rise, level.y);

        for axis in [0, 2] {
            self.stride(way, axis, self.velocity[axis] * seconds, is_swimming);
        }
        let mut stop = way.contact(self.feet, 1, rise * seconds);
        // In the air it could neither jump nor step up, so it must not fall off each small step.
        let keeps_to_ground = self.is_in_fine_world() && self.is_on_ground() && !is_swimming;
        if stop.is_none()
            && keeps_to_ground
            && rise < 0.0
            && let Some(ground) = way.contact(self.feet, 1, -self.body.stair() - TOUCH)
        {
            self.shift_to(self.feet - DVec3::Y * ground.distance);
            stop = Some(ground);
        } else {
            self.feet.y += stop.map_or(rise * seconds, |stop| stop.distance.copysign(rise));
        }
        self.standing_on = stop.filter(|_| rise < 0.0).map(|stop| stop.obstacle);
        if stop.is_some() {
            self.velocity.y = 0.0;
        }
        self.duck(way);
    }

    /// Moves along X or Z, and up a step if that gets farther.
    fn stride(&mut self, way: &mut Way<'_>, axis: usize, distance: f64, is_swimming: bool) {
        let level = way.free_distance(self.feet, axis, distance);
        if level != distance {
            let can_step = self.is_on_ground() || is_swimming;
            let detour = (self.small_detour(way, axis, distance, can_step))
                .or_else(|| can_step.then(|| self.full_step(way, axis, distance))?);
            if let Some(feet) = detour {
                self.feet[axis] = feet[axis];
                return self.shift_to(feet);
            }
        }
        self.feet[axis] += level;
    }

    /// Where a stride ends that goes just over fine voxels, or just past them.
    fn small_detour(
        &self,
        way: &mut Way<'_>,
        axis: usize,
        distance: f64,
        can_step: bool,
    ) -> Option<DVec3> {
        if !self.is_in_fine_world() {
            return None;
        }
        let rise = can_step.then(|| way.lowest_step(self.feet, axis, distance)).flatten();
        // It goes round the corner of a table rather than over it.
        let is_high = rise.is_none_or(|rise| rise > self.body.stair() + TOUCH);
        let is_heading = self.velocity[axis].abs() > HEADING * self.velocity[2 - axis].abs();
        let sill = if can_step { self.body.stair() } else { 0.0 };
        let aside = (is_high && is_heading).then(|| way.sidestep(self.feet, axis, distance, sill));
        let shift = aside.flatten().or(rise.map(|rise| DVec3::Y * rise))?;
        Some(self.feet + shift + DVec3::AXES[axis] * distance)
    }

    /// Where a stride ends that rises by the whole step height and comes down on what is ahead.
    fn full_step(&self, way: &mut Way<'_>, axis: usize, distance: f64) -> Option<DVec3> {
        let mut raised = self.feet;
        raised.y += way.free_distance(raised, 1, self.body.step_height);
        let depth = foothold(distance, self.body.step_height);
        (way.free_distance(raised, axis, depth) == depth).then(|| {
            raised[axis] += distance;
            raised + DVec3::Y * way.free_distance(raised, 1, self.feet.y - raised.y)
        })
    }

    /// Puts the feet elsewhere at once, and leaves the eye to follow.
    fn shift_to(&mut self, feet: DVec3) {
        let most = DVec3::splat(self.body.shoulder()).with_y(self.body.step_height);
        self.eye_lag.offset = (self.eye_lag.offset + (feet - self.feet)).clamp(-most, most);
        self.feet = feet;
    }

    /// An eye that trails the body down a staircase must stay under its ceiling.
    fn duck(&mut self, way: &mut Way<'_>) {
        let forehead = (self.body.height - self.body.eye_height).max(0.0) / 2.0;
        let above = -self.eye_lag.offset.y - forehead;
        if above > 0.0 {
            self.eye_lag.offset.y = -forehead - way.free_distance(self.feet, 1, above);
        }
    }

    fn is_in_fine_world(&self) -> bool {
        self.voxel_size != VoxelSize::METRE
    }
}
