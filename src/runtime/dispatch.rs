//! How one instruction leads to the next.
//!
//! An instruction's handler ends by calling the next one's, which it finds in a table. The optimiser
//! usually makes that call a jump: the state then stays in the processor's registers, and each jump
//! is predicted on its own. But Rust does not promise it, and a real call would use up the stack.
//!
//! So nothing is taken on trust. At first every entry of the table is [`pause`], which returns to a
//! loop. The loop runs a handler once on trial, and measures how deep the stack is when that reaches
//! `pause`.
//!
//! Invariant: the table has only handlers that were seen to leave nothing on the stack. Any other is
//! reached by way of the loop, which is slower, and never grows the stack.

use std::hint::black_box;
use std::mem;
use std::sync::atomic::AtomicBool;

use super::bytecode::Op;
use super::checks::{self, CHECKED};
use super::frame::Frame;
use super::processor::{Event, Processor, Step};
use super::{Machine, interpreter};

/// Whether handlers call one another at all. On these processors a call moves the stack that holds
/// locals, so a trial can see it; in WebAssembly, for one, it does not.
const CHAINED: bool = !CHECKED && cfg!(any(target_arch = "x86_64", target_arch = "aarch64"));

pub type Handler = unsafe fn(*const Op, Frame, *mut Machine, *const AtomicBool) -> Event;

/// The arrays are indexed by opcode.
pub struct Dispatch {
    table: [Handler; Op::MAX_KINDS],
    verdicts: [Verdict; Op::MAX_KINDS],
    /// The address of a local of the latest `pause`.
    depth: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    Untried,
    /// The instruction raised on trial, as it may every time. The next trial is so many runs away.
    Adjourned(u8),
    /// The handler is in the table.
    Chained,
    Looped,
}

impl Default for Dispatch {
    fn default() -> Dispatch {
        Dispatch { table: [pause; _], verdicts: [Verdict::Untried; _], depth: 0 }
    }
}

#[inline(never)]
unsafe fn pause(pc: *const Op, fp: Frame, machine: *mut Machine, _: *const AtomicBool) -> Event {
    let local = 0u8;
    // SAFETY: a handler is given its machine.
    let machine = unsafe { &mut *machine };
    (machine.dispatch.depth, machine.paused) = (black_box(&raw const local) as usize, (pc, fp));
    Event::Next
}

// SAFETY, for every block below: see the type.
impl Processor {
    /// Ends the instruction that began in this state.
    #[inline(always)]
    pub unsafe fn proceed(self, step: Step) -> Event {
        let (at, event) = match step {
            Ok(next) if CHAINED => return unsafe { next.dispatch() },
            Ok(next) => (next, Event::Next),
            Err(event) => (self, event),
        };
        unsafe { (*self.machine).paused = (at.pc, at.fp) };
        event
    }

    /// Runs instructions until one has an event, and leaves its state in `paused`.
    #[inline(always)]
    pub unsafe fn dispatch(self) -> Event {
        unsafe { self.start(*(*self.machine).dispatch.table.get_unchecked((*self.pc).opcode())) }
    }

    #[inline(always)]
    unsafe fn start(self, handler: Handler) -> Event {
        unsafe { handler(self.pc, self.fp, self.machine, self.interrupt) }
    }

    /// As `dispatch`, for the loop: the first instruction's handler need not be in the table.
    #[cold]
    pub unsafe fn resume(self) -> Event {
        unsafe {
            let op = &*self.pc;
            checks::blame(Some(op));
            match &mut self.machine().dispatch.verdicts[op.opcode()] {
                Verdict::Untried => return self.try_out(interpreter::handler(op)),
                verdict @ Verdict::Adjourned(0) => *verdict = Verdict::Untried,
                Verdict::Adjourned(runs) => *runs -= 1,
                Verdict::Chained | Verdict::Looped => {}
            }
            self.start(interpreter::handler(op))
        }
    }

    /// Runs one instruction, and judges its handler if it gets to its end.
    #[inline(never)]
    unsafe fn try_out(self, handler: Handler) -> Event {
        unsafe {
            let table = mem::replace(&mut self.machine().dispatch.table, [pause as Handler; _]);
            let (_, direct) = self.sound(pause);
            let (event, depth) = self.sound(handler);
            let (dispatch, opcode) = (&mut self.machine().dispatch, (*self.pc).opcode());
            dispatch.table = table;
            dispatch.verdicts[opcode] = match event {
                Event::Next if CHAINED && depth == direct => Verdict::Chained,
                // These handlers always return.
                Event::Primitive | Event::Stop(_) if CHAINED => Verdict::Chained,
                Event::Next | Event::Primitive | Event::Stop(_) => Verdict::Looped,
                Event::NurseryFull(_) => Verdict::Untried,
                _ => Verdict::Adjourned(u8::MAX),
            };
            if dispatch.verdicts[opcode] == Verdict::Chained {
                dispatch.table[opcode] = handler;
            }
            event
        }
    }

    /// Calls a handler, always from the same place, and gives the depth at which it has paused.
    #[inline(never)]
    unsafe fn sound(self, handler: Handler) -> (Event, usize) {
        unsafe {
            self.machine().dispatch.depth = 0;
            (self.start(black_box(handler)), self.machine().dispatch.depth)
        }
    }
}

#[cfg(test)]
#[path = "../../tests/internal/verdicts.rs"]
mod verdicts;

#[cfg(test)]
mod tests {
    use super::*;
    use crate::runtime::Options;

    /// Has work left after its call, as a handler does that the optimiser has failed on.
    unsafe fn nesting(
        pc: *const Op,
        fp: Frame,
        machine: *mut Machine,
        interrupt: *const AtomicBool,
    ) -> Event {
        // SAFETY: the instruction is a jump to itself.
        let event = unsafe { Processor { pc, fp, machine, interrupt }.dispatch() };
        black_box(event)
    }

    #[test]
    fn a_handler_that_makes_a_real_call_stays_out_of_the_table() {
        let (mut machine, op) = (Machine::new(Options::default()), Op::Jump { to: 0 });
        let (fp, interrupt) = (Frame(std::ptr::null_mut()), std::ptr::null());
        let cpu = Processor { pc: &op, fp, machine: &mut machine, interrupt };
        // SAFETY: a jump needs neither a frame nor the flag.
        let verdict = |handler| unsafe {
            cpu.try_out(handler);
            cpu.machine().dispatch.verdicts[op.opcode()]
        };
        assert_eq!(verdict(nesting), Verdict::Looped);
        // SAFETY: as above. Were `nesting` in the table, this would overflow the stack.
        assert!(matches!(unsafe { cpu.dispatch() }, Event::Next));
        assert_eq!(verdict(|_, _, _, _| Event::DivisionByZero), Verdict::Adjourned(u8::MAX));
        assert_eq!(verdict(pause), if CHAINED { Verdict::Chained } else { Verdict::Looped });
    }
}
