//! Expressions, from sequences down to applications. What binds tighter is in [`super::atoms`].
//!
//! Operators are read by precedence climbing. `let`, `match`, `fun` and `if` are operands that
//! reach as far to the right as they can, which is all that their low precedence means.

use chumsky::prelude::*;

use super::atoms::{assignment, simple_expression, starts_simple_expression, variable};
use super::bindings::{anonymous_function, let_expression, let_operator};
use super::combinators::{Grammar, Rule, after, chain, flag, optional, rule, token};
use super::input::{Input, Lookahead, Parsed, fail};
use super::names::{label_name, name};
use super::notation::{conditional_call, is_operation_on_pair};
use super::operators::{Level, right_operand};
use super::patterns::pattern;
use super::types::type_expr;
use crate::syntax::Kind::{self, *};
use crate::syntax::ast::{Case, Constant, Expr, ExprKind, Label, Notation, Word};
use crate::syntax::{Expected, Feature, Problem, Span, literal};

pub fn expr(kind: ExprKind, span: Span) -> Expr {
    Expr { kind, span }
}

pub fn starts_expression(kind: Kind) -> bool {
    starts_simple_expression(kind)
        || matches!(kind, Let | LetOp | Fun | Function | Match | Try | If | While | For)
        || matches!(kind, Assert | Lazy | Minus | MinusDot | Plus | PlusDot)
}

/// `a; b; c`, perhaps with a last `;`.
pub fn sequence<'t>() -> Rule<'t, Expr> {
    rule(|input| {
        let first = input.parse(expression())?;
        if !(input.eat(Semi) && starts_expression(input.kind())) {
            return Ok(first);
        }
        let start = first.span;
        let mut statements = vec![first];
        loop {
            let statement = input.parse(expression())?;
            let span = start.to(statement.span);
            input.append(&mut statements, statement)?;
            if !(input.eat(Semi) && starts_expression(input.kind())) {
                return Ok(expr(ExprKind::Sequence(statements), span));
            }
        }
    })
}

/// An expression that stops at `;`.
pub fn expression<'t>() -> Rule<'t, Expr> {
    rule(|input| operation(input, Level::Assignment))
}

/// Operands joined by operators no looser than `loosest`.
fn operation(input: &mut Input, loosest: Level) -> Parsed<Expr> {
    input.nested(|input| {
        let mut left = input.parse(operand())?;
        loop {
            let operator = input.kind();
            match right_operand(operator, loosest) {
                Some(level) if !matches!(operator, Bar | As) => left = infix(input, left, level)?,
                _ => return Ok(left),
            }
        }
    })
}

/// The operator after `left`, and what is on its right.
fn infix(input: &mut Input, left: Expr, level: Level) -> Parsed<Expr> {
    let start = left.span;
    let right = |input: &mut Input| operation(input, level);
    let kind = match input.kind() {
        Comma => ExprKind::Tuple(chain(input, left, Comma, right)?),
        ColonColon => {
            let mut heads = chain(input, left, ColonColon, right)?;
            ExprKind::List { tail: heads.pop().map(Box::new), heads }
        }
        _ => {
            let operator = variable(input.word());
            // Only the left operand is pushed down: the right one counts its own depth.
            input.deepen(1)?;
            apply(operator, [left, right(input)?], Notation::Infix)
        }
    };
    Ok(expr(kind, input.since(start)))
}

pub fn apply(
    function: Expr,
    operands: impl IntoIterator<Item = Expr>,
    notation: Notation,
) -> ExprKind {
    let arguments = operands.into_iter().map(|operand| (Label::None, operand)).collect();
    ExprKind::Apply { function: Box::new(function), arguments, notation }
}

fn operand<'t>() -> Rule<'t, Expr> {
    rule(|input| {
        let start = input.here();
        let form = match input.kind() {
            Let => let_expression(),
            LetOp => let_operator(),
            Fun => anonymous_function(),
            Function => function_by_cases(),
            Match => matching(),
            Try => handler(),
            If => conditional(),
            While => while_loop(),
            For => for_loop(),
            Assert | Lazy => keyword_application(),
            Minus | MinusDot | Plus | PlusDot => signed(),
            _ => return input.parse(application()),
        };
        let kind = input.parse(form.construct())?;
        Ok(expr(kind, input.since(start)))
    })
}

fn function_by_cases<'t>() -> Rule<'t, ExprKind> {
    rule(|input| input.parse(after(Function, cases()).map(ExprKind::Function)))
}

fn matching<'t>() -> Rule<'t, ExprKind> {
    rule(|input| input.parse(with_cases(Match, ExprKind::Match)))
}

fn handler<'t>() -> Rule<'t, ExprKind> {
    rule(|input| input.parse(with_cases(Try, ExprKind::Try)))
}

fn with_cases<'t>(
    keyword: Kind,
    build: fn(Box<Expr>, Vec<Case>) -> ExprKind,
) -> impl Grammar<'t, ExprKind> {
    after(keyword, sequence())
        .then(after(With, cases()))
        .map(move |(subject, cases)| build(Box::new(subject), cases))
}

fn cases<'t>() -> impl Grammar<'t, Vec<Case>> {
    flag(Bar).ignore_then(case().separated(Bar))
}

fn case<'t>() -> Rule<'t, Case> {
    rule(|input| {
        if matches!(input.kinds(), [Lower, Upper | LeftParen]) && input.text() == "effect" {
            return input.unsupported(Feature::Effects);
        }
        let (pattern, guard) = input.parse(pattern().then(optional(When, sequence())))?;
        input.expect(Arrow)?;
        let body = match input.kind() {
            Dot if guard.is_none() => expr(ExprKind::Unreachable, input.advance()),
            _ => input.parse(sequence())?,
        };
        Ok(Case { pattern, guard, body })
    })
}

fn conditional<'t>() -> Rule<'t, ExprKind> {
    rule(|input| {
        let branch = || expression().map(Box::new);
        let (condition, then, otherwise) = input.parse(group((
            after(If, sequence().map(Box::new)),
            after(Then, branch()),
            optional(Else, branch()),
        )))?;
        Ok(ExprKind::If { condition, then, otherwise })
    })
}

fn loop_body<'t>() -> impl Grammar<'t, Box<Expr>> {
    token(Do).ignore_then(sequence()).then_ignore(token(Done)).map(Box::new)
}

fn while_loop<'t>() -> Rule<'t, ExprKind> {
    rule(|input| {
        let (condition, body) =
            input.parse(after(While, sequence().map(Box::new)).then(loop_body()))?;
        Ok(ExprKind::While { condition, body })
    })
}

fn for_loop<'t>() -> Rule<'t, ExprKind> {
    rule(|input| {
        let direction = rule(|input| match input.kind() {
            To | Downto => Ok(input.word().name.as_ref() == "to"),
            _ => input.unexpected(Expected::Direction),
        });
        let (counter, from, upward, to, body) = input.parse(group((
            after(For, pattern().map(Box::new)),
            after(Equal, sequence().map(Box::new)),
            direction,
            sequence().map(Box::new),
            loop_body(),
        )))?;
        Ok(ExprKind::For { counter, from, to, upward, body })
    })
}

/// `assert e` or `lazy e`.
fn keyword_application<'t>() -> Rule<'t, ExprKind> {
    rule(|input| {
        let build = if input.kind() == Assert { ExprKind::Assert } else { ExprKind::Lazy };
        input.advance();
        input.parse(simple_expression().map(Box::new).map(build))
    })
}

/// `-e`, `-.e`, `+e` or `+.e`. The sign of a number becomes part of the constant.
fn signed<'t>() -> Rule<'t, ExprKind> {
    rule(|input| {
        let sign = input.word();
        let operand = input.nested(|input| input.parse(operand()))?;
        if input.in_view()
            && is_operation_on_pair(&sign, &operand)
            && let ExprKind::Tuple(pair) = operand.kind
        {
            return Ok(apply(variable(sign), pair, Notation::Infix));
        }
        if let ExprKind::Constant(constant) = &operand.kind
            && let Some(opposite) = literal::negated(constant)
            && (!sign.name.ends_with('.') || matches!(constant, Constant::Float(_)))
        {
            let negative = sign.name.starts_with('-');
            return Ok(if negative { ExprKind::Constant(opposite) } else { operand.kind });
        }
        let function = variable(Word { name: format!("~{}", sign.name).into(), span: sign.span });
        Ok(apply(function, [operand], Notation::Prefix))
    })
}

/// `f a ~b`, `C a`, `a.x <- e`, or a simple expression alone.
fn application<'t>() -> Rule<'t, Expr> {
    rule(|input| {
        let head = input.parse(simple_expression())?;
        let (start, next) = (head.span, input.kind());
        let kind = match head.kind {
            _ if next == LeftArrow => assignment(input, head)?,
            _ if !starts_argument(next) => return Ok(head),
            ExprKind::Construct(name, None)
                if name.span == start && starts_simple_expression(next) =>
            {
                let argument = input.parse(simple_expression())?;
                if starts_simple_expression(input.kind()) {
                    return fail(Problem::CurriedConstructor { constructor: start }, input.here());
                }
                ExprKind::Construct(name, Some(Box::new(argument)))
            }
            _ => {
                let arguments = input.parse(argument().many(starts_argument))?;
                let (head, arguments) = if input.in_view() {
                    conditional_call(head, arguments)
                } else {
                    (head, arguments)
                };
                if arguments.is_empty() {
                    return Ok(head);
                }
                ExprKind::Apply {
                    function: Box::new(head),
                    arguments,
                    notation: Notation::Juxtaposed,
                }
            }
        };
        Ok(expr(kind, input.since(start)))
    })
}

fn starts_argument(kind: Kind) -> bool {
    starts_simple_expression(kind) || matches!(kind, NamedLabel | OptionalLabel | Tilde | Question)
}

fn argument<'t>() -> Rule<'t, (Label, Expr)> {
    rule(|input| {
        let label = match input.kind() {
            NamedLabel => Label::Named(label_name(input)),
            OptionalLabel => Label::Optional(label_name(input)),
            Tilde | Question => return input.parse(punned_argument()),
            _ => Label::None,
        };
        Ok((label, input.parse(simple_expression())?))
    })
}

/// `~x`, `?x` or `~(x : t)`.
fn punned_argument<'t>() -> Rule<'t, (Label, Expr)> {
    rule(|input| {
        let label = if input.kind() == Tilde { Label::Named } else { Label::Optional };
        input.advance();
        let word = name(Lower, Expected::ValueName);
        if input.kind() != LeftParen {
            return input.parse(word.map(|word| (label(word.name.clone()), variable(word))));
        }
        input.parse(word.then(after(Colon, type_expr())).parenthesized().node(
            |(word, ty), span| {
                let label = label(word.name.clone());
                (label, expr(ExprKind::Annotated(Box::new(variable(word)), Box::new(ty)), span))
            },
        ))
    })
}
