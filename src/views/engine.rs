//! Running whole phrases on the course's semantics, in place of the bytecode machine.

use rustc_hash::FxHashSet;

use super::untyped;
use super::world::{Memory, World};
use crate::compile::Stage;
use crate::pipeline::{Event, Output, Pipeline, Step};
use crate::syntax::ast;
use crate::theory::evaluation::{Currying, Evaluated, Host, Machine, Scoping};
use crate::theory::secd;
use crate::theory::term::{Env, Term, Value};
use crate::theory::transform::{self, Manner, Transform};
use crate::typing::tree::Item;
use crate::typing::{Checked, Code, Defined};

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
    /// Whether expressions go unchecked.
    untyped: bool,
    memory: Memory,
    /// For an engine that takes the whole program: what it has been given so far.
    waiting: Option<Code>,
    /// The serial numbers of the exceptions that the program defines at its top level.
    exceptions: FxHashSet<i64>,
}

impl Interpreter {
    pub fn new(engine: Engine, emit: bool, untyped: bool) -> Option<Interpreter> {
        let engine = if untyped { Engine::Eval } else { engine };
        let (memory, exceptions) = Default::default();
        let waiting = engine.can_emit().then(Code::default);
        (engine != Engine::Vm).then_some(Interpreter {
            engine,
            emit,
            untyped,
            memory,
            waiting,
            exceptions,
        })
    }

    pub fn takes_whole_programs(&self) -> bool {
        self.waiting.is_some()
    }

    /// Checks a phrase and runs it, with no answer. Gives what it defined.
    pub fn execute(
        &mut self,
        items: &[ast::Item],
        pipeline: &mut Pipeline,
        output: &mut Output,
    ) -> Step<Vec<Defined>> {
        if !self.untyped {
            return self.check_and_run(items, pipeline, output);
        }
        for item in items {
            if let ast::ItemKind::Eval(_) | ast::ItemKind::Let { .. } = item.kind {
                untyped::run(item, &mut self.memory, pipeline, output)?;
            } else {
                self.check_and_run(std::slice::from_ref(item), pipeline, output)?;
            }
        }
        Ok(Vec::new())
    }

    fn check_and_run(
        &mut self,
        items: &[ast::Item],
        pipeline: &mut Pipeline,
        output: &mut Output,
    ) -> Step<Vec<Defined>> {
        let (Checked { code, answer }, types) =
            pipeline.check(items, &pipeline.types().clone(), output)?;
        self.run(code, pipeline, output)?;
        pipeline.adopt_types(types);
        Ok(answer.defined())
    }

    /// Runs the items of a well-typed phrase, or keeps them for later. A top-level exception is
    /// made only once, and so can be made at once.
    fn run(
        &mut self,
        Code { mut items, needs }: Code,
        pipeline: &mut Pipeline,
        output: &mut Output,
    ) -> Step<()> {
        if let Some(waiting) = &mut self.waiting {
            let waits =
                |item: &mut Item| !self.engine.can_run() || !matches!(item, Item::Extension { .. });
            waiting.items.extend(items.extract_if(.., waits));
            waiting.needs.extend(needs);
        }
        let (scoping, mut exceptions) = (self.scoping(), Vec::new());
        let outcome = World::new(pipeline, output, &mut self.memory).attempt(|world| {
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
        reading: Step<()>,
        pipeline: &mut Pipeline,
        output: &mut Output,
    ) -> Step<()> {
        let runs = self.engine.can_run() && !self.emit;
        let code = self.waiting.as_mut().map(std::mem::take);
        let Some(code) = code.filter(|_| runs || reading.is_ok()) else { return reading };
        if let Some(stage) = self.engine.stage() {
            return pipeline.list_code(stage, code, output).and(reading);
        }
        let Some(transforms) = self.engine.transforms() else { return reading };
        let (exceptions, mut text) = (self.emit.then(|| self.exceptions.clone()), None);
        let outcome = World::new(pipeline, output, &mut self.memory).attempt(|world| {
            text = whole(&code.items, transforms, exceptions.as_ref(), world)?;
            Ok(())
        });
        text.iter().for_each(|text| output.emit(Event::View { text: text.as_bytes() }));
        outcome.and(reading)
    }

    /// Runs what `at_exit` was given, and flushes the channels.
    pub fn finish(&mut self, pipeline: &mut Pipeline, output: &mut Output) -> Step<()> {
        let Some(at_exit) = pipeline.at_exit().cloned() else { return Ok(()) };
        let scoping = self.scoping();
        let finished = World::new(pipeline, output, &mut self.memory).attempt(|world| {
            let unit = world.vocabulary().unit.clone().into();
            let call = Term::from(world.value_at(&at_exit, None)?).applied_to([unit]);
            evaluate(&call, scoping, world).map(drop)
        });
        pipeline.flush(output);
        finished
    }

    fn scoping(&self) -> Scoping {
        if self.engine == Engine::Step { Scoping::Substitution } else { Scoping::Static }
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
        Manner { standalone: emit.is_some(), ..Manner::default() },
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
