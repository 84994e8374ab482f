//! The time and the memory that a mountain range takes: 16 SRTM tiles of 3601 × 3601 samples.
//!
//! `cargo bench -p farvox-world --bench landscape`. Each step runs in a process of its own, so that its
//! peak memory is its own too.

mod peak;

use std::path::Path;
use std::process::Command;
use std::time::Instant;
use std::{env, fs};

use farvox_world::glam::{IVec2, IVec3, Vec3Swizzles};
use farvox_world::internal::{TILE_SIZE, TileKey};
use farvox_world::{ChunkKey, ImportOptions, World};
use peak::peak_mebibytes;
use rayon::prelude::*;

/// Tiles along each side of the range, and samples along each side of a tile.
const TILES: usize = 4;
const SIDE: usize = 3601;

/// The places that are visited along each side. They are less than a block of samples apart.
const STOPS: i32 = 60;

/// These tell a child process what to do, and where.
const STEP_VARIABLE: &str = "FARVOX_BENCH_STEP";
const FOLDER_VARIABLE: &str = "FARVOX_BENCH_FOLDER";

fn main() {
    if let (Ok(step), Some(folder)) = (env::var(STEP_VARIABLE), env::var_os(FOLDER_VARIABLE)) {
        return measure(&step, Path::new(&folder));
    }
    let folder = tempfile::tempdir().unwrap();
    write_tiles(&folder.path().join("tiles"));
    println!("step            seconds   peak MiB");
    for step in ["import", "tour the file", "tour the tiles"] {
        let mut child = Command::new(env::current_exe().unwrap());
        child.env(STEP_VARIABLE, step).env(FOLDER_VARIABLE, folder.path());
        assert!(child.status().unwrap().success());
    }
    let bytes = fs::metadata(folder.path().join("world.fvw")).unwrap().len();
    println!("The world's file has {} MiB", bytes >> 20);
}

fn measure(step: &str, folder: &Path) {
    let (start, saved) = (Instant::now(), folder.join("world.fvw"));
    let load = |path| World::load(path, &ImportOptions::default()).unwrap();
    match step {
        "import" => drop(load(folder.join("tiles")).save_as(saved).unwrap()),
        "tour the file" => tour(&load(saved)),
        _ => tour(&load(folder.join("tiles"))),
    }
    println!("{step:<15} {:>7.1} {:>10}", start.elapsed().as_secs_f64(), peak_mebibytes());
}

/// Reads a height tile of the finest level and of one other, and a surface chunk, at every stop.
fn tour(world: &World) {
    world.viewpoint().unwrap();
    let size = world.bounds().unwrap().size().xz();
    (0..STOPS * STOPS).into_par_iter().for_each(|stop| {
        let column = size / STOPS * IVec2::new(stop % STOPS, stop / STOPS);
        let level = 1 + stop % 12;
        let position = (column / TILE_SIZE) >> level;
        world.height_tile(TileKey { level: level as u8, position }).unwrap();
        let top = world.surface_height(column).unwrap().unwrap() as i32;
        let voxel = IVec3::new(column.x, top - 1, column.y);
        world.chunk(ChunkKey::containing(voxel, (stop % 4) as u8)).unwrap();
    });
}

/// Ridges with a few metres of noise, a sea in the south, and scattered voids.
fn write_tiles(folder: &Path) {
    fs::create_dir(folder).unwrap();
    let waves = |phase: f32| {
        let wave =
            |at: usize, length: f32| (at as f32 / length + phase).sin() * length.sqrt() * 14.0;
        let height = |at| [5.0, 23.0, 110.0, 700.0].iter().map(|&length| wave(at, length)).sum();
        Vec::<f32>::from_iter((0..TILES * SIDE).map(height))
    };
    let (across, down) = (waves(0.0), waves(1.0));
    (0..TILES * TILES).into_par_iter().for_each(|tile| {
        let (column, row) = (tile % TILES, tile / TILES);
        let mut bytes = Vec::with_capacity(2 * SIDE * SIDE);
        for y in (row * (SIDE - 1)..).take(SIDE) {
            for x in (column * (SIDE - 1)..).take(SIDE) {
                let noise = xxhash_rust::xxh3::xxh3_64(
                    [x, y].map(|n| n as u32).map(u32::to_le_bytes).as_flattened(),
                ) % 7;
                let height = 3000.0 - y as f32 / 4.0 + across[x] + down[y] + noise as f32;
                let is_void = x % 700 < 30 && y % 900 < 20;
                bytes.extend(if is_void { i16::MIN } else { height.max(0.0) as i16 }.to_be_bytes());
            }
        }
        fs::write(folder.join(format!("N{}E{:03}.hgt", 47 - row, 6 + column)), bytes).unwrap();
    });
}
