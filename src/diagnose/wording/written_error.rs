//! The words for a derivation's or a rule's lines that are not laid out as they should be.

use crate::render::Diagnostic;
use crate::syntax::ast::Family;
use crate::syntax::{Flaw, Span};

pub fn syntax_error(flaw: Flaw, span: Span) -> Diagnostic {
    let (headline, advice) = match flaw {
        Flaw::Empty => ("This file has nothing to read", "it holds only blanks and comments"),
        Flaw::UnknownSystem => {
            ("This is not the name of a system", "write #derive, #eval, #step or #prove")
        }
        Flaw::SecondRoot => {
            ("A derivation has only one root", "indent a premise under its conclusion")
        }
        Flaw::Misaligned => (
            "This line is not level with any line above it",
            "indent a premise two spaces more than its conclusion",
        ),
        Flaw::NoRule => ("This line names no rule", "end it with `by` and the rule's name"),
        Flaw::Shape(Family::Step) => {
            ("This is no line of a trace", "a trace is a term, then `→ term` for each step")
        }
        Flaw::Shape(Family::Eval) => ("This judgement has no result", "write `ρ ⊢ e ⇓ v`"),
        Flaw::Shape(_) => ("This judgement has no type", "write `Γ ⊢ e : τ`"),
        Flaw::NoBar => ("This premise belongs to no rule", "put a bar and a conclusion under it"),
        Flaw::NoConclusion => ("This rule has no conclusion", "write it on the next line"),
        Flaw::UnnamedRule => ("A rule needs a name of one word", "write it after the bar"),
        Flaw::RuleNamedTwice => ("Two rules have this name", "this is the second"),
    };
    Diagnostic::error(span, headline).with_label(span, advice)
}
