//! The precedence of every infix operator, in expressions and in patterns.

use crate::syntax::Kind;
use crate::syntax::lexer::Lexer;

/// How tightly an operator binds, the loosest first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Level {
    Assignment,
    Alias,
    Alternative,
    Tuple,
    Disjunction,
    Conjunction,
    Comparison,
    Concatenation,
    Cons,
    Sum,
    Product,
    Power,
}

/// An operator's level, and the loosest level that its right operand may hold. The two are equal
/// when it associates to the right. `,`, `|` and `::` gather all their operands in one flat node.
fn levels(kind: Kind) -> Option<(Level, Level)> {
    use Kind::*;
    Some(match kind {
        ColonEqual => (Level::Assignment, Level::Assignment),
        As => (Level::Alias, Level::Alternative),
        Bar => (Level::Alternative, Level::Tuple),
        Comma => (Level::Tuple, Level::Disjunction),
        Or | BarBar => (Level::Disjunction, Level::Disjunction),
        Ampersand | AmperAmper => (Level::Conjunction, Level::Conjunction),
        Equal | Less | CompareOp => (Level::Comparison, Level::Concatenation),
        ConcatOp => (Level::Concatenation, Level::Concatenation),
        ColonColon => (Level::Cons, Level::Sum),
        Plus | PlusDot | PlusEqual | Minus | MinusDot | AddOp => (Level::Sum, Level::Product),
        Star | Percent | MultiplyOp => (Level::Product, Level::Power),
        PowerOp => (Level::Power, Level::Power),
        _ => return None,
    })
}

/// If `kind` is an operator that binds at least as tightly as `loosest`, its right operand's level.
pub fn right_operand(kind: Kind, loosest: Level) -> Option<Level> {
    levels(kind).filter(|&(level, _)| level >= loosest).map(|(_, right)| right)
}

/// Whether `( op )` names a value.
pub fn is_value_operator(kind: Kind) -> bool {
    use Kind::*;
    match kind {
        As | Bar | Comma | ColonColon => false,
        Bang | PrefixOp | HashOp | LetOp | AndOp => true,
        _ => levels(kind).is_some(),
    }
}

/// How an operator's name is written among its operands.
#[derive(Clone, Copy)]
pub enum Fixity {
    Prefix,
    /// With the loosest level that each operand may hold. `None` is tighter than all of them.
    Infix {
        precedence: Level,
        left: Option<Level>,
        right: Option<Level>,
    },
    /// `#…`, which binds tighter than application.
    Hash,
}

pub fn fixity(name: &str) -> Option<Fixity> {
    use Level::*;
    let token = Lexer::new(name).next().filter(|token| token.end as usize == name.len())?;
    match token.kind {
        Kind::Bang | Kind::PrefixOp => return Some(Fixity::Prefix),
        Kind::HashOp => return Some(Fixity::Hash),
        _ => {}
    }
    let (precedence, right) = levels(token.kind).filter(|_| is_value_operator(token.kind))?;
    let tighter = [Disjunction, Conjunction, Comparison, Concatenation, Cons, Sum, Product, Power]
        .into_iter()
        .find(|level| *level > precedence);
    Some(Fixity::Infix {
        precedence,
        left: if right == precedence { tighter } else { Some(precedence) },
        right: Some(right),
    })
}
