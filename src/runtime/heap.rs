//! The heap: a nursery filled by bumping a pointer, over an [`OldSpace`] whose blocks never move.
//!
//! Nothing here starts a collection. When the nursery is full, a block is made in the old space
//! instead, and the machine collects at its next safe point. So a [`Value`] stays good for as long
//! as its holder can reach the heap; it must not be stored for later, unless it is a root.
//! A large block may have to wait for a collection: its primitive fails, and is called again after it.
//!
//! Invariant: every field of an old block that points into the nursery is in `remembered`.

use std::fmt::Display;
use std::mem::MaybeUninit;

use super::checks::{Census, Found, Layout, is_strict, refuse};
use super::code::Entry;
use super::context::{Fault, Outcome};
use super::old_space::{MAX_SMALL, OldSpace};
use super::value::{Header, Value, WORD_BYTES, tag};

/// A block is worth an early collection if it takes more than one part in this many of the limit.
const BIG_BLOCK_DIVISOR: usize = 64;

/// The nursery starts small enough for the processor's cache, and grows if much of it survives.
pub(super) const FIRST_NURSERY_WORDS: usize = 1 << 16;
pub(super) const NURSERY_WORDS: usize = 1 << 20;
pub(super) const MIN_OLD_WORDS: usize = 1 << 18;

pub struct Heap {
    pub(super) nursery: Box<[MaybeUninit<Value>]>,
    /// How much of the nursery is in use as such.
    pub(super) nursery_words: usize,
    pub(super) next: *mut Value,
    /// The end of the nursery, or null when a collection is due.
    pub(super) limit: *mut Value,
    /// The blocks in the nursery.
    pub(super) young: Census,
    pub(super) old: OldSpace,
    pub(super) remembered: Vec<*mut Value>,
    /// The size of the old space at which a major collection is due.
    pub(super) major_at: usize,
    pub(super) max_words: usize,
    /// How many words were live when the heap was first found full, unless it has had room since.
    pub(super) overdrawn_at: Option<usize>,
    /// The size of the large block that is waiting for a collection, or 0.
    pub(super) wanted: usize,
    /// The latest collection has made room for such a block.
    pub(super) granted: bool,
    /// The one block with no fields.
    pub(super) empty: Value,
    /// Stands in a global slot, or in a field of a module, whose value has been freed.
    pub(super) freed: Value,
    /// How many extension constructors the program has made.
    pub(super) identities: i64,
    /// How many words have been allocated, apart from those now in the nursery.
    pub(super) allocated: u64,
}

/// What a value is, as far as its representation tells.
#[derive(Clone, Copy, Debug)]
pub enum View<'h> {
    /// Also a character, or a constructor with no arguments.
    Int(i64),
    /// A tuple, record, array, module or constructor with arguments. Those of an extension follow
    /// its identity, which is field 0.
    Block {
        tag: u32,
        fields: &'h [Value],
    },
    Float(f64),
    /// An array that is not empty, or a record, of floats.
    Floats(&'h [f64]),
    String(&'h [u8]),
    Int32(i32),
    Int64(i64),
    Nativeint(i64),
    Closure,
    /// A suspension, with its value if it has been forced.
    Lazy(Option<Value>),
    /// The identity of an extension constructor; one with no arguments is its own identity.
    Identity {
        name: &'h [u8],
        serial: i64,
    },
}

/// Reading. A value of the wrong kind is our bug, and panics.
impl Heap {
    pub fn view(&self, value: Value) -> View<'_> {
        self.assume_value(value);
        if value.is_int() {
            return View::Int(value.as_int());
        }
        // SAFETY: the value is live, and its tag tells its layout.
        unsafe {
            let (header, first) = (value.header(), value.slot(0));
            match header.tag() {
                tag::LAZY | tag::FAILED => View::Lazy(None),
                tag::FORCED => View::Lazy(Some(*first)),
                tag::CLOSURE => View::Closure,
                tag::IDENTITY => {
                    View::Identity { name: (*first).bytes(), serial: value.field(1).as_int() }
                }
                tag::STRING => View::String(value.bytes()),
                tag::FLOAT => View::Float((*first).raw_float()),
                tag::FLOATS => {
                    View::Floats(std::slice::from_raw_parts(first.cast(), header.size()))
                }
                tag::INT32 => View::Int32((*first).bits() as i32),
                tag::INT64 => View::Int64((*first).bits()),
                tag::NATIVEINT => View::Nativeint((*first).bits()),
                tag => {
                    View::Block { tag, fields: std::slice::from_raw_parts(first, header.size()) }
                }
            }
        }
    }

    /// The header of a block whose tag passes a test. Every build checks this much.
    #[inline(always)]
    fn header_if(&self, block: Value, assumed: impl Display, test: impl Fn(u32) -> bool) -> Header {
        self.assume_value(block);
        // SAFETY: a value that is no integer is a live block.
        unsafe {
            if block.is_int() || !test(block.header().tag()) {
                refuse(assumed, Found::of(block));
            }
            block.header()
        }
    }

    #[inline]
    pub(super) fn header(&self, block: Value) -> Header {
        self.header_if(block, "a block", |_| true)
    }

    #[inline]
    fn raw(&self, block: Value, tag: u32) -> i64 {
        self.header_if(block, Layout::Tag(tag), |found| found == tag);
        // SAFETY: blocks of every raw tag have at least one word.
        unsafe { block.field(0).bits() }
    }

    /// The tag and the one field of a suspension.
    #[inline]
    pub fn suspension(&self, value: Value) -> (u32, Value) {
        (self.header_if(value, Layout::Lazy, tag::is_lazy).tag(), self.fields(value)[0])
    }

    /// The head and the tail of a list that has them.
    #[inline]
    pub fn uncons(&self, list: Value) -> Option<(Value, Value)> {
        if is_strict() {
            self.assume(list, Layout::of_list(list));
        }
        (!list.is_int()).then(|| (self.fields(list)[0], self.fields(list)[1]))
    }

    #[inline]
    pub fn float(&self, value: Value) -> f64 {
        f64::from_bits(self.raw(value, tag::FLOAT) as u64)
    }

    #[inline]
    pub fn int32(&self, value: Value) -> i32 {
        self.raw(value, tag::INT32) as i32
    }

    #[inline]
    pub fn int64(&self, value: Value) -> i64 {
        self.raw(value, tag::INT64)
    }

    #[inline]
    pub fn nativeint(&self, value: Value) -> i64 {
        self.raw(value, tag::NATIVEINT)
    }

    /// The contents of a `string` or a `bytes`.
    #[inline]
    pub fn string(&self, value: Value) -> &[u8] {
        self.raw(value, tag::STRING);
        // SAFETY: it is a string, and writing to it needs `&mut self`.
        unsafe { value.bytes() }
    }

    #[inline]
    pub fn bytes_mut(&mut self, value: Value) -> &mut [u8] {
        let length = self.string(value).len();
        // SAFETY: it is a string of this length, and `&mut self` excludes other views of it.
        unsafe { std::slice::from_raw_parts_mut(value.slot(0).cast(), length) }
    }

    /// Copies between two strings, which may be the same. Both ranges must be valid.
    #[inline]
    pub fn blit_bytes(&mut self, source: Value, from: usize, target: Value, to: usize, n: usize) {
        assert!(self.string(source)[from..].len() >= n && self.string(target)[to..].len() >= n);
        // SAFETY: both ranges have just been checked.
        unsafe {
            let source = source.slot(0).cast::<u8>().add(from);
            source.copy_to(target.slot(0).cast::<u8>().add(to), n);
        }
    }

    /// The fields of a block that holds values: not those of an array or record of floats.
    #[inline]
    pub fn fields(&self, block: Value) -> &[Value] {
        let header = self.header_if(block, "a block of values", |tag| tag < tag::STRING);
        // SAFETY: the header gives the size, and writing needs `&mut self`.
        unsafe { std::slice::from_raw_parts(block.slot(0), header.size()) }
    }

    #[inline]
    pub fn set_field(&mut self, block: Value, index: usize, value: Value) {
        let header = self.header_if(block, "a block of values", |tag| tag < tag::CLOSURE);
        assert!(index < header.size(), "a field beyond its block is written");
        // SAFETY: the field exists and holds a value.
        unsafe { self.store(block.slot(index), value) }
    }

    /// Where the closure's code starts, which only the runtime can make or read.
    pub fn entry(&self, closure: Value) -> Entry {
        self.header_if(closure, Layout::Tag(tag::CLOSURE), |found| found == tag::CLOSURE);
        Entry(self.fields(closure)[0])
    }

    /// The code there must read no more captured variables than the closure has.
    pub fn set_entry(&mut self, closure: Value, entry: Entry) {
        self.entry(closure);
        // SAFETY: a closure's first field is its entry, which is an integer.
        unsafe { *closure.slot(0) = entry.0 }
    }
}

/// Allocating.
impl Heap {
    pub(super) fn new(max_bytes: usize) -> Heap {
        let mut nursery = Box::new_uninit_slice(NURSERY_WORDS);
        let next = nursery.as_mut_ptr().cast();
        let mut old = OldSpace::new();
        let freed = old.small(Header::new(0, 0));
        Heap {
            nursery,
            nursery_words: FIRST_NURSERY_WORDS,
            next,
            limit: std::ptr::null_mut(),
            empty: old.small(Header::new(0, 0)),
            freed,
            young: Census::default(),
            old,
            remembered: Vec::new(),
            major_at: MIN_OLD_WORDS.min(max_bytes / WORD_BYTES),
            max_words: max_bytes / WORD_BYTES,
            overdrawn_at: None,
            wanted: 0,
            granted: false,
            identities: 0,
            allocated: 0,
        }
    }

    /// How many words have ever been allocated, headers included.
    pub fn words_allocated(&self) -> u64 {
        self.allocated
            + (self.next as usize - self.nursery.as_ptr() as usize) as u64 / WORD_BYTES as u64
    }

    #[inline]
    pub fn new_float(&mut self, x: f64) -> Value {
        self.new_raw(tag::FLOAT, x.to_bits() as i64)
    }

    #[inline]
    pub fn new_int32(&mut self, n: i32) -> Value {
        self.new_raw(tag::INT32, n.into())
    }

    #[inline]
    pub fn new_int64(&mut self, n: i64) -> Value {
        self.new_raw(tag::INT64, n)
    }

    #[inline]
    pub fn new_nativeint(&mut self, n: i64) -> Value {
        self.new_raw(tag::NATIVEINT, n)
    }

    pub fn new_string(&mut self, text: &[u8]) -> Value {
        let string = self.reserve_or_abort(Header::string(text.len()));
        self.bytes_mut(string).copy_from_slice(text);
        string
    }

    /// As [`Heap::new_string`], for a text that may be too long. It never waits for a collection.
    pub fn try_new_string(&mut self, text: &[u8]) -> Outcome {
        self.check_size(text.len() / WORD_BYTES + 1)?;
        let string = self.place(Header::string(text.len())).ok_or(Fault::OUT_OF_MEMORY)?;
        self.bytes_mut(string).copy_from_slice(text);
        Ok(string)
    }

    /// A string of zero bytes, whose length the program has chosen and so may be too great. A
    /// primitive that fails here may be called again, so it must not have had an effect yet.
    #[inline]
    pub fn new_bytes(&mut self, length: usize) -> Outcome {
        self.check_size(length / WORD_BYTES + 1)?;
        let header = Header::string(length);
        let string = self.reserve(header).ok_or(Fault::OUT_OF_MEMORY)?;
        // SAFETY: the block has this many words.
        unsafe { string.slot(0).write_bytes(0, header.size()) };
        Ok(string)
    }

    /// A tuple or a record (tag 0), a constructor, or an array of anything but floats.
    pub fn new_block(&mut self, tag: u32, fields: &[Value]) -> Value {
        assert!(
            tag < tag::LAZY || tag::is_lazy(tag) && fields.len() == 1,
            "no such block of values"
        );
        self.new_tagged(tag, fields)
    }

    /// The identity of an extension constructor.
    pub(super) fn new_identity(&mut self, name: Value, serial: i64) -> Value {
        self.raw(name, tag::STRING);
        self.new_tagged(tag::IDENTITY, &[name, Value::int(serial)])
    }

    /// A closure that captures nothing.
    pub(super) fn new_closure(&mut self, entry: Entry) -> Value {
        self.new_tagged(tag::CLOSURE, &[entry.0])
    }

    pub fn copy_closure(&mut self, closure: Value) -> Value {
        self.entry(closure);
        let fields = self.fields(closure).to_vec();
        self.new_tagged(tag::CLOSURE, &fields)
    }

    fn new_tagged(&mut self, tag: u32, fields: &[Value]) -> Value {
        let block = self.reserve_or_abort(Header::new(tag, fields.len()));
        for (index, &field) in fields.iter().enumerate() {
            // SAFETY: the block has this field.
            unsafe { self.initialize(block.slot(index), field) };
        }
        block
    }

    /// An array or a record of floats.
    pub fn new_floats(&mut self, floats: &[f64]) -> Value {
        let block = self.reserve_or_abort(Header::new(tag::FLOATS, floats.len()));
        // SAFETY: the block has a word for each float.
        unsafe { block.slot(0).cast::<f64>().copy_from(floats.as_ptr(), floats.len()) };
        block
    }

    #[inline]
    fn new_raw(&mut self, tag: u32, bits: i64) -> Value {
        let block = self.reserve_or_abort(Header::new(tag, 1));
        // SAFETY: the block has one word.
        unsafe { *block.slot(0).cast() = bits };
        block
    }

    pub(super) fn check_size(&self, words: usize) -> Result<(), Fault> {
        if words > self.max_words.min(Header::MAX_SIZE) {
            Err(Fault::OUT_OF_MEMORY)
        } else {
            Ok(())
        }
    }

    /// Whether the old space should be collected before it grows by so many words.
    pub(super) fn is_major_due(&self, words: usize) -> bool {
        let total = self.old.used() + words;
        total > self.major_at
            || total > self.max_words && words > self.max_words / BIG_BLOCK_DIVISOR
    }

    /// As [`Heap::place`], but a large block is refused until a collection has shown that it fits.
    /// One that outsizes the nursery always waits, so that it is not filled with young values.
    #[inline]
    pub(super) fn reserve(&mut self, header: Header) -> Option<Value> {
        let size = header.size();
        if size > MAX_SMALL && (self.granted || size > NURSERY_WORDS || self.is_major_due(size)) {
            // The next collection also ends a grant.
            self.limit = std::ptr::null_mut();
            if !self.granted {
                self.wanted = size;
                return None;
            }
        }
        self.place(header)
    }

    /// A block whose fields the caller must fill before the next collection.
    #[inline]
    fn place(&mut self, header: Header) -> Option<Value> {
        let (start, size) = (self.next, header.size());
        let end = start.wrapping_add(size + 1);
        if end > self.limit || size > MAX_SMALL || size == 0 {
            return self.reserve_old(header);
        }
        self.next = end;
        // SAFETY: the nursery has room.
        Some(self.young.enter(unsafe { Value::lay(start, header) }))
    }

    #[inline]
    pub(super) fn reserve_or_abort(&mut self, header: Header) -> Value {
        self.place(header).expect("the system has memory for a copy of what Rust holds")
    }

    #[cold]
    fn reserve_old(&mut self, header: Header) -> Option<Value> {
        let size = header.size();
        if size == 0 {
            return Some(self.empty);
        }
        let small = size <= MAX_SMALL;
        let block = if small { self.old.small(header) } else { self.old.large(header)? };
        self.allocated += size as u64 + 1;
        if small || self.is_major_due(0) {
            self.limit = std::ptr::null_mut();
        }
        Some(block)
    }

    #[inline(always)]
    pub(super) fn in_nursery(&self, address: *mut Value) -> bool {
        (address as usize).wrapping_sub(self.nursery.as_ptr() as usize) < NURSERY_WORDS * WORD_BYTES
    }

    #[inline(always)]
    pub(super) fn is_young(&self, value: Value) -> bool {
        !value.is_int() && self.in_nursery(value.slot(0))
    }

    /// Fills a field of a new block.
    ///
    /// # Safety
    /// `slot` is a field of a live block that holds values.
    #[inline(always)]
    pub(super) unsafe fn initialize(&mut self, slot: *mut Value, value: Value) {
        // SAFETY: the caller's promise.
        unsafe { *slot = value };
        if !self.in_nursery(slot) && self.is_young(value) {
            self.remember(slot);
        }
    }

    /// Overwrites a field, through the write barrier.
    ///
    /// # Safety
    /// As for `initialize`, and the field has been filled.
    #[inline(always)]
    pub(super) unsafe fn store(&mut self, slot: *mut Value, value: Value) {
        // SAFETY: the caller's promise.
        let former = unsafe { slot.replace(value) };
        if self.is_young(value) && !self.in_nursery(slot) && !self.is_young(former) {
            self.remember(slot);
        }
    }

    #[inline(never)]
    fn remember(&mut self, slot: *mut Value) {
        // A loop that allocates nothing can enter one field again and again.
        let length = self.remembered.len();
        if length == self.remembered.capacity() && length >= NURSERY_WORDS / 2 {
            self.remembered.sort_unstable();
            self.remembered.dedup();
            self.remembered.reserve(self.remembered.len());
        }
        self.remembered.push(slot);
    }
}
