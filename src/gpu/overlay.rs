//! Draws egui's triangles over the window's image.
//!
//! Its font atlas and its pictures are each kept in an [`Image`] here. egui-ash-renderer's own uploads
//! wait for an idle queue, and let the driver discard the rest of a texture when they patch part of it.

use std::mem;
use std::sync::Arc;

use ash::vk;
use egui::epaint::{ImageDelta, Primitive};
use egui::{ClippedPrimitive, ImageData, TextureFilter, TextureId};
use egui_ash_renderer::allocator::GpuAllocator;
use egui_ash_renderer::{Options, RenderMode, Renderer, RendererError, vulkan};
use farvox_world::internal::srgb_to_linear;
use glam::UVec2;
use half::f16;
use rustc_hash::FxHashMap;

use super::surface::SurfaceFormat;
use super::swapchain::FRAMES_IN_FLIGHT;
use super::{Commands, Filter, Format, Gpu, GpuError, Image, ImagePatches, Result};

/// The most textures that one frame draws with. Shapes with any more are left out.
const MAX_TEXTURES: usize = 256;
const SETS: usize = MAX_TEXTURES * FRAMES_IN_FLIGHT;

/// What egui drew in one frame.
pub struct OverlayFrame {
    primitives: Vec<ClippedPrimitive>,
    texture_changes: Vec<(TextureId, ImageDelta)>,
    /// The textures that no later frame uses.
    freed: Vec<TextureId>,
    pixels_per_point: f32,
}

impl OverlayFrame {
    /// Takes the shapes and the changes of texture out of `output`.
    pub fn new(context: &egui::Context, output: &mut egui::FullOutput) -> Self {
        let changes = mem::take(&mut output.textures_delta.set).into_iter();
        let changes = changes.flat_map(|(id, deltas)| deltas.into_iter().map(move |it| (id, it)));
        Self {
            primitives: context.tessellate(mem::take(&mut output.shapes), output.pixels_per_point),
            texture_changes: changes.collect(),
            freed: mem::take(&mut output.textures_delta.free).into_iter().collect(),
            pixels_per_point: output.pixels_per_point,
        }
    }

    /// Takes over the changes of texture of an `older` frame that was never drawn.
    pub fn replace(&mut self, older: Self) {
        self.texture_changes.splice(..0, older.texture_changes);
        self.freed.extend(older.freed);
    }
}

pub(super) struct OverlayPainter {
    renderer: Renderer<GpuAllocator>,
    textures: FxHashMap<TextureId, Image>,
    /// What the last frame has freed. It may still have drawn with them.
    freed: Vec<TextureId>,
    /// `MAX_TEXTURES` descriptor sets for each frame in flight, with the renderer's names for them. Each frame
    /// fills in as many as it needs.
    sets: Vec<(vk::DescriptorSet, TextureId)>,
    objects: VulkanObjects,
}

/// The Vulkan objects that egui's renderer uses, which must outlive it.
struct VulkanObjects {
    render_pass: vk::RenderPass,
    set_layout: vk::DescriptorSetLayout,
    pool: vk::DescriptorPool,
    gpu: Gpu,
}

impl OverlayPainter {
    pub fn new(gpu: &Gpu, format: SurfaceFormat) -> Result<Self> {
        let (render_pass, set_layout, pool) = Default::default();
        let mut objects = VulkanObjects { render_pass, set_layout, pool, gpu: gpu.clone() };
        objects.render_pass = create_render_pass(gpu, format.raw)?;
        objects.set_layout = vulkan::create_vulkan_descriptor_set_layout(gpu.raw())?;
        objects.pool = create_pool(gpu)?;
        let mut renderer = Renderer::with_gpu_allocator(
            Arc::clone(&gpu.0.allocator),
            gpu.raw().clone(),
            RenderMode::RenderPass(objects.render_pass),
            Options {
                in_flight_frames: FRAMES_IN_FLIGHT,
                srgb_framebuffer: format.is_srgb,
                ..Options::default()
            },
        )?;
        let layouts = [objects.set_layout; SETS];
        let info = vk::DescriptorSetAllocateInfo::default()
            .descriptor_pool(objects.pool)
            .set_layouts(&layouts);
        // SAFETY: the pool was made for this many sets of this layout.
        let sets = unsafe { gpu.raw().allocate_descriptor_sets(&info) }?;
        let sets = sets.into_iter().map(|set| (set, renderer.add_user_texture(set))).collect();
        Ok(Self { renderer, textures: FxHashMap::default(), freed: Vec::new(), sets, objects })
    }

    pub fn render_pass(&self) -> vk::RenderPass {
        self.objects.render_pass
    }

    /// Uploads new glyphs and pictures. Call it for every frame, shown or not, because egui reports each only once.
    pub fn update_textures(
        &mut self,
        commands: &mut Commands,
        frame: &mut OverlayFrame,
    ) -> Result<()> {
        for id in mem::replace(&mut self.freed, mem::take(&mut frame.freed)) {
            self.textures.remove(&id);
        }
        for (id, ImageDelta { image: ImageData::Color(image), pos, options }) in
            frame.texture_changes.drain(..)
        {
            let texels = |[x, y]: [usize; 2]| UVec2::new(x as u32, y as u32);
            let size = texels(image.size);
            if size.min_element() == 0 {
                continue;
            } else if pos.is_none() {
                let filter = match options.magnification {
                    TextureFilter::Nearest => Filter::Nearest,
                    TextureFilter::Linear => Filter::LinearClamp,
                };
                let new = Image::new_2d(&self.objects.gpu, size, Format::Rgba16Float, filter)?;
                self.textures.insert(id, new);
            }
            // The renderer's shader takes textures in linear light, which 8 bits would show in bands.
            let table = |decode: fn(u8) -> f32| -> [u16; 256] {
                std::array::from_fn(|level| f16::from_f32(decode(level as u8)).to_bits())
            };
            let (light, cover) = (table(srgb_to_linear), table(|level| f32::from(level) / 255.0));
            let colours: Vec<[u16; 4]> = (image
                .pixels
                .iter()
                .map(|it| it.to_array().map(usize::from)))
            .map(|[red, green, blue, alpha]| [light[red], light[green], light[blue], cover[alpha]])
            .collect();
            let mut patches = ImagePatches::default();
            patches.push(texels(pos.unwrap_or_default()).extend(0), size.extend(1), &colours);
            self.textures.get(&id).map_or(Ok(()), |image| commands.patch_image(image, &patches))?;
        }
        Ok(())
    }

    /// Gives each texture of `frame` one of the sets of `slot`, and leaves out the shapes that get none.
    fn bind_textures(&self, commands: &mut Commands, slot: usize, frame: &mut OverlayFrame) {
        let mut free_sets = self.sets[slot * MAX_TEXTURES..][..MAX_TEXTURES].iter();
        let mut bind = |id: TextureId| {
            let image = self.textures.get(&id)?;
            let &(set, renderers_id) = free_sets.next()?;
            commands.use_image(image);
            let info = [vk::DescriptorImageInfo {
                sampler: image.0.sampler,
                image_view: image.0.view,
                image_layout: vk::ImageLayout::GENERAL,
            }];
            let write = vk::WriteDescriptorSet::default()
                .dst_set(set)
                .descriptor_type(vk::DescriptorType::COMBINED_IMAGE_SAMPLER)
                .image_info(&info);
            // SAFETY: the last frame in this slot has finished with the set, and the commands hold the image.
            unsafe { self.objects.gpu.raw().update_descriptor_sets(&[write], &[]) };
            Some(renderers_id)
        };
        let mut bound = FxHashMap::default();
        frame.primitives.retain_mut(|clipped| {
            let Primitive::Mesh(mesh) = &mut clipped.primitive else { return false };
            let id = *bound.entry(mesh.texture_id).or_insert_with(|| bind(mesh.texture_id));
            id.map(|id| mesh.texture_id = id).is_some()
        });
    }

    /// Draws over an image that has just been blitted to, and leaves it ready to present.
    pub fn draw(
        &mut self,
        commands: &mut Commands,
        slot: usize,
        framebuffer: vk::Framebuffer,
        extent: vk::Extent2D,
        mut frame: OverlayFrame,
    ) -> Result<()> {
        let device = self.objects.gpu.raw();
        self.bind_textures(commands, slot, &mut frame);
        let begin = vk::RenderPassBeginInfo::default()
            .render_pass(self.objects.render_pass)
            .framebuffer(framebuffer)
            .render_area(extent.into());
        let raw = commands.after_barrier();
        // SAFETY: the buffer is recording, and the framebuffer is of this pass and this extent.
        unsafe { device.cmd_begin_render_pass(raw, &begin, vk::SubpassContents::INLINE) };
        let drawn = self.renderer.cmd_draw(raw, extent, frame.pixels_per_point, &frame.primitives);
        // SAFETY: the pass was begun above.
        unsafe { device.cmd_end_render_pass(raw) };
        Ok(drawn?)
    }
}

fn create_pool(gpu: &Gpu) -> Result<vk::DescriptorPool> {
    let sizes = [vk::DescriptorPoolSize {
        ty: vk::DescriptorType::COMBINED_IMAGE_SAMPLER,
        descriptor_count: SETS as u32,
    }];
    let info = vk::DescriptorPoolCreateInfo::default().max_sets(SETS as u32).pool_sizes(&sizes);
    // SAFETY: the counts are above zero.
    Ok(unsafe { gpu.raw().create_descriptor_pool(&info, None) }?)
}

fn create_render_pass(gpu: &Gpu, format: vk::Format) -> Result<vk::RenderPass> {
    let attachments = [vk::AttachmentDescription::default()
        .format(format)
        .samples(vk::SampleCountFlags::TYPE_1)
        .load_op(vk::AttachmentLoadOp::LOAD)
        .store_op(vk::AttachmentStoreOp::STORE)
        .initial_layout(vk::ImageLayout::TRANSFER_DST_OPTIMAL)
        .final_layout(vk::ImageLayout::PRESENT_SRC_KHR)];
    let colours =
        [vk::AttachmentReference::default().layout(vk::ImageLayout::COLOR_ATTACHMENT_OPTIMAL)];
    let subpasses = [vk::SubpassDescription::default().color_attachments(&colours)];
    let after_the_blit = [vk::SubpassDependency::default()
        .src_subpass(vk::SUBPASS_EXTERNAL)
        .src_stage_mask(vk::PipelineStageFlags::TRANSFER)
        .src_access_mask(vk::AccessFlags::TRANSFER_WRITE)
        .dst_stage_mask(vk::PipelineStageFlags::COLOR_ATTACHMENT_OUTPUT)
        .dst_access_mask(
            vk::AccessFlags::COLOR_ATTACHMENT_READ | vk::AccessFlags::COLOR_ATTACHMENT_WRITE,
        )];
    let info = vk::RenderPassCreateInfo::default()
        .attachments(&attachments)
        .subpasses(&subpasses)
        .dependencies(&after_the_blit);
    // SAFETY: a surface's formats can all be drawn to.
    Ok(unsafe { gpu.raw().create_render_pass(&info, None) }?)
}

impl Drop for VulkanObjects {
    fn drop(&mut self) {
        // SAFETY: the swapchain waits for an idle queue before it drops the painter.
        unsafe {
            self.gpu.raw().destroy_descriptor_pool(self.pool, None);
            self.gpu.raw().destroy_descriptor_set_layout(self.set_layout, None);
            self.gpu.raw().destroy_render_pass(self.render_pass, None);
        }
    }
}

impl From<RendererError> for GpuError {
    fn from(error: RendererError) -> Self {
        match error {
            RendererError::Vulkan(result) => result.into(),
            RendererError::GpuAllocator(error) => error.into(),
            other => Self::Unsupported(format!("cannot draw the overlay: {other}")),
        }
    }
}
