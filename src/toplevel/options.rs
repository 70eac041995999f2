//! What a session is started with.

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

use super::{Engine, Warnings};
use crate::runtime;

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
    /// In bytes. Past it, `Out_of_memory` is raised.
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
        let runtime::Options { heap_limit, stack_limit, .. } = Default::default();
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
