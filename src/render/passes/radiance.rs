//! The radiance pyramid that cones are traced through. `shaders/lib/radiance.glsl` describes it.

use bytemuck::Zeroable;
use glam::{IVec3, IVec4, UVec2, UVec3};

use crate::gpu::{Buffer, Filter, Format, Image, Result, ShaderLibrary, shader_struct};
use crate::render::Quality;
use crate::render::frame::{FrameRecorder, Pass, PassCompiler};

const CASCADES: usize = 5;
/// A cascade is centred this share of its width ahead of the camera.
const LEAD: f64 = 0.2;

shader_struct! {
    struct RadiancePyramid {
        /// The lowest local voxel of each cascade.
        corners: [IVec4; CASCADES],
        /// The cascade that `radiance.comp` fills.
        filling: i32,
        _pad0: u32,
        _pad1: UVec2,
    }
}

/// Cells along each side of a cascade: a multiple of the workgroup's 8, and at most 256 / `CASCADES`.
fn cascade_side(quality: Quality) -> u32 {
    quality.pick([32, 32, 48])
}

pub fn configure(library: &mut ShaderLibrary, quality: Quality) {
    library
        .declare::<RadiancePyramid>()
        .define("CASCADES", CASCADES)
        .define("CASCADE_SIDE", cascade_side(quality));
}

pub struct Radiance {
    pass: Pass,
    image: Image,
    uniform: Buffer,
    side: u32,
    /// The lowest world voxel of each cascade, as it was last filled.
    corners: [IVec3; CASCADES],
    next: usize,
}

impl Radiance {
    pub fn new(compiler: &PassCompiler<'_>, quality: Quality) -> Result<Self> {
        let side = cascade_side(quality);
        let size = UVec3::new(3, 2, CASCADES as u32) * side;
        Ok(Self {
            pass: compiler.pass("radiance pyramid", "radiance.comp")?,
            image: Image::new_3d(compiler.gpu, size, Format::Rgba16Float, Filter::LinearClamp)?,
            uniform: Buffer::of::<RadiancePyramid>(compiler.gpu, 1)?,
            side,
            corners: [IVec3::ZERO; CASCADES],
            next: 0,
        })
    }

    /// Fills all cascades where there is no history, and otherwise one in its turn. The frames of a
    /// still share one filling.
    pub fn update(&mut self, frame: &mut FrameRecorder<'_>) -> Result<()> {
        let due = match frame.history_age {
            0 => 0..CASCADES,
            _ if frame.is_still => 0..0,
            _ => self.next..self.next + 1,
        };
        self.next = due.end % CASCADES;
        for cascade in due.clone() {
            self.corners[cascade] = self.corner(frame, cascade);
        }

        let corners = self.corners.map(|corner| (corner - frame.shot.camera.anchor()).extend(0));
        frame.commands.pass(self.pass.label);
        frame
            .bindings
            .set("pyramid", &self.uniform)
            .set("radiance_out", &self.image)
            .set("radiance_pyramid", &self.image);
        let mut pyramid = RadiancePyramid { corners, ..Zeroable::zeroed() };
        for cascade in due {
            pyramid.filling = cascade as i32;
            frame.commands.write_buffer(&self.uniform, &[pyramid])?;
            frame.commands.dispatch(
                &self.pass.pipeline,
                &frame.bindings,
                UVec3::new(1, 1, 6) * self.side,
            )?;
        }
        Ok(())
    }

    /// On the grid of the next coarser cascade, whose cells are filtered from this one's.
    fn corner(&self, frame: &FrameRecorder<'_>, cascade: usize) -> IVec3 {
        let camera = frame.shot.camera;
        let width = (self.side << cascade) as i32;
        let mut centre =
            (camera.position() + camera.forward() * LEAD * f64::from(width)).floor().as_ivec3();
        if let Some(bounds) = frame.world_bounds.filter(|bounds| !bounds.is_empty()) {
            // A model that is seen from afar gets the cells, and not the air around the camera.
            let inset = (bounds.size() / 2).min(IVec3::splat(width * 3 / 8));
            centre = centre.clamp(bounds.min + inset, bounds.max - inset);
        }
        (centre - width / 2) & !((2 << cascade) - 1)
    }
}
