//! Type schemes: generalisation and instantiation.
//!
//! A scheme is a type with some generic nodes. Generalising marks the nodes that are deeper than the
//! current level, since only those cannot occur in the environment; instantiating copies the marked
//! nodes and shares the rest.

use rustc_hash::FxHashSet;
use smallvec::{SmallVec, smallvec};

use super::store::Store;
use super::types::{Graph, Level, Shape, Ty, Tys, Visit};
use crate::stack::deeper;

/// The most nodes that one instance may have.
pub const MAX_TYPE_NODES: usize = 1_100_000;

/// One instantiation in progress. Types copied with it share their fresh variables.
pub struct Copier {
    visit: Visit,
    level: Level,
    keep_names: bool,
    copied: usize,
}

impl Store {
    pub fn generalize(&mut self, ty: Ty) {
        self.mark_generic(ty, true);
    }

    /// Generalises all but the variables. Each use then gets a copy of the type's spine, and so
    /// unifying one use with an abbreviation does not rename the others.
    pub(super) fn generalize_structure(&mut self, ty: Ty) {
        self.mark_generic(ty, false);
    }

    fn mark_generic(&mut self, ty: Ty, variables_too: bool) {
        let (mut pending, mut marked): (SmallVec<[Ty; 16]>, _) = (smallvec![ty], 0);
        while let Some(ty) = pending.pop() {
            let ty = self.graph.resolve(ty);
            let level = self.graph.level(ty);
            if level <= self.level || level == Level::GENERIC {
                continue;
            }
            let stays = !variables_too && self.graph.is_variable(ty);
            self.graph.set_level(ty, if stays { self.level } else { Level::GENERIC });
            pending.extend_from_slice(&self.graph.shape(ty).children());
            marked += 1;
        }
        self.overflowed |= marked > MAX_TYPE_NODES;
    }

    /// The relaxed value restriction (Garrigue, 2004): keeps from generalisation each variable that
    /// stands left of an arrow or under a mutable type. If `ref []` were generalised, one use could
    /// store integers and another read them as strings.
    pub(super) fn weaken(&mut self, ty: Ty) {
        let mut seen = FxHashSet::default();
        let mut pending = vec![(ty, false)];
        while let Some((ty, weak)) = pending.pop() {
            let ty = self.graph.resolve(ty);
            if self.graph.level(ty) <= self.level || !seen.insert((ty, weak)) {
                continue;
            }
            match self.graph.shape(ty).clone() {
                Shape::Variable(_) if weak => self.graph.set_level(ty, self.level),
                Shape::Arrow(arrow) => {
                    pending.extend([(arrow.parameter, true), (arrow.result, weak)])
                }
                Shape::Apply(path, arguments) => {
                    let decl = self.type_decl(path);
                    // In a functor's result, an abbreviation may vary more freely than was declared.
                    if !weak
                        && decl.variances.iter().any(|variance| variance.weak)
                        && !self.should_give_up()
                        && let Some(expansion) = self.expand_once(ty)
                    {
                        pending.push((expansion, weak));
                        continue;
                    }
                    let used =
                        arguments.into_iter().zip(&decl.variances).filter(|(_, v)| !v.is_unused());
                    pending
                        .extend(used.map(|(argument, variance)| (argument, weak || variance.weak)));
                }
                other => pending.extend(other.children().into_iter().map(|child| (child, weak))),
            }
        }
    }

    pub fn instance(&mut self, scheme: Ty) -> Ty {
        self.instance_at(scheme, self.level)
    }

    pub(super) fn instance_at(&mut self, scheme: Ty, level: Level) -> Ty {
        if self.graph.level(scheme) != Level::GENERIC {
            return self.graph.resolve(scheme);
        }
        let mut copier = self.copier(level);
        self.copy(&mut copier, scheme)
    }

    /// Instances of several schemes that share their variables.
    pub fn instances(&mut self, schemes: &[Ty]) -> Tys {
        self.instances_at(schemes, self.level)
    }

    pub(super) fn instances_at(&mut self, schemes: &[Ty], level: Level) -> Tys {
        let mut copier = self.copier(level);
        schemes.iter().map(|scheme| self.copy(&mut copier, *scheme)).collect()
    }

    /// As [`Store::instances`], but the variables keep the names that the user wrote.
    pub(super) fn named_instances(&mut self, schemes: &[Ty]) -> Tys {
        let mut copier = Copier { keep_names: true, ..self.copier(self.level) };
        schemes.iter().map(|scheme| self.copy(&mut copier, *scheme)).collect()
    }

    /// The `body` of a declaration, with `arguments` for its `parameters`.
    pub fn specialize(
        &mut self,
        body: Ty,
        parameters: &[Ty],
        arguments: &[Ty],
        level: Level,
    ) -> Ty {
        let mut copier = self.copier(level);
        for (parameter, argument) in parameters.iter().zip(arguments) {
            self.graph.set_image(copier.visit, self.graph.find(*parameter), *argument);
        }
        self.copy(&mut copier, body)
    }

    /// A part of a declaration, with the parameters of another. Its `quantified` variables stay.
    pub(super) fn rename_parameters(
        &mut self,
        ty: Ty,
        quantified: &[Ty],
        from: &[Ty],
        to: &[Ty],
    ) -> Ty {
        let [from, to] = [from, to].map(|parameters| [parameters, quantified].concat());
        self.specialize(ty, &from, &to, Level::GENERIC)
    }

    /// A generic copy of the type's spine, which shares its variables.
    pub(super) fn duplicate(&mut self, ty: Ty) -> Ty {
        let visit = self.graph.begin_visit();
        self.duplicate_node(visit, ty)
    }

    fn duplicate_node(&mut self, visit: Visit, ty: Ty) -> Ty {
        let ty = self.graph.resolve(ty);
        if self.graph.is_variable(ty) {
            return ty;
        }
        self.graph.image(visit, ty).unwrap_or_else(|| {
            let shape = self.graph.shape(ty).clone();
            let shape = deeper(|| shape.map_children(|child| self.duplicate_node(visit, child)));
            let copy = self.generic(shape);
            self.graph.set_image(visit, ty, copy);
            copy
        })
    }

    /// Whether these are still distinct variables, none of them known outside `level`.
    pub(super) fn are_rigid(&mut self, variables: &[Ty], level: Level) -> bool {
        let mut seen = FxHashSet::default();
        variables.iter().all(|&variable| {
            // With `type 'a id = 'a`, a variable may have been linked to an abbreviation of one.
            let variable = self.expand(variable);
            self.graph.is_variable(variable)
                && self.graph.level(variable) >= level
                && seen.insert(variable)
        })
    }

    fn copier(&mut self, level: Level) -> Copier {
        Copier { visit: self.graph.begin_visit(), level, keep_names: false, copied: 0 }
    }

    /// A type may be a million nodes deep, so the nodes that wait for their children are kept in a
    /// list, and not on Rust's stack.
    fn copy(&mut self, copier: &mut Copier, root: Ty) -> Ty {
        let (visit, root) = (copier.visit, self.graph.resolve(root));
        let mut pending: SmallVec<[(Ty, bool); 16]> = smallvec![(root, false)];
        let image =
            |graph: &Graph, ty| graph.image(visit, graph.find(ty)).unwrap_or(graph.find(ty));
        while let Some((ty, has_children)) = pending.pop() {
            let ty = self.graph.resolve(ty);
            if self.graph.level(ty) != Level::GENERIC || self.graph.image(visit, ty).is_some() {
                continue;
            }
            copier.copied += usize::from(!has_children);
            self.overflowed |= copier.copied > MAX_TYPE_NODES;
            let shape = match self.graph.shape(ty) {
                Shape::Variable(name) => {
                    Shape::Variable(name.clone().filter(|_| copier.keep_names))
                }
                _ if copier.copied > MAX_TYPE_NODES => Shape::Variable(None),
                shape if has_children => {
                    shape.clone().map_children(|child| image(&self.graph, child))
                }
                shape => {
                    pending.push((ty, true));
                    shape.children().iter().rev().for_each(|&child| pending.push((child, false)));
                    continue;
                }
            };
            let copy = self.graph.add(shape, copier.level);
            self.graph.set_image(visit, ty, copy);
        }
        image(&self.graph, root)
    }
}
