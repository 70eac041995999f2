//! Expressions: the dispatch on their form, and the rules for the simple ones.
//!
//! Each form has one `rule_` method, with its rule drawn above it. `Γ ⊢ e : τ` says that, with the
//! names of Γ in scope, `e` has type τ. A method is told the type that is expected and builds the
//! typed node; inferring is checking against a fresh variable.
//!
//! Invariant: when a rule succeeds, its node's type has been unified with the expected one. Callers
//! do not compare the two again, so a rule that forgot would let an expression pass for any type.

use super::cases::Arm;
use super::construction::Inline;
use super::pattern::Binder;
use super::{Checker, Expected};
use crate::stack::deeper;
use crate::syntax::Span;
use crate::syntax::ast::{self, Constant, LongName, TypeExpr};
use crate::typing::env::ValueRef;
use crate::typing::error::{Checking, ErrorKind, OpenUse, Reason, Subject, error, fail};
use crate::typing::path::Path;
use crate::typing::tree::{Expr, ExprKind};
use crate::typing::types::{Shape, Ty};

impl Checker<'_> {
    pub(super) fn infer(&mut self, expr: &ast::Expr) -> Checking<Expr> {
        let unknown = self.store.variable();
        self.check(expr, unknown.into())
    }

    pub(super) fn check(&mut self, expr: &ast::Expr, expected: Expected) -> Checking<Expr> {
        let checked = deeper(|| self.apply_rule(expr, expected));
        // A type that was cut short may be what caused an error, so that is reported instead.
        self.poll(expr.span).and(checked)
    }

    fn apply_rule(&mut self, expr: &ast::Expr, expected: Expected) -> Checking<Expr> {
        use ast::ExprKind::*;
        let span = expr.span;
        match &expr.kind {
            _ if self.is_hole(expr) => self.rule_hole(expr, expected),
            Constant(constant) => self.rule_constant(constant, span, expected),
            Variable(name) => self.rule_variable(name, Inline::Forbidden, span, expected),
            Let { recursive, bindings, body } => {
                self.rule_let(*recursive, bindings, body, span, expected)
            }
            LetOperator { bindings, body } => {
                self.rule_let_operator(bindings, body, span, expected)
            }
            Fun { label, default, parameter, body, implicit } => self.rule_fun(
                label,
                default.as_deref(),
                &Arm::only(parameter, body),
                *implicit,
                span,
                expected,
            ),
            Function(cases) => {
                self.rule_fun(&ast::Label::None, None, &Arm::all(cases), false, span, expected)
            }
            NewType(name, body) => self.rule_new_type(name, body, span, expected),
            Apply { function, arguments, .. } => self.rule_app(function, arguments, span, expected),
            Match(scrutinee, cases) => self.rule_match(scrutinee, &Arm::all(cases), span, expected),
            Try(body, cases) => self.rule_try(body, &Arm::all(cases), span, expected),
            Tuple(parts) => self.rule_tuple(parts, span, expected),
            Construct(name, argument) => {
                self.rule_construct(name, argument.as_deref(), span, expected)
            }
            List { heads, tail } => self.rule_list(heads, tail.as_deref(), span, expected),
            Record { base, fields } => {
                self.rule_record(base.as_deref(), fields, Inline::Forbidden, span, expected)
            }
            Field(record, name) => self.rule_field(record, name, span, expected),
            SetField(record, name, value) => {
                self.rule_set_field(record, name, value, span, expected)
            }
            Array(elements) => self.rule_array(elements, span, expected),
            If { condition, then, otherwise } => {
                self.rule_if(condition, then, otherwise.as_deref(), span, expected)
            }
            Sequence(steps) => self.rule_sequence(steps, span, expected),
            While { condition, body } => self.rule_while(condition, body, span, expected),
            For { counter, from, to, upward, body } => {
                self.rule_for(counter, (from, to), *upward, body, span, expected)
            }
            Annotated(inner, annotation) => self.rule_annotated(inner, annotation, span, expected),
            Coerce { value, from, to } => {
                self.rule_coerce(value, from.as_deref(), to, span, expected)
            }
            Assert(condition) => self.rule_assert(condition, span, expected),
            Lazy(inner) => self.rule_lazy(inner, span, expected),
            Local(item, body) => self.rule_local(item, body, span, expected),
            Unreachable => Ok(self.node_of(ExprKind::Unreachable, span, expected)),
        }
    }

    /// A node whose type is `ty`, which must be what is expected.
    pub(super) fn conclude(
        &mut self,
        kind: ExprKind,
        ty: Ty,
        span: Span,
        expected: Expected,
    ) -> Checking<Expr> {
        self.require(Subject::Expression, span, ty, expected)?;
        Ok(Expr { kind, ty, span })
    }

    /// As [`Checker::conclude`], for a type such as `unit`.
    pub(super) fn conclude_as(
        &mut self,
        kind: ExprKind,
        path: Path,
        span: Span,
        expected: Expected,
    ) -> Checking<Expr> {
        let ty = self.store.constant(path);
        self.conclude(kind, ty, span, expected)
    }

    /// A node that is already known to have the expected type.
    pub(super) fn node_of(&mut self, kind: ExprKind, span: Span, expected: Expected) -> Expr {
        Expr { kind, ty: self.store.instance(expected.ty), span }
    }

    fn check_as(&mut self, expr: &ast::Expr, path: Path, reason: Reason) -> Checking<Expr> {
        let ty = self.store.constant(path);
        self.check(expr, Expected::because(ty, reason))
    }

    pub(super) fn condition(&mut self, expr: &ast::Expr) -> Checking<Expr> {
        self.check_as(expr, self.store.predefined.bool, Reason::Condition)
    }

    /// An expression whose value is thrown away. It may have any type.
    fn statement(&mut self, expr: &ast::Expr) -> Checking<Expr> {
        self.infer(expr).inspect(|checked| self.note_statement(expr, checked))
    }

    /// ```text
    /// c is a literal of type τ
    /// ──────────────────────── Const
    ///        Γ ⊢ c : τ
    /// ```
    ///
    /// Where a format is expected, a string literal is one, and its conversions give its type.
    fn rule_constant(
        &mut self,
        constant: &Constant,
        span: Span,
        expected: Expected,
    ) -> Checking<Expr> {
        let ty = match constant {
            Constant::String(text) if let Some(format) = self.expected_format(expected.ty) => {
                self.format_type(format, text, span)?
            }
            _ => self.store.constant(self.store.predefined.type_of(constant)),
        };
        self.conclude(ExprKind::Constant(constant.clone()), ty, span, expected)
    }

    /// ```text
    /// x : σ ∈ Γ    τ is an instance of σ
    /// ────────────────────────────────── Var
    ///             Γ ⊢ x : τ
    /// ```
    pub(super) fn rule_variable(
        &mut self,
        name: &LongName,
        inline: Inline,
        span: Span,
        expected: Expected,
    ) -> Checking<Expr> {
        let found = self.find_value(name)?;
        let ValueRef { value, address } = &found;
        match (inline, self.is_inline_record(value.ty)) {
            (Inline::Forbidden, true) => return fail(span, ErrorKind::InlineRecordEscapes),
            (Inline::Required, false) => return fail(span, ErrorKind::InlineRecordExpected),
            _ => {}
        }
        let written = name.written();
        let kind = match value.primitive.clone() {
            Some(primitive) => ExprKind::Primitive { written, primitive },
            None => {
                self.note_use(address);
                ExprKind::Variable { written, address: address.clone() }
            }
        };
        let ty = self.store.instance(value.ty);
        self.note_variable(&found, ty, span);
        if self.store.graph.is_variable(ty) {
            self.open_uses.push(OpenUse { binder: value.span, span });
        }
        self.conclude(kind, ty, span, expected)
    }

    /// ```text
    ///    Γ ⊢ e₁ : τ₁  …  Γ ⊢ eₙ : τₙ
    /// ───────────────────────────────── Tuple
    /// Γ ⊢ (e₁, …, eₙ) : τ₁ * … * τₙ
    /// ```
    fn rule_tuple(
        &mut self,
        parts: &[ast::Expr],
        span: Span,
        expected: Expected,
    ) -> Checking<Expr> {
        let types = self.tuple_parts(Subject::Expression, span, parts.len(), expected)?;
        let parts: Vec<Expr> = parts
            .iter()
            .zip(types)
            .map(|(part, ty)| self.check(part, expected.part(ty)))
            .collect::<Checking<_>>()?;
        let ty = self.store.make(Shape::Tuple(parts.iter().map(|part| part.ty).collect()));
        Ok(Expr { kind: ExprKind::Tuple(parts), ty, span })
    }

    /// ```text
    ///   Γ ⊢ e₁ : τ  …  Γ ⊢ eₙ : τ
    /// ───────────────────────────── Array
    /// Γ ⊢ [| e₁; …; eₙ |] : τ array
    /// ```
    fn rule_array(
        &mut self,
        elements: &[ast::Expr],
        span: Span,
        expected: Expected,
    ) -> Checking<Expr> {
        let mut element = expected.part(self.contents(
            Subject::Expression,
            span,
            self.store.predefined.array,
            expected,
        )?);
        let mut checked = Vec::new();
        for expr in elements {
            let later = self.like(element, Reason::Element(expr.span));
            checked.push(self.check(expr, element)?);
            element = later;
        }
        Ok(self.node_of(ExprKind::Array(checked), span, expected))
    }

    /// ```text
    ///       Γ ⊢ e : τ
    /// ───────────────────── Lazy
    /// Γ ⊢ lazy e : τ lazy_t
    /// ```
    fn rule_lazy(&mut self, inner: &ast::Expr, span: Span, expected: Expected) -> Checking<Expr> {
        let contents =
            self.contents(Subject::Expression, span, self.store.predefined.lazy, expected)?;
        let inner = self.check(inner, expected.part(contents))?;
        Ok(self.node_of(ExprKind::Lazy(inner.into()), span, expected))
    }

    /// ```text
    /// Γ ⊢ c : bool    Γ ⊢ a : τ    Γ ⊢ b : τ       Γ ⊢ c : bool    Γ ⊢ a : unit
    /// ────────────────────────────────────── If    ──────────────────────────── IfThen
    ///       Γ ⊢ if c then a else b : τ                Γ ⊢ if c then a : unit
    /// ```
    fn rule_if(
        &mut self,
        condition: &ast::Expr,
        then: &ast::Expr,
        otherwise: Option<&ast::Expr>,
        span: Span,
        expected: Expected,
    ) -> Checking<Expr> {
        let condition = Box::new(self.condition(condition)?);
        let Some(otherwise) = otherwise else {
            let then =
                Box::new(self.check_as(then, self.store.predefined.unit, Reason::MissingElse)?);
            let ty = then.ty;
            return self.conclude(
                ExprKind::If { condition, then, otherwise: None },
                ty,
                span,
                expected,
            );
        };
        let later = self.like(expected, Reason::Branch(then.span));
        let then = Box::new(self.check(then, expected)?);
        let otherwise = Box::new(self.check(otherwise, later)?);
        self.require(Subject::Expression, otherwise.span, otherwise.ty, later.part(then.ty))?;
        Ok(Expr {
            ty: then.ty,
            kind: ExprKind::If { condition, then, otherwise: Some(otherwise) },
            span,
        })
    }

    /// ```text
    /// Γ ⊢ e₁ : τ₁  …  Γ ⊢ eₙ : τₙ
    /// ─────────────────────────── Seq
    ///     Γ ⊢ e₁; …; eₙ : τₙ
    /// ```
    ///
    /// As in OCaml, throwing away a value that is not `()` earns a warning at most.
    fn rule_sequence(
        &mut self,
        steps: &[ast::Expr],
        span: Span,
        expected: Expected,
    ) -> Checking<Expr> {
        let (last, first) = steps.split_last().expect("a sequence has two steps or more");
        let mut steps: Vec<Expr> =
            first.iter().map(|step| self.statement(step)).collect::<Checking<_>>()?;
        let last = self.check(last, expected)?;
        let ty = last.ty;
        steps.push(last);
        Ok(Expr { kind: ExprKind::Sequence(steps), ty, span })
    }

    /// ```text
    ///  Γ ⊢ c : bool    Γ ⊢ e : τ
    /// ──────────────────────────── While
    /// Γ ⊢ while c do e done : unit
    /// ```
    fn rule_while(
        &mut self,
        condition: &ast::Expr,
        body: &ast::Expr,
        span: Span,
        expected: Expected,
    ) -> Checking<Expr> {
        let (condition, body) =
            (Box::new(self.condition(condition)?), Box::new(self.statement(body)?));
        self.conclude_as(
            ExprKind::While { condition, body },
            self.store.predefined.unit,
            span,
            expected,
        )
    }

    /// ```text
    /// Γ ⊢ a : int    Γ ⊢ b : int    Γ, i : int ⊢ e : τ
    /// ──────────────────────────────────────────────── For
    ///       Γ ⊢ for i = a to b do e done : unit
    /// ```
    fn rule_for(
        &mut self,
        counter: &ast::Pattern,
        (from, to): (&ast::Expr, &ast::Expr),
        upward: bool,
        body: &ast::Expr,
        span: Span,
        expected: Expected,
    ) -> Checking<Expr> {
        let int = self.store.predefined.int;
        let from = Box::new(self.check_as(from, int, Reason::LoopBound)?);
        let to = Box::new(self.check_as(to, int, Reason::LoopBound)?);
        let (mut binder, ty) =
            (Binder::default(), self.store.generic(Shape::Apply(int, Default::default())));
        let counter = match &counter.kind {
            ast::PatternKind::Variable(word) => self.bind(&mut binder, word, ty)?,
            ast::PatternKind::Any => self.store.ident(&"_".into()),
            _ => return fail(counter.span, ErrorKind::BadCounter),
        };
        let body = Box::new(self.scoped(|this| {
            this.bring_into_scope(&binder.bound);
            this.statement(body)
        })?);
        self.conclude_as(
            ExprKind::For { counter, from, to, upward, body },
            self.store.predefined.unit,
            span,
            expected,
        )
    }

    /// ```text
    ///    Γ ⊢ c : bool
    /// ─────────────────── Assert    ──────────────────── AssertFalse
    /// Γ ⊢ assert c : unit           Γ ⊢ assert false : τ
    /// ```
    ///
    /// `assert false` never returns, so it has every type.
    fn rule_assert(
        &mut self,
        condition: &ast::Expr,
        span: Span,
        expected: Expected,
    ) -> Checking<Expr> {
        let condition = self.condition(condition)?;
        let fails = matches!(&condition.kind, ExprKind::Construct(constructor, _) if &*constructor.shape().name == "false");
        let kind = ExprKind::Assert(Box::new(condition));
        if fails {
            Ok(self.node_of(kind, span, expected))
        } else {
            self.conclude_as(kind, self.store.predefined.unit, span, expected)
        }
    }

    /// ```text
    /// t denotes τ    Γ ⊢ e : τ
    /// ──────────────────────── Annot
    ///     Γ ⊢ (e : t) : τ
    /// ```
    fn rule_annotated(
        &mut self,
        inner: &ast::Expr,
        annotation: &TypeExpr,
        span: Span,
        expected: Expected,
    ) -> Checking<Expr> {
        let declared = self.annotation(annotation)?;
        let inner =
            self.argument(inner, Expected::because(declared, Reason::Annotation(annotation.span)))?;
        let ty = self.store.instance(declared);
        self.require(Subject::Expression, span, ty, expected)?;
        Ok(Expr { ty, ..inner })
    }

    /// ```text
    /// Γ ⊢ e : τ₁    t denotes τ₂    τ₁ is a subtype of τ₂
    /// ─────────────────────────────────────────────────── Coerce
    ///                  Γ ⊢ (e :> t) : τ₂
    /// ```
    ///
    /// In `(e : s :> t)`, the first premise is about `(e : s)`.
    fn rule_coerce(
        &mut self,
        value: &ast::Expr,
        from: Option<&TypeExpr>,
        to: &TypeExpr,
        span: Span,
        expected: Expected,
    ) -> Checking<Expr> {
        let unknown = self.store.variable().into();
        let value = match from {
            Some(annotation) => self.rule_annotated(value, annotation, value.span, unknown)?,
            None => self.check(value, unknown)?,
        };
        let ty = self.type_expr(to)?;
        // As in OCaml, a coercion between types that are not fully known must say what it starts from.
        let reveals = from.is_some() || self.store.graph.variables(&[value.ty, ty]).is_empty();
        self.store
            .subtype(value.ty, ty, reveals)
            .map_err(|_| error(span, ErrorKind::NotASubtype { found: value.ty, expected: ty }))?;
        self.require(Subject::Expression, span, ty, expected)?;
        Ok(Expr { ty, ..value })
    }

    /// ```text
    /// Γ ⊢ d ⇒ Γ'    Γ, Γ' ⊢ e : τ    τ mentions no type that d declares
    /// ───────────────────────────────────────────────────────────────── Local
    ///                        Γ ⊢ let d in e : τ
    /// ```
    ///
    /// `d` is a `module`, an `exception` or an `open`. Unifying τ with a variable of the outer
    /// level is what checks the last premise.
    fn rule_local(
        &mut self,
        item: &ast::Item,
        body: &ast::Expr,
        span: Span,
        expected: Expected,
    ) -> Checking<Expr> {
        let (items, body) = self.scoped(|this| {
            this.nested(|this| Ok((this.local_item(item)?, this.check(body, expected)?)))
        })?;
        let outside = self.store.variable();
        self.unify_at(Subject::Expression, body.span, body.ty, outside)?;
        let wrap = |body: Expr, item| Expr {
            ty: body.ty,
            kind: ExprKind::Local(Box::new(item), Box::new(body)),
            span,
        };
        Ok(items.into_iter().rev().fold(body, wrap))
    }
}
