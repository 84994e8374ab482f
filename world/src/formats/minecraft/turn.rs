//! Turning a block about Y, by changing the properties that name a direction.

use super::blocks::{block_material, block_of};
use super::state::BlockState;
use crate::material::Material;

/// Clockwise as seen from above.
const DIRECTIONS: [&str; 4] = ["north", "east", "south", "west"];

/// The material of a block after so many clockwise quarter turns. `None` if it is not Minecraft's.
pub fn turned_block(material: &Material, quarters: u8) -> Option<Material> {
    let state = block_of(material)?;
    let properties =
        Vec::from_iter(state.properties().map(|(key, value)| {
            (turned_direction(key, quarters), turned_value(key, value, quarters))
        }));
    let turned =
        BlockState::new(state.name(), properties.iter().map(|(key, value)| (*key, &**value)));
    Some(if turned == state { material.clone() } else { block_material(turned.as_str()) })
}

/// Any other word stays as it is.
fn turned_direction(word: &str, quarters: u8) -> &str {
    let index = DIRECTIONS.iter().position(|&direction| direction == word);
    index.map_or(word, |index| DIRECTIONS[(index + usize::from(quarters)) % 4])
}

fn turned_value(key: &str, value: &str, quarters: u8) -> String {
    match (key, value) {
        ("axis", "x") if quarters % 2 == 1 => "z".to_owned(),
        ("axis", "z") if quarters % 2 == 1 => "x".to_owned(),
        // Signs, banners and heads count in sixteenths of a turn.
        ("rotation", _) if let Ok(sixteenths) = value.parse::<u8>() => {
            ((sixteenths % 16 + 4 * quarters) % 16).to_string()
        }
        _ => {
            let mut words =
                Vec::from_iter(value.split('_').map(|word| turned_direction(word, quarters)));
            // A rail names its two ends in a set order.
            if key == "shape" && words.iter().all(|word| DIRECTIONS.contains(word)) {
                words.sort_by_key(|word| {
                    ["north", "south", "east", "west"].iter().position(|it| it == word)
                });
            }
            words.join("_")
        }
    }
}
