//! How likely each suspect is: the sum of the weights of the facts that hold of it.
//!
//! The weights were fitted to the places that students went on to change (see `docs/errors.md`).
//! Ten points multiply the odds by about e.

use super::sites::{Role, holds};
use super::{Candidate, Inquiry};
use crate::syntax::Span;
use crate::syntax::ast::{ExprKind, Notation};
use crate::typing::error::{ErrorKind, Reason};
use crate::typing::{Shape, Store, Ty};

/// How far a suspect must be ahead of the conflict to be worth a label.
pub const CLEAR_LEAD: i32 = 10;

impl Inquiry<'_> {
    pub(super) fn score(&self, index: usize, store: &mut Store) -> i32 {
        self.form(index) + self.place(index) + self.effect(index, store) + self.uses(index, store)
    }

    /// What kind of expression it is.
    fn form(&self, index: usize) -> i32 {
        let site = &self.sites[index];
        let kind = match &site.expr.kind {
            ExprKind::Match(..) => 10,
            ExprKind::List { tail: None, .. } => 9,
            ExprKind::Apply { notation, .. } if *notation != Notation::Juxtaposed => 8,
            ExprKind::Constant(_) | ExprKind::Construct(_, None) => 7,
            ExprKind::Variable(_) | ExprKind::Tuple(_) => -6,
            ExprKind::Fun { .. } | ExprKind::Function(_) => -7,
            _ => 0,
        };
        // A hole for a function or a whole definition mends nearly anything, and so proves little.
        let role = match site.role {
            Role::FunctionBody => -5,
            Role::Callee => -9,
            Role::Definition => -10,
            Role::Other => 0,
        };
        kind + role - 4 * site.size.ilog2() as i32
    }

    /// Where it stands to the conflict.
    fn place(&self, index: usize) -> i32 {
        let (span, conflict) = (self.sites[index].expr.span, self.error.span);
        let is_around = span != conflict && holds(span, conflict);
        total([
            (9, span == conflict),
            (-7, is_around),
            (15, is_around && self.distances[index] == 1),
            (6, span.end <= conflict.start),
            (-7, self.source_of_expectation() == Some(span)),
        ])
    }

    /// What its hole did.
    fn effect(&self, index: usize, store: &mut Store) -> i32 {
        let Some(Candidate { own, wanted, next }) = self.candidates[index] else { return 0 };
        let site = &self.sites[index];
        let mut parts = self.candidates[index + 1..index + site.size].iter().flatten();
        let (is_compound, mends) = (site.size > 1, next.is_none());
        let mut form = |ty| std::mem::discriminant(&store.head(ty));
        total([
            (7, mends),
            // The fault is in how the parts are put together, if no part will do alone.
            (8, is_compound && parts.clone().next().is_none()),
            (5, is_compound && mends && parts.all(|part| part.next.is_some())),
            // The conflict only moved outward.
            (-10, next.is_some_and(|next| holds(next, site.expr.span))),
            // The fault is further in.
            (-6, own.is_none()),
            // Both are functions, or tuples, or named types, so it is at least the right sort of thing.
            (-6, own.is_some_and(|own| form(own) == form(wanted))),
        ])
    }

    /// How the name, or the function that is called, is used here and elsewhere.
    fn uses(&self, index: usize, store: &mut Store) -> i32 {
        match &self.sites[index].expr.kind {
            ExprKind::Variable(name) => {
                let mut others = (0..self.sites.len()).filter(|&other| {
                    other != index
                        && matches!(&self.sites[other].expr.kind, ExprKind::Variable(it)
                            if it.name == name.name && it.qualifier == name.qualifier)
                });
                total([
                    // No other use disagrees with it.
                    (-8, others.clone().next().is_none()),
                    // Another use is a suspect too, so one of the two is wrong.
                    (8, others.any(|other| self.candidates[other].is_some())),
                ])
            }
            ExprKind::Apply { function, arguments, .. } => {
                let callee = self.candidates[index + 1].and_then(|callee| callee.own);
                let takes = callee.filter(|&ty| !store.graph.is_variable(ty));
                let takes = takes.map(|ty| arity(ty, store));
                let is_of_module =
                    matches!(&function.kind, ExprKind::Variable(name) if name.qualifier.is_some());
                total([
                    (14, takes.is_some_and(|takes| arguments.len() > takes)),
                    (4, takes.is_some_and(|takes| arguments.len() < takes)),
                    (-8, is_of_module),
                ])
            }
            _ => 0,
        }
    }

    fn source_of_expectation(&self) -> Option<Span> {
        let ErrorKind::Mismatch { reason, .. } = self.error.kind else { return None };
        match reason {
            Reason::Argument(span)
            | Reason::Branch(span)
            | Reason::Element(span)
            | Reason::Scrutinee(span) => Some(span),
            _ => None,
        }
    }
}

fn total<const N: usize>(facts: [(i32, bool); N]) -> i32 {
    facts.into_iter().filter_map(|(weight, holds)| holds.then_some(weight)).sum()
}

fn arity(mut ty: Ty, store: &mut Store) -> usize {
    let mut count = 0;
    while let Shape::Arrow(arrow) = store.head(ty) {
        (ty, count) = (arrow.result, count + 1);
    }
    count
}
