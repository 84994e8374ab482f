//! The ways in which Minecraft compresses NBT, each undone within a limit.

use std::io::{self, Read};

use flate2::bufread::{GzDecoder, ZlibDecoder};
use xxhash_rust::xxh32::xxh32;

use crate::bytes::{CUT_OFF, Cursor, Decoded};

/// Gzip's signature and then Deflate's number. Raw samples may begin with the first, but hardly with both.
pub const GZIP_MAGIC: &[u8] = &[0x1f, 0x8b, 0x08];

/// Undoes the compression that a region file calls `scheme`, giving at most `limit` bytes.
pub fn decompress(scheme: u8, bytes: Vec<u8>, limit: u64) -> Decoded<Vec<u8>> {
    match scheme {
        1 => inflate(|| GzDecoder::new(bytes.as_slice()), limit),
        2 => inflate(|| ZlibDecoder::new(bytes.as_slice()), limit),
        3 => Ok(bytes),
        4 => lz4_blocks(Cursor(&bytes), limit),
        _ => Err(format!("its compression, number {scheme}, is none of gzip, zlib and LZ4")),
    }
}

/// The NBT in a file of its own, which is gzipped or plain.
pub fn decompress_file(bytes: Vec<u8>, limit: u64) -> Decoded<Vec<u8>> {
    decompress(if bytes.starts_with(GZIP_MAGIC) { 1 } else { 3 }, bytes, limit)
}

fn too_large(limit: u64) -> String {
    format!("it decompresses to more than the limit of {} MiB", limit >> 20)
}

/// Decompresses at most `limit` bytes. Long data is decompressed twice, first only to count it, so
/// that a small file which expands hugely is refused without taking memory.
fn inflate<R: Read>(open: impl Fn() -> R, limit: u64) -> Decoded<Vec<u8>> {
    const UNMEASURED: u64 = 4 << 20;
    let explain = |error: io::Error| match error.kind() {
        io::ErrorKind::UnexpectedEof => CUT_OFF.to_owned(),
        _ => format!("its compressed data is damaged: {error}"),
    };
    let mut stream = open().take(limit + 1);
    let mut bytes = Vec::with_capacity(64 << 10);
    stream.by_ref().take(UNMEASURED).read_to_end(&mut bytes).map_err(explain)?;
    let rest = io::copy(&mut stream, &mut io::sink()).map_err(explain)?;
    let length = bytes.len() as u64 + rest;
    if length > limit {
        return Err(too_large(limit));
    }
    if rest > 0 {
        bytes = vec![0; length as usize];
        open().read_exact(&mut bytes).map_err(explain)?;
    }
    Ok(bytes)
}

/// The block stream of lz4-java, which is not the LZ4 frame format.
fn lz4_blocks(mut stream: Cursor<'_>, limit: u64) -> Decoded<Vec<u8>> {
    const CHECKSUM_SEED: u32 = 0x9747_b28c;
    const CHECKSUM_MASK: u32 = 0x0fff_ffff;
    const DAMAGED: &str = "its LZ4 data is damaged";
    let mut bytes = Vec::new();
    while stream.array()? == *b"LZ4Block" {
        let method = stream.byte()? >> 4;
        let (packed_length, length) = (stream.count_le()?, stream.count_le()?);
        let checksum = u32::from_le_bytes(stream.array()?);
        let packed = stream.take(packed_length)?;
        let start = bytes.len();
        if length == 0 {
            return Ok(bytes);
        } else if start as u64 + length as u64 > limit {
            return Err(too_large(limit));
        }
        bytes.resize(start + length, 0);
        let block = &mut bytes[start..];
        match method {
            1 if packed_length == length => block.copy_from_slice(packed),
            2 if lz4_flex::block::decompress_into(packed, block).ok() == Some(length) => {}
            _ => break,
        }
        if (xxh32(block, CHECKSUM_SEED) ^ checksum) & CHECKSUM_MASK != 0 {
            break;
        }
    }
    Err(DAMAGED.to_owned())
}
