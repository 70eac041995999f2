//! What a path stands for, worked out from the module that holds it when first asked.
//!
//! Inside `M`'s signature a type is called `t`, and outside it `M.t`. The first look into `M`
//! rewrites its entries in that way, numbers their fields and indexes them by name.
//!
//! Invariant: a path means one thing for the whole session, so the result is kept and never stale.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::path::{Namespace, Path, PathKind};
use super::signature::{Arguments, Entry, ModuleType, Signature, TypeDecl, TypeKind};
use super::store::Store;
use super::subst::Subst;
use super::tree::Address;
use super::types::Tys;
use crate::stack::deeper;
use crate::syntax::Span;
use crate::syntax::ast::Name;

/// What a functor's result counts for, against the limit on a type's size.
const NODES_PER_APPLICATION: usize = 32;

/// The kinds of name that an entry can define.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Sort {
    Value,
    Extension,
    Path(Namespace),
}

/// A signature's entries, by name.
pub struct Components {
    pub entries: Signature,
    /// For each entry, how many before it have a field.
    pub positions: Vec<u32>,
    by_name: FxHashMap<Name, Vec<(Sort, usize)>>,
}

impl Components {
    pub(super) fn new(store: &Store, entries: Signature) -> Components {
        let mut by_name: FxHashMap<Name, Vec<(Sort, usize)>> = FxHashMap::default();
        let (mut positions, mut fields) = (Vec::new(), 0);
        for (index, entry) in entries.iter().enumerate() {
            let (sort, name) = store.key(entry);
            by_name.entry(name).or_default().push((sort, index));
            positions.push(fields);
            fields += u32::from(entry.has_field());
        }
        Components { entries, positions, by_name }
    }

    /// The last entry of this sort and name, with its position.
    pub fn find(&self, sort: Sort, name: &str) -> Option<(&Entry, u32)> {
        let &(_, index) = self.by_name.get(name)?.iter().rfind(|(other, _)| *other == sort)?;
        Some((&self.entries[index], self.positions[index]))
    }

    pub fn path(&self, namespace: Namespace, name: &str) -> Option<Path> {
        self.find(Sort::Path(namespace), name)?.0.binder()
    }
}

impl Store {
    /// What the entry defines.
    pub fn key(&self, entry: &Entry) -> (Sort, Name) {
        match entry {
            Entry::Value(value) => (Sort::Value, value.name.clone()),
            Entry::Extension(decl) => (Sort::Extension, decl.name.clone()),
            Entry::Type(path, ..) | Entry::Module(path, _) | Entry::ModuleType(path, _) => {
                (Sort::Path(self.paths.namespace(*path)), self.paths.name(*path).clone())
            }
        }
    }

    /// The entries of the module `M`, as seen from outside: each `t` that it binds is now `M.t`.
    /// A functor, or a module of an abstract type, has none.
    pub fn components(&mut self, module: Path) -> Rc<Components> {
        if let Some(known) = self.components.get(&module) {
            return known.clone();
        }
        let ty = self.module_type(module);
        let entries = match deeper(|| self.unfold(&ty)) {
            ModuleType::Signature(entries) => entries,
            _ => Signature::default(),
        };
        let mut subst = Subst::default();
        for binder in entries.iter().filter_map(Entry::binder) {
            let (namespace, name) = (self.paths.namespace(binder), self.paths.name(binder).clone());
            subst.paths.insert(binder, self.paths.dot(module, namespace, &name));
        }
        let entries = subst.define_entries(self, &entries);
        let components = Rc::new(Components::new(self, entries));
        self.components.insert(module, components.clone());
        components
    }

    pub fn type_decl(&mut self, path: Path) -> Rc<TypeDecl> {
        if let Some(known) = self.types.get(&path) {
            return known.clone();
        }
        self.work_out(path);
        let unknown = || Rc::new(TypeDecl::abstract_type(Tys::new(), Span::NOWHERE));
        self.types.entry(path).or_insert_with(unknown).clone()
    }

    pub fn module_type(&mut self, module: Path) -> ModuleType {
        if !self.modules.contains_key(&module) {
            self.work_out(module);
        }
        self.modules
            .get(&module)
            .cloned()
            .unwrap_or_else(|| ModuleType::Signature(Signature::default()))
    }

    /// `None` if the module type is abstract.
    pub fn module_type_definition(&mut self, path: Path) -> Option<ModuleType> {
        if !self.module_types.contains_key(&path) {
            self.work_out(path);
        }
        self.module_types.get(&path).cloned().flatten()
    }

    fn work_out(&mut self, path: Path) {
        deeper(|| match self.paths.kind(path).clone() {
            PathKind::Root(..) => {}
            PathKind::Dot(variant, Namespace::InlineRecord, constructor) => {
                let decl = self.type_decl(variant);
                if let TypeKind::Variant(shape, all) = &decl.kind
                    && let Some(index) =
                        shape.constructors.iter().position(|c| c.name == constructor)
                    && let Arguments::Record(record) = &all[index]
                {
                    let kind = TypeKind::Record(record.clone());
                    self.types.insert(
                        path,
                        Rc::new(TypeDecl { manifest: None, kind, ..TypeDecl::clone(&decl) }),
                    );
                }
            }
            PathKind::Dot(module, ..) => drop(self.components(module)),
            PathKind::Apply(functor, argument) => {
                self.count_unfolding(NODES_PER_APPLICATION);
                let ty = self.module_type(functor);
                if let ModuleType::Functor(functor) = self.unfold(&ty)
                    && let Some((parameter, _)) = &functor.parameter
                {
                    let result = Subst::of(*parameter, argument).module_type(self, &functor.result);
                    self.modules.insert(path, result);
                }
            }
        })
    }

    /// The path with each module alias in it replaced by its target.
    pub fn normalize(&mut self, path: Path) -> Path {
        let path = deeper(|| match *self.paths.kind(path) {
            PathKind::Root(..) => path,
            PathKind::Dot(parent, ..) => match self.normalize(parent) {
                same if same == parent => path,
                parent => self.paths.dot(
                    parent,
                    self.paths.namespace(path),
                    &self.paths.name(path).clone(),
                ),
            },
            PathKind::Apply(functor, argument) => {
                let (functor, argument) = (self.normalize(functor), self.normalize(argument));
                self.paths.apply(functor, argument)
            }
        });
        if self.paths.namespace(path) == Namespace::Module
            && let ModuleType::Alias(target) = self.module_type(path)
        {
            return deeper(|| self.normalize(target));
        }
        path
    }

    /// Where the module lives at run time. A path with a functor application in it lives nowhere.
    pub fn address(&mut self, module: Path) -> Option<Address> {
        let module = self.normalize(module);
        match self.paths.kind(module).clone() {
            PathKind::Root(..) => self.addresses.get(&module).cloned(),
            PathKind::Dot(parent, namespace, name) => {
                let (_, position) = self.components(parent).find(Sort::Path(namespace), &name)?;
                Some(deeper(|| self.address(parent))?.field(position))
            }
            PathKind::Apply(..) => None,
        }
    }
}
