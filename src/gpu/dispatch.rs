//! Running compute pipelines, in one submission or spread over several.

use std::sync::atomic::Ordering;

use ash::vk;
use bytemuck::NoUninit;
use glam::UVec3;

use super::bindings::{Bindings, Resource};
use super::pipeline::PUSH_CONSTANT_BYTES;
use super::{Buffer, Commands, GpuError, Pipeline, Result};

/// Whether a recording is split into several submissions, each of which is waited for.
#[derive(Default)]
pub enum Pace {
    /// Everything goes in one submission.
    #[default]
    Whole,
    /// Submits before the recording would exceed `most_groups` workgroups, and cuts large dispatches into
    /// bands of rows, because Windows resets a GPU that spends 2 s on one submission. In a band,
    /// `gl_NumWorkGroups` is the size of the band.
    Bands { most_groups: u32 },
    /// Submits after the first run of each pipeline, and then calls the function. lavapipe compiles a
    /// pipeline only when it first runs, and blocks the queue meanwhile.
    FirstRuns(Box<dyn FnMut() + Send>),
}

impl Commands {
    /// Runs `pipeline` on at least `extent` invocations.
    pub fn dispatch(
        &mut self,
        pipeline: &Pipeline,
        bindings: &Bindings,
        extent: UVec3,
    ) -> Result<()> {
        self.dispatch_with(pipeline, bindings, &0_u32, extent)
    }

    /// [`Commands::dispatch`] with push constants.
    pub fn dispatch_with(
        &mut self,
        pipeline: &Pipeline,
        bindings: &Bindings,
        constants: &impl NoUninit,
        extent: UVec3,
    ) -> Result<()> {
        let group_size = pipeline.0.interface.group_size;
        let groups = (extent + group_size - 1) / group_size;
        if groups.cmpgt(self.gpu.0.adapter.limits.max_compute_work_group_count.into()).any() {
            return Err(GpuError::Unsupported(format!(
                "{extent} invocations are too many for this device"
            )));
        }
        if let Pace::Bands { most_groups } = self.pace {
            return self.dispatch_bands(pipeline, bindings, constants, groups, most_groups);
        }
        let commands = self.bind(pipeline, bindings, constants)?;
        // SAFETY: the buffer is recording, with a pipeline bound, and the counts are within the limits.
        unsafe { self.gpu.raw().cmd_dispatch(commands, groups.x, groups.y, groups.z) };
        self.note_run(pipeline)
    }

    /// Runs `pipeline` with the workgroup counts in the three words at byte `offset` of `counts`. Each must
    /// be under 65,536.
    pub fn dispatch_indirect(
        &mut self,
        pipeline: &Pipeline,
        bindings: &Bindings,
        constants: &impl NoUninit,
        counts: &Buffer,
        offset: u64,
    ) -> Result<()> {
        assert!(
            offset.is_multiple_of(4) && offset + 12 <= counts.bytes(),
            "counts outside their buffer"
        );
        if let Pace::Bands { most_groups } = self.pace {
            let read = self.read_buffer(counts)?;
            self.flush()?;
            let groups = UVec3::from_slice(&read.values()[offset as usize / 4..]);
            return self.dispatch_bands(pipeline, bindings, constants, groups, most_groups);
        }
        self.hold(&counts.0);
        let commands = self.bind(pipeline, bindings, constants)?;
        // SAFETY: the buffer is recording, with a pipeline bound, and the counts are in a held buffer.
        unsafe { self.gpu.raw().cmd_dispatch_indirect(commands, counts.0.raw, offset) };
        self.note_run(pipeline)
    }

    fn dispatch_bands(
        &mut self,
        pipeline: &Pipeline,
        bindings: &Bindings,
        constants: &impl NoUninit,
        groups: UVec3,
        most_groups: u32,
    ) -> Result<()> {
        let row_groups = groups.x.saturating_mul(groups.z).max(1);
        let band_rows = (most_groups / row_groups).max(1);
        for first_row in (0..groups.y).step_by(band_rows as usize) {
            let rows = band_rows.min(groups.y - first_row);
            if self.recorded_groups.saturating_add(rows * row_groups) > most_groups {
                self.flush()?;
            }
            self.recorded_groups += rows * row_groups;
            let commands = self.bind(pipeline, bindings, constants)?;
            // SAFETY: the buffer is recording, with a pipeline bound that allows a base, and the band is
            // part of a dispatch that is within the limits.
            unsafe {
                self.gpu
                    .raw()
                    .cmd_dispatch_base(commands, 0, first_row, 0, groups.x, rows, groups.z);
            }
        }
        self.note_run(pipeline)
    }

    fn note_run(&mut self, pipeline: &Pipeline) -> Result<()> {
        let is_first = !pipeline.0.has_run.swap(true, Ordering::Relaxed);
        if is_first && matches!(self.pace, Pace::FirstRuns(_)) {
            self.flush()?;
            if let Pace::FirstRuns(tell) = &mut self.pace {
                tell();
            }
        }
        Ok(())
    }

    /// Binds the pipeline, its resources and its push constants, and returns the command buffer.
    fn bind<T: NoUninit>(
        &mut self,
        pipeline: &Pipeline,
        bindings: &Bindings,
        constants: &T,
    ) -> Result<vk::CommandBuffer> {
        const { assert!(size_of::<T>() <= PUSH_CONSTANT_BYTES && size_of::<T>().is_multiple_of(4)) };
        let shader = &*pipeline.0;
        let mut resources = Vec::new();
        for slot in &shader.interface.slots {
            let missing = || {
                GpuError::Shader(format!("{}: farvox has no resource `{}`", shader.file, slot.name))
            };
            let resource = bindings.get(&slot.name).ok_or_else(missing)?;
            match resource {
                Resource::Image(image) => self.use_image(image),
                Resource::Buffer(buffer) => self.hold(&buffer.0),
                Resource::BoxTree(tree) => self.hold(&tree.0),
            }
            resources.push(resource);
        }
        let set = self.descriptors.write_set(shader, &resources)?;
        self.hold(&pipeline.0);

        let (commands, device) = (self.after_barrier(), self.gpu.raw());
        let (point, stage) = (vk::PipelineBindPoint::COMPUTE, vk::ShaderStageFlags::COMPUTE);
        // SAFETY: the buffer is recording, the set matches the pipeline, and all that both use is held.
        unsafe {
            device.cmd_bind_pipeline(commands, point, shader.raw);
            device.cmd_bind_descriptor_sets(commands, point, shader.layout, 0, &[set], &[]);
            device.cmd_push_constants(
                commands,
                shader.layout,
                stage,
                0,
                bytemuck::bytes_of(constants),
            );
        }
        Ok(commands)
    }
}
