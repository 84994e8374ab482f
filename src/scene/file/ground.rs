//! The height of the terrain under objects.

use farvox_world::World;
use farvox_world::internal::{HeightTile, NO_GROUND, TILE_SIZE, TileKey};
use glam::{DVec2, IVec2, IVec3};
use rustc_hash::FxHashMap;

/// Enough for a row of the widest scattering, and for the most objects.
const KEPT_TILES: usize = 512;
const KEPT_SAMPLES: usize = 1 << 19;

/// The samples that have been asked for. An edit of the world calls for a new one.
///
/// Points and heights are in metres. The samples of a `level` are 2^level voxels apart.
#[derive(Debug, Default)]
pub struct GroundHeights {
    tiles: FxHashMap<TileKey, HeightTile>,
    /// In voxels.
    samples: FxHashMap<(u8, IVec2), f32>,
}

impl GroundHeights {
    /// The top of the column that holds a point, if it has any ground. Above level 0 it is worked out
    /// from the samples around, where all of them have ground.
    pub fn top(
        &mut self,
        world: &World,
        level: u8,
        point: DVec2,
    ) -> farvox_world::Result<Option<f64>> {
        let column = (point / world.voxel_size().metres()).floor();
        let place = column / f64::from(1 << level);
        let mut top = 0.0;
        for (sample, weight) in around(place).filter(|&(_, weight)| weight > 0.0) {
            let Some(height) = self.sample(world, level, sample)? else { return Ok(None) };
            top += weight * height;
        }
        Ok(Some(top.round() * world.voxel_size().metres()))
    }

    /// The height at a point, smooth from column to column. It is 0 where there is no ground.
    pub fn height(&mut self, world: &World, point: DVec2) -> farvox_world::Result<f64> {
        let metres = world.voxel_size().metres();
        let mut height = 0.0;
        for (column, weight) in around(point / metres - 0.5) {
            height += weight * self.sample(world, 0, column)?.unwrap_or(0.0);
        }
        Ok(height * metres)
    }

    /// In whole voxels.
    fn sample(&mut self, world: &World, level: u8, at: IVec2) -> farvox_world::Result<Option<f64>> {
        let column = at.saturating_mul(IVec2::splat(1 << level));
        if !world.voxel_size().limits().contains(IVec3::new(column.x, 0, column.y)) {
            return Ok(None);
        }
        let ground = match self.samples.get(&(level, at)) {
            Some(&ground) => ground,
            None => self.look_up(world, level, at)?,
        };
        Ok((ground > NO_GROUND).then(|| ground.round().into()))
    }

    fn look_up(&mut self, world: &World, level: u8, at: IVec2) -> farvox_world::Result<f32> {
        let side = IVec2::splat(TILE_SIZE);
        let (key, within) = (TileKey { level, position: at.div_euclid(side) }, at.rem_euclid(side));
        if !self.tiles.contains_key(&key) {
            if self.tiles.len() == KEPT_TILES {
                self.tiles.clear();
            }
            self.tiles.insert(key, world.height_tile(key)?);
        }
        if self.samples.len() == KEPT_SAMPLES {
            self.samples.clear();
        }
        let ground = self.tiles[&key][(within.x + TILE_SIZE * within.y) as usize].ground;
        self.samples.insert((level, at), ground);
        Ok(ground)
    }
}

/// The four whole positions around `place`, each with its bilinear weight.
fn around(place: DVec2) -> impl Iterator<Item = (IVec2, f64)> {
    [DVec2::ZERO, DVec2::X, DVec2::Y, DVec2::ONE].into_iter().map(move |corner| {
        let whole = place.floor() + corner;
        (whole.as_ivec2(), (1.0 - (whole - place).abs()).element_product())
    })
}
