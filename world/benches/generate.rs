//! The speed of terrain generation on one core: `cargo bench -p farvox-world --bench generate`.

use std::hint::black_box;

use criterion::{BatchSize, Criterion, Throughput, criterion_group, criterion_main};
use farvox_world::glam::{IVec2, IVec3};
use farvox_world::internal::{Generator, METRE_MAX_LOD, Terrain, TileKey};
use farvox_world::{ChunkKey, MaterialTable, Preset, VoxelBox, World};

/// With empty caches.
fn generator(preset: &Preset) -> Generator {
    Generator::new(preset, 0, &mut MaterialTable::built_in()).unwrap()
}

/// The block of chunks around the first view that streaming would ask for.
fn keys(terrain: &Generator, lod: u8) -> Vec<ChunkKey> {
    block_around(terrain.viewpoint().unwrap().position.as_ivec3(), lod)
}

fn block_around(voxel: IVec3, lod: u8) -> Vec<ChunkKey> {
    let eye = ChunkKey::containing(voxel, lod).position;
    let block = VoxelBox::new(eye - IVec3::splat(12), eye + IVec3::splat(12));
    let mut keys: Vec<_> = block.iter().map(|position| ChunkKey { lod, position }).collect();
    keys.sort_by_key(|key| key.position.distance_squared(eye));
    keys
}

/// An element is one chunk with a surface in it. The time also covers all the air and rock chunks
/// around them, and the planning of trees, caves and villages.
fn surface_chunks(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("surface chunks");
    group.sample_size(10);
    let levels = (0..=METRE_MAX_LOD).map(|lod| ("default", lod));
    for (name, lod) in levels.chain(["alpine", "canyon", "caves", "town"].map(|name| (name, 0))) {
        let preset = Preset::load(name).unwrap();
        let keys = keys(&generator(&preset), lod);
        let count = |terrain: &mut Generator| {
            keys.iter().filter(|&&key| terrain.chunk(key).voxels().is_some()).count()
        };
        group.throughput(Throughput::Elements(count(&mut generator(&preset)) as u64));
        group.bench_function(format!("{name}, LOD {lod}"), |bencher| {
            bencher.iter_batched_ref(|| generator(&preset), count, BatchSize::PerIteration);
        });
    }
}

/// The same for generator 2, at each LOD of `valley`.
fn fine_surface_chunks(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("fine surface chunks");
    group.sample_size(10);
    let preset = Preset::load("valley").unwrap();
    let world = || World::generate(&preset, 0).unwrap();
    let eye = preset.voxel_size().voxel_at(world().viewpoint().unwrap().position);
    for lod in 0..=preset.voxel_size().max_lod() {
        let keys = block_around(eye, lod);
        let count = |world: &mut World| {
            keys.iter().filter(|&&key| world.chunk(key).unwrap().voxels().is_some()).count()
        };
        group.throughput(Throughput::Elements(count(&mut world()) as u64));
        group.bench_function(format!("valley, LOD {lod}"), |bencher| {
            bencher.iter_batched_ref(world, count, BatchSize::PerIteration);
        });
    }
}

fn the_rest(criterion: &mut Criterion) {
    let preset = Preset::load("default").unwrap();
    let terrain = generator(&preset);
    let mut plain = keys(&terrain, 0);
    plain.retain(|&key| terrain.chunk(key).voxels().is_none());
    let mut plain = plain.iter().cycle();
    criterion.bench_function("air or rock chunk", |bencher| {
        bencher.iter(|| plain.next().map(|&key| terrain.chunk(key)));
    });
    for level in [0, 2, 4, 8] {
        let mut positions = (0..64).map(|index| IVec2::new(index % 8, index / 8) * 37).cycle();
        criterion.bench_function(&format!("height tile, level {level}"), |bencher| {
            bencher.iter(|| {
                positions.next().map(|position| terrain.height_tile(TileKey { level, position }))
            });
        });
    }
    criterion.bench_function("viewpoint", |bencher| {
        bencher.iter(|| generator(black_box(&preset)).viewpoint());
    });
}

criterion_group!(benches, surface_chunks, fine_surface_chunks, the_rest);
criterion_main!(benches);
