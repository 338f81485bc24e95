//! The command's allocator: each thread keeps the small blocks that it frees, by size.
//!
//! Every function makes and drops the same hundred or so tables, and with the system's allocator
//! that took a tenth of a run. The well-known replacements are written in C, and building
//! ssa-opt needs only Rust. Blocks of up to a megabyte never go back to the system, which suits a short process.
#![allow(unsafe_code)]

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;
use std::ptr;

const ALIGN: usize = 16;
const LARGEST: usize = 1 << 20;
const CLASSES: usize = class_of(LARGEST) + 1;
const HUGE_PAGE: usize = 2 << 20;
const FIRST_CHUNK: usize = 3 << 20;

pub struct Recycling;

struct Cache {
    /// For each class, a list of free blocks, linked through their first words.
    free: [Cell<*mut u8>; CLASSES],
    /// The start and length of what is left of the newest chunk, from which blocks are cut.
    fresh: Cell<(*mut u8, usize)>,
}

thread_local! {
    // With no destructor, this can be used at any point in a thread's life.
    static CACHE: Cache = const {
        Cache { free: [const { Cell::new(ptr::null_mut()) }; CLASSES], fresh: Cell::new((ptr::null_mut(), 0)) }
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

/// Asks for any whole huge pages within `block`. Without them, page faults are a sixth of `-O2`.
fn in_huge_pages(block: *mut u8, size: usize) -> *mut u8 {
    #[cfg(target_os = "linux")]
    if size >= HUGE_PAGE && !block.is_null() {
        let skipped = block.align_offset(HUGE_PAGE);
        let whole = (size - skipped) / HUGE_PAGE * HUGE_PAGE;
        // SAFETY: the range lies within the block, and this advice changes no contents.
        unsafe { libc::madvise(block.wrapping_add(skipped).cast(), whole, libc::MADV_HUGEPAGE) };
    }
    #[cfg(not(target_os = "linux"))]
    let _ = size;
    block
}

impl Cache {
    /// A block that has never been used; null if memory has run out.
    #[cold]
    fn cut(&self, size: usize) -> *mut u8 {
        let (mut start, mut left) = self.fresh.get();
        if left < size {
            // A small run should not pay for clearing huge pages, so a thread starts with ordinary ones.
            let (bytes, align) =
                if start.is_null() { (FIRST_CHUNK, ALIGN) } else { (HUGE_PAGE, HUGE_PAGE) };
            self.shelve(start, left);
            // SAFETY: the size is not zero, and is a multiple of the alignment, a power of two.
            let chunk = unsafe { System.alloc(Layout::from_size_align_unchecked(bytes, align)) };
            (start, left) =
                (if start.is_null() { chunk } else { in_huge_pages(chunk, bytes) }, bytes);
        }
        self.fresh.set(if start.is_null() {
            (start, 0)
        } else {
            (start.wrapping_add(size), left - size)
        });
        start
    }

    /// Cuts the last `left` bytes of a chunk into free blocks.
    fn shelve(&self, mut start: *mut u8, mut left: usize) {
        while left >= ALIGN {
            let class = class_of(left + 1) - 1;
            // SAFETY: these bytes are ours and aligned, and a block of this class fits in them.
            unsafe { start.cast::<*mut u8>().write(self.free[class].replace(start)) };
            (start, left) = (start.wrapping_add(size_of_class(class)), left - size_of_class(class));
        }
    }
}

// SAFETY: a block of a class is as large and as aligned as every layout of that class, and lies
// in a chunk that is never freed. It is either handed out or on the list of exactly one thread.
// Every other layout is left to the system.
unsafe impl GlobalAlloc for Recycling {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        let Some(class) = class(layout) else {
            // SAFETY: the caller's promises are passed on.
            return in_huge_pages(unsafe { System.alloc(layout) }, layout.size());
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
                return in_huge_pages(System.alloc_zeroed(layout), layout.size());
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
        assert!(size < ALIGN || size_of_class(class_of(size + 1) - 1) <= size);
        assert!(class < CLASSES && size_of_class(class) >= size);
        assert!(class == 0 || size_of_class(class - 1) < size);
        assert!(size_of_class(class).is_multiple_of(ALIGN));
    }
}
