//! Builds PNG and TIFF files.

use std::collections::BTreeMap;

use png::{BitDepth, ColorType};

use super::anvil_writer::{ZLIB, compress};

/// With `ColorType::Indexed`, entry `i` of the palette is the grey `255 - i`.
pub fn png([width, height]: [u32; 2], colour: ColorType, depth: BitDepth, data: &[u8]) -> Vec<u8> {
    let mut file = Vec::new();
    let mut encoder = png::Encoder::new(&mut file, width, height);
    encoder.set_color(colour);
    encoder.set_depth(depth);
    encoder.set_source_gamma(png::ScaledFloat::new(0.45455));
    if colour == ColorType::Indexed {
        encoder.set_palette(Vec::from_iter((0..=255).rev().flat_map(|grey| [grey; 3])));
    }
    encoder.write_header().unwrap().write_image_data(data).unwrap();
    file
}

pub fn grey_png(size: [u32; 2], samples: &[u16]) -> Vec<u8> {
    let data: Vec<u8> = samples.iter().flat_map(|sample| sample.to_be_bytes()).collect();
    png(size, ColorType::Grayscale, BitDepth::Sixteen, &data)
}

/// The value of a TIFF tag.
pub enum Field<'a> {
    Shorts(&'a [u16]),
    Doubles(&'a [f64]),
    Text(&'a str),
}

/// A little-endian TIFF whose `data` starts at byte 8. A field replaces an earlier of its tag.
fn tiff(data: &[u8], fields: BTreeMap<u16, Field<'_>>) -> Vec<u8> {
    let mut file = [b"II*\0\0\0\0\0", data].concat();
    let mut directory = (fields.len() as u16).to_le_bytes().to_vec();
    for (tag, field) in fields {
        let (kind, count, mut bytes): (u16, _, Vec<u8>) = match field {
            Field::Text(text) => (2, text.len() + 1, [text, "\0"].concat().into()),
            Field::Shorts(all) => {
                (3, all.len(), all.iter().flat_map(|n| n.to_le_bytes()).collect())
            }
            Field::Doubles(all) => {
                (12, all.len(), all.iter().flat_map(|n| n.to_le_bytes()).collect())
            }
        };
        if bytes.len() > 4 {
            let offset = file.len() as u32;
            file.append(&mut bytes);
            bytes.extend(offset.to_le_bytes());
        }
        bytes.resize(4, 0);
        directory.extend([tag, kind, count as u16, 0].map(u16::to_le_bytes).as_flattened());
        directory.extend(bytes);
    }
    let offset = file.len() as u32;
    file[4..8].copy_from_slice(&offset.to_le_bytes());
    [file, directory, vec![0; 4]].concat()
}

/// `shorts` are the tags that hold one number each.
fn grey_tiff(data: &[u8], shorts: &[(u16, u16)], geo: Vec<(u16, Field<'_>)>) -> Vec<u8> {
    let shorts = shorts.iter().chain(&[(262, 1)]);
    let fields = shorts.map(|(tag, value)| (*tag, Field::Shorts(std::slice::from_ref(value))));
    tiff(data, fields.chain(geo).collect())
}

/// Signed 16-bit samples in one strip.
pub fn signed_tiff(
    [width, height]: [u16; 2],
    samples: &[i16],
    geo: Vec<(u16, Field<'_>)>,
) -> Vec<u8> {
    let data: Vec<u8> = samples.iter().flat_map(|sample| sample.to_le_bytes()).collect();
    let length = data.len() as u16;
    grey_tiff(
        &data,
        &[(256, width), (257, height), (258, 16), (273, 8), (279, length), (339, 2)],
        geo,
    )
}

/// Floats in the corner of one 16×16 tile, deflated after the floating-point predictor.
pub fn float_tiff(
    [width, height]: [u16; 2],
    samples: &[f32],
    geo: Vec<(u16, Field<'_>)>,
) -> Vec<u8> {
    let mut tile = Vec::new();
    for y in 0..16 {
        let row = samples.chunks(width.into()).nth(y).unwrap_or(&[]);
        let byte = |index: usize| row.get(index % 16).map_or(0, |n| n.to_be_bytes()[index / 16]);
        tile.extend((0..64).map(|i| byte(i).wrapping_sub(i.checked_sub(1).map_or(0, byte))));
    }
    let data = compress(ZLIB, &tile);
    let image = [(256, width), (257, height), (258, 32), (259, 8), (317, 3), (339, 3)];
    let tiles = [(322, 16), (323, 16), (324, 8), (325, data.len() as u16)];
    grey_tiff(&data, &[&image[..], &tiles].concat(), geo)
}

/// Floats in one strip, whose `data` has the `compression` of this number.
pub fn packed_float_tiff(
    [width, height]: [u16; 2],
    data: &[u8],
    compression: u16,
    geo: Vec<(u16, Field<'_>)>,
) -> Vec<u8> {
    let strip = [(259, compression), (273, 8), (279, data.len() as u16)];
    grey_tiff(
        data,
        &[&[(256, width), (257, height), (258, 32), (339, 3)], &strip[..]].concat(),
        geo,
    )
}

/// Adds a second image to a TIFF: a mask of one bit a sample, deflated.
pub fn with_mask(mut file: Vec<u8>, [width, height]: [u16; 2], bits: &[u8]) -> Vec<u8> {
    let (data, start) = (compress(ZLIB, bits), file.len());
    let image = [(254, 4), (256, width), (257, height), (258, 1), (259, 8), (262, 4)];
    let fields = [&image[..], &[(273, start as u16), (279, data.len() as u16)]].concat();
    file[start - 4..].copy_from_slice(&((start + data.len()) as u32).to_le_bytes());
    file.extend(data);
    let entries = fields.iter().flat_map(|&(tag, value)| [tag, 3, 1, 0, value, 0]);
    let directory = [fields.len() as u16].into_iter().chain(entries).chain([0, 0]);
    file.extend(directory.flat_map(u16::to_le_bytes));
    file
}
