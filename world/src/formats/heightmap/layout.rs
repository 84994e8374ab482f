//! Settles a heightmap's scale, place, sea and climate, from its file and the user's options.

use glam::{DVec2, I64Vec3, IVec2, IVec3};

use super::{Heightmap, Units};
use crate::bytes::Decoded;
use crate::coords::{VoxelBox, place};
use crate::formats::options::{ImportOptions, Sea};
use crate::terrain::SEA_LEVEL_STEP;
use crate::terrain::heightmap::Layout;
use crate::terrain::heightmap::grid::{Grid, positions};
use crate::voxel_size::VoxelSize;

/// Metres between samples where neither the file nor the user says.
const DEFAULT_SPACING: f64 = 4.0;

/// The height of white in a picture of no stated scale, as a share of the map's longer side.
const DEFAULT_RELIEF: f64 = 0.1;

impl Heightmap {
    /// Its samples as world heights in metres with no voids, and how they lie.
    pub(super) fn lay_out(
        self,
        options: &ImportOptions,
        size: VoxelSize,
    ) -> Decoded<(Grid<f32>, Layout)> {
        let spacing = match (options.horizontal_scale, self.spacing) {
            // The option gives the spacing of the rows. That of the columns keeps the file's
            // proportion to it.
            (Some(metres), Some(own)) => own * (metres / own.y),
            (metres, own) => own.unwrap_or(DVec2::splat(metres.unwrap_or(DEFAULT_SPACING))),
        };
        let extent = self.grid.size.as_dvec2() * spacing;
        let (lowest, highest) = self.grid.range();
        let (metres, zero) = match (options.height_range, options.vertical_scale, self.units) {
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
        let lift = f64::from(options.at.y) * size.metres();
        let base = zero + lift;
        let to_world = |sample: f32| (base + f64::from(sample) * metres) as f32;

        let is_survey = self.may_be_survey && matches!(self.units, Units::Length { zero: 0.0, .. });
        let sea_level = match options.sea {
            Sea::Auto if is_survey && shows_sea(&self.grid) => Some(base.round() as i32),
            Sea::Auto | Sea::None => None,
            Sea::Level(level) => Some(level.saturating_add(lift.floor() as i32)),
        };
        let sea_level = sea_level.map(|level| level.div_euclid(SEA_LEVEL_STEP) * SEA_LEVEL_STEP);
        let (lowland, snow_line, exaggeration) = match (self.units, self.spacing) {
            (Units::Length { metres: unit, zero }, own) if unit > 0.0 => {
                let sample_at = |height: f64| ((height - zero) / unit) as f32;
                let squeeze = own.map_or(1.0, |own| own.y / spacing.y);
                (sample_at(0.0), sample_at(snow_line(self.latitude)), metres / unit * squeeze)
            }
            _ => (lowest, lowest + (highest - lowest) * 0.7, 1.0),
        };

        let mut grid = self.grid;
        grid.fill_voids();
        grid.samples.iter_mut().for_each(|sample| *sample = to_world(*sample));
        if let Some(sea_level) = sea_level {
            dig_sea_bed(&mut grid, to_world(0.0), sea_level as f32, spacing);
        }
        let layout = Layout {
            bounds: bounds(&grid, extent, sea_level, options.at, size)?,
            spacing,
            sea_level,
            lowland: to_world(lowland),
            snow_line: to_world(snow_line).max(to_world(lowland) + 32.0),
            exaggeration: (exaggeration as f32).max(1.0e-3),
        };
        Ok((grid, layout))
    }
}

fn bounds(
    grid: &Grid<f32>,
    extent: DVec2,
    sea: Option<i32>,
    at: IVec3,
    size: VoxelSize,
) -> Decoded<VoxelBox> {
    let (lowest, highest) = grid.range();
    let voxels = |metres: i64| metres * i64::from(size.per_metre());
    // Like the sea, the floor lies on a border between voxels at every level of detail.
    let floor = (lowest as i32).min(at.y.div_euclid(size.per_metre())).div_euclid(SEA_LEVEL_STEP);
    let floor = (i64::from(floor) - 1) * i64::from(SEA_LEVEL_STEP);
    let corner = I64Vec3::new(at.x.into(), voxels(floor), at.z.into());
    let top = (highest.ceil() as i32).max(sea.unwrap_or(i32::MIN));
    let height = (voxels(top.into()) - corner.y).min(i32::MAX.into()) as i32;
    let footprint = (extent / size.metres()).round().as_ivec2().max(IVec2::ONE);
    let placed = place(corner, IVec3::new(footprint.x, height, footprint.y), size.limits());
    // The finest worlds are wider than an `i32` can count, so a footprint that saturated might fit.
    placed.ok().filter(|_| footprint.max_element() < i32::MAX).ok_or_else(|| {
        format!(
            "at this scale it is {:.0} by {:.0} m, with heights from {lowest:.0} to {highest:.0} m, \
             and does not fit in the world: lower `ImportOptions::horizontal_scale` or \
             `ImportOptions::vertical_scale`",
            extent.x, extent.y
        )
    })
}

/// Whether over 0.5% of the samples are sea. Land surveys give the sea as a plain at exactly 0, and
/// surveys of the sea bed go deeper than any land does.
fn shows_sea(metres: &Grid<f32>) -> bool {
    const BELOW_ALL_LAND: f32 = -450.0;
    let share = |test: fn(f32) -> bool| {
        metres.samples.iter().filter(|&&sample| test(sample)).count() * 200 > metres.samples.len()
    };
    share(|sample| sample == 0.0) || share(|sample| sample < BELOW_ALL_LAND)
}

/// Roughly where snow lies all year on the Earth, in metres; the Alps' where the place is unknown.
fn snow_line(latitude: Option<f64>) -> f64 {
    (5200.0 - (latitude.map_or(46.0, f64::abs) - 28.0) * 125.0).clamp(1200.0, 5200.0)
}

/// A land survey gives the sea as flat ground at the Y `plain`, which leaves no room for water.
/// This lowers that ground, deeper with the distance from the shore.
fn dig_sea_bed(grid: &mut Grid<f32>, plain: f32, sea_level: f32, spacing: DVec2) {
    const SHORE_DEPTH: f32 = 2.0;
    const MAX_DEPTH: f32 = 48.0;
    const GRADIENT: f32 = 0.04;
    if !(sea_level..sea_level + SEA_LEVEL_STEP as f32).contains(&plain) {
        return;
    }
    let size = grid.size;
    let mut depths = Grid::from_fn(size, |at| if grid.get(at) == plain { MAX_DEPTH } else { 0.0 });
    // A chamfer distance from the shore (Borgefors, "Distance Transformations in Digital Images",
    // 1986): one sweep from the north-west, and one from the south-east.
    let steps = [IVec2::X, IVec2::Y, IVec2::ONE, IVec2::new(-1, 1)]
        .map(|step| (step, (step.as_dvec2() * spacing).length() as f32 * GRADIENT));
    let mut relax = |at: IVec2, way: i32| {
        let index = depths.index(at);
        for (step, deepening) in steps {
            let reached = depths.get(at - step * way) + deepening;
            depths.samples[index] = depths.samples[index].min(reached);
        }
    };
    positions(size).for_each(|at| relax(at, 1));
    positions(size).rev().for_each(|at| relax(at, -1));
    for (height, depth) in grid.samples.iter_mut().zip(depths.samples) {
        if *height == plain {
            *height = sea_level - depth.max(SHORE_DEPTH);
        }
    }
}
