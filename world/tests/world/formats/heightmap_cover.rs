//! The land cover of heightmaps that have no colour map.

use std::collections::BTreeSet;

use farvox_world::glam::{IVec2, Vec3Swizzles};
use farvox_world::internal::{HeightSample, TileKey};
use farvox_world::{ChunkKey, Sea, VoxelBox, VoxelSize};
use rusqlite::Connection;
use xxhash_rust::xxh3::Xxh3;

use super::heightmaps::{ground, scaled};
use super::image_writer::grey_png;
use super::*;
use crate::worlds::{assert_same_at_every_level, format_version, height_at};

/// The side of [`coast`] in metres.
const SIDE: i32 = 4096;

/// From west to east: the sea, a plain, and ridges that rise into the snow. `corner` is in metres.
fn coast(size: VoxelSize, corner: IVec3) -> World {
    let height = |n: i32| {
        let (x, ridge) = (n % 256, (n / 256 % 32 - 16).abs());
        let inland = (x - 128).max(0);
        (x * 4 + inland * inland / 2 + inland * ridge) as u16
    };
    let file = grey_png([256; 2], &Vec::from_iter((0..256 * 256).map(height)));
    let mut options = scaled(16.0, 0.1);
    (options.voxel_size, options.at) = (Some(size), corner * size.per_metre());
    options.sea = Sea::Level(8);
    import(&Files::new().write("coast.png", file), &options).0
}

/// Every sample of a level over a map at the origin.
fn all_samples(world: &World, level: u8) -> Vec<HeightSample> {
    let tiles = IVec3::new(SIDE, 1, SIDE) * world.voxel_size().per_metre();
    let positions = VoxelBox::new(IVec3::ZERO, tiles).chunk_positions(level);
    let tile = |at: IVec3| world.height_tile(TileKey { level, position: at.xz() }).unwrap();
    positions.iter().flat_map(|at| tile(at).to_vec()).collect()
}

fn name(world: &World, material: MaterialId) -> String {
    world.materials().get(material).unwrap().name.clone()
}

/// Places all over the map, in metres.
fn places(count: i32) -> impl Iterator<Item = IVec2> {
    (0..count).map(move |n| IVec2::new(n * SIDE / count, n * 1237 % SIDE))
}

/// A place in the middle of a wood, in metres.
fn in_a_wood(world: &World) -> IVec2 {
    let size = world.voxel_size();
    let is_wooded = |place: IVec2| {
        height_at(world, place * size.per_metre(), size.max_lod()).canopy_cover > 200
    };
    let around = [IVec2::ZERO, IVec2::X, IVec2::Y, IVec2::ONE];
    let mut corners = places(200).map(|place| place / 64 * 64);
    corners.find(|&corner| around.iter().all(|&it| is_wooded(corner + it * 64))).unwrap()
}

#[test]
fn the_cover_follows_the_land_from_the_shore_to_the_snow() {
    let world = coast(VoxelSize::METRE, IVec3::ZERO);
    let samples = all_samples(&world, 4);
    let names_between = |low: f32, high: f32| {
        let band = samples.iter().filter(|sample| (low..high).contains(&sample.ground));
        BTreeSet::from_iter(band.map(|sample| name(&world, sample.material)))
    };
    let assert_has = |names: BTreeSet<String>, wanted: &[&str], unwanted: &[&str]| {
        assert!(wanted.iter().all(|&name| names.contains(name)), "{names:?}");
        assert!(!unwanted.iter().any(|&name| names.contains(name)), "{names:?}");
    };
    assert_eq!(Vec::from_iter(names_between(0.0, 8.0)), ["sand"]);
    let fields = ["grass", "lush-grass", "pasture", "hay", "straw", "ploughland", "forest-floor"];
    assert_has(names_between(14.0, 50.0), &fields, &["rock", "snow", "sand"]);
    assert_has(names_between(850.0, 2000.0), &["snow"], &fields);
    assert_has(names_between(300.0, 850.0), &["rock", "stone", "scree"], &["straw"]);
    let mut treeless = samples.iter().filter(|sample| !(8.0..850.0).contains(&sample.ground));
    assert!(treeless.all(|sample| sample.canopy_cover == 0));
}

#[test]
fn it_is_the_same_at_every_level_and_size_and_wherever_the_map_is_put() {
    let near = coast(VoxelSize::METRE, IVec3::ZERO);
    let corner = IVec3::new(-100_000_003, 0, 99_990_001);
    for size in [VoxelSize::METRE, VoxelSize::new(0.25).unwrap(), VoxelSize::FINEST] {
        let far = coast(size, corner);
        for level in [0, size.metre_lod(), size.max_lod(), size.max_lod() + 1] {
            let agrees = |&place: &IVec2| {
                // The column that the level has a sample in.
                let column = ((place + corner.xz()) * size.per_metre()) >> level << level;
                let place = (column >> size.metre_lod()) - corner.xz();
                height_at(&far, column, level).material == height_at(&near, place, 0).material
            };
            let count = places(100).filter(agrees).count();
            assert!(count >= 85, "{size} m, level {level}: {count} of 100");
        }
    }
    let canopy = |level| {
        let samples = all_samples(&near, level);
        samples.iter().map(|it| f32::from(it.canopy_cover) / 255.0).sum::<f32>()
            / samples.len() as f32
    };
    let (fine, coarse) = (canopy(3), [5, 6, 7].map(canopy));
    assert!(fine > 0.1 && coarse.iter().all(|it| (it - fine).abs() < 0.06), "{fine}: {coarse:?}");
}

#[test]
fn distant_fields_become_their_mean_instead_of_aliasing() {
    let world = coast(VoxelSize::METRE, IVec3::ZERO);
    let names =
        BTreeSet::from_iter(all_samples(&world, 7).iter().map(|it| name(&world, it.material)));
    assert!(names.contains("farmland") && !names.contains("straw"), "{names:?}");
}

#[test]
fn the_canopy_of_the_heights_is_that_of_the_trees_at_every_level_of_detail() {
    for size in [VoxelSize::METRE, VoxelSize::new(0.25).unwrap()] {
        let world = coast(size, IVec3::ZERO);
        let corner = in_a_wood(&world) * size.per_metre();
        let sample = height_at(&world, corner + 32 * size.per_metre(), 0);
        let is_tree =
            |id| ["leaves", "needles", "wood"].iter().any(|it| name(&world, id).contains(it));
        let trees = Vec::from_iter(world.materials().iter().map(|(id, _)| is_tree(id)));
        let foot = IVec3::new(corner.x, sample.ground as i32, corner.y);
        let [below, above] =
            [IVec3::new(0, -96, 0), IVec3::new(64, 128, 64)].map(|it| it * size.per_metre());
        let wood = VoxelBox::new(foot + below, foot + above);
        let tile =
            TileKey { level: size.metre_lod() + 1, position: corner / size.per_metre() / 64 };
        let covers = world.height_tile(tile).unwrap().map(|it| f32::from(it.canopy_cover) / 255.0);
        let expected = covers.iter().sum::<f32>() / covers.len() as f32;
        assert!(expected > 0.4);
        for lod in 0..=size.max_lod() {
            let mut shaded = BTreeSet::new();
            for key in wood.chunks(lod) {
                let chunk = world.chunk(key).unwrap();
                let first = key.position * 32;
                let voxels = VoxelBox::new(first, first + 32).iter();
                let voxels = voxels.filter(|&voxel| trees[usize::from(chunk.get(voxel).0)]);
                let inside = voxels.filter(|&voxel| wood.contains(voxel << lod));
                shaded.extend(inside.map(|voxel| [voxel.x, voxel.z]));
            }
            let cover = shaded.len() as f32 / (wood.size().xz() >> lod).element_product() as f32;
            assert!((cover - expected).abs() < 0.1, "{size} m, lod {lod}: {cover} for {expected}");
        }
    }
}

#[test]
fn no_step_shows_soil_in_its_side() {
    for size in [VoxelSize::METRE, VoxelSize::new(0.125).unwrap()] {
        let world = coast(size, IVec3::ZERO);
        let (soil, mut buried) = (world.material("soil").unwrap(), 0);
        for (place, lod) in places(60).zip((0..=size.max_lod()).cycle()) {
            let column = place * size.per_metre();
            let voxel = IVec3::new(column.x, ground(&world, column.into()) as i32, column.y);
            let chunk = world.chunk(ChunkKey::containing(voxel, lod)).unwrap();
            let inner = VoxelBox::new(IVec3::ONE, IVec3::splat(31));
            for voxel in inner.iter().filter(|&voxel| chunk.get(voxel) == soil) {
                let sides = [IVec3::X, IVec3::Z, IVec3::NEG_X, IVec3::NEG_Z, IVec3::Y];
                let is_bare = sides.iter().any(|&side| chunk.get(voxel + side) == MaterialId::AIR);
                // The map's own edge is a cut through the ground.
                assert!(!is_bare || place.max_element() > SIDE - 256, "{place}, lod {lod}");
                buried += 1;
            }
        }
        assert!(buried > 10_000);
    }
}

#[test]
fn a_world_with_land_cover_is_format_3_and_survives_a_repair() {
    let files = Files::new();
    let (path, tower) =
        (files.path("a.fvw"), VoxelBox::new([900, 0, 900].into(), [909, 99, 909].into()));
    let [saved, twin] = [(); 2].map(|()| coast(VoxelSize::METRE, IVec3::ZERO));
    for world in [&saved, &twin] {
        world.fill(tower, world.material("brick").unwrap()).unwrap();
    }
    saved.save_as(&path).unwrap();
    drop(saved);
    assert_eq!(format_version(&path), 3);
    Connection::open(&path).unwrap().execute_batch("UPDATE derived SET checksum = 0").unwrap();
    assert!(World::repair(&path).unwrap().backup.is_some());
    assert_eq!((World::check(&path).unwrap().damage.len(), format_version(&path)), (0, 3));
    assert_same_at_every_level(&World::open(&path).unwrap(), &twin, tower);
}

/// Saved worlds hold only their edits, so a change here would move the ground under them.
#[test]
fn the_land_cover_never_changes() {
    let checksum = |size: VoxelSize| {
        let (world, mut hash) = (coast(size, IVec3::ZERO), Xxh3::new());
        // By name, since a new built-in material would move the ids.
        let materials = world.materials();
        let names = Vec::from_iter(materials.iter().map(|(_, it)| it.name.as_bytes()));
        let name = |id: MaterialId| names[usize::from(id.0)];
        for column in places(24).chain([in_a_wood(&world)]).map(|it| it * size.per_metre()) {
            let foot = IVec3::new(column.x, ground(&world, column.into()) as i32, column.y);
            let stem =
                VoxelBox::new(foot - IVec3::Y, foot + IVec3::new(1, 16 * size.per_metre(), 1));
            for key in (0..=size.max_lod()).flat_map(|lod| stem.chunks(lod)) {
                world.chunk(key).unwrap().voxels_mut().iter().for_each(|&id| hash.update(name(id)));
            }
            for level in 0..=size.max_height_level() {
                let key = TileKey { level, position: column >> (level + 5) };
                for sample in world.height_tile(key).unwrap().iter() {
                    hash.update(&sample.ground.to_le_bytes());
                    hash.update(&[sample.canopy_cover, sample.canopy_height]);
                    hash.update(&[name(sample.material), name(sample.canopy_material)].concat());
                }
            }
        }
        format!("{:016x}", hash.digest())
    };
    let sizes = [VoxelSize::METRE, VoxelSize::new(0.125).unwrap()];
    assert_eq!(sizes.map(checksum), ["a1dab6f66400a3d4", "3451b858a198ce0e"]);
}
