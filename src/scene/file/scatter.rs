//! Copies of an object on a jittered grid: in a given area, or wherever the camera goes.

use std::f64::consts::TAU;

use farvox_world::internal::TILE_SIZE;
use farvox_world::{VoxelSize, World};
use glam::{DAffine3, DQuat, DVec2, DVec3, Vec3Swizzles};
use serde::Deserialize;

use super::contents::Placement;
use super::ground::GroundHeights;
use super::values::{Length, List, Share, Span, Within, random};

/// The longest side of an area, and twice the longest reach.
const MAX_SIDE: f64 = 4096.0;
/// In a fine world, a scattering that would take more height tiles than this stands on coarser ones.
const MAX_TILES: usize = 2048;
/// Copies grow from nothing over this share of the reach, so that none pops in.
const GROWING_SHARE: f64 = 0.1;
/// Copies differ in time by up to this many seconds.
const TIME_SPREAD: f64 = 64.0;

/// An object's `scatter` table.
#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(default, deny_unknown_fields, expecting = "a table")]
pub struct Scatter {
    spacing: Length,
    jitter: Share,
    chance: Share,
    seed: i64,
    /// X0, Z0, X1, Z1.
    area: Option<List<4>>,
    /// How far from the camera there are copies, where there is no area.
    reach: Within<1000, 2048>,
    scale: Span,
    /// The heights of ground that it stands on; `None` is all above the sea.
    altitude: Option<Span>,
    max_slope: Within<0, 90>,
}

impl Default for Scatter {
    fn default() -> Self {
        Self {
            spacing: Within(16.0),
            jitter: Within(0.8),
            chance: Within(1.0),
            seed: 0,
            area: None,
            reach: Within(256.0),
            scale: Span(1.0, 1.0),
            altitude: None,
            max_slope: Within(90.0),
        }
    }
}

impl Scatter {
    pub fn mistake(&self) -> Option<String> {
        let (min, max) = self.corners(DVec2::ZERO);
        if !(min.cmplt(max).all() && (max - min).max_element() <= MAX_SIDE) {
            return Some(format!(
                "`area` is [x0, z0, x1, z1], with sides above 0 and up to {MAX_SIDE}"
            ));
        }
        let Span(least, most) = self.scale;
        let mistake = [least, most].into_iter().find_map(|scale| Length::new(scale).err());
        mistake.map(|reason| format!("in `scale`, {reason}"))
    }

    /// Whether it goes wherever the camera does.
    pub fn is_endless(&self) -> bool {
        self.area.is_none()
    }

    /// The most copies that there can be at once.
    pub fn count(&self) -> usize {
        let (min, max) = self.corners(DVec2::ZERO);
        (((max - min) / self.spacing.0).ceil() + 1.0).element_product() as usize
    }

    fn corners(&self, eye: DVec2) -> (DVec2, DVec2) {
        let given = |List([x0, z0, x1, z1])| (DVec2::new(x0, z0), DVec2::new(x1, z1));
        self.area.map_or((eye - self.reach.0, eye + self.reach.0), given)
    }

    /// The copies of object number `object`. With no `ground` they stand at a height of 0.
    pub(super) fn placements(
        &self,
        object: i64,
        eye: DVec3,
        world: &World,
        mut ground: Option<&mut GroundHeights>,
    ) -> farvox_world::Result<Vec<Placement>> {
        let (min, max) = self.corners(eye.xz());
        let [first, last] = [min, max].map(|corner| (corner / self.spacing.0).floor().as_i64vec2());
        let seed = self.seed.wrapping_mul(0x1_0001).wrapping_add(object);
        let level = self.height_level(world.voxel_size());
        let mut placements = Vec::new();
        for (x, z) in (first.y..=last.y).flat_map(|z| (first.x..=last.x).map(move |x| (x, z))) {
            let [u, v, luck, bearing, bulk, phase] = random([seed, x, z]);
            let within = 0.5 + self.jitter.0 * (DVec2::new(u, v) - 0.5);
            let point = (DVec2::new(x as f64, z as f64) + within) * self.spacing.0;
            let grown = match self.area {
                Some(_) => f64::from(point.cmpge(min).all() && point.cmplt(max).all()),
                None => ((1.0 - point.distance(eye.xz()) / self.reach.0) / GROWING_SHARE).min(1.0),
            };
            if luck >= self.chance.0 || grown <= 0.0 {
                continue;
            }
            let height = match ground.as_deref_mut() {
                Some(ground) => self.footing(world, ground, level, point)?,
                None => Some(0.0),
            };
            let scale = grown * (self.scale.0 + (self.scale.1 - self.scale.0) * bulk);
            placements.extend(height.map(|height| Placement {
                transform: DAffine3::from_scale_rotation_translation(
                    DVec3::splat(scale),
                    DQuat::from_rotation_y(TAU * bearing),
                    DVec3::new(point.x, height, point.y),
                ),
                time_offset: TIME_SPREAD * phase,
            }));
        }
        Ok(placements)
    }

    /// The finest level of heights that takes few enough tiles. Its samples are at most 1 m apart.
    fn height_level(&self, size: VoxelSize) -> u8 {
        let (min, max) = self.corners(DVec2::ZERO);
        let tiles = |level: u8| {
            let side = f64::from(TILE_SIZE << level) * size.metres();
            (((max - min) / side).ceil().element_product() as usize).min(self.count())
        };
        (0..size.metre_lod()).find(|&level| tiles(level) <= MAX_TILES).unwrap_or(size.metre_lod())
    }

    /// The height of the ground at a point, if a copy may stand on it.
    fn footing(
        &self,
        world: &World,
        ground: &mut GroundHeights,
        level: u8,
        point: DVec2,
    ) -> farvox_world::Result<Option<f64>> {
        // The slope is taken over this many metres.
        const RUN: f64 = 4.0;
        let mut height_at = |offset: DVec2| ground.top(world, level, point + offset);
        let dry_land = Span(world.sea_level().map_or(f64::MIN, f64::from), f64::MAX);
        let Span(lowest, highest) = self.altitude.unwrap_or(dry_land);
        let height = height_at(DVec2::ZERO)?.filter(|height| (lowest..=highest).contains(height));
        let Some(here) = height.filter(|_| self.max_slope.0 < 90.0) else { return Ok(height) };
        let beside = [height_at(RUN * DVec2::X)?, height_at(RUN * DVec2::Y)?];
        let rise = DVec2::from(beside.map(|there| there.unwrap_or(here) - here)).length();
        Ok(height.filter(|_| rise.atan2(RUN).to_degrees() <= self.max_slope.0))
    }
}
