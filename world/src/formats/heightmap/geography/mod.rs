//! Where on the Earth a file's samples are, and so how far apart.

mod beside;
mod crs;
mod place;
mod web_tile;
mod wkt;

use std::path::Path;

use glam::{DVec2, IVec2};

use super::format::HeightmapFormat;
use super::raster::Facts;
use crate::formats::options::ImportOptions;
use crate::terrain::heightmap::ScaleSource;
pub use beside::read_files_beside;
pub use crs::{Crs, FOOT, Identity, Surface, is_same_unit, metres_in};
pub use place::Place;

/// The radius of Web Mercator's sphere, in metres.
const EQUATORIAL_RADIUS: f64 = 6_378_137.0;

/// How far apart a grid's samples are on the ground.
#[derive(Clone, Copy, Debug)]
pub struct TrueScale {
    /// Metres between samples, eastward and southward.
    pub spacing: DVec2,
    /// Degrees north of its middle, where that is known.
    pub latitude: Option<f64>,
    pub source: ScaleSource,
}

impl TrueScale {
    /// That of a grid of so many `rows`, measured at its middle. `None` if its steps are 0.
    pub fn of(place: Place, surface: Surface, rows: i32) -> Option<Self> {
        let middle = place.middle_northing(rows);
        let (metres, latitude) = match surface {
            Surface::Globe { degrees } => {
                (metres_per_degree(middle * degrees) * degrees, Some(middle * degrees))
            }
            Surface::Mercator => {
                let latitude = (middle / EQUATORIAL_RADIUS).sinh().atan();
                (DVec2::splat(latitude.cos()), Some(latitude.to_degrees()))
            }
            Surface::Plane { metres } => (DVec2::splat(metres.unwrap_or(1.0)), None),
        };
        let spacing = place.step.abs() * metres;
        (spacing.min_element() > 0.0).then_some(Self { spacing, latitude, source: place.source })
    }
}

/// The metres in a degree of longitude and of latitude, on a sphere of the Earth's mean radius.
pub fn metres_per_degree(latitude: f64) -> DVec2 {
    const EARTH_RADIUS: f64 = 6_371_008.8;
    DVec2::new(latitude.to_radians().cos().max(0.01), 1.0) * EARTH_RADIUS.to_radians()
}

/// Works out the `ground` of a file of `size` samples, unless its reader has.
pub fn settle(facts: &mut Facts, path: &Path, size: IVec2, options: &ImportOptions) {
    if facts.ground.is_some() {
        return;
    }
    if facts.place.is_none()
        && options.height_encoding.is_some()
        && let Some(place) = web_tile::place_in_name(path, size)
    {
        (facts.place, facts.crs.surface) = (Some(place), Some(Surface::Mercator));
    }
    let Some(place) = facts.place else { return };
    let guessed = match facts.crs.surface {
        None if looks_like_degrees(facts, place, size) => Some((Surface::DEGREES, "degrees")),
        None | Some(Surface::Plane { metres: None }) => {
            Some((Surface::Plane { metres: None }, "metres"))
        }
        Some(_) => None,
    };
    if let Some((surface, unit)) = guessed {
        facts.crs.surface = Some(surface);
        if options.horizontal_scale.is_none() {
            facts.notices.push(format!(
                "nothing states the unit of its coordinates, which are taken as {unit}: if they are \
                 not, put its .prj beside it or set `ImportOptions::horizontal_scale`"
            ));
        }
    }
    if facts.crs.is_stretched && options.horizontal_scale.is_none() {
        facts.notices.push(
            "its projection is true to scale only at one latitude, and elsewhere may be much too wide: \
             convert it with `gdalwarp -t_srs EPSG:4326`, or set `ImportOptions::horizontal_scale`"
                .to_owned(),
        );
    }
    facts.ground = facts.crs.surface.and_then(|surface| TrueScale::of(place, surface, size.y));
    if facts.ground.is_none() {
        facts.place = None;
    }
}

/// Whether the steps are too small for any other unit.
fn looks_like_degrees(facts: &Facts, place: Place, size: IVec2) -> bool {
    // A GeoTIFF in degrees nearly always says so, but the coarse grids of the whole Earth that come
    // as text cannot.
    let is_tagged = facts.format == HeightmapFormat::GeoTiff && place.source == ScaleSource::File;
    let is_fine = place.step.abs().max_element() < if is_tagged { 0.01 } else { 0.2 };
    is_fine && place.middle_northing(size.y).abs() <= 90.0 && place.anchor.x.abs() <= 361.0
}
