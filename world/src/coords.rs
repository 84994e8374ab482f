//! Positions of voxels, chunks and cameras, and the faces of a voxel.

use std::fmt;

use glam::{DVec3, I64Vec3, IVec3};
use serde::{Deserialize, Serialize};

/// Log2 of [`CHUNK_SIZE`].
pub const CHUNK_SHIFT: i32 = 5;

/// Voxels along each side of a chunk.
pub const CHUNK_SIZE: i32 = 1 << CHUNK_SHIFT;

/// The coarsest level of detail of a world of 1 m: its voxels are 8 m wide.
pub const METRE_MAX_LOD: u8 = 3;

/// The coarsest height level of a world of 1 m: its samples are 4 km apart.
pub const METRE_MAX_HEIGHT_LEVEL: u8 = 12;

/// Where cameras and edits may be. It stops well short of the ends of `i32`, so that positions in
/// the view around a camera cannot overflow.
pub const WORLD_LIMITS: VoxelBox = VoxelBox {
    min: IVec3::new(-(1 << 30), -(1 << 20), -(1 << 30)),
    max: IVec3::new(1 << 30, 1 << 20, 1 << 30),
};

/// Names one chunk at one level of detail.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct ChunkKey {
    /// The level of detail, from 0 to [`VoxelSize::max_lod`](crate::VoxelSize::max_lod): a voxel
    /// is as wide as 2^lod voxels of full detail.
    pub lod: u8,
    /// The position, counted in chunks of that level of detail.
    pub position: IVec3,
}

impl ChunkKey {
    /// The full-detail chunk at `position`, counted in chunks.
    pub const fn new(position: IVec3) -> Self {
        Self { lod: 0, position }
    }

    /// The chunk at the level of detail `lod` that covers `voxel`.
    pub fn containing(voxel: IVec3, lod: u8) -> Self {
        let position = voxel >> (CHUNK_SHIFT + i32::from(lod));
        Self { lod, position }
    }

    /// The full-detail voxels that the chunk covers.
    pub fn bounds(self) -> VoxelBox {
        let side = CHUNK_SIZE << self.lod;
        VoxelBox::new(self.position * side, (self.position + 1) * side)
    }

    /// The chunk of the next coarser `lod` that covers this one.
    #[doc(hidden)]
    pub fn parent(self) -> Self {
        Self { lod: self.lod + 1, position: self.position >> 1 }
    }

    /// The eight chunks of the next finer `lod`, X fastest, then Z, then Y; none at full detail.
    #[doc(hidden)]
    pub fn children(self) -> impl Iterator<Item = Self> {
        let first = self.position * 2;
        self.lod.checked_sub(1).into_iter().flat_map(move |lod| {
            let positions = VoxelBox::new(first, first + 2).iter();
            positions.map(move |position| Self { lod, position })
        })
    }
}

/// A box of whole cells that includes `min` and excludes `max`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct VoxelBox {
    /// The first corner, included.
    pub min: IVec3,
    /// The second corner, excluded.
    pub max: IVec3,
}

impl VoxelBox {
    /// The box with no cells.
    pub const EMPTY: Self = Self::new(IVec3::ZERO, IVec3::ZERO);

    /// The box from `min` up to but not including `max`. It is empty unless `max` is the greater on
    /// every axis: for two cells in any order, take the [`union`](Self::union) of their boxes.
    pub const fn new(min: IVec3, max: IVec3) -> Self {
        Self { min, max }
    }

    /// The box of one cell.
    pub fn cell(cell: IVec3) -> Self {
        Self::new(cell, cell + 1)
    }

    /// Whether it holds no cell.
    pub fn is_empty(self) -> bool {
        self.max.cmple(self.min).any()
    }

    /// Cells along each axis, at most `i32::MAX`.
    pub fn size(self) -> IVec3 {
        self.max.saturating_sub(self.min).max(IVec3::ZERO)
    }

    /// The number of cells, at most `u64::MAX`.
    pub fn volume(self) -> u64 {
        let size = self.size().as_u64vec3();
        (size.x * size.y).saturating_mul(size.z)
    }

    /// Whether it holds `cell`.
    pub fn contains(self, cell: IVec3) -> bool {
        cell.cmpge(self.min).all() && cell.cmplt(self.max).all()
    }

    /// The cells in both boxes.
    pub fn intersection(self, other: Self) -> Self {
        Self::new(self.min.max(other.min), self.max.min(other.max))
    }

    /// The smallest box around both.
    pub fn union(self, other: Self) -> Self {
        match (self.is_empty(), other.is_empty()) {
            (true, _) => other,
            (_, true) => self,
            _ => Self::new(self.min.min(other.min), self.max.max(other.max)),
        }
    }

    /// Every cell, X fastest, then Z, then Y.
    pub fn iter(self) -> impl Iterator<Item = IVec3> {
        let Self { min, max } = self;
        (min.y..max.y).flat_map(move |y| {
            (min.z..max.z).flat_map(move |z| (min.x..max.x).map(move |x| IVec3::new(x, y, z)))
        })
    }

    /// The positions of the chunks at the level of detail `lod` that the box touches.
    #[doc(hidden)]
    pub fn chunk_positions(self, lod: u8) -> Self {
        if self.is_empty() {
            return Self::EMPTY;
        }
        let shift = CHUNK_SHIFT + i32::from(lod);
        Self::new(self.min >> shift, ((self.max - 1) >> shift) + 1)
    }

    /// The chunks at the level of detail `lod` that the box touches.
    pub fn chunks(self, lod: u8) -> impl Iterator<Item = ChunkKey> {
        let positions = self.chunk_positions(lod).iter();
        positions.map(move |position| ChunkKey { lod, position })
    }
}

/// The box of `size` voxels at `corner`, if it is inside the world's `limits`.
pub fn place(corner: I64Vec3, size: IVec3, limits: VoxelBox) -> Result<VoxelBox, String> {
    let end = corner + size.as_i64vec3();
    let (min, max) = (limits.min.as_i64vec3(), limits.max.as_i64vec3());
    if corner.cmplt(min).any() || end.cmpgt(max).any() {
        let I64Vec3 { x, y, z } = corner;
        return Err(format!("its part at {x},{y},{z} is outside the world's box, {limits}"));
    }
    Ok(VoxelBox::new(corner.as_ivec3(), end.as_ivec3()))
}

/// The six coordinates with commas between them, `min` first.
impl fmt::Display for VoxelBox {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { min, max } = self;
        write!(f, "{},{},{},{},{},{}", min.x, min.y, min.z, max.x, max.y, max.z)
    }
}

/// A side of a voxel, by its outward normal.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[expect(missing_docs, reason = "the names say it all")]
pub enum Face {
    NegX,
    PosX,
    NegY,
    PosY,
    NegZ,
    PosZ,
}

impl Face {
    /// Every face, in the order of `face as usize`.
    pub const ALL: [Self; 6] =
        [Self::NegX, Self::PosX, Self::NegY, Self::PosY, Self::NegZ, Self::PosZ];

    /// The step to the neighbour on this side.
    pub fn normal(self) -> IVec3 {
        IVec3::AXES[self as usize / 2] * (self as i32 % 2 * 2 - 1)
    }
}

/// Where a camera stands and what it looks at, in metres.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Viewpoint {
    /// The eye.
    pub position: DVec3,
    /// A point in the middle of the view.
    pub look_at: DVec3,
}

/// A named view that a world keeps.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Bookmark {
    /// What the user calls it. Two may have the same.
    pub name: String,
    /// Where it is, and what it looks at.
    #[serde(flatten)]
    pub viewpoint: Viewpoint,
}

impl Bookmark {
    /// The most bookmarks in one world.
    pub const MAX_COUNT: usize = 10_000;
    /// The most characters in a name.
    pub const MAX_NAME_LENGTH: usize = 200;

    /// A bookmark for [`World::set_bookmarks`](crate::World::set_bookmarks).
    pub fn new(name: impl Into<String>, viewpoint: Viewpoint) -> Self {
        Self { name: name.into(), viewpoint }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn negative_voxels_round_down_to_their_chunk() {
        let key = ChunkKey::containing(IVec3::new(-1, -32, -33), 0);
        assert_eq!(key.position, IVec3::new(-1, -1, -2));
        assert!(key.bounds().contains(IVec3::new(-1, -32, -33)));
    }

    #[test]
    fn children_tile_their_parent() {
        let key = ChunkKey::containing(IVec3::new(-700, 5, 900), 2);
        assert!(key.children().all(|child| child.parent() == key));
        let covered = key.children().map(ChunkKey::bounds);
        assert_eq!(covered.fold(VoxelBox::EMPTY, VoxelBox::union), key.bounds());
        assert_eq!(ChunkKey::new(IVec3::ZERO).children().count(), 0);
    }

    #[test]
    fn a_box_that_ends_on_a_border_stays_out_of_the_next_chunk() {
        let region = VoxelBox::new(IVec3::new(-1, 0, 0), IVec3::new(32, 32, 33));
        assert_eq!(region.chunks(0).count(), 4);
        assert_eq!(VoxelBox::EMPTY.chunks(0).count(), 0);
        assert_eq!(VoxelBox::new(IVec3::MIN, IVec3::MAX).volume(), u64::MAX);
    }
}
