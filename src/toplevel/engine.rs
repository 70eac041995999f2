//! Running whole phrases on the course's semantics, in place of the bytecode machine.

use super::Outcome;
use super::output::Output;
use super::pipeline::Pipeline;
use super::world::{Memory, World};
use crate::report::Diagnostic;
use crate::runtime::Stop;
use crate::syntax::{Sources, Span};
use crate::theory::evaluation::{Abort, Currying, Display, Evaluated, Host, Machine, Scoping};
use crate::theory::term::{Env, Term, Value};
use crate::typing::tree::{Address, Item};

/// What runs a script.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Engine {
    /// The bytecode machine.
    #[default]
    Vm,
    /// The big-step semantics, with environments.
    Eval,
    /// The small-step semantics, by substitution.
    Step,
}

/// An engine other than the bytecode machine, with what its phrases have defined.
pub struct Interpreter {
    scoping: Scoping,
    memory: Memory,
}

impl Interpreter {
    pub fn new(engine: Engine) -> Option<Interpreter> {
        let scoping = match engine {
            Engine::Vm => return None,
            Engine::Eval => Scoping::Static,
            Engine::Step => Scoping::Substitution,
        };
        Some(Interpreter { scoping, memory: Memory::default() })
    }

    /// Runs the items of a well-typed phrase.
    pub fn run(
        &mut self,
        items: &[Item],
        pipeline: &mut Pipeline,
        sources: &mut Sources,
        output: &mut Output,
    ) -> Outcome {
        let scoping = self.scoping;
        self.within(pipeline, sources, output, |world| {
            items.iter().try_for_each(|item| {
                let (term, idents) = world.translator().item(item);
                let values = evaluate(&term, scoping, world)?;
                let values = values.as_block().map(|tuple| tuple.fields.take()).unwrap_or_default();
                idents
                    .iter()
                    .zip(values)
                    .for_each(|(ident, value)| world.define(ident.stamp, value));
                Ok(())
            })
        })
    }

    /// Applies the function at this address to `()`.
    pub fn call(
        &mut self,
        function: &Address,
        pipeline: &mut Pipeline,
        sources: &mut Sources,
        output: &mut Output,
    ) -> Outcome {
        let scoping = self.scoping;
        self.within(pipeline, sources, output, |world| {
            let call = Term::from(world.value_at(function, None)?).applied_to([world
                .vocabulary()
                .unit
                .clone()
                .into()]);
            evaluate(&call, scoping, world).map(drop)
        })
    }

    /// Does some work in the world, and reports it if it ends badly.
    pub(super) fn within(
        &mut self,
        pipeline: &mut Pipeline,
        sources: &mut Sources,
        output: &mut Output,
        work: impl FnOnce(&mut World) -> Evaluated<()>,
    ) -> Outcome {
        let mut world = World::new(pipeline, sources, output, &mut self.memory);
        let headline = match work(&mut world) {
            Ok(()) => return Outcome::Done,
            Err(Abort::Raise(exception)) => return world.uncaught(&exception),
            Err(Abort::Exit(status)) => return pipeline.stopped(Stop::Exit(status), output),
            Err(Abort::Interrupted) => return pipeline.stopped(Stop::Interrupted, output),
            Err(Abort::Refused(what)) => format!("Error: This engine cannot {what}"),
            Err(abort) => {
                format!("Wrong: {}.", Display::default().reason(&abort).unwrap_or_default())
            }
        };
        pipeline.machine.state.flush_standard_channels(output);
        output.report(&Diagnostic::complaint(Span::NOWHERE, headline), sources)
    }
}

fn evaluate(term: &Term, scoping: Scoping, world: &mut World) -> Evaluated<Value> {
    Machine::new(term, &Env::default(), scoping, Currying::AsWritten, world).run()
}
