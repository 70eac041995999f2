//! From a type as written to a node of the graph.
//!
//! In an annotation `'a` is only a name for one unknown, shared by a whole top-level definition. It
//! is made at that definition's level, so no inner `let` can generalise it.

use super::Checker;
use crate::stack::deeper;
use crate::syntax::ast::{Label, Name, TypeExpr, TypeExprKind};
use crate::typing::error::{Checking, ErrorKind, Noun, Subject, fail};
use crate::typing::path::Namespace;
use crate::typing::signature::Polytype;
use crate::typing::types::{Level, Shape, Ty, Tys};

/// The named type variables in scope.
pub(super) struct TypeVariables {
    named: Vec<(Name, Ty)>,
    /// The level of new ones; `None` in a type declaration, which may use only its parameters.
    level: Option<Level>,
}

impl TypeVariables {
    pub fn at(level: Level) -> TypeVariables {
        TypeVariables { named: Vec::new(), level: Some(level) }
    }

    pub fn only(named: Vec<(Name, Ty)>) -> TypeVariables {
        TypeVariables { named, level: None }
    }

    fn get(&self, name: &str) -> Option<Ty> {
        self.named.iter().rfind(|(other, _)| &**other == name).map(|(_, ty)| *ty)
    }
}

impl Checker<'_> {
    pub(super) fn with_variables<T>(
        &mut self,
        variables: TypeVariables,
        work: impl FnOnce(&mut Self) -> T,
    ) -> T {
        let outer = std::mem::replace(&mut self.variables, variables);
        let result = work(self);
        self.variables = outer;
        result
    }

    /// The type of a `val` or an `external`, in which every variable is generic.
    pub fn scheme(&mut self, written: &TypeExpr) -> Checking<Ty> {
        self.with_variables(TypeVariables::at(Level::GENERIC), |this| {
            this.generically(|this| this.polytype(written))
        })
        .map(|ty| ty.body)
    }

    /// The type in `(e : t)`. Its spine is generic, so that each use starts from what was written.
    pub(super) fn annotation(&mut self, written: &TypeExpr) -> Checking<Ty> {
        let ty = self.nested(|this| this.type_expr(written))?;
        self.store.generalize_structure(ty);
        Ok(ty)
    }

    /// A type that may start with `'a 'b.`. Those variables are made at the current level.
    pub(super) fn polytype(&mut self, written: &TypeExpr) -> Checking<Polytype> {
        let TypeExprKind::Poly(names, body) = &written.kind else {
            return Ok(Polytype { quantified: Tys::new(), body: self.type_expr(written)? });
        };
        let bound: Tys =
            names.iter().map(|name| self.store.make(Shape::Variable(Some(name.clone())))).collect();
        let start = self.variables.named.len();
        self.variables.named.extend(names.iter().cloned().zip(bound.iter().copied()));
        let body = self.type_expr(body)?;
        self.variables.named.drain(start..start + names.len());
        // In order of appearance and without the unused ones, so that equal types list them alike.
        let mut quantified =
            if bound.is_empty() { Tys::new() } else { self.store.graph.variables(&[body]) };
        quantified.retain(|variable| bound.contains(variable));
        Ok(Polytype { quantified, body })
    }

    pub(super) fn type_expr(&mut self, written: &TypeExpr) -> Checking<Ty> {
        let span = written.span;
        deeper(|| match &written.kind {
            TypeExprKind::Any if self.variables.level.is_none() => {
                fail(span, ErrorKind::WildcardInDeclaration)
            }
            TypeExprKind::Any => Ok(self.store.variable()),
            TypeExprKind::Variable(name) => self.type_variable(name, written),
            TypeExprKind::Arrow(label, parameter, result) => {
                let parameter = self.type_expr(parameter)?;
                let (parameter, result) =
                    (self.passed_as(label, parameter), self.type_expr(result)?);
                Ok(self.store.arrow(label.clone(), parameter, result))
            }
            TypeExprKind::Tuple(parts) => {
                let parts = self.type_exprs(parts)?;
                Ok(self.store.make(Shape::Tuple(parts)))
            }
            TypeExprKind::Apply(name, arguments) => {
                let path = self.find_path(Namespace::Type, name)?;
                let expected = self.store.type_decl(path).parameters.len();
                let arguments = match &arguments[..] {
                    [any @ TypeExpr { kind: TypeExprKind::Any, .. }] if expected > 1 => {
                        (0..expected).map(|_| self.type_expr(any)).collect()
                    }
                    _ if arguments.len() == expected => self.type_exprs(arguments),
                    _ => {
                        fail(span, ErrorKind::TypeArity { path, expected, found: arguments.len() })
                    }
                }?;
                Ok(self.store.apply(path, &arguments))
            }
            TypeExprKind::Alias(inner, name) => self.aliased_type(inner, name, written),
            TypeExprKind::Poly(names, body) if names.is_empty() => self.type_expr(body),
            TypeExprKind::Poly(..) => {
                fail(span, ErrorKind::Unsupported("quantifiers inside a type"))
            }
        })
    }

    pub(super) fn type_exprs(&mut self, written: &[TypeExpr]) -> Checking<Tys> {
        written.iter().map(|ty| self.type_expr(ty)).collect()
    }

    /// What a function really receives for a parameter of this label and type.
    pub(super) fn passed_as(&mut self, label: &Label, ty: Ty) -> Ty {
        if matches!(label, Label::Optional(_)) {
            self.store.apply(self.store.predefined.option, &[ty])
        } else {
            ty
        }
    }

    fn type_variable(&mut self, name: &Name, written: &TypeExpr) -> Checking<Ty> {
        if let Some(known) = self.variables.get(name) {
            return Ok(known);
        }
        let Some(level) = self.variables.level.filter(|_| !name.starts_with('_')) else {
            let candidates =
                self.variables.named.iter().map(|(name, _)| format!("'{name}").into()).collect();
            let name = format!("'{name}").into();
            return fail(
                written.span,
                ErrorKind::Unbound {
                    noun: Noun::TypeVariable,
                    qualifier: String::new(),
                    name,
                    candidates,
                },
            );
        };
        let variable = self.store.graph.add(Shape::Variable(Some(name.clone())), level);
        self.variables.named.push((name.clone(), variable));
        Ok(variable)
    }

    /// `t as 'a`.
    fn aliased_type(&mut self, inner: &TypeExpr, name: &Name, written: &TypeExpr) -> Checking<Ty> {
        let ty = self.type_expr(inner)?;
        if self.variables.level.is_none() {
            if self.variables.get(name).is_some() {
                return fail(
                    written.span,
                    ErrorKind::Unsupported("constraints on a type's parameters"),
                );
            }
            self.variables.named.push((name.clone(), ty));
            return Ok(ty);
        }
        let variable = self.type_variable(name, written)?;
        self.unify_at(Subject::Annotation, written.span, ty, variable)?;
        Ok(ty)
    }
}
