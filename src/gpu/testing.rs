//! The devices that tests run on.

use super::{Gpu, GpuOptions, list_devices, validation_errors};

/// Runs `test` on every usable device, with validation on. With no driver it fails.
pub fn on_every_gpu(mut test: impl FnMut(&Gpu)) {
    let mut devices = list_devices().expect("GPU tests need a Vulkan driver");
    devices.retain(|device| device.usable);
    assert!(!devices.is_empty(), "GPU tests need a usable Vulkan device");
    for device in devices {
        validated(Some(device.index.to_string()), &mut test);
    }
}

/// Runs `test` on the default device, with validation on.
pub fn on_default_gpu(test: impl FnOnce(&Gpu)) {
    validated(None, test);
}

fn validated(device: Option<String>, test: impl FnOnce(&Gpu)) {
    // Another test may have been first.
    let _ = tracing_subscriber::fmt().with_writer(std::io::stderr).try_init();
    let gpu = Gpu::headless(&GpuOptions { device, validate: true })
        .expect("GPU tests need a Vulkan driver");
    println!("on {}", gpu.info().name);
    test(&gpu);
    drop(gpu);
    assert_eq!(validation_errors(), 0, "the validation layer reported errors");
}
