//! The primary rays, and the surfaces that they find.

use farvox_world::internal::MAX_HEIGHT_LEVEL;
use glam::UVec2;

use super::objects::ObjectRays;
use crate::gpu::{Format, Result, ShaderLibrary};
use crate::render::Prepass;
use crate::render::frame::{FrameRecorder, Pass, PassCompiler, Target};
use crate::render::tile_lists::TileList;
use crate::stream::Resident;

/// `shaders/lib/hit.glsl` describes its texels.
pub const HITS: Target = Target("hits", Format::Rgba32Uint);
const SURFACES: Target = Target("surfaces", Format::Rgba32Uint);
const HORIZON: Target = Target("horizon", Format::R32Float);
const HORIZON_SECTORS: u32 = 512;

pub fn configure(library: &mut ShaderLibrary) {
    Prepass::configure(library);
    library.define("HORIZON_SECTORS", HORIZON_SECTORS);
}

/// How far away a texel of [`HITS`] is; infinite for the sky.
pub fn hit_distance([distance, what, ..]: [u32; 4]) -> f32 {
    if what >> 16 & 15 == 0 { f32::INFINITY } else { f32::from_bits(distance) }
}

pub struct Geometry {
    prepass: Option<Prepass>,
    voxels: Option<Pass>,
    horizon: Option<Pass>,
    far_tiles: Option<Pass>,
    height_field: Option<Pass>,
    objects: Option<ObjectRays>,
    surface: Pass,
    surface_tiles: Pass,
}

impl Geometry {
    pub fn new(
        compiler: &PassCompiler<'_>,
        resident: &Resident,
        has_objects: bool,
    ) -> Result<Self> {
        let (has_voxels, has_heights) = (resident.grid.is_some(), resident.heights.is_some());
        Ok(Self {
            prepass: has_voxels
                .then(|| Prepass::new(compiler.gpu, &compiler.library))
                .transpose()?,
            voxels: compiler.pass_if(has_voxels, "voxels", "voxels.comp")?,
            horizon: compiler.pass_if(has_heights, "horizon", "horizon.comp")?,
            far_tiles: compiler.pass_if(has_voxels && has_heights, "horizon", "far_tiles.comp")?,
            height_field: compiler.pass_if(has_heights, "height field", "height_field.comp")?,
            objects: has_objects.then(|| ObjectRays::new(compiler)).transpose()?,
            surface: compiler.pass("surfaces", "surface.comp")?,
            surface_tiles: compiler.pass("tile lists", "surface_tiles.comp")?,
        })
    }

    pub fn trace_primary_rays(&self, frame: &mut FrameRecorder<'_>) -> Result<()> {
        self.trace_land(frame)?;
        self.objects.as_ref().map_or(Ok(()), |objects| objects.trace(frame))
    }

    fn trace_land(&self, frame: &mut FrameRecorder<'_>) -> Result<()> {
        if let Some(prepass) = &self.prepass {
            let (camera, size) = (frame.shot.camera, frame.size());
            prepass.record(
                frame.commands,
                &mut frame.bindings,
                camera.lens(size, camera.anchor()),
                size,
            )?;
        }
        frame.draw_if_on(self.voxels.as_ref(), HITS, frame.size())?;
        if let Some(horizon) = &self.horizon {
            let image = frame
                .image(HORIZON, UVec2::new(HORIZON_SECTORS, u32::from(MAX_HEIGHT_LEVEL) + 1))?;
            frame.bindings.set("target", &image);
            // One invocation a sector, in workgroups of 8 by 8.
            frame.run(horizon, UVec2::new(HORIZON_SECTORS / 8, 8))?;
        }
        let Some(far_tiles) = &self.far_tiles else {
            return frame.draw_if_on(self.height_field.as_ref(), HITS, frame.size());
        };
        frame.list_tiles(far_tiles)?;
        frame.draw_tiles(self.height_field.as_ref(), HITS, TileList::Far)
    }

    pub fn find_surfaces(&self, frame: &mut FrameRecorder<'_>) -> Result<()> {
        frame.draw(&self.surface, SURFACES, frame.size())?;
        frame.list_tiles(&self.surface_tiles)
    }
}
