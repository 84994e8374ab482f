//! Settles a heightmap's scale, place, sea and climate, from its file and the user's options.

use glam::{DVec2, I64Vec3, IVec2, IVec3};
use xxhash_rust::xxh3::xxh3_64;

use super::raster::{Census, Facts};
use super::scale::{Units, VerticalScale};
use super::sea::FlatSea;
use crate::bytes::Decoded;
use crate::coords::{VoxelBox, place};
use crate::formats::options::{ImportOptions, Sea};
use crate::terrain::SEA_LEVEL_STEP;
use crate::terrain::heightmap::{CoverSettings, HeightmapSummary, Layout, ScaleSource};
use crate::voxel_size::VoxelSize;

/// Metres between samples where neither the file nor the user says.
const DEFAULT_SPACING: f64 = 4.0;

/// The height of white in a picture of no stated scale, as a share of the map's longer side.
const DEFAULT_RELIEF: f64 = 0.1;

/// How a map's samples become ground.
pub struct Plan {
    /// Its bounds are those of the samples, with no sea bed dug.
    pub layout: Layout,
    pub summary: HeightmapSummary,
    pub flat_sea: Option<FlatSea>,
    /// The guesses that may be far off.
    pub notices: Vec<String>,
    /// The Y of a sample of 0, and the metres in each unit of a sample.
    base: f64,
    metres: f64,
    at: IVec3,
    voxel_size: VoxelSize,
}

impl Plan {
    /// For a map of `size` samples.
    pub fn new(
        facts: &Facts,
        size: IVec2,
        census: Census,
        options: &ImportOptions,
        voxel_size: VoxelSize,
    ) -> Decoded<Self> {
        let Census { lowest, highest, .. } = census;
        if census.voids == census.samples {
            return Err("it has no heights: every sample is marked as no data".to_owned());
        }
        let mut notices = Vec::new();
        let own_spacing = facts.ground.map(|ground| ground.spacing);
        let latitude = facts.ground.and_then(|ground| ground.latitude);
        let (spacing, spacing_from) = match (options.horizontal_scale, facts.ground) {
            // The option gives the spacing of the rows. That of the columns keeps the file's
            // proportion to it.
            (Some(metres), Some(own)) => {
                (own.spacing * (metres / own.spacing.y), ScaleSource::Flag)
            }
            (Some(metres), None) => (DVec2::splat(metres), ScaleSource::Flag),
            (None, Some(own)) => (own.spacing, own.source),
            (None, None) => {
                notices.push(format!(
                    "nothing states how far apart its samples are, so they are {DEFAULT_SPACING} m: \
                     set `ImportOptions::horizontal_scale`"
                ));
                (DVec2::splat(DEFAULT_SPACING), ScaleSource::Guess)
            }
        };
        let extent = size.as_dvec2() * spacing;
        let VerticalScale { units, source: mut metres_from, doubt } =
            VerticalScale::of(facts, census);
        match options.height_range.is_some() || options.vertical_scale.is_some() {
            true => metres_from = ScaleSource::Flag,
            false => notices.extend(doubt),
        }
        let (metres, zero) = match (options.height_range, options.vertical_scale, units) {
            (Some([bottom, top]), ..) => {
                let metres = (top - bottom) / f64::from(highest - lowest).max(1.0e-9);
                (metres, bottom - f64::from(lowest) * metres)
            }
            (_, Some(metres), _) => (metres, 0.0),
            (.., Units::Length { metres, zero }) => (metres, zero),
            (.., Units::Shades { white }) => {
                (extent.max_element() * DEFAULT_RELIEF / f64::from(white), 0.0)
            }
        };
        if !(spacing.is_finite() && metres.is_finite() && zero.is_finite())
            || spacing.cmplt(DVec2::splat(1.0e-3)).any()
            || metres < 0.0
        {
            let DVec2 { x, y } = spacing;
            return Err(format!(
                "its scale makes no sense ({x} by {y} m a sample, {metres} m a unit): \
                 give `ImportOptions::horizontal_scale` and `ImportOptions::vertical_scale`"
            ));
        }
        let lift = f64::from(options.at.y) * voxel_size.metres();
        let base = zero + lift;
        let to_world = |sample: f32| (base + f64::from(sample) * metres) as f32;

        let is_survey = facts.may_be_survey && matches!(units, Units::Length { zero: 0.0, .. });
        let sea_level = match options.sea {
            Sea::Auto if is_survey && shows_sea(census) => Some(base.round() as i32),
            Sea::Auto | Sea::None => None,
            Sea::Level(level) => Some(level.saturating_add(lift.floor() as i32)),
        };
        let sea_level = sea_level.map(|level| level.div_euclid(SEA_LEVEL_STEP) * SEA_LEVEL_STEP);
        let (lowland, snow_line, exaggeration) = match units {
            Units::Length { metres: unit, zero } if unit > 0.0 => {
                let sample_at = |height: f64| ((height - zero) / unit) as f32;
                let squeeze = own_spacing.map_or(1.0, |own| own.y / spacing.y);
                (sample_at(0.0), sample_at(snow_line(latitude)), metres / unit * squeeze)
            }
            _ => (lowest, lowest + (highest - lowest) * 0.7, 1.0),
        };

        // The seed follows from the file alone, so a map has one cover wherever it is put.
        let figures = [size.x, size.y, lowest as i32, highest as i32];
        let cover = options.colour_map.is_none().then(|| CoverSettings {
            seed: xxh3_64(figures.map(i32::to_le_bytes).as_flattened()) as u32,
            southern: latitude.is_some_and(|latitude| latitude < 0.0),
        });
        let mut plan = Self {
            layout: Layout {
                bounds: VoxelBox::EMPTY,
                spacing,
                sea_level,
                lowland: to_world(lowland),
                snow_line: to_world(snow_line).max(to_world(lowland) + 32.0),
                exaggeration: (exaggeration as f32).max(1.0e-3),
                cover,
            },
            summary: HeightmapSummary {
                width: size.x as u32,
                height: size.y as u32,
                min: lowest.into(),
                max: highest.into(),
                nodata_count: census.voids,
                tiles: 1,
                // Rounded, so that a spacing which was given comes back as it was.
                spacing: ((spacing * 1.0e9).round() / 1.0e9).into(),
                spacing_from,
                metres: [lowest, highest].map(|sample| zero + f64::from(sample) * metres),
                metres_from,
            },
            flat_sea: sea_level.and_then(|level| FlatSea::new(to_world(0.0), level as f32)),
            notices,
            base,
            metres,
            at: options.at,
            voxel_size,
        };
        plan.enclose((to_world(lowest), to_world(highest)))?;
        Ok(plan)
    }

    /// The Y of a sample in metres.
    pub fn to_world(&self, sample: f32) -> f32 {
        (self.base + f64::from(sample) * self.metres) as f32
    }

    /// Sets the layout's bounds to hold ground from one Y to another.
    pub fn enclose(&mut self, (lowest, highest): (f32, f32)) -> Decoded<()> {
        let (at, size) = (self.at, self.voxel_size);
        let extent =
            DVec2::new(self.summary.width.into(), self.summary.height.into()) * self.layout.spacing;
        let voxels = |metres: i64| metres * i64::from(size.per_metre());
        // Like the sea, the floor lies on a border between voxels at every level of detail.
        let floor =
            (lowest as i32).min(at.y.div_euclid(size.per_metre())).div_euclid(SEA_LEVEL_STEP);
        let floor = (i64::from(floor) - 1) * i64::from(SEA_LEVEL_STEP);
        let corner = I64Vec3::new(at.x.into(), voxels(floor), at.z.into());
        let top = (highest.ceil() as i32).max(self.layout.sea_level.unwrap_or(i32::MIN));
        let height = (voxels(top.into()) - corner.y).min(i32::MAX.into()) as i32;
        let footprint = (extent / size.metres()).round().as_ivec2().max(IVec2::ONE);
        let placed = place(corner, IVec3::new(footprint.x, height, footprint.y), size.limits());
        // The finest worlds are wider than an `i32` can count, so a footprint that saturated might fit.
        self.layout.bounds = placed.ok().filter(|_| footprint.max_element() < i32::MAX).ok_or_else(|| {
            format!(
                "at this scale it is {:.0} by {:.0} m, with heights from {lowest:.0} to {highest:.0} m, \
                 and does not fit in the world: lower `ImportOptions::horizontal_scale` or \
                 `ImportOptions::vertical_scale`",
                extent.x, extent.y
            )
        })?;
        Ok(())
    }
}

/// Whether over 0.5% of the samples are sea. Land surveys give the sea as a plain at exactly 0, and
/// surveys of the sea bed go deeper than any land does.
fn shows_sea(census: Census) -> bool {
    census.zeros.max(census.deeps) * 200 > census.samples
}

/// Roughly where snow lies all year on the Earth, in metres; the Alps' where the place is unknown.
fn snow_line(latitude: Option<f64>) -> f64 {
    (5200.0 - (latitude.map_or(46.0, f64::abs) - 28.0) * 125.0).clamp(1200.0, 5200.0)
}
