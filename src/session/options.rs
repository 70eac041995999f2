//! What a session is started with.

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

use crate::pipeline::{Setup, Warnings};
use crate::runtime::{Options as MachineOptions, meter};
use crate::views::Engine;

/// Start from [`Options::default`] and set what differs.
#[derive(Clone, Debug)]
pub struct Options {
    /// Whether the built-in `prelude.ml` is loaded.
    pub prelude: bool,
    /// Modules to open at the start.
    pub open: Vec<String>,
    /// Where `#use` looks after the current folder.
    pub include: Vec<PathBuf>,
    pub warnings: Warnings,
    /// Any but the default gives no answers, and so suits only scripts.
    pub engine: Engine,
    /// Whether expressions go unchecked. They then run on [`Engine::Eval`], whatever `engine` is.
    pub untyped: bool,
    /// An engine that compiles is to print the program, and not run it.
    pub emit: bool,
    /// `Sys.argv`.
    pub arguments: Vec<Vec<u8>>,
    /// `Sys.interactive`.
    pub interactive: bool,
    /// Setting this, from any thread, stops the phrase that is running.
    pub interrupt: Arc<AtomicBool>,
    /// How long each phrase may take or, if the session is not `interactive`, all its work together.
    /// A [`Sink::read_input`](super::Sink::read_input) that waits must heed `interrupt`.
    pub time_limit: Option<Duration>,
    /// In bytes. Past it, `Out_of_memory` is raised. It covers the checker, the views and the other
    /// engines too if the global allocator is a [`Meter`](crate::Meter).
    pub heap_limit: usize,
    /// In bytes. Past it, `Stack_overflow` is raised.
    pub stack_limit: usize,
    /// Denies programs and their directives all files, and the environment.
    pub sandbox: bool,
    /// Runs a collection at every allocation, which finds missing roots in tests.
    pub collect_always: bool,
}

impl Default for Options {
    fn default() -> Options {
        let MachineOptions { heap_limit, stack_limit, .. } = Default::default();
        Options {
            prelude: true,
            open: Vec::new(),
            include: Vec::new(),
            warnings: Warnings::default(),
            engine: Engine::default(),
            untyped: false,
            emit: false,
            arguments: vec![b"miniml".to_vec()],
            interactive: true,
            interrupt: Arc::default(),
            time_limit: None,
            heap_limit,
            stack_limit,
            sandbox: false,
            collect_always: false,
        }
    }
}

impl Options {
    pub(super) fn setup(&self) -> Setup {
        let Options { heap_limit, stack_limit, collect_always, interactive, sandbox, .. } = *self;
        let interrupt = self.interrupt.clone();
        Setup {
            machine: MachineOptions { interrupt, collect_always, heap_limit, stack_limit },
            arguments: self.arguments.clone(),
            interactive,
            sandbox,
            is_shared: self.untyped || self.engine != Engine::Vm,
        }
    }

    /// Lowers the limits to what the system will give, so that running out is an exception and not
    /// the end of the process. Gives the limit for the memory that is not in the ML heap.
    pub(super) fn fit_to_system(&mut self) -> usize {
        /// For the nursery, the checker and Rust's own stack.
        const KEPT_BACK: usize = 96 << 20;
        const LEAST: usize = 1 << 20;
        let wanted = self.heap_limit.saturating_mul(4).saturating_add(self.stack_limit);
        let room = meter::address_space(wanted.saturating_add(4 * KEPT_BACK));
        let room = room.saturating_sub(KEPT_BACK);
        self.stack_limit = self.stack_limit.min(LEAST.max(room / 2));
        let room = room.saturating_sub(self.stack_limit);
        // The heap may be a third over its limit before a program is stopped for good.
        self.heap_limit = self.heap_limit.min(LEAST.max(room / 3 * 2));
        self.heap_limit.min(LEAST.max(room / 4))
    }
}
