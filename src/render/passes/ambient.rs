//! Sky light and indirect light, gathered at half resolution and smoothed.

use farvox_world::VoxelSize;

use super::IsOn;
use super::radiance::Radiance;
use crate::gpu::{Format, Result};
use crate::render::frame::compiler::{Pass, PassCompiler, TwinPasses};
use crate::render::frame::queues::Queue;
use crate::render::frame::recorder::{FrameRecorder, Target};
use crate::render::{Effect, Quality};

const GATHERED: Target = Target("gathered_ambient", Format::Rgba32Uint);
const AMBIENT: Target = Target("ambient", Format::Rgba32Uint);

pub struct Ambient {
    radiance: Option<Radiance>,
    gathering: TwinPasses,
    filter: Pass,
}

impl Ambient {
    pub fn new(
        compiler: &PassCompiler,
        is_on: IsOn<'_>,
        quality: Quality,
        voxel_size: VoxelSize,
    ) -> Self {
        let has_indirect = is_on(Effect::Indirect);
        let label = if has_indirect { "indirect light" } else { "sky light" };
        Self {
            radiance: has_indirect.then(|| Radiance::new(compiler, quality, voxel_size)),
            gathering: compiler.twins(label, "ambient/ambient.comp"),
            filter: compiler.pass("light filter", "ambient/ambient_filter.comp"),
        }
    }

    pub fn gather(&mut self, frame: &mut FrameRecorder<'_>) -> Result<()> {
        if let Some(radiance) = &mut self.radiance {
            radiance.update(frame)?;
        }
        let size = frame.half_size();
        frame.commands.pass(self.gathering.lean.label);
        frame.aim_at_cleared(GATHERED, size)?;
        frame.run_queue(&self.gathering.lean, Queue::Ambient)?;
        frame.run_queue(&self.gathering.full, Queue::FullAmbient)?;
        frame.keep_step_image(self.gathering.full.label, GATHERED)?;
        frame.keep_previous(AMBIENT, "previous_ambient", size)?;
        frame.aim_at_cleared(AMBIENT, size)?;
        frame.run_queue(&self.filter, Queue::Ambient)?;
        frame.keep_step_image(self.filter.label, AMBIENT)
    }
}
