//! From compiled code back to the source: what a closure means, and where an exception was raised.

use std::rc::Rc;

use super::emit::{Note, Place};
use crate::runtime::{Closure, Machine, Value};
use crate::syntax::Span;
use crate::typing::{Ident, tree};

/// What a piece of code was compiled from.
#[derive(Clone, Debug)]
pub enum Source {
    /// The outermost of the nested functions whose parameters the code takes all at once.
    Function(Rc<tree::Function>),
    Primitive(tree::Primitive),
    /// The body of the `lazy` at this place.
    Lazy(Span),
    /// The application at this place, which skips a labelled parameter.
    Skipping(Span),
    Functor,
    Phrase,
}

pub enum Meaning {
    /// With the value of each identifier that is free in the source.
    Closure {
        source: Source,
        environment: Vec<(Ident, Value)>,
    },
    Partial {
        function: Value,
        arguments: Vec<Value>,
    },
}

/// Reads back a value, if it is a function.
pub fn meaning(closure: Value, machine: &Machine) -> Option<Meaning> {
    Some(match machine.code.closure(&machine.heap, closure)? {
        Closure::Partial { function, arguments } => {
            Meaning::Partial { function, arguments: arguments.to_vec() }
        }
        Closure::Function { id, captured } => {
            let note = machine.code.note::<Note>(id)?;
            let function = note.function.as_ref()?;
            let free = function.free.iter().zip(&note.outer);
            let environment = free.filter_map(|((_, ident), binding)| {
                let value = match binding.place {
                    Place::Constant(value) => value,
                    Place::Global(slot) => machine.global(slot),
                    Place::Captured(index) => captured[index as usize],
                    // The only free variable that a function has in a register is itself.
                    _ => closure,
                };
                Some((ident.clone()?, value))
            });
            Meaning::Closure { source: function.source.clone(), environment: environment.collect() }
        }
    })
}

/// The code that raised the last run's last exception, and the place in the source. If a function
/// was inlined, the place lies in that function.
pub fn last_raise(machine: &Machine) -> Option<(Source, Span)> {
    let (id, position) = machine.raised_at()?;
    let note = machine.code.note::<Note>(id)?;
    let earlier = note.places.partition_point(|&(start, _)| start as usize <= position);
    let source = note.function.as_ref().map_or(Source::Phrase, |function| function.source.clone());
    Some((source, note.places[..earlier].last()?.1))
}
