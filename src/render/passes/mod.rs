//! The frame, pass by pass.

mod ambient;
mod atmosphere;
mod display;
mod geometry;
mod lighting;
mod objects;
mod radiance;
mod resolve;
mod sky;

use super::frame::{FrameRecorder, PassCompiler};
use super::macros::{is_active, shader_library};
use super::objects::Objects;
use super::settings::{DebugView, Effect, Settings};
use crate::gpu::{Gpu, Image, Result};
use crate::stream::Resident;

pub use geometry::{HITS, hit_distance};

/// Says whether an effect is to be drawn.
type IsOn<'a> = &'a dyn Fn(Effect) -> bool;

pub struct Passes {
    geometry: geometry::Geometry,
    /// None for a debug view.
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
    pub fn new(
        gpu: &Gpu,
        settings: &Settings,
        resident: &Resident,
        objects: &Objects,
    ) -> Result<Self> {
        let mut library = shader_library(settings, resident)?;
        geometry::configure(&mut library);
        objects.configure(&mut library)?;
        sky::configure(&mut library);
        radiance::configure(&mut library, settings.quality);
        let compiler = &PassCompiler { gpu, library };
        let is_on: IsOn<'_> = &|effect| is_active(effect, settings, resident);
        let light = || -> Result<LightPasses> {
            let has_ambient = is_on(Effect::SkyLight) && !settings.path_traced;
            let ambient = || ambient::Ambient::new(compiler, is_on, settings.quality);
            Ok(LightPasses {
                sky: sky::Sky::new(compiler)?,
                ambient: has_ambient.then(ambient).transpose()?,
                lighting: lighting::Lighting::new(
                    compiler,
                    is_on,
                    settings.path_traced,
                    resident.heights.is_some(),
                )?,
                atmosphere: atmosphere::Atmosphere::new(compiler, is_on)?,
                resolve: resolve::Resolve::new(compiler, is_on, settings.output)?,
            })
        };
        Ok(Self {
            geometry: geometry::Geometry::new(compiler, resident, objects.scene().has_instances())?,
            light: (settings.view == DebugView::Lit).then(light).transpose()?,
            display: display::Display::new(compiler, is_on, settings)?,
        })
    }

    /// Records one frame, and gives the finished picture if it `is_shown`.
    pub fn record(
        &mut self,
        frame: &mut FrameRecorder<'_>,
        is_shown: bool,
    ) -> Result<Option<Image>> {
        self.geometry.trace_primary_rays(frame)?;
        self.geometry.find_surfaces(frame)?;
        if let Some(LightPasses { sky, ambient, lighting, atmosphere, resolve }) = &mut self.light {
            sky.update(frame)?;
            if let Some(ambient) = ambient {
                ambient.gather(frame)?;
            }
            lighting.light_surfaces(frame)?;
            atmosphere.add_air(frame)?;
            resolve.blend_frames(frame)?;
        }
        is_shown.then(|| self.display.finish(frame)).transpose()
    }
}
