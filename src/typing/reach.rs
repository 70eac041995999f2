//! Which places at run time the names of an environment lead to.
//!
//! Invariant: every address that the checker can give for a name in scope lies at or under one that is
//! found here. The collector frees the rest, and the compiler would find no value for it.

use std::rc::Rc;

use rustc_hash::FxHashSet;

use super::components::Sort;
use super::constructor::ConstructorRef;
use super::env::Env;
use super::path::{Namespace, Path, PathKind};
use super::signature::{Entry, ModuleType};
use super::store::Store;
use super::tree::{Address, Name};

const MODULE_NAMESPACES: [Namespace; 2] = [Namespace::Module, Namespace::ModuleType];

impl Env {
    pub fn addresses<'e>(&'e self, store: &'e Store) -> Vec<&'e Address> {
        let mut found: Vec<&Address> =
            self.value_names().iter().filter_map(|name| self.value_address(name)).collect();
        for name in self.constructor_names() {
            found.extend(self.identities(&name));
        }
        let paths = MODULE_NAMESPACES.into_iter().flat_map(|namespace| {
            self.path_names(namespace)
                .into_iter()
                .filter_map(move |name| self.path(namespace, &name))
        });
        found.extend(modules_behind(paths.collect(), store));
        found
    }

    /// Takes the names that lead to a lost address out of scope, and gives them.
    pub fn forget_lost(
        &mut self,
        store: &Store,
        is_lost: impl Fn(&Address) -> bool,
    ) -> Vec<(Sort, Name)> {
        let mut lost = Vec::new();
        for name in self.value_names() {
            if self.value_address(&name).is_some_and(&is_lost) {
                lost.push((Sort::Value, name));
            }
        }
        for name in self.constructor_names() {
            if self.identities(&name).any(&is_lost) {
                lost.push((Sort::Extension, name));
            }
        }
        for namespace in MODULE_NAMESPACES {
            for name in self.path_names(namespace) {
                let path = Vec::from_iter(self.path(namespace, &name));
                if modules_behind(path, store).into_iter().any(&is_lost) {
                    lost.push((Sort::Path(namespace), name));
                }
            }
        }
        lost.iter().for_each(|(sort, name)| self.forget(*sort, name));
        lost
    }

    fn value_address(&self, name: &str) -> Option<&Address> {
        self.value(name).filter(|found| found.value.primitive.is_none()).map(|found| &found.address)
    }

    /// A known type can choose a shadowed constructor, but only the latest of that type.
    fn identities<'e>(&'e self, name: &str) -> impl Iterator<Item = &'e Address> {
        let mut owners = FxHashSet::default();
        self.constructors(name).filter_map(move |constructor| match constructor {
            ConstructorRef::Extension(decl, address) => {
                owners.insert(decl.extended).then_some(address)
            }
            ConstructorRef::Variant(..) => None,
        })
    }
}

/// The modules that these paths start from, and those that their types name. An alias takes no field,
/// so it leads to its target from wherever it stands, even in a signature or a functor's result.
fn modules_behind(mut paths: Vec<Path>, store: &Store) -> Vec<&Address> {
    let (mut found, mut types) = (Vec::new(), Vec::new());
    let (mut seen_paths, mut seen_signatures) = (FxHashSet::default(), FxHashSet::default());
    while let Some(path) = paths.pop() {
        match *store.paths.kind(path) {
            _ if !seen_paths.insert(path) => {}
            PathKind::Dot(parent, ..) => paths.push(parent),
            PathKind::Apply(functor, argument) => paths.extend([functor, argument]),
            PathKind::Root(..) => {
                found.extend(store.addresses.get(&path));
                types.extend(store.modules.get(&path));
                types.extend(store.module_types.get(&path).into_iter().flatten());
            }
        }
        while let Some(ty) = types.pop() {
            match ty {
                ModuleType::Named(path) | ModuleType::Alias(path) => paths.push(*path),
                ModuleType::Functor(functor) => {
                    types.extend(
                        functor.parameter.iter().map(|(_, ty)| ty).chain([&functor.result]),
                    );
                }
                ModuleType::Signature(entries) if seen_signatures.insert(Rc::as_ptr(entries)) => {
                    types.extend(entries.iter().filter_map(|entry| match entry {
                        Entry::Module(_, decl) => Some(&decl.ty),
                        Entry::ModuleType(_, ty) => ty.as_ref(),
                        Entry::Value(_) | Entry::Type(..) | Entry::Extension(_) => None,
                    }));
                }
                ModuleType::Signature(_) => {}
            }
        }
    }
    found
}
