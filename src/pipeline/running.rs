//! Compiling checked code and running it, after the library's modules that it needs.
//!
//! Invariant: a module of the library runs at most once. It stays linked even if the phrase that
//! needed it fails.

use std::ops::Range;

use super::printers::Printers;
use super::retention::{Scope, Scoped};
use super::trace::Observer;
use super::{Event, Halt, Output, Pipeline, Step, uncaught};
use crate::compile::{self, Globals, Stage};
use crate::runtime::{Console, Program, Stop, Value};
use crate::syntax::Span;
use crate::typing::tree::{self, Address, Item};
use crate::typing::{Code, Ident};

/// A phrase's bytecode, and the slots that running it will fill.
pub struct Compiled {
    program: Program,
    slots: Range<u32>,
}

impl Pipeline {
    /// Gives the evaluation environment, once these modules of the library are in it.
    pub fn link(&mut self, units: &[Ident], output: &mut Output) -> Step<Globals> {
        units.iter().try_for_each(|unit| self.link_unit(unit, output))?;
        Ok(self.current.values.clone())
    }

    /// The new environment has a slot for each variable that the items define.
    pub fn compile(&mut self, items: &[Item], values: &Globals) -> (Compiled, Globals) {
        let Pipeline { typer, sources, machine, .. } = self;
        let first_slot = machine.slot_count();
        let (program, values) = compile::phrase(items, values, &mut typer.store, sources, machine);
        (Compiled { program, slots: first_slot..machine.slot_count() }, values)
    }

    /// Reports an exception that nothing catches.
    pub fn run(
        &mut self,
        Compiled { program, slots }: Compiled,
        output: &mut Output,
    ) -> Step<Value> {
        let Pipeline { typer, machine, current, traces, retention, limits, stopwatch, .. } = self;
        retention.running = slots;
        let (store, limits) = (&mut typer.store, *limits);
        let console = &mut Observer { output, traces, store, current, retention, limits };
        let result = stopwatch.time(machine, |machine| machine.run(program, console));
        retention.running = 0..0;
        result.map_err(|stop| {
            // Printing the exception may run code, which would replace the backtrace.
            let explanation = match stop {
                Stop::Exception(it) => uncaught::explain(it, &self.machine, &self.sources),
                Stop::Interrupted | Stop::Exit(_) => None,
            };
            let halt = self.stopped(stop, output);
            explanation.inspect(|text| output.explain(text));
            halt
        })
    }

    /// Compiles code, and shows it instead of running it.
    pub fn list_code(&mut self, stage: Stage, code: Code, output: &mut Output) -> Step<()> {
        let values = self.link(&code.needs, output)?;
        let Pipeline { typer, sources, machine, .. } = self;
        let text =
            compile::listing(stage, &code.items, &values, &mut typer.store, sources, machine);
        output.emit(Event::View { text: &text });
        Ok(())
    }

    /// Calls a function of the program's.
    pub fn apply(
        &mut self,
        function: Value,
        arguments: &[Value],
        console: &mut dyn Console,
    ) -> Result<Value, Stop> {
        let Pipeline { typer, current, retention, .. } = self;
        let scope = Scope { store: &typer.store, current, retention };
        self.machine.apply(function, arguments, &mut Scoped(console, scope))
    }

    /// Where `Stdlib` keeps the function that runs what `at_exit` was given.
    pub fn at_exit(&self) -> Option<&Address> {
        self.at_exit.as_ref()
    }

    /// Runs what `at_exit` was given, and flushes the channels. It is called after `exit` too.
    pub fn finish(&mut self, output: &mut Output) -> Step<()> {
        let Some(at_exit) = self.at_exit().and_then(|it| self.global(it)) else { return Ok(()) };
        let result = self.apply(at_exit, &[Value::UNIT], output);
        self.flush(output);
        result.map(drop).map_err(|stop| self.stopped(stop, output))
    }

    /// Says why a run ended early.
    pub fn stopped(&mut self, stop: Stop, output: &mut Output) -> Halt {
        self.flush(output);
        match stop {
            Stop::Exit(status) => return Halt::Exit(status),
            Stop::Interrupted => output
                .emit(Event::Exception { value: b"Stdlib.Sys.Break", text: b"Interrupted.\n" }),
            Stop::Exception(exception) => {
                self.answers(&self.types().clone()).exception(exception, output)
            }
        }
        Halt::Failed
    }

    /// Answers Ctrl-C, and forgets it.
    pub fn interrupted(&mut self, output: &mut Output) -> Halt {
        self.take_interrupt();
        self.stopped(Stop::Interrupted, output)
    }

    /// What lives at an address that is in scope. It may be in a module that has not run yet.
    pub fn value_at(&mut self, address: &Address, output: &mut Output) -> Step<Value> {
        self.link_unit(&address.root, output)?;
        self.global(address).ok_or(Halt::Failed)
    }

    pub(super) fn library_value(
        &mut self,
        unit: &str,
        name: &str,
        output: &mut Output,
    ) -> Step<Value> {
        let (address, _) =
            self.consult(&[], output, |typer, sources| typer.library_address(sources, unit, name))?;
        self.value_at(&address, output)
    }

    /// A function that applies the primitive, at whatever type.
    pub fn primitive_closure(
        &mut self,
        primitive: &tree::Primitive,
        output: &mut Output,
    ) -> Step<Value> {
        if let Some(known) = self.primitives.get(&primitive.name) {
            return Ok(known.value());
        }
        let written = primitive.name.clone();
        let kind = tree::ExprKind::Primitive { written, primitive: primitive.clone() };
        let expr = tree::Expr { kind, ty: self.typer.store.variable(), span: Span::NOWHERE };
        let closure =
            self.load(Code { items: vec![Item::Eval(expr)], needs: Vec::new() }, output)?;
        self.primitives.insert(primitive.name.clone(), self.machine.hold(closure));
        Ok(closure)
    }

    fn link_unit(&mut self, unit: &Ident, output: &mut Output) -> Step<()> {
        if self.global(&Address::of(unit)).is_some() {
            return Ok(());
        }
        let (code, _) =
            self.consult(&[], output, |typer, sources| typer.unit_code(sources, unit))?;
        self.load(code, output)?;
        self.retention.permanent.extend(self.current.values.slot(unit).map(|slot| slot..slot + 1));
        for (unit, name) in Printers::hooks(&unit.name) {
            let hook = self.library_value(unit, name, output)?;
            self.printers.hooks.insert(name, self.machine.hold(hook));
        }
        Ok(())
    }

    /// Runs code that is not the user's, and so binds none of the user's names.
    fn load(&mut self, code: Code, output: &mut Output) -> Step<Value> {
        let values = self.link(&code.needs, output)?;
        let (compiled, values) = self.compile(&code.items, &values);
        let value = self.run(compiled, output)?;
        self.current.values = values;
        Ok(value)
    }
}
