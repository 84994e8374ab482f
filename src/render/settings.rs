//! What to draw, and how well.

use std::path::PathBuf;

use clap::ValueEnum;
use farvox_world::World;

use super::Kernel;
use crate::gpu::{DeviceKind, Gpu};
use crate::stream::{BASE_DETAIL, Layout, Means, StreamSettings};

/// A finite world no wider than this is all within reach of the voxels, and needs no heights.
const SMALL_WORLD_SIDE: i32 = 1024;

/// A set of effects, and how many rays each may use.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, ValueEnum)]
#[non_exhaustive]
pub enum Quality {
    /// Shadows, sky light, lamps, water and fog
    Low,
    /// Adds indirect light, reflections, soft shadows, clouds and glow
    Medium,
    /// Adds god rays, mist, finer far terrain and more rays
    High,
}

impl Quality {
    /// What the device can draw at a good frame rate.
    pub(crate) fn for_real_time(gpu: &Gpu) -> Self {
        match gpu.info().kind {
            DeviceKind::Software => Self::Low,
            DeviceKind::Integrated | DeviceKind::Other => Self::Medium,
            DeviceKind::Discrete => Self::High,
        }
    }

    /// What the device can make a picture of without a long wait.
    pub(crate) fn for_stills(gpu: &Gpu) -> Self {
        if gpu.info().kind == DeviceKind::Software { Self::Medium } else { Self::High }
    }

    /// The value for this quality, of those for low, medium and high.
    pub(crate) fn pick<T: Copy>(self, values: [T; 3]) -> T {
        values[self as usize]
    }
}

/// A part of the picture that can be switched by itself.
#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum Effect {
    Textures,
    Shadows,
    SoftShadows,
    AmbientOcclusion,
    SkyLight,
    Indirect,
    Lamps,
    Reflections,
    Water,
    Fog,
    Clouds,
    GodRays,
    Mist,
    AntiAliasing,
    Bloom,
}

impl Effect {
    /// Each effect, with its macro in the shaders and the lowest quality that has it.
    pub const TABLE: [(Self, &str, Quality); 15] = [
        (Self::Textures, "TEXTURES", Quality::Low),
        (Self::Shadows, "SHADOWS", Quality::Low),
        (Self::SoftShadows, "SOFT_SHADOWS", Quality::Medium),
        (Self::AmbientOcclusion, "AMBIENT_OCCLUSION", Quality::Low),
        (Self::SkyLight, "SKY_LIGHT", Quality::Low),
        (Self::Indirect, "INDIRECT", Quality::Medium),
        (Self::Lamps, "LAMPS", Quality::Low),
        (Self::Reflections, "REFLECTIONS", Quality::Medium),
        (Self::Water, "WATER", Quality::Low),
        (Self::Fog, "FOG", Quality::Low),
        (Self::Clouds, "CLOUDS", Quality::Medium),
        (Self::GodRays, "GOD_RAYS", Quality::High),
        (Self::Mist, "MIST", Quality::High),
        (Self::AntiAliasing, "ANTI_ALIASING", Quality::Low),
        (Self::Bloom, "BLOOM", Quality::Medium),
    ];
}

/// The effects that are on.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Effects(u32);

impl Effects {
    pub fn of(quality: Quality) -> Self {
        let table = Effect::TABLE.into_iter();
        table.fold(Self(0), |effects, (effect, _, lowest)| effects.with(effect, quality >= lowest))
    }

    pub fn has(self, effect: Effect) -> bool {
        self.0 & 1 << effect as u32 != 0
    }

    #[must_use]
    pub fn with(self, effect: Effect, is_on: bool) -> Self {
        Self(self.0 & !(1 << effect as u32) | u32::from(is_on) << effect as u32)
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, ValueEnum)]
pub enum TerrainMode {
    /// Voxels alone, which end after a few kilometres
    Voxels,
    /// The height field alone, as in a classic flight simulator
    Heightfield,
    /// Voxels near, and the height field beyond them
    #[default]
    Both,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, ValueEnum)]
pub enum DebugView {
    /// The picture
    #[default]
    Lit,
    /// Traversal steps: black for none, red at 28, white at 250
    Steps,
    /// Shading normals, with X, Y and Z as red, green and blue
    Normals,
    /// Distance: white at the camera, darker at each doubling
    Distance,
    /// A colour for each level of detail, pale for the height field
    Lod,
    /// The borders of chunks
    Chunks,
}

/// What the frames are for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Output {
    /// Frames of one shot, which are averaged.
    Still,
    /// A moving picture. It is in linear light for an sRGB swapchain to encode, or else in sRGB.
    RealTime { is_linear: bool },
}

/// All that takes new pipelines or a new load of the world to change.
#[derive(Clone, Debug, PartialEq)]
pub struct Settings {
    pub output: Output,
    pub quality: Quality,
    pub effects: Effects,
    pub kernel: Kernel,
    pub terrain: TerrainMode,
    /// Colours the height field by height.
    pub height_ramp: bool,
    pub view: DebugView,
    /// Every voxel at full detail, loaded once around the first camera, with no heights or jitter.
    pub exact: bool,
    /// Lights the frame by path tracing.
    pub path_traced: bool,
    pub view_distance: Option<f64>,
    /// How far full detail reaches.
    pub detail_distance: Option<f64>,
    /// The radians that a pixel of the finished picture spans, which the default of that may follow.
    pub pixel_angle: Option<f64>,
    pub budget_bytes: Option<u64>,
    /// PNG files that replace the built-in textures.
    pub texture_folder: Option<PathBuf>,
    /// Shader files that replace the built-in ones.
    pub shader_folder: Option<PathBuf>,
    /// Objects and lights to add to the world.
    pub scene_file: Option<PathBuf>,
    /// A user's surface function, distance function, or both.
    pub user_shader: Option<PathBuf>,
}

impl Settings {
    pub const DEFAULT_VIEW_DISTANCE: f64 = 65_536.0;

    pub fn new(output: Output, quality: Quality) -> Self {
        Self {
            output,
            quality,
            effects: Effects::of(quality),
            kernel: Kernel::default(),
            terrain: TerrainMode::default(),
            height_ramp: false,
            view: DebugView::default(),
            exact: false,
            path_traced: false,
            view_distance: None,
            detail_distance: None,
            pixel_angle: None,
            budget_bytes: None,
            texture_folder: None,
            shader_folder: None,
            scene_file: None,
            user_shader: None,
        }
    }

    /// Whether the frames are jittered and blended as a moving picture, so that they can add up to a larger
    /// one while the camera rests.
    pub fn sharpens_at_rest(&self) -> bool {
        self.output != Output::Still && self.is_jittered()
    }

    pub(super) fn is_jittered(&self) -> bool {
        self.effects.has(Effect::AntiAliasing) && !self.exact && self.view == DebugView::Lit
    }

    /// What shaders must be compiled for.
    pub fn layout(&self, gpu: &Gpu, world: &World) -> Layout {
        if self.exact { Layout::EXACT } else { self.streaming(gpu, world).layout() }
    }

    pub fn streaming(&self, gpu: &Gpu, world: &World) -> StreamSettings {
        let is_small =
            world.bounds().is_some_and(|bounds| bounds.size().max_element() <= SMALL_WORLD_SIDE);
        let has_heights = match self.terrain {
            TerrainMode::Voxels => false,
            TerrainMode::Heightfield => true,
            TerrainMode::Both => !is_small,
        };
        let has_voxels = self.terrain != TerrainMode::Heightfield;
        let means = Means::of(gpu);
        let fitting = self.pixel_angle.map_or(BASE_DETAIL, |angle| means.detail_distance(angle));
        let budgeted_detail = self.detail_distance.unwrap_or(fitting);
        // A small world costs little, and is often seen whole from afar.
        let default_detail = if is_small { fitting.max(1.5 * BASE_DETAIL) } else { fitting };
        let voxel_levels = if is_small { 4 } else { self.quality.pick([3, 4, 4]) };
        StreamSettings {
            voxel_levels: if has_voxels { voxel_levels } else { 0 },
            detail_distance: self.detail_distance.unwrap_or(default_detail),
            height_side: if has_heights { self.quality.pick([512, 512, 1024]) } else { 0 },
            // Under the voxels, heights are only a stand-in and a shadow caster.
            first_height_level: if has_voxels { 3 } else { 0 },
            view_distance: self.view_distance.unwrap_or(Self::DEFAULT_VIEW_DISTANCE),
            budget_bytes: self.budget_bytes.unwrap_or(means.budget_bytes(budgeted_detail)),
        }
    }
}
