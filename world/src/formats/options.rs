//! The options of an import, and its report.

use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use glam::IVec3;
use serde::Serialize;

use super::detect::Format;
use super::heightmap::HeightmapFormat;
use crate::terrain::heightmap::HeightmapSummary;
use crate::voxel_size::VoxelSize;

/// How to read a file. The defaults suit most; each format ignores the options of the others.
///
/// ```no_run
/// use farvox_world::{ImportOptions, World};
///
/// let mut options = ImportOptions::default();
/// options.height_range = Some([0.0, 900.0]);
/// World::load("hills.png", &options)?.save_as("hills.fvw")?;
/// # Ok::<(), farvox_world::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ImportOptions {
    /// Added to every position, in voxels.
    pub at: IVec3,
    /// The size of the voxels of the world that [`World::load`](crate::World::load) makes: 1 m if
    /// none is given. A world that exists keeps its own. With this and no `resolution`, a mesh keeps
    /// its coordinates, as metres.
    pub voxel_size: Option<VoxelSize>,
    /// Scales a mesh so that its longest side is this many voxels, and puts its least corner at
    /// `at`. It is 512 where `voxel_size` is not given either.
    pub resolution: Option<u32>,
    /// Whether a mesh has Z up, as most STL files do. Its point (x, y, z) then becomes (x, z, -y).
    pub z_up: bool,
    /// The frame of a `.vox` animation, counted from 0.
    pub frame: u32,
    /// The dimension of a Minecraft save: `overworld`, `nether`, `end` or `namespace:name`.
    pub dimension: Option<String>,
    /// Takes only the Minecraft chunks within this many blocks of the spawn, along X and Z.
    pub spawn_radius: Option<u32>,
    /// Metres between a heightmap's rows, in place of what the file says.
    pub horizontal_scale: Option<f64>,
    /// Metres for each unit of a heightmap's samples, in place of what the file says.
    pub vertical_scale: Option<f64>,
    /// The heights of a heightmap's lowest and highest samples. It overrides `vertical_scale`.
    pub height_range: Option<[f64; 2]>,
    /// The sea around a heightmap's land.
    pub sea: Sea,
    /// A PNG picture to stretch over a heightmap.
    pub colour_map: Option<PathBuf>,
    /// How a colour picture's pixels stand for heights.
    pub height_encoding: Option<HeightEncoding>,
    /// The width and height of a `.r16`, `.r32` or `.raw` file that is not square.
    pub raw_size: Option<[u32; 2]>,
    /// Whether such a file has each sample's high byte first.
    pub big_endian: bool,
    /// Receives the progress of a long import.
    pub progress: Progress,
}

impl ImportOptions {
    pub(super) fn warn_if_unused(&self, path: &Path, format: Format) {
        if let Some(unused) = self.unused_by(format) {
            tracing::warn!("{}: {unused} not for this kind of file", path.display());
        }
    }

    /// The first group of options that is set although it means nothing for `format`, as the start
    /// of a sentence.
    pub(super) fn unused_by(&self, format: Format) -> Option<&'static str> {
        let for_saves = self.dimension.is_some() || self.spawn_radius.is_some();
        let for_meshes = self.resolution.is_some() || self.z_up;
        let for_raw = self.raw_size.is_some() || self.big_endian;
        let for_heightmaps = self.horizontal_scale.or(self.vertical_scale).is_some()
            || self.height_range.is_some()
            || self.sea != Sea::Auto
            || self.colour_map.is_some();
        if self.frame > 0 && format != Format::Vox {
            Some("`ImportOptions::frame` is")
        } else if for_saves && !matches!(format, Format::Minecraft | Format::Zip) {
            Some("`ImportOptions::dimension` and `ImportOptions::spawn_radius` are")
        } else if for_meshes && !matches!(format, Format::Mesh(_)) {
            Some("`ImportOptions::resolution` and `ImportOptions::z_up` are")
        } else if for_raw && !matches!(format, Format::Heightmap(HeightmapFormat::Raw)) {
            Some("`ImportOptions::raw_size` and `ImportOptions::big_endian` are")
        } else if self.height_encoding.is_some()
            && !matches!(format, Format::Heightmap(format) if format.may_have_colours())
        {
            Some("`ImportOptions::height_encoding` is")
        } else if for_heightmaps && !matches!(format, Format::Heightmap(_)) {
            Some("a heightmap's scales, sea and colour map are")
        } else {
            None
        }
    }
}

/// Whether a heightmap has a sea.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Sea {
    /// At height 0, where a survey shows one.
    #[default]
    Auto,
    /// No sea.
    None,
    /// At this height, rounded down to a multiple of 8.
    Level(i32),
}

/// A way to pack a height into 8 bits each of red, green and blue, as web maps' tiles do.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum HeightEncoding {
    /// Mapzen's and AWS Terrain Tiles': 256 R + G + B / 256 - 32,768 metres.
    Terrarium,
    /// Mapbox's and MapTiler's: (65,536 R + 256 G + B) / 10 - 10,000 metres.
    TerrainRgb,
}

/// A listener for the progress of long work. The default does nothing.
#[derive(Clone, Default)]
pub struct Progress(Option<Arc<dyn Fn(u64, u64) + Send + Sync>>);

impl Progress {
    /// Calls `listener` now and then with the steps done and the steps in all.
    pub fn new(listener: impl Fn(u64, u64) + Send + Sync + 'static) -> Self {
        Self(Some(Arc::new(listener)))
    }

    /// Tells the listener, if there is one.
    #[doc(hidden)]
    pub fn report(&self, done: u64, total: u64) {
        if let Some(listener) = &self.0 {
            listener(done, total);
        }
    }
}

impl fmt::Debug for Progress {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Progress")
    }
}

/// What an import found. Each part is there only for the formats that have it.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct ImportReport {
    /// The frames in a `.vox` file.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub frames: Option<u32>,
    /// What became of the chunks of Minecraft regions.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub minecraft_chunks: Option<ChunkCounts>,
    /// The different blocks, air aside, in Minecraft regions or a schematic.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub block_names: Option<usize>,
    /// The blocks whose look was guessed, sorted by name.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub unknown_blocks: Vec<String>,
    /// A heightmap's samples and size.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub heightmap: Option<HeightmapSummary>,
    /// What was guessed about a heightmap or left out of it, as it was logged.
    #[serde(skip)]
    pub notices: Vec<String>,
    /// What a mesh is made of.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub mesh: Option<MeshSummary>,
}

/// What a mesh is made of.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct MeshSummary {
    /// Triangles that became voxels, with polygons split and every instance counted.
    pub triangles: u64,
    /// Points that became voxels, in a file that has no triangles.
    pub points: u64,
    /// Triangles and points that were left out: they have no area, or are not finite.
    pub degenerate: u64,
    /// Textures that were read.
    pub textures: u64,
    /// The textures and material libraries that could not be read, sorted by name.
    pub missing: Vec<String>,
}

/// What became of the chunks of Minecraft regions.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct ChunkCounts {
    /// Now in the world.
    pub imported: u64,
    /// Skipped: the game had not finished generating them.
    pub unfinished: u64,
    /// Always 0, since chunks of every age are read.
    pub too_old: u64,
    /// Skipped: unreadable.
    pub damaged: u64,
    /// Whole region files skipped as unreadable.
    pub damaged_regions: u64,
}
