//! Operations on whole arrays, and on other blocks whose layout only the heap knows.
//!
//! Invariant: an array of floats is flat unless it is empty, so whatever makes an array of an
//! unknown type looks at an element first.

use super::checks::{CHECKED, Found, Layout, refuse};
use super::primitives::{Function, Primitive};
use super::value::{Header, tag};
use super::{Context, Fault, Heap, Outcome, Value};
use crate::primitive::Role;
use crate::primitive::effects::{LAZY, MEMORY, RUNTIME};

/// OCaml's `Sys.max_array_length`.
const MAX_LENGTH: i64 = (1 << 54) - 1;

pub static PRIMITIVES: &[Primitive] = &[
    Primitive::public("caml_make_vect", 2, "int -> 'a -> 'a array", MEMORY, |cx, args| {
        make(cx, args[0], args[1], "Array.make")
    })
    .playing(Role::MakeArray),
    Primitive::public("caml_make_float_vect", 1, "int -> float array", MEMORY, |cx, args| {
        let zero = cx.new_float(0.0);
        make(cx, args[0], zero, "Float.Array.create")
    }),
    Primitive::public(
        "caml_array_sub",
        3,
        "'a array -> int -> int -> 'a array",
        MEMORY,
        |cx, args| {
            let part = Part::of(cx, args[0], args[1], args[2], "Array.sub")?;
            join(cx, &[part])
        },
    )
    .playing(Role::SubArray),
    Primitive::public(
        "caml_array_append",
        2,
        "'a array -> 'a array -> 'a array",
        MEMORY,
        |cx, args| {
            let parts = [Part::whole(cx, args[0]), Part::whole(cx, args[1])];
            join(cx, &parts)
        },
    )
    .playing(Role::AppendArrays),
    Primitive::public("caml_array_concat", 1, "'a array list -> 'a array", MEMORY, concat)
        .playing(Role::ConcatArrays),
    Primitive::public(
        "caml_array_blit",
        5,
        "'a array -> int -> 'a array -> int -> int -> unit",
        MEMORY,
        blit,
    )
    .playing(Role::BlitArray),
    Primitive::public(
        "caml_array_fill",
        4,
        "'a array -> int -> int -> 'a -> unit",
        MEMORY,
        |cx, args| {
            let part = Part::of(cx, args[0], args[1], args[2], "Array.fill")?;
            part.fill(cx, args[3]);
            Ok(Value::UNIT)
        },
    )
    .playing(Role::FillArray),
    Primitive::library("miniml_new_identity", 1, RUNTIME, new_identity).playing(Role::NewIdentity),
    Primitive::public("%lazy_is_val", 1, "'a lazy_t -> bool", LAZY, |cx, args| {
        Ok(Value::bool(cx.suspension(args[0]).0 == tag::FORCED))
    })
    .playing(Role::IsForced),
];

/// Those that only compiled code calls, and no `external` can name.
pub(super) const FOR_THE_COMPILER: [(&str, Function); 3] =
    [("array_of_block", array_of_block), ("blank", blank), ("overwrite", overwrite)];

/// A range that lies within its array.
#[derive(Clone, Copy)]
struct Part {
    array: Value,
    start: usize,
    length: usize,
}

impl Part {
    fn whole(heap: &Heap, array: Value) -> Part {
        heap.assume(array, Layout::Array);
        Part::of_block(heap, array)
    }

    fn of_block(heap: &Heap, array: Value) -> Part {
        Part { array, start: 0, length: heap.header(array).size() }
    }

    fn of(heap: &Heap, array: Value, start: Value, n: Value, name: &str) -> Result<Part, Fault> {
        let (start, length) = (start.as_int(), n.as_int());
        if start < 0 || length < 0 || start + length > Part::whole(heap, array).length as i64 {
            return Err(Fault::invalid_argument(name));
        }
        Ok(Part { array, start: start as usize, length: length as usize })
    }

    fn fill(self, heap: &mut Heap, element: Value) {
        let flat = heap.header(self.array).tag() == tag::FLOATS;
        if !flat && self.length > 0 {
            heap.assume_element(self.array, element);
        }
        let bits = if flat { heap.float(element).to_bits() as i64 } else { element.bits() };
        // SAFETY: the range lies within the array.
        unsafe {
            std::slice::from_raw_parts_mut(self.array.slot(self.start).cast(), self.length)
                .fill(bits);
        }
        if heap.is_young(element) {
            self.remember(heap);
        }
    }

    fn copy_to(self, heap: &mut Heap, target: Part) {
        let tag = |part: Part| heap.header(part.array).tag();
        if self.length != target.length || CHECKED && self.length > 0 && tag(self) != tag(target) {
            // SAFETY: both have been read as blocks.
            let [from, to] = [self, target].map(|part| unsafe { Found::of(part.array) });
            refuse("two blocks with one layout", format_args!("{from} and {to}"));
        }
        // SAFETY: both ranges lie within their arrays, which have one type and so one layout.
        unsafe {
            self.array.slot(self.start).copy_to(target.array.slot(target.start), self.length)
        };
        target.remember(heap);
    }

    /// The write barrier, for fields that have been written without it.
    fn remember(self, heap: &mut Heap) {
        if heap.header(self.array).holds_values() && !heap.is_young(self.array) {
            for index in self.start..self.start + self.length {
                // SAFETY: the field lies within the array, and has been filled.
                unsafe { heap.initialize(self.array.slot(index), self.array.field(index)) };
            }
        }
    }
}

fn reserve(heap: &mut Heap, tag: u32, length: usize) -> Outcome {
    heap.check_size(length)?;
    heap.reserve(Header::new(tag, length)).ok_or(Fault::OUT_OF_MEMORY)
}

fn is_float(heap: &Heap, value: Value) -> bool {
    !value.is_int() && heap.header(value).tag() == tag::FLOAT
}

impl Heap {
    /// Checks that a value may be stored, as it is, in an array.
    #[inline(always)]
    pub(super) fn assume_element(&self, array: Value, element: Value) {
        if CHECKED && self.header(array).holds_values() && is_float(self, element) {
            refuse("that an array of floats is flat", "a boxed float for one that is not");
        }
    }
}

fn make(heap: &mut Heap, length: Value, element: Value, name: &str) -> Outcome {
    if !(0..=MAX_LENGTH).contains(&length.as_int()) {
        return Err(Fault::invalid_argument(name));
    }
    let tag = if is_float(heap, element) { tag::FLOATS } else { 0 };
    let array = reserve(heap, tag, length.as_int() as usize)?;
    Part::whole(heap, array).fill(heap, element);
    Ok(array)
}

fn join(heap: &mut Heap, parts: &[Part]) -> Outcome {
    let tag = parts.iter().map(|part| heap.header(part.array).tag()).max().unwrap_or(0);
    let array = reserve(heap, tag, parts.iter().map(|part| part.length).sum())?;
    let mut start = 0;
    for part in parts {
        part.copy_to(heap, Part { array, start, length: part.length });
        start += part.length;
    }
    Ok(array)
}

fn concat(cx: &mut Context, args: &[Value]) -> Outcome {
    let (mut parts, mut list) = (Vec::new(), args[0]);
    while let Some((array, tail)) = cx.uncons(list) {
        // The list may be cyclic.
        cx.poll()?;
        cx.check_size(parts.len() * 3)?;
        parts.push(Part::whole(cx, array));
        list = tail;
    }
    join(cx, &parts)
}

fn blit(cx: &mut Context, args: &[Value]) -> Outcome {
    let source = Part::of(cx, args[0], args[1], args[4], "Array.blit")?;
    let target = Part::of(cx, args[2], args[3], args[4], "Array.blit")?;
    source.copy_to(cx, target);
    Ok(Value::UNIT)
}

/// Gives a new block of elements the layout that an array of them must have.
pub fn array_of_block(cx: &mut Context, args: &[Value]) -> Outcome {
    let elements = cx.fields(args[0]);
    elements.iter().take(1).for_each(|&first| cx.assume(first, Layout::Any));
    if !elements.first().is_some_and(|&first| is_float(cx, first)) {
        return Ok(args[0]);
    }
    let floats: Vec<f64> = elements.iter().map(|&element| cx.float(element)).collect();
    Ok(cx.new_floats(&floats))
}

/// A block with this tag and size, full of dummies, for the code to fill.
pub fn blank(cx: &mut Context, args: &[Value]) -> Outcome {
    let (tag, size) = (args[0].as_int() as u32, args[1].as_int() as usize);
    let block = reserve(cx, tag, size)?;
    // The collector follows a closure's first field, which as `()` leads to no function.
    let filler = if tag == tag::CLOSURE { Value::UNIT } else { Value::DUMMY };
    // SAFETY: the block has this size.
    unsafe { std::slice::from_raw_parts_mut(block.slot(0), size).fill(filler) };
    Ok(block)
}

/// The identity of a new extension constructor with this name.
pub fn new_identity(cx: &mut Context, args: &[Value]) -> Outcome {
    cx.identities += 1;
    let serial = cx.identities;
    Ok(cx.new_identity(args[0], serial))
}

/// Makes a placeholder of `let rec` into a copy of the block that it stood for.
pub fn overwrite(cx: &mut Context, args: &[Value]) -> Outcome {
    let (placeholder, block) = (args[0], args[1]);
    let header = cx.header(placeholder).with_tag(cx.header(block).tag());
    // SAFETY: it keeps its size, and holds only integers, which are good under any tag.
    unsafe { *placeholder.header_slot() = header };
    let target = Part::of_block(cx, placeholder);
    Part::of_block(cx, block).copy_to(cx, target);
    Ok(Value::UNIT)
}
