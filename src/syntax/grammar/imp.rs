//! The subject of `#imp`.
//!
//! OCaml's lexer joins what IMP keeps apart: it finds `=-` in `x=-1`, and `0.` in `0..6`. So its
//! tokens are first cut into IMP's, which are then read by recursive descent.

use std::ops::RangeInclusive;

use super::input::{Input, Lookahead, Parsed, fail};
use crate::stack::deeper;
use crate::syntax::ast::{Name, Subject};
use crate::syntax::imp::{Command, Expected, Expr, ExprKind, INTEGERS, Level, Operator, Program};
use crate::syntax::{Kind, MAX_NESTING, Problem, Span};

const KEYWORDS: [&str; 17] = [
    "skip", "if", "then", "else", "while", "do", "done", "begin", "end", "from", "true", "false",
    "not", "and", "or", "mod", "let",
];

pub fn program(input: &mut Input) -> Parsed<Subject> {
    let mut tokens = Vec::new();
    while !matches!(input.kind(), Kind::SemiSemi | Kind::EndOfInput | Kind::Hash | Kind::Let) {
        if matches!(input.kind(), Kind::UnclosedComment | Kind::UnclosedTextInComment) {
            return input.unexpected(crate::syntax::Expected::Token(Kind::SemiSemi));
        }
        cut(input.text(), input.advance(), &mut tokens);
    }
    tokens.push(("", input.here()));
    Reader { tokens, at: 0, depth: 0, operators: 0 }.program().map(Subject::Imp)
}

fn cut<'t>(mut text: &'t str, mut span: Span, tokens: &mut Vec<(&'t str, Span)>) {
    while let Some(first) = text.chars().next() {
        let length = match text.get(..2) {
            _ if first.is_alphanumeric() || first == '_' => text
                .find(|c: char| c.is_ascii_punctuation() && !"_'".contains(c))
                .unwrap_or(text.len()),
            Some(pair) if pair == ":=" || Operator::spelt(pair).is_some() => 2,
            _ => first.len_utf8(),
        };
        let end = span.start + length as u32;
        tokens.push((&text[..length], Span { end, ..span }));
        (text, span.start) = (&text[length..], end);
    }
}

struct Reader<'t> {
    /// The last one is empty, and stands for whatever ends the subject.
    tokens: Vec<(&'t str, Span)>,
    at: usize,
    /// How many commands enclose the one being read.
    depth: usize,
    /// How many operators and parentheses the expression being read has, which bounds its height.
    operators: usize,
}

impl<'t> Reader<'t> {
    fn program(&mut self) -> Parsed<Program> {
        let mut program = Program { command: self.sequence()?, start: vec![], has_range: false };
        let mut next = Expected::End;
        if self.eat("from") {
            let braced = self.eat("{");
            if !(self.eat("∅") || braced && self.text() == "}") {
                self.start_values(&mut program)?;
            }
            if braced {
                self.expect("}")?;
            }
            next = Expected::NextVariable;
        }
        if self.text().is_empty() { Ok(program) } else { self.unexpected(next) }
    }

    fn start_values(&mut self, program: &mut Program) -> Parsed<()> {
        while program.start.is_empty() || self.eat(",") {
            if program.start.iter().any(|(name, _)| **name == *self.text()) {
                return self.unexpected(Expected::NewVariable);
            }
            let name = self.variable(Expected::Variable)?;
            if !self.eat("↦") {
                self.expect("=")?;
            }
            let first = self.integer()?;
            let is_range = self.text() == "." && self.tokens[self.at + 1].0 == ".";
            program.has_range |= is_range;
            program.start.push((name, if is_range { self.range(first)? } else { first..=first }));
        }
        Ok(())
    }

    fn range(&mut self, first: i64) -> Parsed<RangeInclusive<i64>> {
        self.at += 2;
        let (start, last) = (self.here(), self.integer()?);
        if last < first {
            return fail(Problem::Imp(Expected::UpperBound), self.since(start));
        }
        Ok(first..=last)
    }

    /// `c₁; c₂; …`, perhaps with a last `;`.
    fn sequence(&mut self) -> Parsed<Command> {
        let first = self.command()?;
        if !self.eat(";") || matches!(self.text(), "" | ")" | "end" | "done" | "from") {
            return Ok(first);
        }
        Ok(Command::Sequence(Box::new(first), self.nested(Self::sequence)?))
    }

    fn command(&mut self) -> Parsed<Command> {
        if self.eat("skip") {
            Ok(Command::Skip)
        } else if self.eat("if") {
            let test = self.whole(Expected::Condition)?;
            self.expect("then")?;
            let then = self.nested(Self::command)?;
            let otherwise = match self.eat("else") {
                true => self.nested(Self::command)?,
                false => Box::new(Command::Skip),
            };
            Ok(Command::If(test, then, otherwise))
        } else if self.eat("while") {
            let test = self.whole(Expected::Condition)?;
            self.expect("do")?;
            let body = match self.has_done() {
                true => Box::new(self.closed_by("done")?),
                false => self.nested(Self::command)?,
            };
            Ok(Command::While(test, body))
        } else if self.eat("(") {
            self.closed_by(")")
        } else if self.eat("begin") {
            self.closed_by("end")
        } else {
            let name = self.variable(Expected::Command)?;
            self.expect(":=")?;
            Ok(Command::Assign(name, self.whole(Expected::Number)?))
        }
    }

    fn closed_by(&mut self, close: &'static str) -> Parsed<Command> {
        let command = self.nested(Self::sequence)?;
        self.expect(close)?;
        Ok(*command)
    }

    /// Whether a `done` closes the `do` just read. Each goes with the nearest `do` that is open
    /// within the same brackets.
    fn has_done(&self) -> bool {
        let (mut brackets, mut loops) = (0, 0);
        for (text, _) in &self.tokens[self.at..] {
            match *text {
                "(" | "begin" => brackets += 1,
                ")" | "end" if brackets == 0 => return false,
                ")" | "end" => brackets -= 1,
                "do" if brackets == 0 => loops += 1,
                "done" if brackets == 0 && loops == 0 => return true,
                "done" if brackets == 0 => loops -= 1,
                _ => {}
            }
        }
        false
    }

    fn nested(&mut self, read: fn(&mut Self) -> Parsed<Command>) -> Parsed<Box<Command>> {
        self.depth += 1;
        if self.depth > 2 * MAX_NESTING {
            return fail(Problem::TooDeep, self.here());
        }
        let command = deeper(|| read(self))?;
        self.depth -= 1;
        Ok(Box::new(command))
    }

    /// The expression of a command. `sort` is a number or a condition.
    fn whole(&mut self, sort: Expected) -> Parsed<Expr> {
        self.operators = 0;
        Ok(*self.operand(Level::Disjunction, sort)?)
    }

    fn operand(&mut self, level: Level, sort: Expected) -> Parsed<Box<Expr>> {
        of_sort(self.expression(level, sort)?, sort)
    }

    /// Of either sort, since a parenthesis does not say which it opens. `hope` only words an error.
    fn expression(&mut self, level: Level, hope: Expected) -> Parsed<Expr> {
        self.operators += 1;
        if self.operators > 2 * MAX_NESTING {
            return fail(Problem::TooDeep, self.here());
        }
        let mut left = deeper(|| self.prefixed(hope))?;
        while let Some(operator) = Operator::spelt(self.text()).filter(|it| it.level() >= level) {
            self.at += 1;
            let is_connective = operator.level() < Level::Comparison;
            let sort = if is_connective { Expected::Condition } else { Expected::Number };
            let first = of_sort(left, sort)?;
            let second = self.operand(operator.level().tighter(), sort)?;
            let span = first.span.to(second.span);
            left = Expr { kind: ExprKind::Binary(operator, first, second), span };
        }
        Ok(left)
    }

    fn prefixed(&mut self, hope: Expected) -> Parsed<Expr> {
        let start = self.here();
        let signed = self.at_minus();
        let kind = if self.tokens[self.at + usize::from(signed)].0.starts_with(char::is_numeric) {
            ExprKind::Number(self.integer()?)
        } else if signed {
            self.at += 1;
            ExprKind::Negate(self.operand(Level::Sign, Expected::Number)?)
        } else if self.eat("not") || self.eat("¬") {
            ExprKind::Not(self.operand(Level::Negation, Expected::Condition)?)
        } else if self.eat("true") {
            ExprKind::Truth(true)
        } else if self.eat("false") {
            ExprKind::Truth(false)
        } else if self.eat("(") {
            let inner = self.expression(Level::Disjunction, hope)?;
            self.expect(")")?;
            inner.kind
        } else {
            ExprKind::Variable(self.variable(hope)?)
        };
        Ok(Expr { kind, span: self.since(start) })
    }

    fn integer(&mut self) -> Parsed<i64> {
        let (start, signed) = (self.here(), self.at_minus());
        self.at += usize::from(signed);
        let digits = self.text().replace('_', "");
        if digits.is_empty() || !digits.bytes().all(|byte| byte.is_ascii_digit()) {
            return self.unexpected(Expected::Integer);
        }
        self.at += 1;
        match digits.parse::<i64>().map(|size| if signed { -size } else { size }) {
            Ok(number) if INTEGERS.contains(&number) => Ok(number),
            _ => fail(Problem::IntegerRange { type_name: "int", bits: 63 }, self.since(start)),
        }
    }

    fn variable(&mut self, expected: Expected) -> Parsed<Name> {
        let text = self.text();
        if !text.starts_with(|c: char| c.is_alphabetic() || c == '_') || KEYWORDS.contains(&text) {
            return self.unexpected(expected);
        }
        self.at += 1;
        Ok(text.into())
    }

    fn at_minus(&self) -> bool {
        Operator::spelt(self.text()) == Some(Operator::Subtract)
    }

    fn text(&self) -> &'t str {
        self.tokens[self.at].0
    }

    fn here(&self) -> Span {
        self.tokens[self.at].1
    }

    fn since(&self, start: Span) -> Span {
        start.to(self.tokens[self.at - 1].1)
    }

    fn eat(&mut self, text: &str) -> bool {
        let found = self.text() == text;
        self.at += usize::from(found);
        found
    }

    fn expect(&mut self, sign: &'static str) -> Parsed<()> {
        if self.eat(sign) { Ok(()) } else { self.unexpected(Expected::Sign(sign)) }
    }

    fn unexpected<O>(&self, expected: Expected) -> Parsed<O> {
        fail(Problem::Imp(expected), self.here())
    }
}

fn of_sort(expr: Expr, sort: Expected) -> Parsed<Box<Expr>> {
    if expr.is_condition() == (sort == Expected::Condition) {
        Ok(Box::new(expr))
    } else {
        fail(Problem::Imp(sort), expr.span)
    }
}
