//! `farvox info`.

use std::io::{self, Write};

use farvox_world::internal::TerrainSource;
use farvox_world::{ImportReport, Summary, VoxelBox, World};
use glam::{DVec3, IVec3};
use serde::Serialize;

use super::args::WorldArgs;
use super::values::parse_box;

/// How many materials the text lists.
const COMMONEST: usize = 10;

/// Show what a world holds
#[derive(clap::Args)]
#[command(after_help = "Examples:
  farvox info home.fvw
  farvox info home.fvw --box -64,0,-64,64,256,64 --json
  farvox info --seed 7 --box 0,0,0,256,256,256")]
pub struct Args {
    #[command(flatten)]
    world: WorldArgs,

    /// Count this box, terrain included, instead of the chunks that are stored or imported
    #[arg(long = "box", value_name = "X0,Y0,Z0,X1,Y1,Z1", allow_hyphen_values = true, value_parser = parse_box)]
    region: Option<VoxelBox>,

    /// Print JSON
    #[arg(long)]
    json: bool,
}

/// The JSON. Scripts depend on its names.
#[derive(Serialize)]
struct Json {
    voxel_size: f64,
    #[serde(flatten)]
    figures: Option<Figures>,
    #[serde(flatten)]
    imported: ImportReport,
}

#[derive(Serialize)]
struct Figures {
    voxels: u64,
    min: Option<IVec3>,
    size: Option<[i64; 3]>,
    centroid: Option<DVec3>,
    colours: usize,
    mean_rgb: Option<[f64; 3]>,
    checksum: String,
}

impl Figures {
    fn new(summary: &Summary) -> Self {
        let size = |bounds: VoxelBox| bounds.max.as_i64vec3() - bounds.min.as_i64vec3();
        Self {
            voxels: summary.voxels,
            min: summary.bounds.map(|bounds| bounds.min),
            size: summary.bounds.map(|bounds| size(bounds).into()),
            centroid: summary.centroid,
            colours: summary.colours,
            mean_rgb: summary.mean_rgb,
            checksum: format!("{:016x}", summary.checksum),
        }
    }
}

pub fn run(args: &Args) -> anyhow::Result<()> {
    let (world, mut imported) = args.world.open_with_report()?;
    // A heightmap is terrain, so only a box has voxels to count.
    let has_voxels = imported.heightmap.is_none() || args.region.is_some();
    imported.heightmap = imported.heightmap.or_else(|| world.heightmap());
    let summary = has_voxels.then(|| world.summary(args.region)).transpose()?;
    let out = &mut io::stdout().lock();
    let voxel_size = world.voxel_size().metres();
    if args.json {
        let json = Json { voxel_size, figures: summary.as_ref().map(Figures::new), imported };
        return Ok(writeln!(out, "{}", serde_json::to_string(&json)?)?);
    }
    for (label, text) in super::import::details(&imported) {
        row(out, label, text)?;
    }
    row(out, "voxel size", format_args!("{voxel_size} m"))?;
    let Some(summary) = summary else {
        let bounds = world.bounds().unwrap_or(VoxelBox::EMPTY);
        return Ok(row(out, "bounds", format_args!("{bounds} (--box counts voxels)"))?);
    };
    print_world(out, &world)?;
    match (args.region, world.bounds()) {
        (Some(region), _) => row(out, "box", region)?,
        (None, bounds) => {
            let hint = if bounds.is_none() { " (--box counts the terrain too)" } else { "" };
            let chunks = super::count(world.stored_chunks()?.len() as u64, "chunk");
            row(out, "stored", format_args!("{chunks}{hint}"))?;
        }
    }
    Ok(print_summary(out, &world, &summary)?)
}

fn row(out: &mut impl Write, label: &str, value: impl std::fmt::Display) -> io::Result<()> {
    writeln!(out, "{label:<12} {value}")
}

fn print_world(out: &mut impl Write, world: &World) -> io::Result<()> {
    match world.terrain_source() {
        _ if world.bounds().is_some() && world.path().is_none() => Ok(()),
        TerrainSource::Generated { generator_version, seed, preset_name, .. } => row(
            out,
            "terrain",
            format_args!(
                "preset {preset_name}, seed {seed}, generator version {generator_version}"
            ),
        ),
        TerrainSource::Heightmap => row(out, "terrain", "a heightmap"),
        TerrainSource::Custom { name, version } => {
            row(out, "terrain", format_args!("{name}, version {version}"))
        }
    }
}

fn print_summary(out: &mut impl Write, world: &World, summary: &Summary) -> io::Result<()> {
    let figures = Figures::new(summary);
    row(out, "voxels", figures.voxels)?;
    if let (Some(bounds), Some([x, y, z])) = (summary.bounds, figures.size) {
        row(out, "bounds", format_args!("{bounds} ({x} × {y} × {z})"))?;
    }
    if let (Some(DVec3 { x, y, z }), Some([red, green, blue])) =
        (figures.centroid, figures.mean_rgb)
    {
        row(out, "centroid", format_args!("{x:.3},{y:.3},{z:.3}"))?;
        let colours = figures.colours;
        row(
            out,
            "colours",
            format_args!("{colours}, with the mean {red:.1},{green:.1},{blue:.1}"),
        )?;
    }
    row(out, "checksum", &figures.checksum)?;

    let table = world.materials();
    let named =
        summary.materials.iter().filter_map(|&(id, voxels)| Some((&table.get(id)?.name, voxels)));
    for (place, (name, voxels)) in named.take(COMMONEST).enumerate() {
        row(out, if place == 0 { "materials" } else { "" }, format_args!("{name}: {voxels}"))?;
    }
    match summary.materials.len().saturating_sub(COMMONEST) {
        0 => Ok(()),
        others => row(out, "", format_args!("and {others} more")),
    }
}
