//! The instructions of one function: labels, dead code, and the fusing of neighbours.
//!
//! The emitter jumps to [`Target`]s, whose offsets are filled in at the end. What follows an
//! instruction that does not fall through is dropped, until a target that something jumps to.
//!
//! Invariant: nothing is fused across a target. A jump there would otherwise skip the second
//! instruction, which had become part of the first.

use super::fusion::fuse;
use crate::runtime::Live;
use crate::runtime::bytecode::{Offset, Op};
use crate::syntax::Span;

/// Until [`Assembler::finish`], a jump holds this number in place of its offset.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Target(pub Offset);

#[derive(Default)]
pub struct Assembler {
    pub ops: Vec<Op>,
    pub live: Vec<Live>,
    /// The place in the source of the instructions from each position on. It follows the calls that
    /// were inlined on the way there, which have the same position.
    pub places: Vec<(u32, Span)>,
    /// The calls that are being inlined, the outermost first.
    pub inlined: Vec<Span>,
    targets: Vec<Landing>,
    /// Instructions before this position may not be fused with later ones.
    sealed: usize,
    /// Nothing can reach the next instruction.
    dead: bool,
}

#[derive(Clone, Copy, Default)]
struct Landing {
    position: usize,
    uses: usize,
}

impl Assembler {
    pub fn push(&mut self, mut op: Op, live: Live) {
        if self.dead {
            return;
        }
        if let Some(&mut to) = op.jump_mut() {
            self.targets[to as usize].uses += 1;
        }
        self.dead = !op.falls_through();
        let is_call = op.callee_mut().is_some();
        if let Some(last) = self.ops[self.sealed..].last_mut()
            && let Some(both) = fuse(*last, op)
        {
            *last = both;
            // At most one of the two can collect or fail, and what is recorded must be that one's.
            if is_call {
                let position = self.ops.len() - 1;
                self.live[position] = live;
                let own =
                    self.places.iter_mut().rev().take_while(|place| place.0 as usize > position);
                own.for_each(|place| place.0 -= 1);
            }
        } else {
            self.ops.push(op);
            self.live.push(live);
        }
    }

    /// A `Switch` or a `Table`, with its jumps.
    pub fn push_table(&mut self, op: Op, entries: impl IntoIterator<Item = Target>) {
        if self.dead {
            return;
        }
        self.push(op, Live::default());
        for Target(to) in entries {
            self.dead = false;
            self.push(Op::Jump { to }, Live::default());
        }
        self.sealed = self.ops.len();
    }

    pub fn blame(&mut self, span: Span) {
        if span != Span::NOWHERE {
            let position = self.ops.len() as u32;
            self.places.extend(self.inlined.iter().chain([&span]).map(|&span| (position, span)));
        }
    }

    pub fn target(&mut self) -> Target {
        self.targets.push(Landing::default());
        Target(self.targets.len() as Offset - 1)
    }

    /// Puts a target of forward jumps here.
    pub fn land(&mut self, target: Target) {
        let uses = &mut self.targets[target.0 as usize].uses;
        if matches!(self.ops[self.sealed..].last(), Some(&Op::Jump { to }) if to == target.0) {
            self.ops.pop();
            self.live.pop();
            self.dead = false;
            *uses -= 1;
        }
        if *uses > 0 {
            self.dead = false;
            self.fix(target);
        }
    }

    /// A target for backward jumps.
    pub fn here(&mut self) -> Target {
        let target = self.target();
        self.fix(target);
        target
    }

    fn fix(&mut self, target: Target) {
        self.targets[target.0 as usize].position = self.ops.len();
        self.sealed = self.ops.len();
    }

    /// Turns targets into offsets. A jump to a jump goes straight to where that one goes.
    pub fn finish(&mut self) {
        // Going backward, every forward jump that this one may land on has been resolved.
        for position in (0..self.ops.len()).rev() {
            let mut op = self.ops[position];
            let Some(to) = op.jump_mut() else { continue };
            let mut goal = self.targets[*to as usize].position;
            if goal > position
                && let Op::Jump { to: further } = self.ops[goal]
            {
                goal += further as usize;
            }
            *to = goal as Offset - position as Offset;
            self.ops[position] = op;
        }
    }
}
