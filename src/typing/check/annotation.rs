//! From a type as written to a node of the graph.
//!
//! In an annotation `'a` is only a name for one unknown, shared by a whole top-level definition. It
//! is made at that definition's level, so no inner `let` can generalise it.

use super::Checker;
use crate::stack::deeper;
use crate::syntax::Span;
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
    /// Those that the `'a 'b.` being read binds.
    quantified: Tys,
}

impl TypeVariables {
    pub fn at(level: Level) -> TypeVariables {
        TypeVariables { named: Vec::new(), level: Some(level), quantified: Tys::new() }
    }

    pub fn only(named: Vec<(Name, Ty)>) -> TypeVariables {
        TypeVariables { named, level: None, quantified: Tys::new() }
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

    /// The type in `let x : 'a 'b. t = …`, in which only the quantified variables are generic.
    ///
    /// A `_` is an unknown of the `let` itself. Were it left deeper, checking the value would
    /// generalise it unseen, and `let same : 'a. _ -> _ = fun v -> v` would be a cast.
    pub(super) fn quantified_annotation(&mut self, written: &TypeExpr) -> Checking<Polytype> {
        let Polytype { quantified, body } = self.nested(|this| this.polytype(written))?;
        let level = self.store.level;
        self.store.drop_phantoms(body, level);
        for node in self.store.graph.reachable(&[body], level.next()) {
            let is_free = self.store.graph.is_variable(node) && !quantified.contains(&node);
            if is_free || quantified.is_empty() {
                self.store.graph.set_level(node, level);
            }
        }
        quantified.iter().chain([&body]).for_each(|ty| self.store.generalize(*ty));
        Ok(Polytype { quantified, body })
    }

    /// Ends the check of a value that must have a quantified type. It was checked, one level deeper,
    /// against `goal`, an instance of the `declared` type.
    ///
    /// The goal's variables stand for any types, so they must still be distinct variables that nothing
    /// outside knows. If one were `int`, or the type of a cell, a use at `string` would misread a value.
    pub(super) fn require_generality(
        &mut self,
        goal: &Polytype,
        declared: Ty,
        span: Span,
    ) -> Checking<()> {
        goal.quantified.iter().for_each(|variable| self.store.generalize(*variable));
        let variables: Tys = goal.quantified.iter().map(|it| self.store.expand(*it)).collect();
        if self.store.are_rigid(&variables, Level::GENERIC)
            && !variables.iter().any(|variable| self.store.graph.occurs(*variable, declared))
        {
            return Ok(());
        }
        fail(span, ErrorKind::LessGeneral { found: goal.body, expected: declared })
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
        self.variables.quantified = bound.clone();
        let body = self.type_expr(body)?;
        if !self.store.are_rigid(&bound, self.store.level) {
            return fail(written.span, ErrorKind::CannotQuantify);
        }
        // A name that `as` gave to a quantified type ends here too. Used in another field, it would
        // give that field every type at once.
        for (name, ty) in self.variables.named.split_off(start) {
            if !self.mentions_quantified(ty) {
                self.variables.named.push((name, ty));
            }
        }
        let graph = &mut self.store.graph;
        let mut quantified: Tys =
            self.variables.quantified.drain(..).map(|it| graph.find(it)).collect();
        quantified.retain(|variable| graph.occurs(*variable, body));
        Ok(Polytype { quantified, body })
    }

    fn mentions_quantified(&mut self, ty: Ty) -> bool {
        self.variables.quantified.iter().any(|variable| self.store.graph.occurs(*variable, ty))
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
        let (is_new, in_declaration) =
            (self.variables.get(name).is_none(), self.variables.level.is_none());
        if is_new && (in_declaration || self.mentions_quantified(ty)) {
            self.variables.named.push((name.clone(), ty));
            return Ok(ty);
        }
        if in_declaration {
            return fail(
                written.span,
                ErrorKind::Unsupported("constraints on a type's parameters"),
            );
        }
        let variable = self.type_variable(name, written)?;
        self.unify_at(Subject::Annotation, written.span, variable, ty)?;
        Ok(ty)
    }
}
