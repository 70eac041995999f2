//! Looking through abbreviations, to see what a type really is.
//!
//! After `type point = int * int`, a node still says `point`, so that answers can. Code that needs
//! to know whether a type is an arrow or a tuple asks for its [head](Store::head), which expands
//! the outermost abbreviations only.
//!
//! Invariant: `expand` stops at a private abbreviation, and only `reveal` sees through it. If
//! unification did, any `int` would pass for a `private int`.

use std::rc::Rc;

use super::path::Path;
use super::scheme::MAX_TYPE_NODES;
use super::signature::{TypeDecl, TypeKind};
use super::store::Store;
use super::tree::Representation;
use super::types::{Arrow, Shape, Ty, Tys};
use crate::syntax::ast::Label;

/// The longest chain of abbreviations that is followed.
const MAX_STEPS: usize = 2 * crate::syntax::MAX_LENGTH;
/// Through how many tuples, records and lone constructors an empty type is looked for, as in OCaml.
const EMPTINESS_DEPTH: usize = 5;

impl Store {
    /// One step of expansion, if the type is an abbreviation or is named through a module alias.
    pub fn expand_once(&mut self, ty: Ty) -> Option<Ty> {
        self.expand_with(ty, TypeDecl::public_manifest)
    }

    /// As [`Store::expand_once`], for private abbreviations too.
    pub fn reveal_once(&mut self, ty: Ty) -> Option<Ty> {
        self.expand_with(ty, |decl| decl.manifest)
    }

    fn expand_with(&mut self, ty: Ty, manifest: fn(&TypeDecl) -> Option<Ty>) -> Option<Ty> {
        let Shape::Apply(path, _) = *self.graph.shape(ty) else { return None };
        let (decl, level) = (self.type_decl(path), self.graph.level(ty));
        if let Some(body) = manifest(&decl) {
            let (arguments, size) = (self.graph.shape(ty).children(), self.graph.size());
            // Hiding a module type can leave a path that names a type of another arity. A parameter
            // with no argument would become a fresh variable, which equals anything.
            if arguments.len() != decl.parameters.len() {
                return None;
            }
            let expansion = self.specialize(body, &decl.parameters, &arguments, level);
            self.count_unfolding(1 + self.graph.size() - size);
            return Some(expansion);
        }
        let normal = self.normalize(path);
        (normal != path)
            .then(|| self.graph.add(Shape::Apply(normal, self.graph.shape(ty).children()), level))
    }

    /// Expands until the head is no abbreviation.
    pub fn expand(&mut self, ty: Ty) -> Ty {
        self.repeat(ty, Store::expand_once)
    }

    /// Expands until the head is no abbreviation, public or private.
    pub fn reveal(&mut self, ty: Ty) -> Ty {
        self.repeat(ty, Store::reveal_once)
    }

    /// With `type 'a u = 'a t t` and so on, the head alone can take exponentially many steps to find.
    #[inline]
    fn repeat(&mut self, mut ty: Ty, step: impl Fn(&mut Store, Ty) -> Option<Ty>) -> Ty {
        for _ in 0..MAX_STEPS {
            let Some(next) = step(self, ty) else { return self.graph.resolve(ty) };
            ty = next;
        }
        self.count_unfolding(MAX_TYPE_NODES);
        self.graph.resolve(ty)
    }

    pub fn head(&mut self, ty: Ty) -> Shape {
        let ty = self.expand(ty);
        self.graph.shape(ty).clone()
    }

    pub fn as_arrow(&mut self, ty: Ty) -> Option<Arrow> {
        match self.head(ty) {
            Shape::Arrow(arrow) => Some(arrow),
            _ => None,
        }
    }

    /// The arguments of the type, if it is an application of `path`.
    pub fn arguments_of(&mut self, ty: Ty, path: Path) -> Option<Tys> {
        match self.head(ty) {
            Shape::Apply(found, arguments) if found == path => Some(arguments),
            _ => None,
        }
    }

    /// The first declaration behind the type that has constructors or fields.
    pub fn concrete(&mut self, mut ty: Ty) -> Option<(Path, Rc<TypeDecl>)> {
        for _ in 0..MAX_STEPS {
            let Shape::Apply(path, _) = *self.graph.shape(ty) else { return None };
            let decl = self.type_decl(path);
            if !decl.is_abstract() {
                return Some((path, decl));
            }
            ty = self.expand_once(ty)?;
        }
        None
    }

    /// The type that `path` repeats, as `u` does in `type t = u = A | B`, or else `path`.
    pub fn original(&mut self, mut path: Path) -> Path {
        while let Some(manifest) = self.type_decl(path).public_manifest()
            && let Shape::Apply(next, _) = *self.graph.shape(manifest)
        {
            path = next;
        }
        self.normalize(path)
    }

    /// The labels of a function's parameters, and whether its result might take more.
    pub fn labels(&mut self, mut ty: Ty) -> (Vec<Label>, bool) {
        let mut labels = Vec::new();
        loop {
            match self.head(ty) {
                Shape::Arrow(arrow) => {
                    labels.push(arrow.label);
                    ty = arrow.result;
                }
                shape => return (labels, matches!(shape, Shape::Variable(_))),
            }
        }
    }

    /// Whether the type plainly has no values, or none built with its constructor of this index.
    ///
    /// A match leaves out the tests for what is empty, so a wrong `true` would run a case on a value
    /// of another form. An abstract type is never empty, whatever it hides.
    pub(super) fn is_empty(&mut self, ty: Ty, constructor: Option<usize>) -> bool {
        self.has_empty_types && self.is_empty_within(ty, constructor, EMPTINESS_DEPTH)
    }

    fn is_empty_within(&mut self, ty: Ty, constructor: Option<usize>, depth: usize) -> bool {
        let parts = match self.head(ty) {
            Shape::Tuple(parts) => parts,
            Shape::Apply(path, arguments) => {
                let decl = self.type_decl(path);
                let parts = match (&decl.kind, constructor) {
                    (TypeKind::Variant(_, all), None) if all.is_empty() => return true,
                    (TypeKind::Variant(_, all), None) if all.len() == 1 => all[0].types(),
                    (TypeKind::Variant(_, all), Some(index)) if index < all.len() => {
                        all[index].types()
                    }
                    (TypeKind::Record(record), _) => record.types(),
                    _ => return false,
                };
                let at = |part| self.specialize(part, &decl.parameters, &arguments, self.level);
                parts.into_iter().map(at).collect()
            }
            _ => return false,
        };
        depth > 0 && parts.into_iter().any(|part| self.is_empty_within(part, None, depth - 1))
    }

    pub fn arrow_parts(&mut self, ty: Ty) -> Option<(Ty, Ty)> {
        self.as_arrow(ty).map(|arrow| (arrow.parameter, arrow.result))
    }

    pub fn array_element(&mut self, ty: Ty) -> Option<Ty> {
        self.arguments_of(ty, self.predefined.array)?.first().copied()
    }

    pub fn representation(&mut self, ty: Ty) -> Representation {
        let (ty, p) = (self.reveal(ty), self.predefined);
        let path = match self.graph.shape(ty) {
            Shape::Apply(path, _) => *path,
            Shape::Arrow(_) | Shape::Tuple(_) => return Representation::Other,
            Shape::Variable(_) | Shape::Link(_) => return Representation::Unknown,
        };
        match &self.type_decl(path).kind {
            TypeKind::Variant(shape, _) if shape.constructors.iter().all(|c| c.arity == 0) => {
                Representation::Immediate
            }
            TypeKind::Variant(..) | TypeKind::Record(_) | TypeKind::Extensible => {
                Representation::Other
            }
            TypeKind::Abstract if path == p.int || path == p.char => Representation::Immediate,
            TypeKind::Abstract if path == p.string || path == p.bytes => Representation::String,
            TypeKind::Abstract if path == p.float => Representation::Float,
            TypeKind::Abstract if path == p.int32 => Representation::Int32,
            TypeKind::Abstract if path == p.int64 => Representation::Int64,
            TypeKind::Abstract if path == p.nativeint => Representation::Nativeint,
            TypeKind::Abstract if path == p.array || path == p.lazy => Representation::Other,
            TypeKind::Abstract => Representation::Unknown,
        }
    }
}
