//! `#imp`, which needs nothing of the session but Ctrl-C.

use super::Settings;
use crate::syntax::imp::Program;
use crate::theory::figure::{Block, Figure};
use crate::theory::imp::{self, Budget};
use crate::toplevel::{Outcome, Session, Sink};

impl Session {
    pub(super) fn view_imp(
        &mut self,
        program: &Program,
        settings: &Settings,
        sink: &mut dyn Sink,
    ) -> Outcome {
        let show = if settings.has("denote") { imp::denotations } else { imp::derivations };
        let is_interrupted = &|| self.pipeline.is_interrupted();
        let Some(figure) = show(program, Budget { limit: settings.limit, is_interrupted }) else {
            return self.interrupted(sink);
        };
        let outcome = self.present(&figure, settings, sink);
        dismantle(figure);
        outcome
    }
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
