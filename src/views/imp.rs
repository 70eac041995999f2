//! `#imp`, which needs nothing of the session but Ctrl-C.

use super::context::Context;
use crate::pipeline::Step;
use crate::syntax::imp::Program;
use crate::theory::figure::{Block, Figure};
use crate::theory::imp::{self, Budget};

pub fn imp(cx: &mut Context, program: &Program) -> Step<()> {
    let show = if cx.settings.has("denote") { imp::denotations } else { imp::derivations };
    let is_interrupted = &|| cx.pipeline.is_interrupted();
    let Some(figure) = show(program, Budget { limit: cx.settings.limit, is_interrupted }) else {
        return Err(cx.interrupted());
    };
    let presented = cx.present(&figure);
    dismantle(figure);
    presented
}

/// A long loop's derivation is too deep to drop by recursion.
fn dismantle(figure: Figure) {
    for block in figure.blocks {
        let Block::Tree(root) = block else { continue };
        let mut pending = vec![root];
        while let Some(tree) = pending.pop() {
            pending.extend(tree.premises);
        }
    }
}
