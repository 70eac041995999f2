//! `#trace`: showing each call of a function and its result, as they happen.

use std::io;

use super::answers::line;
use super::output::Output;
use super::retention::{Retention, Scope};
use super::{Event, Outcome, Session, Sink};
use crate::compile::{self, Diversion, Globals};
use crate::layout::BoxKind::Structural;
use crate::layout::Doc;
use crate::report::{Diagnostic, Inspector, Limits};
use crate::runtime::{Console, Machine, Roots, Value};
use crate::syntax::ast::{Label, LongName, Name};
use crate::typing::{Env, Printer, Store, Ty, ValueRef};

/// A function that has been traced. Its partial applications go on reporting after `#untrace`.
pub struct Trace {
    name: Name,
    /// The label, the parameter and the result of each arrow in its type.
    arrows: Vec<(Label, Ty, Ty)>,
    diversion: Option<Diversion>,
}

impl Session {
    pub(super) fn trace(&mut self, name: &LongName, sink: &mut dyn Sink) -> Outcome {
        self.try_trace(name, sink).unwrap_or_else(|outcome| outcome)
    }

    fn try_trace(&mut self, name: &LongName, sink: &mut dyn Sink) -> Result<Outcome, Outcome> {
        let (found, closure) = self.traceable(name, sink)?;
        let (written, mut arrows, mut ty) = (name.written(), Vec::new(), found.value.ty);
        while let Some(arrow) = self.pipeline.typer.store.as_arrow(ty) {
            ty = arrow.result;
            arrows.push((arrow.label, arrow.parameter, arrow.result));
        }
        if arrows.is_empty() {
            return Err(self.complain(name, format!("{written} is not a function."), sink));
        }
        let is_closure = |trace: &&Trace| {
            trace.diversion.as_ref().and_then(|it| it.closure(&self.pipeline.machine))
                == Some(closure)
        };
        if let Some(earlier) = self.pipeline.traces.iter().find(is_closure) {
            return Ok(self.tell(
                format!("{written} is already traced (under the name {}).", earlier.name),
                sink,
            ));
        }
        let (output, pipeline) = (&mut self.output(sink), &mut self.pipeline);
        let follow = pipeline.library_value("Tracing", "follow", &mut self.sources, output)?;
        let original = compile::detach(closure, &mut pipeline.machine);
        let _held = pipeline.machine.hold(original);
        let [number, levels, level] =
            [pipeline.traces.len(), arrows.len(), 0].map(|n| Value::int(n as i64));
        let follower = pipeline.apply(follow, &[number, levels, level, original], output);
        let follower = follower.map_err(|stop| pipeline.stopped(stop, output))?;
        let diversion = Some(compile::divert(closure, original, follower, &mut pipeline.machine));
        pipeline.traces.push(Trace { name: written.clone(), arrows, diversion });
        Ok(self.tell(format!("{written} is now traced."), sink))
    }

    pub(super) fn untrace(&mut self, name: &LongName, sink: &mut dyn Sink) -> Outcome {
        let written = name.written();
        let traces = self.pipeline.traces.iter_mut().rev().filter(|trace| trace.name == written);
        if let Some(diversion) = traces.into_iter().find_map(|trace| trace.diversion.take()) {
            diversion.end(&mut self.pipeline.machine);
            return self.tell(format!("{written} is no longer traced."), sink);
        }
        self.traceable(name, sink).map_or_else(
            |outcome| outcome,
            |_| self.tell(format!("{written} was not traced."), sink),
        )
    }

    pub(super) fn untrace_all(&mut self, sink: &mut dyn Sink) -> Outcome {
        for index in (0..self.pipeline.traces.len()).rev() {
            if let Some(diversion) = self.pipeline.traces[index].diversion.take() {
                diversion.end(&mut self.pipeline.machine);
                self.tell(
                    format!("{} is no longer traced.", self.pipeline.traces[index].name),
                    sink,
                );
            }
        }
        Outcome::Done
    }

    fn traceable(
        &mut self,
        name: &LongName,
        sink: &mut dyn Sink,
    ) -> Result<(ValueRef, Value), Outcome> {
        let found = self.find_value(name, sink)?;
        if found.value.primitive.is_some() {
            return Err(self.complain(
                name,
                format!("{} is an external function and cannot be traced.", name.written()),
                sink,
            ));
        }
        let output = &mut self.output(sink);
        let value = self.pipeline.value_at(&found.address, &mut self.sources, output)?;
        Ok((found, value))
    }

    pub(super) fn find_value(
        &mut self,
        name: &LongName,
        sink: &mut dyn Sink,
    ) -> Result<ValueRef, Outcome> {
        let Session { pipeline, sources, .. } = self;
        let Ok(found) = pipeline
            .typer
            .with_checker(sources, &pipeline.env, |checker| checker.find_value(name))
            .result
        else {
            return Err(self.complain(name, format!("Unbound value {}.", name.written()), sink));
        };
        Ok(found)
    }

    pub(super) fn complain(&self, name: &LongName, text: String, sink: &mut dyn Sink) -> Outcome {
        self.report(&Diagnostic::complaint(name.span, text), sink)
    }

    pub(super) fn tell(&self, text: String, sink: &mut dyn Sink) -> Outcome {
        self.output(sink).emit(Event::View { text: (text + "\n").as_bytes() });
        Outcome::Done
    }
}

/// The console of a running phrase, which also words what traced functions report.
pub struct Observer<'a, 'o> {
    pub output: &'a mut Output<'o>,
    pub traces: &'a [Trace],
    pub store: &'a mut Store,
    pub env: &'a Env,
    pub globals: &'a Globals,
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
        let Observer { env, globals, retention, .. } = *self;
        Scope { store: self.store, env, globals, retention }.roots()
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
        let printer = &mut Printer::new(self.store, self.env);
        let shown = Inspector::new(printer, self.env, machine, self.globals, self.limits)
            .outline(value, ty);
        let mut doc = Doc::new();
        doc.open(Structural, 2).text(format!("{}{} {verb}", trace.name, "*".repeat(level))).space();
        self.output.emit(Event::View { text: &line(doc.text(prefix).append(shown.doc()).close()) });
    }
}
