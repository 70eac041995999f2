//! The machine, as the rest of the toplevel sees it.
//!
//! Invariant: between runs the nursery is empty, so no value moves. A value that a run has given
//! stays good until the next run; to keep it longer, [`Machine::hold`] it.

use std::mem::MaybeUninit;
use std::rc::{Rc, Weak};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use rustc_hash::FxHashSet;

use super::bytecode::{LINK, MAX_ARITY, Op, Reg};
use super::checks::{self, Shadow};
use super::code::START;
use super::dispatch::Dispatch;
use super::frame::Frame;
use super::primitives::State;
use super::{Code, Console, Context, Fault, FunctionId, Heap, Predefined, Value, View};

const DEFAULT_STACK_BYTES: usize = 256 << 20;
const DEFAULT_HEAP_BYTES: usize = 4 << 30;

/// Room beyond the stack's limit for the largest frame, so that a call need not know its callee's.
const STACK_MARGIN: usize = Reg::MAX as usize + 8 * MAX_ARITY;

#[derive(Clone, Debug)]
pub struct Options {
    /// In bytes.
    pub stack_limit: usize,
    /// In bytes.
    pub heap_limit: usize,
    /// Stops the run when it is set. The machine clears it as it stops.
    pub interrupt: Arc<AtomicBool>,
    /// Collects at every allocation, to test the collector and the compiler's maps of frames.
    pub collect_always: bool,
}

impl Default for Options {
    fn default() -> Options {
        let interrupt = Arc::default();
        Options {
            stack_limit: DEFAULT_STACK_BYTES,
            heap_limit: DEFAULT_HEAP_BYTES,
            interrupt,
            collect_always: false,
        }
    }
}

/// A compiled phrase.
pub struct Program(pub Value);

/// Why a run gave no value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stop {
    Exception(Value),
    Interrupted,
    Exit(i32),
}

/// Keeps a value alive for as long as it, or a clone of it, exists.
#[derive(Clone, Debug)]
pub struct Handle(Rc<Value>);

impl Handle {
    pub fn value(&self) -> Value {
        *self.0
    }
}

pub struct Machine {
    pub heap: Heap,
    pub state: State,
    pub code: Code,
    pub(super) options: Options,
    pub(super) globals: Vec<Value>,
    /// The slots written since the last collection.
    pub(super) young_globals: Vec<u32>,
    /// The modules that have lost the members which no name led to.
    pub(super) hollow_modules: FxHashSet<Value>,
    /// Whether some spare slot has had to be emptied.
    pub has_freed_spare: bool,
    pub(super) handles: Vec<Weak<Value>>,
    pub(super) predefined: Vec<Value>,
    pub(super) collections: u64,
    stack: Box<[MaybeUninit<Value>]>,
    pub(super) stack_limit: *mut Value,
    pub(super) overflowed: bool,
    /// The innermost handler: its registers hold the next one, and its `PushTrap`.
    pub(super) trap: *mut Value,
    /// The instruction that last raised.
    pub(super) raiser: *const Op,
    /// For an uncaught exception, the index of each instruction that was under way, the innermost
    /// first, and in how many frames.
    pub(super) backtrace: Vec<(usize, usize)>,
    /// What an instruction leaves for `execute` when it stops.
    pub(super) paused: (*const Op, Frame),
    pub(super) fault: Option<Fault>,
    pub(super) dispatch: Dispatch,
    pub(super) shadow: Shadow,
}

impl Machine {
    pub fn new(options: Options) -> Machine {
        let mut heap = Heap::new(options.heap_limit);
        let names = Predefined::NAMES.iter().zip(1..);
        let predefined: Vec<Value> = names
            .map(|(name, number)| {
                let name = heap.new_string(name.as_bytes());
                heap.new_identity(name, -number)
            })
            .collect();
        let code = Code::new(predefined[Predefined::LazyUndefined as usize]);
        Machine {
            heap,
            state: State::default(),
            code,
            globals: Vec::new(),
            young_globals: Vec::new(),
            hollow_modules: FxHashSet::default(),
            has_freed_spare: false,
            handles: Vec::new(),
            predefined,
            collections: 0,
            stack: new_stack(&options),
            stack_limit: std::ptr::null_mut(),
            overflowed: false,
            trap: std::ptr::null_mut(),
            raiser: std::ptr::null(),
            backtrace: Vec::new(),
            paused: (std::ptr::null(), Frame(std::ptr::null_mut())),
            fault: None,
            dispatch: Dispatch::default(),
            shadow: Shadow::default(),
            options,
        }
    }

    /// Gives the value of the phrase's last expression, or `()`.
    pub fn run(&mut self, program: Program, console: &mut dyn Console) -> Result<Value, Stop> {
        self.apply(program.0, &[Value::UNIT], console)
    }

    /// Calls a function of the program's, on at least one argument, each of the type it expects.
    pub fn apply(
        &mut self,
        function: Value,
        arguments: &[Value],
        console: &mut dyn Console,
    ) -> Result<Value, Stop> {
        assert!((1..=MAX_ARITY).contains(&arguments.len()));
        assert!(matches!(self.view(function), View::Closure));
        arguments.iter().for_each(|&argument| self.heap.assume_value(argument));
        let bottom = Frame(self.stack.as_mut_ptr().cast());
        self.stack_limit = bottom.slot(self.stack.len() - STACK_MARGIN);
        (self.trap, self.raiser) = (std::ptr::null_mut(), self.code.ops.as_ptr());
        self.backtrace.clear();
        self.heap.open_nursery(self.options.collect_always.then_some(0));
        // SAFETY: the stack has room for this frame, which is laid out as a call expects.
        let mut outcome = unsafe {
            let frame = bottom.open(1 + LINK as Reg, self.code.ops.as_ptr().add(START));
            for (reg, &value) in arguments.iter().chain([&function]).enumerate() {
                frame.set(reg, value);
            }
            self.execute(frame, arguments.len(), console)
        };
        checks::blame(None);
        self.shadow = Shadow::default();
        if let Err(Stop::Exception(_)) = outcome {
            // SAFETY: no handler was found, so the frames are as the last instruction left them.
            unsafe { self.record_backtrace(bottom) };
        }
        let root = match &mut outcome {
            Ok(value) | Err(Stop::Exception(value)) => std::slice::from_mut(value),
            Err(_) => &mut [],
        };
        // SAFETY: the run is over, and only its outcome is left.
        let has_room = unsafe { self.collect(None, root, 0, console) }.is_ok();
        if outcome.is_ok() && !has_room {
            outcome = Err(Stop::Exception(self.identity(Predefined::OutOfMemory)));
        }
        // What is made between runs, such as the constants of code, must be old from the start.
        self.heap.limit = std::ptr::null_mut();
        if std::mem::take(&mut self.overflowed) {
            // Hands the pages that were touched back to the system.
            self.stack = Box::default();
            self.stack = new_stack(&self.options);
        }
        outcome
    }

    /// Where the last uncaught exception was raised, then the calls that were waiting: each as a
    /// function, a position in its code, and the number of frames that stood there.
    pub fn backtrace(&self) -> impl Iterator<Item = (FunctionId, usize, usize)> {
        self.backtrace.iter().filter_map(|&(index, frames)| {
            self.code.locate(index).map(|(id, position)| (id, position, frames))
        })
    }

    /// # Safety
    /// The links from the paused frame down to `bottom` are intact.
    #[cold]
    unsafe fn record_backtrace(&mut self, bottom: Frame) {
        const MOST_PLACES: usize = 32;
        self.backtrace = vec![(self.code.index_of(self.raiser), 1)];
        let mut frame = self.paused.1;
        while frame.0 > bottom.0 && self.backtrace.len() < MOST_PLACES {
            // SAFETY: every frame above the bottom has a link.
            let (call, caller) = unsafe { frame.caller() };
            let index = self.code.index_of(call);
            match self.backtrace.iter_mut().find(|(known, _)| *known == index) {
                Some((_, frames)) => *frames += 1,
                None => self.backtrace.push((index, 1)),
            }
            frame = caller;
        }
    }

    /// Whether Ctrl-C has been pressed, and not yet answered.
    pub fn is_interrupted(&self) -> bool {
        self.options.interrupt.load(Ordering::Relaxed)
    }

    /// Asks again for an interrupt that stopped only a part of the work.
    pub fn interrupt(&self) {
        self.options.interrupt.store(true, Ordering::Relaxed);
    }

    pub fn stack_bytes(&self) -> usize {
        self.options.stack_limit
    }

    pub fn view(&self, value: Value) -> View<'_> {
        self.heap.view(value)
    }

    pub fn hold(&mut self, value: Value) -> Handle {
        let handle = Rc::new(value);
        self.handles.push(Rc::downgrade(&handle));
        Handle(handle)
    }

    pub fn identity(&self, exception: Predefined) -> Value {
        self.predefined[exception as usize]
    }

    pub fn identity_named(&self, name: &str) -> Option<Value> {
        Some(self.predefined[Predefined::NAMES.iter().position(|&known| known == name)?])
    }

    /// A new global slot, which holds `()`.
    pub fn new_global(&mut self) -> u32 {
        self.globals.push(Value::UNIT);
        self.globals.len() as u32 - 1
    }

    pub fn slot_count(&self) -> u32 {
        self.globals.len() as u32
    }

    /// What is in a slot, or down these fields of a module there, unless it has been freed.
    pub fn global(&self, slot: u32, fields: &[u32]) -> Option<Value> {
        let present = |value| (value != self.heap.freed).then_some(value);
        let member = |module, &index: &u32| present(self.heap.fields(module)[index as usize]);
        fields.iter().try_fold(present(self.globals[slot as usize])?, member)
    }

    pub fn is_hollow(&self, module: Value) -> bool {
        self.hollow_modules.contains(&module)
    }

    pub fn set_global(&mut self, slot: u32, value: Value) {
        self.heap.assume_value(value);
        self.globals[slot as usize] = value;
        if self.heap.is_young(value) {
            self.young_globals.push(slot);
        }
    }

    #[inline(always)]
    pub(super) fn context<'m>(&'m mut self, console: &'m mut dyn Console) -> Context<'m> {
        let Machine { heap, state, options, .. } = self;
        Context { heap, state, console, interrupt: &options.interrupt }
    }

    /// The exception that a fault raises, unless it ends the run.
    #[cold]
    #[inline(never)]
    pub(super) fn exception(&mut self, fault: Fault) -> Result<Value, Stop> {
        match fault {
            Fault::Constant(exception) => Ok(self.identity(exception)),
            Fault::Message(exception, text) => {
                let fields = [self.identity(exception), self.heap.new_string(&text)];
                Ok(self.heap.new_block(0, &fields))
            }
            Fault::Observe => unreachable!("the call of the primitive has dealt with it"),
            Fault::Exhausted => Err(Stop::Exception(self.identity(Predefined::OutOfMemory))),
            Fault::Interrupted => {
                self.options.interrupt.store(false, Ordering::Relaxed);
                Err(Stop::Interrupted)
            }
            Fault::Exit(status) => Err(Stop::Exit(status)),
        }
    }
}

/// The system gives memory only to the pages that are touched.
fn new_stack(options: &Options) -> Box<[MaybeUninit<Value>]> {
    Box::new_uninit_slice(options.stack_limit / size_of::<Value>() + STACK_MARGIN)
}
