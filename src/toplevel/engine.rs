//! Running whole phrases on the course's semantics, in place of the bytecode machine.

use rustc_hash::FxHashSet;

use super::output::Output;
use super::pipeline::Pipeline;
use super::world::{Memory, World};
use super::{Event, Outcome};
use crate::compile::Stage;
use crate::report::Diagnostic;
use crate::runtime::Stop;
use crate::syntax::{Sources, Span};
use crate::theory::evaluation::{Abort, Currying, Display, Evaluated, Host, Machine, Scoping};
use crate::theory::secd;
use crate::theory::term::{Env, Term, Value};
use crate::theory::transform::{self, Manner, Transform};
use crate::typing::Code;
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
    /// The SECD machine. It and the transforms take the whole program at once, so a script runs
    /// only once it has all been read, and leaves no definitions for the next.
    Secd,
    Cps,
    Store,
    /// Continuation passing, and then store passing on the result.
    CpsStore,
    StoreCps,
    /// Runs nothing, and prints the whole program in the bytecode compiler's intermediate form.
    Ir,
    /// Runs nothing, and prints the whole program's bytecode.
    Bytecode,
}

impl Engine {
    /// The transforms to apply in turn, for an engine that takes the whole program.
    fn transforms(self) -> Option<&'static [Transform]> {
        use Transform::{Cps, Store};
        Some(match self {
            Engine::Vm | Engine::Eval | Engine::Step | Engine::Ir | Engine::Bytecode => {
                return None;
            }
            Engine::Secd => &[],
            Engine::Cps => &[Cps],
            Engine::Store => &[Store],
            Engine::CpsStore => &[Cps, Store],
            Engine::StoreCps => &[Store, Cps],
        })
    }

    /// Where the bytecode compiler stops, if its work is only to be printed.
    fn stage(self) -> Option<Stage> {
        match self {
            Engine::Ir => Some(Stage::Ir),
            Engine::Bytecode => Some(Stage::Bytecode),
            _ => None,
        }
    }

    pub(crate) fn can_emit(self) -> bool {
        self.transforms().is_some() || self.stage().is_some()
    }

    pub(crate) fn can_run(self) -> bool {
        self.stage().is_none()
    }
}

/// An engine other than the bytecode machine, with what its phrases have defined.
pub struct Interpreter {
    engine: Engine,
    emit: bool,
    memory: Memory,
    /// For an engine that takes the whole program: what it has been given so far.
    waiting: Option<Code>,
    /// The serial numbers of the exceptions that the program defines at its top level.
    exceptions: FxHashSet<i64>,
}

impl Interpreter {
    pub fn new(engine: Engine, emit: bool) -> Option<Interpreter> {
        let (memory, exceptions) = Default::default();
        let waiting = engine.can_emit().then(Code::default);
        (engine != Engine::Vm).then_some(Interpreter { engine, emit, memory, waiting, exceptions })
    }

    pub fn takes_whole_programs(&self) -> bool {
        self.waiting.is_some()
    }

    /// Runs the items of a well-typed phrase, or keeps them for later. A top-level exception is
    /// made only once, and so can be made at once.
    pub fn run(
        &mut self,
        Code { mut items, needs }: Code,
        pipeline: &mut Pipeline,
        sources: &mut Sources,
        output: &mut Output,
    ) -> Outcome {
        if let Some(waiting) = &mut self.waiting {
            let waits =
                |item: &mut Item| !self.engine.can_run() || !matches!(item, Item::Extension { .. });
            waiting.items.extend(items.extract_if(.., waits));
            waiting.needs.extend(needs);
        }
        let (scoping, mut exceptions) = (self.scoping(), Vec::new());
        let outcome = self.within(pipeline, sources, output, |world| {
            items.iter().try_for_each(|item| {
                let (term, idents) = world.translator().item(item);
                let values = evaluate(&term, scoping, world)?;
                let values = values.as_block().map(|tuple| tuple.fields.take()).unwrap_or_default();
                for (ident, value) in idents.iter().zip(values) {
                    if let Value::Identity(exception) = &value {
                        exceptions.push(exception.serial);
                    }
                    world.define(ident.stamp, value);
                }
                Ok(())
            })
        });
        self.exceptions.extend(exceptions);
        outcome
    }

    /// Runs or prints the program that was kept, whose reading has ended in this way. What came
    /// before a phrase that was refused still runs, but half a program is not printed.
    pub fn end_script(
        &mut self,
        reading: Outcome,
        pipeline: &mut Pipeline,
        sources: &mut Sources,
        output: &mut Output,
    ) -> Outcome {
        let runs = self.engine.can_run() && !self.emit;
        let code = self.waiting.as_mut().map(std::mem::take);
        let Some(code) = code.filter(|_| runs || reading == Outcome::Done) else { return reading };
        if let Some(stage) = self.engine.stage() {
            return pipeline.list_code(stage, code, sources, output).err().unwrap_or(reading);
        }
        let Some(transforms) = self.engine.transforms() else { return reading };
        let (exceptions, mut text) = (self.emit.then(|| self.exceptions.clone()), None);
        let outcome = self.within(pipeline, sources, output, |world| {
            text = whole(&code.items, transforms, exceptions.as_ref(), world)?;
            Ok(())
        });
        text.iter().for_each(|text| output.emit(Event::View { text: text.as_bytes() }));
        if outcome == Outcome::Done { reading } else { outcome }
    }

    /// Applies the function at this address to `()`.
    pub fn call(
        &mut self,
        function: &Address,
        pipeline: &mut Pipeline,
        sources: &mut Sources,
        output: &mut Output,
    ) -> Outcome {
        let scoping = self.scoping();
        self.within(pipeline, sources, output, |world| {
            let unit = world.vocabulary().unit.clone().into();
            evaluate(
                &Term::from(world.value_at(function, None)?).applied_to([unit]),
                scoping,
                world,
            )
            .map(drop)
        })
    }

    fn scoping(&self) -> Scoping {
        if self.engine == Engine::Step { Scoping::Substitution } else { Scoping::Static }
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

/// Compiles a whole program and runs it. Given the program's own exceptions, gives its text instead.
fn whole(
    items: &[Item],
    transforms: &[Transform],
    emit: Option<&FxHashSet<i64>>,
    world: &mut World,
) -> Evaluated<Option<String>> {
    let unit = world.vocabulary().unit.clone().into();
    let program = world.translator().program(items, &unit);
    let program = transform::transform(
        &program,
        transforms,
        Manner { raw: false, standalone: emit.is_some() },
        world,
    )?;
    Ok(match (transforms, emit) {
        ([], Some(_)) => Some(
            secd::listing(&secd::compile(&program))
                .iter()
                .map(|line| format!("{line}\n"))
                .collect(),
        ),
        (_, Some(exceptions)) => Some(transform::source(&program, exceptions, world)?),
        ([], None) => secd::run(&secd::compile(&program), world).map(|_| None)?,
        (_, None) => transform::run(&program, transforms, world).map(|_| None)?,
    })
}
