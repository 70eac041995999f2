//! Errors and warnings as plain data, already worded but not yet drawn.

use std::ops::Range;

use super::Fix;
use crate::syntax::Span;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Severity {
    Error,
    /// A directive's failure, which is one plain line, as OCaml prints it.
    Complaint,
    /// OCaml's number and name for it, such as 8 and `partial-match`.
    Warning {
        number: u8,
        name: &'static str,
    },
}

#[derive(Clone, Debug)]
pub struct Diagnostic {
    pub severity: Severity,
    /// What follows `Error: `. Its later lines are indented when it is drawn.
    pub headline: String,
    /// The bytes of the headline that are drawn underlined, in order.
    pub stressed: Vec<Range<usize>>,
    /// Where the fault showed, or [`Span::NOWHERE`]. It is marked even if no label names it.
    pub span: Span,
    pub has_picture: bool,
    pub labels: Vec<Label>,
    pub notes: Vec<Note>,
    /// The places that may be the cause, the likeliest first.
    pub suspects: Vec<Span>,
    /// The best comes first, and is the one that is drawn.
    pub fixes: Vec<Fix>,
}

/// A hint. Its kind says what becomes of it once fixes have been tried.
#[derive(Clone, Debug)]
pub enum Note {
    /// Holds whatever the fix.
    Fact(String),
    /// A guess at the mistake, which a checked fix replaces.
    Guess(&'static str),
    /// A guess that one of these names was meant.
    Spelling(Vec<String>),
    /// The same names, once they have been tried and have failed.
    Misfit(Vec<String>),
}

impl Note {
    pub fn is_guess(&self) -> bool {
        matches!(self, Note::Guess(_) | Note::Spelling(_))
    }

    /// No fix has been found, so a spelling that was suggested does not mend the phrase.
    pub fn retract(&mut self) {
        if let Note::Spelling(names) = self {
            *self = Note::Misfit(std::mem::take(names));
        }
    }

    pub fn text(&self) -> String {
        match self {
            Note::Fact(text) => text.clone(),
            Note::Guess(text) => text.to_string(),
            Note::Spelling(names) => format!("Did you mean {}?", names.join(" or ")),
            Note::Misfit(names) => format!(
                "The nearest name is {}, but that does not fit here as the code stands.",
                names.join(" or ")
            ),
        }
    }
}

impl<T: Into<String>> From<T> for Note {
    fn from(text: T) -> Note {
        Note::Fact(text.into())
    }
}

/// A remark on a piece of any source.
#[derive(Clone, Debug)]
pub struct Label {
    pub span: Span,
    pub message: String,
}

impl Diagnostic {
    pub fn error(span: Span, headline: impl Into<String>) -> Diagnostic {
        let (labels, notes) = (Vec::new(), Vec::new());
        Diagnostic {
            severity: Severity::Error,
            headline: headline.into(),
            stressed: Vec::new(),
            span,
            has_picture: true,
            labels,
            notes,
            suspects: Vec::new(),
            fixes: Vec::new(),
        }
    }

    pub fn complaint(span: Span, line: impl Into<String>) -> Diagnostic {
        Diagnostic { severity: Severity::Complaint, ..Diagnostic::error(span, line) }
    }

    pub fn warning(
        number: u8,
        name: &'static str,
        span: Span,
        headline: impl Into<String>,
    ) -> Diagnostic {
        let severity = Severity::Warning { number, name };
        Diagnostic { severity, ..Diagnostic::error(span, headline) }
    }

    pub fn with_label(mut self, span: Span, message: impl Into<String>) -> Diagnostic {
        self.labels.push(Label { span, message: message.into() });
        self
    }

    pub fn with_fix(mut self, fix: Fix) -> Diagnostic {
        self.fixes.push(fix);
        self
    }

    pub fn with_note(mut self, note: impl Into<Note>) -> Diagnostic {
        self.notes.push(note.into());
        self
    }
}
