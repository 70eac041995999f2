//! Identifiers, and the paths that name types and modules.
//!
//! A name can be shadowed, so the checker does not compare names. Each definition of `t` gets a
//! path of its own, which is why values of an old `t` do not fit a new one.
//!
//! Invariant: `M.t` and `F(X)` are interned, so building one twice gives the same [`Path`]. Paths
//! are compared as numbers, and two copies would be two different types.

use std::hash::{Hash, Hasher};

use rustc_hash::FxHashMap;

use super::types::Level;
use crate::stack::deeper;
use crate::syntax::ast::Name;

/// One binding of a name. No two bindings in a session share a stamp, so there is no shadowing here.
#[derive(Clone, Debug)]
pub struct Ident {
    pub name: Name,
    pub stamp: u32,
}

impl PartialEq for Ident {
    fn eq(&self, other: &Ident) -> bool {
        self.stamp == other.stamp
    }
}

impl Eq for Ident {}

impl Hash for Ident {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.stamp.hash(state);
    }
}

/// The name of a type, a module or a module type, as an index into [`Paths`].
///
/// A path means one thing for the whole session. So its definition is kept with it, and expanding an
/// abbreviation needs no environment.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Path(u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Namespace {
    Type,
    Module,
    ModuleType,
    /// The record of `C of { … }`, named after the constructor.
    InlineRecord,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum PathKind {
    /// Bound by a definition, a specification or a functor.
    Root(Namespace, Name),
    Dot(Path, Namespace, Name),
    Apply(Path, Path),
}

#[derive(Default)]
pub struct Paths {
    entries: Vec<(PathKind, Level)>,
    compound: FxHashMap<PathKind, Path>,
}

impl Paths {
    /// A path that differs from all others. No type variable below `scope` may come to mention it.
    pub fn root(&mut self, namespace: Namespace, name: &Name, scope: Level) -> Path {
        self.push(PathKind::Root(namespace, name.clone()), scope)
    }

    pub fn dot(&mut self, parent: Path, namespace: Namespace, name: &Name) -> Path {
        self.intern(PathKind::Dot(parent, namespace, name.clone()), self.scope(parent))
    }

    pub fn apply(&mut self, functor: Path, argument: Path) -> Path {
        let scope = self.scope(functor).max(self.scope(argument));
        self.intern(PathKind::Apply(functor, argument), scope)
    }

    pub fn kind(&self, path: Path) -> &PathKind {
        &self.entries[path.0 as usize].0
    }

    pub fn scope(&self, path: Path) -> Level {
        self.entries[path.0 as usize].1
    }

    /// The last name in the path; that of the functor, in an application.
    pub fn name(&self, path: Path) -> &Name {
        match self.kind(path) {
            PathKind::Root(_, name) | PathKind::Dot(_, _, name) => name,
            PathKind::Apply(functor, _) => self.name(*functor),
        }
    }

    pub fn namespace(&self, path: Path) -> Namespace {
        match self.kind(path) {
            PathKind::Root(namespace, _) | PathKind::Dot(_, namespace, _) => *namespace,
            PathKind::Apply(..) => Namespace::Module,
        }
    }

    /// Whether `test` holds of the path or of any path that it is built from.
    pub fn mentions(&self, path: Path, test: &impl Fn(Path) -> bool) -> bool {
        test(path)
            || deeper(|| match *self.kind(path) {
                PathKind::Root(..) => false,
                PathKind::Dot(parent, ..) => self.mentions(parent, test),
                PathKind::Apply(f, x) => self.mentions(f, test) || self.mentions(x, test),
            })
    }

    fn intern(&mut self, kind: PathKind, scope: Level) -> Path {
        if let Some(&known) = self.compound.get(&kind) {
            return known;
        }
        let path = self.push(kind.clone(), scope);
        self.compound.insert(kind, path);
        path
    }

    fn push(&mut self, kind: PathKind, scope: Level) -> Path {
        self.entries.push((kind, scope));
        Path(self.entries.len() as u32 - 1)
    }
}
