//! The suite's scenes, and the pre-pass against plain traversal.

use std::sync::Arc;

use farvox_world::{Chunk, ChunkKey, MaterialId, Preset, VoxelBox, World};
use glam::{DVec3, IVec3, UVec2};
use rayon::prelude::*;
use xxhash_rust::xxh3::{Xxh3, xxh3_64};

use super::measure::reference::{Reference, Runs};
use super::measure::stage::hash_poses;
use super::measure::tracer::{PoseView, Tracer, Voxels};
use super::measure::variant::{KernelVariant, Rays};
use super::scenes::{BenchScene, SUITE};
use crate::gpu::testing::{on_default_gpu, on_every_gpu};
use crate::gpu::{Commands, Gpu, ShaderLibrary};
use crate::render::Camera;
use crate::stream::{ExactGrid, ExactRegion, Focus, LodRings, StreamSettings, Streamer, VoxelGrid};

fn streaming_of(rings: LodRings) -> StreamSettings {
    StreamSettings {
        has_rivers: false,
        voxel_size: farvox_world::VoxelSize::METRE,
        voxel_lods: rings.lods,
        detail_distance: rings.detail,
        height_side: 0,
        finest_tile_level: 0,
        view_distance: f64::INFINITY,
        budget_bytes: 64 << 20,
    }
}

fn reference_of(scene: &BenchScene) -> Reference {
    let keys: Vec<ChunkKey> = match scene.rings {
        Some(rings) => streaming_of(rings).drawn_chunks(rings.centre),
        None => scene.region.bounds.chunks(0).collect(),
    };
    let runs = |&key: &ChunkKey| Some((key, Runs::new(&(scene.source)(key).unwrap())?));
    let mut reference = Reference::default();
    for (key, runs) in keys.par_iter().filter_map(runs).collect::<Vec<_>>() {
        reference.insert(key, runs);
    }
    reference
}

/// If this fails, old results no longer compare: raise `SUITE_VERSION` along with the checksums.
/// Before a change to the preset `valley`, give the scene a copy of it.
#[test]
fn the_scenes_keep_their_checksums_and_every_pose_is_in_the_open() {
    let checksums = SUITE.map(|(name, scene)| {
        let scene = scene();
        assert_eq!(scene.name, name);
        for pose in &scene.poses {
            let eye = pose.camera.anchor();
            let chunk = (scene.source)(ChunkKey::containing(eye, 0)).unwrap();
            let is_buried = scene.region.bounds.contains(eye) && chunk.get(eye) != MaterialId::AIR;
            assert!(!is_buried, "{name}, {}", pose.name);
        }
        let mut hasher = Xxh3::new();
        reference_of(&scene).hash(&mut hasher);
        hash_poses(&scene, &mut hasher);
        format!("{:016x}", hasher.digest())
    });
    let expected = [
        "7a2388d3fcd1ad8c",
        "0e7a92810a09b4cb",
        "b7771413c825360b",
        "f48f7f4b384b4d3d",
        "177875d913fcafdc",
        "0a8909544ad0d81a",
    ];
    assert_eq!(checksums, expected);
}

/// From -1 to 1 on each axis.
fn random_point(seed: u64) -> DVec3 {
    let bits = xxh3_64(&seed.to_le_bytes());
    DVec3::from([0, 21, 42].map(|shift| ((bits >> shift) & 0x1f_ffff) as f64)) / 1_048_576.0 - 1.0
}

/// Checks that the pre-pass changes no pixel. Returns the number of hits, and the steps with the pre-pass as
/// a share of those without.
fn compare_with_plain(gpu: &Gpu, grid: &VoxelGrid, shots: &[(Camera, UVec2)]) -> (usize, f64) {
    let (mut commands, voxels) = (Commands::new(gpu).unwrap(), Voxels { grid, boxes: None });
    let tracers = [false, true].map(|prepass| {
        let variant = KernelVariant { prepass, ..KernelVariant::standard() };
        Tracer::new(gpu, ShaderLibrary::embedded(), grid.layout(), &variant, Rays::Primary).unwrap()
    });
    let (mut hits, mut steps) = (0, [0.0; 2]);
    for &(camera, size) in shots {
        let view = PoseView::new(gpu, camera, size, 1e6, 1_000).unwrap();
        let [plain, skipping] = [0, 1].map(|index| {
            let tracer = &tracers[index];
            let counted = tracer.inspect(&mut commands, voxels, &view, &view.surfaces).unwrap();
            steps[index] += counted.steps.into_iter().flatten().map(f64::from).sum::<f64>();
            tracer.time(&mut commands, voxels, &view, &view.surfaces).unwrap();
            view.surfaces.read(&mut commands).unwrap()
        });
        let pixels = || plain.iter().zip(&skipping).take(size.element_product() as usize);
        hits += pixels().filter(|(plain, _)| plain[1] != 0).count();
        let changed = pixels().position(|(plain, skipping)| plain != skipping);
        assert_eq!(changed, None, "from {camera:?} at {size}");
    }
    (hits, steps[1] / steps[0])
}

#[test]
fn the_prepass_never_skips_a_lone_voxel() {
    let bounds = VoxelBox::new(IVec3::splat(-160), IVec3::splat(160));
    let lone_voxel = |key: ChunkKey| {
        let seed = xxh3_64(bytemuck::bytes_of(&key.position));
        let voxel = key.bounds().min + (16.0 + 16.0 * random_point(seed)).as_ivec3();
        seed.is_multiple_of(3).then_some(voxel)
    };
    let source = |key| {
        let mut chunk = Chunk::AIR;
        lone_voxel(key).inspect(|&voxel| chunk.set(voxel, MaterialId(1)));
        Ok(chunk)
    };
    // From inside and far outside, through wide and narrow lenses, along axes and from cell borders.
    let targets = bounds.chunks(0).filter_map(lone_voxel).step_by(3);
    let mut shots: Vec<(Camera, UVec2)> = ((0..).zip(targets))
        .map(|(index, target): (usize, IVec3)| {
            let (target, reach) = (target.as_dvec3() + 0.5, [6.0, 60.0, 200.0, 3000.0][index % 4]);
            let mut offset = reach * random_point(index as u64);
            if index % 5 == 0 {
                offset *= DVec3::AXES[index % 3];
            }
            let eye = if index % 7 == 0 { (target + offset).round() } else { target + offset };
            let camera = Camera::new(eye, target, [2.0, 60.0, 170.0][index / 4 % 3]).unwrap();
            (camera, if index % 11 == 0 { UVec2::new(5, 3) } else { UVec2::new(101, 67) })
        })
        .collect();
    // From just above the highest voxel, so that a tile whose rays mostly rise has some that meet it.
    let highest = bounds.chunks(0).filter_map(lone_voxel).max_by_key(|voxel| voxel.y).unwrap();
    let eye = highest.as_dvec3() + DVec3::new(-250.0, 2.5, 0.5);
    shots.push((Camera::new(eye, eye + DVec3::X, 30.0).unwrap(), UVec2::new(101, 124)));

    on_every_gpu(|gpu| {
        let (materials, region) =
            (farvox_world::MaterialTable::built_in(), ExactRegion::whole(bounds));
        let exact = ExactGrid::load(gpu, source, &materials, region, u64::MAX, &|_, _| {}).unwrap();
        let (hits, steps_left) = compare_with_plain(gpu, &exact.grid, &shots);
        assert!(hits > 10_000 && steps_left < 0.8, "{hits} hits, {steps_left} of the steps");
    });
}

#[test]
fn the_prepass_changes_no_pixel_of_a_world_with_levels_of_detail() {
    let world = Arc::new(World::generate(&Preset::load("default").unwrap(), 0).unwrap());
    let start = Camera::overlooking(&world, Camera::DEFAULT_FOV, 1.0).unwrap();
    let focus = Focus { position: start.position(), forward: start.forward() };
    let rings = LodRings { centre: focus.position, lods: 3, detail: 64.0 };
    let settings = StreamSettings { view_distance: 1e4, ..streaming_of(rings) };
    // The later cameras are where only coarse voxels have been loaded.
    let shots: Vec<(Camera, UVec2)> = (0..12)
        .map(|index| {
            let eye = focus.position + (2 * index * index) as f64 * DVec3::new(0.8, 0.1, 0.5);
            let ahead = random_point(index).with_y(-0.4);
            (Camera::new(eye, eye + ahead, 60.0).unwrap(), UVec2::new(160, 90))
        })
        .collect();
    on_default_gpu(|gpu| {
        let (streamer, mut images) = Streamer::start(gpu, world, settings, focus).unwrap();
        streamer.load_all(gpu, &mut images, focus, &|_, _| {}).unwrap();
        let (hits, steps_left) = compare_with_plain(gpu, images.grid.as_ref().unwrap(), &shots);
        assert!(hits > 10_000 && steps_left < 1.0, "{hits} hits, {steps_left} of the steps");
    });
}
