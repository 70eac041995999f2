//! From data to text.

mod diagnostic;
mod drawing;
pub mod figure;
mod fix;
mod imp_error;
mod lint;
mod margin;
mod suspects;
mod syntax_error;
mod syntax_fix;
#[cfg(test)]
mod tests;
mod type_error;
mod value;

pub use diagnostic::{Diagnostic, Note, Severity};
pub use drawing::{Style, draw};
pub use fix::{Edit, Fix};
pub use suspects::add_suspects;
pub use syntax_error::syntax_error;
pub use type_error::{nearest, type_error, type_warning};
pub use value::{Calling, Inspector, Installed, Limits, Request, constructor_index};
