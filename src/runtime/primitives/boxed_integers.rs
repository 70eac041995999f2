//! Arithmetic on `int32`, `int64` and `nativeint`. It wraps around, and a shift count is taken modulo
//! the width.

use super::{Primitive, numerals};
use crate::primitive::effects::{DIVIDES, PARTIAL, PURE};
use crate::runtime::{Fault, Heap, Value};

/// A primitive that reads each argument, applies a function and boxes the result.
macro_rules! lifted {
    ($name:expr, $ty:expr, $($read:ident $index:literal),+ => $new:ident, $function:expr) => {
        Primitive::public($name, [$($index),+].len(), $ty, PURE, |cx, args| {
            let result = $function($(cx.$read(args[$index])),+);
            Ok(cx.$new(result))
        })
    };
}

/// Lets `int` be read and made as the boxed types are.
trait Immediate {
    fn int(&self, value: Value) -> i64 {
        value.as_int()
    }

    fn new_int(&self, n: i64) -> Value {
        Value::int(n)
    }
}

impl Immediate for Heap {}

macro_rules! arithmetic {
    ($ty:ident, $new:ident, $signed:ident, $unsigned:ident) => {{
        macro_rules! name {
            ($prefix:literal, $operation:literal) => {
                concat!($prefix, stringify!($ty), "_", $operation)
            };
        }
        const BINARY: &str = stringify!($ty -> $ty -> $ty);
        const SHIFT: &str = stringify!($ty -> int -> $ty);
        macro_rules! division {
            ($name:expr, $function:expr) => {
                Primitive::public($name, 2, BINARY, DIVIDES, |cx, args| match cx.$ty(args[1]) {
                    0 => Err(Fault::DIVISION_BY_ZERO),
                    divisor => {
                        let result = $function(cx.$ty(args[0]), divisor);
                        Ok(cx.$new(result))
                    }
                })
            };
        }
        &[
            lifted!(name!("%", "neg"), stringify!($ty -> $ty), $ty 0 => $new, $signed::wrapping_neg),
            lifted!(name!("%", "add"), BINARY, $ty 0, $ty 1 => $new, $signed::wrapping_add),
            lifted!(name!("%", "sub"), BINARY, $ty 0, $ty 1 => $new, $signed::wrapping_sub),
            lifted!(name!("%", "mul"), BINARY, $ty 0, $ty 1 => $new, $signed::wrapping_mul),
            lifted!(name!("%", "and"), BINARY, $ty 0, $ty 1 => $new, std::ops::BitAnd::bitand),
            lifted!(name!("%", "or"), BINARY, $ty 0, $ty 1 => $new, std::ops::BitOr::bitor),
            lifted!(name!("%", "xor"), BINARY, $ty 0, $ty 1 => $new, std::ops::BitXor::bitxor),
            division!(name!("%", "div"), $signed::wrapping_div),
            division!(name!("%", "mod"), $signed::wrapping_rem),
            division!(name!("miniml_", "unsigned_div"), |x, y| (x as $unsigned / y as $unsigned) as $signed),
            lifted!(name!("%", "lsl"), SHIFT, $ty 0, int 1 => $new, |x, n| $signed::wrapping_shl(x, n as u32)),
            lifted!(name!("%", "asr"), SHIFT, $ty 0, int 1 => $new, |x, n| $signed::wrapping_shr(x, n as u32)),
            lifted!(name!("%", "lsr"), SHIFT, $ty 0, int 1 => $new,
                |x, n| (x as $unsigned).wrapping_shr(n as u32) as $signed),
            lifted!(name!("%", "of_int"), stringify!(int -> $ty), int 0 => $new, |n| n as $signed),
            lifted!(name!("%", "to_int"), stringify!($ty -> int), $ty 0 => new_int, i64::from),
            lifted!(name!("caml_", "to_float"), stringify!($ty -> float), $ty 0 => new_float, |n| n as f64),
            // What is out of range gives the least integer, as on x86-64.
            lifted!(name!("caml_", "of_float"), stringify!(float -> $ty), float 0 => $new,
                |x: f64| if x < -($signed::MIN as f64) { x as $signed } else { $signed::MIN }),
            Primitive::public(name!("caml_", "of_string"), 1, stringify!(string -> $ty), PARTIAL, |cx, args| {
                let Some(n) = numerals::parse_integer(cx.string(args[0]), $signed::BITS) else {
                    let mut function = concat!(stringify!($ty), ".of_string").as_bytes().to_vec();
                    function[0].make_ascii_uppercase();
                    return Err(Fault::failure(function));
                };
                Ok(cx.$new(n as $signed))
            }),
        ]
    }};
}

pub static INT32: &[Primitive] = arithmetic!(int32, new_int32, i32, u32);
pub static INT64: &[Primitive] = arithmetic!(int64, new_int64, i64, u64);
pub static NATIVEINT: &[Primitive] = arithmetic!(nativeint, new_nativeint, i64, u64);

pub static CONVERSIONS: &[Primitive] = &[
    lifted!("%int64_of_int32", "int32 -> int64", int32 0 => new_int64, i64::from),
    lifted!("%int64_to_int32", "int64 -> int32", int64 0 => new_int32, |n| n as i32),
    lifted!("%int64_of_nativeint", "nativeint -> int64", nativeint 0 => new_int64, i64::from),
    lifted!("%int64_to_nativeint", "int64 -> nativeint", int64 0 => new_nativeint, i64::from),
    lifted!("%nativeint_of_int32", "int32 -> nativeint", int32 0 => new_nativeint, i64::from),
    lifted!("%nativeint_to_int32", "nativeint -> int32", nativeint 0 => new_int32, |n| n as i32),
    lifted!("caml_int64_bits_of_float", "float -> int64", float 0 => new_int64,
        |x: f64| x.to_bits() as i64),
    lifted!("caml_int32_bits_of_float", "float -> int32", float 0 => new_int32,
        |x| (x as f32).to_bits() as i32),
    lifted!("caml_int32_float_of_bits", "int32 -> float", int32 0 => new_float,
        |n| f32::from_bits(n as u32).into()),
];
