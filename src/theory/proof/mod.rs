//! Judges written work, line by line, against the rules in [`super::systems`].
//!
//! Nothing here searches. Each line says what it concludes and from which premises, so it is enough to
//! see that it is an instance of its rule. Any valid derivation passes, not only the one that a view finds.
//!
//! Invariant: no code is shared with `inference` or with the machine in `evaluation`, so a mistake in a
//! view is not repeated in its judge.

pub mod evaluation;

/// The first line that does not follow.
pub struct Fault {
    /// Its place among the judgements or the terms, from 0.
    pub line: usize,
    /// In a student's words, with no full stop.
    pub reason: String,
}
