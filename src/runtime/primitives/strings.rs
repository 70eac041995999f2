//! Strings and byte sequences, which share one layout.
//!
//! The block holds raw bytes, padded to whole words, and its header says how many are padding. Only
//! the types keep a `string` from being changed.
//!
//! Invariant: an offset and a length that come from the program are checked against the string
//! before any byte is copied, since anyone may declare these primitives with `external`.

use std::ops::Range;

use super::Primitive;
use crate::primitive::Role;
use crate::primitive::effects::{MEMORY, PARTIAL, PURE};
use crate::runtime::{Context, Fault, Outcome, Value};

/// OCaml's `Sys.max_string_length`.
const MAX_LENGTH: i64 = (1 << 57) - 9;

pub static TABLE: &[Primitive] = &[
    Primitive::public("caml_create_bytes", 1, "int -> bytes", MEMORY, |cx, args| {
        match args[0].as_int() {
            length @ 0..=MAX_LENGTH => cx.new_bytes(length as usize),
            _ => Err(Fault::invalid_argument("Bytes.create")),
        }
    }),
    Primitive::public("miniml_string_append", 2, "string -> string -> string", PURE, |cx, args| {
        let (left, right) = (cx.string(args[0]).len(), cx.string(args[1]).len());
        let joined = cx.new_bytes(left + right)?;
        cx.blit_bytes(args[0], 0, joined, 0, left);
        cx.blit_bytes(args[1], 0, joined, left, right);
        Ok(joined)
    }),
    Primitive::public("miniml_string_concat", 2, "string -> string list -> string", PURE, concat)
        .playing(Role::ConcatStrings),
    Primitive::public(
        "miniml_string_index",
        3,
        "string -> int -> char -> int",
        PURE,
        |cx, args| {
            let (from, wanted) = (args[1].as_int() as usize, args[2].as_int() as u8);
            let rest = cx.string(args[0]).get(from..).unwrap_or_default();
            let found = rest.iter().position(|&byte| byte == wanted);
            Ok(Value::int(found.map_or(-1, |at| (from + at) as i64)))
        },
    ),
    Primitive::public(
        "miniml_string_sub",
        3,
        "string -> int -> int -> string",
        PARTIAL,
        |cx, args| {
            let part = range(cx, args[0], args[1], args[2], "String.sub / Bytes.sub")?;
            let copy = cx.new_bytes(part.len())?;
            cx.blit_bytes(args[0], part.start, copy, 0, part.len());
            Ok(copy)
        },
    ),
    Primitive::public(
        "caml_blit_string",
        5,
        "string -> int -> bytes -> int -> int -> unit",
        MEMORY,
        |cx, args| blit(cx, args, "String.blit / Bytes.blit_string"),
    ),
    Primitive::public(
        "caml_blit_bytes",
        5,
        "bytes -> int -> bytes -> int -> int -> unit",
        MEMORY,
        |cx, args| blit(cx, args, "Bytes.blit"),
    ),
    Primitive::public(
        "caml_fill_bytes",
        4,
        "bytes -> int -> int -> char -> unit",
        MEMORY,
        |cx, args| {
            let part = range(cx, args[0], args[1], args[2], "String.fill / Bytes.fill")?;
            cx.bytes_mut(args[0])[part].fill(args[3].as_int() as u8);
            Ok(Value::UNIT)
        },
    ),
    Primitive::public("miniml_string_escaped", 1, "string -> string", PURE, |cx, args| {
        let text = cx.string(args[0]);
        cx.afford(text.len())?;
        let written = escaped(text, b'"');
        if written.len() == text.len() { Ok(args[0]) } else { string(cx, &written) }
    }),
    Primitive::public("miniml_char_escaped", 1, "char -> string", PURE, |cx, args| {
        string(cx, &escaped(&[args[0].as_int() as u8], b'\''))
    }),
    Primitive::public("%caml_string_get32", 2, "string -> int -> int32", PARTIAL, |cx, args| {
        let number = i32::from_le_bytes(*word(cx, args)?);
        Ok(cx.new_int32(number))
    }),
    Primitive::public("%caml_string_get64", 2, "string -> int -> int64", PARTIAL, |cx, args| {
        let number = i64::from_le_bytes(*word(cx, args)?);
        Ok(cx.new_int64(number))
    }),
    Primitive::public(
        "%caml_bytes_set32",
        3,
        "bytes -> int -> int32 -> unit",
        MEMORY,
        |cx, args| {
            *word(cx, args)? = cx.int32(args[2]).to_le_bytes();
            Ok(Value::UNIT)
        },
    ),
    Primitive::public(
        "%caml_bytes_set64",
        3,
        "bytes -> int -> int64 -> unit",
        MEMORY,
        |cx, args| {
            *word(cx, args)? = cx.int64(args[2]).to_le_bytes();
            Ok(Value::UNIT)
        },
    ),
];

/// A new string, or `Out_of_memory`.
pub fn string(cx: &mut Context, text: &[u8]) -> Outcome {
    cx.try_new_string(text)
}

/// A range within the string, or `Invalid_argument name`.
pub fn range(
    cx: &Context,
    text: Value,
    start: Value,
    length: Value,
    name: &str,
) -> Result<Range<usize>, Fault> {
    let (start, length) = (start.as_int(), length.as_int());
    if start < 0 || length < 0 || start + length > cx.string(text).len() as i64 {
        return Err(Fault::invalid_argument(name));
    }
    Ok(start as usize..(start + length) as usize)
}

fn concat(cx: &mut Context, args: &[Value]) -> Outcome {
    let (separator, gap) = (args[0], cx.string(args[0]).len());
    let (mut rest, mut length) = (args[1], 0usize);
    while let Some((text, tail)) = cx.uncons(rest) {
        // The list may be cyclic.
        cx.poll()?;
        (rest, length) = (tail, length.saturating_add(gap + cx.string(text).len()));
    }
    let whole = cx.new_bytes(length.saturating_sub(gap))?;
    let (mut rest, mut done) = (args[1], 0);
    while let Some((text, tail)) = cx.uncons(rest) {
        let size = cx.string(text).len();
        cx.blit_bytes(text, 0, whole, done, size);
        if gap > 0 && !tail.is_int() {
            cx.blit_bytes(separator, 0, whole, done + size, gap);
        }
        (rest, done) = (tail, done + size + gap);
    }
    Ok(whole)
}

fn blit(cx: &mut Context, args: &[Value], name: &str) -> Outcome {
    let source = range(cx, args[0], args[1], args[4], name)?;
    let target = range(cx, args[2], args[3], args[4], name)?;
    cx.blit_bytes(args[0], source.start, args[2], target.start, source.len());
    Ok(Value::UNIT)
}

/// The `N` bytes of the first argument that start at the second.
fn word<'a, const N: usize>(cx: &'a mut Context, args: &[Value]) -> Result<&'a mut [u8; N], Fault> {
    let start = usize::try_from(args[1].as_int()).ok();
    let word = start.and_then(|start| cx.bytes_mut(args[0]).get_mut(start..)?.first_chunk_mut());
    word.ok_or_else(|| Fault::invalid_argument("index out of bounds"))
}

/// The text as it is written between two of these quotes, in printable ASCII.
fn escaped(text: &[u8], quote: u8) -> Vec<u8> {
    let mut written = Vec::with_capacity(text.len());
    for &byte in text {
        match byte {
            b'\n' | b'\t' | b'\r' | b'\\' => written.extend(byte.escape_ascii()),
            8 => written.extend(b"\\b"),
            _ if byte == quote => written.extend([b'\\', quote]),
            b' '..=b'~' => written.push(byte),
            _ => written.extend(format!("\\{byte:03}").bytes()),
        }
    }
    written
}
