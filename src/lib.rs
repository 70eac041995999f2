//! miniml: an OCaml-style toplevel for learning and teaching ML.

mod compile;
mod layout;
mod library;
mod report;
mod runtime;
mod stack;
mod syntax;
mod terminal;
mod toplevel;
mod typing;
