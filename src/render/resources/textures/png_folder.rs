//! Reads a folder of PNG files as textures, each named after its file.

use std::fs::{self, File};
use std::io::BufReader;
use std::path::Path;

use farvox_world::Error;

use super::{Texel, Texture};
use crate::error::{Result, ensure_valid};

const MAX_SIDE: usize = 256;
const MAX_FRAMES: usize = 255;
/// Leaves room for the built-in textures within the 2,048 array layers that desktop GPUs allow.
const MAX_LAYERS: usize = 2000;

pub(super) fn read(folder: &Path) -> Result<Vec<(String, Texture)>> {
    let (mut textures, mut layers) = (Vec::new(), 0);
    for entry in fs::read_dir(folder).map_err(Error::io("read the folder", folder))? {
        let path = entry.map_err(Error::io("read the folder", folder))?.path();
        let name = path.file_stem().unwrap_or_default().to_string_lossy().to_lowercase();
        if path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("png"))
            && !name.starts_with('.')
        {
            let texture = read_png(&path).map_err(|cause| {
                crate::Error::Invalid(format!("cannot use the texture {}: {cause}", path.display()))
            })?;
            layers += texture.frames.len();
            ensure_valid!(
                layers <= MAX_LAYERS,
                "{} holds more than {MAX_LAYERS} textures and frames",
                folder.display()
            );
            textures.push((name, texture));
        }
    }
    ensure_valid!(
        !textures.is_empty(),
        "{} holds no PNG files: name them after textures, such as stone.png",
        folder.display()
    );
    Ok(textures)
}

/// Reads a square, or a column of squares that are the frames of an animation.
fn read_png(path: &Path) -> Result<Texture, Box<dyn std::error::Error>> {
    let mut decoder = png::Decoder::new(BufReader::new(File::open(path)?));
    decoder.set_transformations(png::Transformations::normalize_to_color8());
    let mut reader = decoder.read_info()?;
    let (side, height) = (reader.info().width as usize, reader.info().height as usize);
    if side > MAX_SIDE || !height.is_multiple_of(side) || height / side > MAX_FRAMES {
        let allowed =
            format!("a square of up to {MAX_SIDE}, or a column of up to {MAX_FRAMES} of them");
        return Err(format!("it is {side}×{height}, but must be {allowed}").into());
    }
    let channels = reader.output_color_type().0.samples();
    let mut bytes = vec![0; side * height * channels];
    reader.next_frame(&mut bytes)?;

    let texel = |pixel: &[u8]| {
        Texel::of_pixel(match *pixel {
            [red, green, blue, alpha] => [red, green, blue, alpha],
            [red, green, blue] => [red, green, blue, u8::MAX],
            [grey, alpha] => [grey, grey, grey, alpha],
            _ => [pixel[0], pixel[0], pixel[0], u8::MAX],
        })
    };
    let frames = bytes
        .chunks(side * side * channels)
        .map(|frame| frame.chunks(channels).map(texel).collect());
    Ok(Texture { side, frames: frames.collect(), frame_rate: None })
}
