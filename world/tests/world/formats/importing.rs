//! What holds for every format.

use farvox_world::{Preset, VoxelBox};

use super::anvil::{one_block, region_of};
use super::anvil_writer::{GZIP, compress};
use super::image_writer::{grey_png, signed_tiff};
use super::schematics::schematic;
use super::vox_writer::Vox;
use super::*;

fn samples() -> [(&'static str, Vec<u8>); 5] {
    [
        ("vox", Vox::default().dot(1).reds().file(150)),
        ("schem", compress(GZIP, &schematic(2, [1; 3], &["stone"], &[0]))),
        ("mca", region_of(&[one_block("stone")])),
        ("png", grey_png([2, 2], &[1, 2, 3, 4])),
        ("tif", signed_tiff([2, 2], &[1, 2, 3, 4], vec![])),
    ]
}

#[test]
fn content_decides_the_format_whatever_the_name() {
    for (extension, bytes) in samples() {
        let (world, report) = open(&format!("a.{extension}"), &bytes);
        for name in ["château fort/Ünï 城.DAT", "no extension", "wrong.png"] {
            let (renamed, same_report) = open(name, &bytes);
            assert_eq!((voxels(&renamed), &same_report), (voxels(&world), &report), "{extension}");
        }
    }
}

#[test]
fn cut_off_empty_and_foreign_files_are_named_with_the_cause() {
    for (extension, bytes) in samples() {
        let name = format!("a.{extension}");
        assert_refused(&name, &bytes[..bytes.len() * 2 / 3], "cut off");
        assert_refused(&name, "<html>Not found</html>", "not");
        if extension != "mca" {
            assert_refused(&name, "", "empty");
        }
    }
    assert_refused("a.txt", "some words", "farvox reads");
    assert_refused("a.mcworld", "PK\x03\x04", "Bedrock");
    assert_refused("a.rar", "Rar!\x1a\x07\x00", "unpack");
    assert_path_refused(&Files::new().path("gone.vox"), &ImportOptions::default(), "cannot open");
}

#[test]
fn an_import_is_shifted_and_its_air_leaves_what_is_there() {
    let files = Files::new();
    let mut world = World::empty().unwrap();
    let wall = VoxelBox::new(IVec3::new(-1, 5, 31), IVec3::new(1, 6, 32));
    world.fill(wall, world.material("brick").unwrap()).unwrap();
    let path = files.write("a.schem", schematic(2, [2, 1, 2], &["air", "sand"], &[0, 1, 1, 0]));
    world.import_file(path, &options(|o| o.at = wall.min)).unwrap();
    let path = files.write("r.0.0.mca", region_of(&[one_block("clay")]));
    world.import_file(path, &options(|o| o.at = IVec3::new(27, -3, 1))).unwrap();
    let expected = [
        ([-1, 5, 31], "brick"),
        ([0, 5, 31], "minecraft:sand"),
        ([-1, 5, 32], "minecraft:sand"),
        ([27, -3, 1], "minecraft:clay"),
    ];
    assert_eq!(voxels(&world), named(expected));
}

#[test]
fn an_import_that_fails_part_way_leaves_the_world_as_it_was() {
    let files = Files::new();
    let mut world = World::create(files.path("a.fvw"), &Preset::load("empty").unwrap(), 0).unwrap();
    world.fill(VoxelBox::cell(IVec3::ZERO), world.material("brick").unwrap()).unwrap();
    world.save().unwrap();
    let before = (voxels(&world), world.materials(), world.bounds());
    // Three layers of chunks are stored before the block that is not in the palette is met.
    let numbers = Vec::from_iter((0..100).map(|y| usize::from(y == 99)));
    let path = files.write("a.schem", schematic(2, [1, 100, 1], &["sand"], &numbers));
    world.import_file(path, &ImportOptions::default()).unwrap_err();
    for world in [World::open_read_only(files.path("a.fvw")).unwrap(), world] {
        assert!((voxels(&world), world.materials(), world.bounds()) == before);
    }
}
