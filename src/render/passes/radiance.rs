//! The radiance pyramid that cones are traced through (Crassin et al., "Interactive Indirect Illumination
//! Using Voxel Cone Tracing", 2011). `shaders/lib/light/radiance.glsl` describes it.

use bytemuck::Zeroable;
use farvox_world::VoxelSize;
use glam::{IVec3, IVec4, UVec2, UVec3};

use crate::gpu::{Format, Result, ShaderLibrary, shader_struct};
use crate::render::Quality;
use crate::render::frame::compiler::{Pass, PassCompiler};
use crate::render::frame::queues::Queues;
use crate::render::frame::recorder::{FrameRecorder, Target};

const PYRAMID: Target = Target("radiance_pyramid", Format::Rgba16Float);
const LABEL: &str = "radiance pyramid";
const CASCADES: usize = 5;
/// A cascade is centred this share of its width ahead of the camera.
const LEAD: f64 = 0.2;

shader_struct! {
    struct RadiancePyramid {
        /// The lowest local voxel of each cascade.
        corners: [IVec4; CASCADES],
        /// The cascade that is being filled.
        filling: i32,
        _pad0: u32,
        _pad1: UVec2,
    }
}

/// Cells along each side of a cascade: a multiple of twice the workgroup's 8, and at most 256 / `CASCADES`.
fn cascade_side(quality: Quality) -> u32 {
    quality.pick([32, 32, 48])
}

/// The cells of the first cascade are 2^this voxels wide: 1 m, or half that where voxels are finer. Smaller
/// ones would end the bounce too near the camera.
fn first_cell_shift(voxel_size: VoxelSize) -> u8 {
    voxel_size.metre_lod().saturating_sub(1)
}

pub fn configure(library: &mut ShaderLibrary, quality: Quality, voxel_size: VoxelSize) {
    library
        .declare::<RadiancePyramid>()
        .define("CASCADES", CASCADES)
        .define("FIRST_CELL_SHIFT", first_cell_shift(voxel_size))
        .define("CASCADE_SIDE", cascade_side(quality));
}

pub struct Radiance {
    finding: Pass,
    lighting: Pass,
    filtering: Pass,
    side: u32,
    first_cell_shift: usize,
    /// The lowest world voxel of each cascade, as it was last filled.
    corners: [IVec3; CASCADES],
    next: usize,
}

impl Radiance {
    pub fn new(compiler: &PassCompiler, quality: Quality, voxel_size: VoxelSize) -> Self {
        Self {
            finding: compiler.pass(LABEL, "radiance/radiance_faces.comp"),
            lighting: compiler.pass(LABEL, "radiance/radiance.comp"),
            filtering: compiler.pass(LABEL, "radiance/radiance_filter.comp"),
            side: cascade_side(quality),
            first_cell_shift: first_cell_shift(voxel_size).into(),
            corners: [IVec3::ZERO; CASCADES],
            next: 0,
        }
    }

    /// Fills every cascade if there is no history, and otherwise the one whose turn it is. A still fills them
    /// only for its first frame.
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

        let corners = self.corners.map(|corner| (corner - frame.voxel_anchor).extend(0));
        frame.volume(PYRAMID, UVec3::new(3, 2, CASCADES as u32) * self.side)?;
        let constants = frame.buffer::<RadiancePyramid>("pyramid")?;
        for cascade in due {
            let pyramid =
                RadiancePyramid { corners, filling: cascade as i32, ..Zeroable::zeroed() };
            frame.commands.pass(LABEL);
            frame.commands.write_buffer(&constants, &[pyramid])?;
            self.fill(frame, cascade)?;
        }
        frame.keep_step_image(LABEL, PYRAMID)
    }

    /// Fills one cascade. Nearly all its faces are in the air or under the ground, so a first pass queues
    /// those on a surface, and only they get rays.
    fn fill(&self, frame: &mut FrameRecorder<'_>, cascade: usize) -> Result<()> {
        let FrameRecorder { gpu, commands, targets, .. } = frame;
        let mut bindings = frame.bindings.clone();
        let (kept, faces) = (&mut targets.face_queue, 6 * self.side.pow(3));
        let queue = Queues::emptied(gpu, commands, &mut bindings, kept, 1, faces)?;
        commands.dispatch(self.finding.pipeline(), &bindings, UVec3::splat(self.side))?;
        queue.dispatch(commands, self.lighting.pipeline(), &bindings, 0, &0_u32)?;
        if cascade > 0 {
            frame.run(&self.filtering, UVec3::new(1, 1, 6) * self.side / 2)?;
        }
        Ok(())
    }

    /// The lowest world voxel of a cascade. It is aligned to the cells of the next coarser cascade, which are
    /// filtered from this one's.
    fn corner(&self, frame: &FrameRecorder<'_>, cascade: usize) -> IVec3 {
        let (camera, shift) = (frame.voxel_camera, self.first_cell_shift + cascade);
        let width = (self.side << shift) as i32;
        let mut centre =
            (camera.position() + camera.forward() * LEAD * f64::from(width)).floor().as_ivec3();
        if let Some(bounds) = frame.world_bounds.filter(|bounds| !bounds.is_empty()) {
            // Keep the cascade over a finite world, so that a model seen from afar gets the cells instead of
            // the air around the camera.
            let inset = (bounds.size() / 2).min(IVec3::splat(width * 3 / 8));
            centre = centre.clamp(bounds.min + inset, bounds.max - inset);
        }
        (centre - width / 2) & !((2 << shift) - 1)
    }
}
