//! What the toplevel says after a phrase has run.

use super::output::Output;
use super::printers::Printers;
use super::retention::{Retention, Scope, Scoped};
use super::{Environments, Event, Pipeline};
use crate::layout::BoxKind::{Structural, Vertical};
use crate::layout::Doc;
use crate::render::Limits;
use crate::runtime::{Handle, Machine, Predefined, Stop, Value};
use crate::typing::signature::Entry;
use crate::typing::tree::Address;
use crate::typing::{Answer, Defined, Env, Printer, Ty};

pub struct Answers<'a> {
    pub printer: Printer<'a>,
    pub current: &'a Environments,
    pub machine: &'a mut Machine,
    pub printers: &'a Printers,
    pub retention: &'a Retention,
    pub limits: Limits,
}

/// The laid-out text, with its line break.
pub fn line(doc: &Doc) -> Vec<u8> {
    let mut text = doc.render();
    text.push(b'\n');
    text
}

impl Pipeline {
    /// Says what a phrase gave or defined, once that has been adopted. Types are named as they were
    /// `before` the phrase.
    pub fn answer(&mut self, value: Value, answer: &Answer, before: &Env, output: &mut Output) {
        if !output.answers {
            return;
        }
        // A printer may collect, and the phrase may have shadowed what it has yet to show.
        let _held = (self.machine.hold(value), self.hold_definitions(answer));
        let mut answers = self.answers(before);
        answers.flush(output);
        match answer {
            Answer::Value(ty) => answers.value(value, *ty, output),
            Answer::Definitions(defined) => answers.definitions(defined, output),
        }
    }

    /// `- : ty = value`
    pub fn answer_value(&mut self, value: Value, ty: Ty, output: &mut Output) {
        let _held = self.machine.hold(value);
        self.answers(&self.types().clone()).value(value, ty, output);
    }

    /// Answers earlier definitions again, with the values that they have now.
    pub fn answer_again(&mut self, defined: &[Defined], output: &mut Output) {
        if !self.is_interrupted() {
            self.answers(&self.types().clone()).definitions(defined, output);
        }
    }

    fn hold_definitions(&mut self, answer: &Answer) -> Vec<Handle> {
        let Answer::Definitions(defined) = answer else { return Vec::new() };
        let values = (defined.iter())
            .filter(|it| matches!(&it.entry, Entry::Value(value) if value.primitive.is_none()));
        let hold = |it: &Defined| {
            let root = self.global(&Address::of(&it.address.root))?;
            Some(self.machine.hold(root))
        };
        values.filter_map(hold).collect()
    }

    /// Types are named as they were `before` the phrase; constructors, as they are now.
    pub(super) fn answers<'a>(&'a mut self, before: &'a Env) -> Answers<'a> {
        let Pipeline { typer, current, machine, printers, retention, limits, .. } = self;
        let printer = Printer::new(&mut typer.store, before);
        Answers { printer, current, machine, printers, retention, limits: *limits }
    }
}

impl Answers<'_> {
    /// `- : ty = value`
    pub fn value(&mut self, value: Value, ty: Ty, output: &mut Output) {
        let (shown, scheme) = (self.show(value, ty, output), self.scheme(ty));
        let mut doc = Doc::new();
        doc.open(Structural, 0)
            .text("- : ")
            .append(scheme.clone())
            .space()
            .text("=")
            .space()
            .append(shown.clone())
            .close();
        self.emit_value(None, &scheme, &shown, &doc, output);
    }

    pub fn definitions(&mut self, defined: &[Defined], output: &mut Output) {
        let entries: Vec<Entry> = defined.iter().map(|defined| defined.entry.clone()).collect();
        for (index, item) in self.printer.items(&entries) {
            let mut doc = Doc::new();
            doc.open(Vertical, 0);
            if let Entry::Value(declared) = &entries[index]
                && declared.primitive.is_none()
                && let Some(value) =
                    self.current.values.value(&defined[index].address, self.machine)
            {
                let (shown, scheme) =
                    (self.show(value, declared.ty, output), self.scheme(declared.ty));
                doc.open(Structural, 2)
                    .append(item)
                    .text(" =")
                    .space()
                    .append(shown.clone())
                    .close()
                    .close();
                self.emit_value(Some(&declared.name), &scheme, &shown, &doc, output);
            } else {
                output.emit(Event::Definition {
                    text: &line(doc.open(Structural, 0).append(item).close().close()),
                });
            }
        }
    }

    pub fn exception(&mut self, exception: Value, output: &mut Output) {
        let exn = self.printer.store.constant(self.printer.store.predefined.exn);
        let _held = self.machine.hold(exception);
        self.flush(output);
        let shown = self.show(exception, exn, output);
        let mut doc = Doc::new();
        if exception == self.machine.identity(Predefined::StackOverflow) {
            doc.text("Stack overflow during evaluation (looping recursion?).");
        } else if exception == self.machine.identity(Predefined::OutOfMemory) {
            doc.text("Out of memory during evaluation.");
        } else if shown.flat() == b"Stdlib.Sys.Break" || self.machine.is_interrupted() {
            doc.text("Interrupted.");
        } else if let Some(text) = self.registered_text(exception, output) {
            doc.open(Structural, 0).text("Exception:").space().text(text).close();
        } else {
            doc.open(Structural, 0)
                .text("Exception:")
                .space()
                .append(shown.clone())
                .text(".")
                .close();
        }
        output.emit(Event::Exception { value: &shown.flat(), text: &line(&doc) });
    }

    /// Calls a function of the program's.
    pub fn apply(
        &mut self,
        function: Value,
        arguments: &[Value],
        output: &mut Output,
    ) -> Result<Value, Stop> {
        let Answers { current, retention, .. } = *self;
        let scope = Scope { store: self.printer.store, current, retention };
        self.machine.apply(function, arguments, &mut Scoped(output, scope))
    }

    fn scheme(&mut self, ty: Ty) -> Doc {
        self.printer.unambiguously(|printer| {
            let mut doc = Doc::new();
            printer.scheme(&mut doc, ty);
            doc
        })
    }

    fn emit_value(
        &self,
        name: Option<&str>,
        ty: &Doc,
        value: &Doc,
        whole: &Doc,
        output: &mut Output,
    ) {
        if self.machine.is_interrupted() {
            return;
        }
        let (ty, value, text) = (ty.flat(), value.flat(), line(whole));
        if !self.machine.is_interrupted() {
            let ty = &String::from_utf8_lossy(&ty);
            output.emit(Event::Value { name, ty, value: &value, text: &text });
        }
    }
}
