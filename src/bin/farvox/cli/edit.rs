//! `farvox edit`.

use std::io::{self, Write};
use std::path::PathBuf;
use std::sync::Arc;

use farvox_world::{VoxelBox, World};
use glam::{DQuat, DVec3, EulerRot};

use super::args::MaterialArgs;
use super::values::{number_within, parse_box, parse_point, parse_positive};
use farvox::scene::{Geometry, Object, Scene, SceneFile, Sdf};

/// Build or dig in a saved world. One command is one transaction
#[derive(clap::Args)]
#[command(after_help = "Examples:
  farvox edit home.fvw fill --box -4,60,-4,4,120,4 --material stone
  farvox edit home.fvw sphere --center 0,64,0 --radius 12 --material air
  farvox edit home.fvw stamp --sdf 'box = { size = [20, 4, 8] }' --at 0,70,0 --rotation 0,30,0 --material brick")]
pub struct Args {
    /// The world to change
    #[arg(value_name = "WORLD.fvw")]
    world: PathBuf,

    #[command(flatten)]
    materials: MaterialArgs,

    #[command(subcommand)]
    operation: Operation,
}

#[derive(clap::Subcommand)]
enum Operation {
    /// Fill a box
    #[command(after_help = "Examples:
  farvox edit home.fvw fill --box -4,60,-4,4,120,4 --material stone
  farvox edit home.fvw fill --box 0,0,0,1,1,1 --material '#ff8800'")]
    Fill {
        /// In voxels. The first corner is included and the second is not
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
        #[command(flatten)]
        sphere: Sphere,

        #[command(flatten)]
        filling: Filling,
    },

    /// Recolour the solid voxels in a sphere, and leave air, water and plants
    #[command(after_help = "Examples:
  farvox edit home.fvw paint --center 0,64,0 --radius 12 --material sand")]
    Paint {
        #[command(flatten)]
        sphere: Sphere,

        /// A material's name, or a colour as #rrggbb
        #[arg(long, value_name = "M")]
        material: String,
    },

    /// Round off the bumps and fill the dents in a sphere
    #[command(after_help = "Examples:
  farvox edit home.fvw smooth --center 0,64,0 --radius 12")]
    Smooth {
        #[command(flatten)]
        sphere: Sphere,
    },

    /// Fill the voxels whose centres are in a distance field, or in the objects of a scene file
    #[command(after_help = "Examples:
  farvox edit home.fvw stamp --sdf '{ torus = { major_radius = 12, minor_radius = 3 } }' --at 0,80,0 --rotation 90,0,0 --material gold
  farvox edit home.fvw stamp --scene sculpture.toml --time 1.5")]
    Stamp(Stamp),
}

#[derive(clap::Args)]
#[group(skip)]
struct Sphere {
    /// A point, in voxels: the centre of voxel 0,0,0 is 0.5,0.5,0.5
    #[arg(long = "center", alias = "centre", value_name = "X,Y,Z", allow_hyphen_values = true, value_parser = parse_point)]
    centre: DVec3,

    /// In voxels
    #[arg(long, value_name = "R", allow_hyphen_values = true, value_parser = parse_positive)]
    radius: f64,
}

#[derive(clap::Args)]
struct Stamp {
    /// A field, written as in a scene file and so in metres: see docs/scenes.md
    #[arg(long, value_name = "SHAPE", required_unless_present = "scene", requires = "material")]
    sdf: Option<Sdf>,

    /// A material's name, a colour as #rrggbb, or air to dig
    #[arg(long, value_name = "M")]
    material: Option<String>,

    /// Where the field's origin goes, in voxels
    #[arg(long, value_name = "X,Y,Z", default_value = "0,0,0", allow_hyphen_values = true, value_parser = parse_point)]
    at: DVec3,

    /// Degrees to turn it about X, then Y, then Z
    #[arg(long, value_name = "X,Y,Z", default_value = "0,0,0", allow_hyphen_values = true, value_parser = parse_point)]
    rotation: DVec3,

    /// A scene file whose fields and models are stamped, each with its own place and material
    #[arg(long, value_name = "FILE.toml", conflicts_with_all = ["sdf", "material", "at", "rotation"])]
    scene: Option<PathBuf>,

    /// The moment of the scene
    #[arg(long, value_name = "SECONDS", default_value_t = 0.0, conflicts_with = "sdf", allow_negative_numbers = true,
          value_parser = number_within(-1e9, 1e9))]
    time: f64,
}

impl Stamp {
    fn apply(&self, world: &Arc<World>) -> farvox::Result<VoxelBox> {
        let mut scene = Scene::new(Arc::clone(world));
        scene.time = self.time;
        if let Some(path) = &self.scene {
            scene.spawn(Object::new(SceneFile::load(path, world)?));
        }
        if let Some((sdf, material)) = self.sdf.as_ref().zip(self.material.as_ref()) {
            let mut object = Object::new(Geometry::field(sdf.clone(), world.material(material)?)?)
                .at(world.voxel_size().to_metres(self.at));
            let DVec3 { x, y, z } = self.rotation.map(f64::to_radians);
            object.rotation = DQuat::from_euler(EulerRot::ZYX, z, y, x);
            scene.spawn(object);
        }
        Ok(scene.stamp()?)
    }
}

#[derive(clap::Args)]
struct Filling {
    /// A material's name, a colour as #rrggbb, or air to dig
    #[arg(long, value_name = "M")]
    material: String,
}

pub fn run(args: &Args) -> anyhow::Result<()> {
    let world = Arc::new(args.materials.apply(World::open(&args.world)?)?);
    let changed = match &args.operation {
        Operation::Fill { region, filling } => {
            world.fill(*region, world.material(&filling.material)?)?
        }
        Operation::Sphere { sphere: Sphere { centre, radius }, filling } => {
            world.fill_sphere(*centre, *radius, world.material(&filling.material)?)?
        }
        Operation::Paint { sphere: Sphere { centre, radius }, material } => {
            world.recolour_sphere(*centre, *radius, world.material(material)?)?
        }
        Operation::Smooth { sphere: Sphere { centre, radius } } => {
            world.smooth_sphere(*centre, *radius)?
        }
        Operation::Stamp(stamp) => stamp.apply(&world)?,
    };
    let saved = world.save()?;
    let (path, chunks) = (saved.path.display(), super::count(saved.chunks as u64, "chunk"));
    match changed.is_empty() {
        true => writeln!(io::stdout(), "No voxel of {path} changed")?,
        false => writeln!(io::stdout(), "Saved {path}: {chunks} changed, within {changed}")?,
    }
    Ok(())
}
