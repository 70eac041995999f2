//! The wording of syntax errors.

use super::Diagnostic;
use crate::syntax::{Sources, SyntaxError};

pub fn syntax_error(error: &SyntaxError, _: &Sources) -> Diagnostic {
    Diagnostic::error(error.span, "Syntax error")
}
