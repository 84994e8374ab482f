//! The arguments that say which world a command works on.

use std::path::{Path, PathBuf};

use farvox_world::internal::is_saved_world;
use farvox_world::{ImportReport, Preset, VoxelSize, World};

use super::import_args::ImportArgs;
use crate::explore::worlds::open_for_editing;

#[derive(Clone, Debug, Default, clap::Args)]
pub struct TerrainArgs {
    /// The terrain to generate: a built-in preset's name, or a preset file
    #[arg(long, value_name = "NAME|FILE.toml")]
    pub preset: Option<String>,

    /// The seed of the terrain: any whole number [default: 0]
    #[arg(long, value_name = "N", allow_negative_numbers = true, value_parser = parse_seed)]
    pub seed: Option<u64>,

    #[command(flatten)]
    pub size: SizeArgs,
}

#[derive(Clone, Copy, Debug, Default, clap::Args)]
pub struct SizeArgs {
    /// The width of a voxel: 1, 0.5, 0.25, 0.125 or 0.0625. A saved world keeps its own [default: 0.125
    /// for valley, coast and desert, else 1]
    #[arg(long, value_name = "METRES", allow_negative_numbers = true)]
    pub voxel_size: Option<VoxelSize>,
}

impl TerrainArgs {
    /// A world with no file.
    pub fn generate(&self) -> anyhow::Result<World> {
        let preset = Preset::load(self.preset.as_deref().unwrap_or(DEFAULT_PRESET))?;
        let size = self.size.voxel_size.unwrap_or(preset.voxel_size());
        Ok(World::generate(&preset.with_voxel_size(size)?, self.seed.unwrap_or_default())?)
    }
}

pub const DEFAULT_PRESET: &str = "default";

#[derive(Clone, Debug, Default, clap::Args)]
pub struct MaterialArgs {
    /// A file of materials to add to the world's, or to redefine them
    #[arg(long, value_name = "FILE.toml", global = true)]
    pub materials: Option<PathBuf>,
}

impl MaterialArgs {
    pub fn apply(&self, world: World) -> anyhow::Result<World> {
        if let Some(file) = &self.materials {
            world.update_materials(|materials| materials.define_file(file))?;
        }
        Ok(world)
    }
}

#[derive(Clone, Debug, Default, clap::Args)]
pub struct WorldArgs {
    /// A saved world, or any file or folder that `import` reads. Left out, the world is generated
    #[arg(conflicts_with_all = ["preset", "seed"])]
    pub world: Option<PathBuf>,

    #[command(flatten)]
    pub terrain: TerrainArgs,

    #[command(flatten)]
    pub materials: MaterialArgs,

    #[command(flatten)]
    pub reading: ImportArgs,
}

impl WorldArgs {
    /// The world, whose file is never written.
    pub fn open(&self) -> anyhow::Result<World> {
        Ok(announced(self.open_with_report()?))
    }

    /// The same, with what was found if the world had to be imported.
    pub fn open_with_report(&self) -> anyhow::Result<(World, ImportReport)> {
        self.open_with(|path| World::open_read_only(path))
    }

    /// The world, as the one writer of its file if it is a saved one that can be written.
    pub fn open_for_editing(&self) -> anyhow::Result<World> {
        Ok(announced(self.open_with(open_for_editing)?))
    }

    /// Fails if writing to `output` would replace the world's own file.
    pub fn check_is_not(&self, output: &Path) -> anyhow::Result<()> {
        let input = self.world.as_ref().and_then(|input| input.canonicalize().ok());
        anyhow::ensure!(
            input.is_none() || input != output.canonicalize().ok(),
            "{} is the file being read: write to another file",
            output.display()
        );
        Ok(())
    }

    fn open_with(
        &self,
        open_saved: fn(&Path) -> farvox_world::Result<World>,
    ) -> anyhow::Result<(World, ImportReport)> {
        let mut report = ImportReport::default();
        let options = self.reading.options(self.terrain.size);
        let world = match &self.world {
            Some(path) if is_saved_world(path)? => {
                open_saved(path).inspect(|world| world.keep_size(&options))?
            }
            Some(path) => {
                let mut world = World::empty_with(options.voxel_size.unwrap_or_default())?;
                report = world.import_file(path, &options)?;
                world
            }
            None => self.terrain.generate()?,
        };
        Ok((self.materials.apply(world)?, report))
    }
}

/// The world, after saying what was understood of the heightmap that it was made from, if any.
fn announced((world, report): (World, ImportReport)) -> World {
    if let Some(map) = &report.heightmap {
        tracing::info!(
            "{}",
            super::import::heightmap_details(map).map(|(_, text)| text).join("; ")
        );
    }
    world
}

/// A negative seed stands for the unsigned number with the same bits.
fn parse_seed(text: &str) -> Result<u64, String> {
    let seed = text.parse().or_else(|_| text.parse().map(i64::cast_unsigned));
    seed.map_err(|_| "a seed is a whole number of at most 64 bits".to_owned())
}
