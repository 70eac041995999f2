//! OCaml's hash values: 32-bit MurmurHash3 (Appleby, 2011), cut down to 30 bits.

use super::Primitive;
use crate::runtime::Value;

pub static TABLE: &[Primitive] = &[
    Primitive::library("miniml_hash_int", 2, |_, args| {
        Ok(Hash::seeded(args[0]).int(args[1].as_int()).finish())
    }),
    Primitive::public("miniml_hash_string", 2, "int -> string -> int", |cx, args| {
        Ok(Hash::seeded(args[0]).string(cx.string(args[1])).finish())
    }),
];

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
        let tagged = n << 1 | 1;
        self.word((tagged >> 32 ^ tagged >> 63 ^ tagged) as u32)
    }

    fn string(self, text: &[u8]) -> Hash {
        let little_endian =
            |bytes: &[u8]| bytes.iter().rfold(0, |word, &byte| word << 8 | u32::from(byte));
        Hash(text.chunks(4).map(little_endian).fold(self, Hash::word).0 ^ text.len() as u32)
    }

    fn finish(self) -> Value {
        let mixed = (self.0 ^ self.0 >> 16).wrapping_mul(0x85eb_ca6b);
        let mixed = (mixed ^ mixed >> 13).wrapping_mul(0xc2b2_ae35);
        Value::int(((mixed ^ mixed >> 16) & 0x3fff_ffff).into())
    }
}
