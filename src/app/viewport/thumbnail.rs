//! A small copy of the picture that the window shows.

use egui::{Color32, ColorImage};
use farvox_world::internal::{linear_to_srgb, srgb_to_linear};
use glam::{UVec2, Vec2, Vec3};

use crate::Result;
use crate::gpu::{Commands, Gpu, Image};

const SIZE: UVec2 = UVec2::new(256, 144);
/// Each of its pixels is the mean of this many by this many of the picture's.
const TAPS: u32 = 3;

/// The middle of `picture`, which is stretched over a window of `window` pixels.
pub fn of(gpu: &Gpu, picture: &Image, window: UVec2, is_linear: bool) -> Result<ColorImage> {
    let texels = Commands::new(gpu)?.run(|commands| commands.read_image(picture))?;
    let size = picture.size().truncate();
    Ok(if is_linear {
        let decode = |bits| half::f16::from_bits(bits).to_f32();
        shrink(&texels.values::<[u16; 4]>(), size, window, decode)
    } else {
        shrink(&texels.values::<[u8; 4]>(), size, window, srgb_to_linear)
    })
}

fn shrink<T: Copy>(
    texels: &[[T; 4]],
    size: UVec2,
    window: UVec2,
    decode: fn(T) -> f32,
) -> ColorImage {
    let fit = SIZE.as_vec2() / window.max(UVec2::ONE).as_vec2();
    let shown = fit / fit.max_element();
    let light_at = |tap: UVec2| {
        let place =
            0.5 + ((tap.as_vec2() + 0.5) / (TAPS * SIZE).as_vec2() - Vec2::splat(0.5)) * shown;
        let texel = (place * size.as_vec2()).as_uvec2().min(size - 1);
        Vec3::from_slice(&texels[(texel.x + size.x * texel.y) as usize].map(decode))
    };
    let pixels = (0..SIZE.element_product()).map(|index| {
        let corner = TAPS * UVec2::new(index % SIZE.x, index / SIZE.x);
        let sum: Vec3 =
            (0..TAPS * TAPS).map(|tap| light_at(corner + UVec2::new(tap % TAPS, tap / TAPS))).sum();
        let [red, green, blue] = (sum / (TAPS * TAPS) as f32).to_array().map(linear_to_srgb);
        Color32::from_rgb(red, green, blue)
    });
    ColorImage::new([SIZE.x as usize, SIZE.y as usize], pixels.collect())
}
