//! Reads Sponge schematics of versions 1 to 3, which WorldEdit writes.

use rustc_hash::FxHashMap;

use super::build::{Build, check_block_count, not_in_palette, stated_bounds};
use crate::bytes::{CUT_OFF, Cursor, Decoded};
use crate::coords::VoxelBox;
use crate::error::Result;
use crate::formats::minecraft::connections::with_default_connections;
use crate::formats::minecraft::nbt::Tag;
use crate::formats::minecraft::palette::{check_palette_length, modernise};
use crate::formats::minecraft::state::BlockState;

const NEWEST_VERSION: i32 = 3;

struct Schematic<'a> {
    bounds: VoxelBox,
    palette: Vec<BlockState>,
    /// The number of each entry of the palette.
    numbers: Vec<u32>,
    /// A varint for each block: X fastest, then Z, then Y.
    blocks: &'a [u8],
}

pub fn read(root: Tag<'_>, build: &mut Build<'_>) -> Result<()> {
    let Some(schematic) = build.named(Schematic::decode(root))? else { return Ok(()) };
    build.check_size(schematic.bounds.size().as_i64vec3())?;
    let ids = build.register(&schematic.palette)?;
    let ids = FxHashMap::from_iter(schematic.numbers.into_iter().zip(ids));
    let mut blocks = Cursor(schematic.blocks);
    build.fill(schematic.bounds, |_| {
        let number = varint(&mut blocks)?;
        ids.get(&number).copied().ok_or_else(|| not_in_palette(number))
    })
}

impl<'a> Schematic<'a> {
    /// Gives nothing for a file of version 3 that has only entities or biomes.
    fn decode(root: Tag<'a>) -> Decoded<Option<Self>> {
        let [version, data_version, blocks, palette, data] =
            root.pick(["Version", "DataVersion", "Blocks", "Palette", "BlockData"]);
        let bounds = stated_bounds(root)?;
        let version = version.and_then(Tag::integer).unwrap_or(NEWEST_VERSION);
        if version > NEWEST_VERSION {
            return Err(format!("it is a version {version} schematic: farvox reads up to 3"));
        } else if version == NEWEST_VERSION && blocks.is_none() && data.is_none() {
            return Ok(None);
        }
        // Version 3 has the blocks one level down.
        let [palette, data] = blocks.map_or([palette, data], |tag| tag.pick(["Palette", "Data"]));
        let blocks = data.and_then(Tag::bytes).ok_or("it is damaged: it has no block data")?;
        check_block_count(bounds.size().as_i64vec3(), blocks.len())?;
        check_palette_length(palette.into_iter().flat_map(Tag::entries).count())?;
        let entries = palette.into_iter().flat_map(Tag::entries).map(|(state, number)| {
            Some((BlockState::parse(str::from_utf8(state).ok()?), number.integer()? as u32))
        });
        let (mut palette, numbers): (Vec<_>, _) =
            entries.collect::<Option<_>>().ok_or("its palette is damaged")?;
        let data_version = data_version.and_then(Tag::integer);
        modernise(&mut palette, data_version);
        if omits_only_defaults(root, data_version) {
            palette = palette.iter().map(with_default_connections).collect();
        }
        Ok(Some(Self { bounds, palette, numbers, blocks }))
    }
}

/// Whether farvox wrote the file. It leaves a connection out only where that has its default
/// value, so two single chests side by side must not be joined. Its files do not name their writer,
/// but have their own order of entries and data version.
fn omits_only_defaults(root: Tag<'_>, data_version: Option<i32>) -> bool {
    const ENTRIES: &str = "Version DataVersion Metadata Width Height Length Offset PaletteMax \
                           Palette BlockEntities BlockData";
    let entries = root.entries().map(|(name, _)| name);
    data_version == Some(2586) && entries.eq(ENTRIES.split(' ').map(str::as_bytes))
}

/// Seven bits a byte, the lowest first; a byte's top bit says that another follows.
fn varint(bytes: &mut Cursor<'_>) -> Decoded<u32> {
    let mut number = 0;
    for shift in (0..32).step_by(7) {
        let byte = bytes.byte()?;
        number |= u32::from(byte & 0x7f) << shift;
        if byte < 0x80 {
            return Ok(number);
        }
    }
    Err(CUT_OFF.to_owned())
}
