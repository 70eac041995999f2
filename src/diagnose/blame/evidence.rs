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

/// From how many expressions on, its own included, a suspect counts as large.
const LARGE_SIZE: usize = 8;

// Its form. A literal owes its type to nothing else, and a function's hole mends nearly anything.
const LITERAL: Fact = fact(23, |it| it.is_literal());
const IF_WITHOUT_ELSE: Fact = fact(45, |it| it.lacks_else());
const MATCH: Fact = fact(9, |it| matches!(it.kind(), ExprKind::Match(..)));
const FUNCTION: Fact =
    fact(-21, |it| matches!(it.kind(), ExprKind::Fun { .. } | ExprKind::Function(_)));
const TUPLE: Fact = fact(-17, |it| matches!(it.kind(), ExprKind::Tuple(_)));
const INFIX_OPERATOR: Fact = fact(-18, |it| it.is_operator());
const WHOLE_DEFINITION: Fact = fact(-6, |it| it.site().role == Role::Definition);
const LARGE: Fact = fact(-1, |it| it.site().size >= LARGE_SIZE);

// Its place. A cyclic type shows wherever the loop happens to close.
const AT_CONFLICT: Fact = fact(21, |it| it.is_conflict());
const AT_CYCLIC_CONFLICT: Fact = fact(-18, |it| it.is_conflict() && it.is_cyclic());
const JUST_AROUND_CONFLICT: Fact =
    fact(20, |it| it.is_around_conflict() && it.inquiry.distances[it.index] == 1);
const BODY_AROUND_CONFLICT: Fact = fact(-21, |it| it.is_around_conflict() && it.is_whole_body());

// What its hole did. If no part will do alone, the fault is in how the parts are put together.
const MENDS_ALL: Fact = fact(8, |it| it.found.mends());
const NEXT_ERROR_AROUND_IT: Fact =
    fact(-13, |it| it.found.next.is_some_and(|next| holds(next, it.site().expr.span)));
const NO_SUSPECT_INSIDE: Fact =
    fact(10, |it| it.site().size > 1 && it.inner_suspects().next().is_none());
const MENDS_ONLY_AS_A_WHOLE: Fact =
    fact(4, |it| it.site().size > 1 && it.found.mends() && !it.has_operand_that_mends());
const OPERAND_MENDS: Fact = fact(-8, |it| it.has_operand_that_mends());

// Its type. One that fits its own place does harm through what it asks of the names in it.
const FITS_ITS_PLACE: Fact = fact(17, |it| it.found.types.fits);
const PLACE_TAKES_ANY_TYPE: Fact = fact(7, |it| it.found.types.is_unconstrained);
const HAS_FUNCTION_TYPE: Fact = fact(7, |it| it.found.types.arity.is_some_and(|arity| arity > 0));
const HAS_TUPLE_TYPE: Fact = fact(10, |it| it.found.types.is_tuple);
const TOO_MANY_ARGUMENTS: Fact =
    fact(30, |it| it.arguments().is_some_and(|(takes, given)| given > takes));
const TOO_FEW_ARGUMENTS: Fact =
    fact(23, |it| it.arguments().is_some_and(|(takes, given)| given < takes));

// Its names. Parameters are easily mixed up, and what is defined elsewhere is seldom at fault.
const NAMES_PARAMETER: Fact = fact(14, |it| it.found.names.own == Some(Source::Parameter));
const NAMES_EARLIER_DEFINITION: Fact = fact(-10, |it| it.found.names.own == Some(Source::Earlier));
const ONLY_USE_OF_NAME: Fact = fact(-10, |it| it.found.names.is_only_use);
const CALLS_OUTSIDE_FUNCTION: Fact =
    fact(-17, |it| matches!(it.found.names.callee, Some(Source::Earlier | Source::Library)));
const GIVEN_TO_LIBRARY: Fact = fact(-8, |it| it.found.names.receiver == Some(Source::Library));
const UNUSED_NAME_FITS: Fact = fact(12, |it| it.found.names.spare.is_some());
const OTHER_NAME_FITS: Fact = fact(6, |it| it.found.names.has_rival);

pub(super) const EVIDENCE: &[Fact] = &[
    LITERAL,
    IF_WITHOUT_ELSE,
    MATCH,
    FUNCTION,
    TUPLE,
    INFIX_OPERATOR,
    WHOLE_DEFINITION,
    LARGE,
    AT_CONFLICT,
    AT_CYCLIC_CONFLICT,
    JUST_AROUND_CONFLICT,
    BODY_AROUND_CONFLICT,
    MENDS_ALL,
    NEXT_ERROR_AROUND_IT,
    NO_SUSPECT_INSIDE,
    MENDS_ONLY_AS_A_WHOLE,
    OPERAND_MENDS,
    FITS_ITS_PLACE,
    PLACE_TAKES_ANY_TYPE,
    HAS_FUNCTION_TYPE,
    HAS_TUPLE_TYPE,
    TOO_MANY_ARGUMENTS,
    TOO_FEW_ARGUMENTS,
    NAMES_PARAMETER,
    NAMES_EARLIER_DEFINITION,
    ONLY_USE_OF_NAME,
    CALLS_OUTSIDE_FUNCTION,
    GIVEN_TO_LIBRARY,
    UNUSED_NAME_FITS,
    OTHER_NAME_FITS,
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
