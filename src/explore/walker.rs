//! A body on foot: gravity, collisions, steps, jumps and swimming. Lengths are metres.

use farvox_world::VoxelBox;
use glam::{DVec2, DVec3, IVec3, Vec3Swizzles};

const HALF_WIDTH: f64 = 0.3;
const HEIGHT: f64 = 1.8;
const EYE_HEIGHT: f64 = 1.62;
/// Hills are made of whole voxels, so a step is one high.
const STEP_HEIGHT: f64 = 1.0;
/// Stronger than the Earth's, at which a jump onto a voxel feels like floating.
const GRAVITY: f64 = 25.0;
const JUMP_SPEED: f64 = 8.2;
const MAX_FALL_SPEED: f64 = 70.0;
const SWIM_SPEED: f64 = 3.5;
/// A frame is worked out in ticks no longer than this, so that a jump is as high at any frame rate.
const TICK_SECONDS: f64 = 1.0 / 120.0;
/// Boxes that overlap by less than this only touch. It is well above the rounding at the world's edge.
const TOUCH: f64 = 1e-5;

/// What a voxel is to a body.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Cell {
    Open,
    Water,
    /// From its floor up to `height`.
    Solid {
        height: f64,
    },
}

pub type Cells<'a> = &'a mut dyn FnMut(IVec3) -> Cell;

pub struct Walker {
    /// The middle of the soles.
    feet: DVec3,
    velocity: DVec3,
    is_on_ground: bool,
    /// How far the eye still is below its place after a step up.
    eye_lag: f64,
}

impl Walker {
    pub fn standing_at(feet: DVec3) -> Self {
        Self { feet, velocity: DVec3::ZERO, is_on_ground: false, eye_lag: 0.0 }
    }

    pub fn eye(&self) -> DVec3 {
        self.feet + DVec3::Y * (EYE_HEIGHT - self.eye_lag)
    }

    /// The voxels that the body is in.
    pub fn voxels(&self) -> VoxelBox {
        let (min, max) = body(self.feet);
        voxels_between(min, max)
    }

    /// Moves towards the velocity `wish`, in X and Z. `lift` is 1 to jump or swim up, and -1 to dive.
    pub fn advance(&mut self, wish: DVec2, lift: f64, seconds: f64, cells: Cells<'_>) {
        let ticks = (seconds / TICK_SECONDS).ceil();
        for _ in 0..ticks as u32 {
            self.tick(wish, lift, seconds / ticks, cells);
        }
    }

    fn tick(&mut self, wish: DVec2, lift: f64, seconds: f64, cells: Cells<'_>) {
        let share = |rate: f64| 1.0 - (-rate * seconds).exp();
        self.eye_lag -= self.eye_lag * share(14.0);
        // Whoever is buried, by an edit or by arriving there, rises out.
        let mut buried_in = self.voxels().iter().filter_map(|voxel| top_of(voxel, cells));
        if let Some(top) = buried_in.find(|&top| top > self.feet.y + TOUCH) {
            (self.feet.y, self.velocity) = (top, DVec3::ZERO);
            return;
        }

        let is_swimming = cells((self.feet + DVec3::Y * 0.6).floor().as_ivec3()) == Cell::Water;
        let (wish, grip) = match (is_swimming, self.is_on_ground) {
            (true, _) => (0.6 * wish, 6.0),
            (_, true) => (wish, 16.0),
            _ => (wish, 4.0),
        };
        let mut rise = self.velocity.y;
        if is_swimming {
            rise += (SWIM_SPEED * (lift - 0.2) - rise) * share(6.0);
        } else if self.is_on_ground && lift > 0.0 {
            rise = JUMP_SPEED;
        } else {
            rise = (rise - GRAVITY * seconds).max(-MAX_FALL_SPEED);
        }
        let level = self.velocity.xz().lerp(wish, share(grip));
        self.velocity = DVec3::new(level.x, rise, level.y);

        for axis in [0, 2] {
            self.stride(axis, self.velocity[axis] * seconds, is_swimming, cells);
        }
        let risen = free_distance(self.feet, 1, rise * seconds, cells);
        let is_stopped = risen != rise * seconds;
        self.feet.y += risen;
        self.is_on_ground = is_stopped && rise < 0.0;
        if is_stopped {
            self.velocity.y = 0.0;
        }
    }

    /// Moves along X or Z, and up a step if that gets farther.
    fn stride(&mut self, axis: usize, distance: f64, is_swimming: bool, cells: Cells<'_>) {
        let level = free_distance(self.feet, axis, distance, cells);
        if level != distance && (self.is_on_ground || is_swimming) {
            let mut raised = self.feet;
            raised.y += free_distance(raised, 1, STEP_HEIGHT, cells);
            if free_distance(raised, axis, distance, cells) == distance {
                raised[axis] += distance;
                raised.y += free_distance(raised, 1, self.feet.y - raised.y, cells);
                self.eye_lag = (self.eye_lag + raised.y - self.feet.y).min(STEP_HEIGHT);
                self.feet = raised;
                return;
            }
        }
        self.feet[axis] += level;
    }
}

fn body(feet: DVec3) -> (DVec3, DVec3) {
    let half = DVec3::new(HALF_WIDTH, 0.0, HALF_WIDTH);
    (feet - half, feet + half.with_y(HEIGHT))
}

fn voxels_between(min: DVec3, max: DVec3) -> VoxelBox {
    VoxelBox::new((min + TOUCH).floor().as_ivec3(), (max - TOUCH).ceil().as_ivec3())
}

fn top_of(voxel: IVec3, cells: Cells<'_>) -> Option<f64> {
    let Cell::Solid { height } = cells(voxel) else { return None };
    Some(f64::from(voxel.y) + height)
}

/// How much of `distance` along `axis` a body can go.
fn free_distance(feet: DVec3, axis: usize, distance: f64, cells: Cells<'_>) -> f64 {
    let (min, max) = body(feet);
    let (mut swept_min, mut swept_max) = (min, max);
    swept_min[axis] += distance.min(0.0) - 2.0 * TOUCH;
    swept_max[axis] += distance.max(0.0) + 2.0 * TOUCH;
    voxels_between(swept_min, swept_max).iter().fold(distance, |free, voxel| {
        let Some(top) = top_of(voxel, cells) else { return free };
        let (low, high) = (voxel.as_dvec3(), (voxel.as_dvec3() + 1.0).with_y(top));
        if axis != 1 && top <= min.y + TOUCH {
            free
        } else if distance > 0.0 && low[axis] >= max[axis] - TOUCH {
            free.min(low[axis] - max[axis])
        } else if distance < 0.0 && high[axis] <= min[axis] + TOUCH {
            free.max(high[axis] - min[axis])
        } else {
            free
        }
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    const SOLID: Cell = Cell::Solid { height: 1.0 };

    /// Ground below Y = 0, and from X = 3 on also below `ledge`.
    fn ledge_of(ledge: i32) -> impl FnMut(IVec3) -> Cell {
        move |voxel| if voxel.y < if voxel.x >= 3 { ledge } else { 0 } { SOLID } else { Cell::Open }
    }

    fn walked_east(start: DVec3, lift: f64, cells: Cells<'_>) -> DVec3 {
        let mut walker = Walker::standing_at(start);
        walker.advance(DVec2::X * 5.0, lift, 3.0, cells);
        walker.feet
    }

    #[test]
    fn the_fastest_fall_ends_on_a_floor_one_voxel_thick() {
        let mut walker = Walker::standing_at(DVec3::new(1e9, 500.0, -1e9));
        let floor = &mut |voxel: IVec3| if voxel.y == -8 { SOLID } else { Cell::Open };
        (0..60).for_each(|_| walker.advance(DVec2::ZERO, 0.0, 0.25, floor));
        assert!((walker.feet.y + 7.0).abs() < TOUCH && walker.is_on_ground);
    }

    #[test]
    fn one_voxel_is_a_step_and_two_are_a_wall_even_for_a_jump() {
        let stepped = walked_east(DVec3::ZERO, 0.0, &mut ledge_of(1));
        assert!(stepped.x > 12.0 && (stepped.y - 1.0).abs() < TOUCH, "{stepped}");
        for lift in [0.0, 1.0] {
            let stopped = walked_east(DVec3::ZERO, lift, &mut ledge_of(2));
            assert!((stopped.x - (3.0 - HALF_WIDTH)).abs() < TOUCH, "{stopped}");
        }
    }

    #[test]
    fn a_step_under_a_low_ceiling_is_a_wall_and_a_slab_is_half_a_step() {
        let mut ledge = ledge_of(1);
        let low = &mut |voxel: IVec3| if voxel.y == 2 { SOLID } else { ledge(voxel) };
        assert!(walked_east(DVec3::ZERO, 0.0, low).x < 3.0);

        let mut ground = ledge_of(0);
        let slabs = &mut |voxel: IVec3| match voxel {
            IVec3 { x: 3.., y: 0, .. } => Cell::Solid { height: 0.5 },
            _ => ground(voxel),
        };
        let feet = walked_east(DVec3::ZERO, 0.0, slabs);
        assert!(feet.x > 12.0 && (feet.y - 0.5).abs() < TOUCH, "{feet}");
    }

    #[test]
    fn a_jump_clears_one_voxel_at_any_frame_rate() {
        for frames_a_second in [10, 60, 500] {
            let mut walker = Walker::standing_at(DVec3::ZERO);
            let heights = (0..frames_a_second).map(|_| {
                walker.advance(
                    DVec2::ZERO,
                    1.0,
                    1.0 / f64::from(frames_a_second),
                    &mut ledge_of(0),
                );
                walker.feet.y
            });
            let highest = heights.fold(0.0, f64::max);
            assert!((1.25..1.45).contains(&highest), "{highest}");
        }
    }

    #[test]
    fn the_buried_rise_and_swimmers_climb_ashore() {
        let risen = walked_east(DVec3::Y * -20.0, 0.0, &mut ledge_of(0));
        assert!(risen.y.abs() < TOUCH, "{risen}");

        let lake = &mut |voxel: IVec3| match voxel {
            IVec3 { y: 0.., .. } => Cell::Open,
            IVec3 { x: 3.., .. } => SOLID,
            _ => Cell::Water,
        };
        let ashore = walked_east(DVec3::Y * -3.0, 1.0, lake);
        assert!(ashore.x > 4.0 && ashore.y > -TOUCH, "{ashore}");
    }
}
