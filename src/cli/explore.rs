//! `farvox explore`.

use std::path::PathBuf;
use std::sync::Arc;

use anyhow::Context;
use glam::UVec2;

use super::args::WorldArgs;
use super::signals::note_interrupts;
use super::values::parse_size;
use super::view_args::ViewArgs;
use crate::explore::{self, Options, Preferences, Travel};
use crate::gpu::keep_heaps_tight;

/// In points.
const DEFAULT_SIZE: UVec2 = UVec2::new(1280, 720);

/// Fly, walk and build in a window. Plain `farvox` does the same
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

    /// Start on foot, on the ground below the camera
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

pub fn run(args: &Args) -> anyhow::Result<()> {
    keep_heaps_tight();
    let preferences = Preferences::load(args.settings.as_deref())?;
    let world = Arc::new(args.world.open_for_editing()?);
    explore::run(&Options {
        shot: args.view.shot(&world, args.size.unwrap_or(DEFAULT_SIZE))?,
        is_size_in_points: args.size.is_none(),
        has_vsync: !args.no_vsync,
        // An import can take long and makes no edits, so until here Ctrl-C ends the process at once.
        is_interrupted: note_interrupts().context("cannot catch Ctrl-C")?,
        world,
        source: args.world.world.clone(),
        preferences,
        gpu: args.view.gpu.options(),
        settings: &|output, quality| args.view.settings(output, quality),
        render_scale: args.view.render_scale(),
        travel: match (args.walk, args.flight) {
            (true, _) => Travel::Walking,
            (_, true) => Travel::Touring,
            _ => Travel::Flying,
        },
        is_fullscreen: args.fullscreen,
        frames: args.frames,
    })
}
