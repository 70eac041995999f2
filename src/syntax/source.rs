//! Source texts, and places in them.
//!
//! A text is never removed or changed, so a span stays good for as long as the session lasts.

use std::cell::OnceCell;

use super::Literals;

/// One text that the session has read: a file, a library module or a typed phrase.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct SourceId(u32);

/// A range of UTF-8 bytes in a source, the end exclusive.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Span {
    pub source: SourceId,
    pub start: u32,
    pub end: u32,
}

impl Span {
    /// The place of what is built in, and so was never written.
    pub const NOWHERE: Span = Span { source: SourceId(u32::MAX), start: 0, end: 0 };

    /// From the start of this span to the end of `last`.
    pub fn to(self, last: Span) -> Span {
        Span { end: last.end, ..self }
    }
}

/// Where a text came from.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Origin {
    Toplevel,
    File(String),
    Library(String),
}

/// A place as OCaml names it: lines count from 1, and columns count bytes from 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Position<'a> {
    pub file: &'a str,
    pub line: usize,
    pub column: usize,
}

/// Every text that a session has read.
pub struct Sources {
    sources: Vec<Source>,
    /// The empty text that holds [`Span::NOWHERE`].
    nowhere: Source,
}

struct Source {
    origin: Origin,
    text: String,
    literals: Literals,
    /// Most texts are never asked for a position, so their lines are found on demand.
    line_starts: OnceCell<Vec<u32>>,
}

impl Source {
    fn new(origin: Origin, text: String, literals: Literals) -> Source {
        Source { origin, text, literals, line_starts: OnceCell::new() }
    }

    fn line_starts(&self) -> &[u32] {
        self.line_starts.get_or_init(|| {
            let after_breaks = self.text.match_indices('\n').map(|(at, _)| at as u32 + 1);
            std::iter::once(0).chain(after_breaks).collect()
        })
    }
}

impl Default for Sources {
    fn default() -> Sources {
        let nowhere = Source::new(Origin::Library("_none_".into()), String::new(), Literals::Utf8);
        Sources { sources: Vec::new(), nowhere }
    }
}

impl Sources {
    pub fn add(&mut self, origin: Origin, text: impl Into<String>) -> SourceId {
        self.add_with(origin, text.into(), Literals::Utf8)
    }

    pub fn add_with(&mut self, origin: Origin, text: String, literals: Literals) -> SourceId {
        self.sources.push(Source::new(origin, text, literals));
        SourceId(self.sources.len() as u32 - 1)
    }

    pub fn literals(&self, source: SourceId) -> Literals {
        self.get(source).literals
    }

    pub fn text(&self, source: SourceId) -> &str {
        &self.get(source).text
    }

    pub fn origin(&self, source: SourceId) -> &Origin {
        &self.get(source).origin
    }

    /// The text that a span covers.
    pub fn slice(&self, span: Span) -> &str {
        self.text(span.source).get(span.start as usize..span.end as usize).unwrap_or_default()
    }

    /// Where a span starts.
    pub fn position(&self, span: Span) -> Position<'_> {
        let source = self.get(span.source);
        let file = match &source.origin {
            Origin::Toplevel => "//toplevel//",
            Origin::File(name) | Origin::Library(name) => name,
        };
        let starts = source.line_starts();
        let line = starts.partition_point(|&start| start <= span.start);
        Position { file, line, column: (span.start - starts[line - 1]) as usize }
    }

    /// Where a span ends.
    pub fn end_position(&self, span: Span) -> Position<'_> {
        self.position(Span { start: span.end, ..span })
    }

    fn get(&self, source: SourceId) -> &Source {
        self.sources.get(source.0 as usize).unwrap_or(&self.nowhere)
    }
}
