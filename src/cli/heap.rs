//! Sets up the system's allocator for a short run. Fresh pages otherwise take a third of the time of a small figure.

/// Keeps freed memory for reuse, and starts the heap in huge pages.
#[cfg(all(target_os = "linux", target_env = "gnu"))]
pub fn prepare() {
    const HUGE_PAGE: usize = 2 << 20;
    const FIRST_BYTES: usize = 14 << 20;
    // SAFETY: no other thread runs yet. The settings change only where later blocks come from, and the advice, on
    // whole pages within a block of our own, changes neither contents nor access.
    unsafe {
        libc::mallopt(libc::M_MMAP_THRESHOLD, 16 << 20);
        libc::mallopt(libc::M_TRIM_THRESHOLD, 64 << 20);
        let block = std::hint::black_box(libc::malloc(FIRST_BYTES));
        if !block.is_null() {
            let before = block.addr().next_multiple_of(HUGE_PAGE) - block.addr();
            libc::madvise(block.byte_add(before), (FIRST_BYTES - before) / HUGE_PAGE * HUGE_PAGE, libc::MADV_HUGEPAGE);
            // The small pages before the first huge one stay taken, and are never touched.
            std::hint::black_box(libc::realloc(block, before.max(1)));
        }
        libc::mallopt(libc::M_MMAP_THRESHOLD, 8 << 20);
    }
}

#[cfg(not(all(target_os = "linux", target_env = "gnu")))]
pub fn prepare() {}
