//! Tests of the `farvox-world` crate: one binary, one module a topic.

mod brushes;
mod clips;
mod crashes;
mod custom;
mod damage;
mod distance;
mod editing;
mod fixtures;
mod formats;
mod generation;
mod generator_2;
mod maps;
mod model;
mod presets;
mod saving;
mod sources;
mod worlds;
