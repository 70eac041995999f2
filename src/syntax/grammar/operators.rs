//! The precedence of every infix operator, in expressions and in patterns.

use chumsky::pratt::{Associativity, left, right};
use chumsky::prelude::*;

use super::combinators::Syntax;
use super::state::{Height, Reading, Seen};
use crate::syntax::lexer::Lexer;
use crate::syntax::{Kind, Span};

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

impl Level {
    pub fn of(kind: Kind) -> Option<Level> {
        use Kind::*;
        Some(match kind {
            ColonEqual => Level::Assignment,
            As => Level::Alias,
            Bar => Level::Alternative,
            Comma => Level::Tuple,
            Or | BarBar => Level::Disjunction,
            Ampersand | AmperAmper => Level::Conjunction,
            Equal | Less | CompareOp => Level::Comparison,
            ConcatOp => Level::Concatenation,
            ColonColon => Level::Cons,
            Plus | PlusDot | PlusEqual | Minus | MinusDot | AddOp => Level::Sum,
            Star | Percent | MultiplyOp => Level::Product,
            PowerOp => Level::Power,
            _ => return None,
        })
    }

    /// `::` goes from the left like `,` and `|`, since all three gather their operands in one flat node.
    fn goes_right(self) -> bool {
        use Level::*;
        matches!(self, Assignment | Disjunction | Conjunction | Concatenation | Power)
    }

    pub fn associativity(self) -> Associativity {
        if self.goes_right() { right(self as u16) } else { left(self as u16) }
    }

    /// Any operator of this level.
    pub fn operator(self) -> impl Syntax<Operator> {
        select! { kind if Level::of(kind) == Some(self) => kind }.map_with(
            move |_, seen: &mut Seen| {
                // A new node pushes its left operand down. `::` and its like seldom make one.
                let gathers = matches!(self, Level::Alternative | Level::Tuple | Level::Cons);
                seen.deepen(usize::from(!gathers));
                let span = seen.span();
                Operator { span, outer: seen.state().descend(1, span.end) }
            },
        )
    }
}

/// An infix operator whose right operand is being read, one level down.
pub struct Operator {
    span: Span,
    outer: Height,
}

impl Operator {
    /// Comes back from the right operand, and gives the operator's place.
    pub fn finish(self, seen: &mut Seen) -> Span {
        seen.state().ascend(self.outer);
        self.span
    }
}

/// Whether `( op )` names a value.
pub fn is_value_operator(kind: Kind) -> bool {
    use Kind::*;
    match kind {
        As | Bar | Comma | ColonColon => false,
        Bang | PrefixOp | HashOp | LetOp | AndOp => true,
        _ => Level::of(kind).is_some(),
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
    let precedence = Level::of(token.kind).filter(|_| is_value_operator(token.kind))?;
    let tighter = [Disjunction, Conjunction, Comparison, Concatenation, Cons, Sum, Product, Power]
        .into_iter()
        .find(|level| *level > precedence);
    let (left, right) = if precedence.goes_right() {
        (tighter, Some(precedence))
    } else {
        (Some(precedence), tighter)
    };
    Some(Fixity::Infix { precedence, left, right })
}
