//! Rectangles and lines on the ground plan, in metres.

use glam::DVec2;

use crate::terrain::generator::area::Area;
use crate::terrain::generator::maths::share_along;

#[derive(Clone, Copy, Debug)]
pub struct Rect {
    pub min: DVec2,
    pub max: DVec2,
}

impl Rect {
    /// From two opposite corners.
    pub fn spanning(a: DVec2, b: DVec2) -> Self {
        Self { min: a.min(b), max: a.max(b) }
    }

    pub fn around(centre: DVec2, reach: f32) -> Self {
        Self::spanning(centre, centre).grown(reach)
    }

    pub fn grown(self, margin: f32) -> Self {
        Self { min: self.min - f64::from(margin), max: self.max + f64::from(margin) }
    }

    pub fn union(self, other: Self) -> Self {
        Self { min: self.min.min(other.min), max: self.max.max(other.max) }
    }

    #[inline]
    pub fn overlaps(self, other: Self) -> bool {
        self.min.cmple(other.max).all() && other.min.cmple(self.max).all()
    }

    #[inline]
    pub fn holds(self, point: DVec2) -> bool {
        self.overlaps(Self { min: point, max: point })
    }

    pub fn centre(self) -> DVec2 {
        (self.min + self.max) / 2.0
    }

    /// The cells that it touches in a grid of this `spacing`.
    pub fn cells(self, spacing: f64) -> Area {
        let cell = |corner: DVec2| (corner / spacing).floor().as_ivec2();
        Area { min: cell(self.min), max: cell(self.max) }
    }
}

/// A straight piece of a river or a road.
#[derive(Clone, Copy, Debug)]
pub struct Line(pub DVec2, pub DVec2);

impl Line {
    pub fn way(self) -> DVec2 {
        self.1 - self.0
    }

    pub fn bounds(self) -> Rect {
        Rect::spanning(self.0, self.1)
    }

    /// How far along it the place nearest to `point` is, from 0 to 1, and the metres to there.
    #[inline]
    pub fn nearest(self, point: DVec2) -> (f32, f32) {
        let (way, offset) = (self.way(), point - self.0);
        let share = share_along(offset.dot(way), way.length_squared());
        (share as f32, (offset - way * share).length() as f32)
    }
}
