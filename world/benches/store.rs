//! Saving, loading, opening, editing and importing: `cargo bench -p farvox-world --bench store`.

use std::fs;
use std::hint::black_box;
use std::path::{Path, PathBuf};

use criterion::{BatchSize, Criterion, Throughput, criterion_group, criterion_main};
use farvox_world::glam::{IVec2, IVec3};
use farvox_world::internal::TileKey;
use farvox_world::{Chunk, ChunkKey, MaterialId, Preset, VoxelBox, World};
use rayon::prelude::*;
use tempfile::TempDir;

/// Columns of chunks along each side of the sample of terrain.
const COLUMNS: i32 = 40;

fn landscape() -> World {
    World::generate(&Preset::load("default").unwrap(), 1).unwrap()
}

/// Every chunk that the ground's surface passes through, around the place where the camera starts.
fn surface_chunks(world: &World) -> Vec<(IVec3, Chunk)> {
    let centre = ChunkKey::containing(world.viewpoint().unwrap().position.as_ivec3(), 0).position;
    let columns = (0..COLUMNS * COLUMNS).into_par_iter().flat_map_iter(|n| {
        let position = IVec2::new(centre.x + n / COLUMNS, centre.z + n % COLUMNS) - COLUMNS / 2;
        let tile = world.height_tile(TileKey { level: 0, position }).unwrap();
        let layers = tile.iter().map(|sample| (sample.ground as i32).div_euclid(32));
        let layers = layers.clone().min().unwrap()..=layers.max().unwrap();
        layers.map(move |y| IVec3::new(position.x, y, position.y))
    });
    let chunks = columns.map(|position| (position, world.chunk(ChunkKey::new(position)).unwrap()));
    chunks.filter(|(_, chunk)| chunk.uniform().is_none()).collect()
}

/// An empty world in a file, with the materials of `like`. All that is put in it differs from its
/// terrain, and so is stored.
fn empty_file(like: &World) -> (World, PathBuf, TempDir) {
    let folder = TempDir::new().unwrap();
    let path = folder.path().join("bench.fvw");
    let world = World::create(&path, &Preset::load("empty").unwrap(), 0).unwrap();
    world
        .update_materials(|table| Ok(std::mem::replace(table, (*like.materials()).clone())))
        .unwrap();
    (world, path, folder)
}

/// Packs and compresses the chunks, derives their coarse levels and heights, and syncs the file.
fn store(world: &World, chunks: &[(IVec3, Chunk)]) {
    let merge = |sink: &farvox_world::internal::ChunkSink<'_>| {
        chunks.par_iter().try_for_each(|(position, chunk)| sink.merge(*position, chunk.clone()))
    };
    world.import(merge).unwrap();
}

fn print_sizes(path: &Path, chunks: usize) {
    let file = rusqlite::Connection::open(path).unwrap();
    let packed: f64 =
        file.query_row("SELECT avg(length(data)) FROM chunks", [], |row| row.get(0)).unwrap();
    let whole = fs::metadata(path).unwrap().len() / chunks as u64;
    println!(
        "{chunks} surface chunks: {packed:.0} bytes each packed, {whole} with the coarse levels, heights and free space"
    );
}

fn save_and_load(criterion: &mut Criterion) {
    let terrain = landscape();
    let chunks = surface_chunks(&terrain);
    let (world, path, _folder) = empty_file(&terrain);
    store(&world, &chunks);
    drop(world);
    print_sizes(&path, chunks.len());

    let mut group = criterion.benchmark_group("chunks");
    group.throughput(Throughput::Elements(chunks.len() as u64)).sample_size(10);
    group.bench_function("pack, derive and save", |bencher| {
        let save = |(world, _, folder): (World, PathBuf, TempDir)| {
            store(&world, &chunks);
            folder
        };
        bencher.iter_batched(|| empty_file(&terrain), save, BatchSize::PerIteration);
    });
    group.bench_function("load on one thread", |bencher| {
        bencher.iter(|| {
            let world = World::open_read_only(&path).unwrap();
            for (position, _) in &chunks {
                black_box(world.chunk(ChunkKey::new(*position)).unwrap());
            }
        });
    });
    let world = World::open(&path).unwrap();
    // An edit packs its chunks as it is made. Undoing this one leaves them all packed and unsaved.
    world.fill(world.bounds().unwrap(), MaterialId::AIR).unwrap();
    group.bench_function("save what edits have packed", |bencher| {
        let unsave = || {
            world.redo().and_then(|_| world.save()).and_then(|_| world.undo()).unwrap();
        };
        let save = |()| assert_eq!(world.save().unwrap().chunks, chunks.len());
        bencher.iter_batched(unsave, save, BatchSize::PerIteration);
    });
    world.undo().and_then(|_| world.save()).unwrap();

    let air = world.bounds().unwrap().chunks(0).step_by(3);
    let absent: Vec<_> = air.filter(|key| world.chunk(*key).unwrap() == Chunk::AIR).collect();
    group.throughput(Throughput::Elements(absent.len() as u64));
    group.bench_function("look for one that is not stored", |bencher| {
        bencher.iter(|| absent.iter().for_each(|key| drop(black_box(world.chunk(*key)))));
    });
}

fn open(criterion: &mut Criterion) {
    let terrain = landscape();
    let mut group = criterion.benchmark_group("open and read one chunk");
    for side in [10, 100] {
        let (world, path, _folder) = empty_file(&terrain);
        let positions = VoxelBox::new(IVec3::ZERO, IVec3::new(side, 20, 50)).iter();
        let chunks: Vec<_> =
            positions.map(|position| (position, Chunk::filled(MaterialId(1)))).collect();
        store(&world, &chunks);
        drop(world);
        group.bench_function(format!("{} stored", chunks.len()), |bencher| {
            bencher.iter(|| World::open(&path).unwrap().chunk(ChunkKey::new(IVec3::ONE)).unwrap());
        });
    }
}

fn edit(criterion: &mut Criterion) {
    let world = landscape();
    let ground = world.height_tile(TileKey { level: 0, position: IVec2::ZERO }).unwrap()[0].ground;
    let place = IVec3::Y * (ground as i32 + 1);
    let mut materials =
        ["brick", "air"].map(|name| world.material(name).unwrap()).into_iter().cycle();
    let mut group = criterion.benchmark_group("edit");
    group.bench_function("one voxel", |bencher| {
        bencher.iter(|| world.fill(VoxelBox::cell(place), materials.next().unwrap()).unwrap());
    });
    group.bench_function("a sphere of radius 16", |bencher| {
        bencher
            .iter(|| world.fill_sphere(place.as_dvec3(), 16.0, materials.next().unwrap()).unwrap());
    });
}

criterion_group!(benches, save_and_load, open, edit);
criterion_main!(benches);
