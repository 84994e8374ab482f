//! A block as bytes: one zstd frame of four planes. Each sample's bits are stored as their wrapping
//! difference from those of the sample before, and plane p has byte p of every difference.

use glam::IVec2;

use crate::compression::{compress, decompress};
use crate::terrain::heightmap::grid::Grid;

pub fn pack_block(block: &Grid<f32>) -> Vec<u8> {
    let count = block.samples.len();
    let (mut planes, mut before) = (vec![0; 4 * count], 0_u32);
    for (index, sample) in block.samples.iter().enumerate() {
        let difference = sample.to_bits().wrapping_sub(before);
        for (plane, byte) in difference.to_le_bytes().into_iter().enumerate() {
            planes[plane * count + index] = byte;
        }
        before = sample.to_bits();
    }
    compress(&planes)
}

/// `None` unless `data` is a block of `size`.
pub fn unpack_block(data: &[u8], size: IVec2) -> Option<Grid<f32>> {
    let count = size.element_product() as usize;
    let planes = decompress(data, 4 * count).filter(|planes| planes.len() == 4 * count)?;
    let mut bits = 0_u32;
    let sample = |index: usize| {
        let difference = std::array::from_fn(|plane| planes[plane * count + index]);
        bits = bits.wrapping_add(u32::from_le_bytes(difference));
        f32::from_bits(bits)
    };
    Some(Grid { size, samples: (0..count).map(sample).collect() })
}
