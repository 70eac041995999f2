//! Going back to an earlier typing environment, for `#undo`.
//!
//! The evaluation environment need not go back: no name leads to the slots that were added.

use super::Pipeline;
use crate::syntax::ast::Name;
use crate::typing::{Env, Sort};

/// The session as it was before a phrase.
pub struct Checkpoint {
    pub types: Env,
    /// The first global slot that was given out afterwards.
    first_slot: u32,
}

impl Pipeline {
    /// `begins_step` says whether `#undo` could come back to here, and so needs what is shadowed later.
    pub fn checkpoint(&mut self, begins_step: bool) -> Checkpoint {
        let first_slot = self.machine.slot_count();
        if begins_step {
            self.retention.step_start = first_slot;
        }
        Checkpoint { types: self.current.types.clone(), first_slot }
    }

    /// Gives the names that cannot come back, because the collector has freed their values.
    pub fn rewind(&mut self, to: &Checkpoint) -> Vec<(Sort, Name)> {
        let Pipeline { typer, machine, current, retention, .. } = self;
        current.types = to.types.clone();
        retention.undo(to.first_slot..machine.slot_count());
        if !machine.has_freed_spare {
            return Vec::new();
        }
        current.types.forget_lost(&typer.store, |address| current.values.is_lost(address, machine))
    }

    /// Makes all that is defined so far standard: the views may use it, whatever shadows it.
    pub fn standardize(&mut self) {
        self.standard = self.current.types.clone();
        self.retention.permanent.push(0..self.machine.slot_count());
    }
}
