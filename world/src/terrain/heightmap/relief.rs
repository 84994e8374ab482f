//! The shape of a heightmap's ground, in metres from the map's corner.

use std::sync::OnceLock;

use glam::{DVec2, IVec2, Vec2, Vec3Swizzles};

use super::grid::{Grid, Pyramid, mean};
use super::layout::Layout;
use crate::voxel_size::VoxelSize;

pub struct Relief {
    pub layout: Layout,
    pub voxel_size: VoxelSize,
    /// The ground's Y at each sample, already scaled and shifted into the world.
    pub heights: Pyramid<f32>,
    /// Mean slopes, from the second level of `heights` on. Only distant tiles need them.
    slopes: OnceLock<Pyramid<f32>>,
}

impl Relief {
    pub fn new(layout: Layout, heights: Grid<f32>, voxel_size: VoxelSize) -> Self {
        Self { layout, voxel_size, heights: Pyramid::new(heights, mean), slopes: OnceLock::new() }
    }

    /// The map's width along X and Z.
    pub fn extent(&self) -> DVec2 {
        self.layout.bounds.size().xz().as_dvec2() * self.voxel_size.metres()
    }

    /// The ground's Y at a point, without detail under `step`.
    pub fn height(&self, point: DVec2, step: f64) -> f32 {
        let Layout { spacing, bounds, .. } = self.layout;
        let (grid, shrink) = self.heights.level(step / spacing.max_element());
        let height = grid.bicubic(point / spacing * shrink);
        let metres = |y: i32| y as f32 * self.voxel_size.metres() as f32;
        height.min(metres(bounds.max.y)).max(metres(bounds.min.y) + 1.0)
    }

    /// The mean rise over run within about `step` of a point, or `None` where [`Self::height`] has
    /// every sample at that step. Averaged heights would make distant crags look gentle.
    pub fn mean_slope(&self, point: DVec2, step: f64) -> Option<f32> {
        let spacing = self.layout.spacing;
        let stride = step / spacing.max_element() / 2.0;
        (stride >= 1.0).then(|| {
            let (grid, shrink) = self.slopes.get_or_init(|| self.measure_slopes()).level(stride);
            grid.bicubic(point / spacing * shrink / 2.0).max(0.0)
        })
    }

    fn measure_slopes(&self) -> Pyramid<f32> {
        let (heights, run) = (self.heights.finest(), 2.0 * self.layout.spacing.as_vec2());
        let slope = |at: IVec2| {
            let rise = |axis| heights.get(at + axis) - heights.get(at - axis);
            (Vec2::new(rise(IVec2::X), rise(IVec2::Y)) / run).length()
        };
        let diagonal = |at: IVec2| slope(at * 2).midpoint(slope(at * 2 + 1));
        Pyramid::new(Grid::from_fn((heights.size + 1) / 2, diagonal), mean)
    }
}
