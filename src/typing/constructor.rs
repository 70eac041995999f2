//! Constructors and record fields, and the types that they have.
//!
//! A reference names a constructor or a field by its declaration. An instance is that declaration's
//! types copied for one use, so that `Some 1` and `Some "a"` do not constrain each other.
//!
//! Invariant: the parameters and the argument types are copied together. Copied apart, the `'a` of
//! the argument would not be the `'a` of the result, and `Some 1` would have every option type.

use std::rc::Rc;

use super::components::Sort;
use super::env::Env;
use super::path::{Namespace, Path};
use super::predefined::constructor_shape;
use super::signature::{Arguments, Entry, ExtensionDecl, Record, TypeDecl, TypeKind};
use super::store::Store;
use super::tree::{Address, Constructor, Extension, Field};
use super::types::{Level, Shape, Ty, Tys};
use crate::syntax::ast::Name;

#[derive(Clone, Debug)]
pub enum ConstructorRef {
    /// A variant type, and an index into its constructors.
    Variant(Path, usize),
    Extension(Rc<ExtensionDecl>, Address),
}

impl ConstructorRef {
    /// The type that it builds.
    pub fn owner(&self) -> Path {
        match self {
            ConstructorRef::Variant(owner, _) => *owner,
            ConstructorRef::Extension(decl, _) => decl.extended,
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub struct FieldRef {
    /// A record type.
    pub owner: Path,
    pub index: usize,
}

/// A constructor at fresh type variables.
pub struct ConstructorInstance {
    pub constructor: Constructor,
    pub arguments: Tys,
    pub result: Ty,
    pub private: bool,
}

/// A field at fresh type variables.
pub struct FieldInstance {
    pub field: Field,
    pub record: Ty,
    pub contents: Ty,
    /// What became of the variables of a polymorphic field.
    pub quantified: Tys,
    pub private: bool,
}

impl Store {
    pub fn constructor_instance(&mut self, reference: &ConstructorRef) -> ConstructorInstance {
        let owner = self.type_decl(reference.owner());
        let (constructor, parameters, arguments, private) = match (reference, &owner.kind) {
            (ConstructorRef::Variant(_, index), TypeKind::Variant(shape, all)) => (
                Constructor::Variant(shape.clone(), *index),
                &owner.parameters,
                &all[*index],
                owner.private,
            ),
            (ConstructorRef::Extension(decl, identity), _) => {
                let extension = Extension {
                    shape: constructor_shape(&decl.name, &decl.arguments),
                    identity: identity.clone(),
                };
                (
                    Constructor::Extension(Rc::new(extension)),
                    &decl.parameters,
                    &decl.arguments,
                    decl.private,
                )
            }
            (ConstructorRef::Variant(..), _) => unreachable!("a constructor's owner is a variant"),
        };
        let mut schemes = parameters.clone();
        match arguments {
            Arguments::Tuple(types) => schemes.extend_from_slice(types),
            Arguments::Record(record) => {
                let path = self.inline_record(reference, &constructor.shape().name, record);
                schemes.push(self.generic(Shape::Apply(path, parameters.clone())));
            }
        }
        let instances = self.instances(&schemes);
        let (parameters, arguments) = instances.split_at(parameters.len());
        let result = self.apply(reference.owner(), parameters);
        ConstructorInstance { constructor, arguments: arguments.into(), result, private }
    }

    /// The constructor's type as a curried function, and its number of arguments.
    pub fn constructor_scheme(&mut self, reference: &ConstructorRef) -> (Ty, usize) {
        let outer = self.enter_generic();
        let ConstructorInstance { arguments, result, .. } = self.constructor_instance(reference);
        let scheme =
            arguments.iter().rev().fold(result, |rest, argument| self.function(*argument, rest));
        self.leave(outer);
        (scheme, arguments.len())
    }

    fn inline_record(&mut self, reference: &ConstructorRef, name: &Name, record: &Record) -> Path {
        match reference {
            ConstructorRef::Variant(owner, _) => {
                self.paths.dot(*owner, Namespace::InlineRecord, name)
            }
            ConstructorRef::Extension(decl, _) => *decl.inline_record.get_or_init(|| {
                let path = self.paths.root(Namespace::InlineRecord, name, Level::OUTERMOST);
                let plain = TypeDecl::abstract_type(decl.parameters.clone(), decl.span);
                let kind = TypeKind::Record(record.clone());
                self.types.insert(path, Rc::new(TypeDecl { kind, private: decl.private, ..plain }));
                path
            }),
        }
    }

    pub fn field_instance(&mut self, FieldRef { owner, index }: FieldRef) -> FieldInstance {
        let decl = self.type_decl(owner);
        let TypeKind::Record(record) = &decl.kind else {
            unreachable!("a field's owner is a record")
        };
        let field = &record.fields[index];
        let instances =
            self.instances(&[&[field.body], &decl.parameters[..], &field.quantified].concat());
        let (parameters, quantified) = instances[1..].split_at(decl.parameters.len());
        FieldInstance {
            field: Field { record: record.shape.clone(), index },
            record: self.apply(owner, parameters),
            contents: instances[0],
            quantified: quantified.into(),
            private: decl.private,
        }
    }

    pub(super) fn is_polymorphic(&mut self, FieldRef { owner, index }: FieldRef) -> bool {
        matches!(&self.type_decl(owner).kind, TypeKind::Record(it) if !it.fields[index].quantified.is_empty())
    }

    pub(super) fn constructor_of(&mut self, owner: Path, name: &str) -> Option<ConstructorRef> {
        let TypeKind::Variant(shape, _) = &self.type_decl(owner).kind else { return None };
        shape
            .constructors
            .iter()
            .position(|c| &*c.name == name)
            .map(|index| ConstructorRef::Variant(owner, index))
    }

    pub(super) fn field_of(&mut self, owner: Path, name: &str) -> Option<FieldRef> {
        let TypeKind::Record(record) = &self.type_decl(owner).kind else { return None };
        record.position(name).map(|index| FieldRef { owner, index })
    }

    /// The module's constructors of this name, newest first.
    pub fn constructors_in(&mut self, module: Path, name: &str) -> Vec<ConstructorRef> {
        let components = self.components(module);
        let entries = components.entries.iter().zip(&components.positions).rev();
        entries
            .filter_map(|(entry, position)| match entry {
                Entry::Type(owner, ..) => self.constructor_of(*owner, name),
                Entry::Extension(decl) if &*decl.name == name => Some(ConstructorRef::Extension(
                    decl.clone(),
                    self.address(module)?.field(*position),
                )),
                _ => None,
            })
            .collect()
    }

    /// The constructor that a name such as `Stdlib.Queue.Empty` means, in the modules already loaded.
    pub fn constructor_spelt(&mut self, env: &Env, spelling: &str) -> Option<ConstructorRef> {
        let Some((modules, name)) = spelling.rsplit_once('.') else {
            return env.constructors(spelling).next().cloned();
        };
        let mut module = None;
        for name in modules.split('.') {
            let inner = match module {
                None => env.path(Namespace::Module, name),
                Some(parent) => self.components(parent).path(Namespace::Module, name),
            };
            module = Some(inner.or_else(|| self.units.get(name).copied())?);
        }
        self.constructors_in(module?, name).into_iter().next()
    }

    /// The module's fields of this name, newest first.
    pub fn fields_in(&mut self, module: Path, name: &str) -> Vec<FieldRef> {
        let components = self.components(module);
        let types =
            components.entries.iter().rev().filter(|entry| matches!(entry, Entry::Type(..)));
        types.filter_map(|entry| self.field_of(entry.binder()?, name)).collect()
    }

    /// The names of the constructors, or else of the fields, that the type declares.
    pub fn member_names(&mut self, owner: Path) -> Vec<Name> {
        match &self.type_decl(owner).kind {
            TypeKind::Variant(shape, _) => {
                shape.constructors.iter().map(|c| c.name.clone()).collect()
            }
            TypeKind::Record(record) => {
                record.shape.fields.iter().map(|f| f.name.clone()).collect()
            }
            TypeKind::Abstract | TypeKind::Extensible => Vec::new(),
        }
    }

    /// The names of one sort that the module defines.
    pub fn names_in(&mut self, module: Path, sort: Sort) -> Vec<Name> {
        let components = self.components(module);
        components
            .entries
            .iter()
            .map(|entry| self.key(entry))
            .filter(|key| key.0 == sort)
            .map(|key| key.1)
            .collect()
    }
}
