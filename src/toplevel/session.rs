//! The session's entry points.
//!
//! Each runs on a roomy stack, since the trees that it drops may be as deep as the parser allows, and
//! within the limits on time and memory.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use super::confinement::Clock;
use super::demo::Demo;
use super::engine::Interpreter;
use super::journal::{Journal, Text};
use super::output::Output;
use super::pipeline::Pipeline;
use super::{Engine, Options, Sink, Warnings, directives, files};
use crate::report::{self, Diagnostic};
use crate::runtime::meter::{self, Budget};
use crate::stack::roomy;
use crate::syntax::ast::{Item, ItemKind, Phrase};
use crate::syntax::{self, Origin, Progress, SourceId, Sources, Span, Splitter, SyntaxError};

const PRELUDE: &str = include_str!("../../prelude.ml");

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
    pub(super) pipeline: Pipeline,
    pub(super) sources: Sources,
    pub(super) warnings: Warnings,
    pub(super) include: Vec<PathBuf>,
    /// The files that are being loaded, the innermost last.
    pub(super) loading: Vec<PathBuf>,
    pub(super) demo: Demo,
    answers: bool,
    pub(super) journal: Journal,
    /// What `#reset` starts again from.
    pub(super) options: Options,
    pub(super) budget: Budget,
    pub(super) is_confined: bool,
    pub(super) clock: Option<Clock>,
    preludes: Vec<PathBuf>,
    untyped: bool,
    splitter: Splitter,
    pub(super) interrupt: Arc<AtomicBool>,
}

impl Session {
    /// Gives `None`, after telling the sink why, if a module in `options` cannot be opened.
    pub fn new(mut options: Options, sink: &mut dyn Sink) -> Option<Session> {
        roomy(|| {
            let budget = options.fit_to_system();
            let mut sources = Sources::default();
            let output = &mut Output::new(sink, Warnings::NONE, false);
            let mut session = Session {
                pipeline: Pipeline::new(&options, &mut sources, output),
                budget: Budget::from_now(budget),
                sources,
                warnings: Warnings::NONE,
                include: options.include.clone(),
                loading: Vec::new(),
                demo: Demo::default(),
                answers: true,
                untyped: false,
                splitter: Splitter::default(),
                interrupt: options.interrupt.clone(),
                journal: Journal::default(),
                preludes: Vec::new(),
                clock: None,
                is_confined: false,
                options,
            };
            match Clock::new(&session.options) {
                Ok(clock) => session.clock = clock,
                Err(error) => {
                    let headline = format!("Cannot keep a time limit: {}", files::cause(&error));
                    session.report(&Diagnostic::error(Span::NOWHERE, headline), sink);
                    return None;
                }
            }
            (session.start(sink) == Outcome::Done).then_some(session)
        })
    }

    /// Brings a new pipeline to where the options ask for.
    fn start(&mut self, sink: &mut dyn Sink) -> Outcome {
        let options = self.options.clone();
        let prelude =
            options.prelude.then(|| (Origin::Library("prelude.ml".into()), PRELUDE.into()));
        let open = |name| (Origin::File("command line".into()), format!("open {name}"));
        for (origin, text) in prelude.into_iter().chain(options.open.iter().map(open)) {
            let source = self.sources.add(origin, text);
            if self.silently(|session| session.run_source(source, sink)) != Outcome::Done {
                return Outcome::Failed;
            }
            if matches!(self.sources.origin(source), Origin::Library(_)) {
                self.pipeline.standard = self.pipeline.env.clone();
                self.pipeline.retention.permanent.push(0..self.pipeline.machine.slot_count());
            }
        }
        self.journal.settle();
        self.warnings = options.warnings;
        let engine = if options.untyped { Engine::Eval } else { options.engine };
        self.pipeline.interpreter = Interpreter::new(engine, options.emit);
        self.untyped = options.untyped;
        Outcome::Done
    }

    /// Ends the program and starts another, so that the state of the library and the preludes is new too.
    pub(super) fn reset(&mut self, sink: &mut dyn Sink) -> Outcome {
        if self.pipeline.interpreter.is_some() {
            let error = Diagnostic::error(Span::NOWHERE, "#reset works only on the engine vm");
            return self.report(&error, sink);
        }
        let output = &mut Output::new(sink, Warnings::NONE, false);
        self.pipeline.finish(&mut self.sources, output);
        meter::unwatched(|| {
            self.pipeline = Pipeline::new(&self.options, &mut self.sources, output)
        });
        (self.warnings, self.include) = (Warnings::NONE, self.options.include.clone());
        self.journal = Journal::default();
        let loading = std::mem::take(&mut self.loading);
        let mut outcome = self.start(sink);
        for prelude in std::mem::take(&mut self.preludes) {
            let loaded = self.run_prelude(&prelude, sink);
            outcome = if outcome == Outcome::Done { loaded } else { outcome };
        }
        self.loading = loading;
        if self.answers {
            self.tell("The session starts afresh.".into(), sink);
        }
        outcome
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
        self.interrupt.store(false, Ordering::Relaxed);
        self.splitter.take_unfinished();
    }

    /// Runs a file without answers, up to its first failure.
    pub fn run_file(&mut self, path: &Path, sink: &mut dyn Sink) -> Outcome {
        self.script(sink, |session, sink| session.load(path, Span::NOWHERE, sink))
    }

    /// As [`Session::run_file`], but what the file defines lasts on every engine.
    pub fn run_prelude(&mut self, path: &Path, sink: &mut dyn Sink) -> Outcome {
        let suspended = self.pipeline.interpreter.take_if(|it| it.takes_whole_programs());
        let outcome = self.run_file(path, sink);
        self.pipeline.interpreter = suspended.or(self.pipeline.interpreter.take());
        self.preludes.push(files::identity(path));
        self.journal.settle();
        outcome
    }

    /// As [`Session::run_file`], for contents that come from elsewhere. `name` is for messages.
    pub fn run_script(&mut self, name: &str, contents: &[u8], sink: &mut dyn Sink) -> Outcome {
        match files::add_source(&mut self.sources, name, contents, Span::NOWHERE) {
            Ok(source) => self.script(sink, |session, sink| session.run_source(source, sink)),
            Err(error) => self.report(&error, sink),
        }
    }

    /// As [`Session::run_script`], for all that the sink has to read.
    pub(crate) fn run_input(&mut self, sink: &mut dyn Sink) -> Outcome {
        self.script(sink, |session, sink| match files::read_input(&mut session.sources, sink) {
            Ok(source) => session.run_source(source, sink),
            Err(error) => session.report(&error, sink),
        })
    }

    /// Checks a file without running it, and emits its signature.
    pub fn check_file(&mut self, path: &Path, sink: &mut dyn Sink) -> Outcome {
        self.enter(sink, |session, sink| {
            let source = match files::read_source(&mut session.sources, path, Span::NOWHERE) {
                Ok(source) => source,
                Err(error) => return session.report(&error, sink),
            };
            match syntax::parse_structure(&session.sources, source) {
                Ok(items) => {
                    let output = &mut Output::new(sink, session.warnings, true);
                    session.pipeline.check(&items, &mut session.sources, output)
                }
                Err(error) => session.refuse(&error, sink),
            }
        })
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
        drop(std::mem::take(&mut self.pipeline.machine.state));
        std::mem::forget(self);
        outcome
    }

    fn end_program(&mut self, sink: &mut dyn Sink) -> Outcome {
        self.interrupt.store(false, Ordering::Relaxed);
        self.enter(sink, |Session { pipeline, sources, warnings, .. }, sink| {
            pipeline.finish(sources, &mut Output::new(sink, *warnings, false))
        })
    }

    fn enter(
        &mut self,
        sink: &mut dyn Sink,
        work: impl FnOnce(&mut Session, &mut dyn Sink) -> Outcome,
    ) -> Outcome {
        roomy(|| self.confined(sink, work))
    }

    fn run_typed(&mut self, text: String, sink: &mut dyn Sink) -> Outcome {
        // An interrupt that came while nothing ran is not meant for this phrase.
        self.interrupt.store(false, Ordering::Relaxed);
        let source = self.sources.add(Origin::Toplevel, text);
        self.enter(sink, |session, sink| match syntax::parse_phrase(&session.sources, source) {
            Ok(phrase) => session.run_phrase(&phrase, 0, sink),
            Err(error) => session.refuse(&error, sink),
        })
    }

    /// Parses a text whole, so that a syntax error anywhere runs nothing, then runs its phrases.
    pub(super) fn run_source(&mut self, source: SourceId, sink: &mut dyn Sink) -> Outcome {
        let phrases = match syntax::parse_script(&self.sources, source) {
            Ok(phrases) => phrases,
            Err(error) => return self.refuse(&error, sink),
        };
        let is_undo =
            |phrase: &Phrase| matches!(phrase, Phrase::Directive(it) if &*it.name.name == "undo");
        let file = self.journal.begin_file(phrases.iter().any(is_undo));
        let (mut outcome, mut start) = (Outcome::Done, 0);
        for phrase in phrases {
            outcome = self.run_phrase(&phrase, start, sink);
            if outcome != Outcome::Done {
                break;
            }
            start = phrase.last_span().map_or(start, |last| last.end);
        }
        let name = self.sources.position(Span { source, start: 0, end: 0 }).file;
        self.journal.end_file(file, name);
        outcome
    }

    /// `start` is where the phrase before it ended, so that the comments between them go with this one.
    fn run_phrase(&mut self, phrase: &Phrase, start: u32, sink: &mut dyn Sink) -> Outcome {
        let Some(last) = phrase.last_span() else { return Outcome::Done };
        let text = Text::Written(Span { start, ..last });
        let outcome = match phrase {
            Phrase::Directive(directive) => {
                let outcome = self.run_directive(directive, sink);
                if outcome == Outcome::Done && directives::is_setting(directive) {
                    self.journal.note(text);
                }
                outcome
            }
            Phrase::View(view) => self.run_view(view, sink),
            Phrase::Items(items) => self.run_items(items, text, sink),
        };
        // Work that Ctrl-C only cuts short, such as printing a value, leaves it to be answered here.
        match self.interrupt.swap(false, Ordering::Relaxed) {
            true if outcome == Outcome::Done => self.interrupted(sink),
            _ => outcome,
        }
    }

    pub(super) fn run_items(&mut self, items: &[Item], text: Text, sink: &mut dyn Sink) -> Outcome {
        if self.untyped {
            return self.run_untyped(items, sink);
        }
        let (before, first_slot) = (self.pipeline.env.clone(), self.pipeline.machine.slot_count());
        if self.journal.is_between_steps() {
            self.pipeline.retention.step_start = first_slot;
        }
        let output = &mut Output::new(sink, self.warnings, self.answers);
        let opens = items.iter().any(|item| matches!(item.kind, ItemKind::Open(_)));
        match self.pipeline.execute(items, &mut self.sources, output) {
            Ok(defined) if defined.is_empty() && !opens => self.journal.note(text),
            Ok(defined) => self.journal.define(text, defined, before, first_slot),
            Err(outcome) => return outcome,
        }
        Outcome::Done
    }

    fn script(
        &mut self,
        sink: &mut dyn Sink,
        read: impl FnOnce(&mut Session, &mut dyn Sink) -> Outcome,
    ) -> Outcome {
        self.enter(sink, |session, sink| {
            let reading = session.silently(|session| read(session, sink));
            let Session { pipeline, sources, warnings, .. } = session;
            let Some(mut interpreter) = pipeline.interpreter.take() else { return reading };
            let output = &mut Output::new(sink, *warnings, false);
            let outcome = interpreter.end_script(reading, pipeline, sources, output);
            pipeline.interpreter = Some(interpreter);
            outcome
        })
    }

    fn silently(&mut self, run: impl FnOnce(&mut Session) -> Outcome) -> Outcome {
        let answers = std::mem::replace(&mut self.answers, false);
        let outcome = run(self);
        self.answers = answers;
        outcome
    }

    pub(super) fn output<'a>(&self, sink: &'a mut dyn Sink) -> Output<'a> {
        Output::new(sink, self.warnings, self.answers)
    }

    pub(super) fn report(&self, diagnostic: &Diagnostic, sink: &mut dyn Sink) -> Outcome {
        self.output(sink).report(diagnostic, &self.sources)
    }

    fn refuse(&mut self, error: &SyntaxError, sink: &mut dyn Sink) -> Outcome {
        // The subject of a misspelt view is read by the wrong grammar, which is not the mistake.
        let misspelt = syntax::directive_around(&self.sources, error.span)
            .and_then(|name| directives::misspelt(&name));
        let mut diagnostic = misspelt.unwrap_or_else(|| report::syntax_error(error, &self.sources));
        let Pipeline { typer, env, .. } = &mut self.pipeline;
        super::repair::prefer_typed(&mut diagnostic.fixes, typer, &mut self.sources, env);
        self.report(&diagnostic, sink)
    }
}
