//! Chunks as bytes: a palette, then an index for each voxel, in one zstd frame.

use crate::chunk::{CHUNK_VOLUME, Chunk};
use crate::compression::{compress, decompress};
use crate::material::MaterialId;
use crate::rows::{ROW, Row, Rows, highest_material};

/// The largest chunk before compression: 2 bytes for the palette's length, and then for each voxel
/// 2 of palette and 2 of index.
const MAX_PACKED_BYTES: usize = 2 + 4 * CHUNK_VOLUME;

/// The bits in each voxel's index into the palette. It is a power of two, so that no small index
/// straddles two bytes.
fn index_bits(palette_length: usize) -> usize {
    match palette_length {
        0..=1 => 0,
        2 => 1,
        3..=4 => 2,
        5..=16 => 4,
        17..=256 => 8,
        _ => 16,
    }
}

/// The materials of a chunk, rising, so that equal chunks always pack to equal bytes.
fn palette_of(chunk: &Chunk) -> Vec<u16> {
    let MaterialId(highest) = highest_material(chunk);
    let Rows::Dense(rows) = Rows::of(chunk) else { return vec![highest] };
    let mut used = vec![false; usize::from(highest) + 1];
    for alike in rows.chunk_by(|a, b| a == b) {
        alike[0].iter().for_each(|&id| used[usize::from(id)] = true);
    }
    (0..=highest).filter(|&id| used[usize::from(id)]).collect()
}

pub fn pack_chunk(chunk: &Chunk) -> Vec<u8> {
    let palette = palette_of(chunk);
    let bits = index_bits(palette.len());
    let mut bytes = Vec::with_capacity(2 + 2 * palette.len() + CHUNK_VOLUME * bits / 8);
    bytes.extend((palette.len() as u16).to_le_bytes());
    bytes.extend(palette.iter().flat_map(|id| id.to_le_bytes()));

    if let (Rows::Dense(rows), &[_, .., highest]) = (Rows::of(chunk), palette.as_slice()) {
        let mut indices = vec![0; usize::from(highest) + 1];
        for (index, &id) in palette.iter().enumerate() {
            indices[usize::from(id)] = index as u16;
        }
        let index_of = |&id: &u16| indices[usize::from(id)];
        match bits {
            1 => pack_indices::<{ ROW / 8 }>(rows, index_of, &mut bytes),
            2 => pack_indices::<{ ROW / 4 }>(rows, index_of, &mut bytes),
            4 => pack_indices::<{ ROW / 2 }>(rows, index_of, &mut bytes),
            8 => pack_indices::<ROW>(rows, index_of, &mut bytes),
            _ => bytes.extend(rows.as_flattened().iter().map(index_of).flat_map(u16::to_le_bytes)),
        }
    }
    compress(&bytes)
}

/// The first voxel of each byte goes in its lowest bits.
fn pack_indices<const ROW_BYTES: usize>(
    rows: &[Row],
    index_of: impl Fn(&u16) -> u16,
    bytes: &mut Vec<u8>,
) {
    let per_byte = ROW / ROW_BYTES;
    for alike in rows.chunk_by(|a, b| a == b) {
        let mut packed = [0; ROW_BYTES];
        for (byte, group) in packed.iter_mut().zip(alike[0].chunks_exact(per_byte)) {
            *byte =
                group.iter().rev().fold(0, |byte, id| byte << (8 / per_byte) | index_of(id)) as u8;
        }
        alike.iter().for_each(|_| bytes.extend_from_slice(&packed));
    }
}

/// `None` where `data` is not a chunk of voxels that `is_known` accepts.
pub fn unpack_chunk(data: &[u8], is_known: impl Fn(MaterialId) -> bool) -> Option<Chunk> {
    let bytes = decompress(data, MAX_PACKED_BYTES)?;
    let (length, rest) = bytes.split_first_chunk()?;
    let length = usize::from(u16::from_le_bytes(*length));
    let (palette, indices) = rest.split_at_checked(2 * length)?;
    let palette: Vec<MaterialId> =
        palette.as_chunks().0.iter().map(|&id| MaterialId(u16::from_le_bytes(id))).collect();
    let bits = index_bits(length);
    if indices.len() != CHUNK_VOLUME * bits / 8 || !palette.iter().all(|&voxel| is_known(voxel)) {
        return None;
    }

    let mut chunk = Chunk::filled(*palette.first()?);
    match bits {
        0 => {}
        1 => unpack_indices::<8>(indices, &palette, chunk.voxels_mut())?,
        2 => unpack_indices::<4>(indices, &palette, chunk.voxels_mut())?,
        4 => unpack_indices::<2>(indices, &palette, chunk.voxels_mut())?,
        8 => unpack_indices::<1>(indices, &palette, chunk.voxels_mut())?,
        _ => {
            for (voxel, &index) in chunk.voxels_mut().iter_mut().zip(indices.as_chunks().0) {
                *voxel = *palette.get(usize::from(u16::from_le_bytes(index)))?;
            }
        }
    }
    Some(chunk)
}

/// Expands a whole byte at a time, through a table of what each byte stands for.
fn unpack_indices<const PER_BYTE: usize>(
    indices: &[u8],
    palette: &[MaterialId],
    voxels: &mut [MaterialId],
) -> Option<()> {
    let bits = 8 / PER_BYTE;
    let groups: [Option<[MaterialId; PER_BYTE]>; 256] = std::array::from_fn(|byte| {
        let mut group = [MaterialId::AIR; PER_BYTE];
        for (place, voxel) in group.iter_mut().enumerate() {
            *voxel = *palette.get(byte >> (place * bits) & ((1 << bits) - 1))?;
        }
        Some(group)
    });
    for (group, &byte) in voxels.as_chunks_mut().0.iter_mut().zip(indices) {
        *group = groups[usize::from(byte)]?;
    }
    Some(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn chunks_survive_on_both_sides_of_every_index_width() {
        for materials in [1, 2, 3, 4, 5, 16, 17, 256, 257, CHUNK_VOLUME] {
            let mut chunk = Chunk::AIR;
            for (index, voxel) in chunk.voxels_mut().iter_mut().enumerate() {
                *voxel = MaterialId(u16::MAX - (index * 7 % materials) as u16);
            }
            assert_eq!(palette_of(&chunk).len(), materials);
            assert_eq!(unpack_chunk(&pack_chunk(&chunk), |_| true), Some(chunk));
        }
    }

    #[test]
    fn bytes_that_are_no_chunk_are_refused() {
        let unpack = |bytes: &[u8]| unpack_chunk(&compress(bytes), |id| id.0 < 4);
        assert_eq!(unpack(&[1, 0, 3, 0]), Some(Chunk::filled(MaterialId(3))));
        assert_eq!(unpack(&[1, 0, 4, 0]), None, "a material that the world lacks");
        assert_eq!(unpack(&[0, 0]), None, "no palette");
        assert_eq!(unpack(&[2, 0, 0, 0, 1, 0, 0]), None, "too few indices");
        let past_the_palette = [&[3, 0, 0, 0, 1, 0, 2, 0][..], &[0xff; CHUNK_VOLUME / 4]].concat();
        assert_eq!(unpack(&past_the_palette), None);
        assert_eq!(unpack(&vec![0; 2 * MAX_PACKED_BYTES]), None);
        assert_eq!(unpack_chunk(b"not zstd", |_| true), None);
    }
}
