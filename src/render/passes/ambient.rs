//! Sky light and indirect light, gathered at half resolution and smoothed.

use super::IsOn;
use super::radiance::Radiance;
use crate::gpu::{Format, Result};
use crate::render::frame::{FrameRecorder, Pass, PassCompiler, Target};
use crate::render::{Effect, Quality};

const GATHERED: Target = Target("gathered_ambient", Format::Rgba32Uint);
const AMBIENT: Target = Target("ambient", Format::Rgba32Uint);

pub struct Ambient {
    radiance: Option<Radiance>,
    gathering: Pass,
    filter: Pass,
}

impl Ambient {
    pub fn new(compiler: &PassCompiler<'_>, is_on: IsOn<'_>, quality: Quality) -> Result<Self> {
        let has_indirect = is_on(Effect::Indirect);
        Ok(Self {
            radiance: has_indirect.then(|| Radiance::new(compiler, quality)).transpose()?,
            gathering: compiler
                .pass(if has_indirect { "indirect light" } else { "sky light" }, "ambient.comp")?,
            filter: compiler.pass("light filter", "ambient_filter.comp")?,
        })
    }

    pub fn gather(&mut self, frame: &mut FrameRecorder<'_>) -> Result<()> {
        if let Some(radiance) = &mut self.radiance {
            radiance.update(frame)?;
        }
        frame.draw(&self.gathering, GATHERED, frame.half_size())?;
        frame.keep_previous(AMBIENT, "previous_ambient", frame.half_size())?;
        frame.draw(&self.filter, AMBIENT, frame.half_size()).map(drop)
    }
}
