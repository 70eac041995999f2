//! The constructs that hold patterns, each turned into rows for [`matching`](super::matching).
//!
//! `match`, `try` and a destructuring `let` differ mainly in what happens when no row is left: a
//! `try` raises its exception again, and the others raise `Match_failure`.
//!
//! Invariant: the subject is evaluated once, into variables, before any test. The rows mention only
//! those, so backtracking repeats no effect of it.

use std::borrow::Cow;

use super::Lowering;
use super::matching::Row;
use crate::compile::ir::{Join, Kind, Label, Operator, Step, Term, Var};
use crate::runtime::Predefined;
use crate::stack::deeper;
use crate::syntax::Span;
use crate::typing::Ident;
use crate::typing::tree::{Case, Cases, Expr, ExprKind, Pattern, PatternKind};

impl Lowering<'_> {
    pub(super) fn match_with(&mut self, subject: &Expr, cases: &Cases) -> Term {
        if cases.cases.iter().any(|case| catches(&case.pattern)) {
            return self.match_or_catch(subject, cases);
        }
        let mut steps = Vec::new();
        let subject = self.subject(subject, true, &mut steps);
        let body = self.cases(subject, cases);
        self.scope(steps, body)
    }

    /// Evaluates what is to be matched. A tuple is not built, unless a pattern names it. OCaml runs
    /// its components from left to right after `match`, but not after `let`.
    pub(super) fn subject(&mut self, expr: &Expr, forward: bool, steps: &mut Vec<Step>) -> Var {
        let ExprKind::Tuple(components) = &expr.kind else {
            let value = self.expr(expr);
            return self.save(value, steps);
        };
        let evaluate = |component| deeper(|| self.subject(component, false, steps));
        let mut vars: Vec<Var>;
        if forward {
            vars = components.iter().map(evaluate).collect();
        } else {
            vars = components.iter().rev().map(evaluate).collect();
            vars.reverse();
        }
        let tuple = self.fresh();
        self.components.insert(tuple, vars);
        tuple
    }

    pub(super) fn cases(&mut self, subject: Var, cases: &Cases) -> Term {
        let rows = cases.cases.iter().map(|case| self.row(subject, &case.pattern, case)).collect();
        self.complete(rows, cases)
    }

    fn row<'p>(&mut self, subject: Var, pattern: &'p Pattern, case: &Case) -> Row<'p> {
        // A lone variable is the subject itself, so that it may be stored as its own uses suggest.
        if let PatternKind::Variable(ident) = &pattern.kind {
            self.adopt(ident, subject);
        }
        self.variables_of(pattern);
        let guard = case.guard.as_ref().map(|guard| self.expr(guard));
        Row::new(subject, pattern, guard, self.expr(&case.body))
    }

    fn adopt(&mut self, ident: &Ident, subject: Var) {
        if self.variable(subject).ident.is_none() && !self.components.contains_key(&subject) {
            self.variable(subject).ident = Some(ident.clone());
            self.named.insert(ident.stamp, subject);
        }
    }

    /// A guard could change what has been tested, so a match on mutable data keeps all its tests.
    fn complete(&mut self, rows: Vec<Row>, cases: &Cases) -> Term {
        if cases.exhaustive && !cases.cases.iter().any(|case| reads_state(&case.pattern)) {
            return self.decide(rows, None);
        }
        self.or_else(rows, |this| this.raise_at(Predefined::MatchFailure, cases.failure))
    }

    fn or_else(&mut self, rows: Vec<Row>, failure: impl FnOnce(&mut Self) -> Term) -> Term {
        let label = self.label();
        let body = self.decide(rows, Some(label));
        if !self.exits[label.0 as usize] {
            return body;
        }
        Kind::Catch(Join { body, label, parameters: Vec::new() }, failure(self)).into()
    }

    fn or_reraise(&mut self, rows: Vec<Row>, exception: Var) -> Term {
        self.or_else(rows, |this| {
            let exception = this.mention(exception);
            this.pure(Operator::Reraise, [exception])
        })
    }

    pub(super) fn try_with(&mut self, body: &Expr, cases: &[Case]) -> Term {
        let (body, exception) = (self.expr(body), self.fresh());
        let rows = cases.iter().map(|case| self.row(exception, &case.pattern, case)).collect();
        Kind::Try { body, exception, handler: self.or_reraise(rows, exception) }.into()
    }

    /// The value cases run outside the handler, which the subject leaves by an exit.
    fn match_or_catch(&mut self, subject: &Expr, cases: &Cases) -> Term {
        let (label, value, exception) = (self.label(), self.fresh(), self.fresh());
        let subject = self.expr(subject);
        let body = self.exit(label, vec![subject]);
        let halves: Vec<_> = cases.cases.iter().map(|case| split(&case.pattern)).collect();
        let (mut returned, mut raised, mut shared) = (Vec::new(), Vec::new(), Vec::new());
        for (case, halves) in cases.cases.iter().zip(&halves) {
            match halves {
                (Some(pattern), None) => returned.push(self.row(value, pattern, case)),
                (None, Some(pattern)) => raised.push(self.row(exception, pattern, case)),
                (Some(on_value), Some(on_exception)) => {
                    let (label, parameters) = (self.label(), self.variables_of(on_value));
                    for (rows, subject, pattern) in
                        [(&mut returned, value, on_value), (&mut raised, exception, on_exception)]
                    {
                        let guard = case.guard.as_ref().map(|guard| self.expr(guard));
                        rows.push(Row::new(
                            subject,
                            pattern,
                            guard,
                            self.exit_with(label, &parameters),
                        ));
                    }
                    shared.push((label, parameters, self.expr(&case.body)));
                }
                (None, None) => {}
            }
        }
        let body =
            Kind::Try { body, exception, handler: self.or_reraise(raised, exception) }.into();
        let join = Join { body, label, parameters: vec![value] };
        let whole = Kind::Catch(join, self.complete(returned, cases)).into();
        shared.into_iter().fold(whole, |body, (label, parameters, handler)| {
            Kind::Catch(Join { body, label, parameters }, handler).into()
        })
    }

    /// Binds a pattern's variables for the steps that follow.
    pub(super) fn destructure(
        &mut self,
        pattern: &Pattern,
        subject: Var,
        failure: Span,
        steps: &mut Vec<Step>,
    ) {
        if let PatternKind::Variable(ident) = &pattern.kind {
            self.adopt(ident, subject);
        }
        let (label, parameters) = (self.label(), self.variables_of(pattern));
        let success =
            Kind::Exit(label, parameters.iter().map(|&var| Kind::Var(var).into()).collect());
        let rows = vec![Row::new(subject, pattern, None, success.into())];
        let mut rest = self.or_else(rows, |this| this.raise_at(Predefined::MatchFailure, failure));
        loop {
            match rest.into_kind() {
                Kind::Let(first, body) => {
                    steps.extend(first);
                    rest = body;
                }
                Kind::Exit(..) => return,
                tests => {
                    return steps.push(Step::Join(Join { body: tests.into(), label, parameters }));
                }
            }
        }
    }

    pub(super) fn variables_of(&mut self, pattern: &Pattern) -> Vec<Var> {
        let mut idents = Vec::new();
        bound_by(pattern, &mut idents);
        idents.into_iter().map(|ident| self.declare(ident)).collect()
    }

    pub(super) fn exit_with(&mut self, label: Label, vars: &[Var]) -> Term {
        let arguments = vars.iter().map(|&var| self.mention(var)).collect();
        self.exit(label, arguments)
    }
}

fn children(pattern: &Pattern) -> &[Pattern] {
    use PatternKind::*;
    match &pattern.kind {
        Any | Variable(_) | Constant(_) | Range(..) => &[],
        Alias(inner, _) | Lazy(inner) | Exception(inner) => std::slice::from_ref(inner),
        Tuple(parts) | Construct(_, parts) | Record(_, parts) | Array(parts) | Or(parts) => parts,
    }
}

pub(super) fn bound_by<'p>(pattern: &'p Pattern, idents: &mut Vec<&'p Ident>) {
    let parts = match &pattern.kind {
        PatternKind::Variable(ident) | PatternKind::Alias(_, ident) => {
            idents.push(ident);
            children(pattern)
        }
        PatternKind::Or(alternatives) => &alternatives[..1],
        _ => children(pattern),
    };
    parts.iter().for_each(|part| deeper(|| bound_by(part, idents)));
}

/// Whether matching reads anything mutable, or forces a suspension.
pub(super) fn reads_state(pattern: &Pattern) -> bool {
    let here = match &pattern.kind {
        PatternKind::Lazy(_) => true,
        PatternKind::Array(elements) => !elements.is_empty(),
        PatternKind::Record(shape, parts) => (shape.fields.iter().zip(parts))
            .any(|(field, part)| field.mutable && !matches!(part.kind, PatternKind::Any)),
        _ => false,
    };
    here || children(pattern).iter().any(|part| deeper(|| reads_state(part)))
}

fn catches(pattern: &Pattern) -> bool {
    match &pattern.kind {
        PatternKind::Exception(_) => true,
        PatternKind::Or(alternatives) => alternatives.iter().any(|part| deeper(|| catches(part))),
        _ => false,
    }
}

/// The part of a case's pattern that is for values, and the part that is for exceptions.
fn split(pattern: &Pattern) -> (Option<Cow<'_, Pattern>>, Option<Cow<'_, Pattern>>) {
    match &pattern.kind {
        PatternKind::Exception(inner) => (None, Some(Cow::Borrowed(inner))),
        PatternKind::Or(alternatives) if catches(pattern) => {
            let (values, exceptions): (Vec<_>, Vec<_>) =
                alternatives.iter().map(|part| deeper(|| split(part))).unzip();
            let rejoin = |parts: Vec<Option<Cow<Pattern>>>| {
                let parts: Vec<_> = parts.into_iter().flatten().map(Cow::into_owned).collect();
                let any = !parts.is_empty();
                any.then_some(Cow::Owned(Pattern { kind: PatternKind::Or(parts), ..*pattern }))
            };
            (rejoin(values), rejoin(exceptions))
        }
        _ => (Some(Cow::Borrowed(pattern)), None),
    }
}
