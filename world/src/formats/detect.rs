//! Tells what a file is: by its content where the format has a signature, else by its name.

use std::fs::{self, File};
use std::io::Read;
use std::path::Path;

use flate2::bufread::GzDecoder;

use super::heightmap::{HeightmapFormat, srtm_side};
use super::mesh::{MeshFormat, unread_format};
use super::minecraft::{self, BEDROCK, GZIP_MAGIC, TOO_OLD};
use crate::error::{Error, Result};
use crate::store::may_be_open;

const READABLE: &str = "farvox reads .fvw, .vox, .schem, Minecraft saves and .mca, \
                        meshes in OBJ, glTF, GLB, PLY and STL, \
                        and heightmaps in PNG, GeoTIFF, .hgt and .r16";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    SavedWorld,
    Vox,
    /// A save folder, a folder of regions, or one region.
    Minecraft,
    /// The `level.dat` that stands for the save around it.
    MinecraftLevel,
    Schematic,
    Heightmap(HeightmapFormat),
    Mesh(MeshFormat),
}

/// The extension in lower case, or nothing.
pub fn extension(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_ascii_lowercase()
}

impl Format {
    pub fn of(path: &Path) -> Result<Self> {
        let metadata = fs::metadata(path).map_err(Error::io("open", path))?;
        if metadata.is_dir() {
            return Ok(Self::Minecraft);
        } else if !metadata.is_file() {
            return Err(Error::file(path, "it is a pipe or a device: save its data to a file"));
        } else if may_be_open(path) {
            // Do not open it to look. On POSIX, closing it again would drop the locks that SQLite
            // holds on it for this process.
            return Ok(Self::SavedWorld);
        }
        let mut start = Vec::new();
        File::open(path)
            .and_then(|file| file.take(minecraft::HEADER_BYTES).read_to_end(&mut start))
            .map_err(Error::io("read", path))?;
        let is_level = path.file_name().is_some_and(|name| name.eq_ignore_ascii_case("level.dat"));
        if is_level {
            return Ok(Self::MinecraftLevel);
        }
        Self::by_signature(&start)
            .map_or_else(|| Self::by_name(&extension(path), &start, metadata.len()), Ok)
            .map_err(|reason| Error::file(path, reason))
    }

    fn by_signature(start: &[u8]) -> Option<Self> {
        Some(match start {
            [b'V', b'O', b'X', b' ', ..] => Self::Vox,
            [0x89, b'P', b'N', b'G', ..] => Self::Heightmap(HeightmapFormat::Png),
            [b'I', b'I', 42 | 43, 0, ..] | [b'M', b'M', 0, 42 | 43, ..] => {
                Self::Heightmap(HeightmapFormat::GeoTiff)
            }
            _ if start.starts_with(b"SQLite format 3\0") => Self::SavedWorld,
            _ if start.starts_with(b"\x0a\x00\x09Schematic") => Self::Schematic,
            _ if start.starts_with(b"\x0a\x00\x00\x0a\x00\x09Schematic") => Self::Schematic,
            _ if is_gzipped_nbt(start) => Self::Schematic,
            _ => Self::Mesh(MeshFormat::by_signature(start)?),
        })
    }

    fn by_name(extension: &str, start: &[u8], length: u64) -> Result<Self, String> {
        let is_archive = start.starts_with(GZIP_MAGIC) || start.starts_with(b"PK\x03\x04");
        if let Some(name) = unread_format(extension, start) {
            return Err(format!("it is {name}, which farvox does not read: export it as GLB"));
        }
        match extension {
            "mtl" => Err("it holds only materials: open the .obj file beside it".to_owned()),
            "mcworld" | "mctemplate" | "mcstructure" | "ldb" => Err(BEDROCK.to_owned()),
            "mcr" => Err(TOO_OLD.to_owned()),
            "mcc" => Err("it is one chunk of a region: open the .mca file beside it".to_owned()),
            "fvw" => Ok(Self::SavedWorld),
            "schem" if length > 0 && !start.starts_with(b"PK") => Ok(Self::Schematic),
            _ if is_archive => Err("it is a zip or gzip archive: unpack it first".to_owned()),
            "mca" => Ok(Self::Minecraft),
            _ if length == 0 => Err("the file is empty".to_owned()),
            "hgt" => Ok(Self::Heightmap(HeightmapFormat::Srtm)),
            "r16" | "raw" => Ok(Self::Heightmap(HeightmapFormat::Raw16)),
            _ if let Some(mesh) = MeshFormat::guess(extension, start, length) => {
                Ok(Self::Mesh(mesh))
            }
            _ if minecraft::has_region_header(start, length) => Ok(Self::Minecraft),
            _ if srtm_side(length).is_some() => Ok(Self::Heightmap(HeightmapFormat::Srtm)),
            _ if start.starts_with(&[0xff, 0xd8, 0xff]) => {
                Err("it is a JPEG picture: save it as PNG".to_owned())
            }
            "vox" | "png" | "tif" | "tiff" | "glb" | "gltf" | "ply" => {
                Err(format!("it is cut off or not a .{extension} file: it does not start like one"))
            }
            _ => Err(format!("its format is unknown: {READABLE}")),
        }
    }
}

fn is_gzipped_nbt(start: &[u8]) -> bool {
    let mut first = [0; 2];
    start.starts_with(GZIP_MAGIC)
        && GzDecoder::new(start).read_exact(&mut first).is_ok()
        && first == [minecraft::COMPOUND, 0]
}
