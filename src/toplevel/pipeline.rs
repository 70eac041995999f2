//! One phrase's way through the phases: infer, compile, run, print.

use super::output::Output;
use super::{Options, Outcome};
use crate::syntax::Sources;
use crate::syntax::ast::Item;

/// The two environments and the machine.
pub struct Pipeline {}

impl Pipeline {
    /// Loads and opens `Stdlib`.
    pub fn new(_options: &Options, _sources: &mut Sources, _output: &mut Output) -> Pipeline {
        todo!("load Stdlib")
    }

    /// Types, compiles and runs one phrase, which binds nothing if it fails. When `output.answers`
    /// is set, the program's standard output is flushed and then the answers are emitted.
    pub fn execute(
        &mut self,
        _items: &[Item],
        _sources: &mut Sources,
        _output: &mut Output,
    ) -> Outcome {
        todo!("infer, compile, run, print")
    }

    /// Types a file without running it, and emits its signature as `ocamlc -i` prints it.
    pub fn check(
        &mut self,
        _items: &[Item],
        _sources: &mut Sources,
        _output: &mut Output,
    ) -> Outcome {
        todo!("infer, print")
    }

    /// Runs what `at_exit` was given, and flushes the channels. It is called after `exit` too.
    pub fn finish(&mut self, _sources: &mut Sources, _output: &mut Output) -> Outcome {
        todo!("at_exit")
    }
}
