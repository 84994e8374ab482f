//! TIFF heights of any sample type, with GeoTIFF's scale and GDAL's voids and units.

mod keys;
mod lerc;
mod mask;
mod metadata;
mod pieces;

use std::io::{Read, Seek};

use tiff::decoder::ifd::Value;
use tiff::decoder::{Decoder, Limits};
use tiff::tags::Tag;
use tiff::{ColorType, TiffError};

use super::encoding::{NOT_ENCODED, grey};
use super::format::HeightmapFormat;
use super::raster::{Facts, Raster, SampleType, checked_claim};
use super::voids::clear_hidden;
use crate::bytes::Decoded;
use crate::formats::options::ImportOptions;
use crate::terrain::heightmap::ScaleSource;
use crate::terrain::heightmap::grid::{Grid, MAX_SAMPLES, positions};
pub use mask::apply_mask_beside;
pub use metadata::{BandMetadata, element};
use pieces::Pieces;

/// GDAL's XML, where the band's scale, offset and unit are.
const GDAL_METADATA: Tag = Tag::Unknown(42112);

const PALETTE: u16 = 3;

const CONVERT: &str =
    "convert it with `gdal_translate -ot Float32 -co COMPRESS=DEFLATE FILE out.tif`";

fn explain(error: TiffError) -> String {
    match error {
        TiffError::IoError(error) => super::source::explain(&error),
        TiffError::LimitsExceeded => "part of it is past the limit of 2 GiB decoded".to_owned(),
        TiffError::UnsupportedError(what) => {
            format!("farvox does not read this kind of TIFF ({what}): {CONVERT}")
        }
        error => format!("it is not a sound TIFF file: {error}"),
    }
}

pub fn decode(file: impl Read + Seek, length: u64, options: &ImportOptions) -> Decoded<Raster> {
    let mut tiff = Decoder::new(file).map_err(explain)?;
    let (width, height) = tiff.dimensions().map_err(explain)?;
    let size = checked_claim(width.into(), height.into(), length)?;
    if short(&mut tiff, Tag::PhotometricInterpretation) == Some(PALETTE) {
        return Err(
            "it is a picture with a palette, such as a map: get the survey's heights".into()
        );
    }
    let colour = tiff.colortype().map_err(explain)?;
    if colour.bit_depth() < 8 {
        return Err("its samples have fewer than 8 bits: save it with 8 or more".to_owned());
    }
    let is_rgb = matches!(colour, ColorType::RGB(_) | ColorType::RGBA(_));
    let encoding = options.height_encoding;
    if encoding.is_some() && !(is_rgb && colour.bit_depth() == 8) {
        return Err(NOT_ENCODED.to_owned());
    }
    let sample_type = match (short(&mut tiff, Tag::SampleFormat).unwrap_or(1), colour.bit_depth()) {
        (1, 8) => SampleType::Shades { white: u8::MAX.into() },
        (1, 16) => SampleType::Shades { white: u16::MAX.into() },
        (3, _) => SampleType::Float,
        _ => SampleType::Whole,
    };
    let white = if let SampleType::Shades { white } = sample_type { white } else { 1.0 };
    let mut facts = match encoding {
        Some(_) => Facts::in_metres(HeightmapFormat::GeoTiff),
        None => Facts::new(HeightmapFormat::GeoTiff, sample_type),
    };
    let metadata = text(&mut tiff, GDAL_METADATA).unwrap_or_default();
    BandMetadata::in_tag(&metadata).add_to(&mut facts, ScaleSource::File);
    keys::read(&mut tiff, &mut facts);
    let nodata = text(&mut tiff, Tag::GdalNodata).and_then(|text| text.trim().parse().ok());
    let nodata = nodata.filter(|_| encoding.is_none());
    let alpha_band = alpha_band(&mut tiff, colour);
    let mask = mask::read_internal(&mut tiff, size, length, &mut facts.notices)?;
    facts.marks_voids = nodata.is_some() || alpha_band.is_some() || mask.is_some();
    let pieces = Pieces::of(&mut tiff, size, length)?;

    // The same limit also bounds the size of a tag. It is raised only now that the tags have been
    // read, so that a damaged one cannot take gigabytes.
    let mut limits = Limits::default();
    limits.decoding_buffer_size = (8 * MAX_SAMPLES) as usize;
    limits.intermediate_buffer_size = limits.decoding_buffer_size;
    let mut tiff = tiff.with_limits(limits);

    let count = size.element_product() as usize;
    let mut grid = Grid { size, samples: vec![f32::NAN; count] };
    let mut is_clear = alpha_band.map(|_| vec![false; count]);
    let colours = if is_rgb { 0..3 } else { 0..1 };
    let bands =
        Vec::from_iter(colours.map(|band| (band, nodata)).chain(alpha_band.map(|it| (it, None))));
    for (index, area) in pieces.areas() {
        let Some(planes) = pieces.read(&mut tiff, index, area.size(), &bands)? else { continue };
        for (sample, position) in positions(area.size()).enumerate() {
            let (place, band) =
                (grid.index(area.min + position), |band: usize| planes[band][sample]);
            grid.samples[place] = match encoding {
                Some(encoding) => encoding.metres([0, 1, 2].map(band)),
                None if is_rgb => grey([0, 1, 2].map(band), white)?,
                None => band(0),
            };
            if let Some(is_clear) = &mut is_clear {
                is_clear[place] = band(bands.len() - 1) == 0.0;
            }
        }
    }
    if let Some(is_clear) = is_clear {
        clear_hidden(&mut grid, &is_clear, (facts.is_plain_picture() && is_rgb).then_some(white));
    }
    if let Some(is_masked) = mask {
        clear_hidden(&mut grid, &is_masked, None);
    }
    encoding.map_or(Ok(()), |encoding| encoding.check(&grid))?;
    Ok(Raster { grid, facts })
}

/// The index of the band that the file calls alpha. The extra bands come last.
fn alpha_band(tiff: &mut Decoder<impl Read + Seek>, colour: ColorType) -> Option<usize> {
    const ALPHAS: [u16; 2] = [1, 2];
    let extras = tiff.find_tag_unsigned_vec::<u16>(Tag::ExtraSamples).ok()??;
    let first = usize::from(short(tiff, Tag::SamplesPerPixel)?).checked_sub(extras.len())?;
    let band = first + extras.iter().position(|kind| ALPHAS.contains(kind))?;
    (1..colour.num_samples().into()).contains(&band).then_some(band)
}

fn tag(tiff: &mut Decoder<impl Read + Seek>, tag: Tag) -> Option<Value> {
    tiff.find_tag(tag).ok()?
}

/// The first number of a tag.
fn short(tiff: &mut Decoder<impl Read + Seek>, tag: Tag) -> Option<u16> {
    tiff.find_tag_unsigned_vec(tag).ok()??.first().copied()
}

fn text(tiff: &mut Decoder<impl Read + Seek>, name: Tag) -> Option<String> {
    tag(tiff, name)?.into_string().ok()
}
