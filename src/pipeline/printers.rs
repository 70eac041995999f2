//! `#install_printer`, and the other places where an answer runs the program's own code.
//!
//! A printer runs on a formatter that only records, and the recording takes the value's place in the
//! answer. So its boxes and breaks are laid out together with the answer's own.

use rustc_hash::FxHashMap;

use super::answers::Answers;
use super::output::Output;
use super::{Environments, Halt, Pipeline, Step};
use crate::layout::Doc;
use crate::render::{Calling, Inspector, Installed, Limits, Request};
use crate::runtime::{Handle, Stop, Value, View};
use crate::stack::deeper;
use crate::syntax::ast::LongName;
use crate::typing::Ty;

/// The installed printers, the latest last, and the functions of the library that answers call. Each
/// of those is known once its module has run.
#[derive(Default)]
pub struct Printers {
    installed: Vec<Installed>,
    pub hooks: FxHashMap<&'static str, Handle>,
}

impl Printers {
    /// The functions to look up when this module has run, each after the name of its own module.
    pub fn hooks(unit: &str) -> &'static [(&'static str, &'static str)] {
        match unit {
            "Format" => &[("Format_engine", "flush_standard"), ("Format_engine", "record")],
            "Printexc" => &[("Printexc", "use_printers"), ("Printexc", "to_string")],
            _ => &[],
        }
    }
}

impl Pipeline {
    pub fn install_printer(&mut self, name: &LongName, output: &mut Output) -> Step<()> {
        let printer = self.printer(name, output)?;
        self.printers.installed.push(printer);
        Ok(())
    }

    pub fn remove_printer(&mut self, name: &LongName, output: &mut Output) -> Step<()> {
        let closure = self.printer(name, output)?.closure.value();
        let installed = &mut self.printers.installed;
        let Some(place) = installed.iter().rposition(|it| it.closure.value() == closure) else {
            return Err(self.complain(
                name,
                format!("No printer named {}.", name.written()),
                output,
            ));
        };
        installed.remove(place);
        Ok(())
    }

    /// Does some work whose answers run none of the program's code.
    pub fn without_printers<T>(&mut self, work: impl FnOnce(&mut Pipeline) -> T) -> T {
        let printers = std::mem::take(&mut self.printers);
        let result = work(self);
        self.printers = printers;
        result
    }

    fn printer(&mut self, name: &LongName, output: &mut Output) -> Step<Installed> {
        let found = self.find_value(name, output)?;
        self.library_value("Printexc", "to_string", output)?;
        self.library_value("Format", "std_formatter", output)?;
        let formatter = self.typer.library_type(&mut self.sources, "Format", "std_formatter");
        let (formatter, written) = (formatter.ok_or(Halt::Failed)?, name.written().to_string());
        let installed = if found.value.primitive.is_some() {
            None
        } else {
            let closure = self.value_at(&found.address, output)?;
            let (closure, store) = (self.machine.hold(closure), &mut self.typer.store);
            Installed::new(written.clone(), closure, found.value.ty, formatter, store)
        };
        let complaint = format!("{written} has a wrong type for a printing function.");
        installed.ok_or_else(|| self.complain(name, complaint, output))
    }
}

impl Answers<'_> {
    /// Writes out what the program has printed, which comes before the answer.
    pub fn flush(&mut self, output: &mut Output) {
        if let Some(flush) = self.printers.hooks.get("flush_standard") {
            // Output functions that fail must not cost the answer.
            let _ = self.apply(flush.value(), &[Value::UNIT], output);
        }
        self.machine.state.flush_standard_channels(output);
    }

    /// What a function given to `Printexc.register_printer` makes of an exception.
    pub fn registered_text(&mut self, exception: Value, output: &mut Output) -> Option<Vec<u8>> {
        let found =
            self.apply(self.printers.hooks.get("use_printers")?.value(), &[exception], output);
        let View::Block { fields: &[text], .. } = self.machine.view(found.ok()?) else {
            return None;
        };
        Some(self.machine.heap.string(text).to_vec())
    }

    /// After Ctrl-C the result is empty, and must not be shown.
    pub fn show(&mut self, value: Value, ty: Ty, output: &mut Output) -> Doc {
        self.show_within(value, ty, self.limits, output)
    }

    fn show_within(&mut self, value: Value, ty: Ty, limits: Limits, output: &mut Output) -> Doc {
        let Environments { types, values } = self.current;
        let (outline, requests) =
            Inspector::new(&mut self.printer, types, self.machine, values, limits).outline_with(
                &self.printers.installed,
                value,
                ty,
            );
        // One printer may drop the last reference to what another is to print.
        let _held: Vec<Handle> =
            requests.iter().map(|request| self.machine.hold(request.value)).collect();
        for request in requests {
            if self.machine.is_interrupted() {
                break;
            }
            let _ = request.doc.set(deeper(|| self.run_printer(&request, limits, output)));
        }
        if self.machine.is_interrupted() { Doc::new() } else { outline.doc() }
    }

    fn run_printer(&mut self, request: &Request, limits: Limits, output: &mut Output) -> Doc {
        let Printers { installed, hooks } = self.printers;
        let (record, to_string) = (&hooks["record"], &hooks["to_string"]);
        let printer = &installed[request.printer];
        let count = if matches!(printer.style, Calling::Bare) {
            -1
        } else {
            request.parameters.len() as i64
        };
        let arguments = [printer.closure.value(), Value::int(count), request.value];
        let outcome = self.apply(record.value(), &arguments, output);
        self.machine.state.flush_standard_channels(output);
        let mut recording = std::mem::take(&mut self.machine.state.formatters.recording);
        let marked = match outcome {
            Ok(marked) => self.machine.hold(marked),
            Err(stop) => {
                let text = match stop {
                    Stop::Exception(exception) => {
                        self.apply(to_string.value(), &[exception], output).ok()
                    }
                    Stop::Interrupted => {
                        self.machine.interrupt();
                        None
                    }
                    Stop::Exit(_) => None,
                };
                let why =
                    text.map_or(&b"Stdlib.Sys.Break"[..], |text| self.machine.heap.string(text));
                recording
                    .text(format!("<printer {} raised an exception: ", printer.name))
                    .text(why)
                    .text(">");
                return recording;
            }
        };
        let inner = Limits { depth: limits.depth - 1, ..limits };
        let pairs = match self.machine.view(marked.value()) {
            View::Block { fields, .. } => fields.to_vec(),
            _ => Vec::new(),
        };
        recording.fill(pairs.into_iter().map(|pair| {
            let fields = self.machine.heap.fields(pair);
            self.show_within(
                fields[1],
                request.parameters[fields[0].as_int() as usize],
                inner,
                output,
            )
        }))
    }
}
