//! Villages, and the roads between them. Each cell of a wide grid has at most one village, and owns the
//! roads from that to its neighbours in the next cells along X and Z.

mod builder;
mod furniture;
mod house;
mod layout;
mod outdoors;
mod roads;

use std::sync::Arc;

use glam::{DVec2, IVec2};

use super::paint::{Paint, Pattern};
use super::piece::Sketch;
use super::plan::Rect;
use super::recipe::Villages as Rules;
use super::site::Habitat;
use super::survey::Survey;
use crate::cache::{Cache, get_or_compute, new_cache};
use crate::error::Result;
use crate::material::{Material, RenderType};
use crate::terrain::generator::preset::Palette;
use crate::terrain::generator::preset::recipe::{MaterialName, named};
use crate::terrain::generator::random::Random;
pub use house::House;
pub use outdoors::Outdoors;
pub use roads::Road;

/// Places that are tried for a village in each cell.
const TRIES: usize = 40;

/// The lattice on which villages and roads are placed. It is read well beyond what is drawn, so it is coarse.
const SCOUTING_LEVEL: u8 = 5;

/// A road bends out of the two cells that it joins by less than this share of the spacing.
const STRAYING: f64 = 0.32;

/// A village's middle keeps this share of the spacing away from its cell's border.
const INSET: f64 = 0.2;

/// No house stands farther from the middle than this many metres.
pub const RADIUS: f32 = 75.0;

const CACHED_CELLS: usize = 512;

/// What villages are built of.
pub struct Stock {
    walls: Vec<Paint>,
    roofs: Vec<Paint>,
    shutters: Vec<Paint>,
    timber: Paint,
    masonry: Paint,
    road: Paint,
    boards: Paint,
    iron: Paint,
    cloth: Paint,
    linen: Paint,
    leaves: Paint,
    flowers: [Paint; 2],
    glass: Paint,
    water: Paint,
    lantern: Paint,
    embers: Paint,
}

impl Stock {
    fn new(rules: &Rules, palette: &mut Palette<'_>) -> Result<Self> {
        let mut all = |names: &[MaterialName]| {
            names.iter().map(|name| Paint::new(palette, name)).collect::<Result<Vec<_>>>()
        };
        let (walls, roofs, shutters) =
            (all(&rules.walls)?, all(&rules.roofs)?, all(&rules.shutters)?);
        let mut glow = |name: &str, colour, emission, flicker| {
            let material = Material {
                name: name.to_owned(),
                render_type: RenderType::Emissive,
                emission,
                flicker,
                ..Material::plain(colour)
            };
            palette.add(material).map(Paint::even)
        };
        let (lantern, embers) = (
            glow("lantern", [255, 206, 140], 22.0, 0.04)?,
            glow("embers", [255, 128, 40], 9.0, 0.3)?,
        );
        Ok(Self {
            walls,
            roofs,
            shutters,
            timber: Paint::new(palette, &rules.timber)?.laid(Pattern::Upright),
            masonry: Paint::new(palette, &rules.masonry)?.laid(Pattern::Masonry),
            road: Paint::new(palette, &rules.road)?,
            boards: Paint::built_in(palette, "planks")?.laid(Pattern::GrainX),
            iron: Paint::built_in(palette, "pole")?,
            cloth: Paint::built_in(palette, "#8c3a32")?,
            linen: Paint::built_in(palette, "#e2dccb")?,
            leaves: Paint::foliage(palette, &named("leaves"))?,
            flowers: [
                Paint::foliage(palette, &named("red-flower"))?,
                Paint::foliage(palette, &named("yellow-flower"))?,
            ],
            glass: Paint::built_in(palette, "glass")?,
            water: Paint::built_in(palette, "water")?,
            lantern,
            embers,
        })
    }
}

/// By how many metres the ground around a place is off its own height, unless that is too many for a village
/// or the sea is too near.
fn unevenness(survey: &Survey, place: DVec2, mut height: impl FnMut(DVec2) -> f32) -> Option<f32> {
    let own = height(place);
    let around =
        [DVec2::X, DVec2::Y, DVec2::NEG_X, DVec2::NEG_Y].map(|way| height(place + 30.0 * way));
    let most = around.iter().map(|other| (other - own).abs()).fold(0.0, f32::max);
    (most < 4.0 && around.iter().all(|&other| other > survey.sea() + 1.5)).then_some(most)
}

/// All that one cell owns.
#[derive(Default)]
pub struct Parish {
    pub middle: Option<DVec2>,
    pub houses: Vec<House>,
    pub outdoors: Vec<Outdoors>,
    pub roads: Vec<Road>,
    /// Where nothing grows.
    pub clearings: Vec<Rect>,
}

pub struct Villages {
    stock: Stock,
    spacing: f64,
    house_counts: [i32; 2],
    habitat: Habitat,
    random: Random,
    middles: Cache<IVec2, Option<DVec2>>,
    parishes: Cache<IVec2, Arc<Parish>>,
}

impl Villages {
    pub fn new(rules: &Rules, palette: &mut Palette<'_>, random: Random) -> Result<Self> {
        Ok(Self {
            stock: Stock::new(rules, palette)?,
            spacing: rules.spacing.0.into(),
            house_counts: [rules.houses.0.0, rules.houses.1.0],
            habitat: rules.habitat,
            random,
            middles: new_cache(4 * CACHED_CELLS),
            parishes: new_cache(CACHED_CELLS),
        })
    }

    /// The flattest of the places tried, with a liking for a river's bank or the sea.
    pub fn middle(&self, survey: &Survey, cell: IVec2) -> Option<DVec2> {
        get_or_compute(&self.middles, cell, || {
            let (mut random, mut lattice) = (self.random.at(cell), survey.at_level(SCOUTING_LEVEL));
            let candidate = |_| {
                let place = ((cell.as_dvec2() + 0.5 + (0.5 - INSET) * random.in_square())
                    * self.spacing)
                    .round();
                let site = lattice.site(place);
                if site.shore < 18.0 || !site.is_in(&self.habitat) {
                    return None;
                }
                let unevenness = unevenness(survey, place, |at| lattice.field(at, |it| it.height))?;
                let waterside = site.shore.min(12.0 + 2.0 * (site.height - survey.sea()));
                Some((place, unevenness + 0.2 * waterside))
            };
            let mut candidates: Vec<_> = (0..TRIES).filter_map(candidate).collect();
            candidates.sort_by(|a, b| a.1.total_cmp(&b.1));
            // The lattice is coarse, so the best few get a closer look.
            candidates.into_iter().take(4).map(|(place, _)| place).find(|&place| {
                layout::is_dry(survey, Rect::around(place, 14.0))
                    && unevenness(survey, place, |at| survey.height(at)).is_some()
            })
        })
    }

    pub fn parish(&self, survey: &Survey, cell: IVec2) -> Arc<Parish> {
        get_or_compute(&self.parishes, cell, || {
            let mut parish = Parish { middle: self.middle(survey, cell), ..Parish::default() };
            if let Some(middle) = parish.middle {
                let random = &mut self.random.named("plan").at(cell);
                let count = random.whole(self.house_counts[0], self.house_counts[1]) as usize;
                layout::lay_out(&mut parish, survey, &self.stock, middle, count, random);
                for step in [IVec2::X, IVec2::Y] {
                    if let Some(other) = self.middle(survey, cell + step) {
                        roads::join(
                            &mut parish,
                            survey,
                            &self.stock,
                            [middle, other],
                            step.as_dvec2(),
                            random,
                        );
                    }
                }
            }
            parish.into()
        })
    }

    pub fn cell_at(&self, point: DVec2) -> IVec2 {
        (point / self.spacing).floor().as_ivec2()
    }

    /// The parishes that may own something in `area`.
    pub fn parishes(&self, survey: &Survey, area: Rect) -> Vec<Arc<Parish>> {
        let owners = Rect { min: area.min - self.spacing, max: area.max + STRAYING * self.spacing };
        let cells = owners.cells(self.spacing);
        cells.iter().map(|cell| self.parish(survey, cell)).collect()
    }

    pub fn draw(&self, parish: &Parish, area: Rect, sketch: &mut Sketch) {
        let area = area.grown(sketch.width);
        for house in parish.houses.iter().filter(|house| house.grounds().overlaps(area)) {
            house.draw(&self.stock, sketch);
        }
        for thing in parish.outdoors.iter().filter(|thing| thing.bounds().overlaps(area)) {
            thing.draw(&self.stock, sketch);
        }
    }
}
