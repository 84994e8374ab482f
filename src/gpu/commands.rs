//! Recording and submitting work.

use std::any::Any;
use std::sync::Arc;
use std::sync::atomic::Ordering;
use std::time::{Duration, Instant};

use ash::vk;

use super::descriptors::DescriptorPools;
use super::dispatch::Pace;
use super::fault::Fault;
use super::image::WHOLE_IMAGE;
use super::timer::{PassTime, Timer};
use super::transfer::Staging;
use super::{Gpu, GpuError, Image, Result};

#[derive(Clone, Copy, PartialEq, Eq)]
enum State {
    Idle,
    Recording,
    Pending,
}

/// One command buffer, used over and over: `begin`, record, `submit`. Each frame in flight has one. Commands
/// run in order, and each sees the results of all earlier ones, even from earlier submissions.
pub struct Commands {
    raw: vk::CommandBuffer,
    pool: vk::CommandPool,
    fence: vk::Fence,
    state: State,
    /// Keeps alive what the recorded commands use.
    held: Vec<Arc<dyn Any + Send + Sync>>,
    pub(super) descriptors: DescriptorPools,
    timer: Timer,
    pass_times: Vec<PassTime>,
    /// The pass times of the parts of this recording that `flush` has submitted already.
    flushed_times: Vec<PassTime>,
    pub pace: Pace,
    /// The workgroups recorded since the last submission. They are counted only for [`Pace::Bands`].
    pub(super) recorded_groups: u32,
    submissions: u64,
    pub(super) staging: Staging,
    pub(super) gpu: Gpu,
}

impl Commands {
    pub fn new(gpu: &Gpu) -> Result<Self> {
        let mut commands = Self {
            raw: vk::CommandBuffer::null(),
            pool: vk::CommandPool::null(),
            fence: vk::Fence::null(),
            state: State::Idle,
            held: Vec::new(),
            descriptors: DescriptorPools::new(gpu),
            timer: Timer::new(gpu)?,
            pass_times: Vec::new(),
            flushed_times: Vec::new(),
            pace: Pace::default(),
            recorded_groups: 0,
            submissions: 0,
            staging: Staging::default(),
            gpu: gpu.clone(),
        };
        let pool_info = vk::CommandPoolCreateInfo::default()
            .flags(vk::CommandPoolCreateFlags::TRANSIENT)
            .queue_family_index(gpu.0.adapter.queue_family);
        // SAFETY: the queue family is the device's own. `Drop` cleans up after a failure.
        unsafe {
            commands.pool = gpu.raw().create_command_pool(&pool_info, None)?;
            let info = vk::CommandBufferAllocateInfo::default()
                .command_pool(commands.pool)
                .command_buffer_count(1);
            commands.raw = gpu.raw().allocate_command_buffers(&info)?[0];
            commands.fence = gpu.raw().create_fence(&vk::FenceCreateInfo::default(), None)?;
        }
        Ok(commands)
    }

    /// Records with `record`, submits, and waits for the work to finish.
    pub fn run<T, E: From<GpuError>>(
        &mut self,
        record: impl FnOnce(&mut Self) -> Result<T, E>,
    ) -> Result<T, E> {
        let recorded = self.launch(record);
        self.wait()?;
        recorded
    }

    /// Records with `record` and submits. It does not wait for that work, only for any before it.
    pub fn launch<T, E: From<GpuError>>(
        &mut self,
        record: impl FnOnce(&mut Self) -> Result<T, E>,
    ) -> Result<T, E> {
        self.begin()?;
        let recorded = record(self);
        // Submit even after a failure, because images count as being in the layouts that were recorded for
        // them.
        if self.state == State::Recording {
            self.submit()?;
        }
        recorded
    }

    /// Waits for the last submission, then starts a new recording.
    pub fn begin(&mut self) -> Result<()> {
        assert!(self.state != State::Recording, "`begin` twice with no `submit`");
        self.wait()?;
        let info = vk::CommandBufferBeginInfo::default()
            .flags(vk::CommandBufferUsageFlags::ONE_TIME_SUBMIT);
        // SAFETY: the wait above means that nothing of ours is pending.
        unsafe {
            self.descriptors.reset()?;
            self.gpu.raw().reset_command_pool(self.pool, vk::CommandPoolResetFlags::empty())?;
            self.gpu.raw().begin_command_buffer(self.raw, &info)?;
            self.timer.reset(self.raw);
        }
        (self.state, self.recorded_groups) = (State::Recording, 0);
        Ok(())
    }

    pub fn submit(&mut self) -> Result<()> {
        self.submit_between(&[], &[])
    }

    /// Submits what has been recorded so far and waits for it, then goes on with the same pass.
    pub(super) fn flush(&mut self) -> Result<()> {
        let running = self.timer.running();
        self.submit()?;
        self.begin()?;
        self.flushed_times = std::mem::take(&mut self.pass_times);
        running.into_iter().for_each(|label| self.pass(label));
        Ok(())
    }

    /// How many submissions there have been.
    #[cfg(test)]
    pub fn submissions(&self) -> u64 {
        self.submissions
    }

    /// Submits work whose transfers wait for `waits`, and which signals `signals` at its end.
    pub(super) fn submit_between(
        &mut self,
        waits: &[vk::Semaphore],
        signals: &[vk::Semaphore],
    ) -> Result<()> {
        let buffers = [self.recording()];
        let stages = vec![vk::PipelineStageFlags::TRANSFER; waits.len()];
        let info = vk::SubmitInfo::default()
            .command_buffers(&buffers)
            .wait_semaphores(waits)
            .wait_dst_stage_mask(&stages)
            .signal_semaphores(signals);
        self.state = State::Idle;
        if Fault::DeviceLost.is_on() {
            return Err(GpuError::DeviceLost);
        }
        self.gpu.check_wanted()?;
        self.submissions += 1;
        // SAFETY: the buffer is recording, the fence is not pending, and the queue is locked.
        unsafe {
            self.timer.mark(self.raw, None);
            self.gpu.raw().end_command_buffer(self.raw)?;
            self.gpu.raw().reset_fences(&[self.fence])?;
            self.gpu.raw().queue_submit(*self.gpu.queue(), &[info], self.fence)?;
        }
        self.state = State::Pending;
        Ok(())
    }

    /// Waits for the last submission for up to `patience`, and says whether it has finished.
    pub(super) fn finishes_within(&self, patience: Duration) -> Result<bool> {
        if self.state != State::Pending {
            return Ok(true);
        }
        // SAFETY: the fence belongs to a submission.
        match unsafe {
            self.gpu.raw().wait_for_fences(&[self.fence], true, patience.as_nanos() as u64)
        } {
            Err(vk::Result::TIMEOUT) => Ok(false),
            waited => Ok(waited.map(|()| true)?),
        }
    }

    /// Waits until the last submission has finished.
    pub fn wait(&mut self) -> Result<()> {
        if self.state == State::Pending {
            // SAFETY: the fence and the timestamps belong to a submission.
            unsafe {
                self.gpu.raw().wait_for_fences(&[self.fence], true, u64::MAX)?;
                self.pass_times = self.timer.read(std::mem::take(&mut self.flushed_times))?;
            }
            self.state = State::Idle;
            self.held.clear();
            self.staging.recycle();
        }
        Ok(())
    }

    /// Counts what is recorded from here on as the pass `label`.
    pub fn pass(&mut self, label: &'static str) {
        // SAFETY: the buffer is recording, and `begin` reset the timer with it.
        let is_marked = unsafe { self.timer.mark(self.recording(), Some(label)) };
        if let Some(spacer) = self.timer.spacer.as_ref().filter(|_| is_marked) {
            let (buffer, region) = (spacer.0.raw, vk::BufferCopy::default().dst_offset(4).size(4));
            // SAFETY: the buffer is recording, the two words are apart, and the timer outlasts the work.
            unsafe {
                self.gpu.raw().cmd_copy_buffer(self.after_barrier(), buffer, buffer, &[region])
            };
        }
    }

    /// The pass times of the last submission that was waited for. It is empty on a device with no timestamps.
    pub fn pass_times(&self) -> &[PassTime] {
        &self.pass_times
    }

    /// The milliseconds of all those passes, or since `start` on a device with no timestamps.
    pub fn busy_ms(&self, start: Instant) -> f64 {
        match self.pass_times() {
            [] => start.elapsed().as_secs_f64() * 1e3,
            passes => passes.iter().map(|pass| pass.ms).sum(),
        }
    }

    pub(super) fn recording(&self) -> vk::CommandBuffer {
        assert!(self.state == State::Recording, "a command outside `begin` and `submit`");
        self.raw
    }

    pub(super) fn hold<T: Any + Send + Sync>(&mut self, resource: &Arc<T>) {
        self.held.push(Arc::<T>::clone(resource));
    }

    /// Holds an image, and moves it to the `GENERAL` layout on its first use.
    pub(super) fn use_image(&mut self, image: &Image) {
        self.hold(&image.0);
        if !image.0.is_general.swap(true, Ordering::Relaxed) {
            self.change_layout(image.0.raw, vk::ImageLayout::UNDEFINED, vk::ImageLayout::GENERAL);
        }
    }

    pub(super) fn change_layout(
        &self,
        image: vk::Image,
        from: vk::ImageLayout,
        to: vk::ImageLayout,
    ) {
        let barrier = vk::ImageMemoryBarrier::default()
            .image(image)
            .subresource_range(WHOLE_IMAGE)
            .old_layout(from)
            .new_layout(to)
            .src_queue_family_index(vk::QUEUE_FAMILY_IGNORED)
            .dst_queue_family_index(vk::QUEUE_FAMILY_IGNORED)
            .src_access_mask(vk::AccessFlags::MEMORY_WRITE)
            .dst_access_mask(vk::AccessFlags::MEMORY_READ | vk::AccessFlags::MEMORY_WRITE);
        self.barrier(vk::PipelineStageFlags::ALL_COMMANDS, &[], &[barrier]);
    }

    /// Records a full memory barrier, and returns the command buffer for the command that follows it.
    pub(super) fn after_barrier(&self) -> vk::CommandBuffer {
        let barrier = vk::MemoryBarrier::default()
            .src_access_mask(vk::AccessFlags::MEMORY_WRITE)
            .dst_access_mask(vk::AccessFlags::MEMORY_READ | vk::AccessFlags::MEMORY_WRITE);
        self.barrier(vk::PipelineStageFlags::ALL_COMMANDS, &[barrier], &[]);
        self.raw
    }

    /// Makes the stages `before` of later commands wait for all earlier commands.
    pub(super) fn barrier(
        &self,
        before: vk::PipelineStageFlags,
        memory: &[vk::MemoryBarrier<'_>],
        images: &[vk::ImageMemoryBarrier<'_>],
    ) {
        let (after, flags) = (vk::PipelineStageFlags::ALL_COMMANDS, vk::DependencyFlags::empty());
        // SAFETY: the buffer is recording, and callers hold the images.
        unsafe {
            self.gpu.raw().cmd_pipeline_barrier(
                self.recording(),
                after,
                before,
                flags,
                memory,
                &[],
                images,
            )
        };
    }
}

impl Drop for Commands {
    fn drop(&mut self) {
        // A wait fails only on a lost device, where nothing is pending any more.
        let _ = self.wait();
        // SAFETY: nothing of ours is pending.
        unsafe {
            self.gpu.raw().destroy_fence(self.fence, None);
            self.gpu.raw().destroy_command_pool(self.pool, None);
        }
    }
}
