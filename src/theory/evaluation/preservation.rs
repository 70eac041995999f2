//! Preservation: each term of a reduction has the type of the first.
//!
//! A reduct may have a more general type as well, as `[]` has after `if true then [] else [1]`. So
//! the test is whether the first type is an instance of the reduct's principal type.

use std::sync::atomic::AtomicBool;

use crate::theory::figure::{Role, Text};
use crate::theory::inference::{Budget, principal_type};
use crate::theory::systems::System;
use crate::theory::term::{Basis, Subject, Term};
use crate::theory::types::{Scheme, Type, instance::matching};

/// How many nodes the derivation for one reduct may have.
const MAX_NODES: usize = 100_000;

pub struct Preservation {
    pub basis: Basis,
    pub system: System,
    /// The first term's type, and how the prompt writes it. An unchecked term has none.
    pub original: Option<(Type, String)>,
}

impl Preservation {
    /// Types the term from scratch, by the rules of `#derive`.
    pub(super) fn type_of(&self, term: Term) -> Text {
        let subject = Subject::new(term, self.basis.clone());
        let budget =
            Budget { limit: MAX_NODES, interrupt: &AtomicBool::new(false), longest_term: 0 };
        match (principal_type(&subject, self.system, budget), &self.original) {
            (Some(principal), Some((first, written))) if is_instance(first, &principal) => {
                Text::of(Role::Type, written)
            }
            (Some(principal), _) => Text::from(&principal),
            (None, None) => Text::of(Role::Prose, "no type"),
            // The checker has used what the rules do not have: labels, or what a signature hides.
            (None, Some(_)) => Text::of(Role::Prose, "beyond the rules"),
        }
    }
}

fn is_instance(ty: &Type, principal: &Type) -> bool {
    let scheme = Scheme { quantified: principal.variables(), body: principal.clone() };
    matching(ty, &scheme).witness.is_ok()
}
