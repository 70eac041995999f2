//! All that the checker remembers between phrases, apart from which names are in scope.
//!
//! The store only grows, and nothing in it is keyed by a name that could be shadowed, so every
//! [`Env`](super::Env) of a session, old or new, stays valid against it.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::components::Components;
use super::path::{Ident, Namespace, Path, Paths};
use super::predefined::Predefined;
use super::scheme::MAX_TYPE_NODES;
use super::signature::{Entry, ModuleType, TypeDecl};
use super::tree::Address;
use super::types::{Arrow, Graph, Level, Shape, Ty, Tys};
use crate::syntax::ast::{Label, Name};

pub struct Store {
    pub graph: Graph,
    pub paths: Paths,
    pub predefined: Predefined,
    /// The level of the nodes being made.
    pub(super) level: Level,
    pub(super) types: FxHashMap<Path, Rc<TypeDecl>>,
    pub(super) modules: FxHashMap<Path, ModuleType>,
    pub(super) module_types: FxHashMap<Path, Option<ModuleType>>,
    pub(super) components: FxHashMap<Path, Rc<Components>>,
    /// Where each root module lives at run time.
    pub(super) addresses: FxHashMap<Path, Address>,
    pub(super) functor_parameters: FxHashSet<Path>,
    /// The library's modules that have been named so far.
    pub(super) units: FxHashMap<Name, Path>,
    /// The numbers in `'_weak1`, which stay the same from one answer to the next.
    pub(super) weak_numbers: FxHashMap<Ty, usize>,
    /// Whether some abbreviation drops a parameter, which makes unification more careful.
    pub(super) has_phantoms: bool,
    /// Whether some variant has no constructors, without which no type is empty.
    pub(super) has_empty_types: bool,
    /// Set when a type outgrew [`MAX_TYPE_NODES`]; the phrase must then fail.
    pub(super) overflowed: bool,
    /// How many nodes have come of unfolding definitions, in the piece of work in hand.
    unfolded: usize,
    stamps: u32,
}

impl Store {
    pub fn new() -> Store {
        let mut paths = Paths::default();
        let mut store = Store {
            graph: Graph::default(),
            predefined: Predefined::new(&mut paths),
            paths,
            level: Level::OUTERMOST.next(),
            types: FxHashMap::default(),
            modules: FxHashMap::default(),
            module_types: FxHashMap::default(),
            components: FxHashMap::default(),
            addresses: FxHashMap::default(),
            functor_parameters: FxHashSet::default(),
            units: FxHashMap::default(),
            weak_numbers: FxHashMap::default(),
            has_phantoms: false,
            has_empty_types: false,
            overflowed: false,
            unfolded: 0,
            stamps: 0,
        };
        store.define_predefined();
        store
    }

    /// Whether abbreviations or signatures that double have unfolded past the limit on a type's size.
    /// The work may then end with any result, since the phrase will be refused.
    pub fn should_give_up(&self) -> bool {
        self.unfolded > MAX_TYPE_NODES
    }

    /// Starts on a piece of work that has the whole limit to itself.
    pub fn begin_unfolding(&mut self) {
        self.unfolded = 0;
    }

    pub(super) fn count_unfolding(&mut self, nodes: usize) {
        self.unfolded += nodes;
        self.overflowed |= self.should_give_up();
    }

    pub fn ident(&mut self, name: &Name) -> Ident {
        self.stamps += 1;
        Ident { name: name.clone(), stamp: self.stamps }
    }

    /// Goes one level deeper, and gives the level to go back to with [`Store::leave`].
    pub(super) fn enter(&mut self) -> Level {
        let outer = self.level;
        self.level = outer.next();
        outer
    }

    pub(super) fn leave(&mut self, outer: Level) {
        self.level = outer;
    }

    /// Makes new nodes generic until [`Store::leave`], as the types in a declaration are.
    pub(super) fn enter_generic(&mut self) -> Level {
        std::mem::replace(&mut self.level, Level::GENERIC)
    }

    /// A path for a new definition. The level rises, so that no older variable can mention it.
    pub(super) fn new_path(&mut self, namespace: Namespace, name: &Name) -> Path {
        self.enter();
        self.paths.root(namespace, name, self.level)
    }

    /// A new parameter of a functor.
    pub(super) fn new_parameter(&mut self, name: &Name, ty: ModuleType, scope: Level) -> Path {
        let parameter = self.paths.root(Namespace::Module, name, scope);
        self.modules.insert(parameter, ty);
        self.functor_parameters.insert(parameter);
        parameter
    }

    /// Records what an entry says about the path that it binds.
    pub(super) fn define(&mut self, entry: &Entry) {
        match entry {
            Entry::Type(path, decl, _) => drop(self.types.insert(*path, decl.clone())),
            Entry::Module(path, decl) => drop(self.modules.insert(*path, decl.ty.clone())),
            Entry::ModuleType(path, ty) => drop(self.module_types.insert(*path, ty.clone())),
            Entry::Value(_) | Entry::Extension(_) => {}
        }
    }

    pub fn unit_named(&self, name: &str) -> Option<Path> {
        self.units.get(name).copied()
    }

    pub fn is_unit(&self, path: Path) -> bool {
        self.units.get(self.paths.name(path)) == Some(&path)
    }

    pub fn make(&mut self, shape: Shape) -> Ty {
        self.graph.add(shape, self.level)
    }

    pub fn generic(&mut self, shape: Shape) -> Ty {
        self.graph.add(shape, Level::GENERIC)
    }

    pub fn variable(&mut self) -> Ty {
        self.make(Shape::Variable(None))
    }

    pub fn arrow(&mut self, label: Label, parameter: Ty, result: Ty) -> Ty {
        self.make(Shape::Arrow(Arrow { label, parameter, result, known: true }))
    }

    pub fn function(&mut self, parameter: Ty, result: Ty) -> Ty {
        self.arrow(Label::None, parameter, result)
    }

    pub fn apply(&mut self, path: Path, arguments: &[Ty]) -> Ty {
        self.make(Shape::Apply(path, Tys::from_slice(arguments)))
    }

    /// A type with no parameters, such as `int`.
    pub fn constant(&mut self, path: Path) -> Ty {
        self.apply(path, &[])
    }

    /// A type that `Stdlib` declares, once it is loaded.
    pub fn stdlib_type(&mut self, name: &str) -> Option<Path> {
        let stdlib = *self.units.get("Stdlib")?;
        self.components(stdlib).path(Namespace::Type, name)
    }
}
