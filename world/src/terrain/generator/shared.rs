//! The parts of generator 1 that a heightmap's land cover is made with too. Their output never
//! changes.

pub use super::area::{Area, ChunkCanvas};
pub use super::maths::{floor_f64, lerp, round, smoothstep};
pub use super::model::{Catalogue, Placement, SetId, Species};
pub use super::preset::recipe::ScatterShape;
pub use super::random::Random;
pub use super::scatter::REACH;
