//! The wording of warnings about code that is probably not what was meant.
//!
//! The checker gives an [`Intent`] only where the types show that its fix is well typed.

use crate::render::{Diagnostic, Edit, Fix};
use crate::syntax::{Sources, Span};
use crate::typing::error::{Intent, Lint};

pub fn lint(lint: &Lint, span: Span, sources: &Sources) -> Diagnostic {
    match lint {
        &Lint::PartialApplication { lacks_unit } => {
            let headline = "this function application is partial, so the function does not run.";
            let mut warning = Diagnostic::warning(5, "ignored-partial-application", span, headline)
                .with_label(span, "this still awaits an argument, and is thrown away");
            warning.fixes.extend(lacks_unit.then(|| call_with_unit(span)));
            warning
        }
        Lint::MisfitPartialApplication => {
            let headline = "this function application is partial.";
            // The error that follows draws the place.
            Diagnostic {
                has_picture: false,
                ..Diagnostic::warning(5, "ignored-partial-application", span, headline)
            }
        }
        &Lint::NonUnitStatement(intent) => statement(intent, span, sources),
        Lint::UnusedVariable(name) => {
            Diagnostic::warning(26, "unused-var", span, format!("unused variable {name}."))
                .with_label(span, format!("nothing uses this `{name}`"))
        }
        Lint::MissingRec { name, binder } => {
            let headline = format!("this calls an earlier {name}, not the one being defined.");
            let edit = Edit::before(*binder, "rec ");
            Diagnostic::warning(101, "missing-rec", span, headline)
                .with_label(span, format!("without `rec`, this is the earlier `{name}`"))
                .with_fix(Fix::new("Add `rec`, so that the function calls itself.", [edit]))
        }
    }
}

fn statement(intent: Option<Intent>, span: Span, sources: &Sources) -> Diagnostic {
    let headline = "this expression should have type unit.";
    let warning = Diagnostic::warning(10, "non-unit-statement", span, headline);
    let Some(intent) = intent else {
        return warning
            .with_label(span, "its value is thrown away")
            .with_note("If that is meant, write `ignore (…)`.");
    };
    let label = match intent {
        Intent::Call | Intent::CallWithUnit => "this function is never called",
        _ => "`=` compares, and changes nothing",
    };
    let mut warning = warning.with_label(span, label);
    match intent {
        Intent::Call => {}
        Intent::CallWithUnit => warning.fixes.push(call_with_unit(span)),
        Intent::Store { between } => warning.fixes.extend(
            in_place_of_equal(between, "<-", sources)
                .map(|edit| Fix::new("Assign with `<-`.", [edit])),
        ),
        Intent::Assign { left, cell, between } => {
            let reference = Edit::replace(left, sources.slice(cell));
            let edit = in_place_of_equal(between, ":=", sources);
            warning.fixes.extend(edit.map(|edit| Fix::new("Assign with `:=`.", [reference, edit])));
        }
        Intent::Change => warning.notes.push(
            "Only a reference (`r := v`), a mutable field or an element (`a.(i) <- v`) can change."
                .into(),
        ),
    }
    warning
}

fn call_with_unit(span: Span) -> Fix {
    Fix::new("Call it with `()`.", [Edit::after(span, " ()")])
}

fn in_place_of_equal(between: Span, operator: &str, sources: &Sources) -> Option<Edit> {
    let text = sources.slice(between);
    (text.trim() == "=").then(|| Edit::replace(between, text.replace('=', operator)))
}
