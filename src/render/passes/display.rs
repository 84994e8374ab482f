//! From radiance to the finished picture: bloom, exposure and the tone map.

use glam::{UVec2, UVec3};

use super::IsOn;
use super::rest::Sharpening;
use crate::gpu::{Format, Image, Result};
use crate::render::frame::compiler::{Pass, PassCompiler};
use crate::render::frame::recorder::{FrameRecorder, Target};
use crate::render::{DebugView, Effect, Setup};

/// The mips of the bloom pyramid on the way down, from a quarter of the picture's size, and on the way back
/// up. The scheme follows Jimenez, "Next Generation Post Processing in Call of Duty: Advanced Warfare", 2014.
const BLOOM_DOWN: [&str; 5] =
    ["bloom_down_0", "bloom_down_1", "bloom_down_2", "bloom_down_3", "bloom_down_4"];
const BLOOM_UP: [&str; 4] = ["bloom", "bloom_up_1", "bloom_up_2", "bloom_up_3"];
/// On the way up, the weight of each mip against all the blurrier ones together.
const SHARPER_SHARE: f32 = 0.35;

pub struct Display {
    bloom: Option<Pass>,
    /// `None` for a debug view.
    exposure: Option<Pass>,
    /// The tone map, or a debug view.
    last: Pass,
    sharpening: Option<Sharpening>,
    picture: Target,
}

impl Display {
    pub fn new(compiler: &PassCompiler, is_on: IsOn<'_>, setup: &Setup) -> Self {
        let is_lit = setup.settings.view == DebugView::Lit;
        let is_linear = setup.output.is_linear();
        Self {
            bloom: (is_lit && is_on(Effect::Bloom))
                .then(|| compiler.pass("bloom", "display/bloom.comp")),
            exposure: is_lit.then(|| compiler.pass("tone map", "display/exposure.comp")),
            last: if is_lit {
                compiler.pass("tone map", "display/tone_map.comp")
            } else {
                compiler.pass("debug view", "display/debug_view.comp")
            },
            sharpening: setup.sharpens_at_rest().then(|| Sharpening::new(compiler)),
            picture: Target("picture", if is_linear { Format::Rgba16Float } else { Format::Rgba8 }),
        }
    }

    pub fn finish(&self, frame: &mut FrameRecorder<'_>) -> Result<Image> {
        if let Some(pass) = &self.bloom {
            blur(frame, pass)?;
            frame.keep_step_image(pass.label, Target(BLOOM_UP[0], Format::Rgba16Float))?;
        }
        if let Some(pass) = &self.exposure {
            frame.buffer::<f32>("exposure")?;
            frame.run(pass, UVec3::ONE)?;
        }
        match self.sharpening.as_ref().zip(frame.shot.rest_size) {
            Some((sharpening, size)) => sharpening.finish(frame, size, self.picture.1),
            None if self.exposure.is_none() => {
                frame.draw(&self.last, self.picture, frame.shot.size)
            }
            None => frame.draw_runs(&self.last, self.picture, frame.shot.size),
        }
    }
}

fn blur(frame: &mut FrameRecorder<'_>, pass: &Pass) -> Result<()> {
    let step =
        |frame: &mut FrameRecorder<'_>, name, mip: usize, sharper_share: f32| -> Result<Image> {
            let size = (frame.shot.size >> (mip as u32 + 2)).max(UVec2::ONE);
            let image =
                frame.draw_with(pass, Target(name, Format::Rgba16Float), size, &sharper_share)?;
            frame.bindings.set("bloom_source", &image);
            Ok(image)
        };
    let down: Vec<Image> = (0..)
        .zip(BLOOM_DOWN)
        .map(|(mip, name)| step(frame, name, mip, 0.0))
        .collect::<Result<_>>()?;
    for (mip, name) in BLOOM_UP.into_iter().enumerate().rev() {
        frame.bindings.set("bloom_sharper", &down[mip]);
        step(frame, name, mip, SHARPER_SHARE)?;
    }
    Ok(())
}
