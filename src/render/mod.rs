//! The passes that turn what is resident into a picture.

mod camera;
mod kernel;
mod prepass;
mod probe;
#[cfg(test)]
mod tests;

pub use camera::{Camera, Lens};
pub use kernel::Kernel;
pub use prepass::Prepass;
pub use probe::{Probe, ProbeHit, ProbeRay};
