//! The subjects of `#unify`, `#apply`, `#instance` and `#generalize`.

use chumsky::prelude::*;

use super::combinators::{Grammar, Rule, after, rule};
use super::input::{Input, Lookahead, Parsed};
use super::items::starts_item;
use super::names::value_name;
use super::notation::Dialect;
use super::types::{quantifier, type_expr, type_variable_word};
use crate::syntax::Expected;
use crate::syntax::Kind::{self, *};
use crate::syntax::ast::{
    Application, FirstOrder, Generalization, Instance, Quantified, Subject, Word,
};

/// `t = u, …`, perhaps in braces.
pub fn equations(input: &mut Input) -> Parsed<Subject> {
    let side = if reads_types(input) { ty() } else { term() };
    let equations = side.then(after(Equal, side)).separated(Comma);
    Ok(Subject::Equations(set(input, equations)?))
}

/// `[X := t, …] […] to u`. A `;` may part the substitutions, as in a triangular form.
pub fn application(input: &mut Input) -> Parsed<Subject> {
    let (variable, side) =
        if reads_types(input) { (type_variable_word(), ty()) } else { (term_variable(), term()) };
    let bindings = variable.then(after(ColonEqual, side)).separated(Comma).unless(RightBracket);
    let substitution = bindings.between(LeftBracket, RightBracket);
    let mut substitutions = Vec::new();
    while substitutions.is_empty() || input.eat(Semi) || input.kind() == LeftBracket {
        let next = input.parse(&substitution)?.unwrap_or_default();
        input.append(&mut substitutions, next)?;
    }
    let target = input.parse(after(To, quantified(side)))?;
    Ok(Subject::Application(Application { substitutions, target }))
}

/// `σ <= σ'`
pub fn instance(input: &mut Input) -> Parsed<Subject> {
    input.context().dialect = Dialect::FirstOrder;
    let special = input.parse(quantified(ty()))?;
    if !matches!(input.text(), "<=" | "≤") {
        return input.unexpected(Expected::InstanceSign);
    }
    input.advance();
    Ok(Subject::Instance(Instance { special, general: input.parse(quantified(ty()))? }))
}

/// `τ in x : σ, …`. An empty environment may be left out, with or without its `in`.
pub fn generalization(input: &mut Input) -> Parsed<Subject> {
    input.context().dialect = Dialect::FirstOrder;
    let entries = value_name().then(after(Colon, quantified(ty()))).separated(Comma);
    let ty = input.parse(ty())?;
    let environment = if input.eat(In) && !ends_subject(input.kind()) {
        set(input, entries)?
    } else {
        Vec::new()
    };
    Ok(Subject::Generalization(Generalization { ty, environment }))
}

/// Elements with or without braces, or the empty set.
fn set<'t, O>(input: &mut Input<'t, '_>, elements: impl Grammar<'t, Vec<O>>) -> Parsed<Vec<O>> {
    let close = match input.kinds() {
        [LeftBrace, _] => RightBrace,
        [LeftBracket, RightBracket] => RightBracket,
        _ if input.eat(EmptySet) => return Ok(Vec::new()),
        _ => return input.parse(elements),
    };
    let open = input.kind();
    Ok(input.parse(elements.unless(close).between(open, close))?.unwrap_or_default())
}

fn ends_subject(kind: Kind) -> bool {
    matches!(kind, SemiSemi | EndOfInput | Hash) || starts_item(kind)
}

/// Enters the first-order dialect, and says whether the subject holds something that only a type can.
fn reads_types(input: &mut Input) -> bool {
    input.context().dialect = Dialect::FirstOrder;
    let mut ahead = 0;
    loop {
        match [ahead, ahead + 1].map(|ahead| input.lexeme(ahead).kind) {
            [Quote | Arrow | Star | Forall | Dot, _] | [Lower | Unknown | RightParen, Lower] => {
                return true;
            }
            [kind, _] if ends_subject(kind) => return false,
            _ => ahead += 1,
        }
    }
}

fn quantified<'t>(body: Rule<'t, FirstOrder>) -> impl Grammar<'t, Quantified> {
    rule(quantifier).then(body).map(|(variables, body)| Quantified { variables, body })
}

fn ty<'t>() -> Rule<'t, FirstOrder> {
    rule(|input| input.parse(type_expr().map(FirstOrder::Type)))
}

fn term_variable<'t>() -> Rule<'t, Word> {
    rule(|input| match input.kind() {
        Unknown => Ok(input.word()),
        _ => input.unexpected(Expected::TermVariable),
    })
}

/// `X`, `a` or `f(t, …)`.
fn term<'t>() -> Rule<'t, FirstOrder> {
    rule(|input| {
        let symbol = match input.kinds() {
            [Unknown, _] => return Ok(FirstOrder::Variable(input.word())),
            [Lower | Integer | True | False, _] | [And | Or | If | Fun, LeftParen] => input.word(),
            [MultiplyOp, LeftParen] if input.text() == "mod" => input.word(),
            _ => return input.unexpected(Expected::Term),
        };
        let mut arguments = None;
        if input.kind() == LeftParen {
            let list = term().separated(Comma).unless(RightParen).parenthesized();
            arguments = input.nested(|input| input.parse(list))?;
        }
        Ok(FirstOrder::Apply(symbol, arguments.unwrap_or_default()))
    })
}
