//! The table of primitives: from a name to all that is known of it.
//!
//! An `external` names either an [`Intrinsic`], such as `%addint`, or a Rust function. Its
//! [`Signature`] tells the checker who may declare it, the compiler how to call it, and the views
//! what it may do.
//!
//! Invariant: a public primitive is safe at every instance of its stated type. One that is not must
//! be for the library only, or an `external` would be a cast.

use super::primitives::{self, Function, Primitive};
use super::{arrays, compare};
use crate::primitive::effects::Effects;
use crate::primitive::{
    FloatFunction, FloatOperator, IntOperator, Intrinsic, LocationPart, Relation, Role,
};

/// Who may declare a primitive with `external`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Typing {
    /// Anyone, at an instance of this type.
    Public(&'static str),
    /// The library alone, which answers for its safety.
    LibraryOnly,
}

#[derive(Clone, Copy)]
pub struct Signature {
    pub arity: usize,
    pub typing: Typing,
    pub effects: Effects,
    pub role: Role,
    pub implementation: Implementation,
}

#[derive(Clone, Copy)]
pub enum Implementation {
    Inline(Intrinsic),
    Call(Function),
}

pub fn primitive(name: &str) -> Option<Signature> {
    if let Some((arity, typing, intrinsic)) = intrinsic(name) {
        return Some(Signature {
            arity,
            typing,
            effects: intrinsic.effects(),
            role: Role::Inline(intrinsic),
            implementation: Implementation::Inline(intrinsic),
        });
    }
    let found = functions().find(|primitive| primitive.name == name)?;
    let implementation = Implementation::Call(found.function);
    Some(Signature {
        arity: found.arity,
        typing: found.typing,
        effects: found.effects,
        role: found.role,
        implementation,
    })
}

/// The primitives that are not instructions.
pub fn functions() -> impl Iterator<Item = &'static Primitive> {
    arrays::PRIMITIVES.iter().chain(compare::PRIMITIVES).chain(primitives::all())
}

/// For messages. Primitives that do the very same may share an address, and so a name.
pub(super) fn name_of(function: Function) -> Option<&'static str> {
    let named = functions().map(|primitive| (primitive.name, primitive.function));
    let mut all = named.chain(arrays::FOR_THE_COMPILER);
    all.find(|&(_, known)| std::ptr::fn_addr_eq(known, function)).map(|(name, _)| name)
}

/// The `unsafe` accessors check their index like the others, so no program can corrupt memory.
fn intrinsic(name: &str) -> Option<(usize, Typing, Intrinsic)> {
    use Intrinsic::*;
    use Typing::{LibraryOnly, Public};
    let int = |operator| (2, Public("int -> int -> int"), Int(operator));
    let float = |operator| (2, Public("float -> float -> float"), Float(operator));
    let unary = |function| (1, Public("float -> float"), FloatUnary(function));
    let test = |intrinsic| (2, Public("'a -> 'a -> bool"), intrinsic);
    let location = |part| (0, LibraryOnly, Location(part));
    Some(match name {
        "%identity" => (1, Public("'a -> 'a"), Identity),
        "%opaque" => (1, Public("'a -> 'a"), Opaque),
        "%bytes_to_string" | "%bytes_of_string" => (1, LibraryOnly, Identity),
        "%ignore" => (1, Public("'a -> unit"), Ignore),
        "%apply" => (2, Public("('a -> 'b) -> 'a -> 'b"), Apply),
        "%revapply" => (2, Public("'a -> ('a -> 'b) -> 'b"), ReverseApply),
        "%raise" | "%reraise" | "%raise_notrace" => (1, Public("exn -> 'a"), Raise),
        "%boolnot" => (1, Public("bool -> bool"), Not),
        "%sequand" => (2, Public("bool -> bool -> bool"), And),
        "%sequor" => (2, Public("bool -> bool -> bool"), Or),
        "%negint" => (1, Public("int -> int"), Negate),
        "%succint" => (1, Public("int -> int"), Offset(1)),
        "%predint" => (1, Public("int -> int"), Offset(-1)),
        "%addint" => int(IntOperator::Add),
        "%subint" => int(IntOperator::Subtract),
        "%mulint" => int(IntOperator::Multiply),
        "%divint" => int(IntOperator::Divide),
        "%modint" => int(IntOperator::Modulo),
        "%andint" => int(IntOperator::And),
        "%orint" => int(IntOperator::Or),
        "%xorint" => int(IntOperator::Xor),
        "%lslint" => int(IntOperator::ShiftLeft),
        "%lsrint" => int(IntOperator::ShiftRight),
        "%asrint" => int(IntOperator::ShiftRightSigned),
        "%addfloat" => float(FloatOperator::Add),
        "%subfloat" => float(FloatOperator::Subtract),
        "%mulfloat" => float(FloatOperator::Multiply),
        "%divfloat" => float(FloatOperator::Divide),
        "%negfloat" => unary(FloatFunction::Negate),
        "%absfloat" => unary(FloatFunction::Abs),
        "caml_sqrt_float" => unary(FloatFunction::Sqrt),
        "%floatofint" => (1, Public("int -> float"), FloatOfInt),
        "%intoffloat" => (1, Public("float -> int"), IntOfFloat),
        "%eq" => test(Physical(Relation::EQUAL)),
        "%noteq" => test(Physical(Relation::UNEQUAL)),
        "%equal" => test(Structural(Relation::EQUAL)),
        "%notequal" => test(Structural(Relation::UNEQUAL)),
        "%lessthan" => test(Structural(Relation::LESS)),
        "%lessequal" => test(Structural(Relation::AT_MOST)),
        "%greaterthan" => test(Structural(Relation::GREATER)),
        "%greaterequal" => test(Structural(Relation::AT_LEAST)),
        "%compare" => (2, Public("'a -> 'a -> int"), Compare),
        "%makemutable" => (1, Public("'a -> 'a ref"), MakeRef),
        "%field0" => (1, Public("'a * 'b -> 'a"), Field(0)),
        "%field1" => (1, Public("'a * 'b -> 'b"), Field(1)),
        "%setfield0" => (2, Public("'a ref -> 'a -> unit"), SetRef),
        "%incr" => (1, Public("int ref -> unit"), OffsetRef(1)),
        "%decr" => (1, Public("int ref -> unit"), OffsetRef(-1)),
        "%array_length" => (1, Public("'a array -> int"), ArrayLength),
        "%array_safe_get" | "%array_unsafe_get" => (2, Public("'a array -> int -> 'a"), ArrayGet),
        "%array_safe_set" | "%array_unsafe_set" => {
            (3, Public("'a array -> int -> 'a -> unit"), ArraySet)
        }
        "%string_length" => (1, Public("string -> int"), StringLength),
        "%bytes_length" => (1, Public("bytes -> int"), StringLength),
        "%string_safe_get" | "%string_unsafe_get" => {
            (2, Public("string -> int -> char"), StringGet)
        }
        "%bytes_safe_get" | "%bytes_unsafe_get" => (2, Public("bytes -> int -> char"), StringGet),
        "%bytes_safe_set" | "%bytes_unsafe_set" | "%string_safe_set" | "%string_unsafe_set" => {
            (3, Public("bytes -> int -> char -> unit"), StringSet)
        }
        "%lazy_force" => (1, Public("'a lazy_t -> 'a"), Force),
        "%lazy_from_val" => (1, Public("'a -> 'a lazy_t"), LazyFromValue),
        "%lazy_from_fun" => (1, Public("(unit -> 'a) -> 'a lazy_t"), LazyFromFunction),
        "%lazy_undefined" => (1, Public("unit -> exn"), LazyUndefined),
        "%loc_LOC" => location(LocationPart::Description),
        "%loc_FILE" => location(LocationPart::File),
        "%loc_LINE" => location(LocationPart::Line),
        "%loc_MODULE" => location(LocationPart::Module),
        "%loc_POS" => location(LocationPart::Position),
        "%loc_FUNCTION" => location(LocationPart::Function),
        _ if let Some(index) = primitives::UNARY.iter().position(|known| known.0 == name) => {
            unary(FloatFunction::Library(index))
        }
        _ => float(FloatOperator::Library(
            primitives::BINARY.iter().position(|known| known.0 == name)?,
        )),
    })
}
