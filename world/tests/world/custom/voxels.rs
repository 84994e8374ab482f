//! What the terrain looks like from near and far.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use farvox_world::glam::{DVec3, IVec2, IVec3, Vec3Swizzles};
use farvox_world::internal::{HeightSample, METRE_MAX_HEIGHT_LEVEL, METRE_MAX_LOD, TileKey};
use farvox_world::{
    Chunk, ChunkBuilder, ChunkKey, CustomTerrain, MaterialId, Ray, Viewpoint, VoxelBox, World,
};

use super::{HILLS, LAYERS, height, hill_voxel, hills, hills_by_chunk, stone_where};
use crate::worlds::{assert_same_at_every_level, height_at, region};

const AIR: MaterialId = MaterialId::AIR;

fn world(terrain: &CustomTerrain) -> World {
    World::generate_with(terrain).unwrap()
}

/// The voxel of a level of detail that covers a full-detail one.
fn voxel_at(world: &World, voxel: IVec3, lod: u8) -> MaterialId {
    world.chunk(ChunkKey::containing(voxel, lod)).unwrap().get(voxel >> i32::from(lod))
}

/// The Y of the top of a column at a level of detail, and what it is made of.
fn top_at(world: &World, column: IVec2, lod: u8) -> Option<(i32, MaterialId)> {
    let above = IVec3::new(column.x, 0, column.y);
    let keys = Vec::from_iter(VoxelBox::new(above.with_y(-64), (above + 1).with_y(96)).chunks(lod));
    keys.into_iter().rev().find_map(|key| {
        let (chunk, local) = (world.chunk(key).unwrap(), above >> i32::from(lod));
        let y = (0..32).rfind(|&y| chunk.get(local.with_y(y)) != AIR)?;
        Some((key.bounds().min.y + ((y + 1) << lod), chunk.get(local.with_y(y))))
    })
}

#[test]
fn every_voxel_is_the_functions_with_the_sea_in_its_air_and_air_outside_its_bounds() {
    let bounds = region([-21, -77, 3], [45, 17, 38]);
    for (sea, bounds) in [(None, None), (Some(8), None), (Some(56), None), (Some(8), Some(bounds))]
    {
        let mut terrain = hills();
        terrain = sea.into_iter().fold(terrain, |it, level| it.with_sea(level, "lava"));
        terrain = bounds.into_iter().fold(terrain, CustomTerrain::with_bounds);
        let world = world(&terrain);
        assert_eq!((world.sea_level(), world.bounds()), (sea, bounds));
        let ids = LAYERS.map(|name| world.material(name).unwrap());
        let lava = world.material("lava").unwrap();
        for key in region([-32, -128, 0], [64, 96, 64]).chunks(0) {
            let chunk = world.chunk(key).unwrap();
            for voxel in key.bounds().iter() {
                let expected = match hill_voxel(voxel, ids) {
                    _ if bounds.is_some_and(|bounds| !bounds.contains(voxel)) => AIR,
                    AIR if sea.is_some_and(|level| voxel.y < level) => lava,
                    material => material,
                };
                assert_eq!(chunk.get(voxel), expected, "{voxel} with {sea:?} in {bounds:?}");
            }
        }
    }
}

#[test]
fn both_forms_give_the_same_chunks_and_heights() {
    let shores = |it: CustomTerrain| {
        it.with_sea(-8, "water").with_bounds(region([-45, -300, -19], [700, 900, 30]))
    };
    for (a, b) in [(hills(), hills_by_chunk()), (shores(hills()), shores(hills_by_chunk()))] {
        assert_same_at_every_level(&world(&a), &world(&b), region([-64, -320, -32], [64, 96, 32]));
    }
}

#[test]
fn heights_are_exact_at_every_level_and_as_far_out_as_the_world_goes() {
    for world in [world(&hills()), world(&hills_by_chunk())] {
        let grass = world.material("grass").unwrap();
        for level in 0..=METRE_MAX_HEIGHT_LEVEL {
            for position in [IVec2::new(-1, 2), IVec2::new(1 << (25 - level), -1 << (25 - level))] {
                let key = TileKey { level, position };
                for (index, &sample) in world.height_tile(key).unwrap().iter().enumerate() {
                    assert_eq!(sample, HeightSample::bare(height(key.column(index)) as f32, grass));
                }
            }
            let beyond = world.height_tile(TileKey { level, position: IVec2::MAX }).unwrap();
            assert!(beyond.iter().all(|&sample| sample == HeightSample::NOTHING));
        }
    }
}

#[test]
fn coarse_ground_is_within_half_a_voxel_and_keeps_its_grass_but_not_its_flowers() {
    let world = world(&hills_by_chunk());
    let grass = world.material("grass").unwrap();
    for (lod, x) in (1..=METRE_MAX_LOD).flat_map(|lod| (-20..20).map(move |x| (lod, x))) {
        let (corner, size) = (IVec2::new(16 * x, -8 * x), 1 << lod);
        let (top, material) = top_at(&world, corner, lod).unwrap();
        let mut fine = region([0; 3], [size, 1, size]).iter().map(|at| height(corner + at.xz()));
        assert!(fine.any(|fine| (fine - top).abs() <= size / 2), "{corner} at {lod}: {top}");
        assert_eq!(material, grass, "{corner} at {lod}");
    }
}

#[test]
fn a_floor_one_voxel_thick_shows_once_at_every_distance_whatever_its_height() {
    let terrain = stone_where(-50..50, |voxel| voxel.y == (voxel.x >> 12) - 9);
    let world = world(&terrain);
    let stone = world.material("stone").unwrap();
    for floor in (-9..=1).map(|y| IVec3::new((y + 9) << 12, y, 0)) {
        for lod in 0..=METRE_MAX_LOD {
            let around = [-1, 0, 1].map(|up| voxel_at(&world, floor + IVec3::Y * (up << lod), lod));
            assert_eq!(around, [AIR, stone, AIR], "{floor} at {lod}");
        }
        for level in [0, 3, 12] {
            assert_eq!(height_at(&world, floor.xz(), level).ground, floor.y as f32 + 1.0);
        }
    }
}

#[test]
fn each_column_goes_on_downwards_as_it_is_below_the_range() {
    let world = world(&stone_where(0..0, |voxel| voxel.x >= 16 && voxel.y == -1));
    let stone = world.material("stone").unwrap();
    for (lod, y) in (0..=METRE_MAX_LOD).flat_map(|lod| [(lod, -1), (lod, -9000)]) {
        let across = [15, 16, 300].map(|x| voxel_at(&world, IVec3::new(x, y, 0), lod));
        assert_eq!(across, [AIR, stone, stone]);
        assert_eq!(voxel_at(&world, IVec3::X * 16, lod), AIR);
    }
    let surface = |x| world.surface_height(IVec2::new(x, 0)).unwrap();
    assert_eq!((surface(15), surface(16)), (None, Some(0.0)));
}

#[test]
fn a_coast_stays_where_it_is_at_every_level_of_detail() {
    let terrain = stone_where(-8..8, |voxel| voxel.y < if voxel.x < 0 { -1 } else { 0 });
    let world = world(&terrain.with_sea(0, "water"));
    let [water, stone] = ["water", "stone"].map(|name| world.material(name).unwrap());
    for lod in 0..=METRE_MAX_LOD {
        assert_eq!(top_at(&world, IVec2::NEG_X, lod), Some((0, water)));
        assert_eq!(top_at(&world, IVec2::ZERO, lod), Some((0, stone)));
        assert_eq!(voxel_at(&world, IVec3::new(-1, -1 - (1 << lod), 0), lod), stone);
    }
}

#[test]
fn edits_show_from_afar_and_change_nothing_beside_them() {
    let (edited, natural) = (world(&hills_by_chunk()), world(&hills_by_chunk()));
    let brick = edited.material("brick").unwrap();
    let (tower, pit) = (region([8, -40, 8], [16, 80, 16]), region([32, -56, 8], [48, 48, 24]));
    edited.fill(tower, brick).unwrap();
    edited.fill(pit, AIR).unwrap();
    for lod in 0..=METRE_MAX_LOD {
        for key in tower.union(pit).chunks(lod) {
            let (now, before) = (edited.chunk(key).unwrap(), natural.chunk(key).unwrap());
            for cell in region([0; 3], [32; 3]).iter() {
                let expected = match key.bounds().min + (cell << i32::from(lod)) {
                    voxel if tower.contains(voxel) => brick,
                    voxel if pit.contains(voxel) => AIR,
                    _ => before.get(cell),
                };
                assert_eq!(now.get(cell), expected, "{cell} of {key:?}");
            }
        }
    }
    for level in 0..=3 {
        assert_eq!(height_at(&edited, tower.min.xz(), level), HeightSample::bare(80.0, brick));
        assert_eq!(height_at(&edited, pit.min.xz(), level).ground, -56.0);
        let between = IVec2::new(24, 8);
        assert_eq!(height_at(&edited, between, level), height_at(&natural, between, level));
    }
    while edited.undo().unwrap().is_some() {}
    assert_same_at_every_level(&edited, &natural, tower.union(pit));
}

#[test]
fn distant_and_plain_chunks_and_the_horizon_take_few_calls() {
    let calls = Arc::new(AtomicU64::new(0));
    let counter = Arc::clone(&calls);
    let world = world(&CustomTerrain::from_voxels("counted", 1, -128..128, move |materials| {
        let (ids, counter) = ([materials.resolve("stone")?; 4], Arc::clone(&counter));
        Ok(move |voxel| {
            counter.fetch_add(1, Ordering::Relaxed);
            hill_voxel(voxel, ids)
        })
    }));
    let per_column = || calls.swap(0, Ordering::Relaxed) / 1024;
    for y in (-100..-4).chain(4..100) {
        assert!(world.chunk(ChunkKey::new(IVec3::Y * y)).unwrap().uniform().is_some());
    }
    assert_eq!(per_column(), 2, "the floor once, and again for the chunk that holds it");
    world.chunk(ChunkKey { lod: 3, position: IVec3::ZERO }).unwrap();
    assert!(per_column() <= 36, "about one in four of the 128 voxels that are in the range");
    for level in 3..=METRE_MAX_HEIGHT_LEVEL {
        world.height_tile(TileKey { level, position: IVec2::ZERO }).unwrap();
        assert!(per_column() <= 24, "level {level}");
    }
}

#[test]
fn a_builder_keeps_only_its_own_voxels_at_every_spacing() {
    let tower = region([-3, -20, 4], [9, 33, 6]);
    let by_voxel = stone_where(HILLS, |voxel| region([-3, -20, 4], [9, 33, 6]).contains(voxel));
    let by_chunk = CustomTerrain::from_chunks("tower", 1, HILLS, move |materials| {
        let stone = materials.resolve("stone")?;
        Ok(move |chunk: &mut ChunkBuilder| {
            let VoxelBox { min, max } = chunk.bounds();
            assert_eq!(chunk.y_range(), min.y..max.y);
            assert_eq!((chunk.columns().count(), max.x - min.x), (1024, 31 * chunk.spacing() + 1));
            chunk.fill(VoxelBox::new(IVec3::MIN, IVec3::MAX), stone);
            assert_eq!((chunk.get(min), chunk.get(max - 1)), (Some(stone), Some(stone)));
            assert_eq!(chunk.get(min + IVec3::X).is_some(), chunk.spacing() == 1);
            chunk.fill(chunk.bounds(), AIR);
            for outside in [IVec3::MIN, IVec3::MAX, min - IVec3::Z, min.with_y(max.y)] {
                chunk.set(outside, stone);
            }
            chunk.fill(VoxelBox::new(max, min), stone);
            chunk.fill_column(min.xz(), min.y..i32::MIN, stone);
            chunk.fill(tower, stone);
        })
    });
    let world_by_chunk = world(&by_chunk);
    assert_ne!(world_by_chunk.chunk(ChunkKey::containing(IVec3::ZERO, 3)).unwrap(), Chunk::AIR);
    assert_same_at_every_level(&world_by_chunk, &world(&by_voxel), tower);
}

#[test]
fn the_first_view_is_from_open_air_and_looks_towards_ground() {
    let far = region([5000, -60, -9000], [5040, 60, -8990]);
    let island = stone_where(-8..30, |it| it.y < if it.x > 900 { 30 } else { -8 });
    let gorge = stone_where(0..900, |voxel| voxel.y < 0 || voxel.x.abs() > 5);
    for terrain in [hills(), hills_by_chunk().with_bounds(far), island.with_sea(0, "water"), gorge]
    {
        let world = world(&terrain);
        let Viewpoint { position, look_at } = world.viewpoint().unwrap();
        let cast = |origin, direction, max_distance| {
            world.cast_ray(Ray { origin, direction, max_distance }).unwrap().map(|hit| hit.material)
        };
        assert_eq!(cast(position, look_at - position, 1.0), None, "{terrain:?}");
        assert_eq!(cast(position, DVec3::Y, 1000.0), None, "{terrain:?}");
        let under = cast(look_at, DVec3::NEG_Y, 1000.0).unwrap();
        assert_ne!(under, world.material("water").unwrap());
    }
    let chosen = Viewpoint { position: DVec3::ONE, look_at: DVec3::ZERO };
    assert_eq!(world(&hills().with_viewpoint(chosen)).viewpoint(), Some(chosen));
    assert!(world(&stone_where(0..9, |_| false)).viewpoint().unwrap().position.y > 9.0);
}
