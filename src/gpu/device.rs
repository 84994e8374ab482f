//! The open device, its one queue and its memory allocator.

use std::mem::ManuallyDrop;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use ash::{khr, vk};
use gpu_allocator::vulkan::{
    Allocation, AllocationCreateDesc, AllocationScheme, Allocator, AllocatorCreateDesc,
};
use gpu_allocator::{AllocationSizes, AllocatorDebugSettings, MemoryLocation};

use super::adapter::{self, Adapter, DeviceInfo, DeviceKind};
use super::fault::Fault;
use super::instance::Instance;
use super::pipeline_cache::PipelineCache;
use super::ray_queries::{self, RayQueryFeatures, RayQueryLimits};
use super::{GpuError, Result};

/// Resources from this size up get memory of their own, so that none is wasted around them.
const DEDICATED_BYTES: u64 = 8 << 20;
const MEMORY_BLOCK_BYTES: u64 = 32 << 20;

#[derive(Clone, Debug, Default)]
pub struct GpuOptions {
    /// An index or part of a name; the best device if `None`.
    pub device: Option<String>,
    /// Turns on the validation layer, with synchronization validation.
    pub validate: bool,
}

/// An open device. Clones share it, and it closes with the last clone or resource.
#[derive(Clone)]
pub struct Gpu(pub(super) Arc<Device>);

pub(super) struct Device {
    pub raw: ash::Device,
    pub adapter: Adapter,
    pub allocator: ManuallyDrop<Arc<Mutex<Allocator>>>,
    pub pipeline_cache: PipelineCache,
    /// Whether it was opened with ray queries switched on.
    pub has_ray_queries: bool,
    queue: Mutex<vk::Queue>,
    is_abandoned: AtomicBool,
    /// Held so that the instance outlives the device.
    pub instance: Arc<Instance>,
}

impl Gpu {
    /// Opens a device for work with no window.
    pub fn headless(options: &GpuOptions) -> Result<Self> {
        Self::open(&Arc::new(Instance::new(options.validate, &[])?), None, options)
    }

    /// The same, with ray queries switched on if the device has them. They play no part in its choice.
    pub fn headless_with_ray_queries(options: &GpuOptions) -> Result<Self> {
        Self::open_with(&Arc::new(Instance::new(options.validate, &[])?), None, options, true)
    }

    /// Opens the best device, or the next best if that fails, and so on.
    pub(super) fn open(
        instance: &Arc<Instance>,
        window: Option<adapter::CanPresent<'_>>,
        options: &GpuOptions,
    ) -> Result<Self> {
        Self::open_with(instance, window, options, false)
    }

    fn open_with(
        instance: &Arc<Instance>,
        window: Option<adapter::CanPresent<'_>>,
        options: &GpuOptions,
        wants_ray_queries: bool,
    ) -> Result<Self> {
        let mut adapters =
            adapter::candidates(instance, window, options.device.as_deref())?.into_iter();
        loop {
            let adapter =
                adapters.next().expect("there is a candidate, and the last failure returns");
            let name = adapter.info.name.clone();
            match Device::new(instance, adapter, window.is_some(), wants_ray_queries) {
                Err(error) if adapters.len() > 0 => tracing::warn!("skipping {name}: {error}"),
                opened => return opened.map(|device| Self(Arc::new(device))),
            }
        }
    }

    pub fn info(&self) -> &DeviceInfo {
        &self.0.adapter.info
    }

    /// Whether the driver runs on the CPU.
    pub fn is_software(&self) -> bool {
        self.info().kind == DeviceKind::Software
    }

    /// Fails, with the reason, unless shaders can make ray queries.
    pub fn check_ray_queries(&self) -> Result<()> {
        self.ray_query_limits().map(drop)
    }

    pub(super) fn ray_query_limits(&self) -> Result<RayQueryLimits> {
        let lack = match &self.0.adapter.ray_queries {
            Ok(limits) if self.0.has_ray_queries => return Ok(*limits),
            Ok(_) => "was opened without ray queries",
            Err(lack) => lack,
        };
        Err(GpuError::Unsupported(format!("{} {lack}", self.info().name)))
    }

    /// Whether [`Pipeline::report`](super::Pipeline::report) can tell what the driver makes of a shader.
    pub fn has_pipeline_statistics(&self) -> bool {
        self.0.adapter.has_pipeline_statistics
    }

    /// The longest side of a 2D image, in texels.
    pub fn max_image_2d(&self) -> u32 {
        self.0.adapter.limits.max_image_dimension2_d
    }

    /// The longest side of a 3D image, in texels.
    pub fn max_image_3d(&self) -> u32 {
        self.0.adapter.limits.max_image_dimension3_d
    }

    /// The most layers in an array image.
    pub fn max_image_layers(&self) -> u32 {
        self.0.adapter.limits.max_image_array_layers
    }

    pub fn max_buffer_bytes(&self) -> u64 {
        self.0.adapter.limits.max_storage_buffer_range.into()
    }

    /// The most memory that one image may take.
    pub fn max_image_bytes(&self) -> u64 {
        self.0.adapter.max_resource_bytes
    }

    /// The limits that farvox depends on, by name, for a bug report.
    pub fn limits(&self) -> Vec<(&'static str, String)> {
        let Adapter { limits, timestamp_bits, .. } = &self.0.adapter;
        let (flat, deep, layers) =
            (self.max_image_2d(), self.max_image_3d(), self.max_image_layers());
        let (image, buffer) = (self.max_image_bytes() >> 20, self.max_buffer_bytes() >> 20);
        let resources = format!(
            "{} samplers, {} textures, {} storage images, {} uniform buffers, {} storage buffers",
            limits.max_per_stage_descriptor_samplers,
            limits.max_per_stage_descriptor_sampled_images,
            limits.max_per_stage_descriptor_storage_images,
            limits.max_per_stage_descriptor_uniform_buffers,
            limits.max_per_stage_descriptor_storage_buffers
        );
        let (invocations, lanes) =
            (limits.max_compute_work_group_invocations, self.info().subgroup_size);
        vec![
            ("images", format!("2D {flat}, 3D {deep}, {layers} layers, {image} MiB")),
            ("buffers", format!("{buffer} MiB")),
            ("a shader", resources),
            ("a workgroup", format!("{invocations} invocations, in subgroups of {lanes}")),
            ("timestamps", format!("{timestamp_bits} bits of {} ns", limits.timestamp_period)),
        ]
    }

    /// Makes every later submission and compilation fail, so that work on other threads ends soon.
    pub fn abandon(&self) {
        self.0.is_abandoned.store(true, Ordering::Relaxed);
    }

    pub(super) fn check_wanted(&self) -> Result<()> {
        if self.0.is_abandoned.load(Ordering::Relaxed) { Err(GpuError::Abandoned) } else { Ok(()) }
    }

    pub(super) fn raw(&self) -> &ash::Device {
        &self.0.raw
    }

    /// Locks the queue, since Vulkan lets only one thread at a time use it.
    pub(super) fn queue(&self) -> MutexGuard<'_, vk::Queue> {
        self.0.queue.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(super) fn allocate(
        &self,
        requirements: vk::MemoryRequirements,
        location: MemoryLocation,
        dedicated: AllocationScheme,
    ) -> Result<Allocation> {
        if Fault::OutOfMemory.is_on() {
            return Err(GpuError::OutOfMemory);
        }
        let is_large = requirements.size >= DEDICATED_BYTES;
        let mut allocation = self.allocator().allocate(&AllocationCreateDesc {
            name: "farvox",
            requirements,
            location,
            linear: matches!(dedicated, AllocationScheme::DedicatedBuffer(_)),
            allocation_scheme: if is_large {
                dedicated
            } else {
                AllocationScheme::GpuAllocatorManaged
            },
        })?;
        if let Some(bytes) =
            allocation.mapped_slice_mut().filter(|_| self.0.adapter.has_dirty_memory)
        {
            bytes.fill(0xff);
        }
        Ok(allocation)
    }

    pub(super) fn free(&self, allocation: Allocation) {
        if let Err(error) = self.allocator().free(allocation) {
            tracing::warn!("cannot free GPU memory: {error}");
        }
    }

    fn allocator(&self) -> MutexGuard<'_, Allocator> {
        self.0.allocator.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Device {
    fn new(
        instance: &Arc<Instance>,
        adapter: Adapter,
        presents: bool,
        wants_ray_queries: bool,
    ) -> Result<Self> {
        let has_ray_queries = wants_ray_queries && adapter.ray_queries.is_ok();
        let queues = [vk::DeviceQueueCreateInfo::default()
            .queue_family_index(adapter.queue_family)
            .queue_priorities(&[1.0])];
        let extensions: Vec<_> = [
            (presents, khr::swapchain::NAME),
            (adapter.is_portability_subset, khr::portability_subset::NAME),
            (adapter.has_pipeline_statistics, khr::pipeline_executable_properties::NAME),
        ]
        .into_iter()
        .chain(ray_queries::EXTENSIONS.map(|name| (has_ray_queries, name)))
        .filter_map(|(wanted, name)| wanted.then_some(name.as_ptr()))
        .collect();
        let mut statistics = vk::PhysicalDevicePipelineExecutablePropertiesFeaturesKHR::default()
            .pipeline_executable_info(true);
        let mut ray_query_features = RayQueryFeatures::default();
        let mut info = vk::DeviceCreateInfo::default()
            .queue_create_infos(&queues)
            .enabled_extension_names(&extensions);
        if adapter.has_pipeline_statistics {
            info = info.push_next(&mut statistics);
        }
        if has_ray_queries {
            info = ray_query_features.enable(info);
        }
        // SAFETY: the adapter came from this instance, and has this queue family and these extensions and
        // features.
        let raw = unsafe { instance.raw.create_device(adapter.raw, &info, None) }?;
        // SAFETY: the device was created with this one queue.
        let queue = unsafe { raw.get_device_queue(adapter.queue_family, 0) };
        let pipeline_cache = PipelineCache::open(&raw, &adapter)
            // SAFETY: nothing has been made from the device.
            .inspect_err(|_| unsafe { raw.destroy_device(None) })?;
        let allocator = Allocator::new(&AllocatorCreateDesc {
            instance: instance.raw.clone(),
            device: raw.clone(),
            physical_device: adapter.raw,
            debug_settings: AllocatorDebugSettings::default(),
            buffer_device_address: has_ray_queries,
            allocation_sizes: AllocationSizes::new(MEMORY_BLOCK_BYTES, MEMORY_BLOCK_BYTES),
        })
        // SAFETY: nothing but the cache has been made from the device.
        .inspect_err(|_| unsafe {
            raw.destroy_pipeline_cache(pipeline_cache.raw, None);
            raw.destroy_device(None);
        })?;
        Ok(Self {
            raw,
            adapter,
            allocator: ManuallyDrop::new(Arc::new(Mutex::new(allocator))),
            pipeline_cache,
            has_ray_queries,
            queue: Mutex::new(queue),
            is_abandoned: AtomicBool::new(false),
            instance: Arc::clone(instance),
        })
    }
}

impl Drop for Device {
    fn drop(&mut self) {
        // SAFETY: every resource and command buffer holds the device, so all are gone and no work is
        // pending. The allocator frees its blocks first, and is not used again.
        unsafe {
            ManuallyDrop::drop(&mut self.allocator);
            self.raw.destroy_pipeline_cache(self.pipeline_cache.raw, None);
            self.raw.destroy_device(None);
        }
    }
}
