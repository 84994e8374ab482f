//! The voxels on the GPU: the chunk table, the brick pool and the material records.

use bytemuck::Zeroable;
use farvox_world::internal::CHUNK_SHIFT;
use farvox_world::{VoxelBox, VoxelSize};
use glam::{IVec3, IVec4, UVec3};

use super::WorldLayout;
use super::pool::{PoolPatches, PoolSize};
use super::table::{Entry, REGION_CHUNKS, TablePatches, regions_in};
use crate::gpu::{
    self, Bindings, Buffer, Commands, Filter, Format, Gpu, Image, PatchedImage, ShaderLibrary,
    shader_struct,
};

pub const MAX_LODS: usize = VoxelSize::FINEST.max_lod() as usize + 1;

/// The steps after which a walk gives up. The largest table is crossed in fewer even at one voxel a step, and
/// lavapipe ends a shader's loops after 65,535.
pub const MAX_STEPS: u32 = 32_000;

/// The most chunks along a side of a table, border included.
pub const MAX_TABLE_SIDE: u32 = 256;

shader_struct! {
    struct Grid {
        /// Where local voxel (0, 0, 0) is in each LOD's table, in full-detail voxels.
        anchors: [IVec4; MAX_LODS],
        /// A box around every voxel, in local space.
        bounds_min: IVec3,
        _pad0: u32,
        bounds_max: IVec3,
        _pad1: u32,
        /// The size of one LOD's table, in voxels of that LOD. Released kernels know it by this name.
        level_cells: IVec3,
        /// The log2 width of the image of material records.
        record_row_shift: u32,
    }
}

/// Where the tables are in the world.
#[derive(Clone, Copy, Debug)]
pub struct GridPlacement {
    /// The position of the first chunk in each LOD's table, in chunks of that LOD.
    pub corners: [IVec3; MAX_LODS],
    /// A box around every voxel in the grid.
    pub bounds: VoxelBox,
}

/// Changes that reach the GPU together.
#[derive(Default)]
pub struct GridUpdate {
    pub pool: PoolPatches,
    pub table: TablePatches,
    pub placement: Option<GridPlacement>,
}

impl GridUpdate {
    pub fn bytes(&self) -> usize {
        self.pool.bytes() + self.table.bytes()
    }
}

pub struct VoxelGrid {
    table: PatchedImage,
    regions: Image,
    bricks: PatchedImage,
    records: PatchedImage,
    uniform: Buffer,
    lods: u8,
    placement: GridPlacement,
}

/// Tells shaders what `lib/grid.glsl` needs.
pub(super) fn configure(lods: u8, library: &mut ShaderLibrary) {
    library.declare::<Grid>().define("GRID_LEVELS", lods);
    library.define("CHUNK_SHIFT", CHUNK_SHIFT).define("MAX_STEPS", MAX_STEPS);
    Entry::define_kinds(library);
}

impl VoxelGrid {
    /// A grid of `lods` tables, each of `table_size` chunks, stacked along Z. It holds nothing valid until
    /// its first update.
    pub(super) fn new(gpu: &Gpu, lods: u8, table_size: UVec3, pool: PoolSize) -> gpu::Result<Self> {
        assert!(lods == 1 || table_size.z.is_multiple_of(REGION_CHUNKS), "LODs share a region");
        let stacked = table_size * UVec3::new(1, 1, lods.into());
        Ok(Self {
            table: PatchedImage::new(Image::new_3d(
                gpu,
                stacked,
                Format::Rgba32Uint,
                Filter::Nearest,
            )?)?,
            regions: Image::new_3d(gpu, regions_in(stacked), Format::Rg32Uint, Filter::Nearest)?,
            bricks: PatchedImage::new(pool.new_brick_image(gpu)?)?,
            records: PatchedImage::new(Image::new_2d(
                gpu,
                pool.records,
                Format::R32Uint,
                Filter::Nearest,
            )?)?,
            uniform: Buffer::of::<Grid>(gpu, 1)?,
            lods,
            placement: GridPlacement { corners: [IVec3::ZERO; MAX_LODS], bounds: VoxelBox::EMPTY },
        })
    }

    /// What shaders must be compiled for to read this grid, if they count in voxels.
    pub fn layout(&self) -> WorldLayout {
        WorldLayout { voxel_lods: self.lods, heights: None, voxel_size: VoxelSize::METRE }
    }

    /// The world voxel at the corner of the table of LOD 0.
    pub fn corner(&self) -> IVec3 {
        self.placement.corners[0] << CHUNK_SHIFT
    }

    pub(super) fn apply(
        &mut self,
        commands: &mut Commands,
        update: &GridUpdate,
    ) -> gpu::Result<()> {
        self.bricks.patch(commands, &update.pool.bricks)?;
        self.records.patch(commands, &update.pool.records)?;
        self.table.patch(commands, &update.table.chunks)?;
        commands.patch_image(&self.regions, &update.table.regions)?;
        self.placement = update.placement.unwrap_or(self.placement);
        Ok(())
    }

    /// Binds the grid for the shaders that follow, with world voxel `anchor` as their local origin.
    pub fn bind(
        &self,
        commands: &mut Commands,
        bindings: &mut Bindings,
        anchor: IVec3,
    ) -> gpu::Result<()> {
        let lod_chunks = (self.table.image.size() / UVec3::new(1, 1, self.lods.into())).as_ivec3();
        let GridPlacement { corners, bounds } = self.placement;
        // Right after a far jump, the offset to the tables may not fit in an `i32`. Clamping it is harmless,
        // since all that matters then is that the camera is outside them.
        let near = |offset: glam::I64Vec3| {
            offset.clamp([-(1 << 28); 3].into(), [1 << 28; 3].into()).as_ivec3()
        };
        let anchor = anchor.as_i64vec3();
        let anchors = std::array::from_fn(|lod| {
            let first_chunk = corners[lod] - IVec3::Z * lod_chunks.z * lod as i32;
            near(anchor - (first_chunk.as_i64vec3() << (CHUNK_SHIFT + lod as i32))).extend(0)
        });
        let grid = Grid {
            anchors,
            bounds_min: near(bounds.min.as_i64vec3() - anchor),
            bounds_max: near(bounds.max.as_i64vec3() - anchor),
            level_cells: lod_chunks << CHUNK_SHIFT,
            record_row_shift: self.records.image.size().x.ilog2(),
            ..Grid::zeroed()
        };
        bindings.set("grid", &self.uniform).set("chunk_table", &self.table.image);
        bindings.set("brick_pool", &self.bricks.image).set("material_records", &self.records.image);
        bindings.set("region_masks", &self.regions);
        commands.write_buffer(&self.uniform, &[grid])
    }

    /// The device memory that the grid takes.
    pub fn bytes(&self) -> u64 {
        self.table.image.bytes()
            + self.regions.bytes()
            + self.bricks.image.bytes()
            + self.records.image.bytes()
    }
}
