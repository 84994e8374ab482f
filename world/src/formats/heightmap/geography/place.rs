//! Where a grid lies in its coordinate system.

use glam::{DVec2, IVec2};

use crate::terrain::heightmap::ScaleSource;
use crate::terrain::heightmap::grid::Grid;

#[derive(Clone, Copy, Debug)]
pub struct Place {
    /// The easting and northing of the file's first sample: of its outer corner, or of its centre.
    pub anchor: DVec2,
    is_at_centre: bool,
    /// How far east a column moves, and how far south a row.
    pub step: DVec2,
    /// Whether its rows do not run due east or west.
    pub is_turned: bool,
    pub source: ScaleSource,
}

impl Place {
    pub fn new(corner: DVec2, step: DVec2, source: ScaleSource) -> Self {
        Self { anchor: corner, is_at_centre: false, step, is_turned: false, source }
    }

    /// From the way that one column and one row move, each as east and north.
    pub fn affine(corner: DVec2, column: DVec2, row: DVec2, source: ScaleSource) -> Self {
        let length = |way: DVec2| way.x.hypot(way.y);
        let is_turned =
            column.y.abs() > 1.0e-6 * length(column) || row.x.abs() > 1.0e-6 * length(row);
        let east = if is_turned { length(column) } else { length(column).copysign(column.x) };
        Self {
            is_turned,
            ..Self::new(corner, DVec2::new(east, length(row).copysign(-row.y)), source)
        }
    }

    pub fn at_centre(self, is_at_centre: bool) -> Self {
        Self { is_at_centre, ..self }
    }

    /// The northing of the middle of a grid of so many `rows`, to within half of one.
    pub fn middle_northing(self, rows: i32) -> f64 {
        self.anchor.y - self.step.y * f64::from(rows) / 2.0
    }

    /// The easting and northing of the north-western corner of a grid of `size`.
    pub fn north_west(self, size: IVec2) -> DVec2 {
        let step = self.step * DVec2::new(1.0, -1.0);
        let first = self.anchor - if self.is_at_centre { step / 2.0 } else { DVec2::ZERO };
        let last = first + step * size.as_dvec2();
        DVec2::new(first.x.min(last.x), first.y.max(last.y))
    }

    /// Mirrors a grid whose file starts in the south or in the east.
    pub fn turn_north_up(self, grid: &mut Grid<f32>) {
        let (is_south_first, is_east_first) = (self.step.y < 0.0, self.step.x < 0.0);
        if is_south_first {
            grid.samples.reverse();
        }
        if is_south_first != is_east_first {
            grid.samples.chunks_mut(grid.size.x as usize).for_each(<[f32]>::reverse);
        }
    }
}
