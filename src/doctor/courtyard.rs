//! The world that the test looks at. It gives every pass something to do, and loads in a moment.

use std::sync::Arc;

use farvox_world::{Preset, Result, VoxelBox, World};

use crate::render::Camera;

const PRESET: &str = r#"
generator = 1
sea_level = 0

[[layer]]
kind = "fbm"
scale = 2500
amplitude = 420
octaves = 3
"#;
const SEED: u64 = 1;

/// Boxes by their corners, later ones over earlier ones: a terrace in the open air, and what stands on it.
const BOXES: [([i32; 3], [i32; 3], &str); 11] = [
    ([-40, 8, -40], [40, 300, 24], "air"),
    ([-14, -8, -14], [14, 8, 14], "stone"),
    ([-14, 7, -14], [14, 8, 14], "grass"),
    ([1, 5, 0], [8, 8, 8], "water"),
    ([-13, 8, -9], [-4, 14, -8], "brick"),
    ([-13, 13, -8], [-4, 14, -2], "planks"),
    ([-9, 11, -8], [-7, 12, -7], "lamp"),
    ([-6, 8, 3], [-2, 12, 4], "glass"),
    ([3, 8, -6], [8, 13, -5], "gold"),
    ([9, 8, -2], [12, 12, 1], "leaves"),
    ([-3, 8, -4], [0, 9, -1], "snow"),
];

pub fn build() -> Result<Arc<World>> {
    let world = World::generate(&Preset::parse("the self-test", PRESET)?, SEED)?;
    for (min, max, material) in BOXES {
        world.fill(VoxelBox::new(min.into(), max.into()), world.material(material)?)?;
    }
    Ok(Arc::new(world))
}

/// Where the camera is after a number of steps to the side.
pub fn camera(steps: u32) -> Camera {
    let position = [0.3 + 0.1 * f64::from(steps), 13.4, 15.2].into();
    Camera::new(position, [0.0, 11.0, 0.0].into(), Camera::DEFAULT_FOV)
        .expect("the two points are apart")
}
