//! Whether a device has `VK_KHR_ray_query`, and what to switch on for it. Only the benchmark asks for it.

use std::ffi::CStr;

use ash::{khr, vk};

use super::instance::has_extension;

/// The extension and those that it needs beyond Vulkan 1.2.
pub(super) const EXTENSIONS: [&CStr; 3] =
    [khr::ray_query::NAME, khr::acceleration_structure::NAME, khr::deferred_host_operations::NAME];

#[derive(Clone, Copy, Debug)]
pub(super) struct RayQueryLimits {
    /// The most boxes in one bottom-level structure.
    pub most_boxes: u64,
    /// The most bottom-level structures in a top-level one.
    pub most_instances: u64,
    /// The address of a build's scratch memory must be a multiple of this.
    pub scratch_alignment: u64,
}

impl RayQueryLimits {
    /// The limits of the stand-in for a card, which small scenes reach.
    pub const STAND_IN: Self =
        Self { most_boxes: 100, most_instances: 4096, scratch_alignment: 256 };

    /// The device's limits, or else what it lacks, as words that follow its name.
    pub fn of(
        instance: &ash::Instance,
        device: vk::PhysicalDevice,
        api_version: u32,
        offered: &[vk::ExtensionProperties],
    ) -> Result<Self, String> {
        if let Some(name) = EXTENSIONS.into_iter().find(|name| !has_extension(offered, name)) {
            return Err(format!("has no {}", name.to_string_lossy()));
        }
        if api_version < vk::API_VERSION_1_2 {
            return Err("has no Vulkan 1.2, which ray queries need".to_owned());
        }
        let mut features = RayQueryFeatures::default();
        let mut limits = vk::PhysicalDeviceAccelerationStructurePropertiesKHR::default();
        // SAFETY: the instance listed the device, whose version and extensions have each structure in the chains.
        unsafe {
            let mut chain = vk::PhysicalDeviceFeatures2::default()
                .push_next(&mut features.queries)
                .push_next(&mut features.structures)
                .push_next(&mut features.addresses);
            instance.get_physical_device_features2(device, &mut chain);
            let mut chain = vk::PhysicalDeviceProperties2::default().push_next(&mut limits);
            instance.get_physical_device_properties2(device, &mut chain);
        }
        let needed = [
            ("rayQuery", features.queries.ray_query),
            ("accelerationStructure", features.structures.acceleration_structure),
            ("bufferDeviceAddress", features.addresses.buffer_device_address),
        ];
        match needed.into_iter().find(|&(_, is_offered)| is_offered == vk::FALSE) {
            Some((name, _)) => Err(format!("lacks the Vulkan feature {name}")),
            None => Ok(Self {
                most_boxes: limits.max_primitive_count,
                most_instances: limits.max_instance_count,
                scratch_alignment: limits
                    .min_acceleration_structure_scratch_offset_alignment
                    .into(),
            }),
        }
    }
}

#[derive(Default)]
pub(super) struct RayQueryFeatures {
    queries: vk::PhysicalDeviceRayQueryFeaturesKHR<'static>,
    structures: vk::PhysicalDeviceAccelerationStructureFeaturesKHR<'static>,
    addresses: vk::PhysicalDeviceBufferDeviceAddressFeatures<'static>,
}

impl RayQueryFeatures {
    /// Asks for the features in the device that `info` describes.
    pub fn enable<'a>(&'a mut self, info: vk::DeviceCreateInfo<'a>) -> vk::DeviceCreateInfo<'a> {
        self.queries.ray_query = vk::TRUE;
        self.structures.acceleration_structure = vk::TRUE;
        self.addresses.buffer_device_address = vk::TRUE;
        info.push_next(&mut self.queries)
            .push_next(&mut self.structures)
            .push_next(&mut self.addresses)
    }
}
