//! A cube of 16³ blocks, as a palette and an index for each block.

use std::hash::Hash;

use glam::IVec3;
use rustc_hash::FxHashMap;

/// Blocks along each side of a section.
pub const SECTION_SIZE: i32 = 16;

pub const SECTION_SHIFT: i32 = 4;

pub const SECTION_VOLUME: usize = 4096;

pub struct Section<T> {
    palette: Vec<T>,
    /// Indices into the palette: X fastest, then Z, then Y. Empty where every block is the first
    /// entry.
    blocks: Vec<u16>,
    /// Whether blocks have been replaced, which may leave entries of the palette unused.
    has_leftovers: bool,
}

/// The index, within its section, of the block at `position`.
pub fn index_of(position: IVec3) -> usize {
    let IVec3 { x, y, z } = position & (SECTION_SIZE - 1);
    (y << 8 | z << 4 | x) as usize
}

/// The position, within its section, of the block at `index`.
pub fn position_of(index: usize) -> IVec3 {
    IVec3::new(index as i32, index as i32 >> 8, index as i32 >> 4) & (SECTION_SIZE - 1)
}

impl<T> Section<T> {
    /// `blocks` is either empty, or has an index into `palette` for every block.
    pub fn new(palette: Vec<T>, blocks: Vec<u16>) -> Self {
        Self { palette, blocks, has_leftovers: false }
    }

    pub fn palette(&self) -> &[T] {
        &self.palette
    }

    /// The index into the palette of the block at `index`.
    pub fn entry(&self, index: usize) -> usize {
        self.blocks.get(index).map_or(0, |&entry| entry.into())
    }

    pub fn get(&self, index: usize) -> &T {
        &self.palette[self.entry(index)]
    }

    /// The same blocks with another palette.
    pub fn try_map<U, E>(self, map: impl FnMut(T) -> Result<U, E>) -> Result<Section<U>, E> {
        let palette = self.palette.into_iter().map(map).collect::<Result<_, _>>()?;
        Ok(Section { palette, blocks: self.blocks, has_leftovers: self.has_leftovers })
    }

    /// Removes the entries of the palette that replaced blocks have left unused.
    pub fn drop_leftovers(&mut self) {
        if !std::mem::take(&mut self.has_leftovers) {
            return;
        }
        let mut is_used = vec![false; self.palette.len()];
        self.blocks.iter().for_each(|&entry| is_used[usize::from(entry)] = true);
        let mut kept = 0;
        let renumbered = Vec::from_iter(is_used.iter().map(|&is_used| {
            kept += u16::from(is_used);
            kept.wrapping_sub(1)
        }));
        self.blocks.iter_mut().for_each(|entry| *entry = renumbered[usize::from(*entry)]);
        let mut is_used = is_used.into_iter();
        self.palette.retain(|_| is_used.next() == Some(true));
    }
}

impl<T: Copy> Section<T> {
    /// Copies the row of blocks that starts at `index`.
    pub fn read_row(&self, index: usize, row: &mut [T; SECTION_SIZE as usize]) {
        match self.blocks.get(index..index + row.len()) {
            Some(entries) => {
                for (block, &entry) in row.iter_mut().zip(entries) {
                    *block = self.palette[usize::from(entry)];
                }
            }
            None => row.fill(self.palette[0]),
        }
    }
}

impl<T: PartialEq> Section<T> {
    /// Sets `count` blocks, from `index` on.
    pub fn fill(&mut self, index: usize, count: usize, block: T) {
        // This keeps the palette within what an index can reach, however often blocks are replaced.
        if self.palette.len() > 2 * SECTION_VOLUME {
            self.drop_leftovers();
        }
        let entry = self.palette.iter().position(|known| *known == block).unwrap_or_else(|| {
            self.palette.push(block);
            self.palette.len() - 1
        });
        self.blocks.resize(SECTION_VOLUME, 0);
        self.blocks[index..][..count].fill(entry as u16);
        self.has_leftovers = true;
    }
}

impl<T: Copy + Eq + Hash> Section<T> {
    /// `block` gives the block at each index.
    pub fn from_fn(block: impl Fn(usize) -> T) -> Self {
        let (mut palette, mut entries) = (vec![block(0)], FxHashMap::from_iter([(block(0), 0)]));
        // Most blocks are the same as the one before.
        let mut last = (block(0), 0);
        let blocks = Vec::from_iter((0..SECTION_VOLUME).map(block).map(|block| {
            if block != last.0 {
                let entry = entries.entry(block).or_insert_with(|| {
                    palette.push(block);
                    palette.len() as u16 - 1
                });
                last = (block, *entry);
            }
            last.1
        }));
        Self::new(palette, blocks)
    }
}
