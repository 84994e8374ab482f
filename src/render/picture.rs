//! A finished picture on the host, and its files.

use std::io::{self, Write};
use std::path::Path;

use farvox_world::Error;
use farvox_world::internal::write_atomically;
use glam::{IVec3, UVec2};

use super::{Camera, Shot};

/// Colours and distances, row by row from the top left.
#[derive(Clone)]
pub struct Picture {
    size: UVec2,
    camera: Camera,
    colours: Vec<[u8; 3]>,
    distances: Vec<f32>,
    comment: Option<String>,
}

impl Picture {
    /// `distances` are at the size of the shot's rays; each pixel takes the nearest.
    pub(super) fn new(shot: &Shot, colours: Vec<[u8; 4]>, distances: Vec<f32>) -> Self {
        let (size, rays) = (shot.size, shot.render_size());
        let ray_at = |pixel: UVec2| (2 * pixel + 1) * rays / (2 * size);
        Self {
            size,
            camera: shot.camera,
            colours: colours.into_iter().map(|[red, green, blue, _]| [red, green, blue]).collect(),
            distances: pixels(size)
                .map(ray_at)
                .map(|ray| distances[(ray.x + rays.x * ray.y) as usize])
                .collect(),
            comment: None,
        }
    }

    /// The same picture, whose PNG file will have `text` as its `Comment`.
    #[must_use]
    pub fn with_comment(self, text: impl Into<String>) -> Self {
        Self { comment: Some(text.into()), ..self }
    }

    /// The width and the height in pixels.
    pub fn size(&self) -> UVec2 {
        self.size
    }

    /// Each pixel in sRGB.
    pub fn colours(&self) -> &[[u8; 3]] {
        &self.colours
    }

    /// The metres along each pixel's ray to the first surface; infinite for the sky.
    pub fn distances(&self) -> &[f32] {
        &self.distances
    }

    /// Writes a PNG file. One that is already there is replaced only once the new one is complete.
    ///
    /// # Errors
    /// Where the file cannot be written.
    pub fn save_png(&self, path: impl AsRef<Path>) -> farvox_world::Result<()> {
        write_png(path.as_ref(), self.size, &self.colours, self.comment.as_deref())
    }

    /// Each pixel's depth as a rasteriser has it in Vulkan's convention: 0 on the plane that is `near` metres
    /// ahead, and 1 on the one that is `far` ahead, or beyond. It means something only where 0 < `near` < `far`.
    pub fn ndc_depths(&self, near: f64, far: f64) -> Vec<f32> {
        let lens = self.camera.lens(self.size, IVec3::ZERO);
        let ndc = |(pixel, &distance): (UVec2, &f32)| {
            let ahead = f64::from(distance)
                * lens.direction(pixel.as_vec2() + 0.5).as_dvec3().dot(self.camera.forward());
            (far * (1.0 - near / ahead) / (far - near)).clamp(0.0, 1.0) as f32
        };
        pixels(self.size).zip(&self.distances).map(ndc).collect()
    }
}

impl std::fmt::Debug for Picture {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Picture").field("size", &self.size).finish_non_exhaustive()
    }
}

fn pixels(size: UVec2) -> impl Iterator<Item = UVec2> {
    (0..size.y).flat_map(move |y| (0..size.x).map(move |x| UVec2::new(x, y)))
}

/// `colours` are in sRGB, row by row from the top left.
pub fn save_png(path: &Path, size: UVec2, colours: &[[u8; 3]]) -> farvox_world::Result<()> {
    write_png(path, size, colours, None)
}

fn write_png(
    path: &Path,
    size: UVec2,
    colours: &[[u8; 3]],
    comment: Option<&str>,
) -> farvox_world::Result<()> {
    let encode = |file: &mut dyn Write| -> io::Result<()> {
        let mut encoder = png::Encoder::new(file, size.x, size.y);
        encoder.set_color(png::ColorType::Rgb);
        encoder.set_source_srgb(png::SrgbRenderingIntent::Perceptual);
        match comment.map(str::to_owned) {
            // More programs read the plain chunk, but it holds no Unicode.
            Some(text) if text.is_ascii() => encoder.add_text_chunk("Comment".to_owned(), text)?,
            Some(text) => encoder.add_itxt_chunk("Comment".to_owned(), text)?,
            None => {}
        }
        let mut writer = encoder.write_header()?;
        writer.write_image_data(colours.as_flattened())?;
        Ok(writer.finish()?)
    };
    write_atomically(path, |file| encode(file).map_err(Error::io("write", path)))
}
