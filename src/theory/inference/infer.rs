//! Algorithm W (Damas and Milner, 1982), with a trace of its calls.
//!
//! W finds the type of each subterm on its own, then unifies those types as the rule asks. Here each
//! equation is solved as soon as it arises and all the unifiers are composed in one substitution. That
//! gives the same type as solving only at each `let`, and shows a failure at the call that causes it.

use super::generalize::{Computation, Generalized, computations, not_a_value, restricting};
use super::naming::Namer;
use super::rules::{Cases, Metas, Rule, rule};
use super::{Budget, Gamma, Halt, Mentions, Typing, Unknowns, assumption};
use crate::stack::deeper;
use crate::syntax::Span;
use crate::theory::figure::{Block, Role, Step, Text, subscript};
use crate::theory::systems::{Generalization, System};
use crate::theory::term::{Binding, Kind, Name, Pattern, PatternKind, Subject, Term};
use crate::theory::types::{Scheme, Type, Var};

/// How much of a term is shown in a call. Its subterms follow in calls of their own.
const LONGEST_TERM: usize = 48;
/// A Γ with more characters than this gets a name.
const LONGEST_CONTEXT: usize = 32;

/// With `returns_substitutions`, each call gives its substitution as well as its type.
pub fn infer(
    subject: &Subject,
    system: System,
    returns_substitutions: bool,
    budget: Budget,
) -> Typing {
    let (unknowns, mentions) =
        (Unknowns::new(subject, system), system.trims.then(Mentions::default));
    let mut w = W {
        unknowns,
        mentions,
        returns_substitutions,
        named: Vec::new(),
        steps: Vec::new(),
        depth: 0,
        budget,
    };
    let result = w.infer(&Gamma::of(subject), &subject.term).and_then(|ty| {
        subject.wanted.iter().try_for_each(|wanted| w.unify(&ty, wanted, subject.term.span()))?;
        Ok(Namer::new(&w.unknowns).ty(&ty))
    });
    Typing::new(vec![Block::Trace(w.steps)], result)
}

struct W<'s> {
    unknowns: Unknowns<'s>,
    mentions: Option<Mentions>,
    returns_substitutions: bool,
    /// Γ₁, Γ₂ and so on.
    named: Vec<Vec<Text>>,
    steps: Vec<Step>,
    depth: usize,
    budget: Budget<'s>,
}

type Bound = Vec<(Name, Type)>;

impl W<'_> {
    fn infer(&mut self, gamma: &Gamma, term: &Term) -> Result<Type, Halt> {
        let shown = self.context(gamma, term)?;
        let (call, solved) = (self.steps.len(), self.unknowns.solver.bindings.len());
        self.say(
            Text::of(Role::Notation, "W(")
                .then(shown)
                .notation("; ")
                .then(term.abridged(LONGEST_TERM))
                .notation(")"),
        )?;
        self.depth += 1;
        let ty = deeper(|| self.by_rule(gamma, term, call))?;
        self.show_fresh()?;
        self.unknowns.check_size()?;
        self.depth -= 1;
        let (equals, found) = (Text::of(Role::Notation, "= "), self.unknowns.resolve(&ty));
        let result = match self.returns_substitutions {
            true => {
                let substitution = self.unknowns.solver.solved_from(solved);
                equals.notation("(").then(&substitution).notation(", ").then(&found).notation(")")
            }
            false => equals.then(&found),
        };
        match &mut self.steps[call..] {
            [only] => only.body = std::mem::take(&mut only.body).notation(" ").then(result),
            _ => self.say(result)?,
        }
        Ok(ty)
    }

    /// Γ, with the solution so far applied. A long one gets a name, on a line of its own the first time.
    fn context(&mut self, gamma: &Gamma, term: &Term) -> Result<Text, Halt> {
        let entry = |(name, scheme): (Name, Scheme)| {
            assumption(&name, &self.unknowns.resolve_scheme(&scheme))
        };
        let entries: Vec<Text> =
            gamma.shown(term, self.mentions.as_mut()).into_iter().map(entry).collect();
        let whole = Text::list(entries.clone());
        if whole.length() <= LONGEST_CONTEXT {
            return Ok(if entries.is_empty() { Text::of(Role::Notation, "∅") } else { whole });
        }
        let name = |index: usize| Text::of(Role::Notation, format!("Γ{}", subscript(index + 1)));
        if let Some(known) = self.named.iter().position(|named| *named == entries) {
            return Ok(name(known));
        }
        let bases = (0..self.named.len()).filter(|&at| entries.starts_with(&self.named[at]));
        let base = bases.max_by_key(|&at| self.named[at].len());
        let added = entries[base.map_or(0, |at| self.named[at].len())..].iter().cloned();
        let new = name(self.named.len());
        self.say(
            new.clone().notation(" = ").then(Text::list(base.map(name).into_iter().chain(added))),
        )?;
        self.named.push(entries);
        Ok(new)
    }

    /// `call` is the line of the trace that gets the rule's name.
    ///
    /// ```text
    /// W(Γ; x)                    = Γ(x), with a fresh unknown for each quantified variable
    /// W(Γ; let x = e₁ in e₂)     = W(Γ, x : Gen(τ₁); e₂)   where τ₁ = W(Γ; e₁)
    /// W(Γ; let rec f = e₁ in e₂) = W(Γ, f : Gen(α); e₂)    after unifying W(Γ, f : α; e₁) with α
    /// ```
    fn by_rule(&mut self, gamma: &Gamma, term: &Term, call: usize) -> Result<Type, Halt> {
        match term.kind() {
            Kind::Variable(name) => {
                self.steps[call].rule = "Var".to_owned();
                let scheme = gamma
                    .get(name)
                    .ok_or_else(|| self.fail(Halt::Unbound(name.clone(), term.span())))?;
                let instance = self.unknowns.instance(scheme);
                self.show_instance(scheme, call);
                Ok(instance)
            }
            Kind::Let { recursive, bindings, body } => {
                self.steps[call].rule = if *recursive { "Letrec" } else { "Let" }.to_owned();
                let inner = self.definition(gamma, *recursive, bindings)?;
                self.infer(&inner, body)
            }
            _ => {
                let rule = rule(term, &mut self.unknowns).expect("every other form has a rule");
                self.steps[call].rule = rule.name.to_owned();
                self.apply(gamma, rule, call)
            }
        }
    }

    fn apply(&mut self, gamma: &Gamma, rule: Rule, call: usize) -> Result<Type, Halt> {
        let mut metas = Metas::default();
        let types: Vec<Type> = rule
            .premises
            .iter()
            .map(|(premise, _)| self.infer(gamma, premise))
            .collect::<Result<_, _>>()?;
        let unmet: Vec<_> = rule
            .premises
            .iter()
            .zip(&types)
            .filter(|((_, wanted), ty)| !metas.name(wanted, ty))
            .collect();
        for ((premise, wanted), ty) in unmet {
            self.require(&mut metas, ty, wanted, premise.span())?;
            self.unknowns.check_general(gamma, wanted, premise).map_err(|halt| self.fail(halt))?;
        }
        if let Some(Cases { cases, matched, result, generalizes }) = &rule.cases {
            let mut heads = Vec::new();
            for case in *cases {
                heads.push(self.pattern(&case.pattern, &mut metas, matched)?);
            }
            let matched = metas.fill(matched, &mut self.unknowns);
            let computations = generalizes.map(|value| computations([(value, &matched)]));
            let inners: Vec<_> = heads
                .into_iter()
                .map(|bound| self.schemes(gamma, bound, computations.as_deref(), false))
                .collect::<Result<_, _>>()?;
            for (case, inner) in cases.iter().zip(inners) {
                let inner = gamma.with(inner);
                if let Some(guard) = &case.guard {
                    let ty = self.infer(&inner, guard)?;
                    self.unify(&ty, &self.unknowns.basis.bool, guard.span())?;
                }
                let ty = self.infer(&inner, &case.body)?;
                self.require(&mut metas, &ty, result, case.body.span())?;
            }
        }
        let conclusion = metas.fill(&rule.conclusion, &mut self.unknowns);
        if let (Some((_, scheme, _)), []) = (&rule.uses, &rule.premises[..]) {
            self.show_instance(scheme, call);
        }
        Ok(conclusion)
    }

    /// Gives Γ with what the bindings define.
    fn definition(
        &mut self,
        gamma: &Gamma,
        recursive: bool,
        bindings: &[Binding],
    ) -> Result<Gamma, Halt> {
        // A recursive name needs a type before its value is looked at; so does one whose type is declared.
        let (mut early, mut own) = (Vec::new(), gamma.clone());
        for binding in bindings {
            let known = (recursive || binding.polymorphic.is_some())
                .then(|| self.unknowns.declared(binding, false));
            if let (Some((whole, declared)), true) = (&known, recursive) {
                let bound = self.pattern(&binding.pattern, &mut Metas::default(), whole)?;
                self.show_fresh_for(&binding.pattern)?;
                own = own.with(
                    bound
                        .into_iter()
                        .map(|(name, ty)| (name, declared.cloned().unwrap_or_else(|| ty.into()))),
                );
            }
            if let Some((whole, Some(scheme))) = &known {
                let declared = Text::of(Role::Prose, "declared ")
                    .then(&binding.pattern)
                    .notation(" : ")
                    .then(*scheme);
                self.say(declared.prose(", so check against the rigid ").then(whole))?;
            }
            early.push(known);
        }
        let mut types = Vec::new();
        for (binding, known) in bindings.iter().zip(&early) {
            types.push(self.infer(&own, &binding.value)?);
            if let Some((whole, _)) = known {
                self.unify(&types[types.len() - 1], whole, binding.value.span())?;
            }
        }
        let mut heads = Vec::new();
        for (binding, ty) in bindings.iter().zip(&types) {
            heads.push(self.pattern(&binding.pattern, &mut Metas::default(), ty)?);
        }
        let mut inner = gamma.clone();
        for (index, (known, bound)) in early.into_iter().zip(heads).enumerate() {
            inner = inner.with(match known {
                Some((whole, Some(scheme))) => {
                    self.unknowns
                        .check_general(gamma, &whole, &bindings[index].value)
                        .map_err(|halt| self.fail(halt))?;
                    bound.into_iter().map(|(name, _)| (name, scheme.clone())).collect()
                }
                _ => self.schemes(
                    gamma,
                    bound,
                    Some(&restricting(bindings, &types, recursive, index)),
                    true,
                )?,
            });
        }
        Ok(inner)
    }

    /// Makes the pattern match values of the type `wanted`, and gives the types of its variables.
    fn pattern(
        &mut self,
        pattern: &Pattern,
        metas: &mut Metas,
        wanted: &Type,
    ) -> Result<Bound, Halt> {
        if let PatternKind::Labelled(_, inner) = pattern.kind() {
            return self.pattern(inner, metas, wanted);
        }
        if let PatternKind::Variable(name) = pattern.kind() {
            let ty = metas.fill(wanted, &mut self.unknowns);
            self.show_fresh_for(pattern)?;
            return Ok(vec![(name.clone(), ty)]);
        }
        if let PatternKind::Any = pattern.kind() {
            metas.fill(wanted, &mut self.unknowns);
            return self.show_fresh_for(pattern).map(|()| Vec::new());
        }
        self.show_fresh()?;
        let (shape, solved) = self.unknowns.principal_shape(pattern);
        let ty = self.unknowns.resolve(&shape.ty);
        let bound = shape
            .bound
            .iter()
            .map(|(name, ty)| assumption(name, &self.unknowns.resolve(ty).into()));
        let with = Text::of(Role::Prose, if shape.bound.is_empty() { "" } else { " with " })
            .then(Text::list(bound));
        self.say(
            Text::of(Role::Prose, "pattern ").then(pattern).notation(" : ").then(&ty).then(with),
        )?;
        solved.map_err(|halt| self.fail(halt))?;
        self.require(metas, &ty, wanted, pattern.span())?;
        Ok(shape.bound)
    }

    /// Generalises the variables of a pattern, unless `computations` is `None`. A `let` always says what it did.
    fn schemes(
        &mut self,
        gamma: &Gamma,
        bound: Bound,
        computations: Option<&[Computation]>,
        always_tell: bool,
    ) -> Result<Vec<(Name, Scheme)>, Halt> {
        let Some(computations) = computations else {
            return Ok(bound.into_iter().map(|(name, ty)| (name, ty.into())).collect());
        };
        let mut schemes = Vec::new();
        for (name, ty) in bound {
            let how = self.unknowns.system.generalization;
            let generalized = self.unknowns.generalize(gamma, &ty, computations, how)?;
            if always_tell || !generalized.scheme.quantified.is_empty() {
                self.say(
                    Text::of(Role::Prose, "generalise ")
                        .then(assumption(&name, &generalized.scheme)),
                )?;
                self.last().details = reasons(&generalized, how);
            }
            schemes.push((name, generalized.scheme));
        }
        Ok(schemes)
    }

    fn require(
        &mut self,
        metas: &mut Metas,
        ty: &Type,
        wanted: &Type,
        span: Span,
    ) -> Result<(), Halt> {
        if metas.name(wanted, ty) {
            return Ok(());
        }
        let wanted = metas.fill(wanted, &mut self.unknowns);
        self.unify(ty, &wanted, span)
    }

    fn unify(&mut self, found: &Type, wanted: &Type, span: Span) -> Result<(), Halt> {
        self.show_fresh()?;
        let [left, right] = [found, wanted].map(|ty| self.unknowns.resolve(ty));
        self.say(Text::of(Role::Prose, "unify ").then(&left).notation(" = ").then(&right))?;
        let unifier = self.unknowns.unify(found, wanted, span).map_err(|halt| self.fail(halt))?;
        if !unifier.0.is_empty() {
            let step = self.last();
            step.body = std::mem::take(&mut step.body).prose(" gives ").then(&unifier);
        }
        Ok(())
    }

    fn say(&mut self, body: Text) -> Result<(), Halt> {
        self.budget.allows(self.steps.len(), "steps")?;
        self.steps.push(Step { depth: self.depth, body, ..Step::default() });
        Ok(())
    }

    fn last(&mut self) -> &mut Step {
        self.steps.last_mut().expect("the first call has a line")
    }

    /// Marks the last line as the one that fails.
    fn fail(&mut self, halt: Halt) -> Halt {
        let step = self.last();
        step.fails = true;
        step.details.extend(halt.reason());
        halt
    }

    fn take_fresh(&mut self) -> Option<Text> {
        let recent = std::mem::take(&mut self.unknowns.recent);
        (!recent.is_empty()).then(|| Text::of(Role::Prose, "fresh ").then(names(&recent)))
    }

    fn show_fresh(&mut self) -> Result<(), Halt> {
        self.take_fresh().map_or(Ok(()), |fresh| self.say(fresh))
    }

    fn show_fresh_for(&mut self, pattern: &Pattern) -> Result<(), Halt> {
        self.take_fresh().map_or(Ok(()), |fresh| self.say(fresh.prose(" for ").then(pattern)))
    }

    fn show_instance(&mut self, scheme: &Scheme, call: usize) {
        let scheme = self.unknowns.resolve_scheme(scheme);
        let fresh = self.take_fresh();
        self.steps[call].details.extend(fresh.map(|fresh| {
            Text::of(Role::Prose, "instantiate ").then(&scheme).prose(" with ").then(fresh)
        }));
    }
}

fn names(variables: &[Var]) -> Text {
    Text::list(variables.iter().map(|name| Text::of(Role::Type, name)))
}

/// Why each variable was or was not quantified.
fn reasons(
    Generalized { scheme, in_gamma, weak, computation }: &Generalized,
    how: Generalization,
) -> Vec<Text> {
    let prose = |text| Text::of(Role::Prose, text);
    let (quantified_because, weak_because) = match computation {
        None if how == Generalization::Everything => {
            (prose(", whether or not free in Γ"), Text::default())
        }
        None if how == Generalization::Always => (prose(": not free in Γ"), Text::default()),
        None => (prose(": not free in Γ, and the bound term is a value"), Text::default()),
        Some(term) => (
            prose(": not free in Γ, and covariant, so safe though ").then(not_a_value(term)),
            prose(" weak: ").then(not_a_value(term)).prose(" (value restriction)"),
        ),
    };
    let groups = [
        (&scheme.quantified, "quantify ", quantified_because),
        (in_gamma, "keep ", prose(": free in Γ")),
        (weak, "keep ", weak_because),
    ];
    let groups = groups.into_iter().filter(|(variables, ..)| !variables.is_empty());
    groups.map(|(variables, verb, why)| prose(verb).then(names(variables)).then(why)).collect()
}
