//! What every shader is told: macros that hold for a set of pipelines, and constants for one frame.

use glam::{IVec2, IVec3, UVec2, Vec2, Vec3};

use super::lights::{Light, MAX_LIGHTS};
use super::settings::{DebugView, Effect, Output, Settings};
use super::tile_lists::TileList;
use super::{Lens, materials};
use crate::gpu::{self, ShaderLibrary, shader_struct};
use crate::stream::Resident;

/// Shaders get the time less whole periods of this many seconds, after which all that moves repeats.
pub const TIME_PERIOD: f64 = 4096.0;

shader_struct! {
    pub struct Frame {
        pub lens: Lens,
        /// The last frame's camera, in this frame's local space and size.
        pub previous_lens: Lens,
        /// The world voxel at the origin of local space.
        pub anchor: IVec3,
        pub view_distance: f32,
        pub sun_direction: Vec3,
        /// In seconds.
        pub time: f32,
        /// Towards the sun by day and the moon by night.
        pub light_direction: Vec3,
        /// Seconds since the last frame.
        pub time_step: f32,
        /// The size at which rays are traced.
        pub size: IVec2,
        /// From the middle of each pixel to its ray.
        pub jitter: Vec2,
        pub index: u32,
        /// How many frames the history of the finished picture holds.
        pub history_age: u32,
        /// The same for images at the size of the rays, which a new render scale empties too.
        pub target_age: u32,
        pub texture_side: i32,
        /// As a world Y.
        pub sea_level: f32,
        /// Air where there is no sea.
        pub sea_material: u32,
        /// The world Y under which there is nothing.
        pub world_floor: f32,
        /// Where the height field takes over; 0 where it never does.
        pub voxel_reach: f32,
        /// Where the land starts to fade into the sky.
        pub fade_distance: f32,
        pub light_count: i32,
        /// Every glowing voxel this near is among the point lights.
        pub light_reach: f32,
        /// No point light shines farther from the camera than this.
        pub lit_reach: f32,
        /// The finest level of heights that is loaded around the camera.
        pub first_height_layer: i32,
        /// The world Y that no height is above.
        pub height_top: f32,
        pub _pad: IVec2,
    }
}

/// The shaders, set up for these settings and this kind of resident world.
pub fn shader_library(settings: &Settings, resident: &Resident) -> gpu::Result<ShaderLibrary> {
    let mut library = ShaderLibrary::embedded();
    if let Some(folder) = &settings.shader_folder {
        library.override_from(folder)?;
    }
    settings.kernel.configure(&mut library)?;
    resident.configure(&mut library);
    materials::configure(&mut library);
    TileList::configure(&mut library);
    library
        .declare::<Lens>()
        .declare::<Frame>()
        .declare::<Light>()
        .define("MAX_LIGHTS", MAX_LIGHTS);

    for (effect, name, _) in Effect::TABLE {
        library.switch(name, is_active(effect, settings, resident));
    }
    library.switch("IS_STILL", settings.output == Output::Still);
    library.switch("LINEAR_OUTPUT", settings.output == Output::RealTime { is_linear: true });
    library.switch("HEIGHT_RAMP", settings.height_ramp).define("DEBUG_VIEW", settings.view as u32);
    library
        .define("VIEW_STEPS", DebugView::Steps as u32)
        .define("VIEW_NORMALS", DebugView::Normals as u32);
    library
        .define("VIEW_DISTANCE", DebugView::Distance as u32)
        .define("VIEW_LOD", DebugView::Lod as u32);

    let quality = settings.quality;
    library
        .define("AMBIENT_RAYS", quality.pick([1, 1, 2]))
        .define("LAMP_RAYS", quality.pick([1, 2, 4]));
    library
        .define("CLOUD_STEPS", quality.pick([12, 16, 32]))
        .define("TEMPORAL_TAPS", quality.pick([5, 9, 9]));
    // Half floats hold moonlight only if it is scaled up, and sums only if the sun is cut down.
    library.define("RADIANCE_SCALE", 64.0).define("MAX_RADIANCE", 64.0);
    Ok(library)
}

/// Whether an effect is switched on, and has what it needs.
pub fn is_active(effect: Effect, settings: &Settings, resident: &Resident) -> bool {
    let has_what_it_needs = match effect {
        Effect::SkyLight => resident.grid.is_some(),
        Effect::Indirect => is_active(Effect::SkyLight, settings, resident),
        Effect::Mist => resident.heights.is_some(),
        _ => true,
    };
    settings.effects.has(effect) && has_what_it_needs
}

/// Where in its pixel the ray of frame `index` lies: the R2 sequence, which starts in the middle.
pub fn jitter(index: u32) -> Vec2 {
    let bits = UVec2::new(0xc13f_a9a9, 0x91e1_0da5).wrapping_mul(UVec2::splat(index)).as_ivec2();
    bits.as_vec2() / 2_f32.powi(32)
}
