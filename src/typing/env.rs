//! The typing environment Γ: which definition each name in scope stands for.
//!
//! It is persistent. Adding a name leaves older copies as they were, so leaving a scope, or giving up
//! on a phrase, is only going back to an older copy.

use std::rc::Rc;

use archery::RcK;
use rpds::{HashTrieMap, List};
use rustc_hash::FxBuildHasher;

use super::components::Sort;
use super::constructor::{ConstructorRef, FieldRef};
use super::path::{Namespace, Path};
use super::signature::{Entry, TypeKind, Value};
use super::store::Store;
use super::tree::Address;
use crate::syntax::ast::{LongName, ModulePath, Name};

/// Adding a name copies a node at each level of the trie, so narrow nodes are cheaper.
const TRIE_DEGREE: u8 = 8;

type Table<V> = HashTrieMap<Name, V, RcK, FxBuildHasher>;

#[derive(Clone)]
pub struct Env {
    values: Table<ValueRef>,
    types: Table<Path>,
    modules: Table<Path>,
    module_types: Table<Path>,
    /// Shadowed constructors and fields stay, newest first, since a known type can still choose them.
    constructors: Table<List<ConstructorRef>>,
    fields: Table<List<FieldRef>>,
}

#[derive(Clone)]
pub struct ValueRef {
    pub value: Rc<Value>,
    /// Means nothing for an `external`.
    pub address: Address,
}

impl Default for Env {
    fn default() -> Env {
        fn table<V>() -> Table<V> {
            Table::new_with_hasher_and_degree_and_ptr_kind(FxBuildHasher, TRIE_DEGREE)
        }
        Env {
            values: table(),
            types: table(),
            modules: table(),
            module_types: table(),
            constructors: table(),
            fields: table(),
        }
    }
}

impl Env {
    pub fn value(&self, name: &str) -> Option<&ValueRef> {
        self.values.get(name)
    }

    /// The value `x` or `M.x`. A module of the library is found only if it has been loaded.
    pub fn value_named(&self, store: &mut Store, name: &LongName) -> Option<Rc<Value>> {
        let Some(qualifier) = name.qualifier.as_deref() else {
            return self.value(&name.name).map(|found| found.value.clone());
        };
        let ModulePath::Name(module) = qualifier else { return None };
        let module = self.path(Namespace::Module, module).or_else(|| store.unit_named(module))?;
        match store.components(module).find(Sort::Value, &name.name)? {
            (Entry::Value(value), _) => Some(value.clone()),
            _ => None,
        }
    }

    pub fn path(&self, namespace: Namespace, name: &str) -> Option<Path> {
        self.table(namespace).get(name).copied()
    }

    pub fn constructors(&self, name: &str) -> impl Iterator<Item = &ConstructorRef> {
        self.constructors.get(name).into_iter().flatten()
    }

    pub fn fields(&self, name: &str) -> impl Iterator<Item = &FieldRef> {
        self.fields.get(name).into_iter().flatten()
    }

    pub fn value_names(&self) -> Vec<Name> {
        self.values.keys().cloned().collect()
    }

    pub fn path_names(&self, namespace: Namespace) -> Vec<Name> {
        self.table(namespace).keys().cloned().collect()
    }

    pub fn constructor_names(&self) -> Vec<Name> {
        self.constructors.keys().cloned().collect()
    }

    pub fn field_names(&self) -> Vec<Name> {
        self.fields.keys().cloned().collect()
    }

    fn table(&self, namespace: Namespace) -> &Table<Path> {
        match namespace {
            Namespace::Type | Namespace::InlineRecord => &self.types,
            Namespace::Module => &self.modules,
            Namespace::ModuleType => &self.module_types,
        }
    }

    pub(super) fn add_value(&mut self, value: Rc<Value>, address: Address) {
        self.values.insert_mut(value.name.clone(), ValueRef { value, address });
    }

    pub(super) fn add_path(&mut self, store: &Store, path: Path) {
        let table = match store.paths.namespace(path) {
            Namespace::Type | Namespace::InlineRecord => &mut self.types,
            Namespace::Module => &mut self.modules,
            Namespace::ModuleType => &mut self.module_types,
        };
        table.insert_mut(store.paths.name(path).clone(), path);
    }

    /// Brings an entry into scope. `address` is where it lives, if it is a value or an extension.
    pub(super) fn add(&mut self, store: &Store, entry: &Entry, address: Address) {
        if let Some(path) = entry.binder() {
            self.add_path(store, path);
        }
        match entry {
            Entry::Value(value) => self.add_value(value.clone(), address),
            Entry::Extension(decl) => push(
                &mut self.constructors,
                &decl.name,
                ConstructorRef::Extension(decl.clone(), address),
            ),
            Entry::Type(owner, decl, _) => match &decl.kind {
                TypeKind::Variant(shape, _) => {
                    for (index, constructor) in shape.constructors.iter().enumerate() {
                        push(
                            &mut self.constructors,
                            &constructor.name,
                            ConstructorRef::Variant(*owner, index),
                        );
                    }
                }
                TypeKind::Record(record) => {
                    for (index, field) in record.shape.fields.iter().enumerate() {
                        push(&mut self.fields, &field.name, FieldRef { owner: *owner, index });
                    }
                }
                TypeKind::Abstract | TypeKind::Extensible => {}
            },
            Entry::Module(..) | Entry::ModuleType(..) => {}
        }
    }

    /// Brings all that the module holds into scope.
    pub(super) fn open(&mut self, store: &mut Store, module: Path) {
        let components = store.components(module);
        let address = store.address(module).unwrap_or_else(Address::nowhere);
        for (entry, position) in components.entries.iter().zip(&components.positions) {
            self.add(store, entry, address.field(*position));
        }
    }

    /// Takes a name out of scope. That of a module then finds the library's again.
    pub(super) fn forget(&mut self, sort: Sort, name: &str) {
        match sort {
            Sort::Value => self.values.remove_mut(name),
            Sort::Extension => self.constructors.remove_mut(name),
            Sort::Path(Namespace::Type | Namespace::InlineRecord) => self.types.remove_mut(name),
            Sort::Path(Namespace::Module) => self.modules.remove_mut(name),
            Sort::Path(Namespace::ModuleType) => self.module_types.remove_mut(name),
        };
    }
}

fn push<T>(table: &mut Table<List<T>>, name: &Name, newest: T) {
    let older = table.get(name).cloned().unwrap_or_default();
    table.insert_mut(name.clone(), older.push_front(newest));
}
