//! Where the feet go when walking starts.

use farvox::glam::{DVec2, DVec3, Vec3Swizzles};
use farvox::scene::{Body, Obstacle, Scene};
use farvox::world::{Ray, VoxelSize};

use super::editor::is_water;

/// How far down to look for ground to stand on, in metres.
const MAX_DROP: f64 = 16_384.0;
/// A world that is no larger than this many metres is a model, to be walked in and not on top of.
const MAX_MODEL_SIDE: f64 = 64.0;
/// Places are tried on a grid that has this many on each side of its middle one.
const GRID_REACH: i32 = 5;
/// The metres between those around a place where the body does not fit.
const NEARBY_SPACING: f64 = 0.2;

/// The ground below `eye`. Among fine voxels that may be too close to a wall or a chair, and a body in
/// one would rise to the roof, so it takes the nearest place with room.
pub fn below(scene: &Scene, body: Body, eye: DVec3) -> Option<DVec3> {
    let ground = ground_below(scene, eye, MAX_DROP)?;
    if scene.world().voxel_size() == VoxelSize::METRE {
        return Some(ground);
    }
    let settled = grid(ground.xz(), DVec2::splat(NEARBY_SPACING)).into_iter().find_map(|place| {
        let drops = [0.25, 1.0].map(|share| share * body.step_height);
        drops.into_iter().find_map(|drop| {
            lowered(scene, body, DVec3::new(place.x, ground.y + drop, place.y), 2.0 * drop)
        })
    });
    settled.or(Some(ground))
}

/// A place near the middle of a finite world: in a model the lowest floor that has room to stand, and
/// in a larger world the top.
pub fn within_bounds(scene: &Scene, body: Body) -> Option<DVec3> {
    let size = scene.world().voxel_size();
    let bounds = scene.world().bounds().filter(|bounds| !bounds.is_empty())?;
    let [min, max] = [bounds.min, bounds.max].map(|corner| size.to_metres(corner.as_dvec3()));
    let places = grid((min + max).xz() / 2.0, (max - min).xz() / f64::from(2 * GRID_REACH + 1));
    let at = |y: f64| places.iter().map(move |place| DVec3::new(place.x, y, place.y));
    if (max - min).max_element() > MAX_MODEL_SIDE {
        return at(max.y + 1.0).find_map(|above| below(scene, body, above));
    }
    let voxel = size.metres();
    // Each try starts a little above a layer, and goes down through it.
    let tries = (bounds.min.y..bounds.max.y).flat_map(|y| at((f64::from(y) + 1.25) * voxel));
    let mut over_floor = tries.filter(|&feet| ground_below(scene, feet, voxel).is_some());
    over_floor.find_map(|feet| lowered(scene, body, feet, voxel))
}

/// The nearest to the middle come first.
fn grid(middle: DVec2, spacing: DVec2) -> Vec<DVec2> {
    let steps = || (-GRID_REACH..=GRID_REACH).map(f64::from);
    let mut offsets: Vec<DVec2> =
        steps().flat_map(|x| steps().map(move |z| DVec2::new(x, z) * spacing)).collect();
    offsets.sort_by(|a, b| a.length().total_cmp(&b.length()));
    offsets.into_iter().map(|offset| middle + offset).collect()
}

fn bears(scene: &Scene, obstacle: Obstacle) -> bool {
    scene.is_solid(obstacle) || is_water(scene, obstacle)
}

fn ground_below(scene: &Scene, origin: DVec3, max_distance: f64) -> Option<DVec3> {
    let down = Ray { origin, direction: DVec3::NEG_Y, max_distance };
    Some(scene.pick(down, |it| bears(scene, it))?.position)
}

/// Where a body comes to rest within `max_distance` below `feet`, if it has room at `feet`.
fn lowered(scene: &Scene, body: Body, feet: DVec3, max_distance: f64) -> Option<DVec3> {
    let size = DVec3::splat(body.width).with_y(body.height);
    let origin = feet + DVec3::Y * body.height / 2.0;
    let down = Ray { origin, direction: DVec3::NEG_Y, max_distance };
    let contact = scene.sweep(down, size, |it| bears(scene, it)).ok()??;
    (contact.normal != DVec3::ZERO).then(|| feet - DVec3::Y * contact.distance)
}
