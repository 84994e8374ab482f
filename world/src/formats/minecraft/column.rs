//! The blocks in a Minecraft chunk: a column 16 blocks wide, in sections 16 high.

use super::connections::{as_stored, disconnected};
use super::nbt::Tag;
use super::numbered::{self, Numbering};
use super::palette::{index_bits, packed_index, palette_entry};
use super::section::{SECTION_VOLUME, Section};
use super::state::BlockState;
use crate::bytes::Decoded;

/// Sections in a column. The game's tallest worlds have 254, and one of light at each end.
const MAX_SECTIONS: usize = 256;

/// The data version from which no index runs across two longs (20w17a, before 1.16).
const PADDED_VERSION: i32 = 2529;

/// The statuses after which the game places no more blocks, in the spellings of every version.
/// Optimize World gives a finished chunk from before 1.13 `mobs_spawned` or `spawn`.
const FINISHED: [&str; 7] =
    ["mobs_spawned", "spawn", "finalized", "heightmaps", "fullchunk", "postprocessed", "full"];

/// The sections of a chunk that are not all air, each with its height counted in sections.
pub type Column = Vec<(i32, Section<BlockState>)>;

/// What a slot of a region holds.
pub enum AnvilChunk {
    Finished(Column),
    /// The game stopped part-way through generating it.
    Unfinished {
        has_blocks: bool,
    },
    /// It is from the `entities` or `poi` folder, whose files have the same layout.
    NotTerrain,
}

impl AnvilChunk {
    /// Reads every layout: numbered blocks, named ones under `Level`, and that of 1.18 onwards.
    pub fn decode(root: Tag<'_>, numbering: &Numbering) -> Decoded<Self> {
        let [version, level] = root.pick(["DataVersion", "Level"]);
        let [status, retrogen, populated, upgrade, sections, old_sections, x] =
            level.unwrap_or(root).pick([
                "Status",
                "below_zero_retrogen",
                "TerrainPopulated",
                "UpgradeData",
                "sections",
                "Sections",
                "xPos",
            ]);
        let sections = || sections.or(old_sections).into_iter().flat_map(Tag::items);
        if status.is_none() && level.is_none() && x.is_none() {
            return Ok(Self::NotTerrain);
        } else if !is_finished(status, retrogen, populated) {
            let is_block = |entry| palette_entry(entry).is_ok_and(|state| !state.is_air());
            let mut palettes = sections().filter_map(|section| stored_blocks(section)[1]);
            let has_blocks = palettes.any(|palette| palette.items().any(is_block));
            return Ok(Self::Unfinished { has_blocks });
        } else if let Some(level) = level.filter(|_| status.is_none())
            && let Some(column) = numbered::column(level, numbering)?
        {
            return Ok(Self::Finished(column));
        }
        let padded = level.is_none() || version.and_then(Tag::integer) >= Some(PADDED_VERSION);
        let adjust = if upgrade.is_some_and(is_pending) { disconnected } else { as_stored };
        let mut column = Vec::new();
        for (index, section) in sections().enumerate() {
            check_section_count(index)?;
            column.extend(decode_section(section, padded, adjust)?);
        }
        Ok(Self::Finished(column))
    }
}

/// Refuses a column that has a section with this `index`, if that makes too many.
pub fn check_section_count(index: usize) -> Decoded<()> {
    match index {
        ..MAX_SECTIONS => Ok(()),
        _ => Err(format!("it has more than the limit of {MAX_SECTIONS} sections")),
    }
}

/// A section's height, from its `Y`.
pub fn section_height(y: Option<Tag<'_>>) -> Decoded<i32> {
    let y = y.and_then(Tag::integer).filter(|&y| i16::try_from(y).is_ok());
    Ok(y.ok_or("a section has no Y")?)
}

fn is_finished(
    status: Option<Tag<'_>>,
    retrogen: Option<Tag<'_>>,
    populated: Option<Tag<'_>>,
) -> bool {
    let is_final = |status: Option<Tag<'_>>| {
        let status = status.and_then(Tag::text);
        status.is_none_or(|status| FINISHED.contains(&status.trim_start_matches("minecraft:")))
    };
    // When 1.18 upgrades a finished chunk, it resets the status in order to generate the part below
    // Y = 0, and keeps the old status in `below_zero_retrogen`. A chunk from before 1.13 that was
    // finished but not lit gets an earlier status, and keeps `TerrainPopulated`.
    is_final(status)
        || retrogen.is_some_and(|retrogen| is_final(retrogen.get("target_status")))
        || populated.and_then(Tag::integer) == Some(1)
}

/// Whether a chunk's `UpgradeData` says that it came from numbered blocks, and that the game has yet
/// to work out its connections. Until then it stores them all as absent.
fn is_pending(upgrade: Tag<'_>) -> bool {
    let [indices, sides] = upgrade.pick(["Indices", "Sides"]);
    indices.is_some_and(|indices| indices.entries().next().is_some())
        || sides.and_then(Tag::integer).is_some_and(|sides| sides != 0)
}

/// A section's height, palette and packed indices.
fn stored_blocks(section: Tag<'_>) -> [Option<Tag<'_>>; 3] {
    let [y, states, palette, data] = section.pick(["Y", "block_states", "Palette", "BlockStates"]);
    let [palette, data] = states.map_or([palette, data], |tag| tag.pick(["palette", "data"]));
    [y, palette, data]
}

fn decode_section(
    section: Tag<'_>,
    padded: bool,
    adjust: fn(BlockState) -> BlockState,
) -> Decoded<Option<(i32, Section<BlockState>)>> {
    let [y, palette, data] = stored_blocks(section);
    let entries = palette.into_iter().flat_map(Tag::items).take(SECTION_VOLUME + 1);
    let palette = entries.map(|entry| palette_entry(entry).map(adjust));
    let palette = palette.collect::<Decoded<Vec<_>>>()?;
    // This holds too for a section that has only light, and so no palette.
    if palette.iter().all(BlockState::is_air) {
        return Ok(None);
    }
    let blocks = match palette.len() {
        1 => Vec::new(),
        entries => unpack(data.and_then(Tag::longs).unwrap_or(&[]), entries, padded)?,
    };
    Ok(Some((section_height(y)?, Section::new(palette, blocks))))
}

/// Unpacks a section's palette indices, lowest bits first. With `padded`, no index runs across two
/// longs. Some tools write indices wider than the palette needs, so the width is worked out from
/// the array's length.
fn unpack(longs: &[[u8; 8]], entries: usize, padded: bool) -> Decoded<Vec<u16>> {
    let length = |bits: usize| match padded {
        true => SECTION_VOLUME.div_ceil(64 / bits),
        false => SECTION_VOLUME * bits / 64,
    };
    let least_bits = index_bits(entries).max(4);
    let bits = (least_bits..=16).find(|&bits| length(bits) == longs.len()).ok_or_else(|| {
        format!("a section has {} longs of blocks, unfit for a palette of {entries}", longs.len())
    })?;
    let mask = (1 << bits) - 1;
    let mut blocks = vec![0; SECTION_VOLUME];
    if padded {
        for (group, &long) in blocks.chunks_mut(64 / bits).zip(longs) {
            let mut packed = u64::from_be_bytes(long);
            for block in group {
                *block = (packed & mask) as u16;
                packed >>= bits;
            }
        }
    } else {
        for (index, block) in blocks.iter_mut().enumerate() {
            *block = packed_index(longs, bits, index) as u16;
        }
    }
    match blocks.iter().copied().max() {
        Some(most) if usize::from(most) >= entries => {
            Err(format!("a block is entry {most} of a palette of {entries}"))
        }
        _ => Ok(blocks),
    }
}
