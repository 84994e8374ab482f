//! What a streaming worker does for each chunk on the surface: generate it, and pack it.

use std::hint::black_box;

use criterion::{Criterion, Throughput, criterion_group, criterion_main};
use farvox::internal::PackedChunk;
use farvox::world::{Chunk, ChunkKey, Preset, VoxelBox, World};
use glam::IVec3;

fn default_world() -> World {
    World::generate(&Preset::load("default").unwrap(), 0).unwrap()
}

/// The chunks around the viewpoint that hold both air and something else.
fn surface(world: &World) -> Vec<(ChunkKey, Chunk)> {
    let (eye, reach) = (world.viewpoint().unwrap().position.as_ivec3(), IVec3::new(128, 256, 128));
    let keys = VoxelBox::new(eye - reach, eye + reach).chunks(0);
    let chunks = keys.map(|key| (key, world.chunk(key).unwrap()));
    let has_air = |chunk: &Chunk| chunk.voxels().is_some_and(|all| all.iter().any(|id| id.0 == 0));
    chunks.filter(|(_, chunk)| has_air(chunk) && chunk.uniform().is_none()).collect()
}

fn surface_chunks(criterion: &mut Criterion) {
    let chunks = surface(&default_world());
    let mut group = criterion.benchmark_group("surface chunks");
    group.throughput(Throughput::Elements(chunks.len() as u64)).sample_size(20);
    group.bench_function("pack", |bencher| {
        bencher
            .iter(|| chunks.iter().for_each(|(_, chunk)| _ = black_box(PackedChunk::new(chunk))));
    });
    group.bench_function("generate and pack", |bencher| {
        // A new world each time, so that its caches are cold.
        let prepare = |world: &mut World| {
            for (key, _) in &chunks {
                black_box(PackedChunk::new(&world.chunk(*key).unwrap()));
            }
        };
        bencher.iter_batched_ref(default_world, prepare, criterion::BatchSize::PerIteration);
    });
    group.finish();
}

criterion_group!(benches, surface_chunks);
criterion_main!(benches);
