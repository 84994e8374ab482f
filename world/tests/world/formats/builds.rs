//! Reading Litematica's files, structure blocks' files and MCEdit's schematics.

use std::collections::HashMap;

use fastnbt::{ByteArray, Value, nbt};

use super::anvil::with;
use super::anvil_writer::pack;
use super::schematics::gzipped;
use super::*;

/// A palette of states written as `name[key=value,...]`.
fn states(states: &[&str]) -> Vec<Value> {
    let entries = states.iter().map(|state| {
        let mut parts = state.split(['[', ',', ']']);
        let name = parts.next().unwrap();
        let properties = HashMap::<_, _>::from_iter(parts.filter_map(|it| it.split_once('=')));
        nbt!({ "Name": name, "Properties": properties })
    });
    entries.collect()
}

pub fn litematic_region(at: [i32; 3], size: [i32; 3], palette: &[&str], blocks: &[usize]) -> Value {
    let vector = |[x, y, z]: [i32; 3]| nbt!({ "x": x, "y": y, "z": z });
    let bits = (palette.len().next_power_of_two().ilog2() as usize).max(2);
    nbt!({
        "Position": vector(at), "Size": vector(size), "BlockStatePalette": states(palette),
        "BlockStates": pack(blocks.iter().copied(), bits, false),
    })
}

pub fn litematic(data_version: i32, regions: &[Value]) -> Value {
    let regions = HashMap::<_, _>::from_iter((0..).map(|n| format!("part {n}")).zip(regions));
    nbt!({ "Version": 6, "MinecraftDataVersion": data_version, "Regions": regions })
}

pub fn structure(data_version: i32, palette: &[&str], blocks: &[([i32; 3], i32)]) -> Value {
    let blocks = blocks.iter().map(|&(at, state)| nbt!({ "pos": at.to_vec(), "state": state }));
    let blocks = Vec::from_iter(blocks);
    nbt!({ "DataVersion": data_version, "size": [4, 4, 4], "palette": states(palette), "blocks": blocks })
}

/// `blocks` are each a number and its data. Of two in `AddBlocks`, the first is in the high half.
pub fn mcedit([x, y, z]: [i16; 3], blocks: &[(u16, u8)]) -> Value {
    let high =
        |pair: &[(u16, u8)]| (pair[0].0 >> 8 << 4 | pair.get(1).map_or(0, |it| it.0 >> 8)) as i8;
    nbt!({
        "Width": x, "Height": y, "Length": z, "Materials": "Alpha",
        "Blocks": ByteArray::new(blocks.iter().map(|block| block.0 as i8).collect()),
        "Data": ByteArray::new(blocks.iter().map(|block| block.1 as i8).collect()),
        "AddBlocks": ByteArray::new(blocks.chunks(2).map(high).collect()),
    })
}

#[test]
fn litematic_indices_run_across_longs_from_the_least_corner_whatever_the_signs() {
    let names = Vec::from_iter((0..30).map(|number| format!("mod:b{number}")));
    let names = Vec::from_iter(names.iter().map(String::as_str));
    for (at, size) in [([0, 0, 0], [5, 2, 3]), ([7, -4, 2], [-5, -2, 3]), ([0, 1, 0], [5, 2, -3])] {
        let region = litematic_region(at, size, &names, &Vec::from_iter(0..30));
        let found = voxels(&open("a.litematic", gzipped(&litematic(3700, &[region]))).0);
        assert_eq!(found.len(), 30);
        for ([x, y, z], name) in found {
            assert_eq!(name, names[(x + 5 * z + 15 * y) as usize]);
        }
    }
}

#[test]
fn litematic_regions_keep_their_places_and_their_air_erases_nothing() {
    let regions = [
        litematic_region([-8, 0, 0], [-3, 1, 1], &["air", "sand"], &[1, 0, 1]),
        litematic_region([-10, 0, 0], [3, 1, 1], &["air", "clay"], &[0, 1, 0]),
        litematic_region([40, 5, -2], [1, 1, 1], &["stone"], &[0]),
        litematic_region([900, 0, 0], [0, 0, 0], &[], &[]),
    ];
    let expected = [
        ([0, 0, 2], "minecraft:sand"),
        ([1, 0, 2], "minecraft:clay"),
        ([2, 0, 2], "minecraft:sand"),
        ([50, 5, 0], "minecraft:stone"),
    ];
    assert_eq!(voxels(&open("a", gzipped(&litematic(3700, &regions))).0), named(expected));
}

#[test]
fn palettes_from_before_1_13_are_brought_up_to_date() {
    let palette =
        ["grass", "planks[variant=birch]", "fence[west=false]", "bed[facing=east,part=head]"];
    let bed = nbt!({ "x": 3, "y": 0, "z": 0, "color": 4 });
    let region = litematic_region([0; 3], [4, 1, 1], &palette, &[0, 1, 2, 3]);
    let region = with(region, "TileEntities", nbt!([bed.clone()]));
    let undated = nbt!({ "Version": 3, "Regions": { "a": region.clone() } });
    let block = |x: i32| nbt!({ "pos": [x, 0, 0], "state": x, "nbt": bed.clone() });
    let structure =
        with(structure(922, &palette, &[]), "blocks", nbt!([0, 1, 2, 3].map(block).to_vec()));
    for root in [litematic(1343, &[region]), undated, structure] {
        let (world, report) = open("a.nbt", gzipped(&root));
        assert_block(&world, [0, 0, 0], "grass_block", &[]);
        assert_block(&world, [1, 0, 0], "birch_planks", &[]);
        assert_block(&world, [2, 0, 0], "oak_fence", &["west=true"]);
        assert_block(&world, [3, 0, 0], "yellow_bed", &["facing=east", "part=head"]);
        assert_eq!(report.block_names, Some(4));
    }
}

#[test]
fn todays_blocks_under_an_early_version_stay_as_they_are() {
    let root = structure(0, &["stone_slab[type=top]", "oak_planks"], &[([0; 3], 0)]);
    assert_block(&open("a.nbt", gzipped(&root)).0, [0; 3], "stone_slab", &["type=top"]);
}

#[test]
fn single_chests_side_by_side_stay_single_through_an_export() {
    let root =
        structure(3700, &["chest[facing=north,type=single]"], &[([0; 3], 0), ([1, 0, 0], 0)]);
    let (files, (world, _)) = (Files::new(), open("a.nbt", gzipped(&root)));
    world.export(files.path("a.schem"), None).unwrap();
    assert_eq!(
        voxels(&import(&files.path("a.schem"), &ImportOptions::default()).0),
        voxels(&world)
    );
}

#[test]
fn a_structure_has_its_listed_blocks_from_its_first_palette() {
    let blocks = [([1, 2, 3], 1), ([3, 0, 0], 0)];
    let Value::Compound(mut several) = structure(3700, &[], &blocks) else { panic!() };
    several.remove("palette");
    several.insert(
        "palettes".into(),
        nbt!([states(&["sand", "oak_log[axis=z]"]), states(&["a", "b"])]),
    );
    let expected = named([([3, 0, 0], "minecraft:sand"), ([1, 2, 3], "minecraft:oak_log[axis=z]")]);
    for root in [structure(3700, &["sand", "oak_log[axis=z]"], &blocks), Value::Compound(several)] {
        for file in [gzipped(&root), fastnbt::to_bytes(&root).unwrap()] {
            assert_eq!(voxels(&open("a.nbt", file).0), expected);
        }
    }
}

#[test]
fn mcedit_blocks_become_whole_modern_states() {
    let lower = [(64, 6), (175, 1), (53, 2), (140, 0), (0, 0), (53, 0)];
    let upper = [(64, 9), (175, 10), (35, 14), (0, 0), (0, 0), (0, 0)];
    let pot = nbt!([{ "x": 0, "y": 0, "z": 1, "Item": "minecraft:cactus" }]);
    let root = with(mcedit([3, 2, 2], &[lower, upper].concat()), "TileEntities", pot);
    let (world, report) = open("a.schematic", gzipped(&root));
    for (y, half) in [(0, "half=lower"), (1, "half=upper")] {
        assert_block(
            &world,
            [0, y, 0],
            "oak_door",
            &[half, "facing=west", "open=true", "hinge=right"],
        );
        assert_block(&world, [1, y, 0], "lilac", &[half]);
    }
    assert_block(&world, [2, 0, 0], "oak_stairs", &["facing=south", "shape=outer_left"]);
    assert_block(&world, [2, 1, 0], "red_wool", &[]);
    assert_block(&world, [0, 0, 1], "potted_cactus", &[]);
    assert_eq!((report.block_names, report.unknown_blocks.len()), (Some(5), 0));
}

#[test]
fn high_numbers_follow_their_writers_order_and_names() {
    let root = mcedit([3, 1, 1], &[(0x101, 0), (0x202, 0), (3, 5)]);
    let row = |root| Vec::from_iter(voxels(&open("a.schematic", gzipped(&root)).0).into_values());
    let mapping = nbt!({ "mod:marble": 0x101_i16, "minecraft:planks": 3_i16 });
    let mapped = row(with(root.clone(), "SchematicaMapping", mapping));
    assert_eq!(mapped, ["mod:marble", "unknown:block_514", "minecraft:dark_oak_planks"]);
    assert_eq!(
        row(with(root, "WEOriginX", nbt!(0)))[..2],
        ["unknown:block_513", "unknown:block_258"]
    );
}

#[test]
fn damaged_and_foreign_builds_are_refused() {
    let one_region =
        |at, size| gzipped(&litematic(3700, &[litematic_region(at, size, &["a"], &[3])]));
    assert_refused("a.litematic", one_region([0; 3], [i32::MIN; 3]), "too few blocks");
    assert_refused("a.litematic", one_region([0; 3], [1; 3]), "not in its palette");
    assert_refused(
        "a.nbt",
        gzipped(&structure(3700, &["a"], &[([0; 3], -1)])),
        "not in its palette",
    );
    assert_refused("a.nbt", gzipped(&structure(3700, &["a"], &[([i32::MIN; 3], 0)])), "limit");
    assert_refused("a.schematic", gzipped(&mcedit([9; 3], &[(1, 0)])), "too few blocks");
    let pocket = with(mcedit([1; 3], &[(1, 0)]), "Materials", nbt!("Pocket"));
    assert_refused("a.schematic", gzipped(&pocket), "Bedrock");
    assert_refused("a.mcstructure", [10, 0, 0], "Bedrock");
    assert_refused("a.nbt", b"\x0a\0\0\x03\x0e\0format_version\x01\0\0\0", "Bedrock");
}
