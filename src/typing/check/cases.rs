//! The cases of `match`, `function` and `try`.
//!
//! All the patterns are checked before any body, each against its own instance of the matched type.
//! So a polymorphic value binds polymorphic variables, as it would in a `let`.

use super::pattern::{Binder, Bound};
use super::{Checker, Expected};
use crate::stack::deeper;
use crate::syntax::Span;
use crate::syntax::ast;
use crate::typing::coverage::{self, Coverage};
use crate::typing::error::{Checking, ErrorKind, Reason, Subject, Warning, WarningKind, fail};
use crate::typing::nonexpansive::is_nonexpansive;
use crate::typing::tree::{Case, Cases, Expr, ExprKind, Pattern, PatternKind};
use crate::typing::types::Ty;

/// A case, or something that is checked like one.
#[derive(Clone, Copy)]
pub(super) struct Arm<'t> {
    pub pattern: &'t ast::Pattern,
    pub guard: Option<&'t ast::Expr>,
    pub body: &'t ast::Expr,
}

impl<'t> Arm<'t> {
    pub fn only(pattern: &'t ast::Pattern, body: &'t ast::Expr) -> [Arm<'t>; 1] {
        [Arm { pattern, guard: None, body }]
    }

    pub fn all(cases: &'t [ast::Case]) -> Vec<Arm<'t>> {
        cases
            .iter()
            .map(|case| Arm {
                pattern: &case.pattern,
                guard: case.guard.as_ref(),
                body: &case.body,
            })
            .collect()
    }
}

pub(super) type Heads = Vec<(Pattern, Vec<Bound>)>;

impl Checker<'_> {
    /// ```text
    /// Γ ⊢ e : σ    pᵢ : σ ⇒ Γᵢ    Γ, Γᵢ ⊢ eᵢ : τ
    /// ────────────────────────────────────────── Match
    ///        Γ ⊢ match e with pᵢ -> eᵢ : τ
    /// ```
    pub(super) fn rule_match(
        &mut self,
        scrutinee: &ast::Expr,
        arms: &[Arm],
        span: Span,
        expected: Expected,
    ) -> Checking<Expr> {
        let scrutinee = self.nested(|this| this.infer(scrutinee))?;
        self.generalize_value(&scrutinee, scrutinee.ty);
        let heads = self.heads(
            arms,
            Expected::because(scrutinee.ty, Reason::Scrutinee(scrutinee.span)),
            true,
        )?;
        let cases = self.bodies(heads, arms, expected)?;
        let cases = self.covering(cases, span)?;
        Ok(self.node_of(ExprKind::Match(Box::new(scrutinee), cases), span, expected))
    }

    /// ```text
    /// Γ ⊢ e : τ    pᵢ : exn ⇒ Γᵢ    Γ, Γᵢ ⊢ eᵢ : τ
    /// ──────────────────────────────────────────── Try
    ///          Γ ⊢ try e with pᵢ -> eᵢ : τ
    /// ```
    pub(super) fn rule_try(
        &mut self,
        body: &ast::Expr,
        arms: &[Arm],
        span: Span,
        expected: Expected,
    ) -> Checking<Expr> {
        let later = self.like(expected, Reason::Branch(body.span));
        let body = self.check(body, expected)?;
        let exn = self.store.constant(self.store.predefined.exn);
        let heads = self.heads(arms, exn.into(), false)?;
        let cases = self.bodies(heads, arms, later)?;
        self.check_reach(cases.iter().map(|case| (&case.pattern, case)).collect())?;
        Ok(Expr { ty: body.ty, kind: ExprKind::Try(Box::new(body), cases), span })
    }

    /// Generalises the type of a value just checked one level deeper, as far as is sound.
    pub(super) fn generalize_value(&mut self, value: &Expr, ty: Ty) {
        if !is_nonexpansive(value) {
            self.store.weaken(ty);
        }
        self.store.generalize(ty);
    }

    /// What the siblings of a node expect: if that node is what fixes the type, it is the reason.
    pub(super) fn like(&mut self, expected: Expected, first: Reason) -> Expected {
        if self.store.graph.is_variable(expected.ty) {
            Expected::because(expected.ty, first)
        } else {
            expected
        }
    }

    pub(super) fn heads(
        &mut self,
        arms: &[Arm],
        mut matched: Expected,
        may_catch: bool,
    ) -> Checking<Heads> {
        if arms.iter().any(|arm| has_constructor(arm.pattern)) {
            // The constructors' declarations should not rename the abbreviations in the matched type.
            matched.ty = self.store.duplicate(matched.ty);
        }
        let (heads, common) = self.nested(|this| -> Checking<(Heads, Ty)> {
            let (mut heads, mut instances) = (Heads::new(), Vec::new());
            for arm in arms {
                let instance = this.nested(|this| this.store.instance(matched.ty));
                this.store.generalize_structure(instance);
                let (mut binder, own) = (Binder::default(), matched.part(instance));
                let check = if may_catch { Self::case_pattern } else { Self::pattern };
                heads.push((check(this, &mut binder, arm.pattern, own)?, binder.bound));
                instances.push(instance);
            }
            let common = this.store.variable();
            for (arm, instance) in arms.iter().zip(instances) {
                let instance = this.store.instance(instance);
                this.require(Subject::Pattern, arm.pattern.span, instance, matched.part(common))?;
            }
            Ok((heads, common))
        })?;
        self.store.generalize(common);
        heads
            .iter()
            .flat_map(|(_, bound)| bound)
            .for_each(|variable| self.store.generalize(variable.ty));
        Ok(heads)
    }

    pub(super) fn bodies(
        &mut self,
        heads: Heads,
        arms: &[Arm],
        expected: Expected,
    ) -> Checking<Vec<Case>> {
        let later = arms
            .first()
            .map_or(expected, |first| self.like(expected, Reason::Branch(first.body.span)));
        heads.iter().for_each(|(pattern, _)| self.expect_use_of_aliases(pattern));
        let mut cases = Vec::with_capacity(arms.len());
        for ((pattern, bound), arm) in heads.into_iter().zip(arms) {
            let expected = if cases.is_empty() { expected } else { later };
            cases.push(self.scoped(|this| {
                this.bring_into_scope(&bound);
                let guard = arm.guard.map(|guard| this.condition(guard)).transpose()?;
                Ok(Case { pattern, guard, body: this.check(arm.body, expected)? })
            })?);
        }
        Ok(cases)
    }

    /// Warns of values that the cases miss, and of cases that no value reaches.
    pub(super) fn covering(&mut self, cases: Vec<Case>, span: Span) -> Checking<Cases> {
        let (mut values, mut exceptions) = (Vec::new(), Vec::new());
        for case in &cases {
            let earlier = values.len();
            split(&case.pattern, case, &mut values, &mut exceptions);
            if case.guard.is_some() && case.pattern.catches() && values.len() > earlier {
                return fail(case.pattern.span, ErrorKind::GuardedMixedCase);
            }
        }
        if values.is_empty() {
            return fail(span, ErrorKind::NoValueCase);
        }
        if self.hole.is_some() {
            // Coverage can be costly, and has no bearing on types.
            return Ok(Cases { cases, exhaustive: false, failure: span });
        }
        let before = self.warnings.len();
        let coverage = self.check_reach(values)?;
        if !exceptions.is_empty() {
            self.check_reach(exceptions)?;
        }
        let exhaustive = coverage.is_exhaustive();
        if !exhaustive && let Some(last) = cases.last() {
            self.note_captured_cases(&last.body, before);
        }
        self.warnings.splice(before..before, partial_match(coverage, span));
        Ok(Cases { cases, exhaustive, failure: span })
    }

    /// If a `match` that lacks a case ends in another with no parentheses, the unused cases of that
    /// one were probably meant for it. Their warnings are the last of the first `count`.
    fn note_captured_cases(&mut self, body: &Expr, count: usize) {
        let (ExprKind::Match(_, Cases { cases, .. }) | ExprKind::Try(_, cases)) = &body.kind else {
            return;
        };
        if cases.last().is_none_or(|last| last.body.span.end != body.span.end) {
            return;
        }
        for warning in self.warnings[..count].iter_mut().rev() {
            let own =
                cases.binary_search_by_key(&warning.span.start, |case| case.pattern.span.start);
            if own.is_err() || !matches!(warning.kind, WarningKind::UnusedCase) {
                break;
            }
            warning.kind = WarningKind::CapturedCase;
        }
    }

    /// Warns if the pattern of a `let` can fail.
    pub(super) fn check_irrefutable(&mut self, pattern: &Pattern) {
        let coverage =
            coverage::check(&[(pattern, false)], &mut |ty, tag| self.store.is_empty(ty, tag));
        self.warnings.extend(partial_match(coverage, pattern.span));
    }

    fn check_reach(&mut self, rows: Vec<(&Pattern, &Case)>) -> Checking<Coverage> {
        let patterns: Vec<(&Pattern, bool)> =
            rows.iter().map(|(pattern, case)| (*pattern, case.guard.is_some())).collect();
        let coverage = coverage::check(&patterns, &mut |ty, tag| self.store.is_empty(ty, tag));
        for (index, (pattern, case)) in rows.iter().enumerate() {
            match (
                coverage.unused_cases.contains(&index),
                matches!(case.body.kind, ExprKind::Unreachable),
            ) {
                (true, false) => self
                    .warnings
                    .push(Warning { span: pattern.span, kind: WarningKind::UnusedCase }),
                (false, true) => return fail(pattern.span, ErrorKind::NotRefuted),
                _ => {}
            }
        }
        let unused = coverage.unused_alternatives.iter();
        self.warnings
            .extend(unused.map(|&span| Warning { span, kind: WarningKind::UnusedAlternative }));
        Ok(coverage)
    }
}

fn partial_match(coverage: Coverage, span: Span) -> Option<Warning> {
    let Coverage { missing, guard_may_cover, .. } = coverage;
    missing.map(|example| Warning {
        span,
        kind: WarningKind::PartialMatch { example, guard_may_cover },
    })
}

type Rows<'t> = Vec<(&'t Pattern, &'t Case)>;

/// Sorts a case's alternatives into those for values and those for exceptions.
fn split<'t>(
    pattern: &'t Pattern,
    case: &'t Case,
    values: &mut Rows<'t>,
    exceptions: &mut Rows<'t>,
) {
    match &pattern.kind {
        PatternKind::Exception(inner) => exceptions.push((inner, case)),
        PatternKind::Or(alternatives) if pattern.catches() => {
            alternatives
                .iter()
                .for_each(|alternative| deeper(|| split(alternative, case, values, exceptions)));
        }
        _ => values.push((pattern, case)),
    }
}

pub(super) fn has_constructor(pattern: &ast::Pattern) -> bool {
    use ast::PatternKind::*;
    deeper(|| match &pattern.kind {
        Construct(..) | List { .. } => true,
        Any | Variable(_) | Constant(_) | Range(..) => false,
        Alias(inner, _) | Annotated(inner, _) | Lazy(inner) | Exception(inner) | Open(_, inner) => {
            has_constructor(inner)
        }
        Tuple(parts) | Array(parts) | Or(parts) => parts.iter().any(has_constructor),
        Record(fields) => fields.iter().any(|(_, part)| has_constructor(part)),
    })
}
