//! What was understood of a heightmap's file. A saved world keeps it, but no voxel depends on it.

use serde::{Deserialize, Serialize};

/// A heightmap's samples, and the size that it was given.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct HeightmapSummary {
    /// Samples in a row.
    pub width: u32,
    /// Rows.
    pub height: u32,
    /// The least sample, in the file's own units.
    pub min: f64,
    /// The greatest sample, in the file's own units.
    pub max: f64,
    /// Samples that have no data, those of missing tiles included.
    pub nodata_count: u64,
    /// The files that it was put together from.
    pub tiles: u32,
    /// Metres between samples, eastward and southward.
    pub spacing: [f64; 2],
    /// Where `spacing` came from.
    pub spacing_from: ScaleSource,
    /// The lowest and highest ground in metres, before any shift and any sea bed that was dug.
    pub metres: [f64; 2],
    /// Where the scale of `metres` came from.
    pub metres_from: ScaleSource,
}

/// Where one of a heightmap's scales came from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum ScaleSource {
    /// The file, or its name.
    File,
    /// A file beside it, such as a `.tfw` or a `.prj`.
    FileBeside,
    /// One of the [`ImportOptions`](crate::ImportOptions), which are flags on the command line.
    Flag,
    /// Nothing states it.
    Guess,
}
