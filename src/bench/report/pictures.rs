//! The thumbnails and heat maps of the HTML page.

use glam::{UVec2, Vec3};

use crate::bench::measure::tracer::HitTexel;
use crate::bench::scenes::BenchScene;

/// The longest side of a picture, in pixels.
const MAX_SIDE: u32 = 320;
const SKY: Vec3 = Vec3::new(168.0, 200.0, 232.0);
/// The brightness of each face. The last is for a camera inside a voxel.
const BRIGHTNESS: [f32; 7] = [0.62, 0.8, 0.45, 1.0, 0.74, 0.56, 0.3];

/// The colours of 1, 4, 16, 64, 256 and 1,024 steps.
pub const HEAT: [[u8; 3]; 6] =
    [[12, 10, 48], [62, 40, 140], [168, 50, 130], [236, 104, 66], [252, 196, 70], [255, 252, 214]];

/// The bytes of a PNG file.
pub type Png = Vec<u8>;

pub struct ScenePictures {
    pub scene: String,
    /// Each pose's name and picture.
    pub thumbnails: Vec<(String, Png)>,
    /// Each kernel's name, and a map of its steps in the first pose.
    pub heat_maps: Vec<(String, Png)>,
}

impl ScenePictures {
    /// `surfaces` has the primary hits of each pose.
    pub fn new(scene: &BenchScene, size: UVec2, surfaces: &[Vec<HitTexel>]) -> Self {
        let thumbnail = |hits: &[HitTexel]| {
            picture(size, |pixel| {
                let [distance, surface] = hits[pixel];
                let (material, face) = ((surface & 0xffff) as usize, (surface >> 16) as usize);
                let colour = scene.colours.get(material).filter(|_| surface != 0);
                colour.zip(BRIGHTNESS.get(face)).map_or(SKY, |(colour, light)| {
                    let haze = 1.0 - (-f32::from_bits(distance) / 1500.0).exp();
                    (Vec3::from(colour.map(f32::from)) * light).lerp(SKY, haze.min(0.6))
                })
            })
        };
        let poses = scene.poses.iter().zip(surfaces);
        Self {
            scene: scene.name.clone(),
            thumbnails: poses.map(|(pose, hits)| (pose.name.clone(), thumbnail(hits))).collect(),
            heat_maps: Vec::new(),
        }
    }
}

pub fn heat_map(size: UVec2, steps: &[Option<u32>]) -> Png {
    picture(size, |pixel| {
        let heat = (steps[pixel].unwrap_or(0).max(1) as f32).log(4.0).min(HEAT.len() as f32 - 1.0);
        let [low, high] =
            [heat, heat.ceil()].map(|stop| Vec3::from(HEAT[stop as usize].map(f32::from)));
        low.lerp(high, heat.fract())
    })
}

/// Shrinks an image of `size` and encodes it. `colour_of` gives the sRGB colour, from 0 to 255, for a pixel's
/// index.
fn picture(size: UVec2, colour_of: impl Fn(usize) -> Vec3) -> Png {
    let shrink = size.max_element().div_ceil(MAX_SIDE);
    let small = size.map(|side| side.div_ceil(shrink));
    let mut sums = vec![(Vec3::ZERO, 0.0); small.element_product() as usize];
    for pixel in 0..size.element_product() {
        let target = UVec2::new(pixel % size.x, pixel / size.x) / shrink;
        let (sum, count) = &mut sums[(target.x + small.x * target.y) as usize];
        (*sum, *count) = (*sum + colour_of(pixel as usize), *count + 1.0);
    }
    let rgb: Vec<u8> =
        sums.iter().flat_map(|(sum, count)| (sum / count).as_u8vec3().to_array()).collect();

    let mut png = Vec::new();
    let mut encoder = png::Encoder::new(&mut png, small.x, small.y);
    encoder.set_color(png::ColorType::Rgb);
    let written = encoder.write_header().and_then(|mut writer| writer.write_image_data(&rgb));
    written.expect("the pixels fit the size, and memory takes any bytes");
    png
}
