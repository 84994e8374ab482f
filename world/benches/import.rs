//! The speed of a Minecraft import, and how its time and memory grow with the number of regions.
//!
//! `cargo bench -p farvox-world --bench import`. Each import runs in a process of its own, so that
//! its peak memory is its own too.

#[allow(dead_code, reason = "the tests use the rest")]
#[path = "../tests/world/formats/anvil_writer.rs"]
mod anvil_writer;
mod peak;

use std::path::Path;
use std::process::Command;
use std::time::Instant;
use std::{env, fs};

use anvil_writer::{ZLIB, chunk, palette, region, section, stored};
use farvox_world::{ImportOptions, World};
use fastnbt::Value;
use peak::peak_mebibytes;
use rayon::prelude::*;
use xxhash_rust::xxh3::xxh3_64;

const REGION_COUNTS: [usize; 2] = [2, 20];

/// Names the folder that a child process is to import.
const FOLDER_VARIABLE: &str = "FARVOX_BENCH_REGIONS";

const VEINS: [&str; 12] = [
    "granite",
    "diorite",
    "andesite",
    "tuff",
    "gravel",
    "dirt",
    "coal_ore",
    "iron_ore",
    "copper_ore",
    "gold_ore",
    "redstone_ore",
    "lapis_ore",
];

fn main() {
    if let Some(folder) = env::var_os(FOLDER_VARIABLE) {
        return measure(Path::new(&folder));
    }
    let chunks: Vec<_> =
        (0..1024).into_par_iter().map(|slot| stored(ZLIB, &column(slot))).collect();
    let file = region(chunks);
    println!("Regions of 1,024 chunks from Y -64 to 320, {:.1} MB each", file.len() as f64 / 1e6);
    println!("regions   seconds   chunks/s   peak MiB");
    for count in REGION_COUNTS {
        let folder = tempfile::tempdir().unwrap();
        for index in 0..count {
            fs::write(folder.path().join(format!("r.{}.{}.mca", index % 5, index / 5)), &file)
                .unwrap();
        }
        let mut child = Command::new(env::current_exe().unwrap());
        assert!(child.env(FOLDER_VARIABLE, folder.path()).status().unwrap().success());
    }
}

/// Does what `farvox import` does for a new world.
fn measure(folder: &Path) {
    let start = Instant::now();
    let mut world = World::empty().unwrap();
    let report = world.import_file(folder, &ImportOptions::default()).unwrap();
    world.save_as(folder.join("world.fvw")).unwrap();
    let seconds = start.elapsed().as_secs_f64();
    let chunks = report.minecraft_chunks.unwrap().imported;
    let peak = peak_mebibytes();
    println!("{:>7} {seconds:>9.2} {:>10.0} {peak:>10}", chunks / 1024, chunks as f64 / seconds);
}

/// A finished chunk like the game's: hills and lakes over rock full of veins and caves.
fn column(slot: i32) -> Value {
    let position = [slot % 32, slot / 32];
    let sections = (-4..20).map(|y| {
        let mut names = Vec::new();
        let indices = Vec::from_iter((0..4096).map(|index| {
            let (x, z) = (position[0] * 16 + index % 16, position[1] * 16 + index / 16 % 16);
            let name = block(x, y * 16 + index / 256, z);
            names.iter().position(|&known| known == name).unwrap_or_else(|| {
                names.push(name);
                names.len() - 1
            })
        }));
        section(y as i8, palette(&names), |index| indices[index])
    });
    chunk(position, "minecraft:full", sections.collect())
}

fn block(x: i32, y: i32, z: i32) -> &'static str {
    if y > 96 {
        return "air";
    }
    let random = |cell: [i32; 3]| xxh3_64(cell.map(i32::to_le_bytes).as_flattened()) as usize;
    let ground = 70 + (18.0 * (x as f32 / 37.0).sin() * (z as f32 / 29.0).cos()) as i32;
    let fray = random([x, y, z]);
    let vein = random([x + (fray % 2) as i32, y + (fray / 2 % 2) as i32, z].map(|n| n >> 2)) % 80;
    match y - ground {
        1.. if y < 63 => "water",
        1 if fray.is_multiple_of(6) => "short_grass",
        1.. => "air",
        0 => "grass_block",
        -3..0 => "dirt",
        _ if vein < VEINS.len() => VEINS[vein],
        _ if vein < 16 => "cave_air",
        _ if y < (fray % 8) as i32 => "deepslate",
        _ => "stone",
    }
}
