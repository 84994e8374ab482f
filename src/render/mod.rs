//! The passes that turn what is resident into a picture.

mod camera;
mod compiler;
mod constants;
mod error;
mod flight;
mod frame;
mod history;
mod kernel;
mod lights;
mod macros;
mod materials;
mod noise;
mod objects;
mod passes;
mod picture;
mod prepass;
mod probe;
mod queues;
mod renderer;
mod residence;
mod settings;
mod shot;
mod still;
mod sun;
#[cfg(test)]
mod tests;
mod textures;

pub use camera::{Camera, Lens};
pub use compiler::{Pass, PassCompiler};
pub use error::Error;
pub use flight::Flight;
pub use kernel::Kernel;
pub use objects::Objects;
pub use passes::{Passes, SHARPENING};
pub use picture::{DepthMode, Picture};
pub use prepass::Prepass;
pub use probe::{ProbeHit, ProbeRay};
pub use queues::{Queue, Queues, batch_counts};
pub use renderer::Renderer;
pub use settings::{DebugView, Effect, Effects, Output, Quality, Settings, TerrainMode};
pub use shot::Shot;
pub use still::{PictureOptions, render_picture};
#[cfg(test)]
pub use tests::probe::Probe;
