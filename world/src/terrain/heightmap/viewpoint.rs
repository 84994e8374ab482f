//! Where to stand to see a heightmap at its best.

use glam::{DVec2, DVec3, Vec3Swizzles};

use super::HeightmapTerrain;
use super::grid::positions;
use crate::coords::Viewpoint;

/// The farthest that the camera stands from the summit, in metres.
const MAX_DISTANCE: f64 = 11_000.0;

impl HeightmapTerrain {
    /// A view of the summit. Of the places on a circle around it, this takes the one from which the
    /// lowest camera can see over the ridges between.
    pub(super) fn view_of_the_summit(&self) -> Viewpoint {
        const DIRECTIONS: u32 = 24;
        const STEPS: u32 = 64;
        let relief = &self.relief;
        let [corner, end] = relief.voxel_size.corners(relief.layout.bounds);
        let extent = (end - corner).xz();
        let sea = relief.layout.sea_level.map_or(f64::MIN, f64::from);
        let height = |point: DVec2| match relief.is_gap(point) {
            true => corner.y,
            false => f64::from(relief.height(point.trunc() + 0.5, 1.0)).max(sea),
        };

        // A summit on the edge would have nothing behind it, so the margins are left out.
        let candidates = positions(glam::IVec2::splat(STEPS as i32))
            .map(|cell| (cell.as_dvec2() / f64::from(STEPS) * 0.7 + 0.15) * extent);
        // Tiles that lie far apart might all be missed.
        let tiles = self.blocks().into_iter().flat_map(|blocks| blocks.tiling.tiles());
        let middles =
            tiles.map(|tile| (tile.min + tile.max).as_dvec2() / 2.0 * relief.layout.spacing);
        let candidates = candidates.chain(middles.take(STEPS as usize));
        let highest =
            candidates.map(|point| (point, height(point))).max_by(|a, b| a.1.total_cmp(&b.1));
        let (summit, peak) = highest.expect("there are candidates");
        let distance = (extent.max_element() * 0.4).clamp(8.0, MAX_DISTANCE);
        let clearance = (distance * 0.035).max(4.0 + f64::from(self.headroom()));

        let stands = (0..DIRECTIONS).map(|index| {
            let angle = std::f64::consts::TAU * f64::from(index) / f64::from(DIRECTIONS);
            let foot = summit + DVec2::from_angle(angle) * distance;
            // The least height from which the line to the summit clears the nearer ground.
            let eye = (0..STEPS * 3 / 4).map(|step| {
                let share = f64::from(step) / f64::from(STEPS);
                (height(foot.lerp(summit, share)) - peak * share) / (1.0 - share)
            });
            let is_outside =
                foot.min_element() < 0.0 || foot.cmpgt(extent).any() || relief.is_gap(foot);
            (is_outside, foot, eye.fold(f64::MIN, f64::max) + clearance)
        });
        let best = stands.min_by(|a, b| a.0.cmp(&b.0).then(a.2.total_cmp(&b.2)));
        let (_, foot, eye) = best.expect("there are directions");
        let eye = eye.max(eye.midpoint(peak));
        let corner = corner.with_y(0.0);
        Viewpoint {
            position: corner + DVec3::new(foot.x, eye, foot.y),
            look_at: corner + DVec3::new(summit.x, eye.min(peak) - distance * 0.06, summit.y),
        }
    }
}
