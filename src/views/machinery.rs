//! The views that compile a term before they run it: `#cps`, `#store` and `#secd`.

use super::context::Context;
use super::evaluation::watch;
use crate::pipeline::Step;
use crate::syntax::ast::Judgement;
use crate::theory::evaluation::{Display, Watched};
use crate::theory::figure::Block;
use crate::theory::secd;
use crate::theory::term::{Term, lay_out};
use crate::theory::transform::{self, Library, Manner, Transform};

pub fn cps(cx: &mut Context, judgement: &Judgement) -> Step<()> {
    view_transform(cx, Transform::Cps, judgement)
}

pub fn store(cx: &mut Context, judgement: &Judgement) -> Step<()> {
    view_transform(cx, Transform::Store, judgement)
}

fn view_transform(cx: &mut Context, transform: Transform, judgement: &Judgement) -> Step<()> {
    let manner = Manner { raw: cx.settings.has("raw"), standalone: false };
    let width = cx.output.page().width.saturating_sub(2);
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
