//! Checking with a hole: one expression is taken to have whatever type its context wants.
//!
//! The search for an error's cause uses this to ask whether changing that expression could mend a
//! definition.
//!
//! Invariant: the expression in the hole constrains nothing around it. If one of its unifications
//! outlived it, the conflict would come back and clear a guilty expression.

use super::{Checker, Expected};
use crate::syntax::Span;
use crate::syntax::ast;
use crate::typing::env::Env;
use crate::typing::error::{Checking, TypeError};
use crate::typing::tree::{Expr, ExprKind};
use crate::typing::types::Ty;

/// The place of a hole, and what the checker found out there.
pub struct Hole {
    pub span: Span,
    /// The type of the expression that stood there, if it has one by itself.
    pub own: Option<Ty>,
    /// The names in scope, and the type that the hole was given, if the checker got that far.
    pub context: Option<(Env, Ty)>,
}

impl Checker<'_> {
    /// Checks an item with a hole at `span`. Also gives the error that there still is, if any.
    pub fn with_hole(&mut self, item: &ast::Item, span: Span) -> (Hole, Option<Box<TypeError>>) {
        self.hole = Some(Hole { span, own: None, context: None });
        let error = self.declare(item).err();
        (self.hole.take().expect("the checker keeps its hole"), error)
    }

    pub(super) fn is_hole(&self, expr: &ast::Expr) -> bool {
        self.hole.as_ref().is_some_and(|hole| hole.span == expr.span)
    }

    /// ```text
    /// ───────── Hole
    /// Γ ⊢ □ : τ
    /// ```
    ///
    /// The expression that stood there is still inferred, to record its own type, and all that this
    /// unified is then undone.
    pub(super) fn rule_hole(&mut self, expr: &ast::Expr, expected: Expected) -> Checking<Expr> {
        self.hole = None;
        let (env, before) = (self.env.clone(), self.store.graph.snapshot());
        let own = self.infer(expr).ok().map(|checked| self.store.duplicate(checked.ty));
        self.store.graph.undo(before);
        self.env = env.clone();
        // An empty tuple counts as a value, so that a `let` generalises the hole's type.
        let node = self.node_of(ExprKind::Tuple(Vec::new()), expr.span, expected);
        self.hole = Some(Hole { span: expr.span, own, context: Some((env, node.ty)) });
        Ok(node)
    }
}
