//! A premise's Γ is its conclusion's, extended by what the term binds; and what `let` may quantify.

use super::{About, Check, Gamma, Line, Node, ensure, quoted};
use crate::primitive::{Intrinsic, Role};
use crate::stack::deeper;
use crate::theory::binding::difference;
use crate::theory::figure::Text;
use crate::theory::systems::Generalization;
use crate::theory::term::{Kind, Name, Pattern, PatternKind, Term};
use crate::theory::types::instance::matching;
use crate::theory::types::{Form, Scheme, Symbol, Type, Var};

/// A name that a rule adds to Γ.
#[derive(Clone)]
pub struct Binder<'d> {
    pub name: Name,
    pub ty: Type,
    pub quantifies: Quantifies<'d>,
}

#[derive(Clone)]
pub enum Quantifies<'d> {
    Nothing,
    /// Any of the variables that `let` may, when it binds the terms of these premises.
    Allowed(Vec<&'d Line>),
    /// Just these, which a declaration asks for.
    Declared(Vec<Var>),
}

impl<'d> Node<'d> {
    /// The premise about a subterm that lies under `binders`. A lone one may have been renamed.
    pub(super) fn under(&mut self, binders: &[Binder], term: &Term) -> Check<&'d Line> {
        let bind = |name: &Name, body: &Term| {
            Term::fun(Pattern::new(PatternKind::Variable(name.clone()), body.span()), body.clone())
        };
        let is_new = |name: &&Name| !self.line.gamma.contains_key(*name);
        if let ([binder], Some(&premise)) = (binders, self.premises.front())
            && let About::Term(own) = &premise.about
            && let [new] = Vec::from_iter(premise.gamma.keys().filter(is_new))[..]
            && difference(&bind(&binder.name, term), &bind(new, own)).is_ok()
        {
            self.premises.pop_front();
            self.extends(premise, &[Binder { name: new.clone(), ..binder.clone() }])?;
            return Ok(premise);
        }
        let premise = self.take_term(term)?;
        self.extends(premise, binders).map(|()| premise)
    }

    /// Checks a premise's Γ.
    pub(super) fn extends(&self, premise: &Line, binders: &[Binder]) -> Check {
        let (rule, outer) = (self.rule, &self.line.gamma);
        let place = || format!("the context of the premise about {}", premise.subject());
        for (name, scheme) in &premise.gamma {
            let found = || format!("{} has {name} : {}", place(), Text::from(scheme));
            match (binders.iter().rfind(|binder| binder.name == *name), outer.get(name)) {
                (Some(binder), _) => self.assumes(binder, scheme, found)?,
                (None, Some(own)) => ensure(is_same(own, scheme), || {
                    format!("{}, but this line's has {name} : {}", found(), Text::from(own))
                })?,
                (None, None) => return Err(format!("{}, which {rule} does not add", found())),
            }
        }
        let is_lost = |name: &&Name| !premise.gamma.contains_key(*name);
        let is_used = |name: &Name| match &premise.about {
            About::Term(term) => term.free_names().iter().any(|free| free.name() == Some(name)),
            About::Value(_) | About::Pattern(_) => false,
        };
        let mut added = binders.iter().map(|binder| &binder.name).filter(is_lost);
        if let Some(name) = added.find(|name| !self.system.trims || is_used(name)) {
            return Err(format!("{rule} adds {name} to the context, but {} lacks it", place()));
        }
        let may_trim = self.system.trims || matches!(self.line.about, About::Value(_));
        match outer.keys().filter(is_lost).find(|name| !may_trim || is_used(name)) {
            Some(name) => {
                Err(format!("{} has lost {name}, and no rule takes a name away", place()))
            }
            None => Ok(()),
        }
    }

    /// Checks that `scheme` is the binder's type, with no more quantified than may be.
    fn assumes(&self, binder: &Binder, scheme: &Scheme, found: impl Fn() -> String) -> Check {
        let (Binder { name, ty, quantifies }, rule) = (binder, self.rule);
        let images = matching(ty, scheme).witness.ok();
        let quantified = images
            .and_then(|images| distinct_variables(images.0.iter().map(|(_, image)| image)))
            .filter(|names| scheme.free_variables().iter().all(|free| !names.contains(free)))
            .ok_or_else(|| format!("{}, but {rule} gives {name} the type {ty}", found()))?;
        match quantifies {
            Quantifies::Declared(declared) => {
                let declared = Scheme { quantified: declared.clone(), body: ty.clone() };
                ensure(is_same(&declared, scheme), || {
                    format!("{}, but it is declared as {}", found(), Text::from(&declared))
                })
            }
            _ if quantified.is_empty() => Ok(()),
            Quantifies::Nothing => Err(format!("{}, but here {rule} does not generalise", found())),
            Quantifies::Allowed(_) if self.system.generalization == Generalization::Never => {
                Err(format!("{}, but under ~mono nothing is generalised", found()))
            }
            Quantifies::Allowed(bound) => self.may_quantify(&quantified, bound),
        }
    }

    /// The side condition of Let.
    pub(super) fn may_quantify(&self, names: &[Var], bound: &[&Line]) -> Check {
        let how = self.system.generalization;
        for name in names.iter().filter(|_| how != Generalization::Everything) {
            if let Some((holder, scheme)) = holder(&self.line.gamma, name) {
                return Err(format!(
                    "{name} cannot be generalised, since it is free in the context, in {holder} : {}",
                    Text::from(scheme)
                ));
            }
            for premise in bound.iter().filter(|_| how != Generalization::Always) {
                if let About::Term(term) = &premise.about
                    && may_be_stored(name, &premise.ty)
                    && !is_value(term)
                {
                    let term = quoted(term);
                    return Err(format!(
                        "{name} cannot be generalised, since {term} is not a value (the value restriction)"
                    ));
                }
            }
        }
        Ok(())
    }
}

/// An assumption in which the variable is free.
fn holder<'g>(gamma: &'g Gamma, name: &Var) -> Option<(&'g Name, &'g Scheme)> {
    gamma.iter().find(|(_, scheme)| scheme.free_variables().contains(name))
}

/// Whether they have the same instances, and so differ at most in how they quantify.
fn is_same(first: &Scheme, second: &Scheme) -> bool {
    (first.quantified == second.quantified && first.body == second.body)
        || (first.is_instance_of(second) && second.is_instance_of(first))
}

pub fn distinct_variables<'t>(types: impl Iterator<Item = &'t Type>) -> Option<Vec<Var>> {
    let mut names = Vec::new();
    for ty in types {
        let name = ty.as_variable().filter(|name| !names.contains(*name))?;
        names.push(name.clone());
    }
    Some(names)
}

/// Whether the variable stands left of an arrow, or under a type that is not covariant in it.
fn may_be_stored(name: &Var, ty: &Type) -> bool {
    let has = |part: &Type| part.variables().contains(name);
    ty.nodes().into_iter().any(|node| match node.form() {
        Form::Apply(Symbol::Arrow(_), sides) => has(&sides[0]),
        Form::Apply(Symbol::Constructor(constructor), arguments) => {
            arguments.iter().zip(&constructor.weak).any(|(argument, weak)| *weak && has(argument))
        }
        _ => false,
    })
}

/// What OCaml calls nonexpansive: its result can hold no cell that it has made.
fn is_value(term: &Term) -> bool {
    let mut parts: Vec<&Term> = term.subterms().into_iter().map(|(part, _)| part).collect();
    match term.kind() {
        Kind::Fun { .. } => return true,
        // A condition, or a first step, is no part of the result.
        Kind::If(..) | Kind::Sequence(..) => _ = parts.remove(0),
        Kind::Apply(raise, ..) if raise.role() == Some(Role::Inline(Intrinsic::Raise)) => {}
        Kind::Apply(..) | Kind::Try(..) | Kind::SetField(..) => return false,
        Kind::While(..) | Kind::For { .. } => return false,
        Kind::Array(elements) => return elements.is_empty(),
        Kind::Match(_, cases) if cases.iter().any(|case| handles(&case.pattern)) => return false,
        Kind::Record { fields, .. }
            if fields.iter().any(|(it, _)| it.record.shape.fields[it.index].mutable) =>
        {
            return false;
        }
        _ => {}
    }
    parts.into_iter().all(|part| deeper(|| is_value(part)))
}

fn handles(pattern: &Pattern) -> bool {
    match pattern.kind() {
        PatternKind::Exception(_) => true,
        PatternKind::Or(alternatives) => deeper(|| alternatives.iter().any(handles)),
        _ => false,
    }
}
