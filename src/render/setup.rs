//! Settings as they apply to one device and one use.

use farvox_world::World;

use super::{DebugView, Effect, Quality, Settings, TerrainMode};
use crate::gpu::Gpu;
use crate::stream::{
    BASE_DETAIL, Hardware, MAX_DETAIL, MIN_WANTED_DETAIL, StreamSettings, WorldLayout,
};

/// A finite world no wider than this many metres is all within reach of the voxels, and needs no heights.
const SMALL_WORLD_SIDE: f64 = 1024.0;
/// Nor does a world with no terrain that is taller than any Minecraft save, up to this width. It is a model,
/// such as a mesh, and heights would only draw a tent over it.
const MODEL_HEIGHT: f64 = 512.0;
const MODEL_SIDE: f64 = 4096.0;

/// What the frames are for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Output {
    /// Frames of one shot, which are averaged.
    Still,
    /// The same, with each mean on the way shown in a window. It is in linear light or in sRGB, as below.
    Developing { is_linear: bool },
    /// A moving picture. It is in linear light for an sRGB swapchain to encode, or else in sRGB.
    RealTime { is_linear: bool },
}

impl Output {
    /// A moving picture that is read back, or blitted to a swapchain that does not encode it.
    pub const FRAMES: Self = Self::RealTime { is_linear: false };

    /// Whether its frames are of one shot, and are averaged.
    pub fn is_still(self) -> bool {
        !matches!(self, Self::RealTime { .. })
    }

    pub fn is_linear(self) -> bool {
        matches!(self, Self::RealTime { is_linear: true } | Self::Developing { is_linear: true })
    }
}

/// All that takes new pipelines or a new load of the world to change.
#[derive(Clone, Debug, PartialEq)]
pub struct Setup {
    /// Without their render scale, which each shot has.
    pub settings: Settings,
    pub output: Output,
    pub quality: Quality,
    /// The radians that a pixel of the finished picture spans, which the default detail distance follows.
    pub pixel_angle: Option<f64>,
}

impl Setup {
    pub fn new(gpu: &Gpu, settings: Settings, output: Output) -> Self {
        let quality = settings.quality.unwrap_or_else(|| match output {
            Output::Still => Quality::for_stills(gpu),
            Output::Developing { .. } | Output::RealTime { .. } => Quality::for_real_time(gpu),
        });
        let settings = Settings { render_scale: None, ..settings };
        Self { settings, output, quality, pixel_angle: None }
    }

    /// Whether `effect` is switched on.
    pub fn has(&self, effect: Effect) -> bool {
        self.settings.effects.get(&effect).copied().unwrap_or(self.quality.has(effect))
    }

    pub fn is_path_traced(&self) -> bool {
        self.output.is_still() && self.settings.samples.is_some()
    }

    /// Whether the frames are jittered and blended as a moving picture, so that they can add up to a larger
    /// one while the camera rests.
    pub fn sharpens_at_rest(&self) -> bool {
        !self.output.is_still() && self.is_jittered()
    }

    pub fn is_jittered(&self) -> bool {
        self.has(Effect::AntiAliasing)
            && !self.settings.exact
            && self.settings.view == DebugView::Lit
    }

    /// What shaders must be compiled for.
    pub fn layout(&self, gpu: &Gpu, world: &World) -> WorldLayout {
        match self.settings.exact {
            true => WorldLayout::exact(world.voxel_size()),
            false => self.streaming(gpu, world).layout(),
        }
    }

    pub fn streaming(&self, gpu: &Gpu, world: &World) -> StreamSettings {
        let (voxel_size, is_small) = (world.voxel_size(), is_small(world));
        let has_heights = match self.settings.terrain {
            TerrainMode::Voxels => false,
            TerrainMode::Heightfield => true,
            TerrainMode::Both => !is_small,
        };
        let has_voxels = self.settings.terrain != TerrainMode::Heightfield;
        let in_voxels = |metres: f64| metres / voxel_size.metres();
        let lods = voxel_size.max_lod() + if is_small { 1 } else { self.quality.pick([0, 1, 1]) };
        let hardware = Hardware::of(gpu);
        let fitting =
            self.pixel_angle.map_or(BASE_DETAIL, |angle| hardware.detail_distance(angle, lods));
        let wanted_detail = (self.settings.detail_distance)
            .map(|metres| in_voxels(metres).clamp(MIN_WANTED_DETAIL, MAX_DETAIL));
        // A small world costs little, and is often seen whole from afar.
        let default_detail = if is_small { fitting.max(1.5 * BASE_DETAIL) } else { fitting };
        let default_budget = hardware.budget_bytes(wanted_detail.unwrap_or(fitting), lods);
        let view_distance = self.settings.view_distance.unwrap_or(Settings::DEFAULT_VIEW_DISTANCE);
        StreamSettings {
            voxel_lods: if has_voxels { lods } else { 0 },
            detail_distance: wanted_detail.unwrap_or(default_detail),
            has_rivers: world.river_material().is_some(),
            height_side: if has_heights { self.quality.pick([512, 512, 1024]) } else { 0 },
            // Under the voxels, heights only stand in for them, smooth their slopes and cast shadows.
            finest_tile_level: if has_voxels { 3 } else { voxel_size.metre_lod() },
            view_distance: in_voxels(view_distance),
            budget_bytes: self.settings.gpu_budget.unwrap_or(default_budget),
            voxel_size,
        }
    }
}

/// Whether voxels alone draw all of the world.
fn is_small(world: &World) -> bool {
    world.bounds().is_some_and(|bounds| {
        let size = world.voxel_size().to_metres(bounds.size().as_dvec3());
        let is_model = !world.has_terrain() && size.y > MODEL_HEIGHT;
        size.max_element() <= if is_model { MODEL_SIDE } else { SMALL_WORLD_SIDE }
    })
}
