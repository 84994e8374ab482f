//! Minecraft's blocks as materials, and our materials as blocks.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::LazyLock;

use serde::Deserialize;
use xxhash_rust::xxh3::xxh3_64;

use super::patterns::{Patterns, bare_name, first_match};
use super::shapes::give_shape;
use super::state::{BlockState, NAMESPACE};
use crate::bytes::Decoded;
use crate::error::Result;
use crate::formats::listing::first_few;
use crate::formats::options::ImportReport;
use crate::material::{
    Material, MaterialId, MaterialTable, RenderType, Shape, colour_distance, parse_colour,
};
use crate::text::TextFile;

const MAX_NAME_BYTES: usize = 2048;

/// The value that a property has in most blocks. A material's name leaves those out, to stay short.
pub fn usual_values(key: &str) -> &'static [&'static str] {
    match key {
        "axis" => &["y"],
        "layers" => &["1"],
        "shape" => &["straight"],
        "type" => &["bottom", "single"],
        "rotation" => &[],
        _ => &["false", "none", "0"],
    }
}

/// The name of a block's material, such as `minecraft:oak_log[axis=x]`.
fn material_name(state: &BlockState) -> String {
    let unusual = state.properties().filter(|(key, value)| !usual_values(key).contains(value));
    BlockState::new(state.name(), unusual).as_str().to_owned()
}

/// Refuses a block whose text could not be a material's name.
pub fn check_block(state: &BlockState) -> Decoded<()> {
    let text = state.as_str();
    if text.len() > MAX_NAME_BYTES || text.contains(char::is_control) {
        return Err(format!(
            "a block state is not text within the limit of {MAX_NAME_BYTES} bytes"
        ));
    }
    Ok(())
}

/// The material that a block such as `oak_stairs[facing=east]` is imported as.
pub fn block_material(state: &str) -> Material {
    TABLE.material(&BlockState::parse(state)).0
}

/// The block that a material stands for, unless it is not Minecraft's.
pub fn block_of(material: &Material) -> Option<BlockState> {
    let text = if material.block.is_empty() { &material.name } else { &material.block };
    (text.contains(':') && text.len() <= MAX_NAME_BYTES).then(|| BlockState::parse(text))
}

/// Gives blocks their material ids in the order in which they are met.
#[derive(Default)]
pub struct BlockMaterials {
    /// The blocks met, without their properties.
    names: BTreeSet<String>,
    /// Those of them that the table does not know.
    guessed: BTreeSet<String>,
}

impl BlockMaterials {
    pub fn id(&mut self, state: &BlockState, materials: &mut MaterialTable) -> Result<MaterialId> {
        if state.is_air() {
            return Ok(MaterialId::AIR);
        }
        let (material, is_known) = TABLE.material(state);
        self.names.insert(state.name().to_owned());
        if !is_known {
            self.guessed.insert(state.name().to_owned());
        }
        materials.adopt(material)
    }

    /// Ends an import, and logs the blocks that were guessed.
    pub fn report(self) -> ImportReport {
        const LISTED: usize = 40;
        let unknown_blocks = Vec::from_iter(self.guessed);
        if !unknown_blocks.is_empty() {
            let listed = first_few(unknown_blocks.iter(), LISTED);
            let is_cut = unknown_blocks.len() > LISTED;
            let rest = if is_cut { ", which `ImportReport::unknown_blocks` lists" } else { "" };
            tracing::warn!("the look of unknown blocks was guessed: {listed}{rest}");
        }
        let block_names = Some(self.names.len());
        ImportReport { block_names, unknown_blocks, ..ImportReport::default() }
    }
}

/// The block to export `material` as, and whether that only stands in for it.
pub fn block_state(material: &Material) -> (String, bool) {
    let block = block_of(material).map(|state| state.as_str().to_owned());
    let is_stand_in = block.is_none();
    let mut state = block.unwrap_or_else(|| stand_in(material));
    // The game lets leaves decay when no log is near, unless they are marked as persistent.
    if state.starts_with(NAMESPACE) && state.ends_with("_leaves") {
        state.push_str("[persistent=true]");
    }
    (state, is_stand_in)
}

fn stand_in(material: &Material) -> String {
    static CANDIDATES: LazyLock<Vec<Material>> = LazyLock::new(|| {
        let names = TABLE.stand_ins.split_whitespace();
        names.map(block_material).collect()
    });
    if let Some(block) = TABLE.equivalents.get(&material.name) {
        return [NAMESPACE, block].concat();
    }
    let nearest = CANDIDATES.iter().min_by_key(|block| {
        let mismatch = (block.render_type != material.render_type, block.shape != material.shape);
        (mismatch, colour_distance(block.colour, material.colour))
    });
    nearest.expect("the table has stand-ins").name.clone()
}

static TABLE: LazyLock<BlockTable> = LazyLock::new(|| {
    let file = TextFile::new("Minecraft blocks", include_str!("../../../materials/minecraft.toml"));
    file.parse().expect("the table of blocks is valid")
});

/// `materials/minecraft.toml`, which explains itself.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct BlockTable {
    colours: Vec<(String, Patterns)>,
    blends: Vec<(String, Patterns)>,
    surfaces: Vec<(Material, Patterns)>,
    shapes: Vec<(Shape, Patterns)>,
    always_wet: Patterns,
    tints: Vec<(String, Patterns)>,
    stand_ins: String,
    equivalents: BTreeMap<String, String>,
}

impl BlockTable {
    /// A block's material, and whether the block is known and not guessed.
    fn material(&self, state: &BlockState) -> (Material, bool) {
        let block = bare_name(state);
        // A potted plant looks as the plant does, and its shape brings the pot.
        let substance = block.strip_prefix("potted_").unwrap_or(block);
        let colour_in =
            |rules| first_match(rules, substance).and_then(|c: &String| parse_colour(c).ok());
        let known_colour = colour_in(&self.colours);
        let mut material = first_match(&self.surfaces, substance).cloned().unwrap_or_default();
        material.name = material_name(state);
        if material.name != state.as_str() {
            material.block = state.as_str().to_owned();
        }
        material.colour = known_colour.unwrap_or_else(|| guess_colour(state.name()));
        if let Some(blend) = colour_in(&self.blends) {
            material.colour = [0, 1, 2].map(|i| material.colour[i].midpoint(blend[i]));
        }
        material.shape = first_match(&self.shapes, block).copied().unwrap_or(material.shape);
        give_shape(&mut material, state);
        set_glow(&mut material, state);
        let is_water = material.render_type == RenderType::Water;
        material.holds_water =
            !is_water && (state.is("waterlogged", "true") || self.always_wet.matches(block));
        (material, known_colour.is_some() && state.vanilla_name().is_some())
    }
}

/// Lights what is lit, and puts out what is not.
fn set_glow(material: &mut Material, state: &BlockState) {
    let block = bare_name(state);
    match state.get("lit") {
        Some("true") if block.ends_with("_lamp") || block.ends_with("_bulb") => {
            (material.render_type, material.emission) = (RenderType::Emissive, 4.0);
            material.colour = [255, 204, 140];
        }
        Some("false") if material.emission > 0.0 => {
            (material.render_type, material.emission) = (RenderType::Opaque, 0.0);
            material.colour = material.colour.map(|level| level / 3);
        }
        _ => {}
    }
    if state.vanilla_name() == Some("light") {
        let level = state.get("level").and_then(|level| level.parse::<u8>().ok()).unwrap_or(15);
        material.emission *= (f32::from(level.min(15)) / 15.0).powi(2);
    }
}

/// What tints a block's faces in a resource pack.
pub fn tint_of(state: &BlockState) -> Option<&'static str> {
    first_match(&TABLE.tints, bare_name(state)).map(String::as_str)
}

/// A muted colour that depends on the name alone.
fn guess_colour(block: &str) -> [u8; 3] {
    let [red, green, blue, grey, ..] = xxh3_64(block.as_bytes()).to_le_bytes();
    [red, green, blue].map(|level| 70 + grey / 4 + level / 4)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn block(name: &str) -> Material {
        let (material, is_known) = TABLE.material(&BlockState::parse(name));
        assert!(is_known, "{name}");
        material
    }

    #[test]
    fn the_table_is_sound() {
        for (colour, _) in TABLE.colours.iter().chain(&TABLE.blends) {
            parse_colour(colour).unwrap();
        }
        let blocks = TABLE.equivalents.values().map(String::as_str);
        for name in blocks.chain(TABLE.stand_ins.split_whitespace()) {
            assert_eq!(block(name).mistake(), None);
        }
        let built_in = MaterialTable::built_in();
        assert!(TABLE.equivalents.keys().all(|name| built_in.find(name).is_some()));
    }

    #[test]
    fn small_things_are_not_walls() {
        let shapes = [
            (Shape::Cross, "grass short_grass poppy red_tulip oak_sapling wheat kelp red_mushroom"),
            (Shape::Post, "torch soul_wall_torch oak_fence lantern bamboo red_candle oak_sign"),
            (Shape::Slab, "oak_slab snow[layers=4]"),
            (Shape::Sheet, "snow rail moss_carpet lily_pad redstone_wire"),
            (Shape::Cube, "grass_block snow_block sea_lantern oak_slab[type=double] bamboo_planks"),
            (Shape::Cube, "red_mushroom_block mushroom_stem crimson_stem tube_coral_block bedrock"),
        ];
        for (shape, names) in shapes {
            names.split(' ').for_each(|name| assert_eq!(block(name).shape, shape, "{name}"));
        }
    }

    #[test]
    fn a_name_is_short_and_the_whole_state_is_kept() {
        let fence = block("oak_fence[east=true,north=false,waterlogged=false]");
        assert_eq!(fence.name, "minecraft:oak_fence[east=true]");
        let exported = block_state(&fence);
        assert_eq!(exported.0, "minecraft:oak_fence[east=true,north=false,waterlogged=false]");
        assert_eq!(block("stone").block, "");
    }

    #[test]
    fn water_is_held_and_helpers_are_unseen() {
        let wet = "kelp kelp_plant seagrass tall_seagrass[half=upper] oak_slab[waterlogged=true]";
        wet.split(' ').for_each(|name| assert!(block(name).holds_water, "{name}"));
        assert!(!block("oak_slab[waterlogged=false]").holds_water);
        assert!(!block("dried_kelp_block").holds_water);
        let helpers = ["barrier", "light[level=15]", "light[level=0]", "structure_void"].map(block);
        assert!(helpers.iter().all(Material::is_unseen));
        assert_eq!(helpers.each_ref().map(Material::stops_bodies), [true, false, false, false]);
        assert_eq!(helpers.map(|it| it.emission > 0.0), [false, true, false, false]);
    }

    #[test]
    fn rules_combine_a_substance_with_a_form() {
        assert_eq!(block("dark_oak_stairs").colour, block("dark_oak_planks").colour);
        assert_ne!(block("dark_oak_planks").colour, block("oak_planks").colour);
        assert_ne!(block("light_blue_wool").colour, block("blue_wool").colour);
        assert_ne!(block("red_sand").colour, block("red_wool").colour);
        assert_eq!(block("lime_stained_glass_pane").render_type, RenderType::Glass);
        assert_eq!(block("water").render_type, RenderType::Water);
        assert_eq!(block("redstone_lamp").emission, 0.0);
        assert!(block("redstone_lamp[lit=true]").emission > 1.0);
    }
}
