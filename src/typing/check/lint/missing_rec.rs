//! Warning 101: a function that lacks its `rec`, yet is accepted because an earlier one has its name.
//!
//! Wrapping the earlier function is good style, so all the marks of recursion must be there: a branch
//! that returns without the call, an argument that is more than a parameter or a constant, and types
//! that would still agree with `rec`.

use std::rc::Rc;

use crate::stack::deeper;
use crate::syntax::Span;
use crate::syntax::ast::{self, ExprKind, Label, Name, PatternKind};
use crate::typing::check::Checker;
use crate::typing::env::ValueRef;
use crate::typing::error::Lint;
use crate::typing::types::Ty;

pub struct Redefinition {
    name: Name,
    earlier: ValueRef,
    parameters: Vec<Name>,
    uses: Vec<(Span, Ty)>,
    /// The first use that is a call on something new.
    step: Option<Span>,
}

impl Redefinition {
    pub fn note_use(&mut self, found: &ValueRef, ty: Ty, span: Span) {
        if Rc::ptr_eq(&found.value, &self.earlier.value) {
            self.uses.push((span, ty));
        }
    }

    fn note_call(&mut self, function: &ast::Expr, given: &[(Label, ast::Expr)]) {
        let is_new = |argument: &ast::Expr| match &argument.kind {
            ExprKind::Variable(long) => !self.parameters.contains(&long.name),
            ExprKind::Constant(_) | ExprKind::Construct(_, None) => false,
            _ => true,
        };
        if matches!(&function.kind, ExprKind::Variable(long) if long.qualifier.is_none())
            && self.uses.last().is_some_and(|&(span, _)| span == function.span)
            && given.iter().any(|(_, argument)| is_new(argument))
        {
            self.step.get_or_insert(function.span);
        }
    }

    fn is_used_in(&self, Span { start, end, .. }: Span) -> bool {
        self.uses.iter().any(|(span, _)| (start..end).contains(&span.start))
    }

    /// Whether one branch uses the earlier function, and another returns without it.
    fn has_base_case(&self, expr: &ast::Expr) -> bool {
        let branches: Vec<&ast::Expr> = match &expr.kind {
            ExprKind::Fun { body, .. }
            | ExprKind::Let { body, .. }
            | ExprKind::Annotated(body, _) => vec![body],
            ExprKind::Sequence(steps) => steps.last().into_iter().collect(),
            ExprKind::If { then, otherwise: None, .. } => return self.is_used_in(then.span),
            ExprKind::If { then, otherwise: Some(otherwise), .. } => vec![then, otherwise],
            ExprKind::Function(cases) | ExprKind::Match(_, cases) => {
                cases.iter().map(|case| &case.body).collect()
            }
            _ => return false,
        };
        let (calling, others): (Vec<_>, Vec<_>) =
            branches.into_iter().partition(|branch| self.is_used_in(branch.span));
        let returns = others.into_iter().any(|branch| !raises(branch));
        calling.into_iter().any(|branch| returns || deeper(|| self.has_base_case(branch)))
    }
}

impl Checker<'_> {
    /// Starts to watch a `let` without `rec`, if it defines one function under a name that is taken.
    pub(in crate::typing::check) fn watch_redefinition(
        &mut self,
        written: &[ast::Binding],
    ) -> bool {
        let (true, [binding]) = (self.lints.on, written) else { return false };
        let (Some(name), ExprKind::Fun { .. } | ExprKind::Function(_)) =
            (variable(&binding.pattern), &binding.value.kind)
        else {
            return false;
        };
        let Some(earlier) = self.env.value(&name).cloned() else { return false };
        let (mut parameters, mut value) = (Vec::new(), &binding.value);
        while let ExprKind::Fun { parameter, body, .. } = &value.kind {
            parameters.extend(variable(parameter));
            value = body;
        }
        if let ExprKind::Function(cases) | ExprKind::Match(_, cases) = &value.kind {
            // A case that is a lone variable only renames what is matched.
            parameters.extend(cases.iter().filter_map(|case| variable(&case.pattern)));
        }
        let watch = Redefinition { name, earlier, parameters, uses: Vec::new(), step: None };
        self.lints.redefinitions.push(watch);
        true
    }

    /// The function has just been checked, and its arguments not yet.
    pub(in crate::typing::check) fn note_call(
        &mut self,
        function: &ast::Expr,
        given: &[(Label, ast::Expr)],
    ) {
        self.lints.redefinitions.iter_mut().for_each(|it| it.note_call(function, given));
    }

    /// Ends the watch. The type of the new function must not have been generalised yet.
    pub(in crate::typing::check) fn judge_redefinition(&mut self, binding: &ast::Binding, ty: Ty) {
        let Some(watch) = self.lints.redefinitions.pop() else { return };
        let Some(step) = watch.step.filter(|_| watch.has_base_case(&binding.value)) else { return };
        let before = self.store.graph.snapshot();
        let agrees = watch.uses.iter().all(|&(_, used_at)| self.store.try_unify(used_at, ty));
        self.store.graph.undo(before);
        if agrees {
            self.warn(step, Lint::MissingRec { name: watch.name, binder: binding.pattern.span });
        }
    }
}

fn variable(pattern: &ast::Pattern) -> Option<Name> {
    match &pattern.kind {
        PatternKind::Variable(word) => Some(word.name.clone()),
        PatternKind::Annotated(inner, _) => deeper(|| variable(inner)),
        _ => None,
    }
}

/// A branch that only refuses its input is a wrapper's check, and no base case.
fn raises(expr: &ast::Expr) -> bool {
    match &expr.kind {
        ExprKind::Assert(_) => true,
        ExprKind::Apply { function, .. } => matches!(&function.kind,
            ExprKind::Variable(long) if matches!(&*long.name, "raise" | "failwith" | "invalid_arg")),
        _ => false,
    }
}
