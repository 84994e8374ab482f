//! What a block's state becomes in a world, and that none of it is lost.

use std::io::Read;

use farvox_world::{ChunkKey, VoxelBox};
use fastnbt::Value;

use super::schematics::schematic;
use super::*;
use crate::worlds::format_version;

const STATES: [&str; 8] = [
    "minecraft:oak_stairs[facing=east,half=top,shape=outer_left,waterlogged=true]",
    "minecraft:oak_leaves[distance=3,persistent=false,waterlogged=false]",
    "minecraft:oak_leaves[distance=4,persistent=false,waterlogged=false]",
    "minecraft:campfire[facing=north,lit=false,signal_fire=false,waterlogged=false]",
    "minecraft:red_mushroom_block[down=false,east=false,north=true,south=true,up=true,west=true]",
    "minecraft:water[level=0]",
    "minecraft:light[level=7,waterlogged=false]",
    "mod:pipe[flow=in,size=0]",
];

fn row(states: &[&str]) -> World {
    let numbers = Vec::from_iter(0..states.len());
    open("a.schem", schematic(2, [states.len() as u16, 1, 1], states, &numbers)).0
}

#[test]
fn every_state_survives_a_saved_world_and_an_export() {
    let (files, world) = (Files::new(), row(&STATES));
    world.save_as(files.path("a.fvw")).unwrap();
    let materials = world.materials();
    drop(world);
    assert_eq!(format_version(&files.path("a.fvw")), 3);
    let world = World::open(files.path("a.fvw")).unwrap();
    assert!(world.materials() == materials);
    world.export(files.path("a.schem"), None).unwrap();

    let mut nbt = Vec::new();
    let file = fs::File::open(files.path("a.schem")).unwrap();
    flate2::read::GzDecoder::new(file).read_to_end(&mut nbt).unwrap();
    let root: BTreeMap<String, Value> = fastnbt::from_bytes(&nbt).unwrap();
    let (Value::Compound(palette), Value::ByteArray(blocks)) =
        (&root["Palette"], &root["BlockData"])
    else {
        panic!("{root:?}")
    };
    let state_of =
        |&number: &i8| palette.iter().find(|it| *it.1 == Value::Int(number.into())).unwrap().0;
    assert_eq!(Vec::from_iter(blocks.iter().map(state_of)), STATES);
}

#[test]
fn from_afar_kelp_is_water_and_barriers_and_fences_are_nothing() {
    let coarse = |state: &str| {
        let world = row(&["minecraft:water", state]);
        let material = world.voxel(IVec3::X).unwrap();
        world.fill(VoxelBox::new(IVec3::splat(8), IVec3::splat(16)), material).unwrap();
        let chunk = world.chunk(ChunkKey { lod: 1, position: IVec3::ZERO }).unwrap();
        world.materials().get(chunk.get(IVec3::splat(5))).unwrap().name.clone()
    };
    let states =
        ["kelp", "oak_fence[waterlogged=true]", "barrier", "oak_fence", "oak_slab[type=top]"];
    let expected =
        ["minecraft:water", "minecraft:water", "air", "air", "minecraft:oak_slab[type=top]"];
    assert_eq!(states.map(coarse), expected);
}
