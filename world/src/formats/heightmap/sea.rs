//! A land survey gives the sea as flat ground, which leaves no room for water. This digs it a bed.

use glam::{DVec2, IVec2};

use crate::terrain::SEA_LEVEL_STEP;
use crate::terrain::heightmap::grid::{Grid, positions};

const SHORE_DEPTH: f32 = 2.0;
const MAX_DEPTH: f32 = 48.0;
const GRADIENT: f32 = 0.04;

/// How many metres from the shore the bed stops falling.
pub const SHELF_WIDTH: f64 = (MAX_DEPTH / GRADIENT) as f64;

/// A sea that is given as a plain. Both numbers are a Y in metres.
#[derive(Clone, Copy)]
pub struct FlatSea {
    pub plain: f32,
    surface: f32,
}

impl FlatSea {
    /// `None` unless the `plain` is just where the sea's surface is.
    pub fn new(plain: f32, surface: f32) -> Option<Self> {
        (surface..surface + SEA_LEVEL_STEP as f32)
            .contains(&plain)
            .then_some(Self { plain, surface })
    }

    /// The Y of the bed where it is shallowest.
    pub fn shallows(self) -> f32 {
        self.surface - SHORE_DEPTH
    }

    /// Lowers the plain, deeper with the distance from the shore. A void is no shore.
    pub fn dig(self, grid: &mut Grid<f32>, spacing: DVec2) {
        let size = grid.size;
        let is_open = |height: f32| height == self.plain || height.is_nan();
        let mut depths =
            Grid::from_fn(size, |at| if is_open(grid.get(at)) { MAX_DEPTH } else { 0.0 });
        // A chamfer distance from the shore (Borgefors, "Distance Transformations in Digital Images",
        // 1986): one sweep from the north-west, and one from the south-east.
        let steps = [IVec2::X, IVec2::Y, IVec2::ONE, IVec2::new(-1, 1)]
            .map(|step| (step, (step.as_dvec2() * spacing).length() as f32 * GRADIENT));
        let has_shore = depths.samples.contains(&0.0);
        let mut relax = |at: IVec2, way: i32| {
            let index = depths.index(at);
            for (step, deepening) in steps {
                let reached = depths.get(at - step * way) + deepening;
                depths.samples[index] = depths.samples[index].min(reached);
            }
        };
        if has_shore {
            positions(size).for_each(|at| relax(at, 1));
            positions(size).rev().for_each(|at| relax(at, -1));
        }
        for (height, depth) in grid.samples.iter_mut().zip(depths.samples) {
            if *height == self.plain {
                *height = self.surface - depth.max(SHORE_DEPTH);
            }
        }
    }
}
