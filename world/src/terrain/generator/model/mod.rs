//! Trees, boulders and buildings: drawn once at every level of detail, then stamped many times.

mod buildings;
mod sketch;
mod species;

use std::ops::Range;
use std::sync::LazyLock;

use glam::{IVec2, IVec3, Vec3Swizzles};

use super::area::{Area, ChunkCanvas};
use super::random::Random;
use crate::coords::{CHUNK_SIZE, METRE_MAX_LOD, VoxelBox};
use crate::material::MaterialId;

pub use buildings::Architecture;
pub use species::Species;

/// Voxels of one material above one another, counted from the model's foot.
#[derive(Clone, Copy)]
struct Run {
    x: i8,
    z: i8,
    bottom: i8,
    top: i8,
    material: MaterialId,
}

/// A model at one level of detail.
struct ModelVoxels {
    runs: Vec<Run>,
    bounds: VoxelBox,
}

/// What a model hides from above.
#[derive(Clone, Copy, Debug, Default)]
pub struct Crown {
    /// In square metres.
    pub area: f32,
    /// The mean height of its upper side.
    pub height: f32,
}

/// A tree, boulder or building. Its foot is the voxel (0, 0, 0), the first above the ground.
/// Buildings face -Z.
pub struct Model {
    lods: [ModelVoxels; METRE_MAX_LOD as usize + 1],
    pub crown: Crown,
    /// What most of its upper side is made of.
    pub roof: MaterialId,
}

/// Names the variants of one kind of model.
#[derive(Clone, Copy, Debug)]
pub struct SetId(u8);

#[derive(Clone, Copy, Debug)]
pub struct ModelId {
    set: SetId,
    variant: u8,
}

/// A model somewhere in the world.
#[derive(Clone, Copy, Debug)]
pub struct Placement {
    pub foot: IVec3,
    pub model: ModelId,
    /// How many quarter turns it is rotated about Y. One takes +X to +Z.
    pub quarter_turns: u8,
}

impl Placement {
    /// Where the model's +X points.
    fn turn(&self) -> IVec2 {
        [IVec2::X, IVec2::Y, IVec2::NEG_X, IVec2::NEG_Y][usize::from(self.quarter_turns)]
    }

    /// The foot, counted in voxels of a level of detail. Its height rounds as the ground's does.
    fn foot_at(&self, lod: u8) -> IVec3 {
        (self.foot + IVec3::Y * ((1 << lod) / 2)) >> i32::from(lod)
    }
}

struct Set {
    models: Vec<Model>,
    mean_crown: Crown,
}

type Drawing = Box<dyn FnOnce() -> Set + Send>;

/// Every model of a world. A set is drawn when it is first needed, so that opening a world is
/// quick.
#[derive(Default)]
pub struct Catalogue(Vec<LazyLock<Set, Drawing>>);

impl Catalogue {
    pub fn add(&mut self, draw: impl FnOnce() -> Vec<Model> + Send + 'static) -> SetId {
        self.0.push(LazyLock::new(Box::new(|| {
            let models = draw();
            let crowns = || models.iter().map(|model| model.crown);
            let area: f32 = crowns().map(|crown| crown.area).sum();
            let volume: f32 = crowns().map(|crown| crown.area * crown.height).sum();
            let mean_crown = Crown { area: area / models.len() as f32, height: volume / area };
            Set { models, mean_crown }
        })));
        SetId(self.0.len() as u8 - 1)
    }

    fn set(&self, set: SetId) -> &Set {
        &self.0[usize::from(set.0)]
    }

    pub fn pick(&self, set: SetId, random: &mut Random) -> ModelId {
        ModelId { set, variant: random.below(self.set(set).models.len()) as u8 }
    }

    pub fn mean_crown(&self, set: SetId) -> Crown {
        self.set(set).mean_crown
    }

    pub fn model(&self, id: ModelId) -> &Model {
        &self.set(id.set).models[usize::from(id.variant)]
    }

    fn voxels(&self, placement: &Placement, lod: u8) -> &ModelVoxels {
        &self.model(placement.model).lods[usize::from(lod)]
    }

    /// The columns of the world that it covers at a level of detail.
    pub fn footprint(&self, placement: &Placement, lod: u8) -> Area {
        let own = Area::under(self.voxels(placement, lod).bounds);
        let corner = |own| placement.foot_at(lod).xz() + placement.turn().rotate(own);
        let Area { min, max } = Area::spanning(corner(own.min), corner(own.max));
        Area { min: min << i32::from(lod), max: ((max + 1) << i32::from(lod)) - 1 }
    }

    /// The range of Y that it covers, counted in voxels of a level of detail.
    pub fn rows(&self, placement: &Placement, lod: u8) -> Range<i32> {
        let (foot, bounds) = (placement.foot_at(lod), self.voxels(placement, lod).bounds);
        foot.y + bounds.min.y..foot.y + bounds.max.y
    }

    /// Draws it where the chunk holds air or `sea`.
    pub fn stamp(&self, placement: &Placement, canvas: &mut ChunkCanvas<'_>, sea: MaterialId) {
        let lod = canvas.key.lod;
        if canvas.rows(self.rows(placement, lod)).is_empty() {
            return;
        }
        let (foot, turn) = (placement.foot_at(lod), placement.turn());
        let local_foot = foot.xz() - canvas.origin.xz();
        for run in &self.voxels(placement, lod).runs {
            let column = local_foot + turn.rotate(IVec2::new(run.x.into(), run.z.into()));
            if (column.x | column.y) as u32 >= CHUNK_SIZE as u32 {
                continue;
            }
            for y in canvas.rows(foot.y + i32::from(run.bottom)..foot.y + i32::from(run.top)) {
                let voxel = canvas.voxel(column, y);
                if *voxel == MaterialId::AIR || *voxel == sea {
                    *voxel = run.material;
                }
            }
        }
    }
}
