//! The views that compile a term before they run it: `#cps`, `#store` and `#secd`.

use super::context::Context;
use super::evaluation::{refusal, watch};
use super::subject::Refused;
use super::terms::Purpose;
use super::world::{Memory, World};
use crate::pipeline::Step;
use crate::syntax::Span;
use crate::syntax::ast::{Judgement, Name};
use crate::theory::binding::avoid_capture;
use crate::theory::evaluation::{Abort, Display, Watched};
use crate::theory::figure::{Block, Ending, Figure};
use crate::theory::secd;
use crate::theory::term::{Kind, Term, lay_out};
use crate::theory::transform::{self, Library, Manner, Transform};

pub fn cps(cx: &mut Context, judgement: &Judgement) -> Step<()> {
    view_transform(cx, Transform::Cps, judgement)
}

pub fn store(cx: &mut Context, judgement: &Judgement) -> Step<()> {
    view_transform(cx, Transform::Store, judgement)
}

fn view_transform(cx: &mut Context, transform: Transform, judgement: &Judgement) -> Step<()> {
    let manner = Manner { raw: cx.settings.has("raw"), primitive_store: true, ..Manner::default() };
    let width = cx.output.page().width.saturating_sub(2);
    if let Some((term, free)) = open_term(cx, judgement)? {
        let manner = Manner { open: true, ..manner };
        let span = judgement.phrase.span;
        let figure = cx.tentatively(|cx| unrun(cx, (&term, &free), (transform, manner), span))?;
        return cx.present(&figure);
    }
    let watcher = |term: &Term, library: &mut dyn Library| match transform::transform(
        term,
        &[transform],
        manner,
        library,
    ) {
        Ok(program) => Watched {
            blocks: vec![Block::verbatim(lay_out(&Display::default().term(&program), width))],
            result: Some(transform::run(&program, &[transform], library)),
        },
        Err(abort) => Watched { blocks: Vec::new(), result: Some(Err(abort)) },
    };
    watch(cx, judgement, (&watcher, "steps"))
}

/// The term and its free variables, if it has any.
fn open_term(cx: &mut Context, judgement: &Judgement) -> Step<Option<(Term, Vec<Name>)>> {
    let expr = &cx.question(judgement)?.closed();
    let (Err(Refused { is_open: true, .. }), choices) = cx.check(expr)? else { return Ok(None) };
    let term = cx.subject(expr, &choices, Purpose::Running)?.term;
    let variables =
        term.free_names().into_iter().filter(|it| matches!(it.kind(), Kind::Variable(_)));
    let free: Vec<Name> = variables.filter_map(Term::name).cloned().collect();
    Ok((!free.is_empty()).then_some((term, free)))
}

/// The translation of an open term, which has no result.
fn unrun(
    cx: &mut Context,
    (term, free): (&Term, &[Name]),
    (transform, manner): (Transform, Manner),
    span: Span,
) -> Step<Figure> {
    let (width, memory) = (cx.output.page().width.saturating_sub(2), &mut Memory::default());
    let mut world = World::new(cx.pipeline, &mut cx.output, memory).confined();
    let program = match transform::transform(term, &[transform], manner, &mut world) {
        Ok(program) => avoid_capture(&Display::default().term(&program)),
        Err(Abort::Refused(what)) => {
            return Ok(Figure { blocks: Vec::new(), ending: refusal(&what, span) });
        }
        Err(_) => return Err(cx.interrupted()),
    };
    let reason = match free {
        [others @ .., last] if !others.is_empty() => {
            format!("{} and {last} are", others.join(", "))
        }
        _ => format!("{} is", free.concat()),
    };
    Ok(Figure {
        blocks: vec![Block::verbatim(lay_out(&program, width))],
        ending: Ending::Conclusion(format!("Not run, since {reason} free.")),
    })
}

pub fn secd(cx: &mut Context, judgement: &Judgement) -> Step<()> {
    let settings = cx.settings;
    let watcher = |term: &Term, library: &mut dyn Library| {
        let code = match transform::transform(term, &[], Manner::default(), library) {
            Ok(core) => secd::compile(&core),
            Err(abort) => return Watched { blocks: Vec::new(), result: Some(Err(abort)) },
        };
        let mut watched = match settings.has("run") {
            true => secd::trace(&code, settings.limit, library),
            false => Watched { blocks: Vec::new(), result: Some(secd::run(&code, library)) },
        };
        watched.blocks.insert(0, Block::verbatim(secd::listing(&code)));
        watched
    };
    watch(cx, judgement, (&watcher, "steps"))
}
