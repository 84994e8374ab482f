//! Tests that run the real shaders.

mod horizon;
mod kernels;
mod objects;
mod lighting;
mod moving;
mod pictures;
mod streaming;
mod studio;
