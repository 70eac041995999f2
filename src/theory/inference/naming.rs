//! Names for the unknowns that are left when the work is done.
//!
//! An algorithm makes many unknowns and solves most of them. Lettering the rest only at the end
//! gives `'a -> 'a`, whichever unknown happened to survive.
//!
//! Invariant: a new letter is never one that the user wrote, and one [`Namer`] gives an unknown one
//! name. Either slip would show two types as equal, or as different, when they are not.

use rustc_hash::FxHashMap;

use super::{Halt, Unknowns};
use crate::theory::types::{Conflict, Scheme, Substitution, Supply, Type, Var};

/// Applies the solution, and calls what is still unknown `'a`, `'b` and so on, in the order met.
pub(super) struct Namer<'u> {
    unknowns: &'u Unknowns<'u>,
    supply: Supply,
    names: FxHashMap<Var, Var>,
}

impl<'u> Namer<'u> {
    /// An unknown that stands for one of the user's variables, or for a weak one, takes its name.
    pub fn new(unknowns: &'u Unknowns) -> Namer<'u> {
        let pinned = unknowns.pinned.iter().rev().filter_map(|name| {
            let found = unknowns.resolve(&Type::variable(name.clone()));
            Some((found.as_variable()?.clone(), name.clone()))
        });
        let supply = Supply::avoiding(unknowns.pinned.iter().chain(&unknowns.rigids).cloned());
        Namer { unknowns, supply, names: pinned.collect() }
    }

    fn name(&mut self, unknown: &Var) -> Var {
        self.names.entry(unknown.clone()).or_insert_with(|| self.supply.fresh()).clone()
    }

    pub fn ty(&mut self, ty: &Type) -> Type {
        self.unknowns.resolve(ty).replace(|unknown| Some(Type::variable(self.name(unknown))))
    }

    /// A scheme that a `let` made quantifies unknowns, which are named as in the premise that they
    /// come from. One that was declared keeps its own names.
    pub fn scheme(&mut self, scheme: &Scheme) -> Scheme {
        let is_numbered = |name: &Var| {
            name.chars().nth(1).is_some_and(|it| it.is_ascii_digit()) && name.starts_with('\'')
        };
        if !scheme.quantified.iter().any(is_numbered) {
            return substitute(scheme, |ty| self.ty(ty));
        }
        let body = self.ty(&scheme.body);
        let named = |name: &Var| self.ty(&Type::variable(name.clone())).as_variable().cloned();
        Scheme { quantified: scheme.quantified.iter().filter_map(named).collect(), body }
    }

    pub fn halt(&mut self, halt: Halt) -> Halt {
        let Halt::Mismatch { span, found, expected, conflict } = halt else { return halt };
        let (found, expected) = (self.ty(&found), self.ty(&expected));
        let conflict = match conflict {
            Conflict::Clash(left, right) => Conflict::Clash(self.ty(&left), self.ty(&right)),
            Conflict::Occurs(name, ty) => Conflict::Occurs(self.name(&name), self.ty(&ty)),
        };
        Halt::Mismatch { span, found, expected, conflict }
    }
}

/// Replaces each free variable by its `image`, renaming the quantified ones that would capture.
pub(super) fn substitute(scheme: &Scheme, mut image: impl FnMut(&Type) -> Type) -> Scheme {
    if scheme.quantified.is_empty() {
        return image(&scheme.body).into();
    }
    let free = scheme.free_variables().into_iter();
    let mut pairs: Vec<_> = free.map(|name| (name.clone(), image(&Type::variable(name)))).collect();
    let brought: Vec<Var> = pairs.iter().flat_map(|(_, ty)| ty.variables()).collect();
    let mut supply = Supply::avoiding(brought.iter().chain(&scheme.quantified).cloned());
    let mut quantified = scheme.quantified.clone();
    for name in quantified.iter_mut().filter(|name| brought.contains(name)) {
        let old = std::mem::replace(name, supply.fresh());
        pairs.push((old, Type::variable(name.clone())));
    }
    Scheme { quantified, body: Substitution(pairs).apply(&scheme.body) }
}
