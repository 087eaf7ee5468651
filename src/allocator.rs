//! The allocator of the command. The library leaves that choice to its user.
//!
//! A replication makes and drops dozens of short series. mimalloc hands the same buffers out again,
//! aligned for vector instructions, and keeps no lock between threads.
//!
//! Work on a long series spends a third of its time on page faults, unless the pages are huge. Those
//! would double the memory of a small study, so only large blocks ask for them.

use std::alloc::{GlobalAlloc, Layout};

use mimalloc::MiMalloc;

pub(crate) struct Allocator;

// SAFETY: each call goes to `MiMalloc` as it came, and what that gives is returned as it is.
unsafe impl GlobalAlloc for Allocator {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        in_huge_pages(unsafe { MiMalloc.alloc(layout) }, layout.size())
    }

    #[inline]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        in_huge_pages(unsafe { MiMalloc.alloc_zeroed(layout) }, layout.size())
    }

    #[inline]
    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        in_huge_pages(unsafe { MiMalloc.realloc(block, layout, size) }, size)
    }

    #[inline]
    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        unsafe { MiMalloc.dealloc(block, layout) }
    }
}

/// Asks for the huge pages that lie wholly within a block. The system is free to refuse.
#[cfg(target_os = "linux")]
#[inline]
fn in_huge_pages(block: *mut u8, size: usize) -> *mut u8 {
    const PAGE: usize = 2 << 20;
    if size >= 2 * PAGE && !block.is_null() {
        let skipped = block.addr().next_multiple_of(PAGE) - block.addr();
        let (start, len) = (block.wrapping_add(skipped), (size - skipped) / PAGE * PAGE);
        // SAFETY: the range lies within the block, and this advice changes none of its contents.
        unsafe { libc::madvise(start.cast(), len, libc::MADV_HUGEPAGE) };
    }
    block
}

#[cfg(not(target_os = "linux"))]
fn in_huge_pages(block: *mut u8, _: usize) -> *mut u8 {
    block
}
