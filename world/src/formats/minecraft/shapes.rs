//! The built-in shapes of Minecraft's blocks, from `materials/minecraft-shapes.toml`, which explains itself.

use std::sync::LazyLock;

use serde::Deserialize;

use super::patterns::{Condition, Patterns, bare_name, is_among};
use super::state::BlockState;
use crate::material::{Material, Part, Shape, UNITS};
use crate::text::TextFile;

/// The degrees about Y that take north to each direction.
const DIRECTIONS: [(&str, f32); 4] =
    [("north", 0.0), ("east", -90.0), ("south", 180.0), ("west", 90.0)];

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Families {
    family: Vec<Family>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Family {
    blocks: Patterns,
    pieces: Vec<Piece>,
    #[serde(default)]
    points: bool,
    #[serde(default)]
    locked: bool,
    flipped: Option<Condition>,
    raised: Option<(Condition, f32)>,
    passable: Option<Condition>,
    #[serde(default)]
    fence: bool,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Piece {
    #[serde(default)]
    when: Condition,
    sides: Option<String>,
    #[serde(default)]
    yaw: f32,
    #[serde(default)]
    boxes: Vec<[f32; 6]>,
    #[serde(default)]
    parts: Vec<Part>,
}

static FAMILIES: LazyLock<Vec<Family>> = LazyLock::new(|| {
    let text = include_str!("../../../materials/minecraft-shapes.toml");
    let families: Families =
        TextFile::new("Minecraft shapes", text).parse().expect("the table of shapes is valid");
    families.family
});

/// Gives a block's material the parts that its state calls for, if it has any.
pub fn give_shape(material: &mut Material, state: &BlockState) {
    let Some(family) = FAMILIES.iter().find(|family| family.blocks.matches(bare_name(state)))
    else {
        return;
    };
    let parts = family.parts(state);
    if parts.is_empty() {
        return;
    }
    material.passable = family.passable.as_ref().is_some_and(|when| when.holds(state));
    material.fence = family.fence && !material.passable;
    // The named shapes are quicker to draw.
    match [Shape::Cube, Shape::Slab, Shape::Sheet].into_iter().find(|it| it.parts() == parts) {
        Some(shape) => material.shape = shape,
        None => material.parts = parts,
    }
}

impl Family {
    fn parts(&self, state: &BlockState) -> Vec<Part> {
        let is_flipped = self.flipped.as_ref().is_some_and(|when| when.holds(state));
        let rise =
            self.raised.as_ref().filter(|(when, _)| when.holds(state)).map_or(0.0, |it| it.1);
        let [pitch, yaw] = self.turn(state);
        let mut parts = Vec::new();
        for piece in self.pieces.iter().filter(|piece| piece.when.holds(state)) {
            for own_yaw in piece.yaws(state) {
                let own = piece.boxes.iter().map(|&corners| Part::plain(corners));
                parts.extend(own.chain(piece.parts.iter().cloned()).map(|mut part| {
                    let [_, low, _, _, high, _] = part.corners;
                    let [low, high] =
                        if is_flipped { [UNITS - high, UNITS - low] } else { [low, high] };
                    [part.corners[1], part.corners[4]] = [low + rise, high + rise];
                    part.turn = [pitch, (yaw + own_yaw) % 360.0, 0.0];
                    part.locked = self.locked && part.turn != [0.0; 3];
                    part
                }));
            }
        }
        parts
    }

    /// The degrees about X, and then about Y.
    fn turn(&self, state: &BlockState) -> [f32; 2] {
        let facing = state.get("facing");
        let direction = DIRECTIONS.iter().find(|(name, _)| Some(*name) == facing);
        let sixteenths = state.get("rotation").and_then(|it| it.parse::<u8>().ok());
        match (state.get("axis"), direction, sixteenths) {
            (Some("x"), ..) => [90.0, 90.0],
            (Some("z"), ..) => [90.0, 0.0],
            (_, Some(&(_, yaw)), _) => [if self.points { -90.0 } else { 0.0 }, yaw],
            // These count from the south.
            (.., Some(sixteenths)) => [0.0, 180.0 - 22.5 * f32::from(sixteenths % 16)],
            _ if self.points && facing == Some("down") => [180.0, 0.0],
            _ => [0.0; 2],
        }
    }
}

impl Piece {
    /// A turn about Y for each time that it stands in the block.
    fn yaws(&self, state: &BlockState) -> Vec<f32> {
        let Some(values) = &self.sides else { return vec![self.yaw] };
        let joined = DIRECTIONS.iter().filter(|(side, _)| is_among(state.get(side), values));
        joined.map(|&(_, yaw)| yaw).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::super::blocks::block_material;
    use super::*;

    fn boxes(state: &str) -> Vec<[f64; 6]> {
        let material = block_material(state);
        assert_eq!(material.mistake(), None, "{state}");
        let outline = material.outline().into_iter().map(|corners| corners.map(|it| it * 16.0));
        outline.map(|[low, high]| [low.x, low.y, low.z, high.x, high.y, high.z]).collect()
    }

    /// The sizes are those of the game's own outlines.
    #[test]
    fn blocks_stand_where_the_game_has_them() {
        let expected: [(&str, &[[u8; 6]]); 17] = [
            ("oak_stairs[facing=east]", &[[0, 0, 0, 16, 8, 16], [8, 8, 0, 16, 16, 16]]),
            (
                "oak_stairs[facing=south,half=top,shape=outer_left]",
                &[[0, 8, 0, 16, 16, 16], [8, 0, 8, 16, 8, 16]],
            ),
            (
                "oak_stairs[facing=west,shape=inner_right]",
                &[[0, 0, 0, 16, 8, 16], [0, 8, 0, 8, 16, 16], [8, 8, 0, 16, 16, 8]],
            ),
            ("oak_slab[type=top]", &[[0, 8, 0, 16, 16, 16]]),
            ("oak_door[facing=east,hinge=left,open=false]", &[[0, 0, 0, 3, 16, 16]]),
            ("oak_door[facing=east,hinge=left,open=true]", &[[0, 0, 0, 16, 16, 3]]),
            ("oak_door[facing=east,hinge=right,open=true]", &[[0, 0, 13, 16, 16, 16]]),
            ("oak_trapdoor[facing=west,open=true]", &[[13, 0, 0, 16, 16, 16]]),
            ("oak_trapdoor[facing=west,half=top]", &[[0, 13, 0, 16, 16, 16]]),
            ("iron_bars[east=true]", &[[7, 0, 7, 9, 16, 9], [9, 0, 8, 16, 16, 8]]),
            ("andesite_wall[up=false,west=low]", &[[0, 0, 5, 8, 14, 11]]),
            ("stone_button[face=wall,facing=south]", &[[5, 6, 0, 11, 10, 2]]),
            ("stone_button[face=ceiling,facing=east]", &[[6, 14, 5, 10, 16, 11]]),
            ("snow[layers=3]", &[[0, 0, 0, 16, 6, 16]]),
            ("red_carpet", &[[0, 0, 0, 16, 1, 16]]),
            ("oak_pressure_plate", &[[1, 0, 1, 15, 1, 15]]),
            ("lightning_rod[facing=east]", &[[0, 7, 7, 12, 9, 9], [12, 6, 6, 16, 10, 10]]),
        ];
        for (state, wanted) in expected {
            let wanted = Vec::from_iter(wanted.iter().map(|corners| corners.map(f64::from)));
            assert_eq!(boxes(state), wanted, "{state}");
        }
    }

    #[test]
    fn a_log_shows_its_rings_along_its_axis() {
        for (state, axis) in [("oak_log[axis=x]", 0), ("oak_log[axis=z]", 2)] {
            let log = block_material(state);
            let faces = log.placed_parts()[0].faces.map(|face| face.unwrap().side as usize / 2);
            assert_eq!(faces.map(|own| own == 1), [0, 0, 1, 1, 2, 2].map(|it| it == axis));
        }
        assert!(block_material("oak_log[axis=y]").parts.is_empty());
    }

    #[test]
    fn every_part_of_the_table_is_sound() {
        for piece in FAMILIES.iter().flat_map(|family| &family.pieces) {
            let own = piece.boxes.iter().map(|&corners| Part::plain(corners));
            let parts = own.chain(piece.parts.iter().cloned()).collect();
            let material = Material { parts, ..Material::plain([0; 3]) };
            assert_eq!(material.mistake(), None, "{:?}", material.parts);
        }
    }

    #[test]
    fn only_bulky_shapes_count_from_afar() {
        let bulky = "oak_stairs[facing=east] oak_door chest glass_pane[east=true,west=true] snow";
        bulky.split(' ').for_each(|it| assert!(block_material(it).shows_from_afar(), "{it}"));
        let thin =
            "oak_fence[east=true,west=true] torch ladder vine[east=true] wheat oak_sign rail";
        thin.split(' ').for_each(|it| assert!(!block_material(it).shows_from_afar(), "{it}"));
    }
}
