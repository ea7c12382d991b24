//! The allocator: mimalloc, behind a few of each thread's most recently freed blocks.
//!
//! The analysis makes millions of small objects that live for a moment. mimalloc hands out every free block of a page
//! before it reuses one, so each of them would touch memory that has left the processor's cache. The block that was
//! freed last is still there.

use std::alloc::{GlobalAlloc, Layout};
use std::cell::Cell;
use std::ffi::{c_int, c_long};
use std::ptr::{self, null_mut};

use mimalloc::MiMalloc;

/// Small sizes are rounded up to a multiple of this, which is also their alignment.
const GRAIN: usize = 16;
const CLASSES: usize = 64;
/// The blocks that a thread keeps of one size.
const DEPTH: u32 = 128;

/// Free blocks of one size. Each starts with a pointer to the next.
struct Spares {
    first: Cell<*mut u8>,
    /// Zero outside [`with_spares`], so that no other thread ends with blocks in hand.
    room: Cell<u32>,
}

thread_local! {
    static SPARES: [Spares; CLASSES] =
        const { [const { Spares { first: Cell::new(null_mut()), room: Cell::new(0) } }; CLASSES] };
}

impl Spares {
    fn take(&self) -> Option<*mut u8> {
        let block = Some(self.first.get()).filter(|block| !block.is_null())?;
        // SAFETY: `keep` wrote the pointer, and nobody has used the block since.
        self.first.set(unsafe { block.cast::<*mut u8>().read() });
        self.room.set(self.room.get() + 1);
        Some(block)
    }

    /// False if there is no room. The block must be a free one of this size.
    unsafe fn keep(&self, block: *mut u8) -> bool {
        let Some(room) = self.room.get().checked_sub(1) else { return false };
        // SAFETY: a block is at least `GRAIN` bytes long, and aligned to that.
        unsafe { block.cast::<*mut u8>().write(self.first.replace(block)) };
        self.room.set(room);
        true
    }
}

/// The index of a small block's size.
fn class_of(layout: Layout) -> Option<usize> {
    Some(layout.size().wrapping_sub(1) / GRAIN).filter(|&class| class < CLASSES && layout.align() <= GRAIN)
}

fn layout_of(class: usize) -> Layout {
    // SAFETY: the alignment is a power of two, and the size is small.
    unsafe { Layout::from_size_align_unchecked((class + 1) * GRAIN, GRAIN) }
}

unsafe extern "C" {
    safe fn mi_option_get(option: c_int) -> c_long;
    safe fn mi_option_set(option: c_int, value: c_long);
    safe fn mi_collect(force: bool);
}

/// Lets free pages linger during `work`. By default they go back to the system within milliseconds, and the next
/// module's analysis would have to fault them in again.
pub fn keeping_pages<T>(work: impl FnOnce() -> T) -> T {
    /// `mi_option_purge_delay`, in milliseconds.
    const PURGE_DELAY: c_int = 15;
    let usual = mi_option_get(PURGE_DELAY);
    mi_option_set(PURGE_DELAY, 2_000);
    let result = work();
    mi_option_set(PURGE_DELAY, usual);
    mi_collect(true);
    result
}

/// Lets this thread keep spare blocks during `work`.
pub fn with_spares(work: impl FnOnce()) {
    SPARES.with(|all| all.iter().for_each(|spares| spares.room.set(DEPTH)));
    work();
    SPARES.with(|all| {
        for (class, spares) in all.iter().enumerate() {
            while let Some(block) = spares.take() {
                // SAFETY: mimalloc made it with this layout.
                unsafe { MiMalloc.dealloc(block, layout_of(class)) };
            }
            spares.room.set(0);
        }
    });
}

pub struct Allocator;

// SAFETY: every block comes from mimalloc, a small one with the layout of its class, and a spare is handed out once.
unsafe impl GlobalAlloc for Allocator {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        let Some(class) = class_of(layout) else { return unsafe { MiMalloc.alloc(layout) } };
        SPARES.with(|all| all[class].take()).unwrap_or_else(|| unsafe { MiMalloc.alloc(layout_of(class)) })
    }

    #[inline]
    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        match class_of(layout) {
            Some(class) if SPARES.with(|all| unsafe { all[class].keep(block) }) => {}
            class => unsafe { MiMalloc.dealloc(block, class.map_or(layout, layout_of)) },
        }
    }

    unsafe fn realloc(&self, block: *mut u8, old: Layout, size: usize) -> *mut u8 {
        let new = unsafe { Layout::from_size_align_unchecked(size, old.align()) };
        match (class_of(old), class_of(new)) {
            (None, None) => unsafe { MiMalloc.realloc(block, old, size) },
            (from, to) if from == to => block,
            _ => unsafe {
                let moved = self.alloc(new);
                if !moved.is_null() {
                    ptr::copy_nonoverlapping(block, moved, old.size().min(size));
                    self.dealloc(block, old);
                }
                moved
            },
        }
    }
}
