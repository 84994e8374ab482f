//! Generator 2 as a program sees it.

use farvox_world::glam::{DVec3, IVec3, Vec3Swizzles};
use farvox_world::internal::TileKey;
use farvox_world::{
    Chunk, ChunkKey, ImportOptions, MaterialId, Preset, Ray, VoxelBox, VoxelSize, World,
};
use rayon::prelude::*;
use xxhash_rust::xxh3::Xxh3;

const PRESETS: [&str; 3] = ["valley", "coast", "desert"];

fn world(preset: &str, seed: u64) -> World {
    World::generate(&Preset::load(preset).unwrap(), seed).unwrap()
}

/// At every LOD, the chunks around a point that the first view looks at.
fn keys_in_view(world: &World) -> Vec<ChunkKey> {
    let voxel = world.voxel_size().voxel_at(world.viewpoint().unwrap().look_at - DVec3::Y * 3.0);
    let around = |lod| {
        let middle = ChunkKey::containing(voxel, lod).position;
        VoxelBox::new(middle - 1, middle + 2).iter().map(move |position| ChunkKey { lod, position })
    };
    (0..=world.voxel_size().max_lod()).flat_map(around).collect()
}

fn all_voxels(chunk: &Chunk) -> impl Iterator<Item = MaterialId> {
    VoxelBox::new(IVec3::ZERO, IVec3::splat(32)).iter().map(|voxel| chunk.get(voxel))
}

/// Saved worlds keep only their edits, so these numbers may never change: new output needs a new generator.
#[test]
fn the_voxels_and_heights_of_each_preset_are_pinned() {
    let checksums = PRESETS.map(|preset| {
        let (world, mut hasher) = (world(preset, 7), Xxh3::new());
        let materials = world.materials();
        let name_sums: Vec<u64> = materials
            .iter()
            .map(|(_, it)| xxhash_rust::xxh3::xxh3_64(it.name.as_bytes()))
            .collect();
        let sum_of = |id: MaterialId| name_sums[usize::from(id.0)].to_le_bytes();
        for key in keys_in_view(&world) {
            hasher.update(&Vec::from_iter(all_voxels(&world.chunk(key).unwrap()).flat_map(sum_of)));
        }
        for level in [0, 3, 6, 9, 12] {
            for sample in
                world.height_tile(TileKey { level, position: [-1, 2].into() }).unwrap().iter()
            {
                hasher.update(
                    &[
                        &sample.ground.to_le_bytes()[..],
                        &sum_of(sample.material),
                        &[sample.canopy_cover, sample.waterline.half_width],
                        &sample.waterline.offset.map(i8::cast_unsigned),
                    ]
                    .concat(),
                );
            }
        }
        format!("{:016x}", hasher.digest())
    });
    assert_eq!(checksums, ["2c4aea28cd4c775f", "6d5674ba62d26a62", "bbb0a6eac71c87aa"]);
}

#[test]
fn neither_the_order_nor_the_threads_change_a_voxel() {
    for preset in PRESETS {
        let (first, second) = (world(preset, 21), world(preset, 21));
        let keys = keys_in_view(&first);
        let forwards: Vec<Chunk> = keys.iter().map(|&key| first.chunk(key).unwrap()).collect();
        let backwards: Vec<Chunk> =
            keys.par_iter().rev().map(|&key| second.chunk(key).unwrap()).collect();
        assert!(forwards.iter().eq(backwards.iter().rev()), "{preset}");
        assert!(forwards.iter().filter(|chunk| chunk.uniform().is_none()).count() > 50);
    }
}

#[test]
fn a_coarser_world_is_a_lod_of_the_finer_one() {
    let of_size = |size| {
        World::generate(&Preset::load("valley").unwrap().with_voxel_size(size).unwrap(), 4).unwrap()
    };
    let (finest, metre) = (of_size(VoxelSize::FINEST), of_size(VoxelSize::METRE));
    for key in keys_in_view(&metre) {
        assert_eq!(
            metre.chunk(key).unwrap(),
            finest.chunk(ChunkKey { lod: key.lod + 4, ..key }).unwrap(),
            "{key:?}"
        );
    }
}

#[test]
fn each_preset_starts_at_eye_level_with_room_ahead() {
    (0..9_u64).into_par_iter().for_each(|seed| {
        let world = world(PRESETS[seed as usize % 3], seed);
        let view = world.viewpoint().unwrap();
        let reach = |direction| {
            let hit = world.cast_ray(Ray { origin: view.position, direction, max_distance: 10.0 });
            hit.unwrap().map_or(10.0, |hit| hit.distance)
        };
        let (down, ahead) =
            (reach(DVec3::NEG_Y), reach((view.look_at - view.position).normalize()));
        assert!(
            (0.9..2.0).contains(&down) && ahead == 10.0,
            "seed {seed}: {down} down, {ahead} ahead"
        );
    });
}

#[test]
fn a_saved_world_carries_the_models_that_its_preset_scatters() {
    let folder = tempfile::tempdir().unwrap();
    let path = |name: &str| folder.path().join(name);
    let statue = World::empty().unwrap();
    statue
        .fill(VoxelBox::new(IVec3::ZERO, IVec3::new(3, 20, 5)), statue.material("#ff00aa").unwrap())
        .unwrap();
    statue.export(path("statue.vox"), None).unwrap();
    let text = "generator = 2\n[[scatter]]\nmodel = 'statue.vox'\ndensity = 100\n";
    std::fs::write(path("park.toml"), text).unwrap();
    let load = || Preset::load(path("park.toml").to_str().unwrap());
    drop(World::create(path("park.fvw"), &load().unwrap(), 1).unwrap());

    std::fs::remove_file(path("statue.vox")).unwrap();
    let message = load().unwrap_err().to_string();
    assert!(message.contains("statue.vox") && message.contains("park.toml:3"), "{message}");
    let world = World::load(path("park.fvw"), &ImportOptions::default()).unwrap();
    // Four cells of 10 m, each with one statue in it.
    let summary =
        world.summary(Some(VoxelBox::new(IVec3::new(0, 4, 0), IVec3::new(160, 14, 160)))).unwrap();
    assert_eq!((summary.voxels, summary.mean_rgb), (4 * 3 * 10 * 5, Some([255.0, 0.0, 170.0])));
}

#[test]
fn the_extremes_of_every_range_still_give_a_world_up_to_its_limits() {
    let shapes = ["oak", "spruce", "palm", "cactus", "bush", "fern", "log", "boulder"];
    let scatter = |it| format!("[[scatter]]\nshape = '{it}'\ndensity = 20\nheight = [0.125, 40]\n");
    let rest = shapes.map(scatter).concat()
        + "[water]\nspacing = 200\nspring = 1\nwidth = 40\nlakes = 1\n[trails]\nscale = 8\n"
        + "[villages]\nspacing = 700\nhouses = [24, 24]\n[caves]\nspacing = 160\n";
    let lands =
        ["scale = 8\namplitude = 20000\noctaves = 16\ngain = 1", "scale = 900\namplitude = 0"];
    lands.into_par_iter().for_each(|land| {
        let text = format!("generator = 2\n[[layer]]\nkind = 'fbm'\n{land}\n{rest}");
        for size in [VoxelSize::METRE, VoxelSize::FINEST] {
            let preset = Preset::parse("wild", &text).unwrap().with_voxel_size(size).unwrap();
            let world = World::generate(&preset, u64::MAX).unwrap();
            for corner in [size.limits().min, size.limits().max - 1] {
                let height = world.surface_height(corner.xz()).unwrap().unwrap();
                assert!(height.abs() * size.metres() < 31e3, "{height}");
                let voxel = corner.with_y(height as i32 - 1);
                let is_solid = |lod| {
                    world.chunk(ChunkKey::containing(voxel.with_y(-1 << 20), lod)).unwrap()
                        != Chunk::AIR
                };
                assert!(is_solid(0) && is_solid(size.max_lod()));
                assert_ne!(world.chunk(ChunkKey::containing(voxel, 0)).unwrap(), Chunk::AIR);
                let key = TileKey {
                    level: size.max_height_level(),
                    position: corner.xz() >> (5 + size.max_height_level()),
                };
                assert!(
                    world.height_tile(key).unwrap().iter().all(|sample| sample.ground.is_finite())
                );
            }
        }
    });
}

#[test]
fn mistakes_in_a_preset_are_named_with_their_line() {
    for (text, reason) in [
        ("voxel_size = 0.1", "not 0.1"),
        ("[water]\nwidth = 90", "1 to 40"),
        ("[[scatter]]\ndensity = 3", "either `shape`"),
        ("[[scatter]]\nmodel = 'a.vox'\ndensity = 3", "embed"),
        ("[[plant]]\nmaterial = 'moss'\ncover = 0.1\non = ['sand']", "no [[surface]]"),
        ("[[surface]]\nmaterial = 'snad'", "sand"),
        ("[cliffs]", "unknown field"),
    ] {
        let message =
            Preset::parse("p.toml", &format!("generator = 2\n{text}")).unwrap_err().to_string();
        assert!(message.contains("p.toml:") && message.contains(reason), "{text}: {message}");
    }
    let bare = World::generate(&Preset::parse("bare", "generator = 2").unwrap(), 0).unwrap();
    assert!(bare.viewpoint().is_some_and(|view| (1.5..2.0).contains(&view.position.y)));
}
