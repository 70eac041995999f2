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
mod diagnose;
mod disk;
mod layout;
mod library;
mod pipeline;
mod primitive;
mod render;
#[allow(unsafe_code)]
mod runtime;
mod session;
mod stack;
mod syntax;
mod terminal;
mod theory;
mod typing;
mod views;

pub use render::Style;
pub use render::figure::Page;
pub use runtime::meter::Meter;
pub use session::{Engine, Event, Message, Options, Outcome, Session, Sink, Stream, Warnings};
pub use syntax::Progress;
#[doc(hidden)]
pub use terminal::main;

/// What the targets in `fuzz/` test from within. No other build has it.
#[cfg(fuzzing)]
pub mod fuzzing {
    pub use crate::diagnose::wording::syntax_error;
    pub use crate::render::draw;
    pub use crate::stack::roomy;
    pub use crate::syntax::*;
}
