//! `farvox import`.

use std::io::{self, Write};
use std::path::PathBuf;

use farvox_world::{ImportReport, World};
use glam::IVec3;

use super::args::SizeArgs;
use super::count;
use super::import_args::ImportArgs;
use super::values::parse_voxel;

/// Put a MagicaVoxel, Minecraft, mesh or heightmap file into a saved world
#[derive(clap::Args)]
#[command(after_help = "Examples:
  farvox import castle.vox -o home.fvw --at -40,96,200
  farvox import ~/.minecraft/saves/Mine --dimension nether -o nether.fvw
  farvox import sponza.gltf --resolution 2048 -o sponza.fvw
  farvox import N43E007.hgt -o riviera.fvw
  farvox import height.png --colour-map colour.png --horizontal-scale 2 -o island.fvw")]
pub struct Args {
    /// A .vox; a Minecraft save, region, .schem, .schematic, .litematic or .nbt, zipped or not; a
    /// mesh in OBJ, glTF, GLB, PLY or STL; or a heightmap in PNG, GeoTIFF, .hgt or .r16
    #[arg(id = "world", value_name = "FILE")]
    file: PathBuf,

    /// The world to add to, or to make if there is none
    #[arg(short, long, value_name = "WORLD.fvw")]
    output: PathBuf,

    /// Shift what is imported by this many voxels
    #[arg(long, value_name = "X,Y,Z", allow_hyphen_values = true, value_parser = parse_voxel)]
    at: Option<IVec3>,

    #[command(flatten)]
    size: SizeArgs,

    #[command(flatten)]
    reading: ImportArgs,
}

pub fn run(args: &Args) -> anyhow::Result<()> {
    let mut options = args.reading.options(args.size);
    options.at = args.at.unwrap_or_default();
    // A new world gets its file last, so that a failed import leaves nothing behind.
    let is_new = !args.output.exists();
    let size = options.voxel_size.unwrap_or_default();
    let mut world = if is_new { World::empty_with(size)? } else { World::open(&args.output)? };
    let report = world.import_file(&args.file, &options)?;
    let saved = if is_new { world.save_as(&args.output)? } else { world.save()? };
    let (file, world) = (args.file.display(), saved.path.display());
    let details = details(&report).into_iter().map(|(_, text)| format!("; {text}"));
    Ok(writeln!(io::stdout(), "Imported {file} into {world}{}", String::from_iter(details))?)
}

/// What an import found, as labelled phrases.
pub fn details(report: &ImportReport) -> Vec<(&'static str, String)> {
    let animation = report
        .frames
        .filter(|&frames| frames > 1)
        .map(|frames| ("animation", format!("{frames} frames, of which --frame chooses one")));
    let chunks = report.minecraft_chunks.map(|chunks| {
        let skipped = chunks.unfinished + chunks.too_old + chunks.damaged;
        ("minecraft", format!("{} read, {skipped} skipped", count(chunks.imported, "chunk")))
    });
    let blocks = report.block_names.map(|names| ("blocks", count(names as u64, "block name")));
    let heightmap = report.heightmap.map(|map| {
        let (size, voids) = (format!("{} × {}", map.width, map.height), map.nodata_count);
        let (min, max) = (map.min as f32, map.max as f32);
        ("heightmap", format!("{size} samples from {min} to {max}, {voids} with no data"))
    });
    let mesh = report.mesh.as_ref().map(|mesh| {
        let parts = match mesh.points {
            0 => count(mesh.triangles, "triangle"),
            points => count(points, "point"),
        };
        ("mesh", format!("{parts}, {}", count(mesh.textures, "texture")))
    });
    [animation, chunks, blocks, heightmap, mesh].into_iter().flatten().collect()
}
