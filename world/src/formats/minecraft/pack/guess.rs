//! Puts a pack's textures on the built-in shapes. Most packs have only textures, and leave the models to
//! the game. The game names a block's textures after it, so they can be found without those.

use super::assets::split_name;
use super::pictures::{Layer, Pictures};
use super::states::names;
use crate::formats::minecraft::blocks::tint_of;
use crate::formats::minecraft::state::BlockState;
use crate::material::{Material, Shape, Textures};

/// The endings of blocks that are cut from another.
const FORMS: [&str; 8] =
    ["_stairs", "_slab", "_wall", "_fence", "_fence_gate", "_button", "_pressure_plate", "_carpet"];

/// What the name of that other may end in.
const SOURCES: [&str; 5] = ["", "s", "_planks", "_block", "_wool"];

/// The blocks whose textures are grey until they are tinted.
const GREY: [&str; 7] =
    ["grass_block", "grass", "short_grass", "tall_grass", "fern", "large_fern", "vine"];

/// The endings of blocks whose texture is a sheet of small pieces, which only their model can place.
const PIECED: [&str; 9] = [
    "wall_torch",
    "lantern",
    "chain",
    "_rod",
    "candle",
    "lever",
    "flower_pot",
    "sea_pickle",
    "cocoa",
];

/// `None` where the pack has no texture that is named after the block.
pub fn retextured(
    own: &Material,
    state: &BlockState,
    pictures: &mut Pictures<'_>,
) -> Option<Material> {
    if own.shape != Shape::Cube && PIECED.iter().any(|ending| state.name().ends_with(ending)) {
        return None;
    }
    let textures = names(state).find_map(|name| textures_of(name, state, pictures))?;
    let mut material = Material { textures, ..own.clone() };
    // A torch's picture is laid on its stick as well as its flame, and a pot stays a pot.
    let is_torch = state.name().ends_with("torch");
    for part in material.parts.iter_mut().filter(|part| part.colour.is_none() || is_torch) {
        part.texture = None;
    }
    Some(material)
}

/// Which of its pictures a growing plant shows. Some have fewer pictures than ages.
fn stage(block: &str, state: &BlockState) -> Option<usize> {
    let age: usize = state.get("age")?.parse().ok()?;
    match block {
        "carrots" | "potatoes" => [0, 0, 1, 1, 2, 2, 2, 3].get(age).copied(),
        "nether_wart" => [0, 1, 1, 2].get(age).copied(),
        _ => Some(age),
    }
}

fn textures_of(name: &str, state: &BlockState, pictures: &mut Pictures<'_>) -> Option<Textures> {
    let (namespace, block) = split_name(name);
    let is_bend =
        state.get("shape").is_some_and(|it| it.ends_with("th_east") || it.ends_with("th_west"));
    let block = if block == "rail" && is_bend { "rail_corner" } else { block };
    // Wood is a log with bark on its ends too.
    let is_bark = block.ends_with("_wood") || block.ends_with("_hyphae");
    let block = block.replace("_wood", "_log").replace("_hyphae", "_stem");
    let block = block.trim_start_matches("potted_").trim_start_matches("waxed_");
    let is_grey = GREY.contains(&block) || block.ends_with("_leaves") || block == "lily_pad";
    let sources = FORMS.iter().filter_map(|form| block.strip_suffix(form));
    let sources = sources.flat_map(|source| SOURCES.map(|ending| [source, ending].concat()));
    let half = match state.get("half") {
        Some("upper") => "_top",
        _ => "_bottom",
    };
    let stage = stage(block, state).map_or_else(String::new, |stage| format!("_stage{stage}"));
    std::iter::once(block.to_owned()).chain(sources).find_map(|stem| {
        let mut first_of = |endings: &[&str], is_tinted: bool| {
            endings.iter().find_map(|ending| {
                let name = format!("{namespace}:block/{stem}{ending}");
                pictures.paint(&[Layer { name: &name, tint: tint_of(state).filter(|_| is_tinted) }])
            })
        };
        let is_turf = block == "grass_block";
        let all = first_of(&["_side", "", "_still", &stage, half], is_grey && !is_turf)?;
        // For a door or a tall plant, `_top` is the upper half and not the upper face.
        let is_tall = matches!(state.get("half"), Some("upper" | "lower"));
        let is_alike = is_tall || is_bark;
        let top = if is_alike { None } else { first_of(&["_top"], is_grey) };
        let bottom = if is_alike { None } else { first_of(&["_bottom"], false).or(top.clone()) };
        Some(Textures { all: Some(all), top, side: None, bottom: bottom.filter(|_| !is_turf) })
    })
}
