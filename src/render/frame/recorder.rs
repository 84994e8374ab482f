//! What a pass works with while a frame is recorded.

use bytemuck::NoUninit;
use farvox_world::VoxelBox;
use glam::{IVec3, UVec2, UVec3};
use rustc_hash::FxHashMap;

use super::compiler::Pass;
use super::queues::{Queue, Queues, TILE_SIDE, batch_counts};
use crate::gpu::{Bindings, Buffer, Commands, Filter, Format, Gpu, Image, Readback, Result};
use crate::render::{Camera, Shot};

/// An image that passes write and read, under the name that shaders sample it by.
#[derive(Clone, Copy)]
pub struct Target(pub &'static str, pub Format);

/// The images, buffers and queues that are kept from frame to frame. Each is made when a pass first needs it.
#[derive(Default)]
pub struct Targets {
    images: FxHashMap<&'static str, Image>,
    buffers: FxHashMap<&'static str, Buffer>,
    pub pixel_queues: Option<Queues>,
    pub face_queue: Option<Queues>,
}

impl Targets {
    pub fn get(&self, Target(name, _): Target) -> Option<&Image> {
        self.images.get(name)
    }

    pub fn bytes(&self) -> u64 {
        let queues = self.pixel_queues.iter().chain(&self.face_queue).map(Queues::bytes);
        self.images.values().map(Image::bytes).chain(queues).sum()
    }
}

/// A copy of an image as one step of a frame has left it, for `doctor` to check.
pub struct StepImage {
    /// The label of the step's passes.
    pub label: &'static str,
    pub target: Target,
    pub size: UVec3,
    pub texels: Readback,
}

pub struct FrameRecorder<'a> {
    pub gpu: &'a Gpu,
    pub commands: &'a mut Commands,
    pub bindings: Bindings,
    pub targets: &'a mut Targets,
    /// `None` unless the frame is being inspected.
    pub step_images: Option<&'a mut Vec<StepImage>>,
    pub queues: Queues,
    pub shot: &'a Shot,
    /// How many frames the history holds, or 0 if it must not be used.
    pub history_age: u32,
    pub is_still: bool,
    /// The shot's camera and the origin of local space, counted in voxels.
    pub voxel_camera: Camera,
    pub voxel_anchor: IVec3,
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

    /// Binds a 2D target under its name. If its size has changed it is made anew, with undefined texels.
    pub fn image(&mut self, target: Target, size: UVec2) -> Result<Image> {
        self.volume(target, size.extend(1))
    }

    /// Like `image`, for a 3D target. A depth of 1 makes a 2D image.
    pub fn volume(&mut self, target @ Target(name, format): Target, size: UVec3) -> Result<Image> {
        let can_blend = matches!(format, Format::Rgba8 | Format::Rgba16Float);
        let filter = if can_blend { Filter::LinearClamp } else { Filter::Nearest };
        let kept = self.targets.get(target).filter(|image| image.size() == size);
        let image = match kept {
            Some(image) => image.clone(),
            None if size.z == 1 => Image::new_2d(self.gpu, size.truncate(), format, filter)?,
            None => Image::new_3d(self.gpu, size, format, filter)?,
        };
        // Step images are compared with references, so texels that no pass writes must not be left undefined.
        if kept.is_none() && self.step_images.is_some() {
            self.commands.clear_image(&image, 0);
        }
        self.targets.images.insert(name, image.clone());
        self.bindings.set(name, &image);
        Ok(image)
    }

    /// Binds a buffer for one `T`, whose contents last from frame to frame.
    pub fn buffer<T>(&mut self, name: &'static str) -> Result<Buffer> {
        let buffer = Buffer::reusing::<T>(self.gpu, self.targets.buffers.remove(name), 1)?;
        self.targets.buffers.insert(name, buffer.clone());
        self.bindings.set(name, &buffer);
        Ok(buffer)
    }

    /// Swaps the images of `target` and `previous`, and binds the latter, which now holds the last frame's
    /// result.
    pub fn keep_previous(
        &mut self,
        target: Target,
        previous: &'static str,
        size: UVec2,
    ) -> Result<()> {
        let images = [self.targets.images.remove(target.0), self.targets.images.remove(previous)];
        let swapped = [previous, target.0].into_iter().zip(images);
        self.targets.images.extend(swapped.filter_map(|(name, image)| Some((name, image?))));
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
        let image = self.aim_at(target, size)?;
        self.commands.pass(pass.label);
        self.commands.dispatch_with(pass.pipeline(), &self.bindings, constants, image.size())?;
        Ok(image)
    }

    /// [`FrameRecorder::draw`] for a pass whose invocations each have a run of pixels, as `lib/tiles.glsl`
    /// lays them out.
    pub fn draw_runs(&mut self, pass: &Pass, target: Target, size: UVec2) -> Result<Image> {
        let image = self.aim_at(target, size)?;
        let run = if self.gpu.is_software() { 8 } else { 1 };
        let width = size.x.div_ceil(run * TILE_SIDE) * TILE_SIDE;
        self.run(pass, UVec3::new(width, size.y, 1)).map(|()| image)
    }

    /// Binds `target` under its own name and as `target`, the name that a shader writes to.
    pub fn aim_at(&mut self, target: Target, size: UVec2) -> Result<Image> {
        self.image(target, size).inspect(|image| _ = self.bindings.set("target", image))
    }

    /// Like `aim_at`, and also fills the image with zeros.
    pub fn aim_at_cleared(&mut self, target: Target, size: UVec2) -> Result<()> {
        self.aim_at(target, size).map(|image| self.commands.clear_image(&image, 0))
    }

    /// Runs a pass once for each pixel in `queue`.
    pub fn run_queue(&mut self, pass: &Pass, queue: Queue) -> Result<()> {
        self.commands.pass(pass.label);
        self.queues.dispatch(self.commands, pass.pipeline(), &self.bindings, queue as u32, &0_u32)
    }

    /// Reads `target` back as the result of the passes called `label`, if the frame is being inspected.
    pub fn keep_step_image(&mut self, label: &'static str, target: Target) -> Result<()> {
        if let Some((step_images, image)) = self.step_images.as_mut().zip(self.targets.get(target))
        {
            let texels = self.commands.read_image(image)?;
            step_images.push(StepImage { label, target, size: image.size(), texels });
        }
        Ok(())
    }

    /// Runs a pass once for each batch of pixels.
    pub fn run_batches(&mut self, pass: &Pass) -> Result<()> {
        self.run(pass, batch_counts(self.gpu, self.size()).extend(1))
    }

    /// Runs a pass on `extent` invocations.
    pub fn run(&mut self, pass: &Pass, extent: UVec3) -> Result<()> {
        self.commands.pass(pass.label);
        self.commands.dispatch(pass.pipeline(), &self.bindings, extent)
    }
}
