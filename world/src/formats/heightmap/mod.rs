//! Heightmaps: read from surveys, pictures and raw samples, and turned into terrain.
//!
//! ```text
//! search ─► source ─► a reader ─► raster ─┬─► scale ─► layout ─► one grid in memory
//!                     geography, voids    └─► landscape ───────► blocks on disk
//! ```

mod ascii_grid;
mod encoding;
pub mod export;
mod format;
mod geography;
mod geotiff;
mod import;
mod landscape;
mod layout;
mod openexr;
mod picture;
mod raster;
mod raw;
mod scale;
mod sea;
mod search;
mod source;
mod srtm;
mod voids;

pub use format::{HeightmapFormat, unread_survey};
pub use import::import;
pub use search::{Found, files_in};
