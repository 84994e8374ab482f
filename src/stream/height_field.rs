//! The heights on the GPU: a clipmap, its colours, and a pyramid of maxima over each level.
//!
//! Rays skip empty space by descending the pyramid (Tevs, Ihrke and Seidel, "Maximum Mipmaps for Fast,
//! Accurate, and Scalable Dynamic Height Field Rendering", 2008). `shaders/lib/heights/height_layout.glsl`
//! describes the images.

use farvox_world::internal::{METRE_MAX_HEIGHT_LEVEL, NO_GROUND, TILE_SIZE};
use glam::{IVec2, IVec3, UVec3, Vec3Swizzles};

use super::clipmap::{ClipmapShape, LevelUpdate};
use crate::gpu::{
    self, Bindings, Commands, Filter, Format, Gpu, Image, PatchedImage, Pipeline, ShaderLibrary,
    shader_struct,
};

const MAX_LEVELS: usize = METRE_MAX_HEIGHT_LEVEL as usize + 1;

shader_struct! {
    /// A rectangle of cells to recompute in one mip of one level. Its coordinates wrap around.
    struct PyramidPatch {
        first: IVec2,
        size: IVec2,
        level: i32,
        mip: i32,
        _pad: IVec2,
    }
}

pub struct HeightField {
    shape: ClipmapShape,
    heights: PatchedImage,
    colours: PatchedImage,
    maxima: Image,
    pyramid: Pipeline,
    /// The first tile of each level's window.
    windows: [Option<IVec2>; MAX_LEVELS],
    /// The greatest height that has ever been uploaded.
    top: f32,
}

impl HeightField {
    /// The shader that keeps the pyramid of maxima up to date.
    pub const PYRAMID_FILE: &str = "upload/height_pyramid.comp";

    pub fn pyramid_library(shape: ClipmapShape) -> ShaderLibrary {
        let mut library = ShaderLibrary::embedded();
        configure(shape, library.declare::<PyramidPatch>());
        library
    }

    pub(super) fn new(gpu: &Gpu, shape: ClipmapShape) -> gpu::Result<Self> {
        let size = UVec3::new(shape.side, shape.side, shape.levels.into());
        Ok(Self {
            shape,
            heights: PatchedImage::new(Image::new_array(
                gpu,
                size,
                Format::R32Float,
                Filter::Nearest,
            )?)?,
            colours: PatchedImage::new(Image::new_array(
                gpu,
                size,
                Format::Rgba8,
                Filter::LinearRepeat,
            )?)?,
            maxima: Image::new_array(
                gpu,
                size.with_y(shape.side * 3 / 2),
                Format::R32Float,
                Filter::Nearest,
            )?,
            pyramid: Pipeline::new(gpu, &Self::pyramid_library(shape), Self::PYRAMID_FILE)?,
            windows: [None; MAX_LEVELS],
            top: NO_GROUND,
        })
    }

    /// The bytes that a height field of this shape takes, before any padding. Each sample has 4 for its
    /// height, 4 for its colour and 6 for its share of the pyramid.
    pub(super) fn expected_bytes(shape: ClipmapShape) -> u64 {
        u64::from(shape.side).pow(2) * u64::from(shape.levels) * (4 + 4 + 6)
    }

    pub fn bytes(&self) -> u64 {
        self.heights.image.bytes() + self.colours.image.bytes() + self.maxima.bytes()
    }

    pub(super) fn apply(
        &mut self,
        commands: &mut Commands,
        update: &LevelUpdate,
    ) -> gpu::Result<()> {
        self.heights.patch(commands, &update.heights)?;
        self.colours.patch(commands, &update.colours)?;
        self.windows[update.level as usize] = Some(update.window);
        self.top = self.top.max(update.top);

        commands.pass("height pyramid");
        let mut bindings = Bindings::default();
        bindings.set("height_samples", &self.heights.image).set("pyramid", &self.maxima);
        // The cell before the first changed sample has that sample as a corner.
        let (first, last) =
            (update.changed.min.xz() * TILE_SIZE - 1, update.changed.max.xz() * TILE_SIZE - 1);
        for mip in 0..=self.shape.side.ilog2() as i32 {
            let size = ((last >> mip) - (first >> mip) + 1)
                .min(IVec2::splat((self.shape.side as i32) >> mip));
            let patch = PyramidPatch {
                first: first >> mip,
                size,
                level: update.level as i32,
                mip,
                _pad: IVec2::ZERO,
            };
            commands.dispatch_with(&self.pyramid, &bindings, &patch, size.as_uvec2().extend(1))?;
        }
        Ok(())
    }

    /// An upper bound on every height, as a world Y.
    pub fn top(&self) -> f32 {
        self.top
    }

    /// The finest level that is loaded around a camera in voxel `anchor`, with every coarser one loaded too.
    /// It is the number of levels if even the coarsest is not.
    pub fn first_loaded_level(&self, anchor: IVec3) -> u8 {
        let has_camera = |level: u8| {
            let tile_level = i32::from(self.shape.first_level + level);
            // Shaders read a few samples beyond the reach, for slopes and for lookups that noise displaces.
            let (middle, reach) = (anchor.xz() >> tile_level, self.shape.reach() + 4);
            self.windows[usize::from(level)].is_some_and(|window| {
                let first = window * TILE_SIZE;
                (middle - reach).cmpge(first).all()
                    && (middle + reach).cmplt(first + self.shape.side as i32).all()
            })
        };
        (0..self.shape.levels).rfind(|&level| !has_camera(level)).map_or(0, |level| level + 1)
    }

    /// Binds the heights for the shaders that follow.
    pub fn bind(&self, bindings: &mut Bindings) {
        bindings.set("height_samples", &self.heights.image);
        bindings.set("height_colours", &self.colours.image).set("height_maxima", &self.maxima);
    }
}

/// Tells shaders what `lib/heights/heights.glsl` needs.
pub(super) fn configure(shape: ClipmapShape, library: &mut ShaderLibrary) {
    library.define("HEIGHT_REACH", shape.reach() as f32);
    library.define("HEIGHT_SIDE", shape.side).define("NO_GROUND", NO_GROUND);
    library.define("HEIGHT_FIRST_LEVEL", shape.first_level).define("HEIGHT_LEVELS", shape.levels);
}
