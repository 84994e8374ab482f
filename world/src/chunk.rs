//! A cube of 32³ voxels.

use std::fmt;
use std::sync::Arc;

use glam::IVec3;

use crate::coords::{CHUNK_SHIFT, CHUNK_SIZE};
use crate::material::MaterialId;

/// Voxels in a chunk.
pub const CHUNK_VOLUME: usize = 1 << (3 * CHUNK_SHIFT);

/// 32³ voxels, as [`World::chunk`](crate::World::chunk) reads them. Clones share their memory.
#[derive(Clone)]
pub struct Chunk(Voxels);

#[derive(Clone)]
enum Voxels {
    Uniform(MaterialId),
    Dense(Arc<[MaterialId; CHUNK_VOLUME]>),
}

impl Chunk {
    /// Nothing but air.
    pub const AIR: Self = Self::filled(MaterialId::AIR);

    /// A chunk of one material, which takes no memory for its voxels.
    #[doc(hidden)]
    pub const fn filled(material: MaterialId) -> Self {
        Self(Voxels::Uniform(material))
    }

    /// Where a voxel is in [`Chunk::voxels_mut`]: X fastest, then Z, then Y. Only the low five bits
    /// of each coordinate count, so a world position serves as well as a local one.
    #[inline]
    #[doc(hidden)]
    pub fn index(voxel: IVec3) -> usize {
        let local = voxel & (CHUNK_SIZE - 1);
        (local.x | local.z << CHUNK_SHIFT | local.y << (2 * CHUNK_SHIFT)) as usize
    }

    /// The local position of the voxel at `index`.
    #[inline]
    #[doc(hidden)]
    pub fn position(index: usize) -> IVec3 {
        let index = index as i32;
        IVec3::new(index, index >> (2 * CHUNK_SHIFT), index >> CHUNK_SHIFT) & (CHUNK_SIZE - 1)
    }

    /// The material of a voxel. Coordinates wrap round at 32, so at full detail a world position
    /// serves as well as a local one.
    #[inline]
    pub fn get(&self, voxel: IVec3) -> MaterialId {
        match &self.0 {
            Voxels::Uniform(material) => *material,
            Voxels::Dense(voxels) => voxels[Self::index(voxel)],
        }
    }

    /// Sets the material at a local or world position.
    #[doc(hidden)]
    pub fn set(&mut self, voxel: IVec3, material: MaterialId) {
        if self.get(voxel) != material {
            self.voxels_mut()[Self::index(voxel)] = material;
        }
    }

    /// The material of every voxel, if they all have the same.
    pub fn uniform(&self) -> Option<MaterialId> {
        match &self.0 {
            Voxels::Uniform(material) => Some(*material),
            Voxels::Dense(voxels) => {
                let bits: &[u16] = bytemuck::cast_slice(voxels.as_slice());
                (bits[1..] == bits[..CHUNK_VOLUME - 1]).then_some(voxels[0])
            }
        }
    }

    /// Every voxel, or `None` where the chunk is held as one material.
    #[doc(hidden)]
    pub fn voxels(&self) -> Option<&[MaterialId; CHUNK_VOLUME]> {
        match &self.0 {
            Voxels::Uniform(_) => None,
            Voxels::Dense(voxels) => Some(voxels),
        }
    }

    /// Every voxel, for writing.
    #[doc(hidden)]
    pub fn voxels_mut(&mut self) -> &mut [MaterialId; CHUNK_VOLUME] {
        if let Voxels::Uniform(material) = self.0 {
            self.0 = Voxels::Dense(Arc::new([material; CHUNK_VOLUME]));
        }
        match &mut self.0 {
            Voxels::Dense(voxels) => Arc::make_mut(voxels),
            Voxels::Uniform(_) => unreachable!("made dense above"),
        }
    }

    /// The same chunk, with its voxels freed if they are all one material.
    #[doc(hidden)]
    pub fn compacted(self) -> Self {
        self.uniform().map_or(self, Self::filled)
    }
}

impl PartialEq for Chunk {
    fn eq(&self, other: &Self) -> bool {
        match (self.voxels(), other.voxels()) {
            (Some(ours), Some(theirs)) => ours == theirs,
            _ => self.uniform() == other.uniform(),
        }
    }
}

impl Eq for Chunk {}

impl fmt::Debug for Chunk {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.uniform() {
            Some(material) => write!(f, "Chunk(all {})", material.0),
            None => f.write_str("Chunk(mixed)"),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn index_and_position_are_inverses() {
        assert!((0..CHUNK_VOLUME).all(|index| Chunk::index(Chunk::position(index)) == index));
        assert_eq!(Chunk::index(IVec3::splat(-1)), CHUNK_VOLUME - 1);
    }

    #[test]
    fn a_clone_keeps_its_voxels_and_equality_ignores_the_representation() {
        let mut chunk = Chunk::AIR;
        chunk.set(IVec3::splat(31), MaterialId(7));
        let before = chunk.clone();
        chunk.set(IVec3::splat(31), MaterialId::AIR);
        assert_eq!(before.get(IVec3::splat(31)), MaterialId(7));
        assert_ne!(before, Chunk::AIR);
        assert_eq!(chunk, Chunk::AIR);
        assert!(chunk.compacted().voxels().is_none());
    }
}
