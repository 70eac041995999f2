//! miniml: an OCaml-style toplevel for learning and teaching ML.
//!
//! A [`Session`] takes phrases and tells a [`Sink`] what comes of them, as [`Event`]s.
//!
//! ```
//! use miniml::{Options, Session};
//!
//! let mut answers = Vec::new();
//! let mut session = Session::new(Options::default(), &mut answers).unwrap();
//! session.feed("let x = 6 * 7;;\n", &mut answers);
//! assert_eq!(answers, b"val x : int = 42\n");
//! ```

#![deny(unsafe_code)]

mod compile;
mod layout;
mod library;
mod report;
#[allow(unsafe_code)]
mod runtime;
mod stack;
mod syntax;
mod terminal;
mod theory;
mod toplevel;
mod typing;

pub use report::Style;
pub use report::figure::Page;
pub use runtime::meter::Meter;
pub use syntax::Progress;
#[doc(hidden)]
pub use terminal::main;
pub use toplevel::{Engine, Event, Message, Options, Outcome, Session, Sink, Stream, Warnings};

/// What the targets in `fuzz/` test from within. No other build has it.
#[cfg(fuzzing)]
pub mod fuzzing {
    pub use crate::report::{draw, syntax_error};
    pub use crate::stack::roomy;
    pub use crate::syntax::*;
}
