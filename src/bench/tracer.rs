//! The passes that are measured: one kernel, tracing one kind of ray.

use std::fmt;
use std::time::Instant;

use anyhow::{Context, ensure};
use glam::{IVec2, IVec3, UVec2};
use serde::{Deserialize, Serialize};

use crate::gpu::{self, Bindings, Buffer, Commands, Gpu, Pipeline, ShaderLibrary, shader_struct};
use crate::render::{Camera, Kernel, Lens, Prepass, ProbeHit, ProbeRay};
use crate::stream::VoxelGrid;

/// The shader puts a pixel's X and Y in one word.
const MAX_SIDE: u32 = 1 << 15;

#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize,
)]
#[serde(rename_all = "lowercase")]
pub enum Rays {
    /// From the camera through each pixel.
    #[default]
    Primary,
    /// From each surface that faces the sun, towards it.
    Shadow,
    /// From each surface, in a random direction.
    Diffuse,
}

impl Rays {
    pub const ALL: [Self; 3] = [Self::Primary, Self::Shadow, Self::Diffuse];
}

impl fmt::Display for Rays {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(["primary", "shadow", "diffuse"][*self as usize])
    }
}

/// A way to trace rays.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Contender {
    pub kernel: Kernel,
    /// Whether primary rays start where the pre-pass says.
    pub prepass: bool,
}

impl Contender {
    /// What the renderer uses.
    pub fn standard() -> Self {
        Self { kernel: Kernel::default(), prepass: true }
    }

    /// The kernel with no pre-pass.
    pub fn plain(kernel: Kernel) -> Self {
        Self { kernel, prepass: false }
    }
}

impl fmt::Display for Contender {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}{}", self.kernel, if self.prepass { "+prepass" } else { "" })
    }
}

shader_struct! {
    pub struct BenchView {
        pub lens: Lens,
        pub size: IVec2,
        /// Where rays end.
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
pub struct View {
    pub anchor: IVec3,
    pub constants: BenchView,
    /// The hits of its primary rays.
    pub surfaces: Buffer,
}

impl View {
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
        Ok(Self { anchor, constants, surfaces: hit_buffer(gpu, size)? })
    }
}

/// What the timed shader stores for a pixel: the distance, and the material and face.
pub type HitTexel = [u32; 2];

pub fn hit_buffer(gpu: &Gpu, size: UVec2) -> anyhow::Result<Buffer> {
    let too_large = || format!("{}x{} is too large: lower --size", size.x, size.y);
    ensure!(size.max_element() <= MAX_SIDE, too_large());
    Buffer::of::<HitTexel>(gpu, size.element_product() as usize).with_context(too_large)
}

/// The milliseconds of the passes just waited for, or since `start` on a device with no timestamps.
pub fn timed_ms(commands: &Commands, start: Instant) -> f64 {
    match commands.pass_times() {
        [] => start.elapsed().as_secs_f64() * 1e3,
        passes => passes.iter().map(|pass| pass.ms).sum(),
    }
}

/// What a counting run finds out.
pub struct Inspection {
    /// For each pixel, the steps of its ray, if it has one.
    pub steps: Vec<Option<u32>>,
    /// For each sampled pixel.
    pub samples: Vec<BenchSample>,
}

pub struct Tracer {
    timed: Pipeline,
    inspecting: Pipeline,
    prepass: Option<Prepass>,
    gpu: Gpu,
}

impl Tracer {
    /// A tracer for any grid with as many levels as `grid`.
    pub fn new(
        gpu: &Gpu,
        mut library: ShaderLibrary,
        grid: &VoxelGrid,
        contender: &Contender,
        rays: Rays,
    ) -> gpu::Result<Self> {
        library.declare::<Lens>().declare::<BenchView>();
        grid.configure(
            library.declare::<ProbeRay>().declare::<ProbeHit>().declare::<BenchSample>(),
        );
        contender.kernel.configure(&mut library)?;
        library.define("RAYS", rays as u32).define("PRIMARY_RAYS", Rays::Primary as u32);
        library.define("SHADOW_RAYS", Rays::Shadow as u32);
        let mut prepass = None;
        if contender.prepass {
            Prepass::configure(&mut library);
            prepass = Some(Prepass::new(gpu, &library)?);
        }
        Ok(Self {
            timed: Pipeline::new(gpu, library.switch("INSPECT", false), "bench.comp")?,
            inspecting: Pipeline::new(gpu, library.switch("INSPECT", true), "bench.comp")?,
            prepass,
            gpu: gpu.clone(),
        })
    }

    /// Traces one frame into `hits`, and returns the milliseconds that all its passes took.
    pub fn time(
        &self,
        commands: &mut Commands,
        grid: &VoxelGrid,
        view: &View,
        hits: &Buffer,
    ) -> gpu::Result<f64> {
        let mut bindings = Bindings::default();
        commands.run(|commands| grid.bind(commands, bindings.set("hits", hits), view.anchor))?;
        let start = Instant::now();
        commands.run(|commands| self.record(commands, &mut bindings, &self.timed, view))?;
        Ok(timed_ms(commands, start))
    }

    /// Traces one frame to count its steps and sample its rays. It writes over `scratch`.
    pub fn inspect(
        &self,
        commands: &mut Commands,
        grid: &VoxelGrid,
        view: &View,
        scratch: &Buffer,
    ) -> gpu::Result<Inspection> {
        let BenchView { size, sample_stride, .. } = view.constants;
        let count = (size.element_product() as usize).div_ceil(sample_stride as usize);
        let samples = Buffer::of::<BenchSample>(&self.gpu, count)?;
        let mut bindings = Bindings::default();
        bindings.set("hits", scratch).set("samples", &samples);
        let (steps, samples) = commands.run(|commands| {
            grid.bind(commands, &mut bindings, view.anchor)?;
            self.record(commands, &mut bindings, &self.inspecting, view)?;
            Ok::<_, gpu::GpuError>((
                commands.read_buffer(scratch)?,
                commands.read_buffer(&samples)?,
            ))
        })?;
        let steps = steps.values::<[u32; 2]>().into_iter().take(size.element_product() as usize);
        Ok(Inspection {
            steps: steps.map(|[steps, has_ray]| (has_ray != 0).then_some(steps)).collect(),
            samples: samples.values(),
        })
    }

    fn record(
        &self,
        commands: &mut Commands,
        bindings: &mut Bindings,
        pipeline: &Pipeline,
        view: &View,
    ) -> gpu::Result<()> {
        let size = view.constants.size.as_uvec2();
        if let Some(prepass) = &self.prepass {
            prepass.record(commands, bindings, view.constants.lens, size)?;
        }
        commands.pass("trace");
        bindings.set("surfaces", &view.surfaces);
        commands.dispatch_with(pipeline, bindings, &view.constants, size.extend(1))
    }
}
