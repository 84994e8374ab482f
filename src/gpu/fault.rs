//! Fault injection for tests: failures and devices that no working driver gives on request. Release builds
//! never inject any.
//!
//! `FARVOX_FAULT_FILE` names a file. A fault is on while its name is written there, so a test can
//! start one at the moment that it chooses.

use std::ffi::OsString;
use std::sync::LazyLock;

#[derive(Clone, Copy)]
pub(super) enum Fault {
    /// Every allocation fails.
    OutOfMemory,
    /// Every submission fails.
    DeviceLost,
    /// The window offers only sRGB formats.
    SrgbOnly,
    /// Every device reports itself as a discrete GPU, so that the code for hardware runs. It also fills new
    /// mapped memory with ones, and has a Mac's limits on textures and its late timestamps, and a low limit
    /// on the boxes of an acceleration structure.
    Card,
    /// Compiling does not start, as if it were very slow.
    HeldCompiler,
}

#[cfg(test)]
thread_local! {
    /// Turns on [`Fault::Card`] for the devices that one test opens.
    pub(super) static OPENS_CARDS: std::cell::Cell<bool> = const { std::cell::Cell::new(false) };
}

pub fn wait_while_compiler_is_held() {
    while Fault::HeldCompiler.is_on() {
        std::thread::sleep(std::time::Duration::from_millis(20));
    }
}

impl Fault {
    pub fn is_on(self) -> bool {
        static FILE: LazyLock<Option<OsString>> =
            LazyLock::new(|| std::env::var_os("FARVOX_FAULT_FILE"));
        let name = match self {
            Self::OutOfMemory => "out-of-memory",
            Self::DeviceLost => "device-lost",
            Self::HeldCompiler => "held-compiler",
            Self::SrgbOnly => "srgb-only",
            #[cfg(test)]
            Self::Card if OPENS_CARDS.get() => return true,
            Self::Card => "card",
        };
        let is_in = |file| std::fs::read_to_string(file).is_ok_and(|text| text.contains(name));
        cfg!(debug_assertions) && FILE.as_ref().is_some_and(is_in)
    }
}
