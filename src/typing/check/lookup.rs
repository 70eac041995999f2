//! From a name as written, such as `List.map`, to what it stands for.
//!
//! A plain name is looked up in Γ. For a qualified one the module is found first, and the name is
//! looked up among its [components](crate::typing::components). A value's address is then its
//! module's address and a field's position, so no name is looked up at run time.

use super::Checker;
use crate::stack::deeper;
use crate::syntax::Span;
use crate::syntax::ast::{LongName, ModulePath, Name};
use crate::typing::components::Sort;
use crate::typing::constructor::{ConstructorRef, FieldRef};
use crate::typing::env::ValueRef;
use crate::typing::error::{Checking, ErrorKind, Noun, TypeError, error, fail};
use crate::typing::path::{Namespace, Path};
use crate::typing::signature::{Entry, ModuleType, TypeKind};
use crate::typing::tree::Address;

impl Checker<'_> {
    pub fn find_value(&mut self, name: &LongName) -> Checking<ValueRef> {
        let found = match self.qualifier(name)? {
            None => self.env.value(&name.name).cloned(),
            Some(module) => match self.store.components(module).find(Sort::Value, &name.name) {
                Some((Entry::Value(value), position)) => Some(ValueRef {
                    value: value.clone(),
                    address: self.locate(module, name.span)?.field(position),
                }),
                _ => None,
            },
        };
        found.ok_or_else(|| self.unbound(Noun::Value, name))
    }

    /// Every constructor that the name could mean, the most recent first.
    pub fn constructors_named(&mut self, name: &LongName) -> Checking<Vec<ConstructorRef>> {
        Ok(match self.qualifier(name)? {
            None => self.env.constructors(&name.name).cloned().collect(),
            Some(module) => self.store.constructors_in(module, &name.name),
        })
    }

    /// Every field that the name could mean, the most recent first.
    pub fn fields_named(&mut self, name: &LongName) -> Checking<Vec<FieldRef>> {
        Ok(match self.qualifier(name)? {
            None => self.env.fields(&name.name).copied().collect(),
            Some(module) => self.store.fields_in(module, &name.name),
        })
    }

    /// Finds a type, a module or a module type.
    pub fn find_path(&mut self, namespace: Namespace, name: &LongName) -> Checking<Path> {
        let qualifier = self.qualifier(name)?;
        let found = self.path_in(qualifier, namespace, name)?;
        found.ok_or_else(|| self.unbound(Noun::of(namespace), name))
    }

    /// Finds the last part of a name, whose qualifier has been found.
    fn path_in(
        &mut self,
        qualifier: Option<Path>,
        namespace: Namespace,
        name: &LongName,
    ) -> Checking<Option<Path>> {
        let found = match qualifier {
            None => self.env.path(namespace, &name.name),
            Some(module) => self.store.components(module).path(namespace, &name.name),
        };
        match found {
            None if namespace == Namespace::Module
                && self.sees_library(qualifier)
                && (self.trusted || self.units.names().contains(&name.name)) =>
            {
                self.unit(&name.name, name.span)
            }
            found => Ok(found),
        }
    }

    fn sees_library(&mut self, qualifier: Option<Path>) -> bool {
        qualifier.is_none_or(|module| self.is_stdlib(module))
    }

    pub(super) fn is_stdlib(&mut self, module: Path) -> bool {
        let module = self.store.normalize(module);
        self.store.units.get("Stdlib") == Some(&module)
    }

    pub(super) fn find_module(&mut self, path: &ModulePath, span: Span) -> Checking<Path> {
        let (parent, name) = match path {
            ModulePath::Name(name) => (None, name),
            ModulePath::Dot(parent, name) => (Some(parent), name),
            ModulePath::Apply(functor, argument) => {
                let functor = deeper(|| self.find_module(functor, span))?;
                let argument = deeper(|| self.find_module(argument, span))?;
                return self.applied_path(functor, argument, span);
            }
        };
        let qualifier =
            parent.map(|parent| deeper(|| self.find_module(parent, span))).transpose()?;
        let last = LongName { qualifier: None, name: name.clone(), span };
        let found = self.path_in(qualifier, Namespace::Module, &last)?;
        found.ok_or_else(|| {
            self.unbound(Noun::Module, &LongName { qualifier: parent.cloned(), ..last })
        })
    }

    /// The path `F(X)`, if that application is well typed.
    pub(super) fn applied_path(
        &mut self,
        functor: Path,
        argument: Path,
        span: Span,
    ) -> Checking<Path> {
        let ty = self.store.module_type(functor);
        let ModuleType::Functor(unfolded) = self.store.unfold(&ty) else {
            return fail(span, ErrorKind::NotAFunctor(ty));
        };
        let Some((_, wanted)) = &unfolded.parameter else {
            return fail(span, ErrorKind::GenerativeArgument);
        };
        let actual = self.store.strengthened(argument);
        self.store
            .matches(&actual, wanted)
            .map_err(|why| error(span, ErrorKind::SignatureMismatch(why)))?;
        Ok(self.store.paths.apply(functor, argument))
    }

    fn qualifier(&mut self, name: &LongName) -> Checking<Option<Path>> {
        name.qualifier.as_deref().map(|path| self.find_module(path, name.span)).transpose()
    }

    /// Where the module lives at run time.
    pub(super) fn locate(&mut self, module: Path, span: Span) -> Checking<Address> {
        self.store.address(module).ok_or_else(|| error(span, ErrorKind::NotAtRunTime(module)))
    }

    pub(super) fn open(&mut self, module: Path, span: Span) -> Checking<()> {
        let ty = self.store.module_type(module);
        if self.store.components(module).entries.is_empty()
            && !matches!(self.store.unfold(&ty), ModuleType::Signature(_))
        {
            return fail(span, ErrorKind::NotAStructure(ty));
        }
        if self.is_stdlib(module) {
            self.units
                .names()
                .iter()
                .for_each(|unit| self.env.forget(Sort::Path(Namespace::Module), unit));
        }
        self.env.open(self.store, module);
        Ok(())
    }

    pub(super) fn unbound(&mut self, noun: Noun, name: &LongName) -> Box<TypeError> {
        let module = self.qualifier(name).ok().flatten();
        if let Some(module) = module
            && let ty = self.store.module_type(module)
            && !matches!(self.store.unfold(&ty), ModuleType::Signature(_))
        {
            return error(name.span, ErrorKind::NotAStructure(ty));
        }
        let candidates = self.names(noun, module);
        let qualifier =
            name.qualifier.as_deref().map(|path| format!("{path}.")).unwrap_or_default();
        error(
            name.span,
            ErrorKind::Unbound { noun, qualifier, name: name.name.clone(), candidates },
        )
    }

    /// Every name of its kind that could follow the qualifier of `name`.
    pub fn names_beside(&mut self, noun: Noun, name: &LongName) -> Checking<Vec<Name>> {
        self.qualifier(name).map(|module| self.names(noun, module))
    }

    fn names(&mut self, noun: Noun, module: Option<Path>) -> Vec<Name> {
        let mut names = match module {
            None => self.names_in_scope(noun),
            Some(module) => self.names_in_module(noun, module),
        };
        if noun == Noun::Module && self.sees_library(module) {
            names.extend(self.units.names());
        }
        names.sort();
        names
    }

    fn names_in_scope(&self, noun: Noun) -> Vec<Name> {
        match noun {
            Noun::Value => self.env.value_names(),
            Noun::Constructor => self.env.constructor_names(),
            Noun::Field => self.env.field_names(),
            Noun::Type | Noun::TypeVariable => self.env.path_names(Namespace::Type),
            Noun::Module => self.env.path_names(Namespace::Module),
            Noun::ModuleType => self.env.path_names(Namespace::ModuleType),
        }
    }

    fn names_in_module(&mut self, noun: Noun, module: Path) -> Vec<Name> {
        let sort = match noun {
            Noun::Value => Sort::Value,
            Noun::Constructor | Noun::Field => Sort::Extension,
            Noun::Type | Noun::TypeVariable => Sort::Path(Namespace::Type),
            Noun::Module => Sort::Path(Namespace::Module),
            Noun::ModuleType => Sort::Path(Namespace::ModuleType),
        };
        let mut names =
            if noun == Noun::Field { Vec::new() } else { self.store.names_in(module, sort) };
        for entry in self.store.components(module).entries.iter() {
            if let Entry::Type(owner, decl, _) = entry
                && matches!(
                    (noun, &decl.kind),
                    (Noun::Constructor, TypeKind::Variant(..)) | (Noun::Field, TypeKind::Record(_))
                )
            {
                names.extend(self.store.member_names(*owner));
            }
        }
        names
    }
}

pub(super) fn plain(name: &str, span: Span) -> LongName {
    LongName { qualifier: None, name: name.into(), span }
}
