//! Times whole frames of the engine, pass by pass, with a camera that walks as a player would.

use std::sync::Arc;

use farvox_world::World;
use glam::UVec2;
use serde::{Deserialize, Serialize};

use super::race::{Batch, Steadiness, Submitter, Timing, race};
use super::statistics::{Spread, percentile};
use super::stroll::Stroll;
use crate::bench::BenchOptions;
use crate::bench::report::results::distinct;
use crate::gpu::{Commands, Gpu};
use crate::render::{Camera, Engine, Output, Quality, Settings, Setup, Shot, TerrainMode};
use crate::scene::Scene;

/// The passes that find what each pixel sees.
pub const PRIMARY_PASSES: [&str; 4] = ["prepass", "voxels", "horizon", "height field"];
const NEAR_VIEW: f64 = 4096.0;
/// How far full detail reaches in a quick run, which has no time to generate more.
const QUICK_DETAIL: f64 = 96.0;

/// A world as the window would show it.
pub struct WorldView {
    pub name: String,
    pub world: Arc<World>,
    pub camera: Camera,
    pub view_distance: Option<f64>,
    /// `None` measures each quality in turn.
    pub quality: Option<Quality>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct FrameResult {
    /// The quality, and what else differs from the defaults.
    pub name: String,
    pub world: String,
    pub width: u32,
    pub height: u32,
    pub ms: Spread,
    /// The median time of the passes that trace primary rays, or `None` on a device with no timestamps.
    pub primary_ms: Option<f64>,
    pub passes: Vec<PassResult>,
    /// The GPU memory that is allocated for the world, and how much of it holds voxels.
    pub gpu_bytes: u64,
    pub voxel_bytes: u64,
    /// The solid voxels that are resident at full detail.
    pub solid_voxels: u64,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub timing: Option<Steadiness>,
    pub frame_ms: Vec<f64>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct PassResult {
    pub name: String,
    pub median_ms: f64,
}

impl WorldView {
    /// The quality for the parts that are measured at only one.
    pub fn base_quality(&self) -> Quality {
        self.quality.unwrap_or(Quality::Low)
    }

    pub fn render_settings(&self, quality: Quality, options: &BenchOptions) -> Settings {
        Settings {
            view_distance: self.view_distance,
            detail_distance: options.quick.then_some(QUICK_DETAIL),
            gpu_budget: options.budget_bytes,
            engine_shaders: options.engine_shaders.clone(),
            ..Settings::lean(quality)
        }
    }

    /// An engine for a moving picture, which has started to load the world.
    pub fn engine(&self, gpu: &Gpu, settings: Settings) -> crate::Result<Engine> {
        let scene = Scene::new(Arc::clone(&self.world));
        Engine::new(gpu, scene, Setup::new(gpu, settings, Output::FRAMES), &self.camera)
    }
}

pub fn run(
    gpu: &Gpu,
    world_view: &WorldView,
    options: &BenchOptions,
) -> anyhow::Result<Vec<FrameResult>> {
    let variant = |quality, suffix: &str, change: fn(&mut Settings)| {
        let mut changed = world_view.render_settings(quality, options);
        change(&mut changed);
        (quality.to_string() + suffix, changed)
    };
    // The runners in one race take turns frame by frame. The two view distances share a race, so that a
    // change in the machine's load does not skew their ratio.
    let base = world_view.base_quality();
    let mut races = vec![vec![variant(base, "", |_| {})]];
    if !options.quick {
        races[0].push(variant(base, ", 4 km view", |s| s.view_distance = Some(NEAR_VIEW)));
    }
    races.push(vec![variant(base, ", heights only", |s| s.terrain = TerrainMode::Heightfield)]);
    if world_view.quality.is_none() && !options.quick {
        races.extend([Quality::Medium, Quality::High].map(|high| vec![variant(high, "", |_| {})]));
    }

    let mut results = Vec::new();
    let rules = options.rules_on(gpu).for_whole_frames();
    for entrants in races {
        let start =
            |(name, variant)| Runner::start(gpu, world_view, name, variant, options.size_on(gpu));
        let mut runners: Vec<Runner> = entrants.into_iter().map(start).collect::<Result<_, _>>()?;
        let pose_counts = vec![1; runners.len()];
        let record =
            |commands: &mut Commands, batch: Batch| runners[batch.entrant].record(commands);
        let timings = race(&mut Submitter::new(gpu, rules, record)?, rules, &pose_counts)?;
        let finished = runners.into_iter().zip(timings);
        results.extend(finished.map(|(runner, timing)| runner.finish(world_view, timing)));
    }
    Ok(results)
}

/// Draws the frames of one entrant.
struct Runner {
    name: String,
    engine: Engine,
    stroll: Stroll,
    size: UVec2,
    /// The frames so far, and how much each adds to the time along the stroll.
    frames: u32,
    frame_seconds: f64,
}

impl Runner {
    fn start(
        gpu: &Gpu,
        world_view: &WorldView,
        name: String,
        settings: Settings,
        size: UVec2,
    ) -> anyhow::Result<Self> {
        tracing::info!("Frames: {name}");
        let (camera, mut engine) = (&world_view.camera, world_view.engine(gpu, settings)?);
        engine.load_all(camera, &|_, _| {})?;
        // The frame rates that the window aims at.
        let frame_rate = if gpu.is_software() { 12.0 } else { 60.0 };
        let stroll = Stroll::new(&world_view.world, Shot::new(*camera, size))?;
        Ok(Self { name, engine, stroll, size, frames: 0, frame_seconds: 1.0 / frame_rate })
    }

    fn record(&mut self, commands: &mut Commands) -> anyhow::Result<()> {
        let shot = self.stroll.shot_of_frame(self.frames, self.frame_seconds)?;
        self.frames += 1;
        Ok(self.engine.record(commands, &shot).map(drop)?)
    }

    fn finish(self, world_view: &WorldView, timing: Timing) -> FrameResult {
        let Timing { frame_ms, passes, steadiness, .. } = timing;
        let median_of = |labels: &[&str]| {
            let frames = passes.iter().map(|passes| {
                passes.iter().filter(|pass| labels.contains(&pass.label)).map(|pass| pass.ms).sum()
            });
            percentile(&frames.collect::<Vec<f64>>(), 50.0)
        };
        let labels = distinct(passes.iter().flatten().map(|pass| pass.label));
        let pass =
            |&label: &&str| PassResult { name: label.into(), median_ms: median_of(&[label]) };
        let stats = self.engine.stream_stats();
        FrameResult {
            name: self.name,
            world: world_view.name.clone(),
            width: self.size.x,
            height: self.size.y,
            ms: Spread::of(&frame_ms),
            primary_ms: (!labels.is_empty()).then(|| median_of(&PRIMARY_PASSES)),
            passes: labels.iter().map(pass).collect(),
            gpu_bytes: self.engine.stats().world_bytes,
            voxel_bytes: stats.pool_bytes,
            solid_voxels: stats.solid_voxels,
            timing: Some(steadiness),
            frame_ms,
        }
    }
}
