//! Lays the tiles side by side. Where they overlap, the first that has data wins, and the others are
//! compared with it.

use std::collections::BTreeMap;

use glam::IVec2;
use rayon::prelude::*;

use super::spool::Spool;
use super::tiles::{Tiles, misfit, names};
use crate::error::Result;
use crate::formats::heightmap::layout::Plan;
use crate::terrain::heightmap::grid::Grid;

/// Tiles that share over half of one's ground, and differ there by a mean of more than this many
/// metres, are two maps of the same place.
const SAME_GROUND: f64 = 1.0;

/// A mean step of more metres than this, where tiles meet, gets a notice.
const SMOOTH_SEAM: f64 = 5.0;

/// Blocks by their level and position.
pub type Levels = Spool<(u8, IVec2)>;

/// The samples that two tiles both have.
#[derive(Clone, Copy, Default)]
struct Overlap {
    samples: u64,
    /// The sum of the differences in metres.
    difference: f64,
}

#[derive(Default)]
struct Tally {
    /// Samples that have data.
    known: u64,
    overlaps: BTreeMap<[usize; 2], Overlap>,
}

impl Tally {
    fn plus(mut self, other: Self) -> Self {
        self.known += other.known;
        for (pair, overlap) in other.overlaps {
            let sum = self.overlaps.entry(pair).or_default();
            (sum.samples, sum.difference) =
                (sum.samples + overlap.samples, sum.difference + overlap.difference);
        }
        self
    }
}

/// The blocks of level 0 as the ground's Y, with NaN for voids and gaps; and how many samples are
/// neither.
pub fn merge(tiles: &mut Tiles<'_>, plan: &Plan) -> Result<(Levels, u64)> {
    let merged = Levels::new()?;
    let blocks = tiles.tiling.blocks(0).into_par_iter().map(|position| {
        let (block, tally) = merge_block(tiles, position, plan)?;
        merged.put((0, position), &block).map(|()| tally)
    });
    let tally = blocks.try_reduce(Tally::default, |a, b| Ok(a.plus(b)))?;
    let mut has_step = false;
    for (pair, overlap) in tally.overlaps {
        let step = overlap.difference / overlap.samples as f64;
        let [one, other] = pair.map(|index| tiles.tiling.tiles()[index]);
        let paths = pair.map(|index| tiles.paths[index]);
        if step > SAME_GROUND && 2 * one.intersection(other).area() > one.area().min(other.area()) {
            let difference = format!("they cover the same ground, {step:.1} m apart on average");
            return Err(misfit(tiles.folder, &paths, &difference));
        } else if step > SMOOTH_SEAM && !std::mem::replace(&mut has_step, true) {
            let pair = names(tiles.folder, &paths);
            tiles
                .facts
                .notices
                .push(format!("tiles differ by {step:.0} m where they meet: {pair}"));
        }
    }
    Ok((merged, tally.known))
}

fn merge_block(tiles: &Tiles<'_>, position: IVec2, plan: &Plan) -> Result<(Grid<f32>, Tally)> {
    let area = tiles.tiling.block_area(0, position);
    let mut block = Grid { size: area.size(), samples: vec![f32::NAN; area.area() as usize] };
    let (mut owners, mut tally) = (vec![0; block.samples.len()], Tally::default());
    for index in tiles.tiling.tiles_on(position) {
        let tile = tiles.tiling.tiles()[index];
        let shared = tile.intersection(area);
        let window = tiles.spool.window(shared.shifted(-tile.min), |block| (index, block))?;
        let rows = window.grid.samples.chunks_exact(shared.size().x as usize);
        for (y, row) in (shared.min.y..).zip(rows) {
            let start = block.index(shared.min.with_y(y) - area.min);
            let has_data = |sample: f32| !sample.is_nan() && Some(sample) != tiles.void;
            for (place, &sample) in (start..).zip(row).filter(|(_, sample)| has_data(**sample)) {
                let (height, before) = (plan.to_world(sample), block.samples[place]);
                if before.is_nan() {
                    (block.samples[place], owners[place]) = (height, index);
                    tally.known += 1;
                } else {
                    let overlap = tally.overlaps.entry([owners[place], index]).or_default();
                    overlap.samples += 1;
                    overlap.difference += f64::from((height - before).abs());
                }
            }
        }
    }
    Ok((block, tally))
}
