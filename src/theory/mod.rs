//! The course's formal systems, on one small language of terms.
//!
//! This is textbook code, to be read beside the rules. Each view returns a [`Figure`](figure::Figure),
//! which is plain data: drawing it is the job of `render`.
//!
//! Invariant: no rule asks the checker or the machine anything, so each is a test of the other.

pub mod binding;
pub mod evaluation;
pub mod figure;
pub mod imp;
pub mod inference;
pub mod logic;
pub mod proof;
pub mod secd;
pub mod systems;
pub mod term;
pub mod transform;
pub mod types;
pub mod unification;
