//! A ray-traced voxel engine on Vulkan.
//!
//! [`world`] generates, edits, saves, imports and exports worlds, and needs no GPU; it is the
//! `farvox-world` crate. [`render_picture`] draws one:
//!
//! ```no_run
//! use std::sync::Arc;
//!
//! use farvox::world::{Preset, World};
//! use farvox::{Camera, PictureOptions, render_picture};
//!
//! let world = Arc::new(World::generate(&Preset::load("alpine")?, 1)?);
//! let camera = Camera::overlooking(&world, Camera::DEFAULT_FOV, 16.0 / 9.0)?;
//! render_picture(&world, &camera, &PictureOptions::default())?.save_png("alpine.png")?;
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

#![deny(unsafe_code)]
#![warn(missing_docs)]

// Parts of it are in `internal`, and would otherwise count as undocumented API.
#[doc(hidden)]
mod bench;
mod cli;
mod doctor;
mod explore;
mod gpu;
mod priority;
mod render;
mod scene;
mod stream;

pub use farvox_world as world;
pub use render::{Camera, Error, Picture, PictureOptions, Quality, render_picture};

#[doc(hidden)]
pub use cli::run_command_line;

/// What `benches/` needs beyond the documented API. It may change in any release.
#[doc(hidden)]
pub mod internal {
    pub use crate::bench::for_peers::*;
    pub use crate::render::{Lens, ProbeRay};
    pub use crate::stream::PackedChunk;
}
