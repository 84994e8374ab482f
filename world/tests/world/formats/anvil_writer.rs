//! Builds Minecraft chunks and regions. The import benchmark uses it too.

use std::io::Write;

use fastnbt::{LongArray, Value, nbt};
use flate2::Compression;
use flate2::write::{GzEncoder, ZlibEncoder};

pub const GZIP: u8 = 1;
pub const ZLIB: u8 = 2;
pub const PLAIN: u8 = 3;
pub const LZ4: u8 = 4;

/// Indices of `bits` each, which run across longs unless they are `padded`.
pub fn pack(indices: impl IntoIterator<Item = usize>, bits: usize, padded: bool) -> LongArray {
    let (mut longs, mut next) = (Vec::new(), 0_usize);
    for index in indices {
        if padded && next % 64 + bits > 64 {
            next = next.next_multiple_of(64);
        }
        longs.resize((next + bits).div_ceil(64), 0);
        for bit in 0..bits {
            longs[next / 64] |= (index as i64 >> bit & 1) << (next % 64);
            next += 1;
        }
    }
    LongArray::new(longs)
}

pub fn palette(names: &[impl AsRef<str>]) -> Vec<Value> {
    names.iter().map(|name| nbt!({ "Name": name.as_ref() })).collect()
}

/// A section as 1.18 and later have it. `block` gives the palette index at x + 16 z + 256 y.
pub fn section(y: i8, palette: Vec<Value>, block: impl FnMut(usize) -> usize) -> Value {
    let bits = (palette.len().next_power_of_two().ilog2() as usize).max(4);
    let states = match palette.len() {
        1 => nbt!({ "palette": palette }),
        _ => nbt!({ "palette": palette, "data": pack((0..4096).map(block), bits, true) }),
    };
    nbt!({ "Y": y, "block_states": states })
}

pub fn chunk([x, z]: [i32; 2], status: &str, sections: Vec<Value>) -> Value {
    nbt!({ "DataVersion": 3700, "xPos": x, "zPos": z, "Status": status, "sections": sections })
}

pub fn compress(scheme: u8, bytes: &[u8]) -> Vec<u8> {
    match scheme {
        GZIP => {
            let mut gzip = GzEncoder::new(Vec::new(), Compression::fast());
            gzip.write_all(bytes).and_then(|()| gzip.finish()).unwrap()
        }
        ZLIB => {
            let mut zlib = ZlibEncoder::new(Vec::new(), Compression::default());
            zlib.write_all(bytes).and_then(|()| zlib.finish()).unwrap()
        }
        PLAIN => bytes.to_vec(),
        LZ4 => {
            let (raw, rest) = bytes.split_at(bytes.len() / 4);
            let packed = lz4_flex::block::compress(rest);
            [lz4_block(0x16, raw, raw), lz4_block(0x26, &packed, rest), lz4_block(0x16, &[], &[])]
                .concat()
        }
        _ => panic!("no compression has the number {scheme}"),
    }
}

fn lz4_block(token: u8, packed: &[u8], raw: &[u8]) -> Vec<u8> {
    let checksum = xxhash_rust::xxh32::xxh32(raw, 0x9747_b28c) & 0x0fff_ffff;
    let numbers = [packed.len() as u32, raw.len() as u32, checksum].map(u32::to_le_bytes);
    [b"LZ4Block".as_slice(), &[token], numbers.as_flattened(), packed].concat()
}

/// A chunk as a region holds it: the compression's number, then the data.
pub fn stored(scheme: u8, chunk: &Value) -> Vec<u8> {
    [vec![scheme], compress(scheme, &fastnbt::to_bytes(chunk).unwrap())].concat()
}

/// A region of `stored` chunks in slots 0, 1, 2... Its last sector is not padded.
pub fn region(chunks: impl IntoIterator<Item = Vec<u8>>) -> Vec<u8> {
    let mut file = vec![0; 8192];
    for (slot, chunk) in chunks.into_iter().enumerate() {
        file.resize(file.len().next_multiple_of(4096), 0);
        let entry = ((file.len() / 4096) << 8 | (chunk.len() + 4).div_ceil(4096)) as u32;
        file[4 * slot..][..4].copy_from_slice(&entry.to_be_bytes());
        file.extend((chunk.len() as u32).to_be_bytes());
        file.extend(chunk);
    }
    file
}
