//! Makes every level of a landscape, with its voids filled and its sea bed dug.
//!
//! Means go up from the finest level. Then each level is finished from the one above it. A block is
//! worked on with a rim that is as wide as any effect reaches, so blocks agree where they meet.

use glam::IVec2;
use rayon::prelude::*;

use super::merge::Levels;
use super::spool::{Spool, Window, crop};
use crate::error::Result;
use crate::formats::heightmap::layout::Plan;
use crate::formats::heightmap::sea::{FlatSea, SHELF_WIDTH};
use crate::terrain::heightmap::blocks::{BlockKey, Layer, Rectangle, Tiling};
use crate::terrain::heightmap::coarse_slope;
use crate::terrain::heightmap::grid::{Grid, mean, positions};

/// How often a void is relaxed towards its neighbours. Each time reaches one sample farther.
const SWEEPS: i32 = 8;

/// On a level where the sea's shelf is more samples wide than this, the bed follows the level above.
const MAX_SHELF_SAMPLES: i32 = 64;

/// The finished blocks, and the least and greatest Y in them. `merged` has those of level 0.
pub fn finish(
    tiling: &Tiling,
    merged: Levels,
    plan: &Plan,
) -> Result<(Spool<BlockKey>, (f32, f32))> {
    let builder = Builder { tiling, plan, means: merged, finished: Spool::new()? };
    let top = tiling.top_level();
    for level in 1..=top {
        builder.each_block(level, |position, area| {
            let finer = builder.means(level - 1, doubled(area))?;
            builder.means.put((level, position), &finer.grid.halved(mean))
        })?;
    }
    let mut ranges = Vec::new();
    for level in (0..=top).rev() {
        ranges = builder.each_block(level, |position, area| {
            let block = builder.heights(level, area)?;
            builder.finished.put(BlockKey { layer: Layer::Heights, level, position }, &block)?;
            Ok(block.range())
        })?;
    }
    for level in 1..=top {
        builder.each_block(level, |position, area| {
            let block = builder.slopes(level, area)?;
            builder.finished.put(BlockKey { layer: Layer::Slopes, level, position }, &block)
        })?;
    }
    let widen = |(low, high): (f32, f32), own: (f32, f32)| (low.min(own.0), high.max(own.1));
    Ok((builder.finished, ranges.into_iter().fold((f32::INFINITY, f32::NEG_INFINITY), widen)))
}

/// The samples under `area` on the next finer level.
fn doubled(area: Rectangle) -> Rectangle {
    Rectangle { min: area.min * 2, max: area.max * 2 }
}

struct Builder<'a> {
    tiling: &'a Tiling,
    plan: &'a Plan,
    /// The means of the samples that have data.
    means: Levels,
    finished: Spool<BlockKey>,
}

impl Builder<'_> {
    fn each_block<T: Send>(
        &self,
        level: u8,
        work: impl Fn(IVec2, Rectangle) -> Result<T> + Sync,
    ) -> Result<Vec<T>> {
        let blocks = self.tiling.blocks(level).into_par_iter();
        blocks.map(|position| work(position, self.tiling.block_area(level, position))).collect()
    }

    fn means(&self, level: u8, area: Rectangle) -> Result<Window> {
        self.means.window(area.intersection(self.tiling.area(level)), |position| (level, position))
    }

    fn finished(&self, layer: Layer, level: u8, area: Rectangle) -> Result<Window> {
        let area = area.intersection(self.tiling.area(level));
        self.finished.window(area, |position| BlockKey { layer, level, position })
    }

    /// One finished block of heights.
    fn heights(&self, level: u8, area: Rectangle) -> Result<Grid<f32>> {
        let own = self.means(level, area)?.grid;
        let has_voids = own.samples.iter().any(|sample| sample.is_nan());
        let sea = self.plan.flat_sea.filter(|sea| has_voids || own.samples.contains(&sea.plain));
        if !has_voids && sea.is_none() {
            return Ok(own);
        }
        let spacing = self.plan.layout.spacing * f64::from(1 << level);
        let shelf = (SHELF_WIDTH / spacing.min_element()).ceil() as i32;
        let is_top = level == self.tiling.top_level();
        let digs_here = sea.is_some() && shelf <= MAX_SHELF_SAMPLES;
        let mut window =
            self.means(level, area.grown(SWEEPS + if digs_here { shelf } else { 0 }))?;
        if let Some(sea) = sea.filter(|_| digs_here || is_top) {
            sea.dig(&mut window.grid, spacing);
        }
        // The top level is one sample, which has data.
        if !is_top {
            let rim = area.grown(SWEEPS).intersection(self.tiling.area(level));
            window =
                Window { corner: rim.min, grid: crop(&window.grid, rim.shifted(-window.corner)) };
            let coarser = self.finished(Layer::Heights, level + 1, rim.in_cells_of(2).grown(2))?;
            if let Some(sea) = sea.filter(|_| !digs_here) {
                follow_bed(&mut window, &coarser, sea);
            }
            fill_voids(&mut window, &coarser);
        }
        Ok(crop(&window.grid, area.shifted(-window.corner)))
    }

    /// One block of slopes. Each keeps 8 bits of precision, since the rest would not compress.
    fn slopes(&self, level: u8, area: Rectangle) -> Result<Grid<f32>> {
        let mut slopes = if level == 1 {
            let heights = self.finished(Layer::Heights, 0, doubled(area).grown(1))?;
            let spacing = self.plan.layout.spacing;
            Grid::from_fn(area.size(), |at| {
                coarse_slope(area.min + at, spacing, |at| heights.get(at))
            })
        } else {
            self.finished(Layer::Slopes, level - 1, doubled(area))?.grid.halved(mean)
        };
        for slope in &mut slopes.samples {
            *slope = if slope.is_finite() {
                f32::from_bits((slope.to_bits() + 0x8000) & !0xffff)
            } else {
                0.0
            };
        }
        Ok(slopes)
    }
}

/// Gives the flat sea the bed that the level above has.
fn follow_bed(window: &mut Window, coarser: &Window, sea: FlatSea) {
    for (at, height) in positions(window.grid.size).zip(&mut window.grid.samples) {
        if *height == sea.plain {
            let point = ((window.corner + at).as_dvec2() + 0.5) / 2.0 - coarser.corner.as_dvec2();
            *height = coarser.grid.bicubic(point).min(sea.shallows());
        }
    }
}

/// Starts each void at the level above, and relaxes all at once, so that no order matters.
fn fill_voids(window: &mut Window, coarser: &Window) {
    let grid = &mut window.grid;
    let voids = Vec::from_iter(positions(grid.size).filter(|&at| grid.get(at).is_nan()));
    for sweep in 0..=SWEEPS {
        let relaxed = |&at: &IVec2| match sweep {
            0 => coarser.get((window.corner + at) / 2),
            _ => {
                let around = [IVec2::X, IVec2::Y, IVec2::NEG_X, IVec2::NEG_Y]
                    .map(|step| grid.get(at + step));
                // Without some of its own height, a chequered pattern would never fade.
                let own = grid.get(at);
                own + 0.8 * (mean(around) - own)
            }
        };
        for (&at, height) in voids.iter().zip(Vec::from_iter(voids.iter().map(relaxed))) {
            let index = grid.index(at);
            grid.samples[index] = height;
        }
    }
}
