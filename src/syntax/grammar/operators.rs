//! The precedence of every infix operator, in expressions and in patterns.

use crate::syntax::Kind;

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
