//! The tokens as the grammar reads them: forwards only.
//!
//! chumsky tries the alternatives of a `choice` in turn, and rewinds after each that fails. On
//! unfinished nested input that takes exponential time. Here a token is *gone* once any parser has
//! looked at a later one, and no parser accepts a token that is gone.
//!
//! Invariant: an alternative that fails after taking a token ends the parse, since everything that is
//! tried after it finds only gone tokens. So no token is read twice, and the furthest failure is the
//! first error in the text.

use std::cell::Cell;
use std::rc::Rc;

use chumsky::input::IterInput;

use super::notation::Dialect;
use crate::syntax::token::{Kind, Token};
use crate::syntax::{Lexeme, Literals, SourceId, Sources, Span};

/// What a token that is gone reads as. Comments never reach the grammar, so no rule takes one.
pub const GONE: Kind = Kind::Comment;

pub type Tokens = IterInput<Cursor, Span>;

/// One text, and how far it has been read.
pub struct Reader {
    text: Rc<str>,
    source: SourceId,
    pub literals: Literals,
    /// The last of them is [`Kind::EndOfInput`].
    tokens: Vec<Token>,
    /// The furthest token that has been looked at. Those before it are gone.
    frontier: Cell<usize>,
    pub dialect: Cell<Dialect>,
}

impl Reader {
    pub fn new(sources: &Sources, source: SourceId, tokens: Vec<Token>) -> Rc<Reader> {
        let (text, literals) = (sources.text(source).into(), sources.literals(source));
        let (frontier, dialect) = (Cell::new(0), Cell::new(Dialect::Ocaml));
        Rc::new(Reader { text, source, literals, tokens, frontier, dialect })
    }

    /// Another reading of the same text.
    pub fn with_tokens(&self, tokens: Vec<Token>) -> Rc<Reader> {
        let (frontier, dialect) = (Cell::new(0), Cell::new(Dialect::Ocaml));
        Rc::new(Reader { text: self.text.clone(), tokens, frontier, dialect, ..*self })
    }

    pub fn input(self: &Rc<Reader>) -> Tokens {
        let end = self.lexeme(self.tokens.len()).span;
        IterInput::new(Cursor { reader: self.clone(), index: 0 }, end)
    }

    pub fn text(&self, span: Span) -> &str {
        &self.text[span.start as usize..span.end as usize]
    }

    pub fn span(&self, Token { start, end, .. }: Token) -> Span {
        Span { source: self.source, start, end }
    }

    pub fn spelling(&self, token: Token) -> &str {
        self.text(self.span(token))
    }

    /// Past the end, it is the last token again.
    #[inline]
    fn lexeme(&self, index: usize) -> Lexeme {
        let index = index.min(self.tokens.len() - 1);
        let Token { mut kind, start, end } = self.tokens[index];
        let span = Span { source: self.source, start, end };
        if self.dialect.get() != Dialect::Ocaml {
            kind = self.in_dialect(index, span);
        }
        Lexeme { kind, span }
    }

    #[cold]
    fn in_dialect(&self, index: usize, span: Span) -> Kind {
        let next = self.tokens.get(index + 1).map_or(Kind::EndOfInput, |next| next.kind);
        self.dialect.get().reading(self.tokens[index].kind, self.text(span), next)
    }

    /// Looks at a token, which makes all the earlier ones gone. Says whether it was still there.
    #[inline]
    pub fn visit(&self, index: usize) -> bool {
        self.frontier.set(self.frontier.get().max(index));
        !self.is_gone(index)
    }

    #[inline]
    pub fn is_gone(&self, index: usize) -> bool {
        index < self.frontier.get()
    }

    /// Makes every token gone.
    pub fn close(&self) {
        self.frontier.set(usize::MAX);
    }

    pub fn at(&self, index: usize) -> Next<'_> {
        Next { reader: self, index }
    }

    /// From the first token that starts at this offset or after it.
    pub fn from(&self, offset: u32) -> Next<'_> {
        self.at(self.tokens.partition_point(|token| token.start < offset))
    }
}

#[derive(Clone)]
pub struct Cursor {
    reader: Rc<Reader>,
    index: usize,
}

impl Iterator for Cursor {
    type Item = (Kind, Span);

    #[inline]
    fn next(&mut self) -> Option<(Kind, Span)> {
        if self.index == self.reader.tokens.len() {
            return None;
        }
        let Lexeme { kind, span } = self.reader.lexeme(self.index);
        let is_there = self.reader.visit(self.index);
        self.index += 1;
        Some((if is_there { kind } else { GONE }, span))
    }
}

/// The tokens from some place on, for a rule that one token is not enough to choose. Looking at them
/// in this way takes none, and makes none gone.
#[derive(Clone, Copy)]
pub struct Next<'r> {
    reader: &'r Reader,
    index: usize,
}

impl<'r> Next<'r> {
    pub fn skip(self, count: usize) -> Next<'r> {
        Next { index: self.index + count, ..self }
    }

    pub fn lexeme(self) -> Lexeme {
        self.reader.lexeme(self.index)
    }

    /// As the lexer gave it, whatever the dialect.
    pub fn token(self) -> Token {
        self.reader.tokens[self.index.min(self.reader.tokens.len() - 1)]
    }

    pub fn reader(self) -> &'r Reader {
        self.reader
    }

    pub fn kind(self) -> Kind {
        self.lexeme().kind
    }

    pub fn kinds<const N: usize>(self) -> [Kind; N] {
        std::array::from_fn(|ahead| self.skip(ahead).kind())
    }

    pub fn text(self) -> &'r str {
        self.reader.text(self.lexeme().span)
    }

    /// From the token before.
    pub fn back(self) -> Option<Next<'r>> {
        Some(Next { index: self.index.checked_sub(1)?, ..self })
    }

    /// The tokens up to the end of the phrase, then one that stands for that end.
    pub fn rest_of_phrase(self) -> Vec<Token> {
        let ends = |next: &Next| match next.kind() {
            Kind::Hash => next.starts_line(),
            kind => matches!(kind, Kind::SemiSemi | Kind::EndOfInput),
        };
        let ahead = (0..).map(|count| self.skip(count));
        let mut tokens: Vec<Token> = ahead.take_while(|it| !ends(it)).map(Next::token).collect();
        tokens.push(Token { kind: Kind::EndOfInput, ..self.skip(tokens.len()).token() });
        tokens
    }

    pub fn previous(self) -> Option<Lexeme> {
        self.back().map(Next::lexeme)
    }

    pub fn starts_line(self) -> bool {
        let before = &self.reader.text[..self.lexeme().span.start as usize];
        before.trim_end_matches([' ', '\t']).ends_with('\n')
    }
}

impl chumsky::span::Span for Span {
    type Context = SourceId;
    type Offset = u32;

    fn new(source: SourceId, range: std::ops::Range<u32>) -> Span {
        Span { source, start: range.start, end: range.end }
    }

    fn context(&self) -> SourceId {
        self.source
    }

    fn start(&self) -> u32 {
        self.start
    }

    fn end(&self) -> u32 {
        self.end
    }
}
