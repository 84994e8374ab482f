//! Parsers for the values that several flags take. A flag whose value may start with a minus needs
//! `allow_hyphen_values`.

use std::ops::RangeInclusive;
use std::str::FromStr;

use farvox_world::{VoxelBox, VoxelSize};
use glam::{DVec3, IVec3, UVec2};

/// A parser for a number from `least` to `most`.
pub fn number_within(least: f64, most: f64) -> impl Fn(&str) -> Result<f64, String> + Clone {
    move |text| {
        let number = text.trim().parse().ok().filter(|number| (least..=most).contains(number));
        number.ok_or_else(|| format!("expected a number from {least} to {most}"))
    }
}

/// The same for one of the library's ranges.
pub fn number_in(range: RangeInclusive<f64>) -> impl Fn(&str) -> Result<f64, String> + Clone {
    number_within(*range.start(), *range.end())
}

pub fn parse_positive(text: &str) -> Result<f64, String> {
    let number =
        text.trim().parse().ok().filter(|number: &f64| number.is_finite() && *number > 0.0);
    number.ok_or_else(|| "expected a number above 0".to_owned())
}

/// Reads `WxH`.
pub fn parse_size(text: &str) -> Result<UVec2, String> {
    let sides = text.split_once(['x', 'X', '×']).and_then(|(width, height)| {
        Some(UVec2::new(width.trim().parse().ok()?, height.trim().parse().ok()?))
    });
    sides
        .filter(|size| size.min_element() > 0)
        .ok_or_else(|| "expected a width and a height of at least 1, such as 1280x720".to_owned())
}

/// Reads `N` numbers with commas between them, which the error calls `expected`.
pub fn parse_numbers<T: FromStr, const N: usize>(
    text: &str,
    expected: &str,
) -> Result<[T; N], String> {
    let numbers: Option<Vec<T>> =
        text.split(',').map(|number| number.trim().parse().ok()).collect();
    numbers
        .and_then(|numbers| numbers.try_into().ok())
        .ok_or_else(|| format!("expected {expected}"))
}

fn within_limits(point: DVec3) -> Result<DVec3, String> {
    // The widest of any world. Each world holds a point to its own.
    let VoxelBox { min, max } = VoxelSize::FINEST.limits();
    if point.cmpge(min.as_dvec3()).all() && point.cmple(max.as_dvec3()).all() {
        return Ok(point);
    }
    Err(format!("X and Z must be numbers within ±{}, and Y within ±{}", max.x, max.y))
}

/// Reads `X,Y,Z`.
pub fn parse_point(text: &str) -> Result<DVec3, String> {
    within_limits(parse_numbers(text, "three numbers, X,Y,Z")?.into())
}

/// Reads `X,Y,Z` in whole voxels.
pub fn parse_voxel(text: &str) -> Result<IVec3, String> {
    whole_voxel(parse_numbers(text, "three whole numbers, X,Y,Z")?)
}

fn whole_voxel(coordinates: [i64; 3]) -> Result<IVec3, String> {
    within_limits(coordinates.map(|number| number as f64).into()).map(|point| point.as_ivec3())
}

/// Reads `X0,Y0,Z0,X1,Y1,Z1`, a box that is not empty.
pub fn parse_box(text: &str) -> Result<VoxelBox, String> {
    let [x0, y0, z0, x1, y1, z1] = parse_numbers(text, "six whole numbers, X0,Y0,Z0,X1,Y1,Z1")?;
    let region = VoxelBox::new(whole_voxel([x0, y0, z0])?, whole_voxel([x1, y1, z1])?);
    if region.is_empty() {
        return Err("the box is empty: the second corner is excluded, so it must be greater than \
                    the first in X, Y and Z"
            .to_owned());
    }
    Ok(region)
}
