//! Running the checker, and telling what it found: its warnings, or an error with its cause and fixes.
//!
//! Invariant: a check that fails leaves no trace, not even in weak type variables.

use super::answers::line;
use super::{Event, Halt, Output, Pipeline, Step};
use crate::diagnose::{self, Failure, wording};
use crate::render::Diagnostic;
use crate::syntax::Sources;
use crate::syntax::ast::Item;
use crate::typing::error::ErrorKind;
use crate::typing::{Checked, Env, Printer, Statics, Typer, Verdict};

impl Pipeline {
    /// `Γ ⊢ items ⇒ Γ′`
    pub fn check(
        &mut self,
        items: &[Item],
        types: &Env,
        output: &mut Output,
    ) -> Step<(Checked, Env)> {
        self.consult(items, output, |typer, sources| typer.check_phrase(sources, types, items))
    }

    /// Types a file without running it, and emits its signature as `ocamlc -i` prints it.
    pub fn show_signature(&mut self, items: &[Item], output: &mut Output) -> Step<()> {
        let types = &self.current.types.clone();
        let (signature, _) =
            self.consult(items, output, |typer, sources| typer.check_file(sources, types, items))?;
        for (_, item) in Printer::new(&mut self.typer.store, types).items(&signature) {
            output.emit(Event::Definition { text: &line(&item) });
        }
        Ok(())
    }

    /// Does `work`, then takes back what it did to weak variables.
    pub fn tentatively<T>(&mut self, work: impl FnOnce(&mut Pipeline) -> T) -> T {
        let trial = self.typer.begin_trial();
        let result = work(self);
        self.typer.end_trial(trial);
        result
    }

    /// Undoes a failed check, and gives its report.
    pub fn diagnose(&mut self, failure: Failure) -> Diagnostic {
        let Pipeline { typer, sources, current, settlements, .. } = self;
        let statics = &mut Statics { typer, sources, env: &current.types };
        diagnose::type_error(failure, settlements, statics)
    }

    /// Runs a check, and reports what it finds. An error's cause and fixes are sought in `items`.
    pub fn consult<T>(
        &mut self,
        items: &[Item],
        output: &mut Output,
        check: impl FnOnce(&mut Typer, &mut Sources) -> Verdict<T>,
    ) -> Step<(T, Env)> {
        let before = self.typer.store.graph.snapshot();
        let Verdict { result, warnings, env } = check(&mut self.typer, &mut self.sources);
        let mut is_fatal = false;
        for warning in &warnings {
            let warning = wording::type_warning(warning, &self.sources);
            is_fatal |= output.warn(warning, &self.sources).is_err();
        }
        let graph = &mut self.typer.store.graph;
        match result {
            Ok(_) if is_fatal => {
                graph.undo(before);
                Err(Halt::Failed)
            }
            Ok(checked) => {
                if let (Some(first), Some(last)) = (items.first(), items.last()) {
                    let phrase = first.span.to(last.span);
                    self.settlements.extend(graph.settled_since(&before).map(|ty| (ty, phrase)));
                }
                graph.keep(before);
                Ok((checked, env))
            }
            Err(error) if matches!(error.kind, ErrorKind::Interrupted) => {
                graph.undo(before);
                Err(self.interrupted(output))
            }
            Err(error) => {
                let report = self.diagnose(Failure { error: &error, scope: &env, items, before });
                self.flush(output);
                Err(self.refuse(&report, output))
            }
        }
    }
}
