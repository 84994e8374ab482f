//! Presets: the TOML files that describe a world.

mod layer;
pub mod recipe;
pub mod values;

use std::ops::Range;

use super::fine::{self, FineGenerator};
use super::{Generator, GeneratorVersion};
use crate::error::{Error, Result};
use crate::material::{Material, MaterialId, MaterialTable};
use crate::terrain::{Empty, Terrain};
use crate::text::TextFile;
use crate::voxel_size::VoxelSize;
use recipe::{MaterialName, Recipe};

pub use layer::{Layer, LayerKind};
pub use values::{Fade, Interval};

/// A checked description of a generated world.
#[derive(Clone, Debug)]
pub struct Preset {
    file: TextFile,
    pub(super) recipe: Recipes,
    voxel_size: VoxelSize,
}

/// The keys of a preset, which depend on its generator.
#[derive(Clone, Debug)]
pub enum Recipes {
    One(Box<Recipe>),
    Two(Box<fine::recipe::Recipe>),
}

macro_rules! built_in {
    ($($name:literal),*) => {
        const NAMES: &[&str] = &[$($name),*];
        const TEXTS: &[&str] = &[$(include_str!(concat!("../../../../presets/", $name, ".toml"))),*];
    };
}
built_in!(
    "default", "alpine", "islands", "canyon", "caves", "town", "flat", "empty", "valley", "coast",
    "desert"
);

impl Preset {
    /// The names of the presets that come with farvox.
    pub const BUILT_IN: &[&str] = NAMES;

    /// The preset of this name that comes with farvox.
    pub(crate) fn built_in(name: &str) -> Result<Self> {
        match NAMES.iter().position(|&known| known == name) {
            Some(index) => Self::parse(name, TEXTS[index]),
            None => Err(Error::unknown("preset", name, NAMES.iter().copied())),
        }
    }

    /// Reads a preset from its text. Messages call it `name`.
    pub fn parse(name: &str, text: &str) -> Result<Self> {
        Self::from_file(TextFile::new(name, text))
    }

    pub(crate) fn from_file(file: TextFile) -> Result<Self> {
        // The version is read first. Otherwise a preset for a later generator would be refused for
        // its unknown keys, and not for its version.
        #[derive(serde::Deserialize)]
        struct Versioned {
            #[serde(default)]
            generator: GeneratorVersion,
        }
        let Versioned { generator } = file.parse()?;
        let (recipe, voxel_size) = match generator {
            GeneratorVersion::One => {
                let recipe: Box<Recipe> = file.parse()?;
                layer::check_keys(&file, &recipe.layer)?;
                (Recipes::One(recipe), VoxelSize::METRE)
            }
            GeneratorVersion::Two => {
                let recipe: Box<fine::recipe::Recipe> = file.parse()?;
                layer::check_keys(&file, &recipe.layer)?;
                let voxel_size = recipe.voxel_size.map_or_else(|| VoxelSize::new(0.125), Ok)?;
                (Recipes::Two(recipe), voxel_size)
            }
        };
        let preset = Self { file, recipe, voxel_size };
        // Setting a generator up is quick, and finds every unknown material.
        preset.terrain(0, &mut MaterialTable::built_in())?;
        Ok(preset)
    }

    /// Looks its materials up in `materials`, adding those that it lacks.
    pub(crate) fn terrain(
        &self,
        seed: u64,
        materials: &mut MaterialTable,
    ) -> Result<Box<dyn Terrain>> {
        Ok(match &self.recipe {
            Recipes::One(recipe) => {
                // An empty preset may still define materials.
                let generator = Generator::new(self, seed, materials)?;
                if recipe.empty { Box::new(Empty(self.voxel_size)) } else { Box::new(generator) }
            }
            Recipes::Two(recipe) => {
                let palette = &mut Palette::new(self, materials)?;
                Box::new(FineGenerator::new(recipe, palette, seed, self.voxel_size)?)
            }
        })
    }

    /// The same land in voxels of another size. Generator 1 makes land only in voxels of 1 m, and
    /// refuses any other; `empty` and the presets of generator 2 take them all.
    pub fn with_voxel_size(self, voxel_size: VoxelSize) -> Result<Self> {
        let is_fixed = matches!(&self.recipe, Recipes::One(recipe) if !recipe.empty);
        if is_fixed && voxel_size != VoxelSize::METRE {
            return Err(Error::Invalid(format!(
                "the preset {} is for generator 1, whose voxels are 1 m wide and not {voxel_size}: \
                 leave out `Preset::with_voxel_size`, or choose valley, coast, desert or empty",
                self.name()
            )));
        }
        Ok(Self { voxel_size, ..self })
    }

    /// The size of the voxels of the worlds that it makes.
    pub fn voxel_size(&self) -> VoxelSize {
        self.voxel_size
    }

    pub(crate) fn generator(&self) -> GeneratorVersion {
        match &self.recipe {
            Recipes::One(recipe) => recipe.generator,
            Recipes::Two(recipe) => recipe.generator,
        }
    }

    /// The built-in name, or the path that it was read from.
    pub fn name(&self) -> &str {
        self.file.name()
    }

    /// The TOML, from which [`Preset::parse`] makes the same preset again. It holds any models
    /// that the preset scatters.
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
        let mut materials = match &preset.recipe {
            Recipes::One(recipe) => recipe.material.clone(),
            Recipes::Two(recipe) => recipe.material.clone(),
        };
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

    /// The id of a name, and its material as it is now.
    pub fn material(&mut self, name: &MaterialName) -> Result<(MaterialId, Material)> {
        let id = self.id(name)?;
        Ok((id, self.table.get(id).expect("the table gave this id").clone()))
    }

    /// Adds a material that the generator makes up, unless the world has one of that name.
    pub fn add(&mut self, material: Material) -> Result<MaterialId> {
        self.table.adopt(material)
    }

    /// An error at a place in the preset's text.
    pub fn mistake(&self, span: Range<usize>, reason: impl std::fmt::Display) -> Error {
        self.file.error_at(span.start, reason)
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
