//! Numbers the block states of one import, so that each is examined and given a material only once.

use rustc_hash::FxHashMap;

use super::blocks::{BlockMaterials, check_block};
use super::connections::Block;
use super::state::BlockState;
use crate::bytes::Decoded;
use crate::error::Result;
use crate::formats::options::ImportReport;
use crate::material::{MaterialId, MaterialTable};

/// The game has about 30,000 in all.
pub const MAX_STATES: usize = 1 << 18;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct StateId(u32);

impl StateId {
    /// Every kind of air.
    pub const AIR: Self = Self(0);
}

pub struct Registry {
    ids: FxHashMap<BlockState, StateId>,
    entries: Vec<Entry>,
    materials: BlockMaterials,
}

struct Entry {
    block: Block,
    /// It is made on first use, since some states are only looked at, or are replaced.
    material: Option<MaterialId>,
}

impl Registry {
    pub fn new() -> Self {
        let block = Block::new(BlockState::parse("air"));
        let air = Entry { block, material: None };
        Self { ids: FxHashMap::default(), entries: vec![air], materials: BlockMaterials::default() }
    }

    pub fn id(&mut self, state: &BlockState) -> Decoded<StateId> {
        if let Some(&id) = self.ids.get(state) {
            return Ok(id);
        } else if state.is_air() {
            return Ok(StateId::AIR);
        } else if self.entries.len() == MAX_STATES {
            return Err(format!("it has more than the limit of {MAX_STATES} block states"));
        }
        check_block(state)?;
        let id = StateId(self.entries.len() as u32);
        self.entries.push(Entry { block: Block::new(state.clone()), material: None });
        self.ids.insert(state.clone(), id);
        Ok(id)
    }

    pub fn block(&self, id: StateId) -> &Block {
        &self.entries[id.0 as usize].block
    }

    pub fn material(&mut self, id: StateId, table: &mut MaterialTable) -> Result<MaterialId> {
        let entry = &mut self.entries[id.0 as usize];
        let material = match entry.material {
            Some(material) => material,
            None => self.materials.id(&entry.block.state, table)?,
        };
        Ok(*entry.material.insert(material))
    }

    /// Ends the import.
    pub fn report(self) -> ImportReport {
        self.materials.report()
    }
}
