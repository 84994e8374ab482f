//! Packed blocks in a temporary file, so that a landscape never has to be in memory.

use std::fs::File;
use std::hash::Hash;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::path::PathBuf;
use std::sync::Mutex;

use glam::IVec2;
use rustc_hash::FxHashMap;

use crate::error::{Error, Result};
use crate::sync::lock;
use crate::terrain::heightmap::blocks::{
    BLOCK_SIZE, BlockKey, BlockStore, Rectangle, pack_block, unpack_block,
};
use crate::terrain::heightmap::grid::Grid;

pub struct Spool<K>(Mutex<Contents<K>>);

struct Contents<K> {
    file: File,
    entries: FxHashMap<K, Entry>,
}

#[derive(Clone, Copy)]
struct Entry {
    offset: u64,
    length: usize,
    size: IVec2,
}

fn failed(cause: io::Error) -> Error {
    Error::io("keep a landscape's samples in", &std::env::temp_dir())(cause)
}

impl<K: Eq + Hash> Spool<K> {
    pub fn new() -> Result<Self> {
        let file = tempfile::tempfile().map_err(failed)?;
        Ok(Self(Mutex::new(Contents { file, entries: FxHashMap::default() })))
    }

    pub fn put(&self, key: K, block: &Grid<f32>) -> Result<()> {
        let packed = pack_block(block);
        let mut contents = lock(&self.0);
        let offset = contents.file.seek(SeekFrom::End(0)).map_err(failed)?;
        contents.file.write_all(&packed).map_err(failed)?;
        contents.entries.insert(key, Entry { offset, length: packed.len(), size: block.size });
        Ok(())
    }

    /// A block's bytes and its size, if there is one.
    fn read(&self, key: &K) -> Result<Option<(Vec<u8>, IVec2)>> {
        let mut contents = lock(&self.0);
        let Some(&Entry { offset, length, size }) = contents.entries.get(key) else {
            return Ok(None);
        };
        let mut packed = vec![0; length];
        contents.file.seek(SeekFrom::Start(offset)).map_err(failed)?;
        contents.file.read_exact(&mut packed).map_err(failed)?;
        Ok(Some((packed, size)))
    }

    /// The samples of `area` in a grid whose blocks have these keys. Those of absent blocks are NaN.
    pub fn window(&self, area: Rectangle, key: impl Fn(IVec2) -> K) -> Result<Window> {
        let mut grid = Grid { size: area.size(), samples: vec![f32::NAN; area.area() as usize] };
        for position in area.in_cells_of(BLOCK_SIZE).iter() {
            let Some((packed, size)) = self.read(&key(position))? else { continue };
            let block = unpack_block(&packed, size)
                .ok_or_else(|| failed(io::ErrorKind::InvalidData.into()))?;
            let corner = position * BLOCK_SIZE;
            let shared = area.intersection(Rectangle::at(corner, size));
            let width = shared.size().x as usize;
            for y in shared.min.y..shared.max.y {
                let start = shared.min.with_y(y);
                let (to, from) = (grid.index(start - area.min), block.index(start - corner));
                grid.samples[to..][..width].copy_from_slice(&block.samples[from..][..width]);
            }
        }
        Ok(Window { corner: area.min, grid })
    }
}

impl BlockStore for Spool<BlockKey> {
    fn packed(&self, key: BlockKey) -> Result<Vec<u8>> {
        let (packed, _) = self.read(&key)?.ok_or_else(|| failed(io::ErrorKind::NotFound.into()))?;
        Ok(packed)
    }

    fn name(&self) -> PathBuf {
        "the landscape's temporary file".into()
    }
}

/// Part of a larger grid.
pub struct Window {
    /// Where its first sample is in the larger grid.
    pub corner: IVec2,
    pub grid: Grid<f32>,
}

impl Window {
    /// The sample at a position in the larger grid, or the nearest that it has.
    pub fn get(&self, position: IVec2) -> f32 {
        self.grid.get(position - self.corner)
    }
}

/// The samples of `area`, which lies within `grid`.
pub fn crop(grid: &Grid<f32>, area: Rectangle) -> Grid<f32> {
    let (size, mut samples) = (area.size(), Vec::with_capacity(area.area() as usize));
    for y in area.min.y..area.max.y {
        samples.extend(&grid.samples[grid.index(area.min.with_y(y))..][..size.x as usize]);
    }
    Grid { size, samples }
}
