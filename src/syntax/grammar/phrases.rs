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
            None => input.parse(directive().map(Phrase::Directive)),
        }
    })
}

fn directive<'t>() -> impl Grammar<'t, Directive> {
    after(Hash, directive_name())
        .then(directive_argument())
        .construct()
        .node(|(name, argument), span| Directive { name, argument, span })
}

fn directive_name<'t>() -> Rule<'t, Word> {
    rule(|input| match input.kind() {
        Lower | Upper | Type => Ok(input.word()),
        _ => input.unexpected(Expected::DirectiveName),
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
