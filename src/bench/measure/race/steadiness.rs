//! How far a measurement can be trusted.

use serde::{Deserialize, Serialize};

use crate::bench::measure::statistics::percentile;

/// With fewer frames than this, neither drift nor spread can be told.
const LEAST_FRAMES: usize = 6;
/// The most drift, the most spread and the least busy share that give no warning.
const MOST_DRIFT: f64 = 0.05;
const MOST_SPREAD: f64 = 0.1;
const LEAST_BUSY: f64 = 0.8;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Steadiness {
    pub warm_up_ms: f64,
    /// The device's time on all that was measured, and how many traces of a pose, or whole frames, that was.
    pub measured_ms: f64,
    pub traces: u64,
    /// How much longer the last third of the frames took than the first, as a share. It is negative if they
    /// took less.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub drift: Option<f64>,
    /// The range of the middle half of the frames' times, as a share of their median.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub spread: Option<f64>,
    /// The share of the race in which the GPU was at work. A software driver has none.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub busy: Option<f64>,
    /// Any of `unsettled`, `drifted`, `unsteady` and `idle`. They are text, so that a later release can add more.
    pub warnings: Vec<String>,
}

impl Steadiness {
    /// Adds what the times of the frames show, and the warnings.
    pub(super) fn judge(mut self, frame_ms: &[f64], has_settled: bool) -> Self {
        if frame_ms.len() >= LEAST_FRAMES {
            let (median, third) = (|times| percentile(times, 50.0), frame_ms.len() / 3);
            let (first, last) = (&frame_ms[..third], &frame_ms[frame_ms.len() - third..]);
            let middle_half = percentile(frame_ms, 75.0) - percentile(frame_ms, 25.0);
            self.drift = Some(median(last) / median(first) - 1.0);
            self.spread = Some(middle_half / median(frame_ms));
        }
        let warnings = [
            ("unsettled", !has_settled),
            ("drifted", self.drift.is_some_and(|drift| drift.abs() > MOST_DRIFT)),
            ("unsteady", self.spread.is_some_and(|spread| spread > MOST_SPREAD)),
            ("idle", self.busy.is_some_and(|busy| busy < LEAST_BUSY)),
        ];
        let raised = warnings.into_iter().filter(|&(_, is_raised)| is_raised);
        Self { warnings: raised.map(|(name, _)| name.to_owned()).collect(), ..self }
    }

    /// The warnings in words, if there are any.
    pub fn doubts(&self) -> Option<String> {
        let percent = |share: Option<f64>| 100.0 * share.unwrap_or_default();
        let words = self.warnings.iter().map(|warning| match warning.as_str() {
            "unsettled" => format!("not settled after {:.1} s", self.warm_up_ms / 1e3),
            "drifted" => format!("times drifted by {:+.0}%", percent(self.drift)),
            "unsteady" => format!("unsteady by {:.0}%", percent(self.spread)),
            "idle" => format!("the GPU idled {:.0}% of the time", 100.0 - percent(self.busy)),
            later => later.to_owned(),
        });
        (!self.warnings.is_empty()).then(|| words.collect::<Vec<_>>().join(", "))
    }
}
