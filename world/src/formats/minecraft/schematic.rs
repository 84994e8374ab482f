//! Reads Sponge schematics of versions 1 to 3.

use std::path::Path;

use glam::IVec3;
use rustc_hash::FxHashMap;

use super::blocks::{BlockMaterials, material_name, split_state};
use super::compression::decompress_file;
use super::nbt::Tag;
use crate::bytes::{CUT_OFF, Cursor, Decoded, read_file};
use crate::coords::{CHUNK_SIZE, VoxelBox, place};
use crate::error::{Error, Result};
use crate::formats::buffer::ImportBuffer;
use crate::formats::options::{ImportOptions, ImportReport};
use crate::material::MaterialId;
use crate::world::World;

/// The most NBT in a schematic, decompressed. A block takes one byte or two.
pub const MAX_SCHEMATIC_BYTES: u64 = 1 << 30;

const NEWEST_VERSION: i32 = 3;

struct Schematic<'a> {
    size: IVec3,
    /// Each number with its material's name; `None` is air.
    palette: Vec<(u32, Option<String>)>,
    /// A varint for each block: X fastest, then Z, then Y.
    blocks: &'a [u8],
}

impl<'a> Schematic<'a> {
    fn decode(root: Tag<'a>) -> Decoded<Self> {
        // Version 3 has everything one level down, and the blocks one more.
        let root = root.get("Schematic").unwrap_or(root);
        let [version, width, height, length, blocks, palette, data] =
            root.pick(["Version", "Width", "Height", "Length", "Blocks", "Palette", "BlockData"]);
        let side = |tag: Option<Tag<'_>>| Some(i32::from(tag?.unsigned_short()?));
        let (Some(x), Some(y), Some(z)) = (side(width), side(height), side(length)) else {
            return Err(what_else(root).to_owned());
        };
        if blocks.is_some_and(|blocks| blocks.bytes().is_some()) {
            return Err("it is an MCEdit schematic, from Minecraft before 1.13: \
                        load it in WorldEdit 7 and save it as .schem"
                .to_owned());
        }
        let version = version.and_then(Tag::integer).unwrap_or(NEWEST_VERSION);
        if version > NEWEST_VERSION {
            return Err(format!("it is a version {version} schematic: farvox reads up to 3"));
        }
        let [palette, data] = blocks.map_or([palette, data], |tag| tag.pick(["Palette", "Data"]));
        // Version 3 may have only entities or biomes.
        if version == NEWEST_VERSION && blocks.is_none() && data.is_none() {
            return Ok(Self { size: IVec3::ZERO, palette: Vec::new(), blocks: &[] });
        }
        let blocks = data.and_then(Tag::bytes).ok_or("it is damaged: it has no block data")?;
        let size = IVec3::new(x, y, z);
        if VoxelBox::new(IVec3::ZERO, size).volume() > blocks.len() as u64 {
            return Err(format!("it is damaged: it has too few blocks for its size, {x}x{y}x{z}"));
        }
        let entries = palette.into_iter().flat_map(Tag::entries).map(|(state, number)| {
            let (Ok(state), Some(number)) = (str::from_utf8(state), number.integer()) else {
                return Err("its palette is damaged".to_owned());
            };
            let (name, properties) = split_state(state);
            Ok((number as u32, material_name(name, properties)?))
        });
        Ok(Self { size, palette: entries.collect::<Decoded<_>>()?, blocks })
    }
}

/// What an NBT file is that has no schematic's size.
fn what_else(root: Tag<'_>) -> &'static str {
    match root.pick(["Regions", "palette", "Data"]) {
        [Some(_), ..] => "it is a Litematica file: export it from Litematica as .schem",
        [_, Some(_), _] => "it is a structure block's file: place it, and save it with WorldEdit",
        [.., Some(_)] => "it is a Minecraft save's own data: give the save's folder",
        _ => "it is NBT, but not a Sponge schematic: it has no Width, Height and Length",
    }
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

pub fn import(world: &World, path: &Path, options: &ImportOptions) -> Result<ImportReport> {
    let refuse = |reason| Error::file(path, reason);
    let nbt = read_file(path, MAX_SCHEMATIC_BYTES)?;
    let nbt = decompress_file(nbt, MAX_SCHEMATIC_BYTES).map_err(refuse)?;
    let schematic = Tag::root(&nbt).and_then(Schematic::decode).map_err(refuse)?;
    let bounds = place(options.at.as_i64vec3(), schematic.size, world.voxel_size().limits())
        .map_err(refuse)?;
    let mut names = BlockMaterials::default();
    world.import(|sink| {
        let ids: FxHashMap<u32, MaterialId> = world.update_materials(|materials| {
            let entries = schematic.palette.iter();
            entries.map(|(n, name)| Ok((*n, names.id(name.as_deref(), materials)?))).collect()
        })?;
        if bounds.is_empty() {
            return Ok(());
        }
        let mut blocks = Cursor(schematic.blocks);
        let mut next_block = || -> Decoded<MaterialId> {
            let number = varint(&mut blocks)?;
            let id = ids.get(&number).copied();
            id.ok_or_else(|| format!("it is damaged: block {number} is not in its palette"))
        };
        let (mut buffer, mut row) =
            (ImportBuffer::default(), vec![MaterialId::AIR; bounds.size().x as usize]);
        for y in bounds.min.y..bounds.max.y {
            for z in bounds.min.z..bounds.max.z {
                for voxel in &mut row {
                    *voxel = next_block().map_err(refuse)?;
                }
                buffer.set_row(IVec3::new(bounds.min.x, y, z), &row);
                if buffer.is_full() {
                    buffer.flush(sink)?;
                }
            }
            if (y + 1) % CHUNK_SIZE == 0 {
                buffer.flush(sink)?;
            }
            options.progress.report((y + 1 - bounds.min.y) as u64, schematic.size.y as u64);
        }
        buffer.flush(sink)
    })?;
    Ok(names.report())
}
