//! The primitives that are Rust functions, under OCaml's names for them.

use super::{Context, Fault, Outcome, Typing, Value};

/// What primitives keep between calls.
#[derive(Default)]
pub struct State {}

/// Gets exactly as many arguments as its arity.
pub type Function = fn(&mut Context, &[Value]) -> Outcome;

pub struct Primitive {
    pub name: &'static str,
    pub arity: usize,
    pub typing: Typing,
    pub function: Function,
}

impl Primitive {
    /// One that any program may declare, at an instance of this type.
    pub const fn public(
        name: &'static str,
        arity: usize,
        ty: &'static str,
        function: Function,
    ) -> Primitive {
        Primitive { name, arity, typing: Typing::Public(ty), function }
    }

    /// One that only the library may declare.
    pub const fn library(name: &'static str, arity: usize, function: Function) -> Primitive {
        Primitive { name, arity, typing: Typing::LibraryOnly, function }
    }
}

pub fn find(name: &str) -> Option<&'static Primitive> {
    TABLE.iter().find(|primitive| primitive.name == name)
}

static TABLE: &[Primitive] = &[
    Primitive::public("caml_create_bytes", 1, "int -> bytes", |cx, args| {
        let length = usize::try_from(args[0].as_int());
        cx.new_bytes(length.map_err(|_| Fault::invalid_argument("Bytes.create"))?)
    }),
    Primitive::public("caml_exp_float", 1, "float -> float", |cx, args| {
        let x = cx.float(args[0]);
        Ok(cx.new_float(x.exp()))
    }),
];
