//! Where two types differ, once unifying them has failed.
//!
//! Unification links the parts that it has made equal, from left to right. So the way to the clash
//! goes, at each node, into the first two children that are still different nodes.

use super::store::Store;
use super::types::{Shape, Ty};
use super::unify::same_constructor;

/// A copy of a type, in which one occurrence of a part has a node of its own.
#[derive(Clone, Copy)]
pub struct Marked {
    pub whole: Ty,
    pub part: Ty,
}

impl Store {
    /// Both types with their first difference marked, unless they differ at the root. The search
    /// stops at an abbreviation, since what that stands for is not printed.
    pub fn contrast(&mut self, mut pair: [Ty; 2]) -> Option<[Marked; 2]> {
        let mut way = Vec::new();
        loop {
            let shapes = pair.map(|ty| self.graph.shape(ty).clone());
            if !same_constructor(&shapes[0], &shapes[1]) {
                break;
            }
            let children = shapes[0].children().into_iter().zip(shapes[1].children());
            let differing =
                children.enumerate().find(|&(_, (a, b))| self.expand(a) != self.expand(b));
            let (position, (a, b)) = differing?;
            way.push((shapes, position));
            pair = [a, b];
        }
        (!way.is_empty()).then(|| {
            [0, 1].map(|side| {
                let part = self.make(Shape::Link(pair[side]));
                let whole = way.iter().rev().fold(part, |copy, (shapes, position)| {
                    let mut positions = 0..;
                    let swap =
                        |child| if positions.next() == Some(*position) { copy } else { child };
                    self.make(shapes[side].clone().map_children(swap))
                });
                Marked { whole, part }
            })
        })
    }
}
