//! `#type`, `#derive`, `#infer` and `#constraints`.
//!
//! A view follows the textbook's rules, and the prompt follows OCaml's. Where the two part ways the view
//! says so, and never concludes with a type for a closed term that the prompt would refuse.

use super::context::Context;
use super::subject::{Accepted, Refused};
use super::terms::Purpose;
use crate::pipeline::Step;
use crate::render::Diagnostic;
use crate::syntax::ast::Expr;
use crate::theory::figure::{Ending, Figure};
use crate::theory::inference::{self, Budget, Finding, Typing};
use crate::theory::term::{Kind, Subject};

/// How many steps W gets, when it is only asked whether the full rules can type a term.
const SECOND_OPINION_STEPS: usize = 20_000;

/// The type system that a view works in.
#[derive(Clone, Copy, PartialEq)]
enum Rules {
    Polymorphic,
    Monomorphic,
}

pub fn type_of(cx: &mut Context, expr: &Expr) -> Step<()> {
    let accepted = cx.check(expr)?.0.map_err(|refused| cx.refuse(&refused.error))?;
    cx.present(&Figure { blocks: Vec::new(), ending: conclusion(&accepted) })
}

pub fn derive(cx: &mut Context, expr: &Expr) -> Step<()> {
    let mono = cx.settings.has("mono");
    let rules = if mono { Rules::Monomorphic } else { Rules::Polymorphic };
    view_typing(cx, expr, rules, |subject, budget| inference::derive(subject, mono, budget))
}

pub fn infer(cx: &mut Context, expr: &Expr) -> Step<()> {
    view_typing(cx, expr, Rules::Polymorphic, inference::infer)
}

pub fn constraints(cx: &mut Context, expr: &Expr) -> Step<()> {
    view_typing(cx, expr, Rules::Monomorphic, inference::constraints)
}

fn view_typing(
    cx: &mut Context,
    expr: &Expr,
    rules: Rules,
    view: impl FnOnce(&Subject, Budget) -> Typing,
) -> Step<()> {
    let (verdict, choices) = cx.check(expr)?;
    let subject = cx.subject(expr, &choices, Purpose::Typing)?;
    let budget = Budget { limit: cx.settings.limit, interrupt: cx.interrupt };
    let Typing { mut figure, finding } = view(&subject, budget);
    let mut error = None;
    match (finding, verdict) {
        (Finding::Typed(ty), Ok(accepted)) => {
            let is_same = accepted.ty.as_ref().is_some_and(|own| own.is_renaming_of(&ty));
            if rules == Rules::Polymorphic && is_same {
                figure.ending = conclusion(&accepted);
            }
        }
        (Finding::Typed(_), Err(Refused { error: refusal, is_open: false })) => {
            let note = "These rules allow the term, but the language asks for more.";
            error = Some(refusal.with_note(note));
        }
        (Finding::IllTyped, Ok(accepted)) => {
            if let Ending::Refusal { span, headline, label } = &figure.ending {
                let own = Diagnostic::error(*span, headline).with_label(*span, label);
                error = Some(explained(own, &subject, &accepted, rules, budget));
            }
        }
        (Finding::IllTyped, Err(refused)) => {
            // Some views allow an unbound name, and then its fix is not for their error.
            if let Ending::Refusal { span, headline, label } = &figure.ending
                && (!refused.is_open || refused.error.span == *span)
            {
                let own = Diagnostic::error(*span, headline).with_label(*span, label);
                error = Some(Diagnostic { fixes: refused.error.fixes, ..own });
            }
        }
        _ => {}
    }
    if cx.pipeline.is_interrupted() {
        return Err(cx.interrupted());
    }
    if let Some(Diagnostic { span, headline, labels, .. }) = &error {
        let label = labels.first().map(|label| label.message.clone()).unwrap_or_default();
        figure.ending = Ending::Refusal { span: *span, headline: headline.clone(), label };
    }
    cx.present_with(&figure, error)
}

fn conclusion(accepted: &Accepted) -> Ending {
    Ending::Conclusion(format!("- : {}", accepted.text))
}

/// Adds to a view's error why the prompt accepts the term all the same.
fn explained(
    error: Diagnostic,
    subject: &Subject,
    accepted: &Accepted,
    rules: Rules,
    budget: Budget,
) -> Diagnostic {
    let budget = Budget { limit: budget.limit.max(SECOND_OPINION_STEPS), ..budget };
    let is_ill_typed = |typing: Typing| matches!(typing.finding, Finding::IllTyped);
    let ty = &accepted.text;
    if is_ill_typed(inference::infer(subject, budget)) {
        let headline = "This view's rules cannot type this term, though the prompt can".to_owned();
        return Diagnostic { headline, ..error }
            .with_note(format!("Its type is {ty}."))
            .with_note(LIMITATIONS);
    }
    let is_judgement = matches!(subject.term.kind(), Kind::Annotated(..));
    let because = if rules == Rules::Polymorphic
        || (is_judgement && is_ill_typed(inference::derive(subject, false, budget)))
    {
        "Here the type's variables are rigid."
    } else {
        "Here a local name has only one type."
    };
    error.with_note(format!("{because}\nThe prompt gives the term the type {ty}."))
}

const LIMITATIONS: &str = "The rules leave out:
- reordered or omitted labels, except in a direct call of a function
  of the session or the library;
- the polymorphism of a name bound by `as` or by a record pattern.";
