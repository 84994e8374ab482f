//! Finds the one save or schematic that a folder or an archive holds.

use std::collections::VecDeque;
use std::path::{Path, PathBuf};

use super::level::{LEVEL_FILE, is_level_file};
use super::region::REGION_EXTENSIONS;
use super::save::{dimension_kept_in, dimensions, regions_in};
use super::schematic::SCHEMATIC_EXTENSIONS;
use super::{BEDROCK, BEDROCK_EXTENSIONS};
use crate::draft::folder_of;
use crate::error::{Error, Result};
use crate::formats::detect::extension;
use crate::formats::tree::FileTree;

/// How many folders down a save may be.
const MAX_DEPTH: usize = 8;

/// The search gives up after this many, since it may have been pointed at a whole disk.
const MAX_FOLDERS: usize = 10_000;

/// The choices that an error names.
const LISTED: usize = 12;

const NO_REGIONS: &str = "this Minecraft save has no region files: it is incomplete, has never been \
                          played, or is from before Beta 1.3";

const LINEAR: &str = "its regions are in the Linear format of some servers: convert them to .mca";

pub enum Found {
    /// A save folder, a folder of regions, or one region.
    Save(PathBuf),
    Schematic(PathBuf),
}

#[derive(Default)]
struct Contents {
    saves: Vec<PathBuf>,
    schematics: Vec<PathBuf>,
    /// Why something that looks like a save cannot be read.
    obstacle: Option<&'static str>,
}

/// `path` is a folder, an archive, a path into one, a region or a `level.dat`.
pub fn search(tree: &FileTree, path: &Path) -> Result<Found> {
    if tree.is_file(path) {
        return identify(tree, path);
    } else if !tree.is_folder(path) {
        return Err(Error::file(path, "the archive has no such file or folder"));
    }
    let Contents { mut saves, schematics, obstacle } = Contents::of(tree, path)?;
    let is_part_of = |other: &Path, save: &Path| {
        other.parent() == save.parent() && dimension_kept_in(tree, other, save).is_some()
    };
    let all = saves.clone();
    saves.retain(|other| !all.iter().any(|save| is_part_of(other, save)));
    if !saves.is_empty() {
        only_one(path, saves, "worlds").map(Found::Save)
    } else if let Some(reason) = obstacle.filter(|&it| it != BEDROCK || schematics.is_empty()) {
        // A build often comes for both editions, but a save's own structures are not what is meant.
        Err(Error::file(path, reason))
    } else if !schematics.is_empty() {
        only_one(path, schematics, "schematics").map(Found::Schematic)
    } else if tree.is_packed(path) {
        Err(Error::file(
            path,
            "it holds no Minecraft save, schematic or heightmap: unpack it, and open a file from it",
        ))
    } else {
        let reason = format!(
            "this folder is not a Minecraft save, with no region files down to {MAX_DEPTH} folders, nor one \
             of heightmaps: give the file or the archive in it that you mean"
        );
        Err(Error::file(path, reason))
    }
}

/// A file in an archive goes by its name. Any other is known to be a region or a `level.dat`.
fn identify(tree: &FileTree, file: &Path) -> Result<Found> {
    let kind = extension(file);
    if is_level_file(file) {
        // It stands for its own folder, and not for a save further down.
        let mut contents = Contents::default();
        contents.look_in(tree, folder_of(file))?;
        let refusal = || Error::file(file, contents.obstacle.unwrap_or(NO_REGIONS));
        contents.saves.pop().map(Found::Save).ok_or_else(refusal)
    } else if !tree.is_packed(file) || REGION_EXTENSIONS.contains(&kind.as_str()) {
        Ok(Found::Save(file.to_owned()))
    } else if SCHEMATIC_EXTENSIONS.contains(&kind.as_str()) {
        Ok(Found::Schematic(file.to_owned()))
    } else if BEDROCK_EXTENSIONS.contains(&kind.as_str()) {
        Err(Error::file(file, BEDROCK))
    } else {
        Err(Error::file(file, "it is no Minecraft save or schematic: unpack it first"))
    }
}

fn only_one(root: &Path, mut found: Vec<PathBuf>, kind: &str) -> Result<PathBuf> {
    if found.len() == 1 {
        return Ok(found.swap_remove(0));
    }
    let names = found.iter().take(LISTED).map(|path| path.strip_prefix(root).unwrap_or(path));
    let names = Vec::from_iter(names.map(|name| format!("\"{}\"", name.display()))).join(", ");
    let (count, more) = (found.len(), if found.len() > LISTED { ", ..." } else { "" });
    let example = found[0].display();
    let advice = format!("add one to the path, as in \"{example}\"");
    Err(Error::file(root, format!("it holds {count} {kind} ({names}{more}): {advice}")))
}

impl Contents {
    /// Looks through the nearest folders first, and not inside a save.
    fn of(tree: &FileTree, root: &Path) -> Result<Self> {
        let (mut contents, mut queue) = (Self::default(), VecDeque::from([(root.to_owned(), 0)]));
        for _ in 0..MAX_FOLDERS {
            let Some((folder, depth)) = queue.pop_front() else { return Ok(contents) };
            match contents.look_in(tree, &folder) {
                Ok(within) if depth < MAX_DEPTH => {
                    queue.extend(within.into_iter().map(|folder| (folder, depth + 1)));
                }
                Err(error) if depth == 0 => return Err(error),
                // A folder further down that cannot be read must not hide the others.
                _ => {}
            }
        }
        // A server's plugins can have any number of folders, below the level of its worlds.
        if !contents.saves.is_empty() {
            return Ok(contents);
        }
        let reason = format!(
            "this folder is not a Minecraft save, and has over {MAX_FOLDERS} others to search: \
             give the save's own folder"
        );
        Err(Error::file(root, reason))
    }

    /// Notes what `folder` is or holds, and gives the folders in it that are worth a look.
    fn look_in(&mut self, tree: &FileTree, folder: &Path) -> Result<Vec<PathBuf>> {
        if !regions_in(tree, folder)?.is_empty() || !dimensions(tree, folder)?.is_empty() {
            self.saves.push(folder.to_owned());
            return Ok(Vec::new());
        }
        let (mut folders, files): (Vec<_>, Vec<_>) =
            tree.entries(folder)?.into_iter().partition(|path| tree.is_folder(path));
        if tree.is_file(&folder.join(LEVEL_FILE)) {
            let is_bedrock = tree.is_folder(&folder.join("db"));
            self.obstacle =
                if is_bedrock { Some(BEDROCK) } else { self.obstacle.or(Some(NO_REGIONS)) };
        }
        for file in files {
            match extension(&file).as_str() {
                kind if SCHEMATIC_EXTENSIONS.contains(&kind) => self.schematics.push(file),
                kind if BEDROCK_EXTENSIONS.contains(&kind) => self.obstacle = Some(BEDROCK),
                "linear" => self.obstacle = Some(LINEAR),
                _ => {}
            }
        }
        // These have region files too, but with no blocks.
        folders.retain(|folder| !folder.ends_with("entities") && !folder.ends_with("poi"));
        Ok(folders)
    }
}
