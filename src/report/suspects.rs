//! Adds the likeliest cause to the report of a type error.

use super::Diagnostic;
use crate::layout::Doc;
use crate::syntax::{Sources, Span};
use crate::typing::{Blame, Printer};

/// A longer type would bury the label's point.
const MAX_TYPE_WIDTH: usize = 40;

/// The first suspect gets a label only if that is news: a place that has a label or a fix is
/// already in view, and several lines are too vague to act on.
pub fn add_suspects(
    diagnostic: &mut Diagnostic,
    Blame { suspects, lead }: Blame,
    printer: &mut Printer,
    sources: &Sources,
) {
    if let (Some(&span), Some(wanted)) = (suspects.first(), lead)
        && diagnostic.fixes.iter().flat_map(|fix| &fix.edits).all(|edit| !touch(edit.span, span))
        && diagnostic.labels.iter().all(|label| label.span != span)
        && !sources.slice(span).contains('\n')
    {
        let mut doc = Doc::new();
        printer.ty(&mut doc, wanted);
        let ty = String::from_utf8_lossy(&doc.flat()).into_owned();
        // The report's other types have named their variables without regard to this one.
        let is_plain =
            ty.len() <= MAX_TYPE_WIDTH && printer.store.graph.variables(&[wanted]).is_empty();
        let message = match is_plain {
            true => format!("the mistake may be here: the rest needs {ty}"),
            false => "the mistake may be here: changing this can make the types fit".to_owned(),
        };
        diagnostic.labels.push(super::diagnostic::Label { span, message });
    }
    diagnostic.suspects = suspects;
}

fn touch(a: Span, b: Span) -> bool {
    a.start <= b.end && b.start <= a.end
}
