//! States, values, and what the operators do to them.
//!
//! A state maps the variables that are set to integers, and an update makes a new one. Both
//! semantics take their arithmetic from here.
//!
//! Invariant: an operation gives the mathematical result or is stuck. Nothing wraps around, so no
//! derivation concludes something that is false of the integers.

use std::collections::BTreeMap;

use super::{Fault, Halt, Run};
use crate::syntax::Span;
use crate::syntax::ast::Name;
use crate::syntax::imp::{INTEGERS, Operator, Program};

pub type State = BTreeMap<Name, i64>;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Value {
    Number(i64),
    Truth(bool),
}

impl Value {
    pub fn number(self) -> i64 {
        let Value::Number(number) = self else { unreachable!("the grammar checks sorts") };
        number
    }

    pub fn holds(self) -> bool {
        self == Value::Truth(true)
    }
}

/// The product of the ranges, with the last one running fastest.
pub fn start_states(program: &Program) -> impl Iterator<Item = State> {
    let first = program.start.iter().map(|(name, range)| (name.clone(), *range.start())).collect();
    std::iter::successors(Some(first), |state: &State| {
        let mut next = state.clone();
        for (name, range) in program.start.iter().rev() {
            if state[name] < *range.end() {
                next.insert(name.clone(), state[name] + 1);
                return Some(next);
            }
            next.insert(name.clone(), *range.start());
        }
        None
    })
}

/// `σ(x)`
pub fn read(state: &State, name: &Name, span: Span) -> Run<Value> {
    let unset = || Halt::Stuck(Fault::Unset(name.clone()), span);
    state.get(name).copied().map(Value::Number).ok_or_else(unset)
}

/// `σ[x ↦ k]`
pub fn updated(state: &State, name: &Name, value: Value) -> State {
    let mut state = state.clone();
    state.insert(name.clone(), value.number());
    state
}

pub fn negate(value: Value, span: Span) -> Run<Value> {
    operate(Operator::Subtract, Value::Number(0), value, span)
}

/// Division rounds towards zero, as in OCaml.
pub fn operate(operator: Operator, left: Value, right: Value, span: Span) -> Run<Value> {
    let compare = |test: fn(&i64, &i64) -> bool| test(&left.number(), &right.number());
    let compute = |operation: fn(i64, i64) -> Option<i64>| {
        let number = operation(left.number(), right.number()).filter(|it| INTEGERS.contains(it));
        number.map(Value::Number).ok_or(Halt::Stuck(Fault::Overflow, span))
    };
    Ok(Value::Truth(match operator {
        Operator::Or => left.holds() || right.holds(),
        Operator::And => left.holds() && right.holds(),
        Operator::Equal => compare(i64::eq),
        Operator::Unequal => compare(i64::ne),
        Operator::Less => compare(i64::lt),
        Operator::AtMost => compare(i64::le),
        Operator::Greater => compare(i64::gt),
        Operator::AtLeast => compare(i64::ge),
        Operator::Add => return compute(i64::checked_add),
        Operator::Subtract => return compute(i64::checked_sub),
        Operator::Multiply => return compute(i64::checked_mul),
        Operator::Divide | Operator::Modulo if right.number() == 0 => {
            return Err(Halt::Stuck(Fault::DivisionByZero, span));
        }
        Operator::Divide => return compute(i64::checked_div),
        Operator::Modulo => return compute(i64::checked_rem),
    }))
}
