//! A user's terrain in voxels finer than 1 m.

use farvox_world::glam::{DVec3, IVec2, IVec3, Vec3Swizzles};
use farvox_world::{CustomTerrain, MaterialId, Viewpoint, VoxelBox, VoxelSize, World};
use rusqlite::Connection;
use tempfile::TempDir;

use super::{height, hills, hills_by_chunk, stone_where};
use crate::worlds::{
    assert_refused, assert_same_at_every_level, format_version, height_at, region, voxel_at,
};

/// 100,000 km, in metres.
const FAR: i32 = 100_000_000;

#[test]
fn coarse_ground_and_heights_agree_with_fine_ground_at_every_size_and_far_away() {
    for (size, terrain) in VoxelSize::all().zip([hills(), hills_by_chunk()].iter().cycle()) {
        let world = World::generate_with(&terrain.clone().with_voxel_size(size)).unwrap();
        let grass = world.material("grass").unwrap();
        assert_eq!(world.voxel_size(), size);
        for metres in [0, FAR, -FAR] {
            let column = IVec2::new(metres, -metres) * size.per_metre();
            for (lod, inset) in (0..=size.max_lod()).zip([0, 1, 1, 5, 5, 21, 21, 85]) {
                let sampled = (column >> lod << lod) + inset;
                let top = (height(sampled) + (1 << lod) / 2) >> lod << lod;
                let at = |y: i32| voxel_at(&world, IVec3::new(column.x, y, column.y), lod);
                assert_eq!(at(top - 1), grass, "{size} m, {column}, lod {lod}");
                assert!(lod == 0 || at(top) == MaterialId::AIR, "{size} m, {column}, lod {lod}");
                assert_ne!(at(-9000), MaterialId::AIR);
            }
            for level in 0..=size.max_height_level() {
                let expected = height(column >> level << level) as f32;
                assert_eq!(height_at(&world, column, level).ground, expected, "{size} m, {level}");
            }
        }
    }
}

#[test]
fn the_sea_and_the_view_are_in_metres() {
    for size in VoxelSize::all() {
        let terrain = stone_where(0..1, |voxel| voxel.y < 0).with_voxel_size(size);
        let world = World::generate_with(&terrain.clone().with_sea(8, "water")).unwrap();
        let expected = [world.material("water").unwrap(), MaterialId::AIR];
        assert_eq!(world.sea_level(), Some(8));
        for lod in 0..=size.max_lod() {
            let at = |y: i32| voxel_at(&world, IVec3::Y * (8 * size.per_metre() + y), lod);
            assert_eq!([-1, 0].map(at), expected, "{size} m, lod {lod}");
        }
        let eye = world.viewpoint().unwrap().position;
        assert!(eye.distance(DVec3::new(48.0, 32.0, 64.0)) < 1.0, "{size} m: {eye}");

        let too_high = (1 << 20) / size.per_metre() + 8;
        let flooded = terrain.clone().with_sea(too_high, "water");
        assert_refused(World::generate_with(&flooded), &["sea level"]);
        let view = Viewpoint { position: DVec3::Y * f64::from(too_high), look_at: DVec3::ZERO };
        assert_refused(World::generate_with(&terrain.with_viewpoint(view)), &["viewpoint"]);
    }
}

#[test]
fn bounds_may_lie_as_far_out_as_the_size_allows() {
    let (size, corner) = (VoxelSize::FINEST, IVec3::new(16 * FAR, -50, -16 * FAR));
    let bounds = VoxelBox::new(corner, corner + 90);
    let world = World::generate_with(&hills().with_bounds(bounds).with_voxel_size(size)).unwrap();
    assert_eq!(world.bounds(), Some(bounds));
    let target = size.voxel_at(world.viewpoint().unwrap().look_at);
    assert!(bounds.contains(target.with_y(0)), "{target}");
    assert_eq!(world.surface_height(target.xz()).unwrap(), Some(height(target.xz()).into()));
}

#[test]
fn a_fine_world_is_format_3_survives_a_repair_and_needs_a_terrain_of_its_size() {
    let sized =
        |metres| -> CustomTerrain { hills().with_voxel_size(VoxelSize::new(metres).unwrap()) };
    let folder = TempDir::new().unwrap();
    let (path, wall) = (folder.path().join("w.fvw"), region([0, 0, 0], [96, 60, 4]));
    let [saved, twin] = [(); 2].map(|()| World::generate_with(&sized(0.125)).unwrap());
    for world in [&saved, &twin] {
        world.fill(wall, world.material("brick").unwrap()).unwrap();
    }
    saved.save_as(&path).unwrap();
    drop(saved);
    assert_refused(World::open_with(&path, &hills()), &["w.fvw", "0.125 m wide", "are 1 m"]);
    assert_eq!((World::check(&path).unwrap().damage.len(), format_version(&path)), (0, 3));

    Connection::open(&path).unwrap().execute_batch("UPDATE derived SET checksum = 0").unwrap();
    assert_refused(World::repair_with(&path, &sized(0.5)), &["0.125 m wide", "are 0.5 m"]);
    assert!(World::repair_with(&path, &sized(0.125)).unwrap().backup.is_some());
    assert_eq!((World::check(&path).unwrap().damage.len(), format_version(&path)), (0, 3));
    assert_same_at_every_level(&World::open_with(&path, &sized(0.125)).unwrap(), &twin, wall);
}
