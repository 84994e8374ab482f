//! `farvox explore`.

use std::path::{Path, PathBuf};

use anyhow::{Context, bail};
use clap::ArgMatches;
use farvox::Camera;
use farvox::app::winit::dpi::{LogicalSize, PhysicalSize};
use farvox::app::{Options, Pacing};
use farvox::internal::gpu::keep_heaps_tight;
use farvox_world::World;
use farvox_world::internal::TerrainSource;
use glam::UVec2;

use super::args::{DEFAULT_PRESET, TerrainArgs, WorldArgs};
use super::signals::note_interrupts;
use super::values::parse_size;
use super::view_args::ViewArgs;
use super::{given, preferences};
use crate::explore::remembered::{Choices, Remembered};
use crate::explore::worlds::{self, Origin, Provenance};
use crate::explore::{Explorer, Launch, Reloader, Travel, folders};
use crate::user_files::UserFiles;

/// In points.
const DEFAULT_SIZE: UVec2 = UVec2::new(1280, 720);

/// Fly, walk and build in a window. Plain `farvox` does that from a start screen
#[derive(clap::Args)]
#[command(
    after_help = "In the window, click to look around, move with W, A, S and D, and press F1 for every key.

Examples:
  farvox
  farvox explore --preset alpine --seed 7 --time-of-day 18:15 --flight
  farvox explore home.fvw --walk --fullscreen
  farvox explore castle.vox --kernel mine.glsl --view steps"
)]
pub struct Args {
    #[command(flatten)]
    world: WorldArgs,

    /// The window's width and height in pixels [default: 1280x720, times the screen's scale factor]
    #[arg(long, value_name = "WxH", value_parser = parse_size, help_heading = "Window")]
    size: Option<UVec2>,

    /// Show each frame as soon as it is drawn, and do not wait for the screen
    #[arg(long, help_heading = "Window")]
    no_vsync: bool,

    /// Fill the screen
    #[arg(long, help_heading = "Window")]
    fullscreen: bool,

    /// Start on foot, on the ground below the camera or else on a model's floor
    #[arg(long, help_heading = "Window")]
    walk: bool,

    /// Start with a fly-through that follows the terrain
    #[arg(long, conflicts_with = "walk", help_heading = "Window")]
    flight: bool,

    /// Quit after this many frames
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..), help_heading = "Window")]
    frames: Option<u64>,

    /// Keys and mouse sensitivity [default: farvox/settings.toml in your configuration folder]
    #[arg(long, value_name = "FILE.toml", help_heading = "Window")]
    settings: Option<PathBuf>,

    #[command(flatten)]
    view: ViewArgs,
}

/// `given` is the whole command line, which `is_plain` if it has no arguments.
pub fn run(args: &Args, given: &ArgMatches, is_plain: bool) -> anyhow::Result<()> {
    keep_heaps_tight();
    let given = given.subcommand_matches("explore").expect("this is that command");
    let preferences = preferences::load(args.settings.as_deref())?;
    let remembered = is_plain.then(Remembered::load);
    let (world, provenance, failure) = match &remembered {
        Some(remembered) => worlds::open_last(remembered)?,
        None => (args.world.open_for_editing()?, args.provenance(given), None),
    };
    let mut scene = args.view.scene(world);
    let (reloader, files) = Reloader::start(args.view.paths(), &mut scene)?;
    let mut camera = args.view.camera(&scene, args.size.unwrap_or(DEFAULT_SIZE))?;
    let mut options = args.options(&files)?;
    let travel = match (args.walk, args.flight) {
        _ if is_plain => worlds::travel_on_arrival(scene.world(), &camera),
        (false, false) if starts_on_foot(scene.world(), &camera) => Travel::Walking,
        (true, _) => Travel::Walking,
        (_, true) => Travel::Touring,
        _ => Travel::Flying,
    };
    if let Some(Remembered { settings: choices, .. }) = &remembered {
        choices.restore(&mut options, &mut scene, &mut camera);
    }

    let flags = |ids: &'static [&str]| given::words::<ViewArgs>(given, |id| ids.contains(&id));
    let launch = Launch {
        is_plain,
        failure,
        provenance,
        travel,
        preferences,
        packs: args.view.packs(),
        first_world_arguments: flags(&["scene", "shader"]),
        look_arguments: flags(&[
            "textures",
            "resource_pack",
            "no_game_assets",
            "shader_dir",
            "gpu_budget",
        ]),
    };
    let mut explorer = Explorer::new(&scene, &camera, launch, reloader, &files);
    let ended = farvox::app::run(&mut explorer, scene, camera, options);
    explorer.finish();
    match ended {
        Err(farvox::Error::Window(reason)) => bail!(
            "{reason}\nStart farvox from a desktop, or make a picture with `farvox render -o picture.png`."
        ),
        // The same world and settings would end the next start too, with no way to change them.
        Err(error @ (farvox::Error::OutOfMemory | farvox::Error::DeviceLost)) if is_plain => {
            Remembered::update(|it| (it.settings, it.last_world) = (Choices::default(), None));
            Err(error.into())
        }
        ended => Ok(ended?),
    }
}

impl Args {
    fn options(&self, files: &UserFiles) -> anyhow::Result<Options> {
        let mut options = Options::default();
        if let Some(name) = self.world.world.as_deref().and_then(Path::file_name) {
            options.title = format!("{} - farvox", name.display());
        }
        options.size = match self.size {
            Some(pixels) => PhysicalSize::new(pixels.x, pixels.y).into(),
            None => LogicalSize::new(DEFAULT_SIZE.x, DEFAULT_SIZE.y).into(),
        };
        options.fullscreen = self.fullscreen;
        options.pacing = if self.no_vsync { Pacing::Immediate } else { Pacing::Vsync };
        options.settings = self.view.settings(files, self.world.world.as_deref())?;
        options.save_folder = Some(folders::worlds());
        options.frames = self.frames;
        // An import can take long and makes no edits, so until here Ctrl-C ends the process at once.
        options.interrupt = note_interrupts().context("cannot catch Ctrl-C")?;
        Ok(options)
    }

    fn provenance(&self, given: &ArgMatches) -> Provenance {
        let TerrainArgs { preset, seed, .. } = &self.world.terrain;
        let generated = || Origin::Generated {
            preset: preset.as_deref().unwrap_or(DEFAULT_PRESET).to_owned(),
            seed: seed.unwrap_or_default().cast_signed(),
        };
        let origin = self.world.world.clone().map_or_else(generated, |path| Origin::File { path });
        let arguments = given::words::<WorldArgs>(given, |_| true);
        Provenance { arguments, origin: None, ..origin.provenance() }
    }
}

/// The worlds of generator 2 are made to be walked, so a camera at eye level in one starts on foot.
fn starts_on_foot(world: &World, camera: &Camera) -> bool {
    matches!(world.terrain_source(), TerrainSource::Generated { generator_version: 2.., .. })
        && worlds::travel_on_arrival(world, camera) == Travel::Walking
}
