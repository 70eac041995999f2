//! Unification by rewriting a system of equations (Martelli and Montanari, 1982).
//!
//! Each binding is applied at once to all the other equations and to the substitution so far. That
//! is simple, and can double their size at each step.

use std::collections::VecDeque;

use super::triangular::Fired;
use super::{Conflict, Equation, Substitution, Type, Var};

/// Invariant: no variable that the substitution replaces occurs in the equations.
#[derive(Default)]
pub struct Naive {
    pub substitution: Substitution,
}

impl Naive {
    /// Applies the one rule that fits the first equation. A primed rule has its variable on the right.
    pub fn step(&mut self, equations: &mut VecDeque<Equation>) -> Option<Fired> {
        let (left, right) = equations.pop_front()?;
        Some(match (left.as_variable(), right.as_variable()) {
            (Some(x), Some(y)) if x == y => ("Triv", None),
            (Some(x), _) => self.bind(x, &right, equations, ["Bind", "Check"]),
            (_, Some(x)) => self.bind(x, &left, equations, ["Bind'", "Check'"]),
            _ if !left.same_head(&right) => ("DecFail", Some(Conflict::Clash(left, right))),
            _ => {
                let parts = left.arguments().iter().cloned().zip(right.arguments().iter().cloned());
                parts.rev().for_each(|equation| equations.push_front(equation));
                ("Dec", None)
            }
        })
    }

    fn bind(
        &mut self,
        variable: &Var,
        term: &Type,
        equations: &mut VecDeque<Equation>,
        [bind, check]: [&'static str; 2],
    ) -> Fired {
        if term.variables().contains(variable) {
            return (check, Some(Conflict::Occurs(variable.clone(), term.clone())));
        }
        let binding = Substitution(vec![(variable.clone(), term.clone())]);
        let before = std::mem::take(equations);
        let mut apply = binding.applier();
        equations.extend(before.iter().map(|(left, right)| (apply(left), apply(right))));
        self.substitution = self.substitution.then(&binding);
        (bind, None)
    }
}
