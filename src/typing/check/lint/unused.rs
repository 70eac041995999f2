//! Warning 26: a variable of a local `let`, or one after `as`, that nothing uses.
//!
//! Variables are judged in groups, once the phrase has been checked: those of one `let` pattern are
//! reported only if none is used. Uses within a `let rec` are set aside and followed afterwards, so
//! that a function is not used merely by calling itself.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Delayed, Lints};
use crate::stack::deeper;
use crate::syntax::Span;
use crate::typing::check::Checker;
use crate::typing::check::pattern::Bound;
use crate::typing::error::Lint;
use crate::typing::path::Ident;
use crate::typing::tree::{Pattern, PatternKind};

/// Variables that are reported only if none of them is used.
pub type Group = Vec<(Ident, Span)>;

impl Checker<'_> {
    /// The pattern of a local `let`, whose variables are `bound`.
    pub(in crate::typing::check) fn expect_some_use(&mut self, pattern: &Pattern, bound: &[Bound]) {
        if self.lints.on {
            let mut group: Group = bound.iter().map(|it| (it.ident.clone(), it.span)).collect();
            for_each_alias(pattern, &mut |alias, whole| {
                group.iter_mut().filter(|(ident, _)| ident == alias).for_each(|it| it.1 = whole);
            });
            self.lints.delayed.push(Delayed::Unused(group));
        }
    }

    /// The pattern of a case, where a variable may well be named only to say what it is.
    pub(in crate::typing::check) fn expect_use_of_aliases(&mut self, pattern: &Pattern) {
        if self.lints.on {
            for_each_alias(pattern, &mut |alias, whole| {
                self.lints.delayed.push(Delayed::Unused(vec![(alias.clone(), whole)]));
            });
        }
    }

    /// A mark to give to [`Checker::set_aside_uses`].
    pub(in crate::typing::check) fn uses_so_far(&self) -> usize {
        self.lints.arrivals.len()
    }

    /// The definition of `user`, one of the recursive `group`, has been checked `since` the mark.
    pub(in crate::typing::check) fn set_aside_uses(
        &mut self,
        user: &Pattern,
        group: &FxHashSet<u32>,
        since: usize,
    ) {
        let (true, PatternKind::Variable(user)) = (self.lints.on, &user.kind) else { return };
        for stamp in &self.lints.arrivals[since..] {
            if group.contains(stamp) && self.lints.used.remove(stamp) {
                self.lints.recursive_uses.push((user.stamp, *stamp));
            }
        }
    }

    pub(super) fn judge_group(&mut self, group: Group, used: &FxHashSet<u32>) {
        if group.iter().any(|(ident, _)| used.contains(&ident.stamp)) {
            return;
        }
        for (Ident { name, .. }, span) in group {
            if !name.starts_with('_') {
                self.warn(span, Lint::UnusedVariable(name));
            }
        }
    }
}

impl Lints {
    pub(super) fn follow_recursive_uses(&mut self) {
        let mut uses: FxHashMap<u32, Vec<u32>> = FxHashMap::default();
        for &(user, used) in &self.recursive_uses {
            uses.entry(user).or_default().push(used);
        }
        let mut pending: Vec<u32> =
            uses.keys().copied().filter(|user| self.used.contains(user)).collect();
        while let Some(user) = pending.pop() {
            self.used.insert(user);
            pending.extend(uses.remove(&user).into_iter().flatten());
        }
    }
}

/// Gives each variable that follows an `as`, with the span of its whole pattern.
fn for_each_alias(pattern: &Pattern, visit: &mut dyn FnMut(&Ident, Span)) {
    use PatternKind::*;
    let parts = match &pattern.kind {
        Any | Variable(_) | Constant(_) | Range(..) => return,
        Alias(inner, _) | Lazy(inner) | Exception(inner) => std::slice::from_ref(&**inner),
        Tuple(parts) | Construct(_, parts) | Record(_, parts) | Array(parts) => parts,
        Or(alternatives) => &alternatives[..1],
    };
    deeper(|| parts.iter().for_each(|part| for_each_alias(part, visit)));
    if let Alias(_, alias) = &pattern.kind {
        visit(alias, pattern.span);
    }
}
