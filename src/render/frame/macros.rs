//! The macros and structs that all the shaders of a frame are compiled with.

use super::constants::FrameConstants;
use super::queues::Queues;
use crate::gpu::{self, ShaderLibrary};
use crate::render::resources::lights::GpuLight;
use crate::render::resources::{materials, noise};
use crate::render::{DebugView, Effect, Lens, Setup};
use crate::stream::WorldLayout;

/// The shaders, set up for these settings and this kind of resident world.
pub fn shader_library(setup: &Setup, layout: WorldLayout) -> gpu::Result<ShaderLibrary> {
    let mut library = ShaderLibrary::embedded();
    let settings = &setup.settings;
    settings.engine_shaders.iter().for_each(|shaders| shaders.configure(&mut library));
    settings.kernel.configure(&mut library)?;
    layout.configure(&mut library);
    materials::configure(&mut library);
    noise::configure(&mut library);
    Queues::configure(&mut library);
    library.declare::<Lens>().declare::<FrameConstants>().declare::<GpuLight>();

    for &effect in Effect::ALL {
        let name = effect.name().to_uppercase().replace('-', "_");
        library.switch(&name, is_active(effect, setup, layout));
    }
    library.switch("IS_PATH_TRACED", setup.is_path_traced());
    library.switch("IS_JITTERED", setup.is_jittered());
    library.switch(
        "HAS_TEXTURE_PACK",
        settings.textures.is_some() || settings.resource_pack.is_some(),
    );
    library.switch("IS_STILL", setup.output.is_still());
    library.switch("LINEAR_OUTPUT", setup.output.is_linear());
    library.switch("HEIGHT_RAMP", settings.height_ramp).define("DEBUG_VIEW", settings.view as u32);
    library
        .define("VIEW_LIT", DebugView::Lit as u32)
        .define("VIEW_STEPS", DebugView::Steps as u32)
        .define("VIEW_NORMALS", DebugView::Normals as u32);
    library
        .define("VIEW_DISTANCE", DebugView::Distance as u32)
        .define("VIEW_LOD", DebugView::Lod as u32);

    let quality = setup.quality;
    library
        .define("AMBIENT_RAYS", quality.pick([1, 1, 2]))
        .define("LAMP_RAYS", quality.pick([1, 2, 4]));
    library
        .define("CLOUD_STEPS", quality.pick([12, 16, 32]))
        .define("TEMPORAL_TAPS", quality.pick([5, 9, 9]));
    // Radiance is stored in half floats. It is scaled up so that moonlight does not underflow, and clamped so
    // that sums with the sun in them do not overflow.
    library.define("RADIANCE_SCALE", 64.0).define("MAX_RADIANCE", 64.0);
    Ok(library)
}

/// Whether an effect is switched on, and the world data and other effects that it needs are there.
pub fn is_active(effect: Effect, setup: &Setup, layout: WorldLayout) -> bool {
    let has_what_it_needs = match effect {
        Effect::SkyLight => layout.has_voxels(),
        Effect::Indirect => is_active(Effect::SkyLight, setup, layout),
        Effect::Mist => layout.heights.is_some(),
        _ => true,
    };
    setup.has(effect) && has_what_it_needs
}
