//! Presets: the TOML files that describe a world.

mod layer;
pub mod recipe;
mod values;

use std::path::Path;

use super::GeneratorVersion;
use crate::error::{Error, Result};
use crate::material::{MaterialId, MaterialTable};
use crate::text::TextFile;
use crate::voxel_size::VoxelSize;
use recipe::{MaterialName, Recipe};

pub use layer::{Layer, LayerKind};
pub use values::{Fade, Interval};

/// A checked description of a generated world.
#[derive(Clone, Debug)]
pub struct Preset {
    file: TextFile,
    pub(super) recipe: Recipe,
    voxel_size: VoxelSize,
}

macro_rules! built_in {
    ($($name:literal),*) => {
        const NAMES: &[&str] = &[$($name),*];
        const TEXTS: &[&str] = &[$(include_str!(concat!("../../../../presets/", $name, ".toml"))),*];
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
            let file = TextFile::read(path)?;
            if file.parse::<toml::Table>()?.is_empty() {
                return Err(Error::file(
                    path,
                    "it is empty: for a blank world, use the preset empty",
                ));
            }
            return Self::from_file(file);
        }
        Err(Error::unknown("preset", name_or_path, NAMES.iter().copied()))
    }

    /// Reads a preset from its text. Messages call it `name`.
    pub fn parse(name: &str, text: &str) -> Result<Self> {
        Self::from_file(TextFile::new(name, text))
    }

    fn from_file(file: TextFile) -> Result<Self> {
        // The version is read first. Otherwise a preset for a later generator would be refused for
        // its unknown keys, and not for its version.
        #[derive(serde::Deserialize)]
        struct Versioned {
            #[serde(default)]
            generator: GeneratorVersion,
        }
        let Versioned { generator } = file.parse()?;
        let preset = Self { recipe: file.parse()?, file, voxel_size: VoxelSize::METRE };
        layer::check_keys(&preset.file, &preset.recipe.layer)?;
        // Setting a generator up is quick, and finds every unknown material.
        generator.terrain(&preset, 0, &mut MaterialTable::built_in())?;
        Ok(preset)
    }

    /// The same land in voxels of another size. Generator 1 makes land only in voxels of 1 m, and
    /// refuses any other; `empty` takes them all.
    pub fn with_voxel_size(self, voxel_size: VoxelSize) -> Result<Self> {
        if voxel_size != VoxelSize::METRE && !self.is_empty() {
            return Err(Error::Invalid(format!(
                "the preset {} is for generator 1, whose voxels are 1 m wide and not {voxel_size}: \
                 leave out `Preset::with_voxel_size`, or choose the preset empty",
                self.name()
            )));
        }
        Ok(Self { voxel_size, ..self })
    }

    /// The size of the voxels of the worlds that it makes.
    pub fn voxel_size(&self) -> VoxelSize {
        self.voxel_size
    }

    /// Whether it makes nothing but air.
    pub(super) fn is_empty(&self) -> bool {
        self.recipe.empty
    }

    pub(crate) fn generator(&self) -> GeneratorVersion {
        self.recipe.generator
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

/// Turns the material names of a preset into the ids of a world.
pub struct Palette<'a> {
    file: &'a TextFile,
    table: &'a mut MaterialTable,
}

impl<'a> Palette<'a> {
    /// Defines the preset's own materials. It skips any that the world has already added or
    /// redefined, so that a saved world keeps its looks.
    pub fn new(preset: &'a Preset, table: &'a mut MaterialTable) -> Result<Self> {
        let built_in = MaterialTable::built_in();
        let mut materials = preset.recipe.material.clone();
        materials.retain(|material| {
            let name = &material.get_ref().name;
            let [ours, original] = [&*table, &built_in].map(|table| table.get(table.find(name)?));
            ours.is_none() || ours == original
        });
        table.define_parsed(&preset.file, &materials)?;
        Ok(Self { file: &preset.file, table })
    }

    pub fn id(&mut self, name: &MaterialName) -> Result<MaterialId> {
        let mistake = |reason: String| self.file.error_at(name.span().start, reason);
        match self.table.resolve(name.get_ref()) {
            Ok(MaterialId::AIR) => Err(mistake("nothing can be made of air".to_owned())),
            Ok(id) => Ok(id),
            Err(error) => Err(mistake(error.to_string())),
        }
    }

    pub fn ids(&mut self, names: &[MaterialName]) -> Result<Vec<MaterialId>> {
        names.iter().map(|name| self.id(name)).collect()
    }

    /// The id of a material that the preset does not name itself.
    pub fn built_in(&mut self, name: &str) -> Result<MaterialId> {
        self.table.resolve(name)
    }

    pub fn id_or(&mut self, name: Option<&MaterialName>, default: &str) -> Result<MaterialId> {
        match name {
            Some(name) => self.id(name),
            None => self.built_in(default),
        }
    }
}
