//! Runs the batches of a race on a Vulkan device.

use std::collections::VecDeque;
use std::time::Instant;

use anyhow::Context;

use super::{Batch, Device, Finished, Rules};
use crate::gpu::{self, Commands, Gpu, Pace};

/// The workgroups in each part of work that is split: a quarter of a million rays.
const BAND_GROUPS: u32 = 4096;

/// The pace for work that may take too long for one submission. No watchdog times a software driver.
pub fn in_bands(gpu: &Gpu) -> Pace {
    if gpu.is_software() { Pace::Whole } else { Pace::Bands { most_groups: BAND_GROUPS } }
}

pub struct Submitter<R> {
    /// Records a batch. Only what it puts in a pass is timed.
    record: R,
    idle: Vec<Commands>,
    /// Each with the time at which its recording began, the oldest first.
    in_flight: VecDeque<(Commands, Instant)>,
    start: Instant,
    last_finish: Instant,
    gpu: Gpu,
}

impl<R: FnMut(&mut Commands, Batch) -> anyhow::Result<()>> Submitter<R> {
    pub fn new(gpu: &Gpu, rules: Rules, record: R) -> gpu::Result<Self> {
        let idle = (0..rules.batches_in_flight()).map(|_| Commands::new(gpu));
        let (idle, start) = (idle.collect::<gpu::Result<_>>()?, Instant::now());
        let (in_flight, gpu) = (VecDeque::new(), gpu.clone());
        Ok(Self { record, idle, in_flight, start, last_finish: start, gpu })
    }
}

impl<R: FnMut(&mut Commands, Batch) -> anyhow::Result<()>> Device for Submitter<R> {
    fn submit(&mut self, batch: Batch) -> anyhow::Result<()> {
        let mut commands = self.idle.pop().context("too many batches are in flight")?;
        commands.pace = if batch.is_split { in_bands(&self.gpu) } else { Pace::Whole };
        let begun = Instant::now();
        commands.launch(|commands| (self.record)(commands, batch))?;
        self.in_flight.push_back((commands, begun));
        Ok(())
    }

    fn finish(&mut self) -> anyhow::Result<Finished> {
        let (mut commands, begun) = self.in_flight.pop_front().context("no batch is in flight")?;
        commands.wait()?;
        // By the host's clock, a batch that was queued started when the one before it finished.
        let busy_ms = commands.busy_ms(begun.max(self.last_finish));
        self.last_finish = Instant::now();
        let at_ms = (self.last_finish - self.start).as_secs_f64() * 1e3;
        let passes = commands.pass_times().to_vec();
        self.idle.push(commands);
        Ok(Finished { busy_ms, at_ms, passes })
    }
}
