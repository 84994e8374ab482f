//! The arguments that `explore` and `render` share: how the world looks.

use std::path::PathBuf;

use farvox_world::World;
use glam::UVec2;

use super::gpu_args::{CameraArgs, GpuArgs, number_within};
use crate::render::{
    Camera, DebugView, Effect, Effects, Kernel, Objects, Output, Quality, Settings, Shot,
    TerrainMode,
};

#[derive(Clone, Debug, clap::Args)]
#[command(next_help_heading = "Picture")]
pub struct LookArgs {
    /// A set of effects [default: what suits the device]
    #[arg(long)]
    pub quality: Option<Quality>,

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
    pub render_scale: Option<f64>,

    /// What the land is drawn with
    #[arg(long, value_enum, default_value_t)]
    terrain: TerrainMode,

    /// Colour the height field by its height
    #[arg(long)]
    height_ramp: bool,

    /// How far full-size voxels reach; each coarser level reaches twice as far [default: 512]
    #[arg(long, value_name = "VOXELS", value_parser = number_within(32.0, 1024.0))]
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

impl LookArgs {
    /// The settings, with `quality` where none was given.
    pub fn settings(
        &self,
        output: Output,
        quality: Quality,
        camera: &CameraArgs,
        gpu: &GpuArgs,
    ) -> Settings {
        let quality = self.quality.unwrap_or(quality);
        let switches = self
            .with
            .iter()
            .map(|&effect| (effect, true))
            .chain(self.without.iter().map(|&effect| (effect, false)));
        Settings {
            effects: switches
                .fold(Effects::of(quality), |effects, (effect, is_on)| effects.with(effect, is_on)),
            kernel: self.kernel.clone(),
            terrain: self.terrain,
            height_ramp: self.height_ramp,
            view: self.view,
            view_distance: camera.view_distance,
            detail_distance: self.detail_distance,
            budget_bytes: gpu.budget_bytes(),
            texture_folder: self.textures.clone(),
            shader_folder: self.shader_dir.clone(),
            scene_file: self.scene.clone(),
            user_shader: self.shader.clone(),
            ..Settings::new(output, quality)
        }
    }

    /// The camera that `camera` asks for. What was not given comes from the scene and the world.
    pub fn camera(
        &self,
        camera: &CameraArgs,
        world: &World,
        size: UVec2,
    ) -> anyhow::Result<Camera> {
        if camera.camera.and(camera.look_at).is_some() {
            return camera.camera(world, size);
        }
        let objects = Objects::load(world, self.scene.as_deref(), self.shader.as_deref())?;
        let (view, bounds) = objects.scene().outlook(world, self.time)?;
        camera.camera_for(view, bounds, size)
    }

    pub fn shot(&self, camera: Camera, size: UVec2) -> Shot {
        let Self { time, time_of_day, carry_light, .. } = *self;
        Shot {
            camera,
            size,
            render_scale: self.render_scale.unwrap_or(1.0),
            time,
            time_of_day,
            carries_light: carry_light,
        }
    }
}

fn parse_hours(text: &str) -> Result<f64, String> {
    let (hours, minutes) = text.split_once(':').unwrap_or((text, "0"));
    let time = number_within(0.0, 24.0)(hours)
        .and_then(|hours| Ok(hours + number_within(0.0, 59.0)(minutes)? / 60.0));
    time.map_err(|_| "expected an hour from 0 to 24, such as 6.5 or 6:30".to_owned())
}
