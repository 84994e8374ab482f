//! The search for a first view: many places are tried, and what each would show is scored.

use glam::{DVec2, DVec3, IVec2, Vec3Swizzles};

use super::Landscape;
use super::area::{Area, lifted};
use super::maths::{direction, smoothstep};
use super::octave::LANES;
use super::preset::recipe::{View, ViewTarget};
use super::random::Random;
use crate::coords::{Viewpoint, VoxelBox};
use crate::material::MaterialId;
use crate::terrain::Terrain;

/// How many directions are looked in from each place (a multiple of [`LANES`]), and how many of
/// them one view takes in.
const BEARINGS: usize = 20;
const VIEW_BEARINGS: usize = 5;

/// How far from the origin the search goes, in metres.
const SEARCH_REACH: f64 = 24_000.0;

/// Towards the default sun, on the ground plan.
const SUNWARD: DVec2 = DVec2::new(-0.707, 0.707);

/// What a village in the foreground adds to the score of a vista.
const VILLAGE_BONUS: f32 = 0.4;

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
        ViewTarget::Vista => None,
        ViewTarget::Village => {
            best(village_views(landscape, DVec2::ZERO, 100, view.height.0)).map(|best| best.view)
        }
        ViewTarget::Cavern => cavern(landscape, terrain),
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
    let around = VoxelBox::new(voxel - 1, voxel + 2);
    around.chunks(0).all(|key| {
        let chunk = terrain.chunk(key);
        around.intersection(key.bounds()).iter().all(|voxel| chunk.get(voxel) == MaterialId::AIR)
    })
}

/// What the eye meets along one bearing. Angles are given as rise over run.
#[derive(Clone, Copy, Default)]
struct Sight {
    /// The angle of the skyline.
    skyline: f32,
    /// How far away it is, in metres.
    depth: f32,
    /// The angles that water, near ground, and distant ground take up.
    water: f32,
    near: f32,
    distant: f32,
    /// The part of `near` in which single trees can be made out.
    foreground: f32,
    /// How many ridges stand out against something farther.
    ridges: f32,
    /// Whether the last point was behind a ridge.
    is_hidden: bool,
}

impl Sight {
    /// The angle of the picture's lower edge.
    const LOWEST: f32 = -0.45;

    /// What `eye` sees along each bearing, from heights that are sampled ever farther apart out to
    /// 16 km.
    fn around(landscape: &Landscape, eye: DVec3) -> [Self; BEARINGS] {
        let headings: [DVec2; BEARINGS] = std::array::from_fn(bearing);
        let mut sights = [Self { skyline: Self::LOWEST, ..Self::default() }; BEARINGS];
        let mut distance = 60.0_f32;
        while distance < 16_000.0 {
            let level = (distance as u32 / 16).ilog2().max(4) as u8;
            let points = headings.map(|heading| eye.xz() + heading * f64::from(distance));
            let batches = points.as_chunks::<LANES>().0.iter();
            let grounds =
                batches.flat_map(|&batch| landscape.land.relief.sample_lanes(batch, level));
            for (sight, ground) in sights.iter_mut().zip(grounds) {
                let is_water = ground.height < landscape.land.shore();
                let surface = ground.height.max(landscape.land.shore());
                sight.meet((surface - eye.y as f32) / distance, distance, is_water);
            }
            distance *= 1.3;
        }
        sights
    }

    /// Takes in the next point of the surface, which is at this `angle` and `distance`.
    fn meet(&mut self, angle: f32, distance: f32, is_water: bool) {
        let shown = angle - self.skyline;
        if shown > 0.0 {
            if is_water {
                self.water += shown;
            } else if distance < 900.0 {
                self.near += shown;
                self.foreground += shown * f32::from(distance < 250.0);
            } else {
                self.distant += shown * smoothstep(300.0, 2500.0, distance);
            }
            self.ridges += f32::from(self.is_hidden);
            (self.skyline, self.depth) = (angle, distance);
        }
        self.is_hidden = shown <= 0.0;
    }

    /// From 0 where the eye can travel far, to 1 where high ground soon stops it.
    fn closure(&self) -> f32 {
        smoothstep(0.04, 0.12, self.skyline) * smoothstep(4000.0, 2000.0, self.depth)
    }

    /// Scores a view. Distance, water, foreground and ridges each count for less as there is more
    /// of them, so a mixture wins. A dip in the skyline ahead adds to the score, and high ground
    /// across the whole view takes from it.
    fn score(sights: &[Self; VIEW_BEARINGS]) -> f32 {
        let mean =
            |part: fn(&Self) -> f32| sights.iter().map(part).sum::<f32>() / sights.len() as f32;
        let enough = |amount: f32, plenty: f32| amount / (amount + plenty);
        let blocked = mean(|sight| (sight.near + sight.water + Self::LOWEST).max(0.0));
        let skyline = mean(|sight| sight.skyline);
        let ahead = &sights[1..VIEW_BEARINGS - 1];
        let notch = skyline - ahead.iter().fold(skyline, |low, sight| low.min(sight.skyline));
        let wall = ahead.iter().map(Self::closure).fold(1.0, f32::min);
        3.0 * enough(mean(|sight| sight.distant), 0.15)
            + 0.7 * enough(notch, 0.1)
            + 1.2 * enough(mean(|sight| sight.water), 0.05)
            + 0.9 * enough(mean(|sight| sight.foreground), 0.06)
            + 0.6 * enough(mean(|sight| sight.ridges), 1.0)
            - wall
            - 6.0 * blocked
            - 6.0 * mean(|sight| (sight.skyline - 0.33).max(0.0))
    }
}

fn bearing(index: usize) -> DVec2 {
    direction(index as f32 / BEARINGS as f32)
}

/// The sights of a view that looks along the bearing at `index`.
fn in_view(all_round: &[Sight; BEARINGS], index: usize) -> [Sight; VIEW_BEARINGS] {
    std::array::from_fn(|step| all_round[(BEARINGS + index + step - VIEW_BEARINGS / 2) % BEARINGS])
}

/// How far the foreground rises past a gentle slope on the bearings to either side of a view. A
/// cliff there would lean into the edge of a wide picture.
fn crowding(all_round: &[Sight; BEARINGS], index: usize) -> f32 {
    const GENTLE: f32 = 0.2;
    const ASIDE: usize = VIEW_BEARINGS / 2 + 1;
    let sides = [index + ASIDE, index + BEARINGS - ASIDE].map(|side| all_round[side % BEARINGS]);
    sides.iter().map(|sight| (sight.foreground + Sight::LOWEST - GENTLE).max(0.0)).sum()
}

/// A penalty that is zero with the sun to the side and a little behind, which shows the shape of
/// the land best.
fn lighting(heading: DVec2) -> f32 {
    -0.45 * (heading.dot(SUNWARD) as f32 + 0.2).abs()
}

/// The best view from above a place. `bonus` adds to the score of a heading.
fn best_view_from(
    landscape: &Landscape,
    place: DVec2,
    height: f32,
    bonus: impl Fn(DVec2) -> f32,
) -> Candidate {
    let place = place.round() + 0.5;
    let position = lifted(place, landscape.site(place).height.max(landscape.land.shore()) + height);
    let all_round = Sight::around(landscape, position);
    let views = (0..BEARINGS).map(|index| {
        let (heading, sights) = (bearing(index), in_view(&all_round, index));
        let skyline = sights.iter().fold(0.0, |top: f32, sight| top.max(sight.skyline));
        let look_at = position + lifted(heading, (0.6 * skyline - 0.18).min(0.08)) * 100.0;
        let score = Sight::score(&sights) + lighting(heading) + bonus(heading)
            - 3.0 * crowding(&all_round, index);
        Candidate { score, view: Viewpoint { position, look_at } }
    });
    best(views).expect("there is more than one bearing")
}

/// Finds the best landscape view. It tries places over a wide area, then ever nearer to the best so
/// far, and last beside the villages around that.
fn vista(landscape: &Landscape, height: f32) -> Viewpoint {
    let plain_view = |place| best_view_from(landscape, place, height, |_| 0.0);
    let is_land =
        |&place: &DVec2| landscape.land.relief.sample(place, 6).height > landscape.land.shore();
    let (mut leader, mut random) = (plain_view(DVec2::ZERO), Random::new(0));
    for (reach, places) in [(SEARCH_REACH, 130), (1200.0, 24), (300.0, 16)] {
        let middle = leader.view.position.xz();
        let tried = (0..places * 20).map(|_| middle + random.in_square() * reach);
        let views = tried.filter(is_land).take(places).map(plain_view);
        leader = best(views.chain([leader])).unwrap_or(leader);
    }
    let villages = village_views(landscape, leader.view.position.xz(), 30, height);
    let over_villages = villages.filter_map(|Candidate { view, .. }| {
        let towards = (view.look_at - view.position).xz().normalize();
        let place = view.position.xz() - towards * 150.0;
        let bonus = |heading: DVec2| VILLAGE_BONUS * f32::from(heading.dot(towards) > 0.93);
        is_land(&place).then(|| best_view_from(landscape, place, height, bonus))
    });
    best(over_villages.chain([leader])).unwrap_or(leader).view
}

/// One view for each of up to `count` villages near a place. It looks from the village's edge
/// across its roofs, in the direction that has the best landscape behind.
fn village_views(
    landscape: &Landscape,
    near: DVec2,
    count: usize,
    height: f32,
) -> impl Iterator<Item = Candidate> {
    let spacing = landscape.villages.as_ref().map_or(0, |villages| villages.spacing);
    let nearby = landscape
        .villages_in(Area::around(near.as_ivec2(), spacing * count.isqrt() as i32 * 2 / 3));
    nearby.take(count).filter_map(move |village| {
        let (centre, ground) = (village.centre.as_dvec2(), village.ground as f32);
        let all_round = Sight::around(landscape, lifted(centre, ground + height));
        let size = village.buildings.len() as f32 / 150.0;
        best((0..BEARINGS).map(|index| {
            let place = centre - bearing(index) * f64::from(village.radius * 0.95);
            let view = Viewpoint {
                position: lifted(place, ground + height),
                look_at: lifted(centre, ground + 0.5 * height),
            };
            let score = Sight::score(&in_view(&all_round, index)) + lighting(bearing(index)) + size;
            Candidate { score, view }
        }))
    })
}

/// A view across the largest cavern nearby in which nothing blocks the camera, or else into a
/// cave's mouth.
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
