//! Caves: a tunnel that goes into a hillside, and widens into chambers with dripstones and crystals.

use std::sync::Arc;

use glam::{DVec2, DVec3, IVec2, Vec3, Vec3Swizzles};

use super::canvas::FLOOR_SHARE;
use super::paint::{Paint, Pattern};
use super::piece::{Form, Rod, Sketch};
use super::plan::Rect;
use super::recipe::Caves as Rules;
use super::site::Habitat;
use super::survey::{PLANNING_LEVEL, Survey};
use crate::cache::{Cache, get_or_compute, new_cache};
use crate::error::Result;
use crate::material::Material;
use crate::terrain::generator::area::lifted;
use crate::terrain::generator::maths::direction;
use crate::terrain::generator::preset::Palette;
use crate::terrain::generator::random::Random;

/// A tunnel has at most this many straight pieces, each this many metres long.
const PIECES: usize = 22;
const PIECE_LENGTH: f64 = 5.5;

/// No part of a cave is farther from its mouth than this many metres.
const REACH: f32 = PIECES as f32 * PIECE_LENGTH as f32 + 12.0;

/// The first few pieces may be open to the sky. The rest have this many metres of rock over them.
const MOUTH_PIECES: usize = 3;
const ROOF: f32 = 3.0;

/// Where the roof is measured: over the axis, and to each side of it.
const AROUND: [DVec2; 5] = [DVec2::ZERO, DVec2::X, DVec2::Y, DVec2::NEG_X, DVec2::NEG_Y];

/// Half the width of the cleft at the mouth in metres, and its height over its width.
const CLEFT_RADIUS: f32 = 3.9;
const CLEFT_SQUASH: f32 = 7.0;

/// A crystal is small, so it must be this many times as bright as its material to light a chamber.
const CRYSTAL_GAIN: f32 = 6.0;

/// Voxels that are wider than this many metres show no caves.
pub const COARSEST: f32 = 2.0;

pub struct Cave {
    /// The axis of the tunnel from the mouth inwards, with its radius.
    pub joints: Vec<(DVec3, f32)>,
    pub mouth: Rect,
    /// From the mouth to here, the tunnel is an open cleft.
    cleft_end: DVec3,
    bounds: Rect,
    random: Random,
}

impl Cave {
    /// The first point on the way from `start` that is surely in rock. Both are measured from `origin`.
    fn rock_from(&self, origin: DVec3, start: Vec3, way: Vec3) -> Vec3 {
        let is_open = |point: Vec3| {
            self.joints.windows(2).any(|pair| {
                let [from, to] = [pair[0].0, pair[1].0].map(|axis| (axis - origin).as_vec3());
                Rod::new(from, to, [pair[0].1, pair[1].1]).holds(point, 1.0)
            })
        };
        (0..40)
            .map(|step| start + way * (0.5 * step as f32))
            .find(|&point| !is_open(point))
            .unwrap_or(start)
    }
}

pub struct Caves {
    spacing: f64,
    habitat: Habitat,
    rock: Paint,
    crystals: Vec<Paint>,
    random: Random,
    cells: Cache<IVec2, Option<Arc<Cave>>>,
}

impl Caves {
    pub fn new(
        rules: &Rules,
        rock: Paint,
        palette: &mut Palette<'_>,
        random: Random,
    ) -> Result<Self> {
        let bright = |name| {
            let (_, base) = palette.material(name)?;
            let (name, emission) =
                (format!("{}-bright", base.name), (CRYSTAL_GAIN * base.emission).min(1000.0));
            palette.add(Material { name, emission, ..base }).map(Paint::even)
        };
        let crystals = rules.crystals.iter().map(bright).collect::<Result<_>>()?;
        Ok(Self {
            spacing: rules.spacing.0.into(),
            habitat: rules.habitat,
            rock,
            crystals,
            random,
            cells: new_cache(1024),
        })
    }

    /// The caves that touch `area`.
    pub fn touching(&self, survey: &Survey, area: Rect) -> Vec<Arc<Cave>> {
        let cells = area.grown(REACH).cells(self.spacing).iter();
        let caves = cells.filter_map(|cell| {
            get_or_compute(&self.cells, cell, || self.dig(survey, cell).map(Arc::new))
        });
        caves.filter(|cave| cave.bounds.overlaps(area)).collect()
    }

    fn dig(&self, survey: &Survey, cell: IVec2) -> Option<Cave> {
        let (mut random, mut lattice) = (self.random.at(cell), survey.at_level(PLANNING_LEVEL));
        let mut places =
            (0..12).map(|_| (cell.as_dvec2() + 0.5 + 0.4 * random.in_square()) * self.spacing);
        let mut place = places.find(|&place| {
            let site = lattice.site(place);
            (0.5..1.3).contains(&site.slope)
                && site.shore > 30.0
                && site.height > survey.sea() + 6.0
                && site.is_in(&self.habitat)
        })?;
        let uphill = |way: DVec2| survey.height(place + 8.0 * way);
        let turn = (0..16)
            .map(|step| step as f32 / 16.0)
            .max_by(|&a, &b| uphill(direction(a)).total_cmp(&uphill(direction(b))));
        let (mut turn, mut floor, mut joints) = (turn?, survey.height(place) - 0.2, Vec::new());
        for piece in 0..PIECES {
            let is_chamber = piece > 4 && piece % 7 >= 5;
            let radius =
                if is_chamber { random.between(4.5, 7.0) } else { random.between(2.2, 3.0) };
            let axis = floor + FLOOR_SHARE * radius;
            let around = AROUND.map(|way| place + way * f64::from(radius));
            let is_buried = around.iter().all(|&point| survey.height(point) > axis + radius + ROOF);
            if lattice.site(place).shore < 22.0 || (piece >= MOUTH_PIECES && !is_buried) {
                break;
            }
            joints.push((lifted(place, axis), radius));
            place += direction(turn) * PIECE_LENGTH;
            if piece >= 1 {
                turn += random.between(-0.09, 0.09);
                floor -= random.between(-0.2, 1.1);
            }
        }
        let bounds_of = |joints: &[(DVec3, f32)]| {
            joints
                .iter()
                .map(|&(axis, radius)| Rect::around(axis.xz(), radius.max(CLEFT_RADIUS) + 2.0))
                .reduce(Rect::union)
        };
        let (mouth, bounds) = (
            bounds_of(joints.get(..MOUTH_PIECES).filter(|_| joints.len() >= 8)?)?,
            bounds_of(&joints)?,
        );
        // A thinner roof would break into loose bits.
        let outwards = (0..=20).map(|step| joints[2].0.lerp(joints[0].0, f64::from(step) / 20.0));
        let is_roofed = |axis: &DVec3| {
            let cover = |way: DVec2| survey.height(axis.xz() + 2.0 * way) - axis.y as f32;
            AROUND.into_iter().all(|way| cover(way) > 3.0 + ROOF / 2.0)
        };
        let cleft_end = outwards.take_while(is_roofed).last()?;
        Some(Cave { cleft_end, joints, mouth, bounds, random })
    }

    /// Fallen blocks along the foot of the cleft's walls.
    fn strew_rubble(&self, cave: &Cave, random: &mut Random, sketch: &mut Sketch) {
        let [(mouth, radius), (next, _)] = [cave.joints[0], cave.joints[1]];
        let ahead = (next - mouth).xz().normalize().as_vec2();
        sketch.stand_at(mouth);
        for side in [-1.0, 1.0, -1.0, 1.0, -1.0, 1.0, 1.0] {
            let place =
                ahead * random.between(0.5, 5.0) + ahead.perp() * side * random.between(1.9, 3.1);
            let (middle, size) =
                (place.extend(-FLOOR_SHARE * radius).xzy(), random.between(0.6, 1.3));
            let form = Form::Stone { seed: random.bits() as u32, cap: self.rock };
            sketch.add([middle - size, middle + size], form, self.rock, size);
        }
    }

    pub fn draw(&self, cave: &Cave, sketch: &mut Sketch) {
        // The cleft is wider than the tunnel and has its axis high over the hillside, so that no wall
        // overhangs where it meets the ground.
        let (mouth, radius) = cave.joints[0];
        let lift = Vec3::Y * FLOOR_SHARE * (CLEFT_SQUASH * CLEFT_RADIUS - radius);
        sketch.stand_at(mouth);
        let cleft = Rod::new(lift, (cave.cleft_end - mouth).as_vec3() + lift, [CLEFT_RADIUS; 2]);
        sketch.hollow(cleft.squashed(CLEFT_SQUASH), 0.0, self.rock);
        for (piece, pair) in cave.joints.windows(2).enumerate() {
            sketch.stand_at(pair[0].0);
            sketch.hollow(
                Rod::new(Vec3::ZERO, (pair[1].0 - pair[0].0).as_vec3(), [pair[0].1, pair[1].1]),
                if piece < MOUTH_PIECES { 0.0 } else { 0.2 },
                self.rock,
            );
        }
        let (random, dripstone) = (&mut { cave.random }, self.rock.laid(Pattern::Upright));
        self.strew_rubble(cave, random, sketch);
        for &(axis, radius) in &cave.joints[MOUTH_PIECES..] {
            sketch.stand_at(axis);
            for _ in 0..(radius * radius / 3.0) as usize {
                let out = random.between(0.45, 0.7);
                let aside = (random.direction().as_vec2() * out * radius).extend(0.0).xzy();
                let [roof, floor] =
                    [Vec3::Y, Vec3::NEG_Y].map(|way| cave.rock_from(axis, aside, way));
                let length = radius * random.between(0.1, 0.35);
                let tip = aside + Vec3::Y * (radius * (1.0 - out * out).sqrt() - length);
                sketch.limb(Rod::new(roof, tip, [0.12 * radius, 0.05]), dripstone, 1.0);
                if radius > 4.0 && random.chance(0.5) {
                    sketch.limb(
                        Rod::new(
                            floor,
                            aside + Vec3::Y * (length - FLOOR_SHARE * radius),
                            [0.2 * radius, 0.07],
                        ),
                        dripstone,
                        1.0,
                    );
                }
            }
            if !self.crystals.is_empty() && (radius > 4.0 || random.chance(0.65)) {
                let (crystal, foot) = (
                    random.pick(&self.crystals),
                    (random.direction().as_vec2() * 0.7 * radius)
                        .extend(-FLOOR_SHARE * radius - 1.0)
                        .xzy(),
                );
                sketch.limb(
                    Rod::new(cave.rock_from(axis, foot, Vec3::NEG_Y), foot, [0.5; 2]),
                    dripstone,
                    1.0,
                );
                for _ in 0..5 {
                    let tip = foot
                        + (random.in_square().as_vec2() * 0.7)
                            .extend(random.between(1.4, 1.6 + 0.15 * radius))
                            .xzy();
                    sketch.limb(Rod::new(foot, tip, [0.25, 0.06]), crystal, 1.0);
                }
            }
        }
    }
}
