//! Replacing paths in types and signatures.
//!
//! This is what takes `t` to `M.t` when a module is named, and a functor's parameter to its
//! argument. A signature gets new paths for what it binds, which keeps each path to one meaning.

use std::cell::OnceCell;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::path::{Path, PathKind};
use super::signature::{
    Arguments, Entry, ExtensionDecl, Functor, ModuleDecl, ModuleType, Polytype, Record, Signature,
    TypeDecl, TypeKind, Value,
};
use super::store::Store;
use super::types::{Level, Shape, Ty, Tys};
use crate::stack::deeper;

#[derive(Default)]
pub(super) struct Subst {
    pub paths: FxHashMap<Path, Path>,
    /// Types to be replaced by what they abbreviate, as in `with type t := …`.
    pub abbreviations: FxHashMap<Path, Rc<TypeDecl>>,
    pub module_types: FxHashMap<Path, ModuleType>,
    /// Paths that the result may not mention: whatever does is expanded, or made abstract.
    pub hidden: Vec<Path>,
    /// A path that mentions a hidden one, and could not be got rid of.
    pub stuck: Option<Path>,
    /// Set where forgetting an equation would make a signature accept more, not promise less.
    exact: bool,
    done: FxHashMap<Ty, Ty>,
}

impl Subst {
    pub fn of(from: Path, to: Path) -> Subst {
        Subst { paths: [(from, to)].into_iter().collect(), ..Subst::default() }
    }

    pub fn hiding(hidden: Vec<Path>) -> Subst {
        Subst { hidden, ..Subst::default() }
    }

    pub fn is_identity(&self) -> bool {
        self.paths.is_empty() && self.abbreviations.is_empty() && self.module_types.is_empty()
    }

    pub fn path(&self, store: &mut Store, path: Path) -> Path {
        if let Some(&replacement) = self.paths.get(&path) {
            return replacement;
        }
        deeper(|| match store.paths.kind(path).clone() {
            PathKind::Root(..) => path,
            PathKind::Dot(parent, namespace, name) => match self.path(store, parent) {
                same if same == parent => path,
                parent => store.paths.dot(parent, namespace, &name),
            },
            PathKind::Apply(functor, argument) => {
                let (functor, argument) = (self.path(store, functor), self.path(store, argument));
                store.paths.apply(functor, argument)
            }
        })
    }

    fn is_hidden(&self, store: &Store, path: Path) -> bool {
        !self.hidden.is_empty() && store.paths.mentions(path, &|part| self.hidden.contains(&part))
    }

    /// A part that does not change is shared, links and all: a weak variable may yet be unlinked.
    pub fn ty(&mut self, store: &mut Store, original: Ty) -> Ty {
        let ty = store.graph.find(original);
        if store.graph.is_variable(ty) {
            return original;
        }
        let result =
            self.done.get(&ty).copied().unwrap_or_else(|| deeper(|| self.rebuild(store, ty)));
        self.done.insert(ty, result);
        if result == ty { original } else { result }
    }

    fn rebuild(&mut self, store: &mut Store, ty: Ty) -> Ty {
        let old = store.graph.shape(ty).clone();
        if let Shape::Apply(path, arguments) = &old {
            if let Some(decl) = self.abbreviations.get(path)
                && let Some(body) = decl.manifest
            {
                let expansion = store.specialize(body, &decl.parameters, arguments, Level::GENERIC);
                return self.ty(store, expansion);
            }
            if self.is_hidden(store, *path) {
                let generic = store.generic(old.clone());
                match store.expand_once(generic).filter(|_| !store.should_give_up()) {
                    Some(expansion) => return self.ty(store, expansion),
                    None => self.stuck = Some(*path),
                }
            }
        }
        let mut changed = false;
        let mut shape = old.map_children(|child| {
            let new = self.ty(store, child);
            changed |= new != child;
            new
        });
        if let Shape::Apply(path, _) = &mut shape {
            let new = self.path(store, *path);
            changed |= new != std::mem::replace(path, new);
        }
        if changed { store.generic(shape) } else { ty }
    }

    pub fn module_type(&mut self, store: &mut Store, ty: &ModuleType) -> ModuleType {
        deeper(|| match ty {
            ModuleType::Named(path) => {
                let mut definition = self.module_types.get(path).cloned();
                if self.is_hidden(store, *path) {
                    definition = store.module_type_definition(*path);
                    self.stuck = self.stuck.or(definition.is_none().then_some(*path));
                }
                match definition {
                    Some(definition) => self.module_type(store, &definition),
                    None => ModuleType::Named(self.path(store, *path)),
                }
            }
            ModuleType::Alias(path) if self.is_hidden(store, *path) => {
                let ty = store.module_type(*path);
                self.module_type(store, &ty)
            }
            ModuleType::Alias(path) => ModuleType::Alias(self.path(store, *path)),
            ModuleType::Signature(entries) => {
                ModuleType::Signature(self.signature(store, entries, store.level.next()))
            }
            ModuleType::Functor(functor) => {
                ModuleType::Functor(Rc::new(self.functor(store, functor)))
            }
        })
    }

    fn functor(&mut self, store: &mut Store, functor: &Functor) -> Functor {
        let parameter = functor.parameter.as_ref().map(|(path, ty)| {
            let ty = self.exactly(|subst| subst.module_type(store, ty));
            let fresh = self.rebind(store, *path, store.level.next());
            store.modules.insert(fresh, ty.clone());
            store.functor_parameters.insert(fresh);
            (fresh, ty)
        });
        Functor { parameter, result: self.module_type(store, &functor.result) }
    }

    fn exactly<R>(&mut self, work: impl FnOnce(&mut Subst) -> R) -> R {
        let outer = std::mem::replace(&mut self.exact, true);
        let result = work(self);
        self.exact = outer;
        result
    }

    fn rebind(&mut self, store: &mut Store, binder: Path, scope: Level) -> Path {
        let (namespace, name) = (store.paths.namespace(binder), store.paths.name(binder).clone());
        let fresh = store.paths.root(namespace, &name, scope);
        // One signature may be met twice, and what was made of it then names the earlier copy.
        if self.paths.insert(binder, fresh).is_some() {
            self.done.clear();
        }
        fresh
    }

    /// A copy of the signature, which binds new paths of the given scope.
    pub fn signature(&mut self, store: &mut Store, entries: &[Entry], scope: Level) -> Signature {
        for binder in entries.iter().filter_map(Entry::binder) {
            self.rebind(store, binder, scope);
        }
        self.define_entries(store, entries)
    }

    /// Maps the entries and defines the paths that their binders are mapped to.
    pub fn define_entries(&mut self, store: &mut Store, entries: &[Entry]) -> Signature {
        let define = |entry: &Entry| {
            let entry = self.entry(store, entry);
            store.define(&entry);
            entry
        };
        entries.iter().map(define).collect()
    }

    pub fn entry(&mut self, store: &mut Store, entry: &Entry) -> Entry {
        match entry {
            Entry::Value(value) => match self.ty(store, value.ty) {
                same if same == value.ty => entry.clone(),
                ty => Entry::Value(Rc::new(Value { ty, ..Value::clone(value) })),
            },
            Entry::Type(path, decl, group) => {
                Entry::Type(self.path(store, *path), Rc::new(self.type_decl(store, decl)), *group)
            }
            Entry::Extension(decl) => {
                let hidden = self.is_hidden(store, decl.extended)
                    || self.abbreviations.contains_key(&decl.extended);
                let extended = if hidden { store.original(decl.extended) } else { decl.extended };
                Entry::Extension(Rc::new(ExtensionDecl {
                    extended: self.path(store, extended),
                    arguments: self.arguments(store, &decl.arguments),
                    inline_record: OnceCell::new(),
                    ..ExtensionDecl::clone(decl)
                }))
            }
            Entry::Module(path, decl) => {
                let ty = self.module_type(store, &decl.ty);
                if let (ModuleType::Alias(target), false) =
                    (&decl.ty, decl.has_field || matches!(ty, ModuleType::Alias(_)))
                {
                    // With no field of its own, the module could no longer be found at run time.
                    self.stuck = Some(*target);
                }
                Entry::Module(self.path(store, *path), ModuleDecl { ty, ..decl.clone() })
            }
            Entry::ModuleType(path, ty) => {
                let ty = ty.as_ref().map(|ty| self.exactly(|subst| subst.module_type(store, ty)));
                Entry::ModuleType(self.path(store, *path), ty)
            }
        }
    }

    fn type_decl(&mut self, store: &mut Store, decl: &TypeDecl) -> TypeDecl {
        let kind = match &decl.kind {
            TypeKind::Variant(shape, all) => TypeKind::Variant(
                shape.clone(),
                all.iter().map(|arguments| self.arguments(store, arguments)).collect(),
            ),
            TypeKind::Record(record) => TypeKind::Record(self.record(store, record)),
            TypeKind::Abstract | TypeKind::Extensible => decl.kind.clone(),
        };
        let earlier = self.stuck.take();
        let mut manifest = decl.manifest.map(|manifest| self.ty(store, manifest));
        if self.stuck.is_some() && !self.exact {
            (manifest, self.stuck) = (None, None);
            self.done.clear();
        }
        self.stuck = earlier.or(self.stuck);
        let private = decl.private && (manifest.is_some() || !decl.is_abstract());
        TypeDecl {
            parameters: decl.parameters.clone(),
            variances: decl.variances.clone(),
            manifest,
            private,
            kind,
            span: decl.span,
        }
    }

    fn arguments(&mut self, store: &mut Store, arguments: &Arguments) -> Arguments {
        match arguments {
            Arguments::Tuple(types) => {
                Arguments::Tuple(types.iter().map(|ty| self.ty(store, *ty)).collect::<Tys>())
            }
            Arguments::Record(record) => Arguments::Record(self.record(store, record)),
        }
    }

    fn record(&mut self, store: &mut Store, record: &Record) -> Record {
        let field = |field: &Polytype| Polytype {
            quantified: field.quantified.clone(),
            body: self.ty(store, field.body),
        };
        Record { shape: record.shape.clone(), fields: record.fields.iter().map(field).collect() }
    }
}
