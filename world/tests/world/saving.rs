//! Files, writers, readers and the autosaver.

use std::path::Path;
use std::process::Command;
use std::sync::Arc;
use std::time::Duration;
use std::{env, fs, thread};

use farvox_world::glam::{DVec3, IVec3};
use farvox_world::{
    Autosaver, ChunkKey, Error, ImportOptions, Material, MaterialId, Preset, Viewpoint, VoxelBox,
    World,
};
use tempfile::TempDir;

use crate::worlds::{assert_refused, empty_file, region, voxel_count};

const SOLID: MaterialId = MaterialId(1);
const NEVER: Duration = Duration::from_secs(3600);
/// Only a test that fails waits this long.
const PATIENCE: Duration = Duration::from_secs(60);

fn place(world: &World, x: i32) {
    world.fill(VoxelBox::cell(IVec3::X * x), SOLID).unwrap();
}

fn saved_voxels(path: &Path) -> u64 {
    voxel_count(&World::open_read_only(path).unwrap())
}

/// Returns what undoes it.
fn make_read_only(path: &Path) -> impl FnOnce() {
    let before = fs::metadata(path).unwrap().permissions();
    let mut read_only = before.clone();
    read_only.set_readonly(true);
    fs::set_permissions(path, read_only).unwrap();
    move || fs::set_permissions(path, before).unwrap()
}

#[test]
fn the_file_keeps_the_terrain_the_materials_and_the_camera() {
    let folder = TempDir::new().unwrap();
    // These signs mean something in the URIs that SQLite can take. Windows allows no question mark.
    let name = format!("a name{} with 100% ünïcode.fvw", if cfg!(windows) { "#" } else { "?#" });
    let path = folder.path().join(name);
    let world = World::create(&path, &Preset::load("islands").unwrap(), u64::MAX).unwrap();
    let mut grass = Material::plain([1, 2, 3]);
    (grass.name, grass.roughness) = ("grass".to_owned(), 0.123_456_7);
    world.update_materials(|table| table.define(grass)).unwrap();
    let camera = Viewpoint { position: DVec3::new(1e9 + 0.1, -3.0, 0.0), look_at: DVec3::ZERO };
    world.set_viewpoint(camera);
    world.set_viewpoint(Viewpoint { position: DVec3::NAN, ..camera });
    world.save().unwrap();
    let column = Some(region([0, -200, 0], [8, 600, 8]));
    let before = (world.materials(), world.summary(column).unwrap(), Some(camera));
    drop(world);

    let _restore = make_read_only(&path);
    let world = World::open_read_only(&path).unwrap();
    assert_eq!((world.materials(), world.summary(column).unwrap(), world.viewpoint()), before);
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
}

#[test]
fn a_world_that_was_copied_with_its_log_opens_whole_where_nothing_can_be_written() {
    let (_folder, path, world) = empty_file();
    place(&world, 1);
    world.save().unwrap();
    let shelf = TempDir::new().unwrap();
    let [copy, log] = ["a.fvw", "a.fvw-wal"].map(|name| shelf.path().join(name));
    fs::copy(&path, &copy).unwrap();
    fs::copy(path.with_extension("fvw-wal"), &log).unwrap();
    let before = [&copy, &log].map(|file| fs::read(file).unwrap());
    let restorers = [copy.as_path(), log.as_path(), shelf.path()].map(make_read_only);

    assert_eq!((saved_voxels(&copy), World::check(&copy).unwrap().intact_chunks), (1, 1));
    let rescued = path.with_file_name("rescued.fvw");
    World::open_read_only(&copy).unwrap().save_as(&rescued).unwrap();
    assert_eq!(saved_voxels(&rescued), 1);
    // The superuser could have written here, so this shows that nobody needs to.
    assert_eq!(fs::read_dir(shelf.path()).unwrap().count(), 2);
    assert!(before == [&copy, &log].map(|file| fs::read(file).unwrap()));
    restorers.into_iter().for_each(|restore| restore());
}

#[test]
fn nothing_is_ever_overwritten() {
    let (folder, path, world) = empty_file();
    let other = folder.path().join("notes.txt");
    fs::write(&other, "mine").unwrap();
    place(&world, 0);
    assert_refused(world.save_as(&other), &["notes.txt", "exists"]);
    assert_refused(World::create(&path, &Preset::load("flat").unwrap(), 0), &["w.fvw", "exists"]);
    assert_eq!(fs::read_to_string(other).unwrap(), "mine");
    assert_eq!(world.save().unwrap().path, path);
}

#[test]
fn the_log_of_a_deleted_world_does_not_leak_into_a_new_one() {
    let (folder, _, world) = empty_file();
    place(&world, 0);
    world.save().unwrap();
    fs::copy(folder.path().join("w.fvw-wal"), folder.path().join("new.fvw-wal")).unwrap();
    World::empty().unwrap().save_as(folder.path().join("new.fvw")).unwrap();
    assert_eq!(saved_voxels(&folder.path().join("new.fvw")), 0);
}

#[test]
fn there_is_one_writer_and_each_reader_keeps_the_state_that_it_opened() {
    let (_folder, path, writer) = empty_file();
    assert!(matches!(World::open(&path), Err(Error::InUse { .. })));
    #[cfg(unix)]
    {
        let link = path.with_file_name("link.fvw");
        std::os::unix::fs::symlink(&path, &link).unwrap();
        assert_refused(World::open(link), &["link.fvw", "in use"]);
    }
    place(&writer, 0);
    writer.save().unwrap();
    let reader = World::open_read_only(&path).unwrap();
    place(&writer, 1);
    assert_eq!(saved_voxels(&path), 1);
    writer.save().unwrap();
    assert_eq!((voxel_count(&reader), saved_voxels(&path)), (1, 2));
    drop(writer);
    assert_eq!(voxel_count(&World::open(&path).unwrap()), 2);
}

#[test]
fn a_path_may_have_spaces_signs_and_letters_beyond_ascii() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("Mes mondes 世界").join("château #1, 100% à moi.fvw");
    fs::create_dir(path.parent().unwrap()).unwrap();
    let world = World::create(&path, &Preset::load("empty").unwrap(), 0).unwrap();
    place(&world, 0);
    world.save().unwrap();
    drop(world);
    // A read-only file is opened by a URI, in which some of these have meanings.
    let restore = make_read_only(&path);
    assert_eq!(saved_voxels(&path), 1);
    restore();
}

/// A process that closes a world and finds no lock on it takes the log away, and with it all that
/// the writer saves from then on.
#[test]
fn loading_a_world_beside_its_writer_keeps_the_writers_locks() {
    const VISIT: &str = "FARVOX_TEST_VISIT";
    if let Some(path) = env::var_os(VISIT) {
        return drop(World::open_read_only(path).unwrap());
    }
    let (_folder, path, writer) = empty_file();
    place(&writer, 0);
    writer.save().unwrap();
    World::load(&path, &ImportOptions::default()).unwrap();
    let visitor = Command::new(env::current_exe().unwrap())
        .args(["--exact", "saving::loading_a_world_beside_its_writer_keeps_the_writers_locks"])
        .env(VISIT, &path)
        .output();
    assert!(visitor.unwrap().status.success());
    assert!(path.with_extension("fvw-wal").exists());
}

#[test]
fn a_read_only_file_stays_as_it_is_and_the_edits_wait_for_another_try() {
    let (_folder, path, world) = empty_file();
    place(&world, 0);
    let restore = make_read_only(&path);
    assert_refused(world.save(), &["w.fvw", "read-only"]);
    assert_eq!((voxel_count(&world), saved_voxels(&path)), (1, 0));
    restore();
    world.save().unwrap();
    drop(world);
    assert_eq!(saved_voxels(&path), 1);

    let _restore = make_read_only(&path);
    assert_refused(World::open(&path), &["w.fvw", "read-only"]);
}

#[test]
fn reads_never_go_back_in_time_while_other_threads_edit_and_save() {
    const EDITS: i32 = 150;
    let (_folder, path, world) = empty_file();
    let voxel = |n: i32| IVec3::new(n % 32, 0, n / 32);
    thread::scope(|scope| {
        let editor = scope.spawn(|| {
            for n in 0..EDITS {
                world.fill(VoxelBox::cell(voxel(n)), SOLID).unwrap();
            }
        });
        scope.spawn(|| {
            let mut seen = 0;
            for _ in 0..20 * EDITS {
                let chunk = world.chunk(ChunkKey::new(IVec3::ZERO)).unwrap();
                let placed = (0..EDITS).filter(|&n| chunk.get(voxel(n)) == SOLID).count();
                assert!(placed >= std::mem::replace(&mut seen, placed));
            }
        });
        while !editor.is_finished() {
            world.save().unwrap();
        }
    });
    world.save().unwrap();
    assert_eq!(saved_voxels(&path), EDITS as u64);
}

#[test]
fn the_autosaver_gives_a_world_a_file_once_it_is_edited() {
    let folder = TempDir::new().unwrap();
    let worlds = folder.path().join("data/worlds");
    let start = |interval| {
        let world = Arc::new(World::empty().unwrap());
        (Autosaver::start(Arc::clone(&world), &worlds, interval), world)
    };
    let (saver, _) = start(Duration::from_millis(1));
    assert_eq!((saver.finish().unwrap(), worlds.exists()), (None, false));

    let (saver, world) = start(Duration::from_millis(1));
    for voxels in 1..=2 {
        place(&world, voxels);
        let saved = saver.outcomes().recv_timeout(PATIENCE).unwrap().unwrap();
        assert_eq!(
            (saved_voxels(&saved.path), saved.path),
            (voxels as u64, worlds.join("world-1.fvw"))
        );
    }

    let (saver, world) = start(NEVER);
    place(&world, 0);
    drop(saver);
    assert_eq!(saved_voxels(&worlds.join("world-2.fvw")), 1);
}

#[test]
fn the_autosaver_reports_a_failure_and_at_the_finish_rescues_the_edits() {
    let (folder, path, world) = empty_file();
    let world = Arc::new(world);
    let saver = Autosaver::start(Arc::clone(&world), folder.path(), NEVER);
    place(&world, 0);
    world.save().unwrap();
    place(&world, 99);
    let _restore = make_read_only(&path);
    saver.request();
    assert_refused(saver.outcomes().recv_timeout(PATIENCE).unwrap(), &["read-only"]);
    let rescued = saver.finish().unwrap().unwrap().path;
    assert_eq!((saved_voxels(&path), saved_voxels(&rescued)), (1, 2));

    let reader = Arc::new(World::open_read_only(&path).unwrap());
    place(&reader, 5);
    assert_refused(reader.save(), &["read-only"]);
    let copy = Autosaver::start(reader, folder.path(), NEVER).finish().unwrap().unwrap().path;
    assert_eq!((saved_voxels(&path), saved_voxels(&copy)), (1, 2));
}
