//! Presets: the TOML files that describe a world.

use std::path::Path;

use serde::Deserialize;

use crate::error::{Error, Result};
use crate::text::TextFile;

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Recipe {
    pub sea_level: Option<i32>,
    pub relief: Option<f64>,
}

/// A checked description of a generated world.
#[derive(Clone, Debug)]
pub struct Preset {
    file: TextFile,
    pub(super) recipe: Recipe,
}

macro_rules! built_in {
    ($($name:literal),*) => {
        const NAMES: &[&str] = &[$($name),*];
        const TEXTS: &[&str] = &[$(include_str!(concat!("../../presets/", $name, ".toml"))),*];
    };
}
built_in!("default", "alpine", "islands", "canyon", "caves", "town", "flat", "empty");

impl Preset {
    /// The names of the presets that come with farvox.
    pub const BUILT_IN: &[&str] = NAMES;

    /// The built-in preset of this name, or else the TOML file at this path.
    pub fn load(name_or_path: &str) -> Result<Self> {
        if let Some(index) = NAMES.iter().position(|&name| name == name_or_path) {
            return Self::parse(name_or_path, TEXTS[index]);
        }
        let path = Path::new(name_or_path);
        if path.is_file() || name_or_path.contains(['.', '/', '\\']) {
            return Self::from_file(TextFile::read(path)?);
        }
        Err(Error::unknown("preset", name_or_path, NAMES.iter().copied()))
    }

    /// Reads a preset from its text. Messages call it `name`.
    pub fn parse(name: &str, text: &str) -> Result<Self> {
        Self::from_file(TextFile::new(name, text))
    }

    fn from_file(file: TextFile) -> Result<Self> {
        Ok(Self { recipe: file.parse()?, file })
    }

    /// The built-in name, or the path that it was read from.
    pub fn name(&self) -> &str {
        self.file.name()
    }

    /// The TOML, from which [`Preset::parse`] makes the same preset again.
    pub fn text(&self) -> &str {
        self.file.text()
    }
}
