//! The primary rays, and the surfaces that they find.

use crate::gpu::{Format, Result};
use crate::render::frame::{FrameRecorder, Pass, PassCompiler, Target};
use crate::stream::Resident;

/// `shaders/lib/hit.glsl` describes its texels.
pub const HITS: Target = Target("hits", Format::Rgba32Uint);
const SURFACES: Target = Target("surfaces", Format::Rgba32Uint);

/// How far away a texel of [`HITS`] is; infinite for the sky.
pub fn hit_distance([distance, what, ..]: [u32; 4]) -> f32 {
    if what >> 16 & 15 == 0 { f32::INFINITY } else { f32::from_bits(distance) }
}

pub struct Geometry {
    voxels: Option<Pass>,
    height_field: Option<Pass>,
    surface: Pass,
}

impl Geometry {
    pub fn new(compiler: &PassCompiler<'_>, resident: &Resident) -> Result<Self> {
        Ok(Self {
            voxels: compiler.pass_if(resident.grid.is_some(), "voxels", "voxels.comp")?,
            height_field: compiler.pass_if(
                resident.heights.is_some(),
                "height field",
                "height_field.comp",
            )?,
            surface: compiler.pass("surfaces", "surface.comp")?,
        })
    }

    pub fn trace_primary_rays(&self, frame: &mut FrameRecorder<'_>) -> Result<()> {
        frame.draw_if_on(self.voxels.as_ref(), HITS, frame.size())?;
        frame.draw_if_on(self.height_field.as_ref(), HITS, frame.size())
    }

    pub fn find_surfaces(&self, frame: &mut FrameRecorder<'_>) -> Result<()> {
        frame.draw(&self.surface, SURFACES, frame.size()).map(drop)
    }
}
