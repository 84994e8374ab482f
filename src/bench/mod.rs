//! The benchmark: scenes, checks against the CPU reference, measurement and reports.

mod measure;
mod report;
mod scenes;
#[cfg(test)]
mod tests;

/// What `benches/` needs to time another tracer on the same scenes.
pub mod for_peers {
    pub use super::measure::peers::{FrameTimer, KernelTimer};
    pub use super::measure::statistics::{geometric_mean, percentile};
    pub use super::measure::tracer::HitTexel;
    pub use super::measure::variant::Rays;
    pub use super::report::table::{Section, figure, mebibytes};
    pub use super::scenes::{BenchScene, EXACT_SCENES};
}

use glam::UVec2;

pub use self::measure::flight::Route;
pub use self::measure::frames::WorldView;
pub use self::measure::host::Host;
use self::measure::race::Rules;
pub use self::measure::traversal::Traverser;
pub use self::measure::variant::{BenchKernel, KernelVariant, Rays};
use self::measure::{edits, flight, frames, shaders};
pub use self::report::compare::{Named, compare};
pub use self::report::markdown::markdown;
pub use self::report::page::page;
pub use self::report::pictures::ScenePictures;
use self::report::results::{AreaResult, LeftOut, RunSettings, SCHEMA, Status};
pub use self::report::results::{Report, distinct};
pub use self::report::summary::summarise;
pub use self::report::table::Section;
pub use self::scenes::{BenchScene, Pose, PoseFile, SUITE};
use self::scenes::{SUITE_VERSION, SceneMaker, TERRAIN_WIDTH, terrain};
use crate::gpu::{DeviceKind, Gpu, ShaderLibrary};
use crate::render::EngineShaders;

/// The widths of terrain for the area part, in voxels. Each has just over ten times the area of the one
/// before. A quick run leaves out the last.
const AREA_WIDTHS: [i32; 3] = [320, TERRAIN_WIDTH, 3264];

/// How to measure.
pub struct BenchOptions {
    /// `None` for a size that suits the device.
    pub size: Option<UVec2>,
    /// `None` for as many as there is time for. With 0, kernels are only checked.
    pub frames: Option<usize>,
    pub quick: bool,
    pub budget_bytes: Option<u64>,
    /// A user's copy of the shaders.
    pub engine_shaders: Option<EngineShaders>,
    pub validate: bool,
}

impl BenchOptions {
    fn shader_library(&self) -> ShaderLibrary {
        let mut library = ShaderLibrary::embedded();
        self.engine_shaders.iter().for_each(|shaders| shaders.configure(&mut library));
        library
    }

    /// The size of the image. The default is larger on a GPU, since a small image would leave most of it
    /// idle.
    fn size_on(&self, gpu: &Gpu) -> UVec2 {
        self.size.unwrap_or(match (gpu.info().kind, self.quick) {
            (DeviceKind::Software, true) => UVec2::new(320, 180),
            (DeviceKind::Software, false) => UVec2::new(640, 360),
            _ => UVec2::new(1920, 1080),
        })
    }

    fn rules_on(&self, gpu: &Gpu) -> Rules {
        Rules::new(!gpu.is_software(), self.quick, self.frames)
    }
}

/// What to measure.
pub struct Plan {
    pub variants: Vec<KernelVariant>,
    /// Whether a device with no ray queries gets results that say so. If not, it leaves their variants out.
    pub insists_on_ray_queries: bool,
    pub rays: Vec<Rays>,
    /// `None` leaves traversal out.
    pub workload: Option<Workload>,
    /// Whether to measure how the time for each ray grows with the world's area.
    pub area: bool,
    /// The world for the parts below, if any of them is wanted.
    pub world_view: Option<WorldView>,
    pub frames: bool,
    pub flight: Option<Route>,
    pub edits: bool,
    pub shaders: bool,
}

pub enum Workload {
    /// These scenes of the suite.
    Suite(Vec<SceneMaker>),
    World(BenchScene),
}

/// Carries out `plan` on one device.
pub fn run(
    gpu: &Gpu,
    plan: &Plan,
    options: &BenchOptions,
) -> anyhow::Result<(Report, Vec<ScenePictures>)> {
    tracing::info!("Measuring {}", gpu.info().name);
    let mut variants = plan.variants.clone();
    let is_optional =
        !plan.insists_on_ray_queries && variants.iter().any(KernelVariant::uses_ray_queries);
    let lack = gpu.check_ray_queries().err().filter(|_| is_optional);
    let removed =
        Vec::from_iter(variants.extract_if(.., |it| lack.is_some() && it.uses_ray_queries()));
    let left_out = lack.iter().filter(|_| plan.workload.is_some()).flat_map(|lack| {
        removed.iter().map(|variant| LeftOut {
            kernel: variant.to_string(),
            status: Status::Unsupported,
            reason: lack.to_string(),
        })
    });
    let mut report = Report {
        schema: SCHEMA,
        farvox: env!("CARGO_PKG_VERSION").to_owned(),
        device: gpu.info().into(),
        host: Host::this(),
        settings: RunSettings {
            suite: matches!(plan.workload, Some(Workload::Suite(_))).then_some(SUITE_VERSION),
            quick: options.quick,
            clock: if gpu.info().timestamps { "GPU timestamps" } else { "host clock" }.to_owned(),
            validate: options.validate,
            custom_shaders: options.engine_shaders.is_some(),
        },
        results: Vec::new(),
        left_out: left_out.collect(),
        scores: Vec::new(),
        area: Vec::new(),
        frames: Vec::new(),
        flight: None,
        edits: None,
        shaders: Vec::new(),
        failures: Vec::new(),
    };
    // A traverser is made only if it is needed, so that the shader part works on a driver that can only
    // compile.
    let traverses = plan.workload.is_some() || plan.area;
    let pictures =
        traverses.then(|| traverse(gpu, plan, &variants, options, &mut report)).transpose()?;
    // A failure from here on is noted in the report, so that what has been measured is still written out.
    if let Some(world_view) = &plan.world_view {
        match plan.frames.then(|| frames::run(gpu, world_view, options)).transpose() {
            Ok(frames) => report.frames = frames.unwrap_or_default(),
            Err(error) => report.failures.push(format!("cannot time whole frames: {error:#}")),
        }
        match plan.flight.map(|route| flight::run(gpu, world_view, route, options)).transpose() {
            Ok(flight) => report.flight = flight,
            Err(error) => report.failures.push(format!("cannot fly: {error:#}")),
        }
        match plan.edits.then(|| edits::run(gpu, world_view, options)).transpose() {
            Ok(edits) => report.edits = edits,
            Err(error) => report.failures.push(format!("cannot time edits: {error:#}")),
        }
        match plan.shaders.then(|| shaders::run(gpu, world_view, &variants, options)).transpose() {
            Ok(shaders) => report.shaders = shaders.unwrap_or_default(),
            Err(error) => report.failures.push(format!("cannot compile the shaders: {error:#}")),
        }
    }
    Ok((report, pictures.unwrap_or_default()))
}

/// Measures traversal on the scenes and for the area part, and adds the results to `report`.
fn traverse(
    gpu: &Gpu,
    plan: &Plan,
    variants: &[KernelVariant],
    options: &BenchOptions,
    report: &mut Report,
) -> anyhow::Result<Vec<ScenePictures>> {
    let mut pictures = Vec::new();
    let mut traverser = Traverser::new(gpu, options)?;
    let mut measure = |scene: &BenchScene, number: usize, count: usize| {
        tracing::info!("Scene {number} of {count}: {}", scene.name);
        // Levels of detail need shaders of their own, and long rays. For every kind of ray, that would take a software
        // driver a third of a quick run.
        let is_hurried = options.quick && gpu.is_software() && count > 1 && scene.rings.is_some();
        let kinds = if is_hurried { &plan.rays[..plan.rays.len().min(1)] } else { &plan.rays };
        let (results, scene_pictures) = traverser.run(scene, variants, kinds)?;
        report.results.extend(results);
        pictures.push(scene_pictures);
        anyhow::Ok(())
    };
    match &plan.workload {
        None => {}
        Some(Workload::World(scene)) => measure(scene, 1, 1)?,
        Some(Workload::Suite(scenes)) => {
            for (number, scene) in (1..).zip(scenes) {
                let scene = scene();
                match measure(&scene, number, scenes.len()) {
                    // Minutes of good results may have come before it.
                    Err(error) if number > 1 => {
                        report.failures.push(format!("cannot measure {}: {error:#}", scene.name))
                    }
                    measured => measured?,
                }
            }
        }
    }
    report.scores = report.rank();

    if plan.area {
        let widths = &AREA_WIDTHS[..AREA_WIDTHS.len() - usize::from(options.quick)];
        tracing::info!("Area: terrain {widths:?} voxels wide");
        let scenes: Vec<BenchScene> = widths.iter().copied().map(terrain).collect();
        for (&terrain_width, result) in widths.iter().zip(traverser.run_across(&scenes)?) {
            report.area.push(AreaResult { terrain_width, result });
        }
    }
    Ok(pictures)
}
