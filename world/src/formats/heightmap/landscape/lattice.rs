//! The one lattice of samples that all the tiles of a landscape must lie on.

use std::path::{Path, PathBuf};

use glam::{DVec2, IVec2};

use crate::bytes::Decoded;
use crate::formats::heightmap::geography::{Place, Surface, TrueScale, is_same_unit};
use crate::formats::heightmap::raster::Facts;
use crate::terrain::heightmap::blocks::Rectangle;
use crate::terrain::heightmap::grid::MAX_SIDE;

/// How far off the lattice a tile's corners may be, in samples. Coordinates in text are rounded.
const SLACK: f64 = 0.1;

/// The first tile's lattice, which has its north-western sample at 0, 0.
pub struct Lattice {
    pub first: PathBuf,
    facts: Facts,
    place: Place,
    corner: DVec2,
    surface: Surface,
}

impl Lattice {
    pub fn new(first: &Path, facts: Facts, place: Place, size: IVec2) -> Self {
        let surface = facts.crs.surface.unwrap_or(Surface::Plane { metres: None });
        Self { first: first.to_owned(), facts, place, corner: place.north_west(size), surface }
    }

    /// The samples that a tile of `size` takes, or how it differs from the first.
    pub fn fit(&self, facts: &Facts, place: Place, size: IVec2) -> Decoded<Rectangle> {
        let (step, own_step) = (self.place.step.abs(), place.step.abs());
        let identities = self.facts.crs.identity.as_ref().zip(facts.crs.identity.as_ref());
        let is_plane = matches!(self.surface, Surface::Plane { .. });
        if !facts.crs.surface.is_some_and(|surface| surface.matches(self.surface))
            || is_plane && identities.is_some_and(|(first, own)| first.contradicts(own))
        {
            return Err("their coordinate systems differ".to_owned());
        } else if place.is_turned || self.place.is_turned {
            return Err("their rows do not run due east".to_owned());
        } else if ((own_step / step - 1.0) * size.as_dvec2()).abs().max_element() > SLACK {
            let [first, own] =
                [step, own_step].map(|it| format!("{} by {}", it.x as f32, it.y as f32));
            return Err(format!("their samples are {first} and {own} apart"));
        }
        let scales = |facts: &Facts| {
            let [scale, offset] = facts.band_or_none();
            [scale, offset].map(|number| number * facts.metres_in_unit())
        };
        if !scales(&self.facts).into_iter().zip(scales(facts)).all(|(a, b)| is_same_unit(a, b)) {
            return Err("their units of height differ".to_owned());
        }
        let mut way = (place.north_west(size) - self.corner) * DVec2::new(1.0, -1.0);
        if let Surface::Globe { degrees } = self.surface {
            // The short way round may cross the 180th meridian.
            way.x -= (way.x * degrees / 360.0).round() * 360.0 / degrees;
        }
        let offset = way / step;
        if !offset.is_finite() || offset.abs().max_element() > MAX_SIDE as f64 {
            return Err(format!("they are over {MAX_SIDE} samples apart"));
        } else if (offset - offset.round()).abs().max_element() > SLACK {
            return Err("the samples of one lie between those of the other".to_owned());
        }
        Ok(Rectangle::at(offset.round().as_ivec2(), size))
    }

    /// The first tile's facts, with the spacing that is true in the middle of `whole`.
    pub fn facts_of(self, whole: Rectangle) -> Facts {
        let step = self.place.step.abs();
        let corner = self.corner + whole.min.as_dvec2() * step * DVec2::new(1.0, -1.0);
        let place = Place::new(corner, step, self.place.source);
        Facts {
            place: Some(place),
            ground: TrueScale::of(place, self.surface, whole.size().y),
            ..self.facts
        }
    }
}
