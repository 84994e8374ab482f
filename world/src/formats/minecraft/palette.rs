//! Palettes of block states, and the packed indices into them.

use super::connections::as_stored;
use super::nbt::Tag;
use super::numbered::{from_old_state, has_old_name};
use super::registry::MAX_STATES;
use super::state::BlockState;
use crate::bytes::Decoded;

/// The data version that replaced numbered blocks with named ones (17w47a, before 1.13).
const NAMED_BLOCKS_VERSION: i32 = 1451;

/// The palette of a whole schematic, from a list of entries.
pub fn read_palette(list: Option<Tag<'_>>) -> Decoded<Vec<BlockState>> {
    check_palette_length(list.into_iter().flat_map(Tag::items).count())?;
    list.into_iter().flat_map(Tag::items).map(palette_entry).collect()
}

pub fn check_palette_length(entries: usize) -> Decoded<()> {
    match entries {
        ..MAX_STATES => Ok(()),
        _ => Err(format!("its palette is past the limit of {MAX_STATES} block states")),
    }
}

/// An entry is `{Name, Properties}`. From 26.3 it is `{id, properties}`, or a bare name, which a
/// list of both kinds wraps as `{"": name}`.
pub fn palette_entry(entry: Tag<'_>) -> Decoded<BlockState> {
    let [name, id, wrapped, properties, new_properties] =
        entry.pick(["Name", "id", "", "Properties", "properties"]);
    let name = name.or(id).or(wrapped).unwrap_or(entry).text().ok_or("a block has no name")?;
    let properties = properties.or(new_properties).into_iter().flat_map(Tag::entries);
    let properties =
        properties.filter_map(|(key, value)| Some((str::from_utf8(key).ok()?, value.text()?)));
    Ok(BlockState::new(name, properties))
}

/// Turns the palette of a file that has this data `version` into today's block states. Returns
/// whether it is from before 1.13, when blocks had other names.
pub fn modernise(palette: &mut [BlockState], version: Option<i32>) -> bool {
    // No block has had either of these properties since.
    let is_telltale = |state: &BlockState| {
        state.vanilla_name().is_some() && state.get("variant").or(state.get("color")).is_some()
    };
    // Some scripts write an early version, or 0, above blocks of today.
    let is_new = |state: &BlockState| {
        state.vanilla_name().is_some()
            && (!has_old_name(state) || state.get("waterlogged").is_some())
    };
    let is_old = match version {
        Some(NAMED_BLOCKS_VERSION..) => false,
        Some(_) => palette.iter().any(is_telltale) || !palette.iter().any(is_new),
        None => palette.iter().any(is_telltale),
    };
    for state in palette {
        *state = if is_old { from_old_state(state) } else { as_stored(state.clone()) };
    }
    is_old
}

/// The bits that an index into a palette of `entries` needs.
pub fn index_bits(entries: usize) -> usize {
    entries.next_power_of_two().ilog2() as usize
}

/// Number `index` of those of `bits` each that are packed into `longs`, lowest bits first, and may
/// run across two longs.
pub fn packed_index(longs: &[[u8; 8]], bits: usize, index: usize) -> usize {
    let long = |index: usize| longs.get(index).map_or(0, |&bytes| u64::from_be_bytes(bytes));
    let (first, shift) = (index * bits / 64, index * bits % 64);
    let pair = u128::from(long(first + 1)) << 64 | u128::from(long(first));
    (pair >> shift) as usize & ((1 << bits) - 1)
}
