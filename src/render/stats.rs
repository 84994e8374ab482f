//! What a renderer tells of its work.

use std::fmt;

use glam::UVec2;

use crate::gpu::PassTime;

/// Figures of the last frames, and of what is loaded.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Stats {
    /// The name of the Vulkan device.
    pub device: String,
    /// The passes of the last frame that the GPU has finished; none on a device with no timestamps.
    pub passes: Vec<PassTime>,
    /// The size at which the last frame's rays were traced.
    pub rays: UVec2,
    /// How many paths each pixel of a window's path-traced picture has so far. Otherwise it is 0.
    pub samples: u32,
    /// How many pieces of the world the view still waits for. At 0, all is loaded.
    pub pending: usize,
    /// The chunks on the GPU that have more than one material.
    pub chunks: u32,
    /// How many metres full-size voxels reach.
    pub detail_distance: f64,
    /// The GPU memory that is set aside for the world.
    pub world_bytes: u64,
    /// How much of that holds voxels.
    pub voxel_bytes: u64,
    /// The GPU memory of a frame's own images.
    pub frame_bytes: u64,
}

/// Slow work that a renderer does. `Display` gives it in words.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Activity {
    /// Compiling shaders.
    Compiling,
    /// Running each shader once, which is when a software driver makes its code.
    Preparing,
    /// Generating the world and uploading it.
    Loading,
    /// Drawing the frames of a still.
    Rendering,
}

impl fmt::Display for Activity {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Compiling => "Compiling shaders",
            Self::Preparing => "Preparing the shaders for this processor",
            Self::Loading => "Loading the world",
            Self::Rendering => "Rendering",
        })
    }
}
