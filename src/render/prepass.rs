//! The coarse pass that finds how far each tile's primary rays can skip.

use std::cell::Cell;

use glam::UVec2;

use super::Lens;
use crate::gpu::{self, Bindings, Buffer, Commands, Gpu, Pipeline, ShaderLibrary};

/// Pixels along each side of a tile, as in `lib/tiles.glsl`.
const TILE_SIDE: u32 = 8;

pub struct Prepass {
    pipeline: Pipeline,
    /// Kept for as long as it is large enough.
    planes: Cell<Option<Buffer>>,
    gpu: Gpu,
}

#[derive(Clone, Copy, bytemuck::NoUninit)]
#[repr(C)]
struct Constants {
    lens: Lens,
    tiles: UVec2,
}

impl Prepass {
    /// Makes `start_distance` in `lib/prepass.glsl` read this pass's results.
    pub fn configure(library: &mut ShaderLibrary) {
        library.switch("HAS_PREPASS", true);
    }

    /// `library` must have been configured for the grid.
    pub fn new(gpu: &Gpu, library: &ShaderLibrary) -> gpu::Result<Self> {
        let pipeline = Pipeline::new(gpu, library, "prepass.comp")?;
        Ok(Self { pipeline, planes: Cell::default(), gpu: gpu.clone() })
    }

    /// Serves rays through any point of the pixels of an image of `size`, so they may be jittered.
    pub fn record(
        &self,
        commands: &mut Commands,
        bindings: &mut Bindings,
        lens: Lens,
        size: UVec2,
    ) -> gpu::Result<()> {
        let tiles = size.map(|side| side.div_ceil(TILE_SIDE));
        let bytes = tiles.as_u64vec2().element_product() * size_of::<u32>() as u64;
        let roomy = self.planes.take().filter(|planes| planes.bytes() >= bytes);
        let planes = roomy.map_or_else(|| Buffer::new(&self.gpu, bytes), Ok)?;
        bindings.set("start_planes", &planes);
        self.planes.set(Some(planes));
        commands.pass("prepass");
        commands.dispatch_with(
            &self.pipeline,
            bindings,
            &Constants { lens, tiles },
            tiles.extend(1),
        )
    }
}
