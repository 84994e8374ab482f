//! Checks the traversal kernels against the CPU reference, as the benchmark does.

use std::sync::Arc;

use farvox_world::World;
use glam::UVec2;

use super::{Finding, courtyard};
use crate::bench::{BenchOptions, BenchScene, KernelVariant, Rays, Traverser};
use crate::gpu::Gpu;
use crate::render::{EngineShaders, Kernel};

const SIZE: UVec2 = UVec2::new(160, 90);
/// How far rays go, in metres.
const REACH: f64 = 150.0;

/// Checks the primary rays of every built-in kernel, and every kind of ray with the renderer's own.
pub fn check(
    gpu: &Gpu,
    world: &Arc<World>,
    engine_shaders: Option<&EngineShaders>,
) -> Vec<Finding> {
    let options = BenchOptions {
        size: Some(SIZE),
        frames: Some(0),
        quick: true,
        budget_bytes: None,
        engine_shaders: engine_shaders.cloned(),
        validate: false,
    };
    let run = || {
        let (name, camera) = ("the self-test".to_owned(), courtyard::camera(0));
        let scene = BenchScene::of_world(name, Arc::clone(world), camera, Some(REACH))?;
        let mut traverser = Traverser::new(gpu, &options)?;
        let plain: Vec<KernelVariant> = Kernel::built_in().map(KernelVariant::plain).collect();
        let mut results = traverser.run(&scene, &plain, &[Rays::Primary])?.0;
        results.extend(traverser.run(&scene, &[KernelVariant::standard()], &Rays::ALL)?.0);
        anyhow::Ok(results)
    };
    match run() {
        Ok(results) => (results.into_iter())
            .map(|result| {
                Finding::new(format!("{}, {} rays", result.kernel, result.rays), Ok(result.reason))
            })
            .collect(),
        Err(error) => vec![Finding::new("the kernels".to_owned(), Err(error))],
    }
}
