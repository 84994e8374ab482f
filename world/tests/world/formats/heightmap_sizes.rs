//! Heightmaps in voxels finer than 1 m, and exports of fine worlds.

use farvox_world::glam::{DVec3, IVec2, Vec3Swizzles};
use farvox_world::internal::HeightSample;
use farvox_world::{Sea, VoxelBox, VoxelSize};
use png::{BitDepth, ColorType};
use rusqlite::Connection;

use super::heightmaps::{ground, hills, scaled};
use super::image_writer::png;
use super::*;
use crate::worlds::{assert_same_at_every_level, format_version, height_at, voxel_at};

/// The corners at which maps are tried, in metres: near the origin, and 100,000 km from it.
const CORNERS: [[i32; 3]; 3] =
    [[-333, 16, 70], [100_000_000, -800, -100_000_000], [-100_000_000, 60_000, 100_000_000]];

/// Hills of 800 by 600 m that rise 100 m above `corner`, with a sea 24 m above it. They are all
/// red, so that nothing grows on them.
fn red_hills(size: VoxelSize, corner: IVec3) -> World {
    let (files, mut options) = (Files::new(), scaled(20.0, 0.5));
    let red = png([1, 1], ColorType::Rgb, BitDepth::Eight, &[255, 0, 0]);
    (options.voxel_size, options.at) = (Some(size), corner * size.per_metre());
    (options.sea, options.colour_map) = (Sea::Level(24), Some(files.write("red.png", red)));
    import(&hills(&files), &options).0
}

fn metres_high(world: &World, point: DVec3) -> f64 {
    let size = world.voxel_size();
    f64::from(ground(world, size.voxel_at(point).xz().into())) * size.metres()
}

#[test]
fn a_map_is_the_same_land_in_metres_at_every_size() {
    for corner in CORNERS.map(IVec3::from) {
        let coarse = red_hills(VoxelSize::METRE, corner);
        for size in VoxelSize::all().skip(1) {
            let fine = red_hills(size, corner);
            let corners = |world: &World| world.voxel_size().corners(world.bounds().unwrap());
            assert_eq!(corners(&fine), corners(&coarse));
            assert_eq!(fine.sea_level(), Some(corner.y + 24));
            assert_eq!(fine.viewpoint(), coarse.viewpoint());
            for x in (0..800).step_by(37) {
                let point = corner.as_dvec3() + DVec3::new(f64::from(x) + 0.5, 0.0, 300.5);
                let miss = metres_high(&fine, point) - metres_high(&coarse, point);
                assert!(miss.abs() < 0.6 * size.metres(), "{size} m, {point}: {miss}");
                let column = size.voxel_at(point).xz();
                let [west, here, east] =
                    [-1, 0, 1].map(|step| ground(&fine, [column.x + step, column.y]));
                assert!((west - 2.0 * here + east).abs() < 0.2, "{size} m: a step at {point}");
            }
        }
    }
}

#[test]
fn coarse_ground_and_heights_agree_with_fine_ground_at_every_size_and_far_away() {
    for (size, corner) in VoxelSize::all().flat_map(|size| CORNERS.map(|corner| (size, corner))) {
        let world = red_hills(size, corner.into());
        let [red, water] = ["#ff0000", "water"].map(|name| world.material(name).unwrap());
        let (bounds, sea) = (world.bounds().unwrap(), (corner[1] + 24) * size.per_metre());
        for x in (20..800).step_by(130) {
            let column = bounds.min.xz() + IVec2::new(x, 300) * size.per_metre();
            let here = ground(&world, column.into());
            for lod in 0..=size.max_lod() {
                let (step, place) = (1 << lod, format!("{size} m, {column}, lod {lod}"));
                let at = |y: i32| voxel_at(&world, IVec3::new(column.x, y, column.y), lod);
                let near = (-1..=2).map(|layer| ((here as i32 >> lod) + layer) << lod);
                let top = near.rev().find(|&y| at(y - 1) == red).expect(&place);
                assert!((top as f32 - here).abs() <= step as f32, "{place}");
                assert_eq!(at(top), if top < sea { water } else { MaterialId::AIR }, "{place}");
                assert!(top >= sea || [at(sea - 1), at(sea)] == [water, MaterialId::AIR]);
                let floor = [0, -1].map(|y| at(bounds.min.y + y) == MaterialId::AIR);
                assert_eq!(floor, [false, true], "{place}");
                let far = height_at(&world, column, lod).ground;
                assert!((far - here).abs() <= step as f32, "{place}");
            }
        }
        for level in 0..=size.max_height_level() {
            assert_eq!(height_at(&world, bounds.min.xz() - 1, level), HeightSample::NOTHING);
            assert_eq!(height_at(&world, -bounds.max.xz() - 99_999, level), HeightSample::NOTHING);
        }
    }
}

#[test]
fn a_map_that_fits_in_metres_may_be_too_large_for_fine_voxels() {
    let files = Files::new();
    for (horizontal, vertical) in [(1.0, 400.0), (4.0e6, 1.0)] {
        let mut options = scaled(horizontal, vertical);
        options.at.x = -1_000_000_000;
        assert!(World::load(hills(&files), &options).is_ok());
        options.voxel_size = Some(VoxelSize::FINEST);
        assert_path_refused(&hills(&files), &options, "does not fit");
    }
}

#[test]
fn heights_are_exported_in_metres_and_come_back_the_same_size() {
    let (files, size) = (Files::new(), VoxelSize::new(0.25).unwrap());
    let world = red_hills(size, IVec3::ZERO);
    let part = VoxelBox::new(IVec3::new(0, -999, 0), IVec3::new(404, 999, 200));
    let report = world.export(files.path("a.png"), Some(part)).unwrap();
    assert!(report.notices[0].starts_with("404x200 pixels of 0.25 m"), "{:?}", report.notices);
    for size in [size, VoxelSize::METRE] {
        let (back, _) = import(&files.path("a.png"), &options(|o| o.voxel_size = Some(size)));
        assert_eq!(size.corners(back.bounds().unwrap())[1].xz(), [101.0, 50.0].into());
        for point in (0..100).step_by(9).map(|x| DVec3::new(f64::from(x) + 0.5, 0.0, 20.5)) {
            let miss = metres_high(&back, point) - metres_high(&world, point);
            assert!(miss.abs() < if size == VoxelSize::METRE { 0.2 } else { 0.002 }, "{point}");
        }
    }
}

#[test]
fn voxels_are_exported_one_for_one_with_a_notice_of_their_size() {
    let (files, size) = (Files::new(), VoxelSize::FINEST);
    let world = red_hills(size, CORNERS[1].into());
    let column = world.bounds().unwrap().min.xz() + 4000;
    let middle = IVec3::new(column.x, ground(&world, column.into()) as i32, column.y);
    let part = VoxelBox::new(middle - 20, middle + 20);
    let expected = world.summary(Some(part)).unwrap();
    for name in ["a.vox", "a.schem"] {
        let report = world.export(files.path(name), Some(part)).unwrap();
        assert!(report.notices.iter().any(|notice| notice.contains("0.0625 m")), "{name}");
        let (back, _) = import(&files.path(name), &options(|o| o.voxel_size = Some(size)));
        let found = back.summary(None).unwrap();
        assert_eq!(found.voxels, expected.voxels, "{name}");
        assert_eq!(found.bounds.unwrap().size(), expected.bounds.unwrap().size(), "{name}");
    }
}

#[test]
fn a_map_is_format_3_only_if_it_is_fine_and_survives_a_repair() {
    for (size, format) in [(VoxelSize::METRE, 1), (VoxelSize::new(0.125).unwrap(), 3)] {
        let files = Files::new();
        let (path, tower) = (files.path("a.fvw"), VoxelBox::new(IVec3::ZERO, [9, 500, 9].into()));
        let [saved, twin] = [(); 2].map(|()| red_hills(size, IVec3::ZERO));
        for world in [&saved, &twin] {
            world.fill(tower, world.material("brick").unwrap()).unwrap();
        }
        saved.save_as(&path).unwrap();
        drop(saved);
        assert_eq!((World::check(&path).unwrap().damage.len(), format_version(&path)), (0, format));
        Connection::open(&path).unwrap().execute_batch("UPDATE derived SET checksum = 0").unwrap();
        assert!(World::repair(&path).unwrap().backup.is_some());
        assert_eq!((World::check(&path).unwrap().damage.len(), format_version(&path)), (0, format));
        assert_same_at_every_level(&World::open(&path).unwrap(), &twin, tower);
    }
}
