//! One thing that can be drawn, in its own space: a particle, a voxel model or a distance field.

use std::sync::OnceLock;

use farvox_world::{MaterialId, MaterialTable, Shape, VoxelBox};
use glam::{DVec3, IVec3};
use rustc_hash::FxHashSet;
use serde::Deserialize;

use super::file::values::{Amount, Colour, Length, Within};
use super::{Bounds, Kinds, Sdf};

/// The most voxels along a side of a model, or of a voxelised field.
pub const MAX_SIDE: i32 = 1024;
/// In one model, and in all frames of all models of a scene file.
pub const MAX_VOXELS: usize = 1 << 25;
/// The voxels along the longest side of a mesh that is a model, unless another number is given.
pub const MESH_RESOLUTION: u32 = 128;

#[derive(Debug)]
pub enum Figure {
    /// A cube of side 1 around the origin.
    Particle,
    Model(Model),
    Field(Field),
}

impl Figure {
    pub fn bounds(&self) -> Bounds {
        match self {
            Self::Particle => Bounds::around(DVec3::ZERO, DVec3::splat(0.5)),
            Self::Model(model) => model.bounds.into(),
            Self::Field(field) => field.bounds(),
        }
    }

    pub fn kind(&self) -> Kinds {
        match self {
            Self::Particle => Kinds::PARTICLES,
            Self::Model(_) => Kinds::MODELS,
            Self::Field(Field { voxel_size: Some(_), .. }) => Kinds::VOXELISED_FIELDS,
            Self::Field(_) => Kinds::SMOOTH_FIELDS,
        }
    }

    /// All that shaders must have code for to draw it. `material` is as for [`Figure::material_at`].
    pub fn kinds(&self, material: Option<MaterialId>, table: &MaterialTable) -> Kinds {
        let kind = self.kind();
        let own_materials = match self {
            Self::Model(model) => &model.materials[..],
            Self::Field(Field { voxel_size: None, finish, .. }) => {
                return if finish.outline.0 > 0.0 { kind | Kinds::OUTLINES } else { kind };
            }
            Self::Field(_) | Self::Particle => &[],
        };
        let is_rounded =
            |&id: &MaterialId| table.get(id).is_some_and(|it| it.shape == Shape::Rounded);
        match material.iter().chain(own_materials).any(is_rounded) {
            true => kind | Kinds::ROUNDED_VOXELS,
            false => kind,
        }
    }

    /// Whether it needs the user's distance function, which the CPU cannot run.
    pub fn is_custom(&self) -> bool {
        matches!(self, Self::Field(field) if field.sdf.is_custom())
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

/// Voxels of their own, such as one frame of a `.vox` file.
#[derive(Debug)]
pub struct Model {
    pub bounds: VoxelBox,
    /// By Z, then Y, then X.
    voxels: Vec<(IVec3, MaterialId)>,
    /// Each that it has, in rising order.
    pub materials: Vec<MaterialId>,
    /// The nodes of an octree that hold a voxel, as their level and their position from `bounds.min`.
    /// Only contacts need it.
    occupied: OnceLock<FxHashSet<(u8, IVec3)>>,
}

impl Model {
    pub fn new(mut voxels: Vec<(IVec3, MaterialId)>) -> Self {
        // Of several at one position, the last counts.
        voxels.reverse();
        voxels.sort_by_key(|&(voxel, _)| order(voxel));
        voxels.dedup_by_key(|&mut (voxel, _)| voxel);
        voxels.retain(|&(_, id)| id != MaterialId::AIR);
        let materials: FxHashSet<MaterialId> = voxels.iter().map(|&(_, id)| id).collect();
        let mut materials = Vec::from_iter(materials);
        materials.sort_unstable_by_key(|id| id.0);
        let cells = voxels.iter().map(|&(voxel, _)| VoxelBox::cell(voxel));
        let bounds = cells.fold(VoxelBox::EMPTY, VoxelBox::union);
        Self { bounds, voxels, materials, occupied: OnceLock::new() }
    }

    /// Whether there is a voxel in the cube of 2^level voxels a side that is `node` such cubes from
    /// `bounds.min`.
    pub fn occupies(&self, level: u8, node: IVec3) -> bool {
        if level == 0 {
            return self.get(self.bounds.min + node).is_some();
        }
        let build = || {
            let mut occupied = FxHashSet::default();
            for &(voxel, _) in &self.voxels {
                // The nodes above one that is known are known too.
                (1..=MAX_SIDE.ilog2() as u8)
                    .all(|level| occupied.insert((level, (voxel - self.bounds.min) >> level)));
            }
            occupied
        };
        self.occupied.get_or_init(build).contains(&(level, node))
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
    /// Why it has too many voxels, if it has.
    pub fn excess(&self) -> Option<String> {
        let side = (self.bounds().size().max_element() / self.voxel_size?).round();
        (side > MAX_SIDE.into()).then(|| format!("{side} voxels wide, and the limit is {MAX_SIDE}"))
    }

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
