//! The rows that come before a case, filed so that a long table of constants is checked in linear time.
//!
//! A pattern's key sums up the tests on the way to its leftmost leaf. Two patterns with different keys
//! share no value, so neither has any bearing on whether the other is useful.

use std::hash::{Hash, Hasher};

use rustc_hash::{FxHashMap, FxHasher};

use super::head::{self, Head};
use super::search::Row;
use crate::typing::tree::{Constant, Pattern};

#[derive(Default)]
pub struct Earlier<'p> {
    all: Vec<Row<'p>>,
    /// Places in `all`. The rows with no key are filed under `None`.
    by_key: FxHashMap<Option<u64>, Vec<usize>>,
}

impl<'p> Earlier<'p> {
    pub fn add(&mut self, pattern: &'p Pattern) {
        self.by_key.entry(key(pattern)).or_default().push(self.all.len());
        self.all.push(Row::of(pattern));
    }

    /// At least the rows that share a value with the pattern.
    pub fn rivals(&self, pattern: &Pattern) -> Vec<Row<'p>> {
        let Some(key) = key(pattern) else { return self.all.clone() };
        let places = [Some(key), None].into_iter().filter_map(|key| self.by_key.get(&key));
        places.flatten().map(|&place| self.all[place].clone()).collect()
    }
}

/// There is none if that leaf, or a test on the way, can pass in more than one way.
fn key(mut pattern: &Pattern) -> Option<u64> {
    let hasher = &mut FxHasher::default();
    loop {
        match Head::of(pattern)? {
            Head::Constant(Constant::Int(number)) => number.hash(hasher),
            Head::Constant(Constant::String(text)) => text.hash(hasher),
            Head::Tuple(_) | Head::Record(_) => {}
            head => head.index()?.hash(hasher),
        }
        let Some(first) = head::parts(pattern).first() else { return Some(hasher.finish()) };
        pattern = first;
    }
}
