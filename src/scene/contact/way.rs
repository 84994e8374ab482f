//! What stands in a walking body's way. Lengths are metres.

use farvox_world::Ray;
use glam::DVec3;

use super::moving_box::{MovingBox, TOUCH};
use super::surroundings::{Among, Surroundings};
use super::{Body, Contact, Obstacle};
use crate::scene::{Bounds, ObjectId, Scene};

pub struct Way<'a> {
    scene: &'a Scene,
    pub around: Surroundings<'a>,
    body: Body,
    /// The objects that it is inside of.
    ignored: Vec<ObjectId>,
}

impl<'a> Way<'a> {
    /// For a body that stays within `reach` of `feet`.
    pub fn new(scene: &'a Scene, body: Body, feet: DVec3, reach: f64) -> Self {
        let around = Surroundings::new(scene, feet, Bounds::around(feet, DVec3::splat(reach)));
        Self { scene, around, body, ignored: Vec::new() }
    }

    fn moving(&self, feet: DVec3, direction: DVec3, max_distance: f64) -> MovingBox {
        let bounds = self.body.at(feet);
        MovingBox::new(Ray { origin: bounds.centre(), direction, max_distance }, bounds.size())
    }

    /// What the body meets within `distance` along `axis`.
    pub fn contact(&mut self, feet: DVec3, axis: usize, distance: f64) -> Option<Contact> {
        let moving = self.moving(feet, DVec3::AXES[axis] * distance.signum(), distance.abs());
        let stops = |obstacle| stops(self.scene, &self.ignored, obstacle);
        self.around.sweep(&moving, Among::Solids, &stops)
    }

    /// How much of that distance it can go.
    pub fn free_distance(&mut self, feet: DVec3, axis: usize, distance: f64) -> f64 {
        self.contact(feet, axis, distance)
            .map_or(distance, |contact| contact.distance.copysign(distance))
    }

    /// Whether it can go all of that distance, if only just.
    pub fn is_free(&mut self, feet: DVec3, axis: usize, distance: f64) -> bool {
        (self.free_distance(feet, axis, distance) - distance).abs() < TOUCH
    }

    /// A box around the solid voxels that the body is in, or would be in on its `way`.
    pub fn solids(&mut self, feet: DVec3, way: DVec3) -> Option<Bounds> {
        let Bounds { min, max } = self.body.at(feet).union(self.body.at(feet + way));
        self.around.solids_in(Bounds { min: min + TOUCH, max: max - TOUCH })
    }

    /// The least rise that takes the body over the voxels ahead, if it can step so high. Unlike a
    /// rise by the whole step height, it fits under a lintel or the ceiling of a staircase.
    pub fn lowest_step(&mut self, feet: DVec3, axis: usize, distance: f64) -> Option<f64> {
        let mut rise = 0.0;
        loop {
            let ahead = DVec3::AXES[axis] * foothold(distance, rise);
            let Some(solids) = self.solids(feet + DVec3::Y * rise, ahead) else { break };
            rise = solids.max.y - feet.y;
            if rise > self.body.step_height + TOUCH {
                return None;
            }
        }
        let fits = rise > 0.0
            && self.is_free(feet, 1, rise)
            && self.is_free(feet + DVec3::Y * rise, axis, distance);
        fits.then_some(rise)
    }

    /// The shift to one side that takes the body past voxels that only its shoulder would meet, and up
    /// any sill between them that is no higher than `sill`.
    pub fn sidestep(
        &mut self,
        feet: DVec3,
        axis: usize,
        distance: f64,
        sill: f64,
    ) -> Option<DVec3> {
        let (side, body) = (2 - axis, self.body.at(feet));
        let Bounds { min, max } = body.union(self.body.at(feet + DVec3::AXES[axis] * distance));
        let above_sill = Bounds { min: min + DVec3::Y * sill + TOUCH, max: max - TOUCH };
        let solids = self.around.solids_in(above_sill)?;
        let shifts = [solids.max[side] - body.min[side], solids.min[side] - body.max[side]];
        let shift = shifts.into_iter().find(|shift| shift.abs() <= self.body.shoulder())?;
        let aside = self.is_free(feet, side, shift).then_some(DVec3::AXES[side] * shift)?;
        let rise = match self.is_free(feet + aside, axis, distance) {
            true => 0.0,
            false => self.lowest_step(feet + aside, axis, distance)?,
        };
        (rise <= sill + TOUCH).then_some(aside.with_y(rise))
    }

    fn object_around(&self, feet: DVec3) -> Option<ObjectId> {
        let stops = |obstacle| stops(self.scene, &self.ignored, obstacle);
        match self.around.first_object(&self.moving(feet, DVec3::ZERO, 0.0), &stops)?.obstacle {
            Obstacle::Object(id) => Some(id),
            Obstacle::Voxel { .. } => None,
        }
    }

    /// Where the feet go to stand on an object that has moved into the body, if a step up gets them there.
    /// If not, the object is ignored until the body is out of it.
    pub fn free_of_objects(&mut self, mut feet: DVec3) -> DVec3 {
        self.ignored.clear();
        while let Some(id) = self.object_around(feet) {
            self.ignored.push(id);
            let raised = feet + DVec3::Y * self.free_distance(feet, 1, self.body.step_height);
            self.ignored.pop();
            if self.object_around(raised).is_some() {
                self.ignored.push(id);
            } else {
                feet = raised + DVec3::Y * self.free_distance(raised, 1, feet.y - raised.y);
                break;
            }
        }
        feet
    }
}

/// How far ahead a step of this `rise` must be clear, for a stride of `distance`. It needs some depth
/// to stand on, or a wall that leans a little would be a staircase.
pub fn foothold(distance: f64, rise: f64) -> f64 {
    distance.abs().max(rise.min(1.0) / 2.0).copysign(distance)
}

/// Its sweeps are among solid voxels alone, so only objects need a look.
fn stops(scene: &Scene, ignored: &[ObjectId], obstacle: Obstacle) -> bool {
    match obstacle {
        Obstacle::Object(id) => !ignored.contains(&id) && scene.is_solid(obstacle),
        Obstacle::Voxel { .. } => true,
    }
}
