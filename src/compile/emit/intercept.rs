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
use crate::runtime::{Closure, Entry, FunctionId, Machine, Use, Value};
use crate::syntax::Span;

/// Undoes a diversion.
pub struct Diversion {
    /// A global slot, so that being traced does not keep the closure alive.
    slot: u32,
    entry: Entry,
}

/// Gives a new closure that does what `closure` does now. Its recursive calls go through `closure`.
pub fn detach(closure: Value, machine: &mut Machine) -> Value {
    let note = function_of(closure, machine).and_then(|id| machine.code.note::<Note>(id));
    let Some((note, function)) = note.and_then(|note| Some((note.clone(), note.function.clone()?)))
    else {
        return machine.heap.copy_closure(closure);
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
    let (parameter, callee) = (Var(0), Kind::Constant(replacement).into());
    let stand_in = Rc::new(Function {
        parameters: vec![parameter],
        storage: vec![Storage::Value],
        body: Kind::Apply(callee, vec![Kind::Var(parameter).into()], Span::NOWHERE).into(),
        free: Vec::new(),
        source: Source::StandIn(original),
        literals: None,
        opaque: Cell::new(true),
    });
    let stand_in = closed_closure(machine, &stand_in, 1, Vec::new());
    let id = function_of(stand_in, machine).expect("it has just been compiled");
    machine.code.keep(id, Use::Constant(original));
    if let Some(former) = function_of(closure, machine) {
        machine.code.keep(id, Use::Function(former));
    }
    let (slot, entry) = (machine.new_global(), machine.heap.entry(closure));
    machine.set_global(slot, closure);
    machine.heap.set_entry(closure, machine.heap.entry(stand_in));
    Diversion { slot, entry }
}

impl Diversion {
    /// `None` once it has been freed.
    pub fn closure(&self, machine: &Machine) -> Option<Value> {
        machine.global(self.slot, &[])
    }

    pub fn end(self, machine: &mut Machine) {
        if let Some(closure) = self.closure(machine) {
            machine.heap.set_entry(closure, self.entry);
        }
    }
}

fn function_of(closure: Value, machine: &Machine) -> Option<FunctionId> {
    match machine.code.closure(&machine.heap, closure)? {
        Closure::Function { id, .. } => Some(id),
        Closure::Partial { .. } => None,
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
