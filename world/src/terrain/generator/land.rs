//! What a place is like before anything grows or is built there: its height and climate.

use glam::DVec2;

use super::maths::{lerp, normal_share};
use super::octave::{LANES, Octave};
use super::preset::Layer;
use super::preset::recipe::{Climate, Habitat};
use super::preset::values::SeaLevel;
use super::random::Random;
use super::relief::{Elevation, Relief};

/// The finest height level at which the land is sampled: every 2² metres. Voxels in between are
/// interpolated.
pub const FINEST_LEVEL: u8 = 2;

/// One place.
#[derive(Clone, Copy, Debug)]
pub struct Site {
    /// The Y of the ground's surface.
    pub height: f32,
    /// Rise over run.
    pub slope: f32,
    /// Noise in metres that is added to the height before a preset's rules test it, so that their
    /// borders are not contour lines.
    pub height_fray: f32,
    /// Noise that the slope is multiplied by, for the same reason.
    pub slope_fray: f32,
    /// In °C.
    pub temperature: f32,
    /// This and the next two are spread evenly from 0 to 1.
    pub moisture: f32,
    pub forest: f32,
    pub patch: f32,
}

impl Site {
    #[inline]
    pub fn lerp(&self, other: &Self, share: f32) -> Self {
        Self {
            height: lerp(self.height, other.height, share),
            slope: lerp(self.slope, other.slope, share),
            height_fray: lerp(self.height_fray, other.height_fray, share),
            slope_fray: lerp(self.slope_fray, other.slope_fray, share),
            temperature: lerp(self.temperature, other.temperature, share),
            moisture: lerp(self.moisture, other.moisture, share),
            forest: lerp(self.forest, other.forest, share),
            patch: lerp(self.patch, other.patch, share),
        }
    }

    #[inline]
    pub fn is_in(&self, habitat: &Habitat) -> bool {
        habitat.height.contains(self.height + self.height_fray)
            && habitat.slope.contains(self.slope * self.slope_fray)
            && habitat.temperature.contains(self.temperature)
            && habitat.forest.contains(self.forest)
            && habitat.moisture.contains(self.moisture)
            && habitat.patch.contains(self.patch)
    }
}

/// A map of Perlin noise (Perlin, "An Image Synthesizer", 1985). It is scaled to keep the same
/// spread of values at coarse levels, which leave out its fine octaves.
struct Map {
    octaves: Vec<Octave>,
    gain: f32,
}

impl Map {
    const LACUNARITY: f32 = 2.9;
    const OCTAVE_DEVIATION: f32 = 0.43;

    fn new(scale: f32, count: usize, gain: f32, mut random: Random) -> Self {
        let scales = std::iter::successors(Some(scale), |scale| Some(scale / Self::LACUNARITY));
        let scales = scales.take(count).filter(|&scale| scale >= 4.0);
        Self { octaves: scales.map(|scale| Octave::new(scale, &mut random)).collect(), gain }
    }

    /// The map's value at `point`, in standard deviations from its mean.
    #[inline]
    fn sample(&self, point: DVec2, level: u8) -> f32 {
        let finest = (1.4 * (1 << level) as f32).min(self.octaves[0].scale);
        let (mut sum, mut squares, mut weight) = (0.0, 0.0, 1.0);
        for octave in self.octaves.iter().take_while(|octave| octave.scale >= finest) {
            sum += octave.value(point) * weight;
            squares += weight * weight;
            weight *= self.gain;
        }
        sum / (Self::OCTAVE_DEVIATION * f32::sqrt(squares))
    }
}

/// The relief and climate of a world.
pub struct Land {
    pub relief: Relief,
    pub sea_level: Option<i32>,
    climate: Climate,
    warmth: Map,
    moisture: Map,
    forest: Map,
    patch: Map,
}

impl Land {
    /// `layers` are applied to ground at the height `base`.
    pub fn new(
        base: f32,
        layers: &[Layer],
        sea_level: Option<SeaLevel>,
        climate: Climate,
        random: Random,
    ) -> Self {
        Self {
            relief: Relief::new(base, layers, random.named("relief")),
            sea_level: sea_level.map(|level| level.0),
            climate,
            warmth: Map::new(climate.scale.0 * 1.5, 1, 0.0, random.named("warmth")),
            moisture: Map::new(climate.scale.0, 2, 0.5, random.named("moisture")),
            forest: Map::new(climate.forest_scale.0, 3, 0.55, random.named("forest")),
            patch: Map::new(climate.patch_scale.0, 4, 0.65, random.named("patch")),
        }
    }

    /// The degrees by which it gets colder with each metre up.
    pub fn lapse(&self) -> f32 {
        self.climate.lapse.0 / 1000.0
    }

    /// The Y of the sea's surface, or far below everything.
    pub fn shore(&self) -> f32 {
        self.sea_level.map_or(f32::MIN, |level| level as f32)
    }

    /// The place at `point`, with the detail that samples 2^`level` metres apart can show.
    pub fn site(&self, point: DVec2, level: u8) -> Site {
        self.site_on(self.relief.sample(point, level), point, level)
    }

    /// The same for many points, and several times as fast.
    pub fn sites(&self, points: &[DVec2], level: u8) -> Vec<Site> {
        let mut sites = Vec::with_capacity(points.len());
        for batch in points.chunks(LANES) {
            let lanes = std::array::from_fn(|lane| batch[lane.min(batch.len() - 1)]);
            let grounds = self.relief.sample_lanes(lanes, level).into_iter();
            sites.extend(
                grounds.zip(batch).map(|(ground, &point)| self.site_on(ground, point, level)),
            );
        }
        sites
    }

    fn site_on(&self, ground: Elevation, point: DVec2, level: u8) -> Site {
        let altitude = ground.height - self.sea_level.unwrap_or(0) as f32;
        let (forest, patch) = (self.forest.sample(point, level), self.patch.sample(point, level));
        let Climate { temperature, lapse, fray, .. } = self.climate;
        let fray = fray.0 * patch.clamp(-2.5, 2.5);
        let warmth = normal_share(self.warmth.sample(point, level));
        let at_sea_level = lerp(temperature.0.0, temperature.1.0, warmth);
        Site {
            height: ground.height,
            slope: ground.slope(),
            // The noise grows with the altitude: a beach's edge moves by a metre, and a snow line
            // by tens.
            height_fray: fray * (1.0 + 0.05 * altitude.abs()),
            slope_fray: 1.0 + 0.15 * fray,
            temperature: at_sea_level - lapse.0 * altitude.max(0.0) / 1000.0 - fray,
            moisture: normal_share(self.moisture.sample(point, level) + 0.3 * fray),
            forest: normal_share(forest + 0.25 * fray),
            patch: normal_share(patch),
        }
    }
}
