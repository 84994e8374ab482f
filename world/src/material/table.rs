//! The materials of one world, by id and by name.

use std::path::Path;
use std::sync::LazyLock;

use rustc_hash::{FxHashMap, FxHashSet};
use serde::Deserialize;
use toml::Spanned;

use super::block_names::is_short_for;
use super::{Material, MaterialId, Veil, parse_colour};
use crate::error::{Error, Result};
use crate::text::TextFile;
use crate::voxel_size::VoxelSize;

/// The materials of one world. Id 0 is air, and an id never changes its name.
#[derive(Clone, Debug, PartialEq)]
pub struct MaterialTable {
    materials: Vec<Material>,
    ids: FxHashMap<String, MaterialId>,
    /// The highest id that it may give.
    last_id: u16,
    /// How many materials need parts, and how many are fences. Each frame asks whether any do.
    with_parts: usize,
    fences: usize,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct MaterialFile {
    #[serde(default)]
    material: Vec<Spanned<Material>>,
}

impl MaterialTable {
    /// Air and nothing else.
    pub(crate) fn air_only() -> Self {
        let air = Material { name: "air".to_owned(), ..Material::default() };
        Self {
            ids: FxHashMap::from_iter([(air.name.clone(), MaterialId::AIR)]),
            materials: vec![air],
            last_id: u16::MAX,
            with_parts: 0,
            fences: 0,
        }
    }

    /// The materials that every new world starts with: `air`, and
    ///
    /// `grass`, `dry-grass`, `forest-floor`, `soil`, `sand`, `gravel`, `stone`, `rock`, `snow`,
    /// `ice`, `water`, `sandstone`, `red-rock`, `clay`, `moss`, `wood`, `birch-wood`, `leaves`,
    /// `birch-leaves`, `pine-needles`, `palm-leaves`, `autumn-leaves`, `cactus`, `tall-grass`,
    /// `red-flower`, `yellow-flower`, `planks`, `brick`, `cobblestone`, `plaster`, `roof-tiles`,
    /// `slate`, `road`, `pole`, `glass`, `iron`, `gold`, `mirror`, `pebble`, `lamp`, `torch`,
    /// `lit-window`, `crystal`, `amethyst`, `glow-moss`, `lava`, `thatch`, `wheat`.
    pub fn built_in() -> Self {
        static TABLE: LazyLock<MaterialTable> = LazyLock::new(|| {
            let file =
                TextFile::new("built-in materials", include_str!("../../materials/built-in.toml"));
            let mut table = MaterialTable::air_only();
            table.define_text(&file).expect("the built-in materials are valid");
            table
        });
        TABLE.clone()
    }

    /// Holds the table to the ids that a world of this size has room for. The finer worlds keep the
    /// top bits of an id for the [`Veil`] of a coarse voxel.
    pub(crate) fn limit_for(&mut self, size: VoxelSize) -> Result<()> {
        self.last_id = if size == VoxelSize::METRE { u16::MAX } else { Veil::LAST_MATERIAL.0 };
        match self.materials.get(usize::from(self.last_id) + 1) {
            Some(material) => Err(self.no_room_for(material)),
            None => Ok(()),
        }
    }

    /// Whether a chunk of `lod` may hold `voxel`.
    pub(crate) fn knows(&self, voxel: MaterialId, lod: u8) -> bool {
        self.get(if lod == 0 { voxel } else { MaterialId(voxel.0 & self.last_id) }).is_some()
    }

    fn no_room_for(&self, material: &Material) -> Error {
        let (name, thousands, rest) = (&material.name, self.last_id / 1000, self.last_id % 1000);
        Error::Invalid(format!(
            "no room for \"{name}\": a world with voxels of this size holds {thousands},{rest:03} materials"
        ))
    }

    /// The material with this id, if there is one.
    pub fn get(&self, id: MaterialId) -> Option<&Material> {
        self.materials.get(usize::from(id.0))
    }

    /// Every material in the order of its id, air first.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = (MaterialId, &Material)> {
        let numbered = self.materials.iter().enumerate();
        numbered.map(|(index, material)| (MaterialId(index as u16), material))
    }

    /// The id of the material called `name`, if there is one.
    pub fn find(&self, name: &str) -> Option<MaterialId> {
        self.ids.get(name).copied()
    }

    /// The water that fills a cell whose material holds some: Minecraft's where the world has that.
    #[doc(hidden)]
    pub fn held_water(&self) -> MaterialId {
        ["minecraft:water", "water"]
            .into_iter()
            .find_map(|name| self.find(name))
            .unwrap_or_default()
    }

    /// Whether any material [needs parts](Material::needs_parts). Only then does a renderer need their code.
    #[doc(hidden)]
    pub fn has_parts(&self) -> bool {
        self.with_parts > 0
    }

    /// Whether any material is a fence, and so reaches into the cell above it.
    #[doc(hidden)]
    pub fn has_fences(&self) -> bool {
        self.fences > 0
    }

    /// The id for a name, `air`, or `#rrggbb`. A colour is added if it is new.
    pub fn resolve(&mut self, name: &str) -> Result<MaterialId> {
        if let Some(id) = self.find(name).or_else(|| self.variants(name).next()) {
            return Ok(id);
        }
        if name.starts_with('#') {
            let material = Material::plain(parse_colour(name).map_err(Error::Invalid)?);
            return self.find(&material.name).map_or_else(|| self.define(material), Ok);
        }
        let names = self.materials.iter().map(|material| material.name.as_str());
        let mut error = Error::unknown("material", name, names);
        if let Error::Unknown { advice, .. } = &mut error {
            *advice += " (`MaterialTable::built_in` lists the names, and #rrggbb gives any colour)";
        }
        Err(error)
    }

    /// The states of a Minecraft block that `name` is short for.
    fn variants<'a>(&'a self, name: &'a str) -> impl Iterator<Item = MaterialId> + 'a {
        let candidates = self.iter().take(if name.contains(':') { usize::MAX } else { 0 });
        candidates.filter(move |(_, it)| is_short_for(name, &it.name)).map(|(id, _)| id)
    }

    /// A new look for a Minecraft block leaves it the same block, and as wet.
    fn keeping_state(&self, mut material: Material) -> Material {
        let old = self.find(&material.name).and_then(|id| self.get(id));
        if let Some(old) = old.filter(|old| old.name.contains(':') && material.block.is_empty()) {
            material.block.clone_from(&old.block);
            material.holds_water |= old.holds_water;
        }
        material
    }

    /// Adds a material, or replaces the one of the same name.
    pub fn define(&mut self, material: Material) -> Result<MaterialId> {
        if let Some((_, reason)) = material.mistake() {
            return Err(Error::Invalid(reason));
        }
        let (needs_parts, is_fence) = (material.needs_parts(), material.fence);
        let id = match self.find(&material.name) {
            Some(MaterialId::AIR) => {
                return Err(Error::Invalid("air cannot be redefined".to_owned()));
            }
            Some(id) => {
                let old = std::mem::replace(&mut self.materials[usize::from(id.0)], material);
                self.with_parts -= usize::from(old.needs_parts());
                self.fences -= usize::from(old.fence);
                id
            }
            None => {
                let id = u16::try_from(self.materials.len()).ok().filter(|&id| id <= self.last_id);
                let id = id.map(MaterialId).ok_or_else(|| self.no_room_for(&material))?;
                self.ids.insert(material.name.clone(), id);
                self.materials.push(material);
                id
            }
        };
        self.with_parts += usize::from(needs_parts);
        self.fences += usize::from(is_fence);
        Ok(id)
    }

    /// Adds a material, unless there is one of that name: an import leaves the user's as it is.
    pub(crate) fn adopt(&mut self, material: Material) -> Result<MaterialId> {
        self.find(&material.name).map_or_else(|| self.define(material), Ok)
    }

    /// Fails unless every material of `earlier` has the same id here. Stored chunks hold those ids.
    pub(crate) fn require_ids_of(&self, earlier: &Self) -> Result<()> {
        match earlier.iter().find(|(id, old)| self.find(&old.name) != Some(*id)) {
            Some((_, Material { name, .. })) => {
                Err(Error::Invalid(format!("the material \"{name}\" must keep its id")))
            }
            None => Ok(()),
        }
    }

    /// Defines every `[[material]]` of a TOML file. A file that has none is refused.
    pub fn define_file(&mut self, path: impl AsRef<Path>) -> Result<()> {
        self.define_text(&TextFile::read(path.as_ref())?)
    }

    fn define_text(&mut self, file: &TextFile) -> Result<()> {
        let materials = file.parse::<MaterialFile>()?.material;
        if materials.is_empty() {
            let reason = "it has no materials: give each one a [[material]] table with a name";
            return Err(Error::file(file.name().as_ref(), reason));
        }
        self.define_parsed(file, &materials)
    }

    /// Defines materials that were parsed from `file`, reporting a mistake by its line.
    #[doc(hidden)]
    pub fn define_parsed(
        &mut self,
        file: &TextFile,
        materials: &[Spanned<Material>],
    ) -> Result<()> {
        let mut names = FxHashSet::default();
        for table in materials {
            let (start, material) = (table.span().start, table.get_ref());
            if !names.insert(&material.name) {
                let reason = format!("\"{}\" is defined twice in this file", material.name);
                return Err(file.error_in_table(start, "name", reason));
            }
            let is_unnamed = |name: &&str| materials.iter().all(|it| it.get_ref().name != *name);
            let variants =
                self.variants(&material.name).map(|id| &*self.materials[usize::from(id.0)].name);
            let variants = Vec::from_iter(variants.filter(is_unnamed).map(str::to_owned));
            for name in std::iter::once(material.name.clone()).chain(variants) {
                self.define(self.keeping_state(Material { name, ..material.clone() })).map_err(
                    |error| {
                        let key = material.mistake().map_or("name", |(key, _)| key);
                        file.error_in_table(start, key, error)
                    },
                )?;
            }
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_documentation_lists_every_built_in_material() {
        let source = include_str!("table.rs");
        for (_, material) in MaterialTable::built_in().iter() {
            assert!(source.contains(&format!("`{}`", material.name)), "{}", material.name);
        }
    }

    #[test]
    fn names_and_colours_resolve_to_stable_ids() {
        let mut table = MaterialTable::built_in();
        assert_eq!(table.resolve("air").unwrap(), MaterialId::AIR);
        let red = table.resolve("#FF0000").unwrap();
        assert_eq!(table.resolve("#ff0000").unwrap(), red);
        assert_eq!(table.get(red).unwrap().colour, [255, 0, 0]);
        let mistyped = table.resolve("stnoe").unwrap_err().to_string();
        assert!(mistyped.contains("did you mean \"stone\""), "{mistyped}");
    }

    #[test]
    fn a_material_that_is_changed_back_leaves_no_trace() {
        let mut table = MaterialTable::built_in();
        let stone = table.get(table.find("stone").unwrap()).unwrap().clone();
        table.define(Material { holds_water: true, fence: true, ..stone.clone() }).unwrap();
        assert!(table.has_parts() && table.has_fences());
        table.define(stone).unwrap();
        assert!(!table.has_parts() && !table.has_fences());
        assert_eq!(table, MaterialTable::built_in());
    }

    #[test]
    fn a_blocks_short_name_stands_for_the_states_that_were_placed_alike() {
        let mut table = MaterialTable::built_in();
        let names = ["m:leaves[distance=3]", "m:leaves[distance=4,facing=up]", "m:leaves_2[age=1]"];
        let ids = names.map(|name| {
            table.define(Material { name: name.into(), ..Material::default() }).unwrap()
        });
        assert_eq!(table.resolve("m:leaves[facing=up]").unwrap(), ids[1]);
        let file = TextFile::new("m.toml", "[[material]]\nname = 'm:leaves'\nroughness = 0");
        table.define_text(&file).unwrap();
        assert_eq!(ids.map(|id| table.get(id).unwrap().roughness), [0.0, 0.9, 0.9]);

        let block = "m:leaves[lit=false]".to_owned();
        let id = table
            .define(Material {
                name: "m:leaves".into(),
                block: block.clone(),
                ..Material::default()
            })
            .unwrap();
        table.define_text(&file).unwrap();
        assert_eq!(table.get(id).unwrap().block, block);
    }

    #[test]
    fn a_mistake_is_reported_by_its_own_line_and_key() {
        let cases = [
            ("[[material]]\nname = 'x'\nroughness = 7", "m.toml:3: `material.roughness`"),
            (
                "[[material]]\n  name = 'x'\n  sway = 7\n[[material]]\nname = 'y'\nsway = 1",
                "m.toml:3: `material.sway`",
            ),
            ("[[material]]\nsway = 1\n[[material]]\nname = 'y'", "m.toml:1: "),
            ("[[material]]\nname = 'x'\n[[material]]\nname = 'x'", "m.toml:4: `material.name`"),
            (
                "[[material]]\nname = 'x'\nparts = [{ box = [0, 0, 9, 1, 1, 1] }]",
                "m.toml:3: `material.parts`",
            ),
            (
                "[[material]]\nname = 'x'\nparts = [{ box = [0, 0, 0, 1, 1, nan] }]",
                "m.toml:3: `material.parts`",
            ),
            (
                "[[material]]\nname = 'x'\nparts = [{ box = [0, 17, 0, 1, 20, 1] }]",
                "m.toml:3: `material.parts`",
            ),
            ("", "m.toml: it has no materials"),
            ("# [[material]]\n", "m.toml: it has no materials"),
        ];
        for (text, expected) in cases {
            let outcome = MaterialTable::built_in().define_text(&TextFile::new("m.toml", text));
            let message = outcome.unwrap_err().to_string();
            assert!(message.starts_with(expected), "{expected}\n{message}");
        }
    }

    #[test]
    fn the_table_refuses_more_than_sixteen_bits_of_ids() {
        let mut table = MaterialTable::air_only();
        let mut add = |index: u32| table.resolve(&format!("#{index:06x}"));
        assert!((1..=65_535).all(|index| add(index).is_ok()));
        assert!(add(65_536).unwrap_err().to_string().contains("65,535"));
    }
}
