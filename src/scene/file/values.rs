//! The numbers of a scene file. Each is checked as it is read, so a mistake has its line and key.

use farvox_world::internal::{linear_colour, parse_colour};
use glam::{DQuat, DVec3, EulerRot, Vec3};
use serde::Deserialize;
use toml::Value;

/// A number from `LEAST` thousandths to `MOST`.
#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
#[serde(try_from = "Value")]
pub struct Within<const LEAST: i64, const MOST: i64>(pub f64);

pub type Number = Within<-2_000_000_000_000, 2_000_000_000>;
pub type Length = Within<1, 100_000>;
/// A length or a rate, where 0 means none.
pub type Amount = Within<0, 100_000>;
pub type Share = Within<0, 1>;

impl<const LEAST: i64, const MOST: i64> Within<LEAST, MOST> {
    pub fn new(number: f64) -> Result<Self, String> {
        Self::try_from(Value::Float(number))
    }
}

impl<const LEAST: i64, const MOST: i64> TryFrom<Value> for Within<LEAST, MOST> {
    type Error = String;

    fn try_from(value: Value) -> Result<Self, String> {
        let least = LEAST as f64 / 1e3;
        let number = value.as_float().or(value.as_integer().map(|whole| whole as f64));
        let number = number.filter(|number| (least..=MOST as f64).contains(number));
        number.map(Self).ok_or_else(|| format!("{value} is not a number from {least} to {MOST}"))
    }
}

/// Exactly `N` numbers in brackets.
#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
#[serde(try_from = "Value")]
pub struct List<const N: usize>(pub [f64; N]);

impl<const N: usize> TryFrom<Value> for List<N> {
    type Error = String;

    fn try_from(value: Value) -> Result<Self, String> {
        let items = value.as_array().into_iter().flatten().cloned();
        let numbers: Vec<f64> =
            items.map(|item| Ok(Number::try_from(item)?.0)).collect::<Result<_, String>>()?;
        let numbers = numbers.try_into();
        numbers.map(Self).map_err(|_| format!("expected {N} numbers in brackets, not {value}"))
    }
}

/// `[x, y, z]`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Deserialize)]
#[serde(from = "List<3>")]
pub struct Vector(pub DVec3);

impl From<List<3>> for Vector {
    fn from(list: List<3>) -> Self {
        Self(list.0.into())
    }
}

/// A length for each axis, or one for all three.
#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
#[serde(try_from = "Value")]
pub struct Sides(pub DVec3);

impl Default for Sides {
    fn default() -> Self {
        Self(DVec3::ONE)
    }
}

impl TryFrom<Value> for Sides {
    type Error = String;

    fn try_from(value: Value) -> Result<Self, String> {
        let sides = match value {
            Value::Array(_) => List::try_from(value)?.0,
            _ => [Length::try_from(value)?.0; 3],
        };
        sides.iter().try_for_each(|&side| Length::new(side).map(drop))?;
        Ok(Self(sides.into()))
    }
}

/// `[least, most]`.
#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
#[serde(try_from = "List<2>")]
pub struct Span(pub f64, pub f64);

impl TryFrom<List<2>> for Span {
    type Error = String;

    fn try_from(List([least, most]): List<2>) -> Result<Self, String> {
        let span = (least <= most).then_some(Self(least, most));
        span.ok_or_else(|| format!("put the lesser number first: [{most}, {least}]"))
    }
}

/// `#rrggbb`, in linear light.
#[derive(Clone, Copy, Debug, Default, PartialEq, Deserialize)]
#[serde(try_from = "String")]
pub struct Colour(pub Vec3);

impl TryFrom<String> for Colour {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        Ok(Self(linear_colour(parse_colour(&text)?)))
    }
}

/// Turns about X, then Y, then Z, by these degrees.
pub fn turn(degrees: DVec3) -> DQuat {
    let DVec3 { x, y, z } = degrees.map(f64::to_radians);
    DQuat::from_euler(EulerRot::ZYX, z, y, x)
}

/// Numbers from 0 to 1 that depend on nothing but `key`.
pub fn random<const N: usize>(key: [i64; 3]) -> [f64; N] {
    let bytes = key.map(i64::to_le_bytes);
    std::array::from_fn(|index| {
        let bits = xxhash_rust::xxh3::xxh3_64_with_seed(bytes.as_flattened(), index as u64);
        (bits >> 11) as f64 / (1_u64 << 53) as f64
    })
}
