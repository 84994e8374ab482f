//! What is being built with, and where.

use std::ops::RangeInclusive;

use farvox::glam::{DVec3, IVec3};
use farvox::world::{Clip, Face, MaterialId, Ray, RenderType, VoxelBox, VoxelSize, World};

use super::edit_thread::Edited;
use farvox::Camera;
use farvox::scene::{Obstacle, Scene};

/// How far away a voxel can be edited, in metres.
const REACH: f64 = 160.0;
/// In a world with nothing to aim at, the first voxel goes this far ahead.
const FIRST_VOXEL_DISTANCE: f64 = 6.0;
/// The radius that brushes start with, in metres.
const FIRST_RADIUS: i32 = 3;
/// The largest radius is whichever of these two is more.
const MAX_RADIUS_METRES: i32 = 8;
const MAX_RADIUS_VOXELS: i32 = 32;
const FIRST_MATERIALS: [&str; 9] =
    ["stone", "planks", "brick", "plaster", "roof-tiles", "glass", "grass", "gold", "lamp"];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Brush {
    Voxel,
    Sphere,
    Box,
    Smooth,
    Paint,
}

impl Brush {
    /// Those that dig and build.
    pub const SHAPES: [Self; 3] = [Self::Voxel, Self::Sphere, Self::Box];
    /// Those that work on what is there, within a sphere.
    pub const FINISHES: [Self; 2] = [Self::Smooth, Self::Paint];
}

/// The voxel under the crosshair.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Target {
    pub voxel: IVec3,
    /// `None` from inside it.
    pub face: Option<Face>,
    pub material: MaterialId,
}

impl Target {
    /// Water is seen through, so that people can build under it. A solid object in the way leaves no target.
    pub fn ahead_of(camera: &Camera, scene: &Scene) -> Option<Self> {
        let (origin, direction) = (camera.position(), camera.forward());
        if scene.world().bounds().is_some_and(VoxelBox::is_empty) {
            let voxel =
                scene.world().voxel_size().voxel_at(origin + FIRST_VOXEL_DISTANCE * direction);
            return Some(Self { voxel, face: None, material: MaterialId::AIR });
        }
        let ray = Ray { origin, direction, max_distance: REACH };
        let contact = scene.pick(ray, |obstacle| match obstacle {
            Obstacle::Object(_) => scene.is_solid(obstacle),
            Obstacle::Voxel { .. } => !is_water(scene, obstacle),
        })?;
        let Obstacle::Voxel { position, material } = contact.obstacle else { return None };
        let face = Face::ALL.into_iter().find(|face| face.normal().as_dvec3() == contact.normal);
        Some(Self { voxel: position, face, material })
    }
}

pub fn is_water(scene: &Scene, obstacle: Obstacle) -> bool {
    let Obstacle::Voxel { material, .. } = obstacle else { return false };
    scene.world().materials().get(material).is_some_and(|it| it.render_type == RenderType::Water)
}

pub struct Editor {
    /// The materials at hand.
    pub slots: [MaterialId; FIRST_MATERIALS.len()],
    pub slot: usize,
    pub brush: Brush,
    /// The voxels that a sphere or a box reaches beyond its middle one.
    pub radius: i32,
    pub voxel_size: VoxelSize,
}

impl Editor {
    pub fn new(world: &World) -> Self {
        let (materials, voxel_size) = (world.materials(), world.voxel_size());
        let slots = FIRST_MATERIALS.map(|name| materials.find(name).unwrap_or(MaterialId::AIR));
        let radius = FIRST_RADIUS * voxel_size.per_metre();
        Self { slots, slot: 0, brush: Brush::Voxel, radius, voxel_size }
    }

    /// In voxels. Paint goes down to a single one, which the other brushes leave to [`Brush::Voxel`].
    pub fn radii(&self) -> RangeInclusive<i32> {
        let most = MAX_RADIUS_VOXELS.max(MAX_RADIUS_METRES * self.voxel_size.per_metre());
        i32::from(self.brush != Brush::Paint)..=most
    }

    pub fn radius_in_metres(&self) -> f64 {
        f64::from(self.radius) * self.voxel_size.metres()
    }

    pub fn material(&self) -> MaterialId {
        self.slots[self.slot]
    }

    /// Takes the slot that has `material`, or else puts it in the one that is in hand.
    pub fn choose(&mut self, material: MaterialId) {
        self.slot = self.slots.iter().position(|&held| held == material).unwrap_or(self.slot);
        self.slots[self.slot] = material;
    }

    /// A large brush grows in larger steps.
    pub fn grow(&mut self) {
        self.resize(self.radius + 1 + self.radius / 6);
    }

    pub fn shrink(&mut self) {
        self.resize(self.radius - 1 - (self.radius - 1) / 6);
    }

    /// Takes the sphere if a single voxel was in hand, since that has no size.
    fn resize(&mut self, radius: i32) {
        self.radius = radius.clamp(*self.radii().start(), *self.radii().end());
        if self.brush == Brush::Voxel {
            self.brush = Brush::Sphere;
        }
    }

    /// The box around what the brush covers when it is on `voxel`.
    pub fn region(&self, voxel: IVec3) -> VoxelBox {
        let radius = if self.brush == Brush::Voxel { 0 } else { self.radius };
        VoxelBox::new(voxel - radius, voxel + radius + 1)
    }

    /// In voxels.
    pub fn sphere_radius(&self) -> f64 {
        f64::from(self.radius) + 0.5
    }

    /// What fills all that the brush covers. A single voxel is placed against the target's face, unless
    /// `body` is there. Smoothing and painting take no notice of `material`, so either button does them.
    pub fn stroke(&self, target: Target, material: MaterialId, body: VoxelBox) -> Edit {
        let Target { voxel, face, .. } = target;
        let (centre, radius) = (voxel.as_dvec3() + 0.5, self.sphere_radius());
        match self.brush {
            Brush::Sphere => Edit::Sphere(centre, radius, material),
            Brush::Smooth => Edit::Smooth(centre, radius),
            Brush::Paint => Edit::Paint(centre, radius, self.material()),
            Brush::Voxel if material != MaterialId::AIR => {
                let beside = voxel + face.map_or(IVec3::ZERO, Face::normal);
                Edit::Box(
                    if body.contains(beside) { VoxelBox::EMPTY } else { self.region(beside) },
                    material,
                )
            }
            Brush::Voxel | Brush::Box => Edit::Box(self.region(voxel), material),
        }
    }
}

/// One change to the world. Spheres have a centre and a radius, in voxels.
#[derive(Clone, Debug)]
pub enum Edit {
    Box(VoxelBox, MaterialId),
    Sphere(DVec3, f64, MaterialId),
    Smooth(DVec3, f64),
    Paint(DVec3, f64, MaterialId),
    /// With the least corner that it gets.
    Paste(Clip, IVec3),
    Undo,
    Redo,
}

impl Edit {
    pub fn is_one_voxel(&self) -> bool {
        matches!(self, Self::Box(region, _) if region.volume() <= 1)
    }

    pub fn apply(self, world: &World) -> Edited {
        match self {
            Self::Box(region, material) => world.fill(region, material).map(Some),
            Self::Sphere(centre, radius, material) => {
                world.fill_sphere(centre, radius, material).map(Some)
            }
            Self::Smooth(centre, radius) => world.smooth_sphere(centre, radius).map(Some),
            Self::Paint(centre, radius, material) => {
                world.recolour_sphere(centre, radius, material).map(Some)
            }
            Self::Paste(clip, corner) => clip.paste(world, corner).map(Some),
            Self::Undo => world.undo(),
            Self::Redo => world.redo(),
        }
    }
}
