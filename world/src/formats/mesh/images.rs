//! The images that a mesh's materials use, decoded once each and on all cores.

use std::borrow::Cow;
use std::io::Cursor;
use std::mem;
use std::path::Path;
use std::sync::Arc;

use image::{DynamicImage, ImageFormat, ImageReader, Limits};
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::files::Files;
use super::texture::{Texture, Usage};
use crate::bytes::Decoded;
use crate::formats::detect::extension;

const MAX_SIDE: u32 = 16_384;
const MAX_DECODED_BYTES: u64 = 1 << 30;

/// The texels that a mesh's images may keep, 512 MiB. One with more than its share is halved.
const TEXEL_BUDGET: usize = 1 << 27;

#[derive(Clone)]
pub enum Source {
    /// The file that the image's name means.
    File,
    Embedded(Arc<[u8]>),
    /// With the reason.
    Unreadable(String),
}

#[derive(Default)]
pub struct Images {
    wanted: Vec<(String, Usage, Source)>,
    places: FxHashMap<(String, Usage), usize>,
}

impl Images {
    /// The place that the image will have among the decoded textures.
    pub fn add(&mut self, name: &str, usage: Usage, source: impl FnOnce() -> Source) -> usize {
        *self.places.entry((name.to_owned(), usage)).or_insert_with(|| {
            self.wanted.push((name.to_owned(), usage, source()));
            self.wanted.len() - 1
        })
    }

    /// Each image's texture. One that cannot be read is `None`, with a notice.
    pub fn decode(&mut self, files: &mut Files) -> Vec<Option<Texture>> {
        let most_texels = TEXEL_BUDGET / self.wanted.len().max(1);
        let decode = |name: &str, source: &Source| {
            let bytes = match source {
                Source::File => Cow::Owned(files.read(name)?),
                Source::Embedded(bytes) => Cow::Borrowed(&bytes[..]),
                Source::Unreadable(reason) => return Err(reason.clone()),
            };
            decode_image(name, &bytes)
        };
        let each = mem::take(&mut self.wanted).into_par_iter().map(|(name, usage, source)| {
            let texture = decode(&name, &source).map(|it| Texture::new(it, usage, most_texels));
            (name, texture)
        });
        let outcomes: Vec<_> = each.collect();
        let keep = |(name, texture): (String, Decoded<Texture>)| {
            texture.inspect_err(|reason| files.do_without("texture", &name, reason)).ok()
        };
        outcomes.into_iter().map(keep).collect()
    }
}

fn decode_image(name: &str, bytes: &[u8]) -> Decoded<DynamicImage> {
    const READABLE: &str = "textures may be PNG, JPEG, WebP, TGA or BMP";
    // TGA has no signature.
    let is_tga = extension(Path::new(name)) == "tga";
    let format = match image::guess_format(bytes) {
        Ok(format) if format.reading_enabled() => format,
        _ if is_tga => ImageFormat::Tga,
        _ if bytes.starts_with(b"\xabKTX") => return Err(format!("it is KTX, and {READABLE}")),
        Ok(other) => {
            return Err(format!("it is {}, and {READABLE}", format!("{other:?}").to_uppercase()));
        }
        Err(_) => return Err(format!("its format is unknown, and {READABLE}")),
    };
    let mut limits = Limits::default();
    (limits.max_image_width, limits.max_image_height) = (Some(MAX_SIDE), Some(MAX_SIDE));
    limits.max_alloc = Some(MAX_DECODED_BYTES);
    let mut reader = ImageReader::with_format(Cursor::new(bytes), format);
    reader.limits(limits);
    match reader.decode() {
        Ok(image) if image.width() > 0 && image.height() > 0 => Ok(image),
        Ok(_) => Err("it has no pixels".to_owned()),
        Err(image::ImageError::Limits(_)) => {
            Err(format!("a texture may be {MAX_SIDE} pixels a side, and 1 GiB when decoded"))
        }
        Err(error) => Err(format!("it is damaged: {error}")),
    }
}
