//! A heightmap's terrain as a saved world keeps it.
//!
//! A version byte and a 32-bit length, a TOML header of that length, then one zstd frame: the
//! heights as `f32` and the colour map's places as `u16`. Numbers are little-endian, and each array
//! is stored as planes (every first byte, then every second), which compress far better. A
//! landscape of tiles has no heights here, but in blocks of their own.

use std::sync::Arc;

use glam::IVec2;
use serde::{Deserialize, Serialize};

use super::blocks::{BlockStore, Blocks, Rectangle, Tiling};
use super::colour_map::ColourMap;
use super::grid::{Grid, checked_size};
use super::layout::Layout;
use super::{HeightmapSummary, HeightmapTerrain, Heights};
use crate::bytes::{Cursor, Decoded};
use crate::coords::place;
use crate::error::{Error, Result};
use crate::material::MaterialTable;
use crate::voxel_size::VoxelSize;

/// The version of a heightmap with a colour map, or with the plain surface of `surface.rs`.
const FIRST_VERSION: u8 = 1;
/// The version of one with land cover.
const COVER_VERSION: u8 = 2;
/// The version of a landscape of tiles, with a colour map or land cover.
const TILED_VERSION: u8 = 3;

#[derive(Serialize, Deserialize)]
struct Header {
    size: IVec2,
    colour_map_size: Option<IVec2>,
    palette: Vec<[u8; 3]>,
    layout: Layout,
    summary: Option<HeightmapSummary>,
    tiles: Option<Vec<Rectangle>>,
}

impl Header {
    fn version(&self) -> u8 {
        match (&self.tiles, self.layout.cover) {
            (Some(_), _) => TILED_VERSION,
            (None, Some(_)) => COVER_VERSION,
            (None, None) => FIRST_VERSION,
        }
    }
}

impl HeightmapTerrain {
    /// Whether it has land cover or tiles, which only a world of format 3 can hold.
    pub fn needs_third_format(&self) -> bool {
        self.cover.is_some() || self.blocks().is_some()
    }

    /// All that [`HeightmapTerrain::from_bytes`] needs, besides any blocks.
    pub fn to_bytes(&self) -> Result<Vec<u8>> {
        let colour_map = self.colour_map.as_ref();
        let header = Header {
            size: self.relief.heights.size(),
            colour_map_size: colour_map.map(|map| map.pixels.finest().size),
            palette: colour_map.map(|map| map.palette.clone()).unwrap_or_default(),
            layout: self.relief.layout.clone(),
            summary: self.summary,
            tiles: self.blocks().map(|blocks| blocks.tiling.tiles().to_vec()),
        };
        let mut planes = Vec::new();
        if let Heights::Whole { heights, .. } = &self.relief.heights {
            write_planes(&mut planes, heights.finest(), f32::to_le_bytes);
        }
        if let Some(map) = colour_map {
            write_planes(&mut planes, map.pixels.finest(), u16::to_le_bytes);
        }
        let failed = |cause: String| Error::Invalid(format!("cannot store the heightmap: {cause}"));
        let text = toml::to_string(&header).map_err(|error| failed(error.to_string()))?;
        let planes = zstd::bulk::compress(&planes, 1).map_err(|error| failed(error.to_string()))?;
        let length = (text.len() as u32).to_le_bytes();
        Ok([&[header.version()], length.as_slice(), text.as_bytes(), &planes].concat())
    }

    /// The terrain again, with any blocks in `store`. The materials that it needs are found in
    /// `materials`, or added.
    pub fn from_bytes(
        bytes: &[u8],
        store: Arc<dyn BlockStore>,
        voxel_size: VoxelSize,
        materials: &mut MaterialTable,
    ) -> Result<Self> {
        let (header, heights, colour_map) =
            decode(Cursor(bytes), store, voxel_size).map_err(Error::Invalid)?;
        Self::new(header.layout, heights, header.summary, colour_map, voxel_size, materials)
    }
}

fn decode(
    mut bytes: Cursor<'_>,
    store: Arc<dyn BlockStore>,
    voxel_size: VoxelSize,
) -> Decoded<(Header, Heights, Option<ColourMap>)> {
    let version = bytes.byte()?;
    if version > TILED_VERSION {
        return Err("it is from a newer farvox".to_owned());
    }
    let length = bytes.count_le()?;
    let mut header: Header = toml::from_slice(bytes.take(length)?).map_err(|_| "it is damaged")?;
    if version != header.version() {
        return Err("it is damaged".to_owned());
    }
    let bounds = header.layout.bounds;
    place(bounds.min.as_i64vec3(), bounds.size(), voxel_size.limits())?;
    let count = |size: IVec2| {
        checked_size(size.x as u64, size.y as u64).map(|size| size.element_product() as usize)
    };
    let samples = if header.tiles.is_some() { 0 } else { count(header.size)? };
    let length = 4 * samples + 2 * header.colour_map_size.map_or(Ok(0), count)?;
    let planes = zstd::bulk::decompress(bytes.0, length).map_err(|error| error.to_string())?;
    let mut planes = Cursor(&planes);
    let heights = match header.tiles.take() {
        Some(tiles) => Heights::Tiled(Blocks::new(Tiling::new(header.size, tiles)?, store).into()),
        None => Heights::whole(read_planes(&mut planes, header.size, f32::from_le_bytes)?),
    };
    let Some(size) = header.colour_map_size else { return Ok((header, heights, None)) };
    let pixels = read_planes(&mut planes, size, u16::from_le_bytes)?;
    if pixels.samples.iter().any(|&place| usize::from(place) >= header.palette.len()) {
        return Err("its colour map is damaged".to_owned());
    }
    let colour_map = ColourMap::new(std::mem::take(&mut header.palette), pixels);
    Ok((header, heights, Some(colour_map)))
}

fn write_planes<T: Copy, const N: usize>(
    planes: &mut Vec<u8>,
    grid: &Grid<T>,
    to_bytes: impl Fn(T) -> [u8; N],
) {
    for plane in 0..N {
        planes.extend(grid.samples.iter().map(|&sample| to_bytes(sample)[plane]));
    }
}

fn read_planes<T, const N: usize>(
    planes: &mut Cursor<'_>,
    size: IVec2,
    from_bytes: impl Fn([u8; N]) -> T,
) -> Decoded<Grid<T>> {
    let count = size.element_product() as usize;
    let bytes = planes.take(N * count)?;
    let sample = |index| from_bytes(std::array::from_fn(|plane| bytes[plane * count + index]));
    Ok(Grid { size, samples: (0..count).map(sample).collect() })
}
