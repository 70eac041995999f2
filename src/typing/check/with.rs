//! `S with type t = …` and its relatives: adding an equation to a signature, or with `:=` putting the
//! right side in the place of the item.

use std::rc::Rc;

use super::Checker;
use crate::stack::deeper;
use crate::syntax::ast::{ModulePath, Name, TypeDeclaration, WithConstraint, WithDefinition};
use crate::typing::components::Sort;
use crate::typing::error::{
    Checking, Difference, ErrorKind, Mismatch, Problem, TypeError, error, fail,
};
use crate::typing::path::{Namespace, Path, PathKind};
use crate::typing::signature::{Entry, Group, ModuleDecl, ModuleType, TypeDecl};
use crate::typing::subst::Subst;

/// What stands for an item that `:=` removes.
enum Replacement {
    Type(Rc<TypeDecl>),
    Module(Path),
    ModuleType(ModuleType),
}

impl Checker<'_> {
    pub(super) fn constrain(
        &mut self,
        base: &ModuleType,
        constraint: &WithConstraint,
    ) -> Checking<ModuleType> {
        let mut names = vec![constraint.target.name.clone()];
        let mut qualifier = constraint.target.qualifier.as_deref();
        while let Some(module) = qualifier {
            let (name, parent) = match module {
                ModulePath::Name(name) => (name, None),
                ModulePath::Dot(parent, name) => (name, Some(&**parent)),
                ModulePath::Apply(..) => return Err(no_such_component(constraint)),
            };
            names.push(name.clone());
            qualifier = parent;
        }
        names.reverse();
        Ok(self.constrain_at(base, &names, constraint)?.0)
    }

    /// Constrains the item that `names` lead to, through submodules.
    fn constrain_at(
        &mut self,
        base: &ModuleType,
        names: &[Name],
        constraint: &WithConstraint,
    ) -> Checking<(ModuleType, Replacement)> {
        let ModuleType::Signature(entries) = self.store.unfold(base) else {
            return fail(constraint.span, ErrorKind::NotAStructure(base.clone()));
        };
        // The binders of this copy are redefined below, and nothing else has seen them.
        let mut entries =
            Subst::default().signature(self.store, &entries, self.store.level).to_vec();
        let namespace = |depth: usize| match constraint.definition {
            WithDefinition::Type(_) if depth + 1 == names.len() => Namespace::Type,
            WithDefinition::ModuleType(_) if depth + 1 == names.len() => Namespace::ModuleType,
            _ => Namespace::Module,
        };
        let key = (Sort::Path(namespace(0)), names[0].clone());
        let index = entries
            .iter()
            .position(|entry| self.store.key(entry) == key)
            .ok_or_else(|| no_such_component(constraint))?;
        let (entry, replacement) = match &entries[index] {
            Entry::Module(path, decl) if names.len() > 1 => {
                let (ty, replacement) =
                    deeper(|| self.constrain_at(&decl.ty, &names[1..], constraint))?;
                let ty = if matches!(decl.ty, ModuleType::Alias(_)) { decl.ty.clone() } else { ty };
                (Entry::Module(*path, ModuleDecl { ty, ..decl.clone() }), replacement)
            }
            entry => self.redefine(entry, constraint)?,
        };
        let mut target = entry.binder().expect("the key was that of a path");
        entries[index] = entry;
        let mut subst = Subst::default();
        if constraint.erase {
            for (depth, name) in names.iter().enumerate().skip(1) {
                subst.watched.push(target);
                target = self.store.paths.dot(target, namespace(depth), name);
            }
            match &replacement {
                Replacement::Type(decl) => drop(subst.abbreviations.insert(target, decl.clone())),
                Replacement::Module(path) => drop(subst.paths.insert(target, *path)),
                Replacement::ModuleType(ty) => drop(subst.module_types.insert(target, ty.clone())),
            }
            if names.len() == 1 {
                remove(&mut entries, index);
            }
        }
        let entries = subst.signature(self.store, &entries, self.store.level.next());
        // A submodule has lost an item, which whatever is made from it may have needed. A type of
        // `F(M)` that still mentioned `M.t` would later stand for any `t` that `M` happens to have.
        for path in subst.dependents {
            let PathKind::Apply(functor, argument) = *self.store.paths.kind(path) else {
                return fail(constraint.span, ErrorKind::AliasWouldChange(path));
            };
            self.applied_path(functor, argument, constraint.span)?;
        }
        Ok((ModuleType::Signature(entries), replacement))
    }

    /// The entry as the constraint defines it, which must bear out the old one.
    fn redefine(
        &mut self,
        old: &Entry,
        constraint: &WithConstraint,
    ) -> Checking<(Entry, Replacement)> {
        let span = constraint.span;
        let differs = |actual: &Entry, difference| {
            let problem =
                Problem::Differs { actual: actual.clone(), wanted: old.clone(), difference };
            error(
                span,
                ErrorKind::SignatureMismatch(Box::new(Mismatch { within: Vec::new(), problem })),
            )
        };
        match (old, &constraint.definition) {
            (Entry::Type(path, wanted, group), WithDefinition::Type(written)) => {
                let decl = Rc::new(self.constrained_type(*path, wanted, written)?);
                let entry = Entry::Type(*path, decl.clone(), *group);
                self.store
                    .match_type(*path, &decl, wanted)
                    .map_err(|difference| differs(&entry, difference))?;
                if constraint.erase && decl.public_manifest().is_none() {
                    return fail(span, ErrorKind::CannotHide(*path));
                }
                Ok((entry, Replacement::Type(decl)))
            }
            (Entry::Module(path, decl), WithDefinition::Module(target)) => {
                let target = self.find_module(target, span)?;
                let ty = self.store.strengthened_without_aliases(target);
                let ty = Subst::as_written().module_type(self.store, &ty);
                let actual = if matches!(decl.ty, ModuleType::Alias(_)) {
                    ModuleType::Alias(target)
                } else {
                    ty
                };
                self.store
                    .matches(&actual, &decl.ty)
                    .map_err(|why| error(span, ErrorKind::SignatureMismatch(why)))?;
                Ok((
                    Entry::Module(*path, ModuleDecl { ty: actual, ..decl.clone() }),
                    Replacement::Module(target),
                ))
            }
            (Entry::ModuleType(path, wanted), WithDefinition::ModuleType(written)) => {
                let ty = self.module_type(written)?;
                let entry = Entry::ModuleType(*path, Some(ty.clone()));
                if wanted
                    .as_ref()
                    .is_some_and(|wanted| !self.store.are_interchangeable(&ty, wanted))
                {
                    return Err(differs(&entry, Difference::Type));
                }
                Ok((entry, Replacement::ModuleType(ty)))
            }
            _ => Err(no_such_component(constraint)),
        }
    }

    /// The old declaration's constructors or fields stay, beside the new equation.
    fn constrained_type(
        &mut self,
        path: Path,
        old: &TypeDecl,
        written: &TypeDeclaration,
    ) -> Checking<TypeDecl> {
        let mut decl = self.type_declaration(written)?;
        if !old.is_abstract() && old.parameters.len() == decl.parameters.len() {
            decl.kind = old.kind.map(|quantified, ty| {
                self.store.rename_parameters(ty, quantified, &old.parameters, &decl.parameters)
            });
            decl.private |= old.private;
        }
        let mut group = [(path, decl)];
        self.define_types(&mut group, std::slice::from_ref(written))?;
        let [(_, decl)] = group;
        Ok(decl)
    }
}

/// Takes an entry out. If it began a group of types, the next one now does.
fn remove(entries: &mut Vec<Entry>, index: usize) {
    if let (Entry::Type(_, _, first), Some(Entry::Type(_, _, next @ Group::Next))) =
        (entries.remove(index), entries.get_mut(index))
    {
        *next = first;
    }
}

fn no_such_component(constraint: &WithConstraint) -> Box<TypeError> {
    error(
        constraint.target.span,
        ErrorKind::NoSuchComponent(constraint.target.written().to_string()),
    )
}
