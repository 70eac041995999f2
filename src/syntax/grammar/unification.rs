//! The subjects of `#unify`, `#apply`, `#instance` and `#generalize`.

use chumsky::prelude::*;

use super::combinators::{Rule, Run, Syntax, rule, spelt};
use super::input::Next;
use super::items::starts_item;
use super::names::value_name;
use super::types::{at_quantifier, quantifier, type_expr, type_variable};
use crate::syntax::Expected;
use crate::syntax::Kind::{self, *};
use crate::syntax::ast::{
    Application, FirstOrder, Generalization, Instance, Quantified, Subject, Word,
};

/// `t = u, …`, perhaps in braces. `t = u = v` is two equations.
pub fn equations() -> Rule<Subject> {
    rule(|| {
        let between =
            |side: Rule<FirstOrder>| set(side.separated_by(just(Equal)).at_least(2).list());
        choice((between(ty()).when(reads_types), between(term()))).map(|chains| {
            let links = chains.iter().flat_map(|chain| chain.windows(2));
            Subject::Equations(links.map(|link| (link[0].clone(), link[1].clone())).collect())
        })
    })
}

/// `[X := t, u/Y, …] […] to u`, `[…](u)` or `u[…]`. A `;` may part the substitutions, as in a
/// triangular form. With `∘` between them, the last applies first.
pub fn application() -> Rule<Subject> {
    rule(|| {
        let of = |variable: Rule<Word>, side: Rule<FirstOrder>, is_type: bool| {
            let forward = variable.clone().then_ignore(just(ColonEqual)).then(side.clone());
            let backward = side.clone().then_ignore(spelt("/")).then(variable);
            let binding =
                choice((backward.map(|(term, name)| (name, term)).when(is_fraction), forward));
            let substitution = binding
                .separated_by(just(Comma))
                .at_least(1)
                .list()
                .unless(RightBracket)
                .between(LeftBracket, RightBracket)
                .map(Option::unwrap_or_default);
            let composed = substitution.separated_by(just(ConcatOp)).at_least(1).list();
            let substitutions = (composed.separated_by(just(Semi).or_not()).at_least(1).list())
                .map(|all| all.into_iter().flat_map(|it| it.into_iter().rev()).collect::<Vec<_>>())
                .boxed();
            let target = target(side, is_type);
            let after = choice((
                just(To).ignore_then(target.clone()),
                target.clone().when(|next| starts_target(next.kind())),
            ));
            let postfix = target.then(substitutions.clone()).map(|(it, all)| (all, Some(it)));
            choice((
                postfix.when(|next| starts_target(next.kind())),
                substitutions.then(after.or_not()),
            ))
            .map(|(substitutions, target)| {
                Subject::Application(Application { substitutions, target })
            })
            .boxed()
        };
        choice((
            of(type_variable(), ty(), true).when(reads_types),
            of(term_variable(), term(), false),
        ))
    })
}

/// What a substitution acts on, perhaps in parentheses. A plain type reads its own.
fn target(side: Rule<FirstOrder>, is_type: bool) -> impl Syntax<Quantified> {
    let is_enclosed =
        move |next: Next| next.kind() == LeftParen && (!is_type || at_quantifier(next.skip(1)));
    choice((quantified(side.clone()).parenthesized().when(is_enclosed), quantified(side))).boxed()
}

fn starts_target(kind: Kind) -> bool {
    matches!(kind, LeftParen | Lower | Upper | Unknown | Quote | Forall)
}

/// Whether the binding that starts here is written `t/X`.
fn is_fraction(mut next: Next) -> bool {
    while !matches!(next.kind(), ColonEqual | RightBracket) && !ends_subject(next.kind()) {
        if next.text() == "/" {
            return true;
        }
        next = next.skip(1);
    }
    false
}

/// `σ <= σ'`, or `σ' >= σ`.
pub fn instance() -> Rule<Subject> {
    rule(|| {
        let sign =
            choice((spelt("<=").or(spelt("≤")).to(true), spelt(">=").or(spelt("≥")).to(false)));
        group((scheme(), sign.labelled(Expected::InstanceSign), scheme())).map(
            |(left, is_below, right)| {
                let (special, general) = if is_below { (left, right) } else { (right, left) };
                Subject::Instance(Instance { special, general })
            },
        )
    })
}

/// `τ in x : σ, …`. An empty environment may be left out, with or without its `in`.
pub fn generalization() -> Rule<Subject> {
    rule(|| {
        let entries =
            set(value_name().then_ignore(just(Colon).or(just(ColonEqual))).then(scheme()));
        let environment =
            just(In).ignore_then(entries.starting(|kind| !ends_subject(kind)).or_not());
        ty().then(environment.or_not()).map(|(ty, environment)| {
            let environment = environment.flatten().unwrap_or_default();
            Subject::Generalization(Generalization { ty, environment })
        })
    })
}

/// `{ a, b }`, `[ a; b ]`, `∅` or `a, b`
fn set<O: 'static>(element: impl Syntax<O>) -> impl Syntax<Vec<O>> {
    let elements = element.separated_by(just(Comma).or(just(Semi))).at_least(1).list().boxed();
    let enclosed = |open, close| {
        elements.clone().unless(close).between(open, close).map(Option::unwrap_or_default)
    };
    choice((
        enclosed(LeftBrace, RightBrace),
        enclosed(LeftBracket, RightBracket),
        just(EmptySet).map(|_| Vec::new()),
        elements.clone(),
    ))
    .boxed()
}

fn ends_subject(kind: Kind) -> bool {
    matches!(kind, SemiSemi | EndOfInput | Hash) || starts_item(kind)
}

/// Whether the subject holds something that only a type can.
fn reads_types(mut next: Next) -> bool {
    loop {
        match next.kinds() {
            [Quote | Arrow | Star | Forall | Dot, _] | [Lower | Unknown | RightParen, Lower] => {
                return true;
            }
            [kind, _] if ends_subject(kind) => return false,
            _ => next = next.skip(1),
        }
    }
}

fn quantified(body: Rule<FirstOrder>) -> impl Syntax<Quantified> {
    quantifier().then(body).map(|(variables, body)| Quantified { variables, body })
}

pub fn scheme() -> Rule<Quantified> {
    rule(|| quantified(ty()))
}

pub fn ty() -> Rule<FirstOrder> {
    rule(|| type_expr().map(FirstOrder::Type))
}

fn term_variable() -> Rule<Word> {
    rule(|| just(Unknown).word().labelled(Expected::TermVariable))
}

/// `X`, `a` or `f(t, …)`
pub fn term() -> Rule<FirstOrder> {
    rule(|| {
        recursive(|term| {
            // Some of OCaml's keywords make good function symbols.
            let is_applied_keyword = |next: Next| match next.kinds() {
                [And | Or | If | Fun, LeftParen] => true,
                kinds => kinds == [MultiplyOp, LeftParen] && next.text() == "mod",
            };
            let symbol = choice((
                one_of([Lower, Upper, Integer, True, False]),
                any().when(is_applied_keyword),
            ));
            let arguments = term
                .separated_by(just(Comma))
                .at_least(1)
                .list()
                .unless(RightParen)
                .parenthesized();
            let application =
                symbol.word().then(arguments.nested().or_not()).map(|(symbol, arguments)| {
                    FirstOrder::Apply(symbol, arguments.flatten().unwrap_or_default())
                });
            choice((term_variable().map(FirstOrder::Variable), application))
                .labelled(Expected::Term)
        })
    })
}
