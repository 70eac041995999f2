//! The subject of `#imp`.
//!
//! OCaml's lexer joins what IMP keeps apart: it finds `=-` in `x=-1`, and `0.` in `0..6`. So its
//! tokens are first cut into IMP's, and those are parsed by their text.
//!
//! Invariant: a rule that cannot go on ends in [`missing`], so every error is worded for IMP.

use std::ops::RangeInclusive;

use chumsky::pratt::{infix, left, prefix};
use chumsky::prelude::*;

use super::combinators::{Rule, Syntax, read, refusal, rule, spelt};
use super::input::{GONE, Next};
use super::state::{Height, Reading, Seen};
use crate::syntax::ast::{Name, Subject, Word};
use crate::syntax::imp::{Command, Expected, Expr, ExprKind, INTEGERS, Level, Operator, Program};
use crate::syntax::{Kind, Problem, Span, Token};

const KEYWORDS: [&str; 17] = [
    "skip", "if", "then", "else", "while", "do", "done", "begin", "end", "from", "true", "false",
    "not", "and", "or", "mod", "let",
];

/// A node of IMP counts for this many of OCaml's in the limit on nesting, since it is a whole level.
const WEIGHT: u32 = 2;

/// All up to the end of the phrase, read again as IMP.
pub fn program() -> Rule<Subject> {
    use Kind::{EndOfInput, Hash, Let, SemiSemi, UnclosedComment, UnclosedTextInComment};
    rule(|| {
        let ends = [GONE, SemiSemi, EndOfInput, Hash, Let, UnclosedComment, UnclosedTextInComment];
        none_of(ends).to_span().repeated().collect().map_with(
            |spans: Vec<Span>, seen: &mut Seen| {
                let (reader, end) = (seen.state().reader.clone(), seen.next().lexeme());
                if matches!(end.kind, UnclosedComment | UnclosedTextInComment) {
                    seen.miss(crate::syntax::Expected::Token(SemiSemi));
                }
                let mut tokens = Vec::new();
                spans.into_iter().for_each(|span| cut(reader.text(span), span.start, &mut tokens));
                tokens.push(Token { kind: EndOfInput, start: end.span.start, end: end.span.end });
                Subject::Imp(read(reader.with_tokens(tokens), whole()).unwrap_or_else(|error| {
                    seen.state().refuse(error);
                    Program { command: Command::Skip, start: Vec::new(), has_range: false }
                }))
            },
        )
    })
}

/// IMP's tokens have three kinds: a variable is `Lower`, a numeral `Integer`, and all else `Illegal`.
fn cut(mut text: &str, mut start: u32, tokens: &mut Vec<Token>) {
    while let Some(first) = text.chars().next() {
        let length = match text.get(..2) {
            _ if first.is_alphanumeric() || first == '_' => text
                .find(|c: char| c.is_ascii_punctuation() && !"_'".contains(c))
                .unwrap_or(text.len()),
            Some(pair) if pair == ":=" || Operator::spelt(pair).is_some() => 2,
            _ => first.len_utf8(),
        };
        let is_word = first.is_alphabetic() || first == '_';
        let kind = match first {
            _ if first.is_numeric() => Kind::Integer,
            _ if is_word && !KEYWORDS.contains(&&text[..length]) => Kind::Lower,
            _ => Kind::Illegal,
        };
        let end = start + length as u32;
        tokens.push(Token { kind, start, end });
        (text, start) = (&text[length..], end);
    }
}

fn missing<O: 'static>(expected: Expected) -> impl Syntax<O> {
    refusal(move |_| Problem::Imp(expected))
}

/// A token that must come next.
fn sign(text: &'static str) -> impl Syntax<()> {
    spelt(text).or(missing(Expected::Sign(text)))
}

fn variable() -> impl Syntax<Word> {
    just(Kind::Lower)
        .map_with(|_, seen: &mut Seen| Word { span: seen.span(), name: seen.text().into() })
}

/// `c` or `c from σ`
fn whole() -> Rule<Program> {
    rule(|| {
        let end = |expected: Expected| just(Kind::EndOfInput).rewind().or(missing(expected));
        let start = spelt("from").ignore_then(store()).then_ignore(end(Expected::NextVariable));
        sequence()
            .then(start.or(end(Expected::End).to(Store::default())))
            .map(|(command, Store { start, has_range })| Program { command, start, has_range })
    })
}

#[derive(Clone, Default)]
struct Store {
    start: Vec<(Name, RangeInclusive<i64>)>,
    has_range: bool,
}

/// `x = 5, y ↦ 0..6` or `∅`, perhaps in braces, or `{}`
fn store() -> Rule<Store> {
    rule(|| {
        let dots = spelt(".")
            .then(spelt("."))
            .when(|next| [next.text(), next.skip(1).text()] == [".", "."]);
        let last = dots.ignore_then(integer().node(|last, span| (last, span)));
        let entry = (variable().or(missing(Expected::Variable)))
            .then_ignore(spelt("↦").or(sign("=")))
            .then(integer().then(last.or_not()));
        let entries = empty().to(Store::default()).foldl_with(
            entry.separated_by(spelt(",")).at_least(1),
            |mut store, (word, (first, last)), seen: &mut Seen| {
                if store.start.iter().any(|(name, _)| *name == word.name) {
                    seen.refuse(Problem::Imp(Expected::NewVariable), word.span);
                }
                if let Some((_, span)) = last.filter(|(last, _)| *last < first) {
                    seen.refuse(Problem::Imp(Expected::UpperBound), span);
                }
                store.has_range |= last.is_some();
                store.start.push((word.name, first..=last.map_or(first, |(last, _)| last)));
                store
            },
        );
        let bare = spelt("∅").to(Store::default()).or(entries).boxed();
        let nothing = empty().to(Store::default()).when(|next| next.text() == "}");
        nothing.or(bare.clone()).delimited_by(spelt("{"), sign("}")).or(bare)
    })
}

/// `c₁; c₂; …`, perhaps with a last `;`.
fn sequence() -> Rule<Command> {
    rule(|| {
        let goes_on = |next: Next| {
            next.kind() != Kind::EndOfInput && !matches!(next.text(), ")" | "end" | "done" | "from")
        };
        let rest = spelt(";").ignore_then(inner(sequence()).when(goes_on).or_not()).or_not();
        command().then(rest).map(|(first, rest)| match rest.flatten() {
            Some(rest) => Command::Sequence(Box::new(first), rest),
            None => first,
        })
    })
}

/// `skip`, `x := a`, `if b then c else c`, `while b do c`, or a sequence in brackets.
fn command() -> Rule<Command> {
    rule(|| {
        let condition = || sorted(Expected::Condition);
        let otherwise = spelt("else").ignore_then(inner(command())).or_not();
        let closed = inner(sequence()).then_ignore(sign("done")).when(has_done);
        let bracketed = |open, close| inner(sequence()).delimited_by(spelt(open), sign(close));
        choice((
            spelt("skip").to(Command::Skip),
            (condition().delimited_by(spelt("if"), sign("then")))
                .then(inner(command()).then(otherwise))
                .map(|(test, (then, otherwise))| {
                    Command::If(test, then, otherwise.unwrap_or_else(|| Box::new(Command::Skip)))
                }),
            (condition().delimited_by(spelt("while"), sign("do")))
                .then(closed.or(inner(command())))
                .map(|(test, body)| Command::While(test, body)),
            bracketed("(", ")").or(bracketed("begin", "end")).map(|command| *command),
            (variable().then_ignore(sign(":=")).then(sorted(Expected::Number)))
                .map(|(word, value)| Command::Assign(word.name, value)),
            missing(Expected::Command),
        ))
    })
}

/// A part that lies [`WEIGHT`] levels down.
fn inner<O: 'static>(part: Rule<O>) -> impl Syntax<Box<O>> {
    part.nested_by(WEIGHT).map(Box::new)
}

/// Whether a `done` closes the `do` just read. Each goes with the nearest `do` that is open within
/// the same brackets.
fn has_done(mut next: Next) -> bool {
    let (mut brackets, mut loops) = (0, 0);
    while next.kind() != Kind::EndOfInput {
        match next.text() {
            "(" | "begin" => brackets += 1,
            ")" | "end" if brackets == 0 => return false,
            ")" | "end" => brackets -= 1,
            "do" if brackets == 0 => loops += 1,
            "done" if brackets == 0 && loops == 0 => return true,
            "done" if brackets == 0 => loops -= 1,
            _ => {}
        }
        next = next.skip(1);
    }
    false
}

/// An expression that must be a number, or must be a condition.
fn sorted(sort: Expected) -> impl Syntax<Expr> {
    expression().map_with(move |expr, seen: &mut Seen| *of_sort(expr, sort, seen))
}

fn of_sort(expr: Expr, sort: Expected, seen: &mut Seen) -> Box<Expr> {
    if expr.is_condition() != (sort == Expected::Condition) {
        seen.refuse(Problem::Imp(sort), expr.span);
    }
    Box::new(expr)
}

/// What an operator's operands must be.
fn operand_sort(operator: Operator) -> Expected {
    if operator.level() < Level::Comparison { Expected::Condition } else { Expected::Number }
}

/// Of either sort, since a parenthesis does not say which it opens.
fn expression() -> Rule<Expr> {
    rule(|| {
        let binary = |level: Level| {
            let spelling = |seen: &mut Seen| Operator::spelt(seen.text());
            let operator = any().map_with(move |_, seen: &mut Seen| {
                seen.deepen(WEIGHT as usize);
                (spelling(seen).expect("its level has been tested"), descend(seen))
            });
            let operator = operator.when(move |next| {
                Operator::spelt(next.text()).is_some_and(|it| it.level() == level)
            });
            let fold = |first, (operator, outer), second, seen: &mut Seen| {
                seen.state().ascend(outer);
                let [first, second] =
                    [first, second].map(|it| of_sort(it, operand_sort(operator), seen));
                Expr {
                    span: first.span.to(second.span),
                    kind: ExprKind::Binary(operator, first, second),
                }
            };
            infix(left(level as u16), operator, fold)
        };
        let unary = |level: Level,
                     sort: Expected,
                     build: fn(Box<Expr>) -> ExprKind,
                     test: fn(Next) -> bool| {
            let operator = any().map_with(|_, seen: &mut Seen| descend(seen)).when(test);
            prefix(level as u16, operator, move |outer, operand, seen: &mut Seen| {
                seen.state().ascend(outer);
                Expr { kind: build(of_sort(operand, sort, seen)), span: seen.span() }
            })
        };
        let operators = (
            binary(Level::Disjunction),
            binary(Level::Conjunction),
            unary(Level::Negation, Expected::Condition, ExprKind::Not, is_not),
            binary(Level::Comparison),
            binary(Level::Sum),
            binary(Level::Product),
            unary(Level::Sign, Expected::Number, ExprKind::Negate, |next| {
                is_minus(next) && !at_integer(next)
            }),
        );
        atom().pratt(operators).measured()
    })
}

/// Starts on an operand, after its operator.
fn descend(seen: &mut Seen) -> Height {
    let end = seen.span().end;
    seen.state().descend(WEIGHT, end)
}

/// `5`, `-5`, `true`, `false`, `x` or `(e)`
fn atom() -> Rule<Expr> {
    rule(|| {
        choice((
            integer().map(ExprKind::Number).when(at_integer),
            spelt("true").to(ExprKind::Truth(true)),
            spelt("false").to(ExprKind::Truth(false)),
            variable().map(|word| ExprKind::Variable(word.name)),
            inner(expression()).delimited_by(spelt("("), sign(")")).map(|expr| expr.kind),
            refusal(|next| Problem::Imp(hoped_for(next))),
        ))
        .node(|kind, span| Expr { kind, span })
    })
}

/// The sort of the operand that belongs here, by what stands before it and its parentheses.
fn hoped_for(next: Next) -> Expected {
    let mut earlier = std::iter::successors(next.back(), |next| next.back());
    let Some(before) = earlier.find(|before| before.text() != "(") else { return Expected::Number };
    match Operator::spelt(before.text()) {
        Some(operator) => operand_sort(operator),
        None if before.text() == ":=" => Expected::Number,
        None => Expected::Condition,
    }
}

/// `5`, `-5` or `1_000`
fn integer() -> Rule<i64> {
    rule(|| {
        let is_decimal = |next: Next| {
            let mut digits = next.text().bytes().filter(|byte| *byte != b'_').peekable();
            digits.peek().is_some() && digits.all(|byte| byte.is_ascii_digit())
        };
        let digits =
            any().map_with(|_, seen: &mut Seen| seen.text().replace('_', "").parse::<i64>());
        (any().when(is_minus).flag())
            .then(digits.when(is_decimal).or(missing(Expected::Integer)))
            .map_with(|(is_negative, size), seen: &mut Seen| {
                let number = size.map(|size| if is_negative { -size } else { size });
                number.ok().filter(|number| INTEGERS.contains(number)).unwrap_or_else(|| {
                    let span = seen.span();
                    seen.refuse(Problem::IntegerRange { type_name: "int", bits: 63 }, span);
                    0
                })
            })
    })
}

fn at_integer(next: Next) -> bool {
    next.skip(usize::from(is_minus(next))).kind() == Kind::Integer
}

fn is_minus(next: Next) -> bool {
    Operator::spelt(next.text()) == Some(Operator::Subtract)
}

fn is_not(next: Next) -> bool {
    matches!(next.text(), "not" | "¬")
}
