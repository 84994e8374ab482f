//! A ray-traced voxel engine on Vulkan.

#![deny(unsafe_code)]
#![warn(missing_docs)]

mod bench;
mod cli;
mod gpu;
mod render;
mod scene;
mod stream;

pub use farvox_world as world;
pub use render::{Camera, Picture, PictureOptions, Quality, render_picture};

#[doc(hidden)]
pub use cli::run_command_line;

/// What `benches/` needs beyond the documented API. It may change in any release.
#[doc(hidden)]
pub mod internal {
    pub use crate::bench::for_peers::*;
    pub use crate::render::Lens;
    pub use crate::stream::PackedChunk;
}
