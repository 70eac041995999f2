//! What a term does when it is run.
//!
//! One table of [`rules`] says what each construct does once its operands are values, and
//! [`contexts`] says which subterms those are, in OCaml's order. A [`Machine`] joins the two, with an
//! explicit continuation and a stack of handlers. Each view watches that machine in its own way:
//!
//! | View | Binds a variable by | Records |
//! |---|---|---|
//! | [`steps`] | substitution | the whole term after each rule |
//! | [`derivation`] | an environment, or substitution | each subterm with the value that it gets |
//! | [`calls`] | an environment | each call with its result |
//!
//! Call by name, normal order and parallel reduction are not the machine's. They rewrite terms: [`reductions`].

mod abridge;
mod application;
mod blame;
mod calls;
mod congruence;
mod contexts;
mod derivation;
mod display;
mod legend;
mod machine;
mod matching;
mod preservation;
mod root;
mod rules;
mod steps;
mod store;
mod strategies;

use std::rc::Rc;

pub use self::calls::calls;
pub use self::contexts::{operands, with_operands};
pub use self::derivation::derivation;
pub use self::display::Display;
pub use self::machine::{Currying, Machine, compute, compute_within};
pub use self::matching::bindings;
pub use self::preservation::Preservation;
pub use self::steps::{StepOptions, steps};
pub use self::store::raising;
pub use self::strategies::reductions;
use super::figure::{Block, Ending};
pub use super::systems::Scoping;
use super::systems::System;
use super::term::{Global, Name, Primitive, RecordType, Value};
use crate::syntax::Span;

/// How many transitions of the machine may stay out of sight for each line that a limit allows.
const HIDDEN_PER_LINE: usize = 20_000;

/// The world outside the term. It hands out copies, so evaluation never changes the session.
pub trait Host {
    fn global(&mut self, global: &Global) -> Evaluated<Value>;

    /// What the session binds to this name now, which is all that dynamic binding knows.
    fn latest(&mut self, name: &Name) -> Evaluated<Option<Value>>;

    /// The δ-function: a primitive, applied to all its arguments.
    fn delta(&mut self, primitive: &Primitive, arguments: &[Value]) -> Evaluated<Value>;

    /// The value that a bare word stands for, given that this function returned it for so many arguments.
    fn result(&mut self, function: &Global, arguments: usize, word: i64) -> Value;

    /// Whether the primitive's first parameter is a tuple, which tells `fst` from `!`.
    fn takes_pair(&mut self, primitive: &Primitive) -> bool;

    /// An exception that the rules themselves raise.
    fn exception(&mut self, failure: Failure) -> Value;

    fn vocabulary(&self) -> &Vocabulary;

    /// What has been printed since this was last called.
    fn take_output(&mut self) -> Vec<u8>;

    fn is_interrupted(&self) -> bool;

    /// Whether taking so many more bytes would pass the heap's limit.
    fn is_short_of(&self, bytes: usize) -> bool;

    /// How many calls may be waiting at once.
    fn deepest(&self) -> usize;
}

/// The values and the type that the rules themselves mention.
pub struct Vocabulary {
    pub unit: Value,
    /// `false`, then `true`.
    pub booleans: [Value; 2],
    pub nil: Value,
    pub reference: Rc<RecordType>,
}

#[derive(Clone, Copy)]
pub enum Failure {
    Match(Span),
    Assert(Span),
    InvalidArgument(&'static str),
    StackOverflow,
    OutOfMemory,
    /// A suspension needs its own value.
    Undefined,
}

pub type Evaluated<T> = Result<T, Abort>;

/// Why there is no value.
pub enum Abort {
    Raise(Value),
    Wrong(Wrong),
    /// Something that a view may not do or cannot show, worded to follow "This view cannot".
    Refused(String),
    /// A view has its own last line, such as that there is no end.
    Ended(Ending),
    Exit(i32),
    Interrupted,
}

/// Why no rule applies. A well-typed term never gets here.
pub enum Wrong {
    Unbound(Name),
    /// The value is not what this describes, such as "a function".
    IsNot(Value, String),
}

fn wrong<T>(value: &Value, expected: impl Into<String>) -> Evaluated<T> {
    Err(Abort::Wrong(Wrong::IsNot(value.clone(), expected.into())))
}

/// A view's work. Its last line is left to the caller, who knows how the prompt words an answer.
pub struct Watched {
    pub blocks: Vec<Block>,
    /// `None` if the limit was reached first.
    pub result: Option<Evaluated<Value>>,
}

/// What a view is asked for.
#[derive(Clone, Copy)]
pub struct Request {
    pub system: System,
    pub limit: usize,
    /// How many `let`s around the term stand for the entries of a given environment.
    pub given: usize,
    /// The page's columns. With `None`, nothing may be left out.
    pub width: Option<usize>,
}

impl Watched {
    fn aborted(abort: Abort) -> Watched {
        Watched { blocks: Vec::new(), result: Some(Err(abort)) }
    }
}
