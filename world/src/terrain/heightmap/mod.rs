//! A heightmap as a world's terrain, turned into voxels and height tiles on demand.
//!
//! ```text
//! relief ─► colour map, land cover, or ─┬─► column ─► chunks
//!           the surface of version 1    └─► height tiles
//! ```

mod blob;
pub mod blocks;
mod colour_map;
mod column;
mod cover;
pub mod grid;
mod layout;
mod relief;
mod summary;
mod surface;
mod viewpoint;

use std::sync::Arc;

use glam::Vec3Swizzles;

use crate::cache::{Cache, get_or_compute, new_cache};
use crate::chunk::Chunk;
use crate::coords::{ChunkKey, Viewpoint, VoxelBox};
use crate::error::Result;
use crate::material::{Material, MaterialId, MaterialTable};
use crate::terrain::{HeightTile, Terrain, TileKey};
use crate::voxel_size::VoxelSize;
use blocks::Blocks;
pub use colour_map::ColourMap;
use column::{Column, Span};
use cover::Cover;
pub use layout::{CoverSettings, Layout};
use relief::Relief;
pub use relief::{Heights, coarse_slope};
pub use summary::{HeightmapSummary, ScaleSource};
use surface::GroundMaterials;

/// How many columns of chunks are cached, at about 20 KiB each.
const CACHED_COLUMNS: usize = 1024;

/// How many columns' spans are cached. That is several times the columns of a view.
const CACHED_SPANS: usize = 1 << 16;

/// Terrain from a heightmap. Saved worlds hold edits made on it, so its voxels must never change.
pub struct HeightmapTerrain {
    relief: Relief,
    /// `None` in a world that was saved without one.
    summary: Option<HeightmapSummary>,
    colour_map: Option<ColourMap>,
    /// The material of each colour in the colour map's palette.
    colour_ids: Vec<MaterialId>,
    cover: Option<Cover>,
    ground: GroundMaterials,
    columns: Cache<TileKey, Arc<Column>>,
    /// Each column's span, kept long after the column itself. It shows that most chunks are all
    /// air, water or stone without sampling again.
    spans: Cache<TileKey, Span>,
}

impl HeightmapTerrain {
    /// The materials that it needs are found in `materials`, or added.
    pub fn new(
        layout: Layout,
        heights: Heights,
        summary: Option<HeightmapSummary>,
        colour_map: Option<ColourMap>,
        voxel_size: VoxelSize,
        materials: &mut MaterialTable,
    ) -> Result<Self> {
        let colours = colour_map.iter().flat_map(|map| &map.palette);
        let colour_ids = colours.map(|&colour| materials.adopt(Material::plain(colour)));
        let colour_ids = colour_ids.collect::<Result<_>>()?;
        let relief = Relief { layout, voxel_size, heights };
        Ok(Self {
            cover: relief.layout.cover.map(|it| Cover::new(it, &relief, materials)).transpose()?,
            relief,
            summary,
            colour_ids,
            colour_map,
            ground: GroundMaterials::new(materials)?,
            columns: new_cache(CACHED_COLUMNS),
            spans: new_cache(CACHED_SPANS),
        })
    }

    /// What its file held. Where that was not kept, the samples are the ground as it is now.
    pub fn summary(&self) -> HeightmapSummary {
        self.summary.unwrap_or_else(|| {
            let Relief { layout, heights, voxel_size } = &self.relief;
            let metres = match heights {
                Heights::Whole { heights, .. } => {
                    <[_; 2]>::from(heights.finest().range()).map(f64::from)
                }
                Heights::Tiled(_) => voxel_size.corners(layout.bounds).map(|corner| corner.y),
            };
            HeightmapSummary {
                width: heights.size().x as u32,
                height: heights.size().y as u32,
                min: metres[0],
                max: metres[1],
                nodata_count: 0,
                tiles: self.blocks().map_or(1, |blocks| blocks.tiling.tiles().len() as u32),
                spacing: layout.spacing.into(),
                spacing_from: ScaleSource::File,
                metres,
                metres_from: ScaleSource::File,
            }
        })
    }

    /// Its blocks, if it is a landscape of tiles.
    pub fn blocks(&self) -> Option<&Blocks> {
        match &self.relief.heights {
            Heights::Whole { .. } => None,
            Heights::Tiled(blocks) => Some(blocks),
        }
    }

    /// Passes on a chunk or a height tile that it has made, unless samples could not be read.
    pub fn checked<T>(&self, made: T) -> Result<T> {
        self.blocks().map_or(Ok(()), Blocks::check_reads).map(|()| made)
    }

    /// The box around all of its voxels.
    pub fn footprint(&self) -> VoxelBox {
        let (mut bounds, size) = (self.relief.layout.bounds, self.relief.voxel_size);
        bounds.max.y += self.headroom() * size.per_metre();
        bounds.intersection(size.limits())
    }

    /// How many metres anything may stand above the ground.
    fn headroom(&self) -> i32 {
        self.cover.as_ref().map_or(0, |cover| cover.woods.headroom())
    }
}

impl Terrain for HeightmapTerrain {
    fn chunk(&self, key: ChunkKey) -> Chunk {
        if self.footprint().intersection(key.bounds()).is_empty() {
            return Chunk::AIR;
        }
        let tile = TileKey { level: key.lod, position: key.position.xz() };
        let column = || get_or_compute(&self.columns, tile, || self.column(tile).into());
        let span = get_or_compute(&self.spans, tile, || column().span);
        self.uniform(key, span).map_or_else(|| self.voxelise(key, &column()), Chunk::filled)
    }

    fn height_tile(&self, key: TileKey) -> HeightTile {
        self.tile(key)
    }

    fn voxel_size(&self) -> VoxelSize {
        self.relief.voxel_size
    }

    fn sea_material(&self) -> Option<MaterialId> {
        Some(self.ground.water)
    }

    fn sea_level(&self) -> Option<i32> {
        self.relief.layout.sea_level
    }

    fn bounds(&self) -> Option<VoxelBox> {
        Some(self.footprint())
    }

    fn viewpoint(&self) -> Option<Viewpoint> {
        Some(self.view_of_the_summit())
    }
}
