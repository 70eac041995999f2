//! The session: it takes text, threads the environments through its phrases, and emits events.
//!
//! A [`Session`] owns all state and prints nothing itself, so the prompt, scripts and tests are
//! clients of one path. That path is in [`phrase`].
//!
//! Invariant: each entry point works on a roomy stack, since the trees that it drops may be as deep as
//! the parser allows, and within the limits on time and memory.

mod alarm;
mod confinement;
mod context;
mod demo;
mod directives;
mod files;
mod journal;
#[cfg(test)]
#[path = "../../tests/internal/machine.rs"]
mod machine_tests;
mod options;
mod phrase;
mod script;

use std::path::Path;

use self::confinement::{Breach, Confinement};
pub use self::confinement::{has_room_to_start, prepare_process};
use self::context::{Context, State};
use self::demo::Demo;
pub use self::directives::{timeless, vocabulary};
pub use self::options::Options;
use self::phrase::Input;
use crate::disk::cause;
pub use crate::pipeline::{Event, Message, Place, Sink, Stream, Warnings};
use crate::pipeline::{Halt, Output, Pipeline, Step};
use crate::render::Diagnostic;
use crate::stack::roomy;
use crate::syntax::ast::Name;
use crate::syntax::{Origin, Progress, Sources, Span, Splitter};
pub use crate::typing::error::Noun;
pub use crate::views::Engine;

/// How a phrase or a file ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Outcome {
    Done,
    /// It was refused, raised an exception or was interrupted. The sink has been told.
    Failed,
    /// `exit` or `#quit` asks for the session to end with this status.
    Exit(i32),
}

/// A toplevel, with everything that its phrases have defined.
pub struct Session {
    state: State,
    confinement: Confinement,
    splitter: Splitter,
}

impl Session {
    /// Gives `None`, after telling the sink why, if a module in `options` cannot be opened.
    pub fn new(mut options: Options, sink: &mut dyn Sink) -> Option<Session> {
        roomy(|| {
            let room = options.fit_to_system();
            let output = &mut Output::new(sink, Warnings::NONE, false);
            let pipeline = Pipeline::new(options.setup(), Sources::default(), output);
            let confinement = Confinement::new(&options, room).map_err(|error| {
                let headline = format!("Cannot keep a time limit: {}", cause(&error));
                pipeline.refuse(&Diagnostic::error(Span::NOWHERE, headline), output)
            });
            let confinement = confinement.ok()?;
            let (engine, journal, files, demo, warnings) = Default::default();
            let mut state = State { pipeline, engine, journal, files, demo, warnings, options };
            state.lend(sink, script::start).ok()?;
            Some(Session { state, confinement, splitter: Splitter::default() })
        })
    }

    /// Takes whole lines as if typed at the prompt, and answers each phrase that they complete.
    /// Gives the outcome of the last of these.
    pub fn feed(&mut self, lines: &str, sink: &mut dyn Sink) -> Outcome {
        self.splitter.push(lines);
        let mut outcome = Outcome::Done;
        while !matches!(outcome, Outcome::Exit(_))
            && let Some(phrase) = self.splitter.next_phrase()
        {
            outcome = self.run_typed(phrase, sink);
        }
        outcome
    }

    /// How much of the next phrase has been fed, which decides the prompt.
    pub fn progress(&self) -> Progress {
        self.splitter.progress()
    }

    /// Reports the phrase that was left unfinished, if there is one.
    pub fn end_input(&mut self, sink: &mut dyn Sink) -> Outcome {
        self.splitter.take_unfinished().map_or(Outcome::Done, |phrase| self.run_typed(phrase, sink))
    }

    /// Answers Ctrl-C at the prompt: forgets the interrupt, and any phrase left unfinished.
    pub fn discard_input(&mut self) {
        self.state.pipeline.take_interrupt();
        self.splitter.take_unfinished();
    }

    /// Runs a file without answers, up to its first failure.
    pub fn run_file(&mut self, path: &Path, sink: &mut dyn Sink) -> Outcome {
        self.enter(sink, |cx| script::run_script(cx, |cx| script::load(cx, path, Span::NOWHERE)))
    }

    /// As [`Session::run_file`], but what the file defines lasts on every engine.
    pub fn run_prelude(&mut self, path: &Path, sink: &mut dyn Sink) -> Outcome {
        self.enter(sink, |cx| script::run_prelude(cx, path))
    }

    /// As [`Session::run_file`], for contents that come from elsewhere. `name` is for messages.
    pub fn run_script(&mut self, name: &str, contents: &[u8], sink: &mut dyn Sink) -> Outcome {
        self.enter(sink, |cx| {
            let source =
                files::add_source(cx.pipeline.sources_mut(), name, contents, Span::NOWHERE);
            let source = source.map_err(|error| cx.refuse(&error))?;
            script::run_script(cx, |cx| script::run_source(cx, source))
        })
    }

    /// As [`Session::run_script`], for all that the sink has to read.
    pub(crate) fn run_input(&mut self, sink: &mut dyn Sink) -> Outcome {
        self.enter(sink, |cx| {
            let source = files::read_input(cx.pipeline.sources_mut(), &mut cx.output);
            let source = source.map_err(|error| cx.refuse(&error))?;
            script::run_script(cx, |cx| script::run_source(cx, source))
        })
    }

    /// Checks a file without running it, and emits its signature.
    pub fn check_file(&mut self, path: &Path, sink: &mut dyn Sink) -> Outcome {
        self.enter(sink, |cx| script::show_signature(cx, path))
    }

    /// Judges a written derivation, as `#check` does. It is `Done` only if it is valid.
    pub(crate) fn mark_file(&mut self, path: &Path, sink: &mut dyn Sink) -> Outcome {
        self.state.pipeline.take_interrupt();
        self.enter(sink, |cx| script::mark(cx, path))
    }

    /// Runs the program's `at_exit` functions and flushes its output.
    pub fn finish(mut self, sink: &mut dyn Sink) -> Outcome {
        let outcome = self.end_program(sink);
        roomy(move || drop(self));
        outcome
    }

    /// As [`Session::finish`] in a process that is about to end, and so need free nothing.
    pub(crate) fn finish_last(mut self, sink: &mut dyn Sink) -> Outcome {
        let outcome = self.end_program(sink);
        let State { pipeline, engine, journal, .. } = self.state;
        pipeline.abandon();
        std::mem::forget((engine, journal));
        outcome
    }

    fn end_program(&mut self, sink: &mut dyn Sink) -> Outcome {
        self.state.pipeline.take_interrupt();
        self.enter(sink, |cx| {
            cx.silently(|Context { pipeline, engine, output, .. }| match engine {
                Some(engine) => engine.finish(pipeline, output),
                None => pipeline.finish(output),
            })
        })
    }

    fn run_typed(&mut self, text: String, sink: &mut dyn Sink) -> Outcome {
        // An interrupt that came while nothing ran is not meant for this phrase.
        self.state.pipeline.take_interrupt();
        let source = self.state.pipeline.sources_mut().add(Origin::Toplevel, text);
        self.enter(sink, |cx| phrase::run_heeding_interrupt(cx, Input::Typed(source)))
    }

    fn enter(
        &mut self,
        sink: &mut dyn Sink,
        work: impl FnOnce(&mut Context) -> Step<()>,
    ) -> Outcome {
        let Session { state, confinement, .. } = self;
        let done = roomy(|| match confinement.run(sink, |sink| state.lend(sink, work)) {
            Ok(done) => done,
            Err(Breach(headline)) => state.lend(sink, |cx| {
                cx.pipeline.take_interrupt();
                cx.pipeline.flush(&mut cx.output);
                Err(cx.refuse(&Diagnostic::error(Span::NOWHERE, headline)))
            }),
        });
        match done {
            Ok(()) => Outcome::Done,
            Err(Halt::Failed) => Outcome::Failed,
            Err(Halt::Exit(status)) => Outcome::Exit(status),
        }
    }
}

/// What the prompt needs besides.
impl Session {
    /// The names of one kind in the module `A.B`, or with no modules, those in scope.
    pub(crate) fn names(&mut self, noun: Noun, modules: &[&str]) -> Vec<Name> {
        self.state.pipeline.names(noun, modules)
    }

    pub(crate) fn labels_of(&mut self, modules: &[&str], function: &str) -> Vec<Name> {
        self.state.pipeline.labels_of(modules, function)
    }

    pub(crate) fn type_of_name(&mut self, modules: &[&str], name: &str) -> Option<String> {
        self.state.pipeline.type_of_name(modules, name)
    }

    pub(crate) fn demo(&mut self) -> &mut Demo {
        &mut self.state.demo
    }

    /// The phrase that a demo offers next. Its commentary is shown only once.
    pub(crate) fn next_cue(&mut self, show: impl FnMut(&str)) -> Option<String> {
        demo::next_cue(&mut self.state.demo, show)
    }

    pub(crate) fn has_sandbox(&self) -> bool {
        self.state.options.sandbox
    }

    /// Says how to end the process if work goes on well past the time limit. The action is given the
    /// error's headline, on another thread.
    pub(crate) fn set_last_resort(&self, action: fn(&str)) {
        self.confinement.set_last_resort(action);
    }
}
