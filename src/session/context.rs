//! What a phrase or a directive works on: the session's state, and where its events go.

use super::Options;
use super::demo::Demo;
use super::files::{Files, denied};
use super::journal::Journal;
use crate::pipeline::{Halt, Output, Pipeline, Sink, Step, Warnings};
use crate::render::Diagnostic;
use crate::syntax::Span;
use crate::views::Interpreter;

/// All that lasts from one phrase to the next.
pub struct State {
    pub pipeline: Pipeline,
    pub engine: Option<Interpreter>,
    pub journal: Journal,
    pub files: Files,
    pub demo: Demo,
    pub warnings: Warnings,
    pub options: Options,
}

pub struct Context<'a> {
    pub pipeline: &'a mut Pipeline,
    /// If there is one, it runs the phrases in place of the bytecode machine.
    pub engine: &'a mut Option<Interpreter>,
    pub journal: &'a mut Journal,
    pub files: &'a mut Files,
    pub demo: &'a mut Demo,
    pub options: &'a Options,
    pub output: Output<'a>,
}

impl State {
    pub fn lend<T>(&mut self, sink: &mut dyn Sink, work: impl FnOnce(&mut Context) -> T) -> T {
        let State { pipeline, engine, journal, files, demo, warnings, options } = self;
        let output = Output::new(sink, *warnings, true);
        let mut cx = Context { pipeline, engine, journal, files, demo, options, output };
        let result = work(&mut cx);
        *warnings = cx.output.warnings;
        result
    }
}

impl Context<'_> {
    pub fn refuse(&mut self, error: &Diagnostic) -> Halt {
        self.pipeline.refuse(error, &mut self.output)
    }

    /// Does some work with no answers, as a script has none.
    pub fn silently<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let answers = std::mem::replace(&mut self.output.answers, false);
        let result = work(self);
        self.output.answers = answers;
        result
    }

    /// Refuses something that would reach a file, if there is a sandbox.
    pub fn permit(&mut self, what: &str, span: Span) -> Step<()> {
        if !self.options.sandbox {
            return Ok(());
        }
        Err(self.refuse(&denied(what, span)))
    }
}
