//! A heightmap's terrain as a saved world keeps it.
//!
//! A version byte and a 32-bit length, a TOML header of that length, then one zstd frame: the
//! heights as `f32` and the colour map's places as `u16`. Numbers are little-endian, and each array
//! is stored as planes (every first byte, then every second), which compress far better.

use glam::IVec2;
use serde::{Deserialize, Serialize};

use super::HeightmapTerrain;
use super::colour_map::ColourMap;
use super::grid::{Grid, checked_size};
use super::layout::Layout;
use crate::bytes::{Cursor, Decoded};
use crate::coords::place;
use crate::error::{Error, Result};
use crate::material::MaterialTable;
use crate::voxel_size::VoxelSize;

const VERSION: u8 = 1;

#[derive(Serialize, Deserialize)]
struct Header {
    size: IVec2,
    colour_map_size: Option<IVec2>,
    palette: Vec<[u8; 3]>,
    layout: Layout,
}

impl HeightmapTerrain {
    /// All that [`HeightmapTerrain::from_bytes`] needs.
    pub fn to_bytes(&self) -> Result<Vec<u8>> {
        let colour_map = self.colour_map.as_ref();
        let header = Header {
            size: self.heights.finest().size,
            colour_map_size: colour_map.map(|map| map.pixels.finest().size),
            palette: colour_map.map(|map| map.palette.clone()).unwrap_or_default(),
            layout: self.layout.clone(),
        };
        let mut planes = Vec::new();
        write_planes(&mut planes, self.heights.finest(), f32::to_le_bytes);
        if let Some(map) = colour_map {
            write_planes(&mut planes, map.pixels.finest(), u16::to_le_bytes);
        }
        let failed = |cause: String| Error::Invalid(format!("cannot store the heightmap: {cause}"));
        let header = toml::to_string(&header).map_err(|error| failed(error.to_string()))?;
        let planes = zstd::bulk::compress(&planes, 1).map_err(|error| failed(error.to_string()))?;
        let length = (header.len() as u32).to_le_bytes();
        Ok([&[VERSION], length.as_slice(), header.as_bytes(), &planes].concat())
    }

    /// The terrain again. The materials that it needs are found in `materials`, or added.
    pub fn from_bytes(
        bytes: &[u8],
        voxel_size: VoxelSize,
        materials: &mut MaterialTable,
    ) -> Result<Self> {
        let (layout, heights, colour_map) =
            decode(Cursor(bytes), voxel_size).map_err(Error::Invalid)?;
        Self::new(layout, heights, colour_map, voxel_size, materials)
    }
}

fn decode(
    mut bytes: Cursor<'_>,
    voxel_size: VoxelSize,
) -> Decoded<(Layout, Grid<f32>, Option<ColourMap>)> {
    if bytes.byte()? != VERSION {
        return Err("it is from a newer farvox".to_owned());
    }
    let length = bytes.count_le()?;
    let header: Header = toml::from_slice(bytes.take(length)?).map_err(|_| "it is damaged")?;
    let bounds = header.layout.bounds;
    place(bounds.min.as_i64vec3(), bounds.size(), voxel_size.limits())?;
    let count = |size: IVec2| {
        checked_size(size.x as u64, size.y as u64).map(|size| size.element_product() as usize)
    };
    let length = 4 * count(header.size)? + 2 * header.colour_map_size.map_or(Ok(0), count)?;
    let planes = zstd::bulk::decompress(bytes.0, length).map_err(|error| error.to_string())?;
    let mut planes = Cursor(&planes);
    let heights = read_planes(&mut planes, header.size, f32::from_le_bytes)?;
    let Some(size) = header.colour_map_size else { return Ok((header.layout, heights, None)) };
    let pixels = read_planes(&mut planes, size, u16::from_le_bytes)?;
    if pixels.samples.iter().any(|&place| usize::from(place) >= header.palette.len()) {
        return Err("its colour map is damaged".to_owned());
    }
    Ok((header.layout, heights, Some(ColourMap::new(header.palette, pixels))))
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
