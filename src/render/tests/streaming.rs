//! What streaming puts on the GPU is what the world holds.

use std::sync::Arc;

use farvox_world::{MaterialId, Preset, VoxelBox, VoxelSize, World};
use glam::{DVec3, IVec3, Vec3};
use proptest::prelude::*;
use proptest::strategy::ValueTree;
use proptest::test_runner::TestRunner;

use crate::gpu::testing::{on_default_gpu, on_every_gpu};
use crate::gpu::{Commands, Gpu};
use crate::render::{Kernel, Probe, ProbeRay};
use crate::stream::{Focus, StreamSettings, Streamer, WorldImages};

const SETTINGS: StreamSettings = StreamSettings {
    has_rivers: false,
    voxel_size: VoxelSize::METRE,
    voxel_lods: 3,
    detail_distance: 96.0,
    height_side: 0,
    finest_tile_level: 0,
    view_distance: 1e4,
    budget_bytes: 64 << 20,
};

#[derive(Clone, Debug)]
enum Action {
    Fill(VoxelBox, u16),
    Undo,
    Redo,
    Save,
    /// Flies off until everything is dropped, and comes back.
    Leave,
    Reopen,
}

fn any_action() -> impl Strategy<Value = Action> {
    let point = |range: std::ops::Range<i32>| prop::array::uniform3(range).prop_map(IVec3::from);
    let fill = (point(-45..30), point(1..30), 0..4_u16).prop_map(|(min, size, material)| {
        Action::Fill(VoxelBox::new(min, min + size), material / 2 * material)
    });
    prop_oneof![10 => fill, 4 => Just(Action::Undo), 2 => Just(Action::Redo), 2 => Just(Action::Save), 1 => Just(Action::Leave), 1 => Just(Action::Reopen)]
}

fn focus(position: DVec3) -> Focus {
    Focus { position, forward: DVec3::X }
}

fn stream(
    gpu: &Gpu,
    world: &Arc<World>,
    settings: StreamSettings,
    position: DVec3,
) -> (Streamer, WorldImages) {
    let (streamer, mut images) =
        Streamer::start(gpu, Arc::clone(world), settings, focus(position)).unwrap();
    streamer.load_all(gpu, &mut images, focus(position), &|_, _| {}).unwrap();
    (streamer, images)
}

/// Uploads what one frame would after an edit, and says how many bytes that was.
fn show_edit(gpu: &Gpu, streamer: &Streamer, images: &mut WorldImages) -> usize {
    Commands::new(gpu).unwrap().run(|commands| streamer.upload(commands, images)).unwrap()
}

#[test]
fn the_gpu_matches_the_reference_after_any_edits() {
    let runner = &mut TestRunner::deterministic();
    let actions = prop::collection::vec(any_action(), 48).new_tree(runner).unwrap().current();
    let point = || prop::array::uniform3(-30.0_f32..30.0).prop_map(Vec3::from);
    let ray = (point(), point()).prop_map(|(origin, to)| ProbeRay {
        origin,
        t_min: 0.0,
        direction: (to - origin).normalize(),
        t_max: 40.0,
    });
    let rays = prop::collection::vec(ray, 400).new_tree(runner).unwrap().current();

    on_every_gpu(|gpu| {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("edited.fvw");
        let mut world =
            Arc::new(World::create(&path, &Preset::load("default").unwrap(), 5).unwrap());
        let above = world.viewpoint().unwrap().position;
        let ground = world.cast_ray(farvox_world::Ray {
            origin: above,
            direction: DVec3::NEG_Y,
            max_distance: 4e3,
        });
        let anchor = ground.unwrap().unwrap().voxel;
        let (mut streamer, mut images) = stream(gpu, &world, SETTINGS, anchor.as_dvec3());
        let probe = Probe::new(gpu, images.grid.as_ref().unwrap(), &Kernel::default()).unwrap();

        let mut wrong = Vec::new();
        for action in &actions {
            match *action {
                Action::Fill(region, material) => {
                    let region = VoxelBox::new(anchor + region.min, anchor + region.max);
                    world.fill(region, MaterialId(material)).unwrap();
                }
                Action::Undo => drop(world.undo().unwrap()),
                Action::Redo => drop(world.redo().unwrap()),
                Action::Save => world.save().and_then(|_| world.evict()).unwrap(),
                Action::Leave => {
                    for position in [anchor.as_dvec3() + DVec3::Y * 9e3, anchor.as_dvec3()] {
                        streamer.load_all(gpu, &mut images, focus(position), &|_, _| {}).unwrap();
                    }
                }
                Action::Reopen => {
                    world.save().unwrap();
                    drop((streamer, world));
                    world = Arc::new(World::open(&path).unwrap());
                    (streamer, images) = stream(gpu, &world, SETTINGS, anchor.as_dvec3());
                }
            }
            show_edit(gpu, &streamer, &mut images);
            let hits = probe.trace(images.grid.as_ref().unwrap(), anchor, &rays).unwrap();
            let references = rays.iter().map(|ray| world.cast_ray(ray.in_world(anchor)).unwrap());
            wrong.extend(
                hits.into_iter()
                    .zip(references)
                    .filter(|(hit, reference)| !hit.agrees_with(*reference, anchor)),
            );
        }
        assert!(
            wrong.len() * 5_000 <= actions.len() * rays.len(),
            "{} rays, such as {:?}",
            wrong.len(),
            &wrong[..3]
        );
    });
}

#[test]
fn an_edit_uploads_only_what_it_touched() {
    let world = Arc::new(World::generate(&Preset::load("flat").unwrap(), 0).unwrap());
    let start = world.viewpoint().unwrap().position;
    on_default_gpu(|gpu| {
        let (streamer, mut images) =
            stream(gpu, &world, StreamSettings { detail_distance: 256.0, ..SETTINGS }, start);
        let loaded = streamer.stats().pool_bytes as usize;
        let mut place = |voxel: IVec3| {
            world.fill(VoxelBox::cell(voxel), MaterialId(7)).unwrap();
            let bytes = show_edit(gpu, &streamer, &mut images);
            // The workers then regrow the boxes that the edit cut, which is not the next edit's cost.
            streamer.load_all(gpu, &mut images, focus(start), &|_, _| {}).unwrap();
            bytes
        };
        // The first voxel in the sky changes the empty boxes around it. The next changes a chunk a level.
        let sky = start.as_ivec3() + IVec3::Y * 70;
        let [first, second] = [sky, sky ^ IVec3::X].map(&mut place);
        assert!(
            first < loaded / 10 && (1..30_000).contains(&second),
            "{first} and {second} of {loaded} bytes"
        );
    });
}

#[test]
fn a_small_budget_is_kept_by_giving_up_detail() {
    let world = Arc::new(World::generate(&Preset::load("default").unwrap(), 0).unwrap());
    let start = world.viewpoint().unwrap().position;
    let settings = StreamSettings {
        detail_distance: 512.0,
        height_side: 512,
        finest_tile_level: 3,
        budget_bytes: 16 << 20,
        ..SETTINGS
    };
    on_default_gpu(|gpu| {
        let (streamer, mut images) = stream(gpu, &world, settings, start);
        for step in 1..=3 {
            streamer
                .load_all(
                    gpu,
                    &mut images,
                    focus(start + DVec3::X * 200.0 * f64::from(step)),
                    &|_, _| {},
                )
                .unwrap();
            let stats = streamer.stats();
            assert!(images.bytes() <= settings.budget_bytes);
            assert!(
                stats.queued == 0
                    && stats.pooled_chunks > 200
                    && (32.0..512.0).contains(&stats.detail),
                "{stats:?}"
            );
        }
        assert!(
            streamer
                .source()
                .notices()
                .iter()
                .any(|notice| notice.contains("`Settings::gpu_budget`"))
        );

        // Up in the sky there is room again, and the camera need not move on to get it.
        streamer.load_all(gpu, &mut images, focus(start + DVec3::Y * 9e3), &|_, _| {}).unwrap();
        assert!(streamer.stats().detail > 400.0, "{:?}", streamer.stats());
    });
}
