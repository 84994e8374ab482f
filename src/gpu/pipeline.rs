//! Compute pipelines, laid out by reflection.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use ash::vk;

use super::shader::{Interface, ShaderLibrary};
use super::{Gpu, GpuError, Result};

/// The size of push constants that every device supports.
pub(super) const PUSH_CONSTANT_BYTES: usize = 128;

/// A compiled compute shader. Clones share it.
#[derive(Clone)]
pub struct Pipeline(pub(super) Arc<RawPipeline>);

pub(super) struct RawPipeline {
    pub raw: vk::Pipeline,
    pub layout: vk::PipelineLayout,
    pub set_layout: vk::DescriptorSetLayout,
    pub interface: Interface,
    pub file: String,
    pub has_run: AtomicBool,
    gpu: Gpu,
}

impl Pipeline {
    /// Compiles one of the library's `.comp` files.
    pub fn new(gpu: &Gpu, library: &ShaderLibrary, file: &str) -> Result<Self> {
        let (spirv, interface) = compile(gpu, library, file)?;
        let (flags, cache) = (vk::PipelineCreateFlags::DISPATCH_BASE, gpu.0.pipeline_cache.raw);
        Self::create(gpu, &spirv, interface, file, flags, cache)
    }

    #[cfg(test)]
    pub fn has_run(&self) -> bool {
        self.0.has_run.load(std::sync::atomic::Ordering::Relaxed)
    }

    pub(super) fn create(
        gpu: &Gpu,
        spirv: &[u32],
        interface: Interface,
        file: &str,
        flags: vk::PipelineCreateFlags,
        cache: vk::PipelineCache,
    ) -> Result<Self> {
        let bindings: Vec<_> = (interface.slots.iter())
            .map(|slot| {
                vk::DescriptorSetLayoutBinding::default()
                    .binding(slot.binding)
                    .descriptor_type(slot.kind)
                    .descriptor_count(1)
                    .stage_flags(vk::ShaderStageFlags::COMPUTE)
            })
            .collect();
        let push_constants = [vk::PushConstantRange::default()
            .stage_flags(vk::ShaderStageFlags::COMPUTE)
            .size(PUSH_CONSTANT_BYTES as u32)];

        let device = gpu.raw();
        // Null handles may be destroyed, so `Drop` cleans up after a failure at any step.
        let mut pipeline = RawPipeline {
            raw: vk::Pipeline::null(),
            layout: vk::PipelineLayout::null(),
            set_layout: vk::DescriptorSetLayout::null(),
            interface,
            file: file.to_owned(),
            has_run: AtomicBool::new(false),
            gpu: gpu.clone(),
        };
        // SAFETY: the SPIR-V is the compiler's, the layout has each resource that it uses, and a
        // module is not needed once its pipeline exists.
        unsafe {
            let set_info = vk::DescriptorSetLayoutCreateInfo::default().bindings(&bindings);
            pipeline.set_layout = device.create_descriptor_set_layout(&set_info, None)?;
            let sets = [pipeline.set_layout];
            let layout_info = vk::PipelineLayoutCreateInfo::default()
                .set_layouts(&sets)
                .push_constant_ranges(&push_constants);
            pipeline.layout = device.create_pipeline_layout(&layout_info, None)?;
            let module = device
                .create_shader_module(&vk::ShaderModuleCreateInfo::default().code(spirv), None)?;
            let stage = vk::PipelineShaderStageCreateInfo::default()
                .stage(vk::ShaderStageFlags::COMPUTE)
                .module(module)
                .name(c"main");
            let info = vk::ComputePipelineCreateInfo::default()
                .flags(flags)
                .stage(stage)
                .layout(pipeline.layout);
            let created = device.create_compute_pipelines(cache, &[info], None);
            device.destroy_shader_module(module, None);
            pipeline.raw = created.map_err(|(_, result)| result)?[0];
        }
        Ok(Self(Arc::new(pipeline)))
    }
}

/// More images than any pass reads and writes. A software driver reads through storage images only if it
/// allows this many, which SwiftShader, with 16, does not.
const IMAGES_OF_A_PASS: u32 = 32;

/// Compiles GLSL to SPIR-V for this device, and checks it against the device's limits.
pub(super) fn compile(
    gpu: &Gpu,
    library: &ShaderLibrary,
    file: &str,
) -> Result<(Vec<u32>, Interface)> {
    gpu.check_wanted()?;
    let is_software = gpu.is_software();
    let most_images = gpu.0.adapter.limits.max_per_stage_descriptor_storage_images;
    let mut spirv = (library.clone())
        .switch("IS_SOFTWARE_DRIVER", is_software)
        .switch("READS_STORAGE_IMAGES", is_software && most_images >= IMAGES_OF_A_PASS)
        .compile(file)?;
    let interface = Interface::of(&mut spirv)
        .map_err(|reason| GpuError::Shader(format!("{file}: {reason}")))?;
    check_limits(gpu, &interface, file)?;

    // `lib/resources.glsl` explains why a software driver must not be given a uniform block.
    let mut slots = interface.slots.iter();
    match slots.find(|slot| is_software && slot.kind == vk::DescriptorType::UNIFORM_BUFFER) {
        Some(slot) => Err(GpuError::Shader(format!(
            "{file}: `{}` is in a uniform block, for which a software driver may compile the \
             shader again in every frame: declare it with CONSTANTS",
            slot.name
        ))),
        None => Ok((spirv, interface)),
    }
}

/// A driver need not refuse a shader that is past its limits, and may crash instead.
fn check_limits(gpu: &Gpu, interface: &Interface, file: &str) -> Result<()> {
    use vk::DescriptorType as Kind;
    let limits = &gpu.0.adapter.limits;
    let used = |kind| interface.slots.iter().filter(|slot| slot.kind == kind).count() as u64;
    let samplers = used(Kind::COMBINED_IMAGE_SAMPLER);
    let trees = used(Kind::ACCELERATION_STRUCTURE_KHR);
    if trees > 0 {
        gpu.check_ray_queries()?;
    }
    let group = interface.group_size.as_u64vec3();
    let [width, height, depth] = limits.max_compute_work_group_size;
    for (what, needed, most) in [
        ("samplers", samplers, limits.max_per_stage_descriptor_samplers),
        (
            "textures",
            samplers + used(Kind::SAMPLED_IMAGE),
            limits.max_per_stage_descriptor_sampled_images,
        ),
        (
            "storage images",
            used(Kind::STORAGE_IMAGE),
            limits.max_per_stage_descriptor_storage_images,
        ),
        (
            "uniform buffers",
            used(Kind::UNIFORM_BUFFER),
            limits.max_per_stage_descriptor_uniform_buffers,
        ),
        (
            "storage buffers",
            used(Kind::STORAGE_BUFFER),
            limits.max_per_stage_descriptor_storage_buffers,
        ),
        (
            "invocations in a workgroup",
            group.element_product(),
            limits.max_compute_work_group_invocations,
        ),
        // The pools of descriptors have room for one in each set.
        ("acceleration structures", trees, 1),
        ("invocations along X", group.x, width),
        ("invocations along Y", group.y, height),
        ("invocations along Z", group.z, depth),
    ] {
        if needed > u64::from(most) {
            return Err(GpuError::Unsupported(format!(
                "{file} needs {needed} {what}, and the limit of {} is {most}",
                gpu.info().name
            )));
        }
    }
    Ok(())
}

impl Drop for RawPipeline {
    fn drop(&mut self) {
        // SAFETY: commands hold each pipeline that they use until they have finished.
        unsafe {
            self.gpu.raw().destroy_pipeline(self.raw, None);
            self.gpu.raw().destroy_pipeline_layout(self.layout, None);
            self.gpu.raw().destroy_descriptor_set_layout(self.set_layout, None);
        }
    }
}
