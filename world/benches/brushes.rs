//! Each brush at a radius of 8 m, on rough hills: `cargo bench -p farvox-world --bench brushes`.

use std::time::{Duration, Instant};

use criterion::{Criterion, SamplingMode, criterion_group, criterion_main};
use farvox_world::glam::{DVec3, IVec3};
use farvox_world::{MaterialId, Result, VoxelBox, VoxelSize, World};

/// In metres.
const RADIUS: f64 = 8.0;

/// Grass over soil over stone, around the origin, with bumps from 12 m down to 40 cm long.
fn hills(size: VoxelSize) -> World {
    let world = World::empty_with(size).unwrap();
    let [grass, soil, stone] = ["grass", "soil", "stone"].map(|name| world.material(name).unwrap());
    let half = IVec3::splat(10 * size.per_metre());
    let layers = |voxel: IVec3| {
        let DVec3 { x, y, z } = size.to_metres(voxel.as_dvec3() + 0.5);
        let wave = |rate: f64| (rate * x + z).sin() * (rate * z).cos() / rate;
        match wave(0.5) + wave(3.0) + wave(15.0) - y {
            ..0.0 => None,
            ..0.2 => Some(grass),
            ..2.0 => Some(soil),
            _ => Some(stone),
        }
    };
    world.paint(VoxelBox::new(-half, half), layers).unwrap();
    world
}

fn brushes(criterion: &mut Criterion) {
    for size in [1.0, 0.125, 0.0625].map(|metres| VoxelSize::new(metres).unwrap()) {
        let (world, radius) = (hills(size), RADIUS / size.metres());
        let (centre, brick) = (DVec3::splat(0.5), world.material("brick").unwrap());
        let cube = VoxelBox::new(IVec3::splat(-radius as i32), IVec3::splat(radius as i32 + 1));
        let strokes: [(&str, &dyn Fn() -> Result<VoxelBox>); 5] = [
            ("dig", &|| world.fill_sphere(centre, radius, MaterialId::AIR)),
            ("build", &|| world.fill_sphere(centre, radius, brick)),
            ("box", &|| world.fill(cube, brick)),
            ("paint", &|| world.recolour_sphere(centre, radius, brick)),
            ("smooth", &|| world.smooth_sphere(centre, radius)),
        ];
        let mut group = criterion.benchmark_group(format!("{size} m"));
        group.sample_size(10).sampling_mode(SamplingMode::Flat);
        for (name, stroke) in strokes {
            // Each stroke is undone off the clock, so that the next finds the same hills.
            let timed = |_| {
                let start = Instant::now();
                assert!(!stroke().unwrap().is_empty());
                let taken = start.elapsed();
                world.undo().unwrap();
                taken
            };
            group.bench_function(name, |bencher| {
                bencher.iter_custom(|strokes| (0..strokes).map(timed).sum::<Duration>());
            });
        }
    }
}

criterion_group!(benches, brushes);
criterion_main!(benches);
