//! Reads the schematics of numbered blocks that MCEdit, Schematica and WorldEdit before 7 write.

use std::collections::hash_map::Entry;

use rustc_hash::FxHashMap;

use super::build::{Build, check_block_count, stated_bounds};
use crate::error::Result;
use crate::formats::minecraft::BEDROCK;
use crate::formats::minecraft::nbt::Tag;
use crate::formats::minecraft::numbered::{Numbering, entity_position, nibble};

const CLASSIC: &str = "it is from Minecraft Classic, whose blocks have other numbers: paste it into \
                       a later world with MCEdit";

pub fn read(root: Tag<'_>, build: &mut Build<'_>) -> Result<()> {
    let [edition, entities, world_edit] = root.pick(["Materials", "TileEntities", "WEOriginX"]);
    let bounds = build.named(match edition.and_then(Tag::text) {
        Some("Pocket") => Err(BEDROCK.to_owned()),
        Some("Classic") => Err(CLASSIC.to_owned()),
        _ => stated_bounds(root),
    })?;
    // `Blocks` has the low eight bits of each number. The rest are in `AddBlocks`, two to a byte, or
    // in the `Add` of early versions of Schematica, one to a byte.
    let [blocks, data, packed_high, high] = root
        .pick(["Blocks", "Data", "AddBlocks", "Add"])
        .map(|array| array.and_then(Tag::bytes).unwrap_or_default());
    // WorldEdit puts the first of two blocks in a byte's low half, and the others in its high half.
    let swap = usize::from(world_edit.is_none());
    build.named(check_block_count(bounds.size().as_i64vec3(), blocks.len()))?;
    build.check_size(bounds.size().as_i64vec3())?;
    build.hold();

    let (numbering, mut ids, mut index) = (numbering(root), FxHashMap::default(), 0);
    build.fill(bounds, |registry| {
        let high = high.get(index).copied().unwrap_or_else(|| nibble(packed_high, index ^ swap));
        let number = u32::from(high) << 8 | u32::from(blocks[index]);
        let data = data.get(index).map_or(0, |data| data & 15);
        index += 1;
        Ok(match ids.entry((number, data)) {
            Entry::Occupied(known) => *known.get(),
            Entry::Vacant(new) => *new.insert(registry.id(&numbering.state(number, data))?),
        })
    })?;
    for entity in entities.into_iter().flat_map(Tag::items) {
        if let Some(position) = entity_position(entity) {
            build.apply_entity(position, entity)?;
        }
    }
    Ok(())
}

/// Schematica lists each name with its number, and MCEdit Unified each number with its name.
fn numbering(root: Tag<'_>) -> Numbering {
    let [by_name, by_number] = root.pick(["SchematicaMapping", "BlockIDs"]);
    let by_name = by_name.into_iter().flat_map(Tag::entries).filter_map(|(name, number)| {
        Some((number.unsigned_short()?.into(), str::from_utf8(name).ok()?))
    });
    let by_number = by_number.into_iter().flat_map(Tag::entries).filter_map(|(number, name)| {
        Some((str::from_utf8(number).ok()?.parse().ok()?, name.text()?))
    });
    by_name.chain(by_number).collect()
}
