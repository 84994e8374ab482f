//! Reading Sponge schematics.

use std::collections::HashMap;

use fastnbt::{ByteArray, Value, nbt};

use super::anvil_writer::{GZIP, compress};
use super::*;

/// The NBT of a schematic whose palette is `names` and whose blocks are `numbers`.
pub fn schematic(version: i32, size: [u16; 3], names: &[&str], numbers: &[usize]) -> Vec<u8> {
    let palette: HashMap<&str, i32> = names.iter().copied().zip(0..).collect();
    let varints = numbers.iter().flat_map(|&number| match number {
        ..128 => vec![number as i8],
        _ => vec![(number % 128 + 128) as i8, (number / 128) as i8],
    });
    let data = ByteArray::new(varints.collect());
    let [x, y, z] = size.map(|side| side as i16);
    let root = match version {
        3.. => nbt!({ "Schematic": {
            "Version": version, "Width": x, "Height": y, "Length": z,
            "Blocks": { "Palette": palette, "Data": data },
        } }),
        _ => nbt!({
            "Version": version, "Width": x, "Height": y, "Length": z,
            "Palette": palette, "BlockData": data,
        }),
    };
    fastnbt::to_bytes(&root).unwrap()
}

pub fn gzipped(root: &Value) -> Vec<u8> {
    compress(GZIP, &fastnbt::to_bytes(root).unwrap())
}

#[test]
fn blocks_are_varints_in_both_versions_and_air_is_found_by_name() {
    let mut names: Vec<String> = (0..300).map(|number| format!("mod:b{number}")).collect();
    names[200] = "minecraft:air".to_owned();
    let names: Vec<&str> = names.iter().map(String::as_str).collect();
    for version in [2, 3] {
        let nbt = schematic(version, [5, 6, 10], &names, &Vec::from_iter(0..300));
        for file in [compress(GZIP, &nbt), nbt] {
            let found = voxels(&open("a.schem", file).0);
            assert_eq!(found.len(), 299);
            for ([x, y, z], name) in found {
                assert_eq!(name, names[(x + z * 5 + y * 50) as usize]);
            }
        }
    }
}

#[test]
fn sides_are_unsigned() {
    let numbers: Vec<usize> = (0..40_000).map(|x| usize::from(x == 39_999)).collect();
    let file = schematic(2, [40_000, 1, 1], &["air", "stone"], &numbers);
    assert_eq!(voxels(&open("a.schem", file).0), named([([39_999, 0, 0], "minecraft:stone")]));
}

#[test]
fn version_three_may_have_no_blocks() {
    let size = nbt!({ "Version": 3, "Width": 9_i16, "Height": 9_i16, "Length": 9_i16 });
    assert_eq!(voxels(&open("a.schem", gzipped(&nbt!({ "Schematic": size }))).0), Voxels::new());
}

#[test]
fn false_sizes_and_other_kinds_of_nbt_are_refused() {
    assert_refused("a.schem", schematic(2, [65_535; 3], &["stone"], &[0; 8]), "too few blocks");
    assert_refused("a.schem", schematic(2, [2, 1, 1], &["stone"], &[0, 7]), "not in its palette");
    assert_refused("a.schem", schematic(4, [1; 3], &["stone"], &[0]), "version 4");
    assert_refused("a.dat", gzipped(&nbt!({ "Data": {} })), "save's folder");
    assert_refused("a.nbt", gzipped(&nbt!({ "servers": [] })), "no structure");
}

#[test]
fn connections_that_the_palette_leaves_out_are_worked_out_at_any_height() {
    let layer = |blocks: [usize; 2], count| blocks.repeat(count);
    let numbers = [layer([1, 2], 32), layer([0, 2], 1)].concat();
    let file = schematic(2, [2, 33, 1], &["air", "cobblestone_wall", "stone"], &numbers);
    let (world, _) = open("a.schem", file);
    assert_block(&world, [0, 30, 0], "cobblestone_wall", &["east=tall"]);
    assert_block(&world, [0, 31, 0], "cobblestone_wall", &["east=low"]);
}
