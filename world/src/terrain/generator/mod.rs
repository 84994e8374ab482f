//! Endless terrain from a preset and a seed. This is generator 1. Generator 2 is in [`fine`], and shares
//! its relief, climate and random numbers.
//!
//! ```text
//! relief ─► land ─► survey ─┬─► column ─► chunks
//!  layers   climate villages│    surface, cliffs, caves, models
//!                           └─► height tiles
//! ```
//!
//! Everything is a pure function of the preset, the seed and the position; the caches only save
//! time. Whatever is larger than a chunk (a tree, a village, a cave) is planned from the random
//! numbers of its own grid cell, and each chunk draws the part that falls within it.

mod area;
mod cave;
mod cliffs;
mod column;
mod fine;
mod land;
mod maths;
mod model;
mod octave;
mod preset;
mod random;
mod relief;
mod scatter;
pub(super) mod shared;
mod surface;
mod survey;
#[cfg(test)]
mod tests;
mod version;
mod viewpoint;
mod village;
mod volume;

use std::ops::Range;
use std::sync::{Arc, OnceLock};

use glam::{DVec2, IVec2, Vec3Swizzles};

use crate::cache::{Cache, get_or_compute, new_cache};
use crate::chunk::Chunk;
use crate::coords::{CHUNK_SIZE, ChunkKey, Viewpoint, VoxelBox};
use crate::error::{Error, Result};
use crate::material::{MaterialId, MaterialTable};
use crate::terrain::{HeightSample, HeightTile, TILE_SIZE, Terrain, TileKey};
use area::Area;
use cave::Caves;
use cliffs::Cliffs;
use column::Column;
use land::{FINEST_LEVEL, Land, Site};
use model::Catalogue;
use preset::recipe::{Recipe, View};
use preset::{Palette, Recipes};
use random::Random;
use scatter::Scatter;
use surface::Surfaces;
use survey::Survey;
use village::{Village, Villages};

pub use fine::{EmbeddedModel, ways_upstairs};
pub use preset::Preset;
pub use version::GeneratorVersion;

/// How many columns of chunks are cached, at about 25 KiB each.
const CACHED_COLUMNS: usize = 1536;

/// How many columns' spans are cached, at about 80 bytes each. That is several times the columns of
/// a view.
const CACHED_SPANS: usize = 1 << 16;

/// The parts of a generated world.
struct Landscape {
    land: Land,
    surfaces: Surfaces,
    cliffs: Option<Cliffs>,
    caves: Option<Caves>,
    villages: Option<Villages>,
    scatter: Scatter,
    models: Catalogue,
}

impl Landscape {
    fn new(recipe: &Recipe, palette: &mut Palette<'_>, random: Random) -> Result<Self> {
        let mut models = Catalogue::default();
        Ok(Self {
            land: Land::new(
                recipe.ground.height.0,
                &recipe.layer,
                recipe.sea_level,
                recipe.climate,
                random,
            ),
            surfaces: Surfaces::new(recipe, palette, random.named("plants"))?,
            cliffs: recipe.cliffs.map(|cliffs| Cliffs::new(&cliffs, random.named("cliffs"))),
            caves: (recipe.caves.as_ref())
                .map(|caves| Caves::new(caves, palette, random.named("caves")))
                .transpose()?,
            villages: (recipe.villages.as_ref())
                .map(|rules| Villages::new(rules, palette, &mut models, random.named("villages")))
                .transpose()?,
            scatter: Scatter::new(&recipe.scatter, palette, &mut models, random.named("scatter"))?,
            models,
        })
    }

    /// What fills the space above the ground at this Y.
    fn open_space(&self, y: i32) -> MaterialId {
        let is_sea = self.land.sea_level.is_some_and(|level| y < level);
        if is_sea { self.surfaces.sea } else { MaterialId::AIR }
    }

    /// How far cliffs may move the surface up or down.
    #[inline]
    fn sway(&self, site: &Site) -> f32 {
        self.cliffs.as_ref().map_or(0.0, |cliffs| cliffs.sway(site))
    }

    /// The villages that change anything in `area`.
    fn villages_in(&self, area: Area) -> impl Iterator<Item = Arc<Village>> {
        self.villages.iter().flat_map(move |villages| villages.touching(self, area))
    }

    /// One place in full detail, levelled if a village stands there.
    fn site(&self, point: DVec2) -> Site {
        let villages = self.villages_in(Area::around(point.as_ivec2(), 0));
        villages.fold(self.land.site(point, FINEST_LEVEL), |site, it| it.level(site, point))
    }

    fn height_tile(&self, key: TileKey) -> HeightTile {
        let last = (TILE_SIZE * TILE_SIZE - 1) as usize;
        let area = Area::spanning(key.column(0), key.column(last));
        let survey = Survey::new(self, area, key.level.max(FINEST_LEVEL));
        Box::new(std::array::from_fn(|index| {
            let column = key.column(index);
            let site = survey.site(column.as_dvec2());
            if let Some(paving) = survey.paving_at(column, 0) {
                return paving.seen_from_above(site.height);
            }
            let material = match self.surfaces.cover(&site).top {
                MaterialId::AIR => self.surfaces.stratum(maths::round(site.height) as f32 - 0.5),
                top => top,
            };
            let mut sample = HeightSample::bare(site.height, material);
            self.scatter.add_canopy(self, &site, &mut sample);
            sample
        }))
    }
}

/// The terrain that generator 1 makes of one preset and seed.
pub struct Generator {
    /// `None` for an empty world.
    landscape: Option<Landscape>,
    /// By level of detail and position.
    columns: Cache<(u8, IVec2), Arc<Column>>,
    /// Each column's [`Column::span`], kept long after the column itself.
    spans: Cache<(u8, IVec2), Range<i32>>,
    view: View,
    viewpoint: OnceLock<Viewpoint>,
}

impl Generator {
    /// Looks the preset's materials up in `materials`, adding those that it lacks.
    pub fn new(preset: &Preset, seed: u64, materials: &mut MaterialTable) -> Result<Self> {
        let Recipes::One(recipe) = &preset.recipe else {
            return Err(Error::Invalid(format!(
                "the preset {} is not for generator 1",
                preset.name()
            )));
        };
        let mut palette = Palette::new(preset, materials)?;
        let landscape = Landscape::new(recipe, &mut palette, Random::new(seed))?;
        Ok(Self {
            landscape: (!recipe.empty).then_some(landscape),
            columns: new_cache(CACHED_COLUMNS),
            spans: new_cache(CACHED_SPANS),
            view: recipe.view,
            viewpoint: OnceLock::new(),
        })
    }
}

impl Terrain for Generator {
    fn chunk(&self, key: ChunkKey) -> Chunk {
        let Some(landscape) = &self.landscape else { return Chunk::AIR };
        let place = (key.lod, key.position.xz());
        let column = || {
            get_or_compute(&self.columns, place, || Column::new(landscape, place.0, place.1).into())
        };
        let span = get_or_compute(&self.spans, place, || column().span.clone());

        let first_row = key.position.y * CHUNK_SIZE;
        let open = |row: i32| landscape.open_space(row << key.lod);
        if first_row + CHUNK_SIZE <= span.start {
            Chunk::filled(landscape.surfaces.rock)
        } else if first_row >= span.end && open(first_row) == open(first_row + CHUNK_SIZE - 1) {
            Chunk::filled(open(first_row))
        } else {
            column().chunk(landscape, key)
        }
    }

    fn height_tile(&self, key: TileKey) -> HeightTile {
        match &self.landscape {
            Some(landscape) => landscape.height_tile(key),
            None => Box::new([HeightSample::NOTHING; _]),
        }
    }

    fn sea_level(&self) -> Option<i32> {
        self.landscape.as_ref()?.land.sea_level
    }

    fn sea_material(&self) -> Option<MaterialId> {
        Some(self.landscape.as_ref()?.surfaces.sea)
    }

    fn bounds(&self) -> Option<VoxelBox> {
        self.landscape.is_none().then_some(VoxelBox::EMPTY)
    }

    fn villages(&self, [min, max]: [DVec2; 2]) -> Vec<DVec2> {
        let area = Area::spanning(min.floor().as_ivec2(), max.ceil().as_ivec2());
        let villages = self.landscape.iter().flat_map(|landscape| landscape.villages_in(area));
        villages.map(|village| village.centre.as_dvec2()).collect()
    }

    fn viewpoint(&self) -> Option<Viewpoint> {
        let landscape = self.landscape.as_ref()?;
        Some(*self.viewpoint.get_or_init(|| viewpoint::find(landscape, self, self.view)))
    }
}
