//! How to draw.

use std::collections::BTreeMap;
use std::fmt::Display;
use std::ops::RangeInclusive;

use farvox_world::ResourcePack;

use super::{
    DebugView, Effect, EngineShaders, Kernel, Quality, TerrainMode, TexturePack, UserShader,
};
use crate::error::{Result, ensure_valid};
use crate::gpu::GpuOptions;
use crate::stream::{MAX_DETAIL, MIN_BUDGET_MIB};

/// How to draw. Start from `default()`, and set what you need.
///
/// A change to any but `render_scale` compiles shaders, and may load the world again.
///
/// ```
/// use farvox::{Effect, Quality, Settings};
///
/// let mut settings = Settings::default();
/// settings.quality = Some(Quality::Low);
/// settings.effects.insert(Effect::Bloom, true);
/// ```
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Settings {
    /// `None` suits the device.
    pub quality: Option<Quality>,
    /// The effects that are switched on or off, whatever the quality.
    pub effects: BTreeMap<Effect, bool>,
    /// Rays are traced at this share of the picture's size, from 0.05 to 4. `None` is 1 off-screen, and in a
    /// window whatever holds the frame rate.
    pub render_scale: Option<f64>,
    /// What the land is drawn with.
    pub terrain: TerrainMode,
    /// Colours the height field by its height.
    pub height_ramp: bool,
    /// The picture, or a debug view in its place.
    pub view: DebugView,
    /// How far to see, from 1 to 262,144 metres. `None` is 65,536, and with `exact` 512 voxels or all of a model.
    pub view_distance: Option<f64>,
    /// How far full-size voxels reach, from 2 to 1,024 metres, and held to between 32 and 1,024 voxels. Each
    /// coarser level reaches twice as far. `None` is 512 voxels, and more on a graphics card that can afford it.
    pub detail_distance: Option<f64>,
    /// Draws every voxel within the view distance at full detail, with no far terrain and no jitter. All are
    /// loaded anew once the camera has moved or the world has changed, so a window refuses it.
    pub exact: bool,
    /// Lights stills by path tracing, with this many paths a pixel, up to 1,048,576. Frames pass it over.
    pub samples: Option<u32>,
    /// Gives shaders code only for the kinds of object that the scene has held so far. Frames are quicker,
    /// most of all with no objects, but the first of a new kind has to wait for the compiler.
    pub lean_shaders: bool,

    /// The code that steps rays through the voxels.
    pub kernel: Kernel,
    /// Textures that replace the built-in ones.
    pub textures: Option<TexturePack>,
    /// Models and textures for Minecraft's blocks, in place of the built-in ones.
    pub resource_pack: Option<ResourcePack>,
    /// A surface function, a distance function, or both.
    pub shader: Option<UserShader>,
    /// Shaders that replace the engine's own.
    pub engine_shaders: Option<EngineShaders>,

    /// The Vulkan device, by its index or part of its name. `None` takes the fastest kind. It cannot change
    /// once the device is open.
    pub device: Option<String>,
    /// Turns on Vulkan's validation layer, which logs its errors. It cannot change either.
    pub validate: bool,
    /// The most bytes of GPU memory that the world may take, from 16 MiB to 1 TiB. `None` is 512 MiB, and more
    /// for farther detail or finer voxels, up to a third of the device's.
    pub gpu_budget: Option<u64>,
}

impl Settings {
    #[doc(hidden)]
    pub const DEFAULT_VIEW_DISTANCE: f64 = 65_536.0;
    #[doc(hidden)]
    pub const RENDER_SCALES: RangeInclusive<f64> = 0.05..=4.0;
    #[doc(hidden)]
    pub const VIEW_DISTANCES: RangeInclusive<f64> = 1.0..=262_144.0;
    #[doc(hidden)]
    pub const DETAIL_DISTANCES: RangeInclusive<f64> = 2.0..=MAX_DETAIL;
    #[doc(hidden)]
    pub const SAMPLES: RangeInclusive<u32> = 1..=1 << 20;
    /// Up to 1 TiB, so that no sum of bytes overflows.
    #[doc(hidden)]
    pub const GPU_BUDGETS: RangeInclusive<u64> = MIN_BUDGET_MIB << 20..=1 << 40;

    /// For a scene that stays as it is.
    pub(crate) fn lean(quality: Quality) -> Self {
        Self { quality: Some(quality), lean_shaders: true, ..Self::default() }
    }

    pub(crate) fn gpu_options(&self) -> GpuOptions {
        GpuOptions { device: self.device.clone(), validate: self.validate }
    }

    /// Refuses a number that is out of its range.
    pub(crate) fn check(&self) -> Result<()> {
        check_within("render_scale", self.render_scale, Self::RENDER_SCALES)?;
        check_within("view_distance", self.view_distance, Self::VIEW_DISTANCES)?;
        check_within("detail_distance", self.detail_distance, Self::DETAIL_DISTANCES)?;
        check_within("samples", self.samples, Self::SAMPLES)?;
        check_within("gpu_budget", self.gpu_budget, Self::GPU_BUDGETS)
    }

    /// The same for settings that are to take the place of `old`, on the device that those opened.
    pub(crate) fn check_after(&self, old: &Self) -> Result<()> {
        ensure_valid!(
            (&self.device, self.validate) == (&old.device, old.validate),
            "`Settings::device` and `Settings::validate` cannot change once the device is open"
        );
        self.check()
    }
}

fn check_within<T: PartialOrd + Display>(
    name: &str,
    value: Option<T>,
    range: RangeInclusive<T>,
) -> Result<()> {
    let Some(value) = value else { return Ok(()) };
    let (least, most) = (range.start(), range.end());
    ensure_valid!(
        range.contains(&value),
        "`Settings::{name}` is {value}, but must be from {least} to {most}"
    );
    Ok(())
}
