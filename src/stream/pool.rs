//! Decides where packed chunks go in the GPU's pools. It needs no device.

use std::ops::Range;

use farvox_world::MaterialId;
use glam::UVec3;
use range_alloc::RangeAllocator;

use super::pack::{BRICKS_PER_CHUNK, CHUNK_BRICKS, FULL_BRICK, PackedChunk, Texel};
use super::table::Entry;
use crate::gpu::{BufferPatches, ImagePatches};

/// The bytes of one chunk's bricks.
pub const SLOT_BYTES: u64 = (BRICKS_PER_CHUNK * size_of::<Texel>()) as u64;

/// The record offset in a table entry has 29 bits.
const MAX_RECORD_WORDS: u64 = 1 << 29;

/// How much the pools hold.
#[derive(Clone, Copy, Debug)]
pub struct PoolSize {
    /// Chunks along each axis of the brick pool.
    pub slots: UVec3,
    pub record_words: u32,
}

impl PoolSize {
    /// The smallest pools with room for this much, if the device's 3D images are large enough.
    pub fn at_least(chunks: u64, record_words: u64, max_image_3d: u32) -> Option<Self> {
        // One more for the slot of full bricks. A cube wastes little in its last layer.
        let slots = chunks + 1;
        let side = ((slots as f64).cbrt().ceil() as u64).max(1);
        let size = UVec3::new(side as u32, side as u32, slots.div_ceil(side * side) as u32);
        let fits = size.x <= most_slots(max_image_3d) && record_words <= MAX_RECORD_WORDS;
        fits.then_some(Self { slots: size, record_words: record_words.max(1) as u32 })
    }

    /// The largest pools within these limits.
    pub fn at_most(brick_bytes: u64, record_bytes: u64, max_image_3d: u32) -> Self {
        let slots = (brick_bytes / SLOT_BYTES).max(1);
        let most = u64::from(most_slots(max_image_3d));
        // Sides that are multiples of 4 slots suit any tiling, so the driver adds no padding.
        let side = ((slots as f64).cbrt() as u64 & !3).clamp(1, most);
        let size = UVec3::new(side as u32, side as u32, (slots / (side * side)).min(most) as u32);
        Self { slots: size, record_words: (record_bytes / 4).clamp(1, MAX_RECORD_WORDS) as u32 }
    }
}

/// Along one side of the pool. A table entry has a byte for each of a slot's coordinates.
fn most_slots(max_image_3d: u32) -> u32 {
    (max_image_3d / CHUNK_BRICKS).min(256)
}

/// New contents for the pools.
#[derive(Default)]
pub struct PoolPatches {
    pub bricks: ImagePatches,
    pub records: BufferPatches,
}

impl PoolPatches {
    pub fn bytes(&self) -> usize {
        self.bricks.bytes() + self.records.bytes()
    }
}

/// A chunk that has its place.
#[derive(Debug)]
pub enum Placed {
    Uniform(MaterialId),
    Pooled { slot: u32, blocks: u64, records: Range<u32> },
}

pub struct Pool {
    size: PoolSize,
    /// The lowest is last.
    free_slots: Vec<u32>,
    records: RangeAllocator<u32>,
    used_words: u64,
    patches: PoolPatches,
}

impl Pool {
    pub fn new(size: PoolSize) -> Self {
        // Slot 0 is solid throughout: uniform chunks and portals point to it.
        let mut patches = PoolPatches::default();
        patches.bricks.push(
            UVec3::ZERO,
            UVec3::splat(CHUNK_BRICKS),
            &[FULL_BRICK; BRICKS_PER_CHUNK],
        );
        Self {
            size,
            free_slots: (1..size.slots.element_product()).rev().collect(),
            records: RangeAllocator::new(0..size.record_words),
            used_words: 0,
            patches,
        }
    }

    /// Finds room for a chunk and notes what to upload; `None` where the pools are full.
    pub fn place(&mut self, chunk: &PackedChunk) -> Option<Placed> {
        let bricks = match chunk {
            PackedChunk::Uniform(material) => return Some(Placed::Uniform(*material)),
            PackedChunk::Bricks(bricks) => bricks,
        };
        let slot = *self.free_slots.last()?;
        let words = bricks.records.len() as u32;
        let records = if words == 0 { 0..0 } else { self.records.allocate_range(words).ok()? };
        self.free_slots.pop();
        self.used_words += u64::from(words);
        self.patches.bricks.push(
            self.position(slot) * CHUNK_BRICKS,
            UVec3::splat(CHUNK_BRICKS),
            bricks.texels.as_slice(),
        );
        self.patches.records.push(records.start as usize, &bricks.records);
        Some(Placed::Pooled { slot, blocks: bricks.blocks, records })
    }

    /// Gives a chunk's room back. No table that is uploaded after the next patches may point to it.
    pub fn free(&mut self, chunk: Placed) {
        if let Placed::Pooled { slot, records, .. } = chunk {
            self.free_slots.push(slot);
            self.used_words -= records.len() as u64;
            if !records.is_empty() {
                self.records.free_range(records);
            }
        }
    }

    pub fn entry(&self, chunk: &Placed) -> Entry {
        match *chunk {
            Placed::Uniform(MaterialId::AIR) => Entry::Air,
            Placed::Uniform(material) => Entry::Solid(material),
            Placed::Pooled { slot, blocks, ref records } => Entry::Pooled {
                slot: self.position(slot).as_u8vec3(),
                blocks,
                records: records.start,
            },
        }
    }

    pub fn pending_bytes(&self) -> usize {
        self.patches.bytes()
    }

    pub fn take_patches(&mut self) -> PoolPatches {
        std::mem::take(&mut self.patches)
    }

    pub fn used_slots(&self) -> u32 {
        self.size.slots.element_product() - self.free_slots.len() as u32
    }

    pub fn used_bytes(&self) -> u64 {
        u64::from(self.used_slots()) * SLOT_BYTES + 4 * self.used_words
    }

    /// How full the fuller of the two pools is, from 0 to 1.
    pub fn fullness(&self) -> f64 {
        let slots = f64::from(self.used_slots()) / f64::from(self.size.slots.element_product());
        slots.max(self.used_words as f64 / f64::from(self.size.record_words))
    }

    fn position(&self, slot: u32) -> UVec3 {
        let UVec3 { x: width, y: height, .. } = self.size.slots;
        UVec3::new(slot % width, slot / width % height, slot / (width * height))
    }
}
