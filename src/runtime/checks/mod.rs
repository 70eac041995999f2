//! The checked machine: a build with debug assertions verifies all that the runtime takes on trust.
//!
//! | What is known | From |
//! |---|---|
//! | Whether a register holds a value, an unboxed float or neither | The [`Shadow`] of the stack |
//! | Whether an address is that of a live block | The [`Census`] of each space |
//! | Whether a value has the tag and size that its type implies | Its [`Layout`] |
//!
//! Invariant: a pointer is looked up in the census as it enters a register, and a collection takes
//! away those that it does not update. So a check may read the header of what a register holds.
//!
//! Every check is behind [`CHECKED`], so other builds have none of their code.

mod census;
mod layout;
mod shadow;
#[cfg(all(test, debug_assertions))]
mod tests;

use std::cell::Cell;
use std::fmt::Display;

pub(super) use census::Census;
pub use layout::Layout;
pub(super) use layout::{Found, assume_comparable};
pub(super) use shadow::{Kind, Shadow};

use super::bytecode::Op;
use super::intrinsics::name_of;

pub const CHECKED: bool = cfg!(debug_assertions);

thread_local! {
    /// Only for messages, which spares every accessor a parameter.
    static RUNNING: Cell<Option<Op>> = const { Cell::new(None) };
    static UNTYPED: Cell<bool> = const { Cell::new(false) };
}

/// Whether values are held to their types even where no memory is at stake: in comparing and printing.
#[inline(always)]
pub fn is_strict() -> bool {
    CHECKED && !UNTYPED.get()
}

/// Does some work on values that no checker has seen, or that only stand in for others.
pub fn untyped<T>(work: impl FnOnce() -> T) -> T {
    struct Restore(bool);
    impl Drop for Restore {
        fn drop(&mut self) {
            UNTYPED.set(self.0);
        }
    }
    let _restore = CHECKED.then(|| Restore(UNTYPED.replace(true)));
    work()
}

/// Says which instruction is to blame from now on, if any.
#[inline(always)]
pub(super) fn blame(op: Option<&Op>) {
    if CHECKED {
        RUNNING.set(op.copied());
    }
}

/// Reports a broken assumption. It is a bug in the type checker, the compiler or the library.
#[cold]
#[inline(never)]
pub fn refuse(assumed: impl Display, found: impl Display) -> ! {
    let culprit = match if CHECKED { RUNNING.take() } else { None } {
        Some(Op::Primitive { function, .. } | Op::PrimitiveOn { function, .. }) => {
            format!("the primitive {}", name_of(function).unwrap_or("with no name"))
        }
        Some(op) => format!("the instruction {op:?}"),
        None => "the toplevel".to_owned(),
    };
    panic!("{culprit} assumes {assumed}, but finds {found}")
}
