//! Integers of each width: to text, from text, and byte by byte.
//!
//! Every width is widened to `i64` and formatted by one function. It is told the width, because an
//! unsigned or hexadecimal conversion shows just that many bits of a negative number.

use std::hash::{BuildHasher, RandomState};

use super::{Primitive, numerals};
use crate::primitive::effects::{PARTIAL, PURE, RUNTIME};
use crate::runtime::{Context, Fault, Outcome, Value};

/// The width of an `int`: a word, less the bit that tells it from a pointer.
const INT_BITS: u32 = 63;

pub static TABLE: &[Primitive] = &[
    Primitive::public("caml_int_of_string", 1, "string -> int", PARTIAL, |cx, args| {
        let number = numerals::parse_integer(cx.string(args[0]), INT_BITS);
        number.map(Value::int).ok_or_else(|| Fault::failure("int_of_string"))
    }),
    Primitive::public("miniml_format_int", 2, "char -> int -> string", PURE, |cx, args| {
        format(args[0], args[1].as_int(), INT_BITS, cx)
    }),
    Primitive::public("miniml_format_int32", 2, "char -> int32 -> string", PURE, |cx, args| {
        format(args[0], cx.int32(args[1]).into(), i32::BITS, cx)
    }),
    Primitive::public("miniml_format_int64", 2, "char -> int64 -> string", PURE, |cx, args| {
        format(args[0], cx.int64(args[1]), i64::BITS, cx)
    }),
    Primitive::public(
        "miniml_format_nativeint",
        2,
        "char -> nativeint -> string",
        PURE,
        |cx, args| format(args[0], cx.nativeint(args[1]), i64::BITS, cx),
    ),
    Primitive::public("miniml_entropy", 1, "unit -> int", RUNTIME, |_, _| {
        // The system seeds each new hasher.
        Ok(Value::int(RandomState::new().hash_one(()) as i64))
    }),
    Primitive::public("%bswap_int32", 1, "int32 -> int32", PURE, |cx, args| {
        let swapped = cx.int32(args[0]).swap_bytes();
        Ok(cx.new_int32(swapped))
    }),
    Primitive::public("%bswap_int64", 1, "int64 -> int64", PURE, |cx, args| {
        let swapped = cx.int64(args[0]).swap_bytes();
        Ok(cx.new_int64(swapped))
    }),
];

/// `letter` is that of a `Printf` conversion. All but the signed decimal ones show the low `bits` bits.
fn format(letter: Value, number: i64, bits: u32, cx: &mut Context) -> Outcome {
    let unsigned = number as u64 & u64::MAX >> (u64::BITS - bits);
    let text = match letter.as_int() as u8 {
        b'u' => unsigned.to_string(),
        b'x' => format!("{unsigned:x}"),
        b'X' => format!("{unsigned:X}"),
        b'o' => format!("{unsigned:o}"),
        _ => number.to_string(),
    };
    Ok(cx.new_string(text.as_bytes()))
}
