//! Unfolding module types, and strengthening them (Leroy, 1994).
//!
//! A module `M : sig type t end` has the stronger type `sig type t = M.t end`. Giving it that type
//! wherever `M` is named keeps its abstract types equal to themselves through `include` and functors.

use std::rc::Rc;

use super::path::{Namespace, Path, PathKind};
use super::signature::{Arguments, Entry, Functor, ModuleDecl, ModuleType, TypeDecl};
use super::store::Store;
use super::subst::Subst;
use super::types::Shape;
use crate::stack::deeper;

/// What an entry of a signature counts for, against the limit on a type's size.
const NODES_PER_ENTRY: usize = 2;

impl Store {
    /// Replaces the name of a module type by its definition, until it is no name or an abstract one.
    pub fn unfold_names(&mut self, ty: &ModuleType) -> ModuleType {
        let mut ty = ty.clone();
        while let ModuleType::Named(path) = ty
            && let Some(definition) = self.module_type_definition(path)
        {
            ty = definition;
        }
        ty
    }

    /// As [`Store::unfold_names`], and an alias gives way to the strengthened type of its target.
    pub fn unfold(&mut self, ty: &ModuleType) -> ModuleType {
        match self.unfold_names(ty) {
            ModuleType::Alias(target) => self.strengthened(target),
            other => other,
        }
    }

    /// The type of the module at `path`, with all its equations. It is not an alias.
    pub(super) fn strengthened(&mut self, path: Path) -> ModuleType {
        self.strengthened_with(path, true)
    }

    /// As [`Store::strengthened`], but submodules are spelt out and not made aliases.
    pub(super) fn strengthened_without_aliases(&mut self, path: Path) -> ModuleType {
        self.strengthened_with(path, false)
    }

    fn strengthened_with(&mut self, path: Path, aliases: bool) -> ModuleType {
        let ty = self.module_type(path);
        if let ModuleType::Alias(target) = ty {
            return deeper(|| self.strengthened_with(target, aliases));
        }
        let ty = self.strengthen(&ty, path, aliases && self.can_alias(path));
        Subst::default().module_type(self, &ty)
    }

    /// Whether a module of this type may define a type that equals no other.
    pub(super) fn has_own_types(&mut self, ty: &ModuleType) -> bool {
        deeper(|| match self.unfold_names(ty) {
            ModuleType::Named(_) => true,
            ModuleType::Alias(_) => false,
            ModuleType::Functor(functor) => self.has_own_types(&functor.result),
            ModuleType::Signature(entries) => {
                self.count_unfolding(entries.len());
                entries.iter().any(|entry| match entry {
                    Entry::Value(_) => false,
                    Entry::Type(_, decl, _) => decl.public_manifest().is_none(),
                    Entry::Extension(decl) => matches!(decl.arguments, Arguments::Record(_)),
                    Entry::Module(_, decl) => self.should_give_up() || self.has_own_types(&decl.ty),
                    Entry::ModuleType(..) => true,
                })
            }
        })
    }

    /// A functor's parameter has no aliases, since its argument may be laid out differently.
    pub(super) fn can_alias(&self, module: Path) -> bool {
        let unstable = |part| {
            self.functor_parameters.contains(&part)
                || matches!(self.paths.kind(part), PathKind::Apply(..))
        };
        !self.paths.mentions(module, &unstable)
    }

    /// The result keeps the binders of `ty`, so it must be copied before use.
    fn strengthen(&mut self, ty: &ModuleType, path: Path, alias: bool) -> ModuleType {
        deeper(|| match self.unfold_names(ty) {
            ModuleType::Signature(entries) => {
                self.count_unfolding(entries.len() * NODES_PER_ENTRY);
                let strengthen = |entry| self.strengthen_entry(entry, path, alias);
                ModuleType::Signature(entries.iter().map(strengthen).collect())
            }
            ModuleType::Functor(functor) => match &functor.parameter {
                Some((parameter, ty)) => {
                    // The result is about to mention the parameter, so that needs a name.
                    let mut parameter = *parameter;
                    if &**self.paths.name(parameter) == "_" {
                        parameter = self.new_parameter(&"Arg".into(), ty.clone(), self.level);
                    }
                    let applied = self.paths.apply(path, parameter);
                    let result = self.strengthen(&functor.result, applied, false);
                    ModuleType::Functor(Rc::new(Functor {
                        parameter: Some((parameter, ty.clone())),
                        result,
                    }))
                }
                None => ModuleType::Functor(functor),
            },
            other => other,
        })
    }

    fn strengthen_entry(&mut self, entry: &Entry, module: Path, alias: bool) -> Entry {
        let (_, name) = self.key(entry);
        match entry {
            Entry::Type(binder, decl, group) if decl.public_manifest().is_none() => {
                let path = self.paths.dot(module, Namespace::Type, &name);
                let manifest = Some(self.generic(Shape::Apply(path, decl.parameters.clone())));
                let private = decl.private && !decl.is_abstract();
                Entry::Type(
                    *binder,
                    Rc::new(TypeDecl { manifest, private, ..TypeDecl::clone(decl) }),
                    *group,
                )
            }
            Entry::Module(binder, decl) if !matches!(decl.ty, ModuleType::Alias(_)) => {
                let path = self.paths.dot(module, Namespace::Module, &name);
                let ty = if alias {
                    ModuleType::Alias(path)
                } else if self.should_give_up() {
                    decl.ty.clone()
                } else {
                    self.strengthen(&decl.ty, path, false)
                };
                Entry::Module(*binder, ModuleDecl { ty, ..decl.clone() })
            }
            Entry::ModuleType(binder, None) => {
                let path = self.paths.dot(module, Namespace::ModuleType, &name);
                Entry::ModuleType(*binder, Some(ModuleType::Named(path)))
            }
            _ => entry.clone(),
        }
    }
}
