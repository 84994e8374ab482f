//! Writes voxels as a `.vox` scene of models that do not overlap.

use std::collections::BTreeMap;
use std::io::{self, Seek, SeekFrom, Write};
use std::path::Path;

use glam::IVec3;
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::{MAX_FILE_BYTES, MAX_MODEL_SIDE};
use crate::chunk::Chunk;
use crate::coords::{ChunkKey, VoxelBox};
use crate::draft::write_atomically;
use crate::error::{Error, Result};
use crate::formats::colours::reduce_colours;
use crate::formats::export::{ExportReport, too_large};
use crate::formats::swatch::{Finish, Swatch};
use crate::material::{MaterialId, MaterialTable};
use crate::world::World;

/// Colour index 0 means no voxel.
const MAX_COLOURS: usize = 255;

/// MagicaVoxel's own world runs from minus this to this on each axis.
const EDITOR_REACH: i32 = 1000;

/// The most voxels that fit in a file at four bytes each, with 64 MiB left for the scene graph.
const MAX_VOXELS: u64 = (MAX_FILE_BYTES - (64 << 20)) / 4;

/// The most chunks in the box around the voxels, since each is looked at.
const MAX_CHUNKS: u64 = 1 << 22;

pub fn export(world: &World, region: VoxelBox, path: &Path) -> Result<ExportReport> {
    let summary = world.summary(Some(region))?;
    let bounds = summary.bounds.unwrap_or(VoxelBox::EMPTY);
    if summary.voxels > MAX_VOXELS || bounds.chunk_positions(0).volume() > MAX_CHUNKS {
        let limit = format!("{MAX_VOXELS} voxels, spread over at most {MAX_CHUNKS} chunks");
        return Err(too_large(path, bounds, &limit));
    }
    let mut notices = Vec::new();
    let palette = ExportPalette::new(&summary.materials, &world.materials(), &mut notices);
    let centre = scene_centre(bounds, &mut notices);
    write_atomically(path, |file| {
        let failed = |cause| Error::io("write", path)(cause);
        file.write_all(b"VOX \x96\0\0\0MAIN\0\0\0\0\0\0\0\0").map_err(failed)?;
        let mut models = Vec::new();
        for tile in tiles(bounds) {
            let voxels = tile_voxels(world, tile, &palette)?;
            if !voxels.is_empty() {
                write_model(file, tile.size(), &voxels).map_err(failed)?;
                models.push(VoxelBox::new(tile.min - centre, tile.max - centre));
            }
        }
        write_scene(file, &models)
            .and_then(|()| palette.write(file))
            .and_then(|()| write_main_length(file))
            .map_err(failed)
    })?;
    Ok(ExportReport { bounds, voxels: Some(summary.voxels), notices })
}

/// What to subtract from every position: nothing, unless the editor could not reach the scene.
fn scene_centre(bounds: VoxelBox, notices: &mut Vec<String>) -> IVec3 {
    if bounds.size().max_element() > 2 * EDITOR_REACH {
        let most = 2 * EDITOR_REACH;
        notices.push(format!("it is over {most} a side, which MagicaVoxel itself may cut off"));
    }
    if bounds.min.min_element() >= -EDITOR_REACH && bounds.max.max_element() <= EDITOR_REACH {
        return IVec3::ZERO;
    }
    let centre @ IVec3 { x, y, z } = bounds.min + bounds.size() / 2;
    notices.push(format!(
        "it was centred to suit MagicaVoxel: importing it with `ImportOptions::at` {x},{y},{z} \
         puts it back in place"
    ));
    centre
}

fn tiles(bounds: VoxelBox) -> impl Iterator<Item = VoxelBox> {
    let counts = (bounds.size() + MAX_MODEL_SIDE - 1) / MAX_MODEL_SIDE;
    VoxelBox::new(IVec3::ZERO, counts).iter().map(move |tile| {
        let corner = bounds.min + tile * MAX_MODEL_SIDE;
        VoxelBox::new(corner, corner + MAX_MODEL_SIDE).intersection(bounds)
    })
}

/// X, Y and Z with Z up, and the colour index.
fn tile_voxels(world: &World, tile: VoxelBox, palette: &ExportPalette) -> Result<Vec<[u8; 4]>> {
    let keys: Vec<ChunkKey> = tile.chunks(0).collect();
    let parts = keys.into_par_iter().map(|key| {
        let chunk = world.chunk(key)?;
        let part = if chunk == Chunk::AIR { VoxelBox::EMPTY } else { key.bounds() };
        let voxels = part.intersection(tile).iter().filter_map(|voxel| {
            let colour = *palette.indices.get(&chunk.get(voxel))?;
            let local = voxel - tile.min;
            Some([local.x as u8, (tile.max.z - 1 - voxel.z) as u8, local.y as u8, colour])
        });
        Ok(voxels.collect())
    });
    Ok(parts.collect::<Result<Vec<Vec<_>>>>()?.concat())
}

struct ExportPalette {
    swatches: Vec<Swatch>,
    /// The colour index of each material: its swatch's place plus one.
    indices: FxHashMap<MaterialId, u8>,
}

impl ExportPalette {
    /// Makes the palette for the materials in `used`, which has their counts, the commonest first.
    fn new(used: &[(MaterialId, u64)], table: &MaterialTable, notices: &mut Vec<String>) -> Self {
        let swatch_of = |id| table.get(id).map(Swatch::of).unwrap_or_default();
        let mut chosen: Vec<Swatch> = used.iter().map(|&(id, _)| swatch_of(id)).collect();
        if distinct(&chosen).len() > MAX_COLOURS {
            let mut counts = FxHashMap::default();
            for (swatch, (_, count)) in chosen.iter().zip(used) {
                *counts.entry(swatch.colour).or_insert(0) += count;
            }
            notices.push(match counts.len() {
                ..=MAX_COLOURS => "materials of the same colour were merged, to fit".to_owned(),
                more => format!("its {more} colours were reduced to the format's {MAX_COLOURS}"),
            });
            // Materials that now share a colour take the finish of the commonest.
            let (colours, places) = reduce_colours(counts, MAX_COLOURS);
            let mut finishes = BTreeMap::new();
            for swatch in &mut chosen {
                let place = places[&swatch.colour];
                let finish = *finishes.entry(place).or_insert(swatch.finish);
                *swatch = Swatch { colour: colours[place], finish };
            }
        }
        let swatches = distinct(&chosen);
        let index = |swatch| swatches.partition_point(|other| other <= swatch) as u8;
        let indices = used.iter().zip(&chosen).map(|(&(id, _), swatch)| (id, index(swatch)));
        Self { indices: indices.collect(), swatches }
    }

    fn write(&self, file: &mut impl Write) -> io::Result<()> {
        let mut colours = [[0, 0, 0, 255]; 256];
        for (entry, swatch) in colours.iter_mut().zip(&self.swatches) {
            entry[..3].copy_from_slice(&swatch.colour);
        }
        write_chunk(file, b"RGBA", &[colours.as_flattened()])?;
        for (index, swatch) in (1..).zip(&self.swatches) {
            if swatch.finish != Finish::Matte {
                let properties = dictionary(&swatch.finish.properties());
                write_chunk(file, b"MATL", &[&ints([index]), &properties])?;
            }
        }
        Ok(())
    }
}

fn distinct(swatches: &[Swatch]) -> Vec<Swatch> {
    let mut swatches = swatches.to_vec();
    swatches.sort_unstable();
    swatches.dedup();
    swatches
}

fn write_model(file: &mut impl Write, size: IVec3, voxels: &[[u8; 4]]) -> io::Result<()> {
    write_chunk(file, b"SIZE", &[&ints([size.x, size.z, size.y])])?;
    write_chunk(file, b"XYZI", &[&ints([voxels.len() as i32]), voxels.as_flattened()])
}

/// A root transform and a group, then a transform and a shape for each model, on one layer.
fn write_scene(file: &mut impl Write, models: &[VoxelBox]) -> io::Result<()> {
    /// An empty dictionary.
    const NONE: i32 = 0;
    let count = models.len() as i32;
    write_chunk(file, b"nTRN", &[&ints([0, NONE, 1, -1, -1, 1, NONE])])?;
    let children = ints((0..count).map(|model| 2 + 2 * model));
    write_chunk(file, b"nGRP", &[&ints([1, NONE, count]), &children])?;
    for (model, VoxelBox { min, max }) in (0..).zip(models) {
        // A translation places the model's pivot, with Z up.
        let half = (max - min) / 2;
        let pivot = format!("{} {} {}", min.x + half.x, half.z - max.z, min.y + half.y);
        let node = 2 + 2 * model;
        let keyframe = dictionary(&[("_t", pivot)]);
        write_chunk(file, b"nTRN", &[&ints([node, NONE, node + 1, -1, 0, 1]), &keyframe])?;
        write_chunk(file, b"nSHP", &[&ints([node + 1, NONE, 1, model, NONE])])?;
    }
    write_chunk(file, b"LAYR", &[&ints([0, NONE, -1])])
}

fn write_main_length(file: &mut (impl Write + Seek)) -> io::Result<()> {
    const HEADER_BYTES: u64 = 20;
    let length = file.stream_position()? - HEADER_BYTES;
    file.seek(SeekFrom::Start(HEADER_BYTES - 4))?;
    file.write_all(&ints([length as i32]))
}

fn write_chunk(file: &mut impl Write, id: &[u8; 4], parts: &[&[u8]]) -> io::Result<()> {
    let length: usize = parts.iter().map(|part| part.len()).sum();
    file.write_all(id)?;
    file.write_all(&ints([length as i32, 0]))?;
    parts.iter().try_for_each(|part| file.write_all(part))
}

fn ints(numbers: impl IntoIterator<Item = i32>) -> Vec<u8> {
    numbers.into_iter().flat_map(i32::to_le_bytes).collect()
}

fn dictionary(entries: &[(&str, String)]) -> Vec<u8> {
    let mut bytes = ints([entries.len() as i32]);
    for text in entries.iter().flat_map(|(key, value)| [*key, value]) {
        bytes.extend(ints([text.len() as i32]));
        bytes.extend(text.as_bytes());
    }
    bytes
}
