//! A pack's textures: decoded, cut into frames, tinted, and painted over each other.

use std::collections::BTreeMap;
use std::io::Cursor;

use glam::Vec3;
use image::imageops::{self, FilterType};
use image::{ImageFormat, ImageReader, Limits, RgbaImage};
use rustc_hash::FxHashMap;
use serde::Deserialize;

use super::assets::{Assets, parse_json};
use crate::bytes::Decoded;
use crate::material::{linear_colour, linear_to_srgb, parse_colour};

const MAX_DECODED_BYTES: u64 = 256 << 20;

/// A larger frame is scaled down to this many pixels a side.
const MAX_SIDE: u32 = 256;

/// A longer animation is thinned out to this many frames.
const MAX_FRAMES: usize = 32;

/// Once the textures so far take this many bytes, the rest stand still and have at most [`MEAGRE_SIDE`] pixels
/// a side.
const BUDGET_BYTES: usize = 96 << 20;
const MEAGRE_SIDE: u32 = 32;

/// The game's clock, in which the times of frames are given.
const TICKS_A_SECOND: f32 = 20.0;

/// Where a colour map has the colour of plains, as shares of its sides.
const PLAINS: [f32; 2] = [0.2, 0.68];

/// The colours of plains, for a pack with no colour maps.
const GRASS: [u8; 3] = [145, 189, 89];
const FOLIAGE: [u8; 3] = [119, 171, 47];

/// A texture: one square picture in sRGB, or several in turn.
#[derive(Clone)]
pub struct Frames {
    /// In pixels.
    pub side: usize,
    /// Each row by row from the top.
    pub frames: Vec<Vec<[u8; 4]>>,
    /// Frames a second.
    pub frame_rate: f32,
}

impl Frames {
    /// Whether a pixel is solid, and not a hole.
    pub fn is_solid(pixel: [u8; 4]) -> bool {
        pixel[3] >= 128
    }

    pub(super) fn has_holes(&self) -> bool {
        !self.frames.iter().flatten().copied().all(Self::is_solid)
    }

    pub(super) fn mean_colour(&self) -> [u8; 3] {
        let solid = || self.frames[0].iter().copied().filter(|&pixel| Self::is_solid(pixel));
        let sum: Vec3 =
            solid().map(|[red, green, blue, _]| linear_colour([red, green, blue])).sum();
        (sum / solid().count().max(1) as f32).to_array().map(linear_to_srgb)
    }

    /// The game multiplies colours as they are stored.
    fn tint(&mut self, tint: [u8; 3]) {
        for pixel in self.frames.iter_mut().flatten() {
            for (level, tint) in pixel.iter_mut().zip(tint) {
                *level = (u16::from(*level) * u16::from(tint) / 255) as u8;
            }
        }
    }

    fn cover_with(&mut self, top: &Self) {
        let side = self.side;
        for (number, frame) in self.frames.iter_mut().enumerate() {
            for (index, pixel) in frame.iter_mut().enumerate() {
                let [x, y] = [index % side, index / side].map(|at| at * top.side / side);
                let over = top.frames[number % top.frames.len()][x + y * top.side];
                *pixel = if Self::is_solid(over) { over } else { *pixel };
            }
        }
    }
}

/// A texture's name in the pack, and what tints it: a colour, `grass` or `foliage`.
pub struct Layer<'a> {
    pub name: &'a str,
    pub tint: Option<&'static str>,
}

pub struct Pictures<'a> {
    assets: &'a Assets,
    /// By the names that materials have for them. One that the pack lacks is `None`.
    painted: BTreeMap<String, Option<Frames>>,
    tints: FxHashMap<&'static str, [u8; 3]>,
    bytes: usize,
}

impl<'a> Pictures<'a> {
    pub fn new(assets: &'a Assets) -> Self {
        Self { assets, painted: BTreeMap::new(), tints: FxHashMap::default(), bytes: 0 }
    }

    /// Paints layers over each other, and gives the name of the result, which no built-in texture has.
    pub fn paint(&mut self, layers: &[Layer<'_>]) -> Option<String> {
        let names = layers.iter().map(|it| format!("+{} {}", it.name, it.tint.unwrap_or_default()));
        let name = String::from_iter(names);
        if !self.painted.contains_key(&name) {
            let frames = self.stacked(layers);
            self.bytes += frames.as_ref().map_or(0, |it| 4 * it.side * it.side * it.frames.len());
            self.painted.insert(name.clone(), frames);
        }
        self.get(&name).is_some().then_some(name)
    }

    pub fn get(&self, name: &str) -> Option<&Frames> {
        self.painted.get(name)?.as_ref()
    }

    pub fn into_textures(self) -> BTreeMap<String, Frames> {
        self.painted.into_iter().filter_map(|(name, frames)| Some((name, frames?))).collect()
    }

    fn stacked(&mut self, layers: &[Layer<'_>]) -> Option<Frames> {
        let mut frames = self.tinted(layers.first()?)?;
        for top in layers[1..].iter().filter_map(|layer| self.tinted(layer)) {
            frames.cover_with(&top);
        }
        Some(frames)
    }

    fn tinted(&mut self, layer: &Layer<'_>) -> Option<Frames> {
        let (assets, is_meagre) = (self.assets, self.bytes > BUDGET_BYTES);
        let mut frames = assets.read(["textures", layer.name, ".png"], |bytes, companion| {
            let meta = companion(".mcmeta").map(|bytes| parse_json::<Meta>(&bytes)).transpose()?;
            Ok(cut(&decode(bytes)?, meta.and_then(|it| it.animation), is_meagre))
        })?;
        if let Some(tint) = layer.tint {
            frames.tint(*self.tints.entry(tint).or_insert_with(|| tint_colour(assets, tint)));
        }
        Some(frames)
    }
}

fn tint_colour(assets: &Assets, tint: &str) -> [u8; 3] {
    let mapped = || {
        let map =
            assets.read(["textures", &format!("colormap/{tint}"), ".png"], |it, _| decode(it))?;
        let [x, y] = [map.width() as f32 * PLAINS[0], map.height() as f32 * PLAINS[1]];
        map.get_pixel_checked(x as u32, y as u32).map(|pixel| [pixel[0], pixel[1], pixel[2]])
    };
    parse_colour(tint).ok().or_else(mapped).unwrap_or(if tint == "grass" { GRASS } else { FOLIAGE })
}

fn decode(bytes: &[u8]) -> Decoded<RgbaImage> {
    let (mut reader, mut limits) =
        (ImageReader::with_format(Cursor::new(bytes), ImageFormat::Png), Limits::default());
    limits.max_alloc = Some(MAX_DECODED_BYTES);
    reader.limits(limits);
    Ok(reader.decode().map_err(|error| error.to_string())?.into_rgba8())
}

#[derive(Deserialize)]
struct Meta {
    animation: Option<Animation>,
}

#[derive(Default, Deserialize)]
#[serde(default)]
struct Animation {
    /// In ticks.
    frametime: Option<f32>,
    width: Option<u32>,
    height: Option<u32>,
    frames: Vec<Step>,
}

#[derive(Deserialize)]
#[serde(untagged)]
enum Step {
    Plain(u32),
    Timed { index: u32, time: Option<f32> },
}

/// Cuts a sheet into its frames, and puts those in order at even times.
fn cut(sheet: &RgbaImage, animation: Option<Animation>, is_meagre: bool) -> Frames {
    let (is_animated, animation) = (animation.is_some(), animation.unwrap_or_default());
    let (whole, square) = (sheet.dimensions(), sheet.width().min(sheet.height()));
    let (width, height) = match (animation.width, animation.height) {
        (None, None) if is_animated => (square, square),
        (width, height) => (width.unwrap_or(whole.0), height.unwrap_or(whole.1)),
    };
    let (width, height) = (width.clamp(1, whole.0), height.clamp(1, whole.1));
    let (columns, rows) = (whole.0 / width, whole.1 / height);
    let ticks = |own: Option<f32>| own.or(animation.frametime).unwrap_or(1.0).clamp(1.0, 1e4);
    let listed = animation.frames.iter().map(|step| match *step {
        Step::Plain(index) => (index, ticks(None)),
        Step::Timed { index, time } => (index, ticks(time)),
    });
    let mut steps = Vec::from_iter(listed.filter(|&(index, _)| index < columns * rows));
    if steps.is_empty() {
        steps.extend((0..(columns * rows).min(1 << 16)).map(|index| (index, ticks(None))));
    }
    let total: f32 = steps.iter().map(|step| step.1).sum();
    let shortest = steps.iter().map(|step| step.1).fold(total, f32::min);
    let count =
        ((total / shortest).round() as usize).clamp(1, if is_meagre { 1 } else { MAX_FRAMES });
    let side = width.max(height).min(if is_meagre { MEAGRE_SIDE } else { MAX_SIDE });
    let frame = |number: usize| {
        let mut left = (number as f32 + 0.5) * total / count as f32;
        let mut is_current = |step: &&(u32, f32)| {
            left -= step.1;
            left < 0.0
        };
        let index = steps.iter().find(&mut is_current).unwrap_or(&steps[0]).0;
        let part = imageops::crop_imm(
            sheet,
            index % columns * width,
            index / columns * height,
            width,
            height,
        );
        let scaled = imageops::resize(&*part, side, side, FilterType::Nearest);
        scaled.pixels().map(|pixel| pixel.0).collect()
    };
    let frame_rate = TICKS_A_SECOND * count as f32 / total;
    Frames { side: side as usize, frames: (0..count).map(frame).collect(), frame_rate }
}
