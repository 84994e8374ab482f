//! The primary rays against a scene's objects.

use super::HITS;
use crate::gpu::{Format, Result};
use crate::render::frame::{FrameRecorder, Pass, PassCompiler, Target};

/// `shaders/lib/motion.glsl` describes its texels.
const MOTION: Target = Target("object_motion", Format::Rgba16Float);

pub struct ObjectRays(Pass);

impl ObjectRays {
    pub fn new(compiler: &PassCompiler<'_>) -> Result<Self> {
        compiler.pass("objects", "objects.comp").map(Self)
    }

    pub fn trace(&self, frame: &mut FrameRecorder<'_>) -> Result<()> {
        if !frame.is_still {
            frame.keep_previous(MOTION, "previous_object_motion", frame.size())?;
            frame.image(MOTION, frame.size())?;
        }
        frame.draw(&self.0, HITS, frame.size()).map(drop)
    }
}
