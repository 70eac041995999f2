//! Typing derivations, and how they are written out.

use rustc_hash::FxHashMap;

use super::{Gamma, Unknowns, assumption};
use crate::stack::deeper;
use crate::theory::figure::{Context, Role, Status, Text, Tree};
use crate::theory::term::{Name, Pattern, Term};
use crate::theory::types::{Scheme, Supply, Type, Var};

/// A term longer than this is cut short in a judgement.
const LONGEST_TERM: usize = 200;

/// Its types are only final once [`Derivation::map_types`] has applied the solution to them.
pub(super) struct Derivation {
    pub judgement: Judgement,
    pub rule: &'static str,
    pub conditions: Vec<Condition>,
    pub premises: Vec<Derivation>,
    pub status: Status,
}

pub(super) enum Judgement {
    /// `Γ ⊢ e : τ`, where Γ keeps only the assumptions that matter to `e`.
    Term { assumptions: Vec<(Name, Scheme)>, term: Term, ty: Type },
    /// `p : τ ⇒ Γ'`
    Pattern { pattern: Pattern, ty: Type, bound: Vec<(Name, Type)> },
}

pub(super) enum Condition {
    /// `τ ≤ σ`
    Instance(Type, Scheme),
    /// `Gen(τ, Γ) = σ`, where τ is σ's body. `restricted` says that the value restriction kept something back.
    Generalization {
        scheme: Scheme,
        restricted: bool,
    },
    /// The name's own type, which the rule cannot use.
    Has(Name, Scheme),
    Conflict(Text),
}

impl Derivation {
    pub fn of_term(gamma: &Gamma, term: &Term, ty: &Type) -> Derivation {
        Derivation::new(Judgement::Term {
            assumptions: gamma.relevant_to(term),
            term: term.clone(),
            ty: ty.clone(),
        })
    }

    pub fn new(judgement: Judgement) -> Derivation {
        Derivation {
            judgement,
            rule: "",
            conditions: Vec::new(),
            premises: Vec::new(),
            status: Status::Unreached,
        }
    }

    /// Applies the solution, and renames the unknowns that are left to `'a`, `'b` and so on from the root up.
    pub fn solve(&mut self, unknowns: &Unknowns) {
        let (mut supply, mut names) =
            (Supply::avoiding(unknowns.pinned.iter().cloned()), FxHashMap::<Var, Var>::default());
        let mut rename = |name: &Var| {
            if unknowns.pinned.contains(name) {
                name.clone()
            } else {
                names.entry(name.clone()).or_insert_with(|| supply.fresh()).clone()
            }
        };
        self.map_types(&mut |scheme| {
            let Scheme { quantified, body } = unknowns.resolve_scheme(scheme);
            // The variables of a closed scheme cannot be mistaken for any others.
            if !quantified.is_empty()
                && body.variables().iter().all(|name| quantified.contains(name))
                && !unknowns.generalized.contains(&quantified[0])
            {
                return Scheme { quantified, body };
            }
            let body = body.replace(|name| Some(Type::variable(rename(name))));
            Scheme { quantified: quantified.iter().map(&mut rename).collect(), body }
        });
    }

    fn map_types(&mut self, f: &mut impl FnMut(&Scheme) -> Scheme) {
        let mut plain = |ty: &mut Type| *ty = f(&ty.clone().into()).body;
        match &mut self.judgement {
            Judgement::Term { ty, .. } => plain(ty),
            Judgement::Pattern { ty, bound, .. } => {
                std::iter::once(ty).chain(bound.iter_mut().map(|(_, ty)| ty)).for_each(&mut plain)
            }
        }
        for condition in &mut self.conditions {
            if let Condition::Instance(ty, _) = condition {
                plain(ty);
            }
        }
        if let Judgement::Term { assumptions, .. } = &mut self.judgement {
            assumptions.iter_mut().for_each(|(_, scheme)| *scheme = f(scheme));
        }
        self.premises.iter_mut().for_each(|premise| deeper(|| premise.map_types(f)));
        for condition in &mut self.conditions {
            if let Condition::Instance(_, scheme)
            | Condition::Generalization { scheme, .. }
            | Condition::Has(_, scheme) = condition
            {
                *scheme = f(scheme);
            }
        }
    }

    pub fn tree(&self) -> Tree {
        let (context, judgement) = match &self.judgement {
            Judgement::Term { assumptions, term, ty } => {
                let entries =
                    assumptions.iter().map(|(name, scheme)| assumption(name, scheme)).collect();
                (
                    Some(Context { letter: 'Γ', entries }),
                    Text::from(term).abridged(LONGEST_TERM).notation(" : ").then(ty),
                )
            }
            Judgement::Pattern { pattern, ty, bound } => {
                let bound = bound.iter().map(|(name, ty)| assumption(name, &ty.clone().into()));
                let bound = if bound.len() == 0 {
                    Text::default()
                } else {
                    Text::of(Role::Notation, " ⇒ ").then(Text::list(bound))
                };
                (None, Text::from(pattern).notation(" : ").then(ty).then(bound))
            }
        };
        let conditions = self.conditions.iter().map(Condition::text).collect();
        let premises = self.premises.iter().map(|premise| deeper(|| premise.tree())).collect();
        Tree {
            context,
            judgement,
            rule: self.rule.to_owned(),
            conditions,
            premises,
            status: self.status,
        }
    }
}

impl Condition {
    fn text(&self) -> Text {
        match self {
            Condition::Instance(ty, scheme) => Text::from(ty).notation(" ≤ ").then(scheme),
            Condition::Generalization { scheme, restricted: true }
                if scheme.quantified.is_empty() =>
            {
                Text::of(Role::Prose, "not a value, so no ").notation("Gen")
            }
            Condition::Generalization { scheme, restricted } => {
                let gen_of = Text::of(Role::Notation, "Gen(")
                    .then(&scheme.body)
                    .notation(") = ")
                    .then(scheme);
                if *restricted { gen_of.prose(" (not a value)") } else { gen_of }
            }
            Condition::Has(name, scheme) => {
                Text::of(Role::Prose, "but ").then(assumption(name, scheme))
            }
            Condition::Conflict(text) => text.clone(),
        }
    }
}
