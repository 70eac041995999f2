//! Calls: to a closure of any arity, straight to known code, or replaced by a small callee's body.
//!
//! The more is known of the callee, the less is left for run time. An unknown one has its arity
//! tested by the machine; a known one is jumped to; a small one that is not recursive is inlined.
//!
//! Invariant: inlining and specialisation each stop at a fixed depth, so that functions which call
//! one another cannot make the compiler run for ever.

use std::mem;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::operators::{LOOKAHEAD, assign_nothing};
use super::{Binding, Destination, Emitter, Known, Note, Place, Scope, define};
use crate::compile::ir::{Function, Storage, Term};
use crate::runtime::bytecode::{LINK, Offset, Op, Reg};
use crate::runtime::{Closure, Code, Machine, Use, Value};
use crate::syntax::Span;

/// The most nodes that an inlined body has, and how many such bodies may nest.
const INLINE_SIZE: usize = 32;
const INLINE_DEPTH: usize = 3;

/// How far along a chain of closures that call one another specialisation goes.
const SPECIALISE_DEPTH: usize = 6;

pub(super) fn is_inlinable(function: &Function, known: Known, outer: &[Binding]) -> bool {
    let recursive = outer.iter().any(|free| free.known.is_some_and(|it| it.id == known.id));
    !recursive && function.body.fits(&mut { INLINE_SIZE })
}

/// The free variables of a closure that already exists, all as constants or globals.
pub(super) fn contents(
    machine: &Machine,
    note: &Note,
    closure: Value,
    itself: Known,
) -> Vec<Binding> {
    let captured = &machine.heap.fields(closure)[1..];
    let resolve = |&binding: &Binding| match binding.place {
        Place::Captured(index) => {
            Binding { place: Place::Constant(captured[index as usize]), ..binding }
        }
        Place::Register(_) => Binding { place: Place::Constant(closure), known: Some(itself) },
        _ => binding,
    };
    note.outer.iter().map(resolve).collect()
}

impl Emitter<'_> {
    fn known(&self, callee: &Term) -> Option<Known> {
        let binding = self.resolve(callee)?;
        let known = binding.known.or_else(|| {
            let (code, closure) = (&self.machine.code, self.constant(callee)?);
            let Closure::Function { id, .. } = code.closure(&self.machine.heap, closure)? else {
                return None;
            };
            Some(code.note::<Note>(id)?.known)
        })?;
        let note = self.machine.code.note::<Note>(known.id);
        let opaque =
            note.is_some_and(|note| note.function.as_ref().is_some_and(|it| it.opaque.get()));
        (!opaque).then_some(known)
    }

    /// The callee's note, if the call is to be inlined. Its free variables must be within reach.
    pub(super) fn inlinable(&self, callee: &Term, arguments: &[Term]) -> Option<Rc<Note>> {
        let known = self.known(callee)?;
        let note = self.machine.code.note::<Note>(known.id)?;
        let reachable = known.closed || self.constant(callee).is_some();
        if known.arity != arguments.len() {
            return None;
        }
        (note.inlinable && reachable && self.asm.inlined.len() < INLINE_DEPTH).then_some(note)
    }

    /// Binds the callee's variables, and has `body` emit its body among them.
    pub(super) fn inline(
        &mut self,
        note: &Note,
        callee: &Term,
        arguments: &[Term],
        span: Span,
        body: impl FnOnce(&mut Self, &Term),
    ) {
        let function = note.function.as_ref().expect("a phrase is never called");
        self.callees.push(note.known.id);
        let mut bindings = FxHashMap::default();
        for (index, argument) in arguments.iter().enumerate().rev() {
            bindings
                .insert(function.parameters[index], self.bind(argument, function.storage[index]));
        }
        let outer = match self.constant(callee) {
            Some(closure) => contents(self.machine, note, closure, note.known),
            None => note.outer.clone(),
        };
        bindings.extend(function.free.iter().map(|free| free.0).zip(outer));
        let outer = (mem::replace(&mut self.bindings, bindings), mem::take(&mut self.handlers));
        self.asm.inlined.push(span);
        body(self, &function.body);
        self.asm.inlined.pop();
        (self.bindings, self.handlers) = outer;
    }

    /// Compiles a closure that already exists anew, with what it has captured as constants. So the
    /// functions that a functor has made call its argument directly, or inline it.
    fn specialise(&mut self, callee: &Term, general: Known) -> Option<Known> {
        let closure = self.constant(callee).filter(|_| !general.closed)?;
        let note = self.machine.code.note::<Note>(general.id)?;
        let earlier = note.specialised.borrow().get(&closure).copied();
        let earlier = earlier.filter(|known| !self.machine.code.is_dead(known.id));
        if earlier.is_some() || self.specialising == SPECIALISE_DEPTH {
            return earlier;
        }
        let function = note.function.as_ref()?;
        let known = Known { id: self.machine.code.declare(), closed: true, ..general };
        note.specialised.borrow_mut().insert(closure, known);
        // While the copy lives, no other closure may come to have this address.
        self.machine.code.keep(known.id, Use::Constant(closure));
        let outer = contents(self.machine, &note, closure, known);
        define(self.machine, known, function, outer, self.specialising + 1);
        Some(known)
    }

    pub(super) fn call(&mut self, callee: &Term, arguments: &[Term], span: Span, to: Destination) {
        if let Some(note) = self.inlinable(callee, arguments) {
            return self.inline(&note, callee, arguments, span, |this, body| this.emit(body, to));
        }
        let (outside, known) = (self.scope, self.known(callee));
        self.callees.extend(known.map(|known| known.id));
        match known {
            Some(known) if known.arity > arguments.len() => {
                return self.partial(callee, arguments, known.arity - arguments.len(), to);
            }
            Some(known) if known.arity < arguments.len() => {
                let (first, rest) = arguments.split_at(known.arity);
                let mut regs: Vec<Reg> = rest.iter().rev().map(|term| self.lasting(term)).collect();
                regs.reverse();
                let (result, scope) = (self.reserve(), self.scope);
                self.call(callee, first, span, Destination::Register(result));
                self.scope = scope;
                regs.push(self.hold(result));
                return self.transfer(None, (&regs, rest.len()), outside, span, to);
            }
            _ => {}
        }
        let known = known.map(|known| self.specialise(callee, known).unwrap_or(known));
        let mut regs = vec![0; arguments.len()];
        let quiet = assign_nothing(std::slice::from_ref(callee), &mut { LOOKAHEAD });
        for (index, argument) in arguments.iter().enumerate().rev() {
            regs[index] = if quiet {
                self.operand_as(argument, false, &arguments[..index])
            } else {
                self.compute(argument)
            };
        }
        if !known.is_some_and(|known| known.closed) {
            regs.push(self.operand(callee));
        }
        self.transfer(known, (&regs, arguments.len()), outside, span, to);
    }

    /// A register that holds the term's value until the scope ends.
    fn lasting(&mut self, term: &Term) -> Reg {
        let place = self.bind(term, Storage::Value).place;
        self.register(place)
    }

    /// Too few arguments run nothing, so their closure is built on the spot.
    fn partial(&mut self, callee: &Term, arguments: &[Term], awaited: usize, to: Destination) {
        let terms = arguments.iter().rev().chain([callee]);
        let mut captured: Vec<Place> =
            terms.map(|term| self.bind(term, Storage::Value).place).collect();
        captured.reverse();
        self.build(
            Known { id: Code::partial(awaited), arity: awaited, closed: false },
            &captured,
            to,
        );
    }

    /// Calls with `count` arguments in `regs`, which then has the closure if that is needed. `outside`
    /// is the scope from before they were evaluated.
    fn transfer(
        &mut self,
        known: Option<Known>,
        (regs, count): (&[Reg], usize),
        outside: Scope,
        span: Span,
        to: Destination,
    ) {
        self.asm.blame(span);
        let code = known.map(|known| known.id.0 as Offset);
        let tail = to == Destination::Return;
        // The arguments are the callee's to keep alive, and its frame may take their registers.
        let inside = mem::replace(&mut self.scope, outside);
        let dst = if let Destination::Register(dst) = to { dst } else { outside.top };
        let frame = (!tail).then_some((dst, outside.top + LINK as Reg));
        let op = match code {
            Some(code) => direct_call(regs, code, frame),
            None => closure_call(regs, frame),
        };
        let op = op.unwrap_or_else(|| {
            let base = inside.top + LINK as Reg;
            regs.iter().zip(base..).for_each(|(&src, dst)| self.copy(dst, src));
            let count = count as u16;
            match (code, tail) {
                (Some(to), false) => Op::Call { dst, base, to },
                (Some(to), true) => Op::TailCall { first: base, count: regs.len() as u16, to },
                (None, false) => Op::Apply { dst, base, count },
                (None, true) => Op::TailApply { first: base, count },
            }
        });
        self.push(op);
        self.deliver(dst, to);
    }
}

/// The instruction that both passes these registers and calls, if there is one. `frame` holds the
/// register for the result and the base of the callee's window, unless this is a tail call.
fn direct_call(regs: &[Reg], to: Offset, frame: Option<(Reg, Reg)>) -> Option<Op> {
    let regs: Vec<u8> = regs.iter().map(|&reg| u8::try_from(reg).ok()).collect::<Option<_>>()?;
    macro_rules! by_count {
        ($($call:ident $tail_call:ident),*) => {$(
            if let Ok(args) = regs[..].try_into() {
                return Some(match frame {
                    Some((dst, base)) => Op::$call { dst, base, args, to },
                    None => Op::$tail_call { args, to },
                });
            }
        )*};
    }
    by_count!(
        Call1 TailCall1, Call2 TailCall2, Call3 TailCall3,
        Call4 TailCall4, Call5 TailCall5, Call6 TailCall6
    );
    None
}

fn closure_call(regs: &[Reg], frame: Option<(Reg, Reg)>) -> Option<Op> {
    Some(match (regs, frame) {
        (&[a, f], Some((dst, base))) => Op::Apply1 { dst, base, args: [a, f] },
        (&[a, b, f], Some((dst, base))) => Op::Apply2 { dst, base, args: [a, b, f] },
        (&[a, b, c, f], Some((dst, base))) => Op::Apply3 { dst, base, args: [a, b, c, f] },
        (&[a, f], None) => Op::TailApply1 { args: [a, f] },
        (&[a, b, f], None) => Op::TailApply2 { args: [a, b, f] },
        (&[a, b, c, f], None) => Op::TailApply3 { args: [a, b, c, f] },
        _ => return None,
    })
}
