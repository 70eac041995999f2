//! Judges a written evaluation: a derivation in big steps, or a trace of small ones.
//!
//! The first line says what is evaluated. From there each rule says what its premises, or the next term,
//! must be, and the judge compares that with what is written.
//!
//! The rules take δ and the library as given, and so does the judge: it asks the machine what `1 + 2`,
//! `!ℓ` or `List.rev v` gives, and what is inside a value whose type is abstract.

mod alike;
mod big_step;
mod given;
mod small_step;

use rustc_hash::FxHashMap;

pub use self::big_step::{Node, big_steps};
pub use self::small_step::small_steps;
use super::Fault;
use crate::theory::evaluation::{Abort, Display};
use crate::theory::term::{Name, Term};

/// How many characters of a term a reason quotes.
const QUOTED: usize = 60;

/// An environment or a store, the oldest entry first.
pub type Entries = Vec<(Name, Term)>;

/// What the file's own names stand for. A closure's name has one entry, under that name.
pub type Definitions = FxHashMap<Name, Entries>;

/// Why the work is not found valid.
pub enum Objection {
    Invalid(Fault),
    /// The work uses these, named in the plural, which the judge does not know.
    Beyond(&'static str),
    Aborted(Abort),
}

type Judged<T> = Result<T, Objection>;

fn invalid<T>(line: usize, reason: impl Into<String>) -> Judged<T> {
    Err(Objection::Invalid(Fault { line, reason: reason.into() }))
}

fn quoted(term: &Term) -> String {
    format!("`{}`", Display::default().text(term).abridged(QUOTED))
}
