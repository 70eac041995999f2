//! Which definitions the session can still name, now or after `#undo`.
//!
//! The collector asks, through the console of the run, and so the answer costs nothing between major
//! collections. Slots are numbered in the order of their definitions, so a range is a stretch of time.
//!
//! Invariant: every slot that the environment of some step of `#undo` names is offered as spare.

use std::io;
use std::ops::Range;

use super::Environments;
use crate::runtime::{Console, Roots};
use crate::typing::Store;

#[derive(Default)]
pub struct Retention {
    /// Another engine's closures name the session's values in ways that the collector cannot follow.
    keeps_all: bool,
    /// The library and the prelude, which the session itself uses whatever is shadowed.
    pub permanent: Vec<Range<u32>>,
    /// The slots of the phrase that is running, which no name leads to yet.
    pub running: Range<u32>,
    /// The first slot of the latest step. `#undo` can bring back only what is older.
    pub step_start: u32,
    /// In order, and disjoint.
    undone: Vec<Range<u32>>,
}

impl Retention {
    pub fn new(keeps_all: bool) -> Retention {
        Retention { keeps_all, ..Retention::default() }
    }

    /// Notes that the slots from the start of a step up to now will never be named again.
    pub fn undo(&mut self, slots: Range<u32>) {
        self.undone.truncate(self.undone.partition_point(|range| range.start < slots.start));
        self.undone.push(slots);
    }

    fn may_come_back(&self, slot: u32) -> bool {
        let next = self.undone.get(self.undone.partition_point(|range| range.end <= slot));
        slot < self.step_start && !next.is_some_and(|range| range.contains(&slot))
    }
}

/// All that decides what the session can name.
#[derive(Clone, Copy)]
pub struct Scope<'a> {
    pub store: &'a Store,
    pub current: &'a Environments,
    pub retention: &'a Retention,
}

impl Scope<'_> {
    pub fn roots(self) -> Option<Roots> {
        let Scope { store, current: Environments { types, values }, retention } = self;
        if retention.keeps_all {
            return None;
        }
        let whole = retention.permanent.iter().chain([&retention.running]).cloned().flatten();
        let in_scope = (types.addresses(store).into_iter())
            .filter_map(|address| Some((values.slot(&address.root)?, address.fields.clone())));
        let named = whole.map(|slot| (slot, Vec::new())).chain(in_scope).collect();
        let mut spare: Vec<u32> =
            values.slots().filter(|&slot| retention.may_come_back(slot)).collect();
        spare.sort_unstable_by(|a, b| b.cmp(a));
        Some(Roots { named, spare })
    }
}

/// A console that also tells the collector what is in scope.
pub struct Scoped<'a>(pub &'a mut dyn Console, pub Scope<'a>);

impl Console for Scoped<'_> {
    fn write_stdout(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.0.write_stdout(bytes)
    }

    fn write_stderr(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.0.write_stderr(bytes)
    }

    fn read_stdin(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.read_stdin(buffer)
    }

    fn roots(&self) -> Option<Roots> {
        self.1.roots()
    }
}
