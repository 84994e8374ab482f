//! Decides what to time and for how long. It knows no Vulkan, so that tests can run it on a modelled device.
//!
//! In a race, the "entrants" take turns, so that a change in the device's clock or load affects them all alike.
//! An entrant is a kernel on a scene, or a way of drawing whole frames. Its turn is one frame, which is one
//! "batch" for each of its poses. A batch is one submission, which traces that pose one or more times.
//!
//! A graphics card raises its clock only under steady load, and lowers it again when it idles. So on hardware
//! each batch lasts some milliseconds, the next ones are queued before it ends, and the turns go on unmeasured
//! until their times have settled.

mod steadiness;
mod submitter;
#[cfg(test)]
mod tests;

use std::collections::VecDeque;

pub use self::steadiness::Steadiness;
pub use self::submitter::{Submitter, in_bands};
use super::statistics::{mean, percentile};
use crate::gpu::PassTime;

/// The batches that are submitted and not yet waited for, on hardware.
const BATCHES_IN_FLIGHT: usize = 3;
/// How long a batch should take. The two that are queued behind it cover a pause of the host of twice this.
const BATCH_MS: f64 = 5.0;
/// Bounds the size of a command buffer.
const MOST_REPEATS: u32 = 256;
/// A trace that takes longer is split over several submissions, because Windows resets a GPU after 2 s of one.
const LONGEST_WHOLE_MS: f64 = 200.0;
/// Times have settled once this many windows in a row, each at least this long, agree to within this share.
const SETTLED_WINDOWS: usize = 3;
const WINDOW_MS: f64 = 250.0;
const SETTLED_WITHIN: f64 = 0.015;
/// This long after the first window, times that have not settled are measured all the same. That window is left
/// out, since a driver may spend seconds of it compiling.
const LONGEST_SETTLING_MS: f64 = 3750.0;
/// Bounds a result's size where whole frames take under a tenth of a millisecond.
const MOST_FRAMES: usize = 10_000;

/// A quick run on a software driver takes no more frames of a kernel that has had this long.
const QUICK_PATIENCE_MS: f64 = 120.0;
/// Nor does a GPU, of one that has had this many times the time that was wanted.
const HARDWARE_PATIENCE: f64 = 3.0;

/// How a race is run.
#[derive(Clone, Copy, Debug)]
pub struct Rules {
    /// A software driver has no clock to raise and no watchdog, and shares its cores with the host. So it gets
    /// one trace at a time, and no more warm-up than `warm_up_frames`.
    is_hardware: bool,
    warm_up_frames: usize,
    /// An entrant is measured for `wanted_ms`, within these limits on its frames.
    least_frames: usize,
    most_frames: usize,
    wanted_ms: f64,
    /// After this long it stops, even short of `least_frames`.
    patience_ms: f64,
    /// Whether every frame shows something else. Then none is repeated, and all entrants draw the same ones.
    frames_differ: bool,
}

impl Rules {
    /// For traversal, whose shaders the check has run once already. `frames` fixes the number of frames.
    pub fn new(is_hardware: bool, quick: bool, frames: Option<usize>) -> Self {
        let (least, most, wanted_ms) = match (is_hardware, quick) {
            (true, true) => (6, MOST_FRAMES, 500.0),
            (true, false) => (6, MOST_FRAMES, 1000.0),
            (false, true) => (3, 10, 80.0),
            (false, false) => (5, 30, 1500.0),
        };
        let patience_ms = match (frames, is_hardware, quick) {
            (None, true, _) => HARDWARE_PATIENCE * wanted_ms,
            (None, false, true) => QUICK_PATIENCE_MS,
            _ => f64::INFINITY,
        };
        Self {
            is_hardware,
            warm_up_frames: 0,
            least_frames: frames.unwrap_or(least),
            most_frames: frames.unwrap_or(most),
            wanted_ms,
            patience_ms,
            frames_differ: false,
        }
    }

    /// The same for whole frames. It takes three for every pass to be compiled, and to have its history.
    pub fn for_whole_frames(self) -> Self {
        Self { warm_up_frames: 3, frames_differ: true, ..self }
    }

    pub fn batches_in_flight(self) -> usize {
        if self.is_hardware { BATCHES_IN_FLIGHT } else { 1 }
    }

    fn wants_more(self, entrant: &Entrant) -> bool {
        (entrant.frames < self.least_frames && entrant.measured_ms < self.patience_ms)
            || (entrant.frames < self.most_frames && entrant.measured_ms < self.wanted_ms)
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Batch {
    pub entrant: usize,
    pub pose: usize,
    pub repeats: u32,
    /// Whether it may take too long for one submission.
    pub is_split: bool,
}

pub struct Finished {
    /// How long the device worked on the batch.
    pub busy_ms: f64,
    /// The host's clock once the batch had finished, counted from the start of the race.
    pub at_ms: f64,
    pub passes: Vec<PassTime>,
}

/// What runs batches, in order.
pub trait Device {
    /// Queues a batch behind those that are in flight.
    fn submit(&mut self, batch: Batch) -> anyhow::Result<()>;
    /// Waits for the oldest batch in flight.
    fn finish(&mut self) -> anyhow::Result<Finished>;
}

/// What was measured of one entrant.
pub struct Timing {
    /// For each frame, the mean time of one trace of one pose.
    pub frame_ms: Vec<f64>,
    /// For each pose, the median time of one trace.
    pub pose_ms: Vec<f64>,
    /// The passes of each batch.
    pub passes: Vec<Vec<PassTime>>,
    pub steadiness: Steadiness,
}

#[derive(Clone, Default)]
struct Entrant {
    poses: Vec<PoseTimes>,
    /// The frames that have been submitted to be measured, and the time of the batches that have come back.
    frames: usize,
    measured_ms: f64,
    traces: u64,
    passes: Vec<Vec<PassTime>>,
}

/// Times of one trace of one pose, in milliseconds.
#[derive(Clone, Default)]
struct PoseTimes {
    /// The last from the warm-up, which decides the size of a batch.
    estimate: Option<f64>,
    /// Those of the warm-up's present window.
    window: Vec<f64>,
    measured: Vec<f64>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Phase {
    WarmUp,
    Measure,
}

struct Race<'a, D> {
    device: &'a mut D,
    rules: Rules,
    entrants: Vec<Entrant>,
    in_flight: VecDeque<(Batch, Phase)>,
    /// When the last batch finished, and when the last of the warm-up did.
    now_ms: f64,
    warm_up_ms: f64,
}

/// Times entrants that have `pose_counts` poses each.
pub fn race(
    device: &mut impl Device,
    rules: Rules,
    pose_counts: &[usize],
) -> anyhow::Result<Vec<Timing>> {
    if pose_counts.is_empty() {
        return Ok(Vec::new());
    }
    let entrant =
        |&count| Entrant { poses: vec![PoseTimes::default(); count], ..Entrant::default() };
    let entrants = pose_counts.iter().map(entrant).collect();
    let mut race =
        Race { device, rules, entrants, in_flight: VecDeque::new(), now_ms: 0.0, warm_up_ms: 0.0 };
    (0..rules.warm_up_frames).try_for_each(|_| race.warm_up_round())?;
    let has_settled = !rules.is_hardware || race.settle()?;
    race.measure()?;

    let Race { entrants, now_ms, warm_up_ms, .. } = race;
    let busy_ms: f64 = entrants.iter().map(|entrant| entrant.measured_ms).sum();
    let busy = rules.is_hardware.then(|| (busy_ms / (now_ms - warm_up_ms)).min(1.0));
    let timing = |Entrant { poses, frames, measured_ms, traces, passes }| {
        let frame = |frame: usize| mean(&Vec::from_iter(poses.iter().map(|it| it.measured[frame])));
        let frame_ms: Vec<f64> = (0..frames).map(frame).collect();
        let facts = Steadiness { warm_up_ms, measured_ms, traces, busy, ..Steadiness::default() };
        Timing {
            pose_ms: poses.iter().map(|pose| percentile(&pose.measured, 50.0)).collect(),
            steadiness: facts.judge(&frame_ms, has_settled),
            frame_ms,
            passes,
        }
    };
    Ok(entrants.into_iter().map(timing).collect())
}

impl<D: Device> Race<'_, D> {
    /// Warms up until times settle, and says whether they did. It leaves batches in flight.
    fn settle(&mut self) -> anyhow::Result<bool> {
        // For each window, the mean logarithm of every pose's time, so that slow and fast ones count alike.
        let mut levels: Vec<f64> = Vec::new();
        let mut deadline_ms = f64::INFINITY;
        loop {
            let start_ms = self.now_ms;
            while self.now_ms - start_ms < WINDOW_MS || self.poses().any(|it| it.window.is_empty())
            {
                self.warm_up_round()?;
            }
            deadline_ms = deadline_ms.min(self.now_ms + LONGEST_SETTLING_MS);
            let medians = self.poses().map(|it| percentile(&std::mem::take(&mut it.window), 50.0));
            levels.push(mean(&medians.map(f64::ln).collect::<Vec<_>>()));
            // On a slow GPU, a single round of turns may be a window of many seconds. Two of those must do.
            let last = &levels[levels.len().saturating_sub(SETTLED_WINDOWS)..];
            let agree = percentile(last, 100.0) - percentile(last, 0.0) < SETTLED_WITHIN;
            if (agree && last.len() == SETTLED_WINDOWS)
                || (self.now_ms >= deadline_ms && last.len() > 1)
            {
                return Ok(agree);
            }
        }
    }

    fn measure(&mut self) -> anyhow::Result<()> {
        loop {
            // With one batch in flight at most, waiting for it now costs nothing, and saves a frame too many.
            self.finish_until(self.rules.batches_in_flight() - 1)?;
            let wanted: Vec<bool> =
                self.entrants.iter().map(|it| self.rules.wants_more(it)).collect();
            if !wanted.contains(&true) {
                return self.finish_until(0);
            }
            for (entrant, is_wanted) in wanted.into_iter().enumerate() {
                if is_wanted || self.rules.frames_differ {
                    self.entrants[entrant].frames += 1;
                    self.take_turn(entrant, Phase::Measure)?;
                }
            }
        }
    }

    fn poses(&mut self) -> impl Iterator<Item = &mut PoseTimes> {
        self.entrants.iter_mut().flat_map(|entrant| &mut entrant.poses)
    }

    fn warm_up_round(&mut self) -> anyhow::Result<()> {
        (0..self.entrants.len()).try_for_each(|entrant| self.take_turn(entrant, Phase::WarmUp))
    }

    fn take_turn(&mut self, entrant: usize, phase: Phase) -> anyhow::Result<()> {
        let Rules { is_hardware, frames_differ, .. } = self.rules;
        for pose in 0..self.entrants[entrant].poses.len() {
            self.finish_until(self.rules.batches_in_flight() - 1)?;
            let estimate = self.entrants[entrant].poses[pose].estimate;
            let repeats = estimate.filter(|_| is_hardware && !frames_differ);
            let repeats =
                repeats.map_or(1, |ms| ((BATCH_MS / ms).round() as u32).clamp(1, MOST_REPEATS));
            let is_split = is_hardware && estimate.is_none_or(|ms| ms > LONGEST_WHOLE_MS);
            if is_split {
                // Submitting it waits for its parts, which would hide when the batches before it finished.
                self.finish_until(0)?;
            }
            let batch = Batch { entrant, pose, repeats, is_split };
            self.device.submit(batch)?;
            self.in_flight.push_back((batch, phase));
        }
        Ok(())
    }

    /// Takes in the oldest batches until only `left` are in flight.
    fn finish_until(&mut self, left: usize) -> anyhow::Result<()> {
        while self.in_flight.len() > left
            && let Some((batch, phase)) = self.in_flight.pop_front()
        {
            let Finished { busy_ms, at_ms, passes } = self.device.finish()?;
            self.now_ms = at_ms;
            let entrant = &mut self.entrants[batch.entrant];
            let (pose, ms) = (&mut entrant.poses[batch.pose], busy_ms / f64::from(batch.repeats));
            if phase == Phase::WarmUp {
                self.warm_up_ms = at_ms;
                pose.estimate = Some(ms);
                pose.window.push(ms);
            } else {
                pose.measured.push(ms);
                entrant.measured_ms += busy_ms;
                entrant.traces += u64::from(batch.repeats);
                entrant.passes.push(passes);
            }
        }
        Ok(())
    }
}
