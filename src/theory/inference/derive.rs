//! Builds a derivation from its root, as one does on the board.
//!
//! Each premise starts with the type that its rule asks of it, which may hold unknowns. So when a
//! term is ill typed, the work stops at the very premise that cannot be had.

use super::derivation::{Condition, Derivation, Judgement};
use super::rules::{Cases, Metas, Rule, rule};
use super::{Gamma, Halt, Typing, Unknowns};
use crate::stack::deeper;
use crate::theory::figure::{Block, Status};
use crate::theory::term::{Binding, Kind, Name, Pattern, PatternKind, Subject, Term};
use crate::theory::types::{Scheme, Type};

/// With `mono`, a `let` generalises nothing. A term `(e : τ)` asks for that very judgement.
pub fn derive(subject: &Subject, mono: bool, limit: usize) -> Typing {
    let (derivation, result) = derivation(subject, mono, limit);
    Typing::new(vec![Block::Tree(derivation.tree())], result)
}

pub(super) fn derivation(
    subject: &Subject,
    mono: bool,
    limit: usize,
) -> (Derivation, Result<Type, Halt>) {
    let mut unknowns = Unknowns::new(subject);
    let (term, ty) = match subject.term.kind() {
        Kind::Annotated(term, annotation) => {
            for name in annotation.scheme.free_variables() {
                let rigid = unknowns.rigid(&name);
                _ = unknowns.solver.unify(&Type::variable(name), &rigid);
            }
            (term, unknowns.instance(&annotation.scheme))
        }
        _ => (&subject.term, unknowns.fresh()),
    };
    let mut builder = Builder { unknowns, mono, limit, nodes: 0, halt: None };
    let mut derivation = builder.term(&Gamma::default(), term, &ty);
    derivation.solve(&builder.unknowns);
    let (Judgement::Term { ty, .. } | Judgement::Pattern { ty, .. }) = &derivation.judgement;
    let result = builder.halt.map_or(Ok(ty.clone()), Err);
    (derivation, result)
}

struct Builder<'s> {
    unknowns: Unknowns<'s>,
    mono: bool,
    limit: usize,
    nodes: usize,
    /// Once this is set, the premises that remain are stated but not derived.
    halt: Option<Halt>,
}

type Bound = Vec<(Name, Type)>;

impl Builder<'_> {
    /// Derives `Γ ⊢ term : ty`.
    fn term(&mut self, gamma: &Gamma, term: &Term, ty: &Type) -> Derivation {
        self.node(Derivation::of_term(gamma, term, ty), |this, node| match term.kind() {
            Kind::Variable(name) => this.variable(
                node,
                gamma.get(name).ok_or_else(|| Halt::Unbound(name.clone(), term.span()))?,
                term,
                ty,
            ),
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
    fn node(
        &mut self,
        mut node: Derivation,
        prove: impl FnOnce(&mut Self, &mut Derivation) -> Result<(), Halt>,
    ) -> Derivation {
        if self.halt.is_none() && self.nodes == self.limit {
            self.halt = Some(Halt::Limit(self.limit, "nodes"));
        }
        if self.halt.is_some() {
            return node;
        }
        self.nodes += 1;
        node.status = Status::Holds;
        if let Err(halt) = deeper(|| prove(self, &mut node)) {
            if let Some(reason) = halt.reason() {
                node.status = Status::Fails;
                node.conditions.push(Condition::Conflict(reason));
            }
            self.halt.get_or_insert(halt);
        }
        node
    }

    fn variable(
        &mut self,
        node: &mut Derivation,
        scheme: &Scheme,
        term: &Term,
        ty: &Type,
    ) -> Result<(), Halt> {
        node.rule = "Var";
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
        node.rule = rule.name;
        let mut metas = Metas::default();
        if !metas.name(&rule.conclusion, ty) {
            let conclusion = metas.fill(&rule.conclusion, &mut self.unknowns);
            self.unknowns.unify(&conclusion, ty, term.span()).inspect_err(|_| {
                node.conditions.extend(
                    rule.uses
                        .iter()
                        .filter(|_| term.as_operation().is_some())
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
            let wanted = metas.fill(wanted, &mut self.unknowns);
            node.premises.push(self.term(gamma, premise, &wanted));
            if self.is_cut_short() {
                return Ok(());
            }
        }
        let Some(Cases { cases, matched, result, generalizes }) = rule.cases else { return Ok(()) };
        let [matched, result] = [matched, result].map(|ty| metas.fill(&ty, &mut self.unknowns));
        let heads: Vec<(Option<Derivation>, Bound)> =
            cases.iter().map(|case| self.pattern(&case.pattern, &matched)).collect();
        let mut inners = Vec::new();
        for (_, bound) in &heads {
            inners.push(gamma.with(self.schemes(node, gamma, bound, generalizes, &matched)?));
        }
        for ((case, (head, _)), inner) in cases.iter().zip(heads).zip(inners) {
            node.premises.extend(head);
            node.premises.extend(
                case.guard
                    .as_ref()
                    .map(|guard| self.term(&inner, guard, &self.unknowns.basis.bool)),
            );
            node.premises.push(self.term(&inner, &case.body, &result));
        }
        Ok(())
    }

    /// After the limit, one premise that was not reached stands for all the rest of a long row.
    fn is_cut_short(&mut self) -> bool {
        matches!(self.halt, Some(Halt::Limit(..)))
    }

    /// ```text
    /// Γ ⊢ e₁ : τ₁    Γ, x : Gen(τ₁) ⊢ e₂ : τ₂        Γ, f : τ₁ ⊢ e₁ : τ₁    Γ, f : Gen(τ₁) ⊢ e₂ : τ₂
    /// ─────────────────────────────────────── Let    ─────────────────────────────────────────────── LetRec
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
        node.rule = if recursive { "LetRec" } else { "Let" };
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
        for (binding, (whole, declared, _, bound)) in bindings.iter().zip(heads) {
            inner = inner.with(match declared {
                Some(scheme) if self.halt.is_none() => {
                    self.unknowns.check_general(gamma, &whole, &binding.value)?;
                    bound.into_iter().map(|(name, _)| (name, scheme.clone())).collect()
                }
                _ => self.schemes(node, gamma, &bound, Some(&binding.value), &whole)?,
            });
        }
        node.premises.push(self.term(&inner, body, ty));
        Ok(())
    }

    /// The assumptions for the variables of a pattern, generalised if it matches a `value` of type `whole`.
    fn schemes(
        &mut self,
        node: &mut Derivation,
        gamma: &Gamma,
        bound: &Bound,
        value: Option<&Term>,
        whole: &Type,
    ) -> Result<Vec<(Name, Scheme)>, Halt> {
        let Some(value) = value.filter(|_| !self.mono && self.halt.is_none()) else {
            return Ok(bound.iter().map(|(name, ty)| (name.clone(), ty.clone().into())).collect());
        };
        let mut schemes = Vec::new();
        for (name, ty) in bound {
            let generalized = self.unknowns.generalize(gamma, ty, value, whole)?;
            let (scheme, restricted) = (generalized.scheme, !generalized.weak.is_empty());
            if restricted || !scheme.quantified.is_empty() {
                node.conditions
                    .push(Condition::Generalization { scheme: scheme.clone(), restricted });
            }
            self.unknowns.generalized.extend(scheme.quantified.iter().cloned());
            schemes.push((name.clone(), scheme));
        }
        Ok(schemes)
    }

    /// Derives `pattern : ty ⇒ Γ'`. A lone variable, or `_`, is too plain to need a premise.
    fn pattern(&mut self, pattern: &Pattern, ty: &Type) -> (Option<Derivation>, Bound) {
        match pattern.kind() {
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
