//! What a session tells the outside world.
//!
//! Texts are bytes, since an ML string need not be UTF-8. Each `text` but a program's own output
//! ends with a line break.

use std::borrow::Cow;
use std::io;

use crate::render::figure::Page;
use crate::render::{self, Diagnostic, Severity, Style};
use crate::syntax::{Sources, Span};

/// Takes a session's events, and gives its programs their standard input.
pub trait Sink {
    /// A failure to take [`Event::Output`] raises `Sys_error` in the program. The session goes on
    /// after any other failure.
    fn emit(&mut self, event: Event<'_>) -> io::Result<()>;

    /// As [`io::Read::read`]. If phrases come from the same place, give at most one line, so that
    /// the program takes no more than it asks for.
    fn read_input(&mut self, _buffer: &mut [u8]) -> io::Result<usize> {
        Ok(0)
    }

    /// Must call `work` once. It runs another program, which may use the terminal, as `Sys.command` does.
    fn hand_over(&mut self, work: &mut dyn FnMut()) {
        work();
    }

    /// Takes a line on where the exception just emitted came from. OCaml prints no such line, so it
    /// is only for a person to read.
    fn explain(&mut self, _text: &str) {}

    /// Asked before each view is drawn. The default is 80 columns, with no colour.
    fn page(&self) -> Page {
        Page::default()
    }
}

/// Collects what the toplevel would write to a pipe on standard output.
impl Sink for Vec<u8> {
    fn emit(&mut self, event: Event<'_>) -> io::Result<()> {
        if !matches!(event, Event::Output { stream: Stream::Stderr, .. }) {
            self.extend_from_slice(&event.text(Style { color: false, location: true }));
        }
        Ok(())
    }
}

#[derive(Clone, Copy)]
#[non_exhaustive]
pub enum Event<'a> {
    /// `val name : ty = value`, or with no name `- : ty = value`. `text` is the whole, laid out.
    Value {
        name: Option<&'a str>,
        ty: &'a str,
        value: &'a [u8],
        text: &'a [u8],
    },
    /// The answer to any other definition.
    Definition {
        text: &'a [u8],
    },
    /// What the program wrote.
    Output {
        stream: Stream,
        text: &'a [u8],
    },
    /// What a directive shows.
    View {
        text: &'a [u8],
    },
    /// An evaluation that was cut short: `Exception: value.`, a stack overflow or `Interrupted.`
    Exception {
        value: &'a [u8],
        text: &'a [u8],
    },
    Warning(Message<'a>),
    Error(Message<'a>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stream {
    Stdout,
    Stderr,
}

impl<'a> Event<'a> {
    /// The event as the toplevel prints it.
    pub fn text(&self, style: Style) -> Cow<'a, [u8]> {
        match *self {
            Event::Value { text, .. }
            | Event::Definition { text }
            | Event::Output { text, .. }
            | Event::View { text }
            | Event::Exception { text, .. } => text.into(),
            Event::Warning(message) | Event::Error(message) => {
                render::draw(message.diagnostic, message.sources, style).into_bytes().into()
            }
        }
    }
}

/// An error or a warning.
#[derive(Clone, Copy)]
pub struct Message<'a> {
    pub(super) diagnostic: &'a Diagnostic,
    pub(super) sources: &'a Sources,
}

/// A range of UTF-8 bytes in a file or a phrase, the end exclusive.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Place<'a> {
    pub file: &'a str,
    pub start: u32,
    pub end: u32,
    /// Of the start, from 1.
    pub line: usize,
    /// Of the start, in bytes from 0.
    pub column: usize,
}

impl<'a> Message<'a> {
    /// Where the fault showed, if it is in any text.
    pub fn place(&self) -> Option<Place<'a>> {
        Some(self.diagnostic.span).filter(|&span| span != Span::NOWHERE).map(|span| self.at(span))
    }

    /// The places that may be the cause, the likeliest first. With no better guess, it is
    /// [`Message::place`].
    pub fn suspects(&self) -> impl Iterator<Item = Place<'a>> {
        let suspects = &self.diagnostic.suspects;
        suspects
            .iter()
            .map(|&span| self.at(span))
            .chain(self.place().filter(|_| suspects.is_empty()))
    }

    /// Each fix's sentence, and the texts that it puts at places. The best comes first.
    pub fn fixes(&self) -> impl Iterator<Item = (&'a str, Vec<(Place<'a>, &'a str)>)> {
        self.diagnostic.fixes.iter().map(|fix| {
            (
                &*fix.message,
                fix.edits.iter().map(|edit| (self.at(edit.span), &*edit.text)).collect(),
            )
        })
    }

    fn at(&self, span: Span) -> Place<'a> {
        let position = self.sources.position(span);
        let file = position.file.strip_prefix("./").unwrap_or(position.file);
        Place {
            file,
            start: span.start,
            end: span.end,
            line: position.line,
            column: position.column,
        }
    }

    pub fn headline(&self) -> &str {
        &self.diagnostic.headline
    }

    /// The number of a warning.
    pub fn number(&self) -> Option<u8> {
        match self.diagnostic.severity {
            Severity::Warning { number, .. } => Some(number),
            Severity::Error | Severity::Complaint => None,
        }
    }
}
