//! The views of first-order terms: unification, substitution, instance and generalisation.
//!
//! The algorithms are in [`super::types`]. This module makes figures of their work.

mod rewriting;
mod schemes;
mod substitution;

use std::sync::atomic::{AtomicBool, Ordering};

pub use self::rewriting::{unify, unify_triangular};
pub use self::schemes::{alike, generalize, instance};
pub use self::substitution::apply;
use super::figure::{Ending, Role, Text};
use super::types::{Scheme, Type, Var};

/// About how many characters of a list one line of a figure shows.
const SHOWN_LENGTH: usize = 600;

/// What ends the work early.
#[derive(Clone, Copy)]
pub struct Budget<'a> {
    pub limit: usize,
    pub interrupt: &'a AtomicBool,
}

impl Budget<'_> {
    /// The ending, if there may be no step after so many.
    fn spent(self, steps: usize) -> Option<Ending> {
        if self.interrupt.load(Ordering::Relaxed) {
            return Some(Ending::Conclusion("Interrupted.".into()));
        }
        (steps >= self.limit)
            .then(|| Ending::stopped(self.limit, if steps == 1 { "step" } else { "steps" }))
    }

    /// The ending, if a term is too large. One no larger than all that was `given` has not blown up.
    fn outgrown<'t>(
        self,
        given: usize,
        mut terms: impl Iterator<Item = &'t Type>,
    ) -> Option<Ending> {
        terms
            .any(|term| term.size() > self.limit.max(given))
            .then(|| Ending::stopped(self.limit, "symbols in one term"))
    }
}

fn total_size<'t>(terms: impl Iterator<Item = &'t Type>) -> usize {
    terms.map(Type::size).fold(0, usize::saturating_add)
}

/// The parts between two brackets, as many as fit, and then how many more there are.
fn listed(
    [open, between, close]: [&str; 3],
    mut parts: impl ExactSizeIterator<Item = Text>,
) -> Text {
    let (mut text, mut length) = (Text::of(Role::Notation, open), 0);
    while length < SHOWN_LENGTH
        && let Some(part) = parts.next()
    {
        text = text.notation(if length > 0 { between } else { "" });
        length += part.to_string().chars().count() + between.len();
        text = text.then(part);
    }
    if parts.len() > 0 {
        text = text.notation(between).prose(format!("… {} more", parts.len()));
    }
    text.notation(close)
}

const SET: [&str; 3] = ["{", ", ", "}"];
const SIMULTANEOUS: [&str; 3] = ["[", ", ", "]"];
const SUCCESSIVE: [&str; 3] = ["[", "]; [", "]"];

fn bindings<'b>(brackets: [&str; 3], all: impl ExactSizeIterator<Item = &'b (Var, Type)>) -> Text {
    listed(brackets, all.map(|(name, term)| Text::of(Role::Type, name).notation(" := ").then(term)))
}

/// As [`bindings`], with none left out, for a last line.
fn all_bindings<'b>(
    [open, between, close]: [&str; 3],
    all: impl Iterator<Item = &'b (Var, Type)>,
) -> String {
    let all: Vec<String> = all.map(|(name, term)| format!("{name} := {term}")).collect();
    format!("{open}{}{close}", all.join(between))
}

/// OCaml's `'a 'b. ` for its own variables and `∀α β. ` for others, so that either can be typed back.
fn quantifier(variables: &[Var]) -> String {
    if variables.is_empty() {
        return String::new();
    }
    let sign = if variables.iter().all(|name| name.starts_with('\'')) { "" } else { "∀" };
    format!("{sign}{}. ", variables.join(" "))
}

fn scheme_text(scheme: &Scheme) -> Text {
    Text::of(Role::Type, quantifier(&scheme.quantified)).then(&scheme.body)
}

fn scheme_line(scheme: &Scheme) -> Ending {
    Ending::Conclusion(format!("{}{}", quantifier(&scheme.quantified), scheme.body))
}
