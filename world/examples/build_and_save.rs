//! Builds a lighthouse in a generated world, saves it, and reads it back.
//!
//!     cargo run -p farvox-world --example build_and_save -- lighthouse.fvw
//!     farvox explore lighthouse.fvw

use std::process::ExitCode;

use farvox_world::glam::{DVec3, IVec3, Vec3Swizzles};
use farvox_world::{Preset, Ray, Result, Viewpoint, VoxelBox, World};

const HEIGHT: i32 = 48;

fn main() -> ExitCode {
    let path = std::env::args().nth(1).unwrap_or_else(|| "lighthouse.fvw".to_owned());
    match build_and_save(&path) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error}");
            ExitCode::FAILURE
        }
    }
}

fn build_and_save(path: &str) -> Result<()> {
    let world = World::create(path, &Preset::load("islands")?, 42)?;

    // Find the surface by looking down from the sky.
    let down = Ray { origin: DVec3::Y * 4000.0, direction: DVec3::NEG_Y, max_distance: 8000.0 };
    let foot = world.cast_ray(down)?.map_or(IVec3::ZERO, |hit| hit.voxel);

    // Each of these is one step for `world.undo()`.
    let plinth = VoxelBox::new(foot - IVec3::new(8, 24, 8), foot + IVec3::new(9, 1, 9));
    world.fill(plinth, world.material("cobblestone")?)?;
    let stripes = [world.material("plaster")?, world.material("#c03020")?];
    let tower = VoxelBox::new(foot - IVec3::new(6, 0, 6), foot + IVec3::new(7, HEIGHT, 7));
    world.paint(tower, |voxel| {
        let offset = voxel - foot;
        let radius = 6.5 - offset.y as f32 / 16.0;
        (offset.xz().as_vec2().length() < radius).then(|| stripes[offset.y as usize / 6 % 2])
    })?;
    let lantern = (foot + IVec3::Y * (HEIGHT + 2)).as_dvec3() + 0.5;
    world.fill_sphere(lantern, 3.0, world.material("lamp")?)?;

    let position = lantern + DVec3::new(70.0, 5.0, 50.0);
    world.set_viewpoint(Viewpoint { position, look_at: lantern - DVec3::Y * 20.0 });
    let saved = world.save()?;
    println!("Saved {} chunks to {}", saved.chunks, saved.path.display());

    let summary = World::open_read_only(path)?.summary(Some(tower))?;
    println!("The tower's box has {} voxels in {} colours", summary.voxels, summary.colours);
    Ok(())
}
