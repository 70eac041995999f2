//! A fix is a few edits to one source, with a sentence that says what they do.
//!
//! The edits of a fix never overlap. Those that insert at one place do so in the order given.

use std::ops::Range;

use crate::syntax::Span;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Fix {
    /// A whole sentence, which follows `Fix: `.
    pub message: String,
    pub edits: Vec<Edit>,
}

/// Puts `text` in the place of `span`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Edit {
    pub span: Span,
    pub text: String,
}

impl Edit {
    pub fn replace(span: Span, text: impl Into<String>) -> Edit {
        Edit { span, text: text.into() }
    }

    pub fn before(span: Span, text: impl Into<String>) -> Edit {
        Edit::replace(Span { end: span.start, ..span }, text)
    }

    pub fn after(span: Span, text: impl Into<String>) -> Edit {
        Edit::replace(Span { start: span.end, ..span }, text)
    }
}

impl Fix {
    pub fn new(message: impl Into<String>, edits: impl Into<Vec<Edit>>) -> Fix {
        Fix { message: message.into(), edits: edits.into() }
    }

    /// The whole text of the source, once it is edited.
    pub fn apply(&self, text: &str) -> String {
        self.apply_and_locate(text).0
    }

    /// The edited text, and where in it each edit's own text lies, from first to last.
    pub fn apply_and_locate(&self, text: &str) -> (String, Vec<Range<usize>>) {
        let mut edits: Vec<&Edit> = self.edits.iter().collect();
        edits.sort_by_key(|edit| (edit.span.start, edit.span.end));
        let (mut edited, mut places, mut done) = (String::new(), Vec::new(), 0);
        for edit in edits {
            let start = text.floor_char_boundary(edit.span.start as usize).max(done);
            edited += &text[done..start];
            places.push(edited.len()..edited.len() + edit.text.len());
            edited += &edit.text;
            done = text.floor_char_boundary(edit.span.end as usize).max(start);
        }
        (edited + &text[done..], places)
    }
}
