//! What a world holds before anyone edits it, as chunks and as heights.

mod any;
pub mod custom;
mod empty;
pub mod generator;
pub mod heightmap;

use glam::{DVec2, IVec2};

use crate::chunk::Chunk;
use crate::coords::{ChunkKey, Viewpoint, VoxelBox};
use crate::material::MaterialId;
use crate::voxel_size::VoxelSize;
pub use any::AnyTerrain;
pub use empty::Empty;

/// Samples along each side of a height tile.
pub const TILE_SIZE: i32 = 32;

/// The width of the coarsest voxel in metres, at every size. A sea's level is a multiple of it.
pub const SEA_LEVEL_STEP: i32 = 1 << VoxelSize::METRE.max_lod();

/// The height of a sample where there is nothing: far below any camera.
pub const NO_GROUND: f32 = -4.0e6;

/// Names one tile of heights.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct TileKey {
    /// Samples are 2^level voxels apart.
    pub level: u8,
    /// X and Z, counted in tiles of that level.
    pub position: IVec2,
}

impl TileKey {
    /// The X and Z of the voxel column that the sample at `index` describes. The next finer level
    /// has a sample in the same column.
    pub fn column(self, index: usize) -> IVec2 {
        let local = IVec2::new(index as i32 % TILE_SIZE, index as i32 / TILE_SIZE);
        (self.position * TILE_SIZE + local) << i32::from(self.level)
    }
}

/// One column of the world, as seen from far above.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct HeightSample {
    /// The Y of the ground's surface in voxels, under any sea and trees, or [`NO_GROUND`].
    pub ground: f32,
    /// What the surface is made of.
    pub material: MaterialId,
    /// What the crowns of the trees here are made of.
    pub canopy_material: MaterialId,
    /// The share of the ground that crowns hide from above, 0 to 255.
    pub canopy_cover: u8,
    /// The height of the trees in metres.
    pub canopy_height: u8,
    /// The river or lake that passes by, where samples are too far apart to show it themselves.
    pub waterline: Waterline,
}

/// The way from a height sample to the nearest fresh water. Blending it between samples gives a line that is
/// far thinner than they are apart. Lengths are counted in 64ths of that spacing.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Waterline {
    /// X and Z to the middle of a river, or to where a lake is `half_width` from its shore.
    pub offset: [i8; 2],
    /// Counted in 256ths, since most rivers are thin.
    pub half_width: u8,
}

impl Waterline {
    /// No water is within two samples.
    pub const NONE: Self = Self { offset: [i8::MAX; 2], half_width: 0 };

    /// The samples from here to the end of `offset`.
    pub fn distance(self) -> f32 {
        IVec2::from(self.offset.map(i32::from)).as_vec2().length() / 64.0
    }

    /// Whether the sample itself is in the water.
    pub fn is_afloat(self) -> bool {
        self.distance() < f32::from(self.half_width) / 256.0
    }
}

impl HeightSample {
    /// A column with nothing in it.
    pub const NOTHING: Self = Self::bare(NO_GROUND, MaterialId::AIR);

    /// Ground with no trees.
    pub const fn bare(ground: f32, material: MaterialId) -> Self {
        Self {
            ground,
            material,
            canopy_material: MaterialId::AIR,
            canopy_cover: 0,
            canopy_height: 0,
            waterline: Waterline::NONE,
        }
    }
}

/// The samples of one tile, X fastest.
pub type HeightTile = Box<[HeightSample; (TILE_SIZE * TILE_SIZE) as usize]>;

/// A source of terrain: a pure function of the key, callable from many threads in any order.
pub trait Terrain: Send + Sync {
    /// The voxels of a chunk. Streaming asks for every chunk around the camera, so one that is all
    /// air or all rock must cost microseconds once its column has been seen.
    fn chunk(&self, key: ChunkKey) -> Chunk;

    /// The surface, which agrees with the chunks to within the detail that the level leaves out.
    fn height_tile(&self, key: TileKey) -> HeightTile;

    /// The width of a voxel at full detail.
    fn voxel_size(&self) -> VoxelSize {
        VoxelSize::METRE
    }

    /// The Y of the sea's surface in metres. A multiple of 8, so that it is the same at every level
    /// of detail.
    fn sea_level(&self) -> Option<i32> {
        None
    }

    /// What fills the open space under the sea's level, where there is one.
    fn sea_material(&self) -> Option<MaterialId> {
        None
    }

    /// What the water is that [`HeightSample::waterline`] leads to, if any sample has one.
    fn river_material(&self) -> Option<MaterialId> {
        None
    }

    /// A box around everything that is not air, or `None` for endless terrain.
    fn bounds(&self) -> Option<VoxelBox> {
        None
    }

    /// The middles of the villages between a least and a greatest corner, and perhaps of some beyond. All count
    /// X and Z in metres.
    fn villages(&self, _corners: [DVec2; 2]) -> Vec<DVec2> {
        Vec::new()
    }

    /// A place in open air with a fine view, or `None` where there is nothing to see.
    fn viewpoint(&self) -> Option<Viewpoint> {
        None
    }
}
