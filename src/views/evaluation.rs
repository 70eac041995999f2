//! The views that run a term: `#eval`, `#step` and `#calls`.

use super::context::Context;
use super::terms::{Purpose, describe_basis};
use super::world::{Memory, World};
use crate::pipeline::Step;
use crate::render::Diagnostic;
use crate::syntax::Span;
use crate::syntax::ast::{Expr, Item, ItemKind, Judgement};
use crate::theory::evaluation::Host;
use crate::theory::evaluation::{
    self, Abort, Display, Preservation, Scoping, StepOptions, Watched,
};
use crate::theory::figure::{Block, Ending, Figure, Role, Text};
use crate::theory::term::Term;
use crate::theory::transform::Library;
use crate::typing::{Answer, Statics, Ty, tree};

/// How a view watches a term run, and what its limit counts.
pub(super) type Watcher<'w> = (&'w dyn Fn(&Term, &mut dyn Library) -> Watched, &'static str);

/// A term that is ready to run.
enum Program {
    Typed(tree::Item, Ty),
    Untyped(Term),
}

pub fn eval(cx: &mut Context, judgement: &Judgement) -> Step<()> {
    let scoping = match (cx.settings.has("subst"), cx.settings.has("dynamic")) {
        (false, false) => Scoping::Static,
        (true, false) => Scoping::Substitution,
        (false, true) => Scoping::Dynamic,
        (true, true) => {
            let error =
                Diagnostic::error(judgement.phrase.span, "~subst and ~dynamic exclude each other");
            return Err(cx.refuse(&error.with_note("Substitution always binds statically.")));
        }
    };
    let limit = cx.settings.limit;
    let watcher =
        |term: &Term, host: &mut dyn Library| evaluation::derivation(term, scoping, limit, host);
    watch(cx, judgement, (&watcher, "nodes"))
}

pub fn step(cx: &mut Context, judgement: &Judgement) -> Step<()> {
    let types = if cx.settings.has("types") {
        let expr = &cx.question(judgement)?.closed();
        let (verdict, _) = cx.check(expr)?;
        let original = verdict.ok().and_then(|accepted| Some((accepted.ty?, accepted.text)));
        let Statics { typer, env, .. } = cx.pipeline.statics();
        Some(Preservation {
            basis: describe_basis(&mut typer.store, env),
            original,
            system: crate::theory::systems::System::plain(crate::theory::systems::Family::Derive),
        })
    } else {
        None
    };
    let [contexts, into, calls] =
        ["contexts", "into", "calls"].map(|option| cx.settings.has(option));
    let options = StepOptions { limit: cx.settings.limit, contexts, types, into, calls };
    watch(cx, judgement, (&|term, host| evaluation::steps(term, &options, host), "steps"))
}

pub fn calls(cx: &mut Context, judgement: &Judgement) -> Step<()> {
    let limit = cx.settings.limit;
    watch(cx, judgement, (&|term, host| evaluation::calls(term, limit, host), "calls"))
}

/// Whatever the term does to weak type variables is taken back afterwards.
pub fn watch(cx: &mut Context, judgement: &Judgement, watcher: Watcher) -> Step<()> {
    let expr = &cx.question(judgement)?.closed();
    let figure = cx.tentatively(|cx| {
        let program = program(cx, expr)?;
        figure(cx, &program, watcher, expr.span)
    })?;
    cx.present(&figure)
}

fn program(cx: &mut Context, expr: &Expr) -> Step<Program> {
    let (verdict, choices) = cx.check(expr)?;
    if cx.settings.has("untyped") || cx.settings.has("dynamic") {
        return Ok(Program::Untyped(cx.subject(expr, &choices, Purpose::Running)?.term));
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

fn figure(cx: &mut Context, program: &Program, (watch, unit): Watcher, span: Span) -> Step<Figure> {
    let (limit, memory) = (cx.settings.limit, &mut Memory::default());
    let mut world = World::new(cx.pipeline, &mut cx.output, memory).confined();
    let term = match program {
        Program::Typed(tree::Item::Eval(expr), _) => {
            world.translator().translate(&[], |it| it.term(expr))
        }
        Program::Typed(..) => unreachable!("the item is an expression"),
        Program::Untyped(term) => term.clone(),
    };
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
        (Some(Ok(value)), Program::Untyped(_)) if value.is_function() => "- = <fun>".to_owned(),
        (Some(Ok(value)), Program::Untyped(_)) => format!("- = {}", display.value_text(&value)),
        (Some(Err(Abort::Raise(exception))), Program::Untyped(_)) => {
            format!("Exception: {}.", display.value_text(&exception))
        }
        (Some(Err(Abort::Raise(exception))), _) => world.answer(&exception, None),
        (Some(Ok(value)), Program::Typed(_, ty)) => world.answer(&value, Some(*ty)),
    };
    Ok(Figure { blocks, ending: Ending::Conclusion(conclusion) })
}

pub(super) fn refusal(what: &str, span: Span) -> Ending {
    Ending::Refusal {
        span,
        headline: format!("A view cannot {what}"),
        label: "evaluating this came to that".to_owned(),
    }
}
