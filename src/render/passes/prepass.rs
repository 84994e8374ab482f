//! The coarse pass that finds how far each tile's primary rays can skip. It has the same purpose as the beam
//! optimisation of Laine and Karras, "Efficient Sparse Voxel Octrees", 2010.

use std::cell::Cell;

use glam::UVec2;

use crate::gpu::{self, Bindings, Commands, Filter, Format, Gpu, Image, ShaderLibrary};
use crate::render::Lens;
use crate::render::frame::compiler::{Pass, PassCompiler};
use crate::render::frame::queues::{padded_side, tile_counts};

pub struct Prepass {
    pass: Pass,
    /// The plane at which each tile's rays start. The image is reused while it has the right size.
    planes: Cell<Option<Image>>,
}

#[derive(Clone, Copy, bytemuck::NoUninit)]
#[repr(C)]
struct Constants {
    lens: Lens,
    tiles: UVec2,
}

impl Prepass {
    pub const LABEL: &str = "prepass";

    /// Makes `start_distance` in `lib/prepass.glsl` read this pass's results.
    pub fn configure(library: &mut ShaderLibrary) {
        library.switch("HAS_PREPASS", true);
    }

    /// The compiler's library must have been configured for the grid.
    pub fn new(compiler: &PassCompiler) -> Self {
        Self { pass: compiler.pass(Self::LABEL, "geometry/prepass.comp"), planes: Cell::default() }
    }

    /// Records the pass for an image of `size`, with `lens` in voxels. The result holds for a ray through any point of a pixel, so
    /// rays may be jittered. The pass fills `Queue::VoxelTiles`, which must be bound and empty.
    pub fn record(
        &self,
        gpu: &Gpu,
        commands: &mut Commands,
        bindings: &mut Bindings,
        lens: Lens,
        size: UVec2,
    ) -> gpu::Result<()> {
        let tiles = tile_counts(size);
        let padded = tiles.map(padded_side);
        let kept = self.planes.take().filter(|planes| planes.size() == padded.extend(1));
        let new = || Image::new_2d(gpu, padded, Format::R32Uint, Filter::Nearest);
        let planes = kept.map_or_else(new, Ok)?;
        bindings.set("start_planes", &planes);
        self.planes.set(Some(planes));
        commands.pass(Self::LABEL);
        commands.dispatch_with(
            self.pass.pipeline(),
            bindings,
            &Constants { lens, tiles },
            tiles.extend(1),
        )
    }
}
