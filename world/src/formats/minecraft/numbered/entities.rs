//! What block entities used to say about their blocks, and block states say now.

use glam::IVec3;

use super::table::TABLE;
use crate::formats::minecraft::nbt::Tag;
use crate::formats::minecraft::state::BlockState;

const WOOL: u32 = 35;

/// By `SkullType`: whose it is, and what it is called.
const SKULLS: [[&str; 2]; 6] = [
    ["skeleton", "skull"],
    ["wither_skeleton", "skull"],
    ["zombie", "head"],
    ["player", "head"],
    ["creeper", "head"],
    ["dragon", "head"],
];

pub fn entity_position(entity: Tag<'_>) -> Option<IVec3> {
    entity.position_in(["x", "y", "z"])
}

/// The bed, banner, skull or flower pot that `entity` makes of the table's plain one.
pub fn with_entity(state: &BlockState, entity: Tag<'_>) -> Option<BlockState> {
    let number = |key| entity.get(key).and_then(Tag::integer);
    let wall = if state.name().contains("_wall_") { "wall_" } else { "" };
    match state.vanilla_name()? {
        "red_bed" => Some(state.renamed(&format!("{}_bed", colour(number("color")?)?))),
        // Banners count their colours backwards, as dyes did.
        "white_banner" | "white_wall_banner" => {
            Some(state.renamed(&format!("{}_{wall}banner", colour(number("Base")? ^ 15)?)))
        }
        "skeleton_skull" | "skeleton_wall_skull" => {
            let [owner, part] = SKULLS.get(number("SkullType").unwrap_or(0) as usize)?;
            let rotation = (number("Rot").unwrap_or(0) & 15).to_string();
            let rotation = wall.is_empty().then_some(("rotation", rotation.as_str()));
            Some(state.renamed(&format!("{owner}_{wall}{part}")).or(rotation))
        }
        name if name == "flower_pot" || name.starts_with("potted_") => {
            Some(pot(entity.get("Item")?, number("Data").unwrap_or(0)))
        }
        _ => None,
    }
}

fn colour(number: i32) -> Option<&'static str> {
    let data = u8::try_from(number).ok().filter(|&data| data < 16)?;
    TABLE.state(WOOL, data)?.vanilla_name()?.strip_suffix("_wool")
}

/// `item` is a block's old name or, before 1.8, its number.
fn pot(item: Tag<'_>, data: i32) -> BlockState {
    let number = match item.text() {
        Some(name) => TABLE.number(&BlockState::parse(name)),
        None => item.integer().map(|number| number as u32),
    };
    let plant = number.and_then(|number| TABLE.state(number, data as u8 & 15));
    match plant.filter(|plant| !plant.is_air()).and_then(BlockState::vanilla_name) {
        Some(plant) => BlockState::parse(&format!("potted_{plant}")),
        None => BlockState::parse("flower_pot"),
    }
}
