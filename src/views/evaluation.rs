//! The views that run a term: `#eval`, `#step` and `#calls`.

use super::context::Context;
use super::question::Question;
use super::terms::{Purpose, describe_basis};
use super::world::{Memory, Naming, World};
use crate::pipeline::Step;
use crate::render::Diagnostic;
use crate::render::figure::Page;
use crate::syntax::Span;
use crate::syntax::ast::{Entry, Item, ItemKind, Judgement};
use crate::theory::binding::difference;
use crate::theory::evaluation::{
    self, Abort, Display, Host, Preservation, Request, StepOptions, Watched,
};
use crate::theory::figure::{Block, Ending, Figure, Role, Text};
use crate::theory::inference::{self, Budget, Finding};
use crate::theory::systems::{Family, Scoping, Strategy, System};
use crate::theory::term::{Kind, Term, Value};
use crate::theory::transform::Library;
use crate::theory::types::Type;
use crate::typing::{Answer, Choices, Statics, Ty, tree};

/// How many calls W gets, to type a term of pure ML.
const TYPING_STEPS: usize = 100_000;

/// How a view watches a term run, and what its limit counts.
pub(super) type Watcher<'w> = (&'w dyn Fn(&Term, &mut dyn Library) -> Watched, &'static str);

/// A term that is ready to run.
enum Program {
    Typed(tree::Item, Ty),
    /// It is of pure ML, and has this type by those rules.
    Pure(Term, Type),
    Untyped(Term),
}

pub fn eval(cx: &mut Context, judgement: &Judgement) -> Step<()> {
    let request = request(cx, judgement)?;
    let watcher = |term: &Term, host: &mut dyn Library| evaluation::derivation(term, request, host);
    watch_with(cx, judgement, naming(request.system), (&watcher, "nodes"))
}

pub fn step(cx: &mut Context, judgement: &Judgement) -> Step<()> {
    let request = request(cx, judgement)?;
    let [why, contexts, calls, has_types] =
        ["why", "contexts", "calls", "types"].map(|option| cx.settings.has(option));
    // A written trace has only its terms and their axioms.
    let [why, has_types] = [why, has_types].map(|it| it && !cx.settings.is_written());
    if request.system.strategy != Strategy::Value {
        let watcher =
            |term: &Term, host: &mut dyn Library| evaluation::reductions(term, request, why, host);
        return watch_with(cx, judgement, Naming::Distinct, (&watcher, "steps"));
    }
    let types = if has_types {
        let expr = &cx.question(judgement)?.closed();
        let accepted = cx.check(expr)?.0.ok().filter(|_| !request.system.is_pure);
        let original = accepted.and_then(|accepted| Some((accepted.ty?, accepted.text)));
        let Statics { typer, env, .. } = cx.pipeline.statics();
        let system = System { family: Family::Derive, ..request.system };
        Some(Preservation { basis: describe_basis(&mut typer.store, env), system, original })
    } else {
        None
    };
    let options = StepOptions { request, why, contexts, types, calls };
    watch_with(
        cx,
        judgement,
        Naming::Distinct,
        (&|term, host| evaluation::steps(term, &options, host), "steps"),
    )
}

pub fn calls(cx: &mut Context, judgement: &Judgement) -> Step<()> {
    let request = request(cx, judgement)?;
    watch_with(
        cx,
        judgement,
        Naming::Distinct,
        (&|term, host| evaluation::calls(term, request, host), "calls"),
    )
}

fn request(cx: &mut Context, judgement: &Judgement) -> Step<Request> {
    let given = cx.question(judgement)?.context.map_or(0, <[Entry]>::len);
    let width =
        (!cx.settings.is_written()).then(|| cx.output.page().width.max(Page::default().width));
    Ok(Request { system: cx.settings.system, limit: cx.settings.limit, given, width })
}

pub fn naming(system: System) -> Naming {
    match system.scoping {
        Scoping::Static => Naming::Enclosed,
        Scoping::Dynamic => Naming::Latest,
        Scoping::Substitution => Naming::Distinct,
    }
}

pub fn watch(cx: &mut Context, judgement: &Judgement, watcher: Watcher) -> Step<()> {
    watch_with(cx, judgement, Naming::AsWritten, watcher)
}

/// Whatever the term does to weak type variables is taken back afterwards.
fn watch_with(
    cx: &mut Context,
    judgement: &Judgement,
    naming: Naming,
    watcher: Watcher,
) -> Step<()> {
    let question = cx.question(judgement)?;
    let claim = judgement
        .value
        .as_ref()
        .map(|it| cx.subject(it, &Choices::default(), Purpose::Syntax))
        .transpose()?;
    let (watch, unit) = watcher;
    let watcher: Watcher =
        (&|term, host| with_verdict(watch(term, host), claim.as_ref().map(|it| &it.term)), unit);
    let figure = cx.tentatively(|cx| {
        let program = program(cx, &question)?;
        figure(cx, &program, &mut Memory::naming(naming), watcher, &question)
    })?;
    cx.present(&figure)
}

/// Says so if the data that the user has written after `⇓` is not the result.
fn with_verdict(mut watched: Watched, claim: Option<&Term>) -> Watched {
    if let (Some(Ok(value)), Some(claim)) = (&watched.result, claim)
        && !matches!(claim.kind(), Kind::Let { .. })
        && difference(&Display::default().term(&value.clone().into()), claim).is_err()
    {
        watched.blocks.push(Block::Paragraph(
            Text::of(Role::Prose, "The rules do not give ").then(claim).prose("."),
        ));
    }
    watched
}

fn program(cx: &mut Context, question: &Question) -> Step<Program> {
    let (expr, system) = (&question.closed(), cx.settings.system);
    let (verdict, choices) = cx.check(expr)?;
    if cx.settings.has("untyped")
        || system.scoping == Scoping::Dynamic
        || system.strategy != Strategy::Value
    {
        return Ok(Program::Untyped(cx.subject(expr, &choices, Purpose::Running)?.term));
    }
    if system.is_pure {
        let budget = Budget { limit: TYPING_STEPS, interrupt: cx.interrupt, longest_term: 0 };
        let subject = cx.subject(expr, &choices, Purpose::Typing)?;
        let typing = inference::infer(
            &subject,
            System { family: Family::Derive, trims: true, ..system },
            false,
            budget,
        );
        let Finding::Typed(ty) = typing.finding else {
            let error = match typing.figure.ending {
                Ending::Refusal { span, headline, label } => {
                    Diagnostic::error(span, headline).with_label(span, label)
                }
                Ending::Conclusion(_) => {
                    Diagnostic::error(expr.span, "This term is too large to be typed by the rules")
                }
            };
            return Err(cx.refuse(&error));
        };
        return Ok(Program::Pure(
            cx.subject(expr, &choices, Purpose::Running)?.term,
            ty.lettered(),
        ));
    }
    verdict.map_err(|refused| cx.refuse(&refused.error))?;
    let items = [Item { kind: ItemKind::Eval(expr.clone()), span: expr.span }];
    let types = &cx.pipeline.types().clone();
    let (mut checked, _) = cx.pipeline.consult(&[], &mut cx.output, |typer, sources| {
        typer.check_phrase(sources, types, &items)
    })?;
    match (checked.code.items.pop(), checked.answer) {
        (Some(item), Answer::Value(ty)) => Ok(Program::Typed(item, ty)),
        _ => unreachable!("an expression is answered with a value"),
    }
}

fn figure(
    cx: &mut Context,
    program: &Program,
    memory: &mut Memory,
    (watch, unit): Watcher,
    question: &Question,
) -> Step<Figure> {
    let (limit, span) = (cx.settings.limit, question.expr.span);
    let is_derivation = cx.settings.system.family == Family::Eval;
    let types = match program {
        Program::Typed(_, ty) if question.names.len() > 1 => {
            cx.pipeline.store_mut().head(*ty).children().to_vec()
        }
        Program::Typed(_, ty) => vec![*ty],
        _ => Vec::new(),
    };
    let mut world = World::new(cx.pipeline, &mut cx.output, memory).confined();
    let term = match program {
        Program::Typed(tree::Item::Eval(expr), _) => {
            world.translator().translate(&[], |it| it.term(expr))
        }
        Program::Typed(..) => unreachable!("the item is an expression"),
        Program::Pure(term, _) | Program::Untyped(term) => term.clone(),
    };
    let term = if is_derivation { world.with_constants(&term) } else { term };
    let Watched { mut blocks, result } = watch(&term, &mut world);
    let printed = world.take_output();
    if !printed.is_empty() {
        blocks.push(Block::Heading("Output"));
        let line = |line| Block::Paragraph(Text::of(Role::Literal, line));
        blocks.extend(String::from_utf8_lossy(&printed).lines().map(line));
    }
    let mut display = Display::default();
    let conclusion = match (result, program) {
        (None, _) => return Ok(Figure { blocks, ending: Ending::stopped(limit, unit) }),
        (Some(Err(Abort::Ended(ending))), _) => return Ok(Figure { blocks, ending }),
        (Some(Err(Abort::Interrupted)), _) => return Err(cx.interrupted()),
        (Some(Err(Abort::Refused(what))), _) => {
            return Ok(Figure { blocks, ending: refusal(&what, span) });
        }
        (Some(Err(Abort::Exit(_))), _) => {
            return Ok(Figure { blocks, ending: refusal("exit", span) });
        }
        (Some(Err(abort @ Abort::Wrong(_))), _) => {
            format!("Wrong: {}.", display.reason(&abort).unwrap_or_default())
        }
        (Some(Err(Abort::Raise(exception))), Program::Typed(..)) => world.answer(&exception, None),
        (Some(Err(Abort::Raise(exception))), _) => {
            format!("Exception: {}.", display.value_text(&exception))
        }
        (Some(Ok(whole)), _) => {
            let is_tuple = question.names.len() > 1;
            let parts =
                whole.as_block().filter(|_| is_tuple).map(|tuple| tuple.fields.borrow().clone());
            let mut plain = |value: &Value| {
                if value.is_function() {
                    "<fun>".to_owned()
                } else {
                    display
                        .value_text(if value.as_block().is_some() { value } else { value.bare() })
                        .to_string()
                }
            };
            let mut end = |(index, value): (usize, &Value)| match program {
                Program::Typed(..) => {
                    world.answer(value, Some(types[index])).trim_start_matches("- ").to_owned()
                }
                Program::Pure(_, ty) => format!(
                    ": {} = {}",
                    if is_tuple { &ty.arguments()[index] } else { ty },
                    plain(value)
                ),
                Program::Untyped(_) => format!("= {}", plain(value)),
            };
            question.answer(
                parts.unwrap_or_else(|| vec![whole.clone()]).iter().enumerate().map(&mut end),
            )
        }
    };
    Ok(Figure { blocks, ending: Ending::Conclusion(conclusion) })
}

/// A reason may follow `what`, after "since".
pub(super) fn refusal(what: &str, span: Span) -> Ending {
    let label =
        format!("for this term it would have to {}", what.split(", since ").next().unwrap_or(what));
    Ending::Refusal { span, headline: format!("A view cannot {what}"), label }
}
