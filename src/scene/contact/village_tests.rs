//! Walks through the houses of generator 2.

use farvox_world::internal::ways_upstairs;
use farvox_world::{Preset, World};
use glam::{DVec3, Vec3Swizzles};

use crate::scene::{Body, Scene, Walker};

#[test]
fn a_walker_gets_from_the_street_into_a_house_and_upstairs() {
    let mut houses = 0;
    for (name, seed) in ["valley", "coast", "desert"].into_iter().cycle().zip(0..9) {
        let preset = Preset::load(name).unwrap();
        let scene = Scene::new(World::generate(&preset, seed).unwrap());
        for way in ways_upstairs(&preset, seed).unwrap().into_iter().take(4) {
            // It steps no higher than a stair, so it cannot get in by climbing the furniture.
            let body = Body { step_height: 0.3, ..Body::default() };
            let mut walker = Walker::new(body, way[0] + DVec3::Y * 0.5).unwrap();
            for goal in &way {
                for _ in 0..400 {
                    let ahead = goal.xz() - walker.feet.xz();
                    if ahead.length() > 0.05 {
                        walker.advance(&scene, ahead.normalize() * 2.0, 0.0, 0.02);
                    }
                }
            }
            let upstairs = way[way.len() - 1];
            assert!(
                walker.feet.distance(upstairs) < 0.1,
                "{name} {seed}: at {}, not {upstairs}",
                walker.feet
            );
            houses += 1;
        }
    }
    assert!(houses > 25, "{houses}");
}
