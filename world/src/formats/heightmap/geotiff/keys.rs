//! GeoTIFF's tags and keys: where the samples are, and in what units.

use std::io::{Read, Seek};

use glam::DVec2;
use tiff::decoder::Decoder;
use tiff::tags::Tag;

use super::{tag, text};
use crate::formats::heightmap::geography::{Crs, FOOT, Identity, Place, Surface, is_same_unit};
use crate::formats::heightmap::raster::Facts;
use crate::terrain::heightmap::ScaleSource;

// Keys of the key directory.
const MODEL_TYPE: u16 = 1024;
const RASTER_TYPE: u16 = 1025;
const GEOGRAPHIC_SYSTEM: u16 = 2048;
const ANGULAR_UNITS: u16 = 2054;
const PROJECTED_SYSTEM: u16 = 3072;
const PROJECTION_METHOD: u16 = 3075;
const LINEAR_UNITS: u16 = 3076;
const LINEAR_UNIT_SIZE: u16 = 3077;
const PROJECTION_PARAMETERS: std::ops::RangeInclusive<u16> = 3078..=3096;
const STANDARD_PARALLEL: u16 = 3078;
const FALSE_NORTHING: u16 = 3083;
const VERTICAL_SYSTEM: u16 = 4096;
const VERTICAL_UNITS: u16 = 4099;

// Their values.
const GEOGRAPHIC_MODEL: u16 = 2;
const PIXEL_IS_POINT: u16 = 2;
const MERCATOR: u16 = 7;
const EQUIRECTANGULAR: u16 = 17;
const USER_DEFINED: u16 = 32767;

/// What ArcGIS puts before the well-known text of a system that has no code.
const ESRI_TEXT: &str = "ESRI PE String = ";

/// Adds the file's place, coordinate system and unit of height.
pub fn read(tiff: &mut Decoder<impl Read + Seek>, facts: &mut Facts) {
    let keys = Keys {
        entries: tag(tiff, Tag::GeoKeyDirectoryTag)
            .and_then(|it| it.into_u16_vec().ok())
            .unwrap_or_default(),
        doubles: doubles(tiff, Tag::GeoDoubleParamsTag).unwrap_or_default(),
    };
    facts.place =
        place(tiff).map(|it| it.at_centre(keys.short(RASTER_TYPE) == Some(PIXEL_IS_POINT)));
    facts.crs = keys.crs();
    let citations = text(tiff, Tag::GeoAsciiParamsTag).unwrap_or_default();
    let cited = citations.split('|').find_map(|it| Crs::from_text(it.strip_prefix(ESRI_TEXT)?));
    if let Some(cited) = cited {
        if cited.surface == Some(Surface::Mercator) {
            facts.crs.surface = cited.surface;
        }
        facts.crs.complete_with(cited);
    }
    // A key and a table may give the same foot to different precision. The key's is taken.
    let keyed = keys.short(VERTICAL_UNITS).or(keys.short(LINEAR_UNITS)).and_then(metres_in_code);
    let stated = facts.unit.map(|(metres, _)| metres).or(facts.crs.vertical_unit);
    facts.unit = stated.map(|metres| {
        (keyed.filter(|&keyed| is_same_unit(keyed, metres)).unwrap_or(metres), ScaleSource::File)
    });
}

fn doubles(tiff: &mut Decoder<impl Read + Seek>, name: Tag) -> Option<Vec<f64>> {
    tag(tiff, name)?.into_f64_vec().ok()
}

fn place(tiff: &mut Decoder<impl Read + Seek>) -> Option<Place> {
    if let Some(&[east, south, ..]) = doubles(tiff, Tag::ModelPixelScaleTag).as_deref() {
        let corner = match doubles(tiff, Tag::ModelTiepointTag).as_deref() {
            Some(&[column, row, _, easting, northing, ..]) => {
                DVec2::new(easting - column * east, northing + row * south)
            }
            _ => DVec2::ZERO,
        };
        return Some(Place::new(corner, DVec2::new(east, south), ScaleSource::File));
    }
    let &[xx, xy, _, west, yx, yy, _, north] =
        doubles(tiff, Tag::ModelTransformationTag)?.first_chunk()?;
    let [corner, column, row] = [[west, north], [xx, yx], [xy, yy]].map(DVec2::from);
    Some(Place::affine(corner, column, row, ScaleSource::File))
}

/// The metres in one of the EPSG's units of length.
fn metres_in_code(code: u16) -> Option<f64> {
    Some(match code {
        9001 => 1.0,
        // The US survey foot is two millionths longer, which is too little to move existing maps for.
        9002 | 9003 => FOOT,
        9005 => 0.304_797_265_4,
        9014 => 6.0 * FOOT,
        9036 => 1000.0,
        9096 => 3.0 * FOOT,
        1025 => 0.001,
        1033 => 0.01,
        _ => return None,
    })
}

/// The degrees in one of the EPSG's units of angle.
fn degrees_in_code(code: u16) -> Option<f64> {
    Some(match code {
        9101 => 1.0_f64.to_degrees(),
        9102 | 9122 => 1.0,
        9103 => 1.0 / 60.0,
        9104 => 1.0 / 3600.0,
        9105 | 9106 => 0.9,
        _ => return None,
    })
}

struct Keys {
    /// A header, then four numbers for each key: its id, the tag that holds its value or 0, a count,
    /// and the value or its index in that tag.
    entries: Vec<u16>,
    doubles: Vec<f64>,
}

impl Keys {
    fn value(&self, id: u16, holder: u16) -> Option<u16> {
        let mut entries = self.entries.as_chunks().0.iter().skip(1);
        entries.find_map(|&[key, place, _, value]| (key == id && place == holder).then_some(value))
    }

    fn short(&self, id: u16) -> Option<u16> {
        self.value(id, 0)
    }

    fn double(&self, id: u16) -> Option<f64> {
        self.doubles.get(usize::from(self.value(id, Tag::GeoDoubleParamsTag.to_u16())?)).copied()
    }

    /// A key for a unit overrides the unit that a system's code implies.
    fn crs(&self) -> Crs {
        let system = |id| self.short(id).and_then(Crs::from_epsg);
        let (model, is_projected) =
            (self.short(MODEL_TYPE), self.short(PROJECTED_SYSTEM).is_some());
        let is_geographic = model
            .map_or(!is_projected && self.short(GEOGRAPHIC_SYSTEM).is_some(), |it| {
                it == GEOGRAPHIC_MODEL
            });
        let mut crs = system(if is_geographic { GEOGRAPHIC_SYSTEM } else { PROJECTED_SYSTEM })
            .unwrap_or_default();
        let linear_unit = match self.short(LINEAR_UNITS) {
            Some(USER_DEFINED) => self.double(LINEAR_UNIT_SIZE).filter(|&metres| metres > 0.0),
            code => code.and_then(metres_in_code),
        };
        let is_shifted = [STANDARD_PARALLEL, FALSE_NORTHING]
            .iter()
            .any(|&id| self.double(id).is_some_and(|it| it != 0.0));
        match self.short(PROJECTION_METHOD) {
            Some(MERCATOR) if !is_shifted => crs.surface = Some(Surface::Mercator),
            Some(MERCATOR | EQUIRECTANGULAR) => crs.is_stretched = true,
            _ => {}
        }
        crs.surface = match crs.surface {
            known if is_geographic => {
                let keyed = self.short(ANGULAR_UNITS).and_then(degrees_in_code);
                let known = known.filter(|known| matches!(known, Surface::Globe { .. }));
                keyed.map(|degrees| Surface::Globe { degrees }).or(known).or(Some(Surface::DEGREES))
            }
            Some(Surface::Mercator) => Some(Surface::Mercator),
            _ if linear_unit.is_some() => Some(Surface::Plane { metres: linear_unit }),
            known => known.or(model.map(|_| Surface::Plane { metres: None })),
        };
        let parameters = PROJECTION_PARAMETERS.filter_map(|id| self.double(id));
        crs.identity = crs.identity.or(Identity::from_parameters(parameters));
        // GeoTIFF 1.0 has codes of its own here, which in the EPSG's table are horizontal systems.
        if let Some(vertical) = system(VERTICAL_SYSTEM).filter(|it| it.vertical_unit.is_some()) {
            (crs.vertical_unit, crs.is_depth) = (vertical.vertical_unit, vertical.is_depth);
        }
        crs.vertical_unit =
            self.short(VERTICAL_UNITS).and_then(metres_in_code).or(crs.vertical_unit);
        crs
    }
}
