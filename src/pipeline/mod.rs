//! The stages of a phrase, around the two environments that they read and extend.
//!
//! | Stage | Method | In | Out |
//! |---|---|---|---|
//! | Check | [`Pipeline::check`] | Items, the typing environment | A typed tree, a new typing environment |
//! | Compile | [`Pipeline::compile`] | A typed tree, the evaluation environment | Bytecode, a new evaluation environment |
//! | Run | [`Pipeline::run`] | Bytecode | A value |
//! | Answer | [`Pipeline::answer`] | A value and its type | An [`Event`] |
//!
//! `session/phrase.rs` puts them in a row.
//!
//! Invariant: no stage binds a name. The new environments count only once they are given to
//! [`Pipeline::adopt`], so a phrase that fails at any stage binds nothing.

mod answers;
mod checking;
mod checkpoint;
mod cost;
mod event;
mod names;
mod output;
mod printers;
mod retention;
mod running;
mod show;
mod trace;
mod uncaught;
mod warnings;

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use rustc_hash::FxHashMap;

pub use self::checkpoint::Checkpoint;
pub use self::cost::Cost;
pub use self::event::{Event, Message, Place, Sink, Stream};
pub use self::output::{Halt, Output, Step};
use self::printers::Printers;
use self::retention::Retention;
pub use self::show::Sort;
use self::trace::Trace;
pub use self::warnings::Warnings;
use crate::compile::Globals;
use crate::diagnose::Settlements;
use crate::library;
use crate::render::{Diagnostic, Limits};
use crate::runtime::{self, Handle, Machine, Typing, Value, meter};
use crate::syntax::Sources;
use crate::typing::tree::{Address, Name};
use crate::typing::{Env, Library, LibraryText, PrimitiveType, Statics, Store, Typer};

/// What a session's names mean. Both are persistent: a copy is cheap, and never changes.
#[derive(Clone)]
pub struct Environments {
    /// The typing environment, Γ.
    pub types: Env,
    /// The evaluation environment: the machine's slot for each variable.
    pub values: Globals,
}

/// The two environments, and the checker and the machine that they refer into.
pub struct Pipeline {
    sources: Sources,
    typer: Typer,
    machine: Machine,
    current: Environments,
    /// The typing environment as it was before the user defined anything.
    standard: Env,
    retention: Retention,
    limits: Limits,
    printers: Printers,
    traces: Vec<Trace>,
    /// The primitives that have been needed as functions, by the runtime's names.
    primitives: FxHashMap<Name, Handle>,
    /// Where `Stdlib` keeps the function that runs what `at_exit` was given.
    at_exit: Option<Address>,
    interrupt: Arc<AtomicBool>,
    settlements: Settlements,
    stopwatch: cost::Stopwatch,
}

/// What a pipeline is started with.
pub struct Setup {
    pub machine: runtime::Options,
    /// `Sys.argv`.
    pub arguments: Vec<Vec<u8>>,
    pub interactive: bool,
    pub sandbox: bool,
    /// Whether another engine will run the phrases.
    pub is_shared: bool,
}

pub const LIBRARY: Library = Library {
    names: || library::names().collect(),
    text: |name| {
        library::unit(name).map(|unit| LibraryText {
            implementation: unit.implementation,
            interface: unit.interface,
        })
    },
    primitive: |name| {
        let known = runtime::primitive(name)?;
        Some(PrimitiveType {
            role: known.role,
            arity: known.arity,
            ty: if let Typing::Public(ty) = known.typing { Some(ty) } else { None },
        })
    },
};

impl Pipeline {
    /// Starts with `Stdlib` open.
    pub fn new(setup: Setup, mut sources: Sources, output: &mut Output) -> Pipeline {
        let interrupt = setup.machine.interrupt.clone();
        let mut typer = Typer::new(LIBRARY, interrupt.clone());
        let mut machine = Machine::new(setup.machine);
        machine.state.describe_start(setup.arguments, setup.interactive, setup.sandbox);
        let mut values = Globals::default();
        for exception in typer.predefined_exceptions() {
            values.bind_predefined(exception, &exception.name, &mut machine);
        }
        let verdict = typer.open_stdlib(&mut sources);
        let types = verdict.env.clone();
        let mut pipeline = Pipeline {
            sources,
            typer,
            machine,
            standard: types.clone(),
            at_exit: types.value("do_at_exit").map(|found| found.address.clone()),
            current: Environments { types, values },
            retention: Retention::new(setup.is_shared),
            limits: Limits::default(),
            printers: Printers::default(),
            traces: Vec::new(),
            primitives: FxHashMap::default(),
            interrupt,
            settlements: Settlements::default(),
            stopwatch: Default::default(),
        };
        // A failure is reported here, and every later use of a missing name is reported too.
        let _ = pipeline.consult(&[], output, |_, _| verdict);
        pipeline
    }

    /// Starts afresh. The sources stay, since a file may be in the middle of being run.
    pub fn restart(&mut self, setup: Setup, output: &mut Output) {
        let sources = std::mem::take(&mut self.sources);
        meter::unwatched(|| *self = Pipeline::new(setup, sources, output));
    }

    /// Frees nothing, for a process that is about to end. The program's files are still closed.
    pub fn abandon(mut self) {
        drop(std::mem::take(&mut self.machine.state));
        std::mem::forget(self);
    }

    /// Binds what a phrase has defined.
    pub fn adopt(&mut self, environments: Environments) {
        self.current = environments;
    }

    /// Binds names whose values another engine holds.
    pub fn adopt_types(&mut self, types: Env) {
        self.current.types = types;
    }

    pub fn types(&self) -> &Env {
        &self.current.types
    }

    /// What the library's and the prelude's names mean, whatever the user has shadowed.
    pub fn standard(&self) -> &Env {
        &self.standard
    }

    /// What lives at an address, if the definition has run.
    pub fn global(&self, address: &Address) -> Option<Value> {
        self.current.values.value(address, &self.machine)
    }

    pub fn sources(&self) -> &Sources {
        &self.sources
    }

    pub fn sources_mut(&mut self) -> &mut Sources {
        &mut self.sources
    }

    /// Lends the checker, in the current typing environment.
    pub fn statics(&mut self) -> Statics<'_> {
        Statics { typer: &mut self.typer, sources: &mut self.sources, env: &self.current.types }
    }

    pub fn store(&self) -> &Store {
        &self.typer.store
    }

    pub fn store_mut(&mut self) -> &mut Store {
        &mut self.typer.store
    }

    pub fn machine(&self) -> &Machine {
        &self.machine
    }

    pub fn machine_mut(&mut self) -> &mut Machine {
        &mut self.machine
    }

    /// How much of a value an answer shows.
    pub fn limits(&mut self) -> &mut Limits {
        &mut self.limits
    }

    /// The flag that Ctrl-C and the limits set.
    pub fn interrupt(&self) -> &Arc<AtomicBool> {
        &self.interrupt
    }

    pub fn is_interrupted(&self) -> bool {
        self.interrupt.load(Ordering::Relaxed)
    }

    /// Whether there is an interrupt, which is then forgotten.
    pub fn take_interrupt(&self) -> bool {
        self.interrupt.swap(false, Ordering::Relaxed)
    }

    /// Passes on what the program has printed, so that it comes before a message.
    pub fn flush(&mut self, output: &mut Output) {
        self.machine.state.flush_standard_channels(output);
    }

    /// Reports an error.
    pub fn refuse(&self, error: &Diagnostic, output: &mut Output) -> Halt {
        output.refuse(error, &self.sources)
    }
}
