//! Combinators that choose by the next token and then commit.

use chumsky::prelude::*;
use chumsky::primitive::Custom;

use super::input::{Extra, Input, Lookahead, Parsed, Tokens};
use crate::syntax::{Kind, Span};

/// A parser with its type erased, which lets rules be recursive and keeps builds quick.
pub type Rule<'t, O> = Custom<fn(&mut Input<'t, '_>) -> Parsed<O>, Tokens<'t>, O, Extra<'t>>;

pub fn rule<'t, O>(read: fn(&mut Input<'t, '_>) -> Parsed<O>) -> Rule<'t, O> {
    custom(read)
}

/// Any parser of tokens.
pub trait Grammar<'t, O>: Parser<'t, Tokens<'t>, O, Extra<'t>> + Sized {
    /// Builds a node from the output and the span that it was read from.
    fn node<N>(self, build: impl Fn(O, Span) -> N) -> impl Grammar<'t, N> {
        self.map_with(move |output, extra| {
            let tokens = extra.span();
            build(output, extra.state().span(tokens))
        })
    }

    /// Marks a construct that its first token names, so that an error inside can point back to it.
    fn construct(self) -> impl Grammar<'t, O> {
        custom(move |input: &mut Input<'t, '_>| within(input, |input| input.parse(&self)))
    }

    fn between(self, open: Kind, close: Kind) -> impl Grammar<'t, O> {
        self.delimited_by(token(open), token(close)).construct()
    }

    fn parenthesized(self) -> impl Grammar<'t, O> {
        self.between(Kind::LeftParen, Kind::RightParen)
    }

    /// One or more, with a separator between them.
    fn separated(self, separator: Kind) -> impl Grammar<'t, Vec<O>> {
        custom(move |input: &mut Input<'t, '_>| {
            let first = input.parse(&self)?;
            chain(input, first, separator, |input| input.parse(&self))
        })
    }

    /// One or more up to `close`, separated and perhaps ended by `;`.
    fn listed(self, close: Kind) -> impl Grammar<'t, Vec<O>> {
        custom(move |input: &mut Input<'t, '_>| {
            let mut parts = vec![input.parse(&self)?];
            while input.eat(Kind::Semi) && input.kind() != close {
                let part = input.parse(&self)?;
                input.append(&mut parts, part)?;
            }
            Ok(parts)
        })
    }

    /// As many as there are, each known by its first token.
    fn many(self, starts: impl Fn(Kind) -> bool) -> impl Grammar<'t, Vec<O>> {
        custom(move |input: &mut Input<'t, '_>| {
            let mut parts = Vec::new();
            while starts(input.kind()) {
                let part = input.parse(&self)?;
                input.append(&mut parts, part)?;
            }
            Ok(parts)
        })
    }

    /// Nothing, if the next token is `close`.
    fn unless(self, close: Kind) -> impl Grammar<'t, Option<O>> {
        custom(move |input: &mut Input<'t, '_>| {
            (input.kind() != close).then(|| input.parse(&self)).transpose()
        })
    }
}

impl<'t, O, P: Parser<'t, Tokens<'t>, O, Extra<'t>>> Grammar<'t, O> for P {}

pub fn token<'t>(kind: Kind) -> impl Grammar<'t, Span> {
    custom(move |input: &mut Input<'t, '_>| input.expect(kind))
}

/// Whether an optional token is there.
pub fn flag<'t>(kind: Kind) -> impl Grammar<'t, bool> {
    custom(move |input: &mut Input<'t, '_>| Ok(input.eat(kind)))
}

/// A token, and what must follow it.
pub fn after<'t, O>(kind: Kind, part: impl Grammar<'t, O>) -> impl Grammar<'t, O> {
    token(kind).ignore_then(part)
}

/// An optional part that a token introduces.
pub fn optional<'t, O>(kind: Kind, part: impl Grammar<'t, O>) -> impl Grammar<'t, Option<O>> {
    custom(move |input: &mut Input<'t, '_>| input.eat(kind).then(|| input.parse(&part)).transpose())
}

/// `first`, and one more part for each separator that follows.
pub fn chain<'t, 'p, O>(
    input: &mut Input<'t, 'p>,
    first: O,
    separator: Kind,
    next: impl Fn(&mut Input<'t, 'p>) -> Parsed<O>,
) -> Parsed<Vec<O>> {
    let mut parts = vec![first];
    while input.eat(separator) {
        let part = next(input)?;
        input.append(&mut parts, part)?;
    }
    Ok(parts)
}

/// As [`Grammar::construct`], for a rule that is written as a function.
pub fn within<'t, 'p, O>(
    input: &mut Input<'t, 'p>,
    read: impl FnOnce(&mut Input<'t, 'p>) -> Parsed<O>,
) -> Parsed<O> {
    let opening = input.lexeme(0);
    read(input).map_err(|mut failure| {
        failure.0.within.push(opening);
        failure
    })
}
