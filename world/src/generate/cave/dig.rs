//! Planning a cave: tunnels wander in from a hillside, fork, and open into caverns.

use glam::{DVec2, DVec3, IVec2, Vec3Swizzles};

use super::{Cave, Caves, Hollow, Pool, Spike};
use crate::coords::{Viewpoint, VoxelBox};
use crate::generate::Landscape;
use crate::generate::area::{Area, lifted};
use crate::generate::land::FINEST_LEVEL;
use crate::generate::maths::{direction, round};
use crate::generate::random::Random;

/// Metres between the hollows of a tunnel.
const STRIDE: f32 = 2.5;

/// The steepest floor: under one voxel a stride, so that it can be walked both ways.
const MOST_GRADE: f32 = 0.32;

/// The least rock over a ceiling, beyond what rough walls and cliffs take.
const LEAST_ROOF: f32 = 5.0;

/// Daylight shows this many strides of a tunnel after it has gone under the ground.
const DAYLIT_STRIDES: u32 = 6;

/// The places that are tried for a mouth, and the slopes that suit one.
const CANDIDATES: usize = 10;
const MOUTH_SLOPES: std::ops::Range<f32> = 0.12..0.9;

/// The end of a tunnel that is being dug.
#[derive(Clone, Copy)]
struct Face {
    position: DVec2,
    floor: f32,
    heading: DVec2,
    /// In turns a stride.
    curve: f32,
    radius: f32,
    /// Strides since it went under the ground.
    buried: u32,
    /// Metres until it may open into a cavern.
    to_cavern: f32,
}

struct Digger<'a> {
    rules: &'a Caves,
    landscape: &'a Landscape,
    random: Random,
    /// Where tunnels may go.
    limits: Area,
    /// The metres of tunnel still to dig.
    budget: f32,
    forks: Vec<Face>,
    /// The main dome of each cavern.
    caverns: Vec<Hollow>,
    cave: Cave,
}

/// The cave of one grid cell, if it has a hillside for a mouth.
pub fn dig(rules: &Caves, landscape: &Landscape, cell: IVec2) -> Option<Cave> {
    let mut random = rules.random.at(cell);
    let limits = Area::cell(cell, rules.recipe.spacing.0).grown(-20);
    let mouth = find_mouth(rules, landscape, limits.grown(-30), &mut random)?;
    let outside = mouth.position - mouth.heading * 12.0;
    let entrance = Viewpoint {
        position: lifted(outside, landscape.site(outside).height.max(mouth.floor) + 3.0),
        look_at: lifted(mouth.position + mouth.heading * 8.0, mouth.floor + 1.0),
    };
    let (hollows, spikes, pools, parts, caverns) = <_>::default();
    let cave = Cave { hollows, spikes, pools, parts, bounds: VoxelBox::EMPTY, entrance, caverns };
    let (budget, forks) = (rules.recipe.length.0, vec![mouth]);
    let mut digger =
        Digger { rules, landscape, random, limits, budget, forks, caverns: vec![], cave };
    while let Some(face) = digger.forks.pop() {
        digger.tunnel(face);
    }
    // A pit that never got under the ground is no cave.
    digger.cave.hollows.iter().any(|hollow| !hollow.is_open).then(|| digger.furnish())
}

/// The steepest of some places that are dry, wild and not cliffs.
fn find_mouth(
    rules: &Caves,
    landscape: &Landscape,
    area: Area,
    random: &mut Random,
) -> Option<Face> {
    let candidates = (0..CANDIDATES).map(|_| area.pick(random).as_dvec2());
    let (position, _) = candidates
        .map(|position| (position, landscape.land.site(position, FINEST_LEVEL)))
        .filter(|(_, site)| MOUTH_SLOPES.contains(&site.slope) && site.is_in(&rules.recipe.habitat))
        .filter(|(_, site)| site.height > landscape.land.shore() + 6.0)
        .max_by(|a, b| a.1.slope.total_cmp(&b.1.slope))?;
    let surroundings = Area::around(position.as_ivec2(), 60);
    let mut villages = landscape.villages_in(surroundings);
    if villages.any(|village| village.paving.iter().any(|it| it.bounds.overlaps(surroundings))) {
        return None;
    }
    let height = |offset| landscape.site(position + offset * 10.0).height;
    let rise = |axis: DVec2| f64::from(height(axis) - height(-axis));
    Some(Face {
        position,
        floor: landscape.site(position).height,
        heading: DVec2::new(rise(DVec2::X), rise(DVec2::Y)).normalize_or(DVec2::X),
        curve: 0.0,
        radius: rules.recipe.tunnel_radius.0 * 1.4,
        buried: 0,
        to_cavern: random.between(25.0, 50.0),
    })
}

impl Digger<'_> {
    /// The lowest and highest that the surface may be at a place.
    fn surface(&self, position: DVec2) -> (f32, f32) {
        let site = self.landscape.site(position);
        let sway = self.landscape.sway(&site);
        (site.height - sway - 2.0 * site.slope, site.height)
    }

    fn tunnel(&mut self, mut face: Face) {
        let recipe = &self.rules.recipe;
        let wanted_depth = recipe.depth.0 * self.random.between(0.55, 0.8);
        while self.budget > 0.0 && self.limits.holds(face.position.as_ivec2()) {
            let (lowest, ground) = self.surface(face.position);
            let height = 1.5 * face.radius + 1.0;
            let (roof, depth) = (lowest - face.floor - height, ground - face.floor);
            let is_open = face.buried < DAYLIT_STRIDES;
            let is_flooded = is_open && ground < self.landscape.land.shore() + 3.0;
            if is_flooded || depth > recipe.depth.0 || !is_open && roof < LEAST_ROOF - 2.0 {
                return;
            }
            if !is_open || roof > 1.0 {
                face.buried += u32::from(!is_open || roof > LEAST_ROOF || face.buried < 4);
            }
            let floor = lifted(face.position, face.floor);
            self.cave.hollows.push(Hollow { floor, radius: face.radius, height, is_open });
            self.budget -= STRIDE;

            face.to_cavern -= STRIDE;
            if !is_open && face.to_cavern < 0.0 && self.cavern(&face) {
                face.to_cavern = self.random.between(70.0, 130.0);
            }
            if !is_open && self.random.chance(0.035) {
                self.fork(&face);
            }
            // Too deep, it makes for lower ground; too shallow, for higher.
            let uphill = match depth > 0.8 * recipe.depth.0 {
                true => -1.0,
                false => f32::from(!is_open && roof < 2.0 * LEAST_ROOF),
            };
            self.steer(&mut face, uphill);
            let grade = if is_open { -MOST_GRADE } else { 0.04 * (depth - wanted_depth) };
            face.floor += STRIDE * self.grade(&face, grade);
            face.position += face.heading * f64::from(STRIDE);
            let girth = recipe.tunnel_radius.0 * self.random.between(0.4, 1.6);
            face.radius = (face.radius + 0.15 * (girth - face.radius)).max(2.5);
        }
    }

    fn fork(&mut self, face: &Face) {
        let turns = self.random.pick(&[-1.0, 1.0]) * self.random.between(0.15, 0.3);
        let heading = direction(turns).rotate(face.heading);
        self.forks.push(Face { heading, to_cavern: face.to_cavern.max(50.0), ..*face });
    }

    /// Turns a little: at whim, up or down the hill, and away from the limits.
    fn steer(&mut self, face: &mut Face, uphill: f32) {
        let left = face.heading.perp();
        face.curve = 0.8 * face.curve + self.random.between(-0.012, 0.012);
        let mut turns = face.curve;
        if !self.limits.holds((face.position + face.heading * 25.0).as_ivec2()) {
            let middle = (self.limits.min.as_dvec2() + self.limits.max.as_dvec2()) / 2.0;
            turns = 0.045_f32.copysign(left.dot(middle - face.position) as f32);
        } else if uphill != 0.0 {
            let ground = |side: DVec2| self.surface(face.position + side * 8.0).1;
            turns += 0.04_f32.copysign(uphill * (ground(left) - ground(-left)));
        }
        face.heading = direction(turns).rotate(face.heading);
    }

    /// The `wanted` grade, but level across a cavern, whose floor it shares.
    fn grade(&self, face: &Face, wanted: f32) -> f32 {
        let is_within = |cavern: &Hollow| {
            (cavern.floor.y as f32 - face.floor).abs() < 1.0
                && cavern.floor.xz().distance(face.position) < f64::from(cavern.radius * 1.3)
        };
        if self.caverns.iter().any(is_within) { 0.0 } else { wanted.clamp(-MOST_GRADE, MOST_GRADE) }
    }

    /// A dome that stays under the ground and within the limits, if one of a useful height does.
    fn dome(&self, floor: DVec3, radius: f32) -> Option<Hollow> {
        let rim = [DVec2::ZERO, DVec2::X, DVec2::Y, DVec2::NEG_X, DVec2::NEG_Y];
        let grounds = rim.map(|side| self.surface(floor.xz() + side * f64::from(0.75 * radius)).0);
        let room = grounds.into_iter().fold(f32::MAX, f32::min) - floor.y as f32 - LEAST_ROOF - 2.0;
        let fits = self.limits.grown(12 - round(radius)).holds(floor.xz().as_ivec2());
        let height = room.min(radius * 1.05);
        (fits && height > 0.6 * radius).then_some(Hollow { floor, radius, height, is_open: false })
    }

    /// Opens a cavern ahead, if there is room.
    fn cavern(&mut self, face: &Face) -> bool {
        let radius = self.rules.recipe.cavern_radius.0 * self.random.between(0.65, 1.0);
        let middle = face.position + face.heading * f64::from(0.75 * radius);
        let floor = lifted(middle, round(face.floor) as f32);
        let is_apart =
            |it: &Hollow| it.floor.distance(floor) > f64::from(1.4 * (it.radius + radius));
        let dome = self.caverns.iter().all(is_apart).then(|| self.dome(floor, radius)).flatten();
        let Some(dome) = dome else { return false };
        self.cave.hollows.push(dome);
        self.caverns.push(dome);
        for _ in 0..3 {
            let offset = lifted(self.random.direction() * f64::from(0.7 * radius), 0.0);
            let lobe_radius = radius * self.random.between(0.45, 0.65);
            self.cave.hollows.extend(self.dome(floor + offset, lobe_radius));
        }
        let position = lifted(face.position, floor.y as f32 + 3.5);
        let look_at = floor + DVec3::Y * f64::from(0.25 * dome.height);
        self.cave.caverns.push((radius * radius * dome.height, Viewpoint { position, look_at }));
        if self.random.chance(self.rules.recipe.skylights.0) {
            self.skylight(&dome);
        }
        self.fork(face);
        true
    }

    /// A shaft from a cavern's ceiling up to dry, wild ground.
    fn skylight(&mut self, dome: &Hollow) {
        let (place, ground) = (dome.floor.xz(), self.surface(dome.floor.xz()).1);
        let (surroundings, landscape) = (Area::around(place.as_ivec2(), 16), self.landscape);
        let mut villages = landscape.villages_in(surroundings);
        if ground < landscape.land.shore() + 12.0 || villages.next().is_some() {
            return;
        }
        let (mut y, mut radius) =
            (dome.floor.y as f32 + 0.6 * dome.height, 0.25 * dome.radius + 1.0);
        while y < ground + 8.0 {
            let floor = lifted(place + self.random.in_square(), y);
            self.cave.hollows.push(Hollow { floor, radius, height: 12.0, is_open: true });
            (y, radius) = (y + 4.0, (radius + 0.2).min(9.0));
        }
    }

    /// Adds pools, crystals and dripstones, now that it is known where rock is left to hold them.
    fn furnish(mut self) -> Cave {
        for cavern in std::mem::take(&mut self.caverns) {
            self.furnish_cavern(&cavern);
        }
        // Small crystals by the walls light the way.
        let tunnels = self.cave.hollows.iter().filter(|it| !it.is_open && it.radius < 8.0);
        for hollow in tunnels.step_by(7).copied().collect::<Vec<_>>() {
            let outwards = lifted(self.random.direction(), 0.0);
            self.crystals(hollow.floor + outwards * f64::from(0.85 * hollow.radius), 2.2, 2);
        }
        let mut cave = self.cave;
        let hidden =
            (cave.spikes.iter().map(Spike::bounds)).chain(cave.pools.iter().map(Pool::bounds));
        let hollows = cave.hollows.iter().map(|hollow| (hollow.bounds(), hollow.is_open));
        cave.parts = hollows.chain(hidden.map(|part| (part, false))).collect();
        cave.bounds = cave.parts.iter().fold(VoxelBox::EMPTY, |all, &(part, _)| all.union(part));
        cave
    }

    fn furnish_cavern(&mut self, cavern: &Hollow) {
        let Hollow { floor, radius, height, .. } = *cavern;
        let spot = |random: &mut Random, inner: f32, outer: f32| {
            let outwards = random.between(inner, outer);
            (floor + lifted(random.direction() * f64::from(radius * outwards), 0.0), outwards)
        };
        if !self.rules.pools.is_empty() && self.random.chance(0.7) {
            let (centre, _) = spot(&mut self.random, 0.0, 0.25);
            let material = self.random.pick(&self.rules.pools);
            self.cave.pools.push(Pool { centre, radius: 0.42 * radius, material });
        }
        for _ in 0..round(0.3 * radius) {
            let size = height * self.random.between(0.2, 0.42);
            let (root, _) = spot(&mut self.random, 0.5, 0.9);
            self.crystals(root, size, 5);
        }
        let material = self.landscape.surfaces.rock;
        for _ in 0..round(0.035 * radius * radius) {
            let (foot, outwards) = spot(&mut self.random, 0.25, 0.9);
            let ceiling = Hollow::WAIST * height
                + (1.0 - outwards * outwards).sqrt() * radius / cavern.squash();
            let length = ceiling * self.random.between(0.15, 0.5);
            let radius = f64::from(1.0 + 0.2 * length);
            let above = |rise: f32| foot + DVec3::Y * f64::from(rise);
            let root = above(ceiling + 1.7 * cavern.roughness());
            self.spike(Spike { root, tip: above(ceiling - length), radius, material });
            if outwards > 0.55 {
                self.spike(Spike { root: above(-1.0), tip: above(length), radius, material });
            }
        }
    }

    /// A cluster that fans out from a point on the floor.
    fn crystals(&mut self, foot: DVec3, size: f32, count: u32) {
        if self.rules.crystals.is_empty() {
            return;
        }
        let material = self.random.pick(&self.rules.crystals);
        for index in 0..count {
            let (lean, share) =
                if index == 0 { (0.2, 1.0) } else { (0.8, self.random.between(0.4, 0.75)) };
            let stretch = lifted(self.random.direction() * lean, 1.0) * f64::from(size * share);
            let (root, radius) = (foot - DVec3::Y, f64::from(0.75 + 0.07 * size));
            self.spike(Spike { root, tip: root + stretch, radius, material });
        }
    }

    /// Keeps a spike only if its root is in rock that stays.
    fn spike(&mut self, spike: Spike) {
        let is_held = !self.cave.hollows.iter().any(|hollow| hollow.may_hold(spike.root));
        if is_held && spike.root.y + spike.radius + 2.0 < self.surface(spike.root.xz()).0.into() {
            self.cave.spikes.push(spike);
        }
    }
}
