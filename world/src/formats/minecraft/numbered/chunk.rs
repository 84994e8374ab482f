//! Chunks of numbered blocks: Anvil's from 1.2 to 1.12, and McRegion's before them.

use super::{Numbering, entity_position, nibble, with_entity};
use crate::bytes::Decoded;
use crate::formats::minecraft::column::{Column, check_section_count, section_height};
use crate::formats::minecraft::nbt::Tag;
use crate::formats::minecraft::section::{
    SECTION_SHIFT, SECTION_SIZE, SECTION_VOLUME, Section, index_of, position_of,
};
use crate::formats::minecraft::state::BlockState;

/// Blocks from the bottom to the top of a McRegion chunk.
const MCREGION_HEIGHT: i32 = 128;

/// Each block's number and data.
type NumberedSection = Section<(u32, u8)>;

/// The blocks under a chunk's `Level`, unless they are named ones.
pub fn column(level: Tag<'_>, numbering: &Numbering) -> Decoded<Option<Column>> {
    let [blocks, data, sections, entities] =
        level.pick(["Blocks", "Data", "Sections", "TileEntities"]);
    let numbered = match blocks {
        Some(_) => mcregion_sections(array(blocks), array(data))?,
        None => anvil_sections(sections)?,
    };
    if numbered.is_empty() {
        return Ok(None);
    }
    let mut column = Column::new();
    for (y, section) in numbered {
        let section =
            section.try_map(|(number, data)| Decoded::Ok(numbering.state(number, data)))?;
        if !section.palette().iter().all(BlockState::is_air) {
            column.push((y, section));
        }
    }
    for entity in entities.into_iter().flat_map(Tag::items) {
        if let Some(at) = entity_position(entity)
            && let Some((_, section)) = column.iter_mut().find(|(y, _)| *y == at.y >> SECTION_SHIFT)
            && let Some(state) = with_entity(section.get(index_of(at)), entity)
        {
            section.fill(index_of(at), 1, state);
        }
    }
    Ok(Some(column))
}

fn array(tag: Option<Tag<'_>>) -> &[u8] {
    tag.and_then(Tag::bytes).unwrap_or_default()
}

fn check_length(blocks: &[u8], expected: usize) -> Decoded<()> {
    match blocks.len() {
        length if length == expected => Ok(()),
        length => Err(format!("it is damaged: it has {length} bytes of blocks, not {expected}")),
    }
}

/// `Blocks` has the low eight bits of each number, and `Add` the next four.
fn anvil_sections(sections: Option<Tag<'_>>) -> Decoded<Vec<(i32, NumberedSection)>> {
    let mut decoded = Vec::new();
    for (index, section) in sections.into_iter().flat_map(Tag::items).enumerate() {
        check_section_count(index)?;
        let [y, blocks, add, data, palette] =
            section.pick(["Y", "Blocks", "Add", "Data", "Palette"]);
        if blocks.is_none() && section.get("Blocks16").is_some() {
            return Err("its blocks are in the format of the mod NotEnoughIDs".to_owned());
        } else if blocks.is_none() {
            continue;
        }
        let [blocks, add, data] = [blocks, add, data].map(array);
        check_length(blocks, SECTION_VOLUME)?;
        // The mod JustEnoughIDs makes the same twelve bits an index into a palette of ints, each
        // of which is a number above four bits of data.
        let palette = palette.into_iter().flat_map(Tag::items).map_while(Tag::integer);
        let palette = Vec::from_iter(palette.take(SECTION_VOLUME));
        let section = Section::from_fn(|index| {
            let number = u32::from(nibble(add, index)) << 8 | u32::from(blocks[index]);
            let data = nibble(data, index);
            match palette.get((number << 4 | u32::from(data)) as usize) {
                Some(&entry) => (entry as u32 >> 4, entry as u8 & 15),
                None => (number, data),
            }
        });
        decoded.push((section_height(y)?, section));
    }
    Ok(decoded)
}

/// The whole chunk is one array: Y fastest, then Z, then X.
fn mcregion_sections(blocks: &[u8], data: &[u8]) -> Decoded<Vec<(i32, NumberedSection)>> {
    check_length(blocks, (SECTION_SIZE * SECTION_SIZE * MCREGION_HEIGHT) as usize)?;
    let section = |y: i32| {
        Section::from_fn(|index| {
            let at = position_of(index);
            let index = (at.x * SECTION_SIZE + at.z) * MCREGION_HEIGHT + y * SECTION_SIZE + at.y;
            (blocks[index as usize].into(), nibble(data, index as usize))
        })
    };
    Ok((0..MCREGION_HEIGHT / SECTION_SIZE).map(|y| (y, section(y))).collect())
}
