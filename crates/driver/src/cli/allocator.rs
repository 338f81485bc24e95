//! The command's allocator: each thread keeps the small blocks that it frees, by size.
//!
//! Every function makes and drops the same hundred or so tables, and with the system's allocator
//! that took a tenth of a run. The well-known replacements are written in C, and building
//! ssa-opt needs only Rust. Small blocks never go back to the system, which suits a short process.
//! They are cut from huge pages, since getting and returning small ones took another tenth.
#![allow(unsafe_code)]

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;
use std::ptr;
use std::sync::{Mutex, PoisonError};

const ALIGN: usize = 16;
const LARGEST: usize = HUGE_PAGE;
const CLASSES: usize = class_of(LARGEST) + 1;
const HUGE_PAGE: usize = 2 << 20;
/// A thread takes this much of the shared region at a time, and cuts the smaller blocks from it.
const CHUNK: usize = 128 << 10;
/// The first region is too small for a huge page, which a small file would not repay.
const FIRST_REGION: usize = 1 << 20;
/// Only the part that is used takes up memory.
const LATER_REGIONS: usize = 32 << 20;

pub struct Recycling;

struct Cache {
    /// For each class, a list of free blocks, linked through their first words.
    free: [Cell<*mut u8>; CLASSES],
    chunk: Cell<Fresh>,
}

/// Memory that has never been used.
#[derive(Clone, Copy)]
struct Fresh {
    start: *mut u8,
    len: usize,
}

// SAFETY: nothing else points into it.
unsafe impl Send for Fresh {}

/// Threads share it, so that each does not leave most of a huge page unused.
static REGION: Mutex<Fresh> = Mutex::new(Fresh::NONE);

thread_local! {
    // With no destructor, this can be used at any point in a thread's life.
    static CACHE: Cache = const {
        Cache { free: [const { Cell::new(ptr::null_mut()) }; CLASSES], chunk: Cell::new(Fresh::NONE) }
    };
}

/// Sizes go up in steps of 16 to 128, and from there in four steps to each doubling.
#[inline]
const fn class_of(size: usize) -> usize {
    let units = size.saturating_sub(1) / ALIGN;
    let shift = (units | 4).ilog2() as usize - 2;
    4 * shift + (units >> shift)
}

const fn size_of_class(class: usize) -> usize {
    let shift = (class / 4).saturating_sub(1);
    ((class - 4 * shift + 1) << shift) * ALIGN
}

#[inline]
fn class(layout: Layout) -> Option<usize> {
    (layout.size() <= LARGEST && layout.align() <= ALIGN).then(|| class_of(layout.size()))
}

/// Asks for huge pages, wherever a whole one fits within `block`.
fn prefer_huge_pages(block: *mut u8, size: usize) -> *mut u8 {
    let skipped = block.align_offset(HUGE_PAGE);
    let len = size.saturating_sub(skipped) / HUGE_PAGE * HUGE_PAGE;
    if !block.is_null() && len > 0 {
        #[cfg(target_os = "linux")]
        // SAFETY: the range lies within the block, and the advice does not change its contents.
        unsafe {
            libc::madvise(block.wrapping_add(skipped).cast(), len, libc::MADV_HUGEPAGE)
        };
    }
    block
}

impl Fresh {
    const NONE: Self = Self { start: ptr::null_mut(), len: 0 };

    /// Takes `size` bytes, first starting afresh on what `refill` gives if there are too few.
    /// It is null if memory has run out.
    fn cut(&mut self, size: usize, refill: impl FnOnce(Self) -> Self) -> *mut u8 {
        if self.len < size {
            *self = Some(refill(*self)).filter(|new| !new.start.is_null()).unwrap_or(Self::NONE);
        }
        let block = self.start;
        if !block.is_null() {
            *self = Self { start: block.wrapping_add(size), len: self.len - size };
        }
        block
    }
}

fn from_region(size: usize) -> *mut u8 {
    let mut region = REGION.lock().unwrap_or_else(PoisonError::into_inner);
    region.cut(size, |old| {
        let is_first = old.start.is_null() && size <= FIRST_REGION;
        let (len, align) =
            if is_first { (FIRST_REGION, ALIGN) } else { (LATER_REGIONS, HUGE_PAGE) };
        // SAFETY: the size is not zero, and is a multiple of the alignment, a power of two.
        let start = unsafe { System.alloc(Layout::from_size_align_unchecked(len, align)) };
        Fresh { start: prefer_huge_pages(start, len), len }
    })
}

impl Cache {
    /// A block that has never been used; null if memory has run out.
    #[cold]
    fn cut(&self, size: usize) -> *mut u8 {
        if size > CHUNK / 8 {
            return from_region(size);
        }
        let mut chunk = self.chunk.get();
        let block = chunk.cut(size, |_| Fresh { start: from_region(CHUNK), len: CHUNK });
        self.chunk.set(chunk);
        block
    }
}

// SAFETY: a block of a class is as large and as aligned as every layout of that class, and its
// memory never goes back to the system. It is either handed out or on the list of exactly one thread.
// Every other layout is left to the system.
unsafe impl GlobalAlloc for Recycling {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        let Some(class) = class(layout) else {
            // SAFETY: the caller's promises are passed on.
            return prefer_huge_pages(unsafe { System.alloc(layout) }, layout.size());
        };
        CACHE.with(|cache| {
            let block = cache.free[class].get();
            if block.is_null() {
                return cache.cut(size_of_class(class));
            }
            // SAFETY: `dealloc` wrote the link when it put the block on this list.
            cache.free[class].set(unsafe { block.cast::<*mut u8>().read() });
            block
        })
    }

    #[inline]
    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        // SAFETY: a block with no class came from the system.
        let Some(class) = class(layout) else { return unsafe { System.dealloc(block, layout) } };
        let next = CACHE.with(|cache| cache.free[class].replace(block));
        // SAFETY: the block is ours again, and has the room and alignment for a pointer.
        unsafe { block.cast::<*mut u8>().write(next) }
    }

    #[inline]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's promises are passed on, and a block has `layout.size()` bytes.
        unsafe {
            if class(layout).is_none() {
                return prefer_huge_pages(System.alloc_zeroed(layout), layout.size());
            }
            let block = self.alloc(layout);
            if !block.is_null() {
                block.write_bytes(0, layout.size());
            }
            block
        }
    }

    unsafe fn realloc(&self, block: *mut u8, old: Layout, size: usize) -> *mut u8 {
        // SAFETY: the caller promises that the new layout is valid, and that `block` has the old
        // one. Two blocks that are both handed out do not overlap.
        unsafe {
            let new = Layout::from_size_align_unchecked(size, old.align());
            match (class(old), class(new)) {
                (None, None) => System.realloc(block, old, size),
                (from, to) if from == to => block,
                _ => {
                    let moved = self.alloc(new);
                    if !moved.is_null() {
                        moved.copy_from_nonoverlapping(block, size.min(old.size()));
                        self.dealloc(block, old);
                    }
                    moved
                }
            }
        }
    }
}

#[test]
fn each_size_gets_the_smallest_class_that_holds_it() {
    for size in 1..=LARGEST {
        let class = class_of(size);
        assert!(class < CLASSES && size_of_class(class) >= size);
        assert!(class == 0 || size_of_class(class - 1) < size);
        assert!(size_of_class(class).is_multiple_of(ALIGN));
    }
}
