//! The value restriction (Wright, 1995): which expressions surely make no new mutable state that
//! their result could hold, and so may have their whole type generalised.
//!
//! The test looks at an expression's form and not at its type, so it turns down nearly every call.
//!
//! Invariant: it errs only towards `false`. If `ref []` passed, it would get the type `'a list ref`
//! for every `'a`, and a list of integers could be stored in it and read back as one of strings.

use super::tree::{Case, Expr, ExprKind, Item, Module};
use crate::primitive::Intrinsic;
use crate::stack::deeper;

pub fn is_nonexpansive(expr: &Expr) -> bool {
    deeper(|| match &expr.kind {
        ExprKind::Constant(_)
        | ExprKind::Variable { .. }
        | ExprKind::Primitive { .. }
        | ExprKind::Function(_)
        | ExprKind::Unreachable => true,
        ExprKind::Let(bindings, body) => bindings.are_values && is_nonexpansive(body),
        ExprKind::Apply(function, arguments) => {
            let raises = function.intrinsic() == Some(Intrinsic::Raise);
            let waits = arguments.first().is_some_and(|first| first.value.is_none());
            ((raises && arguments.len() == 1) || (waits && is_nonexpansive(function)))
                && arguments.iter().flat_map(|argument| &argument.value).all(is_nonexpansive)
        }
        ExprKind::Match(scrutinee, cases) => {
            is_nonexpansive(scrutinee) && cases.cases.iter().all(is_plain_case)
        }
        ExprKind::Tuple(parts) | ExprKind::Construct(_, parts) => parts.iter().all(is_nonexpansive),
        ExprKind::List { heads, tail, .. } => {
            heads.iter().all(is_nonexpansive) && is_nonexpansive(tail)
        }
        ExprKind::Record { shape, base, fields } => {
            let mut fields = fields.iter().zip(&shape.fields);
            base.as_deref().is_none_or(is_nonexpansive)
                && fields.all(|(value, field)| {
                    value.as_ref().is_none_or(|value| !field.mutable && is_nonexpansive(value))
                })
        }
        ExprKind::Lazy(inner) => is_nonexpansive(inner),
        ExprKind::Field(inner, _) | ExprKind::Assert(inner) => is_nonexpansive(inner),
        ExprKind::Array(elements) => elements.is_empty(),
        ExprKind::If { then, otherwise, .. } => {
            is_nonexpansive(then) && otherwise.as_deref().is_none_or(is_nonexpansive)
        }
        ExprKind::Sequence(steps) => steps.last().is_none_or(is_nonexpansive),
        ExprKind::Local(item, body) => is_plain_item(item) && is_nonexpansive(body),
        ExprKind::Try(..)
        | ExprKind::SetField(..)
        | ExprKind::While { .. }
        | ExprKind::For { .. } => false,
    })
}

fn is_plain_case(case: &Case) -> bool {
    !case.pattern.catches()
        && case.guard.as_ref().is_none_or(is_nonexpansive)
        && is_nonexpansive(&case.body)
}

fn is_plain_item(item: &Item) -> bool {
    match item {
        Item::Eval(_) => true,
        Item::Let(bindings) => bindings.are_values,
        // An exception can carry a value from one instance of the type to another.
        Item::Extension { .. } => false,
        Item::Module(_, module) => is_plain_module(module),
    }
}

fn is_plain_module(module: &Module) -> bool {
    deeper(|| match module {
        Module::At(_) | Module::Primitive(..) | Module::Functor(..) => true,
        Module::Structure { items, .. } => items.iter().all(is_plain_item),
        Module::Let(_, first, second) => is_plain_module(first) && is_plain_module(second),
        Module::Apply(..) => false,
    })
}
