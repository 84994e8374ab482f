//! Grows trees: a trunk, branches, and leaves in clusters at their ends.

use glam::{Vec3, Vec3Swizzles};

use super::Plant;
use crate::terrain::generator::fine::piece::{Rod, Sketch};
use crate::terrain::generator::fine::recipe::Species;
use crate::terrain::generator::maths::{direction, lerp};
use crate::terrain::generator::random::Random;

/// In voxels of at least this many metres, a crown is one shape.
pub const SIMPLE_WIDTH: f32 = 2.0;

/// Successive branches turn by the golden angle, in whole turns, as they do on a real stem.
const GOLDEN_TURN: f32 = 0.382;

/// The straight pieces of a trunk.
const TRUNK_PIECES: usize = 5;

/// A tree with a few large boughs. Lengths are shares of its height.
struct Build {
    girth: f32,
    lean: f32,
    /// Where the first bough leaves the trunk, and where the trunk ends.
    crown_base: f32,
    trunk_top: f32,
    /// How far the longest boughs reach out, and how far they rise for that.
    reach: f32,
    rise: f32,
    boughs: usize,
    /// The radius of a cluster of leaves, and its height over its width.
    cluster: f32,
    squash: f32,
}

const OAK: Build = Build {
    girth: 0.032,
    lean: 0.03,
    crown_base: 0.27,
    trunk_top: 0.82,
    reach: 0.3,
    rise: 0.55,
    boughs: 9,
    cluster: 0.115,
    squash: 0.7,
};
const BIRCH: Build = Build {
    girth: 0.014,
    lean: 0.035,
    crown_base: 0.36,
    trunk_top: 0.92,
    reach: 0.14,
    rise: 0.9,
    boughs: 9,
    cluster: 0.07,
    squash: 1.15,
};
const PINE: Build = Build {
    girth: 0.02,
    lean: 0.04,
    crown_base: 0.6,
    trunk_top: 0.93,
    reach: 0.2,
    rise: 0.25,
    boughs: 7,
    cluster: 0.095,
    squash: 0.45,
};
const ACACIA: Build = Build {
    girth: 0.028,
    lean: 0.06,
    crown_base: 0.4,
    trunk_top: 0.6,
    reach: 0.45,
    rise: 0.85,
    boughs: 6,
    cluster: 0.22,
    squash: 0.27,
};

pub fn grow(species: Species, plant: &mut Plant, sketch: &mut Sketch) {
    let build = match species {
        Species::Spruce => return spruce(plant, sketch),
        Species::Palm => return palm(plant, sketch),
        Species::Birch => BIRCH,
        Species::Pine => PINE,
        Species::Acacia => ACACIA,
        _ => OAK,
    };
    broadleaf(&build, plant, sketch);
}

/// A level unit vector at so many whole turns.
pub fn outwards(turns: f32) -> Vec3 {
    direction(turns).as_vec2().extend(0.0).xzy()
}

pub fn in_cube(random: &mut Random) -> Vec3 {
    Vec3::from([(); 3].map(|()| random.between(-1.0, 1.0)))
}

struct Trunk {
    joints: [Vec3; TRUNK_PIECES + 1],
}

impl Trunk {
    /// Draws a trunk of `length` and `radius` that wanders by `lean` metres at each joint, with its roots.
    fn draw(plant: &mut Plant, sketch: &mut Sketch, length: f32, radius: f32, lean: f32) -> Self {
        let mut joints = [Vec3::ZERO; TRUNK_PIECES + 1];
        for at in 1..=TRUNK_PIECES {
            let aside = in_cube(&mut plant.random).with_y(0.0) * lean * 0.6;
            joints[at] = joints[at - 1] + aside + Vec3::Y * length / TRUNK_PIECES as f32;
        }
        let radius_at = |at: usize| radius * lerp(1.0, 0.25, at as f32 / TRUNK_PIECES as f32);
        // It goes on under the ground, which may be lower beside it.
        sketch.limb(Rod::new(Vec3::Y * -1.5, joints[0], [1.15 * radius; 2]), plant.trunk, 7.0);
        for at in 0..TRUNK_PIECES {
            sketch.limb(
                Rod::new(joints[at], joints[at + 1], [radius_at(at), radius_at(at + 1)]),
                plant.trunk,
                7.0 + 2.0 * at as f32,
            );
        }
        let first = plant.random.unit();
        for root in 0..5 {
            let way = outwards(first + root as f32 / 5.0 + plant.random.between(-0.06, 0.06));
            let knee = way * radius * 1.9 + Vec3::Y * 0.05;
            let tip = knee
                + (way + 0.5 * in_cube(&mut plant.random)).with_y(-0.3)
                    * radius
                    * plant.random.between(2.0, 4.0);
            sketch.limb(
                Rod::new(Vec3::Y * 1.6 * radius, knee, [0.65 * radius, 0.4 * radius]),
                plant.trunk,
                1.0,
            );
            sketch.limb(Rod::new(knee, tip, [0.4 * radius, 0.15 * radius]), plant.trunk, 1.0);
        }
        Self { joints }
    }

    fn at(&self, share: f32) -> Vec3 {
        let along = share.clamp(0.0, 0.999) * TRUNK_PIECES as f32;
        let piece = along as usize;
        self.joints[piece].lerp(self.joints[piece + 1], along - piece as f32)
    }
}

fn broadleaf(build: &Build, plant: &mut Plant, sketch: &mut Sketch) {
    let (height, tint) = (plant.height, plant.random.between(-0.45, 0.45));
    if sketch.width >= SIMPLE_WIDTH {
        let (radius, base) =
            ((build.reach + build.cluster) * height, (build.crown_base + 0.1) * height);
        let crown = Rod::ball(Vec3::Y * 0.5 * (height + base), radius)
            .squashed(0.5 * (height - base) / radius);
        sketch.limb(
            Rod::new(Vec3::NEG_Y, Vec3::Y * base, [build.girth * height; 2]),
            plant.trunk,
            3.5,
        );
        return sketch.leaves(crown, plant.crown, 1.0, tint);
    }
    let radius = build.girth * height * plant.random.between(0.85, 1.2);
    let trunk = Trunk::draw(plant, sketch, build.trunk_top * height, radius, build.lean * height);
    let Plant { crown, trunk: bark, random, .. } = plant;
    let cluster = |centre: Vec3, random: &mut Random, sketch: &mut Sketch| {
        let ball = Rod::ball(centre, build.cluster * height * random.between(0.75, 1.2))
            .squashed(build.squash);
        sketch.leaves(ball, *crown, 0.35, tint + random.between(-0.3, 0.3));
    };
    cluster(trunk.at(1.0) + Vec3::Y * 0.3 * build.cluster * height, random, sketch);
    let first = random.unit();
    for bough in 0..build.boughs {
        let up = (bough as f32 + random.between(0.0, 0.6)) / build.boughs as f32;
        let start = trunk.at(lerp(build.crown_base / build.trunk_top, 0.97, up));
        let way = outwards(first + GOLDEN_TURN * bough as f32 + random.between(-0.05, 0.05));
        let reach = build.reach * height * (1.0 - 0.55 * up * up) * random.between(0.75, 1.05);
        let end = start + (way + Vec3::Y * build.rise * random.between(0.6, 1.2)) * reach;
        let elbow = start.lerp(end, 0.5) + (0.12 * in_cube(random) - Vec3::Y * 0.08) * reach;
        let thickness = radius * lerp(0.5, 0.25, up);
        sketch.limb(Rod::new(start, elbow, [thickness, 0.7 * thickness]), *bark, 3.0);
        sketch.limb(Rod::new(elbow, end, [0.7 * thickness, 0.35 * thickness]), *bark, 3.0);
        cluster(end, random, sketch);
        for side in [-1.0, 1.0] {
            let from = elbow.lerp(end, random.between(0.0, 0.5));
            let aside = Vec3::new(-way.z, 0.0, way.x) * side
                + 0.3 * way
                + 0.5 * in_cube(random) * Vec3::new(1.0, build.squash, 1.0);
            let tip = from + (aside + Vec3::Y * 0.35 * build.rise) * 0.45 * reach;
            sketch.limb(Rod::new(from, tip, [0.06; 2]), *bark, 2.2);
            cluster(tip, random, sketch);
        }
    }
}

/// Whorls of drooping branches around a straight stem.
fn spruce(plant: &mut Plant, sketch: &mut Sketch) {
    let (height, tint) = (plant.height, plant.random.between(-0.45, 0.35));
    let (widest, bare) =
        (height * plant.random.between(0.17, 0.22), height * plant.random.between(0.13, 0.24));
    if sketch.width >= SIMPLE_WIDTH {
        sketch.limb(Rod::new(Vec3::NEG_Y, Vec3::Y * bare, [0.3; 2]), plant.trunk, 3.5);
        let cone = Rod::new(
            Vec3::Y * (bare + 0.5 * widest),
            Vec3::Y * (height - 1.0),
            [0.85 * widest, 0.3],
        );
        return sketch.leaves(cone, plant.crown, 1.0, tint);
    }
    let trunk = Trunk::draw(plant, sketch, 0.96 * height, 0.016 * height, 0.004 * height);
    let random = &mut plant.random;
    sketch.leaves(
        Rod::new(trunk.at(0.88), trunk.at(1.0) + Vec3::Y * 0.04 * height, [0.4, 0.1]),
        plant.crown,
        0.7,
        tint + 0.2,
    );
    let whorls = ((height - bare) / 1.15) as usize + 1;
    for whorl in 0..whorls {
        let (up, first) = (whorl as f32 / whorls as f32, random.unit());
        let count = if up < 0.6 { 6 } else { 5 };
        for branch in 0..count {
            let start = trunk
                .at((lerp(bare, 0.94 * height, up) + random.between(-0.3, 0.3)) / (0.96 * height));
            let way =
                outwards(first + (branch as f32 + random.between(-0.25, 0.25)) / count as f32);
            let length = (widest * (1.0 - up) + 0.35) * random.between(0.75, 1.1);
            let end = start + (way + Vec3::Y * lerp(-0.36, 0.05, up * up)) * length;
            let spray =
                Rod::new(start.lerp(end, 0.3), end, [0.3 + 0.19 * length, 0.22]).squashed(0.5);
            sketch.limb(Rod::new(start, start.lerp(end, 0.6), [0.06; 2]), plant.trunk, 1.1);
            sketch.leaves(spray, plant.crown, 0.52, tint + random.between(-0.2, 0.2));
        }
    }
}

/// A bowed stem with a head of arching fronds.
fn palm(plant: &mut Plant, sketch: &mut Sketch) {
    const PIECES: usize = 6;
    let Plant { height, crown, trunk, ref mut random, .. } = *plant;
    let (bow, length) =
        (outwards(random.unit()) * height * random.between(0.05, 0.22), (0.4 * height).min(4.0));
    let stem = |share: f32| Vec3::Y * (0.9 * height * share) + bow * share * (2.0 - share);
    sketch.limb(Rod::new(Vec3::NEG_Y, Vec3::ZERO, [0.32; 2]), trunk, 5.0);
    for at in 0..PIECES {
        let [low, high] = [at, at + 1].map(|joint| joint as f32 / PIECES as f32);
        sketch.limb(
            Rod::new(stem(low), stem(high), [low, high].map(|share| lerp(0.26, 0.15, share))),
            trunk,
            6.0,
        );
    }
    if sketch.width >= SIMPLE_WIDTH {
        return sketch.leaves(Rod::ball(stem(1.0), 0.8 * length).squashed(0.4), crown, 1.0, 0.0);
    }
    for frond in 0..15 {
        let (way, lift) = (
            outwards(GOLDEN_TURN * frond as f32 + random.between(0.0, 0.05)),
            lerp(-0.1, 1.2, frond as f32 / 15.0),
        );
        let point = |share: f32| {
            stem(1.0)
                + (way * (1.0 - 0.25 * lift) + Vec3::Y * (lift - 0.75 * share)) * length * share
        };
        let widths = [0.12, 0.42, 0.45, 0.34, 0.1];
        for at in 0..4 {
            let blade = Rod::new(
                point(at as f32 / 4.0),
                point((at + 1) as f32 / 4.0),
                [widths[at], widths[at + 1]],
            );
            sketch.leaves(blade.squashed(0.3), crown, 0.85, 0.6 * lift - 0.3);
        }
    }
}
