//! How distant land is shaded.

use std::sync::Arc;

use farvox_world::{CustomTerrain, MaterialId, World};
use glam::{DVec3, IVec3, Vec3};

use super::studio::{SIZE, at_noon, mean_level, only, renderer, shoot};
use crate::gpu::testing::on_every_gpu;
use crate::render::{Camera, DebugView, Effect, Quality, Settings, Shot, TerrainMode};

fn land(height: fn(IVec3) -> i32) -> Arc<World> {
    let terrain = CustomTerrain::from_voxels("land", 1, -400..400, move |materials| {
        let stone = materials.resolve("stone")?;
        Ok(move |voxel: IVec3| if voxel.y < height(voxel) { stone } else { MaterialId::AIR })
    });
    Arc::new(World::generate_with(&terrain).unwrap())
}

#[test]
fn coarse_voxels_take_the_normal_of_their_slope_with_heights_or_without() {
    let world = land(|voxel| ((3 * voxel.x + voxel.z) / 5).clamp(-390, 390));
    let truth = Vec3::new(-0.6, 1.0, -0.2).normalize();
    let camera = Camera::new(DVec3::new(-120.0, 110.0, -20.0), DVec3::ZERO, 40.0).unwrap();
    on_every_gpu(|gpu| {
        // A cube's faces are at least 32 degrees off.
        for (terrain, most_degrees) in [(TerrainMode::Both, 4.0), (TerrainMode::Voxels, 11.0)] {
            let settings = Settings {
                terrain,
                view: DebugView::Normals,
                effects: only(&[]),
                detail_distance: Some(64.0),
                view_distance: Some(600.0),
                ..Settings::lean(Quality::Medium)
            };
            let picture = shoot(&mut renderer(gpu, &world, settings, &camera), &at_noon(camera), 1);
            let off = |colour: &[u8; 3]| {
                (Vec3::from(colour.map(f32::from)) - 127.5).angle_between(truth).to_degrees()
            };
            let mean =
                picture.colours().iter().map(off).sum::<f32>() / SIZE.element_product() as f32;
            assert!(mean < most_degrees, "{terrain}: {mean} degrees off");
        }
    });
}

#[test]
fn the_floor_of_a_far_gorge_gets_less_of_the_sky_than_a_plain_does() {
    // The gorge is 24 m wide. Beyond X = 100 the ground is as low as its floor.
    let world = land(|voxel| if voxel.x.abs() < 12 || voxel.x > 100 { 0 } else { 40 });
    let over = |x: f64| {
        let camera = Camera::new(DVec3::new(x, 1000.0, 0.0), DVec3::X * x, 0.3).unwrap();
        // The sun has just set, so the sky gives all the light.
        Shot { time_of_day: 18.1, ..Shot::new(camera, SIZE) }
    };
    on_every_gpu(|gpu| {
        let settings = Settings {
            terrain: TerrainMode::Heightfield,
            effects: only(&[Effect::Shadows]),
            view_distance: Some(1200.0),
            ..Settings::lean(Quality::Low)
        };
        let renderer = &mut renderer(gpu, &world, settings, &over(0.0).camera);
        let [gorge, plain] =
            [0.0, 170.0].map(|x| mean_level(shoot(renderer, &over(x), 1).colours()));
        assert!(gorge < 0.9 * plain && gorge > 0.4 * plain, "{gorge} against {plain}");
    });
}
