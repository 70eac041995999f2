//! `#trace`: showing each call of a function and its result, as they happen.

use std::io;

use super::answers::line;
use super::output::Output;
use super::retention::{Retention, Scope};
use super::{Environments, Event, Pipeline, Step};
use crate::compile::{self, Diversion};
use crate::layout::BoxKind::Structural;
use crate::layout::Doc;
use crate::render::{Inspector, Limits};
use crate::runtime::{Console, Machine, Roots, Value};
use crate::syntax::ast::{Label, LongName, Name};
use crate::typing::{Printer, Store, Ty, ValueRef};

/// A function that has been traced. Its partial applications go on reporting after `#untrace`.
pub struct Trace {
    name: Name,
    /// The label, the parameter and the result of each arrow in its type.
    arrows: Vec<(Label, Ty, Ty)>,
    diversion: Option<Diversion>,
}

impl Pipeline {
    pub fn trace(&mut self, name: &LongName, output: &mut Output) -> Step<()> {
        let (found, closure) = self.traceable(name, output)?;
        let (written, mut arrows, mut ty) = (name.written(), Vec::new(), found.value.ty);
        while let Some(arrow) = self.typer.store.as_arrow(ty) {
            ty = arrow.result;
            arrows.push((arrow.label, arrow.parameter, arrow.result));
        }
        if arrows.is_empty() {
            return Err(self.complain(name, format!("{written} is not a function."), output));
        }
        let is_closure = |trace: &&Trace| {
            trace.diversion.as_ref().and_then(|it| it.closure(&self.machine)) == Some(closure)
        };
        if let Some(earlier) = self.traces.iter().find(is_closure) {
            output.tell(format!("{written} is already traced (under the name {}).", earlier.name));
            return Ok(());
        }
        let follow = self.library_value("Tracing", "follow", output)?;
        let original = compile::detach(closure, &mut self.machine);
        let _held = self.machine.hold(original);
        let [number, levels, level] =
            [self.traces.len(), arrows.len(), 0].map(|n| Value::int(n as i64));
        let follower = self.apply(follow, &[number, levels, level, original], output);
        let follower = follower.map_err(|stop| self.stopped(stop, output))?;
        let diversion = Some(compile::divert(closure, original, follower, &mut self.machine));
        self.traces.push(Trace { name: written.clone(), arrows, diversion });
        output.tell(format!("{written} is now traced."));
        Ok(())
    }

    pub fn untrace(&mut self, name: &LongName, output: &mut Output) -> Step<()> {
        let written = name.written();
        let mut traces = self.traces.iter_mut().rev().filter(|trace| trace.name == written);
        if let Some(diversion) = traces.find_map(|trace| trace.diversion.take()) {
            diversion.end(&mut self.machine);
            output.tell(format!("{written} is no longer traced."));
        } else {
            self.traceable(name, output)?;
            output.tell(format!("{written} was not traced."));
        }
        Ok(())
    }

    pub fn untrace_all(&mut self, output: &mut Output) {
        for trace in self.traces.iter_mut().rev() {
            if let Some(diversion) = trace.diversion.take() {
                diversion.end(&mut self.machine);
                output.tell(format!("{} is no longer traced.", trace.name));
            }
        }
    }

    fn traceable(&mut self, name: &LongName, output: &mut Output) -> Step<(ValueRef, Value)> {
        let found = self.find_value(name, output)?;
        if found.value.primitive.is_some() {
            let why = format!("{} is an external function and cannot be traced.", name.written());
            return Err(self.complain(name, why, output));
        }
        let value = self.value_at(&found.address, output)?;
        Ok((found, value))
    }
}

/// The console of a running phrase, which also words what traced functions report.
pub struct Observer<'a, 'o> {
    pub output: &'a mut Output<'o>,
    pub traces: &'a [Trace],
    pub store: &'a mut Store,
    pub current: &'a Environments,
    pub retention: &'a Retention,
    pub limits: Limits,
}

impl Console for Observer<'_, '_> {
    fn write_stdout(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.output.write_stdout(bytes)
    }

    fn write_stderr(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.output.write_stderr(bytes)
    }

    fn read_stdin(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.output.read_stdin(buffer)
    }

    fn hand_over(&mut self, work: &mut dyn FnMut()) {
        self.output.hand_over(work);
    }

    fn roots(&self) -> Option<Roots> {
        let Observer { current, retention, .. } = *self;
        Scope { store: self.store, current, retention }.roots()
    }

    /// The arguments are those of `Tracing.observe`.
    fn observe(&mut self, machine: &Machine, arguments: &[Value]) {
        let &[number, level, event, value] = arguments else { return };
        let (trace, level) = (&self.traces[number.as_int() as usize], level.as_int() as usize);
        let (label, parameter, result) = &trace.arrows[level];
        let (verb, prefix, ty) = match (event.as_int(), label) {
            (0, Label::None) => ("<--", String::new(), *parameter),
            (0, Label::Named(name)) => ("<--", format!("{name}:"), *parameter),
            (0, Label::Optional(name)) => ("<--", format!("?{name}:"), *parameter),
            (1, _) => ("-->", String::new(), *result),
            _ => ("raises", String::new(), self.store.constant(self.store.predefined.exn)),
        };
        let Environments { types, values } = self.current;
        let printer = &mut Printer::new(self.store, types);
        let shown = Inspector::new(printer, types, machine, values, self.limits).outline(value, ty);
        let mut doc = Doc::new();
        doc.open(Structural, 2).text(format!("{}{} {verb}", trace.name, "*".repeat(level))).space();
        self.output.emit(Event::View { text: &line(doc.text(prefix).append(shown.doc()).close()) });
    }
}
