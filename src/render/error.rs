//! The error of the public API. Inside the crate, errors gather their context in `anyhow`.

use crate::gpu::GpuError;

/// Why a camera or a picture could not be made. Each message is complete.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A camera or an option that makes no sense, or is past a limit.
    #[error("{0}")]
    Invalid(String),

    /// There is no usable Vulkan device, or the device has failed.
    #[error("{0}")]
    Gpu(String),

    /// The world or a file cannot be used.
    #[error(transparent)]
    World(#[from] farvox_world::Error),
}

impl Error {
    pub(super) fn of_rendering(error: anyhow::Error) -> Self {
        let message = format!("{error:#}");
        if error.is::<GpuError>() {
            return Self::Gpu(message);
        }
        error.downcast().map_or(Self::Invalid(message), Self::World)
    }
}
