//! What an operation may do, as far as a transform cares.
//!
//! Invariant: every fact comes from the runtime's statement about a primitive, or from the text of a
//! function that calls some. A name tells nothing, and what is not known may fail.

use super::Library;
use super::normalize::is_total;
use crate::primitive::effects::{Effects, Raises, Touches};
use crate::stack::deeper;
use crate::theory::evaluation::Evaluated;
use crate::theory::term::{Effect, Kind, Meaning, Term, Value};
use crate::theory::types::{Form, Symbol, Type};

/// How many calls deep the library's functions are followed. A recursive one never gets to an end.
const DEEPEST: usize = 6;

/// `parameter` is the type of the primitive's first, if that is known.
pub fn of_primitive(stated: Effects, parameter: Option<&Type>, library: &dyn Library) -> Effect {
    let is_tuple = |ty: &Type| matches!(ty.form(), Form::Apply(Symbol::Tuple, _));
    match (stated.raises, stated.touches) {
        (Raises::Never, Touches::Nothing) => Effect::None,
        (Raises::OnFunction, _) if parameter.is_some_and(|ty| is_plain(ty, library)) => {
            Effect::None
        }
        (Raises::Never, Touches::Field) if parameter.is_some_and(is_tuple) => Effect::None,
        (Raises::Never, Touches::Field | Touches::Reference) => Effect::State,
        (Raises::OnBrokenChannel, Touches::Output) if library.can_always_print() => Effect::State,
        _ => Effect::Failure,
    }
}

/// Of a function of the library, whose parameters and result have these types.
pub fn of_function(value: &Value, types: &[&Type], library: &mut dyn Library) -> Evaluated<Effect> {
    // The library casts, so what passes for a string within it may be the caller's mutable bytes.
    if !types.iter().all(|ty| is_plain(ty, library)) {
        return Ok(Effect::Failure);
    }
    of_value(value, DEEPEST, library)
}

/// The most that any use of the value may do.
fn of_value(value: &Value, depth: usize, library: &mut dyn Library) -> Evaluated<Effect> {
    match value.bare() {
        Value::Constant(_) | Value::String(_) | Value::Tag(_) | Value::Word(_) => Ok(Effect::None),
        Value::Primitive(primitive) => {
            Ok(of_primitive(library.effects(&primitive.name), None, library))
        }
        Value::Closure(closure) if depth > 0 => {
            of_term(&closure.function.substitute(&closure.env), depth - 1, library)
        }
        _ => Ok(Effect::Failure),
    }
}

fn of_term(term: &Term, depth: usize, library: &mut dyn Library) -> Evaluated<Effect> {
    match term.kind() {
        Kind::Global(global) if !matches!(global.meaning, Meaning::Format(_)) => {
            return of_value(&library.global(global)?, depth, library);
        }
        Kind::Value(value) => return of_value(value, depth, library),
        Kind::Fun { cases, .. } if is_total(cases) => {}
        Kind::Constant(_)
        | Kind::Variable(_)
        | Kind::Construct(..)
        | Kind::Apply(..)
        | Kind::If(..)
        | Kind::Sequence(..)
        | Kind::Annotated(..) => {}
        _ => return Ok(Effect::Failure),
    }
    term.subterms().into_iter().try_fold(Effect::None, |most, (part, _)| match most {
        Effect::Failure => Ok(most),
        _ => Ok(most.max(deeper(|| of_term(part, depth, library))?)),
    })
}

/// Whether no value of the type holds a function or anything mutable.
fn is_plain(ty: &Type, library: &dyn Library) -> bool {
    ty.nodes().into_iter().all(|ty| match ty.form() {
        Form::Apply(Symbol::Tuple, _) => true,
        Form::Apply(Symbol::Constructor(own), _) => own.path.is_some_and(|it| library.is_plain(it)),
        _ => false,
    })
}
