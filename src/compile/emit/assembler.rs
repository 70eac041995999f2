//! The instructions of one function: labels, dead code, and the fusing of neighbours.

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
        if let Some(last) = self.ops[self.sealed..].last_mut()
            && let Some(both) = fuse(*last, op)
        {
            *last = both;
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

/// One instruction that does the work of two.
fn fuse(first: Op, second: Op) -> Option<Op> {
    match second {
        Op::Return { src } => match first {
            Op::Const { dst, value } if dst == src => Some(Op::ReturnConst { value }),
            Op::Add { dst, a, b } if dst == src => Some(Op::ReturnAdd { a, b }),
            Op::Block2 { dst, fields, tag } if dst == src => Some(Op::ReturnBlock2 { fields, tag }),
            _ => None,
        },
        Op::Field { dst, src: block, index } => {
            let next = (dst, u16::try_from(index).ok()?);
            match first {
                Op::Field { dst, src, index } if src == block && dst != src => {
                    Some(Op::Field2 { src, fields: [(dst, u16::try_from(index).ok()?), next] })
                }
                Op::Field2 { src, fields: [a, b] } if src == block && b.0 != src => {
                    Some(Op::Field3 { src, fields: [a, b, next] })
                }
                Op::IfInt { a: src, to } if src == block => {
                    Some(Op::Unpack1 { src, fields: [next], to })
                }
                Op::IfNotTag { a: src, tag, to } if src == block => {
                    Some(Op::UnpackTag { src, fields: [next], tag, to })
                }
                Op::Unpack1 { src, fields: [a], to } if src == block && a.0 != src => {
                    Some(Op::Unpack2 { src, fields: [a, next], to })
                }
                _ => None,
            }
        }
        _ => None,
    }
}
