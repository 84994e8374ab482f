//! The flags that say how to read another program's file, wherever one can be named.

use std::path::PathBuf;

use farvox_world::internal::MAX_MESH_SIDE;
use farvox_world::{HeightEncoding, ImportOptions, Sea};
use glam::UVec2;

use super::args::SizeArgs;
use super::progress;
use super::values::{parse_numbers, parse_positive, parse_size};

const HEADING: &str = "Reading other formats";

#[derive(Clone, Debug, Default, clap::Args)]
pub struct ImportArgs {
    /// The frame of a .vox animation, counted from 0
    #[arg(long, help_heading = HEADING, requires = "world", value_name = "N")]
    frame: Option<u32>,

    /// Scale a mesh so that its longest side is N voxels [default: 512, but with --voxel-size alone
    /// a mesh keeps its coordinates, as metres]
    #[arg(long, help_heading = HEADING, requires = "world", value_name = "N", allow_negative_numbers = true, value_parser = clap::value_parser!(u32).range(1..=i64::from(MAX_MESH_SIDE)))]
    resolution: Option<u32>,

    /// Stand up a mesh that has Z up, as most STL files do
    #[arg(long, help_heading = HEADING, requires = "world")]
    z_up: bool,

    /// The dimension of a Minecraft save: overworld, nether, end or NAMESPACE:NAME
    #[arg(long, help_heading = HEADING, requires = "world", value_name = "NAME", allow_negative_numbers = true)]
    dimension: Option<String>,

    /// Read only the part of a Minecraft save that is this near its spawn
    #[arg(long, help_heading = HEADING, requires = "world", value_name = "BLOCKS")]
    spawn_radius: Option<u32>,

    /// Metres between a heightmap's samples [default: what the file says, else 4]
    #[arg(long, help_heading = HEADING, requires = "world", value_name = "METRES", allow_negative_numbers = true, value_parser = parse_positive)]
    horizontal_scale: Option<f64>,

    /// Metres for each unit of a heightmap's samples [default: what the file says, else white is a
    /// tenth of the map's width high]
    #[arg(long, help_heading = HEADING, requires = "world", value_name = "METRES", allow_negative_numbers = true, value_parser = parse_positive)]
    vertical_scale: Option<f64>,

    /// The heights of a heightmap's lowest and highest samples, in metres
    #[arg(long, help_heading = HEADING, requires = "world", value_name = "LOW,HIGH", allow_hyphen_values = true, value_parser = parse_range, conflicts_with = "vertical_scale")]
    height_range: Option<[f64; 2]>,

    /// The height of a heightmap's sea, a multiple of 8 [default: 0, where a survey shows a sea]
    #[arg(long, help_heading = HEADING, requires = "world", value_name = "Y|none", allow_negative_numbers = true, value_parser = parse_sea)]
    sea_level: Option<Sea>,

    /// A picture to stretch over a heightmap
    #[arg(long, help_heading = HEADING, requires = "world", value_name = "FILE.png", alias = "color-map")]
    colour_map: Option<PathBuf>,

    /// Read heights that are packed in a picture's colours, as in the tiles of web maps
    #[arg(long, help_heading = HEADING, requires = "world", value_name = "NAME")]
    height_encoding: Option<Encoding>,

    /// The size of a .r16, .r32 or .raw heightmap that is not square
    #[arg(long, help_heading = HEADING, requires = "world", value_name = "WxH", value_parser = parse_size)]
    raw_size: Option<UVec2>,

    /// Read a .r16, .r32 or .raw heightmap high byte first
    #[arg(long, help_heading = HEADING, requires = "world")]
    big_endian: bool,
}

#[derive(Clone, Copy, Debug, clap::ValueEnum)]
enum Encoding {
    Terrarium,
    TerrainRgb,
}

impl ImportArgs {
    pub fn options(&self, size: SizeArgs) -> ImportOptions {
        let mut options = ImportOptions::default();
        options.voxel_size = size.voxel_size;
        options.frame = self.frame.unwrap_or_default();
        options.resolution = self.resolution;
        options.z_up = self.z_up;
        options.dimension = self.dimension.clone();
        options.spawn_radius = self.spawn_radius;
        options.horizontal_scale = self.horizontal_scale;
        options.vertical_scale = self.vertical_scale;
        options.height_range = self.height_range;
        options.sea = self.sea_level.unwrap_or_default();
        options.colour_map = self.colour_map.clone();
        options.height_encoding = self.height_encoding.map(|encoding| match encoding {
            Encoding::Terrarium => HeightEncoding::Terrarium,
            Encoding::TerrainRgb => HeightEncoding::TerrainRgb,
        });
        options.raw_size = self.raw_size.map(Into::into);
        options.big_endian = self.big_endian;
        options.progress = progress::on_standard_error("Importing");
        options
    }
}

fn parse_range(text: &str) -> Result<[f64; 2], String> {
    const EXPECTED: &str = "two heights, LOW,HIGH, the second greater";
    match parse_numbers::<f64, 2>(text, EXPECTED)? {
        [low, high] if low < high && (high - low).is_finite() => Ok([low, high]),
        _ => Err(format!("expected {EXPECTED}")),
    }
}

fn parse_sea(text: &str) -> Result<Sea, String> {
    match text.parse::<i32>() {
        Ok(level) if level % 8 == 0 => Ok(Sea::Level(level)),
        _ if text.eq_ignore_ascii_case("none") => Ok(Sea::None),
        _ => Err("expected a multiple of 8, or none".to_owned()),
    }
}
