//! One phrase's way through the phases: infer, compile, run, print.

mod checking;

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use rustc_hash::FxHashMap;

use super::answers::{Answers, line};
use super::engine::Interpreter;
use super::output::Output;
use super::printers::Printers;
use super::repair::Settlements;
use super::retention::{Retention, Scope, Scoped};
use super::timing::Cost;
use super::trace::{Observer, Trace};
use super::{Engine, Event, Options, Outcome, uncaught};
use crate::compile::{self, Globals, Stage};
use crate::library;
use crate::report::Limits;
use crate::runtime::{self, Console, Handle, Machine, Stop, Typing, Value};
use crate::syntax::ast::Item;
use crate::syntax::{Sources, Span};
use crate::typing::signature::Entry;
use crate::typing::tree::{self, Address, Name};
use crate::typing::{
    Answer, Checked, Code, Defined, Env, Ident, Library, LibraryText, PrimitiveType, Printer, Ty,
    Typer,
};

/// The two environments, and the checker and the machine that they refer into.
pub struct Pipeline {
    pub typer: Typer,
    pub machine: Machine,
    /// The typing environment.
    pub env: Env,
    /// The typing environment as it was before the user defined anything.
    pub standard: Env,
    /// The evaluation environment.
    pub globals: Globals,
    pub retention: Retention,
    pub limits: Limits,
    pub printers: Printers,
    pub traces: Vec<Trace>,
    /// If there is one, it runs the phrases, which then get no answers.
    pub interpreter: Option<Interpreter>,
    /// The primitives that have been needed as functions, by the runtime's names.
    primitives: FxHashMap<Name, Handle>,
    /// Where `Stdlib` keeps the function that runs what `at_exit` was given.
    at_exit: Option<Address>,
    interrupt: Arc<AtomicBool>,
    pub settlements: Settlements,
    /// What the latest run of the machine cost.
    pub last_run: Option<Cost>,
    /// Whether that is wanted, since reading the clock is a call to the system.
    pub is_timed: bool,
}

/// The outcome of a phrase that did not get to its end. The sink has been told why.
type Step<T> = Result<T, Outcome>;

pub(super) const LIBRARY: Library = Library {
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
            arity: known.arity,
            ty: if let Typing::Public(ty) = known.typing { Some(ty) } else { None },
        })
    },
};

impl Pipeline {
    /// Starts with `Stdlib` open.
    pub fn new(options: &Options, sources: &mut Sources, output: &mut Output) -> Pipeline {
        let interrupt = options.interrupt.clone();
        let mut typer = Typer::new(LIBRARY, interrupt.clone());
        let mut machine = Machine::new(runtime::Options {
            interrupt: interrupt.clone(),
            collect_always: options.collect_always,
            heap_limit: options.heap_limit,
            stack_limit: options.stack_limit,
        });
        machine.state.describe_start(
            options.arguments.clone(),
            options.interactive,
            options.sandbox,
        );
        let mut globals = Globals::default();
        for exception in typer.predefined_exceptions() {
            globals.bind_predefined(exception, &exception.name, &mut machine);
        }
        let verdict = typer.open_stdlib(sources);
        let (env, at_exit) = (
            verdict.env.clone(),
            verdict.env.value("do_at_exit").map(|found| found.address.clone()),
        );
        let mut retention = Retention::default();
        retention.keeps_all = options.untyped || options.engine != Engine::Vm;
        let mut pipeline = Pipeline {
            typer,
            machine,
            standard: env.clone(),
            env,
            globals,
            retention,
            limits: Limits::default(),
            printers: Printers::default(),
            traces: Vec::new(),
            interpreter: None,
            primitives: FxHashMap::default(),
            at_exit,
            interrupt,
            settlements: Settlements::default(),
            last_run: None,
            is_timed: false,
        };
        // A failure is reported here, and every later use of a missing name is reported too.
        let _ = pipeline.accept(verdict, sources, output);
        pipeline
    }

    /// Types, compiles and runs one phrase, which binds nothing if it fails.
    pub fn execute(
        &mut self,
        items: &[Item],
        sources: &mut Sources,
        output: &mut Output,
    ) -> Step<Vec<Defined>> {
        let (Checked { code, answer }, env) =
            self.infer_items(items, sources, output, |typer, sources, env| {
                typer.check_phrase(sources, env, items)
            })?;
        if let Some(mut interpreter) = self.interpreter.take() {
            let outcome = interpreter.run(code, self, sources, output);
            self.interpreter = Some(interpreter);
            (outcome == Outcome::Done).then(|| self.env = env).ok_or(outcome)?;
            return Ok(answer.defined());
        }
        let value = self.run(code, sources, output)?;
        let before = std::mem::replace(&mut self.env, env);
        if output.answers {
            // A printer may collect, and the phrase may have shadowed what it has yet to show.
            let _held = (self.machine.hold(value), self.hold_definitions(&answer));
            let mut answers = self.answers(&before);
            answers.flush(output);
            match &answer {
                Answer::Value(ty) => answers.value(value, *ty, output),
                Answer::Definitions(defined) => answers.definitions(defined, output),
            }
        }
        Ok(answer.defined())
    }

    fn hold_definitions(&mut self, answer: &Answer) -> Vec<Handle> {
        let Answer::Definitions(defined) = answer else { return Vec::new() };
        let values = (defined.iter())
            .filter(|it| matches!(&it.entry, Entry::Value(value) if value.primitive.is_none()));
        let hold = |it: &Defined| {
            let root = self.globals.value(&Address::of(&it.address.root), &self.machine)?;
            Some(self.machine.hold(root))
        };
        values.filter_map(hold).collect()
    }

    /// Answers earlier definitions again, with the values that they have now.
    pub fn list(&mut self, defined: &[Defined], output: &mut Output) {
        if !self.is_interrupted() {
            self.answers(&self.env.clone()).definitions(defined, output);
        }
    }

    /// Types a file without running it, and emits its signature as `ocamlc -i` prints it.
    pub fn check(&mut self, items: &[Item], sources: &mut Sources, output: &mut Output) -> Outcome {
        let checked = self.infer_items(items, sources, output, |typer, sources, env| {
            typer.check_file(sources, env, items)
        });
        checked.map_or_else(
            |outcome| outcome,
            |(signature, _)| {
                for (_, item) in Printer::new(&mut self.typer.store, &self.env).items(&signature) {
                    output.emit(Event::Definition { text: &line(&item) });
                }
                Outcome::Done
            },
        )
    }

    /// Runs what `at_exit` was given, and flushes the channels. It is called after `exit` too.
    pub fn finish(&mut self, sources: &mut Sources, output: &mut Output) -> Outcome {
        if let (Some(mut interpreter), Some(at_exit)) =
            (self.interpreter.take(), self.at_exit.clone())
        {
            let outcome = interpreter.call(&at_exit, self, sources, output);
            self.machine.state.flush_standard_channels(output);
            return outcome;
        }
        let Some(at_exit) =
            self.at_exit.as_ref().and_then(|address| self.globals.value(address, &self.machine))
        else {
            return Outcome::Done;
        };
        let result = self.apply(at_exit, &[Value::UNIT], output);
        self.machine.state.flush_standard_channels(output);
        result.map_or_else(|stop| self.stopped(stop, output), |_| Outcome::Done)
    }

    /// Calls a function of the program's.
    pub fn apply(
        &mut self,
        function: Value,
        arguments: &[Value],
        console: &mut dyn Console,
    ) -> Result<Value, Stop> {
        let Pipeline { typer: Typer { store, .. }, env, globals, retention, .. } = self;
        let scope = Scope { store, env, globals, retention };
        self.machine.apply(function, arguments, &mut Scoped(console, scope))
    }

    /// Compiles and runs code, after the library's modules that it needs.
    pub fn run(&mut self, code: Code, sources: &mut Sources, output: &mut Output) -> Step<Value> {
        code.needs.iter().try_for_each(|unit| self.link(unit, sources, output))?;
        let first_slot = self.machine.slot_count();
        let (program, globals) = compile::phrase(
            &code.items,
            &self.globals,
            &mut self.typer.store,
            sources,
            &mut self.machine,
        );
        self.retention.running = first_slot..self.machine.slot_count();
        let Pipeline { typer: Typer { store, .. }, env, traces, retention, .. } = self;
        let (earlier, limits) = (&self.globals, self.limits);
        let console =
            &mut Observer { output, traces, store, env, globals: earlier, retention, limits };
        let start = self.is_timed.then(|| Cost::so_far(&self.machine));
        let result = self.machine.run(program, console);
        self.retention.running = 0..0;
        self.last_run = start.map(|start| Cost::so_far(&self.machine).since(start));
        let value = result.map_err(|stop| {
            // Printing the exception may run code, which would replace the backtrace.
            let explanation = match stop {
                Stop::Exception(exception) => uncaught::explain(exception, &self.machine, sources),
                Stop::Interrupted | Stop::Exit(_) => None,
            };
            let outcome = self.stopped(stop, output);
            explanation.inspect(|text| output.explain(text));
            outcome
        })?;
        self.globals = globals;
        Ok(value)
    }

    /// Compiles code as [`Pipeline::run`] does, and shows it instead of running it.
    pub fn list_code(
        &mut self,
        stage: Stage,
        code: Code,
        sources: &mut Sources,
        output: &mut Output,
    ) -> Step<()> {
        code.needs.iter().try_for_each(|unit| self.link(unit, sources, output))?;
        let Pipeline { typer: Typer { store, .. }, globals, machine, .. } = self;
        let text = compile::listing(stage, &code.items, globals, store, sources, machine);
        output.emit(Event::View { text: &text });
        Ok(())
    }

    /// What lives at an address that is in scope. It may be in a module that has not run yet.
    pub fn value_at(
        &mut self,
        address: &Address,
        sources: &mut Sources,
        output: &mut Output,
    ) -> Step<Value> {
        self.link(&address.root, sources, output)?;
        self.globals.value(address, &self.machine).ok_or(Outcome::Failed)
    }

    pub fn library_value(
        &mut self,
        unit: &str,
        name: &str,
        sources: &mut Sources,
        output: &mut Output,
    ) -> Step<Value> {
        let verdict = self.typer.library_address(sources, unit, name);
        let (address, _) = self.accept(verdict, sources, output)?;
        self.value_at(&address, sources, output)
    }

    fn link(&mut self, unit: &Ident, sources: &mut Sources, output: &mut Output) -> Step<()> {
        if self.globals.value(&Address::of(unit), &self.machine).is_some() {
            return Ok(());
        }
        let verdict = self.typer.unit_code(sources, unit);
        let (code, _) = self.accept(verdict, sources, output)?;
        self.run(code, sources, output)?;
        self.retention.permanent.extend(self.globals.slot(unit).map(|slot| slot..slot + 1));
        for (unit, name) in Printers::hooks(&unit.name) {
            let hook = self.library_value(unit, name, sources, output)?;
            self.printers.hooks.insert(name, self.machine.hold(hook));
        }
        Ok(())
    }

    /// A function that applies the primitive, at whatever type.
    pub fn primitive_closure(
        &mut self,
        primitive: &tree::Primitive,
        sources: &mut Sources,
        output: &mut Output,
    ) -> Step<Value> {
        if let Some(known) = self.primitives.get(&primitive.name) {
            return Ok(known.value());
        }
        let kind = tree::ExprKind::Primitive {
            written: primitive.name.clone(),
            primitive: primitive.clone(),
        };
        let expr = tree::Expr { kind, ty: self.typer.store.variable(), span: Span::NOWHERE };
        let closure = self.run(
            Code { items: vec![tree::Item::Eval(expr)], needs: Vec::new() },
            sources,
            output,
        )?;
        self.primitives.insert(primitive.name.clone(), self.machine.hold(closure));
        Ok(closure)
    }

    pub fn is_interrupted(&self) -> bool {
        self.interrupt.load(Ordering::Relaxed)
    }

    /// `- : ty = value`
    pub fn answer(&mut self, value: Value, ty: Ty, output: &mut Output) {
        let _held = self.machine.hold(value);
        self.answers(&self.env.clone()).value(value, ty, output);
    }

    pub fn stopped(&mut self, stop: Stop, output: &mut Output) -> Outcome {
        self.machine.state.flush_standard_channels(output);
        match stop {
            Stop::Exit(status) => return Outcome::Exit(status),
            Stop::Interrupted => output
                .emit(Event::Exception { value: b"Stdlib.Sys.Break", text: b"Interrupted.\n" }),
            Stop::Exception(exception) => {
                self.answers(&self.env.clone()).exception(exception, output)
            }
        }
        Outcome::Failed
    }

    /// Types are named as they were `before` the phrase; constructors, as they are now.
    fn answers<'a>(&'a mut self, before: &'a Env) -> Answers<'a> {
        let printer = Printer::new(&mut self.typer.store, before);
        Answers {
            printer,
            env: &self.env,
            machine: &mut self.machine,
            printers: &self.printers,
            globals: &self.globals,
            retention: &self.retention,
            limits: self.limits,
        }
    }
}
