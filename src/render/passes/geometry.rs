//! The primary rays: against the voxels, the height field and the objects.

use glam::{UVec2, UVec3};

use crate::gpu::{Format, Result, ShaderLibrary};
use crate::render::Prepass;
use crate::render::frame::compiler::{Pass, PassCompiler, TwinPasses};
use crate::render::frame::queues::{Queue, tile_counts};
use crate::render::frame::recorder::{FrameRecorder, Target};
use crate::stream::{ClipmapShape, WorldLayout};

/// The primary hits. `shaders/lib/primary_hits.glsl` describes these three images.
pub const HIT_DISTANCES: Target = Target("hit_distances", Format::R32Uint);
pub const HIT_KINDS: Target = Target("hit_kinds", Format::R32Uint);
pub const HIT_DETAILS: Target = Target("hit_details", Format::Rg32Uint);
/// `shaders/lib/motion.glsl` describes its texels.
const MOTION: Target = Target("object_motion", Format::Rgba16Float);
const HORIZON: Target = Target("horizon", Format::R32Float);
const RING_SLOPES: Target = Target("ring_slopes", Format::R32Float);
/// The directions around the camera, and the rings in each level of heights. `shaders/geometry/sectors.glsl`
/// describes both.
const HORIZON_SECTORS: u32 = 512;
const HEIGHT_RINGS: u32 = 64;

pub fn configure(library: &mut ShaderLibrary) {
    Prepass::configure(library);
    library.define("HORIZON_SECTORS", HORIZON_SECTORS).define("HEIGHT_RINGS", HEIGHT_RINGS);
}

/// The distance that a texel of [`HIT_DISTANCES`] holds. A set sign bit marks a miss, which gives infinity.
pub fn hit_distance(texel: f32) -> f32 {
    if texel.is_sign_negative() { f32::INFINITY } else { texel }
}

pub struct Geometry {
    voxels: Option<VoxelRays>,
    heights: Option<HeightRays>,
    objects: Option<ObjectRays>,
}

struct VoxelRays {
    prepass: Prepass,
    trace: TwinPasses,
}

struct ObjectRays {
    culling: Pass,
    trace: Pass,
}

struct HeightRays {
    levels: u32,
    rings: Pass,
    horizon: Pass,
    /// Queues the rays that have hit no voxel. It is `None` if there are no voxels, when every ray is traced.
    queueing: Option<Pass>,
    trace: Pass,
}

impl Geometry {
    pub fn new(compiler: &PassCompiler, layout: WorldLayout, has_objects: bool) -> Self {
        let voxels = || VoxelRays {
            prepass: Prepass::new(compiler),
            trace: compiler.twins("voxels", "geometry/voxels.comp"),
        };
        let heights = |shape: ClipmapShape| HeightRays {
            levels: shape.levels.into(),
            rings: compiler.pass("horizon", "geometry/height_rings.comp"),
            horizon: compiler.pass("horizon", "geometry/horizon.comp"),
            queueing: layout
                .has_voxels()
                .then(|| compiler.pass("horizon", "geometry/far_queue.comp")),
            trace: compiler.pass("height field", "geometry/height_field.comp"),
        };
        Self {
            voxels: layout.has_voxels().then(voxels),
            heights: layout.heights.map(heights),
            objects: has_objects.then(|| ObjectRays {
                culling: compiler.pass("objects", "geometry/object_tiles.comp"),
                trace: compiler.pass("objects", "geometry/objects.comp"),
            }),
        }
    }

    pub fn trace_primary_rays(&self, frame: &mut FrameRecorder<'_>) -> Result<()> {
        for target in [HIT_DISTANCES, HIT_KINDS, HIT_DETAILS] {
            frame.image(target, frame.size())?;
        }
        self.voxels.iter().try_for_each(|voxels| voxels.trace(frame))?;
        self.heights.iter().try_for_each(|heights| heights.trace(frame))?;
        self.objects.iter().try_for_each(|objects| objects.trace(frame))
    }
}

impl ObjectRays {
    fn trace(&self, frame: &mut FrameRecorder<'_>) -> Result<()> {
        frame.run(&self.culling, tile_counts(frame.size()).extend(1))?;
        if !frame.is_still {
            frame.keep_previous(MOTION, "previous_object_motion", frame.size())?;
            let motion = frame.image(MOTION, frame.size())?;
            frame.commands.clear_image(&motion, 0);
        }
        frame.run_queue(&self.trace, Queue::ObjectTiles)
    }
}

impl VoxelRays {
    fn trace(&self, frame: &mut FrameRecorder<'_>) -> Result<()> {
        let size = frame.size();
        let lens = frame.voxel_camera.lens(size, frame.voxel_anchor);
        frame.commands.pass(Prepass::LABEL);
        for (target, miss) in [(HIT_DISTANCES, (-0.0_f32).to_bits()), (HIT_KINDS, 0)] {
            let image = frame.image(target, size)?;
            frame.commands.clear_image(&image, miss);
        }
        self.prepass.record(frame.gpu, frame.commands, &mut frame.bindings, lens, size)?;
        frame.run_queue(&self.trace.lean, Queue::VoxelTiles)?;
        frame.run_queue(&self.trace.full, Queue::FullHits)?;
        frame.keep_step_image(self.trace.full.label, HIT_DISTANCES)
    }
}

impl HeightRays {
    fn trace(&self, frame: &mut FrameRecorder<'_>) -> Result<()> {
        frame.image(RING_SLOPES, UVec2::new(HORIZON_SECTORS, self.levels * HEIGHT_RINGS))?;
        frame.aim_at(HORIZON, UVec2::new(HORIZON_SECTORS, self.levels))?;
        // Workgroups of 8 by 8 hold 64 sectors each. Y counts the levels.
        frame.run(&self.rings, UVec3::new(HORIZON_SECTORS / 8, 8 * self.levels, 1))?;
        frame.run(&self.horizon, UVec3::new(HORIZON_SECTORS / 8, 8, 1))?;
        let Some(queueing) = &self.queueing else {
            return frame.run(&self.trace, frame.size().extend(1));
        };
        frame.run_batches(queueing)?;
        frame.run_queue(&self.trace, Queue::Far)?;
        frame.keep_step_image(self.trace.label, HIT_DISTANCES)
    }
}
