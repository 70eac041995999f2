//! Expressions, from sequences down to applications. What binds tighter is in [`super::atoms`].
//!
//! `let`, `match`, `fun` and `if` are operands that reach as far to the right as they can, which is
//! all that their low precedence means.

use chumsky::pratt::infix;
use chumsky::prelude::*;

use super::atoms::{
    assignment, continues_simple_expression, is_assignable, simple_expression,
    starts_simple_expression, variable,
};
use super::bindings::{anonymous_function, let_expression, let_operator};
use super::combinators::{Rule, Run, Syntax, followed_by, forbid, rule, semicolon_before};
use super::names::{at_applied_constructor, label, name, qualified_constructor};
use super::notation::{Dialect, conditional_call, is_operation_on_pair};
use super::operators::{Level, Operator};
use super::patterns::pattern;
use super::state::{Reading, Seen};
use super::types::type_annotation;
use crate::syntax::Kind::{self, *};
use crate::syntax::ast::{Case, Constant, Expr, ExprKind, Label, Name, Notation, Word};
use crate::syntax::lexer::ascii_form;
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
pub fn sequence() -> Rule<Expr> {
    rule(|| {
        let separator = semicolon_before(starts_expression);
        let statements = expression().separated_by(separator).at_least(1).list();
        statements
            .node(|mut statements, span| match statements.len() {
                1 => statements.remove(0),
                _ => expr(ExprKind::Sequence(statements), span),
            })
            .then_ignore(just(Semi).or_not())
    })
}

fn boxed_sequence() -> Rule<Box<Expr>> {
    rule(|| sequence().map(Box::new))
}

/// Operands joined by infix operators. It stops at `;`.
pub fn expression() -> Rule<Expr> {
    rule(|| {
        let operator = |level: Level| {
            let fold = move |left, operator: Operator, right, seen: &mut Seen| {
                let sign = operator.finish(seen);
                expr(operation(level, left, sign, right, seen), seen.span())
            };
            infix(level.associativity(), level.operator(), fold)
        };
        let operators = vec![
            operator(Level::Power),
            operator(Level::Product),
            operator(Level::Sum),
            operator(Level::Cons),
            operator(Level::Concatenation),
            operator(Level::Comparison),
            operator(Level::Conjunction),
            operator(Level::Disjunction),
            operator(Level::Tuple),
            operator(Level::Assignment),
        ];
        operand().pratt(operators).measured().often_a_name(ends_expression, variable)
    })
}

fn ends_expression(kind: Kind) -> bool {
    let is_infix = Level::of(kind).is_some() && !matches!(kind, As | Bar);
    !(is_infix || kind == LeftArrow || starts_argument(kind) || continues_simple_expression(kind))
}

/// `left sign right`. A `,` or a `::` lengthens `left`, if that is such a run with no brackets round it.
fn operation(level: Level, left: Expr, sign: Span, right: Expr, seen: &mut Seen) -> ExprKind {
    let is_bare = |parts: &[Expr]| parts[0].span.start == left.span.start;
    match (level, left.kind) {
        (Level::Tuple, ExprKind::Tuple(mut parts)) if is_bare(&parts) => {
            seen.append(&mut parts, right);
            ExprKind::Tuple(parts)
        }
        (Level::Cons, ExprKind::List { mut heads, tail: Some(last) }) if is_bare(&heads) => {
            seen.append(&mut heads, *last);
            ExprKind::List { heads, tail: Some(Box::new(right)) }
        }
        (Level::Tuple, first) => ExprKind::Tuple(vec![expr(first, left.span), right]),
        (Level::Cons, head) => {
            ExprKind::List { heads: vec![expr(head, left.span)], tail: Some(Box::new(right)) }
        }
        (_, first) => {
            let name = ascii_form(seen.state().reader.text(sign)).into();
            apply(
                variable(Word { name, span: sign }),
                [expr(first, left.span), right],
                Notation::Infix,
            )
        }
    }
}

pub fn apply(
    function: Expr,
    operands: impl IntoIterator<Item = Expr>,
    notation: Notation,
) -> ExprKind {
    let arguments = operands.into_iter().map(|operand| (Label::None, operand)).collect();
    ExprKind::Apply { function: Box::new(function), arguments, notation }
}

fn operand() -> Rule<Expr> {
    rule(|| {
        let keyword_form = choice((
            conditional(),
            let_expression(),
            matching(),
            anonymous_function(),
            function_by_cases(),
            signed(),
            handler(),
            while_loop(),
            for_loop(),
            keyword_application(),
            let_operator(),
        ));
        choice((
            application().starting(starts_simple_expression),
            keyword_form.construct().node(expr),
        ))
        .labelled(Expected::Expression)
        .nested()
    })
}

/// `function cases`
fn function_by_cases() -> Rule<ExprKind> {
    rule(|| just(Function).ignore_then(cases()).map(ExprKind::Function))
}

/// `match e with cases`
fn matching() -> Rule<ExprKind> {
    rule(|| {
        just(Match)
            .ignore_then(boxed_sequence())
            .then_ignore(just(With))
            .then(cases())
            .map(|(subject, cases)| ExprKind::Match(subject, cases))
    })
}

/// `try e with cases`
fn handler() -> Rule<ExprKind> {
    rule(|| {
        just(Try)
            .ignore_then(boxed_sequence())
            .then_ignore(just(With))
            .then(cases())
            .map(|(body, cases)| ExprKind::Try(body, cases))
    })
}

fn cases() -> Rule<Vec<Case>> {
    rule(|| case().separated_by(just(Bar)).allow_leading().at_least(1).list())
}

/// `p -> e`, `p when c -> e` or `p -> .`
fn case() -> Rule<Case> {
    rule(|| {
        let guarded =
            just(When).ignore_then(sequence().map(Some)).then_ignore(just(Arrow)).then(sequence());
        let refutation = just(Dot).node(|_, span| expr(ExprKind::Unreachable, span));
        let plain =
            just(Arrow).ignore_then(choice((refutation, sequence()))).map(|body| (None, body));
        forbid(Feature::Effects, |next| {
            matches!(next.kinds(), [Lower, Upper | LeftParen]) && next.text() == "effect"
        })
        .ignore_then(pattern())
        .then(choice((guarded, plain)))
        .map(|(pattern, (guard, body))| Case { pattern, guard, body })
    })
}

/// `if c then a else b`, where the `else` may be left out.
fn conditional() -> Rule<ExprKind> {
    rule(|| {
        let branch = |keyword| just(keyword).ignore_then(expression()).map(Box::new);
        group((just(If).ignore_then(boxed_sequence()), branch(Then), branch(Else).or_not()))
            .map(|(condition, then, otherwise)| ExprKind::If { condition, then, otherwise })
    })
}

/// `while c do e done`
fn while_loop() -> Rule<ExprKind> {
    rule(|| {
        just(While)
            .ignore_then(boxed_sequence())
            .then(loop_body())
            .map(|(condition, body)| ExprKind::While { condition, body })
    })
}

/// `for i = a to b do e done`, or with `downto`.
fn for_loop() -> Rule<ExprKind> {
    rule(|| {
        group((
            just(For).ignore_then(pattern()).map(Box::new),
            just(Equal).ignore_then(boxed_sequence()),
            select! { To => true, Downto => false }.labelled(Expected::Direction),
            boxed_sequence(),
            loop_body(),
        ))
        .map(|(counter, from, upward, to, body)| ExprKind::For {
            counter,
            from,
            to,
            upward,
            body,
        })
    })
}

fn loop_body() -> impl Syntax<Box<Expr>> {
    boxed_sequence().delimited_by(just(Do), just(Done))
}

/// `assert e` or `lazy e`
fn keyword_application() -> Rule<ExprKind> {
    rule(|| {
        let argument = |keyword| just(keyword).ignore_then(simple_expression()).map(Box::new);
        choice((argument(Assert).map(ExprKind::Assert), argument(Lazy).map(ExprKind::Lazy)))
    })
}

/// `-e`, `-.e`, `+e` or `+.e`. The sign of a number becomes part of the constant.
fn signed() -> Rule<ExprKind> {
    rule(|| {
        let sign = one_of([Minus, MinusDot, Plus, PlusDot]).word();
        sign.then(operand()).map_with(|(sign, operand), seen: &mut Seen| {
            if seen.state().reader.dialect.get() == Dialect::Pure && &*sign.name == "+" {
                return apply(variable(sign), [operand], Notation::Juxtaposed);
            }
            if in_view(seen)
                && is_operation_on_pair(&sign, &operand)
                && let ExprKind::Tuple(pair) = operand.kind
            {
                return apply(variable(sign), pair, Notation::Infix);
            }
            if let ExprKind::Constant(constant) = &operand.kind
                && let Some(opposite) = literal::negated(constant)
                && (!sign.name.ends_with('.') || matches!(constant, Constant::Float(_)))
            {
                let negative = sign.name.starts_with('-');
                return if negative { ExprKind::Constant(opposite) } else { operand.kind };
            }
            let function =
                variable(Word { name: format!("~{}", sign.name).into(), span: sign.span });
            apply(function, [operand], Notation::Prefix)
        })
    })
}

fn in_view(seen: &mut Seen) -> bool {
    seen.state().reader.dialect.get() != Dialect::Ocaml
}

/// `C a`, `f a ~b`, `a.x <- e`, or a simple expression alone.
fn application() -> Rule<Expr> {
    rule(|| {
        let head = simple_expression().then(followed_by(|kind| kind == LeftArrow)).map_with(
            |(head, is_assigned), seen: &mut Seen| {
                if is_assigned && !is_assignable(&head) {
                    let arrow = seen.next().lexeme().span;
                    seen.refuse(Problem::NotAssignable, head.span.to(arrow));
                }
                head
            },
        );
        let value = just(LeftArrow).ignore_then(expression()).map(Rest::Value);
        let arguments = argument().starting(starts_argument).repeated().list().map(Rest::Arguments);
        choice((
            applied_constructor()
                .when(|next| at_applied_constructor(next, starts_simple_expression)),
            head.then(choice((value, arguments))).map_with(|(head, rest), seen: &mut Seen| {
                match rest {
                    Rest::Value(value) => expr(assignment(head, value), seen.span()),
                    Rest::Arguments(arguments) => call(head, arguments, seen),
                }
            }),
        ))
    })
}

/// What follows the head of an application.
enum Rest {
    Value(Expr),
    Arguments(Vec<(Label, Expr)>),
}

fn call(head: Expr, arguments: Vec<(Label, Expr)>, seen: &mut Seen) -> Expr {
    let (head, arguments) =
        if in_view(seen) { conditional_call(head, arguments) } else { (head, arguments) };
    if arguments.is_empty() {
        return head;
    }
    let (function, notation) = (Box::new(head), Notation::Juxtaposed);
    expr(ExprKind::Apply { function, arguments, notation }, seen.span())
}

/// `C a`
fn applied_constructor() -> Rule<Expr> {
    rule(|| {
        group((qualified_constructor(), simple_expression(), followed_by(starts_simple_expression)))
            .map_with(|(name, argument, has_more), seen: &mut Seen| {
                if has_more {
                    seen.refuse_next(Problem::CurriedConstructor { constructor: name.span });
                }
                expr(ExprKind::Construct(name, Some(Box::new(argument))), seen.span())
            })
    })
}

fn starts_argument(kind: Kind) -> bool {
    starts_simple_expression(kind) || matches!(kind, NamedLabel | OptionalLabel | Tilde | Question)
}

/// `e`, `~l:e`, `?l:e` or a pun.
fn argument() -> Rule<(Label, Expr)> {
    rule(|| {
        choice((
            simple_expression()
                .starting(starts_simple_expression)
                .map(|value| (Label::None, value)),
            label(NamedLabel).map(Label::Named).then(simple_expression()),
            label(OptionalLabel).map(Label::Optional).then(simple_expression()),
            punned_argument(),
        ))
    })
}

/// `~x`, `?x` or `~(x : t)`
fn punned_argument() -> Rule<(Label, Expr)> {
    rule(|| {
        let word = || name(Lower, Expected::ValueName);
        let plain = word().map(|word| (word.name.clone(), variable(word)));
        let typed = word().then(type_annotation()).parenthesized().node(|(word, ty), span| {
            let name: Name = word.name.clone();
            (name, expr(ExprKind::Annotated(Box::new(variable(word)), Box::new(ty)), span))
        });
        one_of([Tilde, Question]).then(choice((typed, plain))).map(|(sign, (name, value))| {
            (if sign == Tilde { Label::Named(name) } else { Label::Optional(name) }, value)
        })
    })
}
