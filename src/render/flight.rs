//! A camera's flight over the terrain, straight ahead with gentle turns.

use std::sync::Arc;

use farvox_world::World;
use farvox_world::internal::{HeightSample, HeightTile, NO_GROUND, TILE_SIZE, TileKey};
use glam::{DVec2, DVec3, Vec3Swizzles};
use rustc_hash::FxHashMap;

use super::Camera;
use crate::Error;

/// The ground is looked at in heights that are 2^this metres apart, at knots that are this many metres apart.
const LEVEL: u8 = 4;
const KNOT_SPACING: f64 = 24.0;
/// The flight climbs this many knots before the ground does.
const LOOK_AHEAD: i64 = 14;
const CLEARANCE: f64 = 55.0;
/// The metres over which the flight leaves its first height and tilt.
const LEAD_IN: f64 = 900.0;
const SWAY: f64 = 220.0;
const SWAY_LENGTH: f64 = 900.0;
const MAX_CACHED_TILES: usize = 64;

/// A fly-through: straight ahead from a camera with gentle turns, about 55 metres over the land.
pub struct Flight {
    world: Arc<World>,
    start: Camera,
    heading: DVec2,
    tiles: FxHashMap<TileKey, Option<HeightTile>>,
}

impl Flight {
    /// The metres a second at which it looks well.
    pub const DEFAULT_SPEED: f64 = 60.0;

    /// A flight that starts where `start` is, and the way that it looks.
    pub fn new(world: Arc<World>, start: Camera) -> Self {
        Self {
            world,
            start,
            heading: start.forward().xz().normalize_or(DVec2::NEG_Y),
            tiles: FxHashMap::default(),
        }
    }

    /// The camera `metres` along the way.
    ///
    /// # Errors
    /// Where that is not a finite number.
    pub fn camera_at(&mut self, metres: f64) -> Result<Camera, Error> {
        crate::error::ensure_valid!(
            metres.abs() < 1e15,
            "a flight cannot be {metres} metres along"
        );
        let (position, ahead) = (self.position(metres), self.position(metres + 300.0));
        // It looks where it is going, but only half as far up or down, and a little downwards.
        let way = (ahead - position).normalize_or(self.start.forward());
        let forward =
            self.start.forward().lerp(way.with_y(0.5 * way.y - 0.12), ease(metres / LEAD_IN * 3.0));
        Camera::new(position, position + forward, self.start.fov_degrees())
    }

    fn position(&mut self, metres: f64) -> DVec3 {
        // A mean of heights that each clear the ground here clears it too.
        let knots = metres / KNOT_SPACING;
        let first = knots.floor() as i64 - 2 * LOOK_AHEAD;
        let grounds: Vec<f64> =
            (first..=first + 4 * LOOK_AHEAD + 1).map(|knot| self.ground(knot)).collect();
        let (mut sum, mut total) = (0.0, 0.0);
        for (knot, around) in
            (first + LOOK_AHEAD..).zip(grounds.windows(2 * LOOK_AHEAD as usize + 1))
        {
            let weight = (1.0 - (knot as f64 - knots).abs() / LOOK_AHEAD as f64).max(0.0);
            sum += weight * around.iter().copied().fold(f64::MIN, f64::max);
            total += weight;
        }
        let (start, cruise) = (self.start.position().y, sum / total + CLEARANCE);
        // It climbs out sooner than it comes down.
        let lead_in =
            if start < cruise { LEAD_IN / 8.0 } else { LEAD_IN.max(4.0 * (start - cruise)) };
        let place = self.place(metres);
        DVec3::new(place.x, start + (cruise - start) * ease(metres / lead_in), place.y)
    }

    fn place(&self, metres: f64) -> DVec2 {
        let aside = SWAY * (1.0 - (metres / SWAY_LENGTH).cos());
        let place =
            self.start.position().xz() + metres * self.heading + aside * self.heading.perp();
        let size = self.world.voxel_size();
        let [min, max] = size.corners(size.limits());
        place.clamp(min.xz(), max.xz() - 1.0)
    }

    /// The top of the trees, the ground or the sea. Where there is none, the flight keeps its height.
    fn ground(&mut self, knot: i64) -> f64 {
        let sample = (self.place(knot.max(0) as f64 * KNOT_SPACING) / f64::from(1 << LEVEL))
            .round()
            .as_ivec2();
        let size = self.world.voxel_size();
        let key = TileKey {
            level: LEVEL + size.metre_lod(),
            position: sample.div_euclid([TILE_SIZE; 2].into()),
        };
        if self.tiles.len() > MAX_CACHED_TILES {
            self.tiles.clear();
        }
        // Streaming reports a tile that cannot be read.
        let tile = self.tiles.entry(key).or_insert_with(|| self.world.height_tile(key).ok());
        let local = sample - key.position * TILE_SIZE;
        let found = tile
            .as_ref()
            .map_or(HeightSample::NOTHING, |tile| tile[(local.x + TILE_SIZE * local.y) as usize]);
        if found.ground == NO_GROUND {
            return self.start.position().y - CLEARANCE;
        }
        let top = f64::from(found.ground) * size.metres() + f64::from(found.canopy_height);
        self.world.sea_level().map_or(top, |sea| top.max(sea.into()))
    }
}

fn ease(share: f64) -> f64 {
    let share = share.clamp(0.0, 1.0);
    share * share * (3.0 - 2.0 * share)
}

#[cfg(test)]
mod tests {
    use farvox_world::{MaterialId, Preset};

    use super::*;

    #[test]
    fn a_flight_through_mountains_is_smooth_and_stays_in_the_air() {
        let world = Arc::new(World::generate(&Preset::load("alpine").unwrap(), 3).unwrap());
        let start = Camera::overlooking(&world, 60.0, 1.0).unwrap();
        let mut flight = Flight::new(Arc::clone(&world), start);
        let positions: Vec<DVec3> = (0..600)
            .map(|step| flight.camera_at(f64::from(step) * 20.0).unwrap().position())
            .collect();
        assert_eq!(positions[0], start.position());
        assert!(
            positions[10..]
                .windows(3)
                .all(|three| (three[0] - 2.0 * three[1] + three[2]).length() < 5.0)
        );
        assert!(
            positions.iter().all(
                |position| world.voxel(position.floor().as_ivec3()).unwrap() == MaterialId::AIR
            )
        );
    }
}
