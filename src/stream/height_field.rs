//! The heights on the GPU: a clipmap, what covers it, its relief, and a pyramid of maxima over each level.
//!
//! Rays skip empty space by descending the pyramid (Tevs, Ihrke and Seidel, "Maximum Mipmaps for Fast,
//! Accurate, and Scalable Dynamic Height Field Rendering", 2008). `shaders/lib/heights/height_layout.glsl`
//! describes the images.

use farvox_world::VoxelSize;
use farvox_world::internal::{NO_GROUND, TILE_SIZE};
use glam::{IVec2, IVec3, UVec3, Vec3Swizzles};

use super::WorldLayout;
use super::clipmap::{ClipmapShape, LevelUpdate, WATER_MARK};
use super::source::FINEST_FOREST_LEVEL;
use crate::gpu::{
    self, Bindings, Commands, Filter, Format, Gpu, Image, PatchedImage, Pipeline, ShaderLibrary,
    shader_struct,
};

const MAX_LEVELS: usize = VoxelSize::FINEST.max_height_level() as usize + 1;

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

shader_struct! {
    /// A rectangle of samples whose relief is to be worked out, and the window of samples that are valid.
    struct ReliefPatch {
        first: IVec2,
        size: IVec2,
        window: IVec2,
        level: i32,
        _pad: i32,
    }
}

/// How many samples away the ground can still hide the sky from a sample.
const HORIZON_SAMPLES: i32 = 18;

pub struct HeightField {
    shape: ClipmapShape,
    heights: PatchedImage,
    covers: PatchedImage,
    waterlines: Option<PatchedImage>,
    relief: Image,
    maxima: Image,
    pyramid_pass: Pipeline,
    relief_pass: Pipeline,
    /// The first tile of each level's window.
    windows: [Option<IVec2>; MAX_LEVELS],
    /// The greatest height that has ever been uploaded.
    top: f32,
}

impl HeightField {
    /// The shaders that keep the pyramid of maxima and the relief up to date.
    pub const UPLOAD_FILES: [&str; 2] = ["upload/height_pyramid.comp", "upload/height_relief.comp"];

    pub fn upload_library(shape: ClipmapShape, voxel_size: VoxelSize) -> ShaderLibrary {
        let mut library = ShaderLibrary::embedded();
        WorldLayout { voxel_lods: 0, heights: Some(shape), voxel_size }.configure(&mut library);
        library.declare::<PyramidPatch>().declare::<ReliefPatch>();
        library.define("HORIZON_SAMPLES", HORIZON_SAMPLES);
        library
    }

    pub(super) fn new(gpu: &Gpu, shape: ClipmapShape, voxel_size: VoxelSize) -> gpu::Result<Self> {
        let size = UVec3::new(shape.side, shape.side, shape.levels.into());
        let unfiltered = |size, format| Image::new_array(gpu, size, format, Filter::Nearest);
        let filtered = || Image::new_array(gpu, size, Format::Rgba8, Filter::LinearRepeat);
        let library = Self::upload_library(shape, voxel_size);
        let [pyramid_pass, relief_pass] =
            Self::UPLOAD_FILES.map(|file| Pipeline::new(gpu, &library, file));
        Ok(Self {
            shape,
            heights: PatchedImage::new(unfiltered(size, Format::R32Float)?)?,
            covers: PatchedImage::new(unfiltered(size, Format::Rg32Uint)?)?,
            waterlines: shape.has_rivers.then(|| PatchedImage::new(filtered()?)).transpose()?,
            relief: filtered()?,
            maxima: unfiltered(size.with_y(shape.side * 3 / 2), Format::R32Float)?,
            pyramid_pass: pyramid_pass?,
            relief_pass: relief_pass?,
            windows: [None; MAX_LEVELS],
            top: NO_GROUND,
        })
    }

    /// The bytes that a height field of this shape takes, before any padding. Each sample has 4 for its
    /// height, 8 for its cover, 4 for its relief, 6 for its share of the pyramid, and 4 for any waterline.
    pub(super) fn expected_bytes(shape: ClipmapShape) -> u64 {
        u64::from(shape.side).pow(2)
            * u64::from(shape.levels)
            * (4 + 8 + 4 + 6 + 4 * u64::from(shape.has_rivers))
    }

    pub fn bytes(&self) -> u64 {
        [&self.heights.image, &self.covers.image, &self.relief, &self.maxima]
            .into_iter()
            .chain(self.waterlines.iter().map(|lines| &lines.image))
            .map(Image::bytes)
            .sum()
    }

    pub(super) fn apply(
        &mut self,
        commands: &mut Commands,
        update: &LevelUpdate,
    ) -> gpu::Result<()> {
        self.heights.patch(commands, &update.heights)?;
        self.covers.patch(commands, &update.covers)?;
        self.waterlines.iter().try_for_each(|lines| lines.patch(commands, &update.waterlines))?;
        self.windows[update.level as usize] = Some(update.window);
        self.top = self.top.max(update.top);
        self.update_pyramid(commands, update)?;
        self.update_relief(commands, update)
    }

    fn update_relief(&self, commands: &mut Commands, update: &LevelUpdate) -> gpu::Result<()> {
        commands.pass("height relief");
        let mut bindings = Bindings::default();
        bindings.set("height_samples", &self.heights.image).set("relief", &self.relief);
        let window = update.window * TILE_SIZE;
        let first = (update.changed.min.xz() * TILE_SIZE - HORIZON_SAMPLES).max(window);
        let end = (update.changed.max.xz() * TILE_SIZE + HORIZON_SAMPLES)
            .min(window + self.shape.side as i32);
        let patch =
            ReliefPatch { first, size: end - first, window, level: update.level as i32, _pad: 0 };
        commands.dispatch_with(
            &self.relief_pass,
            &bindings,
            &patch,
            patch.size.as_uvec2().extend(1),
        )
    }

    fn update_pyramid(&self, commands: &mut Commands, update: &LevelUpdate) -> gpu::Result<()> {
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
            commands.dispatch_with(
                &self.pyramid_pass,
                &bindings,
                &patch,
                size.as_uvec2().extend(1),
            )?;
        }
        Ok(())
    }

    pub fn levels(&self) -> u8 {
        self.shape.levels
    }

    /// An upper bound on every height, as a world Y in metres.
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
        bindings.set("height_samples", &self.heights.image).set("height_maxima", &self.maxima);
        bindings.set("height_covers", &self.covers.image).set("height_relief", &self.relief);
        if let Some(lines) = &self.waterlines {
            bindings.set("height_waterlines", &lines.image);
        }
    }
}

/// Tells shaders what `lib/heights/heights.glsl` needs.
pub(super) fn configure(shape: ClipmapShape, library: &mut ShaderLibrary) {
    library.define("WATER_MARK", u32::from(WATER_MARK));
    library
        .switch("HAS_RIVERS", shape.has_rivers)
        .define("FINEST_FOREST_LEVEL", FINEST_FOREST_LEVEL);
    library.define("HEIGHT_REACH", shape.reach() as f32);
    library.define("HEIGHT_SIDE", shape.side).define("NO_GROUND", NO_GROUND);
    library.define("HEIGHT_FIRST_LEVEL", shape.first_level).define("HEIGHT_LEVELS", shape.levels);
}
