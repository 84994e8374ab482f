//! Takes a schematic's blocks from its reader, joins them up, and lays them over the world.

use std::mem;
use std::path::Path;

use glam::{I64Vec3, IVec3};

use crate::bytes::Decoded;
use crate::coords::{CHUNK_SIZE, VoxelBox, place};
use crate::error::{Error, Result};
use crate::formats::minecraft::nbt::Tag;
use crate::formats::minecraft::numbered::with_entity;
use crate::formats::minecraft::registry::{Registry, StateId};
use crate::formats::minecraft::state::BlockState;
use crate::formats::minecraft::volume::Volume;
use crate::formats::options::ImportOptions;
use crate::world::{ChunkSink, World};

const MAX_SIDE: i64 = 1 << 20;

/// Sections that are gathered before they are stored, where no block needs its neighbours: 128 MiB.
const GATHERED_SECTIONS: usize = 1 << 14;

/// The most sections that are held where blocks do need them: 2 GiB.
const MAX_SECTIONS: usize = 1 << 18;

/// Positions count from the schematic's least corner.
pub struct Build<'a> {
    world: &'a World,
    sink: &'a ChunkSink<'a>,
    path: &'a Path,
    options: &'a ImportOptions,
    registry: &'a mut Registry,
    volume: Volume,
    /// Whether nothing may be stored until every block has been read.
    is_held: bool,
}

impl<'a> Build<'a> {
    pub fn new(
        world: &'a World,
        sink: &'a ChunkSink<'a>,
        path: &'a Path,
        options: &'a ImportOptions,
        registry: &'a mut Registry,
    ) -> Self {
        Self { world, sink, path, options, registry, volume: Volume::default(), is_held: false }
    }

    /// Adds the file's name to a reason.
    pub fn named<T>(&self, outcome: Decoded<T>) -> Result<T> {
        outcome.map_err(|reason| Error::file(self.path, reason))
    }

    /// Checks that a schematic of this size fits in the world. It must come before any block.
    pub fn check_size(&self, size: I64Vec3) -> Result<()> {
        self.named(match size.max_element() {
            ..=MAX_SIDE => {
                place(self.options.at.as_i64vec3(), size.as_ivec3(), self.sink.limits()).map(drop)
            }
            _ => Err(format!("it is longer than the limit of {MAX_SIDE} blocks a side")),
        })
    }

    /// Keeps every block in memory until the end, so that it can be joined up or changed.
    pub fn hold(&mut self) {
        self.is_held = true;
    }

    /// Numbers a palette. Every palette must come before any block.
    pub fn register(&mut self, palette: &[BlockState]) -> Result<Vec<StateId>> {
        let ids: Decoded<Vec<_>> = palette.iter().map(|state| self.registry.id(state)).collect();
        let ids = self.named(ids)?;
        self.is_held |= ids.iter().any(|&id| self.registry.block(id).is_incomplete());
        Ok(ids)
    }

    /// Fills `bounds` from `next_block`: X fastest, then Z, then Y.
    pub fn fill(
        &mut self,
        bounds: VoxelBox,
        mut next_block: impl FnMut(&mut Registry) -> Decoded<StateId>,
    ) -> Result<()> {
        if bounds.is_empty() {
            return Ok(());
        }
        let mut row = vec![StateId::AIR; bounds.size().x as usize];
        for y in bounds.min.y..bounds.max.y {
            for z in bounds.min.z..bounds.max.z {
                for block in &mut row {
                    *block = next_block(self.registry).map_err(|it| Error::file(self.path, it))?;
                }
                self.set_row(IVec3::new(bounds.min.x, y, z), &row)?;
            }
            if !self.is_held && (y + 1) % CHUNK_SIZE == 0 {
                self.store()?;
            }
            self.options.progress.report((y + 1 - bounds.min.y) as u64, bounds.size().y as u64);
        }
        Ok(())
    }

    /// Sets the blocks from `start` along +X. Air leaves what is there.
    pub fn set_row(&mut self, start: IVec3, row: &[StateId]) -> Result<()> {
        self.volume.set_row(start, row);
        match self.volume.section_count() {
            GATHERED_SECTIONS.. if !self.is_held => self.store(),
            MAX_SECTIONS.. => self.named(Err(format!(
                "its blocks must be joined up in memory, and fill more than the limit of \
                 {MAX_SECTIONS} cubes of 16 a side: split it"
            ))),
            _ => Ok(()),
        }
    }

    /// Applies a block entity from before 1.13 to the block at `position`, which must be held.
    pub fn apply_entity(&mut self, position: IVec3, entity: Tag<'_>) -> Result<()> {
        let plain = &self.registry.block(self.volume.get(position)).state;
        let ids = self.register(with_entity(plain, entity).as_slice())?;
        self.set_row(position, &ids)
    }

    pub fn finish(mut self) -> Result<()> {
        let sections = self.volume.incomplete_sections(self.registry);
        let outcome = self.volume.connect(&sections, self.registry);
        self.named(outcome)?;
        self.store()
    }

    fn store(&mut self) -> Result<()> {
        mem::take(&mut self.volume).paint(self.options.at, self.registry, self.world, self.sink)
    }
}

/// The box of a Sponge or MCEdit schematic.
pub fn stated_bounds(root: Tag<'_>) -> Decoded<VoxelBox> {
    let sides = root.pick(["Width", "Height", "Length"]).map(|side| side?.unsigned_short());
    let [Some(x), Some(y), Some(z)] = sides else {
        return Err("it is damaged: it lacks its Width, Height or Length".to_owned());
    };
    Ok(VoxelBox::new(IVec3::ZERO, IVec3::new(x.into(), y.into(), z.into())))
}

/// Refuses a file that has at most `count` blocks where `size` needs more.
pub fn check_block_count(size: I64Vec3, count: usize) -> Decoded<()> {
    let I64Vec3 { x, y, z } = size;
    match x.saturating_mul(y).saturating_mul(z) <= count as i64 {
        true => Ok(()),
        false => Err(format!("it is damaged: it has too few blocks for its size, {x}x{y}x{z}")),
    }
}

pub fn not_in_palette(number: impl std::fmt::Display) -> String {
    format!("it is damaged: block {number} is not in its palette")
}
