//! Builds a derivation from its root, as one does on the board.
//!
//! Each premise starts with the type that its rule asks of it, which may hold unknowns. So when a
//! term is ill typed, the work stops at the very premise that cannot be had.

use rustc_hash::FxHashSet;

use super::derivation::{Condition, Derivation, Judgement};
use super::generalize::{Computation, Generalized, computations, restricting};
use super::naming::Namer;
use super::rules::{Cases, Metas, Rule, rule};
use super::{Budget, Gamma, Halt, Mentions, Typing, Unknowns};
use crate::stack::deeper;
use crate::theory::figure::{Block, Status};
use crate::theory::systems::{Generalization, System};
use crate::theory::term::{Binding, Kind, Name, Pattern, PatternKind, Subject, Term};
use crate::theory::types::{Scheme, Type, Var};

/// A term `(e : τ)` asks for that very judgement.
pub fn derive(subject: &Subject, system: System, budget: Budget) -> Typing {
    let (derivation, result) = derivation(subject, system, budget);
    match derivation.tree(budget) {
        Ok(tree) => Typing::new(vec![Block::Tree(tree)], result),
        Err(halt) => Typing::new(Vec::new(), Err(halt)),
    }
}

/// The type that the rules give, without the derivation being drawn.
pub fn principal_type(subject: &Subject, system: System, budget: Budget) -> Option<Type> {
    derivation(subject, System { trims: true, ..system }, budget).1.ok()
}

/// Quantifying a variable of Γ is no use of the rule if that variable is later found to be something
/// else. The work is then done again, with an ordinary Gen there.
fn derivation(
    subject: &Subject,
    system: System,
    budget: Budget,
) -> (Derivation, Result<Type, Halt>) {
    let mut spared = Vec::new();
    loop {
        let mut builder = Builder::new(subject, system, budget, &spared);
        let (mut derivation, ty) = builder.root(subject);
        if let Some(place) = builder.spoilt() {
            spared.push(place);
            continue;
        }
        let namer = &mut Namer::new(&builder.unknowns);
        let result = derivation.solve(namer, budget).and_then(|()| match builder.halt {
            None => Ok(namer.ty(&ty)),
            Some(halt) => Err(namer.halt(halt)),
        });
        return (derivation, result);
    }
}

pub(super) struct Builder<'s> {
    pub unknowns: Unknowns<'s>,
    /// Only if contexts are trimmed.
    mentions: Option<Mentions>,
    mono: bool,
    budget: Budget<'s>,
    nodes: usize,
    /// Once this is set, the premises that remain are stated but not derived.
    halt: Option<Halt>,
    /// The variables that each Gen has quantified, and the Gens that must leave Γ's alone.
    quantified: Vec<Vec<Var>>,
    spared: &'s [usize],
}

type Bound = Vec<(Name, Type)>;

impl<'s> Builder<'s> {
    fn new(subject: &'s Subject, system: System, budget: Budget<'s>, spared: &'s [usize]) -> Self {
        let (unknowns, mentions) =
            (Unknowns::unnamed(subject, system), system.trims.then(Mentions::default));
        let mono = system.generalization == Generalization::Never;
        Builder {
            unknowns,
            mentions,
            mono,
            budget,
            nodes: 0,
            halt: None,
            quantified: Vec::new(),
            spared,
        }
    }

    fn root(&mut self, subject: &Subject) -> (Derivation, Type) {
        let (term, wanted) = match (subject.term.kind(), &subject.wanted) {
            (Kind::Annotated(term, annotation), None) => (term, Some(annotation.scheme.clone())),
            (_, wanted) => (&subject.term, wanted.clone().map(Scheme::from)),
        };
        for name in wanted.iter().flat_map(Scheme::free_variables).chain(subject.rigid.clone()) {
            let rigid = self.unknowns.rigid(&name);
            _ = self.unknowns.solver.unify(&Type::variable(name), &rigid);
        }
        let ty = self.unknowns.instance(&wanted.unwrap_or_else(Scheme::any));
        let gamma = &Gamma::of(subject);
        (
            if subject.is_value {
                self.value(gamma, term, &ty)
            } else {
                self.term(gamma, term, &ty)
            },
            ty,
        )
    }

    /// The first Gen whose variables are no longer distinct variables.
    fn spoilt(&self) -> Option<usize> {
        let is_spoilt = |names: &Vec<Var>| {
            let now = names.iter().map(|name| self.unknowns.resolve(&Type::variable(name.clone())));
            now.filter_map(|ty| ty.as_variable().cloned()).collect::<FxHashSet<Var>>().len()
                < names.len()
        };
        let may_be = |at: &usize| {
            self.unknowns.system.generalization == Generalization::Everything
                && !self.spared.contains(at)
        };
        (0..self.quantified.len()).filter(may_be).find(|&at| is_spoilt(&self.quantified[at]))
    }

    /// Derives `Γ ⊢ term : ty`.
    pub fn term(&mut self, gamma: &Gamma, term: &Term, ty: &Type) -> Derivation {
        let assumptions = gamma.shown(term, self.mentions.as_mut());
        let judgement = Judgement::Term { assumptions, term: term.clone(), ty: ty.clone() };
        self.node(Derivation::new(judgement), |this, node| match term.kind() {
            Kind::Variable(name) => this.variable(node, gamma, name, term, ty),
            Kind::Let { recursive, bindings, body } => {
                this.definition(node, gamma, *recursive, bindings, body, ty)
            }
            _ => {
                let rule = rule(term, &mut this.unknowns).expect("every other form has a rule");
                this.apply(node, gamma, rule, term, ty)
            }
        })
    }

    /// Has `prove` fill in a node, unless the work has ended.
    pub fn node(
        &mut self,
        mut node: Derivation,
        prove: impl FnOnce(&mut Self, &mut Derivation) -> Result<(), Halt>,
    ) -> Derivation {
        if self.halt.is_none() {
            self.halt =
                self.budget.allows(self.nodes, "nodes").and(self.unknowns.check_size()).err();
        }
        self.nodes += 1;
        if self.halt.is_some() {
            return node;
        }
        node.status = Status::Holds;
        if let Err(halt) = deeper(|| prove(self, &mut node)) {
            if halt.reason().is_some() {
                node.status = Status::Fails;
                node.conditions.push(Condition::Failure(halt.clone()));
            }
            self.halt.get_or_insert(halt);
        }
        node
    }

    /// ```text
    /// x : σ ∈ Γ    τ ≤ σ
    /// ────────────────── Var
    ///     Γ ⊢ x : τ
    /// ```
    fn variable(
        &mut self,
        node: &mut Derivation,
        gamma: &Gamma,
        name: &Name,
        term: &Term,
        ty: &Type,
    ) -> Result<(), Halt> {
        node.rule = "Var";
        let scheme = gamma.get(name).ok_or_else(|| Halt::Unbound(name.clone(), term.span()))?;
        let instance = self.unknowns.instance(scheme);
        self.unknowns.unify(&instance, ty, term.span())?;
        node.conditions.extend(
            (!scheme.quantified.is_empty()).then(|| Condition::Instance(instance, scheme.clone())),
        );
        Ok(())
    }

    fn apply(
        &mut self,
        node: &mut Derivation,
        gamma: &Gamma,
        rule: Rule,
        term: &Term,
        ty: &Type,
    ) -> Result<(), Halt> {
        node.rule = self.unknowns.system.label(rule.name);
        if let Kind::Global(global) = term.kind()
            && gamma.get(&global.name).is_some_and(|own| own.body != global.scheme.body)
        {
            node.conditions.push(Condition::Labels);
        }
        let mut metas = Metas::default();
        if !metas.name(&rule.conclusion, ty) {
            let conclusion = metas.fill(&rule.conclusion, &mut self.unknowns);
            self.unknowns.unify(&conclusion, ty, term.span()).inspect_err(|_| {
                node.conditions.extend(
                    rule.uses
                        .iter()
                        .filter(|_| matches!(rule.name, "Const" | "Op" | "Constr"))
                        .map(|(name, scheme, _)| Condition::Has(name.clone(), scheme.clone())),
                );
            })?;
        }
        if let Some((_, scheme, instance)) = rule.uses.filter(|(_, scheme, _)| {
            !scheme.quantified.is_empty() && matches!(rule.name, "Var" | "Const" | "Op" | "Constr")
        }) {
            node.conditions
                .push(Condition::Instance(metas.fill(&instance, &mut self.unknowns), scheme));
        }
        for (premise, wanted) in &rule.premises {
            let filled = metas.fill(wanted, &mut self.unknowns);
            node.premises.push(self.term(gamma, premise, &filled));
            if self.halt.is_none() {
                self.unknowns.check_general(gamma, wanted, premise)?;
            }
            if self.is_cut_short() {
                return Ok(());
            }
        }
        let Some(Cases { cases, matched, result, generalizes }) = rule.cases else { return Ok(()) };
        let [matched, result] = [matched, result].map(|ty| metas.fill(&ty, &mut self.unknowns));
        let computations = generalizes.map(|value| computations([(value, &matched)]));
        let heads: Vec<(Option<Derivation>, Bound)> =
            cases.iter().map(|case| self.pattern(&case.pattern, &matched)).collect();
        let mut inners = Vec::new();
        for (_, bound) in &heads {
            inners.push(gamma.with(self.schemes(node, gamma, bound, computations.as_deref())?));
        }
        for ((case, (head, _)), inner) in cases.iter().zip(heads).zip(inners) {
            node.premises.extend(head);
            node.premises.extend(
                case.guard
                    .as_ref()
                    .map(|guard| self.term(&inner, guard, &self.unknowns.basis.bool)),
            );
            node.premises.push(self.term(&inner, &case.body, &result));
            if self.is_cut_short() {
                break;
            }
        }
        Ok(())
    }

    /// After the limit, one premise that was not reached stands for all the rest of a long row.
    fn is_cut_short(&self) -> bool {
        self.halt.is_some() && self.budget.allows(self.nodes - 1, "nodes").is_err()
    }

    /// ```text
    /// Γ ⊢ e₁ : τ₁    Γ, x : Gen(τ₁) ⊢ e₂ : τ₂        Γ, f : τ₁ ⊢ e₁ : τ₁    Γ, f : Gen(τ₁) ⊢ e₂ : τ₂
    /// ─────────────────────────────────────── Let    ─────────────────────────────────────────────── Letrec
    ///       Γ ⊢ let x = e₁ in e₂ : τ₂                        Γ ⊢ let rec f = e₁ in e₂ : τ₂
    /// ```
    fn definition(
        &mut self,
        node: &mut Derivation,
        gamma: &Gamma,
        recursive: bool,
        bindings: &[Binding],
        body: &Term,
        ty: &Type,
    ) -> Result<(), Halt> {
        node.rule = if recursive { "Letrec" } else { "Let" };
        let mut heads = Vec::new();
        let mut own = gamma.clone();
        for binding in bindings {
            let (whole, declared) = self.unknowns.declared(binding, self.mono);
            let (head, bound) = self.pattern(&binding.pattern, &whole);
            own = own.with(bound.iter().map(|(name, ty)| {
                (name.clone(), declared.cloned().unwrap_or_else(|| ty.clone().into()))
            }));
            heads.push((whole, declared, head, bound));
        }
        for (binding, (whole, _, head, _)) in bindings.iter().zip(&mut heads) {
            node.premises.extend(head.take());
            node.premises.push(self.term(
                if recursive { &own } else { gamma },
                &binding.value,
                whole,
            ));
        }
        let mut inner = gamma.clone();
        let types: Vec<Type> = heads.iter().map(|(whole, ..)| whole.clone()).collect();
        for (index, (whole, declared, _, bound)) in heads.into_iter().enumerate() {
            inner = inner.with(match declared {
                Some(scheme) => {
                    if self.halt.is_none() {
                        self.unknowns.check_general(gamma, &whole, &bindings[index].value)?;
                    }
                    bound.into_iter().map(|(name, _)| (name, scheme.clone())).collect()
                }
                _ => self.schemes(
                    node,
                    gamma,
                    &bound,
                    Some(&restricting(bindings, &types, recursive, index)),
                )?,
            });
        }
        node.premises.push(self.term(&inner, body, ty));
        Ok(())
    }

    /// The assumptions for the variables of a pattern, which stay monomorphic if `computations` is `None`.
    pub fn schemes(
        &mut self,
        node: &mut Derivation,
        gamma: &Gamma,
        bound: &Bound,
        computations: Option<&[Computation]>,
    ) -> Result<Vec<(Name, Scheme)>, Halt> {
        let Some(computations) = computations.filter(|_| !self.mono && self.halt.is_none()) else {
            return Ok(bound.iter().map(|(name, ty)| (name.clone(), ty.clone().into())).collect());
        };
        let mut schemes = Vec::new();
        for (name, ty) in bound {
            let how = match self.spared.contains(&self.quantified.len()) {
                true => Generalization::Always,
                false => self.unknowns.system.generalization,
            };
            let Generalized { scheme, weak, computation, .. } =
                self.unknowns.generalize(gamma, ty, computations, how)?;
            self.quantified.push(scheme.quantified.clone());
            if !scheme.quantified.is_empty() {
                node.conditions.push(Condition::Generalization(scheme.clone()));
            }
            let is_told =
                node.conditions.iter().any(|told| matches!(told, Condition::Restriction(_)));
            node.conditions.extend(
                computation.filter(|_| !weak.is_empty() && !is_told).map(Condition::Restriction),
            );
            schemes.push((name.clone(), scheme));
        }
        Ok(schemes)
    }

    /// Derives `pattern : ty ⇒ Γ'`. A lone variable, or `_`, is too plain to need a premise.
    fn pattern(&mut self, pattern: &Pattern, ty: &Type) -> (Option<Derivation>, Bound) {
        match pattern.kind() {
            PatternKind::Labelled(_, inner) => return self.pattern(inner, ty),
            PatternKind::Any => return (None, Vec::new()),
            PatternKind::Variable(name) => return (None, vec![(name.clone(), ty.clone())]),
            _ => {}
        }
        let shape = self.unknowns.shape(pattern, &mut |unknowns, _| unknowns.fresh());
        let judgement = Judgement::Pattern {
            pattern: pattern.clone(),
            ty: ty.clone(),
            bound: shape.bound.clone(),
        };
        let node = self.node(Derivation::new(judgement), |this, node| {
            node.rule = "Pat";
            let mut equations =
                shape.equations.iter().map(|(a, b)| (a, b)).chain([(&shape.ty, ty)]);
            equations.try_for_each(|(found, wanted)| {
                this.unknowns.unify(found, wanted, pattern.span()).map(drop)
            })
        });
        (Some(node), shape.bound)
    }
}
