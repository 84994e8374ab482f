//! Tests that run the real shaders.

mod animation;
mod horizon;
mod kernels;
mod lighting;
mod moving;
mod objects;
mod pictures;
pub mod probe;
mod streaming;
mod studio;
