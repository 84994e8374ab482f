//! The default kernel on a scene, for a rival tracer in `benches/` to be timed against.

use glam::{IVec3, UVec2};

use super::scenes::Scene;
use super::stage::Stage;
use super::tracer::{Contender, HitTexel, Rays, Tracer};
use crate::gpu::{Commands, Gpu, GpuOptions, ShaderLibrary};
use crate::render::Lens;
use crate::stream::default_budget_bytes;

pub struct Yardstick {
    /// The primary hits of each pose.
    pub hits: Vec<Vec<HitTexel>>,
    stage: Stage,
    tracer: Tracer,
    commands: Commands,
    gpu: Gpu,
}

impl Yardstick {
    /// On the best device, or the one that `FARVOX_DEVICE` names.
    pub fn new(scene: &Scene, size: UVec2) -> anyhow::Result<Self> {
        let device = std::env::var("FARVOX_DEVICE").ok();
        let gpu = Gpu::headless(&GpuOptions { device, validate: false })?;
        let stage = Stage::new(&gpu, scene, size, default_budget_bytes(&gpu))?;
        let (library, grid) = (ShaderLibrary::embedded(), &stage.exact.grid);
        let tracer = Tracer::new(&gpu, library, grid, &Contender::standard(), Rays::Primary)?;
        let mut commands = Commands::new(&gpu)?;
        let hits = stage.find_surfaces(&mut commands, &tracer)?;
        Ok(Self { hits, stage, tracer, commands, gpu })
    }

    pub fn device(&self) -> &str {
        &self.gpu.info().name
    }

    pub fn gpu_bytes(&self) -> u64 {
        self.stage.exact.grid.bytes()
    }

    /// The rays of each pose, in world space.
    pub fn lenses(&self) -> Vec<Lens> {
        let in_world = |mut lens: Lens, anchor: IVec3| {
            lens.origin += anchor.as_vec3();
            lens
        };
        self.stage.views.iter().map(|view| in_world(view.constants.lens, view.anchor)).collect()
    }

    /// The milliseconds that it takes to trace every pose once.
    pub fn time_poses(&mut self) -> anyhow::Result<f64> {
        Ok(self.stage.time_poses(&mut self.commands, &self.tracer)?.iter().sum())
    }
}
