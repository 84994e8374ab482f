//! The built-in 16×16 textures. They vary the colour of whichever material uses them.

use std::f32::consts::TAU;

use glam::{IVec3, Vec2, Vec3};

use super::Texel::{self, Hole, Own, Shade};
use super::Texture;
use crate::render::resources::noise::random;

pub const PLAIN: &str = "plain";
const SIDE: i32 = 16;
const LAVA_FRAMES: i32 = 8;
const STEM: Vec3 = Vec3::new(0.08, 0.22, 0.035);
const STICK: Vec3 = Vec3::new(0.02, 0.011, 0.004);
const SLEEPER: Vec3 = Vec3::new(0.12, 0.07, 0.03);
const FRAME: Vec3 = Vec3::new(0.006, 0.005, 0.004);

/// The texel at a column and a row, counted from the top left.
type Pattern = fn(i32, i32) -> Texel;

const PATTERNS: [(&str, Pattern); 36] = [
    (PLAIN, |_, _| Shade(1.0)),
    ("grass", |x, y| Shade(vary(x, y, 1, 0.16) * vary(x, (y + x % 2) / 2, 2, 0.14))),
    ("soil", |x, y| {
        Shade(vary(x, y, 3, 0.14) * vary(x / 2, y / 2, 4, 0.16) * speck(x, y, 0.04, 1.5))
    }),
    ("sand", |x, y| Shade(vary(x, y, 5, 0.07) * speck(x, y, 0.05, 0.85))),
    ("gravel", |x, y| Shade(vary(x, y, 6, 0.1) * stones(x, y, 6, 0.3, 0.8))),
    ("stone", |x, y| {
        Shade(
            vary(x, y, 7, 0.06)
                * vary(((x + 3 * y) & 15) / 4, y, 8, 0.1)
                * stones(x, y, 2, 0.09, 0.9),
        )
    }),
    ("cobble", |x, y| Shade(vary(x, y, 9, 0.08) * stones(x, y, 3, 0.25, 0.5))),
    ("brick", |x, y| Shade(vary(x, y, 10, 0.08) * courses(x, y, 8, 0.2).unwrap_or(1.7))),
    ("planks", |x, y| Shade(vary(x / 4, y, 11, 0.09) * courses(x, y, 16, 0.14).unwrap_or(0.5))),
    ("bark", |x, y| Shade(vary(x, 0, 12, 0.25) * vary(x, ((y + 5 * x) & 15) / 4, 13, 0.25))),
    ("rings", |x, y| {
        Shade(vary(x, y, 14, 0.06) * [1.25, 0.95, 1.25, 0.95, 1.2, 0.9, 1.15, 0.5][ring(x, y)])
    }),
    ("leaves", |x, y| foliage(x, y, chance((x + y % 2) / 2, y / 2, 15) < 0.24)),
    ("needles", |x, y| foliage(x, y, chance((x + y) & 15, y / 3, 16) < 0.18)),
    ("snow", |x, y| Shade(vary(x, y, 17, 0.025))),
    ("ice", |x, y| Shade(vary((x + y) & 15, y / 8, 18, 0.08) * stones(x, y, 2, 0.05, 1.2))),
    ("tiles", |x, y| {
        Shade(courses(x, y, 4, 0.18).map_or(0.55, |tile| tile * (0.85 + 0.12 * (y % 4) as f32)))
    }),
    ("plaster", |x, y| Shade(vary(x, y, 19, 0.03) * vary(x / 4, y / 4, 20, 0.025))),
    ("strata", |x, y| Shade(vary(x, y, 21, 0.05) * vary(0, ((y + x / 6 % 2) & 15) / 2, 22, 0.15))),
    ("moss", |x, y| Shade(vary(x, y, 23, 0.3) * stones(x, y, 4, 0.3, 0.6))),
    ("metal", |x, y| Shade(vary(x / 8, y, 24, 0.025) * if ring(x, y) == 7 { 0.8 } else { 1.0 })),
    ("wool", |x, y| Shade(vary(x, y, 25, 0.05) * if (x / 2 + y) % 2 == 0 { 0.92 } else { 1.0 })),
    ("ore", |x, y| {
        if chance(x / 2, y / 2, 26) < 0.25 {
            Shade(vary(x, y, 27, 0.3))
        } else {
            Own(Vec3::splat(0.2 * vary(x, y, 7, 0.12)))
        }
    }),
    ("crystal", |x, y| Shade(stones(x, y, 2, 0.55, 1.6) * vary((x + y) / 3, 0, 28, 0.15))),
    (
        "lamp",
        |x, y| if ring(x, y) == 7 { Own(FRAME) } else { Shade(1.5 - 0.1 * ring(x, y) as f32) },
    ),
    ("torch", |x, y| {
        if y < 5 || (6..10).contains(&y) && !(6..10).contains(&x) {
            Shade(vary(x, y, 29, 0.2))
        } else {
            Own(STICK)
        }
    }),
    ("pane", |x, y| {
        if matches!(ring(x, y), 7) || x == 7 || y == 7 {
            Own(FRAME)
        } else {
            Shade(vary(x / 8, y / 8, 30, 0.15))
        }
    }),
    ("plant", plant),
    ("flower", flower),
    ("lattice", |x, y| if x % 5 == 0 || y % 8 == 3 { Shade(vary(x, y, 31, 0.1)) } else { Hole }),
    // They run from edge to edge, so that a stack of them is unbroken.
    ("stalks", |x, y| match (x + i32::from((y + 3 * (x / 5)) % 8 < 4)) % 5 {
        2 | 3 if x < 15 => Shade(vary(x / 5, y / 3, 35, 0.2)),
        _ => Hole,
    }),
    ("bars", |x, y| if x % 4 == 2 || y % 8 == 4 { Shade(vary(x, y, 32, 0.1)) } else { Hole }),
    ("panel", |x, y| Shade(panel(x, y))),
    ("window", |x, y| if is_in_panel(x, y) && y < 8 { Hole } else { Shade(panel(x, y)) }),
    ("ladder", |x, y| match (x, y % 4) {
        (2 | 3 | 12 | 13, _) => Shade(0.8 * vary(x, y / 3, 34, 0.12)),
        (1..15, 1 | 2) => Shade(vary(x / 3, y, 34, 0.12) * if y % 4 == 1 { 1.2 } else { 0.9 }),
        _ => Hole,
    }),
    ("rail", |x, y| track(x as f32 + 0.5, y as f32 + 0.5)),
    // It bends from the south to the east, around that corner.
    ("rail-bend", |x, y| {
        let from_corner = Vec2::new(15.5 - x as f32, 15.5 - y as f32);
        track(from_corner.length(), from_corner.to_angle() * 64.0 / TAU)
    }),
];

pub(super) fn built_in() -> impl Iterator<Item = (String, Texture)> {
    let still = PATTERNS.into_iter().map(|(name, pattern)| (name, vec![draw(pattern)]));
    let lava = (0..LAVA_FRAMES).map(|frame| draw(|x, y| lava(x, y, frame))).collect();
    still.chain([("lava", lava)]).map(|(name, frames)| {
        (name.to_owned(), Texture { side: SIDE as usize, frames, frame_rate: None })
    })
}

/// A pattern's texels, with the shades scaled to a mean of 1, so that from afar the material has its own
/// colour.
fn draw(pattern: impl Fn(i32, i32) -> Texel) -> Vec<Texel> {
    let texels = || (0..SIDE * SIDE).map(|index| pattern(index % SIDE, index / SIDE));
    let shades: Vec<f32> = texels()
        .filter_map(|texel| if let Shade(shade) = texel { Some(shade) } else { None })
        .collect();
    let mean = shades.iter().sum::<f32>() / shades.len() as f32;
    texels()
        .map(|texel| if let Shade(shade) = texel { Shade(shade / mean) } else { texel })
        .collect()
}

fn chance(x: i32, y: i32, seed: u64) -> f32 {
    random(IVec3::new(x, y, 0), seed).x
}

/// A random shade within `spread` of 1.
fn vary(x: i32, y: i32, seed: u64, spread: f32) -> f32 {
    1.0 + spread * (2.0 * chance(x, y, seed) - 1.0)
}

fn speck(x: i32, y: i32, share: f32, shade: f32) -> f32 {
    if chance(x, y, 40) < share { shade } else { 1.0 }
}

/// Which concentric square a texel is on, from 0 in the middle to 7 on the rim.
fn ring(x: i32, y: i32) -> usize {
    ((2 * x - 15).abs().max((2 * y - 15).abs()) / 2) as usize
}

/// The shade of a pattern of `count`² stones. Each has a shade within `spread` of 1, and the joints have the
/// shade `joint`. The stones are the cells of Worley noise ("A Cellular Texture Basis Function", 1996), with
/// a joint where the two nearest points are almost equally far.
fn stones(x: i32, y: i32, count: i32, spread: f32, joint: f32) -> f32 {
    let size = SIDE as f32 / count as f32;
    let mut centres: Vec<(f32, f32)> = (0..count * count)
        .map(|index| {
            let random = random(IVec3::new(index, count, 0), 41);
            let centre = (Vec2::new((index % count) as f32, (index / count) as f32)
                + 0.8 * random.truncate())
                * size;
            let offset =
                (Vec2::new(x as f32, y as f32) - centre + 8.0).rem_euclid(Vec2::splat(16.0)) - 8.0;
            (offset.length(), 1.0 + spread * (2.0 * random.z - 1.0))
        })
        .collect();
    centres.sort_by(|a, b| a.0.total_cmp(&b.0));
    if centres[1].0 - centres[0].0 < 0.15 * size.min(6.0) { joint } else { centres[0].1 }
}

/// The shade of a block in staggered rows four texels high; `None` in a joint.
fn courses(x: i32, y: i32, length: i32, spread: f32) -> Option<f32> {
    let along = (x + y / 4 * length / 2 + y / 8 * (length / 16) * 3) & 15;
    (y % 4 != 3 && along % length != 0).then(|| vary(along / length, y / 4, 42, spread))
}

/// Whether a texel is in one of the four panels that a door's frame leaves.
fn is_in_panel(x: i32, y: i32) -> bool {
    [x, y].iter().all(|at| matches!(at, 3..7 | 9..13))
}

fn panel(x: i32, y: i32) -> f32 {
    let is_shaded = is_in_panel(x, y) && !is_in_panel(x - 1, y - 1);
    let depth = if is_shaded {
        0.55
    } else if is_in_panel(x, y) {
        0.85
    } else {
        1.05
    };
    vary(x, y / 5, 33, 0.08) * if ring(x, y) == 7 { 0.75 } else { depth }
}

/// Two rails on sleepers, at a place that is so many texels across the track and along it.
fn track(across: f32, along: f32) -> Texel {
    match (across - 8.0).abs() {
        4.0..6.0 => Shade(1.0),
        ..7.0 if (1.0..3.0).contains(&(along % 4.0)) => Own(SLEEPER),
        _ => Hole,
    }
}

fn foliage(x: i32, y: i32, is_gap: bool) -> Texel {
    if is_gap { Hole } else { Shade(vary(x, y, 43, 0.2) * vary(x / 2, (y + x / 2) / 2, 44, 0.3)) }
}

/// Blades that lean outwards and pale towards their tips.
fn plant(x: i32, y: i32) -> Texel {
    let height = 15 - y;
    let is_blade = |root: i32| {
        let lean = (root - 8) as f32 / 24.0 + 0.3 * (chance(root, 0, 45) - 0.5);
        x == root + (lean * height as f32).round() as i32
            && (height as f32) < 4.0 + 9.0 * chance(root, 1, 45)
    };
    [2, 4, 6, 7, 9, 11, 13]
        .into_iter()
        .find(|&root| is_blade(root))
        .map_or(Hole, |root| Shade(vary(root, 2, 45, 0.15) * (0.75 + 0.06 * height as f32)))
}

fn flower(x: i32, y: i32) -> Texel {
    for (stem, top) in [(5, 6), (10, 9)] {
        match ((x - stem).abs(), y - top) {
            (0, 0) => return Shade(0.5),
            (0..=1, -1..=1) => return Shade(vary(x, y, 46, 0.15)),
            (0, 2..) | (1, 4) | (2, 3) => return Own(STEM),
            _ => {}
        }
    }
    Hole
}

fn lava(x: i32, y: i32, frame: i32) -> Texel {
    let phase = 8.0 * stones(x, y, 3, 0.4, 1.0) + frame as f32 / LAVA_FRAMES as f32 * TAU;
    Shade(stones(x, y, 3, 0.2, 2.2) * (1.0 + 0.3 * phase.sin()))
}

#[cfg(test)]
mod tests {
    use farvox_world::MaterialTable;

    #[test]
    fn every_built_in_material_has_its_textures() {
        let names: Vec<String> = super::built_in().map(|(name, _)| name).collect();
        for (_, material) in MaterialTable::built_in().iter() {
            let mut wanted = material.textures.by_face().into_iter().flatten();
            assert!(
                wanted.all(|name| names.iter().any(|known| known == name)),
                "{}",
                material.name
            );
        }
    }
}
