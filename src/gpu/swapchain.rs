//! Frames in flight, and their way to the window: a blit, the overlay, and a present.

use std::sync::Arc;

use ash::{khr, vk};
use glam::UVec2;
use winit::window::Window;

use super::image::WHOLE_IMAGE;
use super::overlay::{OverlayFrame, OverlayPainter};
use super::surface::{Surface, SurfaceFormat};
use super::{Commands, Gpu, GpuOptions, Image, PassTime, Result};

pub(super) const FRAMES_IN_FLIGHT: usize = 2;
/// A compositor may hold every image of a hidden window, and the event loop must go on.
const ACQUIRE_TIMEOUT_NS: u64 = 500_000_000;

/// A device that draws to a window. Each frame is [`Swapchain::begin`], then [`Swapchain::present`].
pub struct Swapchain {
    frames: Vec<FrameSlot>,
    slot: usize,
    chain: Option<Chain>,
    painter: OverlayPainter,
    format: SurfaceFormat,
    gpu: Gpu,
    surface: Surface,
}

struct FrameSlot {
    commands: Commands,
    acquired: Semaphore,
}

impl Swapchain {
    /// The label of the pass that puts the picture and the overlay in the window.
    pub const PASS: &str = "window";

    /// Opens the best device that can draw to `window`.
    pub fn open(window: Arc<Window>, options: &GpuOptions) -> Result<Self> {
        let surface = Surface::new(window, options.validate)?;
        let gpu = Gpu::open(&surface.instance, Some(&surface), options)?;
        let format = surface.format(&gpu)?;
        let slot =
            |_| Ok(FrameSlot { commands: Commands::new(&gpu)?, acquired: Semaphore::new(&gpu)? });
        Ok(Self {
            frames: (0..FRAMES_IN_FLIGHT).map(slot).collect::<Result<_>>()?,
            slot: 0,
            chain: None,
            painter: OverlayPainter::new(&gpu, format)?,
            format,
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

    /// Waits for the oldest frame in flight, and starts to record in its place.
    pub fn begin(&mut self) -> Result<&mut Commands> {
        self.slot = (self.slot + 1) % FRAMES_IN_FLIGHT;
        let commands = &mut self.frames[self.slot].commands;
        commands.begin()?;
        Ok(commands)
    }

    /// The passes of the frame that [`Swapchain::begin`] waited for.
    pub fn pass_times(&self) -> &[PassTime] {
        self.frames[self.slot].commands.pass_times()
    }

    /// Waits for every frame in flight.
    pub fn wait(&mut self) -> Result<()> {
        self.frames.iter_mut().try_for_each(|frame| frame.commands.wait())
    }

    /// Submits the frame, with `picture` stretched over the window and `overlay` on top. A window
    /// that cannot take it just now misses it.
    pub fn present(&mut self, picture: &Image, mut overlay: OverlayFrame) -> Result<()> {
        self.frames[self.slot].commands.pass(Self::PASS);
        self.painter.update_fonts(&mut self.frames[self.slot].commands, &mut overlay)?;
        let index = self.acquire()?;
        let FrameSlot { commands, acquired } = &mut self.frames[self.slot];
        let (Some(index), Some(chain)) = (index, &mut self.chain) else { return commands.submit() };

        let target = &chain.images[index as usize];
        blit(commands, picture, target.raw, chain.extent);
        self.painter.draw(commands, self.slot, target.framebuffer, chain.extent, overlay)?;
        commands.submit_between(&[acquired.raw], &[target.drawn.raw])?;

        self.surface.window.pre_present_notify();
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
            // Only an idle queue says that presenting no longer uses the old images.
            self.wait_idle()?;
            self.chain = Chain::new(self, size)?;
        }
        let Some(chain) = &mut self.chain else { return Ok(None) };
        let (acquired, no_fence) = (self.frames[self.slot].acquired.raw, vk::Fence::null());
        // SAFETY: `begin` waited for the last submission that waited on this semaphore.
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
        // A wait fails only on a lost device, where nothing is pending any more.
        let _ = self.wait_idle();
    }
}

/// Leaves `target` in the `TRANSFER_DST_OPTIMAL` layout.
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

/// The window's images at one size.
struct Chain {
    raw: vk::SwapchainKHR,
    functions: khr::swapchain::Device,
    images: Vec<ChainImage>,
    extent: vk::Extent2D,
    window_size: UVec2,
    is_stale: bool,
    gpu: Gpu,
}

struct ChainImage {
    raw: vk::Image,
    view: vk::ImageView,
    framebuffer: vk::Framebuffer,
    /// One for each image, since only acquiring it again says that its present is done with this.
    drawn: Semaphore,
}

impl Chain {
    /// `None` for a window with no pixels, as a minimised one is.
    fn new(owner: &Swapchain, window_size: UVec2) -> Result<Option<Self>> {
        let Swapchain { gpu, surface, format, painter, chain: old, .. } = owner;
        let offer = surface.capabilities(gpu)?;
        let (least, most) = (offer.min_image_extent, offer.max_image_extent);
        // On Wayland the swapchain decides the size of the window.
        let extent = match offer.current_extent {
            vk::Extent2D { width: u32::MAX, .. } => vk::Extent2D {
                width: window_size.x.max(least.width).min(most.width),
                height: window_size.y.max(least.height).min(most.height),
            },
            extent => extent,
        };
        if extent.width == 0 || extent.height == 0 {
            return Ok(None);
        }
        let most_images = if offer.max_image_count == 0 { u32::MAX } else { offer.max_image_count };
        // The lowest bit is `OPAQUE` where that is offered.
        let alphas = offer.supported_composite_alpha.as_raw();
        let info = vk::SwapchainCreateInfoKHR::default()
            .surface(surface.raw)
            .min_image_count((offer.min_image_count + 1).min(most_images))
            .image_format(format.raw)
            .image_color_space(vk::ColorSpaceKHR::SRGB_NONLINEAR)
            .image_extent(extent)
            .image_array_layers(1)
            .image_usage(vk::ImageUsageFlags::TRANSFER_DST | vk::ImageUsageFlags::COLOR_ATTACHMENT)
            .pre_transform(offer.current_transform)
            .composite_alpha(vk::CompositeAlphaFlagsKHR::from_raw(alphas & alphas.wrapping_neg()))
            .present_mode(vk::PresentModeKHR::FIFO)
            .clipped(true)
            .old_swapchain(old.as_ref().map_or(vk::SwapchainKHR::null(), |old| old.raw));

        let functions = khr::swapchain::Device::new(&surface.instance.raw, gpu.raw());
        // SAFETY: each value is one that the surface offers, or that every surface must.
        let raw = match unsafe { functions.create_swapchain(&info, None) } {
            // The window is being resized, and the next frame tries again.
            Err(vk::Result::ERROR_OUT_OF_DATE_KHR) => return Ok(None),
            created => created?,
        };
        let (images, gpu) = (Vec::new(), gpu.clone());
        let mut chain = Self { raw, functions, images, extent, window_size, is_stale: false, gpu };
        // SAFETY: the swapchain is alive.
        for image in unsafe { chain.functions.get_swapchain_images(raw) }? {
            chain.add_image(image, format.raw, painter.render_pass())?;
        }
        Ok(Some(chain))
    }

    fn add_image(
        &mut self,
        raw: vk::Image,
        format: vk::Format,
        pass: vk::RenderPass,
    ) -> Result<()> {
        let (view, framebuffer) = Default::default();
        let drawn = Semaphore::new(&self.gpu)?;
        let image = self.images.push_mut(ChainImage { raw, view, framebuffer, drawn });
        let view_info = vk::ImageViewCreateInfo::default()
            .image(raw)
            .view_type(vk::ImageViewType::TYPE_2D)
            .format(format)
            .subresource_range(WHOLE_IMAGE);
        let framebuffer_info = vk::FramebufferCreateInfo::default()
            .render_pass(pass)
            .width(self.extent.width)
            .height(self.extent.height)
            .layers(1);
        // SAFETY: the image and the pass have this format. `Drop` cleans up after a failure.
        unsafe {
            image.view = self.gpu.raw().create_image_view(&view_info, None)?;
            image.framebuffer = (self.gpu.raw())
                .create_framebuffer(&framebuffer_info.attachments(&[image.view]), None)?;
        }
        Ok(())
    }
}

impl Drop for Chain {
    fn drop(&mut self) {
        // SAFETY: the swapchain waits for an idle queue before it lets go of a chain.
        unsafe {
            for image in &self.images {
                self.gpu.raw().destroy_framebuffer(image.framebuffer, None);
                self.gpu.raw().destroy_image_view(image.view, None);
            }
            self.functions.destroy_swapchain(self.raw, None);
        }
    }
}

struct Semaphore {
    raw: vk::Semaphore,
    gpu: Gpu,
}

impl Semaphore {
    fn new(gpu: &Gpu) -> Result<Self> {
        // SAFETY: no preconditions.
        let raw = unsafe { gpu.raw().create_semaphore(&vk::SemaphoreCreateInfo::default(), None) }?;
        Ok(Self { raw, gpu: gpu.clone() })
    }
}

impl Drop for Semaphore {
    fn drop(&mut self) {
        // SAFETY: the swapchain waits for an idle queue before it lets go of a semaphore.
        unsafe { self.gpu.raw().destroy_semaphore(self.raw, None) };
    }
}
