//! `#unify`, `#apply`, `#instance` and `#generalize`.

use std::sync::atomic::Ordering;

use super::Settings;
use crate::report::Diagnostic;
use crate::syntax::Span;
use crate::syntax::ast::{Application, Equations, Generalization, Instance};
use crate::theory::figure::Figure;
use crate::theory::unification::{self, Budget, Misreading, Reader};
use crate::toplevel::{Outcome, Session, Sink};

pub fn unify(
    session: &mut Session,
    written: &Equations,
    settings: &Settings,
    sink: &mut dyn Sink,
) -> Outcome {
    let solve =
        if settings.has("triangular") { unification::unify_triangular } else { unification::unify };
    show(session, settings, sink, |reader, budget| {
        let equations =
            written.iter().map(|(left, right)| Ok((reader.term(left)?, reader.term(right)?)));
        Ok(solve(equations.collect::<Result<_, _>>()?, budget))
    })
}

pub fn apply(
    session: &mut Session,
    written: &Application,
    settings: &Settings,
    sink: &mut dyn Sink,
) -> Outcome {
    show(session, settings, sink, |reader, budget| {
        let substitutions = written.substitutions.iter().map(|each| reader.substitution(each));
        let substitutions: Vec<_> = substitutions.collect::<Result<_, _>>()?;
        Ok(unification::apply(&substitutions, &reader.scheme(&written.target)?, budget))
    })
}

pub fn instance(
    session: &mut Session,
    written: &Instance,
    settings: &Settings,
    sink: &mut dyn Sink,
) -> Outcome {
    show(session, settings, sink, |reader, _| {
        Ok(unification::instance(
            &reader.scheme(&written.special)?,
            &reader.scheme(&written.general)?,
        ))
    })
}

pub fn generalize(
    session: &mut Session,
    written: &Generalization,
    settings: &Settings,
    sink: &mut dyn Sink,
) -> Outcome {
    show(session, settings, sink, |reader, _| {
        let ty = reader.term(&written.ty)?;
        let entries = written
            .environment
            .iter()
            .map(|(word, scheme)| Ok((word.name.clone(), reader.scheme(scheme)?)));
        Ok(unification::generalize(&ty, &entries.collect::<Result<Vec<_>, _>>()?))
    })
}

fn show(
    session: &mut Session,
    settings: &Settings,
    sink: &mut dyn Sink,
    work: impl FnOnce(&mut Reader, Budget) -> Result<Figure, Misreading>,
) -> Outcome {
    let Session { pipeline, sources, interrupt, .. } = session;
    let budget = Budget { limit: settings.limit, interrupt };
    let verdict = pipeline.typer.with_checker(sources, &pipeline.env, |checker| {
        let figure = work(&mut Reader::new(checker), budget);
        checker.poll(Span::NOWHERE).map(|()| figure)
    });
    let output = &mut session.output(sink);
    match session.pipeline.accept(verdict, &session.sources, output) {
        Ok(_) if session.interrupt.load(Ordering::Relaxed) => session.interrupted(sink),
        Ok((Ok(figure), _)) => session.present(&figure, settings, sink),
        Ok((Err(misreading), _)) => session.report(&worded(misreading), sink),
        Err(outcome) => outcome,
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
