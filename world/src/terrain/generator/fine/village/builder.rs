//! Draws built things in their own frame, in eighths of a metre.

use glam::{DVec2, DVec3, IVec3, Vec3};

use crate::terrain::generator::area::lifted;
use crate::terrain::generator::fine::paint::{Paint, Pattern};
use crate::terrain::generator::fine::piece::{Form, Rod, Sketch};

/// The unit in which built things are measured, in metres.
pub const EIGHTH: f32 = 0.125;

/// Where a built thing stands. In its own frame its front faces -Z, and X runs along that.
#[derive(Clone, Copy, Debug)]
pub struct Stance {
    /// Its origin in the world, on whole eighths.
    pub foot: DVec3,
    /// Quarter turns.
    pub turns: u8,
}

impl Stance {
    pub fn new(place: DVec2, height: f32, turns: u8) -> Self {
        let foot = (lifted(place, height) * 8.0).round() / 8.0;
        Self { foot, turns }
    }

    /// A point of its frame, in metres from its foot.
    fn turned(&self, point: [i32; 3]) -> Vec3 {
        let [x, y, z] = point;
        let turned = match self.turns % 4 {
            0 => [x, y, z],
            1 => [-z, y, x],
            2 => [-x, y, -z],
            _ => [z, y, -x],
        };
        IVec3::from(turned).as_vec3() * EIGHTH
    }

    pub fn in_world(&self, point: [i32; 3]) -> DVec3 {
        self.foot + self.turned(point).as_dvec3()
    }
}

pub struct Builder<'a> {
    sketch: &'a mut Sketch,
    stance: Stance,
    /// What is drawn next is left out of voxels that are wider than this many metres.
    pub coarsest: f32,
}

impl<'a> Builder<'a> {
    pub fn new(sketch: &'a mut Sketch, stance: Stance, coarsest: f32) -> Self {
        sketch.stand_at(stance.foot);
        Self { sketch, stance, coarsest }
    }

    /// Whether pieces with this limit would be drawn. It becomes the limit of the next ones.
    pub fn shows(&mut self, coarsest: f32) -> bool {
        self.coarsest = coarsest;
        self.sketch.width <= coarsest
    }

    fn add(&mut self, from: [i32; 3], to: [i32; 3], form: Form, mut paint: Paint) {
        let [from, to] = [from, to].map(|corner| self.stance.turned(corner));
        paint.pattern = match (paint.pattern, self.stance.turns % 2) {
            (Pattern::GrainX, 1) => Pattern::GrainZ,
            (Pattern::GrainZ, 1) => Pattern::GrainX,
            (pattern, _) => pattern,
        };
        self.sketch.add([from.min(to), from.max(to)], form, paint, self.coarsest);
    }

    /// Fills the box between two opposite corners.
    pub fn block(&mut self, from: [i32; 3], to: [i32; 3], paint: Paint) {
        self.add(from, to, Form::Block, paint);
    }

    /// A roof, or with enough `depth` the solid under one, whose ridge runs along X.
    pub fn gable(&mut self, from: [i32; 3], to: [i32; 3], depth: i32, paint: Paint) {
        let form = Form::Gable {
            is_along_x: self.stance.turns.is_multiple_of(2),
            depth: depth as f32 * EIGHTH,
        };
        self.add(from, to, form, paint);
    }

    /// A round piece between the middles of two cells. `radius` is in metres.
    pub fn rod(&mut self, from: [i32; 3], to: [i32; 3], radius: f32, paint: Paint) {
        let middle =
            |[x, y, z]: [i32; 3]| 0.5 * self.stance.turned([2 * x + 1, 2 * y + 1, 2 * z + 1]);
        self.sketch.limb(
            Rod::new(middle(from), middle(to), [radius; 2]),
            paint,
            self.coarsest / (2.0 * radius),
        );
    }

    pub fn leaves(
        &mut self,
        from: [i32; 3],
        to: [i32; 3],
        radius: f32,
        paint: Paint,
        density: f32,
    ) {
        let [from, to] = [from, to].map(|end| self.stance.turned(end));
        if self.sketch.width <= self.coarsest {
            self.sketch.leaves(Rod::new(from, to, [radius; 2]), paint, density, 0.0);
        }
    }

    /// A lamp that hangs from the cell above `[x, y, z]`.
    pub fn lantern(&mut self, [x, y, z]: [i32; 3], glow: Paint, iron: Paint) {
        self.block([x, y, z], [x + 2, y + 1, z + 2], iron);
        self.block([x, y - 2, z], [x + 2, y, z + 2], glow);
    }
}
