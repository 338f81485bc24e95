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
const PAGE: usize = 4 << 10;
/// The smaller blocks are cut from chunks of this size.
const CHUNK: usize = 512 << 10;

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

/// Asks for the whole pages within `block` at once, which is cheaper than a fault for each; or
/// for huge ones, if it is large. For chunks those are no gain in a virtual machine, whose host
/// must first provide them.
#[cfg(target_os = "linux")]
fn prepare_pages(block: *mut u8, size: usize) -> *mut u8 {
    const HUGE_PAGE: usize = 2 << 20;
    let (page, advice) = match size {
        CHUNK => (PAGE, libc::MADV_POPULATE_WRITE),
        HUGE_PAGE.. => (HUGE_PAGE, libc::MADV_HUGEPAGE),
        _ => return block,
    };
    if !block.is_null() {
        let skipped = block.align_offset(page);
        // SAFETY: the range lies within the block, and neither advice changes its contents.
        unsafe {
            libc::madvise(
                block.wrapping_add(skipped).cast(),
                (size - skipped) / page * page,
                advice,
            )
        };
    }
    block
}

#[cfg(not(target_os = "linux"))]
fn prepare_pages(block: *mut u8, _: usize) -> *mut u8 {
    block
}

impl Cache {
    /// A block that has never been used; null if memory has run out.
    #[cold]
    fn cut(&self, size: usize) -> *mut u8 {
        // SAFETY: no size is zero, and each is a multiple of its alignment, a power of two.
        let from_system =
            |size, align| unsafe { System.alloc(Layout::from_size_align_unchecked(size, align)) };
        let (mut start, mut left) = self.fresh.get();
        if size > CHUNK / 8 {
            return from_system(size, ALIGN);
        } else if left < size {
            // A thread's first chunk is left to come page by page, as the thread may do little.
            let chunk = from_system(CHUNK, PAGE);
            (start, left) =
                (if start.is_null() { chunk } else { prepare_pages(chunk, CHUNK) }, CHUNK);
        }
        if !start.is_null() {
            self.fresh.set((start.wrapping_add(size), left - size));
        }
        start
    }
}

// SAFETY: a block of a class is as large and as aligned as every layout of that class, and its
// memory never goes back to the system. It is either handed out or on the list of exactly one thread.
// Every other layout is left to the system.
unsafe impl GlobalAlloc for Recycling {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        let Some(class) = class(layout) else {
            // SAFETY: the caller meets the same requirements as the system's allocator has.
            return prepare_pages(unsafe { System.alloc(layout) }, layout.size());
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
        // SAFETY: the caller meets the requirements of `alloc`, and a block has `layout.size()`
        // bytes.
        unsafe {
            if class(layout).is_none() {
                return prepare_pages(System.alloc_zeroed(layout), layout.size());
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
