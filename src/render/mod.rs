//! The passes that turn what is resident into a picture.

mod camera;
mod compiler;
mod constants;
mod cost;
mod edits;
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
pub use cost::FrameCost;
pub use edits::{EditThread, Edited};
pub use error::Error;
pub use flight::Flight;
pub use frame::Snapshot;
pub use kernel::Kernel;
pub use objects::Objects;
pub use passes::Passes;
pub use picture::{DepthMode, Picture, save_png};
pub use prepass::Prepass;
pub use probe::{ProbeHit, ProbeRay};
pub use queues::{Queue, Queues, batch_counts};
pub use renderer::{Compiled, Renderer};
pub use residence::Residence;
pub use settings::{DebugView, Effect, Effects, Output, Quality, Settings, TerrainMode};
pub use shot::Shot;
pub use still::{PictureOptions, render_picture};
#[cfg(test)]
pub use tests::probe::Probe;
