//! The time and memory that a million textured triangles take to become voxels, and how they grow
//! with the surface.
//!
//! `cargo bench -p farvox-world --bench mesh`. Each import runs in a process of its own, so that
//! its peak memory is its own too.

#[allow(dead_code, reason = "the tests use the rest")]
#[path = "../tests/world/formats/mesh_writer.rs"]
mod mesh_writer;
mod peak;

use std::path::Path;
use std::process::Command;
use std::sync::{Arc, Mutex};
use std::time::Instant;
use std::{env, fs};

use farvox_world::{ImportOptions, Progress, World};
use mesh_writer::{Gltf, Shape, picture};
use peak::peak_mebibytes;
use xxhash_rust::xxh3::xxh3_64;

/// Each has four times the surface of the one before.
const RESOLUTIONS: [u32; 3] = [1024, 2048, 4096];

/// Name the file that a child process is to import, and its resolution.
const FILE_VARIABLE: &str = "FARVOX_BENCH_MESH";
const RESOLUTION_VARIABLE: &str = "FARVOX_BENCH_RESOLUTION";

fn main() {
    if let (Some(file), Ok(side)) = (env::var_os(FILE_VARIABLE), env::var(RESOLUTION_VARIABLE)) {
        return measure(Path::new(&file), side.parse().unwrap());
    }
    let folder = tempfile::tempdir().unwrap();
    write_files(folder.path());
    println!("A bumpy globe of a million triangles, with a grainy texture of 2,048 × 2,048");
    println!(
        "file    side   seconds   peak MiB      voxels   reading   chunks   the rest   times the last"
    );
    let runs = RESOLUTIONS.map(|side| ("glb", side)).into_iter().chain([("obj", 2048)]);
    let mut last = None;
    for (extension, side) in runs {
        let output = Command::new(env::current_exe().unwrap())
            .env(FILE_VARIABLE, folder.path().join("globe").with_extension(extension))
            .env(RESOLUTION_VARIABLE, side.to_string())
            .output()
            .unwrap();
        assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
        let row = String::from_utf8(output.stdout).unwrap();
        let seconds: f64 = row.split_whitespace().next().unwrap().parse().unwrap();
        let before = last.replace(seconds).filter(|_| extension == "glb");
        let ratio = before.map_or(String::new(), |before| format!("{:.2}", seconds / before));
        println!("{extension:<4} {side:>7} {} {ratio:>16}", row.trim_end());
    }
}

fn write_files(folder: &Path) {
    let bumps = |at: farvox_world::glam::Vec3| {
        at.to_array().map(|it| (14.0 * it).sin()).iter().product::<f32>()
    };
    let globe = Shape::globe([1000, 501], |direction| 1.0 + 0.04 * bumps(direction));
    let texture = picture([2048; 2], |x, y| {
        let grain =
            xxh3_64(&(x << 16 | y).to_le_bytes()).to_le_bytes().map(|byte| u32::from(byte % 48));
        [x / 10 + grain[0], y / 10 + grain[1], (x ^ y) % 200 + grain[2], 255].map(|it| it as u8)
    });
    let write = |name: &str, bytes: &[u8]| fs::write(folder.join(name), bytes).unwrap();
    write("globe.glb", &Gltf::of(&globe).with_colours(&texture).glb());
    write("globe.obj", format!("mtllib globe.mtl\nusemtl skin\n{}", globe.obj()).as_bytes());
    write("globe.mtl", b"newmtl skin\nmap_Kd globe.png\n");
    write("globe.png", &texture);
}

/// Does what `farvox import` does for a new world. Its time is split where progress starts and
/// ends: before are reading and sorting, and after are coarse levels, heights and the save.
fn measure(file: &Path, side: u32) {
    let start = Instant::now();
    let marks = Arc::new(Mutex::new((f64::MAX, 0.0)));
    let heard = Arc::clone(&marks);
    let mut options = ImportOptions::default();
    options.resolution = Some(side);
    options.progress = Progress::new(move |_, _| {
        let (mut marks, now) = (heard.lock().unwrap(), start.elapsed().as_secs_f64());
        *marks = (marks.0.min(now), now);
    });
    let (mut world, folder) = (World::empty().unwrap(), tempfile::tempdir().unwrap());
    let mesh = world.import_file(file, &options).unwrap().mesh.unwrap();
    world.save_as(folder.path().join("world.fvw")).unwrap();
    let (seconds, peak) = (start.elapsed().as_secs_f64(), peak_mebibytes());

    assert_eq!((mesh.triangles, mesh.textures), (1_000_000, 1));
    let (voxels, (first, last)) = (world.summary(None).unwrap().voxels, *marks.lock().unwrap());
    let (chunks, rest) = (last - first, seconds - last);
    println!("{seconds:>9.2} {peak:>10} {voxels:>11} {first:>9.2} {chunks:>8.2} {rest:>10.2}");
}
