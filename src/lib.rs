//! A ray-traced voxel engine on Vulkan.

#![deny(unsafe_code)]
#![warn(missing_docs)]

mod bench;
mod cli;
mod gpu;
mod render;
mod stream;

pub use farvox_world as world;

#[doc(hidden)]
pub use cli::run_command_line;
