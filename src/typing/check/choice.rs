//! Choosing among the constructors or fields that share a name.
//!
//! If the type is already known, it decides, even for a name that is not in scope. Otherwise the most
//! recent definition wins, among the records that have all the fields used with this one.

use rustc_hash::FxHashMap;

use super::Checker;
use crate::syntax::ast::LongName;
use crate::typing::constructor::{ConstructorInstance, ConstructorRef, FieldRef};
use crate::typing::error::{Checking, ErrorKind, Noun, TypeError, error, fail};
use crate::typing::path::Path;
use crate::typing::signature::TypeKind;
use crate::typing::types::Ty;

impl Checker<'_> {
    pub(super) fn choose_constructor(
        &mut self,
        name: &LongName,
        expected: Ty,
    ) -> Checking<ConstructorInstance> {
        let candidates = self.constructors_named(name)?;
        let known = self
            .store
            .concrete(expected)
            .filter(|(_, decl)| !matches!(decl.kind, TypeKind::Record(_)));
        let mut chosen = None;
        if let Some((owner, _)) = known {
            chosen = candidates
                .iter()
                .find(|candidate| self.same_type(candidate.owner(), owner))
                .cloned();
            if chosen.is_none() && name.qualifier.is_none() {
                chosen = self.store.constructor_of(owner, &name.name);
            }
        }
        // A constructor of another type is taken too, so that the error can show both types.
        let chosen =
            chosen.or_else(|| candidates.into_iter().next()).ok_or_else(|| match known {
                Some((owner, decl))
                    if name.qualifier.is_none() && matches!(decl.kind, TypeKind::Variant(..)) =>
                {
                    self.not_a_member(Noun::Constructor, name, owner)
                }
                _ => self.unbound(Noun::Constructor, name),
            })?;
        if let Some(choices) = &mut self.choices {
            choices.constructors.insert((name.span, name.name.clone()), chosen.clone());
        }
        Ok(self.store.constructor_instance(&chosen))
    }

    /// The record type that `ty` is known to be.
    pub(super) fn known_record(&mut self, ty: Ty) -> Option<Path> {
        self.store
            .concrete(ty)
            .filter(|(_, decl)| matches!(decl.kind, TypeKind::Record(_)))
            .map(|(path, _)| path)
    }

    /// Resolves fields written together. `complete` says that they should be all of their record's.
    pub fn choose_fields(
        &mut self,
        names: &[&LongName],
        known: Option<Path>,
        complete: bool,
    ) -> Checking<Vec<FieldRef>> {
        let qualifier = names.iter().find_map(|name| name.qualifier.clone());
        let mut fields: Vec<FieldRef> = Vec::new();
        let mut written = FxHashMap::default();
        for &name in names {
            let name = LongName {
                qualifier: name.qualifier.clone().or_else(|| qualifier.clone()),
                ..name.clone()
            };
            let field = match known {
                Some(owner) => self.field_of_known(&name, owner)?,
                None => self.likeliest_field(&name, names, complete)?,
            };
            if let Some(&FieldRef { owner: other, .. }) = fields.first()
                && !self.same_type(field.owner, other)
            {
                return fail(
                    name.span,
                    ErrorKind::MixedFields { name: name.name, owner: field.owner, other },
                );
            }
            if let Some(first) = written.insert(field.index, name.span) {
                return fail(
                    name.span,
                    ErrorKind::Repeated { noun: Noun::Field, name: name.name, first },
                );
            }
            if let Some(choices) = &mut self.choices {
                choices.fields.insert(name.span, field);
            }
            fields.push(field);
        }
        Ok(fields)
    }

    fn field_of_known(&mut self, name: &LongName, owner: Path) -> Checking<FieldRef> {
        let in_scope =
            self.fields_named(name)?.into_iter().find(|field| self.same_type(field.owner, owner));
        let chosen = in_scope.or_else(|| {
            self.store.field_of(owner, &name.name).filter(|_| name.qualifier.is_none())
        });
        chosen.ok_or_else(|| self.not_a_member(Noun::Field, name, owner))
    }

    fn likeliest_field(
        &mut self,
        name: &LongName,
        together: &[&LongName],
        complete: bool,
    ) -> Checking<FieldRef> {
        let candidates = self.fields_named(name)?;
        if let [only] = candidates[..] {
            return Ok(only);
        }
        let best = candidates.into_iter().min_by_key(|field| {
            let all = self.store.member_names(field.owner);
            let lacks_some = together.iter().any(|name| !all.contains(&name.name));
            (lacks_some, !lacks_some && complete && all.len() != together.len())
        });
        best.ok_or_else(|| self.unbound(Noun::Field, name))
    }

    fn same_type(&mut self, a: Path, b: Path) -> bool {
        a == b || self.store.original(a) == self.store.original(b)
    }

    fn not_a_member(&mut self, noun: Noun, name: &LongName, owner: Path) -> Box<TypeError> {
        let candidates = self.store.member_names(owner);
        error(name.span, ErrorKind::NotAMember { noun, name: name.name.clone(), owner, candidates })
    }

    /// `None` or `Some`, whatever those names mean here.
    pub(super) fn option_constructor(&mut self, some: bool) -> ConstructorInstance {
        self.store.constructor_instance(&ConstructorRef::Variant(
            self.store.predefined.option,
            usize::from(some),
        ))
    }
}
