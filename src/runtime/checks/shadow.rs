//! The kind of word that each register holds, which its bits do not tell.
//!
//! Invariant: the shadow ends with the last register that may be read. A call or a return cuts it
//! short, so that what an earlier frame has left on the stack counts as unwritten.

use std::fmt::{self, Display, Formatter};

use super::refuse;
use crate::runtime::bytecode::{LINK, Op};
use crate::runtime::code::START;
use crate::runtime::frame::Frame;
use crate::runtime::{Machine, Value, tag};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Value,
    Float,
    Entry,
    Link,
    Trap,
    /// A pointer that was not in the live set when the heap was collected.
    Stale,
    Unwritten,
}

impl Kind {
    /// What a block with this tag holds at this index, unless it is nothing that a register can.
    #[inline]
    pub fn of_field(tag: u32, index: usize) -> Option<Kind> {
        match tag {
            tag::FLOAT | tag::FLOATS => Some(Kind::Float),
            tag::CLOSURE if index == 0 => Some(Kind::Entry),
            _ => (tag < tag::STRING).then_some(Kind::Value),
        }
    }
}

impl Display for Kind {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        f.write_str(match self {
            Kind::Value => "a value",
            Kind::Float => "an unboxed float",
            Kind::Entry => "a code entry",
            Kind::Link => "a link to a caller",
            Kind::Trap => "a link to a handler",
            Kind::Stale => "a pointer that the collector was not shown",
            Kind::Unwritten => "an unwritten register",
        })
    }
}

#[derive(Default)]
pub struct Shadow {
    /// The address of the register whose kind comes first.
    bottom: usize,
    kinds: Vec<Kind>,
}

impl Shadow {
    /// For a run whose first frame has been opened from `bottom`.
    pub fn new(bottom: Frame, first: Frame) -> Shadow {
        let mut shadow = Shadow { bottom: bottom.0 as usize, kinds: Vec::new() };
        shadow.link(first.0.wrapping_sub(LINK), Kind::Link);
        shadow
    }

    #[inline]
    fn index(&self, slot: *mut Value) -> usize {
        (slot as usize - self.bottom) / size_of::<Value>()
    }

    #[inline]
    pub fn get(&self, slot: *mut Value) -> Kind {
        self.kinds.get(self.index(slot)).copied().unwrap_or(Kind::Unwritten)
    }

    #[inline]
    pub fn set(&mut self, slot: *mut Value, kind: Kind) {
        let index = self.index(slot);
        while self.kinds.len() <= index {
            self.kinds.push(Kind::Unwritten);
        }
        self.kinds[index] = kind;
    }

    /// Records a link, to a caller or to a handler.
    #[inline]
    pub fn link(&mut self, link: *mut Value, kind: Kind) {
        (0..LINK).for_each(|word| self.set(link.wrapping_add(word), kind));
    }

    /// Forgets this register, and all above it.
    #[inline]
    pub fn cut(&mut self, slot: *mut Value) {
        self.kinds.truncate(self.index(slot));
    }
}

impl Machine {
    /// Before a collection: checks that the live sets name only values, and marks as stale the
    /// pointers that they leave out. Frames that an earlier collection has seen are as they were.
    ///
    /// # Safety
    /// This is the state of the run.
    pub(in crate::runtime) unsafe fn check_roots(&mut self, (mut pc, mut fp): (*const Op, Frame)) {
        let Machine { shadow, code, .. } = self;
        let mut end = shadow.kinds.len();
        // SAFETY: every frame but the bottom one has a link, and a register with a kind is written.
        unsafe {
            while code.index_of(pc) != START {
                for reg in code.live_at(pc) {
                    let kind = shadow.get(fp.slot(reg));
                    if kind != Kind::Value {
                        let at = *pc;
                        refuse(format_args!("a value in register {reg}, a root at {at:?}"), kind);
                    }
                }
                let start = shadow.index(fp.0);
                for (reg, kind) in shadow.kinds[start..end].iter_mut().enumerate() {
                    if *kind == Kind::Value && !fp.get(reg).is_int() {
                        *kind = Kind::Stale;
                    }
                }
                code.live_at(pc).for_each(|reg| shadow.set(fp.slot(reg), Kind::Value));
                if fp.is_caller_marked() {
                    break;
                }
                (end, (pc, fp)) = (start, fp.caller());
            }
        }
    }
}
