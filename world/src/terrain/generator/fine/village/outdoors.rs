//! Wells, lamp posts, fences and bridges.

use glam::{DVec2, DVec3, Vec3, Vec3Swizzles};

use super::Stock;
use super::builder::{Builder, Stance};
use crate::terrain::generator::area::lifted;
use crate::terrain::generator::fine::paint::{Paint, Pattern};
use crate::terrain::generator::fine::piece::{Form, Rod, Sketch};
use crate::terrain::generator::fine::plan::Rect;
use crate::terrain::generator::maths::round;

/// Half the width of a bridge's deck, in metres.
const DECK_HALF_WIDTH: f32 = 1.7;

pub enum Outdoors {
    Well(Stance),
    LampPost(Stance),
    Barrel(Stance),
    /// Between the feet of two posts.
    Fence(DVec3, DVec3),
    /// Between two places on the ground, over water at this level.
    Bridge(DVec3, DVec3, f32),
}

impl Outdoors {
    pub fn bounds(&self) -> Rect {
        match self {
            Self::Well(stance) | Self::LampPost(stance) | Self::Barrel(stance) => {
                Rect::around(stance.foot.xz(), 1.5)
            }
            Self::Fence(from, to) => Rect::spanning(from.xz(), to.xz()).grown(0.3),
            Self::Bridge(from, to, _) => {
                Rect::spanning(from.xz(), to.xz()).grown(DECK_HALF_WIDTH + 0.5)
            }
        }
    }

    pub fn draw(&self, stock: &Stock, sketch: &mut Sketch) {
        match *self {
            Self::Well(stance) => well(&mut Builder::new(sketch, stance, 1.0), stock),
            Self::LampPost(stance) => {
                let build = &mut Builder::new(sketch, stance, 0.5);
                build.block([-1, -6, -1], [1, 27, 1], stock.timber);
                build.block([-1, 25, -6], [0, 26, -1], stock.iron);
                build.lantern([-1, 24, -7], stock.lantern, stock.iron);
            }
            Self::Barrel(stance) => {
                let build = &mut Builder::new(sketch, stance, 0.25);
                for (y, top, paint) in [
                    (-3, 7, stock.boards.laid(Pattern::Upright)),
                    (1, 2, stock.iron),
                    (5, 6, stock.iron),
                ] {
                    build.block([-3, y, -2], [3, top, 2], paint);
                    build.block([-2, y, -3], [2, top, 3], paint);
                }
                build.block([-2, 5, -2], [2, 7, 2], stock.timber);
            }
            Self::Fence(from, to) => {
                sketch.stand_at(from);
                let way = (to - from).as_vec3();
                for foot in [Vec3::ZERO, way] {
                    sketch.limb(
                        Rod::new(foot - Vec3::Y * 0.5, foot + Vec3::Y * 1.1, [0.06; 2]),
                        stock.timber,
                        2.5,
                    );
                }
                for height in [0.45, 0.85] {
                    sketch.limb(
                        Rod::new(Vec3::Y * height, way + Vec3::Y * height, [0.06; 2]),
                        stock.boards,
                        2.5,
                    );
                }
            }
            Self::Bridge(from, to, water) => {
                sketch.stand_at(from);
                bridge(sketch, stock, (to - from).as_vec3(), water - from.y as f32);
            }
        }
    }
}

/// Measures are in eighths of a metre.
fn well(build: &mut Builder<'_>, stock: &Stock) {
    build.block([-7, -22, -5], [7, 6, 5], stock.masonry);
    build.block([-5, -22, -7], [5, 6, 7], stock.masonry);
    if !build.shows(0.25) {
        return;
    }
    build.block([-4, -12, -4], [4, 6, 4], Paint::AIR);
    build.block([-4, -20, -4], [4, -12, 4], stock.water);
    for x in [-7, 5] {
        build.block([x, 6, -1], [x + 2, 23, 1], stock.timber);
    }
    build.block([-5, 13, -1], [5, 15, 1], stock.boards);
    build.block([0, 9, 0], [1, 13, 1], stock.iron);
    build.block([-1, 7, -1], [2, 9, 2], stock.boards);
    build.gable(
        [-10, 17, -8],
        [10, 25, 8],
        3,
        stock.roofs.first().map_or(stock.boards, |roof| roof.laid(Pattern::Tiles)),
    );
}

/// A bowed deck on trestles. `way` leads to its far end, and `water` is the level under it, in metres.
fn bridge(sketch: &mut Sketch, stock: &Stock, way: Vec3, water: f32) {
    let span = way.xz().length();
    let (ahead, bow) =
        (way.with_y(0.0) / span, (water + 1.0 - 0.5 * way.y).max(0.05 * span).min(0.11 * span));
    let across = Vec3::new(-ahead.z, 0.0, ahead.x) * DECK_HALF_WIDTH;
    let deck = |share: f32| way * share + Vec3::Y * (4.0 * bow * share * (1.0 - share) - 0.06);

    // Planks lie closer than their width, so that no gap opens at any angle.
    let pitch = sketch.width.max(0.125) * 0.6;
    let planks = round(span / pitch);
    for plank in 0..=planks {
        let middle = deck(plank as f32 / planks as f32);
        let board = stock.boards.tones[(plank as f32 * pitch / 0.3) as usize * 7 % 11 % 4];
        sketch.limb(
            Rod::new(middle - across, middle + across, [0.75 * sketch.width.max(0.125); 2]),
            Paint::even(board),
            if sketch.width <= 2.0 { 1.0 } else { 0.0 },
        );
    }
    let bays = round(span / 2.0).max(2);
    for (bay, side) in (0..=bays).flat_map(|bay| [(bay, -across), (bay, across)]) {
        let [here, next] =
            [bay, (bay + 1).min(bays)].map(|post| deck(post as f32 / bays as f32) + side);
        let is_pile = bay % 2 == 0 || bay == bays;
        let foot = if is_pile { here.with_y(water.min(here.y) - 3.0) } else { here };
        sketch.limb(
            Rod::new(foot, here + Vec3::Y * 1.15, [if is_pile { 0.16 } else { 0.1 }; 2]),
            stock.timber,
            2.5,
        );
        for (height, radius) in [(-0.25, 0.15), (0.55, 0.06), (1.05, 0.07)] {
            sketch.limb(
                Rod::new(here + Vec3::Y * height, next + Vec3::Y * height, [radius; 2]),
                stock.timber,
                2.5,
            );
        }
        if bay == 0 || bay == bays {
            let top = here + Vec3::Y * 1.25;
            sketch.add([top - 0.125, top + 0.125], Form::Block, stock.lantern, 0.25);
        }
    }
}

/// The posts of a fence from one place to another, about 2 m apart.
pub fn fence(from: DVec2, to: DVec2, height_at: impl Fn(DVec2) -> f32) -> Vec<Outdoors> {
    let bays = (from.distance(to) / 2.0).ceil().max(1.0);
    let post = |number: u32| {
        // In the middle of a voxel, so that rails are one voxel thick.
        let place = ((from.lerp(to, f64::from(number) / bays) * 8.0).floor() + 0.5) / 8.0;
        lifted(place, height_at(place))
    };
    let posts: Vec<DVec3> = (0..=bays as u32).map(post).collect();
    posts.windows(2).map(|pair| Outdoors::Fence(pair[0], pair[1])).collect()
}
