//! The shapes of trees and boulders.

use glam::{IVec3, Vec3};

use super::Model;
use super::sketch::{ROOT_DEPTH, Sketch};
use crate::error::Result;
use crate::material::{MaterialId, MaterialTable};
use crate::terrain::generator::area::Area;
use crate::terrain::generator::maths::{direction, lerp, round};
use crate::terrain::generator::preset::recipe::{Scatter, ScatterShape};
use crate::terrain::generator::preset::{Interval, Palette};
use crate::terrain::generator::random::Random;
use crate::terrain::generator::scatter::REACH;

/// How many models a species has. With four rotations each, that is enough for neighbours to look
/// different.
const VARIANTS: u64 = 16;

/// One `[[scatter]]` rule's look.
#[derive(Clone, Copy)]
pub struct Species {
    shape: ScatterShape,
    heights: (f32, f32),
    /// The leaves, or the stone.
    pub body: MaterialId,
    trunk: MaterialId,
}

impl Species {
    /// A shape's range of heights, and the names of its body and trunk, where no rule says.
    fn defaults(shape: ScatterShape) -> ((f32, f32), &'static str, &'static str) {
        match shape {
            ScatterShape::Oak => ((11.0, 19.0), "leaves", "wood"),
            ScatterShape::Birch => ((11.0, 18.0), "birch-leaves", "birch-wood"),
            ScatterShape::Spruce => ((13.0, 27.0), "pine-needles", "wood"),
            ScatterShape::Pine => ((16.0, 26.0), "pine-needles", "wood"),
            ScatterShape::Palm => ((9.0, 15.0), "palm-leaves", "wood"),
            ScatterShape::Acacia => ((7.0, 11.0), "leaves", "wood"),
            ScatterShape::Cactus => ((4.0, 8.0), "cactus", "wood"),
            ScatterShape::Bush => ((2.0, 3.5), "leaves", "wood"),
            ScatterShape::Boulder => ((1.5, 5.0), "rock", "rock"),
        }
    }

    /// A shape with its usual heights and materials.
    pub fn usual(shape: ScatterShape, materials: &mut MaterialTable) -> Result<Self> {
        let (heights, body, trunk) = Self::defaults(shape);
        Ok(Self {
            shape,
            heights,
            body: materials.resolve(body)?,
            trunk: materials.resolve(trunk)?,
        })
    }

    pub fn new(rule: &Scatter, palette: &mut Palette<'_>) -> Result<Self> {
        let (heights, body, trunk) = Self::defaults(rule.shape);
        Ok(Self {
            shape: rule.shape,
            heights: rule.height.map_or(heights, |Interval(low, high)| (low.0, high.0)),
            body: palette.id_or(rule.material.as_ref(), body)?,
            trunk: palette.id_or(rule.trunk.as_ref(), trunk)?,
        })
    }

    pub fn models(self, random: Random) -> Vec<Model> {
        let variant = |number: u64| {
            let share = |number| (number % VARIANTS) as f32 / (VARIANTS - 1) as f32;
            let height = lerp(self.heights.0, self.heights.1, share(number));
            let sketch = Sketch::new(REACH, round(height) + 3);
            let mut growth =
                Growth { species: self, height, sketch, random: random.numbered(number) };
            match self.shape {
                ScatterShape::Oak => growth.oak(),
                ScatterShape::Birch => growth.birch(),
                ScatterShape::Spruce => growth.spruce(),
                ScatterShape::Pine => growth.pine(),
                ScatterShape::Palm => growth.palm(),
                ScatterShape::Acacia => growth.acacia(),
                ScatterShape::Cactus => growth.cactus(),
                ScatterShape::Bush => growth.mound(1.0, 0.4),
                ScatterShape::Boulder => growth.mound(0.8, 0.0),
            }
            // Multiplying by 7 shuffles the variants, so that the cover does not rise with the
            // height.
            growth.sketch.connected().finish(lerp(0.08, 0.6, share(number * 7)))
        };
        (0..VARIANTS).map(variant).collect()
    }
}

/// One tree or boulder being drawn.
struct Growth {
    species: Species,
    height: f32,
    sketch: Sketch,
    random: Random,
}

impl Growth {
    /// Draws the trunk from the roots up to this share of the height, and returns its top.
    fn trunk(&mut self, share: f32) -> Vec3 {
        let top = Vec3::Y * (self.height * share);
        self.sketch.line(Vec3::NEG_Y * ROOT_DEPTH as f32, top, self.species.trunk);
        top
    }

    /// Level unit vectors, spread about evenly around the trunk.
    fn spokes(&mut self, count: i32) -> Vec<Vec3> {
        let first = self.random.unit();
        let spoke = |index| {
            let turns = first + (index as f32 + self.random.between(-0.2, 0.2)) / count as f32;
            let level = direction(turns).as_vec2();
            Vec3::new(level.x, 0.0, level.y)
        };
        (0..count).map(spoke).collect()
    }

    /// A clump of leaves, `flatness` times as high as it is wide.
    fn foliage(&mut self, centre: Vec3, radius: f32, flatness: f32) {
        let radii = Vec3::new(radius, radius * flatness, radius).max(Vec3::splat(1.1));
        self.sketch.blob(centre, radii, 0.45, self.species.body, &mut self.random);
    }

    fn bough(&mut self, from: Vec3, to: Vec3, radius: f32, flatness: f32) {
        self.sketch.line(from, to - Vec3::Y * 0.6, self.species.trunk);
        self.foliage(to, radius, flatness);
    }

    fn oak(&mut self) {
        let (height, spread) = (self.height, (self.height * 0.23).min(4.2));
        let top = self.trunk(0.72);
        if height >= 16.0 {
            self.sketch.fill([0, -ROOT_DEPTH, 0], [1, round(height * 0.36), 1], self.species.trunk);
        }
        self.foliage(top + Vec3::Y * (0.05 * height), spread, 0.85);
        let count = self.random.whole(4, 6);
        for spoke in self.spokes(count) {
            let level = self.random.between(0.45, 0.68);
            let end = spoke * spread * self.random.between(0.8, 1.1) + Vec3::Y * (height * level);
            let radius = spread * self.random.between(0.65, 0.85);
            self.bough(Vec3::Y * (height * (level - 0.17)), end, radius, 0.8);
        }
    }

    fn birch(&mut self) {
        let spread = (self.height * 0.15).min(4.0);
        let top = self.trunk(0.8);
        self.foliage(top, spread * 0.8, 1.5);
        for (spoke, index) in self.spokes(5).into_iter().zip(0..) {
            let level = 0.46 + 0.06 * (index * 2 % 5) as f32;
            let radius = spread * self.random.between(0.7, 0.95);
            self.foliage(spoke * spread * 0.6 + Vec3::Y * (self.height * level), radius, 1.3);
        }
    }

    /// A cone of tiers three voxels high, each widest at its bottom.
    fn spruce(&mut self) {
        let (top, lowest) = (round(self.height), round(self.height * 0.16));
        let widest = (self.height * self.random.between(0.16, 0.2) + 0.6).min(7.0);
        self.sketch.line(Vec3::ZERO, Vec3::Y * self.height, self.species.body);
        self.trunk(0.6);
        for y in lowest..top - 1 {
            let taper = (top - y) as f32 / (top - lowest) as f32;
            let radius = 0.55 + widest * taper * [1.0, 0.72, 0.45][(y - lowest) as usize % 3];
            for column in Area::around(<_>::default(), round(radius)).iter() {
                let voxel = IVec3::new(column.x, y, column.y);
                let reach = radius * self.random.between(0.85, 1.1);
                if column.as_vec2().length() < reach && self.sketch.get(voxel) == MaterialId::AIR {
                    self.sketch.set(voxel, self.species.body);
                }
            }
        }
    }

    /// A bare trunk under a few flat pads.
    fn pine(&mut self) {
        let spread = (self.height * 0.15).min(4.0);
        let top = self.trunk(0.9);
        self.foliage(top, spread * 0.9, 0.7);
        for (spoke, index) in self.spokes(5).into_iter().zip(0..) {
            let fork = Vec3::Y * (self.height * (0.54 + 0.06 * (index * 2 % 5) as f32));
            let radius = spread * self.random.between(0.7, 0.9);
            self.bough(fork, fork + spoke * spread * 0.85 + Vec3::Y * 1.5, radius, 0.5);
        }
    }

    fn palm(&mut self) {
        let bend = self.trunk(0.35);
        let top = Vec3::Y * (self.height - 1.5) + self.spokes(1)[0] * 1.7;
        self.sketch.line(bend, top, self.species.trunk);
        let length = (self.height * 0.42).min(6.0);
        for spoke in self.spokes(7) {
            let droop = self.random.between(0.8, 2.6);
            let arch = top + spoke * (length * 0.55) + Vec3::Y * 1.4;
            self.sketch.line(top + Vec3::Y, arch, self.species.body);
            self.sketch.line(arch, top + spoke * length - Vec3::Y * droop, self.species.body);
        }
    }

    fn acacia(&mut self) {
        let spread = (self.height * 0.36).min(4.0);
        let fork = self.trunk(0.35);
        for spoke in self.spokes(3) {
            let end =
                spoke * spread * 0.8 + Vec3::Y * (self.height - self.random.between(1.0, 2.5));
            self.bough(fork, end, spread, 0.3);
        }
    }

    fn cactus(&mut self) {
        let (top, body) = (round(self.height) - 1, self.species.body);
        self.sketch.fill([0, -ROOT_DEPTH, 0], [0, top, 0], body);
        for side in [-2, 2] {
            let elbow = round(self.height * self.random.between(0.25, 0.5));
            if top >= 4 && self.random.chance(0.8) {
                self.sketch.fill([0, elbow, 0], [side, elbow, 0], body);
                self.sketch.fill([side, elbow, 0], [side, (elbow + 3).min(top - 1), 0], body);
            }
        }
    }

    /// Three half-buried lumps, `width` times as far out as they are high.
    fn mound(&mut self, width: f32, fray: f32) {
        let radius = (self.height * width).clamp(1.2, 5.0);
        for (spoke, size) in self.spokes(3).into_iter().zip([1.0, 0.8, 0.65]) {
            let centre = spoke * (radius * (1.1 - size) * 1.3) - Vec3::Y * 0.3;
            let radii = Vec3::new(radius, self.height, radius * self.random.between(0.7, 1.0));
            self.sketch.blob(centre, radii * size, fray, self.species.body, &mut self.random);
        }
        self.sketch.set(IVec3::ZERO, self.species.body);
    }
}
