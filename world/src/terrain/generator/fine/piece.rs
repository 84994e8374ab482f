//! The shapes that trees, houses and caves are made of. They are measured in metres, and so can be
//! drawn in voxels of any width.

use std::ops::Range;
use std::sync::Arc;

use glam::{DVec3, IVec3, Vec3, Vec3Swizzles};

use super::canvas::WALL_DEPTH;
use super::model::Model;
use super::paint::Paint;
use super::plan::Rect;
use crate::terrain::generator::maths::lerp;

/// A cone with rounded ends. With both ends in one place it is a ball.
#[derive(Clone, Copy, Debug)]
pub struct Rod {
    pub ends: [Vec3; 2],
    pub radii: [f32; 2],
    /// Its height over its width.
    pub squash: f32,
}

impl Rod {
    pub fn new(from: Vec3, to: Vec3, radii: [f32; 2]) -> Self {
        Self { ends: [from, to], radii, squash: 1.0 }
    }

    pub fn ball(centre: Vec3, radius: f32) -> Self {
        Self::new(centre, centre, [radius; 2])
    }

    pub fn squashed(self, squash: f32) -> Self {
        Self { squash, ..self }
    }

    /// How far it reaches from its axis, along X, Y and Z.
    pub fn girth(&self) -> Vec3 {
        self.radii[0].max(self.radii[1]) * Vec3::new(1.0, self.squash, 1.0)
    }

    /// Whether a point is in it, or within `margin` of it as if it were round.
    pub fn holds(&self, point: Vec3, margin: f32) -> bool {
        let round_again = Vec3::new(1.0, self.squash.recip(), 1.0);
        let [offset, way] = [point, self.ends[1]].map(|end| (end - self.ends[0]) * round_again);
        let share = (offset.dot(way) / way.length_squared().max(1e-9)).clamp(0.0, 1.0);
        offset.distance(way * share) < lerp(self.radii[0], self.radii[1], share) + margin
    }
}

#[derive(Clone, Debug)]
pub enum Form {
    /// All of the piece's box.
    Block,
    /// The part of the box under two slopes that meet at a ridge along X or Z, down to `depth` metres
    /// below them.
    Gable {
        is_along_x: bool,
        depth: f32,
    },
    Limb(Rod),
    /// Leaves, which fill `density` of the rod and only air. `shade` is from -1 to 1.
    Leaves {
        rod: Rod,
        density: f32,
        shade: f32,
    },
    /// The ball in the box, with facets knocked off it. Its top has the second paint in places.
    Stone {
        seed: u32,
        cap: Paint,
    },
    /// Air, in a rod with lumpy walls of the paint, and ledges that stand this many metres in and out.
    Hollow {
        rod: Rod,
        ledges: f32,
    },
    /// A user's model, after so many quarter turns.
    Model {
        model: Arc<Model>,
        turns: u8,
    },
}

#[derive(Clone, Debug)]
pub struct Piece {
    /// A whole number of metres, from which the rest is measured. It keeps a piece exact anywhere in
    /// the world, and the same from whichever chunk it is drawn.
    pub origin: IVec3,
    pub min: Vec3,
    pub max: Vec3,
    pub form: Form,
    pub paint: Paint,
}

impl Piece {
    pub fn footprint(&self) -> Rect {
        let corner = |at: Vec3| self.origin.xz().as_dvec2() + at.xz().as_dvec2();
        Rect { min: corner(self.min), max: corner(self.max) }
    }

    /// Whether it digs a point away, or turns it into the wall of a cave.
    pub fn digs_at(&self, point: DVec3) -> bool {
        let point = (point - self.origin.as_dvec3()).as_vec3();
        matches!(self.form, Form::Hollow { rod, .. } if rod.holds(point, WALL_DEPTH))
    }

    /// Its least and greatest Y in metres.
    pub fn heights(&self) -> Range<f32> {
        self.origin.y as f32 + self.min.y..self.origin.y as f32 + self.max.y
    }
}

/// Gathers the pieces that show in one area, in voxels of one width.
pub struct Sketch {
    pub pieces: Vec<Piece>,
    pub width: f32,
    area: Rect,
    origin: IVec3,
    /// From the origin to the foot of the thing that is being drawn.
    foot: Vec3,
}

impl Sketch {
    pub fn new(area: Rect, width: f32) -> Self {
        // A thin piece is drawn up to a voxel wider than it is.
        Self {
            pieces: Vec::new(),
            width,
            area: area.grown(width),
            origin: IVec3::ZERO,
            foot: Vec3::ZERO,
        }
    }

    /// Measures the next pieces from `foot`.
    pub fn stand_at(&mut self, foot: DVec3) {
        self.origin = foot.floor().as_ivec3();
        self.foot = (foot - self.origin.as_dvec3()).as_vec3();
    }

    /// Adds a form that fills the box from `min` to `max`, unless voxels are wider than `coarsest` metres.
    pub fn add(&mut self, [min, max]: [Vec3; 2], form: Form, paint: Paint, coarsest: f32) {
        let piece =
            Piece { origin: self.origin, min: self.foot + min, max: self.foot + max, form, paint };
        if self.width <= coarsest && piece.footprint().overlaps(self.area) {
            self.pieces.push(piece);
        }
    }

    fn add_rod(
        &mut self,
        rod: Rod,
        form: impl FnOnce(Rod) -> Form,
        paint: Paint,
        coarsest: f32,
        margin: f32,
    ) {
        let ([from, to], girth) = (rod.ends, rod.girth() + margin);
        let placed = Rod { ends: rod.ends.map(|end| end + self.foot), ..rod };
        self.add([from.min(to) - girth, from.max(to) + girth], form(placed), paint, coarsest);
    }

    /// A solid rod. One that is thinner than the voxels is drawn as a line of them, until they are
    /// `thinning` times as wide as it is.
    pub fn limb(&mut self, rod: Rod, paint: Paint, thinning: f32) {
        self.add_rod(rod, Form::Limb, paint, thinning * 2.0 * rod.radii[0], 0.0);
    }

    pub fn leaves(&mut self, rod: Rod, paint: Paint, density: f32, shade: f32) {
        let coarsest = 3.0 * rod.girth().x;
        self.add_rod(rod, |rod| Form::Leaves { rod, density, shade }, paint, coarsest, 0.0);
    }

    pub fn hollow(&mut self, rod: Rod, ledges: f32, walls: Paint) {
        self.add_rod(rod, |rod| Form::Hollow { rod, ledges }, walls, rod.radii[0], WALL_DEPTH);
    }
}
