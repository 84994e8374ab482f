//! The numbered blocks of Minecraft before 1.13, as today's block states.

mod chunk;
mod entities;
mod table;
#[cfg(test)]
mod tests;

use rustc_hash::FxHashMap;

use super::state::BlockState;
pub use chunk::column;
pub use entities::{entity_position, with_entity};
use table::TABLE;

/// The names that a file gives its numbers. Mods take other numbers in each installation.
#[derive(Default)]
pub struct Numbering(FxHashMap<u32, BlockState>);

impl<'a> FromIterator<(u32, &'a str)> for Numbering {
    fn from_iter<I: IntoIterator<Item = (u32, &'a str)>>(names: I) -> Self {
        Self(names.into_iter().map(|(number, name)| (number, BlockState::parse(name))).collect())
    }
}

impl Numbering {
    /// The block with this `number`, and four bits of `data`.
    pub fn state(&self, number: u32, data: u8) -> BlockState {
        let named = self.0.get(&number);
        let vanilla = named.map_or(Some(number), |name| TABLE.number(name));
        let state = vanilla.and_then(|number| TABLE.state(number, data & 15)).or(named);
        state.cloned().unwrap_or_else(|| BlockState::parse(&format!("unknown:block_{number}")))
    }
}

/// Whether a block before 1.13 had this one's name.
pub fn has_old_name(state: &BlockState) -> bool {
    TABLE.number(state).is_some()
}

/// What a block from a palette of before 1.13, such as `planks[variant=birch]`, has become.
pub fn from_old_state(old: &BlockState) -> BlockState {
    TABLE.successor(old).unwrap_or(old).clone()
}

/// Number `index` of those of four bits in `bytes`, where a byte's low half comes first. Past the
/// end it is 0.
pub fn nibble(bytes: &[u8], index: usize) -> u8 {
    bytes.get(index / 2).map_or(0, |byte| byte >> (index % 2 * 4) & 15)
}
