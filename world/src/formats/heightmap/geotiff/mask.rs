//! GDAL's masks, in which 0 means no data: a further image in the TIFF, or a `.msk` file beside it.

use std::io::{Read, Seek};

use glam::IVec2;
use tiff::decoder::Decoder;
use tiff::tags::Tag;

use super::pieces::{DEFLATE, OLD_DEFLATE, Pieces, UNCOMPRESSED, ZSTD};
use super::{explain, short};
use crate::bytes::{CUT_OFF, Decoded};
use crate::error::{Error, Result};
use crate::formats::heightmap::raster::Raster;
use crate::formats::heightmap::source::Source;
use crate::formats::heightmap::voids::clear_hidden;
use crate::formats::options::ImportOptions;
use crate::terrain::heightmap::grid::positions;

/// The kind of image that is a mask at full size.
const FULL_MASK: u16 = 4;

/// How many of a file's images are looked at. Each level of overview adds two.
const MAX_IMAGES: usize = 64;

/// Whether each sample is masked, if the file has a mask. It ends on the first image again.
pub fn read_internal(
    tiff: &mut Decoder<impl Read + Seek>,
    size: IVec2,
    file_length: u64,
    notices: &mut Vec<String>,
) -> Decoded<Option<Vec<bool>>> {
    let mut mask = None;
    for _ in 0..MAX_IMAGES {
        if !tiff.more_images() || mask.is_some() {
            break;
        } else if tiff.next_image().is_err() {
            notices.push("a later image in it cannot be read, so any mask is left out".to_owned());
            break;
        }
        let has_size = tiff.dimensions().is_ok_and(|own| own == size.as_uvec2().into());
        if has_size && short(tiff, Tag::NewSubfileType) == Some(FULL_MASK) {
            mask = Some(read_bits(tiff, size, file_length)?);
        }
    }
    tiff.seek_to_image(0).map_err(explain)?;
    Ok(mask)
}

/// The `tiff` crate does not decode masks, so this unpacks their rows.
fn read_bits(
    tiff: &mut Decoder<impl Read + Seek>,
    size: IVec2,
    file_length: u64,
) -> Decoded<Vec<bool>> {
    let pieces = Pieces::of(tiff, size, file_length)?;
    let bits = usize::from(short(tiff, Tag::BitsPerSample).unwrap_or(1));
    let is_plain =
        matches!(bits, 1 | 8) && short(tiff, Tag::Predictor).is_none_or(|kind| kind == 1);
    if !is_plain || !matches!(pieces.compression, UNCOMPRESSED | DEFLATE | OLD_DEFLATE | ZSTD) {
        return Err("farvox does not read this kind of mask: turn it into voids with \
                    `gdalwarp -ot Float32 -dstnodata -9999 FILE out.tif`"
            .to_owned());
    }
    let row_bytes = (pieces.stored_size.x as usize * bits).div_ceil(8);
    let mut is_masked = vec![true; size.element_product() as usize];
    for (index, area) in pieces.areas().filter(|&(index, _)| !pieces.is_left_out(index)) {
        let length = row_bytes * area.size().y as usize;
        let bytes = pieces.bytes(tiff, index, pieces.compression, length)?;
        if bytes.len() < length {
            return Err(CUT_OFF.to_owned());
        }
        for at in positions(area.size()) {
            let (x, place) = (at.x as usize, area.min + at);
            let byte = bytes[at.y as usize * row_bytes + x * bits / 8];
            // The first sample of a byte is in its highest bit.
            let value = if bits == 1 { byte & (0x80 >> (x % 8)) } else { byte };
            is_masked[(place.y * size.x + place.x) as usize] = value == 0;
        }
    }
    Ok(is_masked)
}

pub fn apply_mask_beside(source: Source<'_>, raster: &mut Raster) -> Result<()> {
    let Some(path) = source.beside("msk") else { return Ok(()) };
    let (file, length) = Source { path: &path, ..source }.open()?;
    match super::decode(file, length, &ImportOptions::default()) {
        Ok(mask) if mask.grid.size == raster.grid.size => {
            let is_masked =
                mask.grid.samples.iter().map(|&sample| sample == 0.0 || sample.is_nan());
            clear_hidden(&mut raster.grid, &Vec::from_iter(is_masked), None);
            raster.facts.marks_voids = true;
            Ok(())
        }
        Ok(_) => Err(Error::file(&path, "it is a mask of another size than its raster: remove it")),
        Err(reason) => Err(Error::file(&path, reason)),
    }
}
