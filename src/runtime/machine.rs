//! The machine, as the rest of the toplevel sees it.
//!
//! Invariant: between runs the nursery is empty, so no value moves. A value that a run has given
//! stays good until the next run; to keep it longer, [`Machine::hold`] it.

use std::rc::Rc;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use super::primitives::State;
use super::{Console, Heap, Value, View};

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
        Options { stack_limit: 256 << 20, heap_limit: 4 << 30, interrupt, collect_always: false }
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
}

impl Machine {
    pub fn new(options: Options) -> Machine {
        Machine { heap: Heap::new(options.heap_limit), state: State::default() }
    }

    /// Gives the value of the phrase's last expression, or `()`.
    pub fn run(&mut self, program: Program, console: &mut dyn Console) -> Result<Value, Stop> {
        self.apply(program.0, &[Value::UNIT], console)
    }

    pub fn apply(
        &mut self,
        _function: Value,
        _arguments: &[Value],
        _console: &mut dyn Console,
    ) -> Result<Value, Stop> {
        todo!()
    }

    pub fn view(&self, value: Value) -> View<'_> {
        self.heap.view(value)
    }

    pub fn hold(&mut self, value: Value) -> Handle {
        Handle(Rc::new(value))
    }
}
