//! The memory of the old space, taken from the system a run of aligned chunks at a time.
//!
//! A chunk is not touched until it is first asked for, so it costs nothing before then.

use std::alloc::{GlobalAlloc, Layout, System};
use std::ptr::NonNull;

pub const CHUNK_WORDS: usize = 1 << 17;
pub const BITMAP_WORDS: usize = CHUNK_WORDS / 64;
pub const SEGMENT_CHUNKS: usize = 16;

/// One mark for each word of the chunk that it begins.
pub type Bitmap = [u64; BITMAP_WORDS];

/// Aligned as a huge page is, which is two chunks.
const LAYOUT: Layout = match Layout::from_size_align(SEGMENT_CHUNKS * CHUNK_WORDS * 8, 2 << 20) {
    Ok(layout) => layout,
    Err(_) => panic!("the alignment is a power of two"),
};

pub struct Segment {
    start: NonNull<u64>,
    /// How many chunks have a bitmap.
    opened: usize,
}

impl Segment {
    pub fn new() -> Option<Segment> {
        // SAFETY: the layout is not empty.
        NonNull::new(unsafe { System.alloc(LAYOUT) })
            .map(|start| Segment { start: start.cast(), opened: 0 })
    }

    /// Spares a large heap most of its page faults.
    pub fn prefer_huge_pages(&self) {
        // SAFETY: the range is this segment's, and the advice, if it is taken, changes no contents.
        #[cfg(target_os = "linux")]
        let _ = unsafe {
            use rustix::mm::{Advice, madvise};
            madvise(self.start.as_ptr().cast(), LAYOUT.size(), Advice::LinuxHugepage)
        };
    }

    /// Chunks must first be asked for in order.
    pub fn chunk(&mut self, index: usize) -> *mut Bitmap {
        assert!(index <= self.opened && index < SEGMENT_CHUNKS);
        let bitmap = self.bitmap(index);
        if index == self.opened {
            // SAFETY: the chunk lies within the segment.
            unsafe { bitmap.write_bytes(0, 1) };
            self.opened += 1;
        }
        bitmap
    }

    pub fn clear_marks(&mut self) {
        // SAFETY: these chunks lie within the segment.
        (0..self.opened).for_each(|index| unsafe { self.bitmap(index).write_bytes(0, 1) });
    }

    pub fn has_marks(&self) -> bool {
        // SAFETY: these chunks have their bitmaps.
        (0..self.opened).any(|index| unsafe { &*self.bitmap(index) }.iter().any(|&bits| bits != 0))
    }

    fn bitmap(&self, index: usize) -> *mut Bitmap {
        self.start.as_ptr().wrapping_add(index * CHUNK_WORDS).cast()
    }
}

impl Drop for Segment {
    fn drop(&mut self) {
        // SAFETY: it was allocated with this layout.
        unsafe { System.dealloc(self.start.as_ptr().cast(), LAYOUT) };
    }
}
