//! How likely each suspect is: the sum of the weights of the facts that hold of it.
//!
//! The weights were fitted to the places that students went on to change (see `docs/errors.md`). Ten points
//! multiply the odds by about e.

use super::names::Source;
use super::sites::{Role, Site, holds};
use super::{Candidate, Inquiry};
use crate::syntax::ast::{ExprKind, Notation};
use crate::typing::Clash;
use crate::typing::error::{ErrorKind, Reason};

pub(super) struct Fact {
    pub weight: i32,
    pub holds: fn(Suspect) -> bool,
}

const fn fact(weight: i32, holds: fn(Suspect) -> bool) -> Fact {
    Fact { weight, holds }
}

pub(super) const EVIDENCE: &[Fact] = &[
    // Its form. A literal owes its type to nothing else, and a function's hole mends nearly anything.
    fact(23, |it| it.is_literal()),
    fact(45, |it| it.lacks_else()),
    fact(9, |it| matches!(it.kind(), ExprKind::Match(..))),
    fact(-21, |it| matches!(it.kind(), ExprKind::Fun { .. } | ExprKind::Function(_))),
    fact(-17, |it| matches!(it.kind(), ExprKind::Tuple(_))),
    fact(-18, |it| it.is_operator()),
    fact(-6, |it| it.site().role == Role::Definition),
    fact(-1, |it| it.site().size >= 8),
    // Its place. A cyclic type shows wherever the loop happens to close.
    fact(21, |it| it.is_conflict()),
    fact(-18, |it| it.is_conflict() && it.is_cyclic()),
    fact(20, |it| it.is_around_conflict() && it.inquiry.distances[it.index] == 1),
    fact(-21, |it| it.is_around_conflict() && it.is_whole_body()),
    // What its hole did. If no part will do alone, the fault is in how the parts are put together.
    fact(8, |it| it.found.mends()),
    fact(-13, |it| it.found.next.is_some_and(|next| holds(next, it.site().expr.span))),
    fact(10, |it| it.site().size > 1 && it.inner_suspects().next().is_none()),
    fact(4, |it| it.site().size > 1 && it.found.mends() && !it.has_operand_that_mends()),
    fact(-8, |it| it.has_operand_that_mends()),
    // Its type. One that fits its own place does harm through what it asks of the names in it.
    fact(17, |it| it.found.types.fits),
    fact(7, |it| it.found.types.is_unconstrained),
    fact(7, |it| it.found.types.arity.is_some_and(|arity| arity > 0)),
    fact(10, |it| it.found.types.is_tuple),
    fact(30, |it| it.arguments().is_some_and(|(takes, given)| given > takes)),
    fact(23, |it| it.arguments().is_some_and(|(takes, given)| given < takes)),
    // Its names. Parameters are easily mixed up, and what is defined elsewhere is seldom at fault.
    fact(14, |it| it.found.names.own == Some(Source::Parameter)),
    fact(-10, |it| it.found.names.own == Some(Source::Earlier)),
    fact(-10, |it| it.found.names.is_only_use),
    fact(-17, |it| matches!(it.found.names.callee, Some(Source::Earlier | Source::Library))),
    fact(-8, |it| it.found.names.receiver == Some(Source::Library)),
    fact(12, |it| it.found.names.spare.is_some()),
    fact(6, |it| it.found.names.has_rival),
];

/// An expression whose hole got past the conflict.
#[derive(Clone, Copy)]
pub(super) struct Suspect<'a> {
    pub inquiry: &'a Inquiry<'a>,
    pub index: usize,
    pub found: &'a Candidate,
}

impl<'a> Suspect<'a> {
    pub fn score(self) -> i32 {
        EVIDENCE.iter().filter(|fact| (fact.holds)(self)).map(|fact| fact.weight).sum()
    }

    pub fn site(self) -> &'a Site<'a> {
        &self.inquiry.sites[self.index]
    }

    pub fn kind(self) -> &'a ExprKind {
        &self.site().expr.kind
    }

    pub fn is_conflict(self) -> bool {
        self.site().expr.span == self.inquiry.error.span
    }

    pub fn is_around_conflict(self) -> bool {
        !self.is_conflict() && holds(self.site().expr.span, self.inquiry.error.span)
    }

    /// If it is a call, how many arguments the function takes, and how many it is given.
    pub fn arguments(self) -> Option<(usize, usize)> {
        let ExprKind::Apply { arguments, .. } = self.kind() else { return None };
        let callee = self.inquiry.candidates[self.index + 1].as_ref()?;
        Some((callee.types.arity?, arguments.len()))
    }

    pub fn is_literal(self) -> bool {
        use ExprKind::*;
        matches!(self.kind(), Constant(_) | Construct(_, None) | List { tail: None, .. })
    }

    /// An `if` with no `else` is right as a statement, so it counts only if its `()` is in the conflict.
    fn lacks_else(self) -> bool {
        let error = &self.inquiry.error.kind;
        matches!(self.kind(), ExprKind::If { otherwise: None, .. })
            && (self.is_conflict()
                || matches!(error, ErrorKind::Mismatch { reason: Reason::MissingElse, .. }))
    }

    fn is_operator(self) -> bool {
        self.site().role == Role::Callee
            && self.site().parent.is_some_and(|call| {
                let call = &self.inquiry.sites[call].expr.kind;
                matches!(call, ExprKind::Apply { notation: Notation::Infix, .. })
            })
    }

    fn is_whole_body(self) -> bool {
        self.site().role == Role::FunctionBody && !matches!(self.kind(), ExprKind::Fun { .. })
    }

    fn is_cyclic(self) -> bool {
        matches!(self.inquiry.error.kind, ErrorKind::Mismatch { clash: Clash::Occurs { .. }, .. })
    }

    fn inner_suspects(self) -> impl Iterator<Item = Suspect<'a>> {
        (self.index + 1..self.index + self.site().size).filter_map(|at| self.inquiry.suspect(at))
    }

    fn has_operand_that_mends(self) -> bool {
        self.inner_suspects().any(|part| {
            let &Site { parent, role, .. } = part.site();
            parent == Some(self.index) && role != Role::Callee && part.found.mends()
        })
    }
}
