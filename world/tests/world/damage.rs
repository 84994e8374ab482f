//! Damaged, cut-off, foreign and newer files.

use std::fs;
use std::path::{Path, PathBuf};

use farvox_world::glam::{IVec2, IVec3};
use farvox_world::internal::TileKey;
use farvox_world::{Chunk, ChunkKey, Error, MaterialId, Ray, VoxelBox, World};
use rusqlite::Connection;
use tempfile::TempDir;

use crate::worlds::{assert_refused, assert_same_at_every_level, empty_file, noise, region};

const PAGE: usize = 4096;
const CHUNKS: usize = 24;

/// A row of chunks of about a kilobyte each.
fn built() -> VoxelBox {
    region([0; 3], [32 * CHUNKS as i32, 6, 32])
}

fn build(world: &World) {
    let brick = world.material("brick").unwrap();
    world.paint(built(), |voxel| (noise(voxel, 1) & 1 == 1).then_some(brick)).unwrap();
}

/// A saved world, and the same in memory.
fn saved_world() -> (TempDir, PathBuf, World) {
    let (folder, path, world) = empty_file();
    let twin = World::empty().unwrap();
    build(&world);
    build(&twin);
    world.save().unwrap();
    (folder, path, twin)
}

fn tamper(path: &Path, sql: &str) {
    Connection::open(path).unwrap().execute_batch(sql).unwrap();
}

fn chunk_key(x: i32) -> ChunkKey {
    ChunkKey::new(IVec3::X * x)
}

#[test]
fn a_damaged_chunk_is_named_and_left_untouched_until_it_is_repaired() {
    for sql in [
        "UPDATE chunks SET data = zeroblob(length(data)) WHERE x = 3",
        "UPDATE chunks SET data = 7 WHERE x = 3",
        "UPDATE chunks SET (checksum, data) = (SELECT checksum, data FROM chunks WHERE x = 4) WHERE x = 3",
        "DELETE FROM chunks WHERE x = 3",
    ] {
        let (_folder, path, twin) = saved_world();
        tamper(&path, sql);
        let (bad, good) = (chunk_key(3), chunk_key(4));
        let named = ["w.fvw", "chunk 3,0,0", "damaged"];

        let world = World::open(&path).unwrap();
        assert_refused(world.chunk(bad), &named);
        assert_refused(world.voxel(bad.bounds().min), &named);
        assert_refused(world.summary(None), &named);
        let origin = bad.bounds().min.as_dvec3() + 9.0;
        let ray = Ray { origin, direction: IVec3::NEG_Y.as_dvec3(), max_distance: 99.0 };
        assert_refused(world.cast_ray(ray), &named);
        assert_refused(world.fill(bad.bounds().union(good.bounds()), MaterialId::AIR), &named);
        assert_eq!(world.chunk(good).unwrap(), twin.chunk(good).unwrap());
        for world in [&world, &twin] {
            world.fill(chunk_key(2).bounds(), MaterialId::AIR).unwrap();
        }
        world.save().unwrap();
        drop(world);

        let found = World::check(&path).unwrap();
        assert_eq!(
            (found.intact_chunks as usize, &found.damaged_chunks[..]),
            (CHUNKS - 2, &[bad][..])
        );
        let before = fs::read(&path).unwrap();
        assert!(fs::read(World::repair(&path).unwrap().backup.unwrap()).unwrap() == before);
        twin.fill(bad.bounds(), MaterialId::AIR).unwrap();
        assert_same_at_every_level(&World::open(&path).unwrap(), &twin, built());
        let again = World::repair(&path).unwrap();
        assert_eq!((again.damage.len(), again.backup), (0, None));
    }
}

#[test]
fn derived_data_and_one_copy_of_the_properties_are_repaired_with_no_loss() {
    let (_folder, path, twin) = saved_world();
    tamper(&path, "UPDATE derived SET checksum = 0; UPDATE properties SET data = x'00'");
    let world = World::open_read_only(&path).unwrap();
    assert_refused(world.chunk(chunk_key(0).parent()), &["coarse chunk 0,0,0 of level 1"]);
    assert_refused(
        world.height_tile(TileKey { level: 2, position: IVec2::ZERO }),
        &["height tile"],
    );
    drop(world);
    assert_eq!(World::repair(&path).unwrap().damaged_chunks, []);
    assert_eq!(World::check(&path).unwrap().damage, [""; 0]);
    assert_same_at_every_level(&World::open(&path).unwrap(), &twin, built());
}

/// Whatever is damaged, a read gives the right chunk or an error, `check` reports each such error,
/// and a repair keeps every chunk that could still be read.
#[test]
fn no_damage_to_any_page_passes_for_a_different_world() {
    let (folder, path, twin) = saved_world();
    let whole = fs::read(&path).unwrap();
    let expected: Vec<Chunk> = built().chunks(0).map(|key| twin.chunk(key).unwrap()).collect();
    let readable = |path: &Path| -> Result<Vec<bool>, Error> {
        let world = World::open_read_only(path)?;
        let chunks = built().chunks(0).map(|key| world.chunk(key));
        Ok(chunks
            .zip(&expected)
            .map(|(chunk, expected)| chunk.map(|c| assert_eq!(&c, expected)).is_ok())
            .collect())
    };

    let mut partly_readable = 0;
    for (page, kind) in
        (0..whole.len() / PAGE).flat_map(|page| (0..5).map(move |kind| (page, kind)))
    {
        let mut bytes = whole.clone();
        let random = noise(IVec3::new(page as i32, kind, 0), 2) as usize;
        let damaged = &mut bytes[page * PAGE..][..PAGE];
        // A page has its header and pointers at the start, and fills from the end.
        match kind {
            0 => damaged.fill(0),
            1 | 2 => damaged[random % 24] ^= 1 << (random >> 8 & 7),
            _ => damaged[PAGE - 1 - random % 128] ^= 1 << (random >> 8 & 7),
        }
        let path = folder.path().join(format!("{page}-{kind}.fvw"));
        fs::write(&path, &bytes).unwrap();

        let Ok(before) = readable(&path) else {
            assert_eq!(page, 0, "only the first page has no second copy");
            assert!(fs::read(&path).unwrap() == bytes);
            continue;
        };
        let found = World::repair(&path).unwrap_or_else(|error| panic!("{error}"));
        partly_readable += usize::from(before.contains(&false));
        assert!(!before.contains(&false) || !found.damage.is_empty(), "{path:?}");
        assert_eq!(World::check(&path).unwrap().damage, [""; 0], "{path:?}");
        let repaired = World::open(&path).unwrap();
        for ((key, expected), was_readable) in built().chunks(0).zip(&expected).zip(before) {
            let is_kept = repaired.chunk(key).unwrap() == *expected;
            assert!(
                is_kept || (!was_readable && found.damaged_chunks.contains(&key)),
                "{path:?}: {key:?}"
            );
        }
    }
    assert!(partly_readable > 10, "the damage missed the chunks");
}

#[test]
fn files_that_are_cut_off_foreign_or_newer_are_refused_by_name_and_unchanged() {
    let (folder, path, _) = saved_world();
    let whole = fs::read(&path).unwrap();
    let altered = |sql| {
        fs::write(&path, &whole).unwrap();
        tamper(&path, sql);
        fs::read(&path).unwrap()
    };
    for (bytes, reason) in [
        (Vec::new(), "empty"),
        (whole[..50].to_vec(), "cut off"),
        (whole[..PAGE].to_vec(), "cut off"),
        (whole[..whole.len() - PAGE].to_vec(), "cut off"),
        (whole[..whole.len() - 1].to_vec(), "cut off"),
        (b"VOX \x96\0\0\0MAIN".repeat(500), "not a farvox world"),
        (altered("PRAGMA application_id = 0; PRAGMA journal_mode = DELETE"), "not a farvox world"),
        (altered("PRAGMA user_version = 4"), "newer format version 4"),
        (altered("DELETE FROM properties; DELETE FROM spare_properties"), "damaged"),
    ] {
        fs::write(&path, &bytes).unwrap();
        assert_refused(World::open(&path), &["w.fvw", reason]);
        assert_refused(World::open_read_only(&path), &["w.fvw", reason]);
        assert_refused(World::repair(&path), &["w.fvw", reason]);
        assert!(fs::read(&path).unwrap() == bytes, "{reason}");
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1, "{reason}");
    }
    assert_refused(World::open(folder.path()), &["not a farvox world"]);
}
