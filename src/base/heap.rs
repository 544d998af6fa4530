//! Counts the memory that each thread has taken and not given back. Unlike the size of the process, that repeats.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;

thread_local! {
    static HELD: Cell<isize> = const { Cell::new(0) };
}

/// The bytes of this thread.
pub fn held() -> usize {
    HELD.get().max(0) as usize
}

/// Books `bytes` on this thread, for what a foreign library takes or gives back.
pub fn book(bytes: isize) {
    HELD.set(HELD.get() + bytes);
}

struct Counting;

#[global_allocator]
static ALLOCATOR: Counting = Counting;

/// What a block of `size` bytes takes, with its header.
fn footprint(size: usize) -> isize {
    (size + size_of::<usize>()).next_multiple_of(16).max(32) as isize
}

// SAFETY: each call goes to the system's allocator unchanged.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        book(footprint(layout.size()));
        unsafe { System.alloc(layout) }
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        book(footprint(layout.size()));
        unsafe { System.alloc_zeroed(layout) }
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        book(footprint(size) - footprint(layout.size()));
        unsafe { System.realloc(block, layout, size) }
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        book(-footprint(layout.size()));
        unsafe { System.dealloc(block, layout) }
    }
}

/// glibc keeps what an ended engine has freed in that thread's heap, unless the blocks have their own mappings.
pub fn map_large_blocks() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    // SAFETY: it only sets a parameter of the allocator.
    unsafe {
        libc::mallopt(libc::M_MMAP_THRESHOLD, super::tuning::schedule::pool::MAPPED_BYTES);
    }
}

/// Gives the system the pages that smaller blocks have left empty.
pub fn trim() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    // SAFETY: it touches no block that is in use.
    unsafe {
        libc::malloc_trim(0);
    }
}
