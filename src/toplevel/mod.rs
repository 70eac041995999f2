//! The session: it threads the environments through phrases, runs directives and emits events.
//!
//! A [`Session`] owns all state and prints nothing itself, so the prompt, scripts and tests are
//! clients of one path.

mod alarm;
mod answers;
#[cfg(test)]
mod blame_fit;
mod completion;
mod confinement;
mod demo;
mod directives;
mod engine;
mod event;
mod files;
mod help;
mod journal;
#[cfg(test)]
mod machine_tests;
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
#[cfg(test)]
mod transform_tests;
mod uncaught;
mod untyped;
mod views;
mod warnings;
mod world;

pub use completion::vocabulary;
pub use engine::Engine;
pub use event::{Event, Message, Place, Sink, Stream};
pub use files::{cause, write_atomically};
pub use options::Options;
pub use session::{Outcome, Session};
pub use timing::timeless;
pub use warnings::Warnings;
