//! The frame, pass by pass.

mod ambient;
mod atmosphere;
mod display;
mod geometry;
mod lighting;
pub mod prepass;
pub mod probe;
mod radiance;
mod resolve;
mod rest;
mod sky;
mod surfaces;

use super::frame::compiler::PassCompiler;
use super::frame::macros::{is_active, shader_library};
use super::frame::recorder::FrameRecorder;
use super::resources::objects;
use super::{DebugView, Effect, Setup};
use crate::gpu::{Image, Result};
use crate::scene::Kinds;
use crate::stream::WorldLayout;

#[cfg(test)]
pub use geometry::{HIT_DETAILS, HIT_KINDS};
pub use geometry::{HIT_DISTANCES, hit_distance};
pub use rest::SHARPENING;

/// Says whether an effect is to be drawn.
type IsOn<'a> = &'a dyn Fn(Effect) -> bool;

pub struct Passes {
    geometry: geometry::Geometry,
    /// `None` for the debug view of steps.
    surfaces: Option<surfaces::Surfaces>,
    /// `None` for any debug view.
    light: Option<LightPasses>,
    display: display::Display,
}

struct LightPasses {
    sky: sky::Sky,
    ambient: Option<ambient::Ambient>,
    lighting: lighting::Lighting,
    atmosphere: atmosphere::Atmosphere,
    resolve: resolve::Resolve,
}

impl Passes {
    /// The passes, and the compiler that has yet to make their pipelines. A pass that is switched off is
    /// never compiled, and costs nothing.
    pub fn plan(
        setup: &Setup,
        layout: WorldLayout,
        kinds: Kinds,
        has_parts: bool,
    ) -> Result<(Self, PassCompiler)> {
        let mut library = shader_library(setup, layout)?;
        library.switch("HAS_PARTS", has_parts);
        geometry::configure(&mut library);
        objects::configure(&mut library, kinds, setup.settings.shader.as_ref());
        sky::configure(&mut library);
        radiance::configure(&mut library, setup.quality, layout.voxel_size);
        let compiler = PassCompiler::new(library);

        let is_on: IsOn<'_> = &|effect| is_active(effect, setup, layout);
        let is_lit = setup.settings.view == DebugView::Lit;
        let light = || LightPasses {
            sky: sky::Sky::new(&compiler),
            ambient: (is_on(Effect::SkyLight) && !setup.is_path_traced())
                .then(|| ambient::Ambient::new(&compiler, is_on, setup.quality, layout.voxel_size)),
            lighting: if setup.is_path_traced() {
                lighting::Lighting::path_traced(&compiler)
            } else {
                lighting::Lighting::queued(&compiler, is_on, layout.heights.is_some())
            },
            atmosphere: atmosphere::Atmosphere::new(&compiler, is_on),
            resolve: resolve::Resolve::new(&compiler, is_on, setup.output),
        };
        let passes = Self {
            geometry: geometry::Geometry::new(&compiler, layout, !kinds.is_empty()),
            surfaces: (setup.settings.view != DebugView::Steps).then(|| {
                surfaces::Surfaces::new(&compiler, layout, is_lit && !setup.is_path_traced())
            }),
            light: is_lit.then(light),
            display: display::Display::new(&compiler, is_on, setup),
        };
        Ok((passes, compiler))
    }

    /// Records one frame, and gives the finished picture if it `is_shown`.
    pub fn record(
        &mut self,
        frame: &mut FrameRecorder<'_>,
        is_shown: bool,
    ) -> Result<Option<Image>> {
        self.light.iter_mut().try_for_each(|light| light.sky.update(frame))?;
        self.geometry.trace_primary_rays(frame)?;
        self.surfaces.iter().try_for_each(|surfaces| surfaces.find(frame))?;
        if let Some(LightPasses { ambient, lighting, atmosphere, resolve, .. }) = &mut self.light {
            ambient.iter_mut().try_for_each(|ambient| ambient.gather(frame))?;
            lighting.light_surfaces(frame)?;
            atmosphere.compose(frame)?;
            resolve.blend_frames(frame)?;
        }
        is_shown.then(|| self.display.finish(frame)).transpose()
    }
}
