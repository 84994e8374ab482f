//! Reading Minecraft regions and saves.

use farvox_world::Shape;
use fastnbt::{ByteArray, IntArray, Value, nbt};

use super::anvil_writer::*;
use super::*;

/// A chunk whose only block is at its corner.
pub fn one_block(name: &str) -> Value {
    let blocks = section(0, palette(&["minecraft:air", name]), |index| usize::from(index == 0));
    chunk([0, 0], "minecraft:full", vec![blocks])
}

pub fn region_of(chunks: &[Value]) -> Vec<u8> {
    region(chunks.iter().map(|chunk| stored(ZLIB, chunk)))
}

pub fn with(mut compound: Value, key: &str, value: Value) -> Value {
    let Value::Compound(entries) = &mut compound else { panic!("not a compound") };
    entries.insert(key.to_owned(), value);
    compound
}

fn old_chunk(version: i32, status: &str, section: Value) -> Value {
    nbt!({ "DataVersion": version, "Level": { "Status": status, "Sections": [section] } })
}

/// Imported, unfinished, too old and damaged.
pub fn counts(report: &ImportReport) -> [u64; 4] {
    let chunks = report.minecraft_chunks.unwrap();
    [chunks.imported, chunks.unfinished, chunks.too_old, chunks.damaged]
}

#[test]
fn each_chunk_is_unpacked_by_its_own_version_and_width() {
    let names: Vec<String> = (0..19).map(|number| format!("mod:block_{number}")).collect();
    let block = |index: usize| index * 7 % names.len();
    // The last two are wider than their palette needs.
    let layouts = [(1631, 5), (2528, 5), (2529, 5), (1631, 7), (2566, 7)];
    let chunks = layouts.map(|(version, bits)| {
        let data = pack((0..4096).map(block), bits, version >= 2529);
        old_chunk(
            version,
            "full",
            nbt!({ "Y": 1_i8, "Palette": palette(&names), "BlockStates": data }),
        )
    });
    let found = voxels(&open("r.0.0.mca", region_of(&chunks)).0);
    assert_eq!(found.len(), 5 * 4096);
    for ([x, y, z], name) in found {
        assert_eq!(name, names[block((x % 16 + 16 * z + 256 * (y - 16)) as usize)], "{x},{y},{z}");
    }
}

#[test]
fn sections_go_by_their_signed_y_and_regions_by_their_name_or_else_their_chunks() {
    let dot = |y| section(y, palette(&["air", "stone"]), |index| usize::from(index == 0x321));
    let file = region_of(&[chunk([-64, 96], "full", vec![dot(100), dot(-9)])]);
    let at = |x, z| named([([x, -141, z], "minecraft:stone"), ([x, 1603, z], "minecraft:stone")]);
    assert_eq!(voxels(&open("R.-1.-1.MCA", &file).0), at(-511, -510));
    assert_eq!(voxels(&open("my base", &file).0), at(-1023, 1538));
}

#[test]
fn a_palette_of_one_fills_its_section_and_a_section_of_light_is_air() {
    let sections = vec![
        nbt!({ "Y": -1_i8, "SkyLight": ByteArray::new(vec![0; 2048]) }),
        section(0, palette(&["minecraft:water"]), |_| 0),
        section(1, palette(&["minecraft:cave_air", "minecraft:void_air"]), |index| index % 2),
    ];
    let (world, _) = open("r.0.0.mca", region_of(&[chunk([0, 0], "full", sections)]));
    let summary = world.summary(None).unwrap();
    assert_eq!((summary.voxels, summary.bounds.unwrap().max), (4096, IVec3::splat(16)));
}

#[test]
fn only_finished_chunks_are_imported_and_the_rest_are_counted() {
    let status = |status: &str| with(one_block("stone"), "Status", nbt!(status));
    let upgraded = |target: &str| {
        with(status("empty"), "below_zero_retrogen", nbt!({ "target_status": target }))
    };
    let finished =
        "full minecraft:full fullchunk postprocessed mobs_spawned minecraft:spawn finalized";
    let finished = Vec::from_iter(finished.split(' ').map(status));
    let unlit = with(status("decorated"), "TerrainPopulated", nbt!(1_i8));
    let others = [upgraded("heightmaps"), unlit, upgraded("noise"), status("minecraft:features")];
    let (world, report) = open("r.0.0.mca", region_of(&[&finished[..], &others].concat()));
    assert_eq!(counts(&report), [9, 2, 0, 0]);
    assert!(voxels(&world).keys().map(|voxel| voxel[0] / 16).eq(0..9));
}

#[test]
fn skipping_every_block_is_an_error_that_says_why() {
    let (unfinished, void) =
        (with(one_block("sand"), "Status", nbt!("carved")), chunk([0, 0], "full", vec![]));
    assert_refused("r.0.0.mca", region_of(&[unfinished, void]), "not finished generating");
    let far = Files::new();
    let path = far.write("r.9.9.mca", region_of(&[one_block("sand")]));
    assert_path_refused(&path, &options(|o| o.spawn_radius = Some(99)), "larger radius");
    // Nothing is lost with a chunk that has no blocks yet.
    let planned = chunk([0, 0], "structure_starts", vec![section(0, palette(&["air"]), |_| 0)]);
    assert_eq!(counts(&open("r.0.0.mca", region_of(&[planned])).1), [0, 1, 0, 0]);
}

#[test]
fn a_length_may_leave_out_the_compression_byte() {
    for scheme in [GZIP, ZLIB, PLAIN, LZ4] {
        let chunk = stored(scheme, &one_block("sand"));
        let mut file = region([chunk.clone()]);
        file[8192..8196].copy_from_slice(&(chunk.len() as u32 - 1).to_be_bytes());
        assert_eq!(counts(&open("r.0.0.mca", file).1), [1, 0, 0, 0], "{scheme}");
    }
}

#[test]
fn an_upgraded_chunk_gets_the_connections_that_the_game_has_yet_to_work_out() {
    let fence = nbt!({ "Name": "minecraft:oak_fence", "Properties": { "east": "false" } });
    let entries = [palette(&["air", "stone"]), vec![fence]].concat();
    let blocks = section(0, entries, |index| 2_usize.saturating_sub(index));
    for (sides, is_joined) in [(0_i8, false), (4, true)] {
        let chunk = chunk([0, 0], "spawn", vec![blocks.clone()]);
        let chunk = with(chunk, "UpgradeData", nbt!({ "Sides": sides, "Indices": {} }));
        let name = name_at(&open("r.0.0.mca", region_of(&[chunk])).0, [0; 3]);
        assert_eq!(name.contains("east=true"), is_joined, "{name}");
    }
}

#[test]
fn every_compression_is_read_and_lz4s_checksum_is_checked() {
    let mut chunks = [GZIP, ZLIB, PLAIN, LZ4, LZ4].map(|scheme| stored(scheme, &one_block("sand")));
    // The checksum follows the compression byte, the magic, the token and two lengths.
    chunks[4][1 + 8 + 1 + 8] ^= 1;
    let (world, report) = open("r.0.0.mca", region(chunks));
    assert_eq!((counts(&report), voxels(&world).len()), ([4, 0, 0, 1], 4));
}

#[test]
fn an_oversized_chunk_is_read_from_beside_its_region() {
    let files = Files::new();
    files.write("c.-32.64.mcc", &stored(LZ4, &one_block("sand"))[1..]);
    let path = files.write("r.-1.2.mca", region([vec![0x80 | LZ4], vec![0x80 | ZLIB]]));
    let (world, report) = import(&path, &ImportOptions::default());
    assert_eq!(voxels(&world), named([([-512, 0, 1024], "minecraft:sand")]));
    assert_eq!(counts(&report), [1, 0, 0, 1]);
}

#[test]
fn empty_regions_are_normal_and_damage_costs_only_what_it_touches() {
    for empty in [vec![], vec![0; 8192]] {
        assert_eq!(counts(&open("r.0.0.mca", empty).1), [0; 4]);
    }
    let out_of_palette = chunk([0, 0], "full", vec![section(0, palette(&["a", "b"]), |_| 9)]);
    let good = || stored(ZLIB, &one_block("sand"));
    let mut file =
        region([good(), vec![ZLIB, 1, 2], stored(ZLIB, &out_of_palette), good(), good()]);
    file.truncate(file.len() - 9);
    let files = Files::new();
    files.write("region/r.0.0.mca", file);
    files.write("region/r.1.0.mca", [1; 100]);
    let (world, report) = import(&files.path("region"), &ImportOptions::default());
    assert_eq!((counts(&report), voxels(&world).len()), ([2, 0, 0, 3], 2));
    assert_eq!(report.minecraft_chunks.unwrap().damaged_regions, 1);
    assert_refused("r.0.0.mca", [1; 100], "cut off");
    assert_refused("r.0.0.mca", "text ".repeat(2000), "damaged");
}

#[test]
fn bombs_of_size_and_of_nesting_are_refused() {
    let zeros = [vec![GZIP], compress(GZIP, &vec![0; 65 << 20])].concat();
    assert_refused("r.0.0.mca", region([zeros]), "64 MiB");
    let nested = [vec![PLAIN], [10, 0, 0].repeat(100_000)].concat();
    assert_refused("r.0.0.mca", region([nested]), "512 levels");
}

#[test]
fn blocks_keep_their_name_and_placing_in_every_form_of_palette() {
    let entries = vec![
        nbt!({ "Name": "minecraft:oak_log", "Properties": { "axis": "y" } }),
        nbt!({ "Name": "minecraft:oak_slab", "Properties": { "type": "double", "waterlogged": "true" } }),
        nbt!({ "id": "minecraft:oak_stairs", "properties": { "half": "top", "facing": "east" } }),
        nbt!({ "": "minecraft:poppy" }),
        nbt!({ "Name": "create:cogwheel" }),
    ];
    let bare = vec![nbt!("minecraft:torch"), nbt!("minecraft:never_heard_of_it")];
    let sections =
        vec![section(0, entries, |index| index % 5), section(1, bare, |index| index % 2)];
    let (world, report) = open("r.0.0.mca", region_of(&[chunk([0, 0], "full", sections)]));
    let expected = [
        ([0, 0, 0], "minecraft:oak_log", Shape::Cube),
        ([1, 0, 0], "minecraft:oak_slab[type=double,waterlogged=true]", Shape::Cube),
        ([2, 0, 0], "minecraft:oak_stairs[facing=east,half=top]", Shape::Cube),
        ([3, 0, 0], "minecraft:poppy", Shape::Cross),
        ([0, 16, 0], "minecraft:torch", Shape::Post),
    ];
    let materials = world.materials();
    for (voxel, name, shape) in expected {
        assert_eq!(name_at(&world, voxel), name);
        assert_eq!(materials.get(materials.find(name).unwrap()).unwrap().shape, shape);
    }
    assert_eq!(report.unknown_blocks, ["create:cogwheel", "minecraft:never_heard_of_it"]);
}

#[test]
fn material_ids_follow_the_file_and_not_the_threads() {
    let chunks: Vec<Value> = (0..16).map(|number| one_block(&format!("mod:b{number}"))).collect();
    let (world, _) = open("r.0.0.mca", region_of(&chunks));
    assert!((0..16).map(|x| world.voxel(IVec3::X * 16 * x).unwrap()).is_sorted());
}

#[test]
fn a_save_of_either_layout_has_dimensions_and_starts_at_its_spawn() {
    let old_level = nbt!({ "Data": { "SpawnX": 512, "SpawnY": 64, "SpawnZ": 0 } });
    let new_level = nbt!({ "Data": { "spawn": { "pos": IntArray::new(vec![512, 64, 0]) } } });
    let new_folders = ["dimensions/minecraft/overworld", "dimensions/minecraft/the_nether"];
    for (level, [overworld, nether]) in [(old_level, [".", "DIM-1"]), (new_level, new_folders)] {
        let files = Files::new();
        let level = files.write("level.dat", &stored(GZIP, &level)[1..]);
        let put = |folder: &str, name: &str, block: &str| {
            files.write(&format!("{folder}/region/{name}"), region_of(&[one_block(block)]))
        };
        put(overworld, "r.0.0.mca", "stone");
        put(overworld, "r.1.0.mca", "sand");
        put(nether, "r.0.0.mca", "netherrack");
        put("dimensions/mod/moon", "r.0.0.mca", "mod:cheese");
        let save = files.path("");
        let choose = |name: &str| options(|o| o.dimension = Some(name.to_owned()));

        let (world, _) = import(&level, &ImportOptions::default());
        assert_eq!(voxels(&world).len(), 2);
        let eye = world.viewpoint().unwrap().position;
        assert!((eye.x, eye.z) == (512.5, 0.5) && eye.y > 2.0, "{eye}");
        let near = import(&save, &options(|o| o.spawn_radius = Some(100))).0;
        assert_eq!(voxels(&near), named([([512, 0, 0], "minecraft:sand")]));
        for (name, block) in [("nether", "minecraft:netherrack"), ("mod:moon", "mod:cheese")] {
            assert_eq!(name_at(&import(&save, &choose(name)).0, [0; 3]), block);
        }
        assert_path_refused(&save, &choose("end"), "mod:moon");
    }
}

#[test]
fn other_minecraft_folders_are_named_for_what_they_are() {
    let entities = region_of(&[nbt!({ "DataVersion": 3700, "Entities": [] })]);
    let cases = [
        ("db/000003.ldb", "Bedrock"),
        ("region/r.0.0.linear", "Linear"),
        ("level.dat", "no region files"),
        ("r.0.0.mca", "entities"),
        ("notes.txt", "not a Minecraft save"),
    ];
    for (name, words) in cases {
        let files = Files::new();
        files.write(name, &entities);
        assert_path_refused(&files.path(""), &ImportOptions::default(), words);
    }
}
