//! Structural comparison: depth first and left to right, on a stack of its own.

use std::cmp::Ordering::{self, Equal, Greater, Less};
use std::sync::atomic::{self, AtomicBool};

use smallvec::SmallVec;

use super::primitives::Primitive;
use super::value::tag;
use super::{Fault, Value};

/// More pairs than this can only be waiting if the values are cyclic or fill the heap.
const MAX_PENDING: usize = 1 << 24;

pub static PRIMITIVES: &[Primitive] =
    &[Primitive::public("caml_compare", 2, "'a -> 'a -> int", |cx, args| {
        let order = compare::<true>(cx.interrupt, args[0], args[1])?;
        Ok(Value::int(order.unwrap_or(Equal) as i64))
    })];

fn floats<const TOTAL: bool>(a: Value, b: Value) -> Option<Ordering> {
    let (x, y) = (a.raw_float(), b.raw_float());
    x.partial_cmp(&y).or_else(|| TOTAL.then(|| y.is_nan().cmp(&x.is_nan())))
}

/// In the total order, that of `compare`, NaN equals itself and is less than any other float. The
/// other, that of `=` and `<`, has no answer once it meets a NaN.
#[inline]
pub fn compare<const TOTAL: bool>(
    interrupt: &AtomicBool,
    a: Value,
    b: Value,
) -> Result<Option<Ordering>, Fault> {
    let roots = [a, b];
    // Two runs of fields that remain to be compared, and their length.
    let mut run = (roots.as_ptr(), roots[1..].as_ptr(), 1);
    let mut pending = SmallVec::<[_; 8]>::new();
    loop {
        if run.2 == 0 {
            match pending.pop() {
                Some(outer) => run = outer,
                None => return Ok(Some(Equal)),
            }
        }
        // SAFETY: a run lies within its block, a tag tells the layout, and nothing moves meanwhile.
        let order = unsafe {
            let (a, b) = (*run.0, *run.1);
            run = (run.0.add(1), run.1.add(1), run.2 - 1);
            match (a.is_int(), b.is_int()) {
                (true, true) => Some(a.0.cmp(&b.0)),
                (true, false) => Some(Less),
                (false, true) => Some(Greater),
                _ if TOTAL && a == b => continue,
                _ => {
                    let (left, right) = (a.header(), b.header());
                    let size = left.size();
                    match left.tag() {
                        tag if tag != right.tag() => different_tags(tag, right.tag())?,
                        tag::STRING => Some(a.bytes().cmp(b.bytes())),
                        tag::LAZY | tag::FAILED | tag::CLOSURE => return Err(functional_value()),
                        _ if size != right.size() => Some(size.cmp(&right.size())),
                        tag::IDENTITY => Some(a.field(1).0.cmp(&b.field(1).0)),
                        tag::INT32 | tag::INT64 | tag::NATIVEINT => {
                            Some(a.field(0).0.cmp(&b.field(0).0))
                        }
                        tag::FLOAT | tag::FLOATS => (0..size)
                            .map(|index| floats::<TOTAL>(a.field(index), b.field(index)))
                            .find(|&order| order != Some(Equal))
                            .unwrap_or(Some(Equal)),
                        _ => {
                            if interrupt.load(atomic::Ordering::Relaxed) {
                                return Err(Fault::Interrupted);
                            }
                            if run.2 > 0 {
                                if pending.len() == MAX_PENDING {
                                    return Err(Fault::OUT_OF_MEMORY);
                                }
                                pending.push(run);
                            }
                            run = (a.slot(0), b.slot(0), size);
                            continue;
                        }
                    }
                }
            }
        };
        if order != Some(Equal) {
            return Ok(order);
        }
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
