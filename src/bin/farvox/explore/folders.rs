//! Where the window keeps its files.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::Context;

fn data() -> PathBuf {
    dirs::data_dir().map_or_else(|| PathBuf::from("."), |folder| folder.join("farvox"))
}

/// For worlds that have no file of their own.
pub fn worlds() -> PathBuf {
    data().join("worlds")
}

pub fn thumbnails() -> PathBuf {
    data().join("thumbnails")
}

pub fn benchmarks() -> PathBuf {
    data().join("benchmarks")
}

pub fn pictures() -> PathBuf {
    dirs::picture_dir()
        .map_or_else(|| data().join("screenshots"), |pictures| pictures.join("farvox"))
}

/// For settings.
pub fn configuration() -> Option<PathBuf> {
    dirs::config_dir().map(|folder| folder.join("farvox"))
}

pub fn create(folder: &Path) -> anyhow::Result<()> {
    fs::create_dir_all(folder).with_context(|| format!("cannot create {}", folder.display()))
}

/// The one name by which a file is remembered.
pub fn whole_path(path: &Path) -> PathBuf {
    // A separator at the end would make it another name, and on Windows escape a closing quotation mark.
    std::path::absolute(path).unwrap_or_else(|_| path.to_owned()).components().collect()
}
