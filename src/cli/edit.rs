//! `farvox edit`.

use std::io::{self, Write};
use std::path::PathBuf;

use farvox_world::{VoxelBox, World};
use glam::DVec3;

use super::args::{MaterialArgs, parse_box, parse_point};

/// Build or dig in a saved world. One command is one transaction
#[derive(clap::Args)]
#[command(after_help = "Examples:
  farvox edit home.fvw fill --box -4,60,-4,4,120,4 --material stone
  farvox edit home.fvw sphere --center 0,64,0 --radius 12 --material air")]
pub struct Args {
    /// The world to change
    #[arg(value_name = "WORLD.fvw")]
    world: PathBuf,

    #[command(flatten)]
    materials: MaterialArgs,

    #[command(subcommand)]
    shape: Shape,
}

#[derive(clap::Subcommand)]
enum Shape {
    /// Fill a box
    #[command(after_help = "Examples:
  farvox edit home.fvw fill --box -4,60,-4,4,120,4 --material stone
  farvox edit home.fvw fill --box 0,0,0,1,1,1 --material '#ff8800'")]
    Fill {
        /// The first corner is included and the second is not
        #[arg(long = "box", value_name = "X0,Y0,Z0,X1,Y1,Z1", allow_hyphen_values = true, value_parser = parse_box)]
        region: VoxelBox,

        #[command(flatten)]
        filling: Filling,
    },

    /// Fill the voxels whose centres are in a sphere
    #[command(after_help = "Examples:
  farvox edit home.fvw sphere --center 0,64,0 --radius 12 --material air
  farvox edit home.fvw sphere --center -7.5,90.5,3.5 --radius 2.5 --material glass")]
    Sphere {
        /// A point: the centre of voxel 0,0,0 is 0.5,0.5,0.5
        #[arg(long = "center", alias = "centre", value_name = "X,Y,Z", allow_hyphen_values = true, value_parser = parse_point)]
        centre: DVec3,

        /// In voxels
        #[arg(long, value_name = "R", allow_hyphen_values = true, value_parser = parse_radius)]
        radius: f64,

        #[command(flatten)]
        filling: Filling,
    },
}

#[derive(clap::Args)]
struct Filling {
    /// A material's name, a colour as #rrggbb, or air to dig
    #[arg(long, value_name = "M")]
    material: String,
}

fn parse_radius(text: &str) -> Result<f64, String> {
    let radius = text.parse().ok().filter(|radius: &f64| radius.is_finite() && *radius > 0.0);
    radius.ok_or_else(|| "expected a number above 0".to_owned())
}

pub fn run(args: &Args) -> anyhow::Result<()> {
    let world = args.materials.apply(World::open(&args.world)?)?;
    let changed = match &args.shape {
        Shape::Fill { region, filling } => {
            world.fill(*region, world.material(&filling.material)?)?
        }
        Shape::Sphere { centre, radius, filling } => {
            world.fill_sphere(*centre, *radius, world.material(&filling.material)?)?
        }
    };
    let saved = world.save()?;
    let (path, chunks) = (saved.path.display(), super::count(saved.chunks as u64, "chunk"));
    match changed.is_empty() {
        true => writeln!(io::stdout(), "No voxel of {path} changed")?,
        false => writeln!(io::stdout(), "Saved {path}: {chunks} changed, within {changed}")?,
    }
    Ok(())
}
