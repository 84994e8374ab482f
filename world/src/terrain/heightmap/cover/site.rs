//! What the lie of the land and the climate are at a place, as numbers that change slowly.

use glam::{DVec2, IVec2, Vec2};

use super::noise::Noise;
use crate::terrain::generator::shared::{Random, floor_f64, lerp, smoothstep};
use crate::terrain::heightmap::grid::Grid;
use crate::terrain::heightmap::relief::Relief;

/// Metres between the sites that are worked out in full. It is the width of the coarsest voxel, so
/// every level of detail blends the same ones.
pub const SITE_SPACING: f64 = 8.0;

#[derive(Clone, Copy)]
pub struct Site {
    /// Rise over run, as it is in life.
    pub slope: f32,
    /// How cold it is: 0 in the lowlands and 1 at the snow line.
    pub altitude: f32,
    /// From -1 on a crest to 1 in a gully.
    pub hollow: f32,
    /// Woods grow where it is above 0.
    pub woodland: f32,
    /// Conifers outnumber broad leaves where it is above 0.
    pub conifers: f32,
    /// From about -1 on wet ground to 1 on parched.
    pub dryness: f32,
    /// Noise some tens of metres wide, which keeps borders off the contour lines.
    pub patches: f32,
}

impl Site {
    fn blend(self, other: Self, share: f32) -> Self {
        let mix = |field: fn(Self) -> f32| lerp(field(self), field(other), share);
        Self {
            slope: mix(|site| site.slope),
            altitude: mix(|site| site.altitude),
            hollow: mix(|site| site.hollow),
            woodland: mix(|site| site.woodland),
            conifers: mix(|site| site.conifers),
            dryness: mix(|site| site.dryness),
            patches: mix(|site| site.patches),
        }
    }
}

pub struct Climate {
    /// The Z of the way to the noon sun: 1 or -1.
    sunward: f32,
    woods: Noise,
    stands: Noise,
    moisture: Noise,
    patches: Noise,
}

impl Climate {
    pub fn new(random: Random, is_southern: bool) -> Self {
        Self {
            sunward: if is_southern { -1.0 } else { 1.0 },
            woods: Noise::new(random.named("woods"), 1100.0, 5, 0.62),
            stands: Noise::new(random.named("stands"), 420.0, 3, 0.7),
            moisture: Noise::new(random.named("moisture"), 1700.0, 5, 0.68),
            patches: Noise::new(random.named("patches"), 130.0, 3, 0.7),
        }
    }

    /// The site at a point, without detail under `step` metres. `gradient` is that of the ground,
    /// whose Y is `height`.
    fn site(&self, relief: &Relief, point: DVec2, step: f64, height: f32, gradient: Vec2) -> Site {
        let layout = &relief.layout;
        let spacing = layout.spacing.max_element();
        let mean_slope = (step > SITE_SPACING).then(|| relief.mean_slope(point, step)).flatten();
        // A coarse survey misses the steepest parts of its slopes.
        let lost = 1.0 + (spacing as f32 / layout.exaggeration / 400.0).min(0.25);
        let slope = mean_slope.unwrap_or(gradient.length()) / layout.exaggeration * lost;
        let gradient = gradient / layout.exaggeration;
        let sun = -gradient.y * self.sunward / (0.25 + gradient.length_squared()).sqrt();
        let reach = (4.0 * spacing).max(64.0).max(2.0 * step);
        let depth = (relief.height(point, reach) - height) / layout.exaggeration;
        let hollow = (depth * 10.0 / reach as f32).clamp(-1.0, 1.0);

        let (patches, moisture) = (self.patches.at(point, step), self.moisture.at(point, step));
        let level = (height - layout.lowland) / (layout.snow_line - layout.lowland);
        let altitude = level - 0.05 * sun + 0.04 * patches - 0.05 * moisture;
        // People clear what is level and low, and leave the slopes and ravines.
        let spared = 2.4 * slope.min(0.3) + 0.25 * hollow - 0.16 * sun + 0.2 * altitude.min(0.4);
        let too_cold = 2.2 * smoothstep(0.52, 0.8, altitude);
        Site {
            slope,
            altitude,
            hollow,
            woodland: 0.9 * self.woods.at(point, step) + spared - 0.5 - too_cold,
            conifers: self.stands.at(point, step) + 3.5 * (altitude - 0.3) - 0.2 * sun,
            dryness: 0.9 * moisture + 0.35 * sun - 0.4 * hollow,
            patches,
        }
    }
}

/// The sites on a square lattice over part of the map.
pub struct Sites {
    /// The first site's place on the lattice.
    first: DVec2,
    spacing: f64,
    sites: Grid<Site>,
}

impl Sites {
    /// Those that serve for samples `step` metres apart, between two corners.
    pub fn new(climate: &Climate, relief: &Relief, corners: [DVec2; 2], step: f64) -> Self {
        let spacing = step.max(SITE_SPACING);
        let [first, last] = corners.map(|corner| (corner / spacing).floor());
        let size = (last - first).as_ivec2() + 2;
        let point = |at: IVec2| (first + at.as_dvec2()) * spacing;
        let heights = Grid::from_fn(size + 2, |at| relief.height(point(at - 1), spacing));
        let sites = Grid::from_fn(size, |at| {
            let rise = |axis| heights.get(at + 1 + axis) - heights.get(at + 1 - axis);
            let gradient = Vec2::new(rise(IVec2::X), rise(IVec2::Y)) / (2.0 * spacing) as f32;
            climate.site(relief, point(at), spacing, heights.get(at + 1), gradient)
        });
        Self { first, spacing, sites }
    }

    pub fn at(&self, point: DVec2) -> Site {
        let place = point / self.spacing;
        let cell = DVec2::new(floor_f64(place.x) as f64, floor_f64(place.y) as f64);
        let (share, cell) = ((place - cell).as_vec2(), (cell - self.first).as_ivec2());
        let row =
            |cell: IVec2| self.sites.get(cell).blend(self.sites.get(cell + IVec2::X), share.x);
        row(cell).blend(row(cell + IVec2::Y), share.y)
    }
}
