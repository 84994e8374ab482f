//! A small, safe layer over Vulkan compute: the only home of `ash` and `unsafe`.
//!
//! Every image stays in the `GENERAL` layout, and one barrier separates each command from the next.
//! Resources are reference-counted and [`Commands`] holds on to those it uses, so dropping one is
//! safe while a frame is in flight.

#![allow(unsafe_code)]

mod adapter;
mod bindings;
mod box_tree;
mod buffer;
#[cfg(feature = "window")]
mod chain;
mod commands;
mod descriptors;
mod device;
mod disk_cache;
mod dispatch;
mod error;
mod fault;
mod heap;
mod image;
mod instance;
#[cfg(feature = "window")]
mod overlay;
mod patcher;
mod pipeline;
mod pipeline_cache;
mod ray_queries;
mod shader;
mod statistics;
#[cfg(feature = "window")]
mod surface;
#[cfg(feature = "window")]
mod swapchain;
#[cfg(test)]
pub mod testing;
mod timer;
mod transfer;

pub use adapter::{DeviceInfo, DeviceKind, list_devices};
pub use bindings::Bindings;
pub use box_tree::{BoxTree, Corners};
pub use buffer::Buffer;
pub use commands::Commands;
pub use device::{Gpu, GpuOptions};
pub use disk_cache::cache_folder;
pub use dispatch::Pace;
pub use error::{GpuError, Result};
pub use fault::wait_while_compiler_is_held;
pub use heap::{keep_heaps_tight, trim_heap};
pub use image::{Filter, Format, Image};
pub use instance::validation_errors;
#[cfg(feature = "window")]
pub use overlay::OverlayFrame;
pub use patcher::PatchedImage;
pub use pipeline::Pipeline;
pub(crate) use shader::shader_struct;
pub use shader::{ShaderLibrary, ShaderStruct, ShaderType};
pub use statistics::PipelineReport;
#[cfg(feature = "window")]
pub use swapchain::Swapchain;
pub use timer::PassTime;
pub use transfer::{ImagePatches, Readback};
