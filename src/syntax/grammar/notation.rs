//! The notation of the blackboard, which is read inside views and nowhere else.
//!
//! The lexer knows nothing of views: to it `λ` is an illegal character and `letrec` a name. While a
//! view's subject is being read, the grammar sees such tokens as the kinds that they stand for.

use super::expressions::expr;
use crate::syntax::Kind::{self, *};
use crate::syntax::ast::{Expr, ExprKind, Label, LongName, Word};
use crate::syntax::lexer::is_greek;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Dialect {
    Ocaml,
    Notes,
    /// The same, where a prefix `+` is an operator on a pair.
    Pure,
    /// The same with no expressions, which leaves capitals free to be variables.
    FirstOrder,
}

impl Dialect {
    /// What a token of a view is read as, given the kind of the one after it.
    pub fn reading(self, kind: Kind, text: &str, next: Kind) -> Kind {
        let first_order = self == Dialect::FirstOrder;
        match (kind, text) {
            (Lower, "letrec") if next == Lower && !first_order => Let,
            (Illegal, "λ") if !first_order => Fun,
            (Illegal, "⊕") => Plus,
            (Illegal, "≤" | "≥") => CompareOp,
            (Illegal, "∀") => Forall,
            (Illegal, "·") => Dot,
            (Illegal, _) if text.starts_with(is_greek) => Unknown,
            _ if !first_order => kind,
            (Illegal, "λ") => Unknown,
            (Upper, _) if !matches!(next, Dot | LeftParen) => Unknown,
            (Illegal, "∅") => EmptySet,
            (Illegal, "∘" | "◦") => ConcatOp,
            (Illegal, "≐" | "≟") | (PrefixOp, "?=") => Equal,
            (Illegal, "↦" | "←") | (LeftArrow, _) => ColonEqual,
            _ => kind,
        }
    }
}

/// Whether this is `+ (a, b)` or `- (a, b)`.
pub fn is_operation_on_pair(sign: &Word, operand: &Expr) -> bool {
    matches!(&*sign.name, "+" | "-")
        && matches!(&operand.kind, ExprKind::Tuple(parts) if parts.len() == 2)
}

type Arguments = Vec<(Label, Expr)>;

/// Turns the start of `ifthenelse (b, (x, y)) …` into an `if`, and leaves any other call as it is.
pub fn conditional_call(head: Expr, mut arguments: Arguments) -> (Expr, Arguments) {
    if let ExprKind::Variable(LongName { qualifier: None, name, .. }) = &head.kind
        && &**name == "ifthenelse"
        && let Some((Label::None, Expr { kind: ExprKind::Tuple(parts), span })) =
            arguments.first_mut()
        && let Some([condition, then, otherwise]) = take_branches(parts)
    {
        let kind = ExprKind::If { condition, then, otherwise: Some(otherwise) };
        let conditional = expr(kind, head.span.to(*span));
        arguments.remove(0);
        return (conditional, arguments);
    }
    (head, arguments)
}

/// Empties `(b, (x, y))` or `(b, x, y)`, and no other tuple.
fn take_branches(parts: &mut Vec<Expr>) -> Option<[Box<Expr>; 3]> {
    if let [_, Expr { kind: ExprKind::Tuple(branches), .. }] = &mut parts[..]
        && branches.len() == 2
    {
        let branches = std::mem::take(branches);
        parts.splice(1.., branches);
    }
    let three: [Expr; 3] = (parts.len() == 3).then(|| std::mem::take(parts))?.try_into().ok()?;
    Some(three.map(Box::new))
}
