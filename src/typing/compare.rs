//! Relations between types other than unification: equality, instance and subtyping.
//!
//! They differ in which variables may be bound. Equality binds none. The instance test unifies, and
//! then checks that the variables of the specific scheme are still distinct variables. Subtyping
//! follows variances down to equations, which it unifies last.
//!
//! Invariant: equality and the instance test work on copies of the generic nodes. Linking the
//! originals would change a declaration for all its later uses.

use rustc_hash::FxHashSet;

use super::store::Store;
use super::types::{Level, Shape, Ty};
use super::unify::{Clash, same_constructor};

impl Store {
    /// Whether the types are equal in pairs, where each of `renaming`'s variables on the left stands
    /// for its partner on the right.
    pub(super) fn equal(&mut self, renaming: (&[Ty], &[Ty]), left: &[Ty], right: &[Ty]) -> bool {
        if left.len() != right.len() || renaming.0.len() != renaming.1.len() {
            return false;
        }
        let left = self.instances_at(&[renaming.0, left].concat(), Level::INNERMOST);
        let right = self.instances_at(&[renaming.1, right].concat(), Level::INNERMOST);
        for (a, b) in left.iter().zip(&right).take(renaming.0.len()) {
            self.graph.link(*a, *b);
        }
        let mut seen = FxHashSet::default();
        let mut pending: Vec<(Ty, Ty)> = left.into_iter().zip(right).collect();
        while let Some((a, b)) = pending.pop() {
            let (a, b) = (self.graph.find(a), self.graph.find(b));
            let same_name = matches!((self.graph.shape(a), self.graph.shape(b)),
                (Shape::Apply(p, xs), Shape::Apply(q, ys)) if p == q && xs == ys);
            if same_name || !seen.insert((a, b)) {
                continue;
            }
            let (a, b) = (self.expand(a), self.expand(b));
            if a != b {
                let (a, b) = (self.graph.shape(a), self.graph.shape(b));
                if !same_constructor(a, b) || self.should_give_up() {
                    return false;
                }
                pending.extend(a.children().into_iter().zip(b.children()));
            }
        }
        true
    }

    /// Whether every instance of `specific` is an instance of `general`. This may fix weak variables.
    pub fn is_more_general(&mut self, general: Ty, specific: Ty) -> bool {
        let mut schemes = self.graph.reachable(&[specific], Level::GENERIC);
        schemes.retain(|node| self.graph.is_variable(*node));
        schemes.push(specific);
        let before = self.graph.snapshot();
        let mut rigid = self.instances_at(&schemes, Level::INNERMOST);
        let specific = rigid.remove(rigid.len() - 1);
        let general = self.instance_at(general, Level::INNERMOST);
        let holds =
            self.unify(general, specific).is_ok() && self.are_rigid(&rigid, Level::INNERMOST);
        if holds {
            self.graph.keep(before);
        } else {
            self.graph.undo(before);
        }
        holds
    }

    /// Makes `sub` a subtype of `sup`: the same type, but for private abbreviations that it `reveals`.
    ///
    /// A parameter that is both read and written must stay as it is. If a `small ref` could be seen as
    /// an `int ref`, any integer could be stored as a `small`.
    pub(super) fn subtype(&mut self, sub: Ty, sup: Ty, reveals: bool) -> Result<(), Clash> {
        let mut seen = FxHashSet::default();
        let (mut pending, mut equations) = (vec![(sub, sup)], Vec::new());
        while let Some((sub, sup)) = pending.pop() {
            if !seen.insert((sub, sup)) {
                continue;
            }
            match (self.head(sub), self.head(sup)) {
                _ if self.should_give_up() => return Err(Clash::Differ(sub, sup)),
                (Shape::Variable(_), _) | (_, Shape::Variable(_)) => equations.push((sub, sup)),
                (Shape::Arrow(a), Shape::Arrow(b)) if a.label == b.label => {
                    pending.extend([(b.parameter, a.parameter), (a.result, b.result)]);
                }
                (Shape::Tuple(xs), Shape::Tuple(ys)) if xs.len() == ys.len() => {
                    pending.extend(xs.into_iter().zip(ys))
                }
                (Shape::Apply(p, xs), Shape::Apply(q, ys)) if p == q => {
                    for ((x, y), variance) in
                        xs.into_iter().zip(ys).zip(&self.type_decl(p).variances)
                    {
                        match (variance.positive, variance.negative) {
                            (true, true) => equations.push((x, y)),
                            (true, false) => pending.push((x, y)),
                            (false, true) => pending.push((y, x)),
                            (false, false) => {}
                        }
                    }
                }
                _ => {
                    let head = self.expand(sub);
                    let hidden = self.reveal_once(head).filter(|_| reveals);
                    pending.push((hidden.ok_or(Clash::Differ(sub, sup))?, sup));
                }
            }
        }
        equations.into_iter().try_for_each(|(a, b)| self.unify(a, b))
    }
}
