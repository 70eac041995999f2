//! From a tree and a typing environment to a typed tree.
//!
//! Types are nodes of a graph ([`types`]) that [`unify`] rewrites and [`scheme`] generalises. The rules
//! are in [`check`], and [`Typer`] runs them on a phrase. Modules add [`signature`]s, [`subst`]itution,
//! [`strengthen`]ing and [`inclusion`].

mod check;
mod compare;
mod components;
mod constructor;
mod contrast;
mod coverage;
mod env;
pub mod error;
mod expand;
mod inclusion;
mod nonexpansive;
mod path;
mod predefined;
mod print;
mod reach;
mod recursion;
mod scheme;
pub mod signature;
mod store;
mod strengthen;
mod subst;
pub mod tree;
mod typer;
mod types;
mod unify;
mod variance;

pub use check::{Checker, Choices, Code, Defined, Hole, Library, LibraryText, PrimitiveType};
pub use components::Sort;
pub use constructor::{ConstructorRef, FieldRef};
pub use contrast::Marked;
pub use env::{Env, ValueRef};
pub use path::{Ident, Namespace, Path, PathKind};
pub use print::{MARK, Printer, letter_name, value_name};
pub use store::Store;
pub use typer::{Answer, Checked, Statics, Typer, Verdict};
pub use types::{Level, Shape, Snapshot, Ty, Tys};
pub use unify::Clash;
