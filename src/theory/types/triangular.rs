//! Unification in polynomial time, with a substitution in triangular form.
//!
//! A binding is never applied to the other equations: a variable is looked up only when an equation
//! has it at its top. Two further things keep shared terms from being unfolded. A pair of terms that
//! has been decomposed once is dropped when it comes again, and the occurs check visits a node once.

use std::collections::{BTreeSet, VecDeque};

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Conflict, Equation, Node, Substitution, Type, Var};
use crate::stack::deeper;

/// `[x₁ := t₁]; …; [xₙ := tₙ]`, in the order made. Following bindings never leads from xᵢ back to xᵢ.
#[derive(Default)]
pub struct Triangular {
    pub bindings: Vec<(Var, Type)>,
    positions: FxHashMap<Var, usize>,
    /// The pairs decomposed so far. Holding them keeps their identities from being reused.
    merged: FxHashMap<(*const Node, *const Node), Equation>,
}

/// The rule that was applied, and what it failed on if it is one that fails.
pub type Fired = (&'static str, Option<Conflict>);

impl Triangular {
    /// Applies the one rule that fits the first equation. A primed rule has its variable on the right.
    pub fn step(&mut self, equations: &mut VecDeque<Equation>) -> Option<Fired> {
        let (left, right) = equations.pop_front()?;
        let mut replace = |rule, equation| {
            equations.push_front(equation);
            (rule, None)
        };
        Some(match (left.as_variable(), right.as_variable()) {
            (Some(x), Some(y)) if x == y => ("Triv", None),
            (Some(x), _) if let Some(term) = self.bound(x) => {
                replace("LazyRep", (term.clone(), right))
            }
            (_, Some(x)) if let Some(term) = self.bound(x) => {
                replace("LazyRep'", (left, term.clone()))
            }
            (Some(x), _) => self.bind(x, right.clone(), ["Bind", "Check"]),
            (_, Some(x)) => self.bind(x, left.clone(), ["Bind'", "Check'"]),
            _ if !left.same_head(&right) => {
                ("DecFail", Some(Conflict::Clash(self.resolve(&left), self.resolve(&right))))
            }
            _ if self.merges_again(&left, &right) => ("Merge", None),
            _ => {
                let parts = left.arguments().iter().cloned().zip(right.arguments().iter().cloned());
                parts.rev().for_each(|equation| equations.push_front(equation));
                ("Dec", None)
            }
        })
    }

    /// Solves one equation and gives the bindings that it adds. If it has no solution, nothing changes.
    pub fn unify(&mut self, left: &Type, right: &Type) -> Result<Substitution, Conflict> {
        let before = self.bindings.len();
        self.solve(left, right).map(|()| self.solved_from(before))
    }

    /// As [`Triangular::unify`], for a caller that needs no more than the verdict.
    pub fn can_unify(&mut self, left: &Type, right: &Type) -> bool {
        self.solve(left, right).is_ok()
    }

    fn solve(&mut self, left: &Type, right: &Type) -> Result<(), Conflict> {
        let before = self.bindings.len();
        let mut equations = VecDeque::from([(left.clone(), right.clone())]);
        while let Some((_, conflict)) = self.step(&mut equations) {
            if let Some(conflict) = conflict {
                self.forget_from(before);
                return Err(conflict);
            }
        }
        Ok(())
    }

    /// Takes back the bindings from this position on.
    pub fn forget_from(&mut self, start: usize) {
        self.bindings.drain(start..).for_each(|(name, _)| _ = self.positions.remove(&name));
        self.merged.clear();
    }

    /// The ordinary substitution that the bindings from this position on stand for.
    pub fn solved_from(&self, start: usize) -> Substitution {
        let done = &mut FxHashMap::default();
        Substitution(
            self.bindings[start..]
                .iter()
                .map(|(name, ty)| (name.clone(), self.resolve_once(ty, done)))
                .collect(),
        )
    }

    /// The bindings, each before those of the variables in its term. Composed in this order, left
    /// one first, they give the unifier.
    pub fn in_order(&self) -> Vec<&(Var, Type)> {
        let uses: Vec<Vec<usize>> = (self.bindings.iter())
            .map(|(_, term)| {
                term.variables()
                    .iter()
                    .filter_map(|name| self.positions.get(name).copied())
                    .collect()
            })
            .collect();
        let mut users = vec![0; uses.len()];
        uses.iter().flatten().for_each(|&used| users[used] += 1);
        let mut ready: BTreeSet<usize> = (0..uses.len()).filter(|&at| users[at] == 0).collect();
        let mut ordered = Vec::new();
        while let Some(next) = ready.pop_first() {
            ordered.push(&self.bindings[next]);
            for &used in &uses[next] {
                users[used] -= 1;
                ready.extend((users[used] == 0).then_some(used));
            }
        }
        ordered
    }

    /// The term with every binding applied. It shares what the bindings share.
    pub fn resolve(&self, ty: &Type) -> Type {
        self.resolve_once(ty, &mut FxHashMap::default())
    }

    fn resolve_once(&self, ty: &Type, done: &mut FxHashMap<*const Node, Type>) -> Type {
        if let Some(known) = done.get(&ty.identity()) {
            return known.clone();
        }
        let resolved = match ty.as_variable().and_then(|name| self.bound(name)) {
            Some(term) => deeper(|| self.resolve_once(term, done)),
            None => ty.map_arguments(|argument| self.resolve_once(argument, done)),
        };
        done.insert(ty.identity(), resolved.clone());
        resolved
    }

    fn bound(&self, variable: &Var) -> Option<&Type> {
        self.positions.get(variable).map(|&position| &self.bindings[position].1)
    }

    fn bind(&mut self, variable: &Var, term: Type, [bind, check]: [&'static str; 2]) -> Fired {
        if self.occurs(variable, &term) {
            return (check, Some(Conflict::Occurs(variable.clone(), self.resolve(&term))));
        }
        self.positions.insert(variable.clone(), self.bindings.len());
        self.bindings.push((variable.clone(), term));
        (bind, None)
    }

    fn occurs(&self, variable: &Var, term: &Type) -> bool {
        let (mut seen, mut pending) = (FxHashSet::default(), vec![term]);
        while let Some(term) = pending.pop() {
            match term.as_variable() {
                _ if !seen.insert(term.identity()) => {}
                Some(name) if name == variable => return true,
                Some(name) => pending.extend(self.bound(name)),
                None => pending.extend(term.arguments()),
            }
        }
        false
    }

    /// Records that the two are being made equal, and says whether they already were.
    fn merges_again(&mut self, left: &Type, right: &Type) -> bool {
        let (a, b) = (left.identity(), right.identity());
        !left.arguments().is_empty()
            && (a == b
                || self
                    .merged
                    .insert((a.min(b), a.max(b)), (left.clone(), right.clone()))
                    .is_some())
    }
}
