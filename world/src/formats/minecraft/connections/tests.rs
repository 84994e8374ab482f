use glam::IVec3;

use super::*;
use crate::formats::minecraft::registry::Registry;
use crate::formats::minecraft::volume::Volume;

const HERE: [i32; 3] = [0, 0, 0];
const NORTH: [i32; 3] = [0, 0, -1];
const EAST: [i32; 3] = [1, 0, 0];
const SOUTH: [i32; 3] = [0, 0, 1];
const WEST: [i32; 3] = [-1, 0, 0];
const ABOVE: [i32; 3] = [0, 1, 0];

/// The state of each of `blocks` once they are joined up. Those around the origin are in different
/// sections.
fn joined(blocks: &[([i32; 3], &str)]) -> Vec<BlockState> {
    let (mut volume, mut registry) = (Volume::default(), Registry::new());
    for &(position, state) in blocks {
        volume.set_row(position.into(), &[registry.id(&BlockState::parse(state)).unwrap()]);
    }
    volume.connect(&volume.incomplete_sections(&registry), &mut registry).unwrap();
    let state_at = |position| registry.block(volume.get(IVec3::from(position))).state.clone();
    blocks.iter().map(|&(position, _)| state_at(position)).collect()
}

/// The values of `keys` in the first of `blocks`, with spaces between them.
fn values(keys: &[&str], blocks: &[([i32; 3], &str)]) -> String {
    let state = joined(blocks).swap_remove(0);
    Vec::from_iter(keys.iter().map(|key| state.get(key).unwrap_or("-"))).join(" ")
}

#[test]
fn fences_panes_and_walls_each_join_their_own_choice_of_neighbours() {
    // What is to the east, and whether a fence, a pane and a wall join it.
    let cases = [
        ("stone", "true true low"),
        ("glass", "true true low"),
        ("oak_leaves", "false false none"),
        ("carved_pumpkin", "false false none"),
        ("poppy", "false false none"),
        ("birch_fence", "true false none"),
        ("nether_brick_fence", "false false none"),
        ("iron_bars", "false true low"),
        ("andesite_wall", "false true low"),
        ("oak_fence_gate[facing=south]", "true false low"),
        ("oak_fence_gate[facing=east]", "false false none"),
        ("oak_slab[type=top]", "false false none"),
        ("oak_slab[type=double]", "true true low"),
        ("oak_stairs[facing=west]", "true true low"),
        ("oak_stairs[facing=east]", "false false none"),
        ("oak_stairs[facing=north,shape=inner_left]", "true true low"),
        ("oak_trapdoor[facing=east,open=true]", "true true low"),
    ];
    for (other, expected) in cases {
        let east = ["oak_fence", "glass_pane", "cobblestone_wall"]
            .map(|own| values(&["east"], &[(HERE, own), (EAST, other)]));
        assert_eq!(east.join(" "), expected, "{other}");
    }
}

#[test]
fn stored_connections_and_mods_blocks_are_left_alone() {
    for own in ["oak_fence[north=true]", "oak_fence[east=false]", "mod:wire_fence"] {
        assert_eq!(joined(&[(HERE, own), (EAST, "stone")])[0], BlockState::parse(own));
    }
    let stale = disconnected(BlockState::parse("oak_fence[east=false,waterlogged=true]"));
    assert_eq!(
        values(&["east", "waterlogged"], &[(HERE, stale.as_str()), (EAST, "stone")]),
        "true true"
    );
    let old_wall = as_stored(BlockState::parse("cobblestone_wall[east=true,up=true,west=false]"));
    assert_eq!(old_wall, BlockState::parse("cobblestone_wall[east=low,up=true,west=none]"));
}

#[test]
fn a_wall_has_a_post_at_ends_and_under_things_and_rises_to_what_covers_it() {
    const WALL: &str = "cobblestone_wall";
    let run = |more: &[([i32; 3], &str)]| {
        let blocks = [&[(HERE, WALL), (EAST, WALL), (WEST, WALL)], more].concat();
        values(&["east", "west", "north", "up"], &blocks)
    };
    assert_eq!(values(&["east", "up"], &[(HERE, WALL)]), "none true");
    assert_eq!(run(&[]), "low low none false");
    assert_eq!(run(&[(NORTH, "stone")]), "low low low true");
    assert_eq!(run(&[(NORTH, WALL), (SOUTH, WALL)]), "low low low false");
    assert_eq!(run(&[(ABOVE, "torch")]), "low low none true");
    assert_eq!(run(&[(ABOVE, "stone")]), "tall tall none false");
    assert_eq!(run(&[(ABOVE, "oak_slab[type=top]")]), "low low none false");
    assert_eq!(run(&[(ABOVE, WALL), ([1, 1, 0], WALL)]), "tall low none true");
    let second_row = [(ABOVE, WALL), ([1, 1, 0], WALL), ([-1, 1, 0], WALL)];
    assert_eq!(run(&second_row), "tall tall none false");
    // A post goes all the way down.
    assert_eq!(run(&[&second_row[..], &[([0, 2, 0], "torch")]].concat()), "tall tall none true");
}

#[test]
fn stairs_turn_corners_unless_that_breaks_a_straight_run() {
    let shape = |others: &[([i32; 3], &str)]| {
        values(&["shape"], &[&[(HERE, "oak_stairs[facing=north,half=bottom]")], others].concat())
    };
    let (east, west) = ("brick_stairs[facing=east]", "brick_stairs[facing=west]");
    assert_eq!(shape(&[(NORTH, west)]), "outer_left");
    assert_eq!(shape(&[(NORTH, east)]), "outer_right");
    assert_eq!(shape(&[(SOUTH, west)]), "inner_left");
    assert_eq!(shape(&[(SOUTH, east)]), "inner_right");
    assert_eq!(shape(&[(NORTH, west), (EAST, "oak_stairs[facing=north]")]), "straight");
    assert_eq!(shape(&[(SOUTH, west), (WEST, "oak_stairs[facing=north]")]), "straight");
    assert_eq!(shape(&[(NORTH, "oak_stairs[facing=west,half=top]")]), "straight");
    // An inner corner has a second whole side.
    let blocks = [(HERE, "oak_fence"), (WEST, "oak_stairs[facing=north]"), ([-1, 0, 1], east)];
    assert_eq!(values(&["west"], &blocks), "true");
}

#[test]
fn a_gate_sinks_between_walls() {
    let in_wall = |wall| {
        values(&["in_wall"], &[(HERE, "oak_fence_gate[facing=north]"), (wall, "mud_brick_wall")])
    };
    assert_eq!([EAST, WEST, NORTH].map(in_wall), ["true", "true", "false"]);
}

#[test]
fn chests_pair_up_with_their_like() {
    let types = |row: &[&str]| {
        let blocks = Vec::from_iter((-2..).zip(row).map(|(x, &chest)| ([x, 0, 0], chest)));
        Vec::from_iter(joined(&blocks).iter().map(|chest| chest.get("type").unwrap())).join(" ")
    };
    let (north, south) = ("chest[facing=north]", "chest[facing=south]");
    assert_eq!(types(&[north; 5]), "left right left right single");
    assert_eq!(types(&[south; 3]), "single right left");
    assert_eq!(types(&[north, south, "trapped_chest[facing=south]"]), "single single single");
    assert_eq!(types(&["chest[facing=east]"; 2]), "single single");
    assert_eq!(types(&[north, "chest[facing=north,type=single]"]), "single single");
}

#[test]
fn halves_learn_from_each_other() {
    let below = [0, -1, 0];
    let door = joined(&[
        (below, "oak_door[facing=east,half=lower,open=true]"),
        (HERE, "oak_door[half=upper,hinge=right,powered=false]"),
    ]);
    let whole =
        |half| format!("oak_door[facing=east,half={half},hinge=right,open=true,powered=false]");
    assert_eq!(door, ["lower", "upper"].map(|half| BlockState::parse(&whole(half))));
    let plant = joined(&[(HERE, "double_plant[half=upper]"), (below, "lilac[half=lower]")]);
    assert_eq!(plant[0], BlockState::parse("lilac[half=upper]"));
    assert_eq!(values(&["snowy"], &[(HERE, "grass_block"), (ABOVE, "snow[layers=1]")]), "true");
}

#[test]
fn redstone_runs_to_its_parts_and_up_steps() {
    const WIRE: &str = "redstone_wire[power=0]";
    let sides =
        |others: &[([i32; 3], &str)]| values(&Side::NAMES, &[&[(HERE, WIRE)], others].concat());
    assert_eq!(sides(&[(EAST, "lever")]), "none side none side");
    assert_eq!(sides(&[(EAST, "repeater[facing=north]"), (NORTH, WIRE)]), "side none side none");
    assert_eq!(sides(&[]), "side side side side");
    assert_eq!(
        sides(&[(EAST, "stone"), ([1, 1, 0], WIRE), ([0, -1, 1], WIRE)]),
        "none up side none"
    );
}
