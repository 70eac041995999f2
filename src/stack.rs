//! The guard that lets passes recurse on deep trees without overflowing Rust's stack.

const RED_ZONE: usize = 128 * 1024;
const SEGMENT: usize = 4 * 1024 * 1024;
/// The size of the stack that [`roomy`] makes.
pub const ROOM: usize = 16 * SEGMENT;

/// Runs one level of a recursive pass, on a new stack segment if this one is nearly full.
#[inline]
pub fn deeper<R>(level: impl FnOnce() -> R) -> R {
    if stacker::remaining_stack().is_some_and(|left| left >= RED_ZONE) {
        return level();
    }
    // A segment comes straight from the system. As much is taken from the allocator, and left
    // untouched, so that a limit on what is allocated holds the stack too.
    let _counted = std::hint::black_box(Vec::<u8>::with_capacity(SEGMENT));
    stacker::grow(SEGMENT, level)
}

/// Runs `work` with enough stack left for recursion that cannot be guarded, such as dropping the
/// deepest tree that the parser allows.
#[inline]
pub fn roomy<R>(work: impl FnOnce() -> R) -> R {
    stacker::maybe_grow(4 * SEGMENT, ROOM, work)
}
