//! The shape of a heightmap's ground, in metres from the map's corner.

use std::sync::OnceLock;

use glam::{DVec2, IVec2, Vec2, Vec3Swizzles};

use super::blocks::{Blocks, Layer};
use super::grid::{Grid, Pyramid, level_for, mean};
use super::layout::Layout;
use crate::voxel_size::VoxelSize;

/// The ground's Y at each sample, already scaled and shifted into the world.
pub enum Heights {
    /// All in memory.
    Whole {
        heights: Pyramid<f32>,
        /// Mean slopes, from the second level of `heights` on. Only distant tiles need them.
        slopes: OnceLock<Pyramid<f32>>,
    },
    Tiled(Box<Blocks>),
}

impl Heights {
    pub fn whole(heights: Grid<f32>) -> Self {
        Self::Whole { heights: Pyramid::new(heights, mean), slopes: OnceLock::new() }
    }

    /// Samples along X and Z.
    pub fn size(&self) -> IVec2 {
        match self {
            Self::Whole { heights, .. } => heights.finest().size,
            Self::Tiled(blocks) => blocks.tiling.size(),
        }
    }
}

pub struct Relief {
    pub layout: Layout,
    pub voxel_size: VoxelSize,
    pub heights: Heights,
}

impl Relief {
    /// The map's width along X and Z.
    pub fn extent(&self) -> DVec2 {
        self.layout.bounds.size().xz().as_dvec2() * self.voxel_size.metres()
    }

    /// Whether a point is where a tile is missing.
    pub fn is_gap(&self, point: DVec2) -> bool {
        match &self.heights {
            Heights::Whole { .. } => false,
            Heights::Tiled(blocks) => {
                !blocks.tiling.covers((point / self.layout.spacing).as_ivec2())
            }
        }
    }

    /// The ground's Y at a point, without detail under `step`.
    pub fn height(&self, point: DVec2, step: f64) -> f32 {
        let Layout { spacing, bounds, .. } = self.layout;
        let stride = step / spacing.max_element();
        let height = match &self.heights {
            Heights::Whole { heights, .. } => {
                let (grid, shrink) = heights.level(stride);
                grid.bicubic(point / spacing * shrink)
            }
            Heights::Tiled(blocks) => {
                let (level, shrink) = level_for(stride, blocks.tiling.top_level());
                blocks.bicubic(Layer::Heights, level, point / spacing * shrink)
            }
        };
        let metres = |y: i32| y as f32 * self.voxel_size.metres() as f32;
        height.min(metres(bounds.max.y)).max(metres(bounds.min.y) + 1.0)
    }

    /// The mean rise over run within about `step` of a point, or `None` where [`Self::height`] has
    /// every sample at that step. Averaged heights would make distant crags look gentle.
    pub fn mean_slope(&self, point: DVec2, step: f64) -> Option<f32> {
        let spacing = self.layout.spacing;
        let stride = step / spacing.max_element() / 2.0;
        let slope = || match &self.heights {
            Heights::Whole { heights, slopes } => {
                let measure = || {
                    let heights = heights.finest();
                    let slope = |at| coarse_slope(at, spacing, |at| heights.get(at));
                    Pyramid::new(Grid::from_fn((heights.size + 1) / 2, slope), mean)
                };
                let (grid, shrink) = slopes.get_or_init(measure).level(stride);
                grid.bicubic(point / spacing * shrink / 2.0)
            }
            Heights::Tiled(blocks) => {
                let (level, shrink) = level_for(stride, blocks.tiling.top_level() - 1);
                blocks.bicubic(Layer::Slopes, level + 1, point / spacing * shrink / 2.0)
            }
        };
        (stride >= 1.0).then(|| slope().max(0.0))
    }
}

/// The rise over run in a sample of level 1: the mean of two of the four under it, whose `height`s
/// are `spacing` metres apart.
pub fn coarse_slope(at: IVec2, spacing: DVec2, height: impl Fn(IVec2) -> f32) -> f32 {
    let run = 2.0 * spacing.as_vec2();
    let slope = |at: IVec2| {
        let rise = |axis| height(at + axis) - height(at - axis);
        (Vec2::new(rise(IVec2::X), rise(IVec2::Y)) / run).length()
    };
    slope(at * 2).midpoint(slope(at * 2 + 1))
}
