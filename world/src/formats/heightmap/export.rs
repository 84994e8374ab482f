//! Writes the heights of a world's surface as a 16-bit grey PNG.

use std::io::{self, Write};
use std::path::Path;

use glam::{IVec2, Vec3Swizzles};
use rayon::prelude::*;

use super::picture::SCALE_KEYWORD;
use crate::coords::VoxelBox;
use crate::draft::write_atomically;
use crate::error::{Error, Result};
use crate::formats::export::{ExportReport, too_large};
use crate::terrain::heightmap::grid::{Grid, positions};
use crate::terrain::{NO_GROUND, TILE_SIZE, TileKey};
use crate::world::World;

/// The most pixels along a side. A larger box gets one pixel for every 2, 4, 8... voxels.
const MAX_SIDE: i64 = 4097;

pub fn export(world: &World, region: VoxelBox, path: &Path) -> Result<ExportReport> {
    if region.is_empty() {
        return Err(Error::file(path, "the world is empty, so it has no heights to write"));
    }
    // The samples of a level that are in the box: the first, and how many along X and Z.
    let span = |level: u8| {
        let first = region.min.xz() >> i32::from(level);
        (first, ((region.max.xz() - 1) >> i32::from(level)).as_i64vec2() - first.as_i64vec2() + 1)
    };
    let level = (0..=world.voxel_size().max_height_level())
        .find(|&level| span(level).1.max_element() <= MAX_SIDE);
    let level = level.ok_or_else(|| too_large(path, region, "16,000 km a side"))?;
    let (first, size) = span(level);
    let heights = read_heights(world, region, level, first, size.as_ivec2())?;
    let (lowest, highest) = heights.range();
    if lowest > highest {
        return Err(Error::file(path, format!("there is no ground in the box {region}")));
    }
    let metres = f64::from(highest - lowest) / f64::from(u16::MAX);
    let shade = |height: f32| (f64::from(height - lowest) / metres).round() as u16;
    let pixels: Vec<u8> = heights.samples.iter().flat_map(|&y| shade(y).to_be_bytes()).collect();
    let spacing = f64::from(1 << level) * world.voxel_size().metres();
    let scale = format!("{spacing} {} {metres}", f64::from(lowest));
    write_atomically(path, |file| {
        write_png(file, heights.size, &pixels, scale).map_err(Error::io("write", path))
    })?;
    let IVec2 { x: width, y: height } = heights.size;
    let notice = format!(
        "{width}x{height} pixels of {spacing} m, from {lowest:.2} m (black) to {highest:.2} m (white)"
    );
    Ok(ExportReport { bounds: region, voxels: None, notices: vec![notice] })
}

/// Heights in metres within the box's own, and NaN where there is no ground.
fn read_heights(
    world: &World,
    region: VoxelBox,
    level: u8,
    first: IVec2,
    size: IVec2,
) -> Result<Grid<f32>> {
    let tile_of = |sample: IVec2| sample.div_euclid(IVec2::splat(TILE_SIZE));
    let counts = tile_of(first + size - 1) - tile_of(first) + 1;
    let keys: Vec<TileKey> =
        positions(counts).map(|tile| TileKey { level, position: tile_of(first) + tile }).collect();
    let grounds = |&key| Ok(world.height_tile(key)?.map(|sample| sample.ground));
    let tiles: Vec<_> = keys.par_iter().map(grounds).collect::<Result<_>>()?;
    let metres = world.voxel_size().metres() as f32;
    Ok(Grid::from_fn(size, |pixel| {
        let (tile, local) =
            (tile_of(first + pixel) - tile_of(first), (first + pixel) & (TILE_SIZE - 1));
        match tiles[(tile.y * counts.x + tile.x) as usize][(local.y * TILE_SIZE + local.x) as usize]
        {
            NO_GROUND => f32::NAN,
            ground => ground.clamp(region.min.y as f32, region.max.y as f32) * metres,
        }
    }))
}

fn write_png(file: impl Write, size: IVec2, pixels: &[u8], scale: String) -> io::Result<()> {
    let mut encoder = png::Encoder::new(file, size.x as u32, size.y as u32);
    encoder.set_color(png::ColorType::Grayscale);
    encoder.set_depth(png::BitDepth::Sixteen);
    encoder.add_text_chunk(SCALE_KEYWORD.to_owned(), scale)?;
    let mut writer = encoder.write_header()?;
    writer.write_image_data(pixels)?;
    Ok(writer.finish()?)
}
