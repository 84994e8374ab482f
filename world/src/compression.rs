//! Single zstd frames.

use std::cell::RefCell;

use zstd::bulk::{Compressor, Decompressor};

const ZSTD_LEVEL: i32 = 3;

thread_local! {
    // Making a context costs more than using it on one chunk.
    static COMPRESSOR: RefCell<Compressor<'static>> =
        RefCell::new(Compressor::new(ZSTD_LEVEL).expect("the level is valid"));
    static DECOMPRESSOR: RefCell<Decompressor<'static>> = RefCell::default();
}

pub fn compress(bytes: &[u8]) -> Vec<u8> {
    COMPRESSOR.with_borrow_mut(|zstd| zstd.compress(bytes)).expect("any bytes can be compressed")
}

/// `None` where `data` is not a zstd frame of at most `limit` bytes.
pub fn decompress(data: &[u8], limit: usize) -> Option<Vec<u8>> {
    let stated = zstd::zstd_safe::get_frame_content_size(data).ok()?;
    let capacity = stated.map_or(limit, |bytes| bytes.min(limit as u64) as usize);
    DECOMPRESSOR.with_borrow_mut(|zstd| zstd.decompress(data, capacity)).ok()
}
