//! What a pass works with while a frame is recorded.

use bytemuck::NoUninit;
use farvox_world::VoxelBox;
use glam::UVec2;
use rustc_hash::FxHashMap;

use super::Shot;
use super::tile_lists::{TileList, tile_counts};
use crate::gpu::{
    Bindings, Buffer, Commands, Filter, Format, Gpu, Image, Pipeline, Result, ShaderLibrary,
};

/// One compute shader, and the name under which its time is shown.
pub struct Pass {
    pub label: &'static str,
    pub pipeline: Pipeline,
}

/// Compiles passes.
pub struct PassCompiler<'a> {
    pub gpu: &'a Gpu,
    pub library: ShaderLibrary,
}

impl PassCompiler<'_> {
    pub fn pass(&self, label: &'static str, file: &str) -> Result<Pass> {
        Ok(Pass { label, pipeline: Pipeline::new(self.gpu, &self.library, file)? })
    }

    /// A compiler with one more macro switched.
    pub fn with(&self, name: &'static str, is_on: bool) -> Self {
        let mut library = self.library.clone();
        library.switch(name, is_on);
        Self { gpu: self.gpu, library }
    }

    /// A pass that is switched off is never compiled, and costs nothing.
    pub fn pass_if(&self, is_on: bool, label: &'static str, file: &str) -> Result<Option<Pass>> {
        is_on.then(|| self.pass(label, file)).transpose()
    }
}

/// An image that passes write and read, under the name that shaders sample it by.
#[derive(Clone, Copy)]
pub struct Target(pub &'static str, pub Format);

/// The targets that have been used so far.
#[derive(Default)]
pub struct Targets(FxHashMap<&'static str, Image>);

impl Targets {
    pub fn get(&self, Target(name, _): Target) -> Option<&Image> {
        self.0.get(name)
    }

    pub fn bytes(&self) -> u64 {
        self.0.values().map(Image::bytes).sum()
    }
}

pub struct FrameRecorder<'a> {
    pub gpu: &'a Gpu,
    pub commands: &'a mut Commands,
    pub bindings: Bindings,
    pub targets: &'a mut Targets,
    pub tile_lists: &'a Buffer,
    pub shot: &'a Shot,
    /// How many frames the history holds; 0 where it is not to be used.
    pub history_age: u32,
    pub is_still: bool,
    /// `None` for an endless world.
    pub world_bounds: Option<VoxelBox>,
}

impl FrameRecorder<'_> {
    /// The size at which rays are traced.
    pub fn size(&self) -> UVec2 {
        self.shot.render_size()
    }

    pub fn half_size(&self) -> UVec2 {
        (self.size() + 1) / 2
    }

    /// Offers a target to shaders. It is made anew, with nothing valid in it, if its size has changed.
    pub fn image(&mut self, target @ Target(name, format): Target, size: UVec2) -> Result<Image> {
        let image = match self.targets.get(target).filter(|image| image.size() == size.extend(1)) {
            Some(image) => image.clone(),
            None => {
                let can_blend = matches!(format, Format::Rgba8 | Format::Rgba16Float);
                let image = Image::new_2d(
                    self.gpu,
                    size,
                    format,
                    if can_blend { Filter::LinearClamp } else { Filter::Nearest },
                )?;
                self.targets.0.insert(name, image.clone());
                image
            }
        };
        self.bindings.set(name, &image);
        Ok(image)
    }

    /// Offers what `target` held in the last frame as `previous`.
    pub fn keep_previous(
        &mut self,
        target: Target,
        previous: &'static str,
        size: UVec2,
    ) -> Result<()> {
        let images = [self.targets.0.remove(target.0), self.targets.0.remove(previous)];
        let swapped = [previous, target.0].into_iter().zip(images);
        self.targets.0.extend(swapped.filter_map(|(name, image)| Some((name, image?))));
        self.image(Target(previous, target.1), size).map(drop)
    }

    /// Runs a pass once for each texel of `target`, which its shader calls `target`.
    pub fn draw(&mut self, pass: &Pass, target: Target, size: UVec2) -> Result<Image> {
        self.draw_with(pass, target, size, &0_u32)
    }

    /// [`FrameRecorder::draw`] with push constants.
    pub fn draw_with(
        &mut self,
        pass: &Pass,
        target: Target,
        size: UVec2,
        constants: &impl NoUninit,
    ) -> Result<Image> {
        let image = self.image(target, size)?;
        self.bindings.set("target", &image);
        self.commands.pass(pass.label);
        self.commands.dispatch_with(&pass.pipeline, &self.bindings, constants, image.size())?;
        Ok(image)
    }

    /// [`FrameRecorder::draw`] for a pass that may be switched off.
    pub fn draw_if_on(&mut self, pass: Option<&Pass>, target: Target, size: UVec2) -> Result<()> {
        pass.map_or(Ok(()), |pass| self.draw(pass, target, size).map(drop))
    }

    /// Runs a pass, unless it is switched off, on the tiles of a full-size `target` that are in `list`.
    pub fn draw_tiles(
        &mut self,
        pass: Option<&Pass>,
        target: Target,
        list: TileList,
    ) -> Result<()> {
        let Some(pass) = pass else { return Ok(()) };
        let image = self.image(target, self.size())?;
        self.bindings.set("target", &image);
        self.commands.pass(pass.label);
        self.commands.dispatch_indirect(
            &pass.pipeline,
            &self.bindings,
            self.tile_lists,
            list.header_offset(),
        )
    }

    /// Runs a pass that fills tile lists, once for each tile.
    pub fn list_tiles(&mut self, pass: &Pass) -> Result<()> {
        self.run(pass, tile_counts(self.size()))
    }

    /// Runs a pass that writes no target on `extent` invocations.
    pub fn run(&mut self, pass: &Pass, extent: UVec2) -> Result<()> {
        self.commands.pass(pass.label);
        self.commands.dispatch(&pass.pipeline, &self.bindings, extent.extend(1))
    }
}
