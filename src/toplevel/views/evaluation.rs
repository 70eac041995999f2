//! The views that run a term: `#eval`, `#step` and `#calls`.

use super::Settings;
use crate::report::Diagnostic;
use crate::syntax::Span;
use crate::syntax::ast::{Expr, Item, ItemKind};
use crate::theory::evaluation::Host;
use crate::theory::evaluation::{
    self, Abort, Display, Preservation, Scoping, StepOptions, Watched,
};
use crate::theory::figure::{Block, Ending, Figure, Role, Text};
use crate::theory::term::{Basis, Purpose, Term};
use crate::theory::transform::Library;
use crate::toplevel::output::Output;
use crate::toplevel::world::{Memory, World};
use crate::toplevel::{Outcome, Session, Sink, Warnings};
use crate::typing::{Answer, Ty, tree};

/// How a view watches a term run, and what its limit counts.
pub(super) type Watcher<'w> = (&'w dyn Fn(&Term, &mut dyn Library) -> Watched, &'static str);

/// A term that is ready to run.
enum Program {
    Typed(tree::Item, Ty),
    Untyped(Term),
}

impl Session {
    pub(super) fn view_eval(
        &mut self,
        expr: &Expr,
        settings: &Settings,
        sink: &mut dyn Sink,
    ) -> Outcome {
        let scoping = match (settings.has("subst"), settings.has("dynamic")) {
            (false, false) => Scoping::Static,
            (true, false) => Scoping::Substitution,
            (false, true) => Scoping::Dynamic,
            (true, true) => {
                let error = Diagnostic::error(expr.span, "~subst and ~dynamic exclude each other");
                return self
                    .report(&error.with_note("Substitution always binds statically."), sink);
            }
        };
        let watch = |term: &Term, host: &mut dyn Library| {
            evaluation::derivation(term, scoping, settings.limit, host)
        };
        self.watch(expr, (&watch, "nodes"), settings, sink)
    }

    pub(super) fn view_step(
        &mut self,
        expr: &Expr,
        settings: &Settings,
        sink: &mut dyn Sink,
    ) -> Outcome {
        let types = if settings.has("types") {
            let Ok((verdict, _)) = self.type_of(expr) else { return self.interrupted(sink) };
            let original = verdict.ok().and_then(|accepted| Some((accepted.ty?, accepted.text)));
            Some(Preservation {
                basis: Basis::describe(&mut self.pipeline.typer.store, &self.pipeline.env),
                original,
            })
        } else {
            None
        };
        let [contexts, into, calls] =
            ["contexts", "into", "calls"].map(|option| settings.has(option));
        let options = StepOptions { limit: settings.limit, contexts, types, into, calls };
        self.watch(
            expr,
            (&|term, host| evaluation::steps(term, &options, host), "steps"),
            settings,
            sink,
        )
    }

    pub(super) fn view_calls(
        &mut self,
        expr: &Expr,
        settings: &Settings,
        sink: &mut dyn Sink,
    ) -> Outcome {
        self.watch(
            expr,
            (&|term, host| evaluation::calls(term, settings.limit, host), "calls"),
            settings,
            sink,
        )
    }

    /// Whatever the term does to weak type variables is taken back afterwards.
    pub(super) fn watch(
        &mut self,
        expr: &Expr,
        watcher: Watcher,
        settings: &Settings,
        sink: &mut dyn Sink,
    ) -> Outcome {
        let trial = self.pipeline.typer.begin_trial();
        let figure = self
            .program(expr, settings, sink)
            .and_then(|program| self.figure(&program, watcher, settings.limit, expr.span, sink));
        self.pipeline.typer.end_trial(trial);
        figure.map_or_else(|outcome| outcome, |figure| self.present(&figure, settings, sink))
    }

    fn program(
        &mut self,
        expr: &Expr,
        settings: &Settings,
        sink: &mut dyn Sink,
    ) -> Result<Program, Outcome> {
        let (verdict, choices) = self.type_of(expr).map_err(|_| self.interrupted(sink))?;
        if settings.has("untyped") || settings.has("dynamic") {
            let subject = self
                .subject(expr, &choices, Purpose::Running)
                .map_err(|error| self.report(&error, sink))?;
            return Ok(Program::Untyped(subject.term));
        }
        verdict.map_err(|refused| self.report(&refused.error, sink))?;
        let items = [Item { kind: ItemKind::Eval(expr.clone()), span: expr.span }];
        let output = &mut Output::new(sink, Warnings::NONE, false);
        let (mut checked, _) =
            self.pipeline.infer(&mut self.sources, output, |typer, sources, env| {
                typer.check_phrase(sources, env, &items)
            })?;
        match (checked.code.items.pop(), checked.answer) {
            (Some(item), Answer::Value(ty)) => Ok(Program::Typed(item, ty)),
            _ => unreachable!("an expression is answered with a value"),
        }
    }

    fn figure(
        &mut self,
        program: &Program,
        (watch, unit): Watcher,
        limit: usize,
        span: Span,
        sink: &mut dyn Sink,
    ) -> Result<Figure, Outcome> {
        let (output, memory) =
            (&mut Output::new(sink, Warnings::NONE, false), &mut Memory::default());
        let mut world =
            World::new(&mut self.pipeline, &mut self.sources, output, memory).confined();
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
            (Some(Err(Abort::Interrupted)), _) => return Err(self.interrupted(sink)),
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
}

fn refusal(what: &str, span: Span) -> Ending {
    Ending::Refusal {
        span,
        headline: format!("A view cannot {what}"),
        label: "evaluating this came to that".to_owned(),
    }
}
