//! Finds the game that a save belongs to.

use std::fs;
use std::path::{Path, PathBuf};

use super::assets::has_assets;
use crate::formats::minecraft::level::Level;
use crate::formats::tree::FileTree;

/// Where launchers keep a folder for each version, from their own folder: the game's launcher, MultiMC and
/// Prism, CurseForge, and Modrinth.
const VERSION_FOLDERS: [&str; 4] =
    ["versions", "libraries/com/mojang/minecraft", "Install/versions", "meta/versions"];

/// A launcher's folder is at most this many above a game's.
const LAUNCHER_DEPTH: usize = 3;

/// The client `.jar` of the version that last played the save, or else the newest, and then the mods.
pub fn archives_for(path: &Path) -> Option<Vec<PathBuf>> {
    let path = dunce::canonicalize(path).ok()?;
    let save = path.ancestors().find(|it| it.parent().is_some_and(|it| it.ends_with("saves")))?;
    let game = save.parent()?.parent().filter(|_| save.is_dir())?;
    let version = Level::of(&FileTree::around(save).ok()?, save).version;
    let launchers = game.ancestors().take(LAUNCHER_DEPTH + 1);
    let folders = launchers.flat_map(|launcher| VERSION_FOLDERS.map(|it| launcher.join(it)));
    let mut clients = Vec::from_iter(folders.flat_map(entries).flat_map(jars));
    clients.sort_by_cached_key(|jar| {
        let name = jar.parent().and_then(Path::file_name).unwrap_or_default().to_string_lossy();
        let numbers = name.split('.').map_while(|number| number.parse::<u32>().ok());
        (version.as_deref() == Some(&*name), Vec::from_iter(numbers))
    });
    let client = clients.into_iter().rfind(|jar| has_assets(jar))?;
    let mods = jars(game.join("mods")).filter(|jar| has_assets(jar));
    Some(std::iter::once(client).chain(mods).collect())
}

fn entries(folder: PathBuf) -> Vec<PathBuf> {
    let found = fs::read_dir(folder).into_iter().flatten().flatten();
    let mut paths = Vec::from_iter(found.map(|entry| entry.path()));
    paths.sort();
    paths
}

fn jars(folder: PathBuf) -> impl Iterator<Item = PathBuf> {
    entries(folder).into_iter().filter(|path| path.extension().is_some_and(|it| it == "jar"))
}
