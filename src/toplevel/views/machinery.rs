//! The views that compile a term before they run it: `#cps`, `#store` and `#secd`.

use super::Settings;
use crate::syntax::ast::Expr;
use crate::theory::evaluation::{Display, Watched};
use crate::theory::figure::Block;
use crate::theory::secd;
use crate::theory::term::{Term, lay_out};
use crate::theory::transform::{self, Library, Manner, Transform};
use crate::toplevel::{Outcome, Session, Sink};

impl Session {
    pub(super) fn view_cps(
        &mut self,
        expr: &Expr,
        settings: &Settings,
        sink: &mut dyn Sink,
    ) -> Outcome {
        self.view_transform(Transform::Cps, expr, settings, sink)
    }

    pub(super) fn view_store(
        &mut self,
        expr: &Expr,
        settings: &Settings,
        sink: &mut dyn Sink,
    ) -> Outcome {
        self.view_transform(Transform::Store, expr, settings, sink)
    }

    fn view_transform(
        &mut self,
        transform: Transform,
        expr: &Expr,
        settings: &Settings,
        sink: &mut dyn Sink,
    ) -> Outcome {
        let manner = Manner { raw: settings.has("raw"), standalone: false };
        let width = self.output(sink).page().width.saturating_sub(2);
        let watch = |term: &Term, library: &mut dyn Library| match transform::transform(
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
        self.watch(expr, (&watch, "steps"), settings, sink)
    }

    pub(super) fn view_secd(
        &mut self,
        expr: &Expr,
        settings: &Settings,
        sink: &mut dyn Sink,
    ) -> Outcome {
        let watch = |term: &Term, library: &mut dyn Library| {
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
        self.watch(expr, (&watch, "steps"), settings, sink)
    }
}
