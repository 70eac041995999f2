//! Patterns.

use chumsky::prelude::*;

use super::combinators::{Grammar, Rule, after, chain, optional, rule};
use super::input::{Input, Lookahead, Parsed, fail};
use super::names::{
    at_constructor_name, at_qualified_constructor, at_value_name, constructor_name, field_name,
    is_constant, long_name, opened_module, qualifier, signed_constant, value_name,
};
use super::operators::{Level, right_operand};
use super::types::type_expr;
use crate::syntax::Kind::{self, *};
use crate::syntax::ast::{Constant, LongName, Pattern, PatternKind, TypeExpr, Word};
use crate::syntax::{Expected, Feature, Problem};

pub fn pattern<'t>() -> Rule<'t, Pattern> {
    rule(|input| operation(input, Level::Alias))
}

/// A whole pattern whose first operand has been read.
pub fn pattern_after(input: &mut Input, first: Pattern) -> Parsed<Pattern> {
    input.measured(|input| operators(input, first, Level::Alias))
}

pub fn pattern_variable(word: Word) -> Pattern {
    Pattern { span: word.span, kind: PatternKind::Variable(word) }
}

pub fn annotated(pattern: Pattern, ty: Option<TypeExpr>) -> Pattern {
    let Some(ty) = ty else { return pattern };
    let span = pattern.span.to(ty.span);
    Pattern { kind: PatternKind::Annotated(Box::new(pattern), Box::new(ty)), span }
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

fn operation(input: &mut Input, loosest: Level) -> Parsed<Pattern> {
    input.nested(|input| {
        let first = input.parse(operand())?;
        operators(input, first, loosest)
    })
}

fn operators(input: &mut Input, mut left: Pattern, loosest: Level) -> Parsed<Pattern> {
    while let Some(level) = right_operand(input.kind(), loosest) {
        let start = left.span;
        let right = |input: &mut Input| operation(input, level);
        let kind = match input.kind() {
            As => PatternKind::Alias(Box::new(left), input.parse(after(As, value_name()))?),
            Bar => PatternKind::Or(chain(input, left, Bar, right)?),
            Comma => PatternKind::Tuple(chain(input, left, Comma, right)?),
            ColonColon => {
                let mut heads = chain(input, left, ColonColon, right)?;
                PatternKind::List { tail: heads.pop().map(Box::new), heads }
            }
            _ => break,
        };
        left = Pattern { kind, span: input.since(start) };
        input.deepen(1)?;
    }
    Ok(left)
}

/// `C p`, `lazy p`, `exception p`, or a simple pattern.
fn operand<'t>() -> Rule<'t, Pattern> {
    rule(|input| {
        let start = input.here();
        let argument = rule(|input| input.nested(|input| input.parse(operand().map(Box::new))));
        let kind = match input.kind() {
            Lazy => PatternKind::Lazy(Box::new(input.parse(after(Lazy, simple_pattern()))?)),
            Exception => PatternKind::Exception(input.parse(after(Exception, argument))?),
            _ => match input.parse(simple_pattern())? {
                Pattern { kind: PatternKind::Construct(name, None), span }
                    if name.span == span && starts_operand(input.kind()) =>
                {
                    if input.kinds() == [LeftParen, Type] {
                        return input.unsupported(Feature::Gadts);
                    }
                    let argument = input.parse(argument)?;
                    if starts_simple_pattern(input.kind()) {
                        return fail(
                            Problem::CurriedConstructor { constructor: span },
                            input.here(),
                        );
                    }
                    PatternKind::Construct(name, Some(argument))
                }
                simple => return Ok(simple),
            },
        };
        Ok(Pattern { kind, span: input.since(start) })
    })
}

fn starts_operand(kind: Kind) -> bool {
    starts_simple_pattern(kind) || matches!(kind, Lazy | Exception)
}

pub fn starts_simple_pattern(kind: Kind) -> bool {
    is_constant(kind)
        || matches!(kind, Lower | Upper | Underscore | True | False | Minus | Plus)
        || matches!(kind, LeftParen | LeftBracket | LeftArray | LeftBrace)
}

pub fn simple_pattern<'t>() -> Rule<'t, Pattern> {
    rule(|input| {
        let start = input.here();
        let form = match input.kinds() {
            _ if at_value_name(input) => return input.parse(value_name().map(pattern_variable)),
            [Underscore, _] => {
                return Ok(Pattern { kind: PatternKind::Any, span: input.advance() });
            }
            _ if at_constructor_name(input) => constructor_or_open(),
            [LeftParen, _] => parenthesized(),
            [LeftBracket, _] => list(),
            [LeftArray, _] => array(),
            [LeftBrace, _] => record(),
            [Minus | Plus, Integer | Real] => constant_or_range(),
            [kind, _] if is_constant(kind) => constant_or_range(),
            _ => return input.unexpected(Expected::Pattern),
        };
        let kind = input.parse(form)?;
        Ok(Pattern { kind, span: input.since(start) })
    })
}

/// `M.C` or `M.(p)`.
fn constructor_or_open<'t>() -> Rule<'t, PatternKind> {
    rule(|input| {
        let start = input.here();
        match qualifier(input)? {
            Some(module)
                if !at_qualified_constructor(input)
                    && matches!(input.kind(), LeftParen | LeftBracket | LeftArray | LeftBrace) =>
            {
                let module = opened_module(input, *module, start);
                Ok(PatternKind::Open(module, Box::new(input.parse(simple_pattern())?)))
            }
            qualifier => {
                let name = long_name(qualifier, input.parse(constructor_name())?, start);
                Ok(PatternKind::Construct(name, None))
            }
        }
    })
}

fn constant_or_range<'t>() -> Rule<'t, PatternKind> {
    rule(|input| {
        let start = input.here();
        match input.parse(signed_constant().then(optional(DotDot, signed_constant())))? {
            (constant, None) => Ok(PatternKind::Constant(constant)),
            (Constant::Char(a), Some(Constant::Char(b))) => {
                Ok(PatternKind::Range(a.min(b), a.max(b)))
            }
            _ => fail(Problem::BadRange, input.since(start)),
        }
    })
}

fn parenthesized<'t>() -> Rule<'t, PatternKind> {
    rule(|input| {
        let (inner, ty) =
            input.parse(pattern().then(optional(Colon, type_expr())).parenthesized())?;
        Ok(annotated(inner, ty).kind)
    })
}

fn list<'t>() -> Rule<'t, PatternKind> {
    rule(|input| {
        let heads =
            input.parse(pattern().listed(RightBracket).between(LeftBracket, RightBracket))?;
        Ok(PatternKind::List { heads, tail: None })
    })
}

fn array<'t>() -> Rule<'t, PatternKind> {
    rule(|input| {
        let elements =
            pattern().listed(RightArray).unless(RightArray).between(LeftArray, RightArray);
        Ok(PatternKind::Array(input.parse(elements)?.unwrap_or_default()))
    })
}

fn record<'t>() -> Rule<'t, PatternKind> {
    rule(|input| {
        input.parse(record_fields().map(PatternKind::Record).between(LeftBrace, RightBrace))
    })
}

/// Fields, and perhaps a last `_` for the others.
fn record_fields<'t>() -> Rule<'t, Vec<(LongName, Pattern)>> {
    rule(|input| {
        let mut fields = vec![input.parse(record_field())?];
        while input.eat(Semi) && input.kind() != RightBrace {
            if input.eat(Underscore) {
                input.eat(Semi);
                break;
            }
            let field = input.parse(record_field())?;
            input.append(&mut fields, field)?;
        }
        Ok(fields)
    })
}

fn record_field<'t>() -> impl Grammar<'t, (LongName, Pattern)> {
    group((field_name(), optional(Colon, type_expr()), optional(Equal, pattern()))).node(
        |(field, ty, value), span| {
            let pun = || pattern_variable(Word { name: field.name.clone(), span: field.span });
            let value = value.unwrap_or_else(pun);
            let value = if ty.is_some() { Pattern { span, ..annotated(value, ty) } } else { value };
            (field, value)
        },
    )
}
