//! Threads that give way to the one that draws.

use thread_priority::{Error, ThreadPriority};

/// Lowers the priority of the calling thread, where the system allows it.
pub fn work_in_background() {
    if let Err(error) = lower_priority() {
        tracing::debug!("cannot lower a thread's priority: {error}");
    }
}

/// A batch thread gets its fair share of the cores, even beside a software driver that would take them all,
/// but does not take one from the render thread as it wakes.
#[cfg(target_os = "linux")]
fn lower_priority() -> Result<(), Error> {
    use thread_priority::{NormalThreadSchedulePolicy, ThreadSchedulePolicy, thread_native_id};
    // On the crate's scale of 0 to 99, this is the usual niceness of 0.
    let usual = ThreadPriority::Crossplatform(47_u8.try_into().expect("47 is on the scale"));
    let batch = ThreadSchedulePolicy::Normal(NormalThreadSchedulePolicy::Batch);
    thread_priority::set_thread_priority_and_policy(thread_native_id(), usual, batch)
}

#[cfg(not(target_os = "linux"))]
fn lower_priority() -> Result<(), Error> {
    // Windows calls this "below normal". On macOS it is taken as it is, and the usual one is 31.
    ThreadPriority::Crossplatform(25_u8.try_into().expect("25 is on the scale")).set_for_current()
}
