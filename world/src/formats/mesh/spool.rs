//! Keeps voxels, compressed, until their palette is known. A large mesh's go to a temporary file.

use std::io::{self, Read, Seek, SeekFrom, Write};
use std::sync::Mutex;

use glam::IVec3;
use rustc_hash::FxHashMap;
use tempfile::SpooledTempFile;

use crate::chunk::CHUNK_VOLUME;
use crate::error::{Error, Result};
use crate::formats::swatch::{Finish, Swatch};
use crate::sync::lock;

const MEMORY_BYTES: usize = 64 << 20;

/// A voxel takes the step from the last one's index (2 bytes), its colour (3), the kind of its
/// finish (1) and that one's amounts (2). Little-endian.
const VOXEL_BYTES: usize = 8;

/// A voxel's index in its chunk, and its look.
pub type Voxel = (u16, Swatch);

pub struct Spool(Mutex<Records>);

struct Records {
    file: SpooledTempFile,
    /// Each chunk's offset in the file, and its length.
    places: FxHashMap<IVec3, (u64, usize)>,
}

fn failed(action: &'static str) -> impl FnOnce(io::Error) -> Error {
    move |error| Error::io(action, &std::env::temp_dir())(error)
}

impl Spool {
    pub fn new() -> Self {
        let file = SpooledTempFile::new(MEMORY_BYTES);
        Self(Mutex::new(Records { file, places: FxHashMap::default() }))
    }

    /// Every chunk that was put, in a fixed order.
    pub fn positions(&self) -> Vec<IVec3> {
        let mut positions: Vec<IVec3> = lock(&self.0).places.keys().copied().collect();
        positions.sort_unstable_by_key(|position| [position.x, position.z, position.y]);
        positions
    }

    /// `voxels` must be in the order of their indices.
    pub fn put(&self, position: IVec3, voxels: &[Voxel]) -> Result<()> {
        let (mut bytes, mut last) = (Vec::with_capacity(voxels.len() * VOXEL_BYTES), 0);
        for &(index, swatch) in voxels {
            bytes.extend((index - last).to_le_bytes());
            bytes.extend(swatch.colour);
            bytes.extend(pack(swatch.finish));
            last = index;
        }
        let write = || {
            let record = zstd::bulk::compress(&bytes, 1)?;
            let mut records = lock(&self.0);
            let offset = records.file.seek(SeekFrom::End(0))?;
            records.places.insert(position, (offset, record.len()));
            records.file.write_all(&record)
        };
        write().map_err(failed("write a temporary file in"))
    }

    /// The voxels of one of [`Spool::positions`].
    pub fn get(&self, position: IVec3) -> Result<Vec<Voxel>> {
        let read = || {
            let mut records = lock(&self.0);
            let (offset, length) = records.places[&position];
            let mut record = vec![0; length];
            records.file.seek(SeekFrom::Start(offset))?;
            records.file.read_exact(&mut record)?;
            drop(records);
            zstd::bulk::decompress(&record, CHUNK_VOLUME * VOXEL_BYTES)
        };
        let bytes = read().map_err(failed("read a temporary file in"))?;
        let mut index = 0;
        let voxel = |&[low, high, red, green, blue, ref finish @ ..]: &[u8; VOXEL_BYTES]| {
            index += u16::from_le_bytes([low, high]);
            (index, Swatch { colour: [red, green, blue], finish: unpack(*finish) })
        };
        Ok(bytes.as_chunks().0.iter().map(voxel).collect())
    }
}

fn pack(finish: Finish) -> [u8; 3] {
    match finish {
        Finish::Matte => [0; 3],
        Finish::Metal { metalness, roughness } => [1, metalness as u8, roughness as u8],
        Finish::Glass { roughness } => [2, 0, roughness as u8],
        Finish::Glowing { emission } => [3, emission as u8, (emission >> 8) as u8],
    }
}

fn unpack([kind, first, second]: [u8; 3]) -> Finish {
    match kind {
        0 => Finish::Matte,
        1 => Finish::Metal { metalness: first.into(), roughness: second.into() },
        2 => Finish::Glass { roughness: second.into() },
        _ => Finish::Glowing { emission: u16::from_le_bytes([first, second]) },
    }
}
