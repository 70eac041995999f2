//! The session: it threads the environments through phrases, runs directives and emits events.
//!
//! A [`Session`] owns all state and prints nothing itself, so the prompt, scripts and tests are
//! clients of one path.

mod alarm;
mod answers;
mod completion;
mod confinement;
mod demo;
mod directives;
mod engine;
mod event;
mod files;
mod help;
mod journal;
mod options;
mod output;
mod pipeline;
mod printers;
mod repair;
mod retention;
mod session;
mod show;
mod timing;
mod trace;
mod uncaught;
mod untyped;
mod views;
mod warnings;
mod world;

// Tests that look inside a session, and so are compiled with the library.
#[cfg(test)]
#[path = "../../tests/internal/blame_fit.rs"]
mod blame_fit;
#[cfg(test)]
#[path = "../../tests/internal/machine.rs"]
mod machine_tests;
#[cfg(test)]
#[path = "../../tests/internal/transforms.rs"]
mod transform_tests;

pub use completion::vocabulary;
pub use engine::Engine;
pub use event::{Event, Message, Place, Sink, Stream};
pub use files::{cause, write_atomically};
pub use options::Options;
pub use session::{Outcome, Session};
pub use timing::timeless;
pub use warnings::Warnings;
