//! Moving data between the host and the device, always through a staging buffer.

use std::sync::Arc;

use ash::vk;
use bytemuck::{NoUninit, Pod};
use glam::UVec3;
use gpu_allocator::MemoryLocation;

use super::buffer::RawBuffer;
use super::image::WHOLE_IMAGE;
use super::{Buffer, Commands, Gpu, Image, Result};

const STAGING_BLOCK_BYTES: u64 = 4 << 20;
/// A multiple of every texel's size, as a copy's source offset must be.
const STAGING_ALIGNMENT: usize = 16;

/// Host memory that uploads pass through.
#[derive(Default)]
pub(super) struct Staging {
    blocks: Vec<RawBuffer>,
    /// Bytes in use in the last block.
    used: usize,
}

impl Staging {
    /// Frees every block but one of the usual size, which is reused. No pending command may be reading them.
    pub fn recycle(&mut self) {
        self.blocks.retain(|block| block.bytes == STAGING_BLOCK_BYTES);
        self.blocks.truncate(1);
        self.used = 0;
    }

    /// Copies `bytes` into a block, and returns that block's buffer and their offset in it.
    fn push(&mut self, gpu: &Gpu, bytes: &[u8]) -> Result<(vk::Buffer, u64)> {
        let mut start = self.used.next_multiple_of(STAGING_ALIGNMENT);
        if self.blocks.last().is_none_or(|block| (start + bytes.len()) as u64 > block.bytes) {
            let size = STAGING_BLOCK_BYTES.max(bytes.len() as u64);
            self.blocks.push(RawBuffer::new(
                gpu,
                size,
                vk::BufferUsageFlags::TRANSFER_SRC,
                MemoryLocation::CpuToGpu,
            )?);
            start = 0;
        }
        let block = self.blocks.last_mut().expect("there is a block with room");
        self.used = start + bytes.len();
        let mapped = block.allocation.mapped_slice_mut().expect("`CpuToGpu` memory is mapped");
        mapped[start..self.used].copy_from_slice(bytes);
        Ok((block.raw, start as u64))
    }
}

/// New contents for boxes of an image that do not overlap.
#[derive(Default)]
pub struct ImagePatches {
    pub(super) bytes: Vec<u8>,
    pub(super) boxes: Vec<PatchBox>,
}

pub(super) struct PatchBox {
    /// The offset of the box's texels in `ImagePatches::bytes`.
    pub start: usize,
    bytes: usize,
    pub corner: UVec3,
    pub size: UVec3,
}

impl PatchBox {
    pub fn assert_fits(&self, image: &Image) {
        assert!((self.corner + self.size).cmple(image.size()).all(), "a patch outside its image");
        assert_eq!(self.bytes as u64, box_bytes(image, self.size), "a patch of the wrong length");
    }
}

impl ImagePatches {
    /// Replaces a box of texels, given X fastest, then Y, then Z or layer.
    pub fn push<T: NoUninit>(&mut self, corner: UVec3, size: UVec3, texels: &[T]) {
        let start = self.bytes.len();
        self.boxes.push(PatchBox { start, bytes: size_of_val(texels), corner, size });
        self.bytes.extend_from_slice(bytemuck::cast_slice(texels));
    }

    /// Replaces the texels from index `first` on, in a 2D image that holds a list in rows of `width`.
    pub fn push_run<T: NoUninit>(&mut self, width: u32, mut first: u32, mut texels: &[T]) {
        // This makes up to three boxes: the rest of a row, whole rows, and the start of another.
        while !texels.is_empty() {
            let (corner, left) = (UVec3::new(first % width, first / width, 0), texels.len() as u32);
            let size = if corner.x == 0 && left >= width {
                UVec3::new(width, left / width, 1)
            } else {
                UVec3::new(left.min(width - corner.x), 1, 1)
            };
            let (run, rest) = texels.split_at(size.element_product() as usize);
            self.push(corner, size, run);
            (first, texels) = (first + size.element_product(), rest);
        }
    }

    pub fn bytes(&self) -> usize {
        self.bytes.len()
    }
}

/// Data on its way back from the device.
pub struct Readback {
    buffer: Arc<RawBuffer>,
    bytes: usize,
}

impl Readback {
    /// The data, once the commands that copy it have been waited for.
    pub fn values<T: Pod>(&self) -> Vec<T> {
        assert_eq!(Arc::strong_count(&self.buffer), 1, "the commands still hold the buffer");
        let mapped = self.buffer.allocation.mapped_slice().expect("`GpuToCpu` memory is mapped");
        let mut values = vec![T::zeroed(); self.bytes / size_of::<T>()];
        bytemuck::cast_slice_mut(&mut values).copy_from_slice(&mapped[..self.bytes]);
        values
    }
}

impl Commands {
    /// Replaces the start of a buffer.
    pub fn write_buffer<T: NoUninit>(&mut self, buffer: &Buffer, values: &[T]) -> Result<()> {
        self.write_buffer_at(buffer, 0, values)
    }

    /// Replaces what a buffer holds from byte `start` on.
    pub(super) fn write_buffer_at<T: NoUninit>(
        &mut self,
        buffer: &Buffer,
        start: u64,
        values: &[T],
    ) -> Result<()> {
        let size = size_of_val(values) as u64;
        assert!(start + size <= buffer.bytes(), "more values than their buffer holds");
        if size == 0 {
            return Ok(());
        }
        let (source, offset) = self.staging.push(&self.gpu, bytemuck::cast_slice(values))?;
        let region = vk::BufferCopy::default().src_offset(offset).dst_offset(start).size(size);
        self.hold(&buffer.0);
        // SAFETY: the buffer is recording, and the region is inside both buffers, which are held.
        unsafe {
            self.gpu.raw().cmd_copy_buffer(self.after_barrier(), source, buffer.0.raw, &[region])
        };
        Ok(())
    }

    /// Replaces a whole image, given X fastest.
    pub fn write_image<T: NoUninit>(&mut self, image: &Image, texels: &[T]) -> Result<()> {
        let mut patches = ImagePatches::default();
        patches.push(UVec3::ZERO, image.size(), texels);
        self.patch_image(image, &patches)
    }

    pub fn patch_image(&mut self, image: &Image, patches: &ImagePatches) -> Result<()> {
        if patches.boxes.is_empty() {
            return Ok(());
        }
        let (source, offset) = self.staging.push(&self.gpu, &patches.bytes)?;
        let regions: Vec<_> = (patches.boxes.iter())
            .map(|patch| {
                patch.assert_fits(image);
                copy_region(image, patch.corner, patch.size)
                    .buffer_offset(offset + patch.start as u64)
            })
            .collect();
        self.use_image(image);
        let layout = vk::ImageLayout::GENERAL;
        // SAFETY: the buffer is recording, and each region is inside the source and the held image.
        unsafe {
            self.gpu.raw().cmd_copy_buffer_to_image(
                self.after_barrier(),
                source,
                image.0.raw,
                layout,
                &regions,
            )
        };
        Ok(())
    }

    /// Fills an image of an integer format with one word, or any image with 0.
    pub fn clear_image(&mut self, image: &Image, word: u32) {
        self.use_image(image);
        let (layout, value) = (vk::ImageLayout::GENERAL, vk::ClearColorValue { uint32: [word; 4] });
        // SAFETY: the buffer is recording, and the image is held.
        unsafe {
            let commands = self.after_barrier();
            self.gpu.raw().cmd_clear_color_image(
                commands,
                image.0.raw,
                layout,
                &value,
                &[WHOLE_IMAGE],
            );
        }
    }

    /// Copies an image back to the host, X fastest.
    pub fn read_image(&mut self, image: &Image) -> Result<Readback> {
        self.use_image(image);
        let region = copy_region(image, UVec3::ZERO, image.size());
        self.read_back(box_bytes(image, image.size()), |device, commands, target| {
            // SAFETY: the buffer is recording, the image is held, and the target has room for it.
            unsafe {
                device.cmd_copy_image_to_buffer(
                    commands,
                    image.0.raw,
                    vk::ImageLayout::GENERAL,
                    target,
                    &[region],
                )
            }
        })
    }

    /// Copies a buffer back to the host.
    pub fn read_buffer(&mut self, buffer: &Buffer) -> Result<Readback> {
        self.hold(&buffer.0);
        let region = vk::BufferCopy::default().size(buffer.bytes());
        self.read_back(buffer.bytes(), |device, commands, target| {
            // SAFETY: the buffer is recording, the source is held, and the target has room for it.
            unsafe { device.cmd_copy_buffer(commands, buffer.0.raw, target, &[region]) }
        })
    }

    fn read_back(
        &mut self,
        bytes: u64,
        copy: impl FnOnce(&ash::Device, vk::CommandBuffer, vk::Buffer),
    ) -> Result<Readback> {
        let usage = vk::BufferUsageFlags::TRANSFER_DST;
        let buffer = Arc::new(RawBuffer::new(&self.gpu, bytes, usage, MemoryLocation::GpuToCpu)?);
        self.hold(&buffer);
        copy(self.gpu.raw(), self.after_barrier(), buffer.raw);
        // A fence alone does not make the device's writes visible to the host.
        let to_host = vk::MemoryBarrier::default()
            .src_access_mask(vk::AccessFlags::TRANSFER_WRITE)
            .dst_access_mask(vk::AccessFlags::HOST_READ);
        self.barrier(vk::PipelineStageFlags::HOST, &[to_host], &[]);
        Ok(Readback { buffer, bytes: bytes as usize })
    }
}

fn box_bytes(image: &Image, size: UVec3) -> u64 {
    size.as_u64vec3().element_product() * image.0.format.texel_bytes()
}

fn copy_region(image: &Image, corner: UVec3, size: UVec3) -> vk::BufferImageCopy {
    let ((z, depth), (layer, layers)) = if image.0.is_array() {
        ((0, 1), (corner.z, size.z))
    } else {
        ((corner.z, size.z), (0, 1))
    };
    vk::BufferImageCopy::default()
        .image_subresource(vk::ImageSubresourceLayers {
            aspect_mask: vk::ImageAspectFlags::COLOR,
            mip_level: 0,
            base_array_layer: layer,
            layer_count: layers,
        })
        .image_offset(vk::Offset3D { x: corner.x as i32, y: corner.y as i32, z: z as i32 })
        .image_extent(vk::Extent3D { width: size.x, height: size.y, depth })
}
