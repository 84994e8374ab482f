//! A world on the GPU, and the frames that are drawn of it. The window, `render` and `bench` share it.

use std::path::PathBuf;
use std::sync::Arc;

use farvox_world::{VoxelBox, World};

use super::constants::{Frame, Subject};
use super::frame::{FrameRecorder, Target, Targets};
use super::history::History;
use super::lights::ChosenLights;
use super::materials::GpuMaterials;
use super::passes::Passes;
use super::queues::{Queue, Queues};
use super::residence::Residence;
use super::textures::TextureSet;
use super::{Camera, Effect, Objects, Output, Settings, Shot, noise};
use crate::gpu::{Bindings, Buffer, Commands, Gpu, Image};
use crate::stream::{Progress, StreamStats};

pub struct Renderer {
    gpu: Gpu,
    world: Arc<World>,
    settings: Settings,
    residence: Residence,
    objects: Objects,
    passes: Passes,
    targets: Targets,
    textures: TextureSet,
    materials: Option<GpuMaterials>,
    /// The resources that never change.
    bindings: Bindings,
    frame_buffer: Buffer,
    lights: Image,
    history: History,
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
            bindings.set("noise_2d", &noise::upload_2d(gpu, commands)?);
            TextureSet::upload(gpu, commands, settings.texture_folder.as_deref())
        })?;
        let (frame_buffer, lights) = (Buffer::of::<Frame>(gpu, 1)?, ChosenLights::new_image(gpu)?);
        bindings
            .set("frame", &frame_buffer)
            .set("lights", &lights)
            .set("material_textures", &textures.image);

        let residence = Residence::new(gpu, &world, &settings, camera, progress)?;
        Ok(Self {
            passes: Passes::new(gpu, &settings, residence.resident.layout(), &objects)?,
            objects,
            gpu: gpu.clone(),
            world,
            settings,
            residence,
            targets: Targets::default(),
            textures,
            materials: None,
            bindings,
            frame_buffer,
            lights,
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
            Passes::new(&self.gpu, &settings, residence.resident.layout(), &objects)
        };
        // Mistakes in shaders show before the world is given up.
        let mut passes = compile(&self.residence)?;
        let restreamed = (self.residence.restream(&self.gpu, &self.world, &settings, camera))
            .and_then(|is_new| Ok(is_new.then(|| compile(&self.residence)).transpose()?));
        match restreamed {
            Ok(new) => passes = new.unwrap_or(passes),
            Err(error) => {
                // The passes that stay were compiled for the old shape of the world.
                self.residence.restream(&self.gpu, &self.world, &self.settings, camera)?;
                return Err(error);
            }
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
        self.history.weaken();
    }

    /// Makes the next frame depend on none before it.
    pub fn forget_history(&mut self) {
        self.history = History::default();
    }

    pub fn stream_stats(&self) -> StreamStats {
        self.residence.stats()
    }

    /// What the user should know. All have been logged.
    pub fn notices(&self) -> Vec<String> {
        self.residence.source().notices()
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

    /// One of the images that the last frame has left.
    pub(super) fn target(&self, target: Target) -> Option<&Image> {
        self.targets.get(target)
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
        lights.upload(commands, &self.lights)?;
        let subject = Subject {
            world: &self.world,
            residence: &self.residence,
            materials: &materials.table,
            lights: &lights,
            object_reach: self.objects.reach(),
            texture_side: self.textures.image.size().x,
        };
        let constants = Frame::new(subject, &self.settings, shot, self.history);
        commands.write_buffer(&self.frame_buffer, &[constants])?;
        bindings.set("material_table", &materials.image);
        self.residence.resident.bind(commands, &mut bindings, shot.camera.anchor())?;

        let (kept, pixels) = (&mut self.targets.pixel_queues, shot.render_size().element_product());
        let queues =
            Queues::emptied(&self.gpu, commands, &mut bindings, kept, Queue::COUNT, pixels)?;

        let (history_age, is_still) = (self.history.age, self.settings.output == Output::Still);
        let mut frame = FrameRecorder {
            gpu: &self.gpu,
            commands,
            bindings,
            targets: &mut self.targets,
            queues,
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
}
