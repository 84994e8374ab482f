//! The land with its valleys, sampled on lattices of every spacing.
//!
//! A lattice of level n has points 2^n metres apart, and is cached in square patches. Each point is a
//! function of its place and level alone, so patches agree along their borders.

use std::sync::Arc;

use glam::{DVec2, IVec2, Vec2};

use super::plan::Rect;
use super::recipe::Recipe;
use super::rivers::{Rivers, Stretch};
use super::site::{INLAND, Site};
use crate::cache::{Cache, get_or_compute, new_cache};
use crate::terrain::generator::area::Area;
use crate::terrain::generator::land::Land;
use crate::terrain::generator::maths::{floor, lerp};
use crate::terrain::generator::octave::{LANES, Octave};
use crate::terrain::generator::random::Random;

/// The finest lattice. Whatever is smaller than its 2 m is left to the ground's finish.
pub const FINEST_LEVEL: u8 = 1;

/// The lattice from which it is decided where trees and caves are, for any voxels in which one could
/// be told from the next.
pub const PLANNING_LEVEL: u8 = 4;

/// Where points are more than this many metres apart, a river's whole valley falls between two.
const COARSEST_WITH_RIVERS: f32 = 256.0;

/// Cells along each side of a patch.
const CELLS: i32 = 32;

/// At about 40 KiB each.
const CACHED_PATCHES: usize = 768;

/// A bank stands this many metres above the water, and the plain behind it rises at this slope.
const BANK_HEIGHT: f32 = 0.45;
const PLAIN_SLOPE: f32 = 0.035;

/// The lattice that voxels of `width` metres read. Its points are at least two voxels apart. The coarsest
/// voxels take four, since they cover so much land and are seen only from kilometres away.
pub fn level_for_voxels(width: f32) -> u8 {
    level_for_spacing(if width < 8.0 { 2.0 * width } else { 4.0 * width })
}

/// The coarsest lattice whose points are at most `spacing` metres apart, or else the finest.
pub fn level_for_spacing(spacing: f32) -> u8 {
    (spacing as u32).max(1 << FINEST_LEVEL).ilog2() as u8
}

type Patch = Arc<[Site]>;

pub struct Survey {
    land: Land,
    pub rivers: Option<Rivers>,
    /// Trails follow the zeros of the sum of these.
    trails: Option<[Octave; 2]>,
    patches: Cache<(u8, IVec2), Patch>,
}

/// How the rivers around a point bend the land there. It is a mean of their levels and the land's own
/// height, weighted so that a river wins outright at its edge (Shepard, "A Two-Dimensional
/// Interpolation Function for Irregularly-Spaced Data", 1968).
#[derive(Clone, Copy)]
struct Valley {
    weighted_levels: f64,
    weights: f64,
    shore: f32,
}

impl Valley {
    const NONE: Self = Self { weighted_levels: 0.0, weights: 0.0, shore: INLAND };

    #[inline]
    fn add(&mut self, stretch: &Stretch, point: DVec2, spacing: f32) {
        let (share, distance) = stretch.line.nearest(point);
        let inland = (distance - stretch.half_width(share)).max(0.0);
        if inland < stretch.valley {
            let nearness = f64::from((stretch.valley - inland) / (inland + 0.6));
            let weight = 0.2 * nearness * nearness * nearness;
            let level = stretch.bank_level(share, inland) + BANK_HEIGHT + PLAIN_SLOPE * inland;
            self.weighted_levels += weight * f64::from(level);
            self.weights += weight;
            self.shore = self.shore.min(distance - stretch.half_width_among(share, spacing));
        }
    }

    fn height(&self, land: f32) -> f32 {
        ((self.weighted_levels + f64::from(land)) / (self.weights + 1.0)) as f32
    }
}

impl Survey {
    pub fn new(recipe: &Recipe, random: Random) -> Self {
        let trails = recipe.trails.as_ref().map(|trails| {
            let random = &mut random.named("trails");
            [1.0, 0.11].map(|share| Octave::new(share * trails.scale.0, random))
        });
        Self {
            land: Land::new(
                recipe.ground.height.0,
                &recipe.layer,
                recipe.sea_level,
                recipe.climate,
                random,
            ),
            rivers: recipe.water.as_ref().map(|water| Rivers::new(recipe, water, random)),
            trails,
            patches: new_cache(CACHED_PATCHES),
        }
    }

    /// The Y of the sea's surface in metres.
    pub fn sea_level(&self) -> Option<i32> {
        self.land.sea_level
    }

    /// The same, or far below everything.
    pub fn sea(&self) -> f32 {
        self.land.shore()
    }

    pub fn stretches(&self, area: Rect) -> Vec<Stretch> {
        self.rivers.as_ref().map_or_else(Vec::new, |rivers| rivers.stretches(area))
    }

    /// The rivers, if they show among points that are `spacing` metres apart.
    pub fn rivers_at(&self, spacing: f32) -> Option<&Rivers> {
        self.rivers.as_ref().filter(|_| spacing <= COARSEST_WITH_RIVERS)
    }

    pub fn at_level(&self, level: u8) -> Lattice<'_> {
        Lattice { survey: self, level, last: None }
    }

    /// The height that the finest lattice gives at one place, without the cost of a whole patch.
    pub fn height(&self, point: DVec2) -> f32 {
        let (cell, within) = split(point, FINEST_LEVEL);
        let corners = Area { min: cell, max: cell + 1 };
        let valleys = self.valleys(corners, FINEST_LEVEL);
        let points = corners.corners().map(|corner| place(corner, FINEST_LEVEL));
        let grounds = self.land.relief.sample_lanes(points, FINEST_LEVEL);
        let [a, b, c, d] =
            [0, 1, 2, 3].map(|corner| valleys[corner].height(grounds[corner].height));
        lerp(lerp(a, b, within.x), lerp(c, d, within.x), within.y)
    }

    /// The height of the land at a coarse level, leaving out the valleys of rivers.
    pub fn rough_height(&self, point: DVec2, level: u8) -> f32 {
        self.land.relief.sample(point, level).height
    }

    /// The valleys at the points of a lattice, X fastest.
    fn valleys(&self, points: Area, level: u8) -> Vec<Valley> {
        let (size, spacing) = (points.max - points.min + 1, f64::from(1 << level));
        let mut valleys = vec![Valley::NONE; (size.x * size.y) as usize];
        let Some(rivers) = self.rivers_at(spacing as f32) else {
            return valleys;
        };
        rivers.for_each_reach(
            Rect::spanning(place(points.min, level), place(points.max, level)),
            |reach| {
                for stretch in &reach.stretches {
                    let near = stretch.bounds().grown(stretch.valley).cells(spacing);
                    for point in (Area {
                        min: (near.min + 1).max(points.min),
                        max: near.max.min(points.max),
                    })
                    .iter()
                    {
                        let local = point - points.min;
                        valleys[(local.x + size.x * local.y) as usize].add(
                            stretch,
                            place(point, level),
                            spacing as f32,
                        );
                    }
                }
            },
        );
        valleys
    }

    #[cold]
    fn cached_patch(&self, level: u8, position: IVec2) -> Patch {
        get_or_compute(&self.patches, (level, position), || self.patch(level, position))
    }

    fn patch(&self, level: u8, position: IVec2) -> Patch {
        // With the far edge, and a border for the slopes.
        const SIDE: usize = CELLS as usize + 3;
        let area = Area { min: position * CELLS - 1, max: (position + 1) * CELLS + 1 };
        let points: Vec<DVec2> = area.iter().map(|point| place(point, level)).collect();
        let (wild, valleys) = (self.land.sites(&points, level), self.valleys(area, level));
        let heights: Vec<f32> =
            valleys.iter().zip(&wild).map(|(valley, site)| valley.height(site.height)).collect();
        let trails = self.trail_distances(&points, level);
        let site = |local: IVec2| {
            let at = (local.x + 1) as usize + SIDE * (local.y + 1) as usize;
            let (site, valley, height) = (&wild[at], &valleys[at], heights[at]);
            let rise = Vec2::new(
                heights[at + 1] - heights[at - 1],
                heights[at + SIDE] - heights[at - SIDE],
            );
            // The land's own slope counts the octaves that the lattice is too coarse for, but not the valley.
            let wildness = (1.0 + valley.weights).recip() as f32;
            let slope = lerp(rise.length() / (2 << level) as f32, site.slope, wildness * wildness);
            Site {
                height,
                altitude: height + site.height_fray,
                slope: slope * site.slope_fray,
                temperature: site.temperature + self.land.lapse() * (site.height - height),
                moisture: site.moisture,
                forest: site.forest,
                patch: site.patch,
                shore: valley.shore,
                trail: trails.get(at).copied().unwrap_or(INLAND),
            }
        };
        Area { min: IVec2::ZERO, max: IVec2::splat(CELLS) }.iter().map(site).collect()
    }

    /// Near a zero of the noise, its value over its slope is the distance to that zero.
    fn trail_distances(&self, points: &[DVec2], level: u8) -> Vec<f32> {
        let Some([broad, fine]) = self.trails.as_ref().filter(|_| level <= PLANNING_LEVEL) else {
            return Vec::new();
        };
        let distances = points.chunks(LANES).flat_map(|batch| {
            let lanes = std::array::from_fn(|lane| batch[lane.min(batch.len() - 1)]);
            let ((value, slope), (wiggle, wiggle_slope)) =
                (broad.with_gradient(&lanes), fine.with_gradient(&lanes));
            let steepness =
                slope.plus(wiggle_slope.times(glam::Vec4::splat(0.06))).length_squared();
            [0, 1, 2, 3].map(|lane| {
                ((value[lane] + 0.06 * wiggle[lane]) / (steepness[lane] + 1e-12).sqrt())
                    .clamp(-INLAND, INLAND)
            })
        });
        distances.collect()
    }
}

fn place(point: IVec2, level: u8) -> DVec2 {
    point.as_dvec2() * f64::from(1 << level)
}

/// The cell of a lattice that holds `point`, and where in that cell it is.
#[inline]
fn split(point: DVec2, level: u8) -> (IVec2, Vec2) {
    // The reciprocal of a power of two is exact, and multiplying is faster than dividing.
    let scaled = point * f64::from_bits((1023 - u64::from(level)) << 52);
    let truncated = scaled.as_ivec2();
    let within = (scaled - truncated.as_dvec2()).as_vec2();
    let below = IVec2::new(floor(within.x).min(0), floor(within.y).min(0));
    (truncated + below, within - below.as_vec2())
}

/// Reads one lattice, and keeps the patch that it last used at hand.
pub struct Lattice<'a> {
    survey: &'a Survey,
    level: u8,
    last: Option<(IVec2, Patch)>,
}

impl Lattice<'_> {
    #[inline]
    pub fn site(&mut self, point: DVec2) -> Site {
        let ([a, b, c, d], within) = self.corners(point);
        a.lerp(*b, within.x).lerp(c.lerp(*d, within.x), within.y)
    }

    /// One field of [`Self::site`], for less work.
    #[inline]
    pub fn field(&mut self, point: DVec2, field: impl Fn(&Site) -> f32) -> f32 {
        let (corners, within) = self.corners(point);
        let [a, b, c, d] = corners.map(field);
        lerp(lerp(a, b, within.x), lerp(c, d, within.x), within.y)
    }

    /// The sites around a point, X fastest, and where it is between them.
    #[inline(always)]
    fn corners(&mut self, point: DVec2) -> ([&Site; 4], Vec2) {
        const ROW: usize = CELLS as usize + 1;
        let (cell, within) = split(point, self.level);
        let (position, local) = (cell >> CELLS.ilog2(), cell & (CELLS - 1));
        self.last.take_if(|(last, _)| *last != position);
        let (_, patch) = self
            .last
            .get_or_insert_with(|| (position, self.survey.cached_patch(self.level, position)));
        let at = local.x as usize + ROW * local.y as usize;
        ([&patch[at], &patch[at + 1], &patch[at + ROW], &patch[at + ROW + 1]], within)
    }
}
