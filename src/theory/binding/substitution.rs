//! Substitution that captures nothing: a binder in the way first gets a fresh name.
//!
//! So `(fun y -> x)[y/x]` is `fun y' -> y`, and not the identity. Call by value substitutes
//! whole values, which no binder can reach into, and needs this only to print them.
//!
//! Invariant: a variable that is free in the value is still free wherever the value is put.

use rustc_hash::FxHashSet;

use super::{Scope, is_free, map_scopes, respelt};
use crate::theory::term::{Kind, Name, Term};

/// A binder that had to change its name.
pub struct Renaming {
    pub from: Name,
    pub to: Name,
}

/// `term[value/variable]`. The binders that are renamed on the way are added to `renamings`.
pub fn substitute(
    term: &Term,
    variable: &Name,
    value: &Term,
    renamings: &mut Vec<Renaming>,
) -> Term {
    if matches!(term.kind(), Kind::Variable(name) if name == variable) {
        return value.clone();
    }
    map_scopes(term, &mut |mut scope| {
        let binders = scope.binders();
        if binders.contains(variable) {
            return scope;
        }
        for from in binders {
            if is_free(&from, value) && scope.terms.iter().any(|term| is_free(variable, term)) {
                let to = scope.rename(&from, std::slice::from_ref(value));
                renamings.push(Renaming { from, to });
            }
        }
        scope.map_terms(|term| substitute(term, variable, value, renamings))
    })
}

/// Substitutes for several variables at once, so that none is replaced within another's value.
pub fn substitute_all(term: &Term, mut pairs: Vec<(Name, Term)>) -> Term {
    let mut term = term.clone();
    if pairs.len() > 1 {
        for (index, (name, _)) in pairs.iter_mut().enumerate() {
            // No program has a name that is a number.
            let old = std::mem::replace(name, index.to_string().into());
            term = substitute(
                &term,
                &old,
                &Term::new(Kind::Variable(name.clone()), term.span()),
                &mut Vec::new(),
            );
        }
    }
    pairs.iter().fold(term, |term, (name, value)| substitute(&term, name, value, &mut Vec::new()))
}

/// Renames each binder that, once printed, would seem to capture a global of its name.
pub fn avoid_capture(term: &Term) -> Term {
    fn within(term: &Term, all: &FxHashSet<Name>) -> Term {
        map_scopes(term, &mut |mut scope| {
            for name in scope.binders() {
                if all.contains(&name) && globals(&scope.terms).contains(&name) {
                    scope.rename(&name, &[]);
                }
            }
            scope.map_terms(|term| within(term, all))
        })
    }
    within(term, &globals(std::slice::from_ref(term)))
}

/// Every subterm, with the names that its parent binds in it.
fn visit(terms: &[Term], mut found: impl FnMut(&Term, Vec<Name>)) {
    let mut pending: Vec<_> = terms.iter().map(|term| (term, Vec::new())).collect();
    while let Some((term, bound)) = pending.pop() {
        found(term, bound);
        pending.extend(term.subterms());
    }
}

fn globals(terms: &[Term]) -> FxHashSet<Name> {
    let mut names = FxHashSet::default();
    visit(terms, |term, _| {
        if let Kind::Global(global) = term.kind() {
            names.insert(global.name.clone());
        }
    });
    names
}

/// `stem`, `stem'`, `stem''`, `stem3`…: the first that is neither `taken` nor anywhere in the terms.
pub fn fresh(stem: &str, taken: Vec<Name>, terms: &[Term]) -> Name {
    let mut taken = FxHashSet::from_iter(taken);
    visit(terms, |term, bound| taken.extend(bound.into_iter().chain(term.name().cloned())));
    let spelling = |count: usize| match count {
        0..3 => Name::from(format!("{stem}{}", "'".repeat(count))),
        _ => format!("{stem}{count}").into(),
    };
    (0..)
        .map(spelling)
        .find(|name| !taken.contains(name))
        .expect("there are more names than are taken")
}

impl Scope {
    /// α-conversion: gives a binder a name that occurs neither here nor in `others`.
    fn rename(&mut self, from: &Name, others: &[Term]) -> Name {
        let is_word = from.chars().all(|c| c.is_alphanumeric() || "_'".contains(c));
        let stem = if is_word { &**from } else { "op" };
        let to = fresh(stem, self.binders(), &[&self.terms, others].concat());
        for pattern in &mut self.patterns {
            *pattern = respelt(pattern, &|name| if name == from { &to } else { name }.clone());
        }
        for term in &mut self.terms {
            let variable = Term::new(Kind::Variable(to.clone()), term.span());
            *term = substitute(term, from, &variable, &mut Vec::new());
        }
        to
    }
}
