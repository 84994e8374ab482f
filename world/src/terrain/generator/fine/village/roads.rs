//! Winding roads, and the bridges where they meet rivers.

use glam::DVec2;

use super::outdoors::Outdoors;
use super::{Parish, SCOUTING_LEVEL, Stock};
use crate::terrain::generator::area::lifted;
use crate::terrain::generator::fine::paint::Paint;
use crate::terrain::generator::fine::plan::{Line, Rect};
use crate::terrain::generator::fine::survey::Survey;
use crate::terrain::generator::random::Random;

pub const HALF_WIDTH: f32 = 1.5;

/// A road leaves a village straight along one of its two streets, for this many metres.
pub const STREET_LENGTH: f64 = 60.0;

/// A road's line is halved this often, with this many places tried for each new bend.
const HALVINGS: u32 = 4;
const TRIES: usize = 6;

/// No road is steeper than this, or has a longer bridge than this many metres.
const STEEPEST: f32 = 0.42;
const LONGEST_BRIDGE: f64 = 46.0;

/// A bridge goes on over this many metres of each bank.
const ABUTMENT: f32 = 2.5;

/// A straight piece of a road.
#[derive(Clone, Copy)]
pub struct Road {
    pub line: Line,
    pub half_width: f32,
    pub paint: Paint,
    pub is_paved: bool,
}

/// Joins two villages, the second of which lies towards `way`, unless the land between forbids it.
pub fn join(
    parish: &mut Parish,
    survey: &Survey,
    stock: &Stock,
    [from, to]: [DVec2; 2],
    way: DVec2,
    random: &mut Random,
) {
    let mut lattice = survey.at_level(SCOUTING_LEVEL);
    let mut points = vec![from + way * (STREET_LENGTH + 25.0), to - way * (STREET_LENGTH + 25.0)];
    for _ in 0..HALVINGS {
        let mut bend = |pair: &[DVec2]| {
            let (start, end) = (pair[0], pair[1]);
            let even_height = 0.5 * (lattice.site(start).height + lattice.site(end).height);
            let candidate = |_| {
                let place = start.midpoint(end)
                    + (end - start).perp() * f64::from(random.between(-0.16, 0.16));
                let site = lattice.site(place);
                let wetness = (20.0 - site.shore).max(0.0)
                    + 10.0 * (survey.sea() + 2.0 - site.height).max(0.0);
                (place, (site.height - even_height).abs() + 20.0 * site.slope + wetness)
            };
            [
                start,
                (0..TRIES)
                    .map(candidate)
                    .min_by(|a, b| a.1.total_cmp(&b.1))
                    .map_or(start, |(place, _)| place),
            ]
        };
        let last = points.last().copied();
        points = points.windows(2).flat_map(&mut bend).chain(last).collect();
    }
    points.insert(0, from + way * STREET_LENGTH);
    points.push(to - way * STREET_LENGTH);
    let points = rounded(&rounded(&points));
    let heights: Vec<f32> = points.iter().map(|&point| lattice.site(point).height).collect();
    let is_passable = |(pair, heights): (&[DVec2], &[f32])| {
        (heights[1] - heights[0]).abs() < STEEPEST * pair[0].distance(pair[1]) as f32 + 1.0
            && heights[0] > survey.sea() + 0.7
    };
    if points.windows(2).zip(heights.windows(2)).all(is_passable) {
        lay(
            parish,
            survey,
            &points,
            Road {
                line: Line(from, to),
                half_width: HALF_WIDTH,
                paint: stock.road,
                is_paved: false,
            },
        );
    }
}

/// Cuts every corner (Chaikin, "An Algorithm for High-Speed Curve Generation", 1974).
fn rounded(points: &[DVec2]) -> Vec<DVec2> {
    let cut =
        points.windows(2).flat_map(|pair| [0.25, 0.75].map(|share| pair[0].lerp(pair[1], share)));
    points.first().copied().into_iter().chain(cut).chain(points.last().copied()).collect()
}

/// Adds a road like `kind` through `points`, with its bridges. Where that cannot be, as across a lake or
/// where it would end in a river, it adds nothing and returns false.
pub fn lay(parish: &mut Parish, survey: &Survey, points: &[DVec2], kind: Road) -> bool {
    let lines = || points.windows(2).map(|pair| Line(pair[0], pair[1]));
    let (mut bridges, mut last_dry, mut crossing) = (Vec::new(), None, None::<f32>);
    for line in lines() {
        let stretches = survey.stretches(line.bounds().grown(ABUTMENT + 1.0));
        let steps = if stretches.is_empty() { 1.0 } else { line.way().length().ceil() };
        for place in (0..=steps as u32).map(|step| line.0.lerp(line.1, f64::from(step) / steps)) {
            let wet = stretches.iter().filter_map(|stretch| {
                let (share, distance) = stretch.line.nearest(place);
                (distance < stretch.half_width(share) + ABUTMENT).then(|| stretch.surface(share).0)
            });
            match (wet.reduce(f32::max), last_dry) {
                (Some(_), None) => return false,
                (Some(level), _) => {
                    crossing = Some(crossing.map_or(level, |so_far| so_far.max(level)))
                }
                (None, bank) => {
                    bridges.extend(
                        crossing.take().zip(bank).map(|(level, bank)| (bank, place, level)),
                    );
                    last_dry = Some(place);
                }
            }
        }
    }
    if crossing.is_some()
        || bridges
            .iter()
            .any(|(from, to, _): &(DVec2, DVec2, f32)| from.distance(*to) > LONGEST_BRIDGE)
    {
        return false;
    }
    for (from, to, level) in bridges {
        let [from_foot, to_foot] = [from, to].map(|bank| lifted(bank, survey.height(bank)));
        parish.outdoors.push(Outdoors::Bridge(from_foot, to_foot, level));
        parish.clearings.push(Rect::spanning(from, to).grown(2.0));
    }
    parish.roads.extend(lines().map(|line| Road { line, ..kind }));
    true
}
