//! Finds a place to stand, with something fine both near and far.

use glam::{DVec2, IVec2};

use super::Country;
use super::ground::Ground;
use super::plan::Rect;
use super::survey::{FINEST_LEVEL, PLANNING_LEVEL};
use crate::coords::Viewpoint;
use crate::terrain::generator::area::{Area, lifted};
use crate::terrain::generator::maths::{direction, smoothstep};

/// In metres, as the walker has it.
const EYE_HEIGHT: f32 = 1.62;

/// Regions are tried in a grid this many each way from the origin, this many metres apart.
const REGIONS: i32 = 9;
const REGION_SPACING: f64 = 1100.0;

/// How many of the best regions are searched for a village, how many of those villages are planned, and
/// how many of their best views are checked for trees in the way.
const REGIONS_SEARCHED: usize = 40;
const REGIONS_PLANNED: usize = 8;
const VIEWS_CHECKED: usize = 24;

const DIRECTIONS: u32 = 24;

#[derive(Clone, Copy)]
struct View {
    place: DVec2,
    way: DVec2,
    score: f32,
}

pub fn find(country: &Country, voxel_width: f32) -> Viewpoint {
    let best_first = |views: &mut Vec<View>, count: usize| {
        views.sort_by(|a, b| b.score.total_cmp(&a.score));
        views.truncate(count);
    };
    let mut regions: Vec<View> = Area::around(IVec2::ZERO, REGIONS)
        .iter()
        .map(|cell| region(country, cell.as_dvec2() * REGION_SPACING))
        .collect();
    best_first(&mut regions, REGIONS_SEARCHED);
    if let Some(villages) = &country.villages {
        let middles = regions
            .iter()
            .filter_map(|it| villages.middle(&country.survey, villages.cell_at(it.place)));
        let settled: Vec<View> = middles.map(|middle| region(country, middle)).collect();
        regions = if settled.is_empty() { regions } else { settled };
    }
    best_first(&mut regions, REGIONS_PLANNED);
    let mut views: Vec<View> =
        regions.iter().flat_map(|region| views_around(country, region.place)).collect();
    best_first(&mut views, VIEWS_CHECKED);
    views.iter_mut().for_each(|view| view.score -= obstruction(country, view));
    best_first(&mut views, 1);

    let View { place, way, .. } = views.first().copied().unwrap_or(regions[0]);
    let spot =
        Ground::new(country, Rect::around(place, 1.0), voxel_width, FINEST_LEVEL).spot(place);
    let position =
        lifted(place, spot.pool.map_or(spot.height, |pool| pool.level) + voxel_width + EYE_HEIGHT);
    Viewpoint { position, look_at: position + lifted(way, 0.09) * 30.0 }
}

fn ways() -> impl Iterator<Item = DVec2> {
    (0..DIRECTIONS).map(|step| direction(step as f32 / DIRECTIONS as f32))
}

/// How fine the distance looks from a place: high ground far off, with nothing near that hides it, and
/// the sea.
fn vista(country: &Country, place: DVec2, height: f32, way: DVec2) -> f32 {
    let (mut near, mut far, mut sea) = (0.0_f32, 0.0_f32, 0.0_f32);
    for distance in
        [80.0, 150.0, 300.0, 600.0, 1100.0, 1800.0, 2700.0, 3800.0, 5200.0, 7000.0, 10_000.0]
    {
        let ground = country.survey.rough_height(place + way * distance, 6);
        let rise = (ground - height - EYE_HEIGHT) / distance as f32;
        (near, far) = if distance < 1000.0 { (near.max(rise), far) } else { (near, far.max(rise)) };
        sea += f32::from(ground < country.survey.sea() - 2.0 && near <= 0.0)
            * (200.0 / distance as f32).min(1.0);
    }
    32.0 * (far - 1.3 * near).min(0.22) - 12.0 * (far - 0.32).max(0.0)
        + f32::from(country.view.sea) * 7.0 * sea.min(1.6)
}

/// Scores a region by how level and dry its middle is, and by its best view.
fn region(country: &Country, place: DVec2) -> View {
    let height = |offset: DVec2| country.survey.rough_height(place + offset, 6);
    let (middle, sea) = (height(DVec2::ZERO), country.survey.sea());
    let unevenness = [DVec2::X, DVec2::Y, DVec2::NEG_X, DVec2::NEG_Y]
        .map(|way| (height(400.0 * way) - middle).abs());
    let cost = 0.008 * unevenness.iter().sum::<f32>()
        + if middle < sea + 1.0 { 50.0 } else { 0.0 }
        + place.length() as f32 / 2e4;
    let views = ways().step_by(3).map(|way| View {
        place,
        way,
        score: vista(country, place, middle, way) - cost,
    });
    views.max_by(|a, b| a.score.total_cmp(&b.score)).expect("there are several ways")
}

/// Views of the village near `around`, or of that place itself if there is none.
fn views_around(country: &Country, around: DVec2) -> Vec<View> {
    let survey = &country.survey;
    let parish =
        country.villages.as_ref().map(|villages| villages.parish(survey, villages.cell_at(around)));
    let (subject, houses) =
        parish.as_ref().map_or((None, 0), |parish| (parish.middle, parish.houses.len()));
    let (subject, mut lattice) = (subject.unwrap_or(around), survey.at_level(PLANNING_LEVEL));
    let subject_height = lattice.site(subject).height;
    let mut views = Vec::new();
    for way in ways() {
        // The village stands to one side of the view.
        let (backdrop, sight) =
            (vista(country, subject, subject_height, way), way.rotate(direction(0.055)));
        for distance in [36.0, 42.0, 48.0, 55.0, 63.0, 72.0, 82.0] {
            let place = subject - sight * distance;
            let site = lattice.site(place);
            let mut ahead = |metres: f32| lattice.site(place + way * f64::from(metres));
            let water: f32 = [8.0, 12.0, 17.0, 23.0]
                .map(|metres| smoothstep(4.0, -2.0, ahead(metres).shore))
                .iter()
                .sum();
            // Ground that rises to the eye's height hides all that is behind it.
            let rises = [8.0, 16.0, 30.0, 50.0, 80.0]
                .map(|metres| (ahead(metres).height - site.height) / metres);
            let rise = rises.into_iter().fold(-0.05, f32::max);
            let mut clearings = parish.iter().flat_map(|parish| &parish.clearings);
            let is_crowded = clearings.any(|clearing| clearing.grown(4.0).holds(place));
            let buildings = parish.iter().flat_map(|parish| &parish.houses);
            let hidden: f32 =
                buildings.map(|house| hides(house.grounds().centre() - place, way, 6.0, 9.0)).sum();
            if site.shore > 5.0
                && site.slope < 0.3
                && site.height > survey.sea() + 1.0
                && !is_crowded
            {
                // The afternoon sun is to the west, so land that is looked at from there is lit.
                let light = 1.2 * way.x as f32;
                let near = 1.4 * water + 0.45 * houses.min(8) as f32 - 0.02 * distance as f32;
                views.push(View {
                    place,
                    way,
                    score: backdrop + near + light - 45.0 * rise - 2.0 * hidden,
                });
            }
        }
    }
    views
}

/// The cost of a thing of this `reach` and `height` that stands at `offset` from one who looks along `way`.
fn hides(offset: DVec2, way: DVec2, reach: f32, height: f32) -> f32 {
    let (ahead, aside) = (offset.dot(way) as f32, offset.perp_dot(way).abs() as f32);
    match ahead {
        _ if offset.length() < f64::from(0.5 * reach + 1.5) => 20.0,
        ..=0.0 => 0.0,
        _ => {
            smoothstep(0.5 * ahead + reach, 0.0, aside)
                * (2.0 * reach * height / (ahead * ahead)).min(1.0)
                * 8.0
        }
    }
}

/// How much the trees and rocks nearby hide of the middle of a view.
fn obstruction(country: &Country, view: &View) -> f32 {
    let area = Rect::around(view.place + 20.0 * view.way, 32.0);
    let mut ground = Ground::new(country, area, 1.0, FINEST_LEVEL);
    let obstacles =
        country.flora.obstacles(country, &mut ground, area, &country.clearings(area, 1.0));
    obstacles
        .iter()
        .map(|(plant, reach)| hides(plant.place - view.place, view.way, *reach, plant.height))
        .sum()
}
