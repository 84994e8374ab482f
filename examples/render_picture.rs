//! Builds a tower in a generated world, and renders it to `tower.png`.

use std::sync::Arc;

use farvox::world::glam::{DVec3, IVec3, UVec2};
use farvox::world::{Preset, Ray, VoxelBox, World};
use farvox::{Camera, PictureOptions, render_picture};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let world = Arc::new(World::generate(&Preset::load("default")?, 7)?);
    let camera = Camera::overlooking(&world, Camera::DEFAULT_FOV, 16.0 / 9.0)?;

    // The tower stands on whatever lies under a point ahead of the camera.
    let origin = camera.position() + 120.0 * camera.forward() + 500.0 * DVec3::Y;
    let ground = world.cast_ray(Ray { origin, direction: DVec3::NEG_Y, max_distance: 4000.0 })?;
    let foot = ground.ok_or("there is no ground ahead")?.voxel;
    let tower = VoxelBox::new(foot - IVec3::new(4, 20, 4), foot + IVec3::new(4, 40, 4));
    world.fill(tower, world.material("brick")?)?;

    let mut options = PictureOptions::default();
    options.size = UVec2::new(640, 360);
    options.time_of_day = 17.0;
    render_picture(&world, &camera, &options)?.save_png("tower.png")?;
    println!("wrote tower.png");
    Ok(())
}
