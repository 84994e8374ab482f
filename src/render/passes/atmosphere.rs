//! All that is in the air: clouds, mist and fog, with the sky behind them.

use super::IsOn;
use crate::gpu::{Commands, Format, Image, Result};
use crate::render::frame::{FrameRecorder, Pass, PassCompiler, Target};
use crate::render::{Effect, noise};

const CLOUDS: Target = Target("clouds", Format::Rgba16Float);
const MIST: Target = Target("mist", Format::Rgba16Float);
/// The whole frame as radiance, before it is blended with others.
pub const COLOUR: Target = Target("colour", Format::Rgba16Float);

pub struct Atmosphere {
    clouds: Option<Clouds>,
    mist: Option<Pass>,
    composite: Pass,
}

struct Clouds {
    pass: Pass,
    billows: Image,
}

impl Clouds {
    fn new(compiler: &PassCompiler<'_>) -> Result<Self> {
        let upload = |commands: &mut Commands| noise::upload_3d(compiler.gpu, commands);
        Ok(Self {
            pass: compiler.pass("clouds", "clouds.comp")?,
            billows: Commands::new(compiler.gpu)?.run(upload)?,
        })
    }
}

impl Atmosphere {
    pub fn new(compiler: &PassCompiler<'_>, is_on: IsOn<'_>) -> Result<Self> {
        Ok(Self {
            clouds: is_on(Effect::Clouds).then(|| Clouds::new(compiler)).transpose()?,
            mist: compiler.pass_if(
                is_on(Effect::GodRays) || is_on(Effect::Mist),
                "god rays and mist",
                "mist.comp",
            )?,
            composite: compiler.pass("sky and fog", "atmosphere.comp")?,
        })
    }

    pub fn add_air(&self, frame: &mut FrameRecorder<'_>) -> Result<()> {
        if let Some(Clouds { pass, billows }) = &self.clouds {
            frame.bindings.set("noise_3d", billows);
            frame.draw(pass, CLOUDS, frame.half_size())?;
        }
        frame.draw_if_on(self.mist.as_ref(), MIST, frame.half_size())?;
        frame.draw(&self.composite, COLOUR, frame.size()).map(drop)
    }
}
