//! Warnings about phrases that are well typed, yet probably not what was meant.
//!
//! The rules tell this module what they meet. What depends on the rest of the phrase, such as whether
//! a variable is ever used, is delayed until the phrase has been checked, and so comes last, as in OCaml.
//!
//! Invariant: nothing here changes a type or the typed tree, and nothing is recorded outside
//! [`Checker::linting`], so the library and the views cost nothing and get no warning.

mod discard;
mod missing_rec;
mod unused;

use rustc_hash::FxHashSet;

use self::discard::Discard;
use self::missing_rec::Redefinition;
use self::unused::Group;
use super::Checker;
use crate::syntax::Span;
use crate::typing::env::ValueRef;
use crate::typing::error::{Checking, Lint, Warning, WarningKind};
use crate::typing::types::Ty;

#[derive(Default)]
pub(super) struct Lints {
    on: bool,
    delayed: Vec<Delayed>,
    /// The stamps of the variables that are used.
    used: FxHashSet<u32>,
    /// Each stamp as it entered `used`.
    arrivals: Vec<u32>,
    /// Within a `let rec`, the first's definition uses the second, which counts only if the first is used.
    recursive_uses: Vec<(u32, u32)>,
    /// The functions being defined that hide an earlier value, the innermost last.
    redefinitions: Vec<Redefinition>,
}

enum Delayed {
    Discard(Discard),
    Unused(Group),
}

impl Checker<'_> {
    /// Does `work` on the user's own code, and warns about it.
    pub(in crate::typing) fn linting<T>(
        &mut self,
        work: impl FnOnce(&mut Self) -> Checking<T>,
    ) -> Checking<T> {
        self.lints.on = true;
        let result = work(self)?;
        self.lints.follow_recursive_uses();
        let Lints { delayed, used, .. } = std::mem::take(&mut self.lints);
        for check in delayed {
            match check {
                Delayed::Discard(discard) => self.judge_discard(discard),
                Delayed::Unused(group) => self.judge_group(group, &used),
            }
        }
        Ok(result)
    }

    /// A name stands at `span`, with the type `ty`.
    pub(super) fn note_variable(&mut self, found: &ValueRef, ty: Ty, span: Span) {
        if self.lints.on {
            let stamp = found.address.root.stamp;
            self.lints.arrivals.extend(self.lints.used.insert(stamp).then_some(stamp));
            self.lints.redefinitions.iter_mut().for_each(|it| it.note_use(found, ty, span));
        }
    }

    /// The result of the call at `span` is not of the type that is expected.
    pub(super) fn note_misfit_call(&mut self, result: Ty, span: Span) {
        if self.lints.on && self.store.as_arrow(result).is_some() {
            self.warn(span, Lint::MisfitPartialApplication);
        }
    }

    fn warn(&mut self, span: Span, lint: Lint) {
        self.warnings.push(Warning { span, kind: WarningKind::Lint(lint) });
    }
}
