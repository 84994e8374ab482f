//! The files of some resource packs, by their names in the game.

use std::path::{Path, PathBuf};
use std::sync::Mutex;

use serde::de::DeserializeOwned;

use crate::error::{Error, Result};
use crate::formats::tree::FileTree;
use crate::sync::lock;

const MAX_FILE_BYTES: u64 = 32 << 20;

pub struct Assets {
    /// Each pack, with the path of its `assets` folder.
    packs: Vec<(FileTree, PathBuf)>,
    /// Why a file that is there could not be used.
    first_fault: Mutex<Option<String>>,
}

/// Splits a name such as `mod:block/pipe` into its namespace and its path.
pub fn split_name(name: &str) -> (&str, &str) {
    name.split_once(':').unwrap_or(("minecraft", name))
}

/// Whether a pack's `assets` folder is there to be read.
pub fn has_assets(path: &Path) -> bool {
    open_pack(path).is_ok()
}

fn open_pack(path: &Path) -> Result<(FileTree, PathBuf)> {
    let tree = FileTree::around(path)?;
    if !tree.is_folder(path) {
        path.metadata().map_err(Error::io("read", path))?;
        return Err(Error::file(path, "a resource pack is a folder, a .zip or a .jar"));
    }
    // Packs are often zipped with a folder around them.
    let folders = std::iter::once(path.to_owned()).chain(tree.entries(path)?);
    let assets = folders.map(|folder| folder.join("assets")).find(|it| tree.is_folder(it));
    let reason = match tree.is_file(&path.join("manifest.json")) {
        true => "it is a pack for Minecraft Bedrock Edition, and farvox reads only Java Edition's",
        false => "it has no `assets` folder: give a resource pack, or the game's client .jar",
    };
    let assets = assets.ok_or_else(|| Error::file(path, reason))?;
    let [old, new] =
        ["blocks", "block"].map(|it| tree.is_folder(&assets.join("minecraft/textures").join(it)));
    if old && !new {
        let reason =
            "it is for Minecraft before 1.13, whose names meant other blocks: give a later version";
        return Err(Error::file(path, reason));
    }
    Ok((tree, assets))
}

impl Assets {
    pub fn open(paths: impl IntoIterator<Item = impl AsRef<Path>>) -> Result<Self> {
        let packs =
            paths.into_iter().map(|path| open_pack(path.as_ref())).collect::<Result<_>>()?;
        Ok(Self { packs, first_fault: Mutex::default() })
    }

    pub fn folders(&self) -> impl Iterator<Item = &Path> {
        self.packs.iter().map(|(_, folder)| folder.as_path())
    }

    pub fn first_fault(&self) -> Option<String> {
        lock(&self.first_fault).clone()
    }

    pub fn note_fault(&self, fault: Error) {
        lock(&self.first_fault).get_or_insert_with(|| fault.to_string());
    }

    /// Where `name` is among the files of a `kind`, in each pack that has it. Names come from the packs and
    /// the world, so they may hold nothing that could lead out of the folder.
    fn places(&self, kind: &str, name: &str, ending: &str) -> Vec<(&FileTree, PathBuf)> {
        let (namespace, path) = split_name(name);
        let is_plain = |part: &str| {
            let is_allowed = |it: char| it.is_ascii_alphanumeric() || "_-.".contains(it);
            !matches!(part, "" | "." | "..") && part.chars().all(is_allowed)
        };
        if !is_plain(namespace) || !path.split('/').all(is_plain) {
            return Vec::new();
        }
        let file = format!("{path}{ending}");
        let places = self
            .packs
            .iter()
            .map(|(tree, assets)| (tree, assets.join(namespace).join(kind).join(&file)));
        places.filter(|(tree, path)| tree.is_file(path)).collect()
    }

    /// The first such file that `decode` takes. It also gets a way to read that file's companions.
    pub fn read<T>(
        &self,
        [kind, name, ending]: [&str; 3],
        decode: impl Fn(&[u8], &dyn Fn(&str) -> Option<Vec<u8>>) -> std::result::Result<T, String>,
    ) -> Option<T> {
        self.places(kind, name, ending).into_iter().find_map(|(tree, path)| {
            let companion = |ending: &str| {
                let mut other = path.clone().into_os_string();
                other.push(ending);
                tree.read(Path::new(&other), MAX_FILE_BYTES).ok()
            };
            let decoded = tree.read(&path, MAX_FILE_BYTES).and_then(|bytes| {
                decode(&bytes, &companion).map_err(|reason| Error::file(&path, reason))
            });
            decoded.map_err(|fault| self.note_fault(fault)).ok()
        })
    }

    pub fn json<T: DeserializeOwned>(&self, kind: &str, name: &str) -> Option<T> {
        self.read([kind, name, ".json"], |bytes, _| parse_json(bytes))
    }
}

/// As the game does, it passes over a byte order mark and whatever follows the value, and takes the last
/// of two equal keys.
pub fn parse_json<T: DeserializeOwned>(bytes: &[u8]) -> std::result::Result<T, String> {
    let text = String::from_utf8_lossy(bytes);
    let mut values = serde_json::Deserializer::from_str(text.trim_start_matches('\u{feff}'))
        .into_iter::<serde_json::Value>();
    let value = values.next().ok_or("it is empty")?;
    value.and_then(serde_json::from_value).map_err(|error| error.to_string())
}
