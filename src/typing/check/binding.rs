//! `let`, `let rec` and binding operators.
//!
//! This is where polymorphism comes from. A bound value is checked one level deeper than its `let`,
//! and whatever is still that deep afterwards is unknown to Γ, so it can be generalised.
//!
//! Invariant: every binding of a group that is not a value is weakened before any is generalised.
//! Otherwise one reference could be written at one type and read at another.

use super::cases::{Arm, has_constructor};
use super::construction::Inline;
use super::lookup::plain;
use super::pattern::{Binder, Bound};
use super::{Checker, Expected};
use crate::stack::deeper;
use crate::syntax::Span;
use crate::syntax::ast::{self, Label, TypeExpr, TypeExprKind, Word};
use crate::typing::error::{Checking, ErrorKind, Reason, Subject, error, fail};
use crate::typing::nonexpansive::is_nonexpansive;
use crate::typing::path::Namespace;
use crate::typing::recursion;
use crate::typing::signature::Polytype;
use crate::typing::tree::{Argument, Binding, Bindings, Expr, ExprKind, Pattern, PatternKind};
use crate::typing::types::{Shape, Ty, Tys};

/// Whether all the uses of a definition are in sight.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Reach {
    Local,
    Exported,
}

impl Checker<'_> {
    /// ```text
    /// Γ ⊢ e₁ : τ₁    Γ, x : Gen(τ₁, Γ) ⊢ e₂ : τ₂
    /// ────────────────────────────────────────── Let
    ///        Γ ⊢ let x = e₁ in e₂ : τ₂
    /// ```
    ///
    /// ```text
    /// Γ, f : τ₁ ⊢ e₁ : τ₁    Γ, f : Gen(τ₁, Γ) ⊢ e₂ : τ₂
    /// ────────────────────────────────────────────────── LetRec
    ///           Γ ⊢ let rec f = e₁ in e₂ : τ₂
    /// ```
    ///
    /// Gen quantifies the variables of τ₁ that Γ does not mention, as far as the value restriction
    /// allows.
    pub(super) fn rule_let(
        &mut self,
        recursive: bool,
        bindings: &[ast::Binding],
        body: &ast::Expr,
        span: Span,
        expected: Expected,
    ) -> Checking<Expr> {
        // As in OCaml, the value then comes first and its type can choose the constructor.
        if let (false, [only]) = (recursive, bindings)
            && has_constructor(&only.pattern)
        {
            return self.rule_match(&only.value, &Arm::only(&only.pattern, body), span, expected);
        }
        self.scoped(|this| {
            let (bindings, _) = this.bindings(Reach::Local, recursive, bindings)?;
            let body = this.check(body, expected)?;
            Ok(Expr { ty: body.ty, kind: ExprKind::Let(bindings, Box::new(body)), span })
        })
    }

    /// Checks the bindings and brings their variables into scope.
    pub(super) fn bindings(
        &mut self,
        reach: Reach,
        recursive: bool,
        written: &[ast::Binding],
    ) -> Checking<(Bindings, Vec<Bound>)> {
        let mut binder = Binder::default();
        let checked = self.nested(|this| -> Checking<Vec<(Binding, Polytype)>> {
            let patterns: Vec<(Pattern, Tys)> = written
                .iter()
                .map(|binding| {
                    let earlier = binder.bound.len();
                    let (pattern, quantified) = this.let_pattern(&mut binder, &binding.pattern)?;
                    if reach == Reach::Local {
                        this.expect_some_use(&pattern, &binder.bound[earlier..]);
                    }
                    Ok((pattern, quantified))
                })
                .collect::<Checking<_>>()?;
            if recursive {
                for ((pattern, _), binding) in patterns.iter().zip(written) {
                    this.prepare_recursion(pattern, &binding.value)?;
                }
                this.bring_into_scope(&binder.bound);
            }
            let stamps =
                binder.bound.iter().filter(|_| recursive).map(|it| it.ident.stamp).collect();
            let bind = |((pattern, quantified), binding): ((Pattern, Tys), &ast::Binding)| {
                let watching = !recursive && this.watch_redefinition(written);
                let since = this.uses_so_far();
                let (value, goal) = this.let_value(&pattern, &quantified, &binding.value)?;
                if watching {
                    this.judge_redefinition(binding, value.ty);
                }
                if recursive {
                    this.set_aside_uses(&pattern, &stamps, since);
                }
                if matches!(binding.pattern.kind, ast::PatternKind::Any) {
                    this.note_ignored(&binding.value, value.ty);
                }
                Ok((Binding { failure: pattern.span, pattern, value }, goal))
            };
            patterns.into_iter().zip(written).map(bind).collect()
        })?;
        let are_values = self.generalize_group(&checked, &binder.bound)?;
        let bindings = checked.into_iter().map(|(binding, _)| binding).collect();
        let bindings = Bindings { recursive, bindings, are_values };
        if recursive {
            recursion::check(&bindings, self.store)
                .map_err(|span| error(span, ErrorKind::RecursiveValue))?;
        } else {
            self.bring_into_scope(&binder.bound);
        }
        Ok((bindings, binder.bound))
    }

    /// Generalises the bindings of one `let`, each of which comes with the type that its value was
    /// checked against. Says whether they are all values.
    ///
    /// They share variables, so all are weakened before any is generalised. Otherwise, in
    /// `let rec f x = cell := [x] and cell = ref []`, `f` could put anything in one cell.
    fn generalize_group(
        &mut self,
        group: &[(Binding, Polytype)],
        bound: &[Bound],
    ) -> Checking<bool> {
        let mut are_values = true;
        for (binding, goal) in group {
            self.check_irrefutable(&binding.pattern);
            if !is_nonexpansive(&binding.value) {
                are_values = false;
                self.store.weaken(goal.body);
            }
        }
        bound.iter().for_each(|variable| self.store.generalize(variable.ty));
        for (binding, goal) in group {
            self.store.generalize(binding.value.ty);
            self.require_generality(goal, binding.pattern.ty, binding.value.span)?;
        }
        Ok(are_values)
    }

    /// The pattern and, for `x : 'a 'b. t`, the generic variables that its type quantifies.
    fn let_pattern(
        &mut self,
        binder: &mut Binder,
        pattern: &ast::Pattern,
    ) -> Checking<(Pattern, Tys)> {
        if let ast::PatternKind::Annotated(inner, annotation) = &pattern.kind
            && let (ast::PatternKind::Variable(word), TypeExprKind::Poly(..)) =
                (&inner.kind, &annotation.kind)
        {
            let Polytype { quantified, body } = self.quantified_annotation(annotation)?;
            let kind = PatternKind::Variable(self.bind(binder, word, body)?);
            return Ok((Pattern { kind, ty: body, span: pattern.span }, quantified));
        }
        let unknown = self.store.variable();
        let mut pattern = self.pattern(binder, pattern, unknown.into())?;
        if let PatternKind::Alias(inner, name) = &pattern.kind
            && matches!(inner.kind, PatternKind::Any)
        {
            pattern.kind = PatternKind::Variable(name.clone());
        }
        Ok((pattern, Tys::new()))
    }

    /// The value, and what it was checked against: the pattern's type, with a fresh variable for each
    /// quantified one.
    fn let_value(
        &mut self,
        pattern: &Pattern,
        quantified: &[Ty],
        value: &ast::Expr,
    ) -> Checking<(Expr, Polytype)> {
        let reason = match pattern.kind {
            _ if !quantified.is_empty() => Reason::Annotation(pattern.span),
            PatternKind::Variable(_) => Reason::Unknown,
            _ => Reason::Pattern(pattern.span),
        };
        let mut quantified = self.store.named_instances(&[&[pattern.ty], quantified].concat());
        let body = quantified.remove(0);
        Ok((self.check(value, Expected::because(body, reason))?, Polytype { quantified, body }))
    }

    /// Gives a recursive name the outline of its type, so that its calls can use labels.
    fn prepare_recursion(&mut self, pattern: &Pattern, value: &ast::Expr) -> Checking<()> {
        if !matches!(pattern.kind, PatternKind::Variable(_)) {
            return fail(pattern.span, ErrorKind::RecursivePattern);
        }
        let (declared, outline) = (self.store.instance(pattern.ty), self.outline(value));
        self.unify_at(Subject::Pattern, pattern.span, declared, outline)
    }

    /// What the form of an expression says about its type.
    fn outline(&mut self, expr: &ast::Expr) -> Ty {
        use ast::ExprKind::*;
        deeper(|| match &expr.kind {
            _ if self.is_hole(expr) => self.store.variable(),
            Fun { label, body, .. } => {
                let result = self.outline(body);
                self.function_outline(label, result)
            }
            Function(cases) if let Some(first) = cases.first() => {
                let result = self.outline(&first.body);
                self.function_outline(&Label::None, result)
            }
            Match(_, cases) if let Some(first) = cases.first() => self.outline(&first.body),
            Sequence(steps) if let Some(last) = steps.last() => self.outline(last),
            Let { body, .. } | Try(body, _) | If { then: body, .. } => self.outline(body),
            Tuple(parts) => {
                let parts = parts.iter().map(|part| self.outline(part)).collect();
                self.store.make(Shape::Tuple(parts))
            }
            Annotated(inner, annotation) => {
                let (inner, declared) = (self.outline(inner), self.type_outline(annotation));
                // A clash is reported when the expression itself is checked.
                self.store.try_unify(inner, declared);
                declared
            }
            _ => self.store.variable(),
        })
    }

    fn type_outline(&mut self, written: &TypeExpr) -> Ty {
        deeper(|| match &written.kind {
            TypeExprKind::Arrow(label, _, result) => {
                let result = self.type_outline(result);
                self.function_outline(label, result)
            }
            TypeExprKind::Tuple(parts) => {
                let parts = parts.iter().map(|part| self.type_outline(part)).collect();
                self.store.make(Shape::Tuple(parts))
            }
            TypeExprKind::Apply(name, arguments)
                if let Ok(path) = self.find_path(Namespace::Type, name)
                    && self.store.type_decl(path).parameters.len() == arguments.len() =>
            {
                let arguments: Tys =
                    arguments.iter().map(|argument| self.type_outline(argument)).collect();
                self.store.apply(path, &arguments)
            }
            _ => self.store.variable(),
        })
    }

    fn function_outline(&mut self, label: &Label, result: Ty) -> Ty {
        let parameter = self.store.variable();
        let parameter = self.passed_as(label, parameter);
        self.store.arrow(label.clone(), parameter, result)
    }

    /// `let* p = a and* q = b in e` is `( let* ) (( and* ) a b) (fun (p, q) -> e)`.
    ///
    /// ```text
    /// Γ ⊢ ( let* ) : τ₁ → (τ₂ → τ₃) → τ    Γ ⊢ a : τ₁    Γ ⊢ fun p -> e : τ₂ → τ₃
    /// ─────────────────────────────────────────────────────────────────────────── LetOp
    ///                           Γ ⊢ let* p = a in e : τ
    /// ```
    pub(super) fn rule_let_operator(
        &mut self,
        bindings: &[(Word, ast::Binding)],
        body: &ast::Expr,
        span: Span,
        expected: Expected,
    ) -> Checking<Expr> {
        let ((word, first), others) = bindings.split_first().expect("a let binds something");
        let pair = |left: ast::Pattern, (_, right): &(Word, ast::Binding)| ast::Pattern {
            span: left.span.to(right.pattern.span),
            kind: ast::PatternKind::Tuple(vec![left, right.pattern.clone()]),
        };
        let pattern = others.iter().fold(first.pattern.clone(), pair);
        let [bound, contents, inner, result] = [(); 4].map(|()| self.store.variable());
        let continuation = self.store.function(contents, inner);
        let operator = self.binary_operator(word, bound, continuation, result)?;
        let reason = Reason::Argument(word.span);
        let value = self.and_operators(&first.value, others, Expected::because(bound, reason))?;
        let continuation = self.rule_fun(
            &Label::None,
            None,
            &Arm::only(&pattern, body),
            false,
            span,
            Expected::because(continuation, reason),
        )?;
        self.conclude(call(operator, value, continuation), result, span, expected)
    }

    fn and_operators(
        &mut self,
        first: &ast::Expr,
        others: &[(Word, ast::Binding)],
        expected: Expected,
    ) -> Checking<Expr> {
        let Some(((word, last), others)) = others.split_last() else {
            return self.check(first, expected);
        };
        let [left, right, ty] = [(); 3].map(|()| self.store.variable());
        let operator = self.binary_operator(word, left, right, ty)?;
        let (reason, span) = (Reason::Argument(word.span), first.span.to(last.value.span));
        let left = deeper(|| self.and_operators(first, others, Expected::because(left, reason)))?;
        let right = self.check(&last.value, Expected::because(right, reason))?;
        // Unlike arguments, these run from left to right.
        let (binding, left) = self.temporary("left", left);
        let call = Expr { kind: call(operator, left, right), ty, span };
        self.conclude(ExprKind::Let(binding, Box::new(call)), ty, span, expected)
    }

    fn binary_operator(&mut self, word: &Word, left: Ty, right: Ty, result: Ty) -> Checking<Expr> {
        let partial = self.store.function(right, result);
        let ty = self.store.function(left, partial);
        self.rule_variable(&plain(&word.name, word.span), Inline::Forbidden, word.span, ty.into())
    }
}

fn call(operator: Expr, left: Expr, right: Expr) -> ExprKind {
    let arguments = [left, right].map(|value| Argument { label: Label::None, value: Some(value) });
    ExprKind::Apply(Box::new(operator), arguments.into())
}
