//! A TIFF's strip or tile in Esri's Limited Error Raster Compression.

use glam::IVec2;
use lerc::SampleData;
use tiff::decoder::DecodingResult;

use super::CONVERT;
use super::pieces::Piece;
use crate::bytes::Decoded;

/// `blob` must hold `size` pixels of no more than `bands` samples.
pub fn decode(blob: &[u8], size: IVec2, bands: usize) -> Decoded<Piece> {
    let explain = |error| format!("its LERC data cannot be read ({error}): {CONVERT}");
    let info = lerc::decode_info(blob).map_err(explain)?;
    let depth = u64::from(info.depth) * u64::from(info.bands);
    if [info.width, info.height] != size.as_uvec2().to_array()
        || !(1..=bands as u64).contains(&depth)
    {
        return Err("it is damaged: a LERC block has the wrong size".to_owned());
    }
    let image = lerc::decode(blob).map_err(explain)?;
    let pixels = 0..size.element_product() as usize;
    let mask = image.valid_masks.first();
    let is_float = matches!(image.data, SampleData::F32(_) | SampleData::F64(_));
    Ok(Piece {
        validity: mask.map(|mask| pixels.map(|pixel| mask.is_valid(pixel)).collect()),
        width: size.x as usize,
        bands: info.depth as usize,
        // Whole numbers come back exactly while the error is under 1.
        error: if is_float { info.tolerance } else { info.tolerance.floor() },
        samples: match image.data {
            SampleData::I8(samples) => DecodingResult::I8(samples),
            SampleData::U8(samples) => DecodingResult::U8(samples),
            SampleData::I16(samples) => DecodingResult::I16(samples),
            SampleData::U16(samples) => DecodingResult::U16(samples),
            SampleData::I32(samples) => DecodingResult::I32(samples),
            SampleData::U32(samples) => DecodingResult::U32(samples),
            SampleData::F32(samples) => DecodingResult::F32(samples),
            SampleData::F64(samples) => DecodingResult::F64(samples),
        },
    })
}
