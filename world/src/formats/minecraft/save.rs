//! Finds the region files of each dimension of a save.

use std::path::{Path, PathBuf};

use glam::IVec3;

use super::level::Level;
use super::numbered::Numbering;
use super::region::REGION_EXTENSIONS;
use crate::draft::folder_of;
use crate::error::{Error, Result};
use crate::formats::detect::extension;
use crate::formats::tree::FileTree;

const OVERWORLD: &str = "overworld";

/// Folders in a dimension's id, after its namespace.
const MAX_DIMENSION_DEPTH: usize = 8;

/// The part of a save that is to be imported.
pub struct Save {
    /// In the order of their names.
    pub regions: Vec<PathBuf>,
    /// Where players start, if that is in the chosen dimension.
    pub spawn: Option<IVec3>,
    pub numbering: Numbering,
}

pub struct Dimension {
    name: String,
    regions: Vec<PathBuf>,
}

impl Save {
    /// `path` is a save folder, a folder of regions, or one region.
    pub fn open(tree: &FileTree, path: &Path, dimension: Option<&str>) -> Result<Self> {
        let loose =
            if tree.is_file(path) { vec![path.to_owned()] } else { regions_in(tree, path)? };
        if !loose.is_empty() {
            return match dimension {
                None => Ok(Self { regions: loose, spawn: None, numbering: Numbering::default() }),
                Some(_) => Err(Error::file(path, "to choose a dimension, give the save's folder")),
            };
        }
        let mut dimensions = dimensions(tree, path)?;
        for beside in dimensions_beside(tree, path) {
            if dimensions.iter().all(|own| own.name != beside.name) {
                dimensions.push(beside);
            }
        }
        let names = Vec::from_iter(dimensions.iter().map(|it| it.name.as_str())).join(", ");
        let wanted = short_name(dimension.unwrap_or(OVERWORLD));
        let chosen = match dimensions.iter().position(|it| it.name == wanted) {
            Some(index) => dimensions.swap_remove(index),
            None if dimension.is_none() && !dimensions.is_empty() => {
                if dimensions.len() > 1 {
                    let advice = "so the first is read: `ImportOptions::dimension` chooses another";
                    tracing::warn!(
                        "{}: it has no overworld, only {names}, {advice}",
                        path.display()
                    );
                }
                dimensions.swap_remove(0)
            }
            None => {
                let reason = format!("it has no dimension \"{wanted}\", only {names}");
                return Err(Error::file(path, reason));
            }
        };
        let Level { spawn, spawn_dimension, numbering, .. } = Level::of(tree, path);
        let has_spawn = short_name(spawn_dimension.as_deref().unwrap_or(OVERWORLD)) == chosen.name;
        Ok(Self { regions: chosen.regions, spawn: spawn.filter(|_| has_spawn), numbering })
    }
}

/// `overworld`, `nether` or `end` for the game's own dimensions, however they are spelt.
fn short_name(dimension: &str) -> String {
    let dimension = dimension.to_lowercase();
    match dimension.trim_start_matches("minecraft:") {
        "0" => OVERWORLD,
        "the_nether" | "dim-1" | "-1" => "nether",
        "the_end" | "dim1" | "1" => "end",
        other => other,
    }
    .to_owned()
}

/// The last part of `path`, as text.
fn name_of(path: &Path) -> String {
    path.file_name().unwrap_or_default().to_string_lossy().into_owned()
}

/// Each dimension within `save` that has regions. From 26.1 the game's own are under `dimensions/`
/// too.
pub fn dimensions(tree: &FileTree, save: &Path) -> Result<Vec<Dimension>> {
    let mut folders = Vec::new();
    for namespace in tree.entries(&save.join("dimensions"))? {
        let prefix = format!("{}:", name_of(&namespace));
        add_nested(tree, &namespace, &prefix, MAX_DIMENSION_DEPTH, &mut folders)?;
    }
    folders.push((OVERWORLD.to_owned(), save.to_owned()));
    let numbered = tree.entries(save)?.into_iter().map(|path| (name_of(&path), path));
    folders.extend(numbered.filter(|(name, _)| name.starts_with("DIM")));
    let mut found = Vec::new();
    for (name, folder) in folders {
        let regions = regions_in(tree, &folder.join("region"))?;
        if !regions.is_empty() {
            found.push(Dimension { name: short_name(&name), regions });
        }
    }
    Ok(found)
}

/// Adds the folders under `parent`, down to `depth`, each with the id that it would have as a
/// dimension. An id may hold slashes.
fn add_nested(
    tree: &FileTree,
    parent: &Path,
    prefix: &str,
    depth: usize,
    folders: &mut Vec<(String, PathBuf)>,
) -> Result<()> {
    for folder in tree.entries(parent)?.into_iter().filter(|path| tree.is_folder(path)) {
        let id = format!("{prefix}{}", name_of(&folder));
        folders.push((id.clone(), folder.clone()));
        if depth > 1 {
            add_nested(tree, &folder, &format!("{id}/"), depth - 1, folders)?;
        }
    }
    Ok(())
}

/// The dimensions that a server keeps beside `save`. It is no error if that folder cannot be read.
fn dimensions_beside(tree: &FileTree, save: &Path) -> Vec<Dimension> {
    // A path such as "." does not tell the save's name.
    let named =
        save.file_name().map_or_else(|| dunce::canonicalize(save).ok(), |_| Some(save.into()));
    let Some(save) = named else { return Vec::new() };
    let others = tree.entries(folder_of(&save)).unwrap_or_default();
    others.iter().filter_map(|other| dimension_kept_in(tree, other, &save)).collect()
}

/// The dimension of `save` that is in `other`, a folder beside it. Bukkit and the servers that come
/// from it call these `NAME_nether`, `NAME_the_end` and `NAME_NAMESPACE_ID`.
pub fn dimension_kept_in(tree: &FileTree, other: &Path, save: &Path) -> Option<Dimension> {
    let name = name_of(other);
    let suffix = name.strip_prefix(&name_of(save))?.strip_prefix('_')?;
    let mut dimensions = dimensions(tree, other).ok()?.into_iter();
    dimensions.find(|it| it.name != OVERWORLD && it.name.replace(':', "_") == short_name(suffix))
}

/// The regions in a folder. A save that was converted to Anvil keeps its McRegion files, which are
/// then out of date.
pub fn regions_in(tree: &FileTree, folder: &Path) -> Result<Vec<PathBuf>> {
    let mut files = tree.entries(folder)?;
    files.retain(|path| !name_of(path).starts_with('.'));
    let of_kind = |kind: &str| {
        let regions = files.iter().filter(|path| extension(path) == kind && tree.is_file(path));
        Vec::from_iter(regions.cloned())
    };
    let mut kinds = REGION_EXTENSIONS.into_iter().map(of_kind);
    Ok(kinds.find(|regions| !regions.is_empty()).unwrap_or_default())
}
