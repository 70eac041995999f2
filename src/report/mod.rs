//! From data to text.

mod diagnostic;
mod drawing;
mod syntax_error;

pub use diagnostic::{Diagnostic, Label, Severity};
pub use drawing::{Style, draw};
pub use syntax_error::syntax_error;
