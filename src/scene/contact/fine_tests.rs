//! Picks, sweeps and walks among fine voxels, at the origin and 100,000 km from it.

use farvox_world::{MaterialId, Ray, VoxelBox, VoxelSize, World};
use glam::{DVec2, DVec3, IVec3, dvec3};

use super::moving_box::TOUCH;
use crate::scene::{Body, Geometry, Object, Obstacle, Scene, SceneFile, Sdf, Walker};

/// A floor below Y = 0, from X = -4 to 20. Everything is in metres from `origin`.
struct Yard {
    scene: Scene,
    origin: DVec3,
    size: VoxelSize,
}

/// One at each size that is at most `coarsest`, in each place.
fn yards(coarsest: f64) -> impl Iterator<Item = Yard> {
    let sizes = VoxelSize::all().filter(move |size| size.metres() <= coarsest);
    sizes.flat_map(|size| {
        [DVec3::ZERO, dvec3(1e8, 0.0, -1e8)].map(|origin| {
            let yard = Yard { scene: Scene::new(World::empty_with(size).unwrap()), origin, size };
            yard.fill([-4.0, -1.0, -2.0], [20.0, 0.0, 2.0], "stone");
            yard
        })
    })
}

impl Yard {
    fn voxels(&self, min: [f64; 3], max: [f64; 3]) -> VoxelBox {
        let [min, max] = [min, max].map(|at| self.size.voxel_at(self.origin + DVec3::from(at)));
        VoxelBox::new(min, max)
    }

    fn fill(&self, min: [f64; 3], max: [f64; 3], name: &str) {
        let world = self.scene.world();
        world.fill(self.voxels(min, max), world.material(name).unwrap()).unwrap();
    }

    /// Fills what is `solid` over the floor, by the middles of the voxels.
    fn build(&self, solid: impl Fn(DVec3) -> bool + Sync) {
        let (size, origin) = (self.size, self.origin);
        let middle = |voxel: IVec3| size.to_metres(voxel.as_dvec3() + 0.5) - origin;
        let region = self.voxels([0.0, 0.0, -1.0], [20.0, 7.0, 1.0]);
        self.scene.world().paint(region, |at| solid(middle(at)).then_some(MaterialId(1))).unwrap();
    }

    /// The walker after each of 180 frames, in which it makes for 4.5 m/s along X, from `start`.
    fn walk(&self, start: DVec3, east: f64) -> Vec<Walker> {
        let mut walker = Walker::new(Body::default(), self.origin + start).unwrap();
        let frames = (0..180).map(|_| {
            walker.advance(&self.scene, DVec2::X * 4.5 * east, 0.0, 1.0 / 60.0);
            let mut seen = walker.clone();
            seen.feet -= self.origin;
            seen
        });
        frames.collect()
    }

    fn walked_east(&self) -> DVec3 {
        self.walk(DVec3::ZERO, 1.0)[179].feet
    }
}

/// As far as those frames take a walker that nothing holds up.
const UNHINDERED: f64 = 13.1;

#[test]
fn picks_and_sweeps_count_in_metres() {
    for yard in yards(1.0) {
        yard.fill([5.0, 0.0, -1.0], [6.0, 2.0, 1.0], "brick");
        let ray = Ray {
            origin: yard.origin + dvec3(0.0, 1.03, 0.03),
            direction: DVec3::X * 2.0,
            max_distance: 9.0,
        };
        let picked = yard.scene.pick(ray, |_| true).unwrap();
        let position = yard.voxels([5.0, 1.0, 0.0], [6.0; 3]).min;
        let material = yard.scene.world().material("brick").unwrap();
        assert_eq!(picked.obstacle, Obstacle::Voxel { position, material });
        assert_eq!((picked.distance, picked.normal), (2.5, DVec3::NEG_X));
        assert_eq!(yard.scene.pick(Ray { max_distance: 2.49, ..ray }, |_| true), None);

        let swept =
            |side: f64| yard.scene.sweep(ray, DVec3::splat(side), |_| true).unwrap().unwrap();
        assert_eq!((swept(2.0).distance, swept(2.0).normal), (2.0, DVec3::NEG_X));
        assert_eq!((swept(64.0).distance, swept(64.0).normal), (0.0, DVec3::ZERO));
    }
}

#[test]
fn a_walker_steps_up_a_metre_and_no_more_and_knows_its_voxels() {
    for yard in yards(0.5) {
        yard.fill([3.0, 0.0, -2.0], [20.0, 1.0, 2.0], "stone");
        yard.fill([8.0, 1.0, -2.0], [20.0, 2.0 + yard.size.metres(), 2.0], "stone");
        let mut walker = Walker::new(Body::default(), yard.origin).unwrap();
        walker.advance(&yard.scene, DVec2::X * 4.5, 0.0, 3.0);
        assert!(walker.feet.abs_diff_eq(yard.origin + dvec3(7.7, 1.0, 0.0), TOUCH));
        let VoxelBox { min, max } = yard.voxels([7.4, 1.0, -0.3], [7.99, 2.8, 0.3]);
        assert_eq!(walker.voxels(), VoxelBox::new(min, max + 1));
    }
}

#[test]
fn stairs_under_a_ceiling_are_walked_up_and_down_on_the_ground_with_a_steady_eye() {
    for yard in yards(0.25) {
        let tread = |x: f64| ((x - 2.0) * 2.0).ceil().clamp(0.0, 16.0) / 4.0;
        yard.build(|at| at.y < tread(at.x) || at.y > tread(at.x) + 2.75);
        for (start, east, end) in [(DVec3::ZERO, 1.0, 4.0), (dvec3(12.0, 4.0, 0.0), -1.0, 0.0)] {
            let frames = yard.walk(start, east);
            let last = frames[179].feet;
            assert!(
                (last.x - start.x).abs() > UNHINDERED && (last.y - end).abs() < TOUCH,
                "{last}"
            );
            assert!(frames.iter().all(Walker::is_on_ground));
            // Half way, the eye rises or sinks at the stairs' own 2.25 m/s.
            for pair in frames[60..110].windows(2) {
                let speed = 60.0 * east * (pair[1].eye().y - pair[0].eye().y);
                assert!((speed - 2.25).abs() < 0.6, "{speed} at {}", yard.size);
            }
        }
    }
}

#[test]
fn a_low_narrow_doorway_with_a_sill_is_passed_from_off_its_middle() {
    for yard in yards(0.125) {
        yard.fill([3.0, 0.0, -2.0], [3.25, 4.0, 2.0], "brick");
        yard.fill([3.0, 0.125, -0.125], [3.25, 2.0, 0.5], "air");
        let feet = yard.walked_east();
        assert!(feet.x > UNHINDERED && (feet.z - 0.175).abs() < TOUCH, "{feet}");
        let beside = yard.walk(DVec3::Z * -0.2, 1.0)[179].feet;
        assert!(beside.abs_diff_eq(dvec3(2.7, 0.0, -0.2), TOUCH), "{beside}");
    }
}

#[test]
fn stray_voxels_hold_no_one_up_and_a_steep_bank_does() {
    for yard in yards(0.125) {
        let side = yard.size.metres();
        for [x, y, z] in [[1.0, 0.0, 0.0], [2.0, 1.5, 0.25], [4.0, 0.0, 0.0], [6.0, 1.25, -0.375]] {
            yard.fill([x, y, z], [x + side, y + side, z + side], "stone");
        }
        assert!(yard.walked_east().x > UNHINDERED);
        yard.build(|at| at.y < 4.0 * (at.x - 8.0));
        let feet = yard.walked_east();
        assert!((7.6..8.0).contains(&feet.x) && feet.y <= 0.25 + TOUCH, "{feet}");
    }
}

#[test]
fn the_buried_rise_and_swimmers_float_in_metres() {
    for yard in yards(0.5) {
        yard.fill([-2.0, 0.0, -2.0], [2.0, 6.0, 2.0], "stone");
        assert!((yard.walk(DVec3::ZERO, 0.0)[5].feet.y - 6.0).abs() < TOUCH);
        yard.fill([8.0, 0.0, -2.0], [12.0, 6.0, 2.0], "water");
        let sunk = yard.walk(dvec3(10.0, 5.0, 0.0), 0.0)[179].feet.y;
        assert!((3.0..3.1).contains(&sunk), "{sunk}");
    }
}

#[test]
fn objects_stand_on_the_ground_and_are_stamped_in_metres() {
    for mut yard in yards(1.0) {
        yard.fill([-4.0, 0.0, -2.0], [20.0, 3.0, 2.0], "stone");
        let (DVec3 { x, z, .. }, cube) =
            (yard.origin, "[[object]]\nsdf = { box = { size = 0.5 } }");
        let area =
            |half: f64| format!("area = [{}, {}, {}, {}]", x - half, z - half, x + half, z + half);
        // The wide area takes its heights from a coarser level.
        for placing in [
            format!("position = [{}, 0, {}]\non_ground = true", x + 1.0, z + 1.0),
            format!("scatter = {{ spacing = 2, jitter = 0, {} }}", area(2.0)),
            format!("scatter = {{ spacing = 2, jitter = 0, {} }}", area(80.0)),
        ] {
            let file = SceneFile::parse(&format!("{cube}\n{placing}"), yard.scene.world());
            let id = yard.scene.spawn(Object::new(file.unwrap()));
            let origin = yard.origin + dvec3(1.0, 9.0, 1.0);
            let down = Ray { origin, direction: DVec3::NEG_Y, max_distance: 9.0 };
            let top = yard.scene.pick(down, |_| true).unwrap().position.y;
            assert!((top - 3.25).abs() < 1e-3, "{top}: {placing}");
            yard.scene.remove(id);
        }

        let block = Geometry::field(Sdf::cuboid(DVec3::splat(2.0)), MaterialId(1)).unwrap();
        yard.scene.spawn(Object::new(block).at(yard.origin + DVec3::Y * 6.0));
        assert_eq!(yard.scene.stamp().unwrap(), yard.voxels([-1.0, 5.0, -1.0], [1.0, 7.0, 1.0]));
    }
}
