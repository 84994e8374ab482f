//! Tests that run the real shaders.

mod kernels;
mod objects;
