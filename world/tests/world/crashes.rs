//! A writer that is killed at any moment leaves each transaction whole or absent.

use std::io::{self, BufRead, BufReader, Write};
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};
use std::{env, thread};

use farvox_world::glam::{IVec2, IVec3};
use farvox_world::{MaterialId, VoxelBox, World};

use crate::worlds::{empty_file, height_at, noise, region};

const KILLS: u64 = 200;

/// Set for the copy of this test that is killed, to the path of its world.
const VICTIM: &str = "FARVOX_TEST_VICTIM";

/// Four chunks, with enough noise to fill many pages.
fn slab() -> VoxelBox {
    region([-32, 0, -32], [32, 8, 32])
}

/// Transaction number `n` adds a material, and redraws the whole slab in it.
fn colour(n: u64) -> String {
    format!("#{n:06x}")
}

fn is_solid(voxel: IVec3, n: u64) -> bool {
    voxel.y == slab().max.y - 1 || noise(voxel, n) & 1 == 1
}

/// The number of the last transaction, by the material table.
fn last_transaction(world: &World) -> u64 {
    let materials = world.materials();
    (1..).take_while(|&n| materials.find(&colour(n)).is_some()).count() as u64
}

/// In one write, so that no kill can cut the line short.
fn report(event: &str, n: u64) {
    io::stderr().write_all(format!("{event} {n}\n").as_bytes()).unwrap();
}

/// Saves until it is killed, or until nobody reads its reports. It closes the world after every
/// second save, so that kills also land while the log is folded into the file.
fn save_for_ever(path: &Path) -> ! {
    loop {
        let world = World::open(path).unwrap();
        for n in (last_transaction(&world) + 1..).take(2) {
            let material = world.material(&colour(n)).unwrap();
            let brush = |voxel| Some(if is_solid(voxel, n) { material } else { MaterialId::AIR });
            world.paint(slab(), brush).unwrap();
            report("saving", n);
            world.save().unwrap();
            report("saved", n);
        }
    }
}

/// Kills a writer `share` of the way through its second save, going by the length of its first.
/// Returns the last transaction that it reported saved, and whether it was then in another.
fn kill_a_writer(path: &Path, share: f64) -> (u64, bool) {
    let mut writer = Command::new(env::current_exe().unwrap())
        .args(["--exact", "crashes::two_hundred_kills_lose_nothing_that_was_saved", "--nocapture"])
        .env(VICTIM, path)
        .stdout(Stdio::null())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    let mut lines = BufReader::new(writer.stderr.take().unwrap()).lines().map(Result::unwrap);
    let first: Vec<_> = lines.by_ref().take(3).map(|line| (line, Instant::now())).collect();
    thread::sleep((first[1].1 - first[0].1).mul_f64(share).min(Duration::from_millis(50)));
    writer.kill().unwrap();
    writer.wait().unwrap();

    let reports: Vec<String> = first.into_iter().map(|(line, _)| line).chain(lines).collect();
    assert!(reports.iter().all(|line| line.starts_with("sav")), "{reports:?}");
    let saved = |line: &String| line.strip_prefix("saved ")?.parse().ok();
    (reports.iter().rev().find_map(saved).unwrap(), reports.last().unwrap().starts_with("saving"))
}

#[test]
fn two_hundred_kills_lose_nothing_that_was_saved() {
    if let Some(path) = env::var_os(VICTIM) {
        save_for_ever(path.as_ref());
    }
    let (_folder, path, _) = empty_file();
    let mut killed_while_saving = 0;
    for kill in 0..KILLS {
        // Mostly within the save, and now and then in the closing that follows it.
        let share = 2.5 * (noise(IVec3::ZERO, kill) as f64 / u64::MAX as f64).powi(3);
        let (reported, was_saving) = kill_a_writer(&path, share);
        killed_while_saving += u64::from(was_saving);

        // Readers and writers both have to recover the log.
        let world =
            if kill % 2 == 0 { World::open(&path) } else { World::open_read_only(&path) }.unwrap();
        let n = last_transaction(&world);
        assert!(n == reported || (was_saving && n == reported + 1), "has {n}, reported {reported}");
        let material = world.material(&colour(n)).unwrap();
        for key in slab().chunks(0) {
            let chunk = world.chunk(key).unwrap();
            let expected = |voxel| if is_solid(voxel, n) { material } else { MaterialId::AIR };
            let mut voxels = slab().intersection(key.bounds()).iter();
            assert!(
                voxels.all(|voxel| chunk.get(voxel) == expected(voxel)),
                "kill {kill}, {key:?}"
            );
        }
        assert!(
            slab().chunks(3).all(|key| world.chunk(key).unwrap().get(key.position) == material)
        );
        assert_eq!(height_at(&world, IVec2::ZERO, 12).material, material);
        assert_eq!(World::check(&path).unwrap().damage, [""; 0]);
    }
    assert!(killed_while_saving >= KILLS / 10, "only {killed_while_saving} kills hit a save");
}
