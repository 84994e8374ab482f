//! The coarse pass that finds how far each tile's primary rays can skip.

use std::cell::Cell;

use glam::UVec2;

use super::Lens;
use super::tile_lists::tile_counts;
use crate::gpu::{self, Bindings, Buffer, Commands, Gpu, Pipeline, ShaderLibrary};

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
        let tiles = tile_counts(size);
        let count = tiles.element_product() as usize;
        let planes = Buffer::reusing::<u32>(&self.gpu, self.planes.take(), count)?;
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
