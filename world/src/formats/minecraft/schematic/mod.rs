//! Builds that come as one NBT file. They are told apart by their content, since their extensions
//! are often mixed up.

mod build;
mod litematica;
mod mcedit;
mod sponge;
mod structure;

use std::path::Path;

use super::compression::decompress_file;
use super::nbt::Tag;
use super::registry::Registry;
use crate::error::{Error, Result};
use crate::formats::options::{ImportOptions, ImportReport};
use crate::formats::tree::FileTree;
use crate::world::World;
use build::Build;

/// The most NBT in a schematic, decompressed. A block takes one byte or two.
pub const MAX_SCHEMATIC_BYTES: u64 = 1 << 30;

pub const SCHEMATIC_EXTENSIONS: [&str; 4] = ["schem", "schematic", "litematic", "nbt"];

pub fn import(
    world: &World,
    tree: &FileTree,
    path: &Path,
    mut registry: Registry,
    options: &ImportOptions,
) -> Result<ImportReport> {
    let refuse = |reason| Error::file(path, reason);
    let nbt = tree.read(path, MAX_SCHEMATIC_BYTES)?;
    let nbt = decompress_file(nbt, MAX_SCHEMATIC_BYTES).map_err(refuse)?;
    let root = Tag::root(&nbt).map_err(refuse)?;
    // Sponge's version 3 has everything one level down.
    let root = root.get("Schematic").unwrap_or(root);
    let read = match root.pick(["Width", "Blocks", "Regions", "blocks", "Data"]) {
        [Some(_), Some(blocks), ..] if blocks.bytes().is_some() => mcedit::read,
        [Some(_), ..] => sponge::read,
        [_, _, Some(_), ..] => litematica::read,
        [.., Some(_), _] => structure::read,
        [.., Some(_)] => {
            return Err(refuse("it is a Minecraft save's own data: give the save's folder".into()));
        }
        _ => {
            let reason =
                "it is NBT, but no Sponge, MCEdit or Litematica schematic, and no structure";
            return Err(refuse(reason.into()));
        }
    };
    world.import(|sink| {
        let mut build = Build::new(world, sink, path, options, &mut registry);
        read(root, &mut build)?;
        build.finish()
    })?;
    Ok(registry.report())
}
