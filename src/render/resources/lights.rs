//! Chooses the point lights of a frame.

use std::f32::consts::PI;

use farvox_world::{MaterialTable, Shape, VoxelSize};
use glam::{DVec3, UVec2, Vec3};

use crate::gpu::{self, Commands, Filter, Format, Gpu, Image, shader_struct};
use crate::render::Shot;
use crate::scene;
use crate::stream::Lamp;

const TEXELS_PER_LIGHT: u32 = 2;
const MAX_LIGHTS: usize = 32;
/// A light's range ends where it would give a white wall only this radiance.
const FAINTEST_RADIANCE: f32 = 0.0016;
const MAX_LAMP_RANGE: f32 = 48.0;
/// The last lights to be chosen fade over this many metres, so that none pops in or out.
const FADE_METRES: f32 = 6.0;
const CARRIED_LIGHT: Vec3 = Vec3::new(4.0, 2.7, 1.4);

shader_struct! {
    /// A point light as shaders read it.
    pub struct GpuLight {
        /// In local space.
        position: Vec3,
        range: f32,
        colour: Vec3,
        /// The radius of the sphere that shadow rays aim at, in metres. A larger one gives softer shadows.
        radius: f32,
    }
}

/// A light in the world.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct PointLight {
    pub position: DVec3,
    /// The linear colour. A white wall d metres away has this radiance divided by d² + 1.
    pub colour: Vec3,
    pub range: f32,
    pub radius: f32,
    /// How much the brightness wavers, from 0 for a steady light to 1.
    pub flicker: f32,
}

impl PointLight {
    fn new(position: DVec3, colour: Vec3, radius: f32, flicker: f32) -> Self {
        let range = (colour.max_element() / FAINTEST_RADIANCE).sqrt().min(MAX_LAMP_RANGE);
        Self { position, colour, range, radius, flicker }
    }

    pub fn of_scene(light: &scene::Light) -> Self {
        let colour = light.colour * light.intensity as f32;
        let lamp =
            Self::new(light.position, colour, light.radius as f32, light.flicker.min(1.0) as f32);
        Self { range: light.range.map_or(lamp.range, |range| range as f32), ..lamp }
    }

    fn of_lamp(lamp: &Lamp, materials: &MaterialTable, size: VoxelSize) -> Option<Self> {
        let material = materials.get(lamp.material)?;
        // Glowing voxels hide each other, so their face area grows more slowly than their number.
        let width = size.metres() * f64::from(1 << lamp.lod);
        let area = 1.5 * lamp.count.powf(0.75).min(lamp.count) * width.powi(2) as f32;
        let colour = material.albedo() * material.emission * area / PI;
        let (height, radius) = if material.shape == Shape::Cube { (0.5, 0.4) } else { (0.8, 0.12) };
        Some(Self::new(
            size.to_metres(lamp.voxel.as_dvec3()) + width * DVec3::new(0.5, height, 0.5),
            colour,
            radius * width as f32,
            material.flicker,
        ))
    }

    fn brightness(&self, time: f64) -> f32 {
        let phase = self.position.dot(DVec3::new(1.7, 2.3, 3.1));
        let waver = 0.6 * (7.3 * time + phase).sin() + 0.4 * (17.9 * time + 2.0 * phase).sin();
        1.0 + self.flicker * waver as f32
    }
}

/// The lights that shine nearest to the camera.
#[derive(Default)]
pub struct ChosenLights {
    pub lights: Vec<GpuLight>,
    /// No light within this many metres of the camera was left out.
    pub reach: f32,
    /// No chosen light shines farther from the camera than this many metres.
    pub lit_reach: f32,
}

impl ChosenLights {
    /// An image with room for the most lights, as `shaders/lib/light/lights.glsl` reads it.
    pub fn new_image(gpu: &Gpu) -> gpu::Result<Image> {
        let size = UVec2::new(TEXELS_PER_LIGHT * MAX_LIGHTS as u32, 1);
        Image::new_2d(gpu, size, Format::Rgba32Uint, Filter::Nearest)
    }

    pub fn upload(&self, commands: &mut Commands, image: &Image) -> gpu::Result<()> {
        let mut lights = self.lights.clone();
        lights.resize(MAX_LIGHTS, GpuLight { range: 1.0, ..bytemuck::Zeroable::zeroed() });
        commands.write_image(image, &lights)
    }

    pub fn new(
        lamps: &[Lamp],
        placed: &[PointLight],
        materials: &MaterialTable,
        voxel_size: VoxelSize,
        shot: &Shot,
    ) -> Self {
        let eye = shot.camera.position();
        // At the eye, a carried light would cast no shadow that can be seen.
        let hand = eye + 0.25 * shot.camera.forward().cross(DVec3::Y) - 0.2 * DVec3::Y;
        let carried = shot.carries_light.then(|| PointLight::new(hand, CARRIED_LIGHT, 0.05, 0.06));
        let lamps =
            lamps.iter().filter_map(|lamp| PointLight::of_lamp(lamp, materials, voxel_size));
        let mut lights: Vec<PointLight> =
            carried.into_iter().chain(placed.iter().copied()).chain(lamps).collect();

        let distance = |light: &PointLight| light.position.distance(eye) as f32;
        // Lights of longer range rank as nearer, so a street lamp comes before a dim window at the same
        // distance.
        let remoteness = |light: &PointLight| distance(light) / light.range.max(1.0).sqrt();
        lights.sort_by(|a, b| remoteness(a).total_cmp(&remoteness(b)));
        let left_out = lights.split_off(lights.len().min(MAX_LIGHTS));
        let cut = left_out.first().map_or(f32::INFINITY, remoteness);

        let anchor = shot.camera.anchor().as_dvec3();
        let for_gpu = |light: &PointLight| {
            let fade = ((cut - remoteness(light)) * light.range.sqrt()
                / FADE_METRES.min(0.2 * distance(light) + 0.01))
            .min(1.0);
            let colour = light.colour * light.brightness(shot.time) * fade;
            GpuLight {
                position: (light.position - anchor).as_vec3(),
                range: light.range,
                colour,
                radius: light.radius,
            }
        };
        Self {
            lights: lights.iter().map(for_gpu).collect(),
            reach: left_out.iter().map(distance).fold(f32::MAX.sqrt(), f32::min),
            lit_reach: lights.iter().map(|light| distance(light) + light.range).fold(0.0, f32::max),
        }
    }
}

#[cfg(test)]
mod tests {
    use glam::IVec3;

    use super::*;
    use crate::render::Camera;

    #[test]
    fn the_nearest_lamps_are_chosen_and_the_carried_light_is_first() {
        let materials = MaterialTable::built_in();
        let material = materials.find("lamp").unwrap();
        let lamps: Vec<Lamp> = (1..=100)
            .rev()
            .map(|x| Lamp { voxel: IVec3::X * 10 * x, lod: 0, material, count: 1.0 })
            .collect();
        let camera = Camera::new(DVec3::splat(0.5), DVec3::NEG_Z, 60.0).unwrap();
        let chosen = ChosenLights::new(
            &lamps,
            &[],
            &materials,
            VoxelSize::METRE,
            &Shot { carries_light: true, ..Shot::new(camera, UVec2::ONE) },
        );
        let places: Vec<i32> = chosen.lights.iter().map(|light| light.position.x as i32).collect();
        assert_eq!(places, (0..32).map(|x| 10 * x).collect::<Vec<_>>());
        assert_eq!(chosen.reach, 320.0);
    }

    #[test]
    fn a_light_wavers_by_its_flicker_around_its_steady_brightness() {
        let over_a_minute = |flicker| {
            let light = PointLight::new(DVec3::new(3.0, 1.0, -8.0), Vec3::ONE, 0.1, flicker);
            (0..3600).map(move |frame| light.brightness(f64::from(frame) / 60.0))
        };
        assert!(over_a_minute(0.0).all(|brightness| brightness == 1.0));
        let farthest = over_a_minute(0.3).map(|level| (level - 1.0).abs()).fold(0.0, f32::max);
        let mean = over_a_minute(0.3).sum::<f32>() / 3600.0;
        assert!(
            (0.25..=0.3).contains(&farthest) && (mean - 1.0).abs() < 0.01,
            "{farthest}, {mean}"
        );
    }
}
