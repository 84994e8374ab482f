//! Tells the formats of heightmaps apart, and names those that are not read.

use std::io::Read;
use std::path::Path;

use flate2::bufread::GzDecoder;

use super::ascii_grid;
use crate::formats::detect::extension;
use crate::formats::minecraft::GZIP_MAGIC;

/// How much of a file [`HeightmapFormat::by_signature`] needs.
pub const SIGNATURE_BYTES: u64 = 512;

/// The kinds of file that hold heights.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum HeightmapFormat {
    Png,
    WebP,
    GeoTiff,
    AsciiGrid,
    OpenExr,
    Srtm,
    Raw,
}

impl HeightmapFormat {
    pub fn by_signature(start: &[u8]) -> Option<Self> {
        Some(match start {
            [0x89, b'P', b'N', b'G', ..] => Self::Png,
            [b'R', b'I', b'F', b'F', _, _, _, _, b'W', b'E', b'B', b'P', ..] => Self::WebP,
            [b'I', b'I', 42 | 43, 0, ..] | [b'M', b'M', 0, 42 | 43, ..] => Self::GeoTiff,
            [0x76, 0x2f, 0x31, 0x01, ..] => Self::OpenExr,
            _ if ascii_grid::has_header(start) => Self::AsciiGrid,
            _ => return None,
        })
    }

    /// For the formats that have no signature.
    pub fn by_extension(extension: &str) -> Option<Self> {
        match extension {
            "hgt" => Some(Self::Srtm),
            "r8" | "r16" | "r32" | "f32" | "raw" => Some(Self::Raw),
            _ => None,
        }
    }

    /// What a file in a folder or an archive claims to be by its name.
    pub fn named(path: &Path) -> Option<Self> {
        match extension(without_gz(path)).as_str() {
            "png" => Some(Self::Png),
            "webp" => Some(Self::WebP),
            "tif" | "tiff" => Some(Self::GeoTiff),
            "asc" => Some(Self::AsciiGrid),
            "exr" => Some(Self::OpenExr),
            other => Self::by_extension(other),
        }
    }

    /// The format within a file that begins with `start`, if it is a gzipped heightmap.
    pub fn gzipped(path: &Path, start: &[u8]) -> Option<Self> {
        let mut inner = Vec::new();
        start.starts_with(GZIP_MAGIC).then(|| {
            // `start` ends in the middle of the stream, so an error is to be expected.
            let _ = GzDecoder::new(start).take(SIGNATURE_BYTES).read_to_end(&mut inner);
            Self::by_signature(&inner).or(Self::by_extension(&extension(without_gz(path))))
        })?
    }

    /// Whether a file of this length is one of SRTM's own tiles, whatever it is called.
    pub fn is_srtm_length(length: u64) -> bool {
        [1201, 3601].map(|side| side * side * 2).contains(&length)
    }

    /// Whether it is a format for surveys of the Earth, and not one for pictures.
    pub fn is_for_surveys(self) -> bool {
        matches!(self, Self::GeoTiff | Self::AsciiGrid | Self::Srtm)
    }

    pub fn may_have_colours(self) -> bool {
        matches!(self, Self::Png | Self::WebP | Self::GeoTiff)
    }
}

/// The file's name as it would be once unpacked.
pub fn without_gz(path: &Path) -> &Path {
    let name = if extension(path) == "gz" { path.file_stem() } else { path.file_name() };
    Path::new(name.unwrap_or_default())
}

/// Why a file is refused, if it is a kind of elevation data that has no reader here.
pub fn unread_survey(extension: &str, start: &[u8]) -> Option<String> {
    const POINTS: &str = "it is a lidar point cloud, which farvox does not read: \
                          make a GeoTIFF of its ground, as with PDAL";
    let name = match extension {
        _ if start.starts_with(b"LASF") || matches!(extension, "las" | "laz") => {
            return Some(POINTS.to_owned());
        }
        _ if start.starts_with(b"EHFA_HEADER_TAG") => "an Erdas Imagine file",
        _ if start.starts_with(b"TERRAGEN") => "a Terragen file",
        _ if start.starts_with(b"binterr") => "a Binary Terrain file",
        _ if start.starts_with(b"UHL1") => "a DTED file",
        _ if start.starts_with(b"DSAA") || start.starts_with(b"DSBB") => "a Surfer grid",
        "bil" | "bsq" | "bip" | "flt" => "a raster whose header is in a .hdr file",
        "dt0" | "dt1" | "dt2" => "a DTED file",
        "adf" => "part of an ArcInfo binary grid",
        "dem" => "a .dem file",
        "nc" | "grd" | "h5" | "bag" => "a netCDF or HDF grid",
        "jp2" => "a JPEG 2000 file",
        "vrt" => "a GDAL virtual raster",
        "asc" | "xyz" => "text with no header of an ESRI grid",
        _ => return None,
    };
    Some(format!(
        "it is {name}, which farvox does not read: convert it with `gdal_translate FILE out.tif`"
    ))
}
