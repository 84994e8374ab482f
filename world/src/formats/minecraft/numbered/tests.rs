use fastnbt::{Value, nbt};

use super::*;
use crate::formats::minecraft::blocks::BlockMaterials;
use crate::formats::minecraft::nbt::Tag;
use crate::material::MaterialTable;

fn state(text: &str) -> BlockState {
    BlockState::parse(text)
}

#[test]
fn data_becomes_names_and_properties() {
    let cases = [
        (1, 4, "polished_diorite"),
        (1, 15, "stone"),
        (17, 6, "birch_log[axis=x]"),
        (17, 13, "spruce_wood[axis=y]"),
        (18, 7, "jungle_leaves[persistent=true]"),
        (26, 9, "red_bed[facing=west,occupied=false,part=head]"),
        (27, 12, "powered_rail[powered=true,shape=ascending_north]"),
        (35, 8, "light_gray_wool"),
        (43, 8, "smooth_stone"),
        (44, 13, "stone_brick_slab[type=top]"),
        (50, 2, "wall_torch[facing=west]"),
        (50, 5, "torch"),
        (59, 6, "wheat[age=6]"),
        (64, 5, "oak_door[facing=south,half=lower,open=true]"),
        (64, 9, "oak_door[half=upper,hinge=right,powered=false]"),
        (66, 9, "rail[shape=north_east]"),
        (67, 7, "cobblestone_stairs[facing=north,half=top]"),
        (69, 14, "lever[face=floor,facing=west,powered=true]"),
        (78, 2, "snow[layers=3]"),
        (96, 14, "oak_trapdoor[facing=west,half=top,open=true]"),
        (
            100,
            7,
            "red_mushroom_block[down=false,east=false,north=false,south=true,up=true,west=true]",
        ),
        (155, 4, "quartz_pillar[axis=z]"),
        (162, 9, "dark_oak_log[axis=z]"),
        (175, 4, "rose_bush[half=lower]"),
        (243, 3, "light_gray_glazed_terracotta[facing=east]"),
        (3000, 2, "unknown:block_3000"),
    ];
    for (number, data, expected) in cases {
        assert_eq!(Numbering::default().state(number, data), state(expected), "{number}:{data}");
    }
}

#[test]
fn every_number_is_a_block_that_has_a_look() {
    let (mut blocks, mut table) = (BlockMaterials::default(), MaterialTable::built_in());
    for (number, data) in (0..=252).chain([255]).flat_map(|n| (0..16).map(move |data| (n, data))) {
        let state = Numbering::default().state(number, data);
        assert!(!state.as_str().contains(['{', '>', '|', '@']), "{state:?}");
        blocks.id(&state, &mut table).unwrap();
    }
    // That one gets its name from the block below it.
    assert_eq!(blocks.report().unknown_blocks, ["minecraft:double_plant"]);
}

#[test]
fn a_files_own_numbering_wins() {
    let numbering = Numbering::from_iter([(1, "minecraft:wool"), (500, "mod:marble")]);
    let found = [(1, 14), (500, 3), (4, 0)].map(|(number, data)| numbering.state(number, data));
    assert_eq!(found, ["red_wool", "mod:marble", "cobblestone"].map(state));
}

#[test]
fn old_names_and_properties_become_todays() {
    let cases = [
        ("stone[variant=smooth_granite]", "polished_granite"),
        ("grass[snowy=false]", "grass_block"),
        ("carpet[color=silver]", "light_gray_carpet"),
        ("log[axis=none,variant=birch]", "birch_wood[axis=y]"),
        ("log2[axis=y,variant=dark_oak]", "dark_oak_log[axis=y]"),
        ("stone_slab[half=top,variant=stone]", "smooth_stone_slab[type=top]"),
        ("double_stone_slab[seamless=true,variant=quartz]", "smooth_quartz"),
        ("double_stone_slab[seamless=true,variant=brick]", "brick_slab[type=double]"),
        ("torch[facing=up]", "torch"),
        ("torch[facing=north]", "wall_torch[facing=north]"),
        (
            "wooden_button[facing=up,powered=false]",
            "oak_button[face=floor,facing=north,powered=false]",
        ),
        ("fence[east=false,north=false,south=false,west=false]", "oak_fence"),
        (
            "wooden_door[facing=north,half=upper,hinge=right,open=false,powered=false]",
            "oak_door[half=upper,hinge=right,powered=false]",
        ),
        ("mod:slab[variant=ash]", "mod:slab[variant=ash]"),
    ];
    for (old, expected) in cases {
        assert_eq!(from_old_state(&state(old)), state(expected), "{old}");
    }
}

#[test]
fn block_entities_give_colours_and_contents() {
    let cases: [(u32, u8, Value, &str); 7] = [
        (26, 0, nbt!({ "color": 11 }), "blue_bed[facing=south,occupied=false,part=foot]"),
        (177, 4, nbt!({ "Base": 1 }), "red_wall_banner[facing=west]"),
        (144, 1, nbt!({ "SkullType": 4_i8, "Rot": 6_i8 }), "creeper_head[rotation=6]"),
        (144, 5, nbt!({ "SkullType": 1_i8 }), "wither_skeleton_wall_skull[facing=east]"),
        (140, 0, nbt!({ "Item": "minecraft:red_flower", "Data": 2 }), "potted_allium"),
        (140, 0, nbt!({ "Item": 31, "Data": 2 }), "potted_fern"),
        (140, 1, nbt!({ "Item": "minecraft:air" }), "flower_pot"),
    ];
    for (number, data, entity, expected) in cases {
        let bytes = fastnbt::to_bytes(&entity).unwrap();
        let plain = Numbering::default().state(number, data);
        assert_eq!(with_entity(&plain, Tag::root(&bytes).unwrap()), Some(state(expected)));
    }
}
