//! The tree of IMP, the small imperative language of `#imp`.
//!
//! Invariant: the grammar gives every operator operands of the sort that it takes, every
//! assignment a number, and every `if` and `while` a condition.

use std::ops::RangeInclusive;

use super::Span;
use super::ast::Name;

/// The numbers of IMP are those of OCaml's `int`.
pub const INTEGERS: RangeInclusive<i64> = -(1 << 62)..=(1 << 62) - 1;

/// `command from x = 5, y = 0..6`
#[derive(Clone, Debug)]
pub struct Program {
    pub command: Command,
    /// No name comes twice, and no range is empty.
    pub start: Vec<(Name, RangeInclusive<i64>)>,
    pub has_range: bool,
}

#[derive(Clone, Debug)]
pub enum Command {
    Skip,
    Assign(Name, Expr),
    Sequence(Box<Command>, Box<Command>),
    If(Expr, Box<Command>, Box<Command>),
    While(Expr, Box<Command>),
}

#[derive(Clone, Debug)]
pub struct Expr {
    pub kind: ExprKind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum ExprKind {
    Number(i64),
    Truth(bool),
    Variable(Name),
    Negate(Box<Expr>),
    Not(Box<Expr>),
    Binary(Operator, Box<Expr>, Box<Expr>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operator {
    Or,
    And,
    Equal,
    Unequal,
    Less,
    AtMost,
    Greater,
    AtLeast,
    Add,
    Subtract,
    Multiply,
    Divide,
    Modulo,
}

/// How tightly an operator binds, the loosest first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Level {
    Disjunction,
    Conjunction,
    Negation,
    Comparison,
    Sum,
    Product,
    Sign,
    Atom,
}

/// What would have been right, where the grammar fails.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Expected {
    Sign(&'static str),
    Command,
    /// What may follow a whole command.
    End,
    /// What may follow a variable's start value.
    NextVariable,
    Number,
    Condition,
    Variable,
    /// One that `from` has not yet given.
    NewVariable,
    Integer,
    /// One that is no less than the lower bound.
    UpperBound,
}

/// Each operator's level and its spellings, of which the first is the one that is printed.
pub const OPERATORS: [(Operator, Level, &[&str]); 13] = [
    (Operator::Or, Level::Disjunction, &["∨", "||", "or"]),
    (Operator::And, Level::Conjunction, &["∧", "&&", "and"]),
    (Operator::Equal, Level::Comparison, &["=", "=="]),
    (Operator::Unequal, Level::Comparison, &["≠", "<>", "!="]),
    (Operator::Less, Level::Comparison, &["<"]),
    (Operator::AtMost, Level::Comparison, &["≤", "<=", "⩽"]),
    (Operator::Greater, Level::Comparison, &[">"]),
    (Operator::AtLeast, Level::Comparison, &["≥", ">=", "⩾"]),
    (Operator::Add, Level::Sum, &["+", "⊕"]),
    (Operator::Subtract, Level::Sum, &["-", "−", "⊖"]),
    (Operator::Multiply, Level::Product, &["*", "×", "⊗"]),
    (Operator::Divide, Level::Product, &["/", "÷"]),
    (Operator::Modulo, Level::Product, &["mod", "%"]),
];

impl Operator {
    pub fn spelt(text: &str) -> Option<Operator> {
        OPERATORS.iter().find(|(.., spellings)| spellings.contains(&text)).map(|row| row.0)
    }

    pub fn level(self) -> Level {
        OPERATORS[self as usize].1
    }

    pub fn spelling(self) -> &'static str {
        OPERATORS[self as usize].2[0]
    }
}

impl Level {
    /// The level of a right operand, since operators group to the left.
    pub fn tighter(self) -> Level {
        match self {
            Level::Disjunction => Level::Conjunction,
            Level::Conjunction => Level::Negation,
            Level::Negation => Level::Comparison,
            Level::Comparison => Level::Sum,
            Level::Sum => Level::Product,
            Level::Product => Level::Sign,
            Level::Sign | Level::Atom => Level::Atom,
        }
    }
}

impl Expr {
    pub fn level(&self) -> Level {
        match self.kind {
            ExprKind::Binary(operator, ..) => operator.level(),
            ExprKind::Not(_) => Level::Negation,
            ExprKind::Negate(_) | ExprKind::Number(..0) => Level::Sign,
            ExprKind::Number(_) | ExprKind::Truth(_) | ExprKind::Variable(_) => Level::Atom,
        }
    }

    pub fn is_condition(&self) -> bool {
        self.level() <= Level::Comparison || matches!(self.kind, ExprKind::Truth(_))
    }
}
