//! What people build or dig shows in the coarse chunks and the heights.

use farvox_world::glam::{IVec2, IVec3};
use farvox_world::internal::{HeightSample, HeightTile, Terrain, TileKey};
use farvox_world::{Chunk, ChunkKey, MaterialId, MaterialTable, VoxelBox, World};

use crate::worlds::{assert_same_at_every_level, height_at, region};

const AIR: MaterialId = MaterialId::AIR;
const GRASS: MaterialId = MaterialId(1);

/// Level ground at Y = 0. Like real terrain, its coarse levels are not the fine one downsampled:
/// each stands one of its own voxels too high, in the chunk above.
struct Plain;

impl Terrain for Plain {
    fn chunk(&self, key: ChunkKey) -> Chunk {
        let mut chunk = Chunk::filled(if key.position.y < 0 { GRASS } else { AIR });
        if key.lod > 0 && key.position.y == 0 {
            chunk.voxels_mut()[..32 * 32].fill(GRASS);
        }
        chunk
    }

    fn height_tile(&self, _: TileKey) -> HeightTile {
        Box::new([HeightSample::bare(0.25, GRASS); _])
    }
}

fn plain() -> World {
    World::from_terrain(Box::new(Plain), MaterialTable::built_in()).unwrap()
}

/// The Y of the top of a column at a level of detail, and its material.
fn top(world: &World, [x, z]: [i32; 2], lod: u8) -> (i32, MaterialId) {
    let mut voxels = (-128..256).step_by(1 << lod).map(|y| IVec3::new(x, 127 - y, z));
    let solid = voxels.find_map(|voxel| {
        let material = world.chunk(ChunkKey::containing(voxel, lod)).unwrap().get(voxel >> lod);
        (material != AIR).then_some((voxel.y + 1, material))
    });
    solid.unwrap()
}

#[test]
fn a_tower_one_voxel_thick_shows_at_every_level_of_detail() {
    let world = plain();
    let brick = world.material("brick").unwrap();
    world.fill(region([-77, 0, 45], [-76, 64, 46]), brick).unwrap();
    for lod in 0..=3 {
        assert_eq!(top(&world, [-77, 45], lod), (64, brick), "level {lod}");
    }
    for level in 0..=7 {
        assert_eq!(height_at(&world, IVec2::new(-77, 45), level), HeightSample::bare(64.0, brick));
    }
    assert_eq!(height_at(&world, IVec2::new(-77, 45), 12).material, GRASS, "far too small to see");
}

#[test]
fn a_pit_and_a_road_are_not_hidden_by_coarse_ground_that_stands_higher() {
    let world = plain();
    let road = world.material("road").unwrap();
    world.fill(region([0, -48, 0], [16, 0, 16]), AIR).unwrap();
    world.fill(region([64, -1, 0], [80, 0, 16]), road).unwrap();
    for lod in 0..=3 {
        assert_eq!(top(&world, [5, 5], lod), (-48, GRASS), "level {lod}");
        assert_eq!(top(&world, [69, 5], lod), (0, road), "level {lod}");
    }
    for level in 0..=4 {
        assert_eq!(height_at(&world, IVec2::new(5, 5), level), HeightSample::bare(-48.0, GRASS));
        assert_eq!(height_at(&world, IVec2::new(69, 5), level).material, road);
    }
}

#[test]
fn only_the_columns_of_an_edit_differ_from_the_terrain() {
    let (world, edited) = (plain(), region([3, -9, 3], [21, 9, 21]));
    world.fill_sphere([12.0, 0.0, 12.0].into(), 9.0, world.material("gold").unwrap()).unwrap();
    for key in (1..=3).flat_map(|lod| edited.chunks(lod)) {
        let (chunk, natural) = (world.chunk(key).unwrap(), Plain.chunk(key));
        let near = VoxelBox::new(edited.min >> key.lod, ((edited.max - 1) >> key.lod) + 1);
        let mut voxels = VoxelBox::new(key.position * 32, key.position * 32 + 32).iter();
        assert_ne!(chunk, natural);
        assert!(voxels.all(|voxel| near.contains(voxel) || chunk.get(voxel) == natural.get(voxel)));
    }
    let key = TileKey { level: 0, position: IVec2::ZERO };
    for (index, sample) in world.height_tile(key).unwrap().iter().enumerate() {
        let column = key.column(index);
        assert_eq!(
            sample.material == GRASS,
            world.voxel([column.x, 0, column.y].into()).unwrap() == AIR
        );
        assert_eq!(sample.material == GRASS, sample.ground == 0.25);
    }
}

#[test]
fn flowers_and_deep_tunnels_leave_the_distant_surface_alone() {
    let world = plain();
    world.fill(region([0, 0, 0], [40, 1, 40]), world.material("red-flower").unwrap()).unwrap();
    world.fill(region([0, -70, 0], [40, -60, 40]), AIR).unwrap();
    for lod in 1..=3 {
        assert_eq!(top(&world, [9, 9], lod), top(&plain(), [9, 9], lod));
    }
    assert_eq!(height_at(&world, IVec2::splat(9), 0), HeightSample::bare(0.25, GRASS));
}

#[test]
fn filling_a_pit_again_leaves_nothing_stored_at_any_level() {
    let (world, pit) = (plain(), region([-20, -40, -20], [20, 0, 20]));
    world.fill(pit, AIR).unwrap();
    world.fill(pit, GRASS).unwrap();
    assert_eq!(world.stored_chunks().unwrap(), []);
    assert_same_at_every_level(&world, &plain(), VoxelBox::new(pit.min, pit.max + 32));
}

#[test]
fn a_model_in_an_empty_world_has_heights_at_every_level() {
    let world = World::empty().unwrap();
    let [soil, snow] = ["soil", "snow"].map(|name| world.material(name).unwrap());
    world
        .paint(region([0, -99, 0], [9, -40, 9]), |at| Some(if at.y < -41 { soil } else { snow }))
        .unwrap();
    for lod in 0..=3 {
        assert_eq!(top(&world, [0, 0], lod), (-40, snow));
    }
    for level in 0..=12 {
        assert_eq!(height_at(&world, IVec2::ZERO, level), HeightSample::bare(-40.0, snow));
        assert_eq!(height_at(&world, IVec2::NEG_ONE, level), HeightSample::NOTHING);
    }
}
