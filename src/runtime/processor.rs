//! The state that passes from one instruction to the next, and the moves that instructions share.
//!
//! Each instruction is a function. In a release build it ends by calling the next, a call that the
//! optimiser turns into a jump: the state then stays in the processor's registers, and each
//! instruction's jump is predicted on its own. Nothing here may take the address of a local, which
//! would prevent that; whatever is slow or rare is an [`Event`], and returns to [`Machine::execute`].

use std::hint::cold_path;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering, compiler_fence};

use super::bytecode::{Offset, Op, Reg, Sum};
use super::code::{Entry, MISMATCH};
use super::frame::{Frame, write_words};
use super::value::{Header, tag};
use super::{Console, Fault, Machine, Predefined, Stop, Value};

/// Elsewhere, a call in tail position may use stack, so every instruction returns.
const THREADED: bool =
    cfg!(all(not(debug_assertions), any(target_arch = "x86_64", target_arch = "aarch64")));

pub type Handler = unsafe fn(*const Op, Frame, *mut Machine, *const AtomicBool) -> Event;

/// Why the instructions have stopped following one another.
#[derive(Clone, Copy)]
pub enum Event {
    Next,
    /// The instruction needs this many words, and starts again once there is room.
    NurseryFull(u32),
    Primitive,
    StackOverflow,
    DivisionByZero,
    OutOfBounds,
    Interrupted,
    /// The machine holds the fault.
    Fault,
    /// The exception in this register has no handler.
    Uncaught(u32),
    Stop(u32),
}

/// Every method requires that `pc` is an instruction of linked code, which keeps the invariants of
/// [`bytecode`](super::bytecode); that `fp` is its frame; and that it is used as that instruction says.
#[derive(Clone, Copy)]
pub struct Processor {
    pub pc: *const Op,
    pub fp: Frame,
    pub machine: *mut Machine,
    pub interrupt: *const AtomicBool,
}

pub type Step = Result<Processor, Event>;

impl Machine {
    /// Applies the closure that follows `count` arguments in `fp`, and runs until `Op::Stop`.
    ///
    /// # Safety
    /// All code is linked, and the arguments have the types that the closure expects.
    pub(super) unsafe fn execute(
        &mut self,
        fp: Frame,
        count: usize,
        console: &mut dyn Console,
    ) -> Result<Value, Stop> {
        let interrupt = Arc::as_ptr(&self.options.interrupt);
        // SAFETY: the caller's promise; and each event leaves the state of its instruction behind.
        unsafe {
            let start = Processor { pc: std::ptr::null(), fp, machine: self, interrupt };
            let mut cpu = start.enter(fp.get(count), count);
            loop {
                cpu.machine = self;
                let event = cpu.dispatch();
                (cpu.pc, cpu.fp) = self.paused;
                let outcome = match event {
                    Event::Next => Ok(()),
                    Event::NurseryFull(words) => {
                        self.collect(Some(self.paused), &mut [], words as usize, console)
                    }
                    Event::Primitive => match self.primitive(cpu.pc, cpu.fp, console) {
                        // The instruction starts again, and finds that a collection is due.
                        Err(_) if self.heap.wanted > 0 => Ok(()),
                        done => done.map(|()| cpu = cpu.next()),
                    },
                    Event::StackOverflow => {
                        self.overflowed = true;
                        Err(Fault::Constant(Predefined::StackOverflow))
                    }
                    Event::DivisionByZero => Err(Fault::DIVISION_BY_ZERO),
                    Event::OutOfBounds => Err(Fault::invalid_argument("index out of bounds")),
                    Event::Interrupted => Err(Fault::Interrupted),
                    Event::Fault => self.fault.take().map_or(Ok(()), Err),
                    Event::Uncaught(reg) => return Err(Stop::Exception(cpu.fp.get(reg as usize))),
                    Event::Stop(reg) => return Ok(cpu.fp.get(reg as usize)),
                };
                if let Err(fault) = outcome {
                    self.raiser = cpu.pc;
                    let exception = self.exception(fault)?;
                    cpu.machine = self;
                    cpu = cpu.unwind(exception).ok_or(Stop::Exception(exception))?;
                }
            }
        }
    }

    #[inline(always)]
    unsafe fn primitive(
        &mut self,
        pc: *const Op,
        fp: Frame,
        console: &mut dyn Console,
    ) -> Result<(), Fault> {
        // SAFETY: the instruction calls a primitive, and names the registers of its arguments.
        unsafe {
            let gathered;
            let (dst, function, arguments) = match *pc {
                Op::Primitive { dst, first, count, function } => {
                    (dst, function, std::slice::from_raw_parts(fp.slot(first), count.into()))
                }
                Op::PrimitiveOn { dst, count, ref args, function } => {
                    gathered = fp.read(args);
                    (dst, function, &gathered[..count.into()])
                }
                _ => unreachable!(),
            };
            let result = match function(&mut self.context(console), arguments) {
                Err(Fault::Observe) => {
                    console.observe(self, arguments);
                    Value::UNIT
                }
                result => result?,
            };
            fp.set(dst, result);
        }
        Ok(())
    }
}

// SAFETY, for every block below: see the type.
impl Processor {
    #[inline(always)]
    unsafe fn dispatch(self) -> Event {
        unsafe {
            let handler = *(*self.machine).code.handlers.get_unchecked((*self.pc).opcode());
            handler(self.pc, self.fp, self.machine, self.interrupt)
        }
    }

    /// Ends the instruction that began in this state.
    #[inline(always)]
    pub unsafe fn proceed(self, step: Step) -> Event {
        let (at, event) = match step {
            Ok(next) if THREADED => return unsafe { next.dispatch() },
            Ok(next) => (next, Event::Next),
            Err(event) => (self, event),
        };
        unsafe { (*self.machine).paused = (at.pc, at.fp) };
        event
    }

    #[inline(always)]
    pub unsafe fn machine<'m>(self) -> &'m mut Machine {
        unsafe { &mut *self.machine }
    }

    #[inline(always)]
    pub unsafe fn get(self, reg: Reg) -> Value {
        unsafe { self.fp.get(reg) }
    }

    /// An integer as it is stored: `2n + 1`.
    #[inline(always)]
    pub unsafe fn word(self, reg: Reg) -> i64 {
        unsafe { self.get(reg).0 }
    }

    #[inline(always)]
    pub unsafe fn int(self, reg: Reg) -> i64 {
        unsafe { self.get(reg).as_int() }
    }

    #[inline(always)]
    pub unsafe fn float(self, reg: Reg) -> f64 {
        unsafe { self.get(reg).raw_float() }
    }

    #[inline(always)]
    pub fn jump(self, to: Offset) -> Processor {
        Processor { pc: self.pc.wrapping_offset(to as isize), ..self }
    }

    #[inline(always)]
    pub fn next(self) -> Processor {
        self.jump(1)
    }

    #[inline(always)]
    pub unsafe fn goto(self, index: usize) -> Processor {
        Processor { pc: unsafe { self.machine().code.ops.as_ptr().add(index) }, ..self }
    }

    #[inline(always)]
    pub fn branch(self, condition: bool, to: Offset) -> Processor {
        if condition {
            return fenced(self.jump(to));
        }
        self.next()
    }

    /// Takes one of the jumps that follow.
    #[inline(always)]
    pub unsafe fn table(self, index: usize) -> Processor {
        unsafe {
            let pc = self.pc.add(1 + index);
            let Op::Jump { to } = *pc else { std::hint::unreachable_unchecked() };
            Processor { pc, ..self }.jump(to)
        }
    }

    #[inline(always)]
    pub unsafe fn give(self, dst: Reg, value: Value) -> Processor {
        unsafe { self.fp.set(dst, value) };
        self.next()
    }

    #[inline(always)]
    pub unsafe fn give_word(self, dst: Reg, word: i64) -> Processor {
        unsafe { self.give(dst, Value(word)) }
    }

    #[inline(always)]
    pub unsafe fn give_float(self, dst: Reg, x: f64) -> Processor {
        unsafe { self.give(dst, Value::from_raw_float(x)) }
    }

    #[inline(always)]
    pub unsafe fn add(self, &Sum { dst, a, n }: &Sum) -> Processor {
        unsafe { self.fp.set(dst, Value(self.word(a.into()).wrapping_add(2 * i64::from(n)))) };
        self
    }

    #[inline(always)]
    pub unsafe fn store(self, slot: *mut Value, src: Reg) -> Processor {
        unsafe { self.machine().heap.store(slot, self.get(src)) };
        self.next()
    }

    #[inline(always)]
    pub unsafe fn put<T>(self, slot: *mut T, value: T) -> Processor {
        unsafe { *slot = value };
        self.next()
    }

    #[inline(always)]
    pub unsafe fn unpack<const N: usize>(
        self,
        block: Value,
        fields: &[(Reg, u16); N],
    ) -> Processor {
        for &(dst, index) in fields {
            unsafe { self.fp.set(dst, block.field(index.into())) };
        }
        self.next()
    }

    #[inline(always)]
    pub unsafe fn poll(self) -> Step {
        unless(unsafe { (*self.interrupt).load(Ordering::Relaxed) }, Event::Interrupted)?;
        Ok(self)
    }

    #[inline(always)]
    pub unsafe fn room(self, words: usize) -> Result<(), Event> {
        let heap = unsafe { &self.machine().heap };
        unless(heap.next.wrapping_add(words) > heap.limit, Event::NurseryFull(words as u32))
    }

    /// A young block, to be filled at once. The instruction must not have done anything yet.
    #[inline(always)]
    pub unsafe fn reserve(self, tag: u32, size: usize) -> Result<Value, Event> {
        unsafe {
            self.room(size + 1)?;
            let heap = &mut self.machine().heap;
            let start = heap.next;
            heap.next = start.add(size + 1);
            Ok(Value::lay(start, Header::new(tag, size)))
        }
    }

    #[inline(always)]
    pub unsafe fn block<const N: usize>(self, tag: u32, fields: &[Reg; N]) -> Result<Value, Event> {
        unsafe {
            let block = self.reserve(tag, N)?;
            write_words(block.slot(0), self.fp.read(fields));
            Ok(block)
        }
    }

    #[inline(always)]
    pub unsafe fn closure<const N: usize>(
        self,
        entry: u32,
        arity: u16,
        captured: &[Reg; N],
    ) -> Result<Value, Event> {
        unsafe {
            let closure = self.reserve(tag::CLOSURE, 1 + N)?;
            write_words(closure.slot(0), [Entry::new(entry as usize, arity.into()).0]);
            write_words(closure.slot(1), self.fp.read(captured));
            Ok(closure)
        }
    }

    #[inline(always)]
    pub unsafe fn element(self, array: Reg, index: Reg) -> Result<*mut Value, Event> {
        let (array, index) = unsafe { (self.get(array), self.int(index) as usize) };
        unless(index >= unsafe { array.header() }.size(), Event::OutOfBounds)?;
        Ok(array.slot(index))
    }

    #[inline(always)]
    pub unsafe fn byte(self, string: Reg, index: Reg) -> Result<*mut u8, Event> {
        let (string, index) = unsafe { (self.get(string), self.int(index) as usize) };
        unless(index >= unsafe { string.header() }.byte_length(), Event::OutOfBounds)?;
        Ok(string.slot(0).cast::<u8>().wrapping_add(index))
    }

    #[inline(always)]
    pub unsafe fn divisor(self, reg: Reg) -> Result<i64, Event> {
        let divisor = unsafe { self.int(reg) };
        unless(divisor == 0, Event::DivisionByZero)?;
        Ok(divisor)
    }

    /// Moves to a new frame at `base`, which will return to the instruction after this one.
    #[inline(always)]
    pub unsafe fn open(self, base: Reg) -> Step {
        unsafe {
            self.poll()?;
            unless(self.fp.slot(base) > self.machine().stack_limit, Event::StackOverflow)?;
            Ok(Processor { fp: self.fp.open(base, self.pc), ..self })
        }
    }

    /// Passes arguments: to a new frame at `base`, or with `None` to this one.
    #[inline(always)]
    unsafe fn pass<const N: usize>(self, base: Option<Reg>, arguments: [Value; N]) -> Step {
        unsafe {
            let callee = match base {
                Some(base) => self.open(base)?,
                None => self.poll()?,
            };
            callee.fp.write(arguments);
            Ok(callee)
        }
    }

    #[inline(always)]
    pub unsafe fn call<const N: usize>(
        self,
        base: Option<Reg>,
        args: &[u8; N],
        to: Offset,
    ) -> Step {
        unsafe { Ok(self.pass(base, self.fp.read(args))?.jump(to)) }
    }

    #[inline(always)]
    pub unsafe fn apply<const N: usize>(self, base: Option<Reg>, args: &[Reg; N]) -> Step {
        unsafe {
            let arguments = self.fp.read(args);
            Ok(self.pass(base, arguments)?.enter(arguments[N - 1], N - 1))
        }
    }

    /// Goes to the code of a closure, which follows `count` arguments in the frame.
    #[inline(always)]
    pub unsafe fn enter(self, closure: Value, count: usize) -> Processor {
        unsafe {
            let entry = Entry(closure.field(0));
            if !entry.takes(count) {
                cold_path();
                return self.goto(MISMATCH + count);
            }
            self.goto(entry.index())
        }
    }

    #[inline(always)]
    pub unsafe fn leave(self, result: Value) -> Processor {
        unsafe {
            let (pc, fp) = self.fp.caller();
            Processor { pc, fp, ..self }.give((*pc).result().unwrap_unchecked(), result)
        }
    }

    /// Pops the innermost handler, and goes there with the exception.
    #[inline(always)]
    pub unsafe fn unwind(self, exception: Value) -> Option<Processor> {
        unsafe {
            let trap = self.machine().trap;
            if trap.is_null() {
                return None;
            }
            let pc = (*trap.add(1)).0 as *const Op;
            let Op::PushTrap { at, to } = *pc else { std::hint::unreachable_unchecked() };
            self.machine().trap = trap.replace(exception).0 as *mut Value;
            Some(Processor { pc, fp: Frame(trap.sub(at.into())), ..self }.jump(to))
        }
    }
}

/// Keeps a choice a branch, which the processor can predict, and not a selection.
#[inline(always)]
pub fn fenced(next: Processor) -> Processor {
    compiler_fence(Ordering::SeqCst);
    next
}

#[inline(always)]
fn unless(condition: bool, event: Event) -> Result<(), Event> {
    if condition {
        cold_path();
        return Err(event);
    }
    Ok(())
}
