//! Reading saves of numbered blocks, from before Minecraft 1.13.

use fastnbt::{ByteArray, IntArray, Value, nbt};

use super::anvil::{counts, one_block, region_of};
use super::schematics::gzipped;
use super::*;

/// A position within a chunk, and a block's number and data.
type Placed = ([usize; 3], (u16, u8));

/// `Blocks`, `Add` and `Data`, for blocks that are each at an index.
fn arrays(length: usize, blocks: impl Iterator<Item = (usize, (u16, u8))>) -> [ByteArray; 3] {
    let (mut low, mut high, mut data) = (vec![0; length], vec![0; length / 2], vec![0; length / 2]);
    for (index, block) in blocks {
        low[index] = block.0 as i8;
        high[index / 2] |= (block.0 >> 8 << (index % 2 * 4)) as i8;
        data[index / 2] |= (block.1 << (index % 2 * 4)) as i8;
    }
    [low, high, data].map(ByteArray::new)
}

pub fn numbered_chunk(blocks: &[Placed], entities: Vec<Value>) -> Value {
    let heights = std::collections::BTreeSet::from_iter(blocks.iter().map(|(at, _)| at[1] / 16));
    let sections = Vec::from_iter(heights.into_iter().map(|height| {
        let within = blocks.iter().filter(|(at, _)| at[1] / 16 == height);
        let [low, high, data] =
            arrays(4096, within.map(|&([x, y, z], block)| (x + 16 * z + 256 * (y % 16), block)));
        nbt!({ "Y": height as i8, "Blocks": low, "Add": high, "Data": data })
    }));
    nbt!({ "Level": { "Sections": sections, "TileEntities": entities } })
}

pub fn mcregion_chunk(blocks: &[Placed]) -> Value {
    let [low, _, data] =
        arrays(32_768, blocks.iter().map(|&([x, y, z], block)| (y + 128 * z + 2048 * x, block)));
    nbt!({ "Level": { "Blocks": low, "Data": data } })
}

#[test]
fn numbered_chunks_mix_with_named_ones() {
    let blocks = [
        ([1, 15, 2], (64, 3)),
        ([1, 16, 2], (64, 9)),
        ([2, 200, 2], (26, 1)),
        ([3, 0, 0], (2001, 7)),
    ];
    let bed = nbt!({ "x": -510, "y": 200, "z": 2, "color": 5 });
    let file = region_of(&[
        numbered_chunk(&blocks, vec![bed]),
        one_block("sand"),
        numbered_chunk(&[], vec![]),
    ]);
    let (world, report) = open("r.-1.0.mca", file);
    assert_eq!((counts(&report), voxels(&world).len()), ([3, 0, 0, 0], 5));
    for y in [15, 16] {
        assert_block(&world, [-511, y, 2], "oak_door", &["facing=north", "hinge=right"]);
    }
    assert_block(&world, [-510, 200, 2], "lime_bed", &["facing=west"]);
    assert_eq!(report.unknown_blocks, ["unknown:block_2001"]);
}

#[test]
fn connections_cross_chunks_batches_and_regions() {
    // A fence runs along X through two regions, each of which is read in two halves.
    let fence = Vec::from_iter((0..16).map(|x| ([x, 9, 0], (85, 0))));
    let file = region_of(&vec![numbered_chunk(&fence, vec![]); 32]);
    let files = Files::new();
    files.write("r.-1.0.mca", &file);
    files.write("r.0.0.mca", &file);
    let (world, report) = import(&files.path(""), &ImportOptions::default());
    let found = voxels(&world);
    assert_eq!((counts(&report), found.len()), ([64, 0, 0, 0], 1024));
    for ([x, ..], name) in found {
        assert_eq!(
            [name.contains("west=true"), name.contains("east=true")],
            [x > -512, x < 511],
            "{x}"
        );
    }
    // What is read only to be looked at stays out of the world.
    let near = voxels(&import(&files.path(""), &options(|o| o.spawn_radius = Some(0))).0);
    assert!(near.len() == 16 && near.values().all(|name| name.contains("east=true,west=true")));
}

#[test]
fn mcregion_is_read_unless_anvil_has_replaced_it() {
    let files = Files::new();
    files.write("region/r.0.1.mcr", region_of(&[mcregion_chunk(&[([3, 127, 5], (35, 11))])]));
    let read = || voxels(&import(&files.path(""), &ImportOptions::default()).0);
    assert_eq!(read(), named([([3, 127, 517], "minecraft:blue_wool")]));
    files.write("region/r.0.1.mca", region_of(&[one_block("sand")]));
    assert_eq!(read(), named([([0, 0, 512], "minecraft:sand")]));
}

#[test]
fn mods_blocks_take_their_names_from_forges_list() {
    let entry = |name: &str| nbt!({ "K": name, "V": 300 });
    let lists = [
        nbt!({ "Registries": { "minecraft:blocks": { "ids": [entry("mod:slate")] } } }),
        nbt!({ "ItemData": [entry("\u{1}mod:slate"), entry("\u{2}mod:spoon")] }),
    ];
    let [low, _, data] = arrays(4096, [(0, (0, 1))].into_iter());
    let palette = IntArray::new(vec![0, 300 << 4]);
    let with_palette = nbt!({ "Level": { "Sections": [{ "Y": 0_i8, "Blocks": low, "Data": data, "Palette": palette }] } });
    for (list, chunk) in
        lists.into_iter().zip([with_palette, numbered_chunk(&[([0; 3], (300, 0))], vec![])])
    {
        let files = Files::new();
        files.write("level.dat", gzipped(&nbt!({ "Data": {}, "FML": list })));
        files.write("region/r.0.0.mca", region_of(&[chunk]));
        let (world, _) = import(&files.path(""), &ImportOptions::default());
        assert_eq!(voxels(&world), named([([0; 3], "mod:slate")]));
    }
}
