//! From data to text: diagnostics, figures and values.
//!
//! Invariant: nothing here decides what to say. A [`Diagnostic`] comes already worded, a figure
//! already worked out and a value already computed, so drawing one twice gives the same text.

mod diagnostic;
mod drawing;
pub mod figure;
mod fix;
mod retouch;
mod value;

pub use diagnostic::{Diagnostic, Label, Note, Severity};
pub use drawing::{Style, draw};
pub use fix::{Edit, Fix};
pub use value::{Calling, Inspector, Installed, Limits, Request, constructor_index};
