//! The most memory that this process has held.

use std::fs;

/// "unknown" unless the system tells, as Linux does.
pub fn peak_mebibytes() -> String {
    let peak = || {
        let status = fs::read_to_string("/proc/self/status").ok()?;
        status.split_once("VmHWM:")?.1.split_whitespace().next()?.parse::<u64>().ok()
    };
    peak().map_or("unknown".to_owned(), |kibibytes| (kibibytes / 1024).to_string())
}
