//! All that is in the air: clouds, mist and fog, with the sky behind them.

use super::IsOn;
use crate::gpu::{Format, Result};
use crate::render::Effect;
use crate::render::frame::{FrameRecorder, Pass, PassCompiler, Target};

const CLOUDS: Target = Target("clouds", Format::Rgba16Float);
const MIST: Target = Target("mist", Format::Rgba16Float);
/// The whole frame as radiance, before it is blended with others.
pub const COLOUR: Target = Target("colour", Format::Rgba16Float);

pub struct Atmosphere {
    clouds: Option<Pass>,
    mist: Option<Pass>,
    composite: Pass,
}

impl Atmosphere {
    pub fn new(compiler: &PassCompiler<'_>, is_on: IsOn<'_>) -> Result<Self> {
        Ok(Self {
            clouds: compiler.pass_if(is_on(Effect::Clouds), "clouds", "clouds.comp")?,
            mist: compiler.pass_if(
                is_on(Effect::GodRays) || is_on(Effect::Mist),
                "god rays and mist",
                "mist.comp",
            )?,
            composite: compiler.pass("sky and fog", "atmosphere.comp")?,
        })
    }

    pub fn add_air(&self, frame: &mut FrameRecorder<'_>) -> Result<()> {
        frame.draw_if_on(self.clouds.as_ref(), CLOUDS, frame.half_size())?;
        frame.draw_if_on(self.mist.as_ref(), MIST, frame.half_size())?;
        frame.draw(&self.composite, COLOUR, frame.size()).map(drop)
    }
}
