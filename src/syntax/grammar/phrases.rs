//! What the toplevel reads: phrases, scripts and directives.

use chumsky::prelude::*;

use super::combinators::{Rule, Run, Syntax, followed_by, on_demand, prepend, rule};
use super::input::Next;
use super::items::{item, item_or_expression, run_of, starts_item};
use super::names::{
    at_constructor_name, constant, constructor_name, past_value_name, qualified, value_name,
};
use super::state::{Reading, Seen};
use super::views::view;
use crate::syntax::Expected;
use crate::syntax::Kind::*;
use crate::syntax::ast::{Constant, Directive, DirectiveArgument, Item, ItemKind, Phrase};

/// A directive, an expression or any number of definitions, then `;;`.
pub fn phrase() -> Rule<Phrase> {
    rule(|| {
        let first = item_or_expression().then(followed_by(starts_item)).map_with(
            |(first, has_more), seen: &mut Seen| {
                if has_more && matches!(first.kind, ItemKind::Eval(_)) {
                    seen.miss(Expected::Token(SemiSemi));
                }
                first
            },
        );
        let items =
            first.then(item().repeated().list()).map(|(first, others)| prepend(first, others));
        choice((
            on_demand(directive_or_view).starting(|kind| kind == Hash),
            items.unless(SemiSemi).map(Option::unwrap_or_default).map(Phrase::Items),
        ))
        .then_ignore(just(SemiSemi))
    })
}

/// A file, in which each definition is a phrase of its own.
pub fn script() -> Rule<Vec<Phrase>> {
    fn alone(item: Rule<Item>) -> impl Syntax<Phrase> {
        choice((
            on_demand(directive_or_view).starting(|kind| kind == Hash),
            item.map(|item| Phrase::Items(vec![item])),
        ))
    }
    rule(|| run_of(EndOfInput, rule(|| alone(item_or_expression())), rule(|| alone(item()))))
}

/// `#name …`, where the name decides how the rest is read.
fn directive_or_view() -> Rule<Phrase> {
    rule(|| {
        let named = |name: &'static str| move |next: Next| next.skip(1).text() == name;
        choice((
            view().map(|view| Phrase::View(Box::new(view))),
            directive(timed()).when(named("time")),
            directive(topic()).when(named("help")),
            directive(directive_argument()),
        ))
    })
}

fn directive(argument: Rule<DirectiveArgument>) -> impl Syntax<Phrase> {
    just(Hash)
        .ignore_then(one_of([Lower, Upper, Type]).word().labelled(Expected::DirectiveName))
        .then(argument.or_not())
        .construct()
        .node(|(name, argument), span| Phrase::Directive(Directive { name, argument, span }))
}

/// What `#time` runs.
fn timed() -> Rule<DirectiveArgument> {
    rule(|| {
        let item = item_or_expression().map(Box::new).map(DirectiveArgument::Item);
        item.starting(|kind| !matches!(kind, SemiSemi | EndOfInput))
    })
}

/// What `#help` explains. A directive's name may be a keyword, and may have its `#`. In a file either
/// could also start the next phrase, which the `;;` rules out.
fn topic() -> Rule<DirectiveArgument> {
    rule(|| {
        let at_name = |next: Next| {
            matches!(next.skip(usize::from(next.kind() == Hash)).kinds(), [Lower | Type, SemiSemi])
        };
        let name = just(Hash).or_not().ignore_then(one_of([Lower, Type]).word());
        choice((
            name.map(|word| DirectiveArgument::String(word.name.as_bytes().into())).when(at_name),
            directive_argument(),
        ))
    })
}

/// `true`, `false`, a string, an integer or a name.
fn directive_argument() -> Rule<DirectiveArgument> {
    rule(|| {
        let literal = constant().map_with(|constant, seen: &mut Seen| match constant {
            Constant::String(bytes) => DirectiveArgument::String(bytes),
            Constant::Int(number) => DirectiveArgument::Int(number),
            _ => {
                seen.miss(Expected::Constant);
                DirectiveArgument::Int(0)
            }
        });
        let name = qualified(choice((constructor_name(), value_name())));
        choice((
            select! { True => true, False => false }.map(DirectiveArgument::Bool),
            literal.starting(|kind| matches!(kind, Text | QuotedText | Integer)),
            name.map(DirectiveArgument::Name)
                .when(|next| past_value_name(next).is_some() || at_constructor_name(next)),
        ))
    })
}
