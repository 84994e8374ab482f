//! Edits, imports, picking and summaries, at their edges.

use std::panic::{self, AssertUnwindSafe};

use farvox_world::glam::{DVec3, IVec3};
use farvox_world::internal::{METRE_MAX_LOD, WORLD_LIMITS};
use farvox_world::{
    Chunk, ChunkKey, Error, Face, MaterialId, MaterialTable, Preset, Ray, VoxelBox, World,
};
use rayon::prelude::*;

use crate::worlds::{assert_refused, empty_file, region, voxel_count};

const SOLID: MaterialId = MaterialId(1);

#[test]
fn an_edit_past_a_limit_is_refused_before_the_brush_runs() {
    let world = World::empty().unwrap();
    let refused =
        |region, reason| assert_refused(world.paint(region, |_| unreachable!()), &[reason]);
    refused(region([0; 3], [32 * 512, 32, 32 * 256 + 1]), "131072");
    refused(VoxelBox::new(IVec3::MIN, IVec3::MAX), "too large");
    refused(VoxelBox::cell(WORLD_LIMITS.max), "limits");
    assert_refused(world.fill_sphere(DVec3::NAN, 1.0, SOLID), &["finite"]);
    assert_refused(world.fill_sphere(DVec3::splat(1e30), 1.0, SOLID), &["limits"]);
    assert_refused(world.fill(region([0; 3], [1; 3]), MaterialId(60_000)), &["material 60000"]);
    assert_eq!((world.has_unsaved_edits(), world.undo().unwrap()), (false, None));
}

#[test]
fn the_far_corners_of_the_world_can_be_built_in() {
    let world = World::generate(&Preset::load("default").unwrap(), 1).unwrap();
    let gold = world.material("gold").unwrap();
    for voxel in [WORLD_LIMITS.min, WORLD_LIMITS.max - 1] {
        assert_eq!(world.fill(VoxelBox::cell(voxel), gold).unwrap(), VoxelBox::cell(voxel));
        assert_eq!(world.voxel(voxel).unwrap(), gold);
    }
    assert!(world.summary(None).unwrap().materials.contains(&(gold, 2)));
}

#[test]
fn a_chunk_whose_voxels_have_no_position_is_air() {
    let world = World::generate(&Preset::load("default").unwrap(), 1).unwrap();
    for position in [IVec3::MIN, IVec3::MAX, IVec3::new(1 << 26, -99, 0)] {
        for lod in 0..=METRE_MAX_LOD {
            assert_eq!(world.chunk(ChunkKey { lod, position }).unwrap(), Chunk::AIR);
        }
    }
}

#[test]
fn a_brush_that_panics_changes_nothing_and_the_world_still_saves() {
    let (_folder, path, world) = empty_file();
    world.fill(region([0; 3], [2; 3]), SOLID).unwrap();
    let brush =
        |voxel: IVec3| if voxel.x < 40 { Some(SOLID) } else { panic::resume_unwind(Box::new(())) };
    assert!(
        panic::catch_unwind(AssertUnwindSafe(|| world.paint(region([0; 3], [96; 3]), brush)))
            .is_err()
    );
    world.fill(region([-1; 3], [0; 3]), SOLID).unwrap();
    world.save().unwrap();
    assert_eq!(voxel_count(&World::open_read_only(path).unwrap()), 9);
}

#[test]
fn merges_from_many_threads_into_the_same_chunks_all_count() {
    let world = World::empty().unwrap();
    let merge_all = world.import(|sink| {
        (0..256).into_par_iter().try_for_each(|n| {
            let mut chunk = Chunk::AIR;
            chunk.set(IVec3::new(n / 2 % 16, 3, n / 32), SOLID);
            sink.merge(IVec3::NEG_X * (n % 2), chunk)
        })
    });
    merge_all.unwrap();
    assert_eq!(voxel_count(&world), 256);
    assert_eq!(world.bounds(), Some(region([-32, 3, 0], [16, 4, 8])));
}

#[test]
fn an_import_that_fails_leaves_the_world_as_it_was() {
    let (_folder, _, saved) = empty_file();
    for world in [saved, World::empty().unwrap()] {
        world.fill(region([0; 3], [2; 3]), SOLID).unwrap();
        let before = (world.summary(None).unwrap(), world.materials(), world.bounds());
        let outcome = world.import(|sink| {
            let chunk = Chunk::filled(world.material("#123456")?);
            sink.merge(IVec3::ZERO, chunk.clone())?;
            sink.merge(IVec3::MAX, chunk)
        });
        assert_refused(outcome, &["limits"]);
        assert_eq!((world.summary(None).unwrap(), world.materials(), world.bounds()), before);
        assert!(world.undo().unwrap().is_some());
    }
}

#[test]
fn a_failed_update_keeps_the_materials_and_none_can_be_taken_away() {
    let world = World::empty().unwrap();
    let red = world.material("#ff0000").unwrap();
    let before = world.materials();
    let half_done =
        world.update_materials(|table| table.resolve("#00ff00").and(table.resolve("?")));
    assert!(matches!(half_done, Err(Error::Unknown { .. })));
    let reset = |table: &mut MaterialTable| Ok(std::mem::replace(table, MaterialTable::built_in()));
    assert_refused(world.update_materials(reset), &["#ff0000"]);
    assert_eq!((world.materials(), world.material("#FF0000").unwrap()), (before, red));
}

#[test]
fn a_ray_sees_edits_and_always_ends() {
    let world = World::generate(&Preset::load("flat").unwrap(), 0).unwrap();
    let origin = DVec3::new(0.5, 5000.5, 0.5);
    let ray = Ray { origin, direction: DVec3::NEG_X, max_distance: f64::INFINITY };
    assert_eq!(world.cast_ray(Ray { direction: DVec3::Y * 1e-9, ..ray }).unwrap(), None);
    world.fill(VoxelBox::cell(IVec3::new(-100, 5000, 0)), SOLID).unwrap();
    let hit = world.cast_ray(ray).unwrap().unwrap();
    assert_eq!((hit.face, hit.distance, hit.material), (Some(Face::PosX), 99.5, SOLID));
}

#[test]
fn the_checksum_follows_positions_and_materials_but_not_storage() {
    let checksum = |colours: &[&str], boxes: &[(VoxelBox, &str)]| {
        let world = World::empty().unwrap();
        assert!(colours.iter().all(|colour| world.material(colour).is_ok()));
        for &(region, name) in boxes {
            world.fill(region, world.material(name).unwrap()).unwrap();
        }
        world.summary(Some(region([-99; 3], [20, 99, 99]))).unwrap().checksum
    };
    let [whole, part, voxel] =
        [[32, 32, 32], [20, 32, 32], [1, 1, 1]].map(|max| region([0; 3], max));
    let reference = checksum(&[], &[(whole, "#102030")]);
    assert_eq!(checksum(&["#000000"], &[(part, "#102030")]), reference);
    assert_ne!(checksum(&[], &[(whole, "#102031")]), reference);
    assert_ne!(checksum(&[], &[(whole, "#102030"), (voxel, "air")]), reference);
    let [x, z] = [IVec3::X, IVec3::Z].map(VoxelBox::cell);
    assert_ne!(
        checksum(&[], &[(x, "gold"), (z, "ice")]),
        checksum(&[], &[(z, "gold"), (x, "ice")])
    );
}
