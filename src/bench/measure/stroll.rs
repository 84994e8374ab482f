//! Moves the camera and the sun as in real play, so that what the renderer reuses from earlier frames helps a
//! benchmark no more than it helps a player.

use std::f64::consts::TAU;

use farvox_world::{Ray, World};
use glam::{DQuat, DVec3};

use crate::render::{Camera, Shot};

/// Metres a second, as in the window.
const WALKING_SPEED: f64 = 4.5;
/// The walk is at most this many metres long, so that nothing more needs to be loaded.
const LONGEST_WAY: f64 = 48.0;
/// The walk turns back this many metres before a wall.
const WALL_GAP: f64 = 1.0;
/// The head turns this many radians to each side, once in this many seconds.
const GLANCE_ANGLE: f64 = 0.15;
const GLANCE_SECONDS: f64 = 3.0;
/// A day of 24 minutes, as games have it.
const HOURS_PER_SECOND: f64 = 1.0 / 60.0;

/// After this many frames the camera and the sun retrace their ways, and so on to and fro. So a GPU that draws a thousand
/// frames while it is timed is given the same views as one that draws thirty.
const FRAMES_EACH_WAY: u32 = 36;

/// A level walk to and fro along the view, looking about, while the clock runs and the sun moves.
pub struct Stroll {
    start: Shot,
    /// The offset from the start to the far end.
    way: DVec3,
}

impl Stroll {
    pub fn new(world: &World, start: Shot) -> farvox_world::Result<Self> {
        let direction = start.camera.forward().with_y(0.0).normalize_or(DVec3::NEG_Z);
        let ahead = Ray { origin: start.camera.position(), direction, max_distance: LONGEST_WAY };
        let room = world.cast_ray(ahead)?.map_or(LONGEST_WAY, |wall| wall.distance - WALL_GAP);
        Ok(Self { start, way: direction * room.max(0.0) })
    }

    /// The shot of frame number `frame`, where frames are `frame_seconds` apart. The clock of waves and clouds never runs back.
    pub fn shot_of_frame(&self, frame: u32, frame_seconds: f64) -> anyhow::Result<Shot> {
        let along = FRAMES_EACH_WAY - (frame % (2 * FRAMES_EACH_WAY)).abs_diff(FRAMES_EACH_WAY);
        let [seconds, clock] = [along, frame].map(|frames| f64::from(frames) * frame_seconds);
        let Shot { camera, time, time_of_day, .. } = self.start;
        let lengths = WALKING_SPEED * seconds / self.way.length().max(f64::EPSILON);
        let position = camera.position() + self.way * (1.0 - (lengths % 2.0 - 1.0).abs());
        let glance = DQuat::from_rotation_y(GLANCE_ANGLE * (TAU * seconds / GLANCE_SECONDS).sin());
        let look_at = position + glance * camera.forward();
        Ok(Shot {
            camera: Camera::new(position, look_at, camera.fov_degrees())?,
            time: time + clock,
            time_of_day: time_of_day + HOURS_PER_SECOND * seconds,
            ..self.start
        })
    }
}

#[cfg(test)]
mod tests {
    use farvox_world::{MaterialId, VoxelBox};
    use glam::{IVec3, UVec2};

    use super::*;

    #[test]
    fn everything_moves_in_every_frame_and_a_wall_turns_the_walk_back() {
        let world = World::empty().unwrap();
        world
            .fill(VoxelBox::new(IVec3::new(10, -5, -5), IVec3::new(11, 5, 5)), MaterialId(1))
            .unwrap();
        let camera = Camera::new(DVec3::splat(0.5), DVec3::new(9.0, -3.0, 0.5), 60.0).unwrap();
        let stroll = Stroll::new(&world, Shot::new(camera, UVec2::ONE)).unwrap();
        let shots: Vec<Shot> =
            (0..200).map(|frame| stroll.shot_of_frame(frame, 1.0 / 12.0).unwrap()).collect();

        assert_eq!(shots[0].camera.position(), camera.position());
        assert_eq!(shots[12].camera.position(), DVec3::new(5.0, 0.5, 0.5));
        assert!(shots.iter().all(|shot| (0.5..=9.0).contains(&shot.camera.position().x)));
        assert_eq!(shots[5].camera, shots[5 + 2 * FRAMES_EACH_WAY as usize].camera);
        assert_eq!(shots[5].time_of_day, shots[5 + 2 * FRAMES_EACH_WAY as usize].time_of_day);
        for pair in shots.windows(2) {
            assert_ne!(pair[0].camera.position(), pair[1].camera.position());
            assert_ne!(pair[0].camera.forward(), pair[1].camera.forward());
            assert!(pair[0].time < pair[1].time && pair[0].time_of_day != pair[1].time_of_day);
        }
    }
}
