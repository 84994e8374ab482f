//! The coarse pass that finds how far each tile's primary rays can skip.

use glam::UVec2;

use super::Lens;
use crate::gpu::{self, Bindings, Commands, Filter, Format, Gpu, Image, Pipeline, ShaderLibrary};

/// Pixels along each side of a tile.
const TILE: u32 = 8;

pub struct Prepass {
    pipeline: Pipeline,
    start_distances: Image,
}

impl Prepass {
    /// Makes `start_distance` in `lib/tiles.glsl` read this pass's results.
    pub fn configure(library: &mut ShaderLibrary) {
        library.define("PREPASS_TILE", TILE);
    }

    /// For images of `size`. `library` must have been configured for this pass and for the grid.
    pub fn new(gpu: &Gpu, library: &ShaderLibrary, size: UVec2) -> gpu::Result<Self> {
        let tiles = size.map(|side| side.div_ceil(TILE));
        Ok(Self {
            pipeline: Pipeline::new(gpu, library, "prepass.comp")?,
            start_distances: Image::new_2d(gpu, tiles, Format::R32Float, Filter::Nearest)?,
        })
    }

    pub fn record(
        &self,
        commands: &mut Commands,
        bindings: &mut Bindings,
        lens: &Lens,
    ) -> gpu::Result<()> {
        commands.pass("prepass");
        bindings.set("tile_distances", &self.start_distances);
        bindings.set("start_distances", &self.start_distances);
        commands.dispatch_with(&self.pipeline, bindings, lens, self.start_distances.size())
    }
}
