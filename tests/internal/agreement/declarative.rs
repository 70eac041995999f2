//! A checker of derivations by the declarative rules. It guesses nothing and unifies nothing: each type
//! is given, and it only compares and matches. It shares no code with the rules that build derivations.

use crate::theory::figure::Status;
use crate::theory::inference::{Condition, Derivation, Judgement};
use crate::theory::term::{Basis, Case, Field, Kind, Name, Pattern, PatternKind, Subject, Term};
use crate::theory::types::{Form, Scheme, Substitution, Symbol, Type, Var};

type Gamma = Vec<(Name, Scheme)>;
type Bound = Vec<(Name, Type)>;

/// `None` is a fault.
type Checked<T = ()> = Option<T>;

fn ensure(holds: bool) -> Checked {
    holds.then_some(())
}

pub fn is_valid(derivation: &Derivation, subject: &Subject, mono: bool) -> bool {
    // The root's Γ holds the session's names, with a type for each weak variable.
    let Judgement::Term { assumptions, term, .. } = &derivation.judgement else { return false };
    let checker = Checker { basis: &subject.basis, session: assumptions, mono };
    checker.term(derivation, assumptions, term).is_some()
}

/// Finds types for the `variables` of `general` that make it `ty`.
fn matching(variables: &[Var], general: &Type, ty: &Type, found: &mut Substitution) -> Checked {
    match general.as_variable() {
        Some(name) if let Some((_, image)) = found.0.iter().find(|(it, _)| it == name) => {
            ensure(image == ty)
        }
        Some(name) if variables.contains(name) => {
            found.0.push((name.clone(), ty.clone()));
            Some(())
        }
        Some(_) => ensure(general == ty),
        None => {
            ensure(general.same_head(ty))?;
            let mut parts = general.arguments().iter().zip(ty.arguments());
            parts.try_for_each(|(general, ty)| matching(variables, general, ty, found))
        }
    }
}

/// `τ ≤ σ`
fn instance(ty: &Type, scheme: &Scheme) -> Checked<Substitution> {
    let mut found = Substitution::default();
    matching(&scheme.quantified, &scheme.body, ty, &mut found).map(|()| found)
}

fn arrows(parameters: Vec<Type>, result: &Type) -> Type {
    parameters
        .into_iter()
        .rev()
        .fold(result.clone(), |rest, parameter| Type::arrow(parameter, rest))
}

/// The types of the first `count` parameters, when the result is `ty`.
fn parameters(scheme: &Scheme, count: usize, ty: &Type) -> Checked<Vec<Type>> {
    let (mut parameters, mut rest) = (Vec::new(), &scheme.body);
    for _ in 0..count {
        parameters.push(&rest.arguments()[0]);
        rest = &rest.arguments()[1];
    }
    let found =
        instance(ty, &Scheme { quantified: scheme.quantified.clone(), body: rest.clone() })?;
    Some(parameters.into_iter().map(|parameter| found.apply(parameter)).collect())
}

fn field_type(field: &Field, index: usize, record: &Type) -> Checked<Type> {
    Some(instance(record, &field.record.whole)?.apply(&field.record.fields[index].body))
}

fn contents(container: &Scheme, ty: &Type) -> Checked<Type> {
    instance(ty, container).map(|_| ty.arguments()[0].clone())
}

/// Whether the term's result can hold a reference that it makes.
fn is_expansive(term: &Term) -> bool {
    let any = |terms: &[(&Term, Vec<Name>)]| terms.iter().any(|(term, _)| is_expansive(term));
    match term.kind() {
        Kind::Fun { .. } => false,
        Kind::Apply(function, _, argument) => {
            function.name().is_none_or(|name| &**name != "raise") || is_expansive(argument)
        }
        Kind::Try(..) | Kind::SetField(..) | Kind::While(..) | Kind::For { .. } => true,
        Kind::Array(elements) => !elements.is_empty(),
        Kind::Record { fields, .. }
            if fields.iter().any(|(field, _)| field.record.shape.fields[field.index].mutable) =>
        {
            true
        }
        Kind::If(..) | Kind::Sequence(..) => any(&term.subterms()[1..]),
        _ => any(&term.subterms()),
    }
}

/// Whether every occurrence of the variable is covariant, and left of no arrow.
fn only_flows_out(variable: &Var, ty: &Type) -> bool {
    ty.arguments().iter().enumerate().all(|(index, part)| {
        let flows_in = match ty.form() {
            Form::Apply(Symbol::Arrow(_), _) => index == 0,
            Form::Apply(Symbol::Constructor(constructor), _) => constructor.weak[index],
            _ => false,
        };
        if flows_in { !part.variables().contains(variable) } else { only_flows_out(variable, part) }
    })
}

fn extended(gamma: &Gamma, bound: Bound) -> Gamma {
    gamma.iter().cloned().chain(bound.into_iter().map(|(name, ty)| (name, ty.into()))).collect()
}

fn lookup<'g>(gamma: &'g Gamma, name: &Name) -> Checked<&'g Scheme> {
    gamma.iter().rfind(|(own, _)| own == name).map(|(_, scheme)| scheme)
}

struct Checker<'c> {
    basis: &'c Basis,
    session: &'c Gamma,
    mono: bool,
}

/// One use of a rule, whose premises are taken in order.
struct Node<'n> {
    checker: &'n Checker<'n>,
    gamma: &'n Gamma,
    conditions: &'n [Condition],
    premises: std::slice::Iter<'n, Derivation>,
}

impl Checker<'_> {
    /// Checks that this derives `Γ ⊢ term : τ`, and gives τ.
    fn term(&self, derivation: &Derivation, gamma: &Gamma, term: &Term) -> Checked<Type> {
        let Judgement::Term { assumptions, term: own, ty } = &derivation.judgement else {
            return None;
        };
        ensure(derivation.status == Status::Holds && std::ptr::eq(own.kind(), term.kind()))?;
        let in_gamma =
            |name: &&Term| !matches!(name.kind(), Kind::Global(global) if global.in_library);
        let free: Vec<&Name> =
            term.free_names().into_iter().filter(in_gamma).filter_map(Term::name).collect();
        ensure(free.len() == assumptions.len())?;
        for name in free {
            let (shown, real) = (lookup(assumptions, name)?, lookup(gamma, name)?);
            ensure(shown.quantified == real.quantified && shown.body == real.body)?;
        }
        for condition in &derivation.conditions {
            if let Condition::Instance(ty, scheme) = condition {
                instance(ty, scheme)?;
            }
        }
        let Derivation { conditions, premises, .. } = derivation;
        let mut node = Node { checker: self, gamma, conditions, premises: premises.iter() };
        node.rule(term, ty)?;
        node.premises.next().is_none().then(|| ty.clone())
    }

    fn scheme_of<'t>(&'t self, term: &'t Term) -> Checked<&'t Scheme> {
        let Kind::Global(global) = term.kind() else { return None };
        if global.scheme.free_variables().is_empty() {
            return Some(&global.scheme);
        }
        let refined = lookup(self.session, &global.name)?;
        let declared =
            Scheme { quantified: global.scheme.body.variables(), body: global.scheme.body.clone() };
        instance(&refined.body, &declared).map(|_| refined)
    }

    /// `pattern : ty ⇒ bound`
    fn pattern(&self, pattern: &Pattern, ty: &Type, bound: &Bound) -> Checked {
        let binds = |name: &Name| ensure(bound.iter().any(|own| own.0 == *name && own.1 == *ty));
        let each = |parts: &[Pattern], types: &[Type]| {
            parts
                .iter()
                .zip(types.iter().cycle())
                .try_for_each(|(part, ty)| self.pattern(part, ty, bound))
        };
        match pattern.kind() {
            PatternKind::Any => Some(()),
            PatternKind::Variable(name) => binds(name),
            PatternKind::Alias(inner, name) => binds(name).and(self.pattern(inner, ty, bound)),
            PatternKind::Tuple(parts) => {
                ensure(
                    matches!(ty.form(), Form::Apply(Symbol::Tuple, types) if types.len() == parts.len()),
                )?;
                each(parts, ty.arguments())
            }
            PatternKind::Construct(constructor, parts) => {
                each(parts, &parameters(&constructor.scheme, parts.len(), ty)?)
            }
            PatternKind::List(cons, parts) => each(parts, &parameters(&cons.scheme, 2, ty)?[..1]),
            PatternKind::Record(fields) => fields.iter().try_for_each(|(field, part)| {
                self.pattern(part, &field_type(field, field.index, ty)?, bound)
            }),
            PatternKind::Or(alternatives) => each(alternatives, std::slice::from_ref(ty)),
            PatternKind::Exception(inner) => self.pattern(inner, &self.basis.exn, bound),
            other => panic!("no generated term holds {other:?}"),
        }
    }
}

impl Node<'_> {
    fn premise_in(&mut self, gamma: &Gamma, term: &Term) -> Checked<Type> {
        self.checker.term(self.premises.next()?, gamma, term)
    }

    fn premise(&mut self, term: &Term) -> Checked<Type> {
        self.premise_in(self.gamma, term)
    }

    fn premises<'t>(&mut self, terms: impl IntoIterator<Item = &'t Term>) -> Checked<Vec<Type>> {
        terms.into_iter().map(|term| self.premise(term)).collect()
    }

    fn has(&mut self, term: &Term, ty: &Type) -> Checked {
        ensure(self.premise(term)? == *ty)
    }

    fn rule(&mut self, term: &Term, ty: &Type) -> Checked {
        let Checker { basis, .. } = self.checker;
        if let Some((operator, operands)) = term.as_operation() {
            return instance(
                &arrows(self.premises(operands)?, ty),
                self.checker.scheme_of(operator)?,
            )
            .map(drop);
        }
        match term.kind() {
            Kind::Value(_) | Kind::Marked(_) => None,
            Kind::Constant(constant) => ensure(basis.type_of(constant) == *ty),
            Kind::Variable(name) => instance(ty, lookup(self.gamma, name)?).map(drop),
            Kind::Global(_) => instance(ty, self.checker.scheme_of(term)?).map(drop),
            Kind::Fun { cases, .. } => {
                let Form::Apply(Symbol::Arrow(_), sides) = ty.form() else { return None };
                self.cases(cases, &sides[0], &sides[1], None)
            }
            Kind::Apply(function, _, argument) => {
                ensure(self.premise(function)? == Type::arrow(self.premise(argument)?, ty.clone()))
            }
            Kind::Let { recursive, bindings, body } => {
                let mut values = Vec::new();
                for binding in bindings {
                    let head = if is_plain(&binding.pattern) { None } else { self.premises.next() };
                    let value = self.premises.next()?;
                    let Judgement::Term { ty, .. } = &value.judgement else { return None };
                    values.push((value, ty, self.bound(head, &binding.pattern, ty)?));
                }
                let own = values.iter().filter(|_| *recursive).flat_map(|value| value.2.clone());
                let (own, mut inner) = (extended(self.gamma, own.collect()), self.gamma.clone());
                for (binding, (value, whole, bound)) in bindings.iter().zip(values) {
                    self.checker.term(value, &own, &binding.value)?;
                    inner.extend(self.generalized(bound, &binding.value, whole)?);
                }
                ensure(self.premise_in(&inner, body)? == *ty)
            }
            Kind::Match(value, cases) => {
                let matched = self.premise(value)?;
                self.cases(cases, &matched, ty, Some(value))
            }
            Kind::Try(body, cases) => {
                self.has(body, ty).and(self.cases(cases, &basis.exn, ty, None))
            }
            Kind::Tuple(parts) => ensure(Type::apply(Symbol::Tuple, self.premises(parts)?) == *ty),
            Kind::Construct(constructor, parts) => {
                instance(&arrows(self.premises(parts)?, ty), &constructor.scheme).map(drop)
            }
            Kind::List(cons, elements) => {
                self.all_have(elements, &parameters(&cons.scheme, 2, ty)?[0])
            }
            Kind::Array(elements) => self.all_have(elements, &contents(&basis.array, ty)?),
            Kind::Lazy(inner) => self.has(inner, &contents(&basis.lazy, ty)?),
            Kind::Record { base, fields } => {
                let (first, old) = (&fields[0].0, self.premises(base)?.pop());
                for index in 0..first.record.fields.len() {
                    if fields.iter().all(|(field, _)| field.index != index) {
                        ensure(
                            field_type(first, index, old.as_ref()?)?
                                == field_type(first, index, ty)?,
                        )?;
                    }
                }
                fields.iter().try_for_each(|(field, value)| {
                    self.has(value, &field_type(field, field.index, ty)?)
                })
            }
            Kind::Field(record, field) => {
                ensure(field_type(field, field.index, &self.premise(record)?)? == *ty)
            }
            Kind::SetField(record, field, value) => {
                let held = field_type(field, field.index, &self.premise(record)?)?;
                self.has(value, &held).and(ensure(*ty == basis.unit))
            }
            Kind::If(condition, then, otherwise) => {
                self.has(condition, &basis.bool).and(self.has(then, ty))?;
                otherwise
                    .as_ref()
                    .map_or(ensure(*ty == basis.unit), |otherwise| self.has(otherwise, ty))
            }
            Kind::Sequence(first, second) => self.premise(first).and(self.has(second, ty)),
            Kind::While(condition, body) => self
                .has(condition, &basis.bool)
                .and(self.premise(body))
                .and(ensure(*ty == basis.unit)),
            Kind::For { from, to, body, .. } => {
                self.has(from, &basis.int).and(self.has(to, &basis.int))?;
                let inner = extended(self.gamma, self.bound(None, &body.pattern, &basis.int)?);
                self.premise_in(&inner, &body.body).and(ensure(*ty == basis.unit))
            }
            Kind::Assert(condition) => {
                let fails = matches!(condition.kind(), Kind::Construct(constructor, _) if &*constructor.name == "false");
                self.has(condition, &basis.bool).and(ensure(fails || *ty == basis.unit))
            }
            Kind::Annotated(inner, annotation) => {
                instance(ty, &annotation.scheme).and(self.has(inner, ty))
            }
        }
    }

    fn all_have(&mut self, terms: &[Term], ty: &Type) -> Checked {
        terms.iter().try_for_each(|term| self.has(term, ty))
    }

    /// With a `value`, the patterns' variables may be generalised as by a `let` of it.
    fn cases(
        &mut self,
        cases: &[Case],
        matched: &Type,
        result: &Type,
        value: Option<&Term>,
    ) -> Checked {
        cases.iter().try_for_each(|Case { pattern, guard, body }| {
            let head = if is_plain(pattern) { None } else { self.premises.next() };
            let bound = self.bound(head, pattern, matched)?;
            let inner = match value {
                Some(value) => {
                    [self.gamma.clone(), self.generalized(bound, value, matched)?].concat()
                }
                None => extended(self.gamma, bound),
            };
            if let Some(guard) = guard {
                ensure(self.premise_in(&inner, guard)? == self.checker.basis.bool)?;
            }
            ensure(self.premise_in(&inner, body)? == *result)
        })
    }

    /// What the pattern binds, by its premise unless it is plain.
    fn bound(
        &self,
        head: Option<&Derivation>,
        pattern: &Pattern,
        matched: &Type,
    ) -> Checked<Bound> {
        if is_plain(pattern) {
            return Some(
                pattern.variables().into_iter().map(|name| (name, matched.clone())).collect(),
            );
        }
        let Judgement::Pattern { ty, bound, .. } = &head?.judgement else { return None };
        ensure(ty == matched && bound.len() == pattern.variables().len())?;
        self.checker.pattern(pattern, ty, bound).map(|()| bound.clone())
    }

    /// The schemes that the side conditions claim, if the `let` of a `value` of type `whole` allows them.
    fn generalized(&self, bound: Bound, value: &Term, whole: &Type) -> Checked<Gamma> {
        let may_quantify = |variable: &Var| {
            !self.checker.mono
                && self.gamma.iter().all(|(_, scheme)| !scheme.free_variables().contains(variable))
                && (!is_expansive(value) || only_flows_out(variable, whole))
        };
        let scheme = |(name, ty): (Name, Type)| {
            let claimed = self.conditions.iter().find_map(|condition| match condition {
                Condition::Generalization(scheme) if scheme.body == ty => Some(scheme.clone()),
                _ => None,
            });
            let scheme = claimed.unwrap_or(ty.into());
            scheme.quantified.iter().all(may_quantify).then_some((name, scheme))
        };
        bound.into_iter().map(scheme).collect()
    }
}

fn is_plain(pattern: &Pattern) -> bool {
    matches!(pattern.kind(), PatternKind::Any | PatternKind::Variable(_))
}
