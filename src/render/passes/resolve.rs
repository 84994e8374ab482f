//! Blends frames, which smooths edges and averages the noise out of the light.

use super::IsOn;
use super::atmosphere::COLOUR;
use crate::gpu::{Format, Result};
use crate::render::frame::compiler::{Pass, PassCompiler};
use crate::render::frame::recorder::{FrameRecorder, Target};
use crate::render::{Effect, Output};

const RESOLVED: Target = Target("resolved", Format::Rgba16Float);
const COLOUR_SUM: Target = Target("colour_sum", Format::Rgba32Uint);

pub enum Resolve {
    /// The plain mean of a still's frames.
    Mean(Pass),
    /// Temporal anti-aliasing (Karis, "High Quality Temporal Supersampling", 2014).
    Temporal(Pass),
    Off,
}

impl Resolve {
    pub fn new(compiler: &PassCompiler, is_on: IsOn<'_>, output: Output) -> Self {
        match output {
            _ if output.is_still() => {
                Self::Mean(compiler.pass("resolve", "resolve/accumulate.comp"))
            }
            _ if is_on(Effect::AntiAliasing) => {
                Self::Temporal(compiler.pass("anti-aliasing", "resolve/temporal.comp"))
            }
            _ => Self::Off,
        }
    }

    pub fn blend_frames(&self, frame: &mut FrameRecorder<'_>) -> Result<()> {
        let resolved = match self {
            Self::Mean(pass) => {
                frame.image(COLOUR_SUM, frame.size())?;
                frame.draw(pass, RESOLVED, frame.size())?
            }
            Self::Temporal(pass) => {
                frame.keep_previous(RESOLVED, "history", frame.shot.size)?;
                let resolved = frame.draw_runs(pass, RESOLVED, frame.shot.size)?;
                frame.keep_step_image(pass.label, RESOLVED).map(|()| resolved)?
            }
            Self::Off => frame.image(COLOUR, frame.size())?,
        };
        frame
            .bindings
            .set(RESOLVED.0, &resolved)
            .set("bloom_source", &resolved)
            .set("bloom_sharper", &resolved);
        Ok(())
    }
}
