//! Trees in voxels finer than their models'. Blending the models' cubes makes round trunks and
//! crowns, and noise then breaks the crowns into sprays of leaves.

use glam::{IVec3, Vec3};

use crate::chunk::Chunk;
use crate::coords::{CHUNK_SIZE, VoxelBox};
use crate::material::MaterialId;
use crate::terrain::generator::shared::{Random, lerp};

/// How much of a voxel's blend must be wood. A bough of one cube is then 0.9 m thick.
const WOOD_SHARE: f32 = 0.55;

/// The least and the most of a voxel's blend that must be tree, for it to have leaves.
const LEAF_SHARES: (f32, f32) = (0.3, 0.85);

/// A spray of leaves is a metre halved this often.
const SPRAY_HALVINGS: u8 = 2;

pub struct Rounding {
    /// Whatever else is in a model is wood.
    leaves: Vec<MaterialId>,
}

impl Rounding {
    pub fn new(leaves: Vec<MaterialId>) -> Self {
        Self { leaves }
    }

    /// Draws trees where `chunk`, which is at `position`, holds air. Its voxels are a metre halved
    /// `halvings` times. `metres` has the same trees in cubes of 1 m, from one cube before the
    /// chunk's corner on.
    pub fn draw(&self, metres: &Chunk, halvings: u8, position: IVec3, chunk: &mut Chunk) {
        let (per_metre, voxels) = (1 << halvings, chunk.voxels_mut());
        let whole = VoxelBox::new(IVec3::ZERO, IVec3::splat(CHUNK_SIZE));
        let spray_shift = halvings.saturating_sub(SPRAY_HALVINGS);
        // Each cell lies between the middles of eight cubes.
        for cell in VoxelBox::new(IVec3::ZERO, whole.max / per_metre + 1).iter() {
            let cubes: [MaterialId; 8] = std::array::from_fn(|corner| {
                metres.get(cell + (IVec3::splat(corner as i32) >> IVec3::new(0, 1, 2) & 1))
            });
            if cubes == [MaterialId::AIR; 8] {
                continue;
            }
            let is_wood =
                |cube: &MaterialId| *cube != MaterialId::AIR && !self.leaves.contains(cube);
            let wood = cubes.into_iter().find(is_wood);
            let leaves = cubes.into_iter().find(|cube| self.leaves.contains(cube));
            let wooden = cubes.map(|cube| f32::from(is_wood(&cube)));
            let filled = cubes.map(|cube| f32::from(cube != MaterialId::AIR));
            let first = cell * per_metre - per_metre / 2;
            for local in VoxelBox::new(first, first + per_metre).intersection(whole).iter() {
                let voxel = &mut voxels[Chunk::index(local)];
                if *voxel != MaterialId::AIR {
                    continue;
                }
                let place = ((local - first).as_vec3() + 0.5) / per_metre as f32;
                let spray = (position * CHUNK_SIZE + local) >> spray_shift;
                let wood = wood.filter(|_| blend(wooden, place) > WOOD_SHARE);
                let leaves = || leaves.filter(|_| has_leaves(blend(filled, place), spray));
                *voxel = wood.or_else(leaves).unwrap_or(MaterialId::AIR);
            }
        }
    }
}

/// Trilinear interpolation between corners that are in the order X fastest, then Y, then Z.
fn blend(corners: [f32; 8], place: Vec3) -> f32 {
    let edge = |first: usize| lerp(corners[first], corners[first + 1], place.x);
    lerp(lerp(edge(0), edge(2), place.y), lerp(edge(4), edge(6), place.y), place.z)
}

fn has_leaves(share: f32, spray: IVec3) -> bool {
    let (least, most) = LEAF_SHARES;
    let random = || Random::new(spray.y as u64).at([spray.x, spray.z].into());
    share > least && (share > most || share > random().between(least, most))
}
