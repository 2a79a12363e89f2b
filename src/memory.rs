//! Large buffers. Touching fresh memory a small page at a time costs as much as parsing what goes into it.

use std::alloc::{GlobalAlloc, Layout, System};

/// Whether the system would give so many bytes. It is asked itself, since a program's allocator may not survive a no.
pub(crate) fn has_room(bytes: usize) -> bool {
    const TAKEN_FOR_GRANTED: usize = 64 << 20;
    let is_given = |layout| {
        // SAFETY: the size is not zero, and the block is given back untouched with its own layout.
        unsafe {
            let block = std::hint::black_box(System.alloc(layout));
            if !block.is_null() {
                System.dealloc(block, layout);
            }
            !block.is_null()
        }
    };
    bytes < TAKEN_FOR_GRANTED || Layout::array::<u8>(bytes).is_ok_and(is_given)
}

/// `length` zeros, in huge pages if there are enough of them and the system agrees.
pub(crate) fn zeroed<T: Clone + Default>(length: usize) -> Vec<T> {
    let mut buffer = vec![T::default(); length];
    prefer_huge_pages(&mut buffer);
    buffer
}

/// Asks for huge pages under a buffer that has not been written yet.
#[cfg(target_os = "linux")]
pub(crate) fn prefer_huge_pages<T>(buffer: &mut [T]) {
    const HUGE_PAGE: usize = 2 << 20;
    let start = buffer.as_mut_ptr().cast::<u8>();
    let before = start.addr().next_multiple_of(HUGE_PAGE) - start.addr();
    let length = size_of_val(buffer).saturating_sub(before) / HUGE_PAGE * HUGE_PAGE;
    if length > 0 {
        // SAFETY: the range is page-aligned and inside `buffer`, and this advice changes neither contents nor access.
        // A refusal leaves small pages, so the result does not matter.
        unsafe { libc::madvise(start.wrapping_add(before).cast(), length, libc::MADV_HUGEPAGE) };
    }
}

#[cfg(not(target_os = "linux"))]
pub(crate) fn prefer_huge_pages<T>(_: &mut [T]) {}
