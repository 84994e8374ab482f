//! Writing `.vox`, `.schem` and heights.

use std::collections::{BTreeSet, HashMap};

use farvox_world::{Preset, VoxelBox};
use fastnbt::Value;

use super::heightmaps::ground;
use super::schematics::schematic;
use super::vox_writer::Vox;
use super::*;

fn built(blocks: impl IntoIterator<Item = ([i32; 3], String)>) -> World {
    let world = World::empty().unwrap();
    for (voxel, name) in blocks {
        world.fill(VoxelBox::cell(voxel.into()), world.material(&name).unwrap()).unwrap();
    }
    world
}

/// What is read back from an export, the file itself, and the notices.
fn round_trip(world: &World, name: &str, region: Option<VoxelBox>) -> (World, Vec<u8>, String) {
    let files = Files::new();
    let report = world.export(files.path(name), region).unwrap();
    let read = World::load(files.path(name), &ImportOptions::default()).unwrap();
    (read, fs::read(files.path(name)).unwrap(), report.notices.concat())
}

#[test]
fn a_wide_scene_is_split_into_models_and_comes_back_in_place() {
    let places = [[-300, 0, 7], [-45, 255, -3], [-44, 256, 0], [301, -2, 290], [-45, 253, 252]];
    let world = built(places.into_iter().zip(1..).map(|(at, n)| (at, format!("#00000{n}"))));
    let (read, file, notices) = round_trip(&world, "a.VOX", None);
    assert_eq!((voxels(&read), notices), (voxels(&world), String::new()));
    assert_eq!(file.windows(4).filter(|id| id == b"XYZI").count(), 4);
}

#[test]
fn a_scene_out_of_magicavoxels_reach_is_centred_with_a_notice() {
    let world = built(named([([5000, 0, 0], "#010101"), ([7100, 1, 1], "#020202")]));
    let (read, _, notices) = round_trip(&world, "a.vox", None);
    assert_eq!(voxels(&read), named([([-1050, -1, -1], "#010101"), ([1050, 0, 0], "#020202")]));
    assert!(
        notices.contains("over 2000") && notices.contains("`ImportOptions::at` 6050,1,1"),
        "{notices}"
    );
}

#[test]
fn colours_are_reduced_only_past_255() {
    let colour = |n: i32| [n % 7 * 40, n / 7 % 7 * 40, n / 49 * 40];
    let world = built((0..343).map(|n| {
        let [red, green, blue] = colour(n);
        ([n, 0, 0], format!("#{red:02x}{green:02x}{blue:02x}"))
    }));
    let first = VoxelBox::new(IVec3::ZERO, IVec3::new(255, 1, 1));
    let (read, _, notices) = round_trip(&world, "a.vox", Some(first));
    assert_eq!(voxels(&read), Voxels::from_iter(voxels(&world).into_iter().take(255)));
    assert_eq!(notices, "");

    let (read, _, notices) = round_trip(&world, "a.vox", None);
    assert!(notices.contains("343 colours"), "{notices}");
    let found = voxels(&read);
    assert_eq!((found.len(), BTreeSet::from_iter(found.values()).len()), (343, 255));
    for ([n, ..], name) in found {
        let reduced = farvox_world::internal::parse_colour(&name).unwrap();
        assert!((0..3).all(|i| (i32::from(reduced[i]) - colour(n)[i]).abs() <= 20), "{n}: {name}");
    }
}

#[test]
fn magicavoxel_materials_survive_the_round_trip() {
    let vox = Vox::default()
        .model([3, 1, 1], &[[0, 0, 0, 1], [1, 0, 0, 2], [2, 0, 0, 3]])
        .properties("MATL", 1, &[("_type", "_emit"), ("_emit", "0.73"), ("_flux", "3")])
        .properties("MATL", 2, &[("_type", "_metal"), ("_metal", "0.24"), ("_rough", "0.58")])
        .properties("MATL", 3, &[("_type", "_glass"), ("_rough", "0.35")]);
    let (world, _) = open("a.vox", vox.file(150));
    assert_eq!(voxels(&round_trip(&world, "a.vox", None).0), voxels(&world));
}

#[test]
fn a_schematic_keeps_every_block_name_and_has_what_worldedit_needs() {
    let mut names: Vec<String> = (0..198).map(|number| format!("mod:b{number}")).collect();
    names.extend(["minecraft:oak_leaves", "minecraft:oak_log[axis=x]"].map(String::from));
    let names: Vec<&str> = names.iter().map(String::as_str).collect();
    let numbers = Vec::from_iter((0..40 * 35 * 33).map(|index| index * index / 7 % 200));
    let (world, _) = open("a.schem", schematic(3, [40, 35, 33], &names, &numbers));
    let (read, file, notices) = round_trip(&world, "b.schem", None);
    assert!(voxels(&read) == voxels(&world) && notices.is_empty());

    let gzip = flate2::read::GzDecoder::new(file.as_slice());
    let root: HashMap<String, Value> = fastnbt::from_reader(gzip).unwrap();
    let Value::Compound(palette) = &root["Palette"] else { panic!("no palette") };
    assert_eq!((&root["Version"], &root["Width"]), (&Value::Int(2), &Value::Short(40)));
    assert_eq!(root["PaletteMax"], Value::Int(palette.len() as i32));
    assert!(["Metadata", "Offset", "DataVersion"].iter().all(|&key| root.contains_key(key)));
}

#[test]
fn other_materials_become_the_nearest_blocks_placed_from_the_boxs_corner() {
    let world =
        built(named([([-5, 1, 0], "grass"), ([-4, 1, 0], "#a02020"), ([-3, 1, 0], "glass")]));
    let region = VoxelBox::new(IVec3::new(-6, 0, 0), IVec3::splat(2));
    let (read, _, notices) = round_trip(&world, "a.schem", Some(region));
    let expected = [
        ([1, 1, 0], "minecraft:grass_block"),
        ([2, 1, 0], "minecraft:red_concrete"),
        ([3, 1, 0], "minecraft:glass"),
    ];
    assert_eq!(voxels(&read), named(expected));
    assert!(notices.contains("nearest blocks"));
}

#[test]
fn heights_come_back_at_their_true_scale() {
    let world = World::empty().unwrap();
    for (x, top) in [(-2, 10), (-1, 500), (0, -30)] {
        let column = VoxelBox::new(IVec3::new(x, -40, 5), IVec3::new(x + 1, top, 7));
        world.fill(column, world.material("stone").unwrap()).unwrap();
    }
    let (read, ..) = round_trip(&world, "a.png", None);
    assert_eq!([0, 1, 2].map(|x| ground(&read, [x, 1]).round()), [10.0, 500.0, -30.0]);
}

#[test]
fn a_lawn_at_height_zero_does_not_come_back_as_sea() {
    let world = World::generate(&Preset::load("flat").unwrap(), 0).unwrap();
    let region = VoxelBox::new(IVec3::splat(-20), IVec3::splat(20));
    for tower in [0, 9] {
        let stone = world.material("stone").unwrap();
        world.fill(VoxelBox::new(IVec3::ZERO, IVec3::new(1, tower, 1)), stone).unwrap();
        let (read, ..) = round_trip(&world, "a.png", Some(region));
        assert_eq!((read.sea_level(), ground(&read, [3, 3])), (None, 0.0));
        let surface = name_at(&read, [3, -1, 3]);
        assert!(!["air", "water", "sand"].contains(&surface.as_str()), "{surface}");
    }
}

#[test]
fn an_empty_world_makes_valid_files_and_a_failure_leaves_the_old_file_alone() {
    let world = World::empty().unwrap();
    for name in ["a.vox", "a.schem"] {
        assert_eq!(voxels(&round_trip(&world, name, None).0), Voxels::new());
    }
    let files = Files::new();
    let path = files.write("a.schem", "precious");
    let huge = VoxelBox::new(IVec3::ZERO, IVec3::splat(5000));
    assert!(
        world.export(&path, Some(huge)).unwrap_err().to_string().contains("smaller `VoxelBox`")
    );
    fs::create_dir(files.path("folder.vox")).unwrap();
    assert!(world.export(files.path("folder.vox"), None).is_err());
    assert_eq!(fs::read(path).unwrap(), b"precious");
    assert_eq!(fs::read_dir(files.path("")).unwrap().count(), 2, "no temporary file is left");
}
