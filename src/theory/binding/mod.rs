//! Names and what binds them: free variables, substitution, α-equivalence, and `let` as sugar.
//!
//! All of it is syntactic. Every construct that binds is seen as a [`Scope`], so each idea is
//! written once for `fun`, `let`, `match` and `for`.

mod alpha;
mod desugar;
mod substitution;

pub use self::alpha::{difference, taken_apart};
pub use self::desugar::desugar;
pub use self::substitution::{Renaming, avoid_capture, fresh, substitute, substitute_all};
use super::term::{Binding, Case, Kind, Name, Pattern, PatternKind, Term, operands_of};

/// The variables that the term does not bind, the leftmost first. Operators are not among them.
pub fn free_variables(term: &Term) -> Vec<Name> {
    let names = term.free_names().into_iter().filter_map(Term::name);
    names.filter(|name| operands_of(name).is_none()).cloned().collect()
}

fn is_free(name: &Name, term: &Term) -> bool {
    let is_it = |free: &&Term| matches!(free.kind(), Kind::Variable(other) if other == name);
    match term.kind() {
        Kind::Variable(_) => is_it(&term),
        _ => term.subterms().iter().any(|(subterm, bound)| {
            !bound.contains(name) && crate::stack::deeper(|| is_free(name, subterm))
        }),
    }
}

/// Patterns, and the terms in which their variables are bound.
#[derive(Clone)]
pub struct Scope {
    patterns: Vec<Pattern>,
    pub terms: Vec<Term>,
}

impl Scope {
    pub fn binders(&self) -> Vec<Name> {
        self.patterns.iter().flat_map(Pattern::variables).collect()
    }

    fn map_terms(self, mut change: impl FnMut(&Term) -> Term) -> Scope {
        let terms = self.terms.iter().map(|term| crate::stack::deeper(|| change(term))).collect();
        Scope { terms, ..self }
    }
}

type Change<'c> = &'c mut dyn FnMut(Scope) -> Scope;

/// The same node with each scope changed. A subterm under no binder is a scope with no patterns.
fn map_scopes(term: &Term, change: Change) -> Term {
    let plain = |term: &Term, change: Change| {
        change(Scope { patterns: Vec::new(), terms: vec![term.clone()] }).terms.remove(0)
    };
    let case = |Case { pattern, guard, body }: &Case, change: Change| {
        let terms = guard.iter().chain([body]).cloned().collect();
        let Scope { mut patterns, mut terms } =
            change(Scope { patterns: vec![pattern.clone()], terms });
        let body = terms.remove(terms.len() - 1);
        Case { pattern: patterns.remove(0), guard: terms.pop(), body }
    };
    let cases = |all: &[Case], change: Change| all.iter().map(|it| case(it, change)).collect();
    let kind = match term.kind() {
        Kind::Fun { cases: own, implicit } => {
            Kind::Fun { cases: cases(own, change), implicit: *implicit }
        }
        Kind::Match(value, own) => Kind::Match(plain(value, change), cases(own, change)),
        Kind::Try(body, own) => Kind::Try(plain(body, change), cases(own, change)),
        Kind::For { from, to, upward, body } => Kind::For {
            from: plain(from, change),
            to: plain(to, change),
            upward: *upward,
            body: case(body, change),
        },
        Kind::Let { recursive, bindings, body } => {
            let values = bindings.iter().map(|binding| binding.value.clone());
            let (inside, outside): (Vec<Term>, Vec<Term>) = values.partition(|_| *recursive);
            let outside: Vec<Term> = outside.iter().map(|value| plain(value, change)).collect();
            let Scope { patterns, mut terms } = change(Scope {
                patterns: bindings.iter().map(|binding| binding.pattern.clone()).collect(),
                terms: [inside, vec![body.clone()]].concat(),
            });
            let body = terms.remove(terms.len() - 1);
            let parts = patterns.into_iter().zip(outside.into_iter().chain(terms));
            let rebuilt =
                |(old, (pattern, value)): (&Binding, _)| Binding { pattern, value, ..old.clone() };
            Kind::Let {
                recursive: *recursive,
                bindings: bindings.iter().zip(parts).map(rebuilt).collect(),
                body,
            }
        }
        _ => return term.map_subterms(&mut |subterm, _| plain(subterm, change)),
    };
    Term::new(kind, term.span())
}

/// The pattern with each of its variables respelt.
fn respelt(pattern: &Pattern, spell: &dyn Fn(&Name) -> Name) -> Pattern {
    let pattern = pattern.map_parts(&mut |part| respelt(part, spell));
    let kind = match pattern.kind() {
        PatternKind::Variable(name) => PatternKind::Variable(spell(name)),
        PatternKind::Alias(inner, name) => PatternKind::Alias(inner.clone(), spell(name)),
        _ => return pattern,
    };
    Pattern::new(kind, pattern.span())
}
