//! Inference rules in general: the search for a derivation in rules that the user has written.
//!
//! The search is by iterative deepening on the height of the derivation. So it is fair: a rule that
//! can be applied for ever hides no proof that another would give.
//!
//! Invariant: each use of a rule has variables of its own.

use std::sync::atomic::{AtomicBool, Ordering};

use rpds::List;

use super::figure::{Block, Ending, Figure, Role, Status, Text, Tree};
use super::types::triangular::Triangular;
use super::types::{Type, Var};
use crate::stack::deeper;
use crate::syntax::ast::Name;

/// How many rules may be tried for each node that a limit allows.
const TRIES_PER_NODE: usize = 200;

pub struct Rule {
    pub name: Name,
    pub premises: Vec<Type>,
    pub conclusion: Type,
}

impl Rule {
    pub fn draw(&self) -> Tree {
        let premise = |it: &Type| Tree { status: Status::Assumed, ..Tree::new(it.into(), "") };
        Tree {
            premises: self.premises.iter().map(premise).collect(),
            ..Tree::new((&self.conclusion).into(), &self.name)
        }
    }
}

/// Gives `None` after Ctrl-C. A derivation has at most `limit` nodes.
pub fn prove(rules: &[Rule], goal: &Type, limit: usize, interrupt: &AtomicBool) -> Option<Figure> {
    let (solver, uses) = Default::default();
    let tries = limit.saturating_mul(TRIES_PER_NODE);
    let mut search = Search { rules, limit, interrupt, solver, uses, tries, is_cut: false };
    // Only a narrow search gets far, and it would spend its tries on climbing again one step higher.
    for height in std::iter::successors(Some(1), |height| Some(height + 1 + height / 16)) {
        search.is_cut = false;
        let ending = match search.solve(&List::new().push_front((goal.clone(), height))) {
            _ if interrupt.load(Ordering::Relaxed) => return None,
            Ok(true) => return Some(search.figure(goal)),
            Ok(false) if search.is_cut && height < limit => continue,
            Ok(false) if !search.is_cut => format!("No proof: the rules do not derive {goal}."),
            Ok(false) | Err(OutOfTries) => {
                format!("No proof found within {limit} nodes; ~limit:N allows more.")
            }
        };
        return Some(Figure { blocks: Vec::new(), ending: Ending::Conclusion(ending) });
    }
    unreachable!("the limit ends the search")
}

struct OutOfTries;

struct Search<'s> {
    rules: &'s [Rule],
    limit: usize,
    interrupt: &'s AtomicBool,
    solver: Triangular,
    /// The derivation so far, the root first: each goal with the rule that concludes it.
    uses: Vec<(Type, &'s Rule)>,
    tries: usize,
    /// Whether a goal was given up for lack of height or of nodes, so that a deeper search may succeed.
    is_cut: bool,
}

impl Search<'_> {
    /// Each goal comes with the height that its derivation may have.
    fn solve(&mut self, goals: &List<(Type, usize)>) -> Result<bool, OutOfTries> {
        let (Some((goal, height)), Some(others)) = (goals.first(), goals.drop_first()) else {
            return Ok(true);
        };
        for rule in self.rules {
            self.tries = self.tries.checked_sub(1).ok_or(OutOfTries)?;
            if self.interrupt.load(Ordering::Relaxed) {
                return Err(OutOfTries);
            }
            let (number, before) = (self.uses.len(), self.solver.bindings.len());
            // No variable that the user writes has a space in it.
            let own =
                |term: &Type| term.replace(|name| Some(Type::variable(format!("{name} {number}"))));
            if !self.solver.can_unify(&own(&rule.conclusion), goal) {
                continue;
            }
            if *height == 0 || number == self.limit {
                self.is_cut = true;
            } else {
                let premises = rule.premises.iter().rev().map(|premise| (own(premise), height - 1));
                let goals =
                    premises.fold(others.clone(), |goals, premise| goals.push_front(premise));
                self.uses.push((goal.clone(), rule));
                if deeper(|| self.solve(&goals))? {
                    return Ok(true);
                }
                self.uses.pop();
            }
            self.solver.forget_from(before);
        }
        Ok(false)
    }

    fn figure(&self, goal: &Type) -> Figure {
        // A variable that is left open keeps its rule's name for it, and gets a number if that is taken.
        let mut names: Vec<(Var, Var)> =
            goal.variables().into_iter().map(|it| (it.clone(), it)).collect();
        let mut solved = |term: &Type| {
            self.solver.resolve(term).replace(|open| {
                if !names.iter().any(|(known, _)| known == open) {
                    let stem = open.split(' ').next().unwrap_or_default();
                    let mut spellings =
                        std::iter::once(stem.to_owned()).chain((1..).map(|n| format!("{stem}{n}")));
                    let name =
                        spellings.find(|it| names.iter().all(|(_, taken)| **taken != **it))?;
                    names.push((open.clone(), name.into()));
                }
                names
                    .iter()
                    .find(|(known, _)| known == open)
                    .map(|(_, name)| Type::variable(name.clone()))
            })
        };
        let proved = solved(goal);
        let nodes: Vec<(Type, &Rule)> =
            self.uses.iter().map(|(goal, rule)| (solved(goal), *rule)).collect();
        // Read backwards, a rule's premises are the latest trees, the first of them last.
        let mut trees: Vec<Tree> = Vec::new();
        for (fact, rule) in nodes.iter().rev() {
            let premises = trees.drain(trees.len() - rule.premises.len()..).rev().collect();
            trees.push(Tree {
                premises,
                ..Tree::new(Text::of(Role::Type, fact.to_string()), &rule.name)
            });
        }
        Figure {
            blocks: trees.into_iter().map(Block::Tree).collect(),
            ending: Ending::Conclusion(format!("Proved: {proved}")),
        }
    }
}
