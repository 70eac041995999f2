//! The denotational semantics: a command denotes a partial function `D(c)` from states to states.
//!
//! ```text
//! D(skip)(σ)                 = σ
//! D(x := a)(σ)               = σ[x ↦ D(a)(σ)]
//! D(c₁; c₂)                  = D(c₂) ∘ D(c₁)
//! D(if b then c₁ else c₂)(σ) = D(c₁)(σ) if D(b)(σ), and D(c₂)(σ) if not
//! D(while b do c)            = ⋃ Fⁱ(∅),  where F(R)(σ) = R(D(c)(σ)) if D(b)(σ), and σ if not
//! ```
//!
//! There are infinitely many states, so each function is computed only at those that are asked for.

use std::collections::BTreeMap;

use rustc_hash::FxHashSet;

use super::state::{State, Value, negate, operate, read, updated};
use super::{Budget, Halt, Run, divergence};
use crate::stack::deeper;
use crate::syntax::imp::{Command, Expr, ExprKind};

pub struct Denotation<'a> {
    /// By their place in the source.
    pub loops: BTreeMap<u32, Loop<'a>>,
    budget: Budget<'a>,
    left: Budget<'a>,
}

pub struct Loop<'a> {
    pub command: &'a Command,
    /// The iterates at the states that reach the loop.
    pub chains: BTreeMap<State, Chain>,
    /// Whether more states reach it than the limit allows to keep.
    pub has_more: bool,
}

/// The iterates at one state. They are ⊥ for a while, and then all the same.
pub struct Chain {
    /// `Fⁱ(∅)` is undefined here for every `i` up to this one.
    pub undefined: usize,
    /// What each later iterate gives.
    pub(super) limit: Run<State>,
}

/// What `F(R)(σ)` is, whatever `R` may be.
enum Unfolding {
    /// `σ` itself.
    Exit,
    /// `R` at this state.
    Defer(State),
}

impl<'a> Denotation<'a> {
    pub fn new(budget: Budget<'a>) -> Self {
        Denotation { loops: BTreeMap::new(), budget, left: budget }
    }

    /// `D(c)(σ)`, on a fresh budget.
    pub(super) fn apply(&mut self, command: &'a Command, state: &State) -> Run<State> {
        self.left = self.budget;
        self.command(command, state)
    }

    fn command(&mut self, command: &'a Command, state: &State) -> Run<State> {
        deeper(|| match command {
            Command::Skip => Ok(state.clone()),
            Command::Assign(name, expr) => Ok(updated(state, name, value(expr, state)?)),
            Command::Sequence(first, second) => {
                self.command(first, state).and_then(|between| self.command(second, &between))
            }
            Command::If(test, then, otherwise) => {
                self.command(if value(test, state)?.holds() { then } else { otherwise }, state)
            }
            Command::While(test, body) => {
                let chain = self.chain(command, test, body, state.clone());
                let result = chain.limit.clone();
                let fresh = Loop { command, chains: BTreeMap::new(), has_more: false };
                self.loops.entry(test.span.start).or_insert(fresh).keep(state, chain, self.budget);
                result
            }
        })
    }

    /// Each unfolding turns `Fⁱ⁺¹(∅)(σ)` into `Fⁱ(∅)(σ')`. After `n` of them, the iterates up to
    /// `Fⁿ(∅)` have come down to `∅`. If a state comes back, then so do all the others.
    fn chain(&mut self, whole: &Command, test: &Expr, body: &'a Command, mut at: State) -> Chain {
        let mut seen = FxHashSet::default();
        let limit = loop {
            if seen.contains(&at) {
                break Err(Halt::Diverges);
            }
            match self.unfold(test, body, &at) {
                Ok(Unfolding::Exit) => break Ok(at),
                Ok(Unfolding::Defer(next)) => seen.insert(std::mem::replace(&mut at, next)),
                Err(Halt::Limit) if divergence::is_certain(whole, &at) => {
                    break Err(Halt::Diverges);
                }
                Err(halt) => break Err(halt),
            };
        };
        Chain { undefined: seen.len(), limit }
    }

    fn unfold(&mut self, test: &Expr, body: &'a Command, state: &State) -> Run<Unfolding> {
        self.left.spend()?;
        Ok(match value(test, state)?.holds() {
            true => Unfolding::Defer(self.command(body, state)?),
            false => Unfolding::Exit,
        })
    }
}

impl Loop<'_> {
    fn keep(&mut self, state: &State, chain: Chain, budget: Budget) {
        match self.chains.get(state) {
            None if self.chains.len() == budget.limit => self.has_more = true,
            Some(known) if known.limit != Err(Halt::Limit) => {}
            _ => drop(self.chains.insert(state.clone(), chain)),
        }
    }
}

/// ```text
/// D(k)(σ)        = k
/// D(x)(σ)        = σ(x)
/// D(op e)(σ)     = op D(e)(σ)
/// D(e₁ op e₂)(σ) = D(e₁)(σ) op D(e₂)(σ)
/// ```
fn value(expr: &Expr, state: &State) -> Run<Value> {
    deeper(|| match &expr.kind {
        ExprKind::Number(number) => Ok(Value::Number(*number)),
        ExprKind::Truth(truth) => Ok(Value::Truth(*truth)),
        ExprKind::Variable(name) => read(state, name, expr.span),
        ExprKind::Negate(operand) => negate(value(operand, state)?, expr.span),
        ExprKind::Not(operand) => Ok(Value::Truth(!value(operand, state)?.holds())),
        ExprKind::Binary(operator, left, right) => {
            operate(*operator, value(left, state)?, value(right, state)?, expr.span)
        }
    })
}
