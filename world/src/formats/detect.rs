//! Tells what a file is: by its content where the format has a signature, else by its name.

use std::fs::{self, File};
use std::io::Read;
use std::path::Path;

use flate2::bufread::GzDecoder;

use super::heightmap::{HeightmapFormat, unread_survey};
use super::mesh::{MeshFormat, unread_format};
use super::minecraft::{self, BEDROCK, BEDROCK_EXTENSIONS, GZIP_MAGIC, SCHEMATIC_EXTENSIONS};
use super::tree::{archive_around, is_zip};
use super::vox::is_slab;
use crate::error::{Error, Result};
use crate::store::may_be_open;

const READABLE: &str = "farvox reads .fvw, .vox, Minecraft saves and schematics, \
                        meshes in OBJ, glTF, GLB, PLY and STL, \
                        and heightmaps in GeoTIFF, .hgt, .asc, PNG, OpenEXR, .r16 and .r32";

const SLAB: &str = "it is a .vox file of SLAB6 or Voxlap, not of MagicaVoxel: \
                    open it in MagicaVoxel, and save it from there";

const OTHER_ARCHIVES: [&[u8]; 4] = [GZIP_MAGIC, b"Rar!\x1a\x07", b"7z\xbc\xaf", b"\xfd7zXZ"];

/// Little-endian NBT whose first entry is the one that Bedrock Edition's structures start with.
const BEDROCK_STRUCTURE: &[u8] = b"\x0a\x00\x00\x03\x0e\x00format_version";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    SavedWorld,
    Vox,
    /// A folder, one region, or the `level.dat` that stands for the save around it. A folder, like
    /// an archive, may turn out to hold heightmaps.
    Minecraft,
    /// A Minecraft build in one NBT file, of any kind.
    Schematic,
    /// A zip archive, or a path that leads into one.
    Zip,
    Heightmap(HeightmapFormat),
    Mesh(MeshFormat),
}

/// The extension in lower case, or nothing.
pub fn extension(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_ascii_lowercase()
}

impl Format {
    pub fn of(path: &Path) -> Result<Self> {
        let metadata = match fs::metadata(path) {
            Err(_) if archive_around(path).is_some() => return Ok(Self::Zip),
            found => found.map_err(Error::io("open", path))?,
        };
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
        if minecraft::is_level_file(path) {
            return Ok(Self::Minecraft);
        }
        Self::by_signature(&start)
            .or_else(|| HeightmapFormat::gzipped(path, &start).map(Self::Heightmap))
            // This comes last, since gzipped heights may happen to start as NBT does.
            .or_else(|| is_gzipped_nbt(&start).then_some(Self::Schematic))
            .map_or_else(|| Self::by_name(&extension(path), &start, metadata.len()), Ok)
            .map_err(|reason| Error::file(path, reason))
    }

    fn by_signature(start: &[u8]) -> Option<Self> {
        Some(match start {
            [b'V', b'O', b'X', b' ', ..] => Self::Vox,
            _ if let Some(format) = HeightmapFormat::by_signature(start) => Self::Heightmap(format),
            _ if start.starts_with(b"SQLite format 3\0") => Self::SavedWorld,
            _ if start.starts_with(b"\x0a\x00\x09Schematic") => Self::Schematic,
            _ if start.starts_with(b"\x0a\x00\x00\x0a\x00\x09Schematic") => Self::Schematic,
            _ => Self::Mesh(MeshFormat::by_signature(start)?),
        })
    }

    fn by_name(extension: &str, start: &[u8], length: u64) -> Result<Self, String> {
        let is_archive = OTHER_ARCHIVES.iter().any(|signature| start.starts_with(signature));
        if let Some(name) = unread_format(extension, start) {
            return Err(format!("it is {name}, which farvox does not read: export it as GLB"));
        } else if let Some(reason) = unread_survey(extension, start).filter(|_| length > 0) {
            return Err(reason);
        }
        match extension {
            "mtl" => Err("it holds only materials: open the .obj file beside it".to_owned()),
            _ if BEDROCK_EXTENSIONS.contains(&extension)
                || start.starts_with(BEDROCK_STRUCTURE) =>
            {
                Err(BEDROCK.to_owned())
            }
            "mcc" => Err("it is one chunk of a region: open the .mca file beside it".to_owned()),
            "fvw" => Ok(Self::SavedWorld),
            _ if is_zip(start) => Ok(Self::Zip),
            _ if length > 0 && SCHEMATIC_EXTENSIONS.contains(&extension) => Ok(Self::Schematic),
            _ if is_archive => {
                Err("it is a gzip, RAR, 7z or xz archive: unpack it first".to_owned())
            }
            _ if minecraft::REGION_EXTENSIONS.contains(&extension) => Ok(Self::Minecraft),
            _ if length == 0 => Err("the file is empty".to_owned()),
            _ if let Some(format) = HeightmapFormat::by_extension(extension) => {
                Ok(Self::Heightmap(format))
            }
            _ if let Some(mesh) = MeshFormat::guess(extension, start, length) => {
                Ok(Self::Mesh(mesh))
            }
            _ if minecraft::has_region_header(start, length) => Ok(Self::Minecraft),
            _ if HeightmapFormat::is_srtm_length(length) => {
                Ok(Self::Heightmap(HeightmapFormat::Srtm))
            }
            _ if start.starts_with(&[0xff, 0xd8, 0xff]) => {
                Err("it is a JPEG picture: save it as PNG".to_owned())
            }
            "vox" if is_slab(start, length) => Err(SLAB.to_owned()),
            "vox" | "zip" | "png" | "tif" | "tiff" | "exr" | "glb" | "gltf" | "ply" => {
                // No signature is longer than 8 bytes.
                let or_cut = if length < 8 { "cut off or " } else { "" };
                Err(format!("it is {or_cut}not a .{extension} file: it does not start like one"))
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
