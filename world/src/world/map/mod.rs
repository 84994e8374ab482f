//! The world as seen from straight above, for a map.

mod built;
mod ink;
mod tops;

use std::fmt;

use glam::{DVec2, IVec2, UVec2};

use super::World;
use crate::error::{Error, Result};
use crate::parallel;
use crate::terrain::{TILE_SIZE, TileKey};
use ink::Ink;
use tops::Top;

/// The most pixels along a side, before the map is rounded out to whole tiles.
const MAX_SIDE: f64 = 4096.0;

/// A picture of part of a world from above, with north (-Z) at the top. It shows the ground in its own colours,
/// its relief as lit from the north-west, woods and water, and from close by each house and tree.
#[derive(Clone)]
#[non_exhaustive]
pub struct Map {
    /// X and Z of its north-west and its south-east corner, in metres.
    pub corners: [DVec2; 2],
    /// Its width and height in pixels.
    pub size: UVec2,
    /// Its pixels in sRGB with alpha, row by row from the north-west. All four are 0 where there is nothing.
    pub pixels: Vec<[u8; 4]>,
    /// The corners of rectangles around what has been built or dug. A world with no terrain has none, since all
    /// of it is built.
    pub built: Vec<[DVec2; 2]>,
}

impl World {
    /// A map that covers at least the area between two corners, which count X and Z in metres.
    ///
    /// Its pixels are a power of two wide: the least that is `metres_per_pixel` or more, from one voxel to 4,096 m.
    /// It fails where that makes a side longer than 4,096 pixels.
    pub fn map(&self, corners: [DVec2; 2], metres_per_pixel: f64) -> Result<Map> {
        let ([min, max], voxel) = (self.area_within_limits(corners)?, self.voxel_size().metres());
        let level = ((metres_per_pixel / voxel).log2().ceil() as u8)
            .min(self.voxel_size().max_height_level());
        let spacing = voxel * f64::from(1 << level);
        if (max - min).max_element() > MAX_SIDE * spacing {
            return Err(Error::Invalid(format!(
                "a map has at most {MAX_SIDE} pixels a side: choose a smaller area, or larger pixels"
            )));
        }
        let tile_metres = spacing * f64::from(TILE_SIZE);
        let [first, last] = [min, max].map(|corner| (corner / tile_metres).floor().as_ivec2());
        let size = (last - first + 1) * TILE_SIZE;

        let rows = (first.y..=last.y).map(|z| (first.x..=last.x).map(move |x| IVec2::new(x, z)));
        let tiles = parallel::try_map(&Vec::from_iter(rows.flatten()), |&position| {
            Ok((position, tops::of_tile(self, TileKey { level, position })?))
        })?;
        let mut tops = vec![Top::NOTHING; size.element_product() as usize];
        for (position, tile) in tiles {
            let corner = (position - first) * TILE_SIZE;
            for (z, row) in (corner.y..).zip(tile.chunks(TILE_SIZE as usize)) {
                tops[(corner.x + size.x * z) as usize..][..row.len()].copy_from_slice(row);
            }
        }
        let corners = [first, last + 1].map(|tile| tile.as_dvec2() * tile_metres);
        Ok(Map {
            corners,
            size: size.as_uvec2(),
            pixels: Ink::new(spacing as f32).draw(&tops, size.x as usize),
            built: built::rectangles(self, corners, spacing)?,
        })
    }
}

impl fmt::Debug for Map {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { corners, size, .. } = self;
        f.debug_struct("Map").field("corners", corners).field("size", size).finish_non_exhaustive()
    }
}
