//! How an instruction reaches registers and blocks, and what each access assumes.
//!
//! In a [checked](super::checks) build each method verifies its assumption before it touches memory.
//! In any other, what is left of it is a load or a store.

use super::bytecode::{LINK, Reg};
use super::checks::{CHECKED, Found, Kind, Layout, assume_comparable, refuse};
use super::processor::{Event, Processor, unless};
use super::{Entry, Value, tag};

/// What a register or a field holds. Only a checked build looks at the kind.
#[derive(Clone, Copy)]
pub struct Word {
    bits: Value,
    kind: Kind,
}

impl Word {
    /// # Safety
    /// As for [`Value::from_bits`].
    #[inline(always)]
    pub unsafe fn into_value(self) -> Value {
        self.bits
    }
}

impl From<Entry> for Word {
    #[inline(always)]
    fn from(entry: Entry) -> Word {
        Word { bits: entry.0, kind: Kind::Entry }
    }
}

impl From<Value> for Word {
    #[inline(always)]
    fn from(bits: Value) -> Word {
        Word { bits, kind: Kind::Value }
    }
}

impl From<f64> for Word {
    #[inline(always)]
    fn from(x: f64) -> Word {
        // SAFETY: only unsafe code can take the bits out of a word.
        Word { bits: unsafe { Value::from_bits(x.to_bits() as i64) }, kind: Kind::Float }
    }
}

/// A field that exists.
#[derive(Clone, Copy)]
pub struct Field {
    block: Value,
    index: usize,
}

impl Field {
    #[inline(always)]
    pub fn slot(self) -> *mut Value {
        self.block.slot(self.index)
    }

    /// Checks that the block holds values, and gives its tag.
    unsafe fn assume_values(self) -> u32 {
        // SAFETY: the block is live.
        let (header, found) = unsafe { (self.block.header(), Found::of(self.block)) };
        if !header.holds_values() {
            refuse("a block of values", found);
        }
        header.tag()
    }
}

// SAFETY, for every block below: see `Processor`; and a check follows only pointers that are values.

/// Registers.
impl Processor {
    #[inline(always)]
    pub unsafe fn set(self, reg: impl Into<usize>, word: impl Into<Word>) {
        let (reg, Word { bits, kind }) = (reg.into(), word.into());
        unsafe {
            if CHECKED {
                self.machine().shadow.set(self.fp.slot(reg), kind);
            }
            self.fp.set(reg, bits);
        }
    }

    /// The bits of a register that holds this kind of word.
    #[inline(always)]
    pub unsafe fn read(self, reg: impl Into<usize>, kind: Kind) -> Value {
        let reg = reg.into();
        unsafe {
            if CHECKED && self.machine().shadow.get(self.fp.slot(reg)) != kind {
                self.refuse_register(reg, kind);
            }
            self.fp.get(reg)
        }
    }

    #[cold]
    unsafe fn refuse_register(self, reg: usize, assumed: Kind) -> ! {
        let assumed = format_args!("{assumed} in register {reg}");
        match unsafe { self.machine().shadow.get(self.fp.slot(reg)) } {
            Kind::Value => refuse(assumed, unsafe { Found::of(self.fp.get(reg)) }),
            kind => refuse(assumed, kind),
        }
    }

    /// A value or an unboxed float, to be copied.
    #[inline(always)]
    pub unsafe fn word(self, reg: Reg) -> Word {
        unsafe {
            let is_float = CHECKED && self.machine().shadow.get(self.fp.slot(reg)) == Kind::Float;
            let kind = if is_float { Kind::Float } else { Kind::Value };
            Word { bits: self.read(reg, kind), kind }
        }
    }

    /// A value that is only passed on, and so may be a dummy.
    #[inline(always)]
    pub unsafe fn get(self, reg: impl Into<usize>) -> Value {
        unsafe { self.read(reg, Kind::Value) }
    }

    /// A value that is looked at.
    #[inline(always)]
    pub unsafe fn value(self, reg: impl Into<usize>, layout: Layout) -> Value {
        unsafe {
            let value = self.get(reg);
            layout.assume(value);
            value
        }
    }

    /// The bits of a value of any type, for physical equality.
    #[inline(always)]
    pub unsafe fn bits(self, reg: Reg) -> i64 {
        unsafe { self.value(reg, Layout::Any).bits() }
    }

    /// An integer as it is stored: `2n + 1`.
    #[inline(always)]
    pub unsafe fn tagged(self, reg: Reg) -> i64 {
        unsafe { self.value(reg, Layout::Int).bits() }
    }

    #[inline(always)]
    pub unsafe fn int(self, reg: Reg) -> i64 {
        unsafe { self.tagged(reg) >> 1 }
    }

    #[inline(always)]
    pub unsafe fn float(self, reg: Reg) -> f64 {
        let bits = unsafe { self.read(reg, Kind::Float) };
        if bits.is_dummy() {
            refuse(Kind::Float, Found::Dummy);
        }
        bits.raw_float()
    }

    #[inline(always)]
    pub unsafe fn string(self, reg: Reg) -> Value {
        unsafe { self.value(reg, Layout::Tag(tag::STRING)) }
    }

    /// Two values of one type.
    #[inline(always)]
    pub unsafe fn comparable(self, a: Reg, b: Reg) -> (Value, Value) {
        let (a, b) = unsafe { (self.get(a), self.get(b)) };
        assume_comparable(unsafe { &self.machine().heap }, a, b);
        (a, b)
    }

    /// The values in these registers.
    #[inline(always)]
    pub unsafe fn gather<R: Into<usize> + Copy, const N: usize>(self, regs: &[R; N]) -> [Value; N] {
        let mut values = [Value::UNIT; N];
        // `zip` is not inlined from another codegen unit, and a call would cost the handler its jump.
        for (index, value) in values.iter_mut().enumerate() {
            *value = unsafe { self.get(regs[index]) };
        }
        values
    }

    /// The address of a run of registers that hold values.
    #[inline(always)]
    pub unsafe fn run(self, first: Reg, count: usize) -> *mut Value {
        if CHECKED {
            (usize::from(first)..).take(count).for_each(|reg| _ = unsafe { self.get(reg) });
        }
        self.fp.slot(first)
    }

    /// Records that values have been copied to the first registers, and that the frame has no more.
    #[inline(always)]
    pub unsafe fn receive(self, count: usize) {
        if CHECKED {
            let shadow = unsafe { &mut self.machine().shadow };
            shadow.cut(self.fp.0);
            (0..count).for_each(|reg| shadow.set(self.fp.slot(reg), Kind::Value));
        }
    }

    /// Gives up the registers from a link on, which must not have been overwritten.
    #[inline(always)]
    pub unsafe fn unlink(self, link: *mut Value, kind: Kind) {
        if CHECKED {
            let shadow = unsafe { &mut self.machine().shadow };
            for found in (0..LINK).map(|word| shadow.get(link.wrapping_add(word))) {
                if found != kind {
                    refuse(kind, found);
                }
            }
            shadow.cut(link);
        }
    }

    #[inline(always)]
    pub unsafe fn global(self, slot: u32) -> Value {
        let (globals, slot) = (unsafe { &self.machine().globals }, slot as usize);
        if CHECKED && slot >= globals.len() {
            refuse("a global slot", format_args!("only {}", globals.len()));
        }
        unsafe { self.admit(*globals.get_unchecked(slot)) }
    }

    /// A value from outside the frame, such as a constant or a primitive's result.
    #[inline(always)]
    pub unsafe fn admit(self, value: Value) -> Value {
        if CHECKED {
            let heap = unsafe { &self.machine().heap };
            heap.assume_value(value);
            if value == heap.freed {
                refuse(Kind::Value, "the place of one that has been freed");
            }
        }
        value
    }
}

/// Blocks.
impl Processor {
    #[inline(always)]
    pub unsafe fn tag(self, reg: Reg) -> u32 {
        unsafe {
            let block = self.get(reg);
            if CHECKED && !self.is_forcing(block) {
                Layout::Ordinary.assume(block);
            }
            block.header().tag()
        }
    }

    /// Whether a value of a variant type is a constructor with no arguments.
    #[inline(always)]
    pub unsafe fn is_constant(self, reg: Reg) -> bool {
        let value = unsafe { self.get(reg) };
        unsafe { if value.is_int() { Layout::Int } else { Layout::Ordinary }.assume(value) };
        value.is_int()
    }

    /// Only the machine's own routine looks inside a suspension.
    unsafe fn is_forcing(self, block: Value) -> bool {
        let code = unsafe { &self.machine().code };
        !block.is_int()
            && tag::is_lazy(unsafe { block.header() }.tag())
            && code.locate(code.index_of(self.pc)).is_none()
    }

    #[inline(always)]
    pub unsafe fn field(self, block: Value, index: usize) -> Field {
        if CHECKED {
            let found = unsafe { Found::of(block) };
            let exists = matches!(found, Found::Block { tag, size } if index < size
                && Kind::of_field(tag, index).is_some()
                && (!tag::is_lazy(tag) || unsafe { self.is_forcing(block) }));
            if !exists {
                refuse(format_args!("a block with a field {index}"), found);
            }
        }
        Field { block, index }
    }

    /// The bounds are the program's to break, so every build checks them.
    #[inline(always)]
    pub unsafe fn element(self, array: Reg, index: Reg) -> Result<Field, Event> {
        let (block, index) =
            unsafe { (self.value(array, Layout::Array), self.int(index) as usize) };
        unless(index >= unsafe { block.header() }.size(), Event::OutOfBounds)?;
        Ok(Field { block, index })
    }

    #[inline(always)]
    pub unsafe fn byte(self, string: Reg, index: Reg) -> Result<*mut u8, Event> {
        let (string, index) = unsafe { (self.string(string), self.int(index) as usize) };
        unless(index >= unsafe { string.header() }.byte_length(), Event::OutOfBounds)?;
        Ok(string.slot(0).cast::<u8>().wrapping_add(index))
    }

    /// A dummy may be taken out of a float's box, as a way of passing it on, and out of nothing else.
    #[inline(always)]
    pub unsafe fn load(self, field: Field) -> Word {
        let mut word = Word::from(unsafe { *field.slot() });
        if CHECKED {
            let tag = unsafe { field.block.header() }.tag();
            word.kind = Kind::of_field(tag, field.index).expect("the field has been checked");
            if word.kind == Kind::Value {
                unsafe { self.admit(word.bits) };
            }
            if word.bits.is_dummy() && tag != tag::FLOAT {
                refuse("a field that has been filled", Found::Dummy);
            }
        }
        word
    }

    #[inline(always)]
    pub unsafe fn load_field(self, src: Reg, index: usize) -> Word {
        unsafe { self.load(self.field(self.get(src), index)) }
    }

    /// The bits of a register that is to fill a field of a block with this tag.
    #[inline(always)]
    pub unsafe fn filling(self, tag: u32, index: usize, src: Reg) -> Value {
        if !CHECKED {
            return unsafe { self.fp.get(src) };
        }
        match Kind::of_field(tag, index) {
            Some(kind) if tag != tag::IDENTITY => unsafe { self.read(src, kind) },
            _ => refuse("a block that code may fill", Layout::Tag(tag)),
        }
    }

    /// Stores through the write barrier, which takes what it is given for a value.
    #[inline(always)]
    pub unsafe fn store(self, field: Field, src: Reg) -> Processor {
        unsafe {
            let tag = if CHECKED { field.assume_values() } else { 0 };
            let value = self.filling(tag, field.index, src);
            self.machine().heap.store(field.slot(), value);
        }
        self.next()
    }

    /// Stores in an array that is not flat, and so holds no floats.
    #[inline(always)]
    pub unsafe fn store_element(self, element: Field, src: Reg) -> Processor {
        unsafe {
            if CHECKED {
                self.machine().heap.assume_element(element.block, self.get(src));
            }
            self.store(element, src)
        }
    }

    /// Stores what needs no barrier: an unboxed float in a flat block, or an integer in any other.
    #[inline(always)]
    pub unsafe fn put(self, field: Field, src: Reg) -> Processor {
        unsafe {
            if CHECKED && field.block.header().tag() != tag::FLOATS {
                return self.put_int(field, src, self.value(src, Layout::Int));
            }
            *field.slot() = self.read(src, Kind::Float);
        }
        self.next()
    }

    /// Stores an integer, which `src` also holds.
    #[inline(always)]
    pub unsafe fn put_int(self, field: Field, src: Reg, n: Value) -> Processor {
        unsafe {
            if CHECKED {
                self.filling(field.assume_values(), field.index, src);
            }
            *field.slot() = n;
        }
        self.next()
    }
}
