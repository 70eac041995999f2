//! Adds the likeliest cause to the report of a type error.

use super::Diagnostic;
use super::diagnostic::Label;
use crate::layout::Doc;
use crate::syntax::{Sources, Span};
use crate::typing::{Blame, Cause, Printer, Ty};

/// A longer type would bury the label's point.
const MAX_TYPE_WIDTH: usize = 40;

/// The first suspect is marked, unless a fix already changes it or a hint already explains it.
pub fn add_suspects(
    diagnostic: &mut Diagnostic,
    Blame { suspects, cause }: Blame,
    printer: &mut Printer,
    sources: &Sources,
) {
    if let (Some(&span), Some(cause)) = (suspects.first(), cause)
        && diagnostic
            .fixes
            .iter()
            .take(1)
            .flat_map(|fix| &fix.edits)
            .all(|edit| !touch(edit.span, span))
        && let Some(why) = explain(cause, diagnostic, printer)
    {
        let span = first_line(span, sources);
        match diagnostic.labels.iter_mut().find(|label| label.span == span) {
            Some(label) => label.message += "; the mistake may be here",
            None => {
                diagnostic.labels.push(Label { span, message: format!("the mistake may be {why}") })
            }
        }
    }
    diagnostic.suspects = suspects;
}

fn explain(cause: Cause, diagnostic: &Diagnostic, printer: &mut Printer) -> Option<String> {
    Some(match cause {
        Cause::Arguments { .. } | Cause::Assembly if !diagnostic.notes.is_empty() => return None,
        // The report of an extra argument has counted them already.
        Cause::Arguments { takes, given } if given > takes && diagnostic.labels.len() > 1 => {
            return None;
        }
        Cause::Arguments { takes, given } => {
            let how = if given < takes { "few" } else { "many" };
            format!("too {how} arguments: {given} given, {takes} taken")
        }
        Cause::Assembly => "in how this is put together".to_owned(),
        Cause::Spare(name) => format!("here: `{name}` would fit, and is never used"),
        Cause::Needs(wanted) if let Some(ty) = plain(wanted, printer) => {
            format!("here: the rest needs {ty}")
        }
        Cause::Needs(_) => "here: changing this can make the types fit".to_owned(),
        Cause::Partial => "here: changing this can remove the conflict".to_owned(),
    })
}

/// The type, if it is short and has no variable, which the report's other types might name otherwise.
fn plain(ty: Ty, printer: &mut Printer) -> Option<String> {
    let mut doc = Doc::new();
    printer.ty(&mut doc, ty);
    let text = String::from_utf8_lossy(&doc.flat()).into_owned();
    (text.len() <= MAX_TYPE_WIDTH && printer.store.graph.variables(&[ty]).is_empty())
        .then_some(text)
}

/// A mark that ran over several lines would crowd out the others.
fn first_line(span: Span, sources: &Sources) -> Span {
    let line = sources.slice(span).lines().next().unwrap_or_default().trim_end();
    Span { end: span.start + line.len() as u32, ..span }
}

fn touch(a: Span, b: Span) -> bool {
    a.start <= b.end && b.start <= a.end
}
