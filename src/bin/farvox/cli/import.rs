//! `farvox import`.

use std::io::{self, Write};
use std::path::PathBuf;

use farvox_world::{HeightmapSummary, ImportReport, ScaleSource, World};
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
  farvox import alps-tiles/ -o alps.fvw
  farvox import height.png --colour-map colour.png --horizontal-scale 2 -o island.fvw")]
pub struct Args {
    /// A .vox; a Minecraft save, region, .schem, .schematic, .litematic or .nbt, zipped or not; a
    /// mesh in OBJ, glTF, GLB, PLY or STL; or a heightmap in GeoTIFF, .hgt, .asc, PNG, OpenEXR, .r16
    /// or .r32, zipped, gzipped or as a folder of tiles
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
    let mesh = report.mesh.as_ref().map(|mesh| {
        let parts = match mesh.points {
            0 => count(mesh.triangles, "triangle"),
            points => count(points, "point"),
        };
        ("mesh", format!("{parts}, {}", count(mesh.textures, "texture")))
    });
    let heightmap = report.heightmap.iter().flat_map(heightmap_details);
    [animation, chunks, blocks, mesh].into_iter().flatten().chain(heightmap).collect()
}

/// A heightmap's samples, its size and its heights, with where the last two came from.
pub fn heightmap_details(map: &HeightmapSummary) -> [(&'static str, String); 3] {
    let source = |source, flags: &str| match source {
        ScaleSource::File => "from the file".to_owned(),
        ScaleSource::FileBeside => "from a file beside it".to_owned(),
        ScaleSource::Flag => format!("from {flags}"),
        _ => format!("a guess: change it with {flags}"),
    };
    let rounded = |metres: f64, parts: f64| (metres * parts).round() / parts + 0.0;
    let HeightmapSummary { width, height, nodata_count, .. } = *map;
    let (min, max) = (map.min as f32, map.max as f32);
    let tiles = if map.tiles > 1 { format!(", in {} tiles", map.tiles) } else { String::new() };
    let samples = format!(
        "{width} × {height} samples from {min} to {max}, {nodata_count} with no data{tiles}"
    );
    let [east, south] = map.spacing.map(|metres| rounded(metres, 1000.0));
    let size = format!(
        "{:.0} × {:.0} m, with samples {east} × {south} m apart ({})",
        f64::from(width) * map.spacing[0],
        f64::from(height) * map.spacing[1],
        source(map.spacing_from, "--horizontal-scale")
    );
    let [low, high] = map.metres.map(|metres| rounded(metres, 100.0));
    let from = source(map.metres_from, "--vertical-scale or --height-range");
    [
        ("heightmap", samples),
        ("size", size),
        ("heights", format!("{low} to {high} m high ({from})")),
    ]
}
