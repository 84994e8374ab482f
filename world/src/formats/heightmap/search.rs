//! Finds the heightmaps that a folder or an archive holds.

use std::collections::VecDeque;
use std::path::{Path, PathBuf};

use super::format::{HeightmapFormat, unread_survey, without_gz};
use super::landscape::names;
use crate::error::{Error, Result};
use crate::formats::detect::extension;
use crate::formats::minecraft::{
    BEDROCK_EXTENSIONS, REGION_EXTENSIONS, SCHEMATIC_EXTENSIONS, is_level_file,
};
use crate::formats::tree::FileTree;

/// How many folders down a tile may be, and how many folders are searched.
const MAX_DEPTH: usize = 8;
const MAX_FOLDERS: usize = 10_000;

const MAX_TILES: usize = 1 << 16;

/// How the names end of the rasters that come with heights: masks, counts, errors and previews. The short
/// ones are those of ASTER, ALOS and Copernicus.
const COMPANIONS: [&str; 15] = [
    "_num",
    "_msk",
    "_stk",
    "_edm",
    "_flm",
    "_hem",
    "_wbm",
    "_acm",
    "_src",
    "_ql",
    "_ql_abs",
    "mask",
    "preview",
    "thumbnail",
    "hillshade",
];

/// Files that may be tiles, but are not read where they are: archives in archives, unfinished downloads,
/// and the formats that only their content tells.
const OUT_OF_REACH: [&str; 9] =
    ["zip", "7z", "rar", "crdownload", "part", "download", "img", "ter", "bt"];

/// Files of other kinds of world, beside which a picture is a texture or a screenshot.
const OTHER_WORLDS: [&str; 8] = ["obj", "gltf", "glb", "ply", "stl", "vox", "fvw", "zip"];

/// The heightmaps to open, and a notice of any file that might have been meant too.
pub struct Found {
    pub files: Vec<PathBuf>,
    pub notice: Option<String>,
}

impl Found {
    pub fn only(file: &Path) -> Self {
        Self { files: vec![file.to_owned()], notice: None }
    }
}

/// The heightmaps in `path`, which is a folder, an archive or a path into one. `None` if it has none,
/// or has anything of Minecraft's, whose saves hold pictures too.
pub fn files_in(path: &Path) -> Result<Option<Found>> {
    let tree = FileTree::around(path)?;
    if tree.is_file(path) {
        let is_heightmap = tree.is_packed(path) && HeightmapFormat::named(path).is_some();
        return Ok(is_heightmap.then(|| Found::only(path)));
    }
    let Some(mut files) = all_files(&tree, path) else { return Ok(None) };
    // Surveys are often handed out as an archive for each tile.
    let is_archive = |file: &mut PathBuf| extension(file) == "zip" && !tree.is_packed(file);
    let mut unreadable = None;
    for archive in Vec::from_iter(files.extract_if(.., is_archive)) {
        match FileTree::around(&archive) {
            Ok(inner) if inner.is_packed(&archive) => {
                files.extend(all_files(&inner, &archive).unwrap_or(vec![archive]));
            }
            Ok(_) => {
                unreadable = Some(Error::file(&archive, "it is not a zip archive: get a new copy"))
            }
            Err(error) => unreadable = Some(error),
        }
    }
    // Pictures that come with a survey are its previews.
    let rank = |file: &Path| {
        HeightmapFormat::named(file).map(|format| (!is_companion(file), format.is_for_surveys()))
    };
    let Some(best @ (_, is_survey)) = files.iter().filter_map(|file| rank(file)).max() else {
        let refusal =
            |file: &PathBuf| Some(Error::file(file, unread_survey(&extension(file), &[])?));
        return files.iter().find_map(refusal).map_or(Ok(None), Err);
    };
    let (files, others): (Vec<_>, Vec<_>) =
        files.into_iter().partition(|file| rank(file) == Some(best));
    if !is_survey && others.iter().any(|file| OTHER_WORLDS.contains(&extension(file).as_str())) {
        return Ok(None);
    } else if let Some(error) = unreadable {
        // Its tile would silently be a gap.
        return Err(error);
    } else if files.len() > MAX_TILES {
        let reason =
            format!("it has {} tiles, but the limit is {MAX_TILES}: take fewer", files.len());
        return Err(Error::file(path, reason));
    }
    Ok(Some(Found { notice: left_out(path, &files, &others), files }))
}

fn left_out(folder: &Path, opened: &[PathBuf], others: &[PathBuf]) -> Option<String> {
    let might_be_meant = |file: &&Path| match (HeightmapFormat::named(file), extension(file)) {
        (Some(format), _) => format.is_for_surveys() || opened.len() == 1,
        (None, kind) => {
            OUT_OF_REACH.contains(&kind.as_str()) || unread_survey(&kind, &[]).is_some()
        }
    };
    let others = Vec::from_iter(others.iter().map(PathBuf::as_path).filter(might_be_meant));
    let opened = match opened {
        [only] => format!("only {} is opened; ", names(folder, &[only])),
        _ => String::new(),
    };
    (!others.is_empty()).then(|| format!("{opened}left out: {}", names(folder, &others)))
}

/// The files under `root`, the nearest first. `None` if one is Minecraft's, or there are too many
/// folders.
fn all_files(tree: &FileTree, root: &Path) -> Option<Vec<PathBuf>> {
    let (mut files, mut queue) = (Vec::new(), VecDeque::from([(root.to_owned(), 0)]));
    for _ in 0..MAX_FOLDERS {
        let Some((folder, depth)) = queue.pop_front() else { return Some(files) };
        // A folder that cannot be read must not hide the others.
        for entry in tree.entries(&folder).unwrap_or_default() {
            if tree.is_folder(&entry) {
                queue.extend((depth < MAX_DEPTH).then_some((entry, depth + 1)));
            } else if is_minecraft(&entry) {
                return None;
            } else if tree.is_file(&entry) {
                files.push(entry);
            }
        }
    }
    None
}

fn is_minecraft(file: &Path) -> bool {
    let kind = extension(file);
    let kinds = [&["linear"][..], &REGION_EXTENSIONS, &SCHEMATIC_EXTENSIONS, &BEDROCK_EXTENSIONS];
    kinds.iter().any(|kinds| kinds.contains(&kind.as_str())) || is_level_file(file)
}

fn is_companion(file: &Path) -> bool {
    let stem = without_gz(file).file_stem().unwrap_or_default();
    let stem = stem.to_string_lossy().to_ascii_lowercase();
    COMPANIONS.iter().any(|end| stem.ends_with(end))
}
