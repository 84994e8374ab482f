//! Height tiles of a user's terrain: the highest ground in each sample's own column.

use glam::{IVec2, IVec3};

use super::Sampler;
use super::builder::Lattice;
use super::function::Top;
use super::sampler::guarded;
use crate::cache::get_or_try;
use crate::error::Result;
use crate::material::MaterialId;
use crate::terrain::{HeightSample, HeightTile, TILE_SIZE, TileKey};

/// How many rows a function that fills chunks is given in one call: 512 KiB of voxels.
const ROWS_PER_CALL: i32 = 256;
/// However far off a tile is, its columns are probed at least this often over the range of Y. With
/// longer steps, the probes would land in caves and take their floors for the surface.
const LEAST_PROBES: i32 = 32;
/// Steps of this many voxels are allowed in a short range too, once samples are as far apart.
const SHORT_STRIDE: i32 = 8;

impl Sampler {
    pub fn height_tile(&self, key: TileKey) -> Result<HeightTile> {
        match key.level {
            0 => get_or_try(&self.finest_tiles, key.position, || self.survey(key)),
            _ => self.survey(key),
        }
    }

    fn survey(&self, key: TileKey) -> Result<HeightTile> {
        let mut tile: HeightTile = Box::new([HeightSample::NOTHING; _]);
        let corner = key.position.saturating_mul(IVec2::splat(TILE_SIZE << key.level));
        if !self.voxel_size().terrain_limits().contains(IVec3::new(corner.x, 0, corner.y)) {
            return Ok(tile);
        }
        let lattice = Lattice::new(corner, key.level, self.limits);
        for ((index, _), top) in lattice.iter().zip(self.tops(lattice, key.level)?) {
            if let Some((y, material)) = top {
                tile[index] = HeightSample::bare((y + 1) as f32, material);
            }
        }
        Ok(tile)
    }

    /// The top of each column. At level 0 every voxel counts, because the heights of edits are
    /// worked out against these.
    fn tops(&self, lattice: Lattice, level: u8) -> Result<Vec<Top>> {
        let Some(probe) = self.function.as_probe() else { return self.scan(lattice) };
        let longest_stride = (self.rows.len() as i32 / LEAST_PROBES).max(SHORT_STRIDE);
        let stride = longest_stride.min(1 << level);
        let top = |(_, column)| probe.top(column, self.rows.clone(), stride, &self.solids);
        let tops: Vec<Top> = guarded(&self.terrain, || lattice.iter().map(top).collect())?;
        for ((_, column), top) in lattice.iter().zip(&tops) {
            if let Some((y, material)) = *top {
                self.check_material(IVec3::new(column.x, y, column.y), material)?;
            }
        }
        Ok(tops)
    }

    /// Has the function fill the columns from the top down, until each has shown some ground.
    fn scan(&self, lattice: Lattice) -> Result<Vec<Top>> {
        let is_ground = |&material: &MaterialId| {
            material != MaterialId::AIR && self.solids.of(material) != MaterialId::AIR
        };
        let mut tops: Vec<Top> = vec![None; lattice.len()];
        let mut end = self.rows.end;
        while end > self.rows.start && tops.contains(&None) {
            let start = (end - ROWS_PER_CALL).max(self.rows.start);
            let sampled = self.sample(lattice, start..end)?;
            for (top, stack) in tops.iter_mut().zip(sampled.stacks()) {
                *top = top.or_else(|| {
                    let row = stack.iter().rposition(is_ground)?;
                    Some((start + row as i32, stack[row]))
                });
            }
            end = start;
        }
        Ok(tops)
    }
}
