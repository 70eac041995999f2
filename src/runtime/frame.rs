//! A frame of the machine's stack, and the link to its caller.
//!
//! A frame is only the address of its register 0. The two words below it are the link: the
//! instruction that made the call, and the caller's frame. Returning and the collector both follow
//! it.
//!
//! Invariant: the stack has room for the largest frame beyond its limit. So a call need only test
//! where the new frame starts, and nothing here checks a register's bounds.

use super::Value;
use super::bytecode::{LINK, Op, Reg};

/// How many words [`copy_words`] copies before it starts a loop.
const UNROLLED: usize = 4;

/// Set in a link once the collector has seen the caller. The caller cannot run while the link is
/// there, so a minor collection finds nothing young beyond it, and deep recursion is scanned once.
const SCANNED: i64 = 1;

/// The address of register 0.
///
/// Every method here requires that the frame is on the stack, below its limit, and that whatever is
/// read has been written. The stack has room for a whole frame beyond its limit.
#[derive(Clone, Copy)]
pub struct Frame(pub *mut Value);

impl Frame {
    #[inline(always)]
    pub fn slot(self, reg: impl Into<usize>) -> *mut Value {
        self.0.wrapping_add(reg.into())
    }

    #[inline(always)]
    pub unsafe fn get(self, reg: impl Into<usize>) -> Value {
        // SAFETY: see the type.
        unsafe { *self.slot(reg) }
    }

    #[inline(always)]
    pub unsafe fn set(self, reg: impl Into<usize>, value: Value) {
        // SAFETY: see the type.
        unsafe { *self.slot(reg) = value }
    }

    /// Fills the first registers.
    #[inline(always)]
    pub unsafe fn write<const N: usize>(self, values: [Value; N]) {
        // SAFETY: see the type.
        unsafe { write_words(self.0, values) }
    }

    /// Opens a callee's frame at `base`, which will return to the instruction after `call`.
    #[inline(always)]
    pub unsafe fn open(self, base: Reg, call: *const Op) -> Frame {
        let callee = self.slot(base);
        // SAFETY: the compiler leaves room for the link below `base`.
        unsafe {
            write_words(
                callee.sub(LINK),
                [Value::from_bits(call as i64), Value::from_bits(self.0 as i64)],
            )
        };
        Frame(callee)
    }

    /// The instruction that made this call, and its frame.
    #[inline(always)]
    pub unsafe fn caller(self) -> (*const Op, Frame) {
        // SAFETY: `open` wrote the link.
        let (call, frame) = unsafe { (*self.0.sub(2), *self.0.sub(1)) };
        (call.bits() as *const Op, Frame((frame.bits() & !SCANNED) as *mut Value))
    }

    pub unsafe fn is_caller_marked(self) -> bool {
        // SAFETY: `open` wrote the link.
        unsafe { (*self.0.sub(1)).bits() & SCANNED != 0 }
    }

    /// Records that the caller is being scanned, and tells whether it already has been.
    pub unsafe fn mark_caller(self) -> bool {
        // SAFETY: `open` wrote the link.
        unsafe {
            let scanned = self.is_caller_marked();
            *self.0.sub(1).cast::<i64>() |= SCANNED;
            scanned
        }
    }
}

/// Stores words one by one. Left to itself the optimiser would gather them into vectors, which
/// delays the load of a single word that usually comes next.
#[inline(always)]
pub unsafe fn write_words<const N: usize>(target: *mut Value, words: [Value; N]) {
    for (index, word) in words.into_iter().enumerate() {
        // SAFETY: the caller has room for them.
        unsafe { target.add(index).write_volatile(word) };
    }
}

/// Copies a few words, the lowest first, without the call to `memmove` that a plain loop becomes.
#[inline(always)]
pub unsafe fn copy_words(source: *const Value, target: *mut Value, count: usize) {
    // SAFETY: the caller has this many words at both.
    let copy = |index| unsafe { target.add(index).write_volatile(*source.add(index)) };
    // The usual counts are too small to pay for setting up a loop.
    for index in 0..UNROLLED {
        if index == count {
            return;
        }
        copy(index);
    }
    (UNROLLED..count).for_each(copy);
}
