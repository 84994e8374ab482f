//! Races on a modelled graphics card, in modelled time.

use xxhash_rust::xxh3::xxh3_64;

use super::*;

/// What lavapipe takes to trace three poses at 1920×1080 with the slowest kernel, a middling one and the
/// fastest, in milliseconds.
const SOFTWARE_MS: [[f64; 3]; 3] =
    [[900.0, 1400.0, 500.0], [280.0, 350.0, 200.0], [125.0, 140.0, 60.0]];
/// The share of its full clock that the card idles at, and the work that it takes to reach the full one.
const IDLE_CLOCK: f64 = 0.2;
const RAMP_MS: f64 = 1500.0;
/// The host's time to submit a batch, and to learn that one has finished.
const LATENCY_MS: f64 = 0.15;

struct Card {
    /// The time of one trace of each entrant's poses at the full clock.
    trace_ms: Vec<Vec<f64>>,
    /// The host's time to record one trace.
    record_ms: f64,
    /// What multiplies the time of a batch, given when it starts and a random number from 0 to 1.
    disturbance: fn(f64, f64) -> f64,
    host_ms: f64,
    /// When the card will have finished all that is queued.
    free_at_ms: f64,
    /// How far the clock has risen, from 0 to 1. Idling lowers it five times as fast as work raises it.
    warmth: f64,
    /// The time of each batch in flight, and when it ends.
    queue: VecDeque<(f64, f64)>,
    /// When each spell of idling ended.
    idled_until_ms: Vec<f64>,
    longest_submission_ms: f64,
    batches: u64,
}

impl Card {
    fn new(times_as_fast: f64) -> Self {
        Self {
            trace_ms: SOFTWARE_MS.map(|poses| poses.map(|ms| ms / times_as_fast).to_vec()).to_vec(),
            record_ms: 0.03,
            disturbance: |_, random| 0.99 + 0.02 * random,
            host_ms: 0.0,
            free_at_ms: 0.0,
            warmth: 0.0,
            queue: VecDeque::new(),
            idled_until_ms: Vec::new(),
            longest_submission_ms: 0.0,
            batches: 0,
        }
    }

    fn race(&mut self, rules: Rules) -> Vec<Timing> {
        let pose_counts: Vec<usize> = self.trace_ms.iter().map(Vec::len).collect();
        let timings = race(self, rules, &pose_counts).unwrap();
        assert!(self.queue.is_empty());
        timings
    }

    /// The greatest ratio of an entrant's measured time to its time at the full clock, or the inverse.
    fn worst_error(&self, timings: &[Timing]) -> f64 {
        let pairs = timings.iter().zip(&self.trace_ms);
        let ratios = pairs.map(|(timing, poses)| percentile(&timing.frame_ms, 50.0) / mean(poses));
        ratios.map(|ratio| ratio.max(ratio.recip())).fold(1.0, f64::max)
    }
}

impl Device for Card {
    fn submit(&mut self, batch: Batch) -> anyhow::Result<()> {
        assert!(self.queue.len() < BATCHES_IN_FLIGHT);
        self.host_ms += LATENCY_MS + self.record_ms * f64::from(batch.repeats);
        let start_ms = self.host_ms.max(self.free_at_ms);
        if start_ms > self.free_at_ms {
            self.warmth = (self.warmth - 5.0 * (start_ms - self.free_at_ms) / RAMP_MS).max(0.0);
            self.idled_until_ms.push(start_ms);
        }
        self.batches += 1;
        let random = xxh3_64(&self.batches.to_le_bytes()) as f64 / u64::MAX as f64;
        let work_ms = self.trace_ms[batch.entrant][batch.pose] * f64::from(batch.repeats);
        let clock = IDLE_CLOCK + (1.0 - IDLE_CLOCK) * self.warmth;
        let busy_ms = work_ms / clock * (self.disturbance)(start_ms, random);
        self.warmth = (self.warmth + busy_ms / RAMP_MS).min(1.0);
        self.free_at_ms = start_ms + busy_ms;
        self.queue.push_back((busy_ms, self.free_at_ms));
        // An image of this size is split into eight bands.
        let submission_ms = if batch.is_split { busy_ms / 8.0 } else { busy_ms };
        self.longest_submission_ms = self.longest_submission_ms.max(submission_ms);
        Ok(())
    }

    fn finish(&mut self) -> anyhow::Result<Finished> {
        let (busy_ms, end_ms) = self.queue.pop_front().unwrap();
        self.host_ms = self.host_ms.max(end_ms + LATENCY_MS);
        Ok(Finished { busy_ms, at_ms: self.host_ms, passes: Vec::new() })
    }
}

fn quick() -> Rules {
    Rules::new(true, true, None)
}

fn warnings(timings: &[Timing]) -> Vec<&[String]> {
    timings.iter().map(|timing| &timing.steadiness.warnings[..]).collect()
}

#[track_caller]
fn assert_measured_at_full_clock(card: &Card, timings: &[Timing], least_ms: f64) {
    assert!(card.worst_error(timings) < 1.01, "{}", card.worst_error(timings));
    for Timing { steadiness, .. } in timings {
        assert!((RAMP_MS..RAMP_MS + 1200.0).contains(&steadiness.warm_up_ms), "{steadiness:?}");
        assert!(steadiness.measured_ms >= least_ms, "{steadiness:?}");
        assert!(steadiness.warnings.is_empty() && steadiness.busy > Some(0.99), "{steadiness:?}");
    }
    // Only the first trace of each pose is waited for, since it is not known how long that takes.
    assert!(card.idled_until_ms.iter().all(|&ms| ms < 100.0), "{:?}", card.idled_until_ms);
    assert!(card.longest_submission_ms < 50.0);
}

#[test]
fn a_fast_card_is_measured_at_its_full_clock_and_never_idles() {
    for (rules, least_ms) in [(quick(), 500.0), (Rules::new(true, false, None), 1000.0)] {
        let mut card = Card::new(500.0);
        let timings = card.race(rules);
        assert_measured_at_full_clock(&card, &timings, least_ms);
        for (timing, poses) in timings.iter().zip(&card.trace_ms) {
            assert!(timing.steadiness.measured_ms < 1.1 * least_ms);
            assert!(
                timing.pose_ms.iter().zip(poses).all(|(found, ms)| (found / ms - 1.0).abs() < 0.01)
            );
        }
    }
}

/// This shows that the model punishes what the rules for hardware avoid.
#[test]
fn one_trace_at_a_time_would_find_the_same_card_far_slower() {
    let mut card = Card::new(500.0);
    let timings = card.race(Rules::new(false, false, None));
    assert!(card.worst_error(&timings) > 3.0);
    assert!(timings.iter().all(|it| it.frame_ms.len() == 30 && it.steadiness.traces == 90));
}

#[test]
fn a_quick_run_on_a_software_driver_gives_slow_kernels_fewer_frames() {
    let trace_ms = [500.0, 45.0, 22.0, 1.0].map(|ms| vec![ms]).to_vec();
    let timings =
        Card { trace_ms, warmth: 1.0, ..Card::new(1.0) }.race(Rules::new(false, true, None));
    assert_eq!(Vec::from_iter(timings.iter().map(|timing| timing.frame_ms.len())), [1, 3, 4, 10]);
}

#[test]
fn whole_frames_overlap_their_recording_and_every_entrant_draws_the_same_ones() {
    let mut card =
        Card { trace_ms: vec![vec![2.0], vec![1.2]], record_ms: 0.8, ..Card::new(500.0) };
    let timings = card.race(quick().for_whole_frames());
    assert_measured_at_full_clock(&card, &timings, 500.0);
    let frames = timings[1].frame_ms.len();
    assert!(
        timings.iter().all(|it| it.steadiness.traces == frames as u64 && it.passes.len() == frames)
    );
}

#[test]
fn a_given_number_of_frames_is_kept_to_after_the_same_warm_up() {
    let mut card = Card::new(500.0);
    let timings = card.race(Rules::new(true, false, Some(7)));
    assert_measured_at_full_clock(&card, &timings, 0.0);
    assert!(timings.iter().all(|timing| timing.frame_ms.len() == 7));
}

#[test]
fn a_slow_card_never_spends_long_on_one_submission_or_on_the_race() {
    // Its slowest trace takes 2.8 s.
    let mut card = Card { warmth: 1.0, ..Card::new(0.5) };
    let timings = card.race(quick());
    assert!(card.longest_submission_ms < 400.0, "{}", card.longest_submission_ms);
    assert!(card.worst_error(&timings) < 1.01 && warnings(&timings).concat().is_empty());
    // A round of all three takes 7.9 s. Six frames of each, after three windows, would take ten rounds.
    assert!(card.host_ms < 5.0 * 7900.0, "{}", card.host_ms);
}

#[test]
fn a_card_that_throttles_while_it_is_measured_is_said_to_drift() {
    let disturbance = |ms: f64, _| if ms > 3500.0 { 1.08 } else { 1.0 };
    let timings = Card { disturbance, ..Card::new(500.0) }.race(Rules::new(true, false, None));
    assert_eq!(warnings(&timings), [["drifted"]; 3]);
    assert_eq!(timings[0].steadiness.doubts().unwrap(), "times drifted by +8%");
}

#[test]
fn a_driver_that_compiles_in_the_first_frame_leaves_time_to_settle() {
    let mut card = Card { host_ms: 6000.0, ..Card::new(500.0) };
    let timings = card.race(quick());
    assert!(card.worst_error(&timings) < 1.01 && warnings(&timings).concat().is_empty());
}

#[test]
fn a_clock_that_goes_on_changing_ends_the_warm_up_unsettled() {
    let disturbance = |ms: f64, _| 1.0 + ms / 12_000.0;
    let timings = Card { disturbance, ..Card::new(500.0) }.race(quick());
    for Timing { steadiness, .. } in &timings {
        assert_eq!(steadiness.warnings[0], "unsettled");
        assert!((4000.0..4500.0).contains(&steadiness.warm_up_ms), "{steadiness:?}");
    }
}

#[test]
fn a_card_that_another_program_uses_is_said_to_be_unsteady() {
    let disturbance = |_, random: f64| 1.0 + random * random;
    let timings = Card { disturbance, ..Card::new(500.0) }.race(quick());
    assert!(warnings(&timings).iter().all(|it| it.contains(&"unsteady".to_owned())));
}

#[test]
fn a_host_that_cannot_keep_the_card_busy_is_told() {
    let timings = Card::new(1e6).race(quick());
    assert!(warnings(&timings).iter().all(|it| it.contains(&"idle".to_owned())));
}
