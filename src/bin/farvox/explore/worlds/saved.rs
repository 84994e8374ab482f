//! The list of saved worlds, and their names.

use std::fs;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use anyhow::ensure;
use farvox::world::World;
use jiff::Timestamp;
use jiff::tz::TimeZone;

use super::thumbnails;
use crate::explore::folders::{self, whole_path};
use crate::explore::remembered::Remembered;

/// With `.fvw` and the endings of the files beside it, this fits the 255 bytes of every file system.
const MAX_NAME_BYTES: usize = 200;

pub struct SavedWorld {
    pub path: PathBuf,
    pub modified: SystemTime,
    pub bytes: u64,
}

impl SavedWorld {
    fn at(path: PathBuf) -> Option<Self> {
        let file = fs::metadata(&path).ok().filter(fs::Metadata::is_file)?;
        // The latest saves of a world that is open are in its log.
        let mut log = path.clone().into_os_string();
        log.push("-wal");
        let logged =
            fs::metadata(log).ok().filter(|log| log.len() > 0).and_then(|log| log.modified().ok());
        let modified = file.modified().ok().max(logged)?;
        Some(Self { path, modified, bytes: file.len() })
    }

    /// When it was last saved and how large it is, in words.
    pub fn details(&self) -> String {
        let date = Timestamp::try_from(self.modified)
            .unwrap_or_default()
            .to_zoned_datetime(TimeZone::system());
        let size = match self.bytes {
            bytes @ ..1_000_000 => format!("{} kB", bytes.div_ceil(1000)),
            bytes => format!("{:.1} MB", bytes as f64 / 1e6),
        };
        format!("{}  ·  {size}", date.strftime("%-d %B %Y, %H:%M"))
    }
}

/// Those in the worlds folder, and those that have been opened from elsewhere, the latest first.
pub fn list() -> Vec<SavedWorld> {
    let entries = fs::read_dir(folders::worlds()).into_iter().flatten().flatten();
    let in_folder = entries.map(|entry| whole_path(&entry.path()));
    let in_folder = in_folder.filter(|path| path.extension().is_some_and(|ending| ending == "fvw"));
    let mut paths = Vec::from_iter(in_folder.chain(Remembered::load().recent_files));
    paths.sort();
    paths.dedup();
    let mut worlds = Vec::from_iter(paths.into_iter().filter_map(SavedWorld::at));
    worlds.sort_by_key(|world| std::cmp::Reverse(world.modified));
    worlds
}

/// What the user knows a saved world by.
pub fn name_of(path: &Path) -> String {
    path.file_stem().unwrap_or_default().display().to_string()
}

/// Gives a world another name in the folder that it is in. One with no file gets one in the worlds folder.
pub fn rename(world: &World, name: &str) -> anyhow::Result<PathBuf> {
    let old = world.path().map(|path| whole_path(&path));
    let folder = old.as_deref().and_then(Path::parent).map_or_else(folders::worlds, Path::to_owned);
    let new = whole_path(&folder.join(file_name_for(name)?));
    if old.as_ref() == Some(&new) {
        return Ok(new);
    }
    folders::create(&folder)?;
    let in_lower_case = |path: &Path| path.display().to_string().to_lowercase();
    if old
        .as_deref()
        .is_some_and(|old| in_lower_case(old) == in_lower_case(&new) && is_same_file(old, &new))
    {
        // This file system takes both for one name, so the world goes by way of a third.
        world.rename(new.with_extension("renaming.fvw"))?;
    }
    world.rename(&new)?;
    if let Some(old) = old {
        thumbnails::rename(&old, &new);
        Remembered::update(|it| {
            it.recent_files
                .iter_mut()
                .filter(|path| **path == old)
                .for_each(|path| path.clone_from(&new));
            if it.last_world == Some(super::Origin::File { path: old }) {
                it.note_file(&new);
            }
        });
    }
    Ok(new)
}

pub fn is_same_file(one: &Path, other: &Path) -> bool {
    one.canonicalize().is_ok_and(|one| other.canonicalize().is_ok_and(|other| one == other))
}

/// Refuses what would not be a file's name on every system, so that a world can be copied to any.
fn file_name_for(name: &str) -> anyhow::Result<String> {
    const FORBIDDEN: &str = "/\\:*?\"<>|";
    let name = name.trim().trim_end_matches(".fvw");
    ensure!(!name.is_empty(), "a world needs a name");
    ensure!(
        name.len() <= MAX_NAME_BYTES,
        "that name is too long: the limit is {MAX_NAME_BYTES} bytes"
    );
    ensure!(
        !name.starts_with('.')
            && !name.contains(|it: char| it.is_control() || FORBIDDEN.contains(it)),
        "a world's name is its file's, so it cannot start with a full stop or have any of {FORBIDDEN}"
    );
    let stem = name.split('.').next().unwrap_or_default().trim().to_ascii_uppercase();
    let is_port = matches!(
        stem.as_bytes(),
        [b'C', b'O', b'M', b'0'..=b'9'] | [b'L', b'P', b'T', b'0'..=b'9']
    );
    ensure!(
        !is_port && !["CON", "PRN", "AUX", "NUL"].contains(&&*stem),
        "Windows keeps the name {stem} for a device: choose another"
    );
    Ok(format!("{name}.fvw"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_name_cannot_lead_out_of_its_folder() {
        assert_eq!(file_name_for(" Château 1.5.fvw ").unwrap(), "Château 1.5.fvw");
        for wrong in [
            "",
            " ",
            ".fvw",
            "../up",
            "a/b",
            "a\\b",
            "C:",
            ".hidden",
            "nul",
            "Com1.old",
            &"x".repeat(201),
        ] {
            assert!(file_name_for(wrong).is_err(), "{wrong}");
        }
    }
}
