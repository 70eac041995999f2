//! From the session to the theory and back: the views, which show why, and the other engines.
//!
//! A view reads its subject as a term ([`terms`]), lets the rules in `theory` work on it, and presents
//! the figure that they give. A term that runs sees the session through a [`world`] of copies.
//!
//! Invariant: a view changes nothing in the session, not even a weak type variable.

mod binding;
mod check;
mod check_evaluation;
mod check_typing;
mod context;
mod engine;
mod evaluation;
mod imp;
mod machinery;
mod question;
mod rules;
mod settings;
mod subject;
mod table;
mod terms;
#[cfg(test)]
#[path = "../../tests/internal/transforms.rs"]
mod transform_tests;
mod typing;
mod unification;
mod untyped;
mod world;

pub use self::check::judge_file;
pub use self::engine::{Engine, Interpreter};
pub use self::rules::Shelf;
pub use self::settings::{Settings, describe_option};
pub use self::table::VIEWS;
