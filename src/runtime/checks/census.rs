//! The addresses at which live blocks begin.
//!
//! A header cannot vouch for its block: a stale or made-up pointer may lead to anything, or to no
//! memory at all. So a checked build enters each block here as it is made, and strikes it off as it
//! dies. In any other build a census stays empty.

use rustc_hash::FxHashMap;

use super::{CHECKED, Layout, refuse};
use crate::runtime::value::{WORD_BITS, WORD_BYTES};
use crate::runtime::{Heap, Value};

/// A page has one bit for each word in a range of addresses.
const PAGE_BITS: usize = 1 << 12;

#[derive(Default)]
pub struct Census {
    pages: FxHashMap<usize, [u64; PAGE_BITS / WORD_BITS]>,
}

/// A block's page, the word of that page, and its bit there.
fn position(block: Value) -> (usize, usize, u64) {
    let word = block.bits() as usize / WORD_BYTES;
    (word / PAGE_BITS, word % PAGE_BITS / WORD_BITS, 1 << (word % WORD_BITS))
}

impl Census {
    /// Gives the block back.
    #[inline(always)]
    pub fn enter(&mut self, block: Value) -> Value {
        if CHECKED {
            let (page, index, bit) = position(block);
            self.pages.entry(page).or_insert([0; _])[index] |= bit;
        }
        block
    }

    fn contains(&self, block: Value) -> bool {
        let (page, index, bit) = position(block);
        block.bits() % 8 == 0 && self.pages.get(&page).is_some_and(|bits| bits[index] & bit != 0)
    }

    pub fn clear(&mut self) {
        if CHECKED {
            self.pages.clear();
        }
    }

    pub fn retain(&mut self, is_live: impl Fn(Value) -> bool) {
        if !CHECKED {
            return;
        }
        self.pages.retain(|page, bits| {
            for (index, bits) in bits.iter_mut().enumerate() {
                let mut left = *bits;
                while left != 0 {
                    let bit = left.trailing_zeros() as usize;
                    left &= left - 1;
                    let address = WORD_BYTES * (page * PAGE_BITS + index * WORD_BITS + bit);
                    // SAFETY: a bit is set only for a block that has not been freed yet.
                    if !is_live(unsafe { Value::from_bits(address as i64) }) {
                        *bits &= !(1 << bit);
                    }
                }
            }
            bits.iter().any(|&bits| bits != 0)
        });
    }
}

impl Heap {
    /// Checks that a word is an integer, or a live block of this heap.
    #[inline(always)]
    pub fn assume_value(&self, word: Value) {
        if CHECKED && !word.is_int() {
            let census = if self.is_young(word) { &self.young } else { &self.old.census };
            if !census.contains(word) {
                refuse(
                    "a live block",
                    format_args!("the address {:#x}, where none is", word.bits()),
                );
            }
        }
    }

    #[inline(always)]
    pub fn assume(&self, value: Value, layout: Layout) {
        self.assume_value(value);
        // SAFETY: it has just been found to be a value.
        unsafe { layout.assume(value) }
    }
}
