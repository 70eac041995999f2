//! `#type`, `#derive`, `#infer` and `#constraints`.
//!
//! A view follows the textbook's rules, and the prompt follows OCaml's. Where the two part ways the view
//! says so, and never concludes with a type for a closed term that the prompt would refuse.

use super::context::Context;
use super::question::Question;
use super::subject::{Accepted, Refused, Verdict};
use super::terms::{Purpose, Reading};
use crate::pipeline::{Pipeline, Step};
use crate::render::Diagnostic;
use crate::syntax::ast::{Entry, ItemKind, Judgement, Name, Phrase};
use crate::syntax::parse_script;
use crate::theory::figure::{Block, Ending, Figure, Role, Text};
use crate::theory::inference::{self, Budget, Finding, Typing};
use crate::theory::systems::{Family, Generalization, System};
use crate::theory::term::{Kind, Subject};
use crate::theory::types::Type;

/// How many steps W gets, when it is only asked whether the full rules can type a term.
const SECOND_OPINION_STEPS: usize = 20_000;

/// How many characters of a definition are offered for a closer look.
const LONGEST_OFFER: usize = 400;

pub fn type_of(cx: &mut Context, judgement: &Judgement) -> Step<()> {
    let question = cx.question(judgement)?;
    if question.context.is_some() || judgement.is_of_value {
        let system = cx.settings.system;
        return view_typing(cx, judgement, system, |subject, budget| {
            let mut typing = inference::derive(
                subject,
                system,
                Budget { limit: SECOND_OPINION_STEPS, ..budget },
            );
            typing.figure.blocks.clear();
            typing
        });
    }
    let accepted = cx.check(&question.closed())?.0.map_err(|refused| cx.refuse(&refused.error))?;
    let ending = prompts_answer(&question, &accepted);
    cx.present(&Figure { blocks: Vec::new(), ending })
}

pub fn derive(cx: &mut Context, judgement: &Judgement) -> Step<()> {
    let system = cx.settings.system;
    view_typing(cx, judgement, system, |subject, budget| inference::derive(subject, system, budget))
}

pub fn infer(cx: &mut Context, judgement: &Judgement) -> Step<()> {
    let (system, is_explicit) = (cx.settings.system, cx.settings.has("substitutions"));
    view_typing(cx, judgement, system, |subject, budget| {
        inference::infer(subject, system, is_explicit, budget)
    })
}

pub fn constraints(cx: &mut Context, judgement: &Judgement) -> Step<()> {
    let system = System { generalization: Generalization::Never, ..cx.settings.system };
    let as_tree = cx.settings.has("tree");
    view_typing(cx, judgement, system, |subject, budget| {
        inference::constraints(subject, system, as_tree, budget)
    })
}

/// The term with the context and the type that the user has given it, and the checker's verdict.
fn posed(cx: &mut Context, question: &Question, is_value: bool) -> Step<(Subject, Verdict)> {
    let (verdict, choices) = cx.check(&question.closed())?;
    let (given, wanted) = cx.first_order(|reader| {
        let given = reader.assumptions(question.context.unwrap_or_default())?;
        Ok((given, question.ty.map(|ty| reader.term(ty)).transpose()?))
    })?;
    let bound: Vec<Name> = given.iter().map(|(name, _)| name.clone()).collect();
    let reading =
        Reading { purpose: Purpose::Typing, is_pure: cx.settings.system.is_pure, bound: &bound };
    let mut subject = Subject { is_value, ..cx.read(&question.expr, &choices, reading)? };
    let assumed = given.iter().flat_map(|(_, scheme)| scheme.free_variables());
    for name in assumed.chain(wanted.iter().flat_map(Type::variables)) {
        if !subject.rigid.contains(&name) {
            subject.rigid.push(name);
        }
    }
    subject.pinned.extend(subject.rigid.clone());
    subject.assumptions.retain(|(name, _)| !bound.contains(name));
    subject.assumptions.extend(given);
    Ok((Subject { wanted, ..subject }, verdict))
}

fn view_typing(
    cx: &mut Context,
    judgement: &Judgement,
    system: System,
    view: impl FnOnce(&Subject, Budget) -> Typing,
) -> Step<()> {
    let question = cx.question(judgement)?;
    let (subject, verdict) = posed(cx, &question, judgement.is_of_value)?;
    let budget = Budget {
        limit: cx.settings.limit,
        interrupt: cx.interrupt,
        longest_term: cx.longest_term(),
    };
    let Typing { mut figure, finding } = view(&subject, budget);
    if let Finding::Typed(ty) = &finding {
        let types =
            if question.names.len() > 1 { ty.arguments() } else { std::slice::from_ref(ty) };
        figure.ending =
            Ending::Conclusion(question.answer(types.iter().map(|ty| format!(": {ty}"))));
    }
    if let Kind::Global(global) = subject.term.kind()
        && !global.in_library
        && !figure.blocks.is_empty()
        && let Some(definition) = definition_of(cx.pipeline, &global.name)
    {
        let advice =
            Text::of(Role::Prose, format!("To see why Γ gives {} this type: ", global.name));
        let phrase = Text::of(Role::Code, format!("{} {definition};;", cx.settings.header));
        figure.blocks.push(Block::Paragraph(advice.then(phrase.abridged(LONGEST_OFFER))));
    }
    // The checker has no say where the rules, or the assumptions, are not its own.
    let is_its_own = !system.is_pure
        && system.generalization != Generalization::Everything
        && question.context.is_none_or(<[Entry]>::is_empty)
        && !subject.is_value;
    let mut error = None;
    match (finding, verdict) {
        _ if !is_its_own => {}
        (Finding::Typed(ty), Ok(accepted)) => {
            let is_same = accepted.ty.as_ref().is_some_and(|own| own.is_renaming_of(&ty));
            if system.generalization != Generalization::Never && is_same && question.ty.is_none() {
                figure.ending = prompts_answer(&question, &accepted);
            }
        }
        (Finding::Typed(_), Err(Refused { error: refusal, is_open: false })) => {
            let note = "These rules allow the term, but the language asks for more.";
            error = Some(refusal.with_note(note));
        }
        (Finding::IllTyped, Ok(accepted)) => {
            if let Ending::Refusal { span, headline, label } = &figure.ending {
                let own = Diagnostic::error(*span, headline).with_label(*span, label);
                error = Some(explained(own, &subject, &accepted, system, budget));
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

fn prompts_answer(question: &Question, whole: &Accepted) -> Ending {
    let types =
        if question.names.len() > 1 { &whole.factors } else { std::slice::from_ref(&whole.text) };
    Ending::Conclusion(question.answer(types.iter().map(|ty| format!(": {ty}"))))
}

/// The `let` that gave a name to the session, as it was written.
fn definition_of(pipeline: &Pipeline, name: &str) -> Option<String> {
    let (span, sources) = (pipeline.types().value(name)?.value.span, pipeline.sources());
    let items_of = |phrase| if let Phrase::Items(items) = phrase { items } else { Vec::new() };
    let mut items = parse_script(sources, span.source).ok()?.into_iter().flat_map(items_of);
    let item = items.find(|item| (item.span.start..item.span.end).contains(&span.start))?;
    let words: Vec<&str> = sources.slice(item.span).split_whitespace().collect();
    matches!(item.kind, ItemKind::Let { .. }).then(|| words.join(" "))
}

/// Adds to a view's error why the prompt accepts the term all the same.
fn explained(
    error: Diagnostic,
    subject: &Subject,
    accepted: &Accepted,
    system: System,
    budget: Budget,
) -> Diagnostic {
    let budget = Budget { limit: budget.limit.max(SECOND_OPINION_STEPS), ..budget };
    let is_ill_typed = |typing: Typing| matches!(typing.finding, Finding::IllTyped);
    let ty = &accepted.text;
    let full = System::plain(Family::Derive);
    if is_ill_typed(inference::infer(subject, full, false, budget)) {
        let headline = "This view's rules cannot type this term, though the prompt can".to_owned();
        return Diagnostic { headline, ..error }
            .with_note(format!("Its type is {ty}."))
            .with_note(LIMITATIONS);
    }
    let is_judgement =
        matches!(subject.term.kind(), Kind::Annotated(..)) || subject.wanted.is_some();
    let because = if system.generalization != Generalization::Never
        || (is_judgement && is_ill_typed(inference::derive(subject, full, budget)))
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
