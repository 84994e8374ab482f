//! The tiles of web maps, which are placed by their names.

use std::f64::consts::TAU;
use std::path::Path;

use glam::{DVec2, IVec2};

use super::{EQUATORIAL_RADIUS, Place};
use crate::formats::heightmap::format::without_gz;
use crate::terrain::heightmap::ScaleSource;

const MAX_ZOOM: u32 = 24;

/// The place in Web Mercator of a tile at `ZOOM/X/Y.png`, or of one whose name ends in those three
/// numbers.
pub fn place_in_name(path: &Path, size: IVec2) -> Option<Place> {
    let stem = without_gz(path).file_stem()?.to_str()?;
    // A doubled resolution is marked as in `1456@2x`.
    let mut parts = Vec::from_iter(stem.split('@').next()?.rsplit(['-', '_']).map(str::to_owned));
    if parts.len() == 1 {
        let whole = std::path::absolute(path).ok()?;
        parts.extend(whole.iter().rev().skip(1).take(2).map(|name| name.to_string_lossy().into()));
    }
    let number = |index: usize| parts.get(index)?.parse::<u32>().ok();
    let (y, x, zoom) = (number(0)?, number(1)?, number(2)?);
    if zoom > MAX_ZOOM || x.max(y) >> zoom > 0 || size.x != size.y {
        return None;
    }
    let around = TAU * EQUATORIAL_RADIUS;
    let side = around / f64::from(1 << zoom);
    // Some servers add a border from the neighbours to a power of two.
    let inner = 1 << size.x.ilog2();
    let border = if size.x - inner <= 8 { f64::from(size.x - inner) / 2.0 } else { 0.0 };
    let step = side / (f64::from(size.x) - 2.0 * border);
    let from_corner = DVec2::new(x.into(), y.into()) * side - border * step - around / 2.0;
    Some(Place::new(from_corner * DVec2::new(1.0, -1.0), DVec2::splat(step), ScaleSource::File))
}
