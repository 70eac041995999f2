//! Functions: `fun`, `function` and `fun (type a)`.
//!
//! The expected type is split into a parameter and a result before the body is looked at. So an
//! annotation on the whole function reaches its patterns and its body, and a mistake is reported
//! there and not at the `fun`.
//!
//! Invariant: what is inferred for a parameter is not generalised inside the body. Otherwise
//! `fun f -> (f 1, f true)` would be accepted, and could be given `succ`.

use std::rc::Rc;

use super::cases::Arm;
use super::{Checker, Expected};
use crate::syntax::Span;
use crate::syntax::ast::{self, Label, Word};
use crate::typing::error::{Checking, Subject};
use crate::typing::path::Namespace;
use crate::typing::signature::TypeDecl;
use crate::typing::tree::{Expr, ExprKind, Function};
use crate::typing::types::{Level, Shape, Ty, Tys};

impl Checker<'_> {
    /// ```text
    /// p : τ₁ ⇒ Γ'    Γ, Γ' ⊢ e : τ₂
    /// ───────────────────────────── Fun
    ///   Γ ⊢ fun p -> e : τ₁ → τ₂
    /// ```
    pub(super) fn rule_fun(
        &mut self,
        label: &Label,
        default: Option<&ast::Expr>,
        arms: &[Arm],
        implicit: bool,
        span: Span,
        expected: Expected,
    ) -> Checking<Expr> {
        let (parameter, result) = self.arrow_parts(label, span, expected)?;
        let matched = match default {
            Some(_) => self.contents(
                Subject::Pattern,
                span,
                self.store.predefined.option,
                parameter.into(),
            )?,
            None => parameter,
        };
        let heads = self.heads(arms, expected.part(matched), false)?;
        let default = default.map(|default| self.check(default, matched.into())).transpose()?;
        let cases = self.bodies(heads, arms, expected.part(result))?;
        let cases = self.covering(cases, span)?;
        let function = Function { label: label.clone(), default, cases, implicit, span };
        let ty = self.store.arrow(label.clone(), parameter, result);
        Ok(Expr { kind: ExprKind::Function(Rc::new(function)), ty, span })
    }

    /// The parameter and the result of the function type that is expected.
    fn arrow_parts(&mut self, label: &Label, span: Span, expected: Expected) -> Checking<(Ty, Ty)> {
        let whole = self.store.instance(expected.ty);
        if let Some(arrow) = self.store.as_arrow(whole).filter(|arrow| arrow.label == *label) {
            return Ok((arrow.parameter, arrow.result));
        }
        let (parameter, result) = (self.store.variable(), self.store.variable());
        let parameter = self.passed_as(label, parameter);
        let arrow = self.store.arrow(label.clone(), parameter, result);
        self.require(Subject::Expression, span, arrow, expected.part(whole))?;
        Ok((parameter, result))
    }

    /// In `fun (type a) -> e`, `a` is an abstract type inside `e` and a variable outside it.
    ///
    /// ```text
    /// Γ, type a ⊢ e : τ    α is fresh
    /// ─────────────────────────────── NewType
    /// Γ ⊢ fun (type a) -> e : τ[α/a]
    /// ```
    pub(super) fn rule_new_type(
        &mut self,
        name: &Word,
        body: &ast::Expr,
        span: Span,
        expected: Expected,
    ) -> Checking<Expr> {
        let variable = self.store.make(Shape::Variable(Some(name.name.clone())));
        let (path, body) = self.scoped(|this| {
            this.nested(|this| {
                let path = this.store.new_path(Namespace::Type, &name.name);
                this.store
                    .types
                    .insert(path, Rc::new(TypeDecl::abstract_type(Tys::new(), name.span)));
                this.env.add_path(this.store, path);
                Ok((path, this.infer(body)?))
            })
        })?;
        for node in self.store.graph.reachable(&[body.ty], Level::OUTERMOST) {
            if matches!(self.store.graph.shape(node), Shape::Apply(found, _) if *found == path) {
                self.store.graph.link(node, variable);
            }
        }
        self.require(Subject::Expression, span, body.ty, expected)?;
        Ok(body)
    }
}
