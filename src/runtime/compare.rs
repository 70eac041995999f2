//! Structural comparison: depth first and left to right, on a stack of its own.
//!
//! One routine serves every type, by following tags. It keeps the fields still to be compared on an
//! explicit stack, and a last field pushes nothing, so a list of any length takes constant space.
//!
//! Invariant: nothing is allocated in the ML heap meanwhile. That stack points into the middle of
//! blocks, which a collection would move.

use std::cmp::Ordering::{self, Equal, Greater, Less};
use std::sync::atomic::{self, AtomicBool};

use smallvec::SmallVec;

use super::checks::assume_comparable;
use super::primitives::Primitive;
use super::value::tag;
use super::{Fault, Heap, Value};
use crate::primitive::effects::COMPARES;

/// More pairs than this can only be waiting if the values are cyclic or fill the heap.
const MAX_PENDING: usize = 1 << 24;

pub static PRIMITIVES: &[Primitive] =
    &[Primitive::public("caml_compare", 2, "'a -> 'a -> int", COMPARES, |cx, args| {
        let order = compare::<true>(cx.heap, cx.interrupt, args[0], args[1])?;
        Ok(Value::int(order.unwrap_or(Equal) as i64))
    })];

fn floats<const TOTAL: bool>(a: Value, b: Value) -> Option<Ordering> {
    let (x, y) = (a.raw_float(), b.raw_float());
    x.partial_cmp(&y).or_else(|| TOTAL.then(|| y.is_nan().cmp(&x.is_nan())))
}

/// Whether `a = b`, if one is an integer, or they are strings that differ in length or are short.
///
/// # Safety
/// Both are live, and have one type.
#[inline(always)]
pub unsafe fn alike_at_a_glance((a, b): (Value, Value)) -> Option<bool> {
    if a.is_int() | b.is_int() {
        return Some(a == b);
    }
    // SAFETY: the caller's promise; and a string has at least one word.
    unsafe {
        let (left, right) = (a.header(), b.header());
        if left.tag() != tag::STRING || right.tag() != tag::STRING {
            return None;
        }
        let length = left.byte_length();
        if length != right.byte_length() {
            return Some(false);
        }
        (length < 8).then(|| {
            (a.field(0).bits() ^ b.field(0).bits()).to_le() & ((1 << (8 * length)) - 1) == 0
        })
    }
}

/// Most strings that differ do so at once, which spares a call to `memcmp`.
#[inline(always)]
fn strings(a: &[u8], b: &[u8]) -> Ordering {
    const SHORT: usize = 8;
    let common = a.len().min(b.len());
    match (0..common.min(SHORT)).find(|&at| a[at] != b[at]) {
        Some(at) => a[at].cmp(&b[at]),
        None if common <= SHORT => a.len().cmp(&b.len()),
        None => a.cmp(b),
    }
}

/// Two runs of fields that remain to be compared, and their length.
type Run = (*const Value, *const Value, usize);

/// In the total order, that of `compare`, NaN equals itself and is less than any other float. The
/// other, that of `=` and `<`, has no answer once it meets a NaN.
#[inline]
pub fn compare<const TOTAL: bool>(
    heap: &Heap,
    interrupt: &AtomicBool,
    mut a: Value,
    mut b: Value,
) -> Result<Option<Ordering>, Fault> {
    let mut run: Run = (std::ptr::null(), std::ptr::null(), 0);
    let mut pending = SmallVec::<[Run; 32]>::new();
    loop {
        assume_comparable(heap, a, b);
        // SAFETY: a run lies within its block, a tag tells the layout, and nothing moves meanwhile.
        unsafe {
            if a.is_int() | b.is_int() {
                if a != b {
                    // An integer comes before any block.
                    return Ok(Some((!a.is_int(), a.bits()).cmp(&(!b.is_int(), b.bits()))));
                }
            } else if !TOTAL || a != b {
                let (left, right) = (a.header(), b.header());
                let is_open = left.tag() < tag::LAZY || left.tag() == tag::FORCED;
                if is_open && (left.tag(), left.size()) == (right.tag(), right.size()) {
                    if interrupt.load(atomic::Ordering::Relaxed) {
                        return Err(Fault::Interrupted);
                    }
                    if run.2 > 0 {
                        if pending.len() == MAX_PENDING {
                            return Err(Fault::OUT_OF_MEMORY);
                        }
                        pending.push(run);
                    }
                    run = (a.slot(0), b.slot(0), left.size());
                } else if let order @ (None | Some(Less | Greater)) = leaves::<TOTAL>(a, b)? {
                    return Ok(order);
                }
            }
            if run.2 == 0 {
                let Some(outer) = pending.pop() else { return Ok(Some(Equal)) };
                run = outer;
            }
            (a, b) = (*run.0, *run.1);
            run = (run.0.add(1), run.1.add(1), run.2 - 1);
        }
    }
}

/// The order of two live blocks whose fields need no visit.
#[inline(always)]
unsafe fn leaves<const TOTAL: bool>(a: Value, b: Value) -> Result<Option<Ordering>, Fault> {
    // SAFETY: a tag tells the layout.
    unsafe {
        let (left, right) = (a.header(), b.header());
        let size = left.size();
        Ok(match left.tag() {
            tag if tag != right.tag() => different_tags(tag, right.tag())?,
            tag::STRING => Some(strings(a.bytes(), b.bytes())),
            tag::LAZY | tag::FAILED | tag::CLOSURE => return Err(functional_value()),
            _ if size != right.size() => Some(size.cmp(&right.size())),
            tag::IDENTITY => Some(a.field(1).bits().cmp(&b.field(1).bits())),
            tag::FLOAT | tag::FLOATS => (0..size)
                .map(|index| floats::<TOTAL>(a.field(index), b.field(index)))
                .find(|&order| order != Some(Equal))
                .unwrap_or(Some(Equal)),
            // A boxed integer.
            _ => Some(a.field(0).bits().cmp(&b.field(0).bits())),
        })
    }
}

fn different_tags(left: u32, right: u32) -> Result<Option<Ordering>, Fault> {
    if left.min(right) == tag::LAZY && left.max(right) == tag::FAILED {
        return Err(functional_value());
    }
    // An empty array is not flat, and has the lower tag, as the shorter array should.
    Ok(Some(left.cmp(&right)))
}

#[cold]
fn functional_value() -> Fault {
    Fault::invalid_argument("compare: functional value")
}
