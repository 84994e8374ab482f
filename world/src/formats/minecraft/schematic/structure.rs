//! Reads the files that structure blocks save: a palette, and a list of blocks with their positions.

use glam::{I64Vec3, IVec3};

use super::build::{Build, not_in_palette};
use crate::bytes::Decoded;
use crate::error::Result;
use crate::formats::minecraft::nbt::Tag;
use crate::formats::minecraft::palette::{modernise, read_palette};

pub fn read(root: Tag<'_>, build: &mut Build<'_>) -> Result<()> {
    let [data_version, version, palette, palettes, blocks] =
        root.pick(["DataVersion", "version", "palette", "palettes", "blocks"]);
    // The game picks one of several palettes at random, as for the wood of a shipwreck.
    let Some(palette) = palette.or_else(|| palettes?.items().next()) else {
        return build
            .named(Err("it is NBT with blocks, but no structure: it has no palette".into()));
    };
    let mut palette = build.named(read_palette(Some(palette)))?;
    // Until 1.11 there is a `version` in place of the data version.
    let is_old =
        modernise(&mut palette, data_version.and_then(Tag::integer).or(version.map(|_| 0)));
    let palette = build.register(&palette)?;
    if is_old {
        build.hold();
    }

    // The game places every block that is listed, even outside the stated size.
    let blocks = || blocks.into_iter().flat_map(Tag::items).map(decode_block);
    let (mut least, mut most) = (I64Vec3::ZERO, I64Vec3::ZERO);
    for block in blocks() {
        let position = build.named(block)?.0.as_i64vec3();
        (least, most) = (least.min(position), most.max(position));
    }
    build.check_size(most + 1 - least)?;
    for block in blocks() {
        let (position, entry, entity) = build.named(block)?;
        let position = position - least.as_ivec3();
        let id = build.named(palette.get(entry as usize).ok_or_else(|| not_in_palette(entry)))?;
        build.set_row(position, &[*id])?;
        if let Some(entity) = entity.filter(|_| is_old) {
            build.apply_entity(position, entity)?;
        }
    }
    Ok(())
}

/// A block's position, its entry of the palette, and its block entity.
fn decode_block(block: Tag<'_>) -> Decoded<(IVec3, i32, Option<Tag<'_>>)> {
    let [position, entry, entity] = block.pick(["pos", "state", "nbt"]);
    match (position.and_then(Tag::position), entry.and_then(Tag::integer)) {
        (Some(position), Some(entry)) => Ok((position, entry, entity)),
        _ => Err("it is damaged: a block lacks its pos or state".to_owned()),
    }
}
