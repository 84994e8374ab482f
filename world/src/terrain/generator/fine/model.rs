//! A user's model, as a preset carries it and as it is scattered.

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use glam::{IVec3, Vec3, Vec3Swizzles};
use serde::{Deserialize, Serialize};

use crate::compression::{compress, decompress};
use crate::error::Result;
use crate::material::{Material, MaterialId, MaterialTable};
use crate::terrain::generator::maths::floor;
use crate::terrain::generator::preset::Palette;

/// The most voxels along a side of a model.
pub const MAX_SIDE: i32 = 256;

/// An `[embedded."NAME"]` table.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct EmbeddedModel {
    size: IVec3,
    /// Base64 of one zstd frame that holds a byte for each voxel, X fastest, then Z, then Y: 0 for air,
    /// or else 1 plus the index of its material.
    voxels: String,
    material: Vec<Material>,
}

impl EmbeddedModel {
    /// `voxels` have their materials in `table`, and at most 255 different ones.
    pub fn new(voxels: &[(IVec3, MaterialId)], table: &MaterialTable) -> Result<Self, String> {
        let corner =
            |pick: fn(IVec3, IVec3) -> IVec3| voxels.iter().map(|&(voxel, _)| voxel).reduce(pick);
        let (min, max) = corner(IVec3::min).zip(corner(IVec3::max)).ok_or("it has no voxels")?;
        let size = max.saturating_sub(min).saturating_add(IVec3::ONE);
        check_size(size)?;
        let mut ids: Vec<MaterialId> = voxels.iter().map(|&(_, id)| id).collect();
        ids.sort_unstable();
        ids.dedup();
        let mut bytes = vec![0; size.element_product() as usize];
        for (voxel, id) in voxels {
            let number = u8::try_from(ids.partition_point(|other| other <= id));
            bytes[index(voxel - min, size)] =
                number.map_err(|_| "it has more than 255 materials")?;
        }
        let material = ids.iter().filter_map(|&id| table.get(id).cloned()).collect();
        Ok(Self { size, voxels: STANDARD.encode(compress(&bytes)), material })
    }
}

fn check_size(size: IVec3) -> Result<(), String> {
    match size.min_element() >= 1 && size.max_element() <= MAX_SIDE {
        true => Ok(()),
        false => Err(format!(
            "it is {} × {} × {} voxels, and a side may have 1 to {MAX_SIDE}",
            size.x, size.y, size.z
        )),
    }
}

fn index(voxel: IVec3, size: IVec3) -> usize {
    (voxel.x + size.x * (voxel.z + size.z * voxel.y)) as usize
}

#[derive(Debug)]
pub struct Model {
    size: IVec3,
    /// Of its own voxels, in metres.
    width: f32,
    voxels: Vec<u8>,
    /// Air first.
    materials: Vec<MaterialId>,
}

impl Model {
    /// The error says what is wrong with the table.
    pub fn new(
        embedded: &EmbeddedModel,
        width: f32,
        palette: &mut Palette<'_>,
    ) -> Result<Self, String> {
        let size = embedded.size;
        check_size(size)?;
        let volume = size.element_product() as usize;
        let voxels =
            STANDARD.decode(&embedded.voxels).ok().and_then(|frame| decompress(&frame, volume));
        let is_whole = |voxels: &Vec<u8>| {
            voxels.len() == volume
                && voxels.iter().all(|&it| usize::from(it) <= embedded.material.len())
        };
        let voxels =
            voxels.filter(is_whole).ok_or("its voxels do not fit its size and materials")?;
        let added = embedded.material.iter().map(|material| palette.add(material.clone()));
        let materials: Result<_> = std::iter::once(Ok(MaterialId::AIR)).chain(added).collect();
        Ok(Self { size, width, voxels, materials: materials.map_err(|error| error.to_string())? })
    }

    /// In metres, after so many quarter turns.
    pub fn extent(&self, turns: u8) -> Vec3 {
        (if turns % 2 == 1 { self.size.zyx() } else { self.size }).as_vec3() * self.width
    }

    /// The material for a voxel of `width` whose middle is `offset` metres from the corner of the
    /// turned model. One that is coarser than the model's own is solid if any of eight points in it is.
    pub fn material(&self, offset: Vec3, turns: u8, width: f32) -> MaterialId {
        let at = |offset: Vec3| {
            let (IVec3 { x, y, z }, last) =
                (IVec3::from((offset / self.width).to_array().map(floor)), self.size - 1);
            let voxel = match turns % 4 {
                0 => IVec3::new(x, y, z),
                1 => IVec3::new(z, y, last.z - x),
                2 => IVec3::new(last.x - x, y, last.z - z),
                _ => IVec3::new(last.x - z, y, x),
            };
            let is_inside = voxel.min_element() >= 0 && voxel.cmple(last).all();
            is_inside.then(|| self.voxels[index(voxel, self.size)]).filter(|&number| number != 0)
        };
        let octant = |bits: i32| {
            offset + (IVec3::new(bits, bits >> 2, bits >> 1) & 1).as_vec3() * (0.5 * width)
                - 0.25 * width
        };
        let number = if width <= self.width {
            at(offset)
        } else {
            (0..8).rev().find_map(|bits| at(octant(bits)))
        };
        self.materials[usize::from(number.unwrap_or(0))]
    }
}
