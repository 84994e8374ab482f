//! What a place is like, and the places that a rule applies to.

use bytemuck::{Pod, Zeroable};
use serde::Deserialize;

use crate::terrain::generator::maths::lerp;
use crate::terrain::generator::preset::Interval;

/// Fresh water that is farther away than this many metres counts as just this far.
pub const INLAND: f32 = 60.0;

/// One place.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub struct Site {
    /// The Y of the ground in metres, before any small-scale relief or river bed.
    pub height: f32,
    /// The same with noise, which rules test so that their borders are not contour lines.
    pub altitude: f32,
    /// Rise over run.
    pub slope: f32,
    /// In °C.
    pub temperature: f32,
    /// This and the next two are spread evenly from 0 to 1.
    pub moisture: f32,
    pub forest: f32,
    pub patch: f32,
    /// Metres to the edge of the nearest river or lake, and negative in it.
    pub shore: f32,
    /// Metres to the middle of the nearest trail, with a sign for the side.
    pub trail: f32,
}

impl Site {
    #[inline]
    pub fn lerp(self, other: Self, share: f32) -> Self {
        let [from, to]: [[f32; 9]; 2] = bytemuck::cast([self, other]);
        bytemuck::cast::<[f32; 9], _>(std::array::from_fn(|at| lerp(from[at], to[at], share)))
    }

    /// The site as a rule sees it after `noise`, from about -1 to 1, has moved its borders.
    #[inline]
    pub fn frayed(self, noise: f32) -> Self {
        Self {
            altitude: self.altitude + 0.35 * noise,
            slope: self.slope * (1.0 + 0.1 * noise),
            temperature: self.temperature + 0.12 * noise,
            forest: self.forest + 0.03 * noise,
            patch: self.patch + 0.035 * noise,
            shore: self.shore + 0.7 * noise,
            ..self
        }
    }

    #[inline]
    pub fn is_in(&self, habitat: &Habitat) -> bool {
        habitat.height.contains(self.altitude)
            && habitat.slope.contains(self.slope)
            && habitat.shore.contains(self.shore)
            && habitat.temperature.contains(self.temperature)
            && habitat.forest.contains(self.forest)
            && habitat.moisture.contains(self.moisture)
            && habitat.patch.contains(self.patch)
    }
}

/// A `where` table. Generator 1 has one of its own, which refuses `shore`, since it has no rivers.
#[derive(Clone, Copy, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Habitat {
    pub height: Interval<f32>,
    pub slope: Interval<f32>,
    pub temperature: Interval<f32>,
    pub moisture: Interval<f32>,
    pub forest: Interval<f32>,
    pub patch: Interval<f32>,
    pub shore: Interval<f32>,
}
