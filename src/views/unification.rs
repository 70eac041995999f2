//! `#unify`, `#apply`, `#instance` and `#generalize`.

use super::context::Context;
use super::terms::{Misreading, Reader};
use crate::pipeline::Step;
use crate::render::Diagnostic;
use crate::syntax::Span;
use crate::syntax::ast::{Application, Equations, Generalization, Instance};
use crate::theory::figure::Figure;
use crate::theory::unification::{self, Budget};

pub fn unify(cx: &mut Context, written: &Equations) -> Step<()> {
    let solve = if cx.settings.has("triangular") {
        unification::unify_triangular
    } else {
        unification::unify
    };
    show(cx, |reader, budget| {
        let equations =
            written.iter().map(|(left, right)| Ok((reader.term(left)?, reader.term(right)?)));
        Ok(solve(equations.collect::<Result<_, _>>()?, budget))
    })
}

pub fn apply(cx: &mut Context, written: &Application) -> Step<()> {
    show(cx, |reader, budget| {
        let substitutions = written.substitutions.iter().map(|each| reader.substitution(each));
        let substitutions: Vec<_> = substitutions.collect::<Result<_, _>>()?;
        let target = written.target.as_ref().map(|target| reader.scheme(target)).transpose()?;
        Ok(unification::apply(&substitutions, target.as_ref(), budget))
    })
}

pub fn instance(cx: &mut Context, written: &Instance) -> Step<()> {
    show(cx, |reader, _| {
        Ok(unification::instance(
            &reader.scheme(&written.special)?,
            &reader.scheme(&written.general)?,
        ))
    })
}

pub fn generalize(cx: &mut Context, written: &Generalization) -> Step<()> {
    show(cx, |reader, _| {
        let ty = reader.term(&written.ty)?;
        let entries = written
            .environment
            .iter()
            .map(|(word, scheme)| Ok((word.name.clone(), reader.scheme(scheme)?)));
        Ok(unification::generalize(&ty, &entries.collect::<Result<Vec<_>, _>>()?))
    })
}

fn show(
    cx: &mut Context,
    work: impl FnOnce(&mut Reader, Budget) -> Result<Figure, Misreading>,
) -> Step<()> {
    let budget = Budget { limit: cx.settings.limit, interrupt: cx.interrupt };
    let figure = cx.first_order(|reader| work(reader, budget))?;
    cx.present(&figure)
}

impl Context<'_> {
    /// Does work on types, or on terms such as `f(a, X)`, as they are read in the session.
    pub fn first_order<T>(
        &mut self,
        work: impl FnOnce(&mut Reader) -> Result<T, Misreading>,
    ) -> Step<T> {
        let types = &self.pipeline.types().clone();
        let (result, _) = self.pipeline.consult(&[], &mut self.output, |typer, sources| {
            typer.with_checker(sources, types, |checker| {
                let result = work(&mut Reader::new(checker));
                checker.poll(Span::NOWHERE).map(|()| result)
            })
        })?;
        if self.pipeline.is_interrupted() {
            return Err(self.interrupted());
        }
        result.map_err(|misreading| self.refuse(&worded(misreading)))
    }
}

fn worded(misreading: Misreading) -> Diagnostic {
    let (span, headline, label) = match misreading {
        Misreading::Unsupported(construct, span) => {
            (span, format!("This view cannot show {construct}"), "used here".to_owned())
        }
        Misreading::Arity { name, expected, found, span } => {
            let plural = if expected == 1 { "" } else { "s" };
            (
                span,
                format!("The type constructor {name} takes {expected} argument{plural}"),
                format!("here it has {found}"),
            )
        }
        Misreading::Repeated(name, span) => (
            span,
            format!("The variable {name} is bound twice"),
            "this is the second time".to_owned(),
        ),
    };
    Diagnostic::error(span, headline).with_label(span, label)
}
