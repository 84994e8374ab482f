//! Worlds, boxes and brushes for the tests of editing and saving.

use std::fmt::Debug;
use std::path::{Path, PathBuf};

use farvox_world::glam::{IVec2, IVec3, Vec3Swizzles};
use farvox_world::internal::{HeightSample, TILE_SIZE, TileKey};
use farvox_world::{ChunkKey, MaterialId, Preset, Result, VoxelBox, World};
use tempfile::TempDir;
use xxhash_rust::xxh3::xxh3_64_with_seed;

pub fn region(min: [i32; 3], max: [i32; 3]) -> VoxelBox {
    VoxelBox::new(min.into(), max.into())
}

/// A number that looks random, for a voxel and a seed.
pub fn noise(voxel: IVec3, seed: u64) -> u64 {
    xxh3_64_with_seed(voxel.to_array().map(i32::to_le_bytes).as_flattened(), seed)
}

/// A world with no terrain, in a folder that lasts as long as the first value.
pub fn empty_file() -> (TempDir, PathBuf, World) {
    let folder = TempDir::new().unwrap();
    let path = folder.path().join("w.fvw");
    let world = World::create(&path, &Preset::load("empty").unwrap(), 0).unwrap();
    (folder, path, world)
}

pub fn voxel_count(world: &World) -> u64 {
    world.summary(None).unwrap().voxels
}

/// The height sample of `level` that covers a column.
pub fn height_at(world: &World, column: IVec2, level: u8) -> HeightSample {
    let sample = column >> i32::from(level);
    let position = sample.div_euclid(IVec2::splat(TILE_SIZE));
    let local = sample - position * TILE_SIZE;
    world.height_tile(TileKey { level, position }).unwrap()
        [(local.x + local.y * TILE_SIZE) as usize]
}

/// The material at `lod` of the coarse voxel that covers `voxel`.
pub fn voxel_at(world: &World, voxel: IVec3, lod: u8) -> MaterialId {
    world.chunk(ChunkKey::containing(voxel, lod)).unwrap().get(voxel >> i32::from(lod))
}

pub fn format_version(path: &Path) -> i32 {
    let connection = rusqlite::Connection::open(path).unwrap();
    connection.pragma_query_value(None, "user_version", |row| row.get(0)).unwrap()
}

/// Compares the chunks and the heights of every level over `region`.
#[track_caller]
pub fn assert_same_at_every_level(actual: &World, expected: &World, region: VoxelBox) {
    for key in (0..=actual.voxel_size().max_lod()).flat_map(|lod| region.chunks(lod)) {
        assert_eq!(actual.chunk(key).unwrap(), expected.chunk(key).unwrap(), "{key:?}");
    }
    for level in 0..=actual.voxel_size().max_height_level() {
        let tiles = region.chunk_positions(level);
        for position in VoxelBox::new(tiles.min.with_y(0), tiles.max.with_y(1)).iter() {
            let key = TileKey { level, position: position.xz() };
            assert!(
                actual.height_tile(key).unwrap() == expected.height_tile(key).unwrap(),
                "{key:?}"
            );
        }
    }
}

#[track_caller]
pub fn assert_refused<T: Debug>(outcome: Result<T>, words: &[&str]) {
    let message = outcome.unwrap_err().to_string();
    assert!(words.iter().all(|word| message.contains(word)), "not all of {words:?} in: {message}");
}
