//! `farvox bench`.

use std::path::PathBuf;

use anyhow::{Context, ensure};
use clap::builder::PossibleValuesParser;
use glam::UVec2;

use super::args::WorldArgs;
use super::compare::show;
use super::count;
use super::gpu_args::{CameraArgs, GpuArgs};
use super::output::{check_report, numbered, write_report};
use super::values::{number_within, parse_size};
use crate::user_files::KernelChoice;
use farvox::internal::bench::{
    self, BenchKernel, BenchOptions, BenchScene, KernelVariant, Plan, Pose, PoseFile, Rays, Route,
    SUITE, Workload, WorldView, distinct,
};
use farvox::internal::gpu::{Gpu, GpuOptions, list_devices};
use farvox::{Camera, EngineShaders, Flight, Kernel, Quality};

const MAX_FRAMES: i64 = 100_000;

/// Check and time the traversal kernels, whole frames and streaming
#[derive(clap::Args)]
#[command(
    after_help = "With no WORLD, --preset, --seed, --camera or --poses, it runs the standard suite.

Examples:
  farvox bench --quick
  farvox bench --quick --markdown
  farvox bench --json mine.json --html mine.html
  farvox bench --device all --html all.html
  farvox bench --kernel all --kernel idea.glsl --rays primary
  farvox bench --part flight --flight 100
  farvox bench castle.vox --kernel default --size 1920x1080
  farvox bench sponza.glb --resolution 2048 --poses sponza.toml"
)]
pub struct Args {
    /// The kernels to run: dda, bricks, masks, distances, ray-query or your own; give it again for more
    #[arg(long, value_name = "NAME|default|all|FILE.glsl", default_value = "all", value_parser = parse_kernels)]
    kernel: Vec<Kernels>,

    /// Start primary rays from the coarse pre-pass [default: on for `default`, both ways for that
    /// kernel under `all`, otherwise off]
    #[arg(long, value_name = "WHEN")]
    prepass: Option<PrepassChoice>,

    /// The kind of ray
    #[arg(long, value_name = "KIND", default_value = "all", value_parser = ["primary", "shadow", "diffuse", "all"])]
    rays: Vec<String>,

    /// Only this scene of the suite; give it again for more
    #[arg(long, value_name = "NAME", value_parser = PossibleValuesParser::new(SUITE.map(|(name, _)| name)),
          conflicts_with_all = ["world", "preset", "seed", "camera", "look_at", "poses"])]
    scene: Vec<String>,

    /// A file of up to 16 cameras to trace the world from
    #[arg(long, value_name = "FILE.toml", conflicts_with_all = ["camera", "look_at"])]
    poses: Option<PathBuf>,

    /// What to measure; give it again for more [default: all, or only traversal once a world, scene,
    /// kernel or kind of ray is named]
    #[arg(long, value_name = "PART")]
    part: Vec<Part>,

    /// The one quality for whole frames, the flight and the shaders [default: each for frames, low for the flight, high
    /// for the shaders]
    #[arg(long, value_parser = super::choices::quality())]
    quality: Option<Quality>,

    /// The length of the flight [default: 2]
    #[arg(long, value_name = "KM", value_parser = number_within(0.01, 10_000.0))]
    flight: Option<f64>,

    /// The speed of the flight
    #[arg(long, value_name = "M/S", default_value_t = Flight::DEFAULT_SPEED, value_parser = number_within(1.0, 10_000.0))]
    flight_speed: f64,

    /// The size of the image [default: 1920x1080, or 640x360 on a software driver]
    #[arg(long, value_name = "WxH", value_parser = parse_size)]
    size: Option<UVec2>,

    /// The frames to time for each result [default: those of a second; on a software driver 30, fewer for a slow kernel]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..=MAX_FRAMES))]
    frames: Option<u32>,

    /// Half a second for each result, less of the world, and on a software driver a smaller image
    #[arg(long)]
    quick: bool,

    /// Write the results as JSON. With several devices, each one's index is added to the name
    #[arg(long, value_name = "OUT.json")]
    json: Option<PathBuf>,

    /// Write the results as one page, with charts and pictures
    #[arg(long, value_name = "OUT.html")]
    html: Option<PathBuf>,

    /// Print only the chief tables, as Markdown to paste into a forum
    #[arg(long)]
    markdown: bool,

    /// Use the shaders in this copy of farvox's shaders/ folder
    #[arg(long, value_name = "FOLDER")]
    shader_dir: Option<PathBuf>,

    #[command(flatten)]
    world: WorldArgs,

    #[command(flatten)]
    camera: CameraArgs,

    #[command(flatten)]
    gpu: GpuArgs,
}

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
enum Part {
    /// Each kernel on each scene
    Traversal,
    /// The default kernel as the suite's terrain grows
    Area,
    /// Whole frames, pass by pass
    Frames,
    /// A flight with the world streaming in
    Flight,
    /// What an edit of one voxel costs the render thread; not run unless it, or `all`, is named
    Edits,
    /// What the driver makes of each shader; not run unless it, or `all`, is named
    Shaders,
    All,
}

/// What one `--kernel` names.
#[derive(Clone)]
enum Kernels {
    All,
    /// The renderer's own, with its pre-pass.
    Default,
    RayQuery,
    One(KernelChoice),
}

impl Kernels {
    fn variants(&self) -> farvox::Result<Vec<KernelVariant>> {
        Ok(match self {
            Self::All => Kernel::built_in()
                .map(KernelVariant::plain)
                .chain([KernelVariant::standard(), KernelVariant::RAY_QUERY])
                .collect(),
            Self::Default => vec![KernelVariant::standard()],
            Self::RayQuery => vec![KernelVariant::RAY_QUERY],
            Self::One(choice) => vec![KernelVariant::plain(choice.load()?)],
        })
    }
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum PrepassChoice {
    On,
    Off,
    Both,
}

fn parse_kernels(text: &str) -> farvox::Result<Kernels> {
    Ok(match text {
        "all" => Kernels::All,
        "default" => Kernels::Default,
        BenchKernel::RAY_QUERY_NAME => Kernels::RayQuery,
        name => Kernels::One(name.parse().map_err(|_| {
            let built_in: Vec<String> = Kernel::built_in().map(|it| it.to_string()).collect();
            let others = [BenchKernel::RAY_QUERY_NAME, "default", "all"];
            farvox_world::Error::unknown(
                "kernel",
                name,
                built_in.iter().map(String::as_str).chain(others),
            )
        })?),
    })
}

pub fn run(args: &Args) -> anyhow::Result<()> {
    check_report(args.json.as_deref(), "json")?;
    check_report(args.html.as_deref(), "html")?;
    let (bench_options, devices) = (args.options()?, args.devices()?);
    let plan = args.plan()?;
    let runs_kernels = plan.workload.is_some() || plan.shaders;
    let (mut reports, mut pictures) = (Vec::new(), Vec::new());
    for options in &devices {
        let gpu = match runs_kernels && plan.variants.iter().any(KernelVariant::uses_ray_queries) {
            true => Gpu::headless_with_ray_queries(options)?,
            false => Gpu::headless(options)?,
        };
        let (report, its_pictures) = bench::run(&gpu, &plan, &bench_options)?;
        if let Some(path) = &args.json {
            let path = if devices.len() > 1 { &numbered(path, gpu.info().index, 1) } else { path };
            write_report(path, &(serde_json::to_string_pretty(&report)? + "\n"))?;
        }
        // What a driver adds in brackets is too long for the head of a column.
        let short_name = report.device.name.split(" (").next().unwrap_or_default();
        reports.push((format!("{}: {short_name}", gpu.info().index), report));
        pictures = its_pictures;
    }

    let (title, sections) = match &reports[..] {
        [(_, report)] => (format!("farvox on {}", report.device.name), bench::summarise(report)),
        _ => (format!("farvox on {} devices", reports.len()), bench::compare(&reports)?),
    };
    show(&title, &sections, &pictures, args.html.as_deref(), args.markdown)?;
    if let Some(failure) = reports.iter().flat_map(|(_, report)| &report.failures).next() {
        anyhow::bail!("{failure}");
    }
    let results = reports.iter().flat_map(|(_, report)| report.all_traversals());
    let faults: Vec<_> = results.filter(|result| result.is_fault()).collect();
    faults.first().map_or(Ok(()), |first| {
        let reason = first.reason.as_deref().and_then(|reason| reason.lines().next());
        let (faults, reason) = (count(faults.len() as u64, "result"), reason.unwrap_or_default());
        anyhow::bail!("no speed for {faults}, the first of them from {}: {reason}", first.kernel)
    })
}

impl Args {
    fn options(&self) -> anyhow::Result<BenchOptions> {
        Ok(BenchOptions {
            size: self.size,
            frames: self.frames.map(|frames| frames as usize),
            quick: self.quick,
            budget_bytes: self.gpu.budget_bytes(),
            engine_shaders: self.shader_dir.as_ref().map(EngineShaders::load).transpose()?,
            validate: self.gpu.validate,
        })
    }

    fn devices(&self) -> anyhow::Result<Vec<GpuOptions>> {
        let options = self.gpu.options();
        if options.device.as_deref() != Some("all") {
            return Ok(vec![options]);
        }
        let usable = list_devices()?.into_iter().filter(|device| device.usable);
        let devices: Vec<_> = usable
            .map(|info| GpuOptions { device: Some(info.index.to_string()), ..options.clone() })
            .collect();
        ensure!(!devices.is_empty(), "no Vulkan device is usable: `farvox devices` says why");
        Ok(devices)
    }

    /// Whether a world is named, in place of the suite.
    fn has_world(&self) -> bool {
        let WorldArgs { world, terrain, .. } = &self.world;
        let has_camera =
            self.camera.camera.or(self.camera.look_at).is_some() || self.poses.is_some();
        world.is_some() || terrain.preset.is_some() || terrain.seed.is_some() || has_camera
    }

    fn wants(&self, part: Part) -> bool {
        if !self.part.is_empty() {
            return self.part.contains(&part) || self.part.contains(&Part::All);
        }
        let is_narrowed = self.has_world()
            || !self.scene.is_empty()
            || self.rays.iter().any(|rays| rays != "all")
            || self.kernel.iter().any(|kernels| !matches!(kernels, Kernels::All));
        let is_implied = match part {
            Part::Frames => self.quality.is_some(),
            Part::Flight => self.flight.is_some(),
            Part::Edits | Part::Shaders => return false,
            _ => part == Part::Traversal,
        };
        is_implied || !is_narrowed
    }

    fn plan(&self) -> anyhow::Result<Plan> {
        let CameraArgs { fov, view_distance, .. } = self.camera;
        let wants_renderer = [Part::Frames, Part::Flight, Part::Edits, Part::Shaders]
            .into_iter()
            .any(|part| self.wants(part));
        ensure!(
            self.has_world() || (fov == Camera::DEFAULT_FOV && view_distance.is_none()),
            "the suite has its own cameras, so --fov and --view-distance need a WORLD or --preset"
        );
        let is_chosen = |name: &str| self.rays.iter().any(|kind| kind == "all" || kind == name);
        let rays = Rays::ALL.into_iter().filter(|rays| is_chosen(&rays.to_string())).collect();
        let variants = self.variants()?;
        let viewed = (self.has_world() || wants_renderer).then(|| self.world_view()).transpose()?;
        let (world_view, poses) = viewed.unzip();
        let workload = match world_view.as_ref().zip(poses) {
            _ if !self.wants(Part::Traversal) => None,
            Some((WorldView { name, world, .. }, poses)) if self.has_world() => {
                Some(Workload::World(BenchScene::with_poses(
                    name.clone(),
                    world.clone(),
                    &poses,
                    view_distance,
                )?))
            }
            _ => {
                let is_chosen =
                    |name| self.scene.is_empty() || self.scene.iter().any(|s| s == name);
                let chosen = SUITE.into_iter().filter(|&(name, _)| is_chosen(name));
                Some(Workload::Suite(chosen.map(|(_, scene)| scene).collect()))
            }
        };
        let route = Route {
            metres: 1e3 * self.flight.unwrap_or(if self.quick { 0.2 } else { 2.0 }),
            metres_per_s: self.flight_speed,
        };
        Ok(Plan {
            variants,
            insists_on_ray_queries: self.kernel.iter().any(|it| matches!(it, Kernels::RayQuery)),
            rays,
            workload,
            area: self.wants(Part::Area),
            world_view,
            frames: self.wants(Part::Frames),
            flight: self.wants(Part::Flight).then_some(route),
            edits: self.wants(Part::Edits),
            shaders: self.wants(Part::Shaders),
        })
    }

    fn variants(&self) -> anyhow::Result<Vec<KernelVariant>> {
        let named: Vec<_> = self.kernel.iter().map(Kernels::variants).collect::<Result<_, _>>()?;
        let named = named.into_iter().flatten();
        let variants = distinct(named.flat_map(|KernelVariant { kernel, prepass }| {
            let ways = match self.prepass {
                None => vec![prepass],
                Some(PrepassChoice::On) => vec![true],
                Some(PrepassChoice::Off) => vec![false],
                Some(PrepassChoice::Both) => vec![false, true],
            };
            ways.into_iter().map(move |prepass| KernelVariant { kernel: kernel.clone(), prepass })
        }));
        ensure!(
            distinct(variants.iter().map(KernelVariant::to_string)).len() == variants.len(),
            "two kernel files have the same name, which results go by: rename one"
        );
        Ok(variants)
    }

    /// The world as the first of its poses sees it, and all of them.
    fn world_view(&self) -> anyhow::Result<(WorldView, Vec<Pose>)> {
        let WorldArgs { world: path, terrain, .. } = &self.world;
        let name = match path {
            Some(path) => path.file_name().unwrap_or(path.as_os_str()).display().to_string(),
            None => format!(
                "{} (seed {})",
                terrain.preset.as_deref().unwrap_or("default"),
                terrain.seed.unwrap_or_default()
            ),
        };
        let pose_file = self.poses.as_deref().map(PoseFile::read).transpose()?;
        let world = self.world.open()?;
        let poses = match pose_file {
            Some(file) => file.poses(&world, self.camera.fov)?,
            None => {
                let camera = self.camera.camera(&world, self.size.unwrap_or(UVec2::new(16, 9)));
                vec![Pose::only(camera.with_context(|| format!("cannot view {name}"))?)]
            }
        };
        let camera = poses[0].camera;
        let (view_distance, quality) = (self.camera.view_distance, self.quality);
        Ok((WorldView { name, world: world.into(), camera, view_distance, quality }, poses))
    }
}

#[cfg(test)]
mod tests {
    use clap::{Args as _, FromArgMatches};

    use super::*;

    #[test]
    fn naming_a_kernel_or_a_kind_of_ray_leaves_only_traversal() {
        for (line, wants_flight) in [
            ("bench --kernel all --rays all", true),
            ("bench --kernel all --kernel idea.glsl", false),
            ("bench --rays shadow", false),
            ("bench --kernel dda --flight 1", true),
        ] {
            let command = Args::augment_args(clap::Command::new("bench"));
            let args = Args::from_arg_matches(&command.get_matches_from(line.split(' '))).unwrap();
            assert!(args.wants(Part::Traversal), "{line}");
            assert_eq!(args.wants(Part::Flight), wants_flight, "{line}");
        }
    }
}
