//! Blocks on their way into a world, held so that each can see its neighbours.

use std::collections::BTreeMap;

use glam::{IVec2, IVec3, Vec3Swizzles};
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::connections::complete;
use super::registry::{Registry, StateId};
use super::section::{SECTION_SHIFT, SECTION_SIZE, SECTION_VOLUME, Section, index_of, position_of};
use crate::bytes::Decoded;
use crate::coords::CHUNK_SHIFT;
use crate::error::Result;
use crate::formats::buffer::ImportBuffer;
use crate::material::MaterialId;
use crate::world::{ChunkSink, World};

/// Positions are the file's own. Where there is no section, there is air.
#[derive(Default)]
pub struct Volume {
    sections: FxHashMap<IVec3, Section<StateId>>,
}

impl Volume {
    pub fn section_count(&self) -> usize {
        self.sections.len()
    }

    /// `position` counts in sections.
    pub fn insert(&mut self, position: IVec3, section: Section<StateId>) {
        self.sections.insert(position, section);
    }

    /// Keeps only the columns of sections whose X and Z `is_kept` agrees to.
    pub fn retain_columns(&mut self, is_kept: impl Fn(IVec2) -> bool) {
        self.sections.retain(|position, _| is_kept(position.xz()));
    }

    pub fn get(&self, position: IVec3) -> StateId {
        let section = self.sections.get(&(position >> SECTION_SHIFT));
        section.map_or(StateId::AIR, |section| *section.get(index_of(position)))
    }

    /// Sets the blocks from `start` along +X. Air leaves what is there.
    pub fn set_row(&mut self, mut start: IVec3, mut row: &[StateId]) {
        while !row.is_empty() {
            let room = (SECTION_SIZE - (start.x & (SECTION_SIZE - 1))) as usize;
            let (part, rest) = row.split_at(room.min(row.len()));
            if part.iter().any(|&block| block != StateId::AIR) {
                let air = || Section::new(vec![StateId::AIR], Vec::new());
                let section = self.sections.entry(start >> SECTION_SHIFT).or_insert_with(air);
                let mut index = index_of(start);
                for run in part.chunk_by(|a, b| a == b) {
                    if run[0] != StateId::AIR {
                        section.fill(index, run.len(), run[0]);
                    }
                    index += run.len();
                }
            }
            start.x += part.len() as i32;
            row = rest;
        }
    }

    /// The sections that may have blocks whose state depends on their neighbours, the highest first.
    pub fn incomplete_sections(&self, registry: &Registry) -> Vec<IVec3> {
        let is_incomplete = |&id: &StateId| registry.block(id).is_incomplete();
        let sections = self.sections.iter();
        let sections = sections.filter(|(_, section)| section.palette().iter().any(is_incomplete));
        let mut positions = Vec::from_iter(sections.map(|(&position, _)| position));
        positions.sort_by_key(|position| (-position.y, position.z, position.x));
        positions
    }

    /// The blocks of one of [`Volume::incomplete_sections`] that make it so, the highest first.
    pub fn incomplete_blocks(&self, position: IVec3, registry: &Registry) -> Vec<IVec3> {
        let section = &self.sections[&position];
        let is_incomplete =
            Vec::from_iter(section.palette().iter().map(|&id| registry.block(id).is_incomplete()));
        let indices = (0..SECTION_VOLUME).rev().filter(|&at| is_incomplete[section.entry(at)]);
        indices.map(|index| position * SECTION_SIZE + position_of(index)).collect()
    }

    /// Gives the blocks of `sections` the properties that follow from their neighbours. It works
    /// from the top down, because a wall depends on the finished state of the block above it.
    pub fn connect(&mut self, sections: &[IVec3], registry: &mut Registry) -> Decoded<()> {
        for &section in sections {
            for position in self.incomplete_blocks(section, registry) {
                if let Some(state) = complete(|offset| registry.block(self.get(position + offset)))
                {
                    self.set_row(position, &[registry.id(&state)?]);
                }
            }
        }
        Ok(())
    }

    /// Lays the blocks over the world, shifted by `at`. The caller has checked that they fit in it.
    ///
    /// One thread gives out the material ids, so that they are the same on every run. Storing then
    /// runs on all cores.
    pub fn paint(
        self,
        at: IVec3,
        registry: &mut Registry,
        world: &World,
        sink: &ChunkSink<'_>,
    ) -> Result<()> {
        let mut sections = Vec::from_iter(self.sections);
        sections.sort_unstable_by_key(|(position, _)| (position.z, position.x, position.y));
        // Minecraft's sections are 16 blocks wide and our chunks 32, so they are grouped two by two.
        let mut groups: BTreeMap<[i32; 2], Vec<(IVec3, Section<MaterialId>)>> = BTreeMap::new();
        world.update_materials(|materials| {
            for (position, mut section) in sections {
                section.drop_leftovers();
                let section = section.try_map(|id| registry.material(id, materials))?;
                let corner = position * SECTION_SIZE + at;
                let group = groups.entry((corner.xz() >> CHUNK_SHIFT).into()).or_default();
                group.push((corner, section));
            }
            Ok(())
        })?;
        groups.into_par_iter().try_for_each(|(_, sections)| {
            let (mut buffer, mut row) = (ImportBuffer::default(), [MaterialId::AIR; _]);
            for (corner, section) in sections {
                for index in (0..SECTION_VOLUME).step_by(SECTION_SIZE as usize) {
                    section.read_row(index, &mut row);
                    buffer.set_row(corner + position_of(index), &row);
                }
                if buffer.is_full() {
                    buffer.flush(sink)?;
                }
            }
            buffer.flush(sink)
        })
    }
}
