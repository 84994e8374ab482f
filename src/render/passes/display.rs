//! From radiance to the finished picture: glow, exposure and the tone map.

use glam::UVec2;

use super::IsOn;
use crate::gpu::{Buffer, Format, Image, Result};
use crate::render::frame::{FrameRecorder, Pass, PassCompiler, Target};
use crate::render::{DebugView, Effect, Output, Settings};

/// The glow's pyramid on the way down, from a quarter of the picture's size, and on the way up.
const BLOOM_DOWN: [&str; 5] =
    ["bloom_down_0", "bloom_down_1", "bloom_down_2", "bloom_down_3", "bloom_down_4"];
const BLOOM_UP: [&str; 4] = ["bloom", "bloom_up_1", "bloom_up_2", "bloom_up_3"];
/// On the way up, how much each step counts against all that are blurrier.
const SHARPER_SHARE: f32 = 0.35;

pub struct Display {
    bloom: Option<Pass>,
    exposure: Option<(Pass, Buffer)>,
    /// The tone map, or a debug view.
    last: Pass,
    picture: Target,
}

impl Display {
    pub fn new(compiler: &PassCompiler<'_>, is_on: IsOn<'_>, settings: &Settings) -> Result<Self> {
        let is_lit = settings.view == DebugView::Lit;
        let is_linear = settings.output == Output::RealTime { is_linear: true };
        let exposure = compiler.pass_if(is_lit, "tone map", "exposure.comp")?;
        Ok(Self {
            bloom: compiler.pass_if(is_lit && is_on(Effect::Bloom), "bloom", "bloom.comp")?,
            exposure: exposure.zip(Some(Buffer::of::<f32>(compiler.gpu, 1)?)),
            last: if is_lit {
                compiler.pass("tone map", "tone_map.comp")
            } else {
                compiler.pass("debug view", "debug_view.comp")
            }?,
            picture: Target("picture", if is_linear { Format::Rgba16Float } else { Format::Rgba8 }),
        })
    }

    pub fn finish(&self, frame: &mut FrameRecorder<'_>) -> Result<Image> {
        if let Some(pass) = &self.bloom {
            blur(frame, pass)?;
        }
        if let Some((pass, exposure)) = &self.exposure {
            frame.bindings.set("exposure", exposure).set("exposure_out", exposure);
            frame.run(pass, UVec2::ONE)?;
        }
        frame.draw(&self.last, self.picture, frame.shot.size)
    }
}

fn blur(frame: &mut FrameRecorder<'_>, pass: &Pass) -> Result<()> {
    let step =
        |frame: &mut FrameRecorder<'_>, name, level: usize, sharper_share: f32| -> Result<Image> {
            let size = (frame.shot.size >> (level as u32 + 2)).max(UVec2::ONE);
            let image =
                frame.draw_with(pass, Target(name, Format::Rgba16Float), size, &sharper_share)?;
            frame.bindings.set("bloom_source", &image);
            Ok(image)
        };
    let down: Vec<Image> = (0..)
        .zip(BLOOM_DOWN)
        .map(|(level, name)| step(frame, name, level, 0.0))
        .collect::<Result<_>>()?;
    for (level, name) in BLOOM_UP.into_iter().enumerate().rev() {
        frame.bindings.set("bloom_sharper", &down[level]);
        step(frame, name, level, SHARPER_SHARE)?;
    }
    Ok(())
}
