//! The sky's colours, and the light that they add up to.

use glam::{UVec2, Vec3};

use crate::gpu::{Buffer, Format, Result, ShaderLibrary, shader_struct};
use crate::render::frame::{FrameRecorder, Pass, PassCompiler, Target};

const SKY: Target = Target("sky", Format::Rgba16Float);
const SKY_SIZE: UVec2 = UVec2::new(48, 64);

shader_struct! {
    /// Written by `daylight.comp`.
    struct Daylight {
        /// Of the sun or the moon, on the ground.
        direct: Vec3,
        /// What all light is multiplied by at this time of day.
        exposure: f32,
        /// The same light among the clouds.
        high_direct: Vec3,
        _pad0: u32,
        /// The sky's mean radiance on a floor.
        above: Vec3,
        _pad1: u32,
        /// And on a wall.
        around: Vec3,
        _pad2: u32,
        /// The radiance of ordinary ground.
        below: Vec3,
        _pad3: u32,
    }
}

pub fn configure(library: &mut ShaderLibrary) {
    library.declare::<Daylight>();
}

pub struct Sky {
    scattering: Pass,
    summing: Pass,
    daylight: Buffer,
    /// The time of day and the camera's height that the sky was last worked out for.
    made_for: Option<(f64, i32)>,
}

impl Sky {
    pub fn new(compiler: &PassCompiler<'_>) -> Result<Self> {
        Ok(Self {
            scattering: compiler.pass("sky", "sky.comp")?,
            summing: compiler.pass("sky", "daylight.comp")?,
            daylight: Buffer::of::<Daylight>(compiler.gpu, 1)?,
            made_for: None,
        })
    }

    pub fn update(&mut self, frame: &mut FrameRecorder<'_>) -> Result<()> {
        frame.bindings.set("daylight", &self.daylight).set("daylight_out", &self.daylight);
        let wanted = (frame.shot.time_of_day, frame.shot.camera.anchor().y);
        if self.made_for.replace(wanted) == Some(wanted) {
            return frame.image(SKY, SKY_SIZE).map(drop);
        }
        frame.draw(&self.scattering, SKY, SKY_SIZE)?;
        frame.run(&self.summing, UVec2::ONE)
    }
}
