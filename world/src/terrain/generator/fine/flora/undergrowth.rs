//! Grows what stands under and between the trees.

use glam::{DVec2, Vec3, Vec3Swizzles};

use super::Plant;
use super::trees::{in_cube, outwards};
use crate::terrain::generator::fine::paint::Pattern;
use crate::terrain::generator::fine::piece::{Form, Rod, Sketch};
use crate::terrain::generator::maths::lerp;

pub fn bush(plant: &mut Plant, sketch: &mut Sketch) {
    let Plant { height, crown, trunk, ref mut random, .. } = *plant;
    let (first, tint) = (random.unit(), random.between(-0.4, 0.4));
    for stem in 0..5 {
        let out = if stem == 0 { 0.0 } else { random.between(0.3, 0.6) };
        let tip =
            (outwards(first + stem as f32 / 4.0) * out + Vec3::Y * (0.62 - 0.65 * out)) * height;
        sketch.limb(Rod::new(Vec3::Y * -0.3, tip, [0.06; 2]), trunk, 1.1);
        let ball = Rod::ball(tip, height * random.between(0.33, 0.48)).squashed(0.85);
        sketch.leaves(ball, crown, 0.45, tint + random.between(-0.25, 0.25));
    }
}

pub fn fern(plant: &mut Plant, sketch: &mut Sketch) {
    let Plant { height, crown, ref mut random, .. } = *plant;
    let first = random.unit();
    for frond in 0..6 {
        let way = outwards(first + (frond as f32 + random.between(-0.3, 0.3)) / 6.0);
        let length = height * random.between(0.75, 1.2);
        let arch = [[0.0, -0.15], [0.3, 0.55], [0.7, 0.72], [1.1, 0.52]]
            .map(|[out, up]| (way * out + Vec3::Y * up) * length);
        for (piece, shade) in arch.windows(2).zip([-0.6, 0.0, 0.5]) {
            let tone = super::Paint::even(crown.tone(shade + random.between(-0.3, 0.3)));
            sketch.limb(Rod::new(piece[0], piece[1], [0.05; 2]), tone, 2.5);
        }
    }
}

/// It is sunk in the ground, and a large one has smaller ones around it.
pub fn boulder(plant: &mut Plant, sketch: &mut Sketch) {
    let Plant { height, crown: stone, trunk: cap, ref mut random, .. } = *plant;
    for number in 0..if height > 1.2 { 3 } else { 1 } {
        let (size, out) = if number == 0 {
            (height, 0.0)
        } else {
            (height * random.between(0.25, 0.45), 0.62 * height)
        };
        let half = (Vec3::new(0.85, 0.8, 0.85) + 0.18 * in_cube(random)) * size;
        let middle = outwards(random.unit()) * out
            + Vec3::Y * if number == 0 { 0.2 * size } else { -0.1 * size };
        sketch.add(
            [middle - half, middle + half],
            Form::Stone { seed: random.bits() as u32, cap },
            stone,
            size,
        );
    }
}

/// `rise` gives the height of the ground at a place, over that at the plant's own.
pub fn log(plant: &mut Plant, sketch: &mut Sketch, mut rise: impl FnMut(DVec2) -> f32) {
    let Plant { place, height: length, crown: moss, trunk, ref mut random } = *plant;
    let (way, radius) = (outwards(random.unit()), length * random.between(0.04, 0.055));
    let grain =
        trunk.laid(if way.x.abs() > way.z.abs() { Pattern::GrainX } else { Pattern::GrainZ });
    let mut on_ground = |along: f32| {
        (way * along * length).with_y(rise(place + (way * along * length).xz().as_dvec2()))
    };
    let [butt, tip] = [-0.42, 0.5].map(|along| on_ground(along) + Vec3::Y * 0.45 * radius);
    let over = |share: f32| butt.lerp(tip, share) + Vec3::Y * 0.35 * radius;
    sketch.limb(Rod::new(butt, tip, [radius, 0.65 * radius]), grain, 1.2);
    sketch.limb(
        Rod::new(
            over(random.between(0.05, 0.3)),
            over(random.between(0.45, 0.8)),
            [0.8 * radius, 0.55 * radius],
        ),
        moss,
        1.0,
    );
    for _ in 0..3 {
        let from = butt.lerp(tip, random.between(0.35, 0.95));
        sketch.limb(
            Rod::new(
                from,
                from + (in_cube(random) * 0.7).with_y(random.between(0.4, 1.0)),
                [0.07; 2],
            ),
            grain,
            1.5,
        );
    }
    let stump = on_ground(-0.58);
    sketch.limb(
        Rod::new(
            stump - Vec3::Y * 0.6,
            stump + Vec3::Y * random.between(0.2, 0.7),
            [1.4 * radius, 0.9 * radius],
        ),
        trunk,
        1.0,
    );
}

pub fn cactus(plant: &mut Plant, sketch: &mut Sketch) {
    let Plant { height, crown, ref mut random, .. } = *plant;
    let (ribbed, radius, first) =
        (crown.laid(Pattern::Upright), 0.14 + 0.03 * height, random.unit());
    sketch.limb(Rod::new(Vec3::NEG_Y, Vec3::Y * (height - radius), [radius; 2]), ribbed, 3.0);
    let arms = random.below(1 + (0.8 * height) as usize).min(3);
    for arm in 0..arms {
        let start = Vec3::Y * height * random.between(0.3, 0.55);
        let elbow = start
            + outwards(first + arm as f32 / arms as f32) * (0.45 + 0.08 * height)
            + Vec3::Y * 0.2;
        let top = elbow.with_y(lerp(elbow.y, height, random.between(0.4, 0.8)));
        for (from, to) in [(start, elbow), (elbow, top)] {
            sketch.limb(Rod::new(from, to, [0.75 * radius; 2]), ribbed, 1.5);
        }
    }
}
