//! The passes that are measured: one kernel, tracing one kind of ray.

use std::cell::RefCell;
use std::rc::Rc;
use std::time::Instant;

use anyhow::{Context, ensure};
use glam::{IVec2, IVec3, UVec2};

use super::boxes::SceneBoxes;
use super::variant::{BenchKernel, KernelVariant, Rays};
use crate::gpu::{
    self, Bindings, Buffer, Commands, Filter, Format, Gpu, Image, PipelineReport, ShaderLibrary,
    shader_struct,
};
use crate::render::{
    Camera, Kernel, Lens, Pass, PassCompiler, Prepass, ProbeHit, ProbeRay, Queue, Queues,
    batch_counts,
};
use crate::stream::{VoxelGrid, WorldLayout};

/// The shader puts a pixel's X and Y in one word.
const MAX_SIDE: u32 = 1 << 15;

shader_struct! {
    pub struct BenchView {
        pub lens: Lens,
        pub size: IVec2,
        /// The distance at which rays end, in voxels.
        pub reach: f32,
        /// One pixel in this many is checked.
        pub sample_stride: u32,
    }
}

shader_struct! {
    /// A ray that is checked, and what the counting run found along it.
    pub struct BenchSample {
        pub ray: ProbeRay,
        pub hit: ProbeHit,
    }
}

/// A pose, as the shaders see it.
pub struct PoseView {
    pub anchor: IVec3,
    pub constants: BenchView,
    /// The hits of its primary rays.
    pub surfaces: HitImages,
}

impl PoseView {
    pub fn new(
        gpu: &Gpu,
        camera: Camera,
        size: UVec2,
        reach: f32,
        sample_stride: u32,
    ) -> anyhow::Result<Self> {
        let anchor = camera.anchor();
        let lens = camera.lens(size, anchor);
        let constants = BenchView { lens, size: size.as_ivec2(), reach, sample_stride };
        Ok(Self { anchor, constants, surfaces: HitImages::new(gpu, size)? })
    }
}

/// What the timed shader stores for a pixel: the bits of the `f32` distance, and `material | (face << 16)`.
pub type HitTexel = [u32; 2];

/// An image for each word of a [`HitTexel`].
#[derive(Clone)]
pub struct HitImages {
    distances: Image,
    surfaces: Image,
}

impl HitImages {
    pub fn new(gpu: &Gpu, size: UVec2) -> anyhow::Result<Self> {
        let too_large = || format!("{}x{} is too large: lower --size", size.x, size.y);
        let pixels = size.as_u64vec2().element_product();
        ensure!(size.max_element() <= MAX_SIDE && pixels <= Queues::MAX_ENTRIES, too_large());
        let image =
            || Image::new_2d(gpu, size, Format::R32Uint, Filter::Nearest).with_context(too_large);
        Ok(Self { distances: image()?, surfaces: image()? })
    }

    fn bind(&self, bindings: &mut Bindings) {
        bindings.set("hit_distances", &self.distances).set("hit_surfaces", &self.surfaces);
    }

    pub fn read(&self, commands: &mut Commands) -> gpu::Result<Vec<HitTexel>> {
        let mut read = |image| commands.run(|commands| commands.read_image(image));
        let (distances, surfaces) = (read(&self.distances)?, read(&self.surfaces)?);
        Ok(distances.values().into_iter().zip(surfaces.values()).map(HitTexel::from).collect())
    }
}

/// A scene on the GPU, as kernels read it.
#[derive(Clone, Copy)]
pub struct Voxels<'a> {
    pub grid: &'a VoxelGrid,
    /// Only `ray-query` needs these.
    pub boxes: Option<&'a SceneBoxes>,
}

impl Voxels<'_> {
    fn bind(
        self,
        commands: &mut Commands,
        bindings: &mut Bindings,
        anchor: IVec3,
    ) -> gpu::Result<()> {
        self.boxes.into_iter().for_each(|boxes| boxes.bind(bindings));
        self.grid.bind(commands, bindings, anchor)
    }
}

/// The results of a counting run, which uses a second build of the shader that counts steps and samples rays.
pub struct Inspection {
    /// For each pixel, the steps of its ray, if it has one.
    pub steps: Vec<Option<u32>>,
    /// The ray and the hit of each sampled pixel.
    pub samples: Vec<BenchSample>,
}

/// Queues take 36 bytes a pixel, and traces never overlap, so one set can serve every tracer.
pub type SharedQueues = Rc<RefCell<Option<Queues>>>;

/// The pipelines of one kernel for one kind of ray.
pub struct Tracer {
    timed: Pass,
    inspecting: Pass,
    prepass: Option<Prepass>,
    /// Queues the pixels that have a ray. It is `None` for primary rays, which every pixel has.
    queueing: Option<Pass>,
    queues: SharedQueues,
    gpu: Gpu,
}

impl Tracer {
    /// A tracer for any grid of this layout.
    pub fn new(
        gpu: &Gpu,
        library: ShaderLibrary,
        layout: WorldLayout,
        variant: &KernelVariant,
        rays: Rays,
    ) -> gpu::Result<Self> {
        let compiler = Self::compiler(gpu, library, layout, variant, rays)?;
        let tracer = Self {
            timed: compiler.variant("trace", "bench/bench.comp", "INSPECT", false),
            inspecting: compiler.variant("trace", "bench/bench.comp", "INSPECT", true),
            prepass: variant.prepass.then(|| Prepass::new(&compiler)),
            queueing: (rays != Rays::Primary)
                .then(|| compiler.pass("queue", "bench/bench_queue.comp")),
            queues: SharedQueues::default(),
            gpu: gpu.clone(),
        };
        compiler.finish(gpu, &|_, _| {}).map(|()| tracer)
    }

    pub fn with_queues(self, queues: &SharedQueues) -> Self {
        Self { queues: Rc::clone(queues), ..self }
    }

    fn compiler(
        gpu: &Gpu,
        mut library: ShaderLibrary,
        layout: WorldLayout,
        variant: &KernelVariant,
        rays: Rays,
    ) -> gpu::Result<PassCompiler> {
        library.declare::<Lens>().declare::<BenchView>();
        library.declare::<ProbeRay>().declare::<ProbeHit>().declare::<BenchSample>();
        layout.configure(&mut library);
        Queues::configure(&mut library);
        match &variant.kernel {
            BenchKernel::Walk(kernel) => kernel.configure(&mut library)?,
            BenchKernel::RayQuery => {
                gpu.check_ray_queries()?;
                // It shares the cursor's code, which does not compile without a kernel.
                Kernel::default().configure(&mut library)?;
            }
        }
        library.switch("USES_RAY_QUERIES", variant.uses_ray_queries());
        library.define("RAYS", rays as u32).define("PRIMARY_RAYS", Rays::Primary as u32);
        library.define("SHADOW_RAYS", Rays::Shadow as u32);
        if variant.prepass {
            Prepass::configure(&mut library);
        }
        Ok(PassCompiler::new(library))
    }

    /// What the driver makes of the shader that is timed.
    pub fn report(
        gpu: &Gpu,
        library: ShaderLibrary,
        layout: WorldLayout,
        variant: &KernelVariant,
        rays: Rays,
    ) -> gpu::Result<PipelineReport> {
        let compiler = Self::compiler(gpu, library, layout, variant, rays)?;
        compiler.variant("trace", "bench/bench.comp", "INSPECT", false);
        Ok(compiler.report(gpu)?.remove(0).1)
    }

    /// Traces a pose into `hits`, and returns the milliseconds that all its passes took.
    pub fn time(
        &self,
        commands: &mut Commands,
        voxels: Voxels<'_>,
        view: &PoseView,
        hits: &HitImages,
    ) -> gpu::Result<f64> {
        let start = Instant::now();
        commands.run(|commands| self.record_batch(commands, voxels, view, hits, 1))?;
        Ok(commands.busy_ms(start))
    }

    /// Records `repeats` traces of a pose. Each empties the queues and runs any pre-pass for itself, and a
    /// barrier keeps it from overlapping the one before.
    pub fn record_batch(
        &self,
        commands: &mut Commands,
        voxels: Voxels<'_>,
        view: &PoseView,
        hits: &HitImages,
        repeats: u32,
    ) -> gpu::Result<()> {
        let mut bindings = Bindings::default();
        hits.bind(&mut bindings);
        voxels.bind(commands, &mut bindings, view.anchor)?;
        (0..repeats).try_for_each(|_| self.record(commands, &mut bindings, view, hits))
    }

    /// Traces one frame to count its steps and sample its rays. It writes over `scratch`.
    pub fn inspect(
        &self,
        commands: &mut Commands,
        voxels: Voxels<'_>,
        view: &PoseView,
        scratch: &HitImages,
    ) -> gpu::Result<Inspection> {
        let BenchView { size, sample_stride, .. } = view.constants;
        let count = (size.element_product() as usize).div_ceil(sample_stride as usize);
        let samples = Buffer::of::<BenchSample>(&self.gpu, count)?;
        let mut bindings = Bindings::default();
        scratch.bind(bindings.set("samples", &samples));
        let samples = commands.run(|commands| {
            voxels.bind(commands, &mut bindings, view.anchor)?;
            self.prepare(commands, &mut bindings, view)?;
            let pipeline = self.inspecting.pipeline();
            commands.dispatch_with(
                pipeline,
                &bindings,
                &view.constants,
                size.as_uvec2().extend(1),
            )?;
            commands.read_buffer(&samples)
        })?;
        let steps = scratch.read(commands)?.into_iter();
        Ok(Inspection {
            steps: steps.map(|[steps, has_ray]| (has_ray != 0).then_some(steps)).collect(),
            samples: samples.values(),
        })
    }

    /// Empties the queues, and runs any pre-pass.
    fn prepare(
        &self,
        commands: &mut Commands,
        bindings: &mut Bindings,
        view: &PoseView,
    ) -> gpu::Result<Queues> {
        let (lens, size) = (view.constants.lens, view.constants.size.as_uvec2());
        bindings.set("primary_distances", &view.surfaces.distances);
        bindings.set("primary_surfaces", &view.surfaces.surfaces);
        let (kept, capacity) = (&mut self.queues.borrow_mut(), size.element_product());
        let queues = Queues::emptied(&self.gpu, commands, bindings, kept, Queue::COUNT, capacity)?;
        if let Some(prepass) = &self.prepass {
            prepass.record(&self.gpu, commands, bindings, lens, size)?;
        }
        Ok(queues)
    }

    fn record(
        &self,
        commands: &mut Commands,
        bindings: &mut Bindings,
        view: &PoseView,
        hits: &HitImages,
    ) -> gpu::Result<()> {
        commands.pass(self.timed.label);
        let queues = self.prepare(commands, bindings, view)?;
        commands.pass(self.timed.label);
        let (constants, timed) = (&view.constants, self.timed.pipeline());
        let queue = match (&self.queueing, &self.prepass) {
            (Some(queueing), _) => {
                let batches = batch_counts(&self.gpu, constants.size.as_uvec2()).extend(1);
                commands.dispatch_with(queueing.pipeline(), bindings, constants, batches)?;
                Queue::Sunward
            }
            (None, Some(_)) => {
                // The tiles that are left out of the queue are misses.
                [&hits.distances, &hits.surfaces]
                    .into_iter()
                    .for_each(|image| commands.clear_image(image, 0));
                Queue::VoxelTiles
            }
            (None, None) => {
                return commands.dispatch_with(timed, bindings, constants, hits.surfaces.size());
            }
        };
        queues.dispatch(commands, timed, bindings, queue as u32, constants)
    }
}
