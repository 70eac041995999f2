//! From the expression that a view is given to the term that it works on.
//!
//! The checker goes first, since only types can tell what some names and strings mean. Nothing here
//! leaves a trace in the session, not even in weak type variables or in their numbering.

use std::cell::OnceCell;
use std::sync::atomic::Ordering;

use crate::layout::Doc;
use crate::report::{self, Diagnostic};
use crate::runtime::Stop;
use crate::syntax::Sources;
use crate::syntax::ast::{Expr, Item, ItemKind};
use crate::theory::term::{Purpose, Refusal, Subject, resolve};
use crate::theory::types::{Importer, Type};
use crate::toplevel::repair;
use crate::toplevel::{Outcome, Session, Sink};
use crate::typing::error::{ErrorKind, Noun, TypeError};
use crate::typing::{Choices, Env, Printer, Typer};

/// A type whose text is longer than this is not worth copying out of the checker's graph.
const LONGEST_COPIED_TYPE: usize = 20_000;

/// An expression, as the prompt and as the views see it. An ill-typed one can still be a term.
pub struct Examined {
    pub verdict: Result<Accepted, Refused>,
    pub subject: Result<Subject, Diagnostic>,
}

/// The type that the prompt would give.
pub struct Accepted {
    /// On one line, with abbreviations and weak variables.
    pub text: String,
    /// With its abbreviations expanded, unless it is huge.
    pub ty: Option<Type>,
}

pub struct Refused {
    pub error: Diagnostic,
    /// Whether the fault is a name that nothing binds, which some views allow.
    pub is_open: bool,
}

/// Ctrl-C was pressed. [`Session::interrupted`] says so.
pub struct Interrupted;

impl Session {
    /// Checks the expression, and resolves it to a term.
    pub(super) fn examine(&mut self, expr: &Expr) -> Result<Examined, Interrupted> {
        let (verdict, choices) = self.type_of(expr)?;
        Ok(Examined { verdict, subject: self.subject(expr, &choices, Purpose::Typing) })
    }

    pub(super) fn subject(
        &mut self,
        expr: &Expr,
        choices: &Choices,
        purpose: Purpose,
    ) -> Result<Subject, Diagnostic> {
        let (sources, env) = (&mut self.sources, &self.pipeline.env);
        self.pipeline.typer.tentatively(|typer| {
            let resolved = typer
                .with_checker(sources, env, |checker| Ok(resolve(expr, checker, choices, purpose)));
            let subject = resolved.result.unwrap_or_else(|error| Err(error.into()));
            subject
                .map_err(|it| refusal(it, "This view cannot show", typer, &resolved.env, sources))
        })
    }

    /// Answers Ctrl-C.
    pub(in crate::toplevel) fn interrupted(&mut self, sink: &mut dyn Sink) -> Outcome {
        self.interrupt.store(false, Ordering::Relaxed);
        let output = &mut self.output(sink);
        self.pipeline.stopped(Stop::Interrupted, output)
    }

    /// What the checker makes of the expression.
    pub(super) fn type_of(
        &mut self,
        expr: &Expr,
    ) -> Result<(Result<Accepted, Refused>, Choices), Interrupted> {
        let (sources, env) = (&mut self.sources, &self.pipeline.env);
        let settlements = &self.pipeline.settlements;
        let (phrase, mut proposals) = (OnceCell::new(), None);
        let (mut verdict, choices) = self.pipeline.typer.tentatively(|typer| {
            let mut choices = Choices::default();
            let checked =
                typer.with_checker(sources, env, |checker| checker.type_of(expr, &mut choices));
            let verdict = match checked.result {
                Ok(ty) => {
                    let text = Printer::new(&mut typer.store, env).unambiguously(|printer| {
                        let mut doc = Doc::new();
                        printer.scheme(&mut doc, ty);
                        String::from_utf8_lossy(&doc.flat()).into_owned()
                    });
                    let ty = (text.len() <= LONGEST_COPIED_TYPE)
                        .then(|| Importer::new(&mut typer.store, env).import(ty));
                    Ok(Accepted { text, ty })
                }
                Err(error) => {
                    let mut report = worded(&error, typer, &checked.env, sources)?;
                    let items = phrase.get_or_init(|| {
                        [Item { kind: ItemKind::Eval(expr.clone()), span: expr.span }]
                    });
                    let place = (&mut typer.store, &checked.env);
                    proposals =
                        repair::examine(items, &error, place, settlements, sources, &mut report);
                    let is_open =
                        matches!(error.kind, ErrorKind::Unbound { noun: Noun::Value, .. });
                    Err(Refused { error: report, is_open })
                }
            };
            Ok((verdict, choices))
        })?;
        if let (Err(refused), Some(proposals)) = (&mut verdict, proposals) {
            proposals.check(&mut self.pipeline.typer, sources, env, &mut refused.error);
        }
        Ok((verdict, choices))
    }
}

/// Why there is no term. `cannot` goes before the name of a construct that terms do not have.
pub fn refusal(
    refusal: Refusal,
    cannot: &str,
    typer: &mut Typer,
    env: &Env,
    sources: &Sources,
) -> Diagnostic {
    match refusal {
        Refusal::Unresolved(error) => {
            report::type_error(&error, &mut Printer::new(&mut typer.store, env), sources)
        }
        Refusal::Unsupported(constructs, span) => {
            Diagnostic::error(span, format!("{cannot} {constructs}"))
                .with_label(span, "the views cover the core language, without this")
        }
    }
}

fn worded(
    error: &TypeError,
    typer: &mut Typer,
    env: &Env,
    sources: &Sources,
) -> Result<Diagnostic, Interrupted> {
    match error.kind {
        ErrorKind::Interrupted => Err(Interrupted),
        _ => Ok(report::type_error(error, &mut Printer::new(&mut typer.store, env), sources)),
    }
}
