//! Building variants and records, and reading and writing fields.
//!
//! A constructor or a field is typed as a function would be: each use takes a fresh instance of its
//! declaration. Which declaration a name means is settled first, by [`choice`](super::choice).
//!
//! Invariant: whatever builds or writes goes through `admit` or `field_value`, which refuse a
//! private type. Otherwise anyone could make a value that its module's functions never would.

use super::lookup::plain;
use super::{Checker, Expected};
use crate::syntax::Span;
use crate::syntax::ast::{self, LongName};
use crate::typing::constructor::{ConstructorInstance, FieldInstance, FieldRef};
use crate::typing::error::{Checking, ErrorKind, Reason, Subject, fail};
use crate::typing::path::Namespace;
use crate::typing::signature::Polytype;
use crate::typing::tree::{Expr, ExprKind};
use crate::typing::types::{Shape, Ty};

/// Whether an inline record may stand here. It shares its block with its constructor, so it is not a
/// value of its own: it can only be read, written, or put back under that constructor.
///
/// Invariant: only a variable that a constructor's pattern binds has the type of an inline record.
/// If a parameter or a type variable could, a record of that type could be built elsewhere. It would
/// lack its exception's identity, and each field would be read from its neighbour's place.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Inline {
    Required,
    Allowed,
    Forbidden,
}

impl Checker<'_> {
    pub(super) fn is_inline_record(&self, ty: Ty) -> bool {
        matches!(self.store.graph.shape(ty), Shape::Apply(path, _) if self.store.paths.namespace(*path) == Namespace::InlineRecord)
    }

    /// ```text
    /// C : τ₁ * … * τₙ → τ    Γ ⊢ eᵢ : τᵢ
    /// ────────────────────────────────── Construct
    ///       Γ ⊢ C (e₁, …, eₙ) : τ
    /// ```
    pub(super) fn rule_construct(
        &mut self,
        name: &LongName,
        argument: Option<&ast::Expr>,
        span: Span,
        expected: Expected,
    ) -> Checking<Expr> {
        let instance = self.choose_constructor(name, expected.ty)?;
        let given = match argument {
            Some(ast::Expr { kind: ast::ExprKind::Tuple(parts), .. })
                if instance.arguments.len() > 1 =>
            {
                parts
            }
            argument => argument.map_or(&[][..], std::slice::from_ref),
        };
        let reason = if self.store.graph.is_variable(expected.ty) {
            Reason::Argument(name.span)
        } else {
            expected.reason
        };
        self.admit(&instance, name, given.len(), span, expected)?;
        let mut arguments = Vec::new();
        for (expr, &ty) in given.iter().zip(&instance.arguments) {
            arguments.push(match &expr.kind {
                _ if !instance.constructor.shape().inline_record => {
                    self.argument(expr, Expected::because(ty, reason))?
                }
                ast::ExprKind::Variable(name) => {
                    self.rule_variable(name, Inline::Required, expr.span, ty.into())?
                }
                ast::ExprKind::Record { base, fields } => self.rule_record(
                    base.as_deref(),
                    fields,
                    Inline::Required,
                    expr.span,
                    ty.into(),
                )?,
                _ => return fail(expr.span, ErrorKind::InlineRecordExpected),
            });
        }
        Ok(Expr {
            kind: ExprKind::Construct(instance.constructor, arguments),
            ty: instance.result,
            span,
        })
    }

    /// Checks that the constructor may be given `found` arguments here.
    fn admit(
        &mut self,
        instance: &ConstructorInstance,
        name: &LongName,
        found: usize,
        span: Span,
        expected: Expected,
    ) -> Checking<()> {
        if found != instance.arguments.len() {
            return fail(
                span,
                ErrorKind::ConstructorArity {
                    name: name.written(),
                    expected: instance.arguments.len(),
                    found,
                },
            );
        }
        if instance.private {
            return fail(span, ErrorKind::Private(instance.result));
        }
        self.note_constructor(&instance.constructor);
        self.require(Subject::Expression, span, instance.result, expected)
    }

    /// Construct, for each `::` of a chain in turn.
    ///
    /// ```text
    /// Γ ⊢ e₁ : τ  …  Γ ⊢ eₙ : τ    Γ ⊢ e : τ list
    /// ─────────────────────────────────────────── List
    ///       Γ ⊢ e₁ :: … :: eₙ :: e : τ list
    /// ```
    ///
    /// The tail of `[e₁; …; eₙ]` is `[]`. The rule is drawn for the predefined `::`, but a program
    /// may declare its own, so each cell looks the constructor up.
    pub(super) fn rule_list(
        &mut self,
        heads: &[ast::Expr],
        tail: Option<&ast::Expr>,
        span: Span,
        whole: Expected,
    ) -> Checking<Expr> {
        let name = plain("::", span);
        let mut expected = whole;
        let mut cells = Vec::new();
        for (index, head) in heads.iter().enumerate() {
            let span = if index == 0 { span } else { head.span.to(span) };
            let cons = self.choose_constructor(&name, expected.ty)?;
            self.admit(&cons, &name, 2, span, expected)?;
            let element = expected.part(cons.arguments[0]);
            expected = self.like(element, Reason::Element(head.span)).part(cons.arguments[1]);
            cells.push((cons, self.argument(head, element)?, span));
        }
        let tail = match tail {
            Some(tail) => self.argument(tail, expected)?,
            None => self.rule_construct(&plain("[]", span), None, span, expected)?,
        };
        let (cons, ty) = (cells[0].0.constructor.clone(), cells[0].0.result);
        if cells.iter().all(|(cell, ..)| cell.constructor.is(&cons)) {
            let heads = cells.into_iter().map(|(_, head, _)| head).collect();
            return Ok(Expr {
                kind: ExprKind::List { cons, heads, tail: Box::new(tail) },
                ty,
                span,
            });
        }
        let nest = |rest, (cell, head, span): (ConstructorInstance, Expr, Span)| Expr {
            kind: ExprKind::Construct(cell.constructor, vec![head, rest]),
            ty: cell.result,
            span,
        };
        Ok(cells.into_iter().rev().fold(tail, nest))
    }

    /// The record in `e.x`, `e.x <- v` or `{ e with … }`.
    fn record_operand(&mut self, expr: &ast::Expr, inline: Inline) -> Checking<Expr> {
        let unknown = self.store.variable().into();
        match &expr.kind {
            ast::ExprKind::Variable(name) => self.rule_variable(name, inline, expr.span, unknown),
            _ if inline == Inline::Required => fail(expr.span, ErrorKind::InlineRecordExpected),
            _ => self.check(expr, unknown),
        }
    }

    /// `x : ρ ▸ τ` says that, in some instance of its declaration, the record type ρ has a field
    /// `x` of type τ.
    ///
    /// ```text
    /// xᵢ : ρ ▸ τᵢ    Γ ⊢ eᵢ : τᵢ    ρ has no other field
    /// ────────────────────────────────────────────────── Record
    ///          Γ ⊢ { x₁ = e₁; …; xₙ = eₙ } : ρ
    ///
    /// Γ ⊢ e : ρ'    xᵢ : ρ ▸ τᵢ    Γ ⊢ eᵢ : τᵢ
    /// each other field has one type in ρ' and ρ
    /// ───────────────────────────────────────── With
    ///  Γ ⊢ { e with x₁ = e₁; …; xₙ = eₙ } : ρ
    /// ```
    ///
    /// So the base may have other type arguments than the result, as far as the copied fields
    /// allow.
    pub(super) fn rule_record(
        &mut self,
        base: Option<&ast::Expr>,
        given: &[(LongName, ast::Expr)],
        inline: Inline,
        span: Span,
        expected: Expected,
    ) -> Checking<Expr> {
        let base = base.map(|base| self.record_operand(base, inline)).transpose()?;
        let known = self.known_record(expected.ty).or_else(|| self.known_record(base.as_ref()?.ty));
        let names: Vec<&LongName> = given.iter().map(|(name, _)| name).collect();
        let chosen = self.choose_fields(&names, known, base.is_none())?;
        let shape = self.store.field_instance(chosen[0]).field.record;
        let mut fields = Vec::new();
        let mut places = vec![None; shape.fields.len()];
        chosen.iter().enumerate().for_each(|(at, field)| places[field.index] = Some(at));
        for written in places {
            fields.push(
                written
                    .map(|at| {
                        self.field_value(chosen[at], &given[at].0, &given[at].1, span, expected)
                    })
                    .transpose()?,
            );
        }
        let copied = (0..fields.len()).filter(|index| fields[*index].is_none());
        if let Some(base) = &base {
            let any = self.store.field_instance(chosen[0]).record;
            self.require(Subject::Expression, base.span, base.ty, any.into())?;
            for index in copied {
                let [old, new] =
                    [(); 2].map(|()| self.store.field_instance(FieldRef { index, ..chosen[0] }));
                self.require(Subject::Expression, base.span, base.ty, old.record.into())?;
                self.unify_at(Subject::Expression, span, old.contents, new.contents)?;
                self.require(Subject::Expression, span, new.record, expected)?;
            }
        } else if chosen.len() < fields.len() {
            return fail(
                span,
                ErrorKind::MissingFields(
                    copied.map(|index| shape.fields[index].name.clone()).collect(),
                ),
            );
        }
        Ok(self.node_of(
            ExprKind::Record { shape, base: base.map(Box::new), fields },
            span,
            expected,
        ))
    }

    /// A value for a field of the `record` at `span`. That of a polymorphic field must be as general.
    fn field_value(
        &mut self,
        field: FieldRef,
        name: &LongName,
        value: &ast::Expr,
        span: Span,
        record: Expected,
    ) -> Checking<Expr> {
        // A call's own type may have fewer weak places than the field's, so it is generalised first,
        // as it would be in `let v = … in { field = v }`.
        let mut call = None;
        if matches!(value.kind, ast::ExprKind::Apply { .. }) && self.store.is_polymorphic(field) {
            let value = self.nested(|this| this.infer(value))?;
            self.generalize_value(&value, value.ty);
            call = Some(value);
        }
        let is_generalized = call.is_some();
        let (instance, value) = self.nested(|this| -> Checking<(FieldInstance, Expr)> {
            let instance = this.store.field_instance(field);
            this.require(Subject::Expression, span, instance.record, record)?;
            if instance.private {
                return fail(span, ErrorKind::Private(instance.record));
            }
            let expected = Expected::because(instance.contents, Reason::Argument(name.span));
            let Some(call) = call else { return Ok((instance, this.argument(value, expected)?)) };
            let ty = this.store.instance(call.ty);
            Ok((instance, this.conclude(call.kind, ty, call.span, expected)?))
        })?;
        if !instance.quantified.is_empty() {
            if !is_generalized {
                self.generalize_value(&value, instance.contents);
            }
            let declared = self.store.field_instance(field).contents;
            let goal = Polytype { quantified: instance.quantified, body: instance.contents };
            self.require_generality(&goal, declared, value.span)?;
        }
        Ok(value)
    }

    fn accessed_field(
        &mut self,
        record: &ast::Expr,
        name: &LongName,
    ) -> Checking<(Expr, FieldRef, FieldInstance)> {
        let record = self.record_operand(record, Inline::Allowed)?;
        let known = self.known_record(record.ty);
        let field = self.choose_fields(&[name], known, false)?[0];
        let instance = self.store.field_instance(field);
        self.require(
            Subject::Expression,
            record.span,
            record.ty,
            Expected::because(instance.record, Reason::Argument(name.span)),
        )?;
        Ok((record, field, instance))
    }

    /// ```text
    /// Γ ⊢ e : ρ    x : ρ ▸ τ
    /// ────────────────────── Field
    ///      Γ ⊢ e.x : τ
    /// ```
    pub(super) fn rule_field(
        &mut self,
        record: &ast::Expr,
        name: &LongName,
        span: Span,
        expected: Expected,
    ) -> Checking<Expr> {
        let (record, _, instance) = self.accessed_field(record, name)?;
        self.conclude(
            ExprKind::Field(Box::new(record), instance.field),
            instance.contents,
            span,
            expected,
        )
    }

    /// ```text
    /// Γ ⊢ e₁ : ρ    x : ρ ▸ τ    Γ ⊢ e₂ : τ    x is mutable
    /// ───────────────────────────────────────────────────── SetField
    ///                 Γ ⊢ e₁.x <- e₂ : unit
    /// ```
    pub(super) fn rule_set_field(
        &mut self,
        record: &ast::Expr,
        name: &LongName,
        value: &ast::Expr,
        span: Span,
        expected: Expected,
    ) -> Checking<Expr> {
        let (record, field, instance) = self.accessed_field(record, name)?;
        let value = self.field_value(field, name, value, span, record.ty.into())?;
        if !instance.field.record.fields[field.index].mutable {
            return fail(span, ErrorKind::Immutable(name.name.clone()));
        }
        let kind = ExprKind::SetField(Box::new(record), instance.field, Box::new(value));
        self.conclude_as(kind, self.store.predefined.unit, span, expected)
    }
}
