//! A world of each format version opens for ever, with the same voxels.

use std::fmt::Write;
use std::fs;
use std::path::{Path, PathBuf};

use farvox_world::glam::{IVec3, Vec3Swizzles};
use farvox_world::{
    CustomTerrain, ImportOptions, MaterialId, Sea, Viewpoint, VoxelBox, VoxelSize, World,
};
use tempfile::TempDir;
use xxhash_rust::xxh3::Xxh3;

use crate::worlds::{format_version, height_at, region};

/// The last is the newest.
const VERSIONS: [u32; 3] = [1, 2, 3];

/// The terrain of the fixture of format 2. It uses whole numbers, which every platform agrees on.
fn ridges() -> CustomTerrain {
    let terrain = CustomTerrain::from_voxels("ridges", 3, -24..30, |materials| {
        let (turf, rock) = (materials.resolve("#508c3c")?, materials.resolve("stone")?);
        Ok(move |voxel: IVec3| {
            let zigzag = |along: i32| (along.rem_euclid(120) - 60).abs();
            match zigzag(voxel.x) / 2 - zigzag(voxel.z) / 3 - voxel.y {
                ..=0 => MaterialId::AIR,
                1 => turf,
                _ => rock,
            }
        })
    });
    terrain.with_sea(0, "water")
}

fn fixture(version: u32, extension: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR"))
        .join(format!("tests/fixtures/format-{version}.{extension}"))
}

/// All that a user would miss, terrain around the edits included.
fn describe(world: &World) -> String {
    let Viewpoint { position, look_at } = world.viewpoint().unwrap();
    let size = world.voxel_size();
    let foot = size.voxel_at(look_at);
    let around = VoxelBox::new(foot - 96, foot + 96);
    let mut text = format!("camera: {position} to {look_at}\n");
    for (label, region) in [("stored", None), ("with terrain", Some(around))] {
        let summary = world.summary(region).unwrap();
        writeln!(text, "{label}: {} voxels, {:016x}", summary.voxels, summary.checksum).unwrap();
    }
    for lod in 1..=size.max_lod() {
        let mut hash = Xxh3::new();
        for key in around.chunks(lod) {
            let mut chunk = world.chunk(key).unwrap();
            hash.update(&Vec::from_iter(
                chunk.voxels_mut().iter().flat_map(|id| id.0.to_le_bytes()),
            ));
        }
        writeln!(text, "level of detail {lod}: {:016x}", hash.digest()).unwrap();
    }
    for level in 0..=size.max_lod() + 1 {
        let tower = height_at(world, foot.xz(), level);
        writeln!(text, "height level {level}: {} of material {}", tower.ground, tower.material.0)
            .unwrap();
    }
    text
}

#[test]
fn a_world_of_every_format_version_opens_and_can_be_edited() {
    for version in VERSIONS {
        let folder = TempDir::new().unwrap();
        let path = folder.path().join("old.fvw");
        fs::write(&path, fs::read(fixture(version, "fvw")).unwrap()).unwrap();
        let expected = fs::read_to_string(fixture(version, "txt")).unwrap().replace('\r', "");
        let (snapshot, writer) = match version {
            2 => (World::open_read_only_with(&path, &ridges()), World::open_with(&path, &ridges())),
            _ => (World::open_read_only(&path), World::open(&path)),
        };
        assert_eq!(describe(&snapshot.unwrap()), expected);

        let world = writer.unwrap();
        let foot = world.voxel_size().to_voxels(world.viewpoint().unwrap().look_at);
        assert!(!world.fill_sphere(foot, 9.0, MaterialId::AIR).unwrap().is_empty());
        world.save().unwrap();
        assert_eq!(World::check(&path).unwrap().damage, [""; 0]);
        assert_eq!(format_version(&path), version as i32);
    }
}

/// The release before land cover imported this bowl, and gave this checksum.
#[test]
fn a_heightmap_of_version_1_keeps_its_voxels_and_its_format() {
    let folder = TempDir::new().unwrap();
    let path = folder.path().join("old.fvw");
    fs::write(&path, include_bytes!("../fixtures/heightmap-1.fvw")).unwrap();
    let world = World::open(&path).unwrap();
    assert_eq!(world.bounds(), Some(region([0, -8, 0], [200, 115, 200])));
    assert_eq!(world.summary(world.bounds()).unwrap().checksum, 0x4d58_9935_f7dc_8dd7);

    world.fill(region([0, 0, 0], [9, 99, 9]), world.material("brick").unwrap()).unwrap();
    world.save().unwrap();
    drop(world);
    let damage = "UPDATE derived SET checksum = 0";
    rusqlite::Connection::open(&path).unwrap().execute_batch(damage).unwrap();
    assert!(World::repair(&path).unwrap().backup.is_some());
    assert_eq!(format_version(&path), 1);
}

/// A heightmap with land cover and a sea, in voxels of 25 cm.
fn fine_slope() -> World {
    let folder = TempDir::new().unwrap();
    let path = folder.path().join("slope.r16");
    let heights = (0..256_u16).map(|n| n % 16 * (n / 16) + n * 7 % 13);
    fs::write(&path, Vec::from_iter(heights.flat_map(u16::to_le_bytes))).unwrap();
    let mut options = ImportOptions::default();
    (options.horizontal_scale, options.vertical_scale) = (Some(25.0), Some(0.5));
    (options.voxel_size, options.sea) = (Some(VoxelSize::new(0.25).unwrap()), Sea::Level(8));
    World::load(&path, &options).unwrap()
}

#[test]
#[ignore = "run once for a new format version; it never overwrites a fixture"]
fn write_the_newest_fixture() {
    let version = VERSIONS[VERSIONS.len() - 1];
    let world = fine_slope();
    let place = IVec3::new(800, 0, 800);
    let foot = place.with_y(height_at(&world, place.xz(), 0).ground as i32);
    world.fill_sphere((foot - IVec3::X * 14).as_dvec3(), 9.0, MaterialId::AIR).unwrap();
    world
        .fill(VoxelBox::new(foot, foot + IVec3::new(3, 50, 3)), world.material("brick").unwrap())
        .unwrap();

    // A chunk of each index width, in the sky.
    let colours = Vec::from_iter((0..300).map(|n| world.material(&format!("#{n:06x}")).unwrap()));
    for (x, count) in (1..).zip([1, 3, 15, 40, 300]) {
        let corner = IVec3::new(32 * x, 2048, 0);
        let brush = |voxel: IVec3| Some(colours[(voxel.x % 32 + 32 * voxel.z) as usize % count]);
        world.paint(VoxelBox::new(corner, corner + IVec3::new(32, 1, 10)), brush).unwrap();
    }
    world.fill(region([-32, 2048, -32], [0, 2080, 0]), colours[0]).unwrap();

    let look_at = world.voxel_size().to_metres(foot.as_dvec3());
    world.set_viewpoint(Viewpoint { position: look_at + 60.5, look_at });
    world.save_as(fixture(version, "fvw")).unwrap();
    fs::write(fixture(version, "txt"), describe(&world)).unwrap();
}
