//! What the toplevel reads: phrases, scripts and directives.

use chumsky::prelude::*;

use super::combinators::{Grammar, Rule, after, rule, token, within};
use super::input::Lookahead;
use super::items::{item, item_or_expression, run_of, starts_item};
use super::names::{
    at_constructor_name, at_value_name, constructor_name, qualified, signed_constant, value_name,
};
use super::views::{subject_of, view};
use crate::syntax::Expected;
use crate::syntax::Kind::*;
use crate::syntax::ast::{Constant, Directive, DirectiveArgument, ItemKind, Phrase, Word};

/// A directive, an expression or any number of definitions, then `;;`.
pub fn phrase<'t>() -> impl Grammar<'t, Phrase> {
    let body = rule(|input| match input.kind() {
        Hash => input.parse(directive_or_view()),
        SemiSemi => Ok(Phrase::Items(Vec::new())),
        _ => {
            let mut items = vec![input.parse(item_or_expression())?];
            if !matches!(items[0].kind, ItemKind::Eval(_)) {
                items.extend(input.parse(item().many(starts_item))?);
            }
            Ok(Phrase::Items(items))
        }
    });
    body.then_ignore(token(SemiSemi))
}

pub fn script<'t>() -> impl Grammar<'t, Vec<Phrase>> {
    run_of(EndOfInput, |input, first| {
        if input.kind() == Hash {
            return input.parse(directive_or_view());
        }
        let item = input.parse(if first { item_or_expression() } else { item() })?;
        Ok(Phrase::Items(vec![item]))
    })
}

fn directive_or_view<'t>() -> Rule<'t, Phrase> {
    rule(|input| {
        let name = input.lexeme(1).span;
        match subject_of(input.text_of(name)) {
            Some(subject) => {
                Ok(Phrase::View(Box::new(within(input, |input| view(input, subject))?)))
            }
            None => {
                let argument = match input.text_of(name) {
                    "time" => timed(),
                    "help" => topic(),
                    _ => directive_argument(),
                };
                input.parse(directive(argument).map(Phrase::Directive))
            }
        }
    })
}

fn directive<'t>(argument: Rule<'t, Option<DirectiveArgument>>) -> impl Grammar<'t, Directive> {
    after(Hash, directive_name())
        .then(argument)
        .construct()
        .node(|(name, argument), span| Directive { name, argument, span })
}

fn directive_name<'t>() -> Rule<'t, Word> {
    rule(|input| match input.kind() {
        Lower | Upper | Type => Ok(input.word()),
        _ => input.unexpected(Expected::DirectiveName),
    })
}

fn timed<'t>() -> Rule<'t, Option<DirectiveArgument>> {
    rule(|input| match input.kind() {
        SemiSemi | EndOfInput => Ok(None),
        _ => Ok(Some(DirectiveArgument::Item(Box::new(input.parse(item_or_expression())?)))),
    })
}

/// A directive's name may be a keyword, and may have its `#`. In a file either could also start the next
/// phrase, which the `;;` rules out.
fn topic<'t>() -> Rule<'t, Option<DirectiveArgument>> {
    rule(|input| {
        let name = usize::from(input.kind() == Hash);
        if !matches!(input.lexeme(name).kind, Lower | Type)
            || input.lexeme(name + 1).kind != SemiSemi
        {
            return input.parse(directive_argument());
        }
        input.eat(Hash);
        Ok(Some(DirectiveArgument::String(input.word().name.as_bytes().into())))
    })
}

fn directive_argument<'t>() -> Rule<'t, Option<DirectiveArgument>> {
    rule(|input| {
        let last_name = rule(|input| {
            let name = if at_constructor_name(input) { constructor_name() } else { value_name() };
            input.parse(name)
        });
        Ok(Some(match input.kind() {
            True | False => DirectiveArgument::Bool(input.word().name.as_ref() == "true"),
            Text | QuotedText | Integer => match input.parse(signed_constant())? {
                Constant::String(bytes) => DirectiveArgument::String(bytes),
                Constant::Int(number) => DirectiveArgument::Int(number),
                _ => return input.unexpected(Expected::Constant),
            },
            _ if at_value_name(input) || at_constructor_name(input) => {
                DirectiveArgument::Name(input.parse(qualified(last_name))?)
            }
            _ => return Ok(None),
        }))
    })
}
