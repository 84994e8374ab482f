//! The benchmark: scenes, checks against the CPU reference, measurement and reports.

mod compare;
mod edits;
mod engine_summary;
mod flight;
mod frames;
mod host;
mod page;
mod pictures;
mod reference;
mod report;
mod scenes;
mod shaders;
mod sheet;
mod stage;
mod statistics;
mod stroll;
mod summary;
#[cfg(test)]
mod tests;
mod tracer;
mod traversal;
mod yardstick;

/// What it takes to race another tracer on the same scenes.
pub mod for_peers {
    pub use super::scenes::{SUITE, Scene};
    pub use super::sheet::{Section, figure, mebibytes};
    pub use super::statistics::{geometric_mean, percentile};
    pub use super::tracer::{HitTexel, Rays};
    pub use super::yardstick::{FrameYardstick, KernelYardstick};
}

use std::path::PathBuf;

use glam::UVec2;

pub use self::compare::{Named, compare};
pub use self::flight::Route;
pub use self::frames::{Outlook, quality_name};
pub use self::host::Host;
pub use self::page::page;
pub use self::pictures::ScenePictures;
use self::report::{AreaResult, RunSettings, SCHEMA};
pub use self::report::{Report, distinct};
pub use self::scenes::{SUITE, Scene};
use self::scenes::{SUITE_VERSION, SceneMaker, TERRAIN_WIDTH, terrain};
pub use self::sheet::Section;
pub use self::summary::summarise;
pub use self::tracer::{Contender, Rays};
pub use self::traversal::Traverser;
use crate::gpu::{self, DeviceKind, Gpu, ShaderLibrary};

/// Each has just over ten times the area of the one before. A quick run leaves out the last.
const AREA_WIDTHS: [i32; 3] = [320, TERRAIN_WIDTH, 3264];

/// How to measure.
pub struct Settings {
    /// `None` for a size that suits the device.
    pub size: Option<UVec2>,
    /// `None` for as many as there is time for.
    pub frames: Option<usize>,
    pub quick: bool,
    pub budget_bytes: Option<u64>,
    /// A user's copy of the shaders.
    pub shader_folder: Option<PathBuf>,
    pub validate: bool,
}

impl Settings {
    fn shader_library(&self) -> gpu::Result<ShaderLibrary> {
        let mut library = ShaderLibrary::embedded();
        if let Some(folder) = &self.shader_folder {
            library.override_from(folder)?;
        }
        Ok(library)
    }

    /// A small image would leave most of a GPU idle.
    fn size_on(&self, gpu: &Gpu) -> UVec2 {
        self.size.unwrap_or(match (gpu.info().kind, self.quick) {
            (DeviceKind::Software, true) => UVec2::new(320, 180),
            (DeviceKind::Software, false) => UVec2::new(640, 360),
            _ => UVec2::new(1920, 1080),
        })
    }

    /// Whether a measurement goes on after `frames` frames that took `spent_ms` in all.
    fn wants_more(&self, frames: usize, spent_ms: f64) -> bool {
        let (least, most, budget_ms) = if self.quick { (3, 10, 150.0) } else { (5, 30, 1500.0) };
        let has_time = frames < least || (frames < most && spent_ms < budget_ms);
        self.frames.map_or(has_time, |wanted| frames < wanted)
    }
}

/// What to measure.
pub struct Plan {
    pub contenders: Vec<Contender>,
    pub rays: Vec<Rays>,
    /// `None` leaves traversal out.
    pub subject: Option<Subject>,
    /// Whether to show how the time a ray grows with the world's area.
    pub area: bool,
    /// The world for the parts below, if any of them is wanted.
    pub outlook: Option<Outlook>,
    pub frames: bool,
    pub flight: Option<Route>,
    pub edits: bool,
    pub shaders: bool,
}

pub enum Subject {
    /// These scenes of the suite.
    Suite(Vec<SceneMaker>),
    World(Scene),
}

/// Carries out `plan` on one device.
pub fn run(
    gpu: &Gpu,
    plan: &Plan,
    settings: &Settings,
) -> anyhow::Result<(Report, Vec<ScenePictures>)> {
    tracing::info!("Measuring {}", gpu.info().name);
    let mut report = Report {
        schema: SCHEMA,
        farvox: env!("CARGO_PKG_VERSION").to_owned(),
        device: gpu.info().into(),
        host: Host::this(),
        settings: RunSettings {
            suite: matches!(plan.subject, Some(Subject::Suite(_))).then_some(SUITE_VERSION),
            quick: settings.quick,
            clock: if gpu.info().timestamps { "GPU timestamps" } else { "host clock" }.to_owned(),
            validate: settings.validate,
            custom_shaders: settings.shader_folder.is_some(),
        },
        results: Vec::new(),
        scores: Vec::new(),
        area: Vec::new(),
        frames: Vec::new(),
        flight: None,
        edits: None,
        shaders: Vec::new(),
        failures: Vec::new(),
    };
    // A driver that only compiles has no memory for a traverser.
    let traverses = plan.subject.is_some() || plan.area;
    let pictures = traverses.then(|| traverse(gpu, plan, settings, &mut report)).transpose()?;
    // What has been measured so far is worth writing out, whatever happens here.
    if let Some(outlook) = &plan.outlook {
        match plan.frames.then(|| frames::run(gpu, outlook, settings)).transpose() {
            Ok(frames) => report.frames = frames.unwrap_or_default(),
            Err(error) => report.failures.push(format!("cannot time whole frames: {error:#}")),
        }
        match plan.flight.map(|route| flight::run(gpu, outlook, route, settings)).transpose() {
            Ok(flight) => report.flight = flight,
            Err(error) => report.failures.push(format!("cannot fly: {error:#}")),
        }
        match plan.edits.then(|| edits::run(gpu, outlook, settings)).transpose() {
            Ok(edits) => report.edits = edits,
            Err(error) => report.failures.push(format!("cannot time edits: {error:#}")),
        }
        match plan.shaders.then(|| shaders::run(gpu, outlook, settings)).transpose() {
            Ok(shaders) => report.shaders = shaders.unwrap_or_default(),
            Err(error) => report.failures.push(format!("cannot compile the shaders: {error:#}")),
        }
    }
    Ok((report, pictures.unwrap_or_default()))
}

/// Adds the scenes and the area part to `report`.
fn traverse(
    gpu: &Gpu,
    plan: &Plan,
    settings: &Settings,
    report: &mut Report,
) -> anyhow::Result<Vec<ScenePictures>> {
    let mut pictures = Vec::new();
    let mut traverser = Traverser::new(gpu, settings)?;
    let mut measure = |scene: &Scene, number: usize, count: usize| {
        tracing::info!("Scene {number} of {count}: {}", scene.name);
        let (results, scene_pictures) = traverser.run(scene, &plan.contenders, &plan.rays)?;
        report.results.extend(results);
        pictures.push(scene_pictures);
        anyhow::Ok(())
    };
    match &plan.subject {
        None => {}
        Some(Subject::World(scene)) => measure(scene, 1, 1)?,
        Some(Subject::Suite(scenes)) => {
            (1..).zip(scenes).try_for_each(|(n, scene)| measure(&scene(), n, scenes.len()))?;
        }
    }
    report.scores = report.rank();

    if plan.area {
        let widths = &AREA_WIDTHS[..AREA_WIDTHS.len() - usize::from(settings.quick)];
        tracing::info!("Area: terrain {widths:?} voxels wide");
        let scenes: Vec<Scene> = widths.iter().copied().map(terrain).collect();
        for (&terrain_width, result) in widths.iter().zip(traverser.run_across(&scenes)?) {
            report.area.push(AreaResult { terrain_width, result });
        }
    }
    Ok(pictures)
}
