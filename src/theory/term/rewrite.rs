//! Rebuilding a term from changed parts, and substituting values for variables.
//!
//! [`Term::map_subterms`] rebuilds one node, and tells its caller which names the node binds in
//! each subterm. So a pass spells out only the forms that it cares about.
//!
//! Invariant: those names are exactly the ones in scope there. If one were missed, substitution
//! would replace a variable that an inner binder hides.

use std::rc::Rc;

use super::{Binding, Case, Constructor, Env, Kind, Name, Pattern, PatternKind, Term};
use crate::stack::deeper;

/// Gives the new form of a subterm, in which its parent binds these names.
type Change<'c> = &'c mut dyn FnMut(&Term, &[Name]) -> Term;

impl Term {
    /// The same node with each direct subterm changed, the identities of its exceptions included.
    pub fn map_subterms(&self, change: Change) -> Term {
        let all = |terms: &[Term], change: Change| terms.iter().map(|it| change(it, &[])).collect();
        let cases = |cases: &[Case], change: Change| {
            cases.iter().map(|case| case.map_subterms(change)).collect()
        };
        let kind = match self.kind() {
            Kind::Constant(_) | Kind::Variable(_) | Kind::Global(_) | Kind::Value(_) => {
                return self.clone();
            }
            Kind::Fun { cases: own, implicit } => {
                Kind::Fun { cases: cases(own, change), implicit: *implicit }
            }
            Kind::Apply(f, label, x) => Kind::Apply(change(f, &[]), label.clone(), change(x, &[])),
            Kind::Let { recursive, bindings, body } => {
                let bound: Vec<Name> =
                    bindings.iter().flat_map(|binding| binding.pattern.variables()).collect();
                let binding = |binding: &Binding| Binding {
                    pattern: binding.pattern.map_identities(change),
                    polymorphic: binding.polymorphic.clone(),
                    value: change(&binding.value, if *recursive { &bound } else { &[] }),
                };
                let bindings = bindings.iter().map(binding).collect();
                Kind::Let { recursive: *recursive, bindings, body: change(body, &bound) }
            }
            Kind::Match(value, own) => Kind::Match(change(value, &[]), cases(own, change)),
            Kind::Try(body, own) => Kind::Try(change(body, &[]), cases(own, change)),
            Kind::Tuple(parts) => Kind::Tuple(all(parts, change)),
            Kind::Construct(constructor, arguments) => {
                Kind::Construct(map_identity(constructor, change), all(arguments, change))
            }
            Kind::List(cons, elements) => Kind::List(cons.clone(), all(elements, change)),
            Kind::Record { base, fields } => Kind::Record {
                base: base.as_ref().map(|base| change(base, &[])),
                fields: fields.iter().map(|(field, it)| (field.clone(), change(it, &[]))).collect(),
            },
            Kind::Field(record, field) => Kind::Field(change(record, &[]), field.clone()),
            Kind::SetField(record, field, value) => {
                Kind::SetField(change(record, &[]), field.clone(), change(value, &[]))
            }
            Kind::Array(elements) => Kind::Array(all(elements, change)),
            Kind::If(condition, then, otherwise) => Kind::If(
                change(condition, &[]),
                change(then, &[]),
                otherwise.as_ref().map(|otherwise| change(otherwise, &[])),
            ),
            Kind::Sequence(first, rest) => Kind::Sequence(change(first, &[]), change(rest, &[])),
            Kind::While(test, body) => Kind::While(change(test, &[]), change(body, &[])),
            Kind::For { from, to, upward, body } => Kind::For {
                from: change(from, &[]),
                to: change(to, &[]),
                upward: *upward,
                body: body.map_subterms(change),
            },
            Kind::Assert(condition) => Kind::Assert(change(condition, &[])),
            Kind::Lazy(body) => Kind::Lazy(change(body, &[])),
            Kind::Annotated(inner, ty) => Kind::Annotated(change(inner, &[]), ty.clone()),
            Kind::Marked(inner) => Kind::Marked(change(inner, &[])),
        };
        Term::new(kind, self.span())
    }

    /// As [`Term::map_subterms`], up to the first change that fails.
    pub fn try_map_subterms<E>(
        &self,
        mut change: impl FnMut(&Term) -> Result<Term, E>,
    ) -> Result<Term, E> {
        let mut failure = None;
        let term = self.map_subterms(&mut |subterm, _| attempt(subterm, &mut change, &mut failure));
        failure.map_or(Ok(term), Err)
    }

    /// The same node, with each of its own patterns changed.
    pub fn try_map_patterns<E>(
        &self,
        mut change: impl FnMut(&Pattern) -> Result<Pattern, E>,
    ) -> Result<Term, E> {
        let mut cases = |cases: &[Case]| -> Result<Vec<Case>, E> {
            cases
                .iter()
                .map(|case| Ok(Case { pattern: change(&case.pattern)?, ..case.clone() }))
                .collect()
        };
        let kind = match self.kind() {
            Kind::Fun { cases: own, implicit } => {
                Kind::Fun { cases: cases(own)?, implicit: *implicit }
            }
            Kind::Match(value, own) => Kind::Match(value.clone(), cases(own)?),
            Kind::Try(body, own) => Kind::Try(body.clone(), cases(own)?),
            Kind::Let { recursive, bindings, body } => {
                let binding =
                    |it: &Binding| Ok(Binding { pattern: change(&it.pattern)?, ..it.clone() });
                Kind::Let {
                    recursive: *recursive,
                    bindings: bindings.iter().map(binding).collect::<Result<_, E>>()?,
                    body: body.clone(),
                }
            }
            _ => return Ok(self.clone()),
        };
        Ok(Term::new(kind, self.span()))
    }

    /// `e[v₁/x₁, …]`. Values are closed, so no binder can capture anything, and none is renamed.
    pub fn substitute(&self, env: &Env) -> Term {
        if env.bindings.is_empty() { self.clone() } else { self.fill(env, &mut Vec::new()) }
    }

    fn fill(&self, env: &Env, hidden: &mut Vec<Name>) -> Term {
        if let Kind::Variable(name) = self.kind()
            && !hidden.contains(name)
            && let Some(value) = env.get(name)
        {
            return Term::new(Kind::Value(value.clone()), self.span());
        }
        self.map_subterms(&mut |subterm, bound| {
            hidden.extend_from_slice(bound);
            let filled = deeper(|| subterm.fill(env, hidden));
            hidden.truncate(hidden.len() - bound.len());
            filled
        })
    }
}

impl Case {
    fn map_subterms(&self, change: Change) -> Case {
        let bound = self.pattern.variables();
        Case {
            pattern: self.pattern.map_identities(change),
            guard: self.guard.as_ref().map(|guard| change(guard, &bound)),
            body: change(&self.body, &bound),
        }
    }
}

impl Pattern {
    /// The same node with each direct subpattern changed.
    pub fn map_parts(&self, change: &mut dyn FnMut(&Pattern) -> Pattern) -> Pattern {
        use PatternKind::*;
        let mut change = |part: &Pattern| deeper(|| change(part));
        let kind = match self.kind() {
            Any | Variable(_) | Constant(_) | Range(..) => return self.clone(),
            Alias(inner, name) => Alias(change(inner), name.clone()),
            Tuple(parts) => Tuple(parts.iter().map(change).collect()),
            Construct(it, parts) => Construct(it.clone(), parts.iter().map(change).collect()),
            List(cons, parts) => List(cons.clone(), parts.iter().map(change).collect()),
            Record(fields) => {
                Record(fields.iter().map(|(field, part)| (field.clone(), change(part))).collect())
            }
            Array(parts) => Array(parts.iter().map(change).collect()),
            Or(parts) => Or(parts.iter().map(change).collect()),
            Annotated(inner, ty) => Annotated(change(inner), ty.clone()),
            Lazy(inner) => Lazy(change(inner)),
            Exception(inner) => Exception(change(inner)),
            Labelled(label, inner) => Labelled(label.clone(), change(inner)),
        };
        Pattern::new(kind, self.span())
    }

    pub fn try_map_parts<E>(
        &self,
        mut change: impl FnMut(&Pattern) -> Result<Pattern, E>,
    ) -> Result<Pattern, E> {
        let mut failure = None;
        let pattern = self.map_parts(&mut |part| attempt(part, &mut change, &mut failure));
        failure.map_or(Ok(pattern), Err)
    }

    fn map_identities(&self, change: Change) -> Pattern {
        let mapped = self.map_parts(&mut |part| part.map_identities(change));
        match mapped.kind() {
            PatternKind::Construct(constructor, parts) if constructor.identity.is_some() => {
                let constructor = map_identity(constructor, change);
                Pattern::new(PatternKind::Construct(constructor, parts.clone()), self.span())
            }
            _ => mapped,
        }
    }
}

/// A local exception's identity is held by a variable, like any other value.
fn map_identity(constructor: &Rc<Constructor>, change: Change) -> Rc<Constructor> {
    match &constructor.identity {
        Some(identity) if !matches!(identity.kind(), Kind::Global(_) | Kind::Value(_)) => {
            Rc::new(Constructor {
                identity: Some(change(identity, &[])),
                ..(**constructor).clone()
            })
        }
        _ => constructor.clone(),
    }
}

/// Changes a part, unless this change or an earlier one fails.
fn attempt<T: Clone, E>(
    part: &T,
    change: &mut impl FnMut(&T) -> Result<T, E>,
    failure: &mut Option<E>,
) -> T {
    match failure.is_none().then(|| change(part)) {
        Some(Ok(changed)) => return changed,
        Some(Err(error)) => *failure = Some(error),
        None => {}
    }
    part.clone()
}
