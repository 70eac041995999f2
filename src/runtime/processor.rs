//! The state that passes from one instruction to the next, and the moves that instructions share.
//!
//! Nothing here may take the address of a local, which would keep an instruction from
//! [jumping](super::dispatch) to the next; whatever is slow or rare is an [`Event`], and returns to
//! [`Machine::execute`].

use std::hint::cold_path;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering, compiler_fence};

use super::access::Word;
use super::bytecode::{LINK, Offset, Op, Reg, Sum};
use super::checks::{CHECKED, Kind, Layout, Shadow};
use super::code::{Entry, MISMATCH};
use super::frame::{Frame, write_words};
use super::value::{Header, tag};
use super::{Console, Fault, Machine, Predefined, Stop, Value};

/// Why the instructions have stopped following one another.
#[derive(Clone, Copy)]
pub enum Event {
    /// The next instruction is to be started from the loop.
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
            if CHECKED {
                self.shadow = Shadow::new(fp.caller().1, fp);
            }
            let start = Processor { pc: std::ptr::null(), fp, machine: self, interrupt };
            let mut cpu = start.enter(fp.get(count), count);
            let mut event = cpu.dispatch();
            loop {
                cpu.machine = self;
                (cpu.pc, cpu.fp) = self.paused;
                let outcome = match event {
                    Event::Next => {
                        event = cpu.resume();
                        continue;
                    }
                    Event::NurseryFull(words) => {
                        if CHECKED {
                            self.check_roots(self.paused);
                        }
                        self.collect(Some(self.paused), &mut [], words as usize, console)
                    }
                    Event::Primitive => match cpu.primitive(console) {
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
                cpu.machine = self;
                event = cpu.dispatch();
            }
        }
    }
}

// SAFETY, for every block below: see the type.
impl Processor {
    #[inline(always)]
    unsafe fn primitive(self, console: &mut dyn Console) -> Result<(), Fault> {
        unsafe {
            let gathered;
            let (dst, function, arguments) = match *self.pc {
                Op::Primitive { dst, first, count, function } => {
                    let count = count.into();
                    (dst, function, std::slice::from_raw_parts(self.run(first, count), count))
                }
                Op::PrimitiveOn { dst, count, ref args, function } => {
                    gathered = self.gather(args);
                    (dst, function, &gathered[..count.into()])
                }
                _ => unreachable!(),
            };
            arguments.iter().for_each(|&argument| Layout::Any.assume(argument));
            let result = match function(&mut self.machine().context(console), arguments) {
                Err(Fault::Observe) => {
                    console.observe(self.machine(), arguments);
                    Value::UNIT
                }
                result => result?,
            };
            self.set(dst, self.admit(result));
        }
        Ok(())
    }

    #[inline(always)]
    pub unsafe fn machine<'m>(self) -> &'m mut Machine {
        unsafe { &mut *self.machine }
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
    pub unsafe fn give(self, dst: Reg, word: impl Into<Word>) -> Processor {
        unsafe { self.set(dst, word) };
        self.next()
    }

    #[inline(always)]
    pub unsafe fn give_tagged(self, dst: Reg, tagged: i64) -> Processor {
        unsafe { self.give(dst, Value::from_bits(tagged)) }
    }

    #[inline(always)]
    pub unsafe fn add(self, &Sum { dst, a, n }: &Sum) -> Processor {
        unsafe {
            self.set(dst, Value::from_bits(self.tagged(a.into()).wrapping_add(2 * i64::from(n))))
        };
        self
    }

    #[inline(always)]
    pub unsafe fn unpack<const N: usize>(self, src: Reg, fields: &[(Reg, u16); N]) -> Processor {
        let block = unsafe { self.get(src) };
        for &(dst, index) in fields {
            unsafe { self.set(dst, self.load(self.field(block, index.into()))) };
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
            Ok(heap.young.enter(Value::lay(start, Header::new(tag, size))))
        }
    }

    #[inline(always)]
    pub unsafe fn block<const N: usize>(self, tag: u32, fields: &[Reg; N]) -> Result<Value, Event> {
        unsafe {
            let block = self.reserve(tag, N)?;
            let mut words = [Value::UNIT; N];
            for (index, word) in words.iter_mut().enumerate() {
                *word = self.filling(tag, index, fields[index]);
            }
            write_words(block.slot(0), words);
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
            write_words(closure.slot(1), self.gather(captured));
            Ok(closure)
        }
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
            let fp = self.fp.open(base, self.pc);
            if CHECKED {
                self.machine().shadow.link(fp.0.sub(LINK), Kind::Link);
            }
            Ok(Processor { fp, ..self })
        }
    }

    /// Passes arguments: to a new frame at `base`, or with `None` to this one.
    #[inline(always)]
    pub unsafe fn pass<const N: usize>(self, base: Option<Reg>, arguments: [Value; N]) -> Step {
        unsafe {
            let callee = match base {
                Some(base) => self.open(base)?,
                None => self.poll()?,
            };
            callee.fp.write(arguments);
            callee.receive(N);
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
        unsafe { Ok(self.pass(base, self.gather(args))?.jump(to)) }
    }

    #[inline(always)]
    pub unsafe fn apply<const N: usize>(self, base: Option<Reg>, args: &[Reg; N]) -> Step {
        unsafe {
            let arguments = self.gather(args);
            Ok(self.pass(base, arguments)?.enter(arguments[N - 1], N - 1))
        }
    }

    /// Goes to the code of a closure, which follows `count` arguments in the frame.
    #[inline(always)]
    pub unsafe fn enter(self, closure: Value, count: usize) -> Processor {
        unsafe {
            self.receive(count + 1);
            Layout::Tag(tag::CLOSURE).assume(closure);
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
            self.unlink(self.fp.0.wrapping_sub(LINK), Kind::Link);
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
            self.unlink(trap, Kind::Trap);
            let pc = (*trap.add(1)).bits() as *const Op;
            let Op::PushTrap { at, to } = *pc else { std::hint::unreachable_unchecked() };
            self.machine().trap = (*trap).bits() as *mut Value;
            let handler = Processor { pc, fp: Frame(trap.sub(at.into())), ..self };
            handler.set(at, exception);
            Some(handler.jump(to))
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
pub fn unless(condition: bool, event: Event) -> Result<(), Event> {
    if condition {
        cold_path();
        return Err(event);
    }
    Ok(())
}
