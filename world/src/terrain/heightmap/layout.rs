//! A heightmap's place, scale, sea and climate.

use glam::DVec2;
use serde::{Deserialize, Serialize};

use crate::coords::VoxelBox;

/// Where a map of heights in metres lies in the world, and what grows on it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Layout {
    /// The map's footprint in voxels, from its floor to its highest point or the sea.
    pub bounds: VoxelBox,
    /// Metres between samples, along X and Z.
    pub spacing: DVec2,
    /// The Y of the sea's surface in metres.
    pub sea_level: Option<i32>,
    /// The Y of the lowlands, and that above which snow lies, in metres.
    pub lowland: f32,
    pub snow_line: f32,
    /// How many times steeper than life the slopes are.
    pub exaggeration: f32,
}
