//! Sending every call of an existing closure somewhere else, for `#trace`.
//!
//! A closure is diverted by changing its entry. That is not enough by itself, because code that knew
//! the function calls it directly or has inlined it. So such code is first compiled again, as if it
//! had never known.

use std::cell::Cell;
use std::rc::Rc;

use super::calls::contents;
use super::{Binding, Known, Note, define};
use crate::compile::ir::{Function, Kind, Storage, Var};
use crate::compile::origin::Source;
use crate::runtime::{Closure, FunctionId, Machine, Value, tag};
use crate::syntax::Span;

/// Undoes a diversion.
pub struct Diversion {
    closure: Value,
    entry: Value,
}

/// Gives a new closure that does what `closure` does now. Its recursive calls go through `closure`.
pub fn detach(closure: Value, machine: &mut Machine) -> Value {
    machine.code.keep(closure);
    let note = match machine.code.closure(&machine.heap, closure) {
        Some(Closure::Function { id, .. }) => machine.code.note::<Note>(id),
        _ => None,
    };
    let Some((note, function)) = note.and_then(|note| Some((note.clone(), note.function.clone()?)))
    else {
        let fields = machine.heap.fields(closure).to_vec();
        let copy = machine.heap.new_block(tag::CLOSURE, &fields);
        return machine.code.keep(copy);
    };
    if !function.opaque.replace(true) {
        recompile_callers(&function, machine);
    }
    let outer = contents(machine, &note, closure, note.known);
    closed_closure(machine, &function, note.known.arity, outer)
}

/// From now on `closure` calls `replacement`, though it still reads back as `original`.
pub fn divert(
    closure: Value,
    original: Value,
    replacement: Value,
    machine: &mut Machine,
) -> Diversion {
    let (parameter, callee) = (Var(0), Kind::Constant(machine.code.keep(replacement)).into());
    let stand_in = Rc::new(Function {
        parameters: vec![parameter],
        storage: vec![Storage::Value],
        body: Kind::Apply(callee, vec![Kind::Var(parameter).into()], Span::NOWHERE).into(),
        free: Vec::new(),
        source: Source::StandIn(original),
        opaque: Cell::new(true),
    });
    let stand_in = closed_closure(machine, &stand_in, 1, Vec::new());
    let entry = machine.heap.fields(closure)[0];
    machine.heap.set_field(closure, 0, machine.heap.fields(stand_in)[0]);
    Diversion { closure, entry }
}

impl Diversion {
    pub fn closure(&self) -> Value {
        self.closure
    }

    pub fn end(self, machine: &mut Machine) {
        machine.heap.set_field(self.closure, 0, self.entry);
    }
}

fn closed_closure(
    machine: &mut Machine,
    function: &Rc<Function>,
    arity: usize,
    outer: Vec<Binding>,
) -> Value {
    let id = machine.code.declare();
    let closure = machine.code.static_closure(&mut machine.heap, id, arity);
    define(machine, Known { id, arity, closed: true }, function, outer, 0);
    machine.code.link(&mut machine.heap);
    closure
}

fn recompile_callers(callee: &Rc<Function>, machine: &mut Machine) {
    let is_callee = |machine: &Machine, id: FunctionId| {
        machine
            .code
            .note::<Note>(id)
            .is_some_and(|note| note.function.as_ref().is_some_and(|it| Rc::ptr_eq(it, callee)))
    };
    for old in machine.code.defined().to_vec() {
        let Some(note) = machine.code.note::<Note>(old) else { continue };
        if let Some(function) = &note.function
            && note.callees.borrow().iter().any(|id| is_callee(machine, *id))
        {
            // From here on it is the new code that has callees.
            note.callees.take();
            let known = Known { id: machine.code.declare(), ..note.known };
            define(machine, known, function, note.outer.clone(), 0);
            machine.code.link(&mut machine.heap);
            machine.code.redirect(old, known.id);
        }
    }
}
