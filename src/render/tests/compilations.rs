//! No shader is compiled while the picture moves.
//!
//! lavapipe compiles behind Vulkan's back, and would do so for each new value of a uniform block. It
//! leaves a file in Mesa's cache for all that it compiles, so those are counted.

#![cfg(target_os = "linux")]

use std::path::Path;
use std::process::Command;
use std::sync::Arc;
use std::{env, fs};

use farvox_world::{Preset, World};
use glam::{DVec3, UVec2};

use super::studio::{loaded, with_file};
use crate::gpu::{Commands, Gpu, GpuOptions, Pipeline, ShaderLibrary};
use crate::render::{Camera, Output, Quality, Settings, Shot};
use crate::scene::Scene;

const QUALITIES: [Quality; 3] = [Quality::Low, Quality::Medium, Quality::High];
/// Set for the process that does the counting.
const COUNTED_CACHE: &str = "FARVOX_COUNTED_CACHE";

fn lavapipe() -> Gpu {
    let options = GpuOptions { device: Some("llvmpipe".to_owned()), validate: false };
    Gpu::headless(&options).expect("this test needs lavapipe")
}

fn count_files(folder: &Path) -> usize {
    let paths = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    paths.map(|path| if path.is_dir() { count_files(&path) } else { 1 }).sum()
}

/// Draws `steps` frames with all moving that can, and one more at rest.
fn walk(gpu: &Gpu, world: &Arc<World>, quality: Quality, scene: Option<&Path>, steps: u32) {
    let scene = scene.map_or_else(|| Scene::new(Arc::clone(world)), |path| with_file(world, path));
    let (view, bounds) = scene.framing().unwrap();
    let start = Camera::at_or_framing(view, bounds, scene.world().voxel_size(), 60.0, 1.0).unwrap();
    let settings = Settings {
        detail_distance: Some(32.0 * scene.world().voxel_size().metres()),
        view_distance: Some(2e3),
        ..Settings::lean(quality)
    };
    let mut renderer = loaded(gpu, scene, settings, Output::FRAMES, &start);
    let mut commands = Commands::new(gpu).unwrap();
    for step in 0..=steps {
        let time = f64::from(step);
        let position = start.position() + DVec3::new(1.7, 0.2, -1.1) * time;
        let look_at = position + start.forward() + DVec3::X * 0.1 * time;
        let shot = Shot {
            time,
            time_of_day: 15.0 + 2.0 * time,
            // As in the window, no side becomes a power of two.
            render_scale: 1.0 - 0.1 * time,
            carries_light: step % 2 == 1,
            rest_size: (step == steps).then_some(UVec2::new(116, 84)),
            ..Shot::new(Camera::new(position, look_at, 60.0).unwrap(), UVec2::new(58, 42))
        };
        let frame = commands.run(|commands| {
            renderer.stream(commands, &shot.camera)?;
            renderer.record(commands, &shot)
        });
        frame.unwrap();
    }
}

fn count_compilations(cache: &Path) {
    let generate = |preset| Arc::new(World::generate(&Preset::load(preset).unwrap(), 0).unwrap());
    let examples = fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("examples")).unwrap();
    let mut scenes: Vec<_> = examples.map(|entry| entry.unwrap().path()).collect();
    scenes.retain(|path| path.extension().is_some_and(|extension| extension == "toml"));
    scenes.sort();
    assert!(scenes.len() >= QUALITIES.len());

    // The cache is written in the background, and is complete only once the device is closed.
    let compiled_after = |presets: &[&'static str], steps: u32| {
        let gpu = lavapipe();
        for world in presets.iter().copied().map(generate) {
            // Fine worlds have shaders of their own, and each quality of those takes long to compile.
            let is_fine = world.voxel_size().metres() < 1.0;
            let qualities = if is_fine { &[Quality::Medium] } else { &QUALITIES[..] };
            qualities.iter().for_each(|&quality| walk(&gpu, &world, quality, None, steps));
        }
        let town = generate("town");
        for (scene, quality) in scenes.iter().zip(QUALITIES.into_iter().cycle()) {
            walk(&gpu, &town, quality, Some(scene), steps);
        }
        drop(gpu);
        count_files(cache)
    };
    // An endless world, a small one and a fine one have different shaders.
    let at_the_start = compiled_after(&["flat", "empty", "desert"], 1);
    assert!(at_the_start > 60, "the cache shows only {at_the_start} compilations");
    assert_eq!(compiled_after(Preset::BUILT_IN, 4), at_the_start);
}

#[test]
fn nothing_is_compiled_after_the_first_frames_in_any_preset_quality_or_scene() {
    if let Some(cache) = env::var_os(COUNTED_CACHE) {
        return count_compilations(Path::new(&cache));
    }
    // The driver takes its cache from the environment, so this test runs again in a process of its own.
    let cache = tempfile::tempdir().unwrap();
    let output = Command::new(env::current_exe().unwrap())
        .args(["--exact", std::thread::current().name().unwrap()])
        .envs([(COUNTED_CACHE, cache.path()), ("MESA_SHADER_CACHE_DIR", cache.path())])
        .envs([("MESA_SHADER_CACHE_DISABLE", "false"), ("MESA_DISK_CACHE_MULTI_FILE", "true")])
        // Unoptimised code is made several times as fast.
        .env("GALLIVM_PERF", "nopt")
        .output()
        .unwrap();
    let printed = String::from_utf8_lossy(&output.stdout);
    assert!(output.status.success() && printed.contains(" 1 passed"), "{printed}");
}

#[test]
fn a_shader_that_could_be_compiled_in_every_frame_is_refused() {
    const SHADER: &str = "#version 450
        uniform Constants { float scale; };
        layout(std430) buffer Values { float value; };
        void main() { if (scale > 1.0) value *= scale; }";
    let mut library = ShaderLibrary::embedded();
    library.insert("scale", "scale", SHADER);
    let error = Pipeline::new(&lavapipe(), &library, "scale").err().unwrap().to_string();
    assert!(error.contains("`scale` is in a uniform block"), "{error}");
}
