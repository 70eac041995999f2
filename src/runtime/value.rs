//! One-word values, and the layout of the blocks that they point to.
//!
//! An odd word `2n + 1` is the integer `n`. An even word is the address of a block's first field;
//! the word before it is the block's [`Header`].
//!
//! Invariant: safe code gets an even word only from the heap. Otherwise it could point one anywhere.

use super::checks::{CHECKED, Layout};

/// The size of a value, a header or a field.
pub(super) const WORD_BYTES: usize = size_of::<Value>();
/// How many bits one word of a bitmap has.
pub(super) const WORD_BITS: usize = u64::BITS as usize;

/// An integer, or a pointer into the [`Heap`](super::Heap). `==` is physical equality.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[repr(transparent)]
pub struct Value(i64);

/// What a block holds. Tags below `LAZY` number the constructors of a variant.
pub mod tag {
    /// A suspension that has not been forced: its thunk.
    pub const LAZY: u32 = 0xff_ff00;
    /// A suspension that is being forced, or that raised: the exception that forcing it raises.
    pub const FAILED: u32 = LAZY + 1;
    /// A suspension that has been forced: its value.
    pub const FORCED: u32 = LAZY + 2;
    /// Entry point and arity, then the captured variables.
    pub const CLOSURE: u32 = LAZY + 3;
    /// The identity of an extension constructor: its name and its serial number.
    pub const IDENTITY: u32 = LAZY + 4;
    /// From this tag on, a block holds raw bits and no values.
    pub const STRING: u32 = LAZY + 5;
    pub const FLOAT: u32 = LAZY + 6;
    /// An array of floats, or a record whose fields are all floats.
    pub const FLOATS: u32 = LAZY + 7;
    pub const INT32: u32 = LAZY + 8;
    pub const INT64: u32 = LAZY + 9;
    pub const NATIVEINT: u32 = LAZY + 10;

    pub const fn is_lazy(tag: u32) -> bool {
        matches!(tag, LAZY | FAILED | FORCED)
    }
}

impl Value {
    /// Also `false`, `[]` and `None`.
    pub const UNIT: Value = Value::int(0);

    /// Stands for a value that is yet to be computed, as in a `let rec`. It may be passed on, but never
    /// looked at. A checked build knows it by its bits, an arbitrary integer that is also a NaN.
    pub const DUMMY: Value = if CHECKED { Value(0x7ff5_c3a9_6e1b_d247) } else { Value::UNIT };
    /// The same, where a float is wanted.
    pub const DUMMY_FLOAT: f64 = f64::from_bits(Value::DUMMY.0 as u64);

    /// Keeps the low 63 bits.
    #[inline(always)]
    pub const fn int(n: i64) -> Value {
        Value(n << 1 | 1)
    }

    #[inline(always)]
    pub const fn bool(truth: bool) -> Value {
        Value::int(truth as i64)
    }

    #[inline(always)]
    pub const fn is_int(self) -> bool {
        self.0 & 1 == 1
    }

    #[inline(always)]
    pub const fn is_dummy(self) -> bool {
        CHECKED && self.0 == Value::DUMMY.0
    }

    #[inline(always)]
    pub fn as_int(self) -> i64 {
        if CHECKED && (!self.is_int() || self.is_dummy()) {
            // SAFETY: a value that is no integer is a live block.
            unsafe { Layout::Int.assume(self) };
        }
        self.0 >> 1
    }

    #[inline(always)]
    pub fn as_bool(self) -> bool {
        self.as_int() != 0
    }

    /// The address of a field. Nothing is read, so nothing is checked.
    #[inline(always)]
    pub(super) fn slot(self, index: usize) -> *mut Value {
        (self.0 as *mut Value).wrapping_add(index)
    }

    #[inline(always)]
    pub(super) fn header_slot(self) -> *mut Header {
        self.slot(0).wrapping_sub(1).cast()
    }

    /// Writes a header, and gives the block that follows it.
    ///
    /// # Safety
    /// `start` has room for the header and for the fields that it announces.
    #[inline(always)]
    pub(super) unsafe fn lay(start: *mut Value, header: Header) -> Value {
        // SAFETY: the caller's promise.
        unsafe { start.cast::<Header>().write(header) };
        Value(start.wrapping_add(1) as i64)
    }

    /// # Safety
    /// This is a live block.
    #[inline(always)]
    pub(super) unsafe fn header(self) -> Header {
        debug_assert!(!self.is_int(), "an integer is used as a block");
        // SAFETY: a header precedes every block.
        let header = unsafe { *self.header_slot() };
        debug_assert!(!header.is_forwarded(), "a block is used after it has moved");
        header
    }

    /// # Safety
    /// This is a live block that has such a field.
    #[inline(always)]
    pub(super) unsafe fn field(self, index: usize) -> Value {
        // SAFETY: the caller's promise.
        unsafe {
            debug_assert!(index < self.header().size(), "a field beyond its block is read");
            *self.slot(index)
        }
    }

    /// # Safety
    /// This is a live string, and nothing writes to it or moves it during `'a`.
    #[inline(always)]
    pub(super) unsafe fn bytes<'a>(self) -> &'a [u8] {
        // SAFETY: the header gives the string's length.
        unsafe { std::slice::from_raw_parts(self.slot(0).cast(), self.header().byte_length()) }
    }

    /// The only way to make a value of arbitrary bits.
    ///
    /// # Safety
    /// They are a tagged integer or a live block's address, or else the result goes only where no
    /// value is expected: to a frame's link, or a register or a field that holds raw bits.
    #[inline(always)]
    pub(super) const unsafe fn from_bits(bits: i64) -> Value {
        Value(bits)
    }

    #[inline(always)]
    pub(super) const fn bits(self) -> i64 {
        self.0
    }

    #[inline(always)]
    pub(super) fn raw_float(self) -> f64 {
        f64::from_bits(self.0 as u64)
    }
}

/// ```text
/// | size in words: 32 | tag: 24 | padding of a string: 4 | unused | marked | large | 1 |
/// ```
/// When a block moves, its new address replaces its header; the low bit tells them apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(transparent)]
pub(super) struct Header(pub u64);

impl Header {
    pub const MAX_SIZE: usize = u32::MAX as usize;
    /// The block has an allocation to itself.
    pub const LARGE: u64 = 2;
    /// The large block has been reached by the current major collection.
    pub const MARKED: u64 = 4;

    const SIZE_SHIFT: u32 = 32;
    const TAG_SHIFT: u32 = 8;
    const TAG_BITS: u64 = 0xff_ffff << Header::TAG_SHIFT;
    const PADDING_SHIFT: u32 = 4;
    const PADDING_MASK: usize = 0xf;

    #[inline(always)]
    pub const fn new(tag: u32, size: usize) -> Header {
        Header((size as u64) << Header::SIZE_SHIFT | (tag as u64) << Header::TAG_SHIFT | 1)
    }

    pub const fn string(length: usize) -> Header {
        let size = length / WORD_BYTES + 1;
        Header(
            Header::new(tag::STRING, size).0
                | ((size * WORD_BYTES - length) as u64) << Header::PADDING_SHIFT,
        )
    }

    #[inline(always)]
    pub const fn size(self) -> usize {
        (self.0 >> Header::SIZE_SHIFT) as usize
    }

    #[inline(always)]
    pub const fn tag(self) -> u32 {
        self.0 as u32 >> Header::TAG_SHIFT
    }

    pub const fn with_tag(self, tag: u32) -> Header {
        Header(self.0 & !Header::TAG_BITS | (tag as u64) << Header::TAG_SHIFT)
    }

    #[inline(always)]
    pub const fn byte_length(self) -> usize {
        self.size() * WORD_BYTES - (self.0 as usize >> Header::PADDING_SHIFT & Header::PADDING_MASK)
    }

    #[inline(always)]
    pub const fn holds_values(self) -> bool {
        self.tag() < tag::STRING
    }

    #[inline(always)]
    pub const fn is_forwarded(self) -> bool {
        self.0 & 1 == 0
    }
}
