//! OCaml's hash values: 32-bit MurmurHash3 (Appleby, 2011), cut down to 30 bits.
//!
//! The numbers must be OCaml's own, since they decide the order in which a `Hashtbl` is walked.
//! Only a bounded part of a value is looked at, so a cyclic one has a hash too.
//!
//! Invariant: values that `compare` finds equal hash alike. Otherwise a table would lose a key.

use smallvec::SmallVec;

use super::Primitive;
use crate::primitive::Role;
use crate::primitive::effects::{INSPECTS, PURE};
use crate::runtime::{Heap, Value, View};

/// The bits that every NaN hashes as.
const CANONICAL_NAN: u64 = 0x7ff0_0000_0000_0001;
/// A hash keeps 30 bits, so that it is a positive `int` on a 32-bit machine too.
const RESULT_MASK: u32 = 0x3fff_ffff;

pub static TABLE: &[Primitive] = &[
    Primitive::library("miniml_hash_int", 2, PURE, |_, args| {
        Ok(Hash::seeded(args[0]).int(args[1].as_int()).finish())
    }),
    Primitive::public("miniml_hash_string", 2, "int -> string -> int", PURE, |cx, args| {
        Ok(Hash::seeded(args[0]).string(cx.string(args[1])).finish())
    }),
    Primitive::public("caml_hash", 4, "int -> int -> int -> 'a -> int", INSPECTS, |cx, args| {
        let hash = Hash::seeded(args[2]);
        Ok(hash.structure(cx, args[3], args[0].as_int(), args[1].as_int()).finish())
    })
    .playing(Role::Hash),
];

/// The most values that one hash looks at.
const MOST_VISITS: usize = 256;

#[derive(Clone, Copy)]
struct Hash(u32);

impl Hash {
    fn seeded(seed: Value) -> Hash {
        Hash(seed.as_int() as u32)
    }

    fn word(self, word: u32) -> Hash {
        let scrambled = word.wrapping_mul(0xcc9e_2d51).rotate_left(15).wrapping_mul(0x1b87_3593);
        Hash((self.0 ^ scrambled).rotate_left(13).wrapping_mul(5).wrapping_add(0xe654_6b64))
    }

    /// Folds the tagged form in two, so that a small integer hashes as it does on a 32-bit machine.
    fn int(self, n: i64) -> Hash {
        self.folded(n << 1 | 1)
    }

    fn folded(self, n: i64) -> Hash {
        self.word((n >> 32 ^ n >> 63 ^ n) as u32)
    }

    /// Floats that `compare` finds equal hash alike: both zeros, and all NaNs.
    fn float(self, x: f64) -> Hash {
        let bits = if x.is_nan() { CANONICAL_NAN } else { (x + 0.0).to_bits() };
        self.word(bits as u32).word((bits >> 32) as u32)
    }

    /// Goes breadth first, until it has mixed so many `leaves` or made so many `visits`.
    fn structure(mut self, heap: &Heap, root: Value, mut leaves: i64, visits: i64) -> Hash {
        let room = (visits as usize).clamp(1, MOST_VISITS) - 1;
        let mut queue = SmallVec::<[Value; 32]>::new();
        let (mut next, mut visited, mut forwards) = (Some(root), 0, 0);
        while let Some(value) = next.filter(|_| leaves > 0) {
            let (hash, mixed) = match heap.view(value) {
                View::Int(n) => (self.int(n), 1),
                View::String(text) => (self.string(text), 1),
                View::Float(x) => (self.float(x), 1),
                View::Int32(n) => (self.word(n as u32), 1),
                View::Int64(n) => (self.word((n >> 32 ^ n) as u32), 1),
                View::Nativeint(n) | View::Identity { serial: n, .. } => (self.folded(n), 1),
                View::Floats(floats) => {
                    let first = floats.iter().copied().take(leaves as usize);
                    (first.fold(self, Hash::float), floats.len() as i64)
                }
                View::Block { tag, fields } => {
                    queue.extend_from_slice(&fields[..fields.len().min(room - queue.len())]);
                    (self.word((fields.len() as u32) << 10 | tag), 0)
                }
                // A suspension may be its own value.
                View::Lazy(Some(forced)) if forwards < MOST_VISITS => {
                    (next, forwards) = (Some(forced), forwards + 1);
                    continue;
                }
                View::Lazy(_) | View::Closure => (self, 0),
            };
            (self, leaves) = (hash, leaves - mixed);
            next = queue.get(visited).copied();
            visited += 1;
        }
        self
    }

    fn string(self, text: &[u8]) -> Hash {
        let little_endian =
            |bytes: &[u8]| bytes.iter().rfold(0, |word, &byte| word << 8 | u32::from(byte));
        Hash(text.chunks(4).map(little_endian).fold(self, Hash::word).0 ^ text.len() as u32)
    }

    fn finish(self) -> Value {
        let mixed = (self.0 ^ self.0 >> 16).wrapping_mul(0x85eb_ca6b);
        let mixed = (mixed ^ mixed >> 13).wrapping_mul(0xc2b2_ae35);
        Value::int(((mixed ^ mixed >> 16) & RESULT_MASK).into())
    }
}
