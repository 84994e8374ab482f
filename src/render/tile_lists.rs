//! Lists of the 8×8 tiles that a pass has work in. `shaders/lib/tile_lists.glsl` describes the buffer.

use glam::UVec2;

use crate::gpu::{Buffer, Commands, Gpu, Result, ShaderLibrary};

/// Pixels along each side of a tile, as in `lib/tiles.glsl`.
pub const TILE_SIDE: u32 = 8;
/// Workgroups in each row of a dispatch: few, since the last row is seldom full.
const ROW_TILES: u32 = 32;
/// A device need not take more rows than this.
const MAX_ROWS: u32 = 65_535;

/// Two words: a tile, or half of a list's header.
type Entry = [u32; 2];

#[derive(Clone, Copy)]
pub enum TileList {
    /// A ray has left the voxels, and may meet the height field.
    Far,
    /// Something is hit.
    Surface,
    Lamplit,
    Water,
    FarSea,
    Glass,
    Mirror,
}

impl TileList {
    const MACROS: [(Self, &str); 7] = [
        (Self::Far, "TILES_FAR"),
        (Self::Surface, "TILES_SURFACE"),
        (Self::Lamplit, "TILES_LAMPLIT"),
        (Self::Water, "TILES_WATER"),
        (Self::FarSea, "TILES_FAR_SEA"),
        (Self::Glass, "TILES_GLASS"),
        (Self::Mirror, "TILES_MIRROR"),
    ];
    const COUNT: usize = Self::MACROS.len();

    /// The most pixels that the lists can cover.
    pub const MAX_PIXELS: u64 = (MAX_ROWS * ROW_TILES * TILE_SIDE * TILE_SIDE) as u64;

    pub fn configure(library: &mut ShaderLibrary) {
        library.define("TILE_LISTS", Self::COUNT).define("TILE_ROW", ROW_TILES);
        Self::MACROS.into_iter().for_each(|(list, name)| _ = library.define(name, list as u32));
    }

    /// Where its workgroup counts are in the buffer, in bytes.
    pub fn header_offset(self) -> u64 {
        self as u64 * 2 * size_of::<Entry>() as u64
    }
}

/// The tiles across and down an image.
pub fn tile_counts(size: UVec2) -> UVec2 {
    (size + TILE_SIDE - 1) / TILE_SIDE
}

/// Empties the lists for an image of `size`, in the last frame's buffer if that has the room.
pub fn empty_lists(
    gpu: &Gpu,
    commands: &mut Commands,
    last: Option<Buffer>,
    size: UVec2,
) -> Result<Buffer> {
    let entries = TileList::COUNT * (2 + tile_counts(size).element_product() as usize);
    let buffer = Buffer::reusing::<Entry>(gpu, last, entries)?;
    commands.write_buffer(&buffer, &[[ROW_TILES, 0, 1, 0]; TileList::COUNT])?;
    Ok(buffer)
}
