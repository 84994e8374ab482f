//! Reads a preset's file, and the models that it scatters.

use std::collections::BTreeMap;
use std::path::Path;

use serde::{Deserialize, Serialize};
use toml::Spanned;

use super::VoxFile;
use crate::draft::folder_of;
use crate::error::{Error, Result};
use crate::material::MaterialTable;
use crate::terrain::generator::{EmbeddedModel, Preset};
use crate::text::TextFile;

/// Only the keys that name models. Any mistake in the rest is left for the preset to report.
#[derive(Deserialize)]
struct NamedModels {
    generator: Option<toml::Value>,
    #[serde(default)]
    scatter: Vec<NamedModel>,
    #[serde(default)]
    embedded: toml::Table,
}

#[derive(Deserialize)]
struct NamedModel {
    model: Option<Spanned<String>>,
}

#[derive(Serialize)]
struct Embedded {
    embedded: BTreeMap<String, EmbeddedModel>,
}

impl Preset {
    /// The built-in preset of this name, or else the TOML file at this path.
    ///
    /// The `.vox` models that a file names are read from beside it and become part of the preset,
    /// so a world that is made of it does not need them again.
    pub fn load(name_or_path: &str) -> Result<Self> {
        let path = Path::new(name_or_path);
        let is_path = path.is_file() || name_or_path.contains(['.', '/', '\\']);
        if Self::BUILT_IN.contains(&name_or_path) || !is_path {
            return Self::built_in(name_or_path);
        }
        let file = TextFile::read(path)?;
        if file.parse::<toml::Table>()?.is_empty() {
            return Err(Error::file(path, "it is empty: for a blank world, use the preset empty"));
        }
        Self::from_file(with_models(file, folder_of(path))?)
    }
}

/// The same text with an `[embedded]` table added for each model that has none.
fn with_models(file: TextFile, folder: &Path) -> Result<TextFile> {
    let Some(named) = file.parse::<NamedModels>().ok().filter(|named| named.generator.is_some())
    else {
        return Ok(file);
    };
    let mut embedded = BTreeMap::new();
    for name in named.scatter.into_iter().filter_map(|rule| rule.model) {
        if !named.embedded.contains_key(name.get_ref()) {
            let model = read_model(&folder.join(name.get_ref().replace('\\', "/")));
            let model = model.map_err(|error| file.error_at(name.span().start, error))?;
            embedded.insert(name.into_inner(), model);
        }
    }
    if embedded.is_empty() {
        return Ok(file);
    }
    let tables =
        toml::to_string(&Embedded { embedded }).map_err(|error| file.error_at(0, error))?;
    Ok(TextFile::new(file.name(), &format!("{}\n\n{tables}", file.text())))
}

fn read_model(path: &Path) -> Result<EmbeddedModel> {
    let mut materials = MaterialTable::air_only();
    let voxels = VoxFile::read(path)?.frame(0, &mut materials)?;
    EmbeddedModel::new(&voxels, &materials).map_err(|reason| Error::file(path, reason))
}
