//! Frames in flight, and their way to the window: a blit, the overlay, and a present.

use std::sync::Arc;
use std::time::Duration;

use ash::vk;
use glam::UVec2;
use winit::window::Window;

use super::chain::{Chain, Semaphore};
use super::image::WHOLE_IMAGE;
use super::overlay::{OverlayFrame, OverlayPainter};
use super::surface::{Surface, SurfaceFormat};
use super::{Commands, Gpu, GpuOptions, Image, PassTime, Result};

pub(super) const FRAMES_IN_FLIGHT: usize = 2;
/// Acquiring gives up after this long, because a compositor may hold every image of a hidden window, and the
/// event loop must go on.
const ACQUIRE_TIMEOUT_NS: u64 = 500_000_000;

/// A device that draws to a window. Each frame is [`Swapchain::wait_for_turn`], then [`Swapchain::begin`],
/// then [`Swapchain::present`]. All the waiting is in the first, so input is best read after it.
pub struct Swapchain {
    frames: Vec<FrameSlot>,
    /// The index in `frames` of the frame that is being recorded, or else of the next.
    slot: usize,
    turn: Option<Turn>,
    pub(super) chain: Option<Chain>,
    pub(super) painter: OverlayPainter,
    pub(super) format: SurfaceFormat,
    pub(super) present_mode: vk::PresentModeKHR,
    pub(super) gpu: Gpu,
    pub(super) surface: Surface,
}

/// Proof that the waiting for a frame is over, so that it can be recorded at once.
#[derive(Clone, Copy)]
struct Turn {
    /// The index of the acquired image, or `None` if the window cannot take a frame just now.
    image: Option<u32>,
}

struct FrameSlot {
    commands: Commands,
    acquired: Semaphore,
}

impl Swapchain {
    /// The label of the pass that puts the picture and the overlay in the window.
    pub const PASS: &str = "window";

    /// Opens the best device that can draw to `window`. With `has_vsync`, each frame waits for a refresh.
    pub fn open(window: Arc<Window>, options: &GpuOptions, has_vsync: bool) -> Result<Self> {
        let surface = Surface::new(window, options.validate)?;
        let can_present = |device, family| surface.is_supported(device, family);
        let gpu = Gpu::open(&surface.instance, Some(&can_present), options)?;
        let format = surface.format(&gpu)?;
        let slot =
            |_| Ok(FrameSlot { commands: Commands::new(&gpu)?, acquired: Semaphore::new(&gpu)? });
        Ok(Self {
            frames: (0..FRAMES_IN_FLIGHT).map(slot).collect::<Result<_>>()?,
            slot: 0,
            turn: None,
            chain: None,
            painter: OverlayPainter::new(&gpu, format)?,
            format,
            present_mode: surface.present_mode(&gpu, has_vsync)?,
            gpu,
            surface,
        })
    }

    pub fn gpu(&self) -> &Gpu {
        &self.gpu
    }

    /// Whether pictures must be in linear light, because the blit encodes them.
    pub fn is_linear(&self) -> bool {
        self.format.is_srgb
    }

    /// Waits for the oldest frame in flight and then for an image to draw to. False if that frame has not
    /// finished within `patience`.
    pub fn wait_for_turn(&mut self, patience: Duration) -> Result<bool> {
        if self.turn.is_none() && self.frames[self.slot].commands.finishes_within(patience)? {
            self.turn = Some(Turn { image: self.acquire()? });
        }
        Ok(self.turn.is_some())
    }

    pub fn has_turn(&self) -> bool {
        self.turn.is_some()
    }

    /// Starts recording, in the command buffer of the oldest frame.
    pub fn begin(&mut self) -> Result<()> {
        assert!(self.has_turn(), "`begin` with no turn");
        self.commands().begin()
    }

    /// Between `begin` and `present`: what the frame is recorded with.
    pub fn commands(&mut self) -> &mut Commands {
        &mut self.frames[self.slot].commands
    }

    /// The pass times of the frame that was last waited for. Call it between `begin` and `present`.
    pub fn pass_times(&self) -> &[PassTime] {
        self.frames[self.slot].commands.pass_times()
    }

    /// Waits for each frame in flight for up to `patience`, and says whether all have finished.
    pub fn finishes_within(&mut self, patience: Duration) -> Result<bool> {
        for FrameSlot { commands, .. } in &mut self.frames {
            if !commands.finishes_within(patience)? {
                return Ok(false);
            }
            commands.wait()?;
        }
        Ok(true)
    }

    /// Submits the frame, with `picture` stretched over the window and `overlay` on top. If the window has no
    /// image to give, the frame's work is still submitted, but not shown.
    pub fn present(&mut self, picture: &Image, mut overlay: OverlayFrame) -> Result<()> {
        self.frames[self.slot].commands.pass(Self::PASS);
        self.painter.update_textures(&mut self.frames[self.slot].commands, &mut overlay)?;
        let (slot, index) = (self.slot, self.turn.take().and_then(|turn| turn.image));
        self.slot = (slot + 1) % FRAMES_IN_FLIGHT;
        let FrameSlot { commands, acquired } = &mut self.frames[slot];
        let (Some(index), Some(chain)) = (index, &mut self.chain) else { return commands.submit() };

        let target = &chain.images[index as usize];
        blit(commands, picture, target.raw, chain.extent);
        self.painter.draw(commands, slot, target.framebuffer, chain.extent, overlay)?;
        commands.submit_between(&[acquired.raw], &[target.drawn.raw])?;

        // On Wayland this holds the next frame back until the compositor asks for it.
        if self.present_mode == vk::PresentModeKHR::FIFO {
            self.surface.window.pre_present_notify();
        }
        let (waits, chains, indices) = ([target.drawn.raw], [chain.raw], [index]);
        let info = vk::PresentInfoKHR::default()
            .wait_semaphores(&waits)
            .swapchains(&chains)
            .image_indices(&indices);
        // SAFETY: the image is acquired, the submission signals the semaphore, and the queue is locked.
        chain.is_stale |= match unsafe { chain.functions.queue_present(*self.gpu.queue(), &info) } {
            Err(vk::Result::ERROR_OUT_OF_DATE_KHR) => true,
            is_suboptimal => is_suboptimal?,
        };
        Ok(())
    }

    /// The next image to draw to, from a chain that fits the window as it is now.
    fn acquire(&mut self) -> Result<Option<u32>> {
        let size = UVec2::from(<[u32; 2]>::from(self.surface.window.inner_size()));
        if self.chain.as_ref().is_none_or(|chain| chain.is_stale || chain.window_size != size) {
            // Only an idle queue guarantees that no present still uses the old images.
            self.wait_idle()?;
            self.chain = Chain::new(self, size)?;
        }
        let Some(chain) = &mut self.chain else { return Ok(None) };
        let (acquired, no_fence) = (self.frames[self.slot].acquired.raw, vk::Fence::null());
        // SAFETY: the last submission that waited on this semaphore has finished.
        match unsafe {
            chain.functions.acquire_next_image(chain.raw, ACQUIRE_TIMEOUT_NS, acquired, no_fence)
        } {
            Ok((index, is_suboptimal)) => {
                chain.is_stale = is_suboptimal;
                Ok(Some(index))
            }
            Err(vk::Result::ERROR_OUT_OF_DATE_KHR) => {
                chain.is_stale = true;
                Ok(None)
            }
            Err(vk::Result::TIMEOUT | vk::Result::NOT_READY) => Ok(None),
            Err(error) => Err(error.into()),
        }
    }

    fn wait_idle(&self) -> Result<()> {
        // SAFETY: the queue is locked.
        Ok(unsafe { self.gpu.raw().queue_wait_idle(*self.gpu.queue()) }?)
    }
}

impl Drop for Swapchain {
    fn drop(&mut self) {
        // An image that was acquired and never presented leaves a signal pending on its semaphore, so an
        // empty submission waits for that. Both calls fail only on a lost device, where nothing is pending
        // any more.
        if self.turn.is_some_and(|turn| turn.image.is_some()) {
            let (waits, stages) =
                ([self.frames[self.slot].acquired.raw], [vk::PipelineStageFlags::TRANSFER]);
            let info =
                vk::SubmitInfo::default().wait_semaphores(&waits).wait_dst_stage_mask(&stages);
            // SAFETY: an acquire signals the semaphore, nothing else waits on it, and the queue is locked.
            let _ = unsafe {
                self.gpu.raw().queue_submit(*self.gpu.queue(), &[info], vk::Fence::null())
            };
        }
        let _ = self.wait_idle();
    }
}

/// Stretches `picture` over `target`, and leaves that in the `TRANSFER_DST_OPTIMAL` layout.
fn blit(commands: &mut Commands, picture: &Image, target: vk::Image, extent: vk::Extent2D) {
    let layout = vk::ImageLayout::TRANSFER_DST_OPTIMAL;
    commands.use_image(picture);
    commands.change_layout(target, vk::ImageLayout::UNDEFINED, layout);
    let colour =
        vk::ImageSubresourceLayers::default().aspect_mask(WHOLE_IMAGE.aspect_mask).layer_count(1);
    let corners =
        |x: u32, y: u32| [vk::Offset3D::default(), vk::Offset3D { x: x as i32, y: y as i32, z: 1 }];
    let region = vk::ImageBlit {
        src_subresource: colour,
        src_offsets: corners(picture.size().x, picture.size().y),
        dst_subresource: colour,
        dst_offsets: corners(extent.width, extent.height),
    };
    // SAFETY: the buffer is recording on a graphics queue, the picture is held, and the target is
    // acquired. Every device can blit from the formats of pictures; the target's was checked.
    unsafe {
        commands.gpu.raw().cmd_blit_image(
            commands.after_barrier(),
            picture.0.raw,
            vk::ImageLayout::GENERAL,
            target,
            layout,
            &[region],
            vk::Filter::LINEAR,
        );
    }
}
