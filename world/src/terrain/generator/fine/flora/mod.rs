//! Scatters trees, bushes, stones and users' models over the land.
//!
//! Each rule has a grid of its own, with one chance of a thing in each cell. A thing is grown from the
//! random numbers of its cell, so no two are alike, and every chunk that it touches grows the same one.

mod trees;
mod undergrowth;

use std::sync::Arc;

use glam::{DVec2, Vec3};

use super::Country;
use super::ground::Ground;
use super::model::Model;
use super::paint::{Paint, Pattern};
use super::piece::{Form, Sketch};
use super::plan::Rect;
use super::recipe::{Recipe, Scatter, Species};
use super::site::{Habitat, Site};
use super::survey::{PLANNING_LEVEL, level_for_voxels};
use crate::error::Result;
use crate::material::MaterialId;
use crate::terrain::HeightSample;
use crate::terrain::generator::area::lifted;
use crate::terrain::generator::maths::{lerp, smoothstep};
use crate::terrain::generator::preset::Palette;
use crate::terrain::generator::preset::recipe::named;
use crate::terrain::generator::random::Random;
use crate::voxel_size::VoxelSize;

/// The size of a model's voxels where its rule gives none, in metres.
const MODEL_VOXEL: f32 = 0.125;

/// However dense a rule is, its things are at least this share of their reach apart. That bounds how many
/// can overlap, and so the time and memory that a chunk takes.
const CLOSEST: f32 = 0.7;

/// No thing keeps farther from a road or a trail than this many metres.
const WIDEST_BERTH: f32 = 3.9;

/// Things that are at least this many metres high count as forest from afar.
const TREE_HEIGHT: f32 = 5.0;

/// Over this many degrees above the coldest that a tree stands, it grows to its full height.
const STUNTING_DEGREES: f32 = 2.0;

/// How far one thing's border of the forest is off that of the next.
const FOREST_FRAY: f32 = 0.07;

/// What a species is like where its rule says no more.
struct Habit {
    heights: [f32; 2],
    /// How far it reaches to the side, as a share of its height.
    spread: f32,
    material: &'static str,
    trunk: &'static str,
}

impl Species {
    fn habit(self) -> Habit {
        let (heights, spread, material, trunk) = match self {
            Self::Oak => ([9.0, 16.0], 0.56, "leaves", "wood"),
            Self::Birch => ([9.0, 15.0], 0.34, "birch-leaves", "birch-wood"),
            Self::Pine => ([11.0, 18.0], 0.42, "pine-needles", "wood"),
            Self::Acacia => ([5.0, 8.0], 0.9, "leaves", "wood"),
            Self::Spruce => ([12.0, 23.0], 0.27, "pine-needles", "wood"),
            Self::Palm => ([7.0, 12.0], 0.7, "palm-leaves", "wood"),
            Self::Cactus => ([2.0, 5.5], 0.4, "cactus", "cactus"),
            Self::Bush => ([0.9, 2.4], 1.1, "leaves", "wood"),
            Self::Fern => ([0.6, 1.0], 1.4, "tall-grass", "wood"),
            Self::Log => ([4.0, 8.0], 0.75, "moss", "wood"),
            Self::Boulder => ([0.5, 2.2], 1.1, "stone", "moss"),
        };
        Habit { heights, spread, material, trunk }
    }
}

enum Subject {
    Grown(Species),
    Model(Arc<Model>),
}

struct Rule {
    subject: Subject,
    habitat: Habitat,
    /// The side of a cell, in metres.
    spacing: f64,
    heights: [f32; 2],
    spread: f32,
    crown: Paint,
    trunk: Paint,
    random: Random,
}

/// One thing that is about to be drawn.
pub struct Plant {
    pub place: DVec2,
    /// In metres. For a log it is the length.
    pub height: f32,
    crown: Paint,
    trunk: Paint,
    random: Random,
}

pub struct Flora {
    rules: Vec<Rule>,
}

/// A site as one thing sees it, whose `noise` is from -2 to 2. So a wood thins out towards its edge.
#[inline]
fn with_own_borders(site: Site, noise: f32) -> Site {
    Site {
        forest: site.forest + FOREST_FRAY * noise,
        temperature: site.temperature + 0.4 * noise,
        ..site
    }
}

impl Rule {
    fn new(
        recipe: &Recipe,
        rule: &toml::Spanned<Scatter>,
        palette: &mut Palette<'_>,
        random: Random,
    ) -> Result<Self> {
        let (span, rule) = (rule.span(), rule.get_ref());
        let (habitat, spacing) = (rule.habitat, f64::from(100.0 / rule.density.0.max(1e-4).sqrt()));
        let species = match (rule.shape, &rule.model) {
            (Some(species), None) if rule.voxel_size.is_none() => species,
            (None, Some(name))
                if rule.height.is_none() && rule.material.is_none() && rule.trunk.is_none() =>
            {
                let missing =
                    "a preset that is given as text must embed its models: load it from its file";
                let embedded = recipe
                    .embedded
                    .get(name.get_ref())
                    .ok_or_else(|| palette.mistake(name.span(), missing))?;
                let width =
                    rule.voxel_size.map_or(MODEL_VOXEL, |size: VoxelSize| size.metres() as f32);
                let model = Model::new(embedded.get_ref(), width, palette);
                let model = model.map_err(|reason| palette.mistake(embedded.span(), reason))?;
                let Vec3 { x, y, z } = model.extent(0);
                let (subject, spread) = (Subject::Model(model.into()), (0.5 * x.max(z) + 1.0) / y);
                return Ok(Self {
                    subject,
                    habitat,
                    spacing,
                    heights: [y; 2],
                    spread,
                    crown: Paint::AIR,
                    trunk: Paint::AIR,
                    random,
                });
            }
            _ => {
                let reason = "give either `shape`, with any of height, material and trunk, or `model`, with its voxel_size";
                return Err(palette.mistake(span, reason));
            }
        };
        let habit = species.habit();
        let (crown, trunk) = (
            rule.material.clone().unwrap_or(named(habit.material)),
            rule.trunk.clone().unwrap_or(named(habit.trunk)),
        );
        let is_leafy = !matches!(species, Species::Cactus | Species::Log | Species::Boulder);
        let crown =
            if is_leafy { Paint::foliage(palette, &crown)? } else { Paint::new(palette, &crown)? };
        let mut trunk = Paint::new(palette, &trunk)?.laid(Pattern::Upright);
        if species == Species::Birch {
            trunk.tones[0] = Paint::built_in(palette, "pole")?.tones[3];
            trunk.pattern = Pattern::Flecked;
        }
        let heights = rule.height.map_or(habit.heights, |range| [range.0.0, range.1.0]);
        Ok(Self {
            subject: Subject::Grown(species),
            habitat,
            spacing,
            heights,
            spread: habit.spread,
            crown,
            trunk,
            random,
        })
    }

    /// The farthest that any of its things reaches from its foot, in metres.
    fn reach(&self) -> f32 {
        self.spread * self.heights[1] + 1.0
    }

    /// The widest voxels that show its things, in metres.
    fn coarsest(&self) -> f32 {
        match &self.subject {
            Subject::Model(model) => model.extent(0).max_element(),
            Subject::Grown(_) if self.is_tree() => 0.8 * self.heights[1],
            Subject::Grown(_) => (0.4 * self.heights[1]).max(0.125),
        }
    }

    /// The metres that its things keep from a road.
    fn berth(&self) -> f32 {
        let footing = match self.subject {
            Subject::Model(_) | Subject::Grown(Species::Boulder) => 0.7 * self.spread,
            Subject::Grown(_) => 0.07,
        };
        (0.3 + footing * self.heights[1]).min(WIDEST_BERTH)
    }

    fn is_tree(&self) -> bool {
        self.heights[1] >= TREE_HEIGHT
            && !matches!(
                self.subject,
                Subject::Grown(Species::Log | Species::Boulder | Species::Cactus)
                    | Subject::Model(_)
            )
    }

    /// The share of their full height that its trees have at a site.
    fn vigour(&self, site: &Site) -> f32 {
        let warmth = site.temperature - self.habitat.temperature.0;
        if self.is_tree() && warmth < STUNTING_DEGREES {
            lerp(0.55, 1.0, smoothstep(0.0, STUNTING_DEGREES, warmth))
        } else {
            1.0
        }
    }

    /// Its things whose feet are in `area`. `ground` must cover that.
    fn plants(
        &self,
        country: &Country,
        ground: &mut Ground<'_>,
        area: Rect,
        clearings: &[Rect],
    ) -> Vec<Plant> {
        let mut planning =
            country.survey.at_level(PLANNING_LEVEL.max(level_for_voxels(ground.width)));
        // Small things are seen only at the finest LODs, whose lattice is the same.
        let is_small = self.coarsest() < 0.6;
        let plant = |cell| {
            let mut random = self.random.at(cell);
            let place = (cell.as_dvec2() + 0.5 + 0.42 * random.in_square()) * self.spacing;
            if !area.holds(place) {
                return None;
            }
            let noise = random.between(-1.0, 1.0) + random.between(-1.0, 1.0);
            // Most places are ruled out by this one field.
            let mut forest = || planning.field(place, |site| site.forest) + FOREST_FRAY * noise;
            if !is_small && !self.habitat.forest.contains(forest()) {
                return None;
            }
            let site = if is_small { ground.site(place) } else { planning.site(place) };
            let mut site = with_own_borders(site, noise);
            let suits = |site: Site| site.is_in(&self.habitat);
            if !suits(Site {
                shore: site.shore.clamp(self.habitat.shore.0, self.habitat.shore.1),
                ..site
            }) {
                return None;
            }
            let (shore, verge) = ground.clearances(place);
            site.shore = shore.unwrap_or(site.shore.max(8.0));
            // Only what asks for water may stand in it.
            let least_shore = if self.habitat.shore.1.is_finite() { f32::MIN } else { 1.2 };
            let room = self.berth();
            let is_clear = verge > room
                && site.trail.abs() > room + 0.5
                && site.shore > least_shore
                && !clearings.iter().any(|clearing| {
                    clearing.grown(0.6 * self.spread * self.heights[1]).holds(place)
                });
            let is_dry = site.height > country.survey.sea() + 0.6
                || self.habitat.height.1 < country.survey.sea() + 8.0 && !self.is_tree();
            let share = random.unit();
            let height = lerp(
                self.heights[0],
                self.heights[1],
                if self.is_tree() { share } else { share * share },
            ) * self.vigour(&site);
            (suits(site) && is_clear && is_dry).then_some(Plant {
                place,
                height,
                crown: self.crown,
                trunk: self.trunk,
                random,
            })
        };
        area.cells(self.spacing).iter().filter_map(plant).collect()
    }

    fn draw(&self, mut plant: Plant, ground: &mut Ground<'_>, sketch: &mut Sketch) {
        // Coarse voxels hide the ground's finish.
        let foot = match sketch.width >= trees::SIMPLE_WIDTH {
            true => ground.site(plant.place).height,
            false => ground.spot(plant.place).height,
        };
        sketch.stand_at(lifted(plant.place, foot));
        match &self.subject {
            Subject::Model(model) => {
                let turns = plant.random.below(4) as u8;
                let size = model.extent(turns);
                // It stands on the lowest of its corners, on whole eighths of a metre.
                let corner = ((plant.place - 0.5 * DVec2::new(size.x.into(), size.z.into())) * 8.0)
                    .floor()
                    / 8.0;
                let corners = [[0.0, 0.0], [size.x, 0.0], [0.0, size.z], [size.x, size.z]];
                let heights = corners
                    .map(|[x, z]| ground.site(corner + DVec2::new(x.into(), z.into())).height);
                sketch.stand_at(lifted(
                    corner,
                    (8.0 * heights.into_iter().fold(foot, f32::min)).floor() / 8.0,
                ));
                sketch.add(
                    [Vec3::ZERO, size],
                    Form::Model { model: Arc::clone(model), turns },
                    Paint::AIR,
                    size.max_element(),
                );
            }
            Subject::Grown(Species::Bush) => undergrowth::bush(&mut plant, sketch),
            Subject::Grown(Species::Fern) => undergrowth::fern(&mut plant, sketch),
            Subject::Grown(Species::Boulder) => undergrowth::boulder(&mut plant, sketch),
            Subject::Grown(Species::Cactus) => undergrowth::cactus(&mut plant, sketch),
            Subject::Grown(Species::Log) => {
                undergrowth::log(&mut plant, sketch, |place| ground.site(place).height - foot)
            }
            &Subject::Grown(species) => trees::grow(species, &mut plant, sketch),
        }
    }
}

impl Flora {
    pub fn new(recipe: &Recipe, palette: &mut Palette<'_>, random: Random) -> Result<Self> {
        let rules = recipe
            .scatter
            .iter()
            .zip(0..)
            .map(|(rule, number)| Rule::new(recipe, rule, palette, random.numbered(number)));
        let mut rules: Vec<Rule> = rules.collect::<Result<_>>()?;
        for rule in &mut rules {
            rule.spacing = rule.spacing.max((CLOSEST * rule.spread * rule.heights[1]).into());
        }
        rules.retain(|rule| rule.spacing < 1e4);
        Ok(Self { rules })
    }

    /// The rules whose things show in voxels of `width`.
    fn shown(&self, width: f32) -> impl Iterator<Item = &Rule> {
        self.rules.iter().filter(move |rule| width <= rule.coarsest())
    }

    /// How far beyond an area the feet of the things that touch it may be.
    pub fn reach(&self, width: f32) -> f32 {
        self.shown(width).map(Rule::reach).fold(0.0, f32::max) + width
    }

    /// Draws all that touches `area`. `ground` must cover [`Flora::reach`] beyond that.
    pub fn draw(
        &self,
        country: &Country,
        ground: &mut Ground<'_>,
        area: Rect,
        clearings: &[Rect],
        sketch: &mut Sketch,
    ) {
        for rule in self.shown(sketch.width) {
            for plant in
                rule.plants(country, ground, area.grown(rule.reach() + sketch.width), clearings)
            {
                rule.draw(plant, ground, sketch);
            }
        }
    }

    /// All that stands in `area` and is higher than a person's chest.
    pub fn obstacles(
        &self,
        country: &Country,
        ground: &mut Ground<'_>,
        area: Rect,
        clearings: &[Rect],
    ) -> Vec<(Plant, f32)> {
        let rules = self.rules.iter().filter(|rule| rule.heights[1] >= 1.5);
        let with_reach = |rule: &Rule| {
            let spread = rule.spread;
            rule.plants(country, ground, area, clearings).into_iter().map(move |plant| {
                let reach = spread * plant.height;
                (plant, reach)
            })
        };
        rules.flat_map(with_reach).collect()
    }

    /// Adds the forest at a site to its sample of the height field.
    pub fn add_canopy(&self, site: &Site, sample: &mut HeightSample) {
        let (mut hidden, mut most, mut canopy) = (0.0, 0.0, (MaterialId::AIR, 0.0));
        for rule in self.rules.iter().filter(|rule| rule.is_tree()) {
            // The share of the rule's trees whose own borders leave them standing here.
            let standing = [-1.0, 0.0, 1.0].map(|noise| with_own_borders(*site, noise));
            let share =
                standing.iter().filter(|site| site.is_in(&rule.habitat)).count() as f32 / 3.0;
            let height = 0.5 * (rule.heights[0] + rule.heights[1]) * rule.vigour(site);
            let radius = 0.8 * rule.spread * height / rule.spacing as f32;
            let area = share * std::f32::consts::PI * radius * radius;
            hidden += area;
            if area > most {
                (most, canopy) = (area, (rule.crown.tones[1], height));
            }
        }
        // Crowns overlap, so the cover approaches all of the ground and never passes it.
        let cover = 1.0 - 1.0 / (1.0 + hidden + hidden * hidden);
        (sample.canopy_material, sample.canopy_height, sample.canopy_cover) =
            (canopy.0, canopy.1 as u8, (255.0 * cover) as u8);
    }
}
