//! The first view of a user's terrain, where they give none.

use glam::{DVec3, IVec2, IVec3, Vec3Swizzles};

use super::Sampler;
use super::builder::Lattice;
use crate::coords::{Viewpoint, VoxelBox};
use crate::error::Result;
use crate::material::MaterialId;
use crate::terrain::{HeightSample, TILE_SIZE, TileKey};

/// The height levels that are searched for ground. They reach about 32, 256, 4,096 and 65,536
/// voxels, but the search ends at the first that reaches 4 km.
const SEARCH_LEVELS: [u8; 4] = [0, 3, 7, 11];
const SEARCH_METRES: i32 = 4096;
/// From the ground that is looked at to the eye, along X and Z, in steps of [`STEP`] metres.
const STEPS: i32 = 16;
const STEP: IVec2 = IVec2::new(3, 4);
/// Metres from the highest thing on that line up to the eye.
const CLEARANCE: i32 = 24;
/// Fine terrain that is narrower than this many metres is seen from nearer by, in proportion.
const FULL_WIDTH: i32 = 128;

impl Sampler {
    /// `None` if the function fails. Reading a chunk then gives the reason.
    pub fn viewpoint(&self) -> Option<Viewpoint> {
        self.terrain.viewpoint.or_else(|| *self.viewpoint.get_or_init(|| self.find_view().ok()))
    }

    /// Looks towards the nearest ground, over all that is between.
    fn find_view(&self) -> Result<Viewpoint> {
        let target = self.nearest_ground()?;
        let (size, limits) = (self.voxel_size(), self.voxel_size().limits());
        let scale = (self.limits.size().xz().max_element() / FULL_WIDTH).clamp(1, size.per_metre());
        let (stride, clearance) = (STEP * scale, CLEARANCE * scale);
        let mut highest = self.open_air_from(target)?.unwrap_or(self.rows.end);
        for step in 1..=STEPS {
            highest = highest.max(self.open_air_from(target + stride * step)?.unwrap_or(highest));
        }
        let middle = |column: IVec2, y: i32| {
            let voxel = IVec3::new(column.x, y, column.y);
            size.to_metres(voxel.clamp(limits.min, limits.max - 1).as_dvec3() + DVec3::splat(0.5))
        };
        // Aiming above the ground keeps the horizon in the picture.
        Ok(Viewpoint {
            position: middle(target + stride * STEPS, highest + clearance),
            look_at: middle(target, highest + clearance / 3),
        })
    }

    /// The column of dry ground that is nearest to the origin, else of sea bed, else the origin.
    /// In finite terrain that does not surround the origin, its middle stands in for the origin.
    fn nearest_ground(&self) -> Result<IVec2> {
        let (min, max) = (self.limits.min.xz(), self.limits.max.xz());
        let surrounds_origin = min.max_element() < 0 && max.min_element() > 0;
        let centre = if surrounds_origin { IVec2::ZERO } else { min / 2 + max / 2 };
        let is_wet = |ground: f32| self.sea.is_some_and(|sea| ground < sea.level as f32);
        let mut best = None;
        for level in SEARCH_LEVELS {
            let side = TILE_SIZE << level;
            let first = (centre - side / 2).div_euclid(IVec2::splat(side));
            for offset in [IVec2::ZERO, IVec2::X, IVec2::Y, IVec2::ONE] {
                let key = TileKey { level, position: first + offset };
                let tile = self.height_tile(key)?;
                let grounds =
                    tile.iter().enumerate().filter(|(_, it)| **it != HeightSample::NOTHING);
                let ranked = grounds.map(|(index, sample)| {
                    let column = key.column(index);
                    let distance = (column - centre).as_i64vec2().length_squared();
                    (is_wet(sample.ground), distance, column.to_array())
                });
                best = ranked.chain(best).min();
            }
            if matches!(best, Some((false, ..)))
                || side >= SEARCH_METRES * self.voxel_size().per_metre()
            {
                break;
            }
        }
        Ok(best.map_or(centre, |(.., column)| column.into()))
    }

    /// The Y from which a column holds only air, or `None` if it holds nothing else. Unlike a
    /// height tile, this counts plants, posts and the sea.
    fn open_air_from(&self, column: IVec2) -> Result<Option<i32>> {
        let cell = VoxelBox::cell(IVec3::new(column.x, self.rows.start, column.y));
        let lattice = Lattice::new(column, 0, cell.intersection(self.limits));
        let sea = self.sea.map(|sea| sea.level);
        if lattice.len() == 0 {
            return Ok(sea);
        }
        let sampled = self.sample(lattice, self.rows.clone())?;
        let top = sampled.voxels().iter().rposition(|&material| material != MaterialId::AIR);
        Ok(top.map(|row| self.rows.start + row as i32 + 1).max(sea))
    }
}
