//! Types, as a graph of nodes that unification rewrites in place.
//!
//! Each node has a level (Rémy, 1992): the depth of the `let` that may generalise it. Invariant: no
//! node has a child of a higher level, so a pass that looks for high levels can stop at a low one.
//! The graph has no cycles. A trail records changes, so that a failed phrase can take them back.

use smallvec::{SmallVec, smallvec};

use super::path::Path;
use crate::syntax::ast::{Label, Name};

/// A node of the type graph.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Ty(u32);

pub type Tys = SmallVec<[Ty; 4]>;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Level(u32);

impl Level {
    /// The scope of what is predefined, and of the library.
    pub const OUTERMOST: Level = Level(0);
    /// Marks the nodes of a type scheme that each instance copies.
    pub const GENERIC: Level = Level(u32::MAX);
    /// Above every level in use, yet not generic.
    pub const INNERMOST: Level = Level(u32::MAX - 1);

    pub fn next(self) -> Level {
        Level(self.0.saturating_add(1))
    }
}

#[derive(Clone, Debug)]
pub enum Shape {
    /// An unknown, with the name that an annotation gave it.
    Variable(Option<Name>),
    /// Unification made this node stand for another.
    Link(Ty),
    Arrow(Arrow),
    Tuple(Tys),
    Apply(Path, Tys),
}

#[derive(Clone, Debug)]
pub struct Arrow {
    pub label: Label,
    pub parameter: Ty,
    pub result: Ty,
    /// False for an arrow only guessed from a call, whose labels may not be reordered.
    pub known: bool,
}

impl Shape {
    pub fn children(&self) -> Tys {
        match self {
            Shape::Variable(_) => Tys::new(),
            Shape::Link(target) => smallvec![*target],
            Shape::Arrow(arrow) => smallvec![arrow.parameter, arrow.result],
            Shape::Tuple(parts) | Shape::Apply(_, parts) => Tys::from_slice(parts),
        }
    }

    pub fn map_children(mut self, mut f: impl FnMut(Ty) -> Ty) -> Shape {
        match &mut self {
            Shape::Variable(_) => {}
            Shape::Link(target) => *target = f(*target),
            Shape::Arrow(arrow) => {
                arrow.parameter = f(arrow.parameter);
                arrow.result = f(arrow.result);
            }
            Shape::Tuple(parts) | Shape::Apply(_, parts) => {
                parts.iter_mut().for_each(|part| *part = f(*part));
            }
        }
        self
    }
}

/// One traversal of the graph. It marks the nodes that it has seen, so two may not be interleaved.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Visit(u32);

struct Node {
    shape: Shape,
    level: Level,
    visit: Visit,
    /// What the visit made of this node.
    image: Ty,
}

/// A state of the graph that can be returned to.
#[must_use]
pub struct Snapshot {
    trail: usize,
    outer_frontier: u32,
}

#[derive(Default)]
pub struct Graph {
    nodes: Vec<Node>,
    trail: Vec<(Ty, Shape, Level)>,
    /// Nodes from here on are newer than the last snapshot, so their changes need no record.
    frontier: u32,
    visits: u32,
    /// The newest node that any has been changed to point to. A node is made after its children, so
    /// this is as far forward as a path can lead.
    newest_target: u32,
}

impl Graph {
    pub fn add(&mut self, shape: Shape, level: Level) -> Ty {
        let ty = Ty(self.nodes.len() as u32);
        self.nodes.push(Node { shape, level, visit: Visit(0), image: ty });
        ty
    }

    /// How many nodes have ever been made.
    pub fn size(&self) -> usize {
        self.nodes.len()
    }

    /// The node that `ty` stands for, which is not a link.
    pub fn find(&self, mut ty: Ty) -> Ty {
        while let Shape::Link(target) = self.node(ty).shape {
            ty = target;
        }
        ty
    }

    /// As [`Graph::find`], and shortens the chain of links for next time.
    pub fn resolve(&mut self, mut ty: Ty) -> Ty {
        let end = self.find(ty);
        while let Shape::Link(next) = self.node(ty).shape
            && next != end
        {
            self.edit(ty).shape = Shape::Link(end);
            ty = next;
        }
        end
    }

    /// Never a link.
    pub fn shape(&self, ty: Ty) -> &Shape {
        &self.node(self.find(ty)).shape
    }

    pub fn level(&self, ty: Ty) -> Level {
        self.node(self.find(ty)).level
    }

    pub fn is_variable(&self, ty: Ty) -> bool {
        matches!(self.shape(ty), Shape::Variable(_))
    }

    pub fn set_level(&mut self, ty: Ty, level: Level) {
        self.edit(self.find(ty)).level = level;
    }

    pub fn set_shape(&mut self, ty: Ty, shape: Shape) {
        self.newest_target = shape.children().iter().fold(self.newest_target, |n, it| n.max(it.0));
        self.edit(self.find(ty)).shape = shape;
    }

    /// Makes `from` stand for `to`. Of two variables' names, the older survives.
    pub fn link(&mut self, from: Ty, to: Ty) {
        let (from, to) = (self.find(from), self.find(to));
        if from == to {
            return;
        }
        if let (Shape::Variable(Some(name)), Shape::Variable(other)) =
            (self.shape(from), self.shape(to))
            && (other.is_none() || self.level(from) < self.level(to))
        {
            self.set_shape(to, Shape::Variable(Some(name.clone())));
        }
        self.set_shape(from, Shape::Link(to));
    }

    pub fn begin_visit(&mut self) -> Visit {
        self.visits += 1;
        Visit(self.visits)
    }

    /// What `visit` made of the node, if it has been there.
    pub fn image(&self, visit: Visit, ty: Ty) -> Option<Ty> {
        let node = self.node(ty);
        (node.visit == visit).then_some(node.image)
    }

    pub fn set_image(&mut self, visit: Visit, ty: Ty, image: Ty) {
        let node = &mut self.nodes[ty.0 as usize];
        (node.visit, node.image) = (visit, image);
    }

    /// Each node of level `floor` or more that can be reached from `roots`, once, from left to right.
    pub fn reachable(&mut self, roots: &[Ty], floor: Level) -> Tys {
        let visit = self.begin_visit();
        let mut pending: SmallVec<[Ty; 16]> = roots.iter().rev().copied().collect();
        let mut found = Tys::new();
        while let Some(ty) = pending.pop() {
            let ty = self.resolve(ty);
            if self.level(ty) >= floor && self.image(visit, ty).is_none() {
                self.set_image(visit, ty, ty);
                found.push(ty);
                self.shape(ty).children().iter().rev().for_each(|&child| pending.push(child));
            }
        }
        found
    }

    pub fn variables(&mut self, roots: &[Ty]) -> Tys {
        let mut nodes = self.reachable(roots, Level::OUTERMOST);
        nodes.retain(|node| self.is_variable(*node));
        nodes
    }

    pub fn occurs(&mut self, part: Ty, whole: Ty) -> bool {
        let part = self.resolve(part);
        part.0 <= whole.0.max(self.newest_target)
            && self.reachable(&[whole], self.level(part)).contains(&part)
    }

    /// Every snapshot ends in [`Graph::keep`] or [`Graph::undo`], the newest first.
    pub fn snapshot(&mut self) -> Snapshot {
        let outer_frontier = std::mem::replace(&mut self.frontier, self.nodes.len() as u32);
        Snapshot { trail: self.trail.len(), outer_frontier }
    }

    /// The variables older than the newest snapshot that have been given a type since it.
    pub fn settled_since(&self, snapshot: &Snapshot) -> impl Iterator<Item = Ty> {
        let changes = self.trail[snapshot.trail..].iter();
        changes
            .filter(|(ty, was, _)| {
                matches!(was, Shape::Variable(_)) && !self.is_variable(self.find(*ty))
            })
            .map(|(ty, ..)| *ty)
    }

    pub fn keep(&mut self, snapshot: Snapshot) {
        self.frontier = snapshot.outer_frontier;
        let mut changes = self.trail.split_off(snapshot.trail);
        changes.retain(|(ty, ..)| ty.0 < snapshot.outer_frontier);
        self.trail.extend(changes);
    }

    pub fn undo(&mut self, snapshot: Snapshot) {
        for (ty, shape, level) in self.trail.drain(snapshot.trail..).rev() {
            let node = &mut self.nodes[ty.0 as usize];
            (node.shape, node.level) = (shape, level);
        }
        self.frontier = snapshot.outer_frontier;
    }

    fn node(&self, ty: Ty) -> &Node {
        &self.nodes[ty.0 as usize]
    }

    fn edit(&mut self, ty: Ty) -> &mut Node {
        let node = &mut self.nodes[ty.0 as usize];
        if ty.0 < self.frontier {
            self.trail.push((ty, node.shape.clone(), node.level));
        }
        node
    }
}
