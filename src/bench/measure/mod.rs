//! What is measured, a module for each part of the benchmark, and what the parts share.

pub mod boxes;
pub mod edits;
pub mod flight;
pub mod frames;
pub mod host;
pub mod peers;
pub mod race;
pub mod reference;
pub mod shaders;
pub mod stage;
pub mod statistics;
pub mod stroll;
pub mod tracer;
pub mod traversal;
pub mod variant;
