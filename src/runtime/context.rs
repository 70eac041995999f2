//! What a primitive sees of the machine, and the ways in which it can fail.
//!
//! A primitive gets the heap, the runtime's state and the console, but not the stack. It does not
//! raise an exception itself: it returns a [`Fault`], and the machine does the raising.
//!
//! Invariant: no collection happens while a primitive runs, so it may hold values in Rust's locals.
//! It must keep none for later, since the collector would not update them.

use std::io;
use std::ops::{Deref, DerefMut};
use std::sync::atomic::{AtomicBool, Ordering};

use super::primitives::State;
use super::{Heap, Machine, Roots, Value, meter};

/// The program's standard channels.
pub trait Console {
    fn write_stdout(&mut self, bytes: &[u8]) -> io::Result<()>;
    fn write_stderr(&mut self, bytes: &[u8]) -> io::Result<()>;
    /// As [`io::Read::read`]: 0 is the end of the input.
    fn read_stdin(&mut self, buffer: &mut [u8]) -> io::Result<usize>;

    /// Calls `work`, which runs another program, with the terminal as that would expect it.
    fn hand_over(&mut self, work: &mut dyn FnMut()) {
        work();
    }

    /// Is shown the arguments of a primitive that fails with [`Fault::Observe`].
    fn observe(&mut self, _machine: &Machine, _arguments: &[Value]) {}

    /// Is asked by each major collection. With no answer, every global slot keeps its value.
    fn roots(&self) -> Option<Roots> {
        None
    }
}

/// Stands for its [`Heap`]. No collection happens while a primitive runs, so its arguments and
/// whatever it allocates stay where they are; but it must keep no [`Value`] in `state`.
pub struct Context<'m> {
    pub heap: &'m mut Heap,
    pub state: &'m mut State,
    pub console: &'m mut dyn Console,
    pub(super) interrupt: &'m AtomicBool,
}

impl Context<'_> {
    /// To be called now and then by whatever may take long.
    pub fn poll(&self) -> Result<(), Fault> {
        if self.interrupt.load(Ordering::Relaxed) { Err(Fault::Interrupted) } else { Ok(()) }
    }

    /// To be called before building a text whose length the program has chosen.
    pub fn afford(&self, bytes: usize) -> Result<(), Fault> {
        self.check_size(bytes / size_of::<Value>())?;
        if meter::is_short(bytes) { Err(Fault::OUT_OF_MEMORY) } else { Ok(()) }
    }
}

impl Deref for Context<'_> {
    type Target = Heap;

    fn deref(&self) -> &Heap {
        self.heap
    }
}

impl DerefMut for Context<'_> {
    fn deref_mut(&mut self) -> &mut Heap {
        self.heap
    }
}

pub type Outcome = Result<Value, Fault>;

#[derive(Debug)]
pub enum Fault {
    /// Raises an exception that has no argument.
    Constant(Predefined),
    /// Raises an exception whose argument is a string.
    Message(Predefined, Vec<u8>),
    /// No failure: the console is to look at the arguments, and the primitive then gives `()`.
    Observe,
    /// `Out_of_memory`, past every handler.
    Exhausted,
    Interrupted,
    Exit(i32),
}

impl Fault {
    pub const OUT_OF_MEMORY: Fault = Fault::Constant(Predefined::OutOfMemory);
    pub const END_OF_FILE: Fault = Fault::Constant(Predefined::EndOfFile);
    pub const DIVISION_BY_ZERO: Fault = Fault::Constant(Predefined::DivisionByZero);
    pub const NOT_FOUND: Fault = Fault::Constant(Predefined::NotFound);

    pub fn failure(message: impl Into<Vec<u8>>) -> Fault {
        Fault::Message(Predefined::Failure, message.into())
    }

    pub fn invalid_argument(message: impl Into<Vec<u8>>) -> Fault {
        Fault::Message(Predefined::InvalidArgument, message.into())
    }

    pub fn sys_error(message: impl Into<Vec<u8>>) -> Fault {
        Fault::Message(Predefined::SysError, message.into())
    }
}

/// The exceptions that the runtime itself knows. OCaml numbers them in this order, from -1 down.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Predefined {
    OutOfMemory,
    SysError,
    Failure,
    InvalidArgument,
    EndOfFile,
    DivisionByZero,
    NotFound,
    MatchFailure,
    StackOverflow,
    AssertFailure = 10,
    LazyUndefined = 12,
}

impl Predefined {
    /// Indexed by the variants. The runtime never raises the two that have none.
    pub const NAMES: [&str; 13] = [
        "Out_of_memory",
        "Sys_error",
        "Failure",
        "Invalid_argument",
        "End_of_file",
        "Division_by_zero",
        "Not_found",
        "Match_failure",
        "Stack_overflow",
        "Sys_blocked_io",
        "Assert_failure",
        "Undefined_recursive_module",
        "CamlinternalLazy.Undefined",
    ];
}
