//! The sink as the phases of one phrase see it.

use std::io;

use super::{Event, Message, Outcome, Sink, Stream, Warnings};
use crate::report::figure::Page;
use crate::report::{Diagnostic, Severity};
use crate::runtime::Console;
use crate::syntax::Sources;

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

    /// Emits an error, or a warning that is switched on. The phrase has failed after an error, and
    /// after a warning that `-w @N` makes fatal.
    pub fn report(&mut self, diagnostic: &Diagnostic, sources: &Sources) -> Outcome {
        let Severity::Warning { number, name } = diagnostic.severity else {
            self.emit(Event::Error(Message { diagnostic, sources }));
            return Outcome::Failed;
        };
        if self.warnings.is_fatal(number) {
            let note = format!("This is warning {number} [{name}], which was made an error.");
            let error = Diagnostic { severity: Severity::Error, ..diagnostic.clone() };
            return self.report(&error.with_note(note), sources);
        }
        if self.warnings.is_enabled(number) {
            self.emit(Event::Warning(Message { diagnostic, sources }));
        }
        Outcome::Done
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
