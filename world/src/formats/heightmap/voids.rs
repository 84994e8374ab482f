//! Finds the samples that hold no height, where a file does not say so outright.

use glam::IVec2;

use super::format::HeightmapFormat;
use super::raster::{Census, Facts};
use super::scale::ON_EARTH;
use crate::formats::options::{ImportOptions, Sea};
use crate::terrain::heightmap::grid::{Grid, positions};

/// No height in any unit is this large: it marks no data, declared or not.
const ABSURD: f64 = 1.0e30;

/// A pit that is less deep than this may be real.
const LEAST_DROP: f32 = 500.0;

/// Markers so low that a map's least sample never is one by chance.
const LOW_MARKERS: [f32; 11] = [
    -9999.0,
    -9999.9,
    -9999.99,
    -10_000.0,
    -32_767.0,
    -32_768.0,
    -88_888.0,
    -99_999.0,
    -999_999.0,
    -9_999_999.0,
    i32::MIN as f32,
];

/// Markers that could be heights too. They count only where no other sample comes near them.
const DOUBTFUL_MARKERS: [f32; 8] =
    [-999.0, -999.9, 9999.0, 32_767.0, 65_535.0, 99_999.0, i32::MAX as f32, u32::MAX as f32];

/// A sample as it is kept: NaN if it cannot be a height.
pub fn height_or_void(sample: f64) -> f32 {
    if sample.abs() < ABSURD { sample as f32 } else { f32::NAN }
}

/// Makes voids of the samples that equal `marker`, and counts them.
pub fn clear(grid: &mut Grid<f32>, marker: f32) -> usize {
    let marked = grid.samples.iter_mut().filter(|sample| **sample == marker);
    marked.map(|sample| *sample = f32::NAN).count()
}

/// Makes voids of the samples that are hidden. In a picture, transparency may be there for other
/// reasons, so it counts only if all that it hides is black or all is white.
pub fn clear_hidden(grid: &mut Grid<f32>, is_hidden: &[bool], picture_white: Option<f32>) {
    let hidden = || grid.samples.iter().zip(is_hidden).filter(|(_, is_hidden)| **is_hidden);
    let is_filler = |white| [0.0, white].iter().any(|fill| hidden().all(|(it, _)| it == fill));
    // A band of nothing but zeros was never meant as alpha.
    if is_hidden.contains(&false) && picture_white.is_none_or(is_filler) {
        for (sample, _) in grid.samples.iter_mut().zip(is_hidden).filter(|(_, hidden)| **hidden) {
            *sample = f32::NAN;
        }
    }
}

/// The least and greatest of the samples other than `marker`.
pub fn range_without(grid: &Grid<f32>, marker: f32) -> (f32, f32) {
    let others = grid.samples.iter().filter(|&&sample| sample != marker);
    others.fold((f32::INFINITY, f32::NEG_INFINITY), |(low, high), &it| (low.min(it), high.max(it)))
}

/// Clears the usual markers of no data, where they are the least or the greatest samples.
pub fn clear_markers(grid: &mut Grid<f32>, facts: &mut Facts) {
    loop {
        let stands_apart = |marker: f32| {
            let (low, high) = range_without(grid, marker);
            (marker - low).abs().min((marker - high).abs()) > marker.abs() / 10.0
        };
        // Any other number may have been chosen, and then makes pits that are deeper than the land is high.
        let is_pit = |marker: f32| {
            let (low, high) = range_without(grid, marker);
            let is_repeated = || grid.samples.iter().filter(|&&it| it == marker).nth(1).is_some();
            high > low && low - marker > (high - low).max(LEAST_DROP) && is_repeated()
        };
        let is_marker = |sample: &f32| {
            LOW_MARKERS.contains(sample)
                || *sample <= -LEAST_DROP && sample.fract() == 0.0 && is_pit(*sample)
                || DOUBTFUL_MARKERS.contains(sample) && stands_apart(*sample)
        };
        let Some(marker) = <[f32; 2]>::from(grid.range()).into_iter().find(is_marker) else {
            return;
        };
        clear(grid, marker);
        facts.marks_voids = true;
        facts.notices.push(format!("samples of {marker} are taken as having no data"));
    }
}

/// Whether a map's zeros are what clipping leaves around high ground, where no marker was chosen. If so,
/// this says so in a notice. A coast has low ground too, and keeps its sea.
pub fn judge_zeros(facts: &mut Facts, census: Census, options: &ImportOptions) -> bool {
    const LOWEST_INLAND: f32 = 100.0;
    let is_clipped_survey = facts.may_be_survey
        && options.sea == Sea::Auto
        && !facts.marks_voids
        && facts.place.is_some()
        && facts.format != HeightmapFormat::Srtm
        && facts.band.is_none();
    let (low, high) = (census.lowest_but_zero, census.highest);
    // Otherwise they are the shades of a picture, whose black is ground.
    let are_heights = ON_EARTH.contains(&(f64::from(high) * facts.metres_in_unit()));
    let are_voids =
        is_clipped_survey && are_heights && low > LOWEST_INLAND && high > low && census.zeros > 0;
    if are_voids {
        facts.notices.push(
            "samples of 0 lie far below all others, and are taken as having no data: \
             set `ImportOptions::sea` if they are ground or sea"
                .to_owned(),
        );
    }
    are_voids
}

/// Resampling a file with an undeclared marker blends that into the samples around each void. This
/// clears the rims of the voids, if some lie far below all other ground.
pub fn clear_fringe(grid: &mut Grid<f32>, facts: &mut Facts) {
    /// How far cubic resampling reaches, in samples.
    const REACH: i32 = 2;
    if !facts.marks_voids || grid.range().0 > -LEAST_DROP {
        return;
    }
    let mut is_rim = Grid::from_fn(grid.size, |at| grid.get(at).is_nan());
    if !is_rim.samples.contains(&true) {
        return;
    }
    for axis in [IVec2::X, IVec2::Y] {
        let near = |at| (-REACH..=REACH).any(|step| is_rim.get(at + axis * step));
        is_rim = Grid::from_fn(grid.size, near);
    }
    let (mut low, mut high, mut inland, mut rim) = (f32::INFINITY, f32::NEG_INFINITY, 0, 0);
    for (&sample, &is_rim) in grid.samples.iter().zip(&is_rim.samples) {
        match is_rim {
            _ if sample.is_nan() => {}
            true => rim += 1,
            false => (low, high, inland) = (low.min(sample), high.max(sample), inland + 1),
        }
    }
    if inland > rim && grid.range().0 < low - (high - low).max(LEAST_DROP) {
        for at in positions(grid.size).filter(|&at| is_rim.get(at)) {
            let index = grid.index(at);
            grid.samples[index] = f32::NAN;
        }
        facts
            .notices
            .push("the rims of its voids have pits, and are taken as voids too".to_owned());
    }
}
