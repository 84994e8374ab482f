//! Saving, opening, checking and repairing.

use std::fs;
use std::path::PathBuf;

use farvox_world::glam::IVec3;
use farvox_world::{
    CustomTerrain, Error, ImportOptions, Material, MaterialId, Result, VoxelBox, World,
};
use rusqlite::Connection;
use tempfile::TempDir;

use super::{hills, hills_by_chunk, hills_named};
use crate::worlds::{
    assert_refused, assert_same_at_every_level, empty_file, format_version, region,
};

fn wall() -> VoxelBox {
    region([0, 0, 0], [96, 60, 4])
}

/// A saved world with a wall on the hills, and the same in memory.
fn saved_world() -> (TempDir, PathBuf, World) {
    let folder = TempDir::new().unwrap();
    let path = folder.path().join("w.fvw");
    let saved = World::create_with(&path, &hills()).unwrap();
    let twin = World::generate_with(&hills()).unwrap();
    for world in [&saved, &twin] {
        world.fill(wall(), world.material("#ff0000").unwrap()).unwrap();
    }
    saved.save().unwrap();
    (folder, path, twin)
}

#[track_caller]
fn assert_needs_the_hills<T: std::fmt::Debug>(outcome: Result<T>, instead: Option<(&str, u32)>) {
    let Err(Error::NeedsTerrain { name, version, given, .. }) = &outcome else {
        panic!("{outcome:?}");
    };
    assert_eq!((name.as_str(), *version), ("hills", 1));
    assert_eq!(given.as_ref().map(|(name, version)| (name.as_str(), *version)), instead);
    assert_refused(outcome, &["w.fvw", "needs version 1 of the terrain \"hills\""]);
}

#[test]
fn a_saved_world_opens_with_its_terrain_in_either_form_and_only_it_is_format_2() {
    let (folder, path, twin) = saved_world();
    assert_same_at_every_level(&World::open_with(&path, &hills()).unwrap(), &twin, wall());
    let copy = folder.path().join("copy.fvw");
    World::open_read_only_with(&path, &hills()).unwrap().save_as(&copy).unwrap();
    assert_same_at_every_level(&World::open_with(&copy, &hills_by_chunk()).unwrap(), &twin, wall());

    let (_folder, plain, world) = empty_file();
    drop(world);
    assert_eq!([&path, &copy, &plain].map(|path| format_version(path)), [2, 2, 1]);
    assert_refused(World::open_with(&plain, &hills()), &["w.fvw", "not made on \"hills\""]);
}

#[test]
fn without_its_terrain_a_world_is_refused_and_left_as_it_is() {
    let (_folder, path, _) = saved_world();
    let bytes = fs::read(&path).unwrap();
    assert_needs_the_hills(World::open(&path), None);
    assert_needs_the_hills(World::open_read_only(&path), None);
    assert_needs_the_hills(World::load(&path, &ImportOptions::default()), None);
    for (name, version) in [("dunes", 1), ("hills", 2), ("hills", 0)] {
        let other = hills_named(name, version);
        assert_needs_the_hills(World::open_with(&path, &other), Some((name, version)));
    }
    assert!(fs::read(&path).unwrap() == bytes);
}

#[test]
fn ids_and_looks_stay_right_when_the_table_has_grown() {
    // A strip of each colour along X, with the colours looked up in the order given.
    let strips = |names: &'static [&'static str]| {
        CustomTerrain::from_voxels("strips", 1, 0..0, move |materials| {
            let mut jade = Material::plain([0, 168, 107]);
            jade.name = "jade".to_owned();
            materials.define(jade)?;
            names.iter().try_for_each(|name| materials.resolve(name).map(drop))?;
            let ids = ["jade", "#000001", "#000002"].map(|name| materials.find(name));
            Ok(move |at: IVec3| ids[at.x.rem_euclid(3) as usize].unwrap_or(MaterialId::AIR))
        })
    };
    let folder = TempDir::new().unwrap();
    let path = folder.path().join("w.fvw");
    let world = World::create_with(&path, &strips(&["#000001"])).unwrap();
    world.fill(VoxelBox::cell(IVec3::Y * 99), world.material("#ff0000").unwrap()).unwrap();
    let mut pale = Material::plain([200, 255, 200]);
    pale.name = "jade".to_owned();
    world.update_materials(|materials| materials.define(pale)).unwrap();
    world.save().unwrap();
    drop(world);

    // The second time, the chunks that were saved the first time hold the colour that was added.
    for _ in 0..2 {
        let world = World::open_with(&path, &strips(&["#000002", "#000001"])).unwrap();
        let materials = world.materials();
        let colour =
            |x, y| materials.get(world.voxel(IVec3::new(x, y, 0)).unwrap()).unwrap().colour;
        let colours = [colour(0, -1), colour(1, -1), colour(2, -1), colour(0, 99)];
        assert_eq!(colours, [[200, 255, 200], [0, 0, 1], [0, 0, 2], [255, 0, 0]]);
        world.fill(VoxelBox::cell(IVec3::new(9, -9, 9)), MaterialId::AIR).unwrap();
        world.save().unwrap();
        assert_eq!(World::check(&path).unwrap().damage, [""; 0]);
    }
}

#[test]
fn a_check_needs_no_terrain_but_a_repair_does() {
    let (folder, path, twin) = saved_world();
    let sound = World::repair(&path).unwrap();
    assert_eq!((sound.intact_chunks, sound.damage.len(), sound.backup), (6, 0, None));

    let damage = "UPDATE derived SET checksum = 0; UPDATE chunks SET data = 7 WHERE x = 2";
    Connection::open(&path).unwrap().execute_batch(damage).unwrap();
    let found = World::check(&path).unwrap();
    assert_eq!((found.intact_chunks, found.damaged_chunks.len()), (4, 2));

    let bytes = fs::read(&path).unwrap();
    assert_needs_the_hills(World::repair(&path), None);
    assert_needs_the_hills(World::repair_with(&path, &hills_named("hills", 2)), Some(("hills", 2)));
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1, "no backup");
    let broken = CustomTerrain::from_voxels("hills", 1, 0..9, |_| Ok(|_| MaterialId(9999)));
    assert_refused(World::repair_with(&path, &broken), &["material 9999"]);
    assert!(fs::read(&path).unwrap() == bytes);

    assert!(World::repair_with(&path, &hills()).unwrap().backup.is_some());
    assert_eq!((World::check(&path).unwrap().damage.len(), format_version(&path)), (0, 2));
    twin.undo().unwrap();
    twin.fill(region([0, 0, 0], [64, 60, 4]), twin.material("#ff0000").unwrap()).unwrap();
    assert_same_at_every_level(&World::open_with(&path, &hills()).unwrap(), &twin, wall());
}
