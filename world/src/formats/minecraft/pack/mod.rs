//! Resource packs: the user's own models and textures for Minecraft's blocks.
//!
//! A pack dresses a copy of a world's materials for drawing. The world itself never holds any of it.

mod assets;
mod game;
mod guess;
mod models;
mod pictures;
mod states;

use std::collections::{BTreeMap, BTreeSet};
use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::blocks::{block_material, block_of};
use super::state::BlockState;
use crate::error::Result;
use crate::formats::listing::first_few;
use crate::material::{
    MAX_PARTS, Material, MaterialTable, Part, RenderType, Shape, Side, Textures,
};
use assets::Assets;
use models::Models;
pub use pictures::Frames;
use pictures::Pictures;

/// Minecraft resource packs, client `.jar` files and mods, in which to look for the models and textures
/// of blocks. Clones share their open files, and only they are equal.
#[derive(Clone)]
pub struct ResourcePack(Arc<Assets>);

/// A world's materials as a pack has them.
pub struct Dressed {
    /// With the same ids and names.
    pub table: MaterialTable,
    /// The textures that those use, besides the built-in ones.
    pub textures: BTreeMap<String, Frames>,
    /// What the pack lacks, if anything.
    pub notice: Option<String>,
}

impl ResourcePack {
    /// Opens some packs, each a folder or an archive. The first that has a file wins.
    ///
    /// # Errors
    /// Where one cannot be read, or has no `assets` folder.
    pub fn open(paths: impl IntoIterator<Item = impl AsRef<Path>>) -> Result<Self> {
        Ok(Self(Arc::new(Assets::open(paths)?)))
    }

    /// The client `.jar` of the game whose folder holds a save, and then its mods. There are none if the
    /// save is anywhere else.
    pub fn paths_for_save(save: impl AsRef<Path>) -> Vec<PathBuf> {
        game::archives_for(save.as_ref()).unwrap_or_default()
    }

    /// Gives each of Minecraft's blocks in `table` the look that the pack has for it.
    #[doc(hidden)]
    pub fn dress(&self, table: &MaterialTable) -> Dressed {
        let mut tailor = Tailor { models: Models::new(&self.0), pictures: Pictures::new(&self.0) };
        let (mut dressed, mut lacking) = (table.clone(), BTreeSet::new());
        for (_, material) in table.iter() {
            let Some(state) = block_of(material).filter(|state| !keeps_its_look(material, state))
            else {
                continue;
            };
            let tailored = tailor.material(material, &state);
            if tailored.is_none_or(|material| dressed.define(material).is_err()) {
                lacking.insert(state.vanilla_name().unwrap_or(state.name()).to_owned());
            }
        }
        let notice = notice(&lacking, self.0.first_fault());
        Dressed { table: dressed, textures: tailor.pictures.into_textures(), notice }
    }
}

/// The engine's water and glass bend and tint light, which a picture of them would not. And what the user has
/// painted stays as they painted it.
fn keeps_its_look(material: &Material, state: &BlockState) -> bool {
    let built_in = block_material(state.as_str());
    material.shape == Shape::Unseen
        || matches!(material.render_type, RenderType::Water | RenderType::Glass)
        || (material.colour, &material.textures) != (built_in.colour, &built_in.textures)
}

fn notice(lacking: &BTreeSet<String>, fault: Option<String>) -> Option<String> {
    const LISTED: usize = 8;
    let lack = (!lacking.is_empty()).then(|| {
        let blocks = first_few(lacking.iter(), LISTED);
        format!("the resource pack has no model or texture for these, which keep the built-in look: {blocks}")
    });
    let fault = fault.map(|fault| format!("part of the resource pack is left out: {fault}"));
    [lack, fault].into_iter().flatten().reduce(|lack, fault| format!("{lack}; {fault}"))
}

struct Tailor<'a> {
    models: Models<'a>,
    pictures: Pictures<'a>,
}

impl Tailor<'_> {
    fn material(&mut self, own: &Material, state: &BlockState) -> Option<Material> {
        let modelled = self.modelled(state);
        let mut material = match modelled.filter(|parts| !parts.is_empty()) {
            Some(parts) => self.with_parts(own, parts),
            None => guess::retextured(own, state, &mut self.pictures)?,
        };
        let [top, side, _] = material.textures.by_face().map(|name| self.pictures.get(name?));
        material.colour = top.or(side).map_or(material.colour, Frames::mean_colour);
        material.frame_rate = side.map_or(material.frame_rate, |frames| frames.frame_rate);
        Some(material)
    }

    /// The parts of all the models that a block state calls for.
    fn modelled(&mut self, state: &BlockState) -> Option<Vec<Part>> {
        let mut parts = Vec::new();
        for choice in states::choices(self.models.assets, state)? {
            parts.extend(self.models.parts(&choice, state, &mut self.pictures)?);
        }
        parts.retain(|part| part.mistake().is_none() && part.placed().is_some());
        (parts.len() <= MAX_PARTS).then_some(parts)
    }

    fn with_parts(&self, own: &Material, parts: Vec<Part>) -> Material {
        let mut material = Material { parts, shape: Shape::Cube, ..own.clone() };
        // From afar, and to rays that test for holes in a cube, it shows its largest faces.
        let placed = material.placed_parts();
        let largest = |sides: &[Side]| {
            let faces = placed.iter().flat_map(|part| {
                let size = part.extent[1] - part.extent[0];
                sides.iter().filter_map(move |&side| {
                    let area = (size * (1.0 - side.normal().abs()) + side.normal().abs())
                        .element_product();
                    Some((area, part.faces[side as usize]?.texture?))
                })
            });
            faces.max_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, name)| name.to_owned())
        };
        material.textures = Textures {
            all: largest(&Side::ALL),
            top: largest(&[Side::Top]),
            side: largest(&[Side::West, Side::East, Side::South, Side::North]),
            bottom: largest(&[Side::Bottom]),
        };
        let has_holes = |name: Option<&str>| self.pictures.get(name?).map(Frames::has_holes);
        let is_cut_out =
            material.textures.by_face().into_iter().any(|it| has_holes(it) == Some(true));
        if material.render_type != RenderType::Emissive {
            material.render_type = if is_cut_out { RenderType::CutOut } else { RenderType::Opaque };
        }
        material
    }
}

impl PartialEq for ResourcePack {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

impl fmt::Debug for ResourcePack {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.0.folders()).finish()
    }
}
