//! A scene on the GPU, and the frames that are drawn of it.

use std::mem;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use super::frame::constants::{FrameConstants, FrameInputs};
use super::frame::history::History;
use super::frame::queues::{Queue, Queues};
use super::frame::recorder::{FrameRecorder, StepImage, Target, Targets};
use super::frame::sampling::lens_point;
use super::passes::Passes;
use super::resources::lights::ChosenLights;
use super::resources::materials::GpuMaterials;
use super::resources::noise;
use super::resources::objects::{ObjectView, Objects, Palette};
use super::resources::world::GpuWorld;
use super::{Camera, Effect, Setup, Shot, Stats, UserShader};
use crate::error::{Error, Result};
use crate::gpu::{Bindings, Buffer, Commands, Gpu, Image, Pace};
use crate::scene::{Kinds, Scene};
use crate::stream::{Progress, StreamStats};

/// The pipelines for one setup and one world. It takes no engine to make them, so one can go on drawing
/// meanwhile.
pub struct Compiled {
    setup: Setup,
    kinds: Kinds,
    /// Whether it has the code for materials that are made of parts.
    has_parts: bool,
    passes: Passes,
    pass_count: u64,
}

impl Compiled {
    /// Compiles every pass, with code for the objects of `scene` and for the kinds that were there `before`.
    pub fn new(
        gpu: &Gpu,
        scene: &Scene,
        setup: Setup,
        before: Option<Kinds>,
        progress: Progress<'_>,
    ) -> Result<Self> {
        if let Some(place) = scene.custom_use().filter(|_| !has_distance_function(&setup)) {
            return Err(Error::Shader(format!(
                "{place} needs a `Settings::shader` that defines `user_distance`"
            )));
        }
        if let Some(shader) = &setup.settings.shader {
            shader.material_ids(Palette::new(scene)?.table())?;
        }
        let in_stock = if setup.settings.lean_shaders { Kinds::empty() } else { Kinds::FROM_CODE };
        let kinds = in_stock | scene.kinds() | before.unwrap_or(Kinds::empty());
        let has_parts = needs_parts(scene, &setup);
        let layout = setup.layout(gpu, scene.world());
        let (passes, compiler) = Passes::plan(&setup, layout, kinds, has_parts)?;
        let pass_count = compiler.pass_count();
        compiler.finish(gpu, progress)?;
        Ok(Self { setup, kinds, has_parts, passes, pass_count })
    }

    /// Whether it is for `setup`, and can draw all that `scene` holds.
    pub fn suits(&self, scene: &Scene, setup: &Setup) -> bool {
        self.setup == *setup
            && self.kinds.contains(scene.kinds())
            && (self.has_parts || !needs_parts(scene, setup))
            && (has_distance_function(setup) || scene.custom_use().is_none())
    }

    pub fn setup(&self) -> &Setup {
        &self.setup
    }

    pub fn kinds(&self) -> Kinds {
        self.kinds
    }
}

fn needs_parts(scene: &Scene, setup: &Setup) -> bool {
    scene.has_materials_with_parts() || setup.settings.resource_pack.is_some()
}

fn has_distance_function(setup: &Setup) -> bool {
    setup.settings.shader.as_ref().is_some_and(UserShader::has_distance_function)
}

/// What sets a frame of a still apart from one of a moving picture.
#[derive(Clone, Copy)]
pub(super) struct FrameKind {
    /// Whether it is finished into a picture, and does not only add to the mean.
    pub is_shown: bool,
    /// Whether the last frame had the same scene and shot.
    pub is_repeat: bool,
}

pub struct Engine {
    /// What the next frame shows. Its world stays the same, and each shot has the time.
    pub scene: Scene,
    gpu: Gpu,
    compiled: Compiled,
    gpu_world: GpuWorld,
    objects: Objects,
    targets: Targets,
    materials: GpuMaterials,
    /// The resources that never change.
    bindings: Bindings,
    frame_buffer: Buffer,
    lights: Image,
    history: History,
    /// Where they are wanted: what each step of the frames since then has left.
    pub step_images: Option<Vec<StepImage>>,
    /// Set from any thread, it ends a still with an error after the frame that is being drawn.
    pub cancels_still: Arc<AtomicBool>,
}

impl Engine {
    /// Compiles, and starts to load the world around `camera`. Only for exact settings does it wait until
    /// that is done.
    pub fn new(gpu: &Gpu, scene: Scene, setup: Setup, camera: &Camera) -> Result<Self> {
        let compiled = Compiled::new(gpu, &scene, setup, None, &|_, _| {})?;
        Self::with(gpu, scene, compiled, camera, &|_, _| {})
    }

    /// The same with pipelines that have been compiled for this scene.
    pub fn with(
        gpu: &Gpu,
        scene: Scene,
        compiled: Compiled,
        camera: &Camera,
        progress: Progress<'_>,
    ) -> Result<Self> {
        let (setup, mut bindings) = (&compiled.setup, Bindings::default());
        let objects = Objects::new(gpu, &scene)?;
        let materials = Commands::new(gpu)?.run(|commands| {
            bindings.set("noise_2d", &noise::upload_2d(gpu, commands)?);
            GpuMaterials::new(gpu, commands, objects.materials(), &setup.settings)
        })?;
        let (frame_buffer, lights) =
            (Buffer::of::<FrameConstants>(gpu, 1)?, ChosenLights::new_image(gpu)?);
        bindings.set("frame", &frame_buffer).set("lights", &lights);
        Ok(Self {
            gpu_world: GpuWorld::new(gpu, scene.world(), setup, camera, progress)?,
            objects,
            scene,
            gpu: gpu.clone(),
            compiled,
            targets: Targets::default(),
            materials,
            bindings,
            frame_buffer,
            lights,
            history: History::default(),
            step_images: None,
            cancels_still: Arc::default(),
        })
    }

    pub fn gpu(&self) -> &Gpu {
        &self.gpu
    }

    pub fn compiled(&self) -> &Compiled {
        &self.compiled
    }

    pub fn setup(&self) -> &Setup {
        &self.compiled.setup
    }

    /// Takes new pipelines and gives the old. It loads the horizon again if they stream differently. On a
    /// failure, nothing changes. No frame may be in flight, or the old world and the new would both count
    /// against the budget.
    pub fn adopt(&mut self, compiled: Compiled, camera: &Camera) -> Result<Compiled> {
        let (gpu, world) = (&self.gpu, self.scene.world());
        let (old, new) = (&self.compiled.setup.settings, &compiled.setup.settings);
        let has_new_packs = new.textures != old.textures || new.resource_pack != old.resource_pack;
        let upload = |commands: &mut Commands| {
            GpuMaterials::new(gpu, commands, self.objects.materials(), new)
        };
        let materials = has_new_packs.then(|| Commands::new(gpu)?.run(upload)).transpose()?;
        if let Err(error) = self.gpu_world.follow(gpu, world, &compiled.setup, camera, &|_, _| {}) {
            // The passes that stay were compiled for the old shape of the world.
            self.gpu_world.follow(gpu, world, &self.compiled.setup, camera, &|_, _| {})?;
            return Err(error);
        }
        if let Some(materials) = materials {
            self.materials = materials;
        }
        self.drop_targets();
        Ok(mem::replace(&mut self.compiled, compiled))
    }

    /// A software driver makes a shader's code only as it first runs, which would hold the first frame up
    /// for many seconds. So there this draws `shot` unseen, a pass at a time, both moving and at rest.
    pub fn rehearse(
        &mut self,
        shot: &Shot,
        progress: impl Fn(u64, u64) + Send + 'static,
    ) -> Result<()> {
        if !self.gpu.is_software() {
            return Ok(());
        }
        let (mut commands, total, mut done) =
            (Commands::new(&self.gpu)?, self.compiled.pass_count, 0);
        commands.pace = Pace::FirstRuns(Box::new(move || {
            done += 1;
            progress(done, total);
        }));
        for shot in [Shot { rest_size: None, ..*shot }, *shot] {
            commands.run(|commands| {
                self.stream(commands, &shot.camera)?;
                self.record(commands, &shot)
            })?;
        }
        self.forget_history();
        Ok(())
    }

    /// Waits until all that the view needs is loaded.
    pub fn load_all(&mut self, camera: &Camera, progress: Progress<'_>) -> Result<()> {
        let Self { gpu, gpu_world, scene, compiled, .. } = self;
        gpu_world.follow(gpu, scene.world(), &compiled.setup, camera, progress)?;
        gpu_world.load_all(gpu, camera, progress)
    }

    /// Waits for just enough that the view has no holes: before the first frame, and after a jump.
    pub fn load_horizon(&mut self, camera: &Camera) -> Result<()> {
        self.gpu_world.load_horizon(&self.gpu, camera)
    }

    /// Makes the next frame depend on none before it.
    pub fn forget_history(&mut self) {
        self.history = History::default();
    }

    /// Frees the images of frames, which the next makes anew.
    pub fn drop_targets(&mut self) {
        self.targets = Targets::default();
        self.forget_history();
    }

    pub fn stream_stats(&self) -> StreamStats {
        self.gpu_world.stats()
    }

    /// What the user should know. All have been logged.
    pub fn notices(&self) -> Vec<String> {
        self.gpu_world.source().notices()
    }

    /// All but the device and the times of the passes, which are the caller's to know.
    pub fn stats(&self) -> Stats {
        let stream = self.stream_stats();
        Stats {
            rays: self.history.last_shot.map(|shot| shot.render_size()).unwrap_or_default(),
            pending: stream.queued,
            chunks: stream.pooled_chunks,
            detail_distance: self.gpu_world.detail_distance(),
            world_bytes: self.gpu_world.images.bytes(),
            voxel_bytes: stream.pool_bytes,
            frame_bytes: self.targets.bytes(),
            ..Stats::default()
        }
    }

    /// Moves streaming's focus to the camera, and records a bounded share of what is ready to upload.
    pub fn stream(&mut self, commands: &mut Commands, camera: &Camera) -> Result<()> {
        self.gpu_world.stream(commands, camera)
    }

    /// Records a frame, and gives the image that will hold the picture.
    pub fn record(&mut self, commands: &mut Commands, shot: &Shot) -> Result<Image> {
        let kind = FrameKind { is_shown: true, is_repeat: false };
        Ok(self.record_frame(commands, shot, kind)?.expect("the frame is shown"))
    }

    /// One of the images that the last frame has left.
    pub(super) fn target(&self, target: Target) -> Option<&Image> {
        self.targets.get(target)
    }

    pub(super) fn record_frame(
        &mut self,
        commands: &mut Commands,
        shot: &Shot,
        kind: FrameKind,
    ) -> Result<Option<Image>> {
        shot.check(&self.gpu)?;
        let voxel_size = self.scene.world().voxel_size();
        let is_blurred = self.setup().output.is_still() && !shot.camera.is_pinhole();
        let off_centre = is_blurred.then(|| shot.camera.through(lens_point(self.history.index)));
        // At the very edge of the world, part of the lens is outside it.
        let off_centre = off_centre.filter(|it| voxel_size.is_within_limits(it.position()));
        let shot = &Shot { camera: off_centre.unwrap_or(shot.camera), ..*shot };
        let voxel_camera = shot.camera.in_voxels(voxel_size)?;
        let voxel_anchor = shot.camera.anchor() * voxel_size.per_metre();
        self.history.age_for(shot);
        if let Some(heights) = &self.gpu_world.images.heights {
            let loaded = heights.first_loaded_level(voxel_anchor);
            self.history.fade_heights_to(loaded, heights.levels(), shot);
        }
        if self.gpu_world.take_edit() {
            self.history.weaken();
        }

        commands.pass("upload");
        let (mut bindings, Compiled { setup, kinds, .. }) = (self.bindings.clone(), &self.compiled);
        if !kind.is_repeat || is_blurred {
            let previous_time = self.history.last_shot.map(|last| last.time);
            let view = ObjectView {
                shot,
                previous_time,
                kinds: *kinds,
                shader: setup.settings.shader.as_ref(),
            };
            self.objects.update(commands, &self.scene, view)?;
        }
        self.objects.bind(&mut bindings);
        let (world, materials) = (self.scene.world(), &mut self.materials);
        materials.update(&self.gpu, commands, self.objects.materials(), &setup.settings)?;
        materials.notices.drain(..).for_each(|notice| self.gpu_world.source().notify(notice));
        let mut lights = ChosenLights::default();
        if setup.has(Effect::Lamps) {
            let lamps = &self.gpu_world.images.lamps;
            lights =
                ChosenLights::new(lamps, self.objects.lights(), &materials.table, voxel_size, shot);
        }
        lights.upload(commands, &self.lights)?;
        let inputs = FrameInputs {
            world,
            gpu_world: &self.gpu_world,
            materials: &materials.table,
            lights: &lights,
            object_reach: self.objects.reach(),
            texture_side: materials.texture_side(),
        };
        let constants = FrameConstants::new(inputs, setup, shot, self.history);
        commands.write_buffer(&self.frame_buffer, &[constants])?;
        materials.bind(&mut bindings);
        self.gpu_world.images.bind(commands, &mut bindings, voxel_anchor)?;

        let (kept, pixels) = (&mut self.targets.pixel_queues, shot.render_size().element_product());
        let queues =
            Queues::emptied(&self.gpu, commands, &mut bindings, kept, Queue::COUNT, pixels)?;

        let (history_age, is_still) = (self.history.age, setup.output.is_still());
        let mut frame = FrameRecorder {
            gpu: &self.gpu,
            commands,
            bindings,
            targets: &mut self.targets,
            step_images: self.step_images.as_mut(),
            queues,
            shot,
            history_age,
            is_still,
            voxel_camera,
            voxel_anchor,
            world_bounds: world.bounds(),
        };
        let picture = self.compiled.passes.record(&mut frame, kind.is_shown)?;
        self.history.add(shot);
        Ok(picture)
    }
}
