//! The window's surface.

use ash::vk;

pub struct Swapchain;

pub(super) struct Surface;

impl Surface {
    pub fn is_supported(&self, _device: vk::PhysicalDevice, _queue_family: u32) -> bool {
        false
    }
}
