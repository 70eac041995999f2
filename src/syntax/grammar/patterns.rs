//! Patterns. From the loosest: `as`, `|`, `,`, `::`, then a constructor's application.

use chumsky::pratt::{infix, postfix};
use chumsky::prelude::*;

use super::combinators::{Rule, Run, Syntax, followed_by, forbid, rule, semicolon_before};
use super::input::Next;
use super::names::{
    at_applied_constructor, at_constructor_name, at_qualified_constructor, at_signed_number,
    field_name, is_constant, past_qualifier, qualified_constructor, qualifier, signed_constant,
    value_name,
};
use super::operators::{Level, Operator};
use super::state::{Reading, Seen};
use super::types::type_annotation;
use crate::syntax::Kind::{self, *};
use crate::syntax::ast::{Constant, LongName, Pattern, PatternKind, TypeExpr, Word};
use crate::syntax::{Expected, Feature, Problem, Span};

fn node(kind: PatternKind, span: Span) -> Pattern {
    Pattern { kind, span }
}

/// `p as x`, `p | q`, `p, q` or `p :: q`
pub fn pattern() -> Rule<Pattern> {
    rule(|| {
        let alias = |inner, name, seen: &mut Seen| {
            seen.deepen(1);
            node(PatternKind::Alias(Box::new(inner), name), seen.span())
        };
        let gathering = |level: Level| {
            let fold = move |left, operator: Operator, right, seen: &mut Seen| {
                operator.finish(seen);
                node(gather(level, left, right, seen), seen.span())
            };
            infix(level.associativity(), level.operator(), fold)
        };
        let operators = (
            postfix(Level::Alias as u16, just(As).ignore_then(value_name()), alias),
            gathering(Level::Alternative),
            gathering(Level::Tuple),
            gathering(Level::Cons),
        );
        let variable = |word: Word| Pattern { span: word.span, kind: PatternKind::Variable(word) };
        let stops = |after| !matches!(after, As | Bar | Comma | ColonColon);
        operand().pratt(operators).measured().often_a_name(stops, variable)
    })
}

/// `left | right`, `left, right` or `left :: right`, which lengthens `left` if that is such a run.
fn gather(level: Level, left: Pattern, right: Pattern, seen: &mut Seen) -> PatternKind {
    let mut parts = match (level, is_simple(&left), left.kind) {
        (Level::Alternative, false, PatternKind::Or(parts))
        | (Level::Tuple, false, PatternKind::Tuple(parts)) => parts,
        (Level::Cons, false, PatternKind::List { mut heads, tail: Some(last) }) => {
            seen.append(&mut heads, *last);
            heads
        }
        (.., kind) => vec![node(kind, left.span)],
    };
    if level == Level::Cons {
        return PatternKind::List { heads: parts, tail: Some(Box::new(right)) };
    }
    seen.append(&mut parts, right);
    if level == Level::Tuple { PatternKind::Tuple(parts) } else { PatternKind::Or(parts) }
}

/// Whether a pattern was written as a simple one. Brackets show as a gap before its first part.
pub fn is_simple(pattern: &Pattern) -> bool {
    let first_part = match &pattern.kind {
        PatternKind::Tuple(heads) | PatternKind::Or(heads) | PatternKind::List { heads, .. } => {
            heads[0].span
        }
        PatternKind::Alias(inner, _) => inner.span,
        PatternKind::Construct(name, Some(_)) => name.span,
        _ => return true,
    };
    pattern.span.start < first_part.start
}

/// `C p`, `lazy p`, `exception p`, or a simple pattern.
fn operand() -> Rule<Pattern> {
    rule(|| {
        let compound = choice((
            applied_constructor().when(|next| at_applied_constructor(next, starts_operand)),
            just(Lazy).ignore_then(simple_pattern()).map(Box::new).map(PatternKind::Lazy),
            just(Exception).ignore_then(operand()).map(Box::new).map(PatternKind::Exception),
        ));
        choice((compound.node(node), simple_pattern())).nested()
    })
}

fn starts_operand(kind: Kind) -> bool {
    starts_simple_pattern(kind) || matches!(kind, Lazy | Exception)
}

/// `C p`
fn applied_constructor() -> Rule<PatternKind> {
    rule(|| {
        qualified_constructor()
            .then_ignore(forbid(Feature::Gadts, |next| next.kinds() == [LeftParen, Type]))
            .then(operand())
            .then(followed_by(starts_simple_pattern))
            .map_with(|((name, argument), has_more), seen: &mut Seen| {
                if has_more {
                    seen.refuse_next(Problem::CurriedConstructor { constructor: name.span });
                }
                PatternKind::Construct(name, Some(Box::new(argument)))
            })
    })
}

pub fn starts_simple_pattern(kind: Kind) -> bool {
    is_constant(kind)
        || matches!(kind, Lower | Upper | Underscore | True | False | Minus | Plus)
        || matches!(kind, LeftParen | LeftBracket | LeftArray | LeftBrace)
}

/// A pattern that can be a function's parameter without parentheses.
pub fn simple_pattern() -> Rule<Pattern> {
    rule(|| {
        choice((
            value_name().map(PatternKind::Variable),
            just(Underscore).map(|_| PatternKind::Any),
            local_open().when(at_local_open),
            qualified_constructor()
                .map(|name| PatternKind::Construct(name, None))
                .when(at_constructor_name),
            constant_or_range().when(|next| is_constant(next.kind()) || at_signed_number(next)),
            parenthesized(),
            list(),
            array(),
            record(),
        ))
        .node(node)
        .labelled(Expected::Pattern)
    })
}

/// `M.(p)`, `M.[p]`, `M.[|p|]` or `M.{x}`
fn local_open() -> Rule<PatternKind> {
    rule(|| {
        qualifier()
            .then(simple_pattern())
            .map(|(module, inner)| PatternKind::Open(module, Box::new(inner)))
    })
}

fn at_local_open(next: Next) -> bool {
    let rest = past_qualifier(next);
    next.kind() == Upper
        && matches!(rest.kind(), LeftParen | LeftBracket | LeftArray | LeftBrace)
        && !at_qualified_constructor(rest)
}

/// `1`, `-1.5` or `'a' .. 'z'`
fn constant_or_range() -> Rule<PatternKind> {
    rule(|| {
        let last = just(DotDot).ignore_then(signed_constant());
        signed_constant().then(last.or_not()).map_with(|ends, seen: &mut Seen| match ends {
            (constant, None) => PatternKind::Constant(constant),
            (Constant::Char(a), Some(Constant::Char(b))) => PatternKind::Range(a.min(b), a.max(b)),
            _ => {
                let span = seen.span();
                seen.refuse(Problem::BadRange, span);
                PatternKind::Any
            }
        })
    })
}

/// `(p)` or `(p : t)`
fn parenthesized() -> Rule<PatternKind> {
    rule(|| typed(pattern()).parenthesized().map(|inner| inner.kind))
}

/// `[p; q]`
fn list() -> Rule<PatternKind> {
    rule(|| {
        let heads = pattern().listed(RightBracket).between(LeftBracket, RightBracket);
        heads.map(|heads| PatternKind::List { heads, tail: None })
    })
}

/// `[|p; q|]`
fn array() -> Rule<PatternKind> {
    rule(|| {
        let elements =
            pattern().listed(RightArray).unless(RightArray).between(LeftArray, RightArray);
        elements.map(Option::unwrap_or_default).map(PatternKind::Array)
    })
}

/// `{ x = p; y }`, perhaps with a last `_` for the other fields.
fn record() -> Rule<PatternKind> {
    rule(|| {
        let separator = semicolon_before(|kind| !matches!(kind, RightBrace | Underscore));
        let others = just(Underscore).then(just(Semi).or_not());
        record_field()
            .separated_by(separator)
            .at_least(1)
            .list()
            .then_ignore(just(Semi).then(others.or_not()).or_not())
            .between(LeftBrace, RightBrace)
            .map(PatternKind::Record)
    })
}

/// `x : t = p`, where the type and the pattern may each be left out.
fn record_field() -> Rule<(LongName, Pattern)> {
    rule(|| {
        group((
            field_name(),
            type_annotation().or_not(),
            just(Equal).ignore_then(pattern()).or_not(),
        ))
        .node(|(field, ty, value), span| {
            let pun = || pattern_variable(Word { name: field.name.clone(), span: field.span });
            let value = value.unwrap_or_else(pun);
            let value = if ty.is_some() { Pattern { span, ..annotated(value, ty) } } else { value };
            (field, value)
        })
    })
}

/// `p` or `p : t`
pub fn typed(pattern: impl Syntax<Pattern>) -> impl Syntax<Pattern> {
    pattern.then(type_annotation().or_not()).map(|(pattern, ty)| annotated(pattern, ty))
}

pub fn pattern_variable(word: Word) -> Pattern {
    Pattern { span: word.span, kind: PatternKind::Variable(word) }
}

pub fn annotated(pattern: Pattern, ty: Option<TypeExpr>) -> Pattern {
    let Some(ty) = ty else { return pattern };
    let span = pattern.span.to(ty.span);
    node(PatternKind::Annotated(Box::new(pattern), Box::new(ty)), span)
}
