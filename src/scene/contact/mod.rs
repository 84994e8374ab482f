//! What rays and moving boxes meet in a scene, on the CPU.

mod eye;
mod figures;
#[cfg(test)]
mod fine_tests;
mod moving_box;
mod surroundings;
#[cfg(test)]
mod tests;
#[cfg(test)]
mod village_tests;
mod walker;
mod way;

use farvox_world::{MaterialId, Ray};
use glam::{DVec3, IVec3};

pub use walker::{Body, Walker};

use super::{ObjectId, Scene};
use crate::error::{Result, ensure_valid};
use moving_box::MovingBox;
use surroundings::{Among, Surroundings};

/// In metres, so that a ray that never meets anything still ends.
const MAX_RAY_LENGTH: f64 = 65_536.0;
/// A sweep looks at every voxel on its way, so it has less: the metres of the way, and of the box's sides.
const MAX_SWEEP_LENGTH: f64 = 4096.0;
const MAX_BOX_SIDE: f64 = 64.0;

/// Something that a ray or a box may meet.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Obstacle {
    /// A voxel of the world that is not air.
    Voxel {
        /// Which one, counted in voxels.
        position: IVec3,
        /// What it is made of.
        material: MaterialId,
    },
    /// An object. A scene file is one object, whichever of its parts is met. Particles are never met.
    Object(ObjectId),
}

/// Where a ray or a box first meets something.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Contact {
    /// What it meets.
    pub obstacle: Obstacle,
    /// How far along the ray, in lengths of the ray's direction.
    pub distance: f64,
    /// The point of the ray there, in metres. For a sweep, that is the middle of the box.
    pub position: DVec3,
    /// The unit normal of the surface, which faces the ray. Zero where it starts inside the obstacle.
    pub normal: DVec3,
}

impl Scene {
    /// The first voxel or object on `ray` for which `stops` is true, within 65,536 metres.
    /// [`Camera::ray_through`](crate::Camera::ray_through) gives the ray of a pixel.
    ///
    /// Slabs, posts and sheets are met where they are drawn. The terrain is generated along the ray, so give
    /// it no more length than you need. A chunk that cannot be read counts as air, as it is drawn.
    ///
    /// ```
    /// use farvox::glam::DVec3;
    /// use farvox::scene::Scene;
    /// use farvox::world::{Preset, Ray, World};
    ///
    /// let scene = Scene::new(World::generate(&Preset::load("flat")?, 0)?);
    /// let down = Ray { origin: DVec3::Y * 20.0, direction: DVec3::NEG_Y, max_distance: 100.0 };
    /// let ground = scene.pick(down, |obstacle| scene.is_solid(obstacle)).unwrap();
    /// assert_eq!((ground.position.y, ground.normal), (0.0, DVec3::Y));
    /// # Ok::<(), farvox::Error>(())
    /// ```
    pub fn pick(&self, ray: Ray, stops: impl Fn(Obstacle) -> bool) -> Option<Contact> {
        let speed = ray.direction.length();
        if !(ray.origin.is_finite() && speed.is_normal() && ray.max_distance >= 0.0) {
            return None;
        }
        let ray = Ray { max_distance: ray.max_distance.min(MAX_RAY_LENGTH / speed), ..ray };
        let point = MovingBox::new(ray, DVec3::ZERO);
        let mut around = Surroundings::new(self, ray.origin, point.bounds());
        let object = around.first_object(&point, &stops);
        let max_distance = object.map_or(ray.max_distance, |object| object.distance);
        around.pick_voxel(Ray { max_distance, ..ray }, &stops).or(object)
    }

    /// Moves an upright box with sides of `size` along `ray`, by its middle, and gives the first voxel or
    /// object that it meets for which `stops` is true. A box that only touches something slides along it.
    /// With a direction of zero, it finds what the box overlaps where it is.
    ///
    /// Models and voxels are met exactly, and smooth fields to about a fiftieth of the box's longest side.
    /// A post fills its cell's whole width, so that a row of them is a fence.
    ///
    /// # Errors
    /// Where a number is not finite, a side is not from 0 to 64 metres, or the way is over 4,096 metres.
    pub fn sweep(
        &self,
        ray: Ray,
        size: DVec3,
        stops: impl Fn(Obstacle) -> bool,
    ) -> Result<Option<Contact>> {
        ensure_valid!(
            size.to_array().iter().all(|side| (0.0..=MAX_BOX_SIDE).contains(side)),
            "a swept box has sides from 0 to {MAX_BOX_SIDE} metres, not {size}"
        );
        let length = ray.max_distance * ray.direction.length();
        ensure_valid!(
            ray.origin.is_finite() && (0.0..=MAX_SWEEP_LENGTH).contains(&length),
            "a sweep goes from 0 to {MAX_SWEEP_LENGTH} metres, not {length} from {}",
            ray.origin
        );
        let moving = MovingBox::new(ray, size);
        Ok(Surroundings::new(self, ray.origin, moving.bounds()).sweep(&moving, Among::All, &stops))
    }

    /// Whether a [`Walker`] stops at it: a filter for [`Scene::pick`] and [`Scene::sweep`]. Water, plants,
    /// carpets and torches are not solid, and nor is an object that says so.
    pub fn is_solid(&self, obstacle: Obstacle) -> bool {
        match obstacle {
            Obstacle::Object(id) => self.object(id).is_some_and(|object| object.is_solid),
            Obstacle::Voxel { material, .. } => {
                material != MaterialId::AIR
                    && self.world.materials().get(material).is_some_and(|it| it.stops_bodies())
            }
        }
    }
}
