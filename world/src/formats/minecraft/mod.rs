//! Minecraft Java Edition: saves and schematics of every age, loose or zipped.

mod anvil;
mod blocks;
mod column;
mod compression;
mod connections;
pub mod export;
mod level;
mod nbt;
mod numbered;
mod pack;
mod palette;
mod patterns;
mod region;
mod registry;
mod save;
mod schematic;
mod search;
mod section;
mod shapes;
mod state;
mod tally;
mod turn;
mod viewpoint;
mod volume;

use std::path::Path;

pub use blocks::block_material;
pub use compression::GZIP_MAGIC;
pub use level::is_level_file;
pub use nbt::COMPOUND;
pub use pack::{Dressed, Frames, ResourcePack};
pub use region::{HEADER_BYTES, REGION_EXTENSIONS, has_region_header};
pub use schematic::SCHEMATIC_EXTENSIONS;
pub use turn::turned_block;

use super::detect::Format;
use super::options::{ImportOptions, ImportReport};
use super::tree::FileTree;
use crate::error::Result;
use crate::world::World;
use registry::Registry;
use search::{Found, search};

pub const BEDROCK: &str = "it is from Minecraft Bedrock Edition, and farvox reads only Java \
                           Edition: convert it first";

pub const BEDROCK_EXTENSIONS: [&str; 6] =
    ["mcworld", "mctemplate", "mcstructure", "mcpack", "mcaddon", "ldb"];

/// `format` is that of a schematic, or of anything that may hold a save.
pub(super) fn import(
    world: &World,
    path: &Path,
    format: Format,
    options: &ImportOptions,
) -> Result<ImportReport> {
    let tree = FileTree::around(path)?;
    let found = match format {
        Format::Schematic => Found::Schematic(path.to_owned()),
        _ => search(&tree, path)?,
    };
    let registry = Registry::new();
    match found {
        Found::Save(path) => anvil::import(world, &tree, &path, registry, options),
        Found::Schematic(path) => {
            // Only now is it known that the folder or archive holds no save.
            if options.unused_by(format).is_none() {
                options.warn_if_unused(&path, Format::Schematic);
            }
            schematic::import(world, &tree, &path, registry, options)
        }
    }
}
