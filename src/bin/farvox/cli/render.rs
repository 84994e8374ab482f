//! `farvox render`.

use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use clap::builder::{PathBufValueParser, TypedValueParser};
use clap::error::ErrorKind;
use farvox_world::Progress;
use glam::UVec2;

use super::args::WorldArgs;
use super::output::{check_writable, numbered, write_pfm};
use super::progress;
use super::values::{number_in, number_within, parse_size};
use super::view_args::ViewArgs;
use crate::explore::distance_ahead;
use crate::user_files::lone_field_position;
use farvox::scene::{Object, Scene};
use farvox::{Activity, Camera, Flight, Renderer, Settings};

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
enum DepthKind {
    /// Metres along each ray to the first surface; +inf for none
    Distance,
    /// A rasteriser's depth: 0 at --near, and 1 at --far or beyond
    Ndc,
}

/// Render a picture, with no display
#[derive(clap::Args)]
#[command(after_help = "Examples:
  farvox render --preset alpine --time-of-day 6:30 -o dawn.png
  farvox render castle.vox --exact --size 1920x1080 -o castle.png --depth castle.pfm
  farvox render home.fvw --camera 20,90,-40 --look-at 0,70,0 --samples 256 -o reference.png
  farvox render --preset flat --scene examples/waterfall.toml --time 2.5 -o waterfall.png
  farvox render --preset islands --flight --frames 300 -o frames/flight.png")]
pub struct Args {
    #[command(flatten)]
    world: WorldArgs,

    /// The picture to write
    #[arg(short, long, value_name = "OUT.png", value_parser = PathBufValueParser::new().try_map(check_format),
          help_heading = "Output")]
    output: PathBuf,

    /// Its width and height in pixels
    #[arg(long, value_name = "WxH", default_value = "1280x720", value_parser = parse_size, help_heading = "Output")]
    size: UVec2,

    /// Every voxel within the view distance at full resolution, with no coarse voxels, far terrain or jitter
    #[arg(long, conflicts_with_all = ["flight", "terrain", "detail_distance"], help_heading = "Output")]
    exact: bool,

    /// Path-trace the light, with this many paths a pixel
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..=i64::from(*Settings::SAMPLES.end())), help_heading = "Output")]
    samples: Option<u32>,

    /// Make the picture this many stops brighter, or with a minus darker
    #[arg(long, value_name = "STOPS", default_value_t = 0.0, allow_negative_numbers = true,
          value_parser = number_in(Camera::EXPOSURES), help_heading = "Camera")]
    exposure: f64,

    /// The width of the lens, for depth of field: the wider, the more blurred is what is out of focus
    #[arg(long, value_name = "METRES", conflicts_with = "exact", allow_negative_numbers = true,
          value_parser = number_in(Camera::APERTURES), help_heading = "Camera")]
    aperture: Option<f64>,

    /// The distance that is sharp [default: that of what is in the middle of the view]
    #[arg(long, value_name = "METRES", requires = "aperture", allow_negative_numbers = true,
          value_parser = number_in(Camera::FOCUS_DISTANCES), help_heading = "Camera")]
    focus: Option<f64>,

    /// Write the depth of each pixel too, as a greyscale PFM file
    #[arg(long, value_name = "OUT.pfm", help_heading = "Output")]
    depth: Option<PathBuf>,

    /// What the depth file holds
    #[arg(long, value_enum, default_value_t = DepthKind::Distance, requires = "depth", help_heading = "Output")]
    depth_mode: DepthKind,

    /// The near plane of --depth-mode ndc
    #[arg(long, value_name = "METRES", default_value_t = 0.1, requires = "depth_mode", allow_negative_numbers = true,
          value_parser = number_within(1e-6, 1e9), help_heading = "Output")]
    near: f64,

    /// The far plane of --depth-mode ndc
    #[arg(long, value_name = "METRES", default_value_t = Settings::DEFAULT_VIEW_DISTANCE, requires = "depth_mode",
          allow_negative_numbers = true, value_parser = number_within(1e-6, 1e9), help_heading = "Output")]
    far: f64,

    /// Print the time that each pass of a frame took
    #[arg(long, help_heading = "Output")]
    timings: bool,

    /// Fly over the terrain from the camera on, into numbered files: OUT-0001.png and so on
    #[arg(long, help_heading = "Flight")]
    flight: bool,

    /// How many frames the flight has
    #[arg(long, value_name = "N", default_value_t = 120, requires = "flight",
          value_parser = clap::value_parser!(u32).range(1..=1_000_000), help_heading = "Flight")]
    frames: u32,

    /// Frames a second
    #[arg(long, value_name = "N", default_value_t = 30.0, requires = "flight", value_parser = number_within(0.01, 1e3), help_heading = "Flight")]
    fps: f64,

    /// Metres a second
    #[arg(long, value_name = "N", default_value_t = Flight::DEFAULT_SPEED, requires = "flight",
          value_parser = number_within(0.0, 1e5), help_heading = "Flight")]
    speed: f64,

    #[command(flatten)]
    view: ViewArgs,
}

/// A name with no ending will do, since /dev/stdout has none.
fn check_format(path: PathBuf) -> Result<PathBuf, &'static str> {
    let is_png = path.extension().is_none_or(|extension| extension.eq_ignore_ascii_case("png"));
    is_png.then_some(path).ok_or("pictures are PNG files, so end the name in .png")
}

pub fn run(args: &Args) -> anyhow::Result<()> {
    args.check()?;
    let mut scene = args.view.scene(args.world.open()?);
    let files = args.view.paths().read(scene.world(), lone_field_position(scene.world()))?;
    files.notice.iter().for_each(|notice| tracing::warn!("{notice}"));
    for file in &files.scenes {
        scene.spawn(Object::new(file.clone()));
    }
    let camera = args.view.camera(&scene, args.size)?;
    let mut settings = args.view.settings(&files, args.world.world.as_deref())?;
    (settings.exact, settings.samples) = (args.exact, args.samples);
    let mut renderer = Renderer::new(args.size, settings)?;

    let [loading, rendering] = ["Loading", "Rendering"].map(progress::on_standard_error);
    let of_still = if args.flight { Progress::default() } else { rendering.clone() };
    renderer.on_progress(move |activity, done, total| match activity {
        Activity::Loading => loading.report(done, total),
        Activity::Rendering => of_still.report(done, total),
        _ => {}
    });
    if !args.flight {
        args.draw(&mut renderer, &scene, &camera, Path::to_owned)?;
        tracing::info!("wrote {}", args.output.display());
        return Ok(());
    }
    let (mut flight, start) = (Flight::new(Arc::clone(scene.world()), camera), scene.time);
    for frame in 1..=args.frames {
        let seconds = f64::from(frame - 1) / args.fps;
        scene.time = start + seconds;
        let camera = flight.camera_at(seconds * args.speed)?;
        args.draw(&mut renderer, &scene, &camera, |path| args.numbered(path, frame))?;
        // From here on, the flight's own bar covers the loading too.
        renderer.on_progress(|_, _, _| {});
        rendering.report(frame.into(), args.frames.into());
    }
    let [first, last] = [1, args.frames].map(|frame| args.numbered(&args.output, frame));
    tracing::info!("wrote {} to {}", first.display(), last.display());
    Ok(())
}

impl Args {
    /// Finds the mistakes that would otherwise show only after a long render.
    fn check(&self) -> anyhow::Result<()> {
        let wrong_usage = |reason| clap::Error::raw(ErrorKind::ValueValidation, reason).exit();
        if self.near >= self.far {
            wrong_usage("--near must be less than --far\n");
        }
        let whole = |path| std::path::absolute(path).ok();
        if self.depth.as_ref().is_some_and(|depth| whole(depth) == whole(&self.output)) {
            wrong_usage("the picture and the depth need different files\n");
        }
        for path in [Some(&self.output), self.depth.as_ref()].into_iter().flatten() {
            check_writable(path)?;
            self.world.check_is_not(path)?;
        }
        Ok(())
    }

    /// Renders one picture into the files that `name` makes of the paths that were given.
    fn draw(
        &self,
        renderer: &mut Renderer,
        scene: &Scene,
        camera: &Camera,
        name: impl Fn(&Path) -> PathBuf,
    ) -> anyhow::Result<()> {
        let mut camera = camera.with_exposure(self.exposure)?;
        if let Some(aperture) = self.aperture {
            camera = camera.with_focus(
                self.focus.unwrap_or_else(|| distance_ahead(&camera, scene)),
                aperture,
            )?;
        }
        let picture = renderer.still(scene, &camera)?;
        picture.save_png(name(&self.output))?;
        if let Some(path) = &self.depth {
            let depths = match self.depth_mode {
                DepthKind::Distance => picture.distances().to_vec(),
                DepthKind::Ndc => picture.ndc_depths(self.near, self.far),
            };
            write_pfm(&name(path), picture.size(), &depths)?;
        }
        for time in renderer.stats().passes.iter().filter(|_| self.timings) {
            writeln!(io::stdout(), "{:<18} {:>9.2} ms", time.label, time.ms)?;
        }
        Ok(())
    }

    fn numbered(&self, path: &Path, frame: u32) -> PathBuf {
        let digits = (self.frames.ilog10() as usize + 1).max(4);
        let path = numbered(path, frame as usize, digits);
        if path.extension().is_some() { path } else { path.with_added_extension("png") }
    }
}
