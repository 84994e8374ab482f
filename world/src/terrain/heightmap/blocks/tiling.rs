//! Which parts of a landscape have ground, and which blocks hold them.

use glam::{IVec2, Vec2Swizzles};
use rustc_hash::{FxHashMap, FxHashSet};
use serde::{Deserialize, Serialize};

use super::BLOCK_SIZE;
use crate::bytes::Decoded;
use crate::terrain::heightmap::grid::{MAX_SIDE, positions};

/// How many of its own samples each level goes on past the tiles, so that reading between samples at
/// the edge of a gap finds ground on both sides.
const MARGIN: i32 = 16;

/// The most blocks that the tiles may touch, counting a block again for each tile on it.
const MAX_TOUCHES: u64 = 1 << 18;

/// The samples from `min` up to `max`, which is excluded, as it is not in a generator's `Area`. Saved worlds
/// hold their tiles in this form.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Rectangle {
    pub min: IVec2,
    pub max: IVec2,
}

impl Rectangle {
    pub fn at(corner: IVec2, size: IVec2) -> Self {
        Self { min: corner, max: corner + size }
    }

    pub fn size(self) -> IVec2 {
        (self.max - self.min).max(IVec2::ZERO)
    }

    pub fn area(self) -> u64 {
        self.size().as_u64vec2().element_product()
    }

    pub fn contains(self, sample: IVec2) -> bool {
        sample.cmpge(self.min).all() && sample.cmplt(self.max).all()
    }

    pub fn grown(self, margin: i32) -> Self {
        Self { min: self.min - margin, max: self.max + margin }
    }

    pub fn shifted(self, offset: IVec2) -> Self {
        Self { min: self.min + offset, max: self.max + offset }
    }

    pub fn intersection(self, other: Self) -> Self {
        Self { min: self.min.max(other.min), max: self.max.min(other.max) }
    }

    /// The cells of `side` samples that it touches. It must not reach below 0.
    pub fn in_cells_of(self, side: i32) -> Self {
        Self { min: self.min / side, max: (self.max - 1) / side + 1 }
    }

    pub fn iter(self) -> impl Iterator<Item = IVec2> {
        positions(self.size()).map(move |offset| self.min + offset)
    }
}

/// A landscape's size, and the rectangles of it that its files covered.
pub struct Tiling {
    size: IVec2,
    tiles: Vec<Rectangle>,
    /// The indices of the tiles that touch each block of level 0, rising.
    by_block: FxHashMap<IVec2, Vec<u32>>,
    /// The blocks that exist on each level, down to the one of a single sample.
    levels: Vec<FxHashSet<IVec2>>,
}

impl Tiling {
    pub fn new(size: IVec2, tiles: Vec<Rectangle>) -> Decoded<Self> {
        let is_sound = |tile: &Rectangle| {
            (tile.min.cmpge(IVec2::ZERO) & tile.min.cmplt(tile.max) & tile.max.cmple(size)).all()
        };
        if tiles.is_empty() || !tiles.iter().all(is_sound) || size.max_element() as u64 > MAX_SIDE {
            return Err("its list of tiles is damaged".to_owned());
        }
        let touches: u64 = tiles.iter().map(|tile| tile.in_cells_of(BLOCK_SIZE).area()).sum();
        Self::check_blocks(touches)?;
        let mut by_block = FxHashMap::<_, Vec<_>>::default();
        for (index, tile) in (0..).zip(&tiles) {
            for block in tile.in_cells_of(BLOCK_SIZE).iter() {
                by_block.entry(block).or_default().push(index);
            }
        }
        let mut tiling = Self { size, tiles, by_block, levels: Vec::new() };
        // Slopes start on level 1, so there always is one.
        let top = size.max_element().cast_unsigned().next_power_of_two().ilog2().max(1) as u8;
        for level in 0..=top {
            let blocks = tiling.tiles.iter().flat_map(|tile| {
                let reach = tile.in_cells_of(1 << level).grown(MARGIN);
                reach.intersection(tiling.area(level)).in_cells_of(BLOCK_SIZE).iter()
            });
            let blocks = blocks.collect();
            tiling.levels.push(blocks);
        }
        Ok(tiling)
    }

    /// Fails if tiles that take this many blocks are past the limit.
    pub fn check_blocks(count: u64) -> Decoded<()> {
        if count > MAX_TOUCHES {
            return Err(format!(
                "its tiles take more than the limit, {MAX_TOUCHES} blocks of \
                 {BLOCK_SIZE}x{BLOCK_SIZE} samples: take fewer"
            ));
        }
        Ok(())
    }

    pub fn size(&self) -> IVec2 {
        self.size
    }

    pub fn tiles(&self) -> &[Rectangle] {
        &self.tiles
    }

    /// The indices of the tiles that touch a block of level 0.
    pub fn tiles_on(&self, block: IVec2) -> impl Iterator<Item = usize> {
        self.by_block.get(&block).into_iter().flatten().map(|&index| index as usize)
    }

    /// Whether a tile has this sample of level 0, or the nearest one on the landscape's edge.
    pub fn covers(&self, sample: IVec2) -> bool {
        let sample = sample.clamp(IVec2::ZERO, self.size - 1);
        self.tiles_on(sample / BLOCK_SIZE).any(|index| self.tiles[index].contains(sample))
    }

    pub fn top_level(&self) -> u8 {
        self.levels.len() as u8 - 1
    }

    /// All the samples of a level.
    pub fn area(&self, level: u8) -> Rectangle {
        Rectangle::at(IVec2::ZERO, self.size).in_cells_of(1 << level)
    }

    /// The samples of one block. Those at the eastern and southern edges are cut short.
    pub fn block_area(&self, level: u8, block: IVec2) -> Rectangle {
        Rectangle::at(block * BLOCK_SIZE, IVec2::splat(BLOCK_SIZE)).intersection(self.area(level))
    }

    pub fn has_block(&self, level: u8, block: IVec2) -> bool {
        self.levels[usize::from(level)].contains(&block)
    }

    /// The blocks that exist on a level, in rows.
    pub fn blocks(&self, level: u8) -> Vec<IVec2> {
        let mut blocks = Vec::from_iter(self.levels[usize::from(level)].iter().copied());
        blocks.sort_unstable_by_key(|block| block.yx().to_array());
        blocks
    }
}
