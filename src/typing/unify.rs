//! Unification: making two types equal by linking their nodes.
//!
//! Equal nodes are linked, not only variables, so a shared subterm is unified once. When one side is
//! an abbreviation the other is linked to it, which is how answers come to show the user's names.
//!
//! Invariant: before a variable is bound, the type is checked not to contain it, and is lowered to
//! its level. Without the first the graph would have a cycle; without the second a `let` would
//! generalise a variable that Γ can reach. A failure leaves the links that were made before it.

use super::path::Path;
use super::store::Store;
use super::types::{Arrow, Level, Shape, Ty};
use crate::stack::deeper;

/// Why two types cannot be made equal.
#[derive(Clone, Copy, Debug)]
pub enum Clash {
    /// These parts of them differ.
    Differ(Ty, Ty),
    /// The variable would have to contain itself.
    Occurs { variable: Ty, inside: Ty },
    /// A variable would mention a type that is defined after it.
    Escapes(Path),
}

impl Store {
    pub fn unify(&mut self, left: Ty, right: Ty) -> Result<(), Clash> {
        let (left, right) = (self.graph.resolve(left), self.graph.resolve(right));
        if left == right {
            return Ok(());
        }
        match (self.graph.shape(left), self.graph.shape(right)) {
            (Shape::Variable(_), _) => self.bind(left, right),
            (_, Shape::Variable(_)) => self.bind(right, left),
            (Shape::Apply(p, xs), Shape::Apply(q, ys))
                if p == q
                    && xs
                        .iter()
                        .zip(ys)
                        .all(|(x, y)| self.graph.find(*x) == self.graph.find(*y)) =>
            {
                self.lower(right, self.graph.level(left))?;
                self.graph.link(left, right);
                Ok(())
            }
            _ if self.should_give_up() => Err(Clash::Differ(left, right)),
            _ => deeper(|| self.unify_expanded(left, right)),
        }
    }

    /// Unifies, and on failure leaves both types as they were.
    pub fn try_unify(&mut self, left: Ty, right: Ty) -> bool {
        let before = self.graph.snapshot();
        let unified = self.unify(left, right).is_ok();
        if unified {
            self.graph.keep(before);
        } else {
            self.graph.undo(before);
        }
        unified
    }

    fn bind(&mut self, variable: Ty, ty: Ty) -> Result<(), Clash> {
        if self.graph.occurs(variable, ty) {
            if self.expand(ty) == variable {
                return Ok(());
            }
            self.drop_phantoms(ty, Level::OUTERMOST);
            if self.graph.occurs(variable, ty) {
                return Err(Clash::Occurs { variable, inside: ty });
            }
        }
        self.lower(ty, self.graph.level(variable))?;
        self.graph.link(variable, ty);
        Ok(())
    }

    fn unify_expanded(&mut self, left: Ty, right: Ty) -> Result<(), Clash> {
        let (left_head, right_head) = (self.expand(left), self.expand(right));
        let level = self.graph.level(left_head).min(self.graph.level(right_head));
        for ty in [right, left, right_head, left_head] {
            self.lower(ty, level)?;
        }
        let (left_head, right_head) = (self.expand(left_head), self.expand(right_head));
        if left_head == right_head {
            return Ok(());
        }
        match (self.graph.shape(left_head).clone(), self.graph.shape(right_head).clone()) {
            (Shape::Variable(_), _) => return self.bind(left_head, right),
            (_, Shape::Variable(_)) => return self.bind(right_head, left),
            (a, b) if !same_constructor(&a, &b) => return Err(Clash::Differ(left, right)),
            _ => {}
        }
        if self.graph.find(left) != left_head && self.graph.find(right) == right_head {
            let flip =
                |clash| if let Clash::Differ(a, b) = clash { Clash::Differ(b, a) } else { clash };
            self.merge(right_head, left_head, left).map_err(flip)
        } else {
            self.merge(left_head, right_head, right)
        }
    }

    /// Unifies the children of two nodes with one constructor. `from` then stands for `name`, which
    /// is `to` or abbreviates it.
    fn merge(&mut self, from: Ty, to: Ty, name: Ty) -> Result<(), Clash> {
        let (from_shape, to_shape) = (self.graph.shape(from).clone(), self.graph.shape(to).clone());
        for (a, b) in from_shape.children().into_iter().zip(to_shape.children()) {
            self.unify(a, b)?;
        }
        if let (
            Shape::Arrow(Arrow { known: true, .. }),
            Shape::Arrow(guessed @ Arrow { known: false, .. }),
        ) = (from_shape, self.graph.shape(to).clone())
        {
            self.graph.set_shape(to, Shape::Arrow(Arrow { known: true, ..guessed }));
        }
        // Only an abbreviation can make a type equal to a part of itself, as in `int id`.
        let may_contain = self.has_phantoms || name != to;
        if !(may_contain && self.graph.occurs(from, name)) {
            self.graph.link(from, name);
        }
        Ok(())
    }

    /// Brings every node of the type down to `level`, because a variable of that level now mentions it.
    pub(super) fn lower(&mut self, ty: Ty, level: Level) -> Result<(), Clash> {
        let ty = self.graph.resolve(ty);
        if self.graph.level(ty) <= level {
            return Ok(());
        }
        if let Shape::Apply(path, _) = *self.graph.shape(ty) {
            let escapes = self.paths.scope(path) > level;
            if (escapes || self.drops_argument(ty, level))
                && !self.should_give_up()
                && let Some(expansion) = self.expand_once(ty)
            {
                self.graph.link(ty, expansion);
                return deeper(|| self.lower(expansion, level));
            }
            if escapes {
                return Err(Clash::Escapes(path));
            }
        }
        self.graph.set_level(ty, level);
        let children = self.graph.shape(ty).children();
        children.into_iter().try_for_each(|child| deeper(|| self.lower(child, level)))
    }

    /// Whether the type has an argument above `level` that its definition does not use.
    fn drops_argument(&mut self, ty: Ty, level: Level) -> bool {
        if !self.has_phantoms {
            return false;
        }
        let Shape::Apply(path, arguments) = self.graph.shape(ty).clone() else { return false };
        let decl = self.type_decl(path);
        arguments
            .iter()
            .zip(&decl.variances)
            .any(|(ty, v)| v.is_unused() && self.graph.level(*ty) > level)
    }

    /// Replaces each abbreviation that drops an argument above `level` by what it stands for.
    pub(super) fn drop_phantoms(&mut self, ty: Ty, level: Level) {
        if !self.has_phantoms {
            return;
        }
        for node in self.graph.reachable(&[ty], level) {
            if self.drops_argument(node, level) {
                let expansion = self.expand(node);
                self.graph.link(node, expansion);
            }
        }
    }
}

/// Whether two nodes that are not variables agree in all but their children.
pub(super) fn same_constructor(left: &Shape, right: &Shape) -> bool {
    match (left, right) {
        (Shape::Arrow(a), Shape::Arrow(b)) => a.label == b.label,
        (Shape::Tuple(xs), Shape::Tuple(ys)) => xs.len() == ys.len(),
        (Shape::Apply(p, _), Shape::Apply(q, _)) => p == q,
        _ => false,
    }
}
