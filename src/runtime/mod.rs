//! Values, the heap, bytecode, the virtual machine and its primitives.
//!
//! The runtime trusts its bytecode: the checker has proved the program well typed, and the compiler
//! keeps the invariants listed in [`bytecode`]. A build with debug assertions [`checks`] both.

mod access;
pub mod arrays;
pub mod bytecode;
pub mod checks;
mod code;
mod collector;
mod compare;
mod context;
mod dispatch;
mod frame;
mod heap;
mod interpreter;
pub mod intrinsics;
mod machine;
mod marking;
pub mod meter;
mod old_space;
pub mod primitives;
mod processor;
mod reclaim;
mod segment;
#[cfg(unix)]
pub mod tty;
mod value;

pub use code::{Closure, Code, Entry, FunctionId, Live, Use};
pub use context::{Console, Context, Fault, Outcome, Predefined};
#[cfg(test)]
pub use dispatch::Verdict;
pub use heap::{Heap, View};
pub use intrinsics::{Signature, Typing, primitive};
pub use machine::{Handle, Machine, Options, Program, Stop};
pub use primitives::format_float;
pub use reclaim::{Roots, SPARE_BYTES};
pub use value::{Value, tag};
