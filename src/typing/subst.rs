//! Replacing paths in types and signatures.
//!
//! This is what takes `t` to `M.t` when a module is named, and a functor's parameter to its
//! argument. A signature gets new paths for what it binds, which keeps each path to one meaning.
//!
//! It also hides the paths that go out of scope. A path that was left behind in a functor's result
//! would be one name for the types of all its applications, and so a cast between them.

use std::cell::OnceCell;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::path::{Namespace, Path, PathKind};
use super::signature::{
    Entry, ExtensionDecl, Functor, ModuleDecl, ModuleType, Signature, TypeDecl, TypeKind, Value,
};
use super::store::Store;
use super::types::{Level, Shape, Ty};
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
    /// A module whose alias has become a copy, and so needs a field that it did not have.
    pub lost_alias: Option<Path>,
    /// Modules whose aliases, and the applications to which, are to be listed in `dependents`.
    pub watched: Vec<Path>,
    pub dependents: Vec<Path>,
    aliases: Aliases,
    side: Side,
    /// What became of each type, and the hidden path that it was stuck on.
    done: FxHashMap<Ty, (Ty, Option<Path>)>,
}

/// What becomes of the aliases that are not hidden.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Aliases {
    #[default]
    Kept,
    /// They give up the fields that `include` gave them.
    WithoutFields,
    /// Those of modules that the signature itself binds become copies.
    OnlyOuter,
}

/// What a part of a module type does. Only an offer may be weakened to get rid of a hidden path.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Side {
    #[default]
    Offers,
    /// A functor's parameter. If it demanded less, the functor would get arguments that it misreads.
    Demands,
    /// The definition of a module type, which may be used in either way.
    Both,
}

impl Subst {
    pub fn of(from: Path, to: Path) -> Subst {
        Subst { paths: [(from, to)].into_iter().collect(), ..Subst::default() }
    }

    pub fn hiding(hidden: Vec<Path>) -> Subst {
        Subst { hidden, ..Subst::default() }
    }

    /// Gives a module's type the layout that it would have if it were written out.
    pub fn as_written() -> Subst {
        Subst { aliases: Aliases::WithoutFields, ..Subst::default() }
    }

    pub fn for_parameter() -> Subst {
        Subst { aliases: Aliases::OnlyOuter, ..Subst::default() }
    }

    pub fn is_identity(&self) -> bool {
        self.paths.is_empty() && self.abbreviations.is_empty() && self.module_types.is_empty()
    }

    pub fn path(&mut self, store: &mut Store, path: Path) -> Path {
        if let Some(&replacement) = self.paths.get(&path) {
            return replacement;
        }
        deeper(|| match store.paths.kind(path).clone() {
            PathKind::Root(Namespace::InlineRecord, _) => self.inline_record(store, path),
            PathKind::Root(..) => path,
            PathKind::Dot(parent, namespace, name) => match self.path(store, parent) {
                same if same == parent => path,
                parent => store.paths.dot(parent, namespace, &name),
            },
            PathKind::Apply(functor, argument) => {
                let is_watched = self.watched.contains(&argument);
                let (functor, argument) = (self.path(store, functor), self.path(store, argument));
                let applied = store.paths.apply(functor, argument);
                self.dependents.extend(is_watched.then_some(applied));
                applied
            }
        })
    }

    /// No signature binds the record of an exception, so it gets a new path when its fields change.
    fn inline_record(&mut self, store: &mut Store, path: Path) -> Path {
        let decl = store.type_decl(path);
        let TypeKind::Record(old) = &decl.kind else { return path };
        let new = old.map(|_, ty| self.ty(store, ty));
        if new.types() == old.types() {
            return path;
        }
        let name = store.paths.name(path).clone();
        let fresh = store.paths.root(Namespace::InlineRecord, &name, store.level);
        let kind = TypeKind::Record(new);
        store.types.insert(fresh, Rc::new(TypeDecl { kind, ..TypeDecl::clone(&decl) }));
        fresh
    }

    /// What `work` gives, and the hidden path that it alone was stuck on.
    fn attempt<R>(&mut self, work: impl FnOnce(&mut Subst) -> R) -> (R, Option<Path>) {
        let earlier = self.stuck.take();
        let result = work(self);
        (result, std::mem::replace(&mut self.stuck, earlier))
    }

    /// What `work` gives, or `None` if it is stuck where the module may simply offer less.
    fn or_forget<R>(&mut self, work: impl FnOnce(&mut Subst) -> R) -> Option<R> {
        if self.side != Side::Offers {
            return Some(work(self));
        }
        let (result, stuck) = self.attempt(work);
        stuck.is_none().then_some(result)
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
        let known = self.done.get(&ty).copied();
        let (result, stuck) =
            known.unwrap_or_else(|| deeper(|| self.attempt(|subst| subst.rebuild(store, ty))));
        self.done.insert(ty, (result, stuck));
        self.stuck = self.stuck.or(stuck);
        if result == ty { original } else { result }
    }

    fn rebuild(&mut self, store: &mut Store, ty: Ty) -> Ty {
        let old = store.graph.shape(ty).clone();
        let mut changed = false;
        if let Shape::Apply(path, arguments) = &old {
            if let Some(decl) = self.abbreviations.get(path)
                && let Some(body) = decl.manifest
            {
                let expansion = store.specialize(body, &decl.parameters, arguments, Level::GENERIC);
                return self.ty(store, expansion);
            }
            self.stuck = self.is_hidden(store, *path).then_some(*path);
        }
        let mut shape = old.clone().map_children(|child| {
            let new = self.ty(store, child);
            changed |= new != child;
            new
        });
        if let Shape::Apply(path, _) = &mut shape {
            // An abbreviation may be hidden itself, or drop the argument that is.
            if self.stuck.is_some() && !store.should_give_up() {
                let generic = store.generic(old);
                if let Some(expansion) = store.expand_once(generic) {
                    self.stuck = None;
                    return self.ty(store, expansion);
                }
            }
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
            ModuleType::Alias(path) => {
                self.dependents.extend(self.watched.contains(path).then_some(*path));
                let target = self.path(store, *path);
                if target == *path
                    || self.aliases != Aliases::OnlyOuter
                    || self.side != Side::Offers
                {
                    return ModuleType::Alias(target);
                }
                let ty = store.strengthened_without_aliases(*path);
                self.module_type(store, &ty)
            }
            ModuleType::Signature(entries) => {
                ModuleType::Signature(self.signature(store, entries, store.level.next()))
            }
            ModuleType::Functor(functor) => {
                ModuleType::Functor(Rc::new(self.functor(store, functor)))
            }
        })
    }

    fn functor(&mut self, store: &mut Store, functor: &Functor) -> Functor {
        let opposite = match self.side {
            Side::Offers => Side::Demands,
            Side::Demands => Side::Offers,
            Side::Both => Side::Both,
        };
        let parameter = functor.parameter.as_ref().map(|(path, ty)| {
            let ty = self.on(opposite, |subst| subst.module_type(store, ty));
            let name = store.paths.name(*path).clone();
            let fresh = store.new_parameter(&name, ty.clone(), store.level.next());
            self.rebind(*path, fresh);
            (fresh, ty)
        });
        Functor { parameter, result: self.module_type(store, &functor.result) }
    }

    fn on<R>(&mut self, side: Side, work: impl FnOnce(&mut Subst) -> R) -> R {
        let outer = std::mem::replace(&mut self.side, side);
        let result = work(self);
        self.side = outer;
        result
    }

    fn rebind(&mut self, binder: Path, fresh: Path) {
        // One signature may be met twice, and what was made of it then names the earlier copy.
        if self.paths.insert(binder, fresh).is_some() {
            self.done.clear();
        }
    }

    /// A copy of the signature, which binds new paths of the given scope.
    pub fn signature(&mut self, store: &mut Store, entries: &[Entry], scope: Level) -> Signature {
        self.signature_in_scopes(store, entries, |_| scope)
    }

    /// As [`Subst::signature`], where `scope` gives each new path's scope from the old one's.
    pub fn signature_in_scopes(
        &mut self,
        store: &mut Store,
        entries: &[Entry],
        scope: impl Fn(Level) -> Level,
    ) -> Signature {
        for binder in entries.iter().filter_map(Entry::binder) {
            let scope = scope(store.paths.scope(binder));
            let (namespace, name) =
                (store.paths.namespace(binder), store.paths.name(binder).clone());
            self.rebind(binder, store.paths.root(namespace, &name, scope));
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
            Entry::Extension(decl) => Entry::Extension(Rc::new(self.extension(store, decl))),
            Entry::Module(path, decl) => {
                let ty = self.module_type(store, &decl.ty);
                let is_alias = matches!(ty, ModuleType::Alias(_));
                if let (ModuleType::Alias(target), false) = (&decl.ty, decl.has_field || is_alias) {
                    self.lost_alias = Some(*target);
                }
                let has_field =
                    !is_alias || (decl.has_field && self.aliases != Aliases::WithoutFields);
                Entry::Module(self.path(store, *path), ModuleDecl { ty, has_field, ..*decl })
            }
            Entry::ModuleType(path, ty) => {
                let ty = ty.as_ref().and_then(|ty| {
                    self.or_forget(|subst| subst.on(Side::Both, |it| it.module_type(store, ty)))
                });
                Entry::ModuleType(self.path(store, *path), ty)
            }
        }
    }

    fn extension(&mut self, store: &mut Store, decl: &ExtensionDecl) -> ExtensionDecl {
        let mut extended = decl.extended;
        while self.is_hidden(store, extended) || self.abbreviations.contains_key(&extended) {
            let manifest = store.type_decl(extended).manifest;
            let Some(Shape::Apply(repeated, _)) = manifest.map(|ty| store.graph.shape(ty)) else {
                self.stuck = Some(extended);
                break;
            };
            extended = *repeated;
        }
        ExtensionDecl {
            extended: self.path(store, extended),
            arguments: decl.arguments.map(|_, ty| self.ty(store, ty)),
            inline_record: OnceCell::new(),
            ..decl.clone()
        }
    }

    fn type_decl(&mut self, store: &mut Store, decl: &TypeDecl) -> TypeDecl {
        let kind = self.or_forget(|subst| decl.kind.map(|_, ty| subst.ty(store, ty)));
        let mut new = TypeDecl {
            parameters: decl.parameters.clone(),
            variances: decl.variances.clone(),
            manifest: None,
            kind: kind.unwrap_or(TypeKind::Abstract),
            ..*decl
        };
        // A type that equals a hidden `private t` can still be a `private t` itself.
        let mut candidate = decl.manifest;
        while let Some(manifest) = candidate {
            new.manifest = self.or_forget(|subst| subst.ty(store, manifest));
            if new.manifest.is_some() || store.should_give_up() {
                new.private |= candidate != decl.manifest;
                break;
            }
            let head = store.expand(manifest);
            candidate = store.reveal_once(head);
        }
        new.private &= new.manifest.is_some() || !new.is_abstract();
        new
    }
}
