//! Conditionals, local exits, handlers and loops.
//!
//! All become jumps within one function. An exit puts its arguments in its handler's registers and
//! jumps; a `try` pushes a trap, which lives in two registers of the frame.
//!
//! Invariant: every way out of a `try`'s body pops its trap, an exit included. So no call in that
//! body is a tail call. A trap left behind would catch an exception that is raised after the `try`.

use super::assembler::Target;
use super::{Destination, Emitter, Place};
use crate::compile::ir::{Join, Kind, Label, Term, Var};
use crate::runtime::bytecode::{Op, Reg};

/// Where an exit goes.
#[derive(Clone, Copy)]
pub struct Handler {
    target: Target,
    /// Its parameters take a run of registers from here.
    first: Reg,
    /// How many `try`s are around it.
    traps: usize,
}

impl Emitter<'_> {
    pub(super) fn jump(&mut self, Target(to): Target) {
        self.push(Op::Jump { to });
    }

    /// The target of a term that is nothing but a jump.
    fn plain_exit(&self, term: &Term) -> Option<Target> {
        let Kind::Exit(label, arguments) = &**term else { return None };
        let handler = self.handlers[label];
        (arguments.is_empty() && handler.traps == self.traps.len()).then_some(handler.target)
    }

    /// The target by which to reach an arm of a conditional.
    pub(super) fn way_to(&mut self, arm: &Term) -> Target {
        self.plain_exit(arm).unwrap_or_else(|| self.asm.target())
    }

    pub(super) fn arm(&mut self, way: Target, body: &Term, to: Destination, end: Target) {
        if self.plain_exit(body).is_none() {
            self.asm.land(way);
            self.emit(body, to);
            self.jump(end);
        }
    }

    pub(super) fn if_else(&mut self, test: &Term, then: &Term, otherwise: &Term, to: Destination) {
        if let Some(target) = self.plain_exit(then) {
            self.branch(test, true, target);
            return self.emit(otherwise, to);
        }
        let end = self.asm.target();
        let idle = to == Destination::Nowhere && self.resolve(otherwise).is_some();
        let way = if idle { end } else { self.way_to(otherwise) };
        self.branch(test, false, way);
        self.emit(then, to);
        if !idle {
            self.jump(end);
            self.arm(way, otherwise, to, end);
        }
        self.asm.land(end);
    }

    pub(super) fn catch(&mut self, join: &Join, handler: &Term, to: Destination) {
        if join.parameters.is_empty()
            && let Some(target) = self.plain_exit(handler)
        {
            let handler = Handler { target, first: 0, traps: self.traps.len() };
            self.handlers.insert(join.label, handler);
            return self.emit(&join.body, to);
        }
        let end = self.asm.target();
        self.join(join, to, Some(end));
        self.emit(handler, to);
        self.asm.land(end);
    }

    /// Emits the body, which goes on at `end` if it does not exit, and starts the handler.
    pub(super) fn join(&mut self, join: &Join, to: Destination, end: Option<Target>) {
        let (target, first) = (self.asm.target(), self.scope.top);
        let regs: Vec<Reg> = join.parameters.iter().map(|_| self.reserve()).collect();
        self.handlers.insert(join.label, Handler { target, first, traps: self.traps.len() });
        self.emit(&join.body, to);
        if let Some(end) = end {
            self.jump(end);
        }
        self.asm.land(target);
        for (&parameter, reg) in join.parameters.iter().zip(regs) {
            self.hold(reg);
            self.bindings.insert(parameter, Place::Register(reg).into());
        }
    }

    pub(super) fn exit(&mut self, label: Label, arguments: &[Term]) {
        let Handler { target, mut first, traps } = self.handlers[&label];
        for argument in arguments {
            self.emit(argument, Destination::Register(first));
            first = self.hold(first).saturating_add(1);
        }
        if let Some(&at) = self.traps.get(traps) {
            self.push(Op::PopTrap { at });
        }
        self.jump(target);
    }

    pub(super) fn try_with(
        &mut self,
        body: &Term,
        exception: Var,
        handler: &Term,
        to: Destination,
    ) {
        let (caught, end) = (self.asm.target(), self.asm.target());
        let [at, second] = [self.reserve(), self.reserve()];
        self.push(Op::PushTrap { at, to: caught.0 });
        self.traps.push(at);
        let result = (to == Destination::Return).then(|| self.reserve());
        self.emit(body, result.map_or(to, Destination::Register));
        self.traps.pop();
        self.push(Op::PopTrap { at });
        self.push(result.map_or(Op::Jump { to: end.0 }, |src| Op::Return { src }));
        self.asm.land(caught);
        self.scope.top = second;
        self.hold(at);
        self.bindings.insert(exception, Place::Register(at).into());
        self.emit(handler, to);
        self.asm.land(end);
    }

    pub(super) fn while_loop(&mut self, condition: &Term, body: &Term, to: Destination) {
        let (start, end) = (self.asm.here(), self.asm.target());
        self.branch(condition, false, end);
        self.emit(body, Destination::Nowhere);
        self.push(Op::Loop { to: start.0 });
        self.asm.land(end);
        self.unit(to);
    }

    pub(super) fn for_loop(&mut self, var: Var, bounds: [&Term; 2], upward: bool, body: &Term) {
        let [counter, limit] = bounds.map(|bound| self.compute(bound));
        let end = self.asm.target();
        let (a, b, step) = if upward { (limit, counter, 1) } else { (counter, limit, -1) };
        self.push(Op::IfLess { a, b, to: end.0 });
        let start = self.asm.here();
        self.bindings.insert(var, Place::Register(counter).into());
        self.emit(body, Destination::Nowhere);
        self.push(Op::For { counter, limit, step, to: start.0 });
        self.asm.land(end);
    }
}
