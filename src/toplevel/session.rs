//! The session's entry points.
//!
//! Each runs on a roomy stack, since the trees that it drops may be as deep as the parser allows.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use super::demo::Demo;
use super::engine::Interpreter;
use super::output::Output;
use super::pipeline::Pipeline;
use super::{Engine, Options, Sink, Warnings, directives, files};
use crate::report::{self, Diagnostic};
use crate::stack::roomy;
use crate::syntax::ast::Phrase;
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
    untyped: bool,
    splitter: Splitter,
    pub(super) interrupt: Arc<AtomicBool>,
}

impl Session {
    /// Gives `None`, after telling the sink why, if a module in `options` cannot be opened.
    pub fn new(options: Options, sink: &mut dyn Sink) -> Option<Session> {
        roomy(|| {
            let mut sources = Sources::default();
            let output = &mut Output::new(sink, Warnings::NONE, false);
            let mut session = Session {
                pipeline: Pipeline::new(&options, &mut sources, output),
                sources,
                warnings: Warnings::NONE,
                include: options.include,
                loading: Vec::new(),
                demo: Demo::default(),
                answers: true,
                untyped: false,
                splitter: Splitter::default(),
                interrupt: options.interrupt,
            };
            let prelude =
                options.prelude.then(|| (Origin::Library("prelude.ml".into()), PRELUDE.into()));
            let open = |name| (Origin::File("command line".into()), format!("open {name}"));
            for (origin, text) in prelude.into_iter().chain(options.open.iter().map(open)) {
                let source = session.sources.add(origin, text);
                if session.silently(|session| session.run_source(source, sink)) != Outcome::Done {
                    return None;
                }
                if matches!(session.sources.origin(source), Origin::Library(_)) {
                    session.pipeline.standard = session.pipeline.env.clone();
                }
            }
            session.warnings = options.warnings;
            session.pipeline.interpreter = Interpreter::new(
                if options.untyped { Engine::Eval } else { options.engine },
                options.emit,
            );
            session.untyped = options.untyped;
            Some(session)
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
        outcome
    }

    /// As [`Session::run_file`], for contents that come from elsewhere. `name` is for messages.
    pub fn run_script(&mut self, name: &str, contents: &[u8], sink: &mut dyn Sink) -> Outcome {
        match files::add_source(&mut self.sources, name, contents, Span::NOWHERE) {
            Ok(source) => self.script(sink, |session, sink| session.run_source(source, sink)),
            Err(error) => self.report(&error, sink),
        }
    }

    /// Checks a file without running it, and emits its signature.
    pub fn check_file(&mut self, path: &Path, sink: &mut dyn Sink) -> Outcome {
        let source = match files::read_source(&mut self.sources, path, Span::NOWHERE) {
            Ok(source) => source,
            Err(error) => return self.report(&error, sink),
        };
        roomy(|| match syntax::parse_structure(&self.sources, source) {
            Ok(items) => {
                let output = &mut Output::new(sink, self.warnings, true);
                self.pipeline.check(&items, &mut self.sources, output)
            }
            Err(error) => self.refuse(&error, sink),
        })
    }

    /// Runs the program's `at_exit` functions and flushes its output.
    pub fn finish(mut self, sink: &mut dyn Sink) -> Outcome {
        self.interrupt.store(false, Ordering::Relaxed);
        roomy(move || {
            let outcome = self
                .pipeline
                .finish(&mut self.sources, &mut Output::new(sink, self.warnings, false));
            drop(self);
            outcome
        })
    }

    fn run_typed(&mut self, text: String, sink: &mut dyn Sink) -> Outcome {
        // An interrupt that came while nothing ran is not meant for this phrase.
        self.interrupt.store(false, Ordering::Relaxed);
        let source = self.sources.add(Origin::Toplevel, text);
        roomy(|| match syntax::parse_phrase(&self.sources, source) {
            Ok(phrase) => self.run_phrase(&phrase, sink),
            Err(error) => self.refuse(&error, sink),
        })
    }

    /// Parses a text whole, so that a syntax error anywhere runs nothing, then runs its phrases.
    pub(super) fn run_source(&mut self, source: SourceId, sink: &mut dyn Sink) -> Outcome {
        match syntax::parse_script(&self.sources, source) {
            Ok(phrases) => phrases
                .into_iter()
                .map(|phrase| self.run_phrase(&phrase, sink))
                .find(|&outcome| outcome != Outcome::Done)
                .unwrap_or(Outcome::Done),
            Err(error) => self.refuse(&error, sink),
        }
    }

    pub(super) fn run_phrase(&mut self, phrase: &Phrase, sink: &mut dyn Sink) -> Outcome {
        match phrase {
            Phrase::Directive(directive) => self.run_directive(directive, sink),
            Phrase::View(view) => self.run_view(view, sink),
            Phrase::Items(items) if items.is_empty() => Outcome::Done,
            Phrase::Items(items) if self.untyped => self.run_untyped(items, sink),
            Phrase::Items(items) => {
                let output = &mut Output::new(sink, self.warnings, self.answers);
                self.pipeline.execute(items, &mut self.sources, output)
            }
        }
    }

    fn script(
        &mut self,
        sink: &mut dyn Sink,
        read: impl FnOnce(&mut Session, &mut dyn Sink) -> Outcome,
    ) -> Outcome {
        roomy(|| {
            let reading = self.silently(|session| read(session, sink));
            let Some(mut interpreter) = self.pipeline.interpreter.take() else { return reading };
            let output = &mut Output::new(sink, self.warnings, false);
            let outcome =
                interpreter.end_script(reading, &mut self.pipeline, &mut self.sources, output);
            self.pipeline.interpreter = Some(interpreter);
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
