//! Finding the Vulkan devices, and choosing one.

use std::cmp::Reverse;
use std::ffi::CStr;

use ash::{khr, vk};
use serde::Serialize;

use super::fault::Fault;
use super::instance::{Instance, has_extension};
use super::ray_queries::RayQueryLimits;
use super::{GpuError, Result};

/// Vulkan guarantees images only up to this size, even where one allocation may be larger.
const GUARANTEED_IMAGE_BYTES: u64 = 1 << 31;

/// In order of preference, best last.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum DeviceKind {
    Software,
    Other,
    Integrated,
    Discrete,
}

impl DeviceKind {
    pub fn in_words(self) -> &'static str {
        match self {
            Self::Discrete => "discrete GPU",
            Self::Integrated => "integrated GPU",
            Self::Software => "software driver",
            Self::Other => "virtual or other device",
        }
    }
}

/// One entry of `farvox devices --json`.
#[derive(Clone, Debug, Serialize)]
pub struct DeviceInfo {
    pub index: usize,
    pub name: String,
    pub usable: bool,
    /// Why the device is not usable.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub reason: Option<String>,
    pub kind: DeviceKind,
    pub driver: String,
    pub vulkan: String,
    /// The size of the largest device-local heap.
    pub memory_bytes: u64,
    pub subgroup_size: u32,
    pub timestamps: bool,
    /// Whether the benchmark can run its `ray-query` kernel.
    pub ray_queries: bool,
}

pub(super) struct Adapter {
    pub raw: vk::PhysicalDevice,
    pub info: DeviceInfo,
    pub limits: vk::PhysicalDeviceLimits,
    pub queue_family: u32,
    pub timestamp_bits: u32,
    pub is_portability_subset: bool,
    pub has_pipeline_statistics: bool,
    /// The error says what the device lacks.
    pub ray_queries: Result<RayQueryLimits, String>,
    /// Whether a timestamp may be taken several passes late. `Timer::spacer` makes up for that.
    pub has_late_timestamps: bool,
    /// Whether new mapped memory is filled with ones, so that tests catch reads of what was never written.
    pub has_dirty_memory: bool,
    /// The most bytes that one image or buffer may take.
    pub max_resource_bytes: u64,
    /// Identifies the format of the driver's pipeline cache.
    pub cache_uuid: [u8; vk::UUID_SIZE],
}

/// Every device that the loader finds, usable or not.
pub fn list_devices() -> Result<Vec<DeviceInfo>> {
    let instance = Instance::new(false, &[])?;
    Ok(enumerate(&instance, None)?.into_iter().map(|adapter| adapter.info).collect())
}

/// Whether a queue family of a device can draw to the window.
pub(super) type CanPresent<'a> = &'a dyn Fn(vk::PhysicalDevice, u32) -> bool;

/// The devices to try, best first: the one named by `choice` (an index or part of a name), or all.
pub(super) fn candidates(
    instance: &Instance,
    window: Option<CanPresent<'_>>,
    choice: Option<&str>,
) -> Result<Vec<Adapter>> {
    let mut adapters = enumerate(instance, window)?;
    let all: Vec<String> = adapters
        .iter()
        .map(|Adapter { info, .. }| format!("{}: {}", info.index, info.name))
        .collect();
    if let Some(choice) = choice {
        let part = choice.to_lowercase().replace("lavapipe", "llvmpipe");
        let index = choice.parse::<usize>().ok();
        adapters.retain(|Adapter { info, .. }| {
            index.map_or_else(|| info.name.to_lowercase().contains(&part), |index| index == info.index)
                // A number beyond the indices is a model number, such as 4090.
                || (choice.len() > 2 && info.name.contains(choice))
        });
    }
    let reasons: Vec<String> = adapters
        .iter()
        .filter_map(|Adapter { info, .. }| Some(format!("{} {}", info.name, info.reason.as_ref()?)))
        .collect();
    adapters.retain(|adapter| adapter.info.usable);
    if adapters.is_empty() {
        let reason =
            if reasons.is_empty() { "none was found".to_owned() } else { reasons.join("; ") };
        return Err(match choice {
            Some(choice) if !all.is_empty() => {
                GpuError::WrongDevice { choice: choice.to_owned(), reason, choices: all.join("; ") }
            }
            _ => GpuError::NoDevice(reason),
        });
    }
    adapters.sort_by_key(|Adapter { info, .. }| {
        // Among software drivers, the one with wider SIMD is the faster.
        let lanes = if info.kind == DeviceKind::Software { info.subgroup_size } else { 0 };
        Reverse((info.kind, lanes, info.memory_bytes))
    });
    Ok(adapters)
}

fn enumerate(instance: &Instance, window: Option<CanPresent<'_>>) -> Result<Vec<Adapter>> {
    // SAFETY: the instance is alive.
    let devices = match unsafe { instance.raw.enumerate_physical_devices() } {
        // A driver that finds none of its hardware returns this error.
        Err(vk::Result::ERROR_INITIALIZATION_FAILED) => Vec::new(),
        other => other?,
    };
    let numbered = devices.into_iter().enumerate();
    numbered.map(|(index, raw)| describe(&instance.raw, index, raw, window)).collect()
}

fn describe(
    instance: &ash::Instance,
    index: usize,
    raw: vk::PhysicalDevice,
    window: Option<CanPresent<'_>>,
) -> Result<Adapter> {
    // SAFETY: queries of a device that this instance listed.
    let (mut properties, memory, families, extensions) = unsafe {
        (
            instance.get_physical_device_properties(raw),
            instance.get_physical_device_memory_properties(raw),
            instance.get_physical_device_queue_family_properties(raw),
            instance.enumerate_device_extension_properties(raw)?,
        )
    };
    let is_stand_in = Fault::Card.is_on();
    if is_stand_in {
        properties.device_type = vk::PhysicalDeviceType::DISCRETE_GPU;
        // These are the limits that MoltenVK reports.
        properties.limits.max_per_stage_descriptor_samplers = 16;
        properties.limits.max_per_stage_descriptor_storage_images = 8;
    }
    let mut allocations = vk::PhysicalDeviceMaintenance3Properties::default();
    let mut subgroup = vk::PhysicalDeviceSubgroupProperties::default();
    let mut driver = vk::PhysicalDeviceDriverProperties::default();
    if properties.api_version >= vk::API_VERSION_1_1 {
        let mut chain = vk::PhysicalDeviceProperties2::default()
            .push_next(&mut subgroup)
            .push_next(&mut allocations);
        if properties.api_version >= vk::API_VERSION_1_2 {
            chain = chain.push_next(&mut driver);
        }
        // SAFETY: the device's version has each structure in the chain.
        unsafe { instance.get_physical_device_properties2(raw, &mut chain) };
    }

    // Pictures reach a window by a blit, which needs a graphics queue.
    let needed = vk::QueueFlags::COMPUTE
        | window.map_or(vk::QueueFlags::empty(), |_| vk::QueueFlags::GRAPHICS);
    let queue = (0..).zip(&families).find(|(family, properties)| {
        properties.queue_flags.contains(needed) && window.is_none_or(|window| window(raw, *family))
    });
    let can_present = queue.is_some() && has_extension(&extensions, khr::swapchain::NAME);
    let reason = if properties.api_version < vk::API_VERSION_1_1 {
        Some("has Vulkan 1.0, and farvox needs 1.1")
    } else if window.is_some() && !can_present {
        Some("cannot draw to this window")
    } else {
        queue.is_none().then_some("has no compute queue")
    };

    let text = |name: Result<&CStr, _>| {
        name.map(|name| name.to_string_lossy().into_owned()).unwrap_or_default()
    };
    let release = Some(text(driver.driver_info_as_c_str())).filter(|release| !release.is_empty());
    let release = release.unwrap_or_else(|| version_text(properties.driver_version));
    let heaps = memory.memory_heaps_as_slice().iter();
    let local_heaps = heaps.filter(|heap| heap.flags.contains(vk::MemoryHeapFlags::DEVICE_LOCAL));
    let timestamp_bits = queue.map_or(0, |(_, properties)| properties.timestamp_valid_bits);
    let ray_queries = RayQueryLimits::of(instance, raw, properties.api_version, &extensions)
        .map(|limits| if is_stand_in { RayQueryLimits::STAND_IN } else { limits });
    let info = DeviceInfo {
        index,
        name: text(properties.device_name_as_c_str()),
        usable: reason.is_none(),
        reason: reason.map(str::to_owned),
        kind: match properties.device_type {
            vk::PhysicalDeviceType::DISCRETE_GPU => DeviceKind::Discrete,
            vk::PhysicalDeviceType::INTEGRATED_GPU => DeviceKind::Integrated,
            vk::PhysicalDeviceType::CPU => DeviceKind::Software,
            _ => DeviceKind::Other,
        },
        driver: format!("{} {release}", text(driver.driver_name_as_c_str())).trim().to_owned(),
        vulkan: version_text(properties.api_version),
        memory_bytes: local_heaps.map(|heap| heap.size).max().unwrap_or(0),
        subgroup_size: subgroup.subgroup_size,
        timestamps: timestamp_bits > 0,
        ray_queries: ray_queries.is_ok(),
    };
    let is_portability_subset = has_extension(&extensions, khr::portability_subset::NAME);
    Ok(Adapter {
        raw,
        info,
        limits: properties.limits,
        queue_family: queue.map_or(0, |(family, _)| family),
        timestamp_bits,
        is_portability_subset,
        ray_queries,
        has_late_timestamps: is_portability_subset || is_stand_in,
        has_dirty_memory: is_stand_in,
        max_resource_bytes: allocations.max_memory_allocation_size.min(GUARANTEED_IMAGE_BYTES),
        cache_uuid: properties.pipeline_cache_uuid,
        // A device that has this extension must have its one feature.
        has_pipeline_statistics: has_extension(
            &extensions,
            khr::pipeline_executable_properties::NAME,
        ),
    })
}

fn version_text(version: u32) -> String {
    format!(
        "{}.{}.{}",
        vk::api_version_major(version),
        vk::api_version_minor(version),
        vk::api_version_patch(version)
    )
}
