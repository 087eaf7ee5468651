//! The global memory allocator of the `fracpipe` binary. The library sets none, so that a program
//! that links it can choose its own.
//!
//! It is mimalloc, because each draw of a simulation makes and drops dozens of short series.
//! mimalloc hands the same buffers out again, aligned for vector instructions, and takes no lock
//! between threads.
//!
//! On Linux, large blocks also ask for huge pages (of 2 MiB), without which work on a long series
//! spends a third of its time on page faults. Small blocks do not, as that would double the memory
//! that a small script uses.

use std::alloc::{GlobalAlloc, Layout};

use libmimalloc_sys::{
    mi_free, mi_malloc, mi_malloc_aligned, mi_realloc, mi_realloc_aligned, mi_zalloc,
    mi_zalloc_aligned,
};

/// Every block of mimalloc has at least this alignment, and is quicker to get without asking for
/// one.
const SURE_ALIGNMENT: usize = size_of::<usize>();

/// mimalloc, with a request for huge pages on large blocks.
pub(crate) struct Allocator;

// SAFETY: each call goes to mimalloc with its size, and with its alignment unless that is sure.
unsafe impl GlobalAlloc for Allocator {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        let block = match layout.align() {
            ..=SURE_ALIGNMENT => unsafe { mi_malloc(layout.size()) },
            alignment => unsafe { mi_malloc_aligned(layout.size(), alignment) },
        };
        in_huge_pages(block.cast(), layout.size())
    }

    #[inline]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        let block = match layout.align() {
            ..=SURE_ALIGNMENT => unsafe { mi_zalloc(layout.size()) },
            alignment => unsafe { mi_zalloc_aligned(layout.size(), alignment) },
        };
        in_huge_pages(block.cast(), layout.size())
    }

    #[inline]
    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        let block = match layout.align() {
            ..=SURE_ALIGNMENT => unsafe { mi_realloc(block.cast(), size) },
            alignment => unsafe { mi_realloc_aligned(block.cast(), size, alignment) },
        };
        in_huge_pages(block.cast(), size)
    }

    #[inline]
    unsafe fn dealloc(&self, block: *mut u8, _: Layout) {
        unsafe { mi_free(block.cast()) }
    }
}

/// Asks for huge pages within a block of `size` bytes, if it is at least two such pages long, and
/// returns the block. The system is free to refuse.
#[cfg(target_os = "linux")]
#[inline]
fn in_huge_pages(block: *mut u8, size: usize) -> *mut u8 {
    const HUGE_PAGE_BYTES: usize = 2 << 20;
    if size >= 2 * HUGE_PAGE_BYTES && !block.is_null() {
        // The request covers the whole, aligned huge pages that lie inside the block.
        let skipped = block.addr().next_multiple_of(HUGE_PAGE_BYTES) - block.addr();
        let (start, len) =
            (block.wrapping_add(skipped), (size - skipped) / HUGE_PAGE_BYTES * HUGE_PAGE_BYTES);
        // SAFETY: the range lies within the block, and this advice changes none of its contents.
        unsafe { libc::madvise(start.cast(), len, libc::MADV_HUGEPAGE) };
    }
    block
}

#[cfg(not(target_os = "linux"))]
fn in_huge_pages(block: *mut u8, _: usize) -> *mut u8 {
    block
}
