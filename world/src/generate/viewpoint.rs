//! The search for a first view: many places are tried, and what each would show is scored.

use glam::{DVec2, DVec3, IVec2, IVec3};

use super::Landscape;
use super::area::{Area, lifted};
use super::maths::{direction, smoothstep};
use super::preset::recipe::{Subject, View};
use super::random::Random;
use crate::coords::{ChunkKey, Viewpoint};
use crate::material::MaterialId;
use crate::terrain::Terrain;

/// Directions that are looked in from each place, and how many of them one view takes in.
const BEARINGS: usize = 20;
const VIEW_BEARINGS: usize = 5;

/// How far from the origin the search goes, in metres.
const SEARCH_REACH: f64 = 24_000.0;

/// Towards the default sun, on the ground plan.
const SUNWARD: DVec2 = DVec2::new(-0.707, 0.707);

#[derive(Clone, Copy)]
struct Candidate {
    score: f32,
    view: Viewpoint,
}

fn best(candidates: impl Iterator<Item = Candidate>) -> Option<Candidate> {
    candidates.reduce(|best, next| if next.score > best.score { next } else { best })
}

/// Looks at the preset's subject, or at a vista where there is none nearby.
pub fn find(landscape: &Landscape, terrain: &dyn Terrain, view: View) -> Viewpoint {
    let subject = match view.subject {
        Subject::Vista => None,
        Subject::Village => village(landscape, view.height.0),
        Subject::Cavern => cavern(landscape, terrain),
    };
    let mut view = subject.unwrap_or_else(|| vista(landscape, view.height.0));
    while !is_clear(terrain, view.position) {
        view.position.y += 2.0;
        view.look_at.y += 2.0;
    }
    view
}

/// Whether a point's voxel and its 26 neighbours are air.
fn is_clear(terrain: &dyn Terrain, point: DVec3) -> bool {
    let voxel = point.floor().as_ivec3();
    let around = crate::coords::VoxelBox::new(voxel - 1, voxel + IVec3::splat(2));
    around.chunks(0).all(|key: ChunkKey| {
        let chunk = terrain.chunk(key);
        around.intersection(key.bounds()).iter().all(|voxel| chunk.get(voxel) == MaterialId::AIR)
    })
}

/// What the eye meets along one bearing. Angles are given as rise over run.
#[derive(Clone, Copy, Default)]
struct Sight {
    /// The angle of the skyline.
    skyline: f32,
    /// The angles that water, near ground, and distant ground take up.
    water: f32,
    near: f32,
    distant: f32,
    /// How many ridges stand out against something farther.
    ridges: f32,
}

impl Sight {
    /// The foot of the picture.
    const LOWEST: f32 = -0.45;

    fn along(landscape: &Landscape, eye: DVec3, heading: DVec2) -> Self {
        let mut sight = Self { skyline: Self::LOWEST, ..Self::default() };
        let (mut distance, mut was_hidden) = (70.0_f32, false);
        while distance < 16_000.0 {
            let point = DVec2::new(eye.x, eye.z) + heading * f64::from(distance);
            let level = (distance as u32 / 16).ilog2().max(5) as u8;
            let ground = landscape.land.relief.sample(point, level).height;
            let angle = (ground.max(landscape.land.shore()) - eye.y as f32) / distance;
            let shown = angle - sight.skyline;
            if shown > 0.0 {
                if ground < landscape.land.shore() {
                    sight.water += shown;
                } else if distance < 900.0 {
                    sight.near += shown;
                } else {
                    sight.distant += shown * smoothstep(300.0, 2500.0, distance);
                }
                sight.ridges += f32::from(was_hidden);
                sight.skyline = angle;
            }
            was_hidden = shown <= 0.0;
            distance *= 1.3;
        }
        sight
    }

    /// Some of everything beats much of one thing.
    fn score(sights: &[Self]) -> f32 {
        let mean =
            |part: fn(&Self) -> f32| sights.iter().map(part).sum::<f32>() / sights.len() as f32;
        let enough = |amount: f32, plenty: f32| amount / (amount + plenty);
        let blocked = mean(|sight| (sight.near + sight.water + Self::LOWEST).max(0.0));
        3.0 * enough(mean(|sight| sight.distant), 0.15)
            + 1.2 * enough(mean(|sight| sight.water), 0.04)
            + 0.9 * enough(mean(|sight| sight.near), 0.1)
            + 0.6 * enough(mean(|sight| sight.ridges), 1.0)
            - 6.0 * blocked
            - 4.0 * mean(|sight| (sight.skyline - 0.33).max(0.0))
    }
}

fn bearing(index: usize) -> DVec2 {
    direction(index as f32 / BEARINGS as f32)
}

/// Light from the side and a little behind shows the shape of the land best.
fn lighting(heading: DVec2) -> f32 {
    -0.45 * (heading.dot(SUNWARD) as f32 + 0.2).abs()
}

fn eye_above(landscape: &Landscape, place: DVec2, height: f32) -> DVec3 {
    lifted(place, landscape.site(place).height.max(landscape.land.shore()) + height)
}

fn vista(landscape: &Landscape, height: f32) -> Viewpoint {
    let outlook = |place: DVec2| {
        let position = eye_above(landscape, place.round() + 0.5, height);
        let mut sights: Vec<_> =
            (0..BEARINGS).map(|index| Sight::along(landscape, position, bearing(index))).collect();
        sights.extend_from_within(..VIEW_BEARINGS - 1);
        let views = sights.windows(VIEW_BEARINGS).enumerate().map(|(first, sights)| {
            let heading = bearing(first + VIEW_BEARINGS / 2);
            let skyline = sights.iter().fold(0.0, |top: f32, sight| top.max(sight.skyline));
            let look_at = position + lifted(heading, (0.7 * skyline - 0.16).min(0.1)) * 100.0;
            let score = Sight::score(sights) + lighting(heading);
            Candidate { score, view: Viewpoint { position, look_at } }
        });
        best(views).expect("there is more than one bearing")
    };

    let mut random = Random::new(0);
    let is_land =
        |&place: &DVec2| landscape.land.relief.sample(place, 6).height > landscape.land.shore();
    let mut leader = outlook(DVec2::ZERO);
    for (reach, places) in [(SEARCH_REACH, 130), (1200.0, 24), (300.0, 12)] {
        let middle = DVec2::new(leader.view.position.x, leader.view.position.z);
        let tried = (0..places * 20).map(|_| middle + random.in_square() * reach);
        let outlooks = tried.filter(is_land).take(places).map(outlook);
        leader = best([leader].into_iter().chain(outlooks)).unwrap_or(leader);
    }
    leader.view
}

/// From the edge of a village, across its roofs, towards the finest backdrop.
fn village(landscape: &Landscape, height: f32) -> Option<Viewpoint> {
    let villages = landscape.villages.as_ref()?;
    let nearby = villages.touching(landscape, Area::around(IVec2::ZERO, villages.spacing * 5));
    let views = nearby.take(40).flat_map(|village| {
        (0..BEARINGS).step_by(2).map(move |index| {
            let (centre, heading) = (village.centre.as_dvec2(), bearing(index));
            let place = centre - heading * f64::from(village.radius * 1.05);
            let position = eye_above(landscape, place, height);
            let sights = [BEARINGS - 1, 0, 1]
                .map(|turn| Sight::along(landscape, position, bearing(index + turn)));
            let size = village.buildings.len() as f32 / 150.0;
            let look_at = lifted(centre, village.ground as f32 + 0.4 * height);
            let score = Sight::score(&sights) + lighting(heading) + size;
            Candidate { score, view: Viewpoint { position, look_at } }
        })
    });
    best(views).map(|candidate| candidate.view)
}

/// Across the largest cavern nearby that has room to stand and look, or else into a mouth.
fn cavern(landscape: &Landscape, terrain: &dyn Terrain) -> Option<Viewpoint> {
    let caves = landscape.caves.as_ref()?;
    let nearby = Area::around(IVec2::ZERO, caves.recipe.spacing.0 * 2);
    let nearby: Vec<_> = caves.touching(landscape, nearby).collect();
    let mut caverns: Vec<_> = nearby.iter().flat_map(|cave| &cave.caverns).collect();
    caverns.sort_by(|a, b| b.0.total_cmp(&a.0));
    let is_open = |view: &Viewpoint| {
        let ahead = (view.look_at - view.position) / 5.0;
        (0..4).all(|step| is_clear(terrain, view.position + ahead * f64::from(step)))
    };
    let mut views = caverns.iter().take(12).map(|&&(_, view)| view);
    views.find(is_open).or(nearby.first().map(|cave| cave.entrance))
}
