//! From the session's programs and types to the theory's terms.
//!
//! There are two ways in. [`resolve`] reads the parser's tree, which need not be well typed, and
//! [`translate`] reads the checker's.
//!
//! Invariant: a term carries copies of all that it needs from the checker, so the rules in `theory`
//! never ask the checker anything. That is what makes each a test of the other.

mod describe;
mod first_order;
mod import;
mod resolve;
mod resolve_types;
mod resolve_untyped;
mod translate;
mod translate_modules;
#[cfg(test)]
#[path = "../../../tests/internal/unifiers.rs"]
mod unifiers;

pub use self::describe::{Descriptions, collection, describe_basis, describe_constructor};
pub use self::first_order::{Misreading, Reader};
pub use self::import::Importer;
pub use self::resolve::{Definition, Purpose, Reading, Refusal, resolve, resolve_item};
pub use self::translate::Translator;
