//! A world on the GPU, and the frames that are drawn of it. The window, `render` and `bench` share it.

use std::path::PathBuf;
use std::sync::Arc;

use farvox_world::{RenderType, VoxelBox, World};
use glam::{IVec2, Vec2};

use super::constants::{Frame, TIME_PERIOD, jitter};
use super::frame::{FrameRecorder, Targets};
use super::lights::{ChosenLights, Light, MAX_LIGHTS};
use super::materials::GpuMaterials;
use super::passes::{HITS, Passes};
use super::residence::Residence;
use super::textures::TextureSet;
use super::tile_lists::empty_lists;
use super::{Camera, DebugView, Effect, Objects, Output, Settings, Shot, noise, sun};
use crate::gpu::{Bindings, Buffer, Commands, Gpu, Image};
use crate::stream::{HeightField, Progress, StreamStats};

/// A camera that moves farther than this in one frame has jumped, and its history is of no use.
const JUMP_DISTANCE: f64 = 200.0;
/// The land fades into the sky from this share of the view distance on.
const FADE_START: f64 = 2.0 / 3.0;

pub struct Renderer {
    gpu: Gpu,
    world: Arc<World>,
    settings: Settings,
    residence: Residence,
    objects: Objects,
    passes: Passes,
    targets: Targets,
    tile_lists: Option<Buffer>,
    textures: TextureSet,
    materials: Option<GpuMaterials>,
    /// The resources that never change.
    bindings: Bindings,
    frame_buffer: Buffer,
    light_buffer: Buffer,
    history: History,
}

/// What the frames so far mean for the next.
#[derive(Clone, Copy, Default)]
struct History {
    last_shot: Option<Shot>,
    index: u32,
    age: u32,
    target_age: u32,
}

impl Renderer {
    /// Starts to load the world around `camera`. Only for exact settings does it wait until that is done.
    pub fn new(
        gpu: &Gpu,
        world: Arc<World>,
        settings: Settings,
        camera: &Camera,
        progress: Progress<'_>,
    ) -> anyhow::Result<Self> {
        let objects =
            Objects::load(&world, settings.scene_file.as_deref(), settings.user_shader.as_deref())?;
        let mut bindings = Bindings::default();
        let textures = Commands::new(gpu)?.run(|commands| {
            bindings
                .set("noise_2d", &noise::upload_2d(gpu, commands)?)
                .set("noise_3d", &noise::upload_3d(gpu, commands)?);
            TextureSet::upload(gpu, commands, settings.texture_folder.as_deref())
        })?;
        let (frame_buffer, light_buffer) =
            (Buffer::of::<Frame>(gpu, 1)?, Buffer::of::<Light>(gpu, MAX_LIGHTS)?);
        bindings
            .set("frame", &frame_buffer)
            .set("lights", &light_buffer)
            .set("material_textures", &textures.image);

        let residence = Residence::new(gpu, &world, &settings, camera, progress)?;
        Ok(Self {
            passes: Passes::new(gpu, &settings, &residence.resident, &objects)?,
            objects,
            gpu: gpu.clone(),
            world,
            settings,
            residence,
            targets: Targets::default(),
            tile_lists: None,
            textures,
            materials: None,
            bindings,
            frame_buffer,
            light_buffer,
            history: History::default(),
        })
    }

    pub fn gpu(&self) -> &Gpu {
        &self.gpu
    }

    pub fn settings(&self) -> &Settings {
        &self.settings
    }

    /// Takes new settings, and reads the scene and users' shaders again. On a mistake, nothing changes.
    /// No frame may be in flight, or the old world and the new would both count against the budget.
    pub fn reconfigure(&mut self, settings: Settings, camera: &Camera) -> anyhow::Result<()> {
        let objects = Objects::load(
            &self.world,
            settings.scene_file.as_deref(),
            settings.user_shader.as_deref(),
        )?;
        let compile = |residence: &Residence| {
            Passes::new(&self.gpu, &settings, &residence.resident, &objects)
        };
        let mut passes = compile(&self.residence)?;
        if self.residence.restream(&self.gpu, &self.world, &settings, camera)? {
            passes = compile(&self.residence)?;
        }
        (self.passes, self.settings, self.targets) = (passes, settings, Targets::default());
        self.objects = objects;
        self.forget_history();
        Ok(())
    }

    /// The models that the scene was made from, which a reload reads again.
    pub fn model_files(&self) -> &[PathBuf] {
        self.objects.model_files()
    }

    /// Waits until all that the view needs is loaded.
    pub fn load_all(&mut self, camera: &Camera, progress: Progress<'_>) -> anyhow::Result<()> {
        self.residence.load_all(&self.gpu, camera, progress)
    }

    /// Waits for just enough that the view has no holes: before the first frame, and after a jump.
    pub fn load_horizon(&mut self, camera: &Camera) -> anyhow::Result<()> {
        self.residence.load_horizon(&self.gpu, camera)
    }

    /// Makes the next frame show the edit of `region`.
    pub fn refresh(&mut self, region: VoxelBox) {
        self.residence.refresh(region);
        self.objects.forget_ground();
        // The old frames still smooth edges, but no longer outweigh the new.
        self.history.age = self.history.age.min(1);
        self.history.target_age = 0;
    }

    /// Makes the next frame depend on none before it.
    pub fn forget_history(&mut self) {
        self.history = History::default();
    }

    pub fn stream_stats(&self) -> StreamStats {
        self.residence.stats()
    }

    /// What the user should know, from notice number `first` on. All have been logged.
    pub fn notices(&self, first: usize) -> Vec<String> {
        self.residence.source().notices(first)
    }

    /// The device memory that the world takes, which the budget limits.
    pub fn world_bytes(&self) -> u64 {
        self.residence.resident.bytes()
    }

    /// The device memory that the frame's own images take.
    pub fn frame_bytes(&self) -> u64 {
        self.targets.bytes()
    }

    /// Moves streaming's focus to the camera, and records a bounded share of what is ready to upload.
    pub fn stream(&mut self, commands: &mut Commands, camera: &Camera) -> anyhow::Result<()> {
        self.residence.stream(commands, camera)
    }

    /// Records a frame, and gives the image that will hold the picture.
    pub fn record(&mut self, commands: &mut Commands, shot: &Shot) -> anyhow::Result<Image> {
        Ok(self.record_frame(commands, shot, true)?.expect("the frame is shown"))
    }

    /// What the primary rays of the last frame met.
    pub(super) fn hits(&self) -> Option<&Image> {
        self.targets.get(HITS)
    }

    pub(super) fn record_frame(
        &mut self,
        commands: &mut Commands,
        shot: &Shot,
        is_shown: bool,
    ) -> anyhow::Result<Option<Image>> {
        shot.check(&self.gpu)?;
        self.history.age_for(shot);

        commands.pass("upload");
        let materials = self.current_materials(commands)?;
        let mut bindings = self.bindings.clone();
        let previous_time = self.history.last_shot.unwrap_or(*shot).time;
        self.objects.update(
            &self.gpu,
            commands,
            &mut bindings,
            &self.world,
            shot,
            previous_time,
        )?;
        let mut lights = ChosenLights::default();
        if self.settings.effects.has(Effect::Lamps) {
            lights = ChosenLights::new(
                &self.residence.resident.lamps,
                self.objects.lights(),
                &materials.table,
                shot,
            );
        }
        commands.write_buffer(&self.light_buffer, &lights.lights)?;
        commands
            .write_buffer(&self.frame_buffer, &[self.frame_constants(shot, &materials, &lights)])?;
        bindings.set("material_table", &materials.image);
        self.residence.resident.bind(commands, &mut bindings, shot.camera.anchor())?;

        let tile_lists =
            empty_lists(&self.gpu, commands, self.tile_lists.take(), shot.render_size())?;
        bindings.set("tile_lists", &tile_lists);

        let (history_age, is_still) = (self.history.age, self.settings.output == Output::Still);
        let mut frame = FrameRecorder {
            gpu: &self.gpu,
            commands,
            bindings,
            targets: &mut self.targets,
            tile_lists: self.tile_lists.insert(tile_lists),
            shot,
            history_age,
            is_still,
            world_bounds: self.world.bounds(),
        };
        let picture = self.passes.record(&mut frame, is_shown)?;
        self.history.add(shot);
        Ok(picture)
    }

    /// The world's materials, uploaded again if they have changed.
    fn current_materials(&mut self, commands: &mut Commands) -> anyhow::Result<GpuMaterials> {
        let table = self.objects.materials(&self.world)?;
        if let Some(materials) =
            self.materials.as_ref().filter(|materials| Arc::ptr_eq(&materials.table, &table))
        {
            return Ok(materials.clone());
        }
        let names = table.iter().flat_map(|(_, material)| material.textures.by_face()).flatten();
        for unknown in names.filter_map(|name| self.textures.unknown(name)) {
            self.residence.source().notify(format!("drawn plain, since {unknown}"));
        }
        Ok(self
            .materials
            .insert(GpuMaterials::upload(&self.gpu, commands, table, &self.textures)?)
            .clone())
    }

    fn frame_constants(
        &self,
        shot: &Shot,
        materials: &GpuMaterials,
        lights: &ChosenLights,
    ) -> Frame {
        let (size, anchor) = (shot.render_size(), shot.camera.anchor());
        let History { last_shot, index, age, target_age } = self.history;
        let last_shot = last_shot.filter(|_| age > 0).unwrap_or(*shot);
        let is_jittered = self.settings.effects.has(Effect::AntiAliasing)
            && !self.settings.exact
            && self.settings.view == DebugView::Lit;
        let sun_direction = sun::sun_direction(shot.time_of_day);
        let water = materials.table.find("water").or_else(|| {
            materials.table.iter().find_map(|(id, material)| {
                (material.render_type == RenderType::Water).then_some(id)
            })
        });
        let heights = self.residence.resident.heights.as_ref();
        // Unless it was given, the view reaches far enough that no object fades.
        let to_objects = (self.objects.reach() / FADE_START).min(Settings::DEFAULT_VIEW_DISTANCE);
        let view_distance = self
            .residence
            .view_distance()
            .max(self.settings.view_distance.map_or(to_objects, |_| 0.0));
        Frame {
            lens: shot.camera.lens(size, anchor),
            previous_lens: last_shot.camera.lens(size, anchor),
            anchor,
            view_distance: view_distance as f32,
            sun_direction,
            time: shot.time.rem_euclid(TIME_PERIOD) as f32,
            light_direction: sun::light_direction(sun_direction),
            time_step: (shot.time - last_shot.time).abs() as f32,
            size: size.as_ivec2(),
            jitter: if is_jittered { jitter(index) } else { Vec2::ZERO },
            index,
            history_age: age,
            target_age,
            texture_side: self.textures.image.size().x as i32,
            sea_level: self.world.sea_level().unwrap_or(0) as f32,
            sea_material: self.world.sea_level().and(water).map_or(0, |id| id.0.into()),
            world_floor: self.world.bounds().map_or(-2e6, |bounds| bounds.min.y as f32),
            voxel_reach: self.residence.voxel_reach() as f32,
            fade_distance: if self.settings.exact {
                1e9
            } else {
                (FADE_START * view_distance) as f32
            },
            light_count: lights.lights.len() as i32,
            light_reach: lights.reach,
            lit_reach: lights.lit_reach,
            first_height_layer: heights.map_or(0, |heights| heights.first_layer(anchor).into()),
            height_top: heights.map_or(0.0, HeightField::top),
            _pad: IVec2::ZERO,
        }
    }
}

impl History {
    /// Forgets what does not suit `shot`.
    fn age_for(&mut self, shot: &Shot) {
        let Some(last) = self.last_shot else { return };
        if last.size != shot.size
            || last.camera.position().distance(shot.camera.position()) > JUMP_DISTANCE
        {
            self.age = 0;
        }
        if self.age == 0 || last.render_size() != shot.render_size() {
            self.target_age = 0;
        }
    }

    fn add(&mut self, shot: &Shot) {
        self.last_shot = Some(*shot);
        self.index = self.index.wrapping_add(1);
        // Shaders add one.
        [self.age, self.target_age] =
            [self.age, self.target_age].map(|age| (age + 1).min(u32::MAX - 1));
    }
}
