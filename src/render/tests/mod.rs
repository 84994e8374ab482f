//! Tests that run the real shaders.

mod animation;
mod compilations;
mod distant;
mod fine;
mod furnace;
mod hits;
mod horizon;
mod kernels;
mod levels;
mod lighting;
mod moving;
mod objects;
mod parts;
mod pictures;
pub mod probe;
mod shapes;
mod streaming;
mod studio;
