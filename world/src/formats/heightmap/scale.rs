//! Decides what a heightmap's samples measure, and says so where that is a guess.

use super::format::HeightmapFormat;
use super::geography::{FOOT, Surface, is_same_unit};
use super::raster::{Census, Facts, SampleType};
use crate::terrain::heightmap::ScaleSource;

/// From below the deepest trench to above the highest summit, in metres.
pub const ON_EARTH: std::ops::RangeInclusive<f64> = -11_100.0..=8900.0;

/// Floats within this of 0 are heights from 0 to 1, or from -1 to 1, that filters have pushed past.
const NORMALISED: f32 = 2.0;

/// What a file's samples measure.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Units {
    /// Shades from black to this one, white, of no stated height.
    Shades { white: f32 },
    /// The height is `zero + sample * metres`.
    Length { metres: f64, zero: f64 },
}

pub struct VerticalScale {
    pub units: Units,
    pub source: ScaleSource,
    /// Why it may be far off, with what to do then.
    pub doubt: Option<String>,
}

impl Facts {
    /// The metres in the unit of height: as stated, or else in that of the coordinates.
    pub fn metres_in_unit(&self) -> f64 {
        match (self.unit, self.crs.surface) {
            (Some((metres, _)), _) => metres,
            // Maps in feet mostly have heights in feet. Those in kilometres do not follow suit.
            (None, Some(Surface::Plane { metres: Some(metres) }))
                if (0.3..0.31).contains(&metres) =>
            {
                metres
            }
            _ => 1.0,
        }
    }

    /// The scale and the offset that turn a sample into the unit of height.
    pub fn band_or_none(&self) -> [f64; 2] {
        self.band.map_or([1.0, 0.0], |(band, _)| band)
    }
}

impl VerticalScale {
    pub fn of(facts: &Facts, census: Census) -> Self {
        if let Some(white) = white_of(facts, census) {
            let doubt = "nothing states its heights, so white is a tenth of its longer side high: set \
                         `ImportOptions::height_range` or `ImportOptions::vertical_scale`";
            let (units, source) = (Units::Shades { white }, ScaleSource::Guess);
            return Self { units, source, doubt: Some(doubt.to_owned()) };
        }
        let (unit, [scale, offset]) = (facts.metres_in_unit(), facts.band_or_none());
        let (metres, zero) = (scale * unit, offset * unit);
        let [low, high] = [census.lowest, census.highest].map(|it| zero + f64::from(it) * metres);
        let is_on_earth = ON_EARTH.contains(&low) && ON_EARTH.contains(&high);
        let is_unscaled = facts.band.is_none();
        let doubt = match facts.unit {
            // A picture that farvox wrote may be of any world.
            Some(_) if is_on_earth || !facts.may_be_survey => None,
            _ if !is_on_earth => Some(format!(
                "its heights come to {low:.0} to {high:.0} m, which is more than the Earth has"
            )),
            _ if is_same_unit(unit, FOOT) => Some(
                "nothing states its unit of height, which is taken as feet, like its coordinates"
                    .into(),
            ),
            _ if facts.ground.is_none() => {
                Some("nothing states its unit of height, which is taken as metres".to_owned())
            }
            _ if is_unscaled && facts.sample_type == (SampleType::Shades { white: 255.0 }) => {
                Some("its samples of 8 bits are taken as metres, but may be only shades".to_owned())
            }
            _ if is_unscaled && is_normalised(census) && census.lowest < census.highest => Some(
                "its samples are taken as metres, but are so small that they may be shades".into(),
            ),
            _ => None,
        };
        let advice = "if that is wrong, set `ImportOptions::vertical_scale` or `ImportOptions::height_range`";
        Self {
            units: Units::Length { metres, zero },
            source: facts.unit.map_or(ScaleSource::Guess, |(_, source)| source),
            doubt: doubt.map(|doubt| format!("{doubt}: {advice}")),
        }
    }
}

fn is_normalised(census: Census) -> bool {
    census.lowest >= -NORMALISED && census.highest <= NORMALISED
}

/// The value of white, if the samples are a picture's shades and not lengths.
fn white_of(facts: &Facts, census: Census) -> Option<f32> {
    if facts.unit.is_some() || facts.band.is_some() {
        return None;
    }
    let source = facts.ground.map(|ground| ground.source);
    // Any picture can be given a world file, so with one its samples must look like heights too.
    let may_be_picture = matches!(source, None | Some(ScaleSource::FileBeside));
    let is_too_high = f64::from(census.highest) * facts.metres_in_unit() > *ON_EARTH.end();
    match facts.sample_type {
        SampleType::Shades { white } if source.is_none() => Some(white),
        SampleType::Shades { white } if may_be_picture => {
            let is_shallow = white == 255.0 && facts.format != HeightmapFormat::GeoTiff;
            (is_too_high || is_shallow).then_some(white)
        }
        SampleType::Float if may_be_picture && is_normalised(census) => Some(1.0),
        SampleType::Whole if source.is_none() && census.lowest >= 0.0 && census.highest <= 1.0 => {
            Some(1.0)
        }
        _ => None,
    }
}
