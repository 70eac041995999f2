//! Adds the likeliest cause to the report of a type error.

use crate::diagnose::blame::{Blame, Cause};
use crate::layout::Doc;
use crate::render::{Diagnostic, Label};
use crate::syntax::{Sources, Span};
use crate::typing::{Printer, Ty};

/// A longer type would bury the label's point.
const MAX_TYPE_WIDTH: usize = 40;

/// How much of a suspect a hint quotes, in characters.
const MAX_QUOTE: usize = 36;

/// The first suspect is shown, unless a fix already changes it.
pub fn add_suspects(
    diagnostic: &mut Diagnostic,
    Blame { suspects, cause, .. }: Blame,
    printer: &mut Printer,
    sources: &Sources,
) {
    let mut edits = diagnostic.fixes.iter().take(1).flat_map(|fix| &fix.edits);
    if let (Some(&span), Some(cause)) = (suspects.first(), cause)
        && edits.all(|edit| !touch(edit.span, span))
    {
        let is_specific = matches!(cause, Cause::Spare(_));
        let why = match cause {
            Cause::Arguments { takes, given } => {
                let how = if given < takes { "few" } else { "many" };
                format!("it has too {how} arguments, {given} for {takes}")
            }
            Cause::Assembly => "its parts may be put together wrongly".to_owned(),
            Cause::Spare(name) => format!("`{name}` would fit, and is never used"),
            Cause::Needs(ty) if let Some(ty) = plain(ty, printer) => format!("the rest needs {ty}"),
            Cause::Needs(_) => "changing it can make the types fit".to_owned(),
            Cause::Partial => "changing it can remove this conflict".to_owned(),
        };
        show(diagnostic, span, (&why, is_specific), sources);
    }
    diagnostic.suspects = suspects;
}

/// A mark that overlaps another, or runs over lines, is hard to read. Such a suspect is quoted in a
/// hint instead, unless a hint or a fix already says more.
fn show(
    diagnostic: &mut Diagnostic,
    span: Span,
    (why, is_specific): (&str, bool),
    sources: &Sources,
) {
    let text = sources.slice(span);
    let is_explained = !diagnostic.notes.is_empty() || !diagnostic.fixes.is_empty();
    if let Some(label) = diagnostic.labels.iter_mut().find(|label| label.span == span) {
        if !is_explained {
            label.message += "; the mistake may be here";
        }
        diagnostic.notes.extend(is_specific.then(|| format!("In its place, {why}.").into()));
    } else if !text.contains('\n') && diagnostic.labels.iter().all(|it| !touch(it.span, span)) {
        diagnostic.labels.push(Label { span, message: format!("the mistake may be here: {why}") });
    } else if !is_explained {
        let words = text.split_whitespace().collect::<Vec<_>>().join(" ");
        let mut quote: String = words.chars().filter(|c| !c.is_control()).take(MAX_QUOTE).collect();
        quote.extend(words.chars().nth(MAX_QUOTE).map(|_| '…'));
        diagnostic.notes.push(format!("The mistake may be in `{quote}`: {why}.").into());
    }
}

/// The type, if it is short and has no variable, which the report's other types might name otherwise.
fn plain(ty: Ty, printer: &mut Printer) -> Option<String> {
    let mut doc = Doc::new();
    printer.ty(&mut doc, ty);
    let text = String::from_utf8_lossy(&doc.flat()).into_owned();
    (text.len() <= MAX_TYPE_WIDTH && printer.store.graph.variables(&[ty]).is_empty())
        .then_some(text)
}

fn touch(a: Span, b: Span) -> bool {
    a.source == b.source && a.start <= b.end && b.start <= a.end
}
