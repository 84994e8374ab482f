//! The arguments that `explore` and `render` share: the camera, how the world looks, and the device.

use std::path::{Path, PathBuf};

use farvox::scene::Scene;
use farvox::{Camera, DebugView, Effect, Quality, Settings, TerrainMode, TexturePack};
use farvox_world::World;
use glam::UVec2;

use super::choices;
use super::gpu_args::{CameraArgs, GpuArgs};
use super::values::{number_in, number_within};
use crate::user_files::{KernelChoice, PackChoice, UserFiles, UserPaths};

#[derive(Clone, Debug, clap::Args)]
pub struct ViewArgs {
    #[command(flatten)]
    camera: CameraArgs,

    #[command(flatten)]
    look: LookArgs,

    #[command(flatten)]
    gpu: GpuArgs,
}

#[derive(Clone, Debug, clap::Args)]
#[command(next_help_heading = "Picture")]
struct LookArgs {
    /// A set of effects [default: what suits the device]
    #[arg(long, value_parser = choices::quality())]
    quality: Option<Quality>,

    /// Effects to switch on, whatever the quality
    #[arg(long, value_name = "EFFECT,...", value_delimiter = ',', value_parser = choices::effect())]
    with: Vec<Effect>,

    /// Effects to switch off
    #[arg(long, value_name = "EFFECT,...", value_delimiter = ',', value_parser = choices::effect(), hide_possible_values = true)]
    without: Vec<Effect>,

    /// The hour, as 17.5 or 17:30: the sun rises at 6 and sets at 18
    #[arg(long, value_name = "HOURS", default_value_t = Scene::DEFAULT_TIME_OF_DAY, allow_negative_numbers = true, value_parser = parse_hours)]
    time_of_day: f64,

    /// The moment, for waves, clouds and all else that moves
    #[arg(long, value_name = "SECONDS", default_value_t = 0.0, allow_negative_numbers = true, value_parser = number_within(-1e9, 1e9))]
    time: f64,

    /// Carry a light, for caves and nights
    #[arg(long)]
    carry_light: bool,

    /// Trace rays at this share of the size [default: 1; in the window, what holds the frame rate]
    #[arg(long, value_name = "SHARE", allow_negative_numbers = true, value_parser = number_in(Settings::RENDER_SCALES))]
    render_scale: Option<f64>,

    /// What the land is drawn with
    #[arg(long, default_value_t, value_parser = choices::terrain())]
    terrain: TerrainMode,

    /// Colour the height field by its height
    #[arg(long)]
    height_ramp: bool,

    /// How far full-size voxels reach; each coarser level reaches twice as far [default: 512 voxels,
    /// and more on a graphics card that can afford it]
    #[arg(long, value_name = "METRES", value_parser = number_in(Settings::DETAIL_DISTANCES))]
    detail_distance: Option<f64>,

    /// A debug view in place of the picture
    #[arg(long, default_value_t, value_parser = choices::view())]
    view: DebugView,

    /// The traversal kernel: a built-in one, or your own
    #[arg(long, value_name = "NAME|FILE.glsl", default_value = "default")]
    kernel: KernelChoice,

    /// A folder of PNG files that replace the built-in textures of the same names
    #[arg(long, value_name = "FOLDER")]
    textures: Option<PathBuf>,

    /// A Minecraft resource pack or client .jar, packed or not; of several, the first that has a file
    /// wins [default: for a save in a game's folder, that game's .jar]
    #[arg(long, value_name = "PATH")]
    resource_pack: Vec<PathBuf>,

    /// Do not look for the .jar of the game that a save is in
    #[arg(long)]
    no_game_assets: bool,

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
    pub fn paths(&self) -> UserPaths {
        let LookArgs { kernel, scene, shader, shader_dir, .. } = self.look.clone();
        UserPaths { kernel, scene, shader, shader_folder: shader_dir }
    }

    pub fn packs(&self) -> PackChoice {
        PackChoice {
            paths: self.look.resource_pack.clone(),
            uses_game_assets: !self.look.no_game_assets,
        }
    }

    /// `world` is the path that the world was read from, if any.
    pub fn settings(&self, files: &UserFiles, world: Option<&Path>) -> anyhow::Result<Settings> {
        let Self { camera, look, gpu } = self;
        let mut settings = Settings::default();
        settings.quality = look.quality;
        settings.effects.extend(look.with.iter().map(|&effect| (effect, true)));
        settings.effects.extend(look.without.iter().map(|&effect| (effect, false)));
        settings.render_scale = look.render_scale;
        settings.terrain = look.terrain;
        settings.height_ramp = look.height_ramp;
        settings.view = look.view;
        settings.view_distance = camera.view_distance;
        settings.detail_distance = look.detail_distance;
        // No object comes but those of the scene file.
        settings.lean_shaders = true;
        settings.kernel = files.kernel.clone();
        settings.textures = look.textures.as_ref().map(TexturePack::load).transpose()?;
        settings.resource_pack = self.packs().open(world)?;
        files.set_shaders(&mut settings);
        settings.device.clone_from(&gpu.device);
        settings.validate = gpu.validate;
        settings.gpu_budget = gpu.budget_bytes();
        Ok(settings)
    }

    /// The world at the time that was given, with no objects yet.
    pub fn scene(&self, world: World) -> Scene {
        let mut scene = Scene::new(world);
        scene.time = self.look.time;
        scene.time_of_day = self.look.time_of_day;
        scene.carries_light = self.look.carry_light;
        scene
    }

    /// What was not given of the camera comes from the scene and the world.
    pub fn camera(&self, scene: &Scene, size: UVec2) -> anyhow::Result<Camera> {
        if self.camera.camera.and(self.camera.look_at).is_some() {
            return self.camera.camera(scene.world(), size);
        }
        let (view, bounds) = scene.framing()?;
        self.camera.camera_for(view, bounds, scene.world().voxel_size(), size)
    }
}

fn parse_hours(text: &str) -> Result<f64, String> {
    let (hours, minutes) = text.split_once(':').unwrap_or((text, "0"));
    let time = number_within(0.0, 24.0)(hours)
        .and_then(|hours| Ok(hours + number_within(0.0, 59.0)(minutes)? / 60.0));
    let time = time.ok().filter(|&time| time <= 24.0);
    time.ok_or_else(|| "expected an hour from 0 to 24, such as 6.5 or 6:30".to_owned())
}
