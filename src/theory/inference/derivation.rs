//! Typing derivations, and how they are written out.
//!
//! A derivation is a tree of judgements, each with its rule and its side conditions. It is built
//! while its types still hold unknowns, which a later premise may settle.
//!
//! Invariant: the solution is applied to the whole tree before it is drawn. Otherwise a premise
//! would show an unknown where its conclusion shows `int`, and the rule would not seem to fit.

use super::generalize::not_a_value;
use super::naming::Namer;
use super::{Budget, Halt, assumption, assumption_of};
use crate::stack::deeper;
use crate::theory::figure::{Context, Role, Status, Text, Tree};
use crate::theory::term::{Name, Pattern, Term};
use crate::theory::types::{Scheme, Type};

/// A type with more symbols than this is not repeated in a side condition.
const LONGEST_INSTANCE: usize = 9;

/// Its types are only final once [`Derivation::solve`] has applied the solution to them.
#[derive(Clone)]
pub struct Derivation {
    pub judgement: Judgement,
    pub rule: &'static str,
    pub conditions: Vec<Condition>,
    pub premises: Vec<Derivation>,
    pub status: Status,
}

#[derive(Clone)]
pub enum Judgement {
    /// `Γ ⊢ e : τ`
    Term { assumptions: Vec<(Name, Scheme)>, term: Term, ty: Type },
    /// `▷ v : τ`
    Value { shown: Text, ty: Type },
    /// `p : τ ⇒ Γ'`
    Pattern { pattern: Pattern, ty: Type, bound: Vec<(Name, Type)> },
}

#[derive(Clone)]
pub enum Condition {
    /// `τ ≤ σ`
    Instance(Type, Scheme),
    /// `Gen(τ) = σ`, where τ is σ's body.
    Generalization(Scheme),
    /// The value restriction keeps a variable in the type of this term from being generalised.
    Restriction(Term),
    /// The name's own type, which the rule cannot use.
    Has(Name, Scheme),
    /// The scheme that is instantiated is Γ's, fitted to the labels of the call.
    Labels,
    Failure(Halt),
}

impl Derivation {
    pub fn new(judgement: Judgement) -> Derivation {
        Derivation {
            judgement,
            rule: "",
            conditions: Vec::new(),
            premises: Vec::new(),
            status: Status::Unreached,
        }
    }

    /// Applies the solution, and names the unknowns that are left from the root up.
    pub(super) fn solve(&mut self, namer: &mut Namer, budget: Budget) -> Result<(), Halt> {
        budget.poll()?;
        match &mut self.judgement {
            Judgement::Term { assumptions, ty, .. } => {
                *ty = namer.ty(ty);
                assumptions.iter_mut().for_each(|(_, scheme)| *scheme = namer.scheme(scheme));
            }
            Judgement::Value { ty, .. } => *ty = namer.ty(ty),
            Judgement::Pattern { ty, bound, .. } => {
                *ty = namer.ty(ty);
                bound.iter_mut().for_each(|(_, ty)| *ty = namer.ty(ty));
            }
        }
        for premise in &mut self.premises {
            deeper(|| premise.solve(namer, budget))?;
        }
        for condition in &mut self.conditions {
            match condition {
                Condition::Instance(ty, scheme) => {
                    (*ty, *scheme) = (namer.ty(ty), namer.scheme(scheme))
                }
                Condition::Generalization(scheme) | Condition::Has(_, scheme) => {
                    *scheme = namer.scheme(scheme)
                }
                Condition::Restriction(_) | Condition::Labels => {}
                Condition::Failure(halt) => *halt = namer.halt(halt.clone()),
            }
        }
        Ok(())
    }

    pub(super) fn tree(&self, budget: Budget) -> Result<Tree, Halt> {
        budget.poll()?;
        let typed = |subject: Text, ty: &Type| subject.notation(" : ").then(budget.spell(ty));
        let assumption = |name: &Name, Scheme { quantified, body }: &Scheme| {
            assumption_of(name, Scheme::quantifying(quantified).then(budget.spell(body)))
        };
        let (context, judgement) = match &self.judgement {
            Judgement::Term { assumptions, term, ty } => {
                let entries =
                    assumptions.iter().map(|(name, scheme)| assumption(name, scheme)).collect();
                (
                    Some(Context { letter: 'Γ', entries }),
                    typed(term.abridged(budget.longest_term), ty),
                )
            }
            Judgement::Value { shown, ty } => {
                (None, typed(Text::of(Role::Notation, "▷ ").then(shown.clone()), ty))
            }
            Judgement::Pattern { pattern, ty, bound } => {
                let bound = bound.iter().map(|(name, ty)| assumption(name, &ty.clone().into()));
                let bound = if bound.len() == 0 {
                    Text::default()
                } else {
                    Text::of(Role::Notation, " ⇒ ").then(Text::list(bound))
                };
                (None, typed(pattern.into(), ty).then(bound))
            }
        };
        let conditions = self.conditions.iter().map(Condition::text).collect();
        let premises = self
            .premises
            .iter()
            .map(|premise| deeper(|| premise.tree(budget)))
            .collect::<Result<_, _>>()?;
        Ok(Tree {
            context,
            judgement,
            rule: self.rule.to_owned(),
            conditions,
            premises,
            status: self.status,
        })
    }
}

impl Condition {
    fn text(&self) -> Text {
        match self {
            Condition::Instance(ty, scheme) if ty.size() > LONGEST_INSTANCE => {
                Text::of(Role::Prose, "instance of ").then(scheme)
            }
            Condition::Instance(ty, scheme) => Text::from(ty).notation(" ≤ ").then(scheme),
            Condition::Generalization(scheme) => {
                Text::of(Role::Notation, "Gen(").then(&scheme.body).notation(") = ").then(scheme)
            }
            Condition::Restriction(term) => {
                Text::of(Role::Prose, "Gen is restricted: ").then(not_a_value(term))
            }
            Condition::Has(name, scheme) => assumption(name, scheme),
            Condition::Labels => Text::of(Role::Prose, "labels ordered and omitted as in the call"),
            Condition::Failure(halt) => halt.reason().unwrap_or_default(),
        }
    }
}
