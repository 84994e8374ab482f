//! PNG and WebP files, as heights or as colours. Samples are taken as stored, with no gamma.

use std::io::{BufRead, Seek};

use glam::{DVec2, IVec2};
use image::codecs::webp::WebPDecoder;
use image::{ImageDecoder, ImageError};
use png::{BitDepth, Decoder, DecodingError, Limits, Transformations};

use super::encoding::{NOT_ENCODED, grey};
use super::format::HeightmapFormat;
use super::geography::TrueScale;
use super::raster::{Facts, Raster, SampleType, checked_claim};
use super::voids::clear_hidden;
use crate::bytes::{CUT_OFF, Decoded};
use crate::formats::options::ImportOptions;
use crate::terrain::heightmap::ScaleSource;
use crate::terrain::heightmap::grid::{Grid, checked_size};

/// A text chunk of three numbers: metres between pixels, black's height, and metres for each shade.
pub const SCALE_KEYWORD: &str = "farvox scale";

/// A decoded picture: grey or RGB, perhaps with alpha, of 8 or 16 bits.
struct Picture {
    size: IVec2,
    bytes: Vec<u8>,
    channels: usize,
    channel_bytes: usize,
    scale: Option<[f64; 3]>,
}

impl Picture {
    fn png(file: impl BufRead + Seek) -> Decoded<Self> {
        let explain = |error| match error {
            DecodingError::IoError(_) => CUT_OFF.to_owned(),
            error => format!("it is not a sound PNG file: {error}"),
        };
        let mut decoder = Decoder::new_with_limits(file, Limits::default());
        decoder.set_transformations(Transformations::EXPAND);
        let header = decoder.read_header_info().map_err(explain)?;
        let size = checked_size(header.width.into(), header.height.into())?;
        let mut reader = decoder.read_info().map_err(explain)?;
        let mut bytes = vec![0; reader.output_buffer_size().ok_or("it is too large")?];
        let frame = reader.next_frame(&mut bytes).map_err(explain)?;
        let mut texts = reader.info().uncompressed_latin1_text.iter();
        let scale = texts.find(|text| text.keyword == SCALE_KEYWORD).and_then(|text| {
            let numbers: Option<Vec<f64>> = text.text.split(' ').map(|n| n.parse().ok()).collect();
            numbers?.try_into().ok()
        });
        let channel_bytes = if frame.bit_depth == BitDepth::Sixteen { 2 } else { 1 };
        Ok(Self { size, bytes, channels: frame.color_type.samples(), channel_bytes, scale })
    }

    fn webp(file: impl BufRead + Seek, length: u64) -> Decoded<Self> {
        let explain = |error| match error {
            ImageError::IoError(_) => CUT_OFF.to_owned(),
            error => format!("it is not a sound WebP file: {error}"),
        };
        let decoder = WebPDecoder::new(file).map_err(explain)?;
        let (width, height) = decoder.dimensions();
        let size = checked_claim(width.into(), height.into(), length)?;
        let channels = decoder.color_type().channel_count().into();
        let mut bytes = vec![0; decoder.total_bytes() as usize];
        decoder.read_image(&mut bytes).map_err(explain)?;
        Ok(Self { size, bytes, channels, channel_bytes: 1, scale: None })
    }

    /// Red, green and blue of each pixel, in the file's own depth.
    fn pixels(&self) -> impl Iterator<Item = [u16; 3]> {
        let channels = if self.channels < 3 { [0; 3] } else { [0, 1, 2] };
        self.bytes.chunks_exact(self.channels * self.channel_bytes).map(move |pixel| {
            channels.map(|channel| match self.channel_bytes {
                1 => pixel[channel].into(),
                _ => u16::from_be_bytes([pixel[2 * channel], pixel[2 * channel + 1]]),
            })
        })
    }

    /// Whether each pixel is wholly transparent, if it has alpha.
    fn transparency(&self) -> Option<Vec<bool>> {
        let pixels = self.bytes.chunks_exact(self.channels * self.channel_bytes);
        let alpha = (self.channels - 1) * self.channel_bytes;
        let is_clear = |pixel: &[u8]| pixel[alpha..].iter().all(|&byte| byte == 0);
        self.channels.is_multiple_of(2).then(|| pixels.map(is_clear).collect())
    }

    fn heights(&self, format: HeightmapFormat, options: &ImportOptions) -> Decoded<Raster> {
        let white = if self.channel_bytes == 2 { u16::MAX.into() } else { u8::MAX.into() };
        let pixels = self.pixels().map(|pixel| pixel.map(f32::from));
        let (samples, mut facts) = match options.height_encoding {
            Some(_) if self.channels < 3 || self.channel_bytes > 1 => {
                return Err(NOT_ENCODED.into());
            }
            Some(encoding) => {
                (pixels.map(|pixel| encoding.metres(pixel)).collect(), Facts::in_metres(format))
            }
            None => (
                pixels.map(|pixel| grey(pixel, white)).collect::<Decoded<_>>()?,
                Facts::new(format, SampleType::Shades { white }),
            ),
        };
        let mut grid = Grid { size: self.size, samples };
        if let Some(is_hidden) = self.transparency() {
            clear_hidden(&mut grid, &is_hidden, facts.is_plain_picture().then_some(white));
        }
        if let Some(encoding) = options.height_encoding {
            encoding.check(&grid)?;
        } else if let Some([spacing, zero, metres]) = self.scale {
            let source = ScaleSource::File;
            (facts.unit, facts.band) = (Some((1.0, source)), Some(([metres, zero], source)));
            facts.ground =
                Some(TrueScale { spacing: DVec2::splat(spacing), latitude: None, source });
        }
        Ok(Raster { grid, facts })
    }
}

pub fn decode_png(file: impl BufRead + Seek, options: &ImportOptions) -> Decoded<Raster> {
    Picture::png(file)?.heights(HeightmapFormat::Png, options)
}

pub fn decode_webp(
    file: impl BufRead + Seek,
    length: u64,
    options: &ImportOptions,
) -> Decoded<Raster> {
    Picture::webp(file, length)?.heights(HeightmapFormat::WebP, options)
}

pub fn decode_colours(file: impl BufRead + Seek) -> Decoded<Grid<[u8; 3]>> {
    let picture = Picture::png(file)?;
    let shift = 8 * (picture.channel_bytes - 1);
    let samples = picture.pixels().map(|pixel| pixel.map(|level| (level >> shift) as u8));
    Ok(Grid { size: picture.size, samples: samples.collect() })
}
