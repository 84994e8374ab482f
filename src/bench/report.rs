//! The results of one run on one device, as `--json` writes them and `compare` reads them.

use std::path::Path;

use anyhow::{Context, bail, ensure};
use farvox_world::internal::TextFile;
use serde::{Deserialize, Serialize};

use super::flight::FlightResult;
use super::frames::FrameResult;
use super::host::Host;
use super::statistics::{Spread, geometric_mean};
use super::tracer::Rays;
use crate::gpu::{DeviceInfo, DeviceKind};

/// Goes up when a key changes its meaning, and not when one is added.
pub const SCHEMA: u32 = 1;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Report {
    pub schema: u32,
    pub farvox: String,
    pub device: Device,
    #[serde(default)]
    pub host: Host,
    #[serde(default)]
    pub settings: RunSettings,
    pub results: Vec<Traversal>,
    #[serde(default)]
    pub scores: Vec<Score>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub area: Vec<AreaResult>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub frames: Vec<FrameResult>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub flight: Option<FlightResult>,
    /// Why whole frames or the flight are missing, where they were asked for.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub failures: Vec<String>,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Device {
    pub name: String,
    pub driver: String,
    pub vulkan: String,
    /// Whether the driver runs on the CPU.
    pub software: bool,
}

impl From<&DeviceInfo> for Device {
    fn from(info: &DeviceInfo) -> Self {
        let DeviceInfo { name, driver, vulkan, kind, .. } = info.clone();
        Self { name, driver, vulkan, software: kind == DeviceKind::Software }
    }
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct RunSettings {
    /// The version of the suite; none for a user's world.
    pub suite: Option<u32>,
    pub quick: bool,
    /// "GPU timestamps", or "host clock" on a device that has none.
    pub clock: String,
    /// Whether the validation layer was on, which costs time.
    pub validate: bool,
    /// Whether the shaders were a user's copy.
    pub custom_shaders: bool,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Status {
    #[default]
    Ok,
    Mismatch,
    Unsupported,
    Failed,
}

/// One kernel on one scene with one kind of ray. A frame's time is the mean over the scene's poses.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Traversal {
    pub scene: String,
    pub scene_checksum: String,
    pub kernel: String,
    pub rays: Rays,
    pub width: u32,
    pub height: u32,
    #[serde(default)]
    pub frames: usize,
    pub status: Status,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub reason: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub ms: Option<Spread>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub mrays_per_s: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub steps_per_ray: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub mismatch_rate: Option<f64>,
    #[serde(default)]
    pub rays_checked: usize,
    #[serde(default)]
    pub rays_per_frame: f64,
    #[serde(default)]
    pub solid_voxels: u64,
    #[serde(default)]
    pub gpu_bytes: u64,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub poses: Vec<PoseResult>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub frame_ms: Vec<f64>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct PoseResult {
    pub name: String,
    pub rays: usize,
    pub median_ms: f64,
    pub steps_per_ray: f64,
}

/// The geometric mean of a kernel's speeds over every scene.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Score {
    pub kernel: String,
    pub rays: Rays,
    pub mrays_per_s: f64,
}

/// The default kernel's primary rays over the suite's terrain, grown or cut to another width.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct AreaResult {
    pub terrain_width: i32,
    #[serde(flatten)]
    pub result: Traversal,
}

/// Rays or frames a second: the median, and the range that nine frames in ten fall in.
#[derive(Clone, Copy, Debug)]
pub struct Speed {
    pub median: f64,
    pub low: f64,
    pub high: f64,
}

impl Traversal {
    /// Marks it as having no speed. Returns nothing, of whatever kind the caller needs.
    pub fn refuse<T: Default>(&mut self, status: Status, reason: String) -> T {
        (self.status, self.reason) = (status, Some(reason));
        T::default()
    }

    pub fn speed(&self) -> Option<Speed> {
        let (median, ms) = self.mrays_per_s.zip(self.ms).filter(|_| self.status == Status::Ok)?;
        Speed::new(median, ms)
    }

    /// Whether the kernel is to blame for there being no speed.
    pub fn is_fault(&self) -> bool {
        matches!(self.status, Status::Mismatch | Status::Failed)
    }
}

impl Speed {
    /// `median` is the speed at the median of the frame times `ms`.
    pub fn new(median: f64, ms: Spread) -> Option<Self> {
        let [low, high] = [ms.p95, ms.p5].map(|time| median * ms.median / time);
        (low > 0.0 && high.is_finite()).then_some(Self { median, low, high })
    }

    /// The geometric mean, if there are speeds and none is missing.
    pub fn overall(speeds: impl IntoIterator<Item = Option<Self>>) -> Option<Self> {
        let speeds: Vec<Self> = speeds.into_iter().collect::<Option<_>>()?;
        let mean = |part: fn(&Self) -> f64| geometric_mean(speeds.iter().map(part));
        Some(Self { median: mean(|s| s.median)?, low: mean(|s| s.low)?, high: mean(|s| s.high)? })
    }
}

impl Report {
    pub fn read(path: &Path) -> anyhow::Result<Self> {
        let file = TextFile::read(path)?;
        let not_results = || format!("{} is not a result of `farvox bench --json`", path.display());
        let json: serde_json::Value =
            serde_json::from_str(file.text()).with_context(not_results)?;
        let Some(schema) = json["schema"].as_u64() else { bail!(not_results()) };
        ensure!(
            schema == u64::from(SCHEMA),
            "{} has schema {schema}, and this farvox reads schema {SCHEMA}: update farvox",
            path.display()
        );
        serde_json::from_value(json).with_context(not_results)
    }

    /// A kernel has a score only where it has a speed on every scene.
    pub fn overall(&self, kernel: &str, rays: Rays) -> Option<Speed> {
        let results = self.results.iter();
        let own = results.filter(|result| result.kernel == kernel && result.rays == rays);
        Speed::overall(own.map(Traversal::speed))
    }

    /// For each kind of ray, the fastest first.
    pub fn rank(&self) -> Vec<Score> {
        let entrants = distinct(self.results.iter().map(|result| (&result.kernel, result.rays)));
        let mut scores: Vec<Score> = (entrants.into_iter())
            .filter_map(|(kernel, rays)| {
                let mrays_per_s = self.overall(kernel, rays)?.median;
                Some(Score { kernel: kernel.clone(), rays, mrays_per_s })
            })
            .collect();
        scores.sort_by(|a, b| a.rays.cmp(&b.rays).then(b.mrays_per_s.total_cmp(&a.mrays_per_s)));
        scores
    }
}

/// Each value once, in the order in which they first come.
pub fn distinct<T: PartialEq>(values: impl IntoIterator<Item = T>) -> Vec<T> {
    let mut seen = Vec::new();
    for value in values {
        if !seen.contains(&value) {
            seen.push(value);
        }
    }
    seen
}
