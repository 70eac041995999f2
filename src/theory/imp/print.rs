//! IMP as text, with the fewest parentheses.
//!
//! An expression is printed at the [`Level`] that its place allows, and is bracketed if it is
//! looser. A run that is known to have no result is shown as `⊥`, and one that was only cut short
//! as `?`.

use super::state::{State, Value};
use super::{Fault, Halt, Run};
use crate::stack::deeper;
use crate::syntax::imp::{Command, Expr, ExprKind, INTEGERS, Level};
use crate::theory::figure::{Role, Text};

/// A judgement shows this many characters of a command at most.
const LONGEST: usize = 300;

pub fn command(command: &Command) -> Text {
    let mut printer = Printer::default();
    printer.sequence(command);
    printer.text.abridged(LONGEST)
}

pub fn expr(expr: &Expr) -> Text {
    let mut printer = Printer::default();
    printer.expr(expr, Level::Disjunction);
    printer.text.abridged(LONGEST)
}

pub fn value(value: Value) -> Text {
    match value {
        Value::Number(number) => Text::of(Role::Literal, number.to_string()),
        Value::Truth(truth) => Text::of(Role::Literal, truth.to_string()),
    }
}

pub fn state(state: &State) -> Text {
    let entries = state.iter().map(|(name, &number)| {
        Text::of(Role::Code, name).notation(" = ").then(value(Value::Number(number)))
    });
    Text::of(Role::Notation, "{").then(Text::list(entries)).notation("}")
}

pub(super) fn result(result: &Run<State>) -> Text {
    match result {
        Ok(last) => state(last),
        Err(Halt::Stuck(..) | Halt::Diverges) => Text::of(Role::Notation, "⊥"),
        Err(Halt::Limit | Halt::Interrupted) => Text::of(Role::Notation, "?"),
    }
}

pub fn sigma(number: usize) -> Text {
    Text::of(Role::Notation, format!("σ{}", in_digits(number, "₀₁₂₃₄₅₆₇₈₉")))
}

pub fn in_digits(number: usize, digits: &str) -> String {
    number.to_string().bytes().filter_map(|it| digits.chars().nth(usize::from(it - b'0'))).collect()
}

/// Why no rule applies, as a side condition.
pub(super) fn reason(fault: &Fault) -> String {
    match fault {
        Fault::Unset(name) => format!("{name} is unset"),
        Fault::DivisionByZero => "division by zero".to_owned(),
        Fault::Overflow => "overflow".to_owned(),
    }
}

/// The headline and the label of an error.
pub(super) fn complaint(fault: &Fault) -> (String, String) {
    match fault {
        Fault::Unset(name) => (
            format!("The variable {name} is unset: it is read before it has a value"),
            format!("assign it first, or start with `from {name} = 0`"),
        ),
        Fault::DivisionByZero => ("Division by zero".to_owned(), "the divisor is 0".to_owned()),
        Fault::Overflow => (
            "Integer overflow: this result does not fit in 63 bits".to_owned(),
            format!("the largest integer is {}", INTEGERS.end()),
        ),
    }
}

#[derive(Default)]
struct Printer {
    text: Text,
}

impl Printer {
    fn sequence(&mut self, mut command: &Command) {
        while let Command::Sequence(first, rest) = command
            && self.text.pieces.len() <= LONGEST
        {
            self.command(first).put(Role::Code, "; ");
            command = rest;
        }
        self.command(command);
    }

    fn command(&mut self, command: &Command) -> &mut Self {
        if self.text.pieces.len() > LONGEST {
            return self;
        }
        deeper(|| match command {
            Command::Skip => self.put(Role::Keyword, "skip"),
            Command::Assign(name, expr) => {
                self.put(Role::Code, name).put(Role::Code, " := ").expr(expr, Level::Disjunction)
            }
            Command::Sequence(..) => {
                self.put(Role::Code, "(").sequence(command);
                self.put(Role::Code, ")")
            }
            Command::If(test, then, otherwise) => {
                self.put(Role::Keyword, "if ").expr(test, Level::Disjunction);
                self.put(Role::Keyword, " then ").command(then);
                self.put(Role::Keyword, " else ").command(otherwise)
            }
            Command::While(test, body) => {
                self.put(Role::Keyword, "while ").expr(test, Level::Disjunction);
                self.put(Role::Keyword, " do ").command(body)
            }
        })
    }

    fn expr(&mut self, expr: &Expr, level: Level) -> &mut Self {
        if self.text.pieces.len() > LONGEST {
            return self;
        }
        let own = expr.level();
        if own < level {
            return self.put(Role::Code, "(").expr(expr, own).put(Role::Code, ")");
        }
        deeper(|| match &expr.kind {
            ExprKind::Number(number) => self.put(Role::Literal, &number.to_string()),
            ExprKind::Truth(truth) => self.put(Role::Literal, &truth.to_string()),
            ExprKind::Variable(name) => self.put(Role::Code, name),
            // Without parentheses, the sign would be read as part of the number.
            ExprKind::Negate(operand) if matches!(operand.kind, ExprKind::Number(_)) => {
                self.put(Role::Code, "-(").expr(operand, own).put(Role::Code, ")")
            }
            ExprKind::Negate(operand) => self.put(Role::Code, "-").expr(operand, Level::Atom),
            // `¬x = 0` would parse, but reads as if `x` alone were negated.
            ExprKind::Not(operand) => self.put(Role::Code, "¬").expr(operand, Level::Atom),
            ExprKind::Binary(operator, left, right) => {
                self.expr(left, own).put(Role::Code, &format!(" {} ", operator.spelling()));
                self.expr(right, own.tighter())
            }
        })
    }

    fn put(&mut self, role: Role, text: &str) -> &mut Self {
        self.text.push(role, text);
        self
    }
}
