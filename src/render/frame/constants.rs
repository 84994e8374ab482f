//! The constants that every shader gets for one frame.

use farvox_world::{MaterialTable, RenderType, World};
use glam::{IVec2, IVec3, Vec2, Vec3};

use super::history::History;
use super::sampling::{jitter, rest_jitter};
use crate::gpu::shader_struct;
use crate::render::resources::lights::ChosenLights;
use crate::render::resources::sun;
use crate::render::resources::world::GpuWorld;
use crate::render::{Lens, Settings, Setup, Shot};
use crate::stream::HeightField;

/// The land fades into the sky from this share of the view distance on.
const FADE_START: f64 = 2.0 / 3.0;
/// Shaders get the time modulo this many seconds, which keeps it precise in an `f32`. Every animation in them
/// repeats within this period.
const TIME_PERIOD: f64 = 4096.0;

shader_struct! {
    pub struct FrameConstants {
        lens: Lens,
        /// The last frame's camera, in this frame's local space, for reprojection. The dot product of an
        /// offset with `last_right` or `last_down`, divided by its depth, is in this frame's pixels.
        last_eye: Vec3,
        /// The material that colours water which a ray crosses without meeting its surface.
        water_material: u32,
        last_forward: Vec3,
        /// The share of pixels that do not show `first_height_level` yet, since it has only just arrived.
        arrival_lag: f32,
        last_right: Vec3,
        /// The water of rivers that the height field traces.
        river_material: u32,
        last_down: Vec3,
        /// What the camera multiplies the light by, after the automatic exposure.
        camera_gain: f32,
        /// The origin of local space, in whole metres.
        anchor: IVec3,
        view_distance: f32,
        sun_direction: Vec3,
        /// In seconds.
        time: f32,
        /// Towards the sun by day and the moon by night.
        light_direction: Vec3,
        /// Seconds since the last frame.
        time_step: f32,
        /// The size at which rays are traced.
        size: IVec2,
        /// The offset from the middle of each pixel to its ray, in pixels.
        jitter: Vec2,
        /// Counts frames, for the random numbers.
        index: u32,
        /// How many frames have been blended into the finished picture's history.
        history_age: u32,
        /// How many frames the histories at the size of the rays hold. A new render scale resets this too.
        target_age: u32,
        texture_side: i32,
        /// The sea's surface, as a world Y.
        sea_level: f32,
        /// The sea's material, or air if there is no sea.
        sea_material: u32,
        /// The world Y under which there is nothing.
        world_floor: f32,
        /// The distance in metres at which the height field takes over, or 0 if it never does.
        voxel_reach: f32,
        /// The distance in metres at which the land starts to fade into the sky.
        fade_distance: f32,
        light_count: i32,
        /// Within this many metres of the camera, no lamp was left out of the point lights.
        light_reach: f32,
        /// No point light shines farther from the camera than this.
        lit_reach: f32,
        /// The finest level of heights that is loaded around the camera, or `HEIGHT_LEVELS` if none is.
        first_height_level: i32,
        /// An upper bound on the height field, as a world Y.
        height_top: f32,
        /// How many frames the full-size picture of a camera at rest holds.
        rest_age: u32,
        /// The angle in radians of the pixel that textures are filtered for. While the camera rests, that is
        /// a pixel of the full-size picture.
        detail_angle: f32,
    }
}

/// The world and the scene that a frame's constants are worked out from.
pub struct FrameInputs<'a> {
    pub world: &'a World,
    pub gpu_world: &'a GpuWorld,
    pub materials: &'a MaterialTable,
    pub lights: &'a ChosenLights,
    /// How far from the camera the scene's objects reach.
    pub object_reach: f64,
    /// The side of the materials' textures, in texels.
    pub texture_side: u32,
}

impl FrameConstants {
    pub fn new(inputs: FrameInputs<'_>, setup: &Setup, shot: &Shot, history: History) -> Self {
        let FrameInputs { world, gpu_world, materials, lights, object_reach, texture_side } =
            inputs;
        let (size, anchor) = (shot.render_size(), shot.camera.anchor());
        let History { last_shot, index, age, target_age, rest_age, height_level } = history;
        let last_shot = last_shot.filter(|_| age > 0).unwrap_or(*shot);
        let sun_direction = sun::sun_direction(shot.time_of_day);
        let is_water =
            |&id: &_| materials.get(id).is_some_and(|it| it.render_type == RenderType::Water);
        let all = materials.iter().map(|(id, _)| id);
        let water = world.sea_material().into_iter().chain(all).find(is_water);
        let heights = gpu_world.images.heights.as_ref();
        // Unless the user has set a view distance, it is stretched so that no object fades.
        let to_objects = (object_reach / FADE_START).min(Settings::DEFAULT_VIEW_DISTANCE);
        let view_distance =
            gpu_world.view_distance().max(setup.settings.view_distance.map_or(to_objects, |_| 0.0));
        let last_lens = last_shot.camera.lens(size, anchor);
        Self {
            lens: shot.camera.lens(size, anchor),
            last_eye: last_lens.origin,
            water_material: water.map_or(0, |id| id.0.into()),
            last_forward: last_shot.camera.forward().as_vec3(),
            last_right: last_lens.right / last_lens.pixel_angle.powi(2),
            last_down: last_lens.down / last_lens.pixel_angle.powi(2),
            camera_gain: shot.camera.gain(),
            anchor,
            view_distance: view_distance as f32,
            sun_direction,
            time: shot.time.rem_euclid(TIME_PERIOD) as f32,
            light_direction: sun::light_direction(sun_direction),
            time_step: (shot.time - last_shot.time).abs() as f32,
            size: size.as_ivec2(),
            jitter: match shot.rest_size {
                _ if !setup.is_jittered() => Vec2::ZERO,
                None => jitter(index),
                Some(_) => rest_jitter(rest_age),
            },
            index,
            history_age: age,
            target_age,
            texture_side: texture_side as i32,
            sea_level: world.sea_level().unwrap_or(0) as f32,
            sea_material: world.sea_material().map_or(0, |id| id.0.into()),
            river_material: world.river_material().map_or(0, |id| id.0.into()),
            world_floor: world
                .bounds()
                .map_or(-2e6, |bounds| world.voxel_size().corners(bounds)[0].y as f32),
            voxel_reach: gpu_world.voxel_reach() as f32,
            fade_distance: if setup.settings.exact {
                1e9
            } else {
                (FADE_START * view_distance) as f32
            },
            light_count: lights.lights.len() as i32,
            light_reach: lights.reach,
            lit_reach: lights.lit_reach,
            first_height_level: height_level as i32,
            arrival_lag: height_level.fract() as f32,
            height_top: heights.map_or(0.0, HeightField::top),
            rest_age,
            detail_angle: shot.camera.lens(shot.rest_size.unwrap_or(size), anchor).pixel_angle,
        }
    }
}
