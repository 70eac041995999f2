//! From an error to a diagnostic: its [`wording`], its likeliest cause ([`blame`]) and its fixes
//! ([`repair`]).
//!
//! The prompt, scripts and the views all come through [`type_error`], so one mistake gets one report
//! wherever it is made.
//!
//! Invariant: diagnosis checks many variants of the user's text, and runs none. It leaves no trace
//! in the typer.

mod blame;
mod repair;
#[cfg(test)]
mod tests;
pub mod wording;

pub use self::repair::Settlements;
use crate::render::Diagnostic;
use crate::syntax::SyntaxError;
use crate::syntax::ast::Item;
use crate::typing::error::{ErrorKind, TypeError};
use crate::typing::{Env, Printer, Snapshot, Statics};

/// A check that has just failed. Its unifications still stand, since the error's types need them.
pub struct Failure<'a> {
    pub error: &'a TypeError,
    /// What was in scope at the error.
    pub scope: &'a Env,
    /// What was being checked. With no items, the error is only worded.
    pub items: &'a [Item],
    /// The types as they were before the check.
    pub before: Snapshot,
}

/// Words the error, undoes the check, and seeks the error's cause and its fixes.
pub fn type_error(
    failure: Failure,
    settlements: &Settlements,
    statics: &mut Statics,
) -> Diagnostic {
    let Failure { error, scope, items, before } = failure;
    // Seeking the cause of a type that is too large would build it again and again.
    let items = if matches!(error.kind, ErrorKind::TypeTooLarge { .. }) { &[] } else { items };
    let (store, sources) = (&mut statics.typer.store, &*statics.sources);
    let mut report = wording::type_error(error, &mut Printer::new(store, scope), sources);
    let proposals =
        repair::examine(items, error, (store, scope), settlements, sources, &mut report);
    store.graph.undo(before);

    let blame = blame::blame(statics, items);
    if let Some(mut proposals) = proposals {
        if blame.as_ref().is_some_and(|blame| blame.lies_elsewhere) {
            proposals.drop_last_resorts();
        }
        proposals.check(statics, &mut report);
    }
    if let Some(blame) = blame {
        let printer = &mut Printer::new(&mut statics.typer.store, scope);
        wording::add_suspects(&mut report, blame, printer, statics.sources);
    }
    report
}

/// Words the error. Of its fixes, one after which the text also has a type comes first.
pub fn syntax_error(error: &SyntaxError, statics: &mut Statics) -> Diagnostic {
    let mut report = wording::syntax_error(error, statics.sources);
    repair::prefer_typed(&mut report.fixes, statics);
    report
}
