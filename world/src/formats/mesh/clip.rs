//! Cuts a triangle into the parts that lie in each chunk, and in each voxel.
//!
//! The cuts are those of Sutherland and Hodgman, "Reentrant Polygon Clipping", 1974. Every point of
//! the triangle ends up in a part, and every part in a voxel that it is in or on the side of. So
//! where a surface passes between the centres of two neighbours, one of them is filled, and a ray
//! that steps from face to face cannot get through.
//!
//! A voxel that is only touched gets no part. A triangle that lies between two layers goes to the
//! one behind it, so a box with whole sides fills just its own voxels.

use std::ops::RangeInclusive;

use glam::{DVec2, DVec3, IVec3};

use super::grid::Grid;
use crate::coords::{CHUNK_SIZE, VoxelBox};

/// A triangle must reach this far into a voxel to count as in it. It is far above rounding errors.
const TOUCH: f64 = 1e-6;

/// A triangle within a box has at most nine corners. The rest are for errors of rounding.
const MAX_CORNERS: usize = 12;

/// A convex part of a triangle. A corner (s, t) stands for the point a + s(b - a) + t(c - a).
#[derive(Clone, Copy)]
pub struct Part {
    corners: [DVec2; MAX_CORNERS],
    count: usize,
}

impl Part {
    const NOTHING: Self = Self { corners: [DVec2::ZERO; MAX_CORNERS], count: 0 };

    fn whole() -> Self {
        let mut whole = Self::NOTHING;
        [DVec2::ZERO, DVec2::X, DVec2::Y].into_iter().for_each(|corner| whole.push(corner));
        whole
    }

    pub fn corners(&self) -> &[DVec2] {
        &self.corners[..self.count]
    }

    /// Its share of the triangle's area.
    pub fn share(&self) -> f64 {
        let first = self.corners[0];
        self.corners().windows(2).map(|pair| (pair[0] - first).perp_dot(pair[1] - first)).sum()
    }

    fn push(&mut self, corner: DVec2) {
        if self.count < MAX_CORNERS {
            self.corners[self.count] = corner;
            self.count += 1;
        }
    }
}

/// A triangle in a grid's space.
pub struct Facet {
    pub corners: [DVec3; 3],
    /// For each axis, how far a point moves along it with s and with t.
    slopes: [DVec2; 3],
    /// Points out of the mesh, at any length.
    normal: DVec3,
    cells: VoxelBox,
}

impl Facet {
    pub fn new([a, b, c]: [DVec3; 3], grid: &Grid) -> Self {
        // Taken before the corners are rounded, which may leave a small triangle with no area.
        let normal = (b - a).cross(c - a);
        let corners @ [a, b, c] = [a, b, c].map(|corner| grid.point(corner));
        let slopes = [0, 1, 2].map(|axis| DVec2::new(b[axis] - a[axis], c[axis] - a[axis]));
        Self { corners, slopes, normal, cells: grid.cells }
    }

    /// Visits each chunk that it has a part in.
    pub fn chunks(&self, mut visit: impl FnMut(IVec3)) {
        let whole = Part::whole();
        for x in self.span(&whole, 0, CHUNK_SIZE, self.cells) {
            let slab = self.within_chunk(&whole, 0, x);
            for y in self.span(&slab, 1, CHUNK_SIZE, self.cells) {
                let row = self.within_chunk(&slab, 1, y);
                self.span(&row, 2, CHUNK_SIZE, self.cells).for_each(|z| visit(IVec3::new(x, y, z)));
            }
        }
    }

    /// Visits its part in each voxel of a chunk that [`Facet::chunks`] gave.
    pub fn voxels(&self, chunk: IVec3, mut visit: impl FnMut(IVec3, &Part)) {
        let part =
            (0..3).fold(Part::whole(), |part, axis| self.within_chunk(&part, axis, chunk[axis]));
        let cells = VoxelBox::new(chunk * CHUNK_SIZE, (chunk + 1) * CHUNK_SIZE);
        let cells = cells.intersection(self.cells);
        self.slice(&part, 1, cells, |y, layer| {
            self.slice(layer, 2, cells, |z, row| {
                self.slice(row, 0, cells, |x, part| visit(IVec3::new(x, y, z), part));
            });
        });
    }

    /// The layers, `side` voxels thick and within `cells`, that a part is in along an axis.
    #[inline]
    fn span(&self, part: &Part, axis: usize, side: i32, cells: VoxelBox) -> RangeInclusive<i32> {
        if part.count == 0 {
            return RangeInclusive::new(1, 0);
        }
        let (mut low, mut high) = (f64::MAX, f64::MIN);
        for corner in part.corners() {
            let along = self.corners[0][axis] + self.slopes[axis].dot(*corner);
            low = if along < low { along } else { low };
            high = if along > high { along } else { high };
        }
        // The casts round towards zero, which is down for all that the limits below let through.
        let (mut first, mut last) = ((low + TOUCH) as i32, (high - TOUCH) as i32);
        if first > last {
            (first, last) = if self.normal[axis] > 0.0 { (last, last) } else { (first, first) };
        }
        let layer = |voxel: i32| voxel.max(cells.min[axis]).min(cells.max[axis] - 1) / side;
        layer(first)..=layer(last)
    }

    /// What there is of a part in one layer of chunks.
    fn within_chunk(&self, part: &Part, axis: usize, layer: i32) -> Part {
        let span = self.span(part, axis, CHUNK_SIZE, self.cells);
        let (mut part, mut other) = (*part, Part::NOTHING);
        if layer > *span.start() {
            self.cut(&{ part }, axis, layer * CHUNK_SIZE, &mut other, &mut part);
        }
        if layer < *span.end() {
            self.cut(&{ part }, axis, (layer + 1) * CHUNK_SIZE, &mut part, &mut other);
        }
        part
    }

    /// Visits what there is of a part in each layer of voxels.
    #[inline]
    fn slice(&self, part: &Part, axis: usize, cells: VoxelBox, mut visit: impl FnMut(i32, &Part)) {
        let (first, last) = self.span(part, axis, 1, cells).into_inner();
        if first == last {
            return visit(first, part);
        }
        let [mut below, mut rest, mut above] = [Part::NOTHING, *part, Part::NOTHING];
        let (mut rest, mut above) = (&mut rest, &mut above);
        for layer in first..last {
            self.cut(rest, axis, layer + 1, &mut below, above);
            visit(layer, &below);
            (rest, above) = (above, rest);
        }
        if first < last {
            visit(last, rest);
        }
    }

    /// Splits a part at a plane. A corner on the plane goes to both sides.
    #[inline]
    fn cut(&self, part: &Part, axis: usize, plane: i32, below: &mut Part, above: &mut Part) {
        (below.count, above.count) = (0, 0);
        let start = self.corners[0][axis] - f64::from(plane);
        let height = |corner: DVec2| start + self.slopes[axis].dot(corner);
        let Some(&(mut from)) = part.corners().last() else { return };
        let mut before = height(from);
        for &to in part.corners() {
            let after = height(to);
            if before * after < 0.0 {
                let crossing = from + (to - from) * (before / (before - after));
                below.push(crossing);
                above.push(crossing);
            }
            if after <= 0.0 {
                below.push(to);
            }
            if after >= 0.0 {
                above.push(to);
            }
            (from, before) = (to, after);
        }
    }
}
