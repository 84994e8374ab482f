//! Checks the kernels on a scene, and times those that are right.

use glam::UVec2;
use rustc_hash::FxHashMap;

use super::race::{Batch, Submitter, Timing, in_bands, race};
use super::stage::{Check, Stage};
use super::statistics::Spread;
use super::tracer::{SharedQueues, Tracer};
use super::variant::{KernelVariant, Rays};
use crate::bench::BenchOptions;
use crate::bench::report::pictures::{self, ScenePictures};
use crate::bench::report::results::{PoseResult, Status, Traversal};
use crate::bench::scenes::BenchScene;
use crate::gpu::{self, Commands, Gpu, GpuError, PipelineReport, ShaderLibrary};
use crate::stream::{Hardware, MAX_STEPS};

/// The share of rays that may differ from the reference, which works in `f64` where the kernels have `f32`.
const MAX_MISMATCH_RATE: f64 = 0.0002;

/// Runs scenes on one device, with each shader compiled once.
pub struct Traverser<'a> {
    gpu: &'a Gpu,
    options: &'a BenchOptions,
    size: UVec2,
    library: ShaderLibrary,
    /// For all that is not timed.
    commands: Commands,
    shaders: FxHashMap<ShaderKey, Shader>,
    queues: SharedQueues,
}

/// What a shader is compiled for.
#[derive(Clone, PartialEq, Eq, Hash)]
struct ShaderKey {
    variant: KernelVariant,
    rays: Rays,
    lods: u8,
}

struct Shader {
    tracer: Tracer,
    /// `None` where the driver tells nothing of its code.
    report: Option<PipelineReport>,
}

impl ShaderKey {
    fn new(variant: &KernelVariant, rays: Rays, stage: &Stage) -> Self {
        // Only primary rays have a pre-pass.
        let prepass = variant.prepass && rays == Rays::Primary;
        let variant = KernelVariant { prepass, ..variant.clone() };
        Self { variant, rays, lods: stage.exact.grid.layout().voxel_lods }
    }

    /// The renderer's own kernel, with primary rays.
    fn standard(stage: &Stage) -> Self {
        Self::new(&KernelVariant::standard(), Rays::Primary, stage)
    }
}

/// A variant's result for one kind of ray, while it is being measured.
struct Entrant {
    key: ShaderKey,
    result: Traversal,
    checks: Vec<Check>,
    timing: Option<Timing>,
}

impl<'a> Traverser<'a> {
    pub fn new(gpu: &'a Gpu, options: &'a BenchOptions) -> gpu::Result<Self> {
        let (size, mut commands) = (options.size_on(gpu), Commands::new(gpu)?);
        commands.pace = in_bands(gpu);
        let library = options.shader_library();
        let (shaders, queues) = Default::default();
        Ok(Self { gpu, options, size, library, commands, shaders, queues })
    }

    pub fn run(
        &mut self,
        scene: &BenchScene,
        variants: &[KernelVariant],
        kinds: &[Rays],
    ) -> anyhow::Result<(Vec<Traversal>, ScenePictures)> {
        let mut stage = self.stage(scene)?;
        let standard = ShaderKey::standard(&stage);
        self.compile(&stage, &standard)?;
        let surfaces = stage.find_surfaces(&mut self.commands, &self.shaders[&standard].tracer)?;
        for (pose, hits) in scene.poses.iter().zip(&surfaces) {
            if hits.iter().all(|&[distance, surface]| distance == 0 || surface == 0) {
                let name = &pose.name;
                tracing::warn!(
                    "the pose {name:?} is inside a voxel or sees none, so its speed says little"
                );
            }
        }
        let mut pictures = ScenePictures::new(scene, self.size, &surfaces);

        let mut results = Vec::new();
        for &rays in kinds {
            tracing::info!("{}: {rays} rays", scene.name);
            let mut entrants: Vec<Entrant> = Vec::new();
            for variant in variants {
                let key = ShaderKey::new(variant, rays, &stage);
                if entrants.iter().all(|entrant| entrant.key != key) {
                    entrants.push(self.enter(scene, &mut stage, key)?);
                }
            }
            self.race(entrants.iter_mut().map(|entrant| (&stage, entrant)).collect())?;
            for entrant in entrants {
                if let (Rays::Primary, Some(check)) = (rays, entrant.checks.first()) {
                    let heat_map = pictures::heat_map(self.size, &check.steps);
                    pictures.heat_maps.push((entrant.result.kernel.clone(), heat_map));
                }
                results.push(entrant.finish(scene));
            }
        }
        Ok((results, pictures))
    }

    /// Times the default kernel's primary rays on each of `scenes`, which take turns. The first scene that
    /// cannot be loaded is left out, with all that follow it.
    pub fn run_across(&mut self, scenes: &[BenchScene]) -> anyhow::Result<Vec<Traversal>> {
        let mut entrants = Vec::new();
        for scene in scenes {
            match self.stage(scene) {
                Ok(mut stage) => {
                    let key = ShaderKey::standard(&stage);
                    let entrant = self.enter(scene, &mut stage, key)?;
                    entrants.push((stage, entrant));
                }
                Err(error) => {
                    tracing::warn!("left out {}: {error}", scene.region.bounds.size());
                    break;
                }
            }
        }
        self.race(entrants.iter_mut().map(|(stage, entrant)| (&*stage, entrant)).collect())?;
        Ok(entrants
            .into_iter()
            .zip(scenes)
            .map(|((_, entrant), scene)| entrant.finish(scene))
            .collect())
    }

    fn stage(&self, scene: &BenchScene) -> anyhow::Result<Stage> {
        let budget_bytes =
            self.options.budget_bytes.unwrap_or(Hardware::of(self.gpu).exact_budget_bytes());
        Stage::new(self.gpu, scene, self.size, budget_bytes)
    }

    fn compile(&mut self, stage: &Stage, key: &ShaderKey) -> gpu::Result<()> {
        if !self.shaders.contains_key(key) {
            let (gpu, layout) = (self.gpu, stage.exact.grid.layout());
            let tracer = Tracer::new(gpu, self.library.clone(), layout, &key.variant, key.rays)?
                .with_queues(&self.queues);
            let report =
                || Tracer::report(gpu, self.library.clone(), layout, &key.variant, key.rays);
            let report = gpu.has_pipeline_statistics().then(report).transpose()?;
            self.shaders.insert(key.clone(), Shader { tracer, report });
        }
        Ok(())
    }

    /// Compiles and checks a variant. A fault in the kernel becomes its result, while a fault of the device
    /// ends the run.
    fn enter(
        &mut self,
        scene: &BenchScene,
        stage: &mut Stage,
        key: ShaderKey,
    ) -> gpu::Result<Entrant> {
        let mut result = Traversal {
            scene: scene.name.clone(),
            scene_checksum: stage.checksum.clone(),
            scene_size: scene.size.map(Into::into),
            kernel: key.variant.to_string(),
            rays: key.rays,
            width: self.size.x,
            height: self.size.y,
            solid_voxels: stage.exact.solid_voxels,
            gpu_bytes: stage.exact.grid.bytes(),
            ..Traversal::default()
        };
        let checks = match self.check(stage, &key, &mut result) {
            Ok(checks) => checks,
            Err(GpuError::Shader(reason)) => result.refuse(Status::Failed, reason),
            Err(GpuError::Unsupported(reason)) => result.refuse(Status::Unsupported, reason),
            Err(error) => return Err(error),
        };
        if !checks.is_empty() {
            judge(&mut result, &checks);
        }
        Ok(Entrant { key, result, checks, timing: None })
    }

    /// Checks each pose, and notes in `result` what the kernel takes in registers and memory.
    fn check(
        &mut self,
        stage: &mut Stage,
        key: &ShaderKey,
        result: &mut Traversal,
    ) -> gpu::Result<Vec<Check>> {
        self.compile(stage, key)?;
        let Shader { tracer, report } = &self.shaders[key];
        if let Some(report) = report {
            result.registers = report.registers();
            result.statistics = report.statistics.iter().cloned().collect();
        }
        if key.variant.uses_ray_queries() {
            let cost = stage.boxes(self.gpu)?.cost;
            result.gpu_bytes += cost.bytes;
            result.structure = Some(cost);
        }
        let poses = 0..stage.views.len();
        poses.map(|pose| stage.check(&mut self.commands, tracer, key.rays, pose)).collect()
    }

    /// Times those of the entrants that were right.
    fn race(&self, mut running: Vec<(&Stage, &mut Entrant)>) -> anyhow::Result<()> {
        let is_timed = self.options.frames != Some(0);
        running.retain(|(_, entrant)| is_timed && entrant.result.status == Status::Ok);
        let record = |commands: &mut Commands, Batch { entrant, pose, repeats, .. }| {
            let (stage, entrant) = &running[entrant];
            let (tracer, view) = (&self.shaders[&entrant.key].tracer, &stage.views[pose]);
            Ok(tracer.record_batch(commands, stage.voxels(), view, &stage.hits, repeats)?)
        };
        let rules = self.options.rules_on(self.gpu);
        let pose_counts: Vec<usize> = running.iter().map(|(stage, _)| stage.views.len()).collect();
        let timings = race(&mut Submitter::new(self.gpu, rules, record)?, rules, &pose_counts)?;
        for ((_, entrant), timing) in running.into_iter().zip(timings) {
            entrant.timing = Some(timing);
        }
        Ok(())
    }
}

fn judge(result: &mut Traversal, checks: &[Check]) {
    let total = |count: fn(&Check) -> usize| checks.iter().map(count).sum::<usize>();
    let (rays, capped) = (total(|check| check.rays), total(|check| check.capped_rays));
    let (checked, wrong) = (total(|check| check.checked), total(|check| check.wrong));
    let mismatch_rate = wrong as f64 / checked.max(1) as f64;
    result.rays_per_frame = rays as f64 / checks.len() as f64;
    result.rays_checked = checked;
    result.mismatch_rate = Some(mismatch_rate);
    if rays == 0 {
        result.refuse(Status::Unsupported, "no surface in view sends out such rays".to_owned())
    } else if capped > 0 {
        let reason = format!("{capped} rays had not ended after {MAX_STEPS} steps");
        result.refuse(Status::Mismatch, reason)
    } else if mismatch_rate > MAX_MISMATCH_RATE {
        let example = checks.iter().find_map(|check| check.example.as_deref()).unwrap_or_default();
        let reason = format!("{wrong} of {checked} rays differ from the CPU reference: {example}");
        result.refuse(Status::Mismatch, reason)
    } else {
        let steps: f64 = checks.iter().map(|check| check.total_steps).sum();
        result.steps_per_ray = Some(steps / rays as f64);
    }
}

impl Entrant {
    fn finish(self, scene: &BenchScene) -> Traversal {
        let Self { mut result, checks, timing, .. } = self;
        let Some(Timing { frame_ms, pose_ms, steadiness, .. }) = timing else { return result };
        let ms = Spread::of(&frame_ms);
        result.mrays_per_s = Some(result.rays_per_frame / ms.median / 1e3);
        (result.ms, result.timing) = (Some(ms), Some(steadiness));
        (result.frames, result.frame_ms) = (frame_ms.len(), frame_ms);
        for ((pose, check), median_ms) in scene.poses.iter().zip(checks).zip(pose_ms) {
            result.poses.push(PoseResult {
                name: pose.name.clone(),
                rays: check.rays,
                median_ms,
                steps_per_ray: check.total_steps / check.rays.max(1) as f64,
            });
        }
        result
    }
}
