//! An image with its smaller copies (Williams, "Pyramidal Parametrics", 1983).

use std::sync::LazyLock;

use glam::{Vec2, Vec4};
use image::DynamicImage;

use super::surface::GLASS_OPACITY;
use crate::material::{linear_to_srgb, srgb_to_linear};

/// Each sRGB level in linear light.
pub static LINEAR: LazyLock<[f32; 256]> =
    LazyLock::new(|| std::array::from_fn(|level| srgb_to_linear(level as u8)));

/// The sRGB level of each of 65,536 steps of linear light.
static ENCODED: LazyLock<Vec<u8>> = LazyLock::new(|| {
    (0..=u16::MAX).map(|step| linear_to_srgb(f32::from(step) / 65_535.0)).collect()
});

static PLAIN: LazyLock<[f32; 256]> =
    LazyLock::new(|| std::array::from_fn(|level| level as f32 / 255.0));

/// Below this alpha, a blended texel is as good as not there.
const CLEAR: u8 = 8;

/// Encodes linear light as sRGB, by a table since it is done for every texel and every voxel.
pub fn to_srgb(linear: f32) -> u8 {
    ENCODED[usize::from((linear * 65_535.0 + 0.5) as u16)]
}

/// What lies beyond an image's edge.
#[derive(Clone, Copy)]
pub enum Wrap {
    Repeat,
    Mirror,
    Clamp,
}

impl Wrap {
    /// The texel at a coordinate, along a side that has `count`.
    #[inline]
    fn texel(self, at: f32, count: usize) -> usize {
        let within = match self {
            Self::Repeat => fraction(at),
            Self::Mirror => 1.0 - (2.0 * fraction(at / 2.0) - 1.0).abs(),
            Self::Clamp => at,
        };
        ((within * count as f32) as u32 as usize).min(count - 1)
    }
}

/// What is left above the whole number below. `floor` is a slow call on plain x86-64.
fn fraction(number: f32) -> f32 {
    let rest = number - number as i32 as f32;
    if rest < 0.0 { rest + 1.0 } else { rest }
}

/// What an image's channels mean.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Usage {
    /// sRGB, whose alpha means nothing.
    Colour,
    /// sRGB, with holes where alpha is below this.
    CutOut(u8),
    /// sRGB. It is glass if most of it is partly transparent, and else has holes below half alpha.
    Blended,
    /// Like `Blended`, but an alpha that is zero all over was merely left unset.
    Unstated,
    /// Holes where its alpha, or else its brightness, is below a half.
    Mask,
    /// Linear numbers.
    Data,
}

struct Level {
    width: usize,
    height: usize,
    /// RGBA in rows from the top. Alpha is the share that is not holes.
    bytes: Vec<u8>,
}

pub struct Texture {
    /// Each is half as wide as the last, down to one texel.
    levels: Vec<Level>,
    is_srgb: bool,
    pub has_holes: bool,
    pub is_glass: bool,
}

impl Texture {
    /// The image must not be empty. Levels with more than `most_texels` are not kept.
    pub fn new(image: DynamicImage, usage: Usage, most_texels: usize) -> Self {
        let (width, height) = (image.width() as usize, image.height() as usize);
        let mut bytes = image.into_rgba8().into_raw();
        let texels = bytes.as_chunks_mut::<4>().0;
        let partial = CLEAR..=(GLASS_OPACITY * 255.0) as u8;
        let is_glass = matches!(usage, Usage::Blended | Usage::Unstated)
            && 2 * texels.iter().filter(|texel| partial.contains(&texel[3])).count() > texels.len();
        let is_all = |alpha: u8| texels.iter().all(|texel| texel[3] == alpha);
        let (channel, cutoff) = match usage {
            Usage::Colour | Usage::Data => (3, 0),
            Usage::CutOut(cutoff) => (3, cutoff),
            Usage::Unstated if is_all(0) => (3, 0),
            Usage::Mask if is_all(u8::MAX) => (1, 128),
            _ if is_glass => (3, CLEAR),
            _ => (3, 128),
        };
        for texel in texels.iter_mut() {
            texel[3] = if texel[channel] < cutoff { 0 } else { u8::MAX };
        }
        let has_holes = texels.iter().any(|texel| texel[3] == 0);

        let is_srgb = usage != Usage::Data;
        let mut levels = Vec::new();
        let mut level = Level { width, height, bytes };
        while level.width * level.height > 1 {
            let half = level.halved(is_srgb);
            levels.extend((level.width * level.height <= most_texels).then_some(level));
            level = half;
        }
        levels.push(level);
        Self { levels, is_srgb, has_holes, is_glass }
    }

    /// In texels of the finest level.
    pub fn size(&self) -> Vec2 {
        Vec2::new(self.levels[0].width as f32, self.levels[0].height as f32)
    }

    /// The finest level in which a stretch of `texels` of the first is at most two texels.
    pub fn level_for(&self, texels: f32) -> usize {
        // The margin keeps an exact power of two from going up a level by rounding.
        (((texels / 2.0).log2() - 0.01).ceil() as usize).min(self.levels.len() - 1)
    }

    /// The mean of the texels at some points. Holes add nothing to its colour.
    #[inline]
    pub fn mean(&self, level: usize, wrap: [Wrap; 2], at: impl Iterator<Item = Vec2>) -> Vec4 {
        let level = &self.levels[level];
        let place =
            |at: Vec2| [wrap[0].texel(at.x, level.width), wrap[1].texel(at.y, level.height)];
        level.mean(self.is_srgb, at.map(place))
    }
}

impl Level {
    #[inline]
    fn mean(&self, is_srgb: bool, places: impl Iterator<Item = [usize; 2]>) -> Vec4 {
        let table: &[f32; 256] = if is_srgb { &LINEAR } else { &PLAIN };
        let texels = self.bytes.as_chunks::<4>().0;
        let (mut sum, mut count) = (Vec4::ZERO, 0.0);
        for [x, y] in places {
            let [red, green, blue, alpha] = texels[x + y * self.width].map(usize::from);
            sum += Vec4::new(table[red], table[green], table[blue], 1.0) * alpha as f32;
            count += 255.0;
        }
        if sum.w > 0.0 { (sum / sum.w).with_w(sum.w / count) } else { Vec4::ZERO }
    }

    fn halved(&self, is_srgb: bool) -> Self {
        let (width, height) = (self.width.div_ceil(2), self.height.div_ceil(2));
        // The two texels nearest to a new one's centre, which an odd side shifts.
        let pair =
            |at: usize, new: usize, old: usize| [1, 3].map(|by| (4 * at + by) * old / (4 * new));
        let columns: Vec<_> = (0..width).map(|x| pair(x, width, self.width)).collect();
        let plain = |value: f32| (value * 255.0 + 0.5) as u8;
        let encode = |value: f32| if is_srgb { to_srgb(value) } else { plain(value) };
        let mut bytes = Vec::with_capacity(4 * width * height);
        for [top, bottom] in (0..height).map(|y| pair(y, height, self.height)) {
            for &[left, right] in &columns {
                let places = [[left, top], [right, top], [left, bottom], [right, bottom]];
                let mean = self.mean(is_srgb, places.into_iter());
                bytes.extend([encode(mean.x), encode(mean.y), encode(mean.z), plain(mean.w)]);
            }
        }
        Self { width, height, bytes }
    }
}
