//! `p : τ ⇒ Γ`, as a premise and as a line of its own. The type is taken apart along the pattern.

use super::contexts::{Binder, Quantifies};
use super::{About, Check, Line, Node, ensure, quoted_pattern};
use crate::stack::deeper;
use crate::theory::figure::Text;
use crate::theory::term::{Constant, Constructor, Field, Name, Pattern, PatternKind};
use crate::theory::types::instance::matching;
use crate::theory::types::{Form, Scheme, Symbol, Type};

/// A pattern in a rule, with its premise if it has one.
pub struct Head<'d> {
    pattern: Pattern,
    premise: Option<&'d Line>,
}

impl<'d> Node<'d> {
    /// A variable or `_` may go without a premise.
    pub(super) fn head(&mut self, pattern: &Pattern) -> Check<Head<'d>> {
        if let PatternKind::Labelled(_, inner) = pattern.kind() {
            return self.head(inner);
        }
        let is_plain = matches!(pattern.kind(), PatternKind::Any | PatternKind::Variable(_));
        let is_given = matches!(self.premises.front(), Some(Line { about: About::Pattern(_), .. }));
        let spelt = |pattern: &Pattern| Text::from(pattern).to_string();
        let is_it = |it: &About| matches!(it, About::Pattern(it) if spelt(it) == spelt(pattern));
        let premise = (is_given || !is_plain).then(|| self.take(quoted_pattern(pattern), is_it));
        Ok(Head { pattern: pattern.clone(), premise: premise.transpose()? })
    }

    /// What the pattern binds when it matches a `ty`.
    pub(super) fn binders(
        &self,
        head: &Head,
        ty: &Type,
        quantifies: &Quantifies<'d>,
    ) -> Check<Vec<Binder<'d>>> {
        head.premise.iter().try_for_each(|premise| self.require(premise, ty))?;
        let binder = |name: Name| {
            let ty = head.premise.map_or(Ok(ty), |premise| bound(premise, &name))?.clone();
            Ok(Binder { name, ty, quantifies: quantifies.clone() })
        };
        head.pattern.variables().into_iter().map(binder).collect()
    }

    pub(super) fn whole_pattern(&mut self, pattern: &Pattern) -> Check {
        let names = variables(pattern)?;
        if let Some(extra) = self.line.gamma.keys().find(|name| !names.contains(name)) {
            return Err(format!("{} does not bind {extra}", quoted_pattern(pattern)));
        }
        self.pattern(pattern, &self.line.ty)
    }

    fn pattern(&mut self, pattern: &Pattern, ty: &Type) -> Check {
        let (basis, line) = (self.basis, self.line);
        let misfit = || format!("{} cannot match a value of type {ty}", quoted_pattern(pattern));
        let binds = |name: &Name, fits: &dyn Fn(&Type) -> bool, ty: &Type| {
            let said = bound(line, name)?;
            ensure(fits(said), || format!("the pattern gives {name} the type {ty}, not {said}"))
        };
        let each = |parts: &[Pattern], ty: &Type| -> Vec<(Pattern, Type)> {
            parts.iter().map(|part| (part.clone(), ty.clone())).collect()
        };
        let inside = |container: &Scheme| contents(container, ty).ok_or_else(misfit);
        let parts = match pattern.kind() {
            PatternKind::Any => return Ok(()),
            PatternKind::Variable(name) => return binds(name, &|said| said == ty, ty),
            PatternKind::Constant(it) => return ensure(basis.type_of(it) == *ty, misfit),
            PatternKind::Range(low, _) => {
                return ensure(basis.type_of(&Constant::Char(*low)) == *ty, misfit);
            }
            PatternKind::Alias(inner, name) => {
                binds(name, &|said| rebuilds(inner, ty, said), ty)?;
                vec![(inner.clone(), ty.clone())]
            }
            PatternKind::Tuple(parts) | PatternKind::Construct(_, parts) => {
                parts.iter().cloned().zip(components(pattern, ty).ok_or_else(misfit)?).collect()
            }
            PatternKind::List(cons, elements) => {
                each(elements, &arguments(cons, ty).ok_or_else(misfit)?[0])
            }
            PatternKind::Array(elements) => each(elements, &inside(&basis.array)?),
            PatternKind::Lazy(inner) => vec![(inner.clone(), inside(&basis.lazy)?)],
            PatternKind::Record(fields) => {
                let mut parts = Vec::new();
                for (field, part) in fields {
                    let scheme = field_of(field, ty).ok_or_else(misfit)?;
                    let is_instance = |said: &Type| matching(said, &scheme).witness.is_ok();
                    match part.kind() {
                        PatternKind::Variable(name) => binds(name, &is_instance, &scheme.body)?,
                        _ => parts.push((part.clone(), scheme.body)),
                    }
                }
                parts
            }
            PatternKind::Or(alternatives) => {
                for other in alternatives {
                    ensure(variables(other)? == variables(pattern)?, || {
                        "both sides of | must bind the same names".to_owned()
                    })?;
                }
                each(alternatives, ty)
            }
            PatternKind::Annotated(inner, annotation) => {
                self.annotated(annotation, ty)?;
                vec![(inner.clone(), ty.clone())]
            }
            PatternKind::Labelled(_, inner) => vec![(inner.clone(), ty.clone())],
            PatternKind::Exception(inner) => vec![(inner.clone(), basis.exn.clone())],
        };
        parts.iter().try_for_each(|(part, ty)| deeper(|| self.pattern(part, ty)))
    }
}

/// In order, and each once.
fn variables(pattern: &Pattern) -> Check<Vec<Name>> {
    let mut names = pattern.variables();
    names.sort();
    match names.windows(2).find(|pair| pair[0] == pair[1]) {
        Some(pair) => Err(format!("{} binds {} twice", quoted_pattern(pattern), pair[0])),
        None => Ok(names),
    }
}

/// The type that a pattern's line gives a name.
fn bound<'l>(line: &'l Line, name: &Name) -> Check<&'l Type> {
    let scheme = line.gamma.get(name).filter(|scheme| scheme.quantified.is_empty());
    let missing = || format!("{} binds {name}, so write ⇒ {name} : τ after it", line.subject());
    scheme.map(|scheme| &scheme.body).ok_or_else(missing)
}

/// As in OCaml, the `x` of `None as x` may have any type that `None` has.
fn rebuilds(pattern: &Pattern, matched: &Type, ty: &Type) -> bool {
    matched == ty
        || deeper(|| match pattern.kind() {
            PatternKind::Alias(inner, _) => rebuilds(inner, matched, ty),
            PatternKind::Or(alternatives) => alternatives.iter().all(|p| rebuilds(p, matched, ty)),
            PatternKind::Tuple(parts) | PatternKind::Construct(_, parts) => {
                components(pattern, matched).zip(components(pattern, ty)).is_some_and(
                    |(old, new)| {
                        (0..parts.len()).all(|at| rebuilds(&parts[at], &old[at], &new[at]))
                    },
                )
            }
            _ => false,
        })
}

fn components(pattern: &Pattern, ty: &Type) -> Option<Vec<Type>> {
    match pattern.kind() {
        PatternKind::Tuple(parts) => factors(ty, parts.len()),
        PatternKind::Construct(constructor, _) => arguments(constructor, ty),
        _ => None,
    }
}

pub fn factors(ty: &Type, count: usize) -> Option<Vec<Type>> {
    let is_product = matches!(ty.form(), Form::Apply(Symbol::Tuple, all) if all.len() == count);
    is_product.then(|| ty.arguments().to_vec())
}

/// The types that a constructor takes when it makes a `ty`.
pub fn arguments(constructor: &Constructor, ty: &Type) -> Option<Vec<Type>> {
    let (parameters, result) = signature(constructor);
    let images = matching(ty, &result).witness.ok()?;
    Some(parameters.into_iter().map(|parameter| images.apply(parameter)).collect())
}

/// What it takes and what it makes.
pub fn signature(Constructor { scheme, arity, .. }: &Constructor) -> (Vec<&Type>, Scheme) {
    let (mut parameters, mut rest) = (Vec::new(), &scheme.body);
    for _ in 0..*arity {
        parameters.push(&rest.arguments()[0]);
        rest = &rest.arguments()[1];
    }
    (parameters, Scheme { quantified: scheme.quantified.clone(), body: rest.clone() })
}

/// The α of `α array` or `α lazy_t`.
pub fn contents(container: &Scheme, ty: &Type) -> Option<Type> {
    container.body.same_head(ty).then(|| ty.arguments()[0].clone())
}

/// The scheme of a field in a record of type `ty`.
pub fn field_of(field: &Field, ty: &Type) -> Option<Scheme> {
    let images = matching(ty, &field.record.whole).witness.ok()?;
    let own = field.record.fields[field.index].apart_from(&ty.variables().into_iter().collect());
    let is_free = |name: &Name| !own.quantified.contains(name);
    let image = |name: &Name| images.0.iter().find(|it| it.0 == *name && is_free(name));
    let body = own.body.replace(|name| Some(image(name)?.1.clone()));
    Some(Scheme { body, ..own })
}
