//! What a save's `level.dat` says.

use std::path::Path;

use glam::IVec3;

use super::compression::decompress_file;
use super::nbt::Tag;
use super::numbered::Numbering;
use crate::formats::tree::FileTree;

pub const LEVEL_FILE: &str = "level.dat";

const MAX_LEVEL_BYTES: u64 = 64 << 20;

#[derive(Default)]
pub struct Level {
    /// Where players start.
    pub spawn: Option<IVec3>,
    /// The spawn's dimension, where the file names it.
    pub spawn_dimension: Option<String>,
    /// Of the game that last played it, such as `1.21.1`.
    pub version: Option<String>,
    pub numbering: Numbering,
}

impl Level {
    /// A save with no readable `level.dat` still has its blocks, so this cannot fail.
    pub fn of(tree: &FileTree, save: &Path) -> Self {
        Self::read(tree, save).unwrap_or_default()
    }

    fn read(tree: &FileTree, save: &Path) -> Option<Self> {
        let bytes = tree.read(&save.join(LEVEL_FILE), MAX_LEVEL_BYTES).ok()?;
        let nbt = decompress_file(bytes, MAX_LEVEL_BYTES).ok()?;
        let [data, forge] = Tag::root(&nbt).ok()?.pick(["Data", "FML"]);
        // 1.21.9 gathered the three coordinates, with a dimension, into `spawn`.
        let (spawn, dimension) = match data?.get("spawn") {
            Some(spawn) => (spawn.get("pos").and_then(Tag::position), spawn.get("dimension")),
            None => (data?.position_in(["SpawnX", "SpawnY", "SpawnZ"]), None),
        };
        Some(Self {
            spawn,
            spawn_dimension: dimension.and_then(Tag::text).map(str::to_owned),
            version: data?.get("Version").and_then(|it| it.get("Name")?.text()).map(str::to_owned),
            numbering: forge.and_then(forge_numbering).unwrap_or_default(),
        })
    }
}

/// Forge lists each block's name as `K`, and its number as `V`. Before 1.8 there is one list for
/// blocks and items, in which a block's name starts with the character 1.
fn forge_numbering(forge: Tag<'_>) -> Option<Numbering> {
    let (list, mark) = match forge.get("Registries") {
        Some(registries) => (registries.get("minecraft:blocks")?.get("ids")?, ""),
        None => (forge.get("ItemData")?, "\u{1}"),
    };
    let entries = list.items().filter_map(|entry| {
        let [name, number] = entry.pick(["K", "V"]);
        Some((number?.integer()? as u32, name?.text()?.strip_prefix(mark)?))
    });
    Some(entries.collect())
}

/// Whether `path` has the name of a save's `level.dat`, in capitals or not.
pub fn is_level_file(path: &Path) -> bool {
    path.file_name().is_some_and(|name| name.eq_ignore_ascii_case(LEVEL_FILE))
}
