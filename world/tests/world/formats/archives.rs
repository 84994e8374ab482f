//! Reading zip archives.

use std::io::{Cursor, Write};

use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, ZipWriter};

use super::anvil::{counts, one_block, region_of};
use super::anvil_writer::{ZLIB, region, stored};
use super::schematics::schematic;
use super::*;

pub fn zipped(files: &[(&str, &[u8])]) -> Vec<u8> {
    let mut zip = ZipWriter::new(Cursor::new(Vec::new()));
    let options = SimpleFileOptions::default().compression_method(CompressionMethod::Deflated);
    for &(name, bytes) in files {
        zip.start_file(name, options).unwrap();
        zip.write_all(bytes).unwrap();
    }
    zip.finish().unwrap().into_inner()
}

/// Overwrites bytes of the first entry in an archive's directory, from `offset` on.
fn with_directory_field(mut archive: Vec<u8>, offset: usize, bytes: &[u8]) -> Vec<u8> {
    let entry = archive.windows(4).position(|start| start == b"PK\x01\x02").unwrap();
    archive[entry + offset..][..bytes.len()].copy_from_slice(bytes);
    archive
}

#[test]
fn a_zipped_save_may_have_backslashes_long_regions_and_oversized_chunks() {
    let mut long = region_of(&[one_block("clay")]);
    long.resize(17 << 20, 0);
    let archive = zipped(&[
        ("./Map\\region\\r.0.0.mca", &region([vec![0x80 | ZLIB]])),
        ("Map/region/c.0.0.mcc", &stored(ZLIB, &one_block("sand"))[1..]),
        ("Map/region/r.1.0.mca", &long),
        ("Map/region/._r.2.0.mca", b"macOS"),
        ("Map/extras/house.schem", b"not what is meant"),
    ]);
    let (world, report) = open("download", archive);
    assert_eq!(
        voxels(&world),
        named([([0; 3], "minecraft:sand"), ([512, 0, 0], "minecraft:clay")])
    );
    assert_eq!(
        (counts(&report), report.minecraft_chunks.unwrap().damaged_regions),
        ([2, 0, 0, 0], 0)
    );
}

#[test]
fn one_schematic_is_read_and_several_are_listed() {
    let [sand, clay] = ["sand", "clay"].map(|block| schematic(2, [1; 3], &[block], &[0]));
    let one = zipped(&[("readme.txt", b"hello"), ("a/Hut.SCHEM", &sand), ("hut.mcstructure", b"")]);
    assert_eq!(name_at(&open("a.zip", one).0, [0; 3]), "minecraft:sand");
    let files = Files::new();
    let two = files.write("a.zip", zipped(&[("hut.schem", &sand), ("well.schem", &clay)]));
    assert_path_refused(
        &two,
        &ImportOptions::default(),
        "2 schematics (\"hut.schem\", \"well.schem\")",
    );
    let (world, _) = import(&two.join("well.schem"), &ImportOptions::default());
    assert_eq!(name_at(&world, [0; 3]), "minecraft:clay");
}

#[test]
fn other_archives_are_named_for_what_they_are() {
    assert_refused("a.zip", zipped(&[("Map/level.dat", b""), ("Map/db/CURRENT", b"")]), "Bedrock");
    assert_refused("a.zip", zipped(&[("Map.mcworld", b"")]), "Bedrock");
    assert_refused("a.zip", zipped(&[("castle.vox", b"")]), "unpack");
    assert_refused("a.zip", zipped(&[]), "no Minecraft save");

    let good = zipped(&[("hut.schem", &schematic(2, [1; 3], &["sand"], &[0]))]);
    assert_refused("a.zip", &good[..good.len() / 2], "cut off");
    // The flags, the method, the checksum and the unpacked length.
    let fields: [(usize, &[u8], &str); 5] = [
        (8, &[1, 0], "password"),
        (10, &[14, 0], "unpack it first"),
        (16, &[1, 2, 3, 4], "damaged"),
        (24, &[9, 0, 0, 0], "damaged"),
        (24, &[0, 0, 0, 0x50], "1024 MiB"),
    ];
    for (offset, bytes, words) in fields {
        assert_refused("a.zip", with_directory_field(good.clone(), offset, bytes), words);
    }
}
