//! From tops to the colours of a map: hill shading, and water by its depth.

use glam::Vec3;

use super::tops::Top;
use crate::material::{linear_colour, linear_to_srgb};
use crate::terrain::NO_GROUND;

const SHALLOW_WATER: [u8; 3] = [96, 166, 196];
const DEEP_WATER: [u8; 3] = [34, 78, 132];
/// Water of this many metres has a colour halfway between the two.
const MIDDLE_DEPTH: f32 = 18.0;
/// Level ground is this much brighter than its own colour, since most materials are dark.
const BRIGHTNESS: f32 = 1.25;

pub struct Ink {
    /// Turns the metres between the heights on either side of a pixel into the slope that is shaded.
    steepness: f32,
    waters: [Vec3; 2],
}

impl Ink {
    /// For pixels that are `spacing` metres wide.
    pub fn new(spacing: f32) -> Self {
        // Slopes flatten out as samples get farther apart, so they are exaggerated to match.
        let exaggeration = (spacing / 4.0).max(1.0).powf(0.3);
        Self {
            steepness: exaggeration / (2.0 * spacing),
            waters: [SHALLOW_WATER, DEEP_WATER].map(linear_colour),
        }
    }

    /// The pixels for rows of `width` tops.
    pub fn draw(&self, tops: &[Top], width: usize) -> Vec<[u8; 4]> {
        let rows = tops.len() / width;
        let pixel = |(index, top): (usize, &Top)| {
            if top.height == NO_GROUND {
                return [0; 4];
            }
            let (x, z) = (index % width, index / width);
            let height = |x: usize, z: usize| {
                let beside = tops[x.min(width - 1) + width * z.min(rows - 1)].height;
                if beside == NO_GROUND { top.height } else { beside }
            };
            // Ground that rises to the east or the south faces the light.
            let rise = (height(x + 1, z) - height(x.saturating_sub(1), z))
                + (height(x, z + 1) - height(x, z.saturating_sub(1)));
            let [red, green, blue] =
                self.colour(top, rise * self.steepness).to_array().map(linear_to_srgb);
            [red, green, blue, u8::MAX]
        };
        tops.iter().enumerate().map(pixel).collect()
    }

    fn colour(&self, top: &Top, slope: f32) -> Vec3 {
        let facing = slope / (1.0 + slope * slope).sqrt();
        // Snow would be white in any light, so bright colours get less of the gain.
        let land = top.colour * BRIGHTNESS / (1.0 + 0.6 * top.colour.max_element());
        let water = self.waters[0].lerp(self.waters[1], top.depth / (top.depth + MIDDLE_DEPTH));
        (land * (1.0 + 0.72 * facing)).lerp(water, top.wetness).min(Vec3::ONE)
    }
}
