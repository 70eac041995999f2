//! Running the checker, and telling what it found: its warnings, or an error with its cause and fixes.

use std::sync::atomic::Ordering;

use super::{Pipeline, Step};
use crate::report;
use crate::runtime::Stop;
use crate::syntax::Sources;
use crate::syntax::ast::Item;
use crate::toplevel::output::Output;
use crate::toplevel::{Outcome, repair};
use crate::typing::error::ErrorKind;
use crate::typing::{Env, Printer, Typer, Verdict};

impl Pipeline {
    /// Runs a check. One that fails leaves no trace, not even in weak type variables.
    pub fn infer<T>(
        &mut self,
        sources: &mut Sources,
        output: &mut Output,
        check: impl FnOnce(&mut Typer, &mut Sources, &Env) -> Verdict<T>,
    ) -> Step<(T, Env)> {
        let before = self.typer.store.graph.snapshot();
        let verdict = check(&mut self.typer, sources, &self.env);
        let accepted = self.accept(verdict, sources, output);
        match accepted {
            Ok(_) => self.typer.store.graph.keep(before),
            Err(_) => self.typer.store.graph.undo(before),
        }
        accepted
    }

    /// As [`Pipeline::infer`] for a check of `items`, in which an error's cause and fixes are sought.
    pub(super) fn infer_items<T>(
        &mut self,
        items: &[Item],
        sources: &mut Sources,
        output: &mut Output,
        check: impl FnOnce(&mut Typer, &mut Sources, &Env) -> Verdict<T>,
    ) -> Step<(T, Env)> {
        let before = self.typer.store.graph.snapshot();
        let Verdict { result, warnings, env } = check(&mut self.typer, sources, &self.env);
        let error = match result {
            // Seeking the cause of a type that is too large would build it again and again.
            Err(error)
                if !matches!(
                    error.kind,
                    ErrorKind::Interrupted | ErrorKind::TypeTooLarge { .. }
                ) =>
            {
                error
            }
            result => {
                let accepted = self.accept(Verdict { result, warnings, env }, sources, output);
                let graph = &mut self.typer.store.graph;
                if accepted.is_err() {
                    graph.undo(before);
                    return accepted;
                }
                if let (Some(first), Some(last)) = (items.first(), items.last()) {
                    let phrase = first.span.to(last.span);
                    self.settlements.extend(graph.settled_since(&before).map(|ty| (ty, phrase)));
                }
                graph.keep(before);
                return accepted;
            }
        };
        let _ =
            self.accept(Verdict { result: Ok(()), warnings, env: env.clone() }, sources, output);
        let store = &mut self.typer.store;
        let mut diagnostic = report::type_error(&error, &mut Printer::new(store, &env), sources);
        let proposals = repair::examine(
            items,
            &error,
            (store, &env),
            &self.settlements,
            sources,
            &mut diagnostic,
        );
        store.graph.undo(before);
        let blame = self.typer.blame(sources, &self.env, items);
        if let Some(mut proposals) = proposals {
            if blame.as_ref().is_some_and(|blame| blame.lies_elsewhere) {
                proposals.drop_last_resorts();
            }
            proposals.check(&mut self.typer, sources, &self.env, &mut diagnostic);
        }
        if let Some(blame) = blame {
            let printer = &mut Printer::new(&mut self.typer.store, &env);
            report::add_suspects(&mut diagnostic, blame, printer, sources);
        }
        self.machine.state.flush_standard_channels(output);
        Err(output.report(&diagnostic, sources))
    }

    /// Reports a verdict's warnings and its error.
    pub fn accept<T>(
        &mut self,
        Verdict { result, warnings, env }: Verdict<T>,
        sources: &Sources,
        output: &mut Output,
    ) -> Step<(T, Env)> {
        let outcomes: Vec<Outcome> = warnings
            .iter()
            .map(|warning| output.report(&report::type_warning(warning, sources), sources))
            .collect();
        match result {
            Ok(_) if outcomes.contains(&Outcome::Failed) => Err(Outcome::Failed),
            Ok(checked) => Ok((checked, env)),
            Err(error) if matches!(error.kind, ErrorKind::Interrupted) => {
                self.interrupt.store(false, Ordering::Relaxed);
                Err(self.stopped(Stop::Interrupted, output))
            }
            Err(error) => {
                let diagnostic = report::type_error(
                    &error,
                    &mut Printer::new(&mut self.typer.store, &env),
                    sources,
                );
                self.machine.state.flush_standard_channels(output);
                Err(output.report(&diagnostic, sources))
            }
        }
    }
}
