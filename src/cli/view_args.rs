//! The arguments that `explore` and `render` share: the camera, how the world looks, and the device.

use std::path::PathBuf;

use farvox_world::World;
use glam::UVec2;

use super::gpu_args::{CameraArgs, GpuArgs};
use super::values::number_within;
use crate::render::{
    Camera, DebugView, Effect, Effects, Kernel, Objects, Output, Quality, Settings, Shot,
    TerrainMode,
};
use crate::stream::MAX_DETAIL;

#[derive(Clone, Debug, clap::Args)]
pub struct ViewArgs {
    #[command(flatten)]
    camera: CameraArgs,

    #[command(flatten)]
    look: LookArgs,

    #[command(flatten)]
    pub gpu: GpuArgs,
}

#[derive(Clone, Debug, clap::Args)]
#[command(next_help_heading = "Picture")]
struct LookArgs {
    /// A set of effects [default: what suits the device]
    #[arg(long)]
    quality: Option<Quality>,

    /// Effects to switch on, whatever the quality
    #[arg(long, value_name = "EFFECT,...", value_delimiter = ',')]
    with: Vec<Effect>,

    /// Effects to switch off
    #[arg(long, value_name = "EFFECT,...", value_delimiter = ',', hide_possible_values = true)]
    without: Vec<Effect>,

    /// The hour, as 17.5 or 17:30: the sun rises at 6 and sets at 18
    #[arg(long, value_name = "HOURS", default_value_t = Shot::DEFAULT_TIME_OF_DAY, allow_negative_numbers = true, value_parser = parse_hours)]
    time_of_day: f64,

    /// The moment, for waves, clouds and all else that moves
    #[arg(long, value_name = "SECONDS", default_value_t = 0.0, allow_negative_numbers = true, value_parser = number_within(-1e9, 1e9))]
    time: f64,

    /// Carry a light, for caves and nights
    #[arg(long)]
    carry_light: bool,

    /// Trace rays at this share of the size [default: 1; in the window, what holds the frame rate]
    #[arg(long, value_name = "SHARE", allow_negative_numbers = true, value_parser = number_within(0.05, 4.0))]
    render_scale: Option<f64>,

    /// What the land is drawn with
    #[arg(long, value_enum, default_value_t)]
    terrain: TerrainMode,

    /// Colour the height field by its height
    #[arg(long)]
    height_ramp: bool,

    /// How far full-size voxels reach; each coarser level reaches twice as far [default: 512,
    /// and more on a graphics card that can afford it]
    #[arg(long, value_name = "VOXELS", value_parser = number_within(32.0, MAX_DETAIL))]
    detail_distance: Option<f64>,

    /// A debug view in place of the picture
    #[arg(long, value_enum, default_value_t)]
    view: DebugView,

    /// The traversal kernel: a built-in one, or your own
    #[arg(long, value_name = "NAME|FILE.glsl", default_value = "default")]
    kernel: Kernel,

    /// A folder of PNG files that replace the built-in textures of the same names
    #[arg(long, value_name = "FOLDER")]
    textures: Option<PathBuf>,

    /// Objects, particles and lights to add to the world: see docs/scenes.md
    #[arg(long, value_name = "FILE.toml")]
    scene: Option<PathBuf>,

    /// Your own surface function, distance function, or both: see docs/scenes.md
    #[arg(long, value_name = "FILE.glsl")]
    shader: Option<PathBuf>,

    /// A copy of farvox's shaders/ folder, to use in place of the built-in shaders
    #[arg(long, value_name = "FOLDER")]
    shader_dir: Option<PathBuf>,
}

impl ViewArgs {
    /// The settings, with `quality` where none was given.
    pub fn settings(&self, output: Output, quality: Quality) -> Settings {
        let Self { camera, look, gpu } = self;
        let quality = look.quality.unwrap_or(quality);
        let switch = |effects, names: &[Effect], is_on| {
            names.iter().fold(effects, |effects: Effects, &effect| effects.with(effect, is_on))
        };
        Settings {
            effects: switch(switch(Effects::of(quality), &look.with, true), &look.without, false),
            kernel: look.kernel.clone(),
            terrain: look.terrain,
            height_ramp: look.height_ramp,
            view: look.view,
            view_distance: camera.view_distance,
            detail_distance: look.detail_distance,
            budget_bytes: gpu.budget_bytes(),
            texture_folder: look.textures.clone(),
            shader_folder: look.shader_dir.clone(),
            scene_file: look.scene.clone(),
            user_shader: look.shader.clone(),
            ..Settings::new(output, quality)
        }
    }

    /// The render scale, if one was given.
    pub fn render_scale(&self) -> Option<f64> {
        self.look.render_scale
    }

    pub fn shot(&self, world: &World, size: UVec2) -> anyhow::Result<Shot> {
        let LookArgs { time, time_of_day, carry_light, render_scale, .. } = self.look;
        Ok(Shot {
            render_scale: render_scale.unwrap_or(1.0),
            time,
            time_of_day,
            carries_light: carry_light,
            ..Shot::new(self.camera(world, size)?, size)
        })
    }

    /// What was not given of the camera comes from the scene and the world.
    fn camera(&self, world: &World, size: UVec2) -> anyhow::Result<Camera> {
        let Self { camera, look, .. } = self;
        if camera.camera.and(camera.look_at).is_some() {
            return camera.camera(world, size);
        }
        let objects = Objects::load(world, look.scene.as_deref(), look.shader.as_deref())?;
        let (view, bounds) = objects.scene().outlook(world, look.time)?;
        camera.camera_for(view, bounds, size)
    }
}

fn parse_hours(text: &str) -> Result<f64, String> {
    let (hours, minutes) = text.split_once(':').unwrap_or((text, "0"));
    let time = number_within(0.0, 24.0)(hours)
        .and_then(|hours| Ok(hours + number_within(0.0, 59.0)(minutes)? / 60.0));
    let time = time.ok().filter(|&time| time <= 24.0);
    time.ok_or_else(|| "expected an hour from 0 to 24, such as 6.5 or 6:30".to_owned())
}
