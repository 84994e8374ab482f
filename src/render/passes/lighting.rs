//! The light that leaves each surface towards the camera.

use super::IsOn;
use crate::gpu::{Format, Result};
use crate::render::Effect;
use crate::render::frame::{FrameRecorder, Pass, PassCompiler, Target};

const SUNLIGHT: Target = Target("sunlight", Format::Rgba8);
const LAMPLIGHT: Target = Target("lamplight", Format::Rgba16Float);
const LIT: Target = Target("lit", Format::Rgba16Float);

pub struct Lighting {
    shadows: Option<Pass>,
    lamps: Option<Pass>,
    /// The path tracer, which needs none of the others, or else the sum of the fast passes.
    shading: Pass,
    refraction: Option<Pass>,
    reflection: Option<Pass>,
}

impl Lighting {
    pub fn new(compiler: &PassCompiler<'_>, is_on: IsOn<'_>, is_path_traced: bool) -> Result<Self> {
        let fast_pass =
            |is_on: bool, label, file| compiler.pass_if(is_on && !is_path_traced, label, file);
        let (label, file) = if is_path_traced {
            ("path tracing", "path_trace.comp")
        } else {
            ("shading", "shade.comp")
        };
        Ok(Self {
            shadows: fast_pass(
                is_on(Effect::Shadows) || is_on(Effect::Clouds),
                "shadows",
                "shadows.comp",
            )?,
            lamps: fast_pass(is_on(Effect::Lamps), "lamps", "lamps.comp")?,
            shading: compiler.pass(label, file)?,
            refraction: fast_pass(is_on(Effect::Water), "water and glass", "refraction.comp")?,
            reflection: fast_pass(is_on(Effect::Reflections), "reflections", "reflection.comp")?,
        })
    }

    pub fn light_surfaces(&self, frame: &mut FrameRecorder<'_>, has_lights: bool) -> Result<()> {
        let size = frame.size();
        frame.draw_if_on(self.shadows.as_ref(), SUNLIGHT, size)?;
        match &self.lamps {
            Some(lamps) if has_lights => _ = frame.draw(lamps, LAMPLIGHT, size)?,
            // Shading names the image even in a frame where it does not read it.
            Some(_) => _ = frame.image(LAMPLIGHT, size)?,
            None => {}
        }
        frame.draw(&self.shading, LIT, size)?;
        frame.draw_if_on(self.refraction.as_ref(), LIT, size)?;
        frame.draw_if_on(self.reflection.as_ref(), LIT, size)
    }
}
