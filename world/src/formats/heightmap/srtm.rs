//! `.hgt` tiles: one degree of big-endian 16-bit metres, placed by their names.

use std::io::Read;
use std::path::Path;

use glam::DVec2;

use super::format::HeightmapFormat;
use super::geography::{Place, Surface, TrueScale, metres_per_degree};
use super::raster::{Facts, Raster};
use super::raw::read_all;
use super::scale::ON_EARTH;
use crate::bytes::Decoded;
use crate::formats::options::ImportOptions;
use crate::terrain::heightmap::ScaleSource;
use crate::terrain::heightmap::grid::{Grid, checked_size};

/// The columns and rows of a tile of `length` bytes. Samples divide a minute of arc evenly, and both
/// edges have some. Far from the equator a tile may have half the columns.
fn size_of(length: u64) -> Option<[u64; 2]> {
    let sizes = [(length / 2).isqrt(), length.isqrt()].into_iter().zip([1, 2]);
    let sizes = sizes.map(|(rows, thinning)| [rows.saturating_sub(1) / thinning + 1, rows]);
    sizes.into_iter().find(|&[columns, rows]| {
        rows > 1 && (rows - 1).is_multiple_of(60) && columns * rows * 2 == length
    })
}

pub fn decode(
    file: impl Read,
    length: u64,
    name: &Path,
    options: &ImportOptions,
) -> Decoded<Raster> {
    let [columns, rows] = size_of(length).ok_or_else(|| {
        format!(
            "it is cut off or not SRTM: {length} bytes is no whole tile, such as 1201x1201, \
             3601x3601 or 7201x7201 samples"
        )
    })?;
    let size = checked_size(columns, rows)?;
    let bytes = read_all(file, length)?;
    let pairs = || bytes.as_chunks().0.iter().copied();
    let absurd = |read: fn([u8; 2]) -> i16| {
        pairs().map(read).filter(|&it| it != i16::MIN && !ON_EARTH.contains(&it.into())).count()
    };
    let is_swapped =
        absurd(i16::from_be_bytes) > bytes.len() / 20 && absurd(i16::from_le_bytes) == 0;
    let read = if is_swapped { i16::from_le_bytes } else { i16::from_be_bytes };
    let samples = pairs().map(|pair| match read(pair) {
        i16::MIN => f32::NAN,
        metres => metres.into(),
    });
    let mut facts = Facts::in_metres(HeightmapFormat::Srtm);
    if is_swapped {
        facts
            .notices
            .push("its bytes are the other way round from SRTM's, and are read so".to_owned());
    }
    let (corner, steps) = (corner_in_name(name), (size - 1).as_dvec2());
    let latitude = corner.map(|(_, south)| south + 0.5);
    let source = if corner.is_some() { ScaleSource::File } else { ScaleSource::Guess };
    let spacing = metres_per_degree(latitude.unwrap_or(0.0)) / steps;
    facts.ground = Some(TrueScale { spacing, latitude, source });
    facts.crs.surface = Some(Surface::DEGREES);
    if let Some((Some(west), south)) = corner {
        let anchor = DVec2::new(west, south + 1.0);
        facts.place = Some(Place::new(anchor, steps.recip(), source).at_centre(true));
    } else if corner.is_none() {
        let flag = match options.horizontal_scale {
            Some(_) => "",
            None => ", or set `ImportOptions::horizontal_scale`",
        };
        facts.notices.push(format!(
            "with no name like N43E007.hgt, it is taken to be at the equator, and may be much too \
             wide: give it its name back{flag}"
        ));
    }
    Ok(Raster { grid: Grid { size, samples: samples.collect() }, facts })
}

/// The longitude, if the name has it, and the latitude of a tile's south-western corner.
fn corner_in_name(name: &Path) -> Option<(Option<f64>, f64)> {
    let name = name.to_string_lossy().to_ascii_uppercase().replace(['_', '-'], "");
    name.as_bytes().windows(4).enumerate().find_map(|(index, part)| match *part {
        [pole @ (b'N' | b'S'), tens @ b'0'..=b'9', ones @ b'0'..=b'9', side @ (b'E' | b'W')] => {
            let signed = |degrees: u8, is_positive| {
                f64::from(degrees) * if is_positive { 1.0 } else { -1.0 }
            };
            let latitude = signed((tens - b'0') * 10 + (ones - b'0'), pole == b'N');
            let longitude = name.get(index + 4..index + 7).and_then(|digits| digits.parse().ok());
            let longitude = longitude.map(|degrees| signed(degrees, side == b'E'));
            (-90.0..90.0).contains(&latitude).then_some((longitude, latitude))
        }
        _ => None,
    })
}
