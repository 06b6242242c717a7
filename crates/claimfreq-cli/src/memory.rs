//! Where memory comes from.

// mimalloc asks for huge pages, which spares a short regression a fifth of its time in page faults.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

/// With up to this many threads, huge pages leave `predict` well within 100 MB.
pub(crate) const FEW_THREADS: usize = 4;

/// Gives up huge pages. They cost some 10 MB for each thread, more than a streaming command holds.
pub(crate) fn use_small_pages() {
    // A kernel that refuses leaves the command right, only larger.
    #[cfg(target_os = "linux")]
    let _ = rustix::thread::disable_transparent_huge_pages(true);
}
