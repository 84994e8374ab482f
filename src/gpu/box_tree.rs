//! Vulkan's acceleration structures over axis-aligned boxes, which shaders search with ray queries.

use std::sync::Arc;
use std::time::Instant;

use ash::{khr, vk};
use bytemuck::NoUninit;
use glam::Vec3;
use gpu_allocator::MemoryLocation;

use super::buffer::RawBuffer;
use super::{Buffer, Commands, Gpu, GpuError, Result};

/// The most boxes that one submission builds a structure for. A slow GPU takes some tenths of a second.
const MOST_BOXES_IN_A_PART: u64 = 1 << 19;
/// An instance has 24 bits for the index of its first box.
const MOST_BOXES: usize = 1 << 24;
/// Vulkan wants instances at a multiple of this many bytes, and boxes at a multiple of half of it.
const INPUT_ALIGNMENT: u64 = 16;

/// A box's least and greatest corner, laid out as `VkAabbPositionsKHR`.
pub type Corners = [Vec3; 2];

/// A bounding volume hierarchy that the driver builds: a top-level structure over one or more compacted
/// bottom-level ones. In a shader, a box's index is its instance's custom index plus its primitive index.
/// Clones share it.
#[derive(Clone)]
pub struct BoxTree(pub(super) Arc<Structures>);

pub(super) struct Structures {
    pub top: Arc<Structure>,
    parts: Vec<Arc<Structure>>,
    build_ms: f64,
}

impl BoxTree {
    /// Builds the tree, and waits for that. No box may have a corner that is not finite, or be inside out.
    pub fn build(gpu: &Gpu, boxes: &[Corners]) -> Result<Self> {
        let limits = gpu.ray_query_limits()?;
        let part_boxes = limits.most_boxes.clamp(1, MOST_BOXES_IN_A_PART) as usize;
        let most = MOST_BOXES.min(part_boxes.saturating_mul(limits.most_instances as usize));
        if boxes.len() > most {
            return Err(GpuError::Unsupported(format!(
                "ray queries would need {} boxes here, and the limit is {most}",
                boxes.len()
            )));
        }
        let mut builder = Builder {
            functions: khr::acceleration_structure::Device::new(&gpu.0.instance.raw, gpu.raw()),
            scratch_alignment: limits.scratch_alignment,
            commands: Commands::new(gpu)?,
            build_ms: 0.0,
            gpu: gpu.clone(),
        };
        let parts = boxes.chunks(part_boxes).map(|part| builder.bottom_level(part));
        let parts: Vec<_> = parts.collect::<Result<_>>()?;
        let top = builder.top_level(&parts, part_boxes)?;
        Ok(Self(Arc::new(Structures { top, parts, build_ms: builder.build_ms })))
    }

    /// The device memory that it keeps. What only the build needed has been freed.
    pub fn bytes(&self) -> u64 {
        self.0.parts.iter().chain([&self.0.top]).map(|structure| structure.buffer.bytes).sum()
    }

    /// The time that the device took to build and compact it, without the upload of the boxes.
    pub fn build_ms(&self) -> f64 {
        self.0.build_ms
    }
}

/// One `VkAccelerationStructureKHR`, and its memory.
pub(super) struct Structure {
    pub raw: vk::AccelerationStructureKHR,
    buffer: RawBuffer,
    functions: khr::acceleration_structure::Device,
}

impl Drop for Structure {
    fn drop(&mut self) {
        // SAFETY: commands hold each structure that they use until they have finished, and the buffer holds
        // the device.
        unsafe { self.functions.destroy_acceleration_structure(self.raw, None) };
    }
}

/// `VkAccelerationStructureInstanceKHR`, with no union, so that it can be copied as bytes.
#[derive(Clone, Copy, NoUninit)]
#[repr(C)]
struct Instance {
    transform: [[f32; 4]; 3],
    /// `custom index | (mask << 24)`.
    index_and_mask: u32,
    offset_and_flags: u32,
    structure_address: u64,
}

/// A stretch of a buffer that starts at an aligned device address.
struct Addressed {
    buffer: Buffer,
    offset: u64,
    address: vk::DeviceAddress,
}

struct Builder {
    functions: khr::acceleration_structure::Device,
    scratch_alignment: u64,
    commands: Commands,
    build_ms: f64,
    gpu: Gpu,
}

impl Builder {
    fn bottom_level(&mut self, boxes: &[Corners]) -> Result<Arc<Structure>> {
        let input = self.upload(boxes)?;
        let aabbs = vk::AccelerationStructureGeometryAabbsDataKHR::default()
            .data(vk::DeviceOrHostAddressConstKHR { device_address: input.address })
            .stride(size_of::<Corners>() as u64);
        // The flag keeps a driver that splits boxes from offering one to a ray twice.
        let geometry = vk::AccelerationStructureGeometryKHR::default()
            .geometry_type(vk::GeometryTypeKHR::AABBS)
            .geometry(vk::AccelerationStructureGeometryDataKHR { aabbs })
            .flags(vk::GeometryFlagsKHR::NO_DUPLICATE_ANY_HIT_INVOCATION);
        let level = vk::AccelerationStructureTypeKHR::BOTTOM_LEVEL;
        let roomy = self.build(level, geometry, &input, boxes.len())?;

        let compact_bytes = self.compacted_size(&roomy)?;
        let compact = self.structure(level, compact_bytes)?;
        let copy = vk::CopyAccelerationStructureInfoKHR::default()
            .src(roomy.raw)
            .dst(compact.raw)
            .mode(vk::CopyAccelerationStructureModeKHR::COMPACT);
        self.run_timed(|functions, commands| {
            [&roomy, &compact].into_iter().for_each(|structure| commands.hold(structure));
            // SAFETY: the buffer is recording, and both structures are held. The source was built to allow
            // compaction, and the target has the size that the driver asked for.
            unsafe { functions.cmd_copy_acceleration_structure(commands.after_barrier(), &copy) };
        })?;
        Ok(compact)
    }

    /// Each of `parts` but the last has `part_boxes` boxes.
    fn top_level(&mut self, parts: &[Arc<Structure>], part_boxes: usize) -> Result<Arc<Structure>> {
        let instance = |(index, part): (usize, &Arc<Structure>)| {
            let info = vk::AccelerationStructureDeviceAddressInfoKHR::default()
                .acceleration_structure(part.raw);
            Instance {
                transform: [[1.0, 0.0, 0.0, 0.0], [0.0, 1.0, 0.0, 0.0], [0.0, 0.0, 1.0, 0.0]],
                index_and_mask: (index * part_boxes) as u32 | (0xff << 24),
                offset_and_flags: 0,
                // SAFETY: the structure is alive, and its buffer has memory and a device address.
                structure_address: unsafe {
                    self.functions.get_acceleration_structure_device_address(&info)
                },
            }
        };
        let listed: Vec<Instance> = parts.iter().enumerate().map(instance).collect();
        let input = self.upload(&listed)?;
        let instances = vk::AccelerationStructureGeometryInstancesDataKHR::default()
            .data(vk::DeviceOrHostAddressConstKHR { device_address: input.address });
        let geometry = vk::AccelerationStructureGeometryKHR::default()
            .geometry_type(vk::GeometryTypeKHR::INSTANCES)
            .geometry(vk::AccelerationStructureGeometryDataKHR { instances });
        self.build(vk::AccelerationStructureTypeKHR::TOP_LEVEL, geometry, &input, parts.len())
    }

    /// Builds a structure over the `count` boxes or instances of `geometry`, which are in `input`.
    fn build(
        &mut self,
        level: vk::AccelerationStructureTypeKHR,
        geometry: vk::AccelerationStructureGeometryKHR<'_>,
        input: &Addressed,
        count: usize,
    ) -> Result<Arc<Structure>> {
        let mut flags = vk::BuildAccelerationStructureFlagsKHR::PREFER_FAST_TRACE;
        if level == vk::AccelerationStructureTypeKHR::BOTTOM_LEVEL {
            flags |= vk::BuildAccelerationStructureFlagsKHR::ALLOW_COMPACTION;
        }
        let (geometries, count) = ([geometry], count as u32);
        let info = vk::AccelerationStructureBuildGeometryInfoKHR::default()
            .ty(level)
            .flags(flags)
            .mode(vk::BuildAccelerationStructureModeKHR::BUILD)
            .geometries(&geometries);
        let mut sizes = vk::AccelerationStructureBuildSizesInfoKHR::default();
        let on_device = vk::AccelerationStructureBuildTypeKHR::DEVICE;
        // SAFETY: there is a count for the one geometry, and it is within the device's limits.
        unsafe {
            self.functions.get_acceleration_structure_build_sizes(
                on_device,
                &info,
                &[count],
                &mut sizes,
            );
        }
        let structure = self.structure(level, sizes.acceleration_structure_size)?;
        let usage = vk::BufferUsageFlags::STORAGE_BUFFER;
        let scratch = self.addressed(sizes.build_scratch_size, usage, self.scratch_alignment)?;
        let info = info
            .dst_acceleration_structure(structure.raw)
            .scratch_data(vk::DeviceOrHostAddressKHR { device_address: scratch.address });
        let range = vk::AccelerationStructureBuildRangeInfoKHR::default().primitive_count(count);
        self.run_timed(|functions, commands| {
            commands.hold(&structure);
            [input, &scratch].into_iter().for_each(|memory| commands.hold(&memory.buffer.0));
            // SAFETY: the buffer is recording. The structure and the scratch memory have the sizes that the
            // driver asked for, and they and the input are aligned and held. The caller owns the structures
            // that instances point to until this has been waited for.
            unsafe {
                functions.cmd_build_acceleration_structures(
                    commands.after_barrier(),
                    &[info],
                    &[&[range]],
                );
            }
        })?;
        Ok(structure)
    }

    /// The bytes that a built structure needs once it is compacted.
    fn compacted_size(&mut self, structure: &Arc<Structure>) -> Result<u64> {
        let (device, kind) =
            (self.gpu.raw(), vk::QueryType::ACCELERATION_STRUCTURE_COMPACTED_SIZE_KHR);
        let info = vk::QueryPoolCreateInfo::default().query_type(kind).query_count(1);
        // SAFETY: the count is not zero, and the device has the extension for this kind of query.
        let pool = unsafe { device.create_query_pool(&info, None) }?;
        let asked = self.commands.run(|commands| {
            commands.hold(structure);
            // SAFETY: the buffer is recording, the query is reset before it is written, and the structure
            // is held and was built to allow compaction.
            unsafe {
                device.cmd_reset_query_pool(commands.recording(), pool, 0, 1);
                self.functions.cmd_write_acceleration_structures_properties(
                    commands.after_barrier(),
                    &[structure.raw],
                    kind,
                    pool,
                    0,
                );
            }
            Ok::<_, GpuError>(())
        });
        let (mut bytes, flags) =
            ([0_u64], vk::QueryResultFlags::TYPE_64 | vk::QueryResultFlags::WAIT);
        // SAFETY: the result is read only if its query has run. `run` leaves nothing pending that uses the pool.
        unsafe {
            let read =
                asked.and_then(|()| Ok(device.get_query_pool_results(pool, 0, &mut bytes, flags)?));
            device.destroy_query_pool(pool, None);
            read.map(|()| bytes[0])
        }
    }

    /// Runs the commands of `record`, and counts their time as part of the build.
    fn run_timed(
        &mut self,
        record: impl FnOnce(&khr::acceleration_structure::Device, &mut Commands),
    ) -> Result<()> {
        let start = Instant::now();
        self.commands.run(|commands| {
            commands.pass("build");
            record(&self.functions, commands);
            Ok::<_, GpuError>(())
        })?;
        self.build_ms += self.commands.busy_ms(start);
        Ok(())
    }

    /// A structure that is yet to be built or copied to.
    fn structure(
        &self,
        level: vk::AccelerationStructureTypeKHR,
        bytes: u64,
    ) -> Result<Arc<Structure>> {
        let buffer =
            self.buffer(bytes, vk::BufferUsageFlags::ACCELERATION_STRUCTURE_STORAGE_KHR)?;
        let info = vk::AccelerationStructureCreateInfoKHR::default()
            .buffer(buffer.raw)
            .size(bytes)
            .ty(level);
        // SAFETY: the buffer has the usage and the room, and the structure keeps it.
        let raw = unsafe { self.functions.create_acceleration_structure(&info, None) }?;
        Ok(Arc::new(Structure { raw, buffer, functions: self.functions.clone() }))
    }

    fn upload<T: NoUninit>(&mut self, values: &[T]) -> Result<Addressed> {
        let usage = vk::BufferUsageFlags::ACCELERATION_STRUCTURE_BUILD_INPUT_READ_ONLY_KHR
            | vk::BufferUsageFlags::TRANSFER_DST;
        let input = self.addressed(size_of_val(values) as u64, usage, INPUT_ALIGNMENT)?;
        self.commands
            .run(|commands| commands.write_buffer_at(&input.buffer, input.offset, values))?;
        Ok(input)
    }

    /// A buffer's own address need not be aligned, so this makes one with room to skip to an address that is.
    fn addressed(
        &self,
        bytes: u64,
        usage: vk::BufferUsageFlags,
        alignment: u64,
    ) -> Result<Addressed> {
        let buffer = Buffer(Arc::new(self.buffer(bytes + alignment, usage)?));
        let info = vk::BufferDeviceAddressInfo::default().buffer(buffer.0.raw);
        // SAFETY: the device has the feature, and the buffer has memory and the usage for an address.
        let start = unsafe { self.gpu.raw().get_buffer_device_address(&info) };
        let address = start.next_multiple_of(alignment.max(1));
        Ok(Addressed { buffer, offset: address - start, address })
    }

    fn buffer(&self, bytes: u64, usage: vk::BufferUsageFlags) -> Result<RawBuffer> {
        let most = self.gpu.0.adapter.max_resource_bytes;
        if bytes > most {
            return Err(GpuError::Unsupported(format!(
                "ray queries would need a buffer of {} MiB, and the device's limit is {} MiB",
                bytes.div_ceil(1 << 20),
                most >> 20
            )));
        }
        let usage = usage | vk::BufferUsageFlags::SHADER_DEVICE_ADDRESS;
        RawBuffer::new(&self.gpu, bytes, usage, MemoryLocation::GpuOnly)
    }
}
