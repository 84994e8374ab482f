//! Descriptor sets that live for one submission.

use ash::vk;

use super::bindings::Resource;
use super::pipeline::RawPipeline;
use super::shader::ResourceSlot;
use super::{Gpu, GpuError, Result};

const SETS_PER_POOL: usize = 64;
/// More than any shader uses of one type, so a pool runs out of sets first.
const DESCRIPTORS_PER_SET: usize = 32;

pub(super) struct DescriptorPools {
    pools: Vec<vk::DescriptorPool>,
    sets_in_use: usize,
    gpu: Gpu,
}

impl DescriptorPools {
    pub fn new(gpu: &Gpu) -> Self {
        Self { pools: Vec::new(), sets_in_use: 0, gpu: gpu.clone() }
    }

    /// # Safety
    /// No pending command may use a set from here.
    pub unsafe fn reset(&mut self) -> Result<()> {
        self.sets_in_use = 0;
        for &pool in &self.pools {
            // SAFETY: the caller's contract.
            unsafe {
                self.gpu.raw().reset_descriptor_pool(pool, vk::DescriptorPoolResetFlags::empty())
            }?;
        }
        Ok(())
    }

    /// A set for `pipeline` that holds `resources`, one for each of its slots.
    pub fn write_set(
        &mut self,
        pipeline: &RawPipeline,
        resources: &[&Resource],
    ) -> Result<vk::DescriptorSet> {
        let set = self.allocate(pipeline.set_layout)?;
        for (ResourceSlot { name, binding, kind }, resource) in
            pipeline.interface.slots.iter().zip(resources)
        {
            let write = vk::WriteDescriptorSet::default()
                .dst_set(set)
                .dst_binding(*binding)
                .descriptor_type(*kind);
            let wants_buffer = matches!(
                *kind,
                vk::DescriptorType::UNIFORM_BUFFER | vk::DescriptorType::STORAGE_BUFFER
            );
            let wants_tree = *kind == vk::DescriptorType::ACCELERATION_STRUCTURE_KHR;
            let (images, buffers, structures, mut structure_write);
            let write = match resource {
                Resource::Image(image) if !wants_buffer && !wants_tree => {
                    let (sampler, image_view) = (image.0.sampler, image.0.view);
                    images = [vk::DescriptorImageInfo {
                        sampler,
                        image_view,
                        image_layout: vk::ImageLayout::GENERAL,
                    }];
                    write.image_info(&images)
                }
                Resource::Buffer(buffer) if wants_buffer => {
                    buffers = [vk::DescriptorBufferInfo {
                        buffer: buffer.0.raw,
                        offset: 0,
                        range: vk::WHOLE_SIZE,
                    }];
                    write.buffer_info(&buffers)
                }
                Resource::BoxTree(tree) if wants_tree => {
                    structures = [tree.0.top.raw];
                    structure_write = vk::WriteDescriptorSetAccelerationStructureKHR::default()
                        .acceleration_structures(&structures);
                    write.descriptor_count(1).push_next(&mut structure_write)
                }
                _ => {
                    return Err(GpuError::Shader(format!(
                        "{}: `{name}` is not a {kind:?}",
                        pipeline.file
                    )));
                }
            };
            // SAFETY: the set is new, and its layout has this binding with this type.
            unsafe { self.gpu.raw().update_descriptor_sets(&[write], &[]) };
        }
        Ok(set)
    }

    fn allocate(&mut self, layout: vk::DescriptorSetLayout) -> Result<vk::DescriptorSet> {
        let pool_index = self.sets_in_use / SETS_PER_POOL;
        if pool_index == self.pools.len() {
            let mut sizes = [
                vk::DescriptorType::COMBINED_IMAGE_SAMPLER,
                vk::DescriptorType::SAMPLED_IMAGE,
                vk::DescriptorType::STORAGE_IMAGE,
                vk::DescriptorType::UNIFORM_BUFFER,
                vk::DescriptorType::STORAGE_BUFFER,
            ]
            .map(|ty| vk::DescriptorPoolSize {
                ty,
                descriptor_count: (SETS_PER_POOL * DESCRIPTORS_PER_SET) as u32,
            })
            .to_vec();
            if self.gpu.0.has_ray_queries {
                let ty = vk::DescriptorType::ACCELERATION_STRUCTURE_KHR;
                sizes.push(vk::DescriptorPoolSize { ty, descriptor_count: SETS_PER_POOL as u32 });
            }
            let info = vk::DescriptorPoolCreateInfo::default()
                .max_sets(SETS_PER_POOL as u32)
                .pool_sizes(&sizes);
            // SAFETY: no count is zero.
            self.pools.push(unsafe { self.gpu.raw().create_descriptor_pool(&info, None) }?);
        }
        self.sets_in_use += 1;
        let layouts = [layout];
        let info = vk::DescriptorSetAllocateInfo::default()
            .descriptor_pool(self.pools[pool_index])
            .set_layouts(&layouts);
        // SAFETY: the pool and the layout are alive, and `&mut self` keeps other threads off the pool.
        Ok(unsafe { self.gpu.raw().allocate_descriptor_sets(&info) }?[0])
    }
}

impl Drop for DescriptorPools {
    fn drop(&mut self) {
        for &pool in &self.pools {
            // SAFETY: the owning `Commands` waits for its work before its fields are dropped.
            unsafe { self.gpu.raw().destroy_descriptor_pool(pool, None) };
        }
    }
}
