//! The speed of a user's own terrain on one core: `cargo bench -p farvox-world --bench custom`.

use std::hint::black_box;
use std::ops::Range;

use criterion::{BatchSize, Criterion, Throughput, criterion_group, criterion_main};
use farvox_world::glam::{IVec2, IVec3, Vec3Swizzles};
use farvox_world::internal::{METRE_MAX_HEIGHT_LEVEL, METRE_MAX_LOD, TileKey};
use farvox_world::{ChunkBuilder, ChunkKey, CustomTerrain, MaterialId, VoxelBox, World};

const Y_RANGE: Range<i32> = -64..64;

fn height(column: IVec2) -> i32 {
    let (x, z) = (f64::from(column.x), f64::from(column.y));
    (40.0 * (x / 130.0).sin() * (z / 170.0).cos() + 12.0 * ((x + z) / 37.0).sin()) as i32
}

fn by_voxel(
    name: &str,
    height: impl Fn(IVec2) -> i32 + Copy + Send + Sync + 'static,
) -> CustomTerrain {
    CustomTerrain::from_voxels(name, 1, Y_RANGE, move |materials| {
        let (grass, stone) = (materials.resolve("grass")?, materials.resolve("stone")?);
        Ok(move |voxel: IVec3| match height(voxel.xz()) - voxel.y {
            ..=0 => MaterialId::AIR,
            1 => grass,
            _ => stone,
        })
    })
}

fn by_chunk() -> CustomTerrain {
    CustomTerrain::from_chunks("by chunk", 1, Y_RANGE, |materials| {
        let (grass, stone) = (materials.resolve("grass")?, materials.resolve("stone")?);
        Ok(move |chunk: &mut ChunkBuilder| {
            for column in chunk.columns() {
                let top = height(column);
                chunk.fill_column(column, i32::MIN..top - 1, stone);
                chunk.fill_column(column, top - 1..top, grass);
            }
        })
    })
}

/// An element is a chunk or a tile. The chunks are as streaming asks for them: a block 24 high at
/// each level of detail, most of it air or rock.
fn sine_hills(criterion: &mut Criterion) {
    let block = VoxelBox::new(IVec3::new(-3, -12, -3), IVec3::new(3, 12, 3));
    let chunks = Vec::from_iter(
        (0..=METRE_MAX_LOD)
            .flat_map(|lod| block.iter().map(move |position| ChunkKey { lod, position })),
    );
    let tiles =
        Vec::from_iter((3..=METRE_MAX_HEIGHT_LEVEL).flat_map(|level| {
            (-4..4).map(move |x| TileKey { level, position: IVec2::new(x, -x) })
        }));
    // `black_box` stands for a function that the compiler cannot move out of the loop over Y.
    let opaque = by_voxel("by voxel, opaque", |column| height(black_box(column)));
    for terrain in [by_voxel("by voxel", height), opaque, by_chunk()] {
        let fresh = || World::generate_with(&terrain).unwrap();
        let mut group = criterion.benchmark_group(terrain.name());
        group.sample_size(10).throughput(Throughput::Elements(chunks.len() as u64));
        group.bench_function("chunks", |bencher| {
            let read = |world: &mut World| {
                chunks.iter().for_each(|&key| drop(black_box(world.chunk(key).unwrap())));
            };
            bencher.iter_batched_ref(fresh, read, BatchSize::PerIteration);
        });
        group.throughput(Throughput::Elements(tiles.len() as u64));
        group.bench_function("tiles", |bencher| {
            let read = |world: &mut World| {
                tiles.iter().for_each(|&key| drop(black_box(world.height_tile(key).unwrap())));
            };
            bencher.iter_batched_ref(fresh, read, BatchSize::PerIteration);
        });
    }
}

criterion_group!(benches, sine_hills);
criterion_main!(benches);
