//! Values that refuse to be read when out of range, so that the mistake is reported at its key.

use std::ops::Deref;

use serde::Deserialize;

macro_rules! bounded {
    ($($(#[$doc:meta])* $name:ident($stored:ty): $low:literal..=$high:literal;)*) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, PartialOrd, Deserialize)]
        #[serde(try_from = "Number")]
        pub struct $name(pub $stored);

        impl TryFrom<Number> for $name {
            type Error = String;

            fn try_from(Number(value): Number) -> Result<Self, String> {
                if !(f64::from($low)..=f64::from($high)).contains(&value) {
                    Err(format!("{value} is out of range: use {} to {}", $low, $high))
                } else if value.fract() != 0.0 && (0.5 as $stored) == (0 as $stored) {
                    Err(format!("{value} is not a whole number"))
                } else {
                    Ok(Self(value as $stored))
                }
            }
        }
    )*};
}

bounded! {
    /// The size of a pattern in metres.
    Scale(f32): 8..=1_000_000;
    /// A height or a change of height in metres.
    Metres(f32): -20_000..=20_000;
    /// A size in metres that cannot be zero.
    Length(f32): 1..=20_000;
    Share(f32): 0..=1;
    Octaves(usize): 1..=16;
    Lacunarity(f32): 1.25..=4;
    /// A slope, a rate or a strength.
    Factor(f32): 0..=100;
    Celsius(f32): -100..=100;
    SoilDepth(u8): 0..=32;
    ModelHeight(f32): 1..=40;
    PerHectare(f32): 0..=275;
    CliffReach(f32): 0..=12;
    CaveSpacing(i32): 160..=100_000;
    CaveDepth(f32): 20..=400;
    CaveLength(f32): 30..=3000;
    TunnelRadius(f32): 2.5..=8;
    CavernRadius(f32): 8..=40;
    VillageSpacing(i32): 700..=100_000;
    VillageRadius(f32): 50..=160;
    BedHeight(f32): 0.5..=40;
    LayerCount(usize): 1..=64;
    StreamSpacing(i32): 200..=2000;
    SpringDistance(u8): 1..=11;
    RiverWidth(f32): 1..=40;
    PlantHeight(f32): 0..=3;
    FineModelHeight(f32): 0.125..=40;
    DensePerHectare(f32): 0..=10_000;
    HouseCount(i32): 1..=24;
}

/// Any TOML number. Asking for `f64` itself would put Rust's name for it into messages.
struct Number(f64);

impl<'de> Deserialize<'de> for Number {
    fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        match toml::Value::deserialize(deserializer)? {
            toml::Value::Integer(whole) => Ok(Self(whole as f64)),
            toml::Value::Float(value) => Ok(Self(value)),
            other => {
                let reason = format!("expected a number, but found the {}", describe(&other));
                Err(serde::de::Error::custom(reason))
            }
        }
    }
}

fn describe(value: &toml::Value) -> String {
    match value.as_str() {
        Some(text) => format!("text {text:?}"),
        None => value.type_str().to_owned(),
    }
}

/// The Y of the sea's surface.
#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(try_from = "Metres")]
pub struct SeaLevel(pub i32);

impl TryFrom<Metres> for SeaLevel {
    type Error = String;

    fn try_from(Metres(level): Metres) -> Result<Self, String> {
        let reason = || format!("{level} is not a multiple of 8, as the coarsest voxels need");
        (level % 8.0 == 0.0).then_some(Self(level as i32)).ok_or_else(reason)
    }
}

/// Two values. Serde's own arrays would overlook a third.
#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(try_from = "Vec<T>")]
pub struct Pair<T>(pub T, pub T);

impl<T> TryFrom<Vec<T>> for Pair<T> {
    type Error = String;

    fn try_from(values: Vec<T>) -> Result<Self, String> {
        match <[T; 2]>::try_from(values) {
            Ok([first, second]) => Ok(Self(first, second)),
            Err(values) => Err(format!("expected two numbers, but found {}", values.len())),
        }
    }
}

/// `[low, high]`, both included.
#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(try_from = "Pair<T>", bound = "T: Deserialize<'de> + PartialOrd")]
pub struct Interval<T>(pub T, pub T);

impl<T: PartialOrd> TryFrom<Pair<T>> for Interval<T> {
    type Error = &'static str;

    fn try_from(Pair(low, high): Pair<T>) -> Result<Self, Self::Error> {
        (low <= high).then_some(Self(low, high)).ok_or("write two numbers, the lower one first")
    }
}

impl Default for Interval<f32> {
    fn default() -> Self {
        Self(f32::NEG_INFINITY, f32::INFINITY)
    }
}

impl Interval<f32> {
    #[inline]
    pub fn contains(self, value: f32) -> bool {
        self.0 <= value && value <= self.1
    }
}

/// The heights at which a layer has no effect and its full effect.
#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(try_from = "Pair<Metres>")]
pub struct Fade(pub f32, pub f32);

impl TryFrom<Pair<Metres>> for Fade {
    type Error = &'static str;

    fn try_from(Pair(Metres(none), Metres(full)): Pair<Metres>) -> Result<Self, Self::Error> {
        let apart = (full - none).abs() >= 1.0;
        apart.then_some(Self(none, full)).ok_or("the two heights must be at least 1 apart")
    }
}

/// `[from, to]` heights, with `from` rising.
#[derive(Clone, Debug, Default, Deserialize)]
#[serde(try_from = "List<Pair<Metres>, 2>")]
pub struct CurvePoints(pub Vec<[f32; 2]>);

impl TryFrom<List<Pair<Metres>, 2>> for CurvePoints {
    type Error = &'static str;

    fn try_from(points: List<Pair<Metres>, 2>) -> Result<Self, Self::Error> {
        let points: Vec<_> = points.iter().map(|Pair(from, to)| [from.0, to.0]).collect();
        let rising = points.is_sorted_by(|a, b| b[0] - a[0] >= 0.1);
        rising.then_some(Self(points)).ok_or("each point's first height must be above the last's")
    }
}

/// A list of from `LEAST` to 64 entries. The limit bounds the time, since every sample of the
/// terrain runs through such lists.
#[derive(Clone, Debug, Deserialize)]
#[serde(try_from = "Vec<T>")]
pub struct List<T, const LEAST: usize = 0>(pub Vec<T>);

impl<T, const LEAST: usize> TryFrom<Vec<T>> for List<T, LEAST> {
    type Error = String;

    fn try_from(entries: Vec<T>) -> Result<Self, String> {
        const MOST: usize = 64;
        match entries.len() {
            count if (LEAST..=MOST).contains(&count) => Ok(Self(entries)),
            count => Err(format!("there are {count} entries: give {LEAST} to {MOST}")),
        }
    }
}

impl<T> Default for List<T> {
    fn default() -> Self {
        Self(Vec::new())
    }
}

impl<T, const LEAST: usize> Deref for List<T, LEAST> {
    type Target = [T];

    fn deref(&self) -> &[T] {
        &self.0
    }
}
