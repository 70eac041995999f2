//! Building blocks and lists. However long they are, this takes few registers.
//!
//! A small block is made by one instruction, from fields that are all in registers. A large one is
//! allocated blank and filled a field at a time, each giving its registers back. Either way the
//! fields are evaluated from the last to the first, as in OCaml.

use super::{Destination, Emitter, Place};
use crate::compile::ir::{Operator, Term};
use crate::runtime::bytecode::{MAX_BLOCK, Op, Reg};
use crate::runtime::{Value, arrays, tag};

/// How many registers one [`Op::Operands`] holds.
const OPERANDS_PER_OP: usize = 7;

impl Emitter<'_> {
    pub(super) fn block(&mut self, operator: Operator, fields: &[Term], to: Destination) {
        let tag = if let Operator::Block(tag) = operator { tag } else { tag::FLOATS };
        self.block_of(tag, fields.len(), to, |this, index| {
            this.operand_as(&fields[index], tag == tag::FLOATS, &fields[..index])
        });
    }

    /// Builds a block whose fields `field` evaluates, from the last to the first.
    pub(super) fn block_of(
        &mut self,
        tag: u32,
        size: usize,
        to: Destination,
        mut field: impl FnMut(&mut Self, usize) -> Reg,
    ) {
        if size <= MAX_BLOCK {
            let mut regs: Vec<Reg> = (0..size).rev().map(|index| field(self, index)).collect();
            regs.reverse();
            return self.small_block(tag, &regs, to);
        }
        let block = self.reserve();
        self.blank(tag, size, Destination::Register(block));
        self.hold(block);
        for position in (0..size).rev() {
            let scope = self.scope;
            let (src, index) = (field(self, position), position as u32);
            self.push(if tag == tag::FLOATS {
                Op::SetRaw { block, src, index }
            } else {
                Op::SetField { block, src, index }
            });
            self.scope = scope;
        }
        self.deliver(block, to);
    }

    pub(super) fn small_block(&mut self, tag: u32, fields: &[Reg], to: Destination) {
        let dst = if let Destination::Register(dst) = to { dst } else { self.scope.top };
        match *fields {
            [a] => self.push(Op::Block1 { dst, fields: [a], tag }),
            [a, b] => self.push(Op::Block2 { dst, fields: [a, b], tag }),
            [a, b, c] => self.push(Op::Block3 { dst, fields: [a, b, c], tag }),
            [a, b, c, d] => self.push(Op::Block4 { dst, fields: [a, b, c, d], tag }),
            _ => {
                assert!(!fields.is_empty(), "the empty block is a constant");
                self.push(Op::BlockN { dst, size: fields.len() as u16, tag });
                for some in fields.chunks(OPERANDS_PER_OP) {
                    let mut regs = [0; OPERANDS_PER_OP];
                    regs[..some.len()].copy_from_slice(some);
                    self.push(Op::Operands(regs));
                }
            }
        }
        self.deliver(dst, to);
    }

    pub(super) fn blank(&mut self, tag: u32, size: usize, to: Destination) {
        let scope = self.scope;
        let operands = [tag as i64, size as i64];
        let [first, _] = operands.map(|n| self.register(Place::Constant(Value::int(n))));
        self.primitive(arrays::blank, first, 2, to);
        self.scope = scope;
    }

    pub(super) fn list(&mut self, tag: u32, heads: &[Term], tail: &Term, to: Destination) {
        let mut rest = self.operand_as(tail, false, heads);
        let list = self.reserve();
        for (index, head) in heads.iter().enumerate().rev() {
            let scope = self.scope;
            let head = self.operand(head);
            let to = if index == 0 { to } else { Destination::Register(list) };
            self.small_block(tag, &[head, rest], to);
            self.scope = scope;
            if rest != list {
                rest = self.hold(list);
            }
        }
    }
}
