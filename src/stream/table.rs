//! The chunk table of one level of detail, on the host.

use farvox_world::{MaterialId, VoxelBox};
use glam::{IVec3, UVec3};

use super::empty_boxes::add_chunk_boxes;
use super::pack::{Texel, mask_bit};
use crate::gpu::{ImagePatches, ShaderLibrary};

/// What the table says about one chunk.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Entry {
    Air,
    Solid(MaterialId),
    Pooled {
        /// X | Y << 8 | Z << 16.
        slot: u32,
        blocks: u64,
        records: u32,
    },
    /// A portal: the next finer level has this place.
    Finer,
    /// A portal: a coarser level has this place.
    Coarser,
    /// No level has this place.
    Beyond,
}

const POOLED: u32 = 1;
const SOLID: u32 = 2;
const FINER: u32 = 3;
const COARSER: u32 = 4;
const BEYOND: u32 = 5;

impl Entry {
    pub fn define_kinds(library: &mut ShaderLibrary) {
        library.define("CHUNK_POOLED", POOLED).define("CHUNK_BEYOND", BEYOND);
        library.define("CHUNK_FINER", FINER).define("CHUNK_COARSER", COARSER);
    }

    fn texel(self) -> Texel {
        let full = |kind: u32| [u32::MAX, u32::MAX, 0, kind];
        match self {
            Self::Air => [0; 4],
            Self::Pooled { slot, blocks, records } => {
                [blocks as u32, (blocks >> 32) as u32, slot, POOLED | records << 3]
            }
            Self::Solid(material) => full(SOLID | u32::from(material.0) << 3),
            Self::Finer => full(FINER),
            Self::Coarser => full(COARSER),
            Self::Beyond => full(BEYOND),
        }
    }
}

/// The entries for a box of chunks, whose outermost are never air.
#[derive(Clone, PartialEq)]
pub struct Table {
    chunks: VoxelBox,
    /// X fastest, then Y, then Z.
    entries: Vec<Entry>,
}

impl Table {
    /// A table for the chunk positions in `interior`, with one more all round, all set to `border`.
    pub fn new(interior: VoxelBox, border: Entry) -> Self {
        let chunks = VoxelBox::new(interior.min - 1, interior.max + 1);
        Self { chunks, entries: vec![border; chunks.volume() as usize] }
    }

    /// The position of the first chunk, which is on the border.
    pub fn corner(&self) -> IVec3 {
        self.chunks.min
    }

    pub fn size(&self) -> UVec3 {
        self.chunks.size().as_uvec3()
    }

    pub fn get(&self, position: IVec3) -> Entry {
        self.entries[self.index(position)]
    }

    pub fn set(&mut self, position: IVec3, entry: Entry) {
        let index = self.index(position);
        self.entries[index] = entry;
    }

    /// For each region, X fastest, the mask of its chunks that are not air.
    fn region_masks(&self) -> Vec<u64> {
        let (size, regions) = (self.chunks.size(), regions_in(self.size()).as_ivec3());
        let mut masks = vec![0; regions.element_product() as usize];
        for (row, entries) in (0..).zip(self.entries.chunks(size.x as usize)) {
            for (x, _) in (0..).zip(entries).filter(|(_, entry)| **entry != Entry::Air) {
                let chunk = IVec3::new(x, row % size.y, row / size.y);
                let region = chunk / REGION_CHUNKS as i32;
                masks[(region.x + regions.x * (region.y + regions.y * region.z)) as usize] |=
                    mask_bit(chunk);
            }
        }
        masks
    }

    fn index(&self, position: IVec3) -> usize {
        let (local, size) = (position - self.chunks.min, self.chunks.size());
        (local.x + size.x * (local.y + size.y * local.z)) as usize
    }
}

/// Chunks along each side of a region.
pub const REGION_CHUNKS: u32 = 4;

/// The regions that cover a table of `size`.
pub fn regions_in(size: UVec3) -> UVec3 {
    size.map(|side| side.div_ceil(REGION_CHUNKS))
}

/// New contents for the chunk table and its region masks.
#[derive(Default)]
pub struct TablePatches {
    pub chunks: ImagePatches,
    pub regions: ImagePatches,
}

impl TablePatches {
    pub fn bytes(&self) -> usize {
        self.chunks.bytes() + self.regions.bytes()
    }
}

/// What the GPU has of one level's table, so that only differences are sent.
#[derive(Default)]
pub struct TableMirror {
    table: Option<Table>,
    texels: Vec<Texel>,
}

impl TableMirror {
    /// Adds what `table` changes to `patches`, for the level that starts at depth `first_z`.
    pub fn update(&mut self, table: Table, first_z: u32, patches: &mut TablePatches) {
        if self.table.as_ref() == Some(&table) {
            return;
        }
        let size = table.size();
        let mut texels: Vec<Texel> = table.entries.iter().map(|entry| entry.texel()).collect();
        let pairs = || texels.iter().zip(&self.texels);
        if !self.texels.is_empty() && pairs().all(|(new, old)| (new[3] == 0) == (old[3] == 0)) {
            // The same chunks are empty, so their boxes hold.
            texels
                .iter_mut()
                .zip(&self.texels)
                .filter(|(new, _)| new[3] == 0)
                .for_each(|(new, old)| *new = *old);
        } else {
            add_chunk_boxes(&mut texels, size);
            let corner = UVec3::Z * first_z / REGION_CHUNKS;
            patches.regions.push(corner, regions_in(size), &table.region_masks());
        }

        let (width, area) = (size.x as usize, (size.x * size.y) as usize);
        for (z, slice) in (0..).zip(texels.chunks(area)) {
            let old = self.texels.get(z as usize * area..).unwrap_or_default();
            let changed = (0..area)
                .filter(|&index| old.get(index) != Some(&slice[index]))
                .map(|index| {
                    VoxelBox::cell(IVec3::new((index % width) as i32, (index / width) as i32, 0))
                })
                .fold(VoxelBox::EMPTY, VoxelBox::union);
            if !changed.is_empty() {
                let patch: Vec<Texel> = changed
                    .iter()
                    .map(|cell| slice[cell.x as usize + width * cell.y as usize])
                    .collect();
                patches.chunks.push(
                    changed.min.as_uvec3().with_z(first_z + z),
                    changed.size().as_uvec3(),
                    &patch,
                );
            }
        }
        (self.table, self.texels) = (Some(table), texels);
    }
}
