//! The small picture of each saved world. It is kept apart from the world, under a hash of its path.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};

use farvox::app::egui::ColorImage;
use xxhash_rust::xxh3::xxh3_64;

use crate::explore::folders::{self, whole_path};

/// No thumbnail is larger, so a file that is must be something else.
const MAX_SIDE: u32 = 1024;

fn path_for(world: &Path) -> PathBuf {
    let hash = xxh3_64(whole_path(world).as_os_str().as_encoded_bytes());
    folders::thumbnails().join(format!("{hash:016x}.png"))
}

/// A world does without one that cannot be written.
pub fn store(world: &Path, picture: &ColorImage) {
    let write = || {
        let (mut bytes, [width, height]) = (Vec::new(), picture.size);
        let mut encoder = png::Encoder::new(&mut bytes, width as u32, height as u32);
        encoder.set_color(png::ColorType::Rgba);
        let pixels = Vec::from_iter(picture.pixels.iter().flat_map(|pixel| pixel.to_array()));
        encoder.write_header()?.write_image_data(&pixels)?;
        folders::create(&folders::thumbnails())?;
        anyhow::Ok(fs::write(path_for(world), bytes)?)
    };
    if let Err(error) = write() {
        tracing::debug!("no thumbnail for {}: {error:#}", world.display());
    }
}

pub fn exists(world: &Path) -> bool {
    path_for(world).exists()
}

pub fn load(world: &Path) -> Option<ColorImage> {
    let mut reader = png::Decoder::new(io::BufReader::new(File::open(path_for(world)).ok()?))
        .read_info()
        .ok()?;
    let (width, height) = reader.info().size();
    let is_ours = reader.output_color_type() == (png::ColorType::Rgba, png::BitDepth::Eight)
        && width.max(height) <= MAX_SIDE;
    let mut bytes = vec![0; reader.output_buffer_size().filter(|_| is_ours)?];
    reader.next_frame(&mut bytes).ok()?;
    Some(ColorImage::from_rgba_premultiplied([width as usize, height as usize], &bytes))
}

pub fn rename(old_world: &Path, new_world: &Path) {
    // It may have had none.
    let _ = fs::rename(path_for(old_world), path_for(new_world));
}
