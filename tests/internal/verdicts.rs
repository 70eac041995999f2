//! What the dispatcher has found out about its handlers.

use super::Verdict;
use crate::runtime::{Machine, interpreter};

impl Machine {
    /// The name of each kind of instruction, and what is known of its handler.
    pub fn verdicts(&self) -> Vec<(&'static str, Verdict)> {
        let mut verdicts: Vec<_> =
            interpreter::NAMES.iter().map(|&name| (name, Verdict::Untried)).collect();
        for op in &self.code.ops {
            let text = format!("{op:?}");
            let name = text.split(' ').next();
            if let Some(entry) = verdicts.iter_mut().find(|entry| Some(entry.0) == name) {
                entry.1 = self.dispatch.verdicts[op.opcode()];
            }
        }
        verdicts
    }
}
