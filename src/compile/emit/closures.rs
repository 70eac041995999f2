//! Closure conversion.
//!
//! A closure is flat: it copies the free variables that are neither constants nor globals. If there
//! are none it is built once, at compile time. A function reaches itself through its own closure.

use std::rc::Rc;

use super::{Binding, Destination, Emitter, Known, Place, define};
use crate::compile::ir::{Function, Var};
use crate::runtime::bytecode::{Op, Reg};
use crate::runtime::{Value, tag};

impl Emitter<'_> {
    pub(super) fn anonymous(&mut self, function: &Rc<Function>, to: Destination) {
        let known = self.declare(function, self.is_closed(function));
        let captured = self.compile(function, known, None);
        if known.closed {
            let closure = self.static_closure(known);
            self.load(closure, to);
        } else {
            self.build(known, &self.places(&captured), to);
        }
    }

    pub(super) fn named(&mut self, function: &Rc<Function>) -> Binding {
        let known = self.declare(function, self.is_closed(function));
        let captured = self.compile(function, known, None);
        let place = if known.closed {
            self.static_closure(known)
        } else {
            let reg = self.reserve();
            self.build(known, &self.places(&captured), Destination::Register(reg));
            Place::Register(self.hold(reg))
        };
        Binding { place, known: Some(known) }
    }

    /// A closure that captures a later one of its group gets it once they have all been built.
    pub(super) fn recursive(&mut self, group: &[(Var, Rc<Function>)]) {
        let unbuilt = Place::Constant(Value::UNIT).into();
        self.bindings.extend(group.iter().map(|(var, _)| (*var, unbuilt)));
        let closed = group.iter().all(|(_, function)| self.is_closed(function));
        let mut members = Vec::new();
        for (var, function) in group {
            let known = self.declare(function, closed);
            let place =
                if closed { self.static_closure(known) } else { Place::Register(self.reserve()) };
            self.bindings.insert(*var, Binding { place, known: Some(known) });
            members.push((known, place));
        }
        let mut patches = Vec::new();
        for ((var, function), (known, place)) in group.iter().zip(members) {
            let captured = self.compile(function, known, Some(*var));
            let Place::Register(block) = place else { continue };
            let mut captured = self.places(&captured);
            for (place, index) in captured.iter_mut().zip(1..) {
                if let Place::Register(src) = *place
                    && src > block
                {
                    patches.push(Op::SetField { block, src, index });
                    *place = unbuilt.place;
                }
            }
            self.build(known, &captured, Destination::Register(block));
            self.hold(block);
        }
        patches.into_iter().for_each(|patch| self.push(patch));
    }

    fn is_closed(&self, function: &Function) -> bool {
        function.free.iter().all(|(var, _)| is_static(self.bindings[var].place))
    }

    fn declare(&mut self, function: &Function, closed: bool) -> Known {
        Known { id: self.machine.code.declare(), arity: function.parameters.len(), closed }
    }

    fn static_closure(&mut self, known: Known) -> Place {
        let heap = &mut self.machine.heap;
        Place::Constant(self.machine.code.static_closure(heap, known.id, known.arity))
    }

    /// Compiles the function's code, and gives the variables that its closure must capture.
    fn compile(&mut self, function: &Rc<Function>, known: Known, own: Option<Var>) -> Vec<Var> {
        let mut captured = Vec::new();
        let outer = function.free.iter().map(|&(var, _)| {
            let mut binding = self.bindings[&var];
            if !is_static(binding.place) {
                binding.place = if Some(var) == own {
                    Place::Register(known.arity as Reg)
                } else {
                    captured.push(var);
                    Place::Captured(captured.len() as u32 - 1)
                };
            }
            binding
        });
        let outer = outer.collect();
        define(self.machine, known, function, outer, self.specialising);
        captured
    }

    fn places(&self, vars: &[Var]) -> Vec<Place> {
        vars.iter().map(|var| self.bindings[var].place).collect()
    }

    pub(super) fn build(&mut self, known: Known, captured: &[Place], to: Destination) {
        let (scope, arity, entry) = (self.scope, known.arity as u16, known.id.0);
        if (1..=3).contains(&captured.len()) {
            let regs: Vec<Reg> = captured.iter().map(|&place| self.register(place)).collect();
            self.produce(to, |dst| match regs[..] {
                [a] => Op::Closure1 { dst, arity, captured: [a], entry },
                [a, b] => Op::Closure2 { dst, arity, captured: [a, b], entry },
                _ => Op::Closure3 { dst, arity, captured: [regs[0], regs[1], regs[2]], entry },
            });
        } else {
            self.block_of(tag::CLOSURE, 1 + captured.len(), to, |this, index| {
                if index > 0 {
                    return this.register(captured[index - 1]);
                }
                let dst = this.reserve();
                this.push(Op::Entry { dst, arity, entry });
                dst
            });
        }
        self.scope = scope;
    }
}

fn is_static(place: Place) -> bool {
    matches!(place, Place::Constant(_) | Place::Global(_))
}
