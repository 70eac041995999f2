//! The old generation: blocks that never move, reclaimed by marking.
//!
//! Small blocks live in aligned chunks, each headed by a bitmap with one bit for each of its words.
//! Marking sets the bits of every live word, and allocation then bumps a pointer through the runs
//! of clear bits, so there is no sweep. A large block has an allocation to itself. All of it comes
//! straight from the system, whose refusal is `Out_of_memory`, and not through the [`meter`](super::meter).

use std::alloc::{GlobalAlloc, Layout, System};
use std::ptr::null_mut;

use super::checks::Census;
use super::segment::{BITMAP_WORDS, Bitmap, CHUNK_WORDS, SEGMENT_CHUNKS, Segment};
use super::value::{Header, Value, WORD_BITS, WORD_BYTES};

/// The largest size, in words, of a block that shares its memory with others.
pub const MAX_SMALL: usize = 128;

pub struct OldSpace {
    /// The free run that is being filled.
    next: *mut Value,
    end: *mut Value,
    segments: Vec<Segment>,
    /// Taken ahead of need, so that a minor collection can end even if the system has no more.
    spare: Option<Segment>,
    /// The chunk, and the word in it, where the search for a free run resumes.
    search: (usize, usize),
    large: Vec<Value>,
    /// Words that survived the last marking, and all that have been handed out since, by whole runs.
    taken: usize,
    pub census: Census,
}

impl OldSpace {
    pub fn new() -> OldSpace {
        OldSpace {
            next: null_mut(),
            end: null_mut(),
            segments: Vec::new(),
            spare: Segment::new(),
            search: (0, BITMAP_WORDS),
            large: Vec::new(),
            taken: 0,
            census: Census::default(),
        }
    }

    /// How many words are live, or have been filled since the last marking.
    pub fn used(&self) -> usize {
        self.taken - (self.end as usize - self.next as usize) / WORD_BYTES
    }

    /// Whether there is memory to grow into.
    pub fn can_grow(&mut self) -> bool {
        if self.spare.is_none() {
            self.spare = Segment::new();
        }
        self.spare.is_some()
    }

    /// A block of at most `MAX_SMALL` fields, which the caller must fill.
    #[inline(always)]
    pub fn small(&mut self, header: Header) -> Value {
        let words = header.size() + 1;
        if self.next.wrapping_add(words) > self.end {
            self.find_run(words);
        }
        let start = self.next;
        self.next = start.wrapping_add(words);
        // SAFETY: the run has room, and holds nothing live.
        self.census.enter(unsafe { Value::lay(start, header) })
    }

    /// A block whose fields the caller must fill, unless the system has no memory for it.
    pub fn large(&mut self, header: Header) -> Option<Value> {
        // SAFETY: the layout is not empty, and has room for the header and the fields.
        let block = unsafe {
            let start = System.alloc(large_layout(header));
            if start.is_null() {
                return None;
            }
            Value::lay(start.cast(), Header(header.0 | Header::LARGE))
        };
        self.taken += header.size() + 1;
        self.large.push(block);
        Some(self.census.enter(block))
    }

    #[cold]
    fn find_run(&mut self, words: usize) {
        loop {
            let (index, from) = self.search;
            if index / SEGMENT_CHUNKS == self.segments.len() {
                let segment = self.spare.take().or_else(Segment::new);
                let segment = segment.expect("a collection leaves a segment to spare");
                if !self.segments.is_empty() {
                    segment.prefer_huge_pages();
                }
                self.segments.push(segment);
            }
            let chunk = self.segments[index / SEGMENT_CHUNKS].chunk(index % SEGMENT_CHUNKS);
            // SAFETY: a chunk starts with its bitmap.
            let bitmap = unsafe { &*chunk };
            let start = next_bit(bitmap, from, false);
            let end = next_bit(bitmap, start, true);
            self.search = if end == CHUNK_WORDS { (index + 1, BITMAP_WORDS) } else { (index, end) };
            if end - start >= words {
                self.taken += end - start;
                self.next = chunk.cast::<Value>().wrapping_add(start);
                self.end = chunk.cast::<Value>().wrapping_add(end);
                return;
            }
        }
    }

    /// Starts a marking. Nothing may be allocated until [`OldSpace::release_unmarked`] has ended it.
    pub fn clear_marks(&mut self) {
        self.segments.iter_mut().for_each(Segment::clear_marks);
        (self.next, self.end, self.search) = (null_mut(), null_mut(), (0, BITMAP_WORDS));
    }

    /// Returns dead large blocks to the system, and the empty segments that will not soon be needed.
    ///
    /// # Safety
    /// Every block that will be used again is marked.
    pub unsafe fn release_unmarked(&mut self, marked_words: usize) {
        self.taken = marked_words;
        let mut wanted = marked_words / (CHUNK_WORDS * SEGMENT_CHUNKS) + 1;
        // SAFETY: marking has just ended, so nothing refers to what is unmarked.
        unsafe {
            self.census.retain(|block| is_marked(block));
            self.large.retain(|&block| {
                let header = block.header();
                let live = header.0 & Header::MARKED != 0;
                if live {
                    *block.header_slot() = Header(header.0 & !Header::MARKED);
                } else {
                    System.dealloc(block.header_slot().cast(), large_layout(header));
                }
                live
            });
        }
        self.segments.retain(|segment| {
            if segment.has_marks() {
                return true;
            }
            let keep = wanted > 0 && self.spare.is_some();
            wanted -= usize::from(keep);
            keep
        });
    }
}

impl Drop for OldSpace {
    fn drop(&mut self) {
        // SAFETY: each was allocated with this layout, and the heap is going away.
        unsafe {
            for &block in &self.large {
                System.dealloc(block.header_slot().cast(), large_layout(block.header()));
            }
        }
    }
}

fn large_layout(header: Header) -> Layout {
    Layout::array::<Value>(header.size() + 1).expect("a size has 32 bits")
}

/// The first position, from `from` on, whose bit is `wanted`; or the end of the chunk.
fn next_bit(bitmap: &Bitmap, from: usize, wanted: bool) -> usize {
    let flip = if wanted { 0 } else { u64::MAX };
    let mut mask = u64::MAX << (from % WORD_BITS);
    for (index, bits) in bitmap.iter().enumerate().skip(from / WORD_BITS) {
        let found = (bits ^ flip) & mask;
        if found != 0 {
            return index * WORD_BITS + found.trailing_zeros() as usize;
        }
        mask = u64::MAX;
    }
    CHUNK_WORDS
}

/// The word of a bitmap that has the first mark of a small block, and the position of the mark in it.
#[inline(always)]
fn first_mark(block: Value) -> (*mut u64, usize) {
    let address = block.header_slot() as usize;
    let position = address / WORD_BYTES % CHUNK_WORDS;
    (
        ((address - position * WORD_BYTES) as *mut u64).wrapping_add(position / WORD_BITS),
        position % WORD_BITS,
    )
}

/// # Safety
/// The block is old, and a marking is under way.
pub unsafe fn is_marked(block: Value) -> bool {
    let (bits, shift) = first_mark(block);
    // SAFETY: a small block lies inside an aligned chunk, which starts with its bitmap.
    unsafe {
        match block.header().0 {
            header if header & Header::LARGE != 0 => header & Header::MARKED != 0,
            _ => *bits >> shift & 1 == 1,
        }
    }
}

/// # Safety
/// As for [`is_marked`].
pub unsafe fn unmark(block: Value) {
    let (bits, shift) = first_mark(block);
    // SAFETY: as in `is_marked`.
    unsafe {
        let header = block.header();
        if header.0 & Header::LARGE != 0 {
            return *block.header_slot() = Header(header.0 & !Header::MARKED);
        }
        (shift..=shift + header.size())
            .for_each(|bit| *bits.add(bit / WORD_BITS) &= !(1 << (bit % WORD_BITS)));
    }
}

/// Marks a block, and tells whether it was unmarked.
///
/// # Safety
/// As for [`is_marked`].
#[inline(always)]
pub unsafe fn mark(block: Value, header: Header) -> bool {
    // SAFETY: as in `is_marked`.
    unsafe {
        if header.0 & Header::LARGE != 0 {
            *block.header_slot() = Header(header.0 | Header::MARKED);
            return header.0 & Header::MARKED == 0;
        }
        let (mut bits, mut shift) = first_mark(block);
        if *bits >> shift & 1 == 1 {
            return false;
        }
        let mut words = header.size() + 1;
        while shift + words > WORD_BITS {
            *bits |= u64::MAX << shift;
            words -= WORD_BITS - shift;
            shift = 0;
            bits = bits.add(1);
        }
        *bits |= u64::MAX >> (WORD_BITS - words) << shift;
        true
    }
}
