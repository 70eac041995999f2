//! The sink as the stages of one phrase see it, and how a stage says that the phrase ends there.

use std::io;

use super::{Event, Message, Sink, Stream, Warnings};
use crate::render::figure::Page;
use crate::render::{Diagnostic, Severity};
use crate::runtime::Console;
use crate::syntax::Sources;

/// Why a phrase did not get to its end. The sink has already been told.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Halt {
    Failed,
    Exit(i32),
}

pub type Step<T> = Result<T, Halt>;

pub struct Output<'a> {
    sink: &'a mut dyn Sink,
    pub warnings: Warnings,
    /// False in scripts and preludes, where answers need not even be worded.
    pub answers: bool,
}

impl<'a> Output<'a> {
    pub fn new(sink: &'a mut dyn Sink, warnings: Warnings, answers: bool) -> Output<'a> {
        Output { sink, warnings, answers }
    }

    /// The same sink, with no warnings and no answers.
    pub fn quiet(&mut self) -> Output<'_> {
        Output::new(self.sink, Warnings::NONE, false)
    }

    pub fn page(&self) -> Page {
        self.sink.page()
    }

    pub fn emit(&mut self, event: Event<'_>) {
        // The sink knows of its own failure, and is the one to end the session for it.
        let _ = self.sink.emit(event);
    }

    pub fn explain(&mut self, text: &str) {
        self.sink.explain(text);
    }

    /// Shows what a directive has to say. The line break is added.
    pub fn tell(&mut self, text: impl Into<String>) {
        self.emit(Event::View { text: (text.into() + "\n").as_bytes() });
    }

    pub fn refuse(&mut self, diagnostic: &Diagnostic, sources: &Sources) -> Halt {
        self.emit(Event::Error(Message { diagnostic, sources }));
        Halt::Failed
    }

    /// Emits a warning if it is switched on. One that `-w @N` makes fatal is an error.
    pub fn warn(&mut self, warning: Diagnostic, sources: &Sources) -> Step<()> {
        match warning.severity {
            Severity::Warning { number, name } if self.warnings.is_fatal(number) => {
                let note = format!("This is warning {number} [{name}], which was made an error.");
                let error = Diagnostic { severity: Severity::Error, ..warning }.with_note(note);
                return Err(self.refuse(&error, sources));
            }
            Severity::Warning { number, .. } if !self.warnings.is_enabled(number) => {}
            _ => self.emit(Event::Warning(Message { diagnostic: &warning, sources })),
        }
        Ok(())
    }
}

impl Console for Output<'_> {
    fn write_stdout(&mut self, text: &[u8]) -> io::Result<()> {
        self.sink.emit(Event::Output { stream: Stream::Stdout, text })
    }

    fn write_stderr(&mut self, text: &[u8]) -> io::Result<()> {
        self.sink.emit(Event::Output { stream: Stream::Stderr, text })
    }

    fn read_stdin(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.sink.read_input(buffer)
    }

    fn hand_over(&mut self, work: &mut dyn FnMut()) {
        self.sink.hand_over(work);
    }
}
