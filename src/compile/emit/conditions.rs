//! Conditions and switches, as jumps: a boolean that is only tested is never built.
//!
//! A condition is compiled with a target, and the outcome on which to jump there. For the other
//! outcome it falls through, so `&&`, `||` and `not` only rearrange targets.
//!
//! Invariant: a test is negated as a set of outcomes, in which "unordered" is one. Turning `<` into
//! `>=` would send a NaN down the wrong branch.

use super::assembler::Target;
use super::{Destination, Emitter, Place};
use crate::compile::ir::{Comparison, Kind, Operator, Scale, Switch, Term};
use crate::primitive::Relation;
use crate::runtime::Value;
use crate::runtime::bytecode::{Op, Reg};
use crate::stack::deeper;
use crate::syntax::Span;

/// A jump table may have this many entries, and so many more for each choice that it serves.
const TABLE_ENTRIES: usize = 128;
const TABLE_ENTRIES_PER_CHOICE: usize = 4;

/// An interval of integers, and where to go for it.
type Choice = (i64, i64, Target);

impl Emitter<'_> {
    /// Jumps to `target` if the condition's value is `when`.
    pub(super) fn branch(&mut self, condition: &Term, when: bool, target: Target) {
        let scope = self.scope;
        deeper(|| match &**condition {
            _ if let Some(truth) = self.integer(condition) => {
                if (truth != 0) == when {
                    self.jump(target);
                }
            }
            Kind::Operate(Operator::Test(comparison, relation), operands, span) => {
                let relation = if when { *relation } else { relation.negated() };
                self.compare(*comparison, relation, operands, *span, target);
            }
            Kind::If(first, then, otherwise) => {
                self.compound(first, [otherwise, then], when, target)
            }
            Kind::Let(steps, body) => {
                steps.iter().for_each(|step| self.step(step));
                self.branch(body, when, target);
            }
            Kind::Apply(callee, arguments, span)
                if let Some(note) = self.inlinable(callee, arguments) =>
            {
                self.inline(&note, callee, arguments, *span, |this, body| {
                    this.branch(body, when, target)
                });
            }
            _ => {
                let relation = if when { Relation::UNEQUAL } else { Relation::EQUAL };
                let a = self.operand(condition);
                self.compare_immediate(a, relation, Value::bool(false), target);
            }
        });
        self.scope = scope;
    }

    /// `&&`, `||` and `not` are `if`s with a constant arm. `arms` is indexed by the first test.
    fn compound(&mut self, first: &Term, arms: [&Term; 2], when: bool, target: Target) {
        let after = self.asm.target();
        let jumps = arms.map(|arm| self.integer(arm).map(|truth| (truth != 0) == when));
        match jumps {
            [Some(on_false), Some(on_true)] if on_false != on_true => {
                self.branch(first, on_true, target);
            }
            [Some(jumps), _] | [_, Some(jumps)] => {
                let decisive = self.integer(arms[0]).is_none();
                self.branch(first, decisive, if jumps { target } else { after });
                self.branch(arms[usize::from(!decisive)], when, target);
            }
            [None, None] => {
                let otherwise = self.asm.target();
                self.branch(first, false, otherwise);
                self.branch(arms[1], when, target);
                self.jump(after);
                self.asm.land(otherwise);
                self.branch(arms[0], when, target);
            }
        }
        self.asm.land(after);
    }

    fn compare(
        &mut self,
        comparison: Comparison,
        relation: Relation,
        terms: &[Term],
        span: Span,
        target: Target,
    ) {
        if comparison == Comparison::Word {
            for (term, other, relation) in [(0, 1, relation), (1, 0, relation.flipped())] {
                if let Some(value) = self.constant(&terms[other]) {
                    let a = self.operand(&terms[term]);
                    return self.compare_immediate(a, relation, value, target);
                }
            }
        }
        let regs = self.operands(terms, |_| comparison == Comparison::Float);
        let (a, b, to) = (regs[0], regs[1], target.0);
        self.asm.blame(span);
        self.push(match (comparison, relation.on_integers()) {
            (Comparison::Float, _) => Op::IfFloat { a, b, relation, to },
            (Comparison::Structural, _)
                if matches!(relation, Relation::EQUAL | Relation::UNEQUAL) =>
            {
                Op::IfAlike { a, b, alike: relation == Relation::EQUAL, to }
            }
            (Comparison::Structural, _) => Op::IfStructural { a, b, relation, to },
            (_, Relation::LESS) => Op::IfLess { a, b, to },
            (_, Relation::AT_MOST) => Op::IfAtMost { a, b, to },
            (_, Relation::GREATER) => Op::IfLess { a: b, b: a, to },
            (_, Relation::AT_LEAST) => Op::IfAtMost { a: b, b: a, to },
            (_, Relation::EQUAL) => Op::IfEqual { a, b, to },
            _ => Op::IfUnequal { a, b, to },
        });
    }

    fn compare_immediate(&mut self, a: Reg, relation: Relation, value: Value, Target(to): Target) {
        let value = self.kept(value);
        self.push(match relation.on_integers() {
            Relation::LESS => Op::IfLessI { a, to, value },
            Relation::AT_MOST => Op::IfAtMostI { a, to, value },
            Relation::GREATER => Op::IfGreaterI { a, to, value },
            Relation::AT_LEAST => Op::IfAtLeastI { a, to, value },
            Relation::EQUAL => Op::IfEqualI { a, to, value },
            _ => Op::IfUnequalI { a, to, value },
        });
    }

    /// A comparison whose value is wanted.
    pub(super) fn boolean(
        &mut self,
        whole: &Term,
        comparison: Comparison,
        relation: Relation,
        terms: &[Term],
        to: Destination,
    ) {
        if comparison == Comparison::Word {
            let regs = self.operands(terms, |_| false);
            return self.produce(to, |dst| Op::Test { dst, a: regs[0], b: regs[1], relation });
        }
        let (untrue, end) = (self.asm.target(), self.asm.target());
        self.branch(whole, false, untrue);
        self.load(Place::Constant(Value::bool(true)), to);
        self.jump(end);
        self.asm.land(untrue);
        self.load(Place::Constant(Value::bool(false)), to);
        self.asm.land(end);
    }

    pub(super) fn switch(&mut self, switch: &Switch, to: Destination) {
        let subject = self.operand(&switch.subject);
        let bodies = switch.arms.iter().map(|arm| &arm.body).chain(&switch.default);
        let mut bodies: Vec<_> = bodies.map(|body| (self.way_to(body), body)).collect();
        let arms = switch.arms.iter().zip(&bodies);
        let mut choices: Vec<Choice> = arms.map(|(arm, way)| (arm.low, arm.high, way.0)).collect();
        // With no default, any arm can take what the others leave. The first is best, since it is
        // the constant constructor of a list or an option.
        let default = match switch.default {
            Some(_) => bodies[bodies.len() - 1].0,
            None => choices.remove(0).2,
        };
        match switch.scale {
            Scale::Integers => self.search(subject, &choices, default),
            Scale::Variant { constants, blocks } => {
                self.dispatch(subject, (constants, blocks), &choices, default);
            }
        }
        // The code for the last choice comes first, where the tests fall into it.
        bodies[..switch.arms.len()].reverse();
        let end = self.asm.target();
        for (way, body) in bodies {
            self.arm(way, body, to, end);
        }
        self.asm.land(end);
    }

    fn dispatch(&mut self, a: Reg, counts: (u32, u32), choices: &[Choice], default: Target) {
        let (constants, blocks) = counts;
        match *choices {
            [(number, _, _)] if number < constants.into() => self.search(a, choices, default),
            [(number, _, target)] => {
                if constants > 0 {
                    self.push(Op::IfInt { a, to: default.0 });
                }
                if blocks > 1 {
                    self.push(Op::IfNotTag { a, tag: number as u32 - constants, to: default.0 });
                }
                self.jump(target);
            }
            _ => {
                let table = table(choices, 0, (constants + blocks) as usize, default);
                self.asm.push_table(Op::Switch { src: a, constants, blocks }, table);
            }
        }
    }

    /// A table where the choices are dense, and a binary search down to where they are.
    fn search(&mut self, a: Reg, choices: &[Choice], default: Target) {
        let (&(low, ..), &(_, high, target)) = match choices {
            [] => return self.jump(default),
            [first, .., last] | [first @ last] => (first, last),
        };
        let width = high.abs_diff(low) as usize + 1;
        if choices.len() == 1 && low == high {
            self.compare_immediate(a, Relation::UNEQUAL, Value::int(low), default);
            self.jump(target);
        } else if choices.len() == 1 {
            self.compare_immediate(a, Relation::LESS, Value::int(low), default);
            self.compare_immediate(a, Relation::GREATER, Value::int(high), default);
            self.jump(target);
        } else if width <= TABLE_ENTRIES + TABLE_ENTRIES_PER_CHOICE * choices.len() {
            let op = Op::Table { src: a, length: width as u32, low };
            self.asm.push_table(op, table(choices, low, width + 1, default));
        } else {
            let (lower, upper) = choices.split_at(choices.len() / 2);
            let above = self.asm.target();
            self.compare_immediate(a, Relation::AT_LEAST, Value::int(upper[0].0), above);
            self.search(a, lower, default);
            self.asm.land(above);
            self.search(a, upper, default);
        }
    }
}

fn table(choices: &[Choice], first: i64, length: usize, default: Target) -> Vec<Target> {
    let mut table = vec![default; length];
    for &(low, high, target) in choices {
        table[(low - first) as usize..=(high - first) as usize].fill(target);
    }
    table
}
