//! Generator 2: land that is described in metres, and drawn in voxels of any size.
//!
//! ```text
//! relief ─► drainage ─► rivers ─► survey ─► ground ─┬─► column ─► canvas ─► chunks
//!                                   │       cover   │     ▲
//!                                   │               └─────┼─► height tiles
//!                                   └─► flora, villages, caves ─► pieces
//! ```
//!
//! As in generator 1, everything is a pure function of the preset, the seed and the position, and the
//! caches only save time. Here it is a function of the position in metres and of the width of a voxel, so
//! a world of 1 m is a fine world's LOD of 1 m, voxel for voxel.

mod canvas;
mod caves;
mod column;
mod cover;
mod drainage;
mod flora;
mod ground;
mod model;
mod paint;
mod piece;
mod plan;
pub mod recipe;
mod rivers;
mod site;
mod speckle;
mod survey;
#[cfg(test)]
mod tests;
mod viewpoint;
mod village;
mod waterlines;

use std::ops::Range;
use std::sync::{Arc, OnceLock};

use glam::{DVec2, DVec3, IVec2, Vec3Swizzles};

use super::area::Area;
use super::preset::{Palette, Preset, Recipes};
use super::random::Random;
use crate::cache::{Cache, get_or_compute, new_cache};
use crate::chunk::Chunk;
use crate::coords::{CHUNK_SIZE, ChunkKey, Viewpoint};
use crate::error::Result;
use crate::material::{MaterialId, MaterialTable};
use crate::terrain::{HeightSample, HeightTile, TILE_SIZE, Terrain, TileKey, Waterline};
use crate::voxel_size::VoxelSize;
use caves::Caves;
use column::Column;
use cover::Covers;
use flora::Flora;
use ground::Ground;
pub use model::EmbeddedModel;
use piece::{Piece, Sketch};
use plan::Rect;
use recipe::Recipe;
use survey::{Survey, level_for_spacing};
use village::{Parish, Road, Villages};

/// How many columns of chunks are cached, at about 100 KiB each.
const CACHED_COLUMNS: usize = 768;

/// How many columns' spans are cached: several times the columns of a view.
const CACHED_SPANS: usize = 1 << 16;

/// In a fine world, heights that are at least this many metres apart have their forests. Finer ones only
/// serve the voxels that stand on them.
const FINEST_WITH_CANOPY: f32 = 8.0;

/// The parts of a generated world.
struct Country {
    survey: Survey,
    covers: Covers,
    flora: Flora,
    villages: Option<Villages>,
    caves: Option<Caves>,
    view: recipe::View,
}

impl Country {
    fn new(recipe: &Recipe, palette: &mut Palette<'_>, random: Random) -> Result<Self> {
        let covers = Covers::new(recipe, palette, random.named("covers"))?;
        Ok(Self {
            survey: Survey::new(recipe, random),
            flora: Flora::new(recipe, palette, random.named("flora"))?,
            villages: (recipe.villages.as_ref())
                .map(|rules| Villages::new(rules, palette, random.named("villages")))
                .transpose()?,
            caves: (recipe.caves.as_ref())
                .map(|rules| Caves::new(rules, covers.first_bed(), palette, random.named("caves")))
                .transpose()?,
            covers,
            view: recipe.view,
        })
    }

    fn parishes(&self, area: Rect) -> Vec<Arc<Parish>> {
        self.villages
            .as_ref()
            .map_or_else(Vec::new, |villages| villages.parishes(&self.survey, area))
    }

    fn roads(&self, area: Rect) -> Vec<Road> {
        let parishes = self.parishes(area).into_iter();
        let touches = |road: &&Road| road.line.bounds().grown(road.half_width).overlaps(area);
        parishes
            .flat_map(|parish| Vec::from_iter(parish.roads.iter().filter(touches).copied()))
            .collect()
    }

    /// The caves that show in voxels of `width`.
    fn caves_among(&self, width: f32) -> Option<&Caves> {
        self.caves.as_ref().filter(|_| width <= caves::COARSEST)
    }

    /// The places near `area` where nothing grows, among voxels of `width`.
    fn clearings(&self, area: Rect, width: f32) -> Vec<Rect> {
        let parishes = self.parishes(area).into_iter();
        let caves = self
            .caves_among(width)
            .into_iter()
            .flat_map(|caves| caves.touching(&self.survey, area));
        let all = parishes
            .flat_map(|parish| parish.clearings.clone())
            .chain(caves.map(|cave| cave.mouth));
        all.filter(|clearing| clearing.overlaps(area)).collect()
    }

    /// All that stands in `area`, in the order to draw it in voxels of `width`.
    fn pieces(&self, area: Rect, width: f32, level: u8) -> Vec<Piece> {
        let mut sketch = Sketch::new(area, width);
        if let Some(caves) = self.caves_among(width) {
            caves
                .touching(&self.survey, area)
                .iter()
                .for_each(|cave| caves.draw(cave, &mut sketch));
        }
        let reach = self.flora.reach(width);
        let mut ground = Ground::new(self, area.grown(reach), width, level);
        self.flora.draw(
            self,
            &mut ground,
            area,
            &self.clearings(area.grown(2.0 * reach), width),
            &mut sketch,
        );
        // Houses come last, so that their rooms are cleared of any leaves.
        if let Some(villages) = &self.villages {
            villages
                .parishes(&self.survey, area)
                .iter()
                .for_each(|parish| villages.draw(parish, area, &mut sketch));
        }
        sketch.pieces
    }
}

/// The terrain that generator 2 makes of one preset and seed.
pub struct FineGenerator {
    country: Country,
    voxel_size: VoxelSize,
    /// By level of detail and position.
    columns: Cache<(u8, IVec2), Arc<Column>>,
    /// Each column's [`Column::span`], kept long after the column itself.
    spans: Cache<(u8, IVec2), Range<i32>>,
    viewpoint: OnceLock<Viewpoint>,
}

impl FineGenerator {
    pub fn new(
        recipe: &Recipe,
        palette: &mut Palette<'_>,
        seed: u64,
        voxel_size: VoxelSize,
    ) -> Result<Self> {
        Ok(Self {
            country: Country::new(recipe, palette, Random::new(seed))?,
            voxel_size,
            columns: new_cache(CACHED_COLUMNS),
            spans: new_cache(CACHED_SPANS),
            viewpoint: OnceLock::new(),
        })
    }

    /// The metres that 2^`doublings` voxels take.
    fn width(&self, doublings: u8) -> f32 {
        self.voxel_size.metres() as f32 * (1 << doublings) as f32
    }
}

/// For each house near the origin, the places on a walk from the street to its upper floor. The walker is
/// in another crate, whose tests follow these.
pub fn ways_upstairs(preset: &Preset, seed: u64) -> Result<Vec<Vec<DVec3>>> {
    let Recipes::Two(recipe) = &preset.recipe else { return Ok(Vec::new()) };
    let mut materials = MaterialTable::built_in();
    let country =
        Country::new(recipe, &mut Palette::new(preset, &mut materials)?, Random::new(seed))?;
    let parishes = country.parishes(Rect::around(DVec2::ZERO, 2000.0));
    Ok(parishes
        .iter()
        .flat_map(|parish| &parish.houses)
        .map(village::House::way_upstairs)
        .collect())
}

impl Terrain for FineGenerator {
    fn chunk(&self, key: ChunkKey) -> Chunk {
        let place = (key.lod, key.position.xz());
        let column = || {
            get_or_compute(&self.columns, place, || {
                Column::new(&self.country, self.width(key.lod), place.1).into()
            })
        };
        let span = get_or_compute(&self.spans, place, || column().span.clone());
        match key.position.y * CHUNK_SIZE {
            first_row if first_row + CHUNK_SIZE <= span.start => {
                Chunk::filled(self.country.covers.deep_rock())
            }
            first_row if first_row >= span.end => Chunk::AIR,
            _ => column().chunk(&self.country, key.position),
        }
    }

    fn height_tile(&self, key: TileKey) -> HeightTile {
        let (country, spacing) = (&self.country, self.width(key.level));
        let point = |index: usize| (key.column(index).as_dvec2() + 0.5) * self.voxel_size.metres();
        let area = Rect::spanning(point(0), point((TILE_SIZE * TILE_SIZE - 1) as usize));
        let mut ground = Ground::new(country, area, spacing, level_for_spacing(spacing));
        let sea = country.survey.sea();
        let has_canopy = spacing >= FINEST_WITH_CANOPY || self.voxel_size == VoxelSize::METRE;
        let waterlines = (country.survey.rivers_at(spacing))
            .filter(|_| spacing > ground::COARSEST_WITH_LINES)
            .map(|rivers| waterlines::trace(rivers, area.min, spacing));
        Box::new(std::array::from_fn(|index| {
            let spot = ground.spot(point(index));
            // The renderer draws the sea itself. Fresh water is the surface that a ray meets.
            let (height, material) = spot
                .pool
                .filter(|pool| pool.level > sea)
                .map_or((spot.height, spot.top), |pool| (pool.level, pool.surface));
            let mut sample =
                HeightSample::bare(height * self.voxel_size.per_metre() as f32, material);
            sample.waterline = waterlines.as_ref().map_or(Waterline::NONE, |lines| lines[index]);
            if has_canopy && spot.pool.is_none() && !sample.waterline.is_afloat() {
                country.flora.add_canopy(&ground.site(point(index)), &mut sample);
            }
            sample
        }))
    }

    fn voxel_size(&self) -> VoxelSize {
        self.voxel_size
    }

    fn sea_level(&self) -> Option<i32> {
        self.country.survey.sea_level()
    }

    fn sea_material(&self) -> Option<MaterialId> {
        Some(self.country.covers.waters.sea)
    }

    fn river_material(&self) -> Option<MaterialId> {
        self.country.survey.rivers.as_ref().map(|_| self.country.covers.waters.still)
    }

    fn villages(&self, [min, max]: [DVec2; 2]) -> Vec<DVec2> {
        let Country { survey, villages: Some(villages), .. } = &self.country else {
            return Vec::new();
        };
        let cells = Area::spanning(villages.cell_at(min), villages.cell_at(max));
        cells.iter().filter_map(|cell| villages.middle(survey, cell)).collect()
    }

    fn viewpoint(&self) -> Option<Viewpoint> {
        Some(*self.viewpoint.get_or_init(|| viewpoint::find(&self.country, self.width(0))))
    }
}
