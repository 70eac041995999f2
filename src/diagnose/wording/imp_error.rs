//! The wording of syntax errors in IMP.

use crate::render::Diagnostic;
use crate::syntax::imp::Expected;
use crate::syntax::{Sources, Span};

pub fn syntax_error(expected: Expected, span: Span, sources: &Sources) -> Diagnostic {
    let wanted = match expected {
        Expected::Sign(sign) => &format!("`{sign}`"),
        Expected::Command => "a command",
        Expected::End => "`;`, `from` or `;;` after this command",
        Expected::NextVariable => "`,` or `;;` after a start value",
        Expected::Number => "an arithmetic expression",
        Expected::Condition => "a condition",
        Expected::Variable => "a variable",
        Expected::NewVariable => "a variable that has no start value yet",
        Expected::Integer => "an integer",
        Expected::UpperBound => "an upper bound no less than the lower one",
    };
    let found = sources.slice(span);
    let note = match (expected, found) {
        (_, "else") => Some("A `;` ends an `if`. Put a branch of several commands in parentheses."),
        (_, ".") => Some("IMP has integers only. A range is written `from x = 0..6`."),
        (Expected::Command, _) => {
            Some("The commands are `skip`, `x := a`, `if b then c else c` and `while b do c`.")
        }
        (Expected::Sign(":="), _) => Some("A command that starts with a name is `x := a`."),
        (Expected::Condition, _) => Some("A condition is true or false, as `x <> 0` is."),
        (Expected::Number, _) => Some("Variables, sums and comparisons all take integers."),
        (Expected::Variable | Expected::NextVariable | Expected::Sign("="), _) => {
            Some("The start is written `from x = 5, y = 0..6`.")
        }
        _ => None,
    };
    let label = match found {
        "" => "found the end of the input".to_owned(),
        _ => format!("found `{:.40}`", found.lines().next().unwrap_or(found)),
    };
    let mut diagnostic = Diagnostic::error(span, format!("Syntax error: IMP expects {wanted}"))
        .with_label(span, label);
    diagnostic.notes.extend(note.map(Into::into));
    diagnostic
}
