//! The results of one run on one device, as `--json` writes them and `compare` reads them.

use std::collections::BTreeMap;
use std::path::Path;

use anyhow::{Context, bail, ensure};
use farvox_world::internal::TextFile;
use serde::{Deserialize, Serialize};
use serde_json::Value;

use crate::bench::measure::boxes::StructureCost;
use crate::bench::measure::edits::EditsResult;
use crate::bench::measure::flight::FlightResult;
use crate::bench::measure::frames::FrameResult;
use crate::bench::measure::host::Host;
use crate::bench::measure::race::Steadiness;
use crate::bench::measure::shaders::ShaderResult;
use crate::bench::measure::statistics::{Spread, geometric_mean};
use crate::bench::measure::variant::Rays;
use crate::gpu::{DeviceInfo, DeviceKind};

/// Goes up when a key changes its meaning, and not when one is added. An added key needs a default, so
/// that older files still open.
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
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub left_out: Vec<LeftOut>,
    #[serde(default)]
    pub scores: Vec<Score>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub area: Vec<AreaResult>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub frames: Vec<FrameResult>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub flight: Option<FlightResult>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub edits: Option<EditsResult>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub shaders: Vec<ShaderResult>,
    /// Why whole frames, the flight, the edits or the shaders are missing, where they were asked for.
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

/// A kernel that is part of `all` only on other devices.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct LeftOut {
    pub kernel: String,
    pub status: Status,
    pub reason: String,
}

/// One kernel on one scene with one kind of ray. A frame's time is the mean over the scene's poses.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Traversal {
    pub scene: String,
    pub scene_checksum: String,
    /// In voxels, for a finite scene at full detail.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub scene_size: Option<[i32; 3]>,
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
    /// All that the kernel reads: the grid, and any `structure`.
    #[serde(default)]
    pub gpu_bytes: u64,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub structure: Option<StructureCost>,
    /// The registers that each invocation of the timed shader holds, and all that the driver says of it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub registers: Option<u32>,
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub statistics: BTreeMap<String, f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub timing: Option<Steadiness>,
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
    /// Records why there is no speed. It returns an empty `T`, so that a caller can use it as the value of a
    /// branch.
    pub fn refuse<T: Default>(&mut self, status: Status, reason: String) -> T {
        (self.status, self.reason) = (status, Some(reason));
        T::default()
    }

    pub fn speed(&self) -> Option<Speed> {
        let (median, ms) = self.mrays_per_s.zip(self.ms).filter(|_| self.status == Status::Ok)?;
        Speed::new(median, ms)
    }

    /// Why its speed is in doubt, if it is.
    pub fn doubts(&self) -> Option<String> {
        self.timing.as_ref()?.doubts()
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
        let not_results = || format!("{} is not a result of `farvox bench --json`", file.name());
        let mut json: Value = match serde_json::from_str(file.text()) {
            Err(error) if error.is_eof() => bail!("{} is cut off: copy it again", file.name()),
            json => json.with_context(not_results)?,
        };
        let Some(schema) = json["schema"].as_u64() else { bail!(not_results()) };
        ensure!(
            schema == u64::from(SCHEMA),
            "{} has schema {schema}, and this farvox reads schema {SCHEMA}: update farvox",
            file.name()
        );
        if remove_later_kinds_of_ray(&mut json) > 0 {
            tracing::warn!("{} has kinds of ray that need a later farvox: left out", file.name());
        }
        serde_json::from_value(json).with_context(not_results)
    }

    /// The results of the traversal part, and then those of the area part.
    pub fn all_traversals(&self) -> impl Iterator<Item = &Traversal> {
        self.results.iter().chain(self.area.iter().map(|area| &area.result))
    }

    /// A kernel's result on each scene.
    pub fn results_of(&self, kernel: &str, rays: Rays) -> Vec<&Traversal> {
        self.results
            .iter()
            .filter(|result| result.kernel == kernel && result.rays == rays)
            .collect()
    }

    /// The geometric mean of a kernel's speeds, if it has one on every scene.
    pub fn overall(&self, kernel: &str, rays: Rays) -> Option<Speed> {
        Speed::overall(self.results_of(kernel, rays).into_iter().map(Traversal::speed))
    }

    /// Every kernel's score, sorted by the kind of ray and then fastest first.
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

    pub fn scenes_with(&self, rays: Rays) -> Vec<&str> {
        distinct(
            self.results
                .iter()
                .filter(|result| result.rays == rays)
                .map(|result| result.scene.as_str()),
        )
    }
}

/// Removes the entries with a kind of ray that this release does not know, which a later one may add within
/// the same schema. Returns how many there were.
fn remove_later_kinds_of_ray(report: &mut Value) -> usize {
    let is_later =
        |entry: &mut Value| entry["rays"].is_string() && Rays::deserialize(&entry["rays"]).is_err();
    let removed = ["results", "scores", "area"]
        .map(|key| Some(report.get_mut(key)?.as_array_mut()?.extract_if(.., is_later).count()));
    removed.into_iter().flatten().sum()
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

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    const RELEASED: &str = include_str!("../../../tests/fixtures/results-0.1.json");

    /// What is left of `json` once it has been read as a report and written again.
    fn reread(json: &Value) -> Value {
        let file = tempfile::NamedTempFile::new().unwrap();
        std::fs::write(&file, json.to_string()).unwrap();
        serde_json::to_value(Report::read(file.path()).unwrap()).unwrap()
    }

    /// Calls `visit` for each object within `json`, the innermost first.
    fn each_object(json: &mut Value, visit: &impl Fn(&mut serde_json::Map<String, Value>)) {
        match json {
            Value::Array(items) => items.iter_mut().for_each(|item| each_object(item, visit)),
            Value::Object(object) => {
                object.values_mut().for_each(|value| each_object(value, visit));
                visit(object);
            }
            _ => {}
        }
    }

    /// Asserts that `whole` holds everything in `part`. It may have more keys.
    fn assert_holds(whole: &Value, part: &Value) {
        match part {
            Value::Array(items) => {
                items.iter().enumerate().for_each(|(at, item)| assert_holds(&whole[at], item));
            }
            Value::Object(object) => {
                object.iter().for_each(|(key, value)| assert_holds(&whole[key], value));
            }
            _ => assert_eq!(whole, part),
        }
    }

    #[test]
    fn a_result_of_the_first_release_opens_whole() {
        let released: Value = serde_json::from_str(RELEASED).unwrap();
        assert_holds(&reread(&released), &released);
    }

    #[test]
    fn what_a_later_release_adds_does_no_harm() {
        let released: Value = serde_json::from_str(RELEASED).unwrap();
        let mut later = released.clone();
        each_object(&mut later, &|object| _ = object.insert("later".into(), json!({"a": [1]})));
        for key in ["results", "scores"] {
            later[key].as_array_mut().unwrap().push(json!({"rays": "glossy"}));
        }
        assert_eq!(reread(&later), reread(&released));
    }
}
