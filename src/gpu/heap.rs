//! The host memory that drivers' shader compilers leave behind.

/// Gives the system back the memory that `malloc` holds unused.
///
/// A driver's compiler frees hundreds of MiB in small pieces among others that live on. glibc keeps
/// those pages, and a few more after each new set of pipelines.
pub fn trim_heap() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    {
        // SAFETY: this is glibc's signature, and any thread may call it at any time.
        unsafe extern "C" {
            safe fn malloc_trim(bytes_to_keep: usize) -> std::ffi::c_int;
        }
        malloc_trim(0);
    }
}
