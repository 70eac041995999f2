//! The types that a term carries: those of its globals, constructors and fields, and its annotations.
//!
//! They are imported from the checker as names are resolved, so the rules never look into the
//! session. The rules know no optional or reordered arguments either: a global gets its type as
//! this call uses it.

use std::rc::Rc;

use super::Importer;
use super::describe::{describe_constructor, describe_record};
use super::resolve::{Purpose, Refusal, Resolved, Resolver};
use crate::primitive::Role;
use crate::stack::deeper;
use crate::syntax::ast::{LongName, TypeExpr, TypeExprKind};
use crate::syntax::{Span, quote_variable};
use crate::theory::term::{Annotation, Constructor, Field, Global, Label, Meaning, Name};
use crate::theory::types::{Scheme, Symbol, Type, Var};
use crate::typing::error::{ErrorKind, TypeError};
use crate::typing::tree::Primitive;

use crate::typing::{FieldRef, Namespace, Ty};

impl Resolver<'_, '_> {
    fn importer(&mut self) -> Importer<'_> {
        let (store, env) = self.checker.store_and_env();
        Importer::new(store, env)
    }

    fn scheme(&mut self, ty: Ty) -> Scheme {
        let scheme = self.importer().scheme(ty);
        self.pinned.extend(scheme.free_variables());
        scheme
    }

    pub(super) fn global(&mut self, name: &LongName, labels: &[&Label]) -> Resolved<Global> {
        let found = self.checker.find_value(name)?;
        let whole = self.scheme(found.value.ty);
        let scheme =
            Scheme { quantified: whole.quantified.clone(), body: whole.body.as_called(labels) };
        let meaning = match &found.value.primitive {
            Some(primitive) => Meaning::Primitive(primitive.clone(), Some(found.value.ty)),
            None => Meaning::Address(found.address.clone(), Some(found.value.ty)),
        };
        let in_library = self.checker.is_in_library(&found);
        // A term has no `open`, so it must say which module a name is from.
        let is_its = |(_, values): &&(Name, Vec<Name>)| {
            name.qualifier.is_none() && values.contains(&name.name)
        };
        let name = match self.opened.iter().rfind(is_its) {
            Some((module, _)) => format!("{module}.{}", name.name).into(),
            None => name.written(),
        };
        if !in_library {
            self.used.insert((found.address.root.stamp, name.clone()), whole);
        }
        Ok(Global { name, scheme, in_library, meaning, value: Default::default() })
    }

    /// `fix` or `+`, unless the user has defined the name.
    pub(super) fn pure_operator(&mut self, name: &LongName) -> Option<Global> {
        let (store, env) = self.checker.store_and_env();
        let (int, any) = (store.predefined.int, Type::variable("'a"));
        let int = Importer::new(store, env).applied(int, &[]);
        let arrow =
            |from: Type, to: &Type| Type::apply(Symbol::Arrow(Label::None), vec![from, to.clone()]);
        let (role, body) = match &*name.written() {
            "fix" => (Role::Fix, arrow(arrow(any.clone(), &any), &any)),
            "+" => (Role::AddPair, arrow(Type::apply(Symbol::Tuple, vec![int.clone(); 2]), &int)),
            _ => return None,
        };
        if self.checker.find_value(name).is_ok_and(|found| !self.checker.is_built_in(&found)) {
            return None;
        }
        let meaning =
            Meaning::Primitive(Primitive { name: name.name.clone(), arity: 1, role }, None);
        let scheme = Scheme { quantified: body.variables(), body };
        Some(Global {
            name: name.written(),
            scheme,
            in_library: true,
            meaning,
            value: Default::default(),
        })
    }

    pub(super) fn format_scheme(&mut self, text: &[u8], span: Span) -> Resolved<Scheme> {
        let ty = self.checker.format_scheme(text, span)?;
        Ok(self.scheme(ty))
    }

    pub(super) fn constructor(&mut self, name: &LongName) -> Resolved<Constructor> {
        let reference = match self.choices.constructors.get(&(name.span, name.name.clone())) {
            Some(chosen) => chosen.clone(),
            None => self.checker.latest_constructor(name)?,
        };
        let (store, env) = self.checker.store_and_env();
        Ok(describe_constructor(store, env, &reference, name.written()))
    }

    pub(super) fn cons(&mut self, span: Span) -> Resolved<Rc<Constructor>> {
        let cons = self.constructor(&LongName { qualifier: None, name: "::".into(), span })?;
        self.saturated(cons, 2, span)
    }

    /// No rule applies to a constructor with the wrong number of arguments.
    pub(super) fn saturated(
        &self,
        constructor: Constructor,
        found: usize,
        span: Span,
    ) -> Resolved<Rc<Constructor>> {
        if found == constructor.arity {
            return Ok(Rc::new(constructor));
        }
        Err(refusal(
            span,
            ErrorKind::ConstructorArity {
                name: constructor.name,
                expected: constructor.arity,
                found,
            },
        ))
    }

    pub(super) fn field(&mut self, name: &LongName) -> Resolved<Field> {
        Ok(self.fields([name], false)?.remove(0))
    }

    /// Fields written together. With `complete`, they must be all of their record's.
    pub(super) fn fields<'n>(
        &mut self,
        names: impl IntoIterator<Item = &'n LongName>,
        complete: bool,
    ) -> Resolved<Vec<Field>> {
        let names: Vec<&LongName> = names.into_iter().collect();
        match self.declared_fields(&names, complete) {
            Err(refusal) if self.purpose != Purpose::Typing => {
                self.inline_fields(&names, complete).ok_or(refusal)
            }
            found => found,
        }
    }

    fn declared_fields(&mut self, names: &[&LongName], complete: bool) -> Resolved<Vec<Field>> {
        let known = self.choices.fields.get(&names[0].span).map(|field| field.owner);
        let chosen = self.checker.choose_fields(names, known, complete)?;
        let (store, env) = self.checker.store_and_env();
        let record = Rc::new(describe_record(store, env, chosen[0].owner));
        let all = store.member_names(chosen[0].owner);
        if complete && chosen.len() < all.len() {
            let missing =
                all.into_iter().filter(|field| names.iter().all(|name| name.name != *field));
            return Err(refusal(names[0].span, ErrorKind::MissingFields(missing.collect())));
        }
        let field = |(name, FieldRef { index, .. }): (&LongName, FieldRef)| Field {
            name: name.written(),
            record: record.clone(),
            index,
        };
        Ok(names.iter().copied().zip(chosen).map(field).collect())
    }

    pub(super) fn annotation(&mut self, written: &TypeExpr) -> Resolved<Annotation> {
        let (mut quantified, body): (Vec<Var>, _) = match &written.kind {
            TypeExprKind::Poly(names, body) => {
                (names.iter().map(|name| quote_variable(name).into()).collect(), &**body)
            }
            _ => (Vec::new(), written),
        };
        let mut wildcards = Vec::new();
        let body = match self.purpose {
            Purpose::Syntax => Scheme::any().body,
            _ => self.written_type(body, &mut wildcards)?,
        };
        // Under `'a.`, a wildcard stands for one type and not for all.
        if quantified.is_empty() {
            quantified = wildcards;
        }
        let scheme = Scheme { quantified, body };
        self.pinned.extend(scheme.free_variables());
        let text: Vec<&str> = self.checker.source_text(written.span).split_whitespace().collect();
        Ok(Annotation { written: text.join(" ").into(), scheme })
    }

    fn written_type(&mut self, written: &TypeExpr, wildcards: &mut Vec<Var>) -> Resolved<Type> {
        let mut parts =
            |this: &mut Self, parts: &mut dyn Iterator<Item = &TypeExpr>| -> Resolved<Vec<Type>> {
                parts.map(|part| deeper(|| this.written_type(part, wildcards))).collect()
            };
        Ok(match &written.kind {
            TypeExprKind::Any => {
                self.wildcards += 1;
                wildcards.push(format!("'_{}", self.wildcards).into());
                Type::variable(wildcards[wildcards.len() - 1].clone())
            }
            TypeExprKind::Variable(name) => Type::variable(quote_variable(name)),
            TypeExprKind::Arrow(label, from, to) => Type::apply(
                Symbol::Arrow(label.clone()),
                parts(self, &mut [&**from, &**to].into_iter())?,
            ),
            TypeExprKind::Tuple(factors) => {
                Type::apply(Symbol::Tuple, parts(self, &mut factors.iter())?)
            }
            TypeExprKind::Apply(name, arguments) => {
                let path = self.checker.find_path(Namespace::Type, name)?;
                let expected = self.checker.store_and_env().0.type_decl(path).parameters.len();
                let repeats = if matches!(arguments[..], [TypeExpr { kind: TypeExprKind::Any, .. }])
                {
                    expected
                } else {
                    1
                };
                let arguments =
                    parts(self, &mut std::iter::repeat_n(arguments, repeats).flatten())?;
                if arguments.len() != expected {
                    return Err(refusal(
                        written.span,
                        ErrorKind::TypeArity { path, expected, found: arguments.len() },
                    ));
                }
                self.importer().applied(path, &arguments)
            }
            TypeExprKind::Alias(..) => {
                return Err(Refusal::Unsupported("types with `as`", written.span));
            }
            TypeExprKind::Poly(..) => {
                return Err(Refusal::Unsupported("quantifiers inside a type", written.span));
            }
        })
    }
}

fn refusal(span: Span, kind: ErrorKind) -> Refusal {
    Refusal::Unresolved(Box::new(TypeError { span, kind, provenance: Default::default() }))
}
