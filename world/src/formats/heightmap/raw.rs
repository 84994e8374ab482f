//! Samples with no header, as terrain programs write them: 8 or 16 bits unsigned, or 32-bit floats.

use std::io::Read;

use super::format::HeightmapFormat;
use super::raster::{Facts, Raster, SampleType};
use super::source::explain;
use super::voids::height_or_void;
use crate::bytes::Decoded;
use crate::formats::options::ImportOptions;
use crate::terrain::heightmap::grid::{Grid, checked_size};

/// The bytes of a file whose `length` has been checked.
pub fn read_all(mut file: impl Read, length: u64) -> Decoded<Vec<u8>> {
    let mut bytes = vec![0; length as usize];
    file.read_exact(&mut bytes).map_err(|error| explain(&error))?;
    Ok(bytes)
}

/// Square and little-endian, unless the options say otherwise. Where the `extension` does not give
/// the size of a sample, the length does.
pub fn decode(
    file: impl Read,
    length: u64,
    extension: &str,
    options: &ImportOptions,
) -> Decoded<Raster> {
    let (widths, kind): (&[u64], _) = match extension {
        "r8" => (&[1], "8 bits"),
        "r16" => (&[2], "16 bits"),
        "r32" | "f32" => (&[4], "32 bits"),
        _ => (&[2, 4, 1], "8, 16 or 32 bits"),
    };
    let shape = |sample_bytes: u64| {
        let square = [(length / sample_bytes).isqrt(); 2];
        let [width, height] = options.raw_size.map_or(square, |size| size.map(u64::from));
        let fits = (width * height).checked_mul(sample_bytes) == Some(length);
        fits.then_some((sample_bytes, width, height))
    };
    let no_square = || {
        format!(
            "its {length} bytes are no square of samples of {kind}: if it is whole, give its width \
             and height in `ImportOptions::raw_size`"
        )
    };
    let (sample_bytes, width, height) =
        widths.iter().copied().find_map(shape).ok_or_else(|| match options.raw_size {
            Some([width, height]) => {
                format!("its {length} bytes are not {width}x{height} samples of {kind}")
            }
            None => no_square(),
        })?;
    let size = checked_size(width, height)?;
    let bytes = read_all(file, length)?;
    let is_guessed = widths.len() > 1 && options.raw_size.is_none();
    let mut notices = Vec::new();
    let (samples, sample_type): (Vec<f32>, _) = match sample_bytes {
        1 => (bytes.iter().copied().map(f32::from).collect(), SampleType::Shades { white: 255.0 }),
        2 => {
            let read = if options.big_endian { u16::from_be_bytes } else { u16::from_le_bytes };
            let samples = || bytes.as_chunks().0.iter().copied().map(read);
            if roughness(samples()) > 4.0 * roughness(samples().map(u16::swap_bytes)) {
                let advice = if options.big_endian { "leave out" } else { "set" };
                notices.push(format!(
                    "it looks like noise, but like ground with its bytes the other way round: \
                     {advice} `ImportOptions::big_endian`"
                ));
            }
            (samples().map(f32::from).collect(), SampleType::Shades { white: u16::MAX.into() })
        }
        _ => {
            let read = if options.big_endian { f32::from_be_bytes } else { f32::from_le_bytes };
            let samples = || bytes.as_chunks().0.iter().copied().map(read);
            if !are_heights(samples()) {
                let swapped = samples().map(|sample| f32::from_bits(sample.to_bits().swap_bytes()));
                let advice = if options.big_endian { "leave out" } else { "set" };
                return Err(match () {
                    _ if are_heights(swapped) => format!(
                        "its floats have their bytes the other way round: \
                         {advice} `ImportOptions::big_endian`"
                    ),
                    _ if is_guessed => no_square(),
                    _ => {
                        "its samples make no sense as 32-bit floats: save it as GeoTIFF".to_owned()
                    }
                });
            }
            (samples().map(|sample| height_or_void(sample.into())).collect(), SampleType::Float)
        }
    };
    if is_guessed {
        notices.push(format!(
            "it is taken as {width}x{height} samples of {} bits: if it is not square, set \
             `ImportOptions::raw_size`",
            8 * sample_bytes
        ));
    }
    let facts = Facts { notices, ..Facts::new(HeightmapFormat::Raw, sample_type) };
    Ok(Raster { grid: Grid { size, samples }, facts })
}

/// The mean step from one sample to the next, as a share of their range. It is NaN for too few to tell.
fn roughness(samples: impl Iterator<Item = u16>) -> f64 {
    const FEWEST: u64 = 256;
    let (mut low, mut high, mut steps, mut count, mut before) = (u16::MAX, 0, 0, 0, None);
    for sample in samples {
        (low, high, count) = (low.min(sample), high.max(sample), count + 1);
        steps += u64::from(before.replace(sample).unwrap_or(sample).abs_diff(sample));
    }
    if count < FEWEST { f64::NAN } else { steps as f64 / count as f64 / f64::from(high - low) }
}

/// Whether these can be heights or markers. Other bytes, read as floats, are mostly vast or minute.
fn are_heights(samples: impl ExactSizeIterator<Item = f32>) -> bool {
    let count = samples.len();
    let is_odd = |sample: &f32| match sample.abs() {
        size if size == 0.0 || size > 3.0e38 || size.is_nan() => false,
        size => !(1.0e-12..=1.0e7).contains(&size),
    };
    samples.filter(is_odd).count() * 20 <= count
}
