//! What an instance can be: a particle, a voxel model or a distance field.

use farvox_world::{MaterialId, VoxelBox};
use glam::{DVec3, IVec3};
use serde::Deserialize;

use super::values::{Amount, Colour, Length, Within};
use super::{Bounds, Sdf};

#[derive(Debug)]
pub enum Shape {
    /// A cube of side 1 around the origin.
    Particle,
    Model(Model),
    Field(Field),
}

impl Shape {
    pub fn bounds(&self) -> Bounds {
        match self {
            Self::Particle => Bounds::around(DVec3::ZERO, DVec3::splat(0.5)),
            Self::Model(model) => model.bounds.into(),
            Self::Field(field) => field.bounds(),
        }
    }

    /// What is at `point`, if anything. `material` is the instance's, which a model need not have.
    pub fn material_at(&self, point: DVec3, material: Option<MaterialId>) -> Option<MaterialId> {
        match self {
            Self::Particle => material.filter(|_| point.abs().max_element() <= 0.5),
            Self::Model(model) => {
                model.get(point.floor().as_ivec3()).map(|own| material.unwrap_or(own))
            }
            Self::Field(Field { sdf, voxel_size, .. }) => {
                let point = voxel_size.map_or(point, |size| ((point / size).floor() + 0.5) * size);
                material.filter(|_| sdf.distance(point) <= 0.0)
            }
        }
    }
}

/// One frame of a `.vox` file, where `import` would put it.
#[derive(Debug)]
pub struct Model {
    pub bounds: VoxelBox,
    /// By Z, then Y, then X.
    voxels: Vec<(IVec3, MaterialId)>,
}

impl Model {
    pub fn new(mut voxels: Vec<(IVec3, MaterialId)>) -> Self {
        voxels.sort_unstable_by_key(|&(voxel, _)| order(voxel));
        let cells = voxels.iter().map(|&(voxel, _)| VoxelBox::cell(voxel));
        Self { bounds: cells.fold(VoxelBox::EMPTY, VoxelBox::union), voxels }
    }

    /// By Z, then Y, then X.
    pub fn voxels(&self) -> &[(IVec3, MaterialId)] {
        &self.voxels
    }

    pub fn get(&self, voxel: IVec3) -> Option<MaterialId> {
        let index = self.voxels.binary_search_by_key(&order(voxel), |&(voxel, _)| order(voxel));
        index.ok().map(|index| self.voxels[index].1)
    }
}

fn order(voxel: IVec3) -> [i32; 3] {
    [voxel.z, voxel.y, voxel.x]
}

#[derive(Debug)]
pub struct Field {
    pub sdf: Sdf,
    /// The side of the voxels that it is drawn as; `None` draws it smooth.
    pub voxel_size: Option<f64>,
    pub finish: Finish,
}

impl Field {
    /// For a voxelised field, whole voxels.
    pub fn bounds(&self) -> Bounds {
        let Bounds { min, max } = self.sdf.bounds(0.0);
        match self.voxel_size {
            Some(size) => {
                Bounds { min: (min / size).floor() * size, max: (max / size).ceil() * size }
            }
            None => Bounds { min, max },
        }
    }
}

/// How a smooth field is shaded: an object's `finish` table.
#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(default, deny_unknown_fields, expecting = "a table")]
pub struct Finish {
    pub normals: NormalMethod,
    pub normal_epsilon: Amount,
    pub outline: Amount,
    #[serde(alias = "outline_color")]
    pub outline_colour: Colour,
    pub bump: Within<0, 10>,
    pub bump_size: Length,
    pub texture_size: Length,
    /// How far occlusion reaches; `None` suits the field's size.
    pub occlusion: Option<Amount>,
    /// The angle that the penumbra opens at, in degrees.
    pub soft_shadow: Within<0, 45>,
}

impl Default for Finish {
    fn default() -> Self {
        Self {
            normals: NormalMethod::Tetrahedron,
            normal_epsilon: Within(0.0),
            outline: Within(0.0),
            outline_colour: Colour::default(),
            bump: Within(0.0),
            bump_size: Within(1.0),
            texture_size: Within(1.0),
            occlusion: None,
            soft_shadow: Within(0.0),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum NormalMethod {
    Tetrahedron,
    Forward,
    Central,
}
