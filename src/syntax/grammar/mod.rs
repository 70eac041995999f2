//! OCaml's grammar, as chumsky parsers over tokens.
//!
//! Each function is one rule, with its production above it. The parsers are chumsky's own, over an
//! [`input`] that cannot go back: an alternative is chosen by its first token, or by `when` where that
//! takes more. So parsing takes linear time even on unfinished input, and the first failure is the error.
//!
//! Invariant: the alternatives of a `choice` differ in their first token, or the earlier has a `when`.
//! A later one is never tried on a token that an earlier one has taken.

mod atoms;
mod bindings;
mod combinators;
mod declarations;
mod expressions;
mod failure;
mod imp;
mod input;
mod items;
mod judgements;
mod marking;
mod modules;
mod names;
mod notation;
mod operators;
mod patterns;
mod phrases;
mod state;
mod types;
mod unification;
mod views;
mod written;

use self::combinators::{Syntax, read};
use self::input::Reader;
pub use self::operators::{Fixity, Level as Precedence, fixity};
pub use self::written::{parse_rules, parse_written};
use super::ast::{Item, Phrase, Specification, TypeExpr, Word};
use super::lexer::{Lexer, is_blank};
use super::token::{Kind, Token};
use super::{Expected, Lexeme, Problem, SourceId, Sources, Span, SyntaxError};

/// One phrase typed at the prompt, with its `;;`.
pub fn parse_phrase(sources: &Sources, source: SourceId) -> Result<Phrase, SyntaxError> {
    parse(sources, source, phrases::phrase())
}

/// A file for `#use`, in which each definition is a phrase of its own.
pub fn parse_script(sources: &Sources, source: SourceId) -> Result<Vec<Phrase>, SyntaxError> {
    parse(sources, source, phrases::script())
}

pub fn parse_structure(sources: &Sources, source: SourceId) -> Result<Vec<Item>, SyntaxError> {
    parse(sources, source, items::structure())
}

pub fn parse_signature(
    sources: &Sources,
    source: SourceId,
) -> Result<Vec<Specification>, SyntaxError> {
    parse(sources, source, items::signature())
}

pub fn parse_type(sources: &Sources, source: SourceId) -> Result<TypeExpr, SyntaxError> {
    parse(sources, source, types::type_expr())
}

/// The name of the directive whose phrase holds this place, however wrong the rest of it is.
pub fn directive_around(sources: &Sources, place: Span) -> Option<Word> {
    let tokens = tokens(sources, place.source).ok()?;
    let before = &tokens[..tokens.partition_point(|token| token.start < place.start)];
    match before.rsplit(|token| token.kind == Kind::SemiSemi).next()? {
        [Token { kind: Kind::Hash, end, .. }, name, ..] if name.start == *end => {
            let span = Span { start: name.start, end: name.end, ..place };
            Some(Word { name: sources.slice(span).into(), span })
        }
        _ => None,
    }
}

/// The tokens that the grammar reads, or none if an attribute is left open.
pub fn lexemes(sources: &Sources, source: SourceId) -> Vec<Lexeme> {
    let lexeme = |Token { kind, start, end }| Lexeme { kind, span: Span { source, start, end } };
    tokens(sources, source).unwrap_or_default().into_iter().map(lexeme).collect()
}

fn parse<O: 'static>(
    sources: &Sources,
    source: SourceId,
    rule: impl Syntax<O>,
) -> Result<O, SyntaxError> {
    read(Reader::new(sources, source, tokens(sources, source)?), rule)
}

/// The tokens that the grammar reads, the last of them [`Kind::EndOfInput`]. Attributes mean
/// nothing to miniml, so they go the way of comments.
fn tokens(sources: &Sources, source: SourceId) -> Result<Vec<Token>, SyntaxError> {
    let text = sources.text(source);
    let span = |token: Token| Span { source, start: token.start, end: token.end };
    let mut tokens = Vec::with_capacity(text.len() / 4);
    let mut lexer = Lexer::new(text);
    let length = text.trim_end_matches(is_blank).len() as u32;
    let end = Token { kind: Kind::EndOfInput, start: length, end: length };
    let mut after_lambda = false;
    while let Some(token) = lexer.next() {
        match token.kind {
            Kind::Comment => {}
            Kind::Attribute => skip_attribute(&mut lexer, end).map_err(|found| {
                let expected = Expected::Token(Kind::RightBracket);
                let problem = Problem::Unexpected { expected, found: found.kind, previous: None };
                let within = vec![Lexeme { kind: token.kind, span: span(token) }];
                SyntaxError { problem, span: span(found), within }
            })?,
            Kind::BadCharacter if sources.literals(source).admits(token, text) => {
                tokens.push(Token { kind: Kind::Character, ..token })
            }
            // In `λx.!x`, the dot ends the parameters and is no part of an operator.
            Kind::DotOp | Kind::Dot if std::mem::take(&mut after_lambda) => {
                tokens.push(Token { kind: Kind::Dot, end: token.start + 1, ..token });
                lexer = Lexer::resume(text, token.start as usize + 1, Default::default());
            }
            kind => {
                after_lambda |= kind == Kind::Illegal && sources.slice(span(token)) == "λ";
                tokens.push(token);
            }
        }
    }
    tokens.push(end);
    Ok(tokens)
}

/// Moves past the bracket that closes an attribute, or gives the token that came instead.
fn skip_attribute(lexer: &mut Lexer, end: Token) -> Result<(), Token> {
    let mut open = 1;
    while open > 0 {
        let token = lexer.next().ok_or(end)?;
        match token.kind {
            Kind::LeftBracket
            | Kind::BracketLess
            | Kind::BracketGreater
            | Kind::Attribute
            | Kind::Extension => open += 1,
            Kind::RightBracket => open -= 1,
            Kind::UnclosedText | Kind::UnclosedComment => return Err(token),
            _ => {}
        }
    }
    Ok(())
}
