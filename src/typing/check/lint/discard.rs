//! Warnings 5 and 10: a value is thrown away that is a function still awaiting arguments, or is not `()`.
//!
//! The typing rules let a statement have any type, so this is all that notices a forgotten
//! argument, or an `=` written for `<-` or `:=`. A value given to `ignore` or `let _` is dropped on
//! purpose, and so need not be `()`.

use super::Delayed;
use crate::stack::deeper;
use crate::syntax::Span;
use crate::syntax::ast::{self, ItemKind, Label, Notation};
use crate::typing::check::Checker;
use crate::typing::check::cases::has_constructor;
use crate::typing::error::{Intent, Lint};
use crate::typing::tree::{Argument, Expr, ExprKind};
use crate::typing::types::{Shape, Ty};

pub struct Discard {
    ty: Ty,
    /// The last part of a statement. Outside a statement, a value may be dropped on purpose.
    statement: Option<Span>,
    /// For each expression that may give the value, its span if it is an application.
    results: Vec<Option<Span>>,
    /// Whether one more argument could be written straight after it.
    extensible: bool,
    assignment: Option<Intent>,
}

impl Checker<'_> {
    /// The left side of a `;`, or the body of a loop.
    pub(in crate::typing::check) fn note_statement(&mut self, written: &ast::Expr, checked: &Expr) {
        if self.lints.on && !self.is_unit(checked.ty) {
            let last = last_part(written);
            let extensible = matches!(
                last.kind,
                ast::ExprKind::Variable(_)
                    | ast::ExprKind::Apply { notation: Notation::Juxtaposed, .. }
            ) && last.span == written.span;
            let (statement, assignment) = (Some(last.span), assignment(checked));
            self.discard(Discard {
                statement,
                extensible,
                assignment,
                ..Discard::of(written, checked.ty)
            });
        }
    }

    /// The `e` of `ignore e` or `let _ = e`.
    pub(in crate::typing::check) fn note_ignored(&mut self, written: &ast::Expr, ty: Ty) {
        if self.lints.on {
            self.discard(Discard::of(written, ty));
        }
    }

    fn discard(&mut self, discard: Discard) {
        match self.store.head(discard.ty) {
            Shape::Variable(_) => self.lints.delayed.push(Delayed::Discard(discard)),
            _ => self.judge_discard(discard),
        }
    }

    pub(super) fn judge_discard(&mut self, discard: Discard) {
        let Discard { ty, statement, results, extensible, assignment } = discard;
        match self.store.head(ty) {
            Shape::Variable(_) => {}
            Shape::Arrow(arrow) => {
                let lacks_unit =
                    extensible && arrow.label == Label::None && self.is_unit(arrow.parameter);
                let intent = if lacks_unit { Intent::CallWithUnit } else { Intent::Call };
                for application in results {
                    match (application, statement) {
                        (Some(span), _) => self.warn(span, Lint::PartialApplication { lacks_unit }),
                        (None, Some(span)) => self.warn(span, Lint::NonUnitStatement(Some(intent))),
                        (None, None) => {}
                    }
                }
            }
            _ => {
                if let Some(span) = statement.filter(|_| !self.is_unit(ty)) {
                    self.warn(span, Lint::NonUnitStatement(assignment));
                }
            }
        }
    }

    fn is_unit(&mut self, ty: Ty) -> bool {
        self.store.arguments_of(ty, self.store.predefined.unit).is_some()
    }
}

impl Discard {
    fn of(written: &ast::Expr, ty: Ty) -> Discard {
        let mut results = Vec::new();
        find_results(written, &mut results);
        Discard { ty, statement: None, results, extensible: false, assignment: None }
    }
}

fn find_results(expr: &ast::Expr, results: &mut Vec<Option<Span>>) {
    use ast::ExprKind::*;
    let mut visit = |expr: &ast::Expr| deeper(|| find_results(expr, results));
    match &expr.kind {
        Let { body, .. } | Local(_, body) => visit(body),
        Sequence(steps) => steps.last().into_iter().for_each(visit),
        Match(_, cases) => cases.iter().for_each(|case| visit(&case.body)),
        Try(body, cases) => {
            visit(body);
            cases.iter().for_each(|case| visit(&case.body));
        }
        If { then, otherwise: Some(otherwise), .. } => {
            visit(then);
            visit(otherwise);
        }
        Apply { .. } => results.push(Some(expr.span)),
        _ => results.push(None),
    }
}

/// Looks through definitions and earlier statements. A `let` of a constructor counts as a `match`.
fn last_part(mut expr: &ast::Expr) -> &ast::Expr {
    use ast::ExprKind::*;
    loop {
        expr = match &expr.kind {
            Let { bindings, body, .. } if !matches!(&bindings[..], [only] if has_constructor(&only.pattern)) => {
                body
            }
            Local(item, body) if !matches!(item.kind, ItemKind::Open(_)) => body,
            Sequence(steps) if let Some(last) = steps.last() => last,
            _ => return expr,
        }
    }
}

/// The assignment that a comparison with `=` resembles.
fn assignment(statement: &Expr) -> Option<Intent> {
    let ("=", [Argument { value: Some(left), .. }, Argument { value: Some(right), .. }]) =
        primitive_call(statement)?
    else {
        return None;
    };
    let between = Span { start: left.span.end, end: right.span.start, ..left.span };
    // In parentheses, or after the name of a function, it could not stand before `<-`.
    let starts_with = |part: &Expr| part.span.start == left.span.start;
    Some(match (&left.kind, primitive_call(left)) {
        (ExprKind::Field(record, field), _)
            if field.record.fields[field.index].mutable && starts_with(record) =>
        {
            Intent::Store { between }
        }
        (_, Some(("Array.get", [Argument { value: Some(array), .. }, _])))
            if starts_with(array) =>
        {
            Intent::Store { between }
        }
        (_, Some(("!", [Argument { value: Some(cell), .. }]))) => {
            Intent::Assign { left: left.span, cell: cell.span, between }
        }
        _ => Intent::Change,
    })
}

fn primitive_call(expr: &Expr) -> Option<(&str, &[Argument])> {
    let ExprKind::Apply(function, arguments) = &expr.kind else { return None };
    let ExprKind::Primitive { written, .. } = &function.kind else { return None };
    Some((written, arguments))
}
